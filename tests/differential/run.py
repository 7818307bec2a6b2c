#!/usr/bin/env python3
"""Runs generated programs on an interpreter and on stock Lua, shrinks those that differ, and reports as TAP."""

import argparse
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

HERE = Path(__file__).resolve().parent
GENERATORS = ["language", "inlining", "hot_loops", "huge_functions", "capacities", "data_files", "list_lengths",
              "patterns", "format", "pack", "numerals", "table_library", "table_model", "declarations", "doubles",
              "environments", "c_numbers"]
# The dialects of the generators that do not serve all.
DIALECTS = {"declarations": ["5.5"], "pack": ["5.3", "5.4", "5.5"], "doubles": ["5.1", "5.2", "luajit"],
            "environments": ["5.1", "luajit"], "c_numbers": ["luajit"], "list_lengths": ["5.1", "5.2", "5.3", "5.4", "5.5"]}
# One of these programs costs about as much as this many of the others, and counts as that many.
WEIGHTS = {"huge_functions": 50, "capacities": 25, "data_files": 5}
BATCH_SIZE = 250
LONGEST_SHRUNK_PROGRAM = 30_000


def execute(command: list[str], programs: list[str], timeout: float, is_stripped: bool) -> list[str]:
    """Gives each program's line of output. After a crash or a hang, the list ends with a line that says so."""
    with tempfile.NamedTemporaryFile("w", suffix=".lua") as file:
        file.writelines(f"-- program\n{program}" for program in programs)
        file.flush()
        try:
            done = subprocess.run([*command, str(HERE / "execute.lua"), file.name, *["stripped"] * is_stripped],
                                  stdin=subprocess.DEVNULL, capture_output=True, timeout=timeout, check=False)
            output, errors = done.stdout, done.stderr.decode(errors="replace")[:2000]
            failure = f"died with code {done.returncode}: {errors}" if done.returncode else ""
        except subprocess.TimeoutExpired as expired:
            output, failure = expired.stdout or b"", "died of the time limit"
    lines = output.decode(errors="replace").split("\n")[:-1]
    if failure or len(lines) != len(programs):
        return [*lines[:len(programs) - 1], failure or "died without its output"]
    return lines


def smaller_versions(lines: list[str], index: int) -> Iterator[list[str]]:
    """The program without the statement that starts at that line, then with only that statement's body."""
    def indent(line: str) -> int:
        return len(line) - len(line.lstrip())

    end = index + 1
    while end < len(lines) and (indent(lines[end]) > indent(lines[index]) or lines[end].lstrip().startswith("else")):
        end += 1
    if end == index + 1:
        yield lines[:index] + lines[end:]
    if end > index + 1 or re.search(r"\b(end|until)\b", "".join(lines[end:end + 1])):
        yield lines[:index] + lines[end + 1:]
    if end > index + 1:
        yield lines[:index] + [line[2:] for line in lines[index + 1:end]] + lines[end + 1:]


def shrink(program: str, still_fails: Callable[[str], bool]) -> str:
    lines = program.splitlines(keepends=True)
    size = 0
    while size != len(lines):
        size = len(lines)
        for index in reversed(range(size)):
            if index < len(lines):
                lines = next((less for less in smaller_versions(lines, index) if still_fails("".join(less))), lines)
    return "".join(lines)


