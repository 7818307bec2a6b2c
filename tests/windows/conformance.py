#!/usr/bin/env python3
"""Runs an official test suite, unmodified, and the project's Lua scripts in every dialect, on lua.exe under Wine."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from wine import ROOT, unix_command_for, wine_session


def passes_official_suite(lua: Path, suite: Path, folder: Path) -> bool:
    """`_port` is the suite's own switch for a system without a Unix shell."""
    copy = shutil.copytree(suite / "testes" if (suite / "testes").is_dir() else suite, folder / "suite")
    done = subprocess.run(["wine", lua, "-e", "_port=true", "all.lua"], cwd=copy, input=b"", stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, check=False)
    has_passed = done.returncode == 0 and b"final OK" in done.stdout
    print("The official suite passed" if has_passed else done.stdout[-3000:].decode(errors="replace"), flush=True)
    return has_passed


def passes_scripts(lua: Path, dialect: str) -> bool:
    print(f"The scripts in {dialect}", flush=True)
    command = [sys.executable, str(ROOT / "tests/lua/run.py"), "--quiet", "--has-jit", "--std", dialect, str(lua),
               str(ROOT / "tests/lua"), str(ROOT / "tests/ffi/scripts")]
    return subprocess.run(command, check=False).returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lua", type=Path)
    parser.add_argument("suite", type=Path, help="a checkout of github.com/lua/lua at v5.4.8")
    parser.add_argument("--std", nargs="*", default=["5.1", "5.2", "5.3", "5.4", "5.5", "luajit"], help="for the scripts")
    options = parser.parse_args()
    with wine_session(), tempfile.TemporaryDirectory() as folder:
        results = [passes_official_suite(options.lua.resolve(), options.suite, Path(folder))]
        command = unix_command_for(options.lua.resolve(), Path(folder))
        results += [passes_scripts(command, dialect) for dialect in options.std]
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
