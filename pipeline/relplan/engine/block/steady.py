"""Availability, failure frequency and repair work of a block in the long run."""

import math
from dataclasses import replace
from functools import lru_cache

from relplan.engine.basis import Basis, Missing, combined
from relplan.engine.block import reserve, rules
from relplan.engine.block.birth_death import by_count
from relplan.engine.block.counting import at_most_failed, failed_counts, in_series, repeated, settled
from relplan.engine.block.long_run import OUT_OF_STEP, by_chain, life_basis
from relplan.engine.block.manual_takeover import with_any_repair
from relplan.engine.block.results import LongRun, SteadyState, approximate
from relplan.engine.block.spec import BlockSpec, Unit
from relplan.engine.distributions import Distribution
from relplan.engine.probability import Probability

SWITCHOVER = Basis("approximate", "Switchover breaks are added to the other outages, right to first order.")
POOLED_REPAIR = approximate("The shape of the repair times is taken to act as it does on identical units.")
NEVER_RESTORED = Missing(
    "With coverage below 1 it needs a replacement_time: without one a missed takeover is never put right."
)


def steady_state(spec: BlockSpec) -> SteadyState | Missing:
    """The block's long-run figures, with its switchover, common cause and copies.

    Independent parts in series have the product of their availabilities, and the frequency of each
    counts while the others are up.
    """
    rules.check_size(spec)
    if any(unit.availability is not None for unit, _ in spec.units):
        return _with_stated_availability(spec)
    if lacking := lacking_for_steady_state(spec):
        return lacking
    one = _one_copy(rules.without_common_cause(spec))
    if rules.switchover_counts(spec) and spec.coverage > 0:
        one = _with_switchover(one, spec.switchover - spec.time_reserve)
    if rules.has_common_cause(spec):
        one = _with_common_cause(one, spec)
    if _stays_in_step(spec):
        one = replace(one, basis=combined(one.basis, OUT_OF_STEP))
    if spec.copies == 1:
        return SteadyState(one.availability, one.frequency, one.repair_rates, one.basis)
    return SteadyState(
        repeated(one.availability, spec.copies),
        spec.copies * one.frequency * repeated(one.availability, spec.copies - 1).value,
        tuple(spec.copies * rate for rate in one.repair_rates),
        one.basis,
    )


def _stays_in_step(spec: BlockSpec) -> bool:
    """Units of fixed life fail together for good, unless their repairs drift apart."""
    if any(life.family != "fixed" for life in rules.lives(spec)):
        return False
    fixed_repair = all(repair.family == "fixed" for repair in rules.repairs(spec))
    return (fixed_repair and spec.size * spec.copies > 1) or (spec.stops_when_down and spec.size > 1)


def lacking_for_steady_state(spec: BlockSpec) -> Missing | None:
    """Why the block has no chain to solve, if that is so."""
    if lacking := rules.lacking_for_repair(spec):
        return lacking
    if spec.coverage < 1 and not spec.replacement_time:
        return NEVER_RESTORED
    means = [repair.mean for repair in rules.repairs(spec)]
    if math.inf in means:
        return rules.NO_REPAIR
    if 0 in means and (spec.coverage < 1 or (len(means) > 1 and _coupling(spec))):
        return Missing("With these settings it needs repair times above zero.")
    return None


@lru_cache(maxsize=8)  # The figures with repair ask for it again.
def _one_copy(spec: BlockSpec) -> LongRun:
    if all(life.mean == math.inf for life in rules.lives(spec)):
        return LongRun(Probability(1.0, 0.0), 0.0, (0.0,) * len(spec.units))
    if len(spec.units) == 1 and spec.coverage == 1:
        return by_count(spec)
    if len(spec.units) == 1 and not rules.all_exponential(rules.repairs(spec)):
        return with_any_repair(spec)
    if not _coupling(spec):
        return _independent(spec)
    modelled = by_chain(spec)
    if rules.all_exponential(rules.repairs(spec)) or (spec.coverage == 1 and rules.has_ample_crews(spec)):
        return modelled
    return _with_pooled_repair(modelled, spec)


