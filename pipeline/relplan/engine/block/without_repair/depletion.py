"""Without repair: units whose chance of failing depends only on the hazard that time has brought.

That covers hot units of any life, and exponential units at any load factor.
"""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from relplan.engine.block import rules
from relplan.engine.block.counting import (
    DIRECT_BINOMIAL_UNITS,
    add_counts,
    failed_counts,
    from_hazard,
    from_smaller_side,
    multiply_counts,
    split_from_smaller_side,
)
from relplan.engine.estimates import Split
from relplan.engine.probability import CERTAIN, Floats, Probability
from relplan.engine.spec import BlockSpec


def no_missed_takeover(spec: BlockSpec) -> list[Probability]:
    """The chance that no takeover was missed in the first 0 ... m failures.

    The next failure strikes a working unit with chance n / (n + alpha s), when s units wait.
    """
    succeeds, misses = rules.takeover_chance(spec)
    chances = [CERTAIN]
    if misses == 0:
        return chances * (spec.spares + 1)
    for waiting in range(spec.spares, 0, -1):
        stored = spec.load_factor * waiting
        so_far, missed = chances[-1]
        share = so_far / (spec.needed + stored)
        chances.append(
            Probability(share * (spec.needed * succeeds + stored), missed + share * spec.needed * misses)
        )
    return chances


def hot_survival(spec: BlockSpec, units: Sequence[Probability]) -> Probability:
    """Hot units, given each kind's own reliability: the binomial sum over the number failed."""
    counts = failed_counts(zip(units, (count for _, count in spec.units), strict=True))
    return _survival(spec, counts, math.fsum(counts[spec.spares + 1 :]))


def standby_survival(spec: BlockSpec, hazard: float) -> Probability:
    """`standby_split` for one moderate hazard, without SciPy: the tail is a negative binomial sum."""
    needed, spares, load = spec.needed, spec.spares, spec.load_factor
    exposure = -math.expm1(-load * hazard) / load if load > 1e-30 else hazard
    counts = [math.exp(-(needed + load * spares) * hazard)]
    growth, term = exposure * math.exp(load * hazard), math.exp(-needed * hazard)
    for failed in range(spares):
        counts.append(counts[-1] * (needed + load * (spares - failed)) * growth / (failed + 1))
    lasts = math.fsum(counts)
    if lasts < 0.9:
        return _survival(spec, counts, 1 - lasts)
    exhausted, drawn = 0.0, 0
    while drawn <= spares or term > 1e-18 * exhausted:
        exhausted += term if drawn > spares else 0.0
        term *= (needed + load * drawn) * exposure / (drawn + 1)
        drawn += 1
    return _survival(spec, counts, exhausted)


def _survival(spec: BlockSpec, counts: Sequence[float], exhausted: float) -> Probability:
    works, fails = 0.0, exhausted
    for count, (so_far, missed) in zip(counts, no_missed_takeover(spec), strict=False):
        works += count * so_far
        fails += count * missed
    return from_smaller_side(works, fails)


def hot_split(spec: BlockSpec, units: Sequence[Split]) -> Split:
    """`hot_survival` for arrays."""
    if len(units) == 1:
        return _alike_split(*units[0], spec.size, no_missed_takeover(spec))
    total = _failed_among(units, [count for _, count in spec.units], spec.spares)
    return _outcome(no_missed_takeover(spec), total[:-1], total[-1])


def hot_exponential_split(times: Floats, means: Floats, size: int, takeovers: Sequence[Probability]) -> Split:
    """`hot_split` for many blocks that differ only in their units' mean life. It gives a row for each."""
    hazards = times / means
    works, fails = _alike_split(*from_hazard(hazards.ravel()), size, takeovers)
    return works.reshape(hazards.shape), fails.reshape(hazards.shape)


def _alike_split(works: Floats, fails: Floats, size: int, takeovers: Sequence[Probability]) -> Split:
    counts = np.array([float(math.comb(size, k)) * fails**k * works ** (size - k) for k in range(size + 1)])
    return _outcome(takeovers, counts[: len(takeovers)], counts[len(takeovers) :].sum(axis=0))


def one_spare_split(spec: BlockSpec, units: Sequence[Split]) -> Split:
    """Mixed hot units whose one spare, the last listed, may miss its takeover."""
    at_work = [count for _, count in spec.units]
    at_work[-1] -= 1
    none, one, more = _failed_among(units, at_work, 1)
    (succeeds, misses), (spare_works, spare_fails) = rules.takeover_chance(spec), units[-1]
    return split_from_smaller_side(
        none + one * succeeds * spare_works, more + one * (misses + succeeds * spare_fails)
    )


def _failed_among(units: Sequence[Split], counts: Sequence[int], most: int) -> Floats:
    """Rows for 0 ... most failed, and a last one for more."""
    kinds = []
    for (works, fails), count in zip(units, counts, strict=True):
        one = np.zeros((most + 2, len(works)))
        one[0], one[1] = works, fails
        if count:
            kinds.append(multiply_counts(one, count))
    return reduce(add_counts, kinds)


def sums_directly(spec: BlockSpec) -> bool:
    """Whether `hot_split` applies and is the cheaper way."""
    return len(spec.units) > 1 or (spec.load_factor == 1 and spec.size <= DIRECT_BINOMIAL_UNITS)


def standby_split(spec: BlockSpec, hazards: Floats) -> Split:
    """Identical units at any load factor, given the cumulative hazard H of a working unit.

    With w = (1 - exp(-alpha H)) / alpha, exactly j units have failed with chance
    prod_{i<j} (n + alpha (m - i)) w^j / j! exp(-(n + alpha (m - j)) H). More than m have failed with
    chance I(alpha w; m + 1, n / alpha), which for cold spares becomes the Poisson tail.
    """
    from scipy import special

    needed, spares, load = spec.needed, spec.spares, spec.load_factor
    hazards = np.minimum(hazards, 1e100)
    if load > 1e-30:
        worn = -np.expm1(-load * hazards)
        exposure, exhausted = worn / load, special.betainc(spares + 1, needed / load, worn)
    else:
        exposure, exhausted = hazards, special.gammainc(spares + 1, needed * hazards)
    if rules.takeover_chance(spec).complement == 0 and spares > DIRECT_BINOMIAL_UNITS:
        return split_from_smaller_side(_not_exhausted(spec, hazards), exhausted)
    failed = np.arange(spares + 1)
    paces = needed + load * (spares - failed)
    log_ways = np.append(0, np.cumsum(np.log(paces[:-1] / failed[1:])))
    log_counts = log_ways[:, None] + special.xlogy(failed[:, None], exposure) - np.outer(paces, hazards)
    return _outcome(no_missed_takeover(spec), np.exp(log_counts), exhausted)


def _not_exhausted(spec: BlockSpec, hazards: Floats) -> Floats:
    """The chance that at most m units have failed, without a term for each number."""
    from scipy import special

    if spec.load_factor <= 1e-30:
        return special.gammaincc(spec.spares + 1, spec.needed * hazards)
    stored, size = spec.load_factor * hazards, spec.needed / spec.load_factor
    early = special.betaincc(spec.spares + 1, size, -np.expm1(-stored))
    return np.where(stored < 1, early, special.betainc(size, spec.spares + 1, np.exp(-stored)))


def _outcome(takeovers: Sequence[Probability], counts: Floats, exhausted: Floats) -> Split:
    so_far, missed = np.array(takeovers).T
    return split_from_smaller_side(so_far @ counts, exhausted + missed @ counts)
