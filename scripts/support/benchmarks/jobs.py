"""What a benchmark is, and the sets of them other than the corpus."""

from dataclasses import dataclass
from pathlib import Path

BENCHMARKS = Path(__file__).resolve().parents[3] / "tests/benchmarks"
AWFY_SIZES = {
    "DeltaBlue": 6000, "Richards": 20, "Json": 50, "CD": 100, "Havlak": 15, "Bounce": 500, "List": 700,
    "Mandelbrot": 750, "NBody": 250000, "Permute": 400, "Queens": 600, "Sieve": 1500, "Storage": 200, "Towers": 250,
}


@dataclass(frozen=True)
class Job:
    name: str
    folder: Path
    arguments: tuple[str, ...]
    checks_itself: bool = False  # otherwise every interpreter must print the same
    checksum: str | None = None  # what stock Lua prints, where that is recorded
    not_on: frozenset[str] = frozenset()  # the Luas that cannot run it: "luajit", "5.1" and so on
    group: str = ""  # jobs of one group get a mean of their own


def are_we_fast_yet(folder: Path) -> list[Job]:
    return [Job(name, folder, ("harness.lua", name, "1", str(size)), checks_itself=True)
            for name, size in AWFY_SIZES.items()]


def listed_in(path: Path) -> list[Job]:
    lines = [line.partition("#") for line in path.read_text(encoding="utf-8-sig").splitlines()]
    return [Job(words[0], path.parent / words[1], tuple(words[2:]),
                not_on=frozenset(["luajit"] if note.strip() == "not luajit" else []))
            for text, _, note in lines if (words := text.split())]


def workloads() -> list[Job]:
    folder = BENCHMARKS / "workloads"
    return [Job(path.stem, folder, (path.name,)) for path in sorted(folder.glob("*.lua")) if path.stem != "common"]
