"""The comparison of two builds. The times here are simulated from fixed seeds; nothing is timed."""

import math
import os
import random
import sys
import tempfile
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "scripts"))

from support.benchmarks.comparison import FEWEST_PAIRS, Goal, collect, report, run_pair
from support.benchmarks.intervals import estimate, mean_of, t_quantile
from support.benchmarks.jobs import Job
from support.benchmarks.processes import Command

GOAL = Goal(mean_margin=0.005, program_margin=0.02, budget=math.inf)


def job(name, group=""):
    return Job(name, Path(), (), group=group)


def machine(noise, slowdown=1.0):
    """Both runs of a pair meet the same load, which varies threefold, and each has its own noise by the job's name."""
    def measure(job):
        load = random.uniform(1, 3)
        old, new = (load * random.lognormvariate(0, noise[job.name]) for _ in range(2))
        return old, new * slowdown
    return measure


def simulate(trials, noise, slowdown=1.0, goal=GOAL):
    """The estimates for each program, in each of many comparisons."""
    runs = (collect([job(name) for name in noise], machine(noise, slowdown), goal) for _ in range(trials))
    return [[estimate(samples) for samples in ratios.values()] for ratios in runs]


def share_including(truth, estimates):
    return sum(each.low <= truth <= each.high for each in estimates) / len(estimates)


class Intervals(unittest.TestCase):
    def test_the_quantiles_are_those_of_the_tables(self):
        for degrees, quantile in {4: 2.776, 5: 2.571, 10: 2.228, 30: 2.042, math.inf: 1.960}.items():
            self.assertAlmostEqual(t_quantile(degrees), quantile, delta=0.001)

    def test_an_interval_is_students_on_the_logarithms(self):
        # The mean is 0.03, and its standard error is sqrt(0.00025 / 5).
        found = estimate([math.exp(log) for log in (0.01, 0.02, 0.03, 0.04, 0.05)])
        self.assertAlmostEqual(math.log(found.ratio), 0.03)
        self.assertAlmostEqual(math.log(found.low), 0.01037, places=4)
        self.assertAlmostEqual(math.log(found.high), 0.04963, places=4)

    def test_the_mean_is_geometric_and_weighs_programs_alike(self):
        mean = mean_of([estimate([4.0] * 5), estimate([1.0] * 50)])
        self.assertEqual([round(value, 9) for value in (mean.low, mean.ratio, mean.high)], [2, 2, 2])

    def test_the_mean_of_four_like_programs_has_half_their_error(self):
        one = estimate([0.98, 1.0, 1.01, 1.03, 0.97, 1.02])
        mean = mean_of([one] * 4)
        self.assertAlmostEqual(math.sqrt(mean.variance / one.variance), 0.5)
        self.assertAlmostEqual(mean.degrees, 20)


class Stopping(unittest.TestCase):
    NOISE = {"a": 0.005, "b": 0.01, "c": 0.015, "d": 0.02}

    def setUp(self):
        random.seed(1)

    def test_intervals_include_the_truth_about_as_often_as_they_claim(self):
        trials = simulate(400, self.NOISE)
        for estimates in [mean_of(trial) for trial in trials], [each for trial in trials for each in trial]:
            self.assertAlmostEqual(share_including(1, estimates), 0.95, delta=0.025)

    def test_the_interval_of_a_single_program_suffers_little_from_stopping_early(self):
        self.assertGreater(share_including(1, [each for (each,) in simulate(400, {"a": 0.007})]), 0.9)

    def test_a_slowdown_of_two_percent_is_always_told(self):
        means = [mean_of(trial) for trial in simulate(100, self.NOISE, slowdown=1.02)]
        self.assertLess(max(mean.high for mean in means), 1)
        self.assertGreater(share_including(1 / 1.02, means), 0.88)

    def test_it_stops_with_every_interval_as_narrow_as_asked(self):
        for trial in simulate(20, self.NOISE):
            self.assertLessEqual(mean_of(trial).margin, GOAL.mean_margin)
            self.assertLessEqual(max(each.margin for each in trial), GOAL.program_margin)

    def test_only_a_noisy_program_goes_on_once_the_mean_is_settled(self):
        quiet, noisy = job("quiet"), job("noisy")
        ratios = collect([quiet, noisy], machine({"quiet": 0.001, "noisy": 0.05}), Goal(1, 0.02, math.inf))
        self.assertEqual(len(ratios[quiet]), FEWEST_PAIRS)
        self.assertGreater(len(ratios[noisy]), 3 * FEWEST_PAIRS)

    def test_the_budget_ends_it_but_not_before_there_is_an_interval(self):
        def two_seconds(_):
            old = random.uniform(0.5, 1.5)
            return old, 2 - old
        for budget, pairs in (39, 20), (1, FEWEST_PAIRS):
            goal = Goal(0.005, 0.02, budget)
            ratios = collect([job("a")], two_seconds, goal)
            self.assertEqual(len(ratios[job("a")]), pairs)
            self.assertIn("budget ran out", list(report(ratios, goal))[-1])

    def test_the_report_has_a_row_for_each_program_each_group_and_the_mean(self):
        ratios = {job("up", "x"): [2.0] * 6, job("down", "y"): [0.5] * 6, job("level", "y"): [0.99, 1 / 0.99] * 3}
        self.assertEqual([" ".join(line.split()) for line in report(ratios, GOAL)], [
            "speed 95% interval pairs",
            "up 2.000 2.000 to 2.000 6 faster",
            "down 0.500 0.500 to 0.500 6 slower",
            "level 1.000 0.989 to 1.012 6",
            "geomean, x 2.000 2.000 to 2.000 6 faster",
            "geomean, y 0.707 0.703 to 0.711 12 slower",
            "geomean 1.000 0.996 to 1.004 18",
        ])


class Pairs(unittest.TestCase):
    def setUp(self):
        random.seed(1)
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_shells(self, old, new, in_turns=False):
        run_pair(Command(["/bin/sh", "-c", old]), Command(["/bin/sh", "-c", new]), Job("job", self.folder, ()), in_turns)

    def test_both_run_at_once_on_one_core(self):
        # Opening a FIFO waits for its other end.
        os.mkfifo(self.folder / "meeting")
        note = "grep Cpus_allowed_list /proc/self/status >> cores; timeout 60 "
        self.run_shells(note + "cat meeting", note + "tee meeting < /dev/null")
        first, second = (self.folder / "cores").read_text().splitlines()
        self.assertEqual(first, second)
        self.assertRegex(first, r":\s+\d+$")

    def test_each_run_has_its_own_copy_of_the_executable_under_the_same_name(self):
        self.run_shells("echo $0 >> paths", "echo $0 >> paths")
        first, second = map(Path, (self.folder / "paths").read_text().splitlines())
        self.assertNotEqual(first, second)
        self.assertEqual((first.name, second.name, first.exists(), second.exists()), ("sh", "sh", False, False))

    def test_either_may_go_first(self):
        for _ in range(8):
            self.run_shells("printf o >> order", "printf n >> order", in_turns=True)
        self.assertEqual(set((self.folder / "order").read_text()[::2]), {"o", "n"})

    def test_a_run_that_fails_or_prints_something_else_ends_the_comparison(self):
        for new, message in ("echo 2", "print different"), ("exit 3", "exited with 3"), ("kill -9 $$", "signal 9"):
            with self.assertRaisesRegex(SystemExit, message):
                self.run_shells("echo 1", new)


if __name__ == "__main__":
    unittest.main()
