"""What a test of the ecosystem works with."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
SAMPLES = HERE / "samples"
DEBIAN_DIALECTS = ("5.4", "5.3", "5.2", "5.1")  # those that Debian has, with modules


@dataclass(frozen=True)
class Workplace:
    """An empty folder, a dialect, and the build that is under test."""

    folder: Path
    dialect: str
    build: Path
    shared: Path  # lasts for the whole run

    @property
    def lua(self) -> list[str | Path]:
        return [self.build / "cmd/lua/lua", "--std", self.dialect]

    @property
    def stock(self) -> list[str | Path]:
        return ["luajit" if self.dialect == "luajit" else f"lua{self.dialect}"]

    @property
    def language(self) -> str:
        """The version of Lua whose modules the dialect loads."""
        return "5.1" if self.dialect == "luajit" else self.dialect

    @property
    def package(self) -> str:
        """For pkg-config."""
        return "luajit" if self.dialect == "luajit" else f"lua{self.dialect}"

    @property
    def library(self) -> str:
        return "luajit-5.1" if self.dialect == "luajit" else f"lua{self.dialect}"

    def run(self, *words: str | Path, within: str = ".", status: int = 0, **variables: str | Path) -> str:
        """Gives the command's output, once it has ended with that status."""
        folder = self.folder / within
        folder.mkdir(exist_ok=True)
        inherited = {name: value for name, value in os.environ.items()
                     if not name.startswith(("LUA_", "LD_LIBRARY_PATH", "DESTDIR"))}
        environment = {**inherited, "HOME": str(self.folder), **{name: str(value) for name, value in variables.items()}}
        done = subprocess.run(words, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True,
                              text=True, errors="replace", timeout=120, check=False)
        assert done.returncode == status, f"{words} ended with {done.returncode}\n{done.stdout}{done.stderr}"
        return done.stdout


def assert_same(ours: str, expected: str) -> None:
    assert ours == expected, f"got:\n{ours}\nexpected:\n{expected}"
