"""A block that is never repaired: it fails when its spares run out or a takeover is missed."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from relplan.engine.basis import EXACT, Basis, LimitError, Missing, combined
from relplan.engine.block import depletion, rules
from relplan.engine.block.ageing import ageing_curve
from relplan.engine.block.counting import hazard_of, in_series, repeated
from relplan.engine.block.curves import chain_curve, exponential_curve, whole_block
from relplan.engine.block.integration import mean_life
from relplan.engine.block.mixed_states import MixedRules
from relplan.engine.block.results import NUMERICAL, Duration, Estimate, Split, SurvivalCurve
from relplan.engine.block.spec import BlockSpec, Unit
from relplan.engine.distributions import LAST_HAZARD, Distribution
from relplan.engine.probability import Floats, Probability

ANY_ORDER = Basis("approximate", "Every good unit is taken as equally likely to be in a working position.")
NO_RELIABILITY = Missing("It needs a reliability, failure rate, MTBF or life distribution for every unit.")


def mission_reliability(spec: BlockSpec, mission_time: float | None) -> Estimate | Missing:
    """The chance of lasting the mission. A fixed reliability r stands for the hazard -ln r."""
    rules.check_size(spec)
    for unit, _ in spec.units:
        if unit.reliability is None and unit.life is None:
            return NO_RELIABILITY
        if unit.reliability is None and mission_time is None:
            return rules.NO_MISSION_TIME
    time = 1.0 if mission_time is None else mission_time
    own = _own_units(spec)
    if own.spares == 0 or (own.load_factor == 1 and not _order_matters(own)):
        one = Estimate(depletion.hot_survival(own, [_lasts(unit, time) for unit, _ in own.units]))
    elif (hazard := _plain_hazard(own, time)) is not None:
        one = Estimate(depletion.standby_survival(own, hazard))
    else:
        curve = _own_curve(_on_unit_time(own, time), shortest=1.0)
        one = Estimate(curve.at(1.0), curve.basis)
    if rules.has_common_cause(spec):
        common = Probability.from_hazard(sum(rules.common_cause_rates(_on_unit_time(spec, time))))
        one = Estimate(
            in_series(one.probability, common), combined(one.basis, rules.common_cause_basis(spec))
        )
    return one if spec.copies == 1 else Estimate(repeated(one.probability, spec.copies), one.basis)


def survival_curve(spec: BlockSpec) -> SurvivalCurve | Missing:
    """Reliability against time."""
    rules.check_size(spec)
    if any(unit.life is None for unit, _ in spec.units):
        return rules.NO_LIFE
    return whole_block(_own_curve(_own_units(spec)), spec)


def mean_time_to_failure(spec: BlockSpec) -> Duration | Missing:
    """The integral of the survival curve, in closed form where there is one."""
    rules.check_size(spec)
    if any(unit.life is None for unit, _ in spec.units):
        return rules.NO_LIFE
    hours = _closed_form_mean(spec) if len(spec.units) == 1 else None
    return _integrated_mean(spec) if hours is None else Duration(hours)


def _closed_form_mean(spec: BlockSpec) -> float | None:
    (life,), in_line = rules.lives(spec), spec.needed * spec.copies
    if life.mean in (0, math.inf):
        return life.mean
    if spec.spares == 0:
        if life.is_exponential:
            return life.mean / in_line
        if life.family == "weibull":
            return life.mean * math.pow(in_line, -1 / life.shape)
        return life.mean if in_line == 1 or life.family == "fixed" else None
    if spec.copies > 1:
        return None
    if life.is_exponential:
        # The mean stay with j failed, times the chance of getting there before the common cause strikes.
        hours, spared, common = 0.0, 1.0, sum(rules.common_cause_rates(spec))
        rates = rules.failure_rates(rules.without_common_cause(spec), spec.spares + 1)
        for rate, weathered in zip(rates, depletion.weathered(spec), strict=True):
            hours += spared * weathered.value / (rate + common)
            spared *= rate / (rate + common)
        return hours
    if spec.needed == 1 and spec.load_factor == 0 and not rules.has_common_cause(spec):
        return life.mean * math.fsum(weathered.value for weathered in depletion.weathered(spec))
    return None


@lru_cache(maxsize=4096)
def _integrated_mean(spec: BlockSpec) -> Duration:
    curve = whole_block(_own_curve(_own_units(spec)), spec)
    if curve.rate is not None:
        return Duration(curve.scale, curve.basis)
    return Duration(mean_life(lambda times: curve(times)[0], [curve]), combined(curve.basis, NUMERICAL))


def _own_units(spec: BlockSpec) -> BlockSpec:
    """The block without its common cause, and without spares that can never take over in time."""
    own = rules.without_common_cause(spec)
    if spec.spares == 0 or rules.takeover_chance(spec).value > 0:
        return own
    at_work = rules.first_listed(spec.needed, [count for _, count in own.units])
    units = tuple((unit, count) for (unit, _), count in zip(own.units, at_work, strict=True) if count)
    return replace(own, units=units)


def _lasts(unit: Unit, time: float) -> Probability:
    if unit.reliability is not None:
        return unit.reliability
    assert unit.life is not None
    return unit.life.outlasts(time)


def _plain_hazard(spec: BlockSpec, time: float) -> float | None:
    """A working unit's hazard over the mission, if `standby_survival` applies."""
    (unit, _), *others = spec.units
    if others or not (unit.reliability is not None or rules.all_exponential(rules.lives(spec))):
        return None
    hazard = _lasts(unit, time).hazard
    return hazard if hazard * spec.size < LAST_HAZARD else None


