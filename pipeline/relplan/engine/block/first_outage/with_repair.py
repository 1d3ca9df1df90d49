"""From new and with repair: the time until a block first goes down."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from relplan.engine.basis import NUMERICAL, USUAL, Effort, LimitError, Missing, combined
from relplan.engine.block import rules
from relplan.engine.block.curves import curves_in_series, estimates_in_series
from relplan.engine.block.first_outage.absorbing_chain import (
    BirthDeathTimeToOutage,
    ChainTimeToOutage,
    TimeToOutage,
    up_states,
)
from relplan.engine.block.first_outage.bridging import MAX_BRIDGED_STATES, BridgedChain, BridgedUnit
from relplan.engine.block.integration import mean_of
from relplan.engine.block.markov.mixed_states import rules_of
from relplan.engine.block.stationary import cold_standby
from relplan.engine.block.stationary.embedded_chain import EmbeddedChain
from relplan.engine.block.without_repair import survival
from relplan.engine.estimates import Duration, Estimate, SurvivalCurve, failure_chance, solved_or_simulated
from relplan.engine.rare_event.on_demand import simulated_first_outage, simulated_survival
from relplan.engine.spec import BlockSpec, Element

STARTS_DOWN = Missing("A state model starts in its first state, and needs that to be up.")


def reliability_with_repair(
    spec: BlockSpec, mission_time: float | None, effort: Effort = USUAL
) -> Estimate | Missing:
    """The chance of no outage during the mission."""
    if lacking := lacking_for_first_outage(spec):
        return lacking
    if mission_time is None:
        return rules.NO_MISSION_TIME
    if repair_is_idle(spec) or mission_time <= spec.time_reserve:
        return survival.mission_reliability(spec, mission_time, effort)
    parts = [survival_of(part, _time_to_outage(part), mission_time, effort) for part in _parts(spec)]
    whole = estimates_in_series(parts, spec.copies)
    return replace(whole, basis=combined(whole.basis, rules.common_cause_basis(spec))) if parts[1:] else whole


def first_outage_curve(spec: BlockSpec, effort: Effort = USUAL) -> SurvivalCurve | Missing:
    """Reliability with repair against time, for integration.

    Within the first few repair times its chance of failure is right only beside its later values;
    `reliability_with_repair` keeps every digit there too.
    """
    if lacking := lacking_for_first_outage(spec):
        return lacking
    if repair_is_idle(spec):
        return survival.survival_curve(spec, effort)
    parts = [curve_of(part, _time_to_outage(part), effort) for part in _parts(spec)]
    whole = curves_in_series(parts, [spec.copies] * len(parts))
    basis = combined(whole.basis, rules.common_cause_basis(spec))
    return whole if basis is whole.basis else replace(whole, basis=basis)


def mean_time_to_first_failure(spec: BlockSpec, effort: Effort = USUAL) -> Duration | Missing:
    if lacking := lacking_for_first_outage(spec):
        return lacking
    if repair_is_idle(spec):
        return survival.mean_time_to_failure(spec, effort)
    own, *common = _parts(spec)
    time_to_outage = _time_to_outage(own)
    if spec.copies == 1 and isinstance(time_to_outage, BirthDeathTimeToOutage | ChainTimeToOutage):
        return Duration(
            time_to_outage.mean(sum(rules.common_cause_rates(spec))), rules.common_cause_basis(spec)
        )
    if spec.copies == 1 and not common:
        return (
            Duration(time_to_outage.mean())
            if time_to_outage
            else _mean_by_cycles(own) or simulated_first_outage(own, effort).mean
        )
    curve = first_outage_curve(spec, effort)
    return curve if isinstance(curve, Missing) else mean_of(curve)


def survival_of(
    element: Element, time_to_outage: TimeToOutage | None, time: float, effort: Effort
) -> Estimate:
    solved = time_to_outage.survives(time) if time_to_outage else None
    return solved_or_simulated(
        solved, lambda: simulated_survival(element, time, effort), failure_chance, effort
    )


def curve_of(element: Element, time_to_outage: TimeToOutage | None, effort: Effort) -> SurvivalCurve:
    solved = time_to_outage.curve() if time_to_outage else None

    def halfway(curve: SurvivalCurve) -> float:
        return curve.at(min(time_to_outage.mean() / 2, 1e300) if time_to_outage else 0.0).complement

    return solved_or_simulated(solved, lambda: simulated_first_outage(element, effort).curve, halfway, effort)


def lacking_for_first_outage(spec: BlockSpec) -> Missing | None:
    if spec.states:
        return None if spec.states.up[0] else STARTS_DOWN
    rules.check_size(spec)
    if lacking := rules.lacking_for_repair(spec):
        return lacking
    if spec.spares > 0 and 0 in [repair.mean for repair in spec.repairs]:
        return Missing("With spares it needs repair times above zero.")
    return None


def _parts(spec: BlockSpec) -> list[BlockSpec]:
    """Those of one copy, which are independent and in series."""
    own = rules.own_copy(spec)
    return [own, *rules.common_cause_elements(spec)] if spec.common_cause else [own]


def repair_is_idle(spec: BlockSpec) -> bool:
    """Whether the first failure at work takes the block down, or none comes. Hot fixed lives end together."""
    if rules.never_fails(spec):
        return True
    return spec.time_reserve == 0 and (
        spec.spares == 0
        or rules.takeover_chance(spec).value == 0
        or spec.common_cause == 1
        or (spec.load_factor == len(spec.units) == 1 and rules.lives(spec)[0].family == "fixed")
    )


def _time_to_outage(spec: BlockSpec) -> TimeToOutage | None:
    """None if only a simulation can give it. Each measure asks in turn, for one block after another."""
    is_small = rules.is_counted(spec) and spec.spares < 8 and not spec.time_reserve
    return _kept_for_all(spec) if is_small else _kept_for_some(spec)


def _solved(spec: BlockSpec) -> TimeToOutage | None:
    life, repair = rules.lives(spec)[0], rules.repairs(spec)[0]
    if rules.never_fails(spec) or all(not law.mean for law in rules.repairs(spec)):
        return BirthDeathTimeToOutage([0.0], [0.0], [0.0], [])
    if spec.size == 1 and life.is_exponential:
        if not spec.time_reserve:
            return BirthDeathTimeToOutage([0.0], [0.0], [life.rate], [(life.rate, 1.0)])
        return BridgedUnit(life.rate, repair, spec.time_reserve)
    with suppress(LimitError):
        if rules.is_markov(spec) and not spec.time_reserve:
            return up_states(spec)
        if rules.is_markov(spec):
            block = rules_of(spec, breaks=rules.switchover_counts(spec))
            block.most_states = MAX_BRIDGED_STATES
            states, chain = block.chain(spec.needed, spec.needed)
            return BridgedChain(chain, block.census(states).vacant > 0, spec.time_reserve)
    return None


_kept_for_all = lru_cache(maxsize=50_000)(_solved)
_kept_for_some = lru_cache(maxsize=256)(_solved)


def _mean_by_cycles(spec: BlockSpec) -> Duration | None:
    """Where one repair is under way at a time, and all else starts afresh with it."""
    if not rules.is_counted(spec) or spec.time_reserve or rules.takeover_chance(spec).complement:
        return None
    (life,), (repair,) = rules.lives(spec), rules.repairs(spec)
    if cold_standby.is_ageing_cold_standby(spec) and spec.spares == 1:
        return Duration(cold_standby.mean_time_to_first_outage(life, repair), NUMERICAL)
    with suppress(LimitError):
        if life.is_exponential and 1 in (spec.crews, spec.spares):
            rates = rules.failure_rates(spec, spec.spares + 1)
            return Duration(EmbeddedChain(rates, repair, watched=len(rates)).mean_time_to_top(), NUMERICAL)
    return None
