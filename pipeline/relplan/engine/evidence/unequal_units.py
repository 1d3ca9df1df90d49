"""The least reliability that failure-free runs leave plausible for a block of different hot units."""

import math
from collections.abc import Sequence

import numpy as np

from relplan.engine.probability import Floats, Probability

_MOST_STEPS = 400
_MOST_WORK = 500_000
"""Steps times units: a wide block stops early, with a bound that is valid but less sharp."""
_LARGEST_TABLE = 1_000_000


def worst_unequal(runs: Sequence[int], needed: int, evidence: float) -> Probability:
    """The least block reliability over all unit hazards h_j with Σ n_j h_j ≤ `evidence`, which is -ln β.

    Those are the units that would pass their n_j runs with a chance of β or more. A unit that was never
    run counts as failed. The result is never above the true least value.
    """
    tested = sorted(count for count in runs if count > 0)
    if len(tested) < needed:
        return Probability(0.0, 1.0)
    if len(tested) == needed:
        return Probability.from_hazard(evidence / tested[0])
    failure = _worst_parallel(tested, evidence) if needed == 1 else _worst_voting(tested, needed, evidence)
    return Probability(1 - failure, failure)


def _worst_parallel(runs: list[int], evidence: float) -> float:
    """Π t/(t + n_j), where Σ n_j ln(1 + t/n_j) = -ln β: the Lagrange condition of the maximum."""
    t = 0.0
    # The sum is concave in t, so Newton's method climbs to the root without overshooting.
    while (shortfall := evidence - math.fsum(n * math.log1p(t / n) for n in runs)) > 0:
        further = t + shortfall / math.fsum(n / (n + t) for n in runs)
        if further == t or math.isinf(further):
            break
        t = further
    return math.prod(t / (t + n) for n in runs)


def _worst_voting(runs: list[int], needed: int, evidence: float) -> float:
    """Climbs ln F over the shares of the evidence, F being the block's failure probability.

    ln F is concave in the hazards, so it lies below its tangent plane at any point, and the plane's
    highest corner bounds the maximum from above however far the climb got.
    """
    if len(runs) * (len(runs) - needed + 1) > _LARGEST_TABLE:
        return 1.0  # The caller falls back on the fewest runs.
    hazard_per_share = evidence / np.array(runs, dtype=float)

    def slopes_at(shares: Floats) -> tuple[float, Floats]:
        failure, gradient = _failure_and_gradient(shares * hazard_per_share, len(runs) - needed)
        return failure, gradient * hazard_per_share / max(failure, 1e-300)

    shares, pace, ceiling = np.full(len(runs), 1 / len(runs)), 1.0, 1.0
    failure, slopes = slopes_at(shares)
    if failure < 1e-290:
        return 1.0  # Too small to climb; the caller falls back on the fewest runs.
    for _ in range(min(_MOST_STEPS, _MOST_WORK // len(runs))):
        gap = float(slopes.max() - (shares * slopes).sum())
        ceiling = min(ceiling, math.exp(min(math.log(failure) + max(gap, 0.0), 0.0)))
        if gap < 1e-13:
            break
        trial = shares * np.maximum((slopes / slopes.max()) ** pace, 1e-3)
        trial = np.maximum(trial / trial.sum(), 1e-200)
        trial_failure, trial_slopes = slopes_at(trial)
        # The slope still tells uphill from downhill when F no longer changes in its last digit.
        if ((trial - shares) * (trial_slopes - (trial * trial_slopes).sum())).sum() >= 0 < trial_failure:
            shares, failure, slopes, pace = trial, trial_failure, trial_slopes, pace * 1.3
        else:
            pace /= 2
    return ceiling


def _failure_and_gradient(hazards: Floats, spares: int) -> tuple[float, Floats]:
    """F = P(more than `spares` fail), and ∂F/∂h_j = P(unit j works and exactly `spares` others fail)."""
    works, fails = np.exp(-hazards), -np.expm1(-hazards)
    before, after = _failure_counts(works, fails, spares), _failure_counts(works[::-1], fails[::-1], spares)
    failure = float((before[:, spares] * fails).sum())
    return failure, works * (before * after[::-1, ::-1]).sum(axis=1)


def _failure_counts(works: Floats, fails: Floats, most: int) -> Floats:
    """Row j holds the chances that 0 … `most` of the first j units fail."""
    table = np.zeros((works.size, most + 1))
    table[0, 0] = 1
    for unit in range(works.size - 1):
        table[unit + 1] = table[unit] * works[unit]
        table[unit + 1, 1:] += table[unit, :-1] * fails[unit]
    return table
