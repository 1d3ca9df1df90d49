"""From new and with repair: the time until a block first goes down."""

import math
from dataclasses import replace

import numpy as np

from relplan.engine.basis import Basis, LimitError, Missing, combined
from relplan.engine.block import rules, unrepaired
from relplan.engine.block.cold_line import is_cold_line
from relplan.engine.block.counting import in_series, repeated
from relplan.engine.block.curves import exponential_curve, whole_block
from relplan.engine.block.integration import mean_life
from relplan.engine.block.passage import up_states
from relplan.engine.block.renewals import failure_intensities
from relplan.engine.block.results import (
    NUMERICAL,
    Duration,
    Estimate,
    SteadyState,
    SurvivalCurve,
    approximate,
)
from relplan.engine.block.spec import BlockSpec
from relplan.engine.block.steady import steady_state
from relplan.engine.distributions import Distribution
from relplan.engine.probability import Probability

AGEING_PARTS, LARGE_CHAIN_PARTS = 16, 4
MANY_SPARES = 100
RAREST = 1e-100

FROM_MEAN_UP_TIME = Basis(
    "approximate",
    "With a time reserve, the first outage is taken to come at the long-run rate, 1 / mean up time.",
)
AGEING = approximate(
    "At each moment of the mission, units are taken to fail at their mean rate for that age."
)
LONG_RUN_RISK = approximate("Every failure is taken to bring the long-run risk of an outage.")


def reliability_with_repair(spec: BlockSpec, mission_time: float | None) -> Estimate | Missing:
    """The chance of no outage during the mission. With a time reserve it is exp(-t / mean up time)."""
    if lacking := _lacking(spec):
        return lacking
    if mission_time is None:
        return rules.NO_MISSION_TIME
    if spec.time_reserve > 0:
        curve = _from_mean_up_time(spec)
        if isinstance(curve, Missing):
            return curve
        return Estimate(Probability.from_hazard((curve.rate or 0.0) * mission_time), curve.basis)
    if _repair_is_idle(spec) or mission_time == 0:
        return unrepaired.mission_reliability(spec, mission_time)
    try:
        own = _own_survival(rules.without_common_cause(spec), mission_time)
    except LimitError as error:
        return Missing(str(error))
    one = own.probability
    if rules.has_common_cause(spec):
        one = in_series(one, Probability.from_hazard(sum(rules.common_cause_rates(spec)) * mission_time))
    return Estimate(repeated(one, spec.copies), combined(own.basis, rules.common_cause_basis(spec)))


def first_passage_curve(spec: BlockSpec) -> SurvivalCurve | Missing:
    """Reliability with repair against time, for integration.

    Within the first few repair times its chance of failure is right only beside its later values;
    `reliability_with_repair` keeps every digit there too.
    """
    if lacking := _lacking(spec):
        return lacking
    if spec.time_reserve > 0:
        return _from_mean_up_time(spec)
    if _repair_is_idle(spec):
        return unrepaired.survival_curve(spec)
    try:
        own = rules.without_common_cause(spec)
        if _is_covered_cold_line(own):
            return whole_block(exponential_curve(1 / _cold_line_mean(own), LONG_RUN_RISK), spec)
        return whole_block(up_states(spec).curve(), spec)
    except LimitError as error:
        return Missing(str(error))


def mean_time_to_first_failure(spec: BlockSpec) -> Duration | Missing:
    """The mean of that time. With a time reserve it is the mean up time."""
    if lacking := _lacking(spec):
        return lacking
    if spec.time_reserve > 0:
        return _mean_of_curve(spec)
    if _repair_is_idle(spec):
        return unrepaired.mean_time_to_failure(spec)
    mean = _mean_with_repair(spec)
    if isinstance(mean, Duration) and not rules.all_exponential(rules.lives(spec)):
        never_repaired = unrepaired.mean_time_to_failure(spec)
        if isinstance(never_repaired, Duration) and never_repaired.hours > mean.hours:
            return replace(mean, hours=never_repaired.hours)  # Repair can only help.
    return mean


def _mean_with_repair(spec: BlockSpec) -> Duration | Missing:
    if _is_covered_cold_line(spec):
        if spec.spares == spec.copies == 1 and not rules.has_common_cause(spec):
            return Duration(_cold_line_mean(spec), NUMERICAL)
    elif spec.copies == 1:
        try:
            passage = up_states(spec)
            hours = passage.mean(sum(rules.common_cause_rates(spec)))
        except LimitError as error:
            return Missing(str(error))
        if passage.mean_is_exact and not rules.has_common_cause(spec):
            return Duration(hours, NUMERICAL)
        return Duration(hours, combined(passage.basis, rules.common_cause_basis(spec)))
    return _mean_of_curve(spec)


