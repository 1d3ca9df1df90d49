"""Reliability figures from operation and from life tests."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from relplan.engine.probability import Probability


class MtbfEstimate(NamedTuple):
    mtbf: float | None
    """None without a failure."""
    lower: float
    upper: float


def estimate_mtbf(operating_time: float, failures: int, confidence: Probability) -> MtbfEstimate:
    """T/k, between 2T/χ²((1+γ)/2; 2k+2) and 2T/χ²((1-γ)/2; 2k).

    Assumes a constant failure rate, and a period that was fixed beforehand and not ended by a failure.
    """
    from scipy.special import gammainccinv, gammaincinv

    tail = confidence.complement / 2
    lower = operating_time / float(gammainccinv(failures + 1, tail))
    if not failures:
        return MtbfEstimate(None, lower, math.inf)
    return MtbfEstimate(operating_time / failures, lower, operating_time / float(gammaincinv(failures, tail)))


def share_of_time_up(up_time: float, down_time: float) -> Probability:
    """mtbf/(mtbf + mttr), in which the number of failures cancels."""
    return Probability(up_time / (up_time + down_time), down_time / (up_time + down_time))


class LifeInterval(NamedTuple):
    start: float
    end: float
    alive: int
    """At the start."""
    failures: int
    survival: float
    density: float
    hazard: float | None
    """None once no unit is left."""


def life_table(units: int, interval: float, failures: Sequence[int]) -> list[LifeInterval]:
    """Survival (N - n_i)/N at each interval's end, density Δn/(N Δt), hazard Δn/(alive at its start · Δt).

    Failed units are not replaced, and none is withdrawn.
    """
    rows, alive = [], units
    for index, failed in enumerate(failures):
        rows.append(
            LifeInterval(
                start=index * interval,
                end=(index + 1) * interval,
                alive=alive,
                failures=failed,
                survival=(alive - failed) / units,
                density=failed / (units * interval),
                hazard=failed / (alive * interval) if alive else None,
            )
        )
        alive -= failed
    return rows


def time_on_test(table: Sequence[LifeInterval]) -> float:
    """Unit hours, with each failure put at the middle of its interval."""
    return math.fsum((row.alive - row.failures / 2) * (row.end - row.start) for row in table)


def constant_rate_p_value(table: Sequence[LifeInterval]) -> float | None:
    """Pearson's χ² test that every interval takes the same share of the units alive at its start.

    Intervals are joined until each expects five failures and five survivors. None if that leaves one.
    """
    from scipy.special import chdtrc

    share = sum(row.failures for row in table) / sum(row.alive for row in table)
    cells, exposed, failed = [], 0, 0
    for row in table:
        exposed, failed = exposed + row.alive, failed + row.failures
        if exposed * min(share, 1 - share) >= 5:
            cells.append((exposed, failed))
            exposed = failed = 0
    if len(cells) < 2:
        return None
    cells[-1] = (cells[-1][0] + exposed, cells[-1][1] + failed)
    statistic = math.fsum((seen - n * share) ** 2 / (n * share * (1 - share)) for n, seen in cells)
    return float(chdtrc(len(cells) - 1, statistic))


def trend_p_value(positions: Sequence[float]) -> float | None:
    """Laplace's test that failures are spread evenly over a period, given their places in it from 0 to 1.

    At a constant rate their mean is near normal, about 1/2 with variance 1/(12 k). None below ten failures.
    """
    count = len(positions)
    if count < 10:
        return None
    return math.erfc(abs(math.fsum(positions) / count - 0.5) * math.sqrt(6 * count))
