"""Compares two builds by pairs of runs, until the intervals are narrow enough or a budget is spent."""

import os
import random
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from .intervals import Estimate, estimate, mean_of
from .jobs import Job
from .processes import Command, Process

# The stopping rule trusts the variance of the pairs so far, and fewer than this say little about it.
FEWEST_PAIRS = 6

Pair = tuple[float, float]  # the old build's seconds, and the new one's
Ratios = dict[Job, list[float]]  # the old build's time over the new one's, for each pair


@dataclass(frozen=True)
class Goal:
    mean_margin: float
    program_margin: float
    budget: float  # seconds of processor time


@contextmanager
def fresh_copy(command: Command) -> Iterator[Command]:
    """The pages that hold an executable, and the length of its path, stay the same from run to run and can favour one
    build in all of them. A new copy for each run turns that bias into noise, which the interval accounts for."""
    with tempfile.TemporaryDirectory() as folder:
        yield Command([shutil.copy(command.words[0], folder), *command.words[1:]], command.variables)


def run_pair(old: Command, new: Command, job: Job, in_turns: bool) -> Pair:
    """Two runs that share a core take turns every few milliseconds, so whatever slows the machine slows both."""
    sides = [old, new]
    with ExitStack() as stack:
        copies = {side: stack.enter_context(fresh_copy(sides[side])) for side in random.sample(range(2), 2)}
        if in_turns:
            outcomes = {side: Process(copy, job).wait() for side, copy in copies.items()}
        else:
            core = random.choice(list(os.sched_getaffinity(0)))
            started = {side: Process(copy, job, core) for side, copy in copies.items()}
            outcomes = {side: process.wait() for side, process in started.items()}
    for side, command in enumerate(sides):
        if outcomes[side].fault:
            sys.exit(f"{job.name}, under {command}, {outcomes[side].fault}")
    if not job.checks_itself and outcomes[0].output != outcomes[1].output:
        sys.exit(f"{job.name}: the two builds print different things")
    return outcomes[0].seconds, outcomes[1].seconds


def unsettled(ratios: Ratios, goal: Goal) -> list[Job]:
    """The jobs that need another pair. This looks at the intervals' widths and never at whether they include 1, since
    stopping at the first significant difference would find one between equal builds."""
    if too_few := [job for job, samples in ratios.items() if len(samples) < FEWEST_PAIRS]:
        return too_few
    estimates = {job: estimate(samples) for job, samples in ratios.items()}
    if mean_of(list(estimates.values())).margin > goal.mean_margin:
        return list(ratios)
    return [job for job, each in estimates.items() if each.margin > goal.program_margin]


def collect(jobs: list[Job], measure: Callable[[Job], Pair], goal: Goal) -> Ratios:
    """Runs rounds of one pair for each unsettled job. The budget does not cut the first FEWEST_PAIRS rounds short."""
    ratios: Ratios = {job: [] for job in jobs}
    spent = 0.0
    while due := unsettled(ratios, goal):
        for job in random.sample(due, len(due)):
            if spent >= goal.budget and len(ratios[job]) >= FEWEST_PAIRS:
                return ratios
            old, new = measure(job)
            ratios[job].append(old / new)
            spent += old + new
    return ratios


def row(name: str, speed: Estimate, pairs: int) -> str:
    verdict = "faster" if speed.low > 1 else "slower" if speed.high < 1 else ""
    return f"{name:<26}{speed.ratio:>7.3f}{speed.low:>9.3f} to {speed.high:.3f}{pairs:>7}  {verdict}".rstrip()


def report(ratios: Ratios, goal: Goal) -> Iterator[str]:
    def mean_row(name: str, jobs: list[Job]) -> str:
        return row(name, mean_of([estimate(ratios[job]) for job in jobs]), sum(len(ratios[job]) for job in jobs))

    yield f"{'':<26}{'speed':>7}{'95% interval':>18}{'pairs':>7}"
    for job, samples in ratios.items():
        yield row(job.name, estimate(samples), len(samples))
    groups = dict.fromkeys(job.group for job in ratios)
    if len(groups) > 1:
        for group in groups:
            yield mean_row(f"geomean, {group}", [job for job in ratios if job.group == group])
    yield mean_row("geomean", list(ratios))
    if unsettled(ratios, goal):
        yield "The budget ran out before the intervals were as narrow as asked."
