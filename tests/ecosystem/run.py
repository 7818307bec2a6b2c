"""Usage: run.py BUILD modules|installation [WORD]

Runs Debian's C modules and tools on the `lua` of a build folder, or packages that build and uses the installation.
Prints the results as TAP. WORD selects the tests with it in their names.
"""

import importlib
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

from workplace import DEBIAN_DIALECTS, Workplace


def main() -> int:
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    tests = vars(importlib.import_module(f"test_{sys.argv[2]}"))
    cases = [(name.removeprefix("test_").replace("_", " "), test, dialect)
             for name, test in tests.items() if name.startswith("test_") and "".join(sys.argv[3:]) in name
             for dialect in getattr(test, "dialects", DEBIAN_DIALECTS)]
    print(f"1..{len(cases)}")
    status = 0
    with tempfile.TemporaryDirectory() as shared:
        for number, (name, test, dialect) in enumerate(cases, 1):
            with tempfile.TemporaryDirectory() as folder:
                try:
                    test(Workplace(Path(folder), dialect, Path(sys.argv[1]).resolve(), Path(shared)))
                    print(f"ok {number} - {name} ({dialect})", flush=True)
                except (AssertionError, OSError, subprocess.TimeoutExpired):
                    details = traceback.format_exc().splitlines()
                    print(f"not ok {number} - {name} ({dialect})", *details, sep="\n# ", flush=True)
                    status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
