"""Usage: luajit_suite.py TEST_FOLDER LUA [FOLDER...]

Runs each file of LuaJIT-test-cleanup on Debian's luajit and on LUA, and fails if a case passes only on the first.
TEST_FOLDER is a copy that may be changed, LUA has the name luajit, and the folders are by default lang and lib.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

REFERENCE = "/usr/bin/luajit"
WHOLE_FILE = "the whole file"


def failed_cases(lua: str, runner: Path, file: Path) -> tuple[set[str], str]:
    """The numbers of the cases that fail, and the output."""
    try:
        done = subprocess.run([lua, str(runner), "--quiet", file.name], cwd=file.parent, stdin=subprocess.DEVNULL,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=120, check=False)
    except subprocess.TimeoutExpired:
        return {WHOLE_FILE}, "no end in 120 s"
    output = done.stdout.decode(errors="replace")
    if done.returncode == 0:
        return set(), output
    return set(re.findall(r"(?m)^\[ *(\d+)/\d+\]", output)) or {WHOLE_FILE}, output


def prepare(suite: Path) -> None:
    """Builds the suite's C modules. The older files of lib/ffi look for their helpers one folder up."""
    flags = shlex.split(subprocess.check_output(["pkg-config", "--cflags", "luajit"], text=True))
    for compiler, source in (("cc", "ctest.c"), ("c++", "cpptest.cpp")):
        module = (suite / source).with_suffix(".so")
        subprocess.run([compiler, "-shared", "-fPIC", "-w", *flags, "-o", module, suite / "src" / source], check=True)
    (suite / "lib/common").symlink_to(suite / "common")
    os.environ["LUA_PATH"] = f"{suite}/?.lua"
    os.environ["LUA_CPATH"] = f"{suite}/?.so"


def main() -> int:
    suite, lua = Path(sys.argv[1]).resolve(), sys.argv[2]
    prepare(suite)
    files = sorted(file for folder in sys.argv[3:] or ["lang", "lib"] for file in (suite / folder).rglob("*.lua"))
    worse = 0
    for file in files:
        expected, _ = failed_cases(REFERENCE, suite / "test.lua", file)
        if WHOLE_FILE in expected:
            continue
        actual, output = failed_cases(lua, suite / "test.lua", file)
        if actual - expected:
            worse += 1
            print(f"{file.relative_to(suite)}: fails in {', '.join(sorted(actual - expected))}\n{output}", flush=True)
    print(f"conformance: {len(files) - worse} of {len(files)} files pass all that passes on LuaJIT")
    return 1 if worse or not files else 0


if __name__ == "__main__":
    sys.exit(main())
