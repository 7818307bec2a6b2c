"""Usage: run.py LUA LUAC [WORD]

Tests the commands end to end in each dialect, and prints the results as TAP. WORD selects the tests with it in their
names. Stock lua5.1 to lua5.4 must be on the PATH.
"""

import importlib
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path

from shell import ALL_VERSIONS, EARLY_VERSIONS, VERSIONS, Shell


def find_tests() -> Iterator[tuple[str, Callable[[Shell], None]]]:
    for path in sorted(Path(__file__).parent.glob("test_*.py")):
        for name, test in vars(importlib.import_module(path.stem)).items():
            if name.startswith("test_"):
                yield name.removeprefix("test_").replace("_", " "), test


def main() -> int:
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    word = "".join(sys.argv[3:])
    cases = [(name, test, version) for name, test in find_tests() if word in name
             for version in getattr(test, "versions", VERSIONS)]
    print(f"1..{len(cases)}")
    status = 0
    with tempfile.TemporaryDirectory() as commands:
        for command, target in zip(("lua", "luac"), sys.argv[1:3]):
            for suffix in ("", *EARLY_VERSIONS, *ALL_VERSIONS):
                Path(commands, command + suffix).symlink_to(Path(target).resolve())
        Path(commands, "luajit").symlink_to(Path(sys.argv[1]).resolve())
        for number, (name, test, version) in enumerate(cases, 1):
            with tempfile.TemporaryDirectory() as folder:
                try:
                    test(Shell(Path(folder), Path(commands), version))
                    print(f"ok {number} - {name} ({version})", flush=True)
                except (AssertionError, subprocess.TimeoutExpired):
                    details = traceback.format_exc().splitlines()
                    print(f"not ok {number} - {name} ({version})", *details, sep="\n# ", flush=True)
                    status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
