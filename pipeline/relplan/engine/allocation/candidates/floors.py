"""What no number of spares can remove: the common cause, missed takeovers, and crews that cannot keep up."""

import math
from dataclasses import replace

from relplan.engine import block
from relplan.engine.allocation.candidates.family import Family
from relplan.engine.basis import LimitError, Missing
from relplan.engine.block import rules
from relplan.engine.block.counting import at_most_failed, product_form
from relplan.engine.distributions import Distribution
from relplan.engine.measure_keys import AVAILABILITY, RELIABILITY
from relplan.engine.spec import BlockSpec, Unit

_MOST_WAITING = 1000


def least_hazard(family: Family, measure: str, mission_time: float | None) -> float:
    """Proved: with one spare or more, in any mix, minus the logarithm of the measure is at least this."""
    spec = family.spec
    specs = [replace(spec, units=((kind.unit, spec.needed + 1),), copies=1) for kind in family.kinds]
    if any(it.joint_setting for it in specs):
        return 0.0
    try:
        if measure == AVAILABILITY:
            parts = [
                (_common_downtime(it), _own_downtime(rules.own_copy(it), len(specs) == 1)) for it in specs
            ]
        elif measure == RELIABILITY or not spec.time_reserve:
            parts = [
                (_common_risk(it, mission_time), _missed_takeover(rules.own_copy(it), mission_time))
                for it in specs
            ]
        else:
            parts = [(_common_outage(it, mission_time), 0.0) for it in specs]
    except LimitError:
        return 0.0
    return spec.copies * sum(map(min, zip(*parts, strict=True)))


def _downtime(spec: BlockSpec) -> float:
    state = block.steady_state(spec)
    return 0.0 if isinstance(state, Missing) else state.best.availability.hazard


def _risk(unit: Unit, count: int, reserve: float, mission_time: float | None) -> float:
    """Of so many units that are all needed."""
    estimate = block.mission_reliability(
        BlockSpec(((unit, count),), count, time_reserve=reserve), mission_time
    )
    return 0.0 if isinstance(estimate, Missing) else estimate.probability.hazard


def _common_downtime(spec: BlockSpec) -> float:
    return sum(map(_downtime, rules.common_cause_elements(spec))) if spec.common_cause else 0.0


def _common_risk(spec: BlockSpec, mission_time: float | None) -> float:
    ((unit, _),) = spec.units
    memoryless = replace(unit, life=unit.life and Distribution("exponential", unit.life.mean))
    return spec.common_cause and spec.common_cause * _risk(memoryless, 1, spec.time_reserve, mission_time)


def _common_outage(spec: BlockSpec, mission_time: float | None) -> float:
    found = (block.reliability_with_repair(it, mission_time) for it in rules.common_cause_elements(spec))
    return sum(it.best.probability.hazard for it in found if not isinstance(it, Missing))


def _missed_takeover(spec: BlockSpec, mission_time: float | None) -> float:
    """Every failure at work may be missed. Of units that age, only the first is sure to come so soon."""
    ((unit, _),), missed = spec.units, rules.takeover_chance(spec).complement
    if not missed:
        return 0.0
    hazard = _risk(unit, spec.needed, spec.time_reserve, mission_time)
    if missed == 1 or rules.all_exponential(rules.lives(spec)):
        return missed * hazard
    return -math.log1p(missed * math.expm1(-hazard))


def _own_downtime(spec: BlockSpec, is_unmixed: bool) -> float:
    ((unit, _),), hazards = spec.units, [0.0]
    if not (unit.life and unit.repair and 0 < unit.life.mean < math.inf and unit.repair.mean):
        return 0.0
    if spec.crews and not spec.time_reserve:
        # Units at work cannot fail faster than the crews repair them.
        hazards.append(math.log(spec.needed * unit.repair.mean / (spec.crews * unit.life.mean)))
        is_hot = spec.load_factor == 1 and not spec.stops_when_down
        if is_unmixed and rules.is_markov(spec) and not spec.revertive and (spec.coverage == 1 or is_hot):
            hazards.append(_with_crews_never_idle(spec, spec.crews * unit.life.mean / unit.repair.mean))
    if spec.coverage == 0 and spec.replacement_time and unit.life.is_exponential and not spec.revertive:
        # From a shelf that is never empty, a replacement is all that a failure costs.
        replaced = Unit(unit.life, Distribution("exponential", spec.replacement_time))
        hazards.append(
            _downtime(replace(spec, units=((replaced, spec.needed),), coverage=1.0, replacement_time=None))
        )
    return max(hazards)


def _with_crews_never_idle(spec: BlockSpec, repairs_a_life: float) -> float:
    """With spares without end, the good units are a birth-death chain of their own."""
    fewest = spec.needed - 1 if spec.stops_when_down else 0
    ratios = [repairs_a_life / good for good in range(fewest + 1, spec.needed + 1)]
    ratios += [
        repairs_a_life / (spec.needed + spec.load_factor * waiting) for waiting in range(1, _MOST_WAITING)
    ]
    shares = product_form(ratios)
    if shares[-1] > 1e-20:
        return 0.0
    return at_most_failed(shares, spec.needed - fewest - 1).flipped().hazard
