"""Prints `passed NAME` or `failed NAME` for each test case in a JSON log of `meson test`.

GoogleTest programs and TAP producers hold many cases; any other test is one case. Skipped cases are left out.
"""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path

PASSED = re.compile(r"^(?:\[       OK \] |ok\b[ \d-]*)(?!.*# SKIP)(.*)", re.MULTILINE)
FAILED = re.compile(r"^(?:\[  FAILED  \] (?=.* \(\d+ ms\)$)|not ok\b[ \d-]*)(.*)", re.MULTILINE)


def verdicts(name: str, result: str, output: str) -> Iterator[str]:
    passed, failed = PASSED.findall(output), FAILED.findall(output)
    yield from (f"passed {name}: {case}" for case in passed)
    if result in ("OK", "EXPECTEDFAIL"):
        if not passed:
            yield f"passed {name}"
    elif result != "SKIP":
        # A crash or a timeout leaves no line for the case that it ended.
        yield from (f"failed {name}: {case}" for case in failed or [result])


def main() -> None:
    tests = [json.loads(line) for line in Path(sys.argv[1]).read_text(encoding="utf-8").split("\n") if line]
    if not tests:
        sys.exit("no test ran")
    for test in tests:
        for verdict in verdicts(test["name"], test["result"], test.get("stdout") or ""):
            print(verdict)


if __name__ == "__main__":
    main()
