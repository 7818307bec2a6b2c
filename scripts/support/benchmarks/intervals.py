"""Estimates of a ratio with 95% confidence intervals. Everything is held as logarithms, so means are geometric."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist, fmean, variance


def t_quantile(degrees: float) -> float:
    """The 97.5% point of Student's t, by the Cornish-Fisher expansion. From 4 degrees on, the error is below 0.001."""
    z = NormalDist().inv_cdf(0.975)
    terms = [
        z,
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    ]
    return sum(term / degrees**power for power, term in enumerate(terms))


@dataclass(frozen=True)
class Estimate:
    log_ratio: float
    variance: float  # of the estimate, not of one sample
    degrees: float  # of freedom

    @property
    def ratio(self) -> float:
        return math.exp(self.log_ratio)

    @property
    def margin(self) -> float:
        """Half of the interval's width. 0.01 is about 1% to each side."""
        return t_quantile(self.degrees) * math.sqrt(self.variance)

    @property
    def low(self) -> float:
        return math.exp(self.log_ratio - self.margin)

    @property
    def high(self) -> float:
        return math.exp(self.log_ratio + self.margin)


def estimate(ratios: Sequence[float]) -> Estimate:
    logs = [math.log(ratio) for ratio in ratios]
    return Estimate(fmean(logs), variance(logs) / len(logs), len(logs) - 1)


def mean_of(estimates: Sequence[Estimate]) -> Estimate:
    """Each program has the same weight. The degrees of freedom are Welch and Satterthwaite's.

    The programs are a fixed set, so only the noise of measuring widens the interval, and their differences do not.
    """
    total = sum(each.variance for each in estimates)
    degrees = total**2 / sum(each.variance**2 / each.degrees for each in estimates) if total else math.inf
    return Estimate(fmean(each.log_ratio for each in estimates), total / len(estimates) ** 2, degrees)
