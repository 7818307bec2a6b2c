"""Runs jobs on interpreters, and takes what they print and the processor time that they use."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from .jobs import Job


@dataclass(frozen=True)
class Command:
    words: list[str]
    variables: dict[str, str] = field(default_factory=dict)

    def __str__(self) -> str:
        return shlex.join([*(f"{name}={value}" for name, value in self.variables.items()), *self.words])


def parse_command(text: str) -> Command:
    """Takes `[NAME=VALUE...] PROGRAM [FLAG...]`. Going through `env` would add its time to one side of a comparison."""
    words, variables = shlex.split(text), {}
    while words and (assignment := re.fullmatch(r"(\w+)=(.*)", words[0], re.DOTALL)):
        variables[assignment[1]] = assignment[2]
        del words[0]
    if not words:
        sys.exit(f"'{text}' names no program")
    found = shutil.which(words[0]) or sys.exit(f"{words[0]}: not found")
    return Command([str(Path(found).absolute()), *words[1:]], variables)


@dataclass(frozen=True)
class Outcome:
    seconds: float  # of processor time, in the program and in the kernel
    output: bytes
    errors: str
    fault: str | None  # why the run does not count


class Process:
    """Starts at once. It writes to files, so that it never waits for us while we wait for another process."""

    def __init__(self, command: Command, job: Job, core: int | None = None) -> None:
        self.job = job
        self.output, self.errors = tempfile.TemporaryFile(), tempfile.TemporaryFile("w+", errors="replace")
        self.child = subprocess.Popen(
            [*command.words, *job.arguments], cwd=job.folder, env={**os.environ, **command.variables},
            stdin=subprocess.DEVNULL, stdout=self.output, stderr=self.errors,
            preexec_fn=None if core is None else lambda: os.sched_setaffinity(0, {core}))

    def wait(self) -> Outcome:
        _, status, usage = os.wait4(self.child.pid, 0)
        self.child.returncode = os.waitstatus_to_exitcode(status)
        with self.output, self.errors:
            self.output.seek(0)
            self.errors.seek(0)
            output, errors = self.output.read(), self.errors.read()
        return Outcome(usage.ru_utime + usage.ru_stime, output, errors, self.fault(output, errors))

    def fault(self, output: bytes, errors: str) -> str | None:
        if code := self.child.returncode:
            ending = f"exited with {code}" if code > 0 else f"was killed by signal {-code}"
            return f"{ending}\n{errors[:600]}".rstrip()
        printed = output.decode(errors="replace").strip()
        if self.job.checksum not in (None, printed):
            return f"printed '{printed[:80]}', but stock Lua prints {self.job.checksum} at the listed commit"
        return None
