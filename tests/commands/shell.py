"""Runs shell lines in a scratch folder, with either our commands or stock Lua's on the PATH."""

import difflib
import os
import re
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

VERSIONS = ("5.3", "5.4")  # where a test runs unless it says otherwise; Debian has them, to compare with
ALL_VERSIONS = (*VERSIONS, "5.5")  # all that have integers
EARLY_VERSIONS = ("5.1", "5.2")
EVERY_VERSION = (*EARLY_VERSIONS, *ALL_VERSIONS)


def in_versions(*versions: str) -> Callable[[Any], Any]:
    """Runs a test in these dialects, and not in VERSIONS."""

    def mark(test: Any) -> Any:
        test.versions = versions
        return test

    return mark


@dataclass(frozen=True)
class Outcome:
    code: int
    out: str = ""
    err: str = ""


def readable(output: bytes) -> str:
    """Addresses all read the same."""
    return re.sub(r"0x[0-9a-f]{6,}", "ADDRESS", output.decode(errors="backslashreplace"))


def expect(actual: object, expected: object, what: object = "") -> None:
    if actual != expected:
        old, new = (repr(value).split("\\n") for value in (expected, actual))
        difference = list(difflib.unified_diff(old, new, "expected", "actual", n=1, lineterm=""))
        raise AssertionError("\n".join([str(what), *difference[:40]]))


@dataclass(frozen=True)
class Shell:
    """In a line, $lua and $luac are the commands of one dialect, such as lua5.3 and luac5.3."""

    folder: Path
    commands: Path
    version: str

    @property
    def lua(self) -> str:
        return f"lua{self.version}"

    def write(self, name: str, contents: str | bytes) -> None:
        (self.folder / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)

    def read(self, name: str) -> str:
        return (self.folder / name).read_text()

    def environment(self, stock: bool = False) -> dict[str, str]:
        variables = {name: value for name, value in os.environ.items() if not name.startswith("LUA_")}
        path = os.environ["PATH"] if stock else f"{self.commands}:{os.environ['PATH']}"
        return variables | {"PATH": path, "LC_ALL": "C", "TZ": "UTC", "lua": self.lua, "luac": f"luac{self.version}"}

    def run(self, line: str, stdin: str | bytes = b"", stock: bool = False) -> Outcome:
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", line],
            cwd=self.folder,
            env=self.environment(stock),
            input=stdin.encode() if isinstance(stdin, str) else stdin,
            capture_output=True,
            timeout=120,
            check=False,
        )
        return Outcome(done.returncode, readable(done.stdout), readable(done.stderr))

    def output(self, line: str, stdin: str | bytes = b"", stock: bool = False) -> str:
        """What a line prints that must not fail."""
        outcome = self.run(line, stdin, stock)
        expect((outcome.code, outcome.err), (0, ""), line)
        return outcome.out

    def like_stock(self, *lines: str, stdin: str = "") -> None:
        """Each line has the same output and exit code with our commands as with stock Lua's."""
        for line in lines:
            expect(self.run(line, stdin), self.run(line, stdin, stock=True), line)

    def start(self, *arguments: str) -> subprocess.Popen[str]:
        """Starts our lua, with a pipe for each standard stream."""
        pipe = subprocess.PIPE
        return subprocess.Popen([self.lua, *arguments], cwd=self.folder, env=self.environment(), text=True,
                                stdin=pipe, stdout=pipe, stderr=pipe)  # fmt: skip