def _on_unit_time(spec: BlockSpec, mission_time: float) -> BlockSpec:
    """The block with its lives measured in missions, which gives a fixed reliability a life too."""

    def in_missions(unit: Unit) -> Unit:
        if unit.reliability is not None:
            hazard = unit.reliability.hazard
            return Unit(Distribution("exponential", 1 / hazard if hazard else math.inf))
        assert unit.life is not None
        return Unit(unit.life.with_mean(unit.life.mean / mission_time if mission_time else math.inf))

    return replace(spec, units=tuple((in_missions(unit), count) for unit, count in spec.units))


def _order_matters(spec: BlockSpec) -> bool:
    """Whether it matters which of the mixed units hold the working positions."""
    return len(spec.units) > 1 and spec.spares > 0 and rules.takeover_chance(spec).complement > 0


def _own_curve(spec: BlockSpec, shortest: float = math.inf) -> SurvivalCurve:
    """One copy, without common cause."""
    lives = rules.lives(spec)
    exponential = rules.all_exponential(lives)
    if exponential and (spec.spares == 0 or all(life.mean == math.inf for life in lives)):
        return exponential_curve(
            sum(life.rate * count for life, (_, count) in zip(lives, spec.units, strict=True))
        )
    if exponential and _order_matters(spec) and spec.spares > 1 and all(life.mean for life in lives):
        unrepaired = replace(spec, units=tuple((Unit(unit.life), count) for unit, count in spec.units))
        with suppress(LimitError):  # A chain that is too large gives way to the approximation below.
            chain = MixedRules(unrepaired, rules.takeover_chance(spec)).chain_until_down()
            return chain_curve(chain, EXACT, shortest)
    if not exponential and spec.spares > 0 and spec.load_factor < 1:
        return ageing_curve(spec)

    def evaluate(times: Floats) -> Split:
        units = [life.split(times) for life in lives]
        if spec.size == 1:
            return units[0]
        if _order_matters(spec) and spec.spares == 1:
            return depletion.one_spare_split(spec, units)
        if depletion.sums_directly(spec):
            return depletion.hot_split(spec, units)
        # A cold store outlasts the point where one unit's survival underflows.
        hazards = times * lives[0].rate if exponential and lives[0].mean else hazard_of(units[0])
        return depletion.standby_split(spec, np.asarray(hazards))

    mortal = [life for life in lives if life.mean < math.inf]
    return SurvivalCurve(
        evaluate,
        min((life.mean for life in mortal if life.mean), default=0.0) / spec.needed,
        max(life.horizon for life in mortal) * (1 if spec.load_factor == 1 else spec.spares + 1),
        ANY_ORDER if _order_matters(spec) and spec.spares > 1 else EXACT,
        tuple(life.mean for life in mortal if life.family == "fixed"),
    )
