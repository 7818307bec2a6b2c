"""The corpus: real programs in checkouts that the user provides, with our drivers in tests/benchmarks/corpus.

Run as a module with a folder, this only names the checkouts that the folder lacks.
"""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from .jobs import BENCHMARKS, Job

DRIVERS = BENCHMARKS / "corpus"
HALVES = ("tuning", "control")


@dataclass(frozen=True)
class Program:
    name: str
    half: str
    kind: str
    repository: str  # owner/name on GitHub
    commit: str
    checksum: str
    not_on: frozenset[str]

    def checkout(self, folder: Path) -> Path:
        return folder / self.repository.partition("/")[2]


def programs() -> list[Program]:
    rows = [line.partition("#")[0].split() for line in (DRIVERS / "programs").read_text(encoding="utf-8").splitlines()]
    return [Program(name, half, kind, repository, commit, checksum, frozenset(not_on))
            for name, half, kind, repository, commit, checksum, *not_on in filter(None, rows)]


def problem_with(program: Program, folder: Path) -> str | None:
    checkout = program.checkout(folder)
    if not checkout.is_dir():
        return "missing"
    # An unpacked archive does not say which commit it is. The job's checksum is then the only evidence.
    if not (checkout / ".git").exists():
        return None
    head = subprocess.run(["git", "-C", checkout, "rev-parse", "HEAD"], stdout=subprocess.PIPE, text=True, check=False)
    if head.returncode != 0:
        return "unreadable"
    return None if head.stdout.strip() == program.commit else f"at {head.stdout[:10]}"


def require_checkouts(chosen: list[Program], folder: Path) -> None:
    """Exits unless every checkout is there, since a mean over some of the programs would pass for that of all."""
    problems = [f"  {each.checkout(folder).name:<18}{problem:<15}github.com/{each.repository} at {each.commit}"
                for each in chosen if (problem := problem_with(each, folder))]
    if problems:
        heading = f"{folder} lacks {len(problems)} of the {len(chosen)} checkouts that this needs:"
        advice = "Put each there under that name, or choose programs with --only or --half of scripts/speed."
        sys.exit("\n".join([heading, *problems, advice]))


def jobs(chosen: list[Program], folder: Path) -> list[Job]:
    require_checkouts(chosen, folder)
    return [Job(program.name, program.checkout(folder), (str(DRIVERS / "run.lua"), f"{program.half}/{program.name}"),
                checksum=program.checksum, not_on=program.not_on, group=program.half) for program in chosen]


if __name__ == "__main__":
    require_checkouts(programs(), Path(sys.argv[1]))
