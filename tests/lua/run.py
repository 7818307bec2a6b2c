#!/usr/bin/env python3
"""Runs the Lua test scripts, each in a process of its own, and reports their cases as TAP."""

import argparse
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).resolve().parent
RESULT = re.compile(r"(ok|not ok) \d+ - (.*)")
FOLDERS_FOR_THE_JIT = (HERE / "speculation", HERE.parent / "jit" / "scripts")


def scripts_under(paths: list[Path]) -> list[Path]:
    found = [file for path in paths for file in ([path] if path.is_file() else sorted(path.rglob("*.lua")))]
    return [file.resolve() for file in found if file.resolve().parent != HERE]


def run_script(command: list[str], script: Path, timeout: float, must_compile: bool) -> Iterator[str]:
    """Yields the script's TAP lines without numbers, and a failure of its own if it did not end properly."""
    name = os.path.relpath(script, HERE)
    environment = dict(os.environ)
    if must_compile:
        command = [*command, "--jit-log"]
        if environment.get("PERIGEE_STRESS"):
            environment.setdefault("PERIGEE_JIT", "eager")
    try:
        done = subprocess.run([*command, "harness.lua", name], cwd=HERE, stdin=subprocess.DEVNULL, timeout=timeout,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=environment, check=False)
        output, ending = done.stdout, f"exit code {done.returncode}"
    except subprocess.TimeoutExpired as expired:
        output, ending = expired.stdout or b"", f"no end in {timeout:g} s"

    verdicts: list[str] = []
    finished = has_compiled = False
    for line in output.decode(errors="replace").splitlines():
        if result := RESULT.fullmatch(line):
            verdicts.append(result[1])
            if must_compile and not has_compiled and "# SKIP" not in line:
                yield f"not ok - {name}: {result[2]}: nothing was compiled for it"
            else:
                yield f"{result[1]} - {name}: {result[2]}"
            has_compiled = False
        elif must_compile and line.startswith("jit: "):
            has_compiled |= line.startswith("jit: compiled") and not re.search("harness.lua|baseline code", line)
        elif line == f"1..{len(verdicts)}":
            finished = True
        else:
            yield line if line.startswith("#") else f"# {line}"
    if not finished or ending != f"exit code {int('not ok' in verdicts)}":
        yield f"not ok - {name}: {ending} after {len(verdicts)} cases"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lua", help="the interpreter")
    parser.add_argument("paths", type=Path, nargs="*", default=[HERE], help="scripts or folders (default: all)")
    parser.add_argument("--std", choices=["5.1", "5.2", "5.3", "5.4", "5.5", "luajit"], help="Perigee's dialect")
    parser.add_argument("--stock", action="store_true", help="the interpreter is stock Lua")
    parser.add_argument("--has-jit", action="store_true", help="fail a case that is about the JIT and never meets it")
    parser.add_argument("--quiet", action="store_true", help="print failures only")
    parser.add_argument("--timeout", type=float, default=300, help="seconds for each script")
    options = parser.parse_intermixed_args()

    command = [os.path.abspath(options.lua) if os.sep in options.lua else options.lua]
    if options.std:
        command += ["--std", options.std]
    for name in [name for name in os.environ if name.startswith("LUA_")]:
        del os.environ[name]
    os.environ["PERIGEE_TEST_ON_STOCK"] = str(int(options.stock))

    has_optimizer = options.has_jit and not re.search("off|no-optimizer", os.environ.get("PERIGEE_JIT", ""))
    cases = failures = 0
    for script in scripts_under(options.paths):
        must_compile = has_optimizer and script.parent in FOLDERS_FOR_THE_JIT
        for line in run_script(command, script, options.timeout, must_compile):
            cases += not line.startswith("#")
            failures += line.startswith("not ok")
            if not (options.quiet and line.startswith("ok")):
                print(line, flush=True)
    print(f"1..{cases}")
    sys.exit(1 if failures or not cases else 0)


if __name__ == "__main__":
    main()