def _mean_of_curve(spec: BlockSpec) -> Duration | Missing:
    curve = first_passage_curve(spec)
    if isinstance(curve, Missing):
        return curve
    if curve.rate is not None:
        return Duration(curve.scale, curve.basis)
    return Duration(mean_life(lambda times: curve(times)[0], [curve]), combined(curve.basis, NUMERICAL))


def _lacking(spec: BlockSpec) -> Missing | None:
    rules.check_size(spec)
    if lacking := rules.lacking_for_repair(spec):
        return lacking
    if spec.spares > 0 and any(repair.mean == 0 for repair in rules.repairs(spec)):
        return Missing("With spares it needs repair times above zero.")
    return None


def _repair_is_idle(spec: BlockSpec) -> bool:
    """Whether the first failure at work takes the block down, or none comes. Hot fixed lives end together."""
    return (
        spec.spares == 0
        or rules.takeover_chance(spec).value == 0
        or spec.common_cause == 1
        or (spec.load_factor == len(spec.units) == 1 and rules.lives(spec)[0].family == "fixed")
        or all(life.mean == math.inf for life in rules.lives(spec))
    )


def _own_survival(spec: BlockSpec, time: float) -> Estimate:
    """One copy, without common cause."""
    if rules.all_exponential(rules.lives(spec)):
        passage = up_states(spec)
        return Estimate(passage.survives(time), passage.basis)
    if _is_covered_cold_line(spec):
        (life,) = rules.lives(spec)
        steps, intensities = failure_intensities(life, time)
        hazard = float(steps @ intensities) * life.mean / _cold_line_up_time(spec)
        basis = LONG_RUN_RISK
    else:
        hazard, basis = _ageing_hazard(spec, time)
    # Repair can only help.
    never_repaired = unrepaired.mission_reliability(replace(spec, copies=1), time)
    if isinstance(never_repaired, Estimate):
        hazard = min(hazard, never_repaired.probability.hazard)
    return Estimate(Probability.from_hazard(hazard), basis)


def _ageing_hazard(spec: BlockSpec, time: float) -> tuple[float, Basis]:
    """Adds up the chain's hazard over the parts of the mission, at each part's own failure rates."""
    histories = [failure_intensities(life, time) for life in rules.lives(spec)]
    parts = AGEING_PARTS if len(spec.units) == 1 and spec.spares <= MANY_SPARES else LARGE_CHAIN_PARTS
    edges = np.linspace(0, time, parts + 1)
    rates = [
        np.diff(np.interp(edges, np.cumsum([0, *steps]), np.cumsum([0, *(steps * intensities)]))) / edges[1]
        for steps, intensities in histories
    ]
    hazard = 0.0
    for part in zip(*rates, strict=True):
        units = tuple(
            (replace(unit, life=Distribution("exponential", 1 / max(float(rate), RAREST))), count)
            for (unit, count), rate in zip(spec.units, part, strict=True)
        )
        passage = up_states(replace(spec, units=units))
        hazard += passage.survives(time).hazard / parts
    return hazard, combined(AGEING, passage.basis)


def _is_covered_cold_line(spec: BlockSpec) -> bool:
    return is_cold_line(spec) and not rules.switchover_counts(spec)


def _cold_line_up_time(spec: BlockSpec) -> float:
    steady = steady_state(replace(spec, copies=1))
    assert isinstance(steady, SteadyState)
    return steady.availability.value / steady.frequency if steady.frequency else math.inf


def _cold_line_mean(spec: BlockSpec) -> float:
    """A new block has its spares' lives in hand beyond the mean up time. Exact for a pair."""
    return _cold_line_up_time(spec) + spec.spares * rules.lives(spec)[0].mean


def _from_mean_up_time(spec: BlockSpec) -> SurvivalCurve | Missing:
    steady = steady_state(replace(spec, copies=1))
    if isinstance(steady, Missing):
        return steady
    up, frequency = steady.availability.value, steady.frequency or 0.0
    rate = spec.copies * frequency / up if up else math.inf
    return exponential_curve(rate, combined(FROM_MEAN_UP_TIME, steady.basis))
