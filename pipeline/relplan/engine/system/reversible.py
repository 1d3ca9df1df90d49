"""Proved bounds on the first outage of any structure of like units with exponential laws and sure takeover.

Such a system is a reversible, monotone chain. With r its outages for each hour up, R(t) >= exp(-r t), by
Jensen's inequality. With L the fastest rate at which it can go down and g its spectral gap, Temple's
inequality puts the final hazard above r (g - L) / (g - r), and the start is forgotten within a few 1 / g.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from relplan.engine.basis import ENCLOSED, combined
from relplan.engine.block import rules
from relplan.engine.block.counting import product_form
from relplan.engine.block.curves import exponential_curve
from relplan.engine.estimates import Estimate, SteadyState, SurvivalCurve
from relplan.engine.spec import BlockSpec, Element

_MOST_QUEUED_STATES = 300


class Mixing(NamedTuple):
    fastest_outage: float
    gap: float
    all_good_hazard: float
    """Minus the logarithm of the share of time in which every unit is good."""

    def least_hazard(self, rate: float) -> tuple[float, float]:
        """The least that the final hazard can be, and the lag after which it holds."""
        if not rate or self.fastest_outage >= self.gap:
            return 0.0, 0.0
        hazard = rate * min((self.gap - self.fastest_outage) / (self.gap - rate), 1.0)
        log_start = (math.log(self.fastest_outage) + math.log(rate) + self.all_good_hazard) / 2
        return hazard, (1 + max(math.log(2) + log_start - math.log(hazard), 0.0)) / self.gap


@dataclass(frozen=True)
class ReversibleTimeToOutage:
    steady_state: SteadyState
    mixing: Mixing

    def mean(self) -> float:
        return self.curve().scale

    def curve(self) -> SurvivalCurve:
        return self._curve

    @cached_property
    def _curve(self) -> SurvivalCurve:
        basis = combined(ENCLOSED, self.steady_state.basis)
        found, worst, best = (
            (state.frequency or 0.0) / state.availability.value if state.availability.value else math.inf
            for state in (self.steady_state, self.steady_state.worst, self.steady_state.best)
        )
        hazard, lag = self.mixing.least_hazard(best)
        curve = exponential_curve(found, basis)
        at_worst = curve if worst == found else exponential_curve(worst, basis)
        return curve.between(at_worst, exponential_curve(hazard, basis).delayed(lag))

    def survives(self, time: float) -> Estimate:
        return self.curve().estimate(time)


def mixing_of(parts: Sequence[Element]) -> Mixing | None:
    """None unless every part is of the kind that the bounds hold for."""
    found = [_of_block(part) if isinstance(part, BlockSpec) else None for part in parts]
    if None in found:
        return None
    fastest, gaps, hazards = zip(*filter(None, found), strict=True)
    return Mixing(math.fsum(fastest), min(gaps), math.fsum(hazards))


@lru_cache(maxsize=4096)
def _of_block(spec: BlockSpec) -> Mixing | None:
    if spec.states:
        return None
    own = rules.own_copy(spec)
    if not rules.is_markov(own) or own.coverage < 1 or own.time_reserve or rules.switchover_counts(own):
        return None
    if not all(0 < repair.mean < math.inf for repair in rules.repairs(own)):
        return None
    if rules.is_counted(own):
        pools = [own]
    elif rules.is_hot(own) and (own.crews or own.size) >= own.size and not own.stops_when_down:
        pools = [BlockSpec(((unit, 1),)) for unit, count in own.units for _ in range(count)]
    else:
        return None
    found = [_of_pool(pool) for pool in pools + rules.common_cause_elements(spec)]
    if None in found:
        return None
    fastest, gaps, hazards = zip(*filter(None, found), strict=True)
    return Mixing(spec.copies * math.fsum(fastest), min(gaps), spec.copies * math.fsum(hazards))


def _of_pool(spec: BlockSpec) -> Mixing | None:
    """With a crew for each unit the gap is at least the repair rate."""
    rises, (repair,) = rules.failure_rates(spec, rules.most_failed(spec)), rules.repairs(spec)
    if not rises[0]:
        return Mixing(0.0, math.inf, 0.0)
    falls = [min(failed, spec.crews or failed) * repair.rate for failed in range(1, len(rises) + 1)]
    gap = repair.rate
    if not rules.has_ample_crews(spec):
        if len(rises) > _MOST_QUEUED_STATES:
            return None
        symmetric = np.diag(np.add(rises, falls)) - np.diag(np.sqrt(np.multiply(rises[1:], falls[:-1])), -1)
        gap = max(float(np.linalg.eigvalsh(symmetric)[0]), 0.0)
    all_good = product_form([rise / fall for rise, fall in zip(rises, falls, strict=True)])[0]
    return Mixing(rises[spec.spares], gap, -math.log(all_good)) if all_good else None
