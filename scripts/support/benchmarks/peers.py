"""Times an interpreter beside stock Lua and LuaJIT, and prints the table of ratios."""

import sys
import time
from dataclasses import dataclass
from statistics import geometric_mean

from .jobs import Job
from .processes import Command, Process

PEERS = {
    "lua5.4": Command(["/usr/bin/lua5.4"]),
    "luajit-joff": Command(["/usr/bin/luajit", "-joff"]),
    "luajit": Command(["/usr/bin/luajit"]),
}
COLUMNS = [*PEERS, "best", "memory"]


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    kilobytes: int
    output: bytes


def run_once(command: Command, job: Job) -> Run:
    # The peak size of our own child would include what it had as a copy of Python.
    watched = Command(["/usr/bin/time", "-f", "\n%M", *command.words], command.variables)
    start = time.perf_counter()
    outcome = Process(watched, job).wait()
    seconds = time.perf_counter() - start
    if outcome.fault:
        sys.exit(f"{job.name}, under {command}, {outcome.fault}")
    return Run(seconds, int(outcome.errors.split()[-1]), outcome.output)


def measure(subject: Command, job: Job, runs: int) -> dict[str, float]:
    peers = {name: command for name, command in PEERS.items() if name.removesuffix("-joff") not in job.not_on}
    commands = {"subject": subject, **peers}
    rounds = [{name: run_once(command, job) for name, command in commands.items()} for _ in range(runs)]
    if not job.checks_itself and any(each["subject"].output != each["lua5.4"].output for each in rounds):
        sys.exit(f"{job.name}: the output differs from stock Lua's")
    fastest = {name: min(each[name] for each in rounds) for name in commands}
    ratios = {peer: fastest[peer].seconds / fastest["subject"].seconds for peer in peers}
    return {**ratios, "best": min(ratios.values()),
            "memory": fastest["subject"].kilobytes / fastest["lua5.4"].kilobytes}


def print_row(name: str, ratios: dict[str, float]) -> None:
    print(f"{name:<26}" + "".join(f"{ratios[c]:>13.2f}" if c in ratios else f"{'-':>13}" for c in COLUMNS), flush=True)


def print_table(subject: Command, jobs: list[Job], runs: int) -> None:
    print(" " * 26 + "".join(f"{column:>13}" for column in COLUMNS))
    rows = []
    for job in jobs:
        rows.append(measure(subject, job, runs))
        print_row(job.name, rows[-1])
    columns = {c: ratios for c in COLUMNS if (ratios := [row[c] for row in rows if c in row])}
    print_row("worst", {c: (max if c == "memory" else min)(ratios) for c, ratios in columns.items()})
    print_row("geomean", {c: geometric_mean(ratios) for c, ratios in columns.items()})
