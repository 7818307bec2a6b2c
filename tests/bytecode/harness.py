"""What the tests of luac share: running it or stock luac in a scratch folder, and comparing the outcomes."""

import difflib
import re
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

VERSIONS = ("5.1", "5.2", "5.3", "5.4")
# Debian has no 5.5, so its chunks are exchanged only where someone has installed it.
EXCHANGED_VERSIONS = (*VERSIONS, *["5.5"] * (shutil.which("luac5.5") is not None))


@dataclass(frozen=True)
class Outcome:
    code: int
    out: bytes = b""
    err: bytes = b""


@dataclass(frozen=True)
class Scratch:
    """An empty folder, in which every command runs."""

    folder: Path
    luac: Path

    def write(self, name: str, contents: bytes) -> Path:
        path = self.folder / name
        path.write_bytes(contents)
        return path

    def read(self, name: str) -> bytes:
        return (self.folder / name).read_bytes()

    def names(self) -> list[str]:
        return sorted(path.name for path in self.folder.iterdir())

    def run(self, *command: str, stdin: bytes = b"", executable: Path | None = None) -> Outcome:
        """Runs a command. Addresses in what it prints all read the same."""
        done = subprocess.run(
            command, executable=executable, cwd=self.folder, input=stdin, capture_output=True, timeout=120, check=False
        )
        return Outcome(done.returncode, re.sub(rb"0x[0-9a-f]{6,}", b"ADDRESS", done.stdout), done.stderr)

    def ours(self, name: str, *arguments: str, stdin: bytes = b"") -> Outcome:
        """Runs our luac as if it were installed under `name`."""
        return self.run(name, *arguments, stdin=stdin, executable=self.luac)

    def shell(self, script: str) -> Outcome:
        """Runs a Bash script, in which `luac` is ours."""
        return self.run("bash", "-c", f'luac() {{ (exec -a luac "$0" "$@"); }}; {script}', str(self.luac))


Test = Callable[[Scratch], None]


def expect(actual: object, expected: object, what: object = "") -> None:
    if actual != expected:
        old, new = (repr(value).split("\\n") for value in (expected, actual))
        difference = list(difflib.unified_diff(old, new, "expected", "actual", n=1, lineterm=""))
        raise AssertionError("\n".join([str(what), *difference[:20]]))


def succeeded(outcome: Outcome) -> bytes:
    """The output of a command that must not fail."""
    expect((outcome.code, outcome.err), (0, b""))
    return outcome.out
