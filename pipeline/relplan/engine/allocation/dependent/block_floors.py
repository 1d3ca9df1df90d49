"""What a candidate keeps to, whatever the other blocks, the crews and the stock.

More crews, more stock or fewer failures elsewhere need not help a block, so nothing here takes that they do.
docs/methods/optimize.md has the arguments.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from operator import mul
from typing import NamedTuple

from relplan.engine.allocation.candidates.figures import upkeep
from relplan.engine.allocation.dependent.variables import Candidate
from relplan.engine.basis import ROUGH, LimitError, Missing
from relplan.engine.block.stationary.availability import lacking_for_steady_state
from relplan.engine.distributions import Distribution
from relplan.engine.estimates import SteadyState
from relplan.engine.joint.model import JointModel
from relplan.engine.pools import is_hot, modes_of
from relplan.engine.spec import BlockSpec, Team, Unit
from relplan.engine.system import elements

ROUNDING = 1e-9
"""Two methods may differ by this share."""


class Alone(NamedTuple):
    state: SteadyState
    peak: float
    """No less than its unavailability at any time outside planned work."""

    @property
    def least(self) -> float:
        down = self.state.best.availability.complement
        return down if self.state.basis.method == "exact" else down * (1 - ROUNDING)


@lru_cache(maxsize=20_000)
def alone(spec: BlockSpec) -> Alone | Missing | None:
    """The block as the whole system. None where only a simulation of the whole could tell."""
    try:
        if not spec.shared_setting:
            state = elements.steady_state(spec, ROUGH)
            return state if isinstance(state, Missing) else Alone(state, state.worst.availability.complement)
        if missing := lacking_for_steady_state(spec):
            return missing
        found = JointModel((spec,), 0, None).solved(ROUGH)
    except LimitError:
        return None
    peak = found.system.worst.availability.complement
    if spec.proof_test:
        peak = 1.0 if isinstance(found.peak, Missing) else found.peak.enclosure.high
    return Alone(found.members[0], peak)


def lacking(spec: BlockSpec) -> Missing | None:
    """Why the block has no availability, if that is so."""
    found = lacking_for_steady_state(spec) if spec.shares_logistics else alone(spec)
    return found if isinstance(found, Missing) else None


def least_alone(spec: BlockSpec | None) -> float:
    found = spec and alone(spec)
    return found.least if isinstance(found, Alone) else 0.0


def never_waiting(spec: BlockSpec, crews: int | None) -> BlockSpec | None:
    """A plain block with no more units down, on any history: it has the crews to itself, and needs no part.

    Each of its repairs is as quick as the quickest. None if the laws allow no such coupling.
    """
    modes = modes_of(spec)
    is_counted = len(spec.units) == 1
    if (
        spec.overhaul
        or spec.time_reserve
        or spec.coverage < 1
        or not all(it.life.is_exponential and it.repair and it.repair.is_exponential for it in modes)
        or not (is_hot(spec) or (is_counted and not any(it.hidden for it in modes)))
        or (spec.stops_when_down and (not is_counted or any(it.hidden for it in modes)))
        or (spec.common_cause and not is_counted)
        or not all(unit.life and unit.repair for unit, _ in spec.units)
    ):
        return None

    def plain(unit: Unit) -> Unit:
        return Unit(unit.life, min((it.repair for it in unit.all_modes if it.repair), key=lambda it: it.mean))

    return BlockSpec(
        tuple((plain(unit), count) for unit, count in spec.units),
        spec.needed,
        spec.load_factor,
        crews if is_counted and not any(it.transient for it in modes) else None,
        common_cause=spec.common_cause,
        stops_when_down=spec.stops_when_down,
        copies=spec.copies,
    )


def outage_odds(spec: BlockSpec) -> float:
    """Of a block without spares: the least hours of outage that it starts in an hour of service."""
    modes = [(count, mode) for unit, count in spec.units for mode in unit.all_modes]
    if (
        spec.spares
        or spec.time_reserve
        or spec.overhaul
        or not all(it.life.is_exponential for _, it in modes)
    ):
        return 0.0
    response = spec.team.response_time.mean if spec.team else 0.0
    odds = spec.copies * sum(
        count * it.life.rate * (it.repair.mean + response * (not it.transient))
        for count, it in modes
        if it.repair
    )
    return odds * (1 - ROUNDING) if odds < math.inf else 0.0


def least_with_own_team(spec: BlockSpec, team: Team) -> float:
    """For a team in product form: each copy has all the crews to itself."""
    down = least_alone(replace(spec, team=team, copies=1, maintenance=None, switchover=0.0))
    return -math.expm1(spec.copies * math.log1p(-down)) * (1 - ROUNDING) if down < 1 else down


def least_upkeep(candidate: Candidate, waits: Mapping[str, float], units: int) -> float:
    """What repairs and overhauls add to TOTAL_COST.

    `waits` bounds the mean wait for each team's crews, and `units` the units that share anything.
    """
    spec, prices = candidate
    if not any(prices):
        return 0.0
    if spec.shares_logistics:
        return math.fsum(map(mul, prices, _least_repair_rates(spec, waits, units)))
    return upkeep(prices, found.state.best) if isinstance(found := alone(spec), Alone) else 0.0


def _least_repair_rates(spec: BlockSpec, waits: Mapping[str, float], units: int) -> list[float]:
    """By Little's law, n units that age at the rate r and are away for D fail at the rate nr / (1 + rD)."""
    modes = modes_of(spec)
    if (
        spec.overhaul
        or spec.stops_when_down
        or spec.coverage < 1
        or not (is_hot(spec) or (len(spec.units) == 1 and not any(it.hidden for it in modes)))
        or not all(it.life.is_exponential and it.repair for it in modes)
    ):
        return []
    share = (spec.needed + spec.load_factor * spec.spares) / spec.size
    share *= 1 - spec.common_cause if spec.spares else 1.0
    away = spec.proof_test.interval if spec.proof_test else 0.0
    if spec.team:
        away += spec.team.response_time.mean + waits[spec.team.name]
    elif spec.crews:
        away += longest_wait([spec], spec.size, spec.crews)
    rates = []
    for unit, count in spec.units:
        for_part = sum(_last_of(units, it.lead_time) for it in (unit.shelf.line if unit.shelf else ()))
        hours = away + for_part + max((it.repair.mean for it in unit.all_modes if it.repair), default=0.0)
        every = share * sum(it.life.rate for it in unit.all_modes)
        repaired = share * sum(it.life.rate for it in unit.all_modes if not it.transient)
        rates.append(spec.copies * count * repaired / (1 + every * hours) if every else 0.0)
    return rates


def longest_wait(served: Collection[BlockSpec], units: int, crews: int) -> float:
    """For a crew, in the mean: that with every other unit ahead."""
    repairs = [it.repair for spec in served for it in modes_of(spec) if it.repair and not it.transient]
    if not all(map(_never_slows, repairs)):
        return math.inf
    return max(units - 1, 0) * max((it.mean for it in repairs), default=0.0) / crews


def _last_of(orders: int, lead_time: Distribution) -> float:
    """At least the mean time until so many orders that are under way have all come."""
    if lead_time.is_exponential:
        return lead_time.mean * (1 + math.log(orders))
    return lead_time.mean if lead_time.squared_variation == 0 else math.inf


def _never_slows(law: Distribution) -> bool:
    """Whether what is left of it never has a mean above its own."""
    return law.is_exponential or law.squared_variation == 0
