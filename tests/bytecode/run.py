"""Usage: run.py LUAC command|exchange

Runs one group of the tests of luac, and prints the results as TAP.
"""

import sys
import tempfile
import traceback
from pathlib import Path

import command
import exchange
from harness import Scratch

GROUPS = {"command": command.tests, "exchange": exchange.tests}


def main() -> int:
    if len(sys.argv) != 3 or sys.argv[2] not in GROUPS:
        sys.exit(__doc__)
    tests = list(GROUPS[sys.argv[2]]())
    print(f"1..{len(tests)}")
    status = 0
    for number, (name, test) in enumerate(tests, 1):
        with tempfile.TemporaryDirectory() as folder:
            try:
                test(Scratch(Path(folder), Path(sys.argv[1]).resolve()))
                print(f"ok {number} - {name}", flush=True)
            except AssertionError:
                print(f"not ok {number} - {name}", *traceback.format_exc().splitlines(), sep="\n# ", flush=True)
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
