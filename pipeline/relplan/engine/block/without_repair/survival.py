"""A block that is never repaired: it fails when its spares run out or a takeover is missed.

A time reserve delays that failure: R(t) = R_0(t - t_d).
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from relplan.engine.basis import EXACT, USUAL, Effort, LimitError, Missing
from relplan.engine.block import rules
from relplan.engine.block.curves import chain_curve, curves_in_series, estimates_in_series, exponential_curve
from relplan.engine.block.integration import mean_of
from relplan.engine.block.markov.mixed_states import MixedRules
from relplan.engine.block.without_repair import depletion
from relplan.engine.distributions import LAST_HAZARD, Distribution
from relplan.engine.estimates import Duration, Estimate, Split, Stackable, SurvivalCurve, with_bounds
from relplan.engine.probability import BOUND_TOLERANCE, Floats, Probability, hazard_of
from relplan.engine.rare_event.on_demand import simulated_first_outage, simulated_survival
from relplan.engine.spec import BlockSpec, Unit

_INSTANT = 1e-30
"""Stands for the life of a unit that is certain to fail."""
NO_RELIABILITY = Missing("It needs a reliability, failure rate, MTBF or life distribution for every unit.")


def mission_reliability(
    spec: BlockSpec, mission_time: float | None, effort: Effort = USUAL
) -> Estimate | Missing:
    """The chance of lasting the mission. A fixed reliability r stands for the hazard -ln r."""
    rules.check_size(spec)
    for unit, _ in spec.units:
        if unit.reliability is None and unit.life is None:
            return NO_RELIABILITY
        if unit.reliability is None and mission_time is None:
            return rules.NO_MISSION_TIME
    time = 1.0 if mission_time is None else mission_time
    if mission_time is not None and spec.time_reserve:
        time -= spec.time_reserve
        if time <= 0:
            return Estimate(Probability(1.0, 0.0))
        spec = replace(
            spec, units=tuple((_for_part(unit, time / mission_time), count) for unit, count in spec.units)
        )
    if rules.has_fixed_life(spec):
        time *= 1 - BOUND_TOLERANCE  # A life that ends as the mission does has lasted it.
    own = _own_units(spec)
    if own.spares == 0 or (own.load_factor == 1 and not _order_matters(own)):
        parts = [Estimate(depletion.hot_survival(own, [_lasts(unit, time) for unit, _ in own.units]))]
    elif (hazard := _plain_hazard(own, time)) is not None:
        parts = [Estimate(depletion.standby_survival(own, hazard))]
    elif curve := _solved_curve(in_missions := _on_unit_time(own, time), shortest=1.0):
        parts = [curve.estimate(1.0)]
    else:
        parts = [simulated_survival(_never_repaired(in_missions), 1.0, effort)]
    if rules.has_common_cause(spec):
        common = Probability.from_hazard(sum(rules.common_cause_rates(_on_unit_time(spec, time))))
        parts.append(Estimate(common, rules.common_cause_basis(spec)))
    return estimates_in_series(parts, spec.copies)


def survival_curve(spec: BlockSpec, effort: Effort = USUAL) -> SurvivalCurve | Missing:
    """Reliability against time."""
    rules.check_size(spec)
    if len(spec.lives) < len(spec.units):
        return rules.NO_LIFE
    return _undelayed_curve(spec, effort).delayed(spec.time_reserve)


def mean_time_to_failure(spec: BlockSpec, effort: Effort = USUAL) -> Duration | Missing:
    """The integral of the survival curve, in closed form where there is one."""
    rules.check_size(spec)
    if len(spec.lives) < len(spec.units):
        return rules.NO_LIFE
    hours = _closed_form_mean(spec) if len(spec.units) == 1 else None
    if hours is not None:
        return Duration(hours + spec.time_reserve)
    mean = _integrated_mean(spec, effort)
    return with_bounds(lambda means: Duration(means[0].hours + spec.time_reserve, mean.basis), [mean])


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
        for rate, taken_over in zip(rates, depletion.no_missed_takeover(spec), strict=True):
            hours += spared * taken_over.value / (rate + common)
            spared *= rate / (rate + common)
        return hours
    if spec.needed == 1 and spec.load_factor == 0 and not rules.has_common_cause(spec):
        return life.mean * math.fsum(chance.value for chance in depletion.no_missed_takeover(spec))
    return None


@lru_cache(maxsize=4096)
def _integrated_mean(spec: BlockSpec, effort: Effort) -> Duration:
    curve = _undelayed_curve(spec, effort)
    if curve.ends and spec.copies == 1 and not rules.has_common_cause(spec):
        return simulated_first_outage(_never_repaired(_own_units(spec)), effort).mean
    return mean_of(curve)


def _undelayed_curve(spec: BlockSpec, effort: Effort) -> SurvivalCurve:
    own = _own_units(spec)
    curves = [_solved_curve(own) or simulated_first_outage(_never_repaired(own), effort).curve]
    if rules.has_common_cause(spec):
        curves.append(exponential_curve(sum(rules.common_cause_rates(spec)), rules.common_cause_basis(spec)))
    return curves_in_series(curves, [spec.copies] * len(curves))


def _never_repaired(spec: BlockSpec) -> BlockSpec:
    """One copy that goes down for good where this one fails."""
    lives = (life if life.mean else Distribution("exponential", _INSTANT) for life in rules.lives(spec))
    units = tuple((Unit(life), count) for life, (_, count) in zip(lives, spec.units, strict=True))
    return BlockSpec(units, spec.needed, spec.load_factor, coverage=rules.takeover_chance(spec).value)


def _for_part(unit: Unit, share: float) -> Unit:
    """With its fixed reliability for this share of the mission."""
    if unit.reliability is None:
        return unit
    return replace(unit, reliability=Probability.from_hazard(share * unit.reliability.hazard))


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
    return (
        len(spec.units) > 1
        and spec.spares > 0
        and (rules.takeover_chance(spec).complement > 0 or spec.load_factor < 1)
    )


def _solved_curve(spec: BlockSpec, shortest: float = math.inf) -> SurvivalCurve | None:
    """One copy, without common cause or delay; None if only a simulation can give it."""
    lives = rules.lives(spec)
    exponential = rules.all_exponential(lives)
    if exponential and (spec.spares == 0 or all(life.mean == math.inf for life in lives)):
        return exponential_curve(
            sum(life.rate * count for life, (_, count) in zip(lives, spec.units, strict=True))
        )
    if _order_matters(spec) and (spec.spares > 1 or spec.load_factor < 1):
        with suppress(LimitError):
            if exponential:
                block = MixedRules(_never_repaired(spec), rules.takeover_chance(spec))
                return chain_curve(block.chain_until_down(), EXACT, shortest)
        return None
    if not exponential and spec.spares > 0 and spec.load_factor < 1:
        from relplan.engine.block.without_repair.ageing import ageing_curve

        with suppress(LimitError):
            return ageing_curve(spec)
        return None

    life = lives[0]
    if len(lives) == 1 and life.family == "exponential" and life.mean and depletion.sums_directly(spec):
        form = spec.size, tuple(depletion.no_missed_takeover(spec))
        stackable = Stackable(depletion.hot_exponential_split, (life.mean,), form)
        return SurvivalCurve(stackable, life.mean / spec.needed, life.horizon)

    def evaluate(times: Floats) -> Split:
        units = [life.split(times) for life in lives]
        if spec.size == 1:
            return units[0]
        if _order_matters(spec) and spec.spares == 1:
            return depletion.one_spare_split(spec, units)
        if depletion.sums_directly(spec):
            return depletion.hot_split(spec, units)
        # A cold store outlasts the point where one unit's survival underflows.
        hazards = times * lives[0].rate if exponential and lives[0].mean else hazard_of(*units[0])
        return depletion.standby_split(spec, np.asarray(hazards))

    mortal = [life for life in lives if life.mean < math.inf]
    return SurvivalCurve(
        evaluate,
        min((life.mean for life in mortal if life.mean), default=0.0) / spec.needed,
        max(life.horizon for life in mortal) * (1 if spec.load_factor == 1 else spec.spares + 1),
        EXACT,
        tuple(life.mean for life in mortal if life.family == "fixed"),
    )
