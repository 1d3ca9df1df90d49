"""Confidence intervals, at 95% unless said otherwise, that hold for rare and skewed outcomes."""

import math
from typing import NamedTuple

from relplan.engine.probability import Floats

TAIL = 0.025
RARE_TAIL = 0.0005
"""Of a 99.9% interval: chance does not explain a figure outside it."""


class Estimate(NamedTuple):
    estimate: float
    low: float
    high: float

    def over(self, divisor: float, ceiling: float = math.inf) -> "Estimate":
        return Estimate(*(min(figure / divisor, ceiling) for figure in self))


def proportion(hits: int, trials: int, tail: float = TAIL) -> Estimate:
    """The Clopper-Pearson interval: the chances at which `hits` is in neither tail of the binomial."""
    from scipy.special import betaincinv

    low = float(betaincinv(hits, trials - hits + 1, tail)) if hits else 0.0
    high = float(betaincinv(hits + 1, trials - hits, 1 - tail)) if hits < trials else 1.0
    return Estimate(hits / trials, low, high)


def total(
    amounts: Floats, outages: int, unseen: float, least_variance: float = 0.0, tail: float = TAIL
) -> Estimate:
    """The expected sum of independent amounts that are made up of so many outages.

    With y the sum and v its variance, the limits are quantiles of gamma laws: the lower of mean y and
    variance v, the upper of mean y + w and variance v + w². The weight w is that of one more outage:
    `unseen`, or the most by which an amount exceeds the mean. This is the gamma interval for weighted
    Poisson counts; for a plain Poisson count it is the exact one, and with nothing seen it is 0 to 3.69 w.
    Student's t widens v for having been estimated.
    """
    from scipy.special import ndtri, stdtrit

    count, seen = amounts.size, float(amounts.sum())
    widening = float(stdtrit(count - 1, 1 - tail) / ndtri(1 - tail)) ** 2
    variance = max(count * float(amounts.var(ddof=1)), least_variance) * widening
    weight = max(unseen, float(amounts.max()) - seen / count)
    # Equal amounts show no variance, yet a run without an outage may only have gone unseen.
    low = min(_gamma_quantile(seen, variance, tail), seen * tail ** (1 / max(count, outages)))
    return Estimate(seen, low, max(seen, _gamma_quantile(seen + weight, variance + weight**2, 1 - tail)))


def _gamma_quantile(mean: float, variance: float, share: float) -> float:
    from scipy.special import gammaincinv

    if variance <= (1e-9 * mean) ** 2 or mean == 0:
        return mean
    return float(gammaincinv(mean**2 / variance, share)) * variance / mean