@dataclass(frozen=True)
class Comparison:
    subject: list[str]
    dialect: str
    generator: str
    timeout: float
    stretch: float
    is_stripped: bool
    is_against_interpreter: bool

    @property
    def stock(self) -> list[str]:
        if self.is_against_interpreter:
            return [*self.subject, "--no-jit"]
        return ["luajit", "-joff"] if self.dialect == "luajit" else [f"lua{self.dialect}"]

    def generate(self, seeds: range) -> list[str]:
        version = self.dialect if self.dialect in ("5.4", "5.5") else "5.3"  # the generators themselves need integers
        lua = [f"lua{version}"] if shutil.which(f"lua{version}") else [self.subject[0], "--std", version, "--no-jit"]
        command = [*lua, str(HERE / "generate.lua"), self.generator, self.dialect, str(seeds[0]), str(len(seeds)),
                   str(self.stretch)]
        return re.split(r"(?m)^-- program.*\n", subprocess.check_output(command, text=True))[1:]

    def first_failure(self, seeds: range) -> tuple[int, str] | None:
        programs = self.generate(seeds)
        expected, actual = (execute(command, programs, self.timeout, self.is_stripped)
                            for command in (self.stock, self.subject))
        for seed, program, wanted, got in zip(seeds, programs, expected, actual):
            if wanted != got or wanted.startswith(('"invalid"', "died")):
                return seed, program
        return None

    def difference(self, program: str) -> str:
        """The first output that differs, or nothing if they agree or the program is no longer a valid one."""
        wanted = execute(self.stock, [program], 2, self.is_stripped)[0]
        if wanted.startswith(('"invalid"', "died")):
            return ""
        got = execute(self.subject, [program], self.timeout / 20, self.is_stripped)[0]
        pairs = zip_longest(wanted.split("|"), got.split("|"), fillvalue="(nothing)")
        return next((f"stock:   {a}\nsubject: {b}" for a, b in pairs if a != b), "")

    def explain(self, program: str) -> str:
        if not self.difference(program):
            return "It fails only after the earlier programs of its batch, or stock Lua cannot run it."
        if len(program) < LONGEST_SHRUNK_PROGRAM:
            program = shrink(program, lambda smaller: bool(self.difference(smaller)))
        return f"-- program\n{program}{self.difference(program)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lua", help="the interpreter")
    parser.add_argument("--flags", help="its flags, as in --flags=--no-jit (default: --std DIALECT)")
    parser.add_argument("--std", choices=["5.1", "5.2", "5.3", "5.4", "5.5", "luajit"], nargs="+", default=["5.4", "5.3"])
    parser.add_argument("--only", choices=GENERATORS, nargs="+", default=GENERATORS, metavar="GENERATOR",
                        help=", ".join(GENERATORS))
    parser.add_argument("--seed", type=int, default=1, help="the first program's seed; the others count up from it")
    parser.add_argument("--count", type=int, default=500, help="programs for each generator and dialect; fewer of the largest")
    parser.add_argument("--stretch", type=float, default=1, help="makes the programs with hot code run longer")
    parser.add_argument("--stripped", action="store_true", help="runs each program without its debug information")
    parser.add_argument("--against-interpreter", action="store_true", help="compares with its --no-jit, not with stock Lua")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--timeout", type=float, default=120, help=f"seconds for {BATCH_SIZE} programs")
    options = parser.parse_args()
    if options.count < 1:
        parser.error("--count must be at least 1")
    if not 0.01 <= options.stretch <= 20:
        parser.error("--stretch must be from 0.01 to 20")
    for name in [name for name in os.environ if name.startswith("LUA_")]:
        del os.environ[name]

    failed = False
    oracle = "the interpreter" if options.against_interpreter else "stock Lua"
    print(f"1..{len(options.std) * len(options.only)}")
    for dialect in options.std:
        flags = ["--std", dialect] if options.flags is None else shlex.split(options.flags)
        for generator in options.only:
            if dialect not in DIALECTS.get(generator, [dialect]):
                print(f"ok - {generator} in {dialect} # SKIP", flush=True)
                continue
            weight = WEIGHTS.get(generator, 1)
            seeds = range(options.seed, options.seed + max(options.count // weight, 1))
            batches = [seeds[start:start + BATCH_SIZE // weight] for start in range(0, len(seeds), BATCH_SIZE // weight)]
            comparison = Comparison([options.lua, *flags], dialect, generator, options.timeout, options.stretch,
                                    options.stripped, options.against_interpreter)
            with ThreadPoolExecutor(options.jobs) as pool:
                failure = next(filter(None, pool.map(comparison.first_failure, batches)), None)
                pool.shutdown(cancel_futures=True)
            if failure:
                failed = True
                print(f"not ok - {generator} in {dialect}: seed {failure[0]} differs from {oracle}", flush=True)
                print(re.sub(r"(?m)^", "# ", comparison.explain(failure[1])), flush=True)
            else:
                print(f"ok - {generator} in {dialect}: seeds {seeds[0]} to {seeds[-1]} agree with {oracle}", flush=True)
    sys.exit(1 if failed else 0)


if __name__ == "__main__":
    main()