def _with_pooled_repair(modelled: LongRun, spec: BlockSpec) -> LongRun:
    """Scales the figures of mixed units by what the slowest repair's shape does to identical ones."""
    rate = sum(life.rate * count for life, (_, count) in zip(rules.lives(spec), spec.units, strict=True))
    life, repair = (
        Distribution("exponential", spec.size / rate),
        max(rules.repairs(spec), key=lambda law: law.mean),
    )
    shaped, plain = (
        _one_copy(replace(spec, units=((Unit(life, law), spec.size),)))
        for law in (repair, Distribution("exponential", repair.mean))
    )
    if not (plain.frequency and 0 < plain.availability.complement < 0.5):
        return modelled
    down = modelled.availability.complement * (shaped.availability.complement / plain.availability.complement)
    if down > 0.5:
        return modelled
    return replace(
        modelled,
        availability=settled(1 - down, down),
        frequency=modelled.frequency * (shaped.frequency / plain.frequency),
        basis=combined(life_basis(spec), POOLED_REPAIR),
    )


def _coupling(spec: BlockSpec) -> str | None:
    """The setting, if any, that makes it not enough to know each unit's own availability."""
    settings = {
        "standby": not rules.is_hot(spec),
        "crews": spec.crews is not None and spec.crews < spec.size,
        "coverage or replacement_time": spec.coverage < 1,
        "time_reserve": spec.time_reserve > 0,
        "switchover": rules.switchover_counts(spec),
        "stops_when_down": spec.stops_when_down and spec.needed > 1,
    }
    return next((name for name, applies in settings.items() if applies), None)


def _alone(unit: Unit) -> tuple[Probability, float]:
    """A unit's availability MTBF / (MTBF + MTTR) and its failures an hour, whatever its laws."""
    if unit.life is None or unit.repair is None or unit.life.mean == math.inf:
        return unit.availability or Probability(1.0, 0.0), 0.0
    cycle = unit.life.mean + unit.repair.mean
    return Probability(unit.life.mean / cycle, unit.repair.mean / cycle), 1 / cycle


def _independent(spec: BlockSpec) -> LongRun:
    """Hot units with a crew each. A failure is an outage when exactly m of the others are down."""
    alone = [_alone(unit) for unit, _ in spec.units]
    groups = [(up, count) for (up, _), (_, count) in zip(alone, spec.units, strict=True)]
    failures = tuple(rate * count for (_, rate), (_, count) in zip(alone, spec.units, strict=True))
    frequency = 0.0
    for kind, rate in enumerate(failures):
        others = [(up, count - (index == kind)) for index, (up, count) in enumerate(groups)]
        frequency += rate * failed_counts(others)[spec.spares] if rate else 0.0
    return LongRun(at_most_failed(failed_counts(groups), spec.spares), frequency, failures)


def _with_stated_availability(spec: BlockSpec) -> SteadyState | Missing:
    if setting := _coupling(spec) or ("common_cause" if rules.has_common_cause(spec) else None):
        return Missing(f"With {setting} it needs a failure rate and a repair time, not a fixed availability.")
    rated = tuple(group for group in spec.units if group[0].availability is None)
    if lacking := rules.lacking_for_repair(replace(spec, units=rated)):
        return lacking
    one = _independent(spec)
    repair_rates = tuple(spec.copies * rate for rate in one.repair_rates)
    return SteadyState(repeated(one.availability, spec.copies), None, repair_rates)


def _with_switchover(one: LongRun, counted_length: float) -> LongRun:
    """Each automatic takeover from an up state is one more outage."""
    up, down = one.availability
    breaks = min(one.takeover_rate * counted_length, up)
    return replace(
        one,
        availability=settled(up - breaks, down + breaks),
        frequency=one.frequency + one.takeover_rate,
        basis=combined(one.basis, SWITCHOVER),
    )


def _with_common_cause(one: LongRun, spec: BlockSpec) -> LongRun:
    """In series with an element of rate beta lambda that has the units' repair time and the reserve.

    Mixed units have such an element for each kind.
    """
    availability, frequency, repair_rates = one.availability, one.frequency, []
    for own, rate, repair in zip(
        one.repair_rates, rules.common_cause_rates(spec), rules.repairs(spec), strict=True
    ):
        up = 1 / (1 + rate * repair.mean)
        strikes = up * rate
        counted = reserve.Counted(
            strikes * float(repair.tail_integral(spec.time_reserve)),
            strikes * repair.outlasts(spec.time_reserve).value,
        )
        plain = Probability(up, strikes * repair.mean)
        common = reserve.availability_after(plain, strikes, counted, spec.time_reserve)
        frequency = frequency * common.value + counted.frequency * availability.value
        availability = in_series(availability, common)
        repair_rates.append(own + strikes)
    basis = combined(one.basis, rules.common_cause_basis(spec))
    return LongRun(availability, frequency, tuple(repair_rates), basis=basis)
