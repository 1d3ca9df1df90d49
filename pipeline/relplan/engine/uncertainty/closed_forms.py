"""The blocks that have a closed form, for all draws at once. `engine/block/` has the same for one.

Each function gives None for a block that it cannot solve.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from relplan.engine.basis import ENCLOSED
from relplan.engine.block import rules
from relplan.engine.block.counting import add_counts, from_hazard, multiply_counts
from relplan.engine.block.stationary.availability import coupling
from relplan.engine.block.stationary.stationary_chain import only_mean_life_matters
from relplan.engine.distributions import Distribution
from relplan.engine.pools import has_breaks, is_hot, without_repair
from relplan.engine.probability import Floats, hazard_of
from relplan.engine.spec import BlockSpec, Unit
from relplan.engine.uncertainty.drawn import Drawn, Values
from relplan.engine.uncertainty.drawn_block import DrawnBlock, DrawnLife, DrawnUnit
from relplan.engine.uncertainty.system import in_series

_MOST_STATES, _MOST_SPARES = 300, 40
_COMPLEX_STEP = 1e-30


def steady_state(block: DrawnBlock) -> Drawn | None:
    spec = block.spec
    if spec.joint_setting:
        return _with_modes(block) if _has_independent_modes(spec) else None
    means = [law.mean for law in rules.lives(spec) + rules.repairs(spec)]
    if spec.coverage < 1 or spec.common_cause == 1 or not all(0 < mean < np.inf for mean in means):
        return None
    if not (coupling(spec) or np.any(block.has_breaks)) and spec.spares <= _MOST_SPARES:
        cases = [_independent(block)]
    elif _is_birth_death(block):
        cases = _by_count(block)
    else:
        return None
    if len(cases) == 1:
        return whole_block(block, cases[0], cases[0].works)
    found, worst, best = cases
    whole = whole_block(block, found, found.works)
    return whole.between(whole_block(block, worst, best.works), whole_block(block, best, worst.works))


def mission_reliability(block: DrawnBlock, mission_time: Values | None) -> Drawn | None:
    spec = without_repair(block.spec) if block.spec.joint_setting else block.spec
    if spec.joint_setting:
        return None
    is_plain = len(spec.units) == 1 and rules.all_exponential(rules.lives(spec))
    is_sure = not spec.spares or (spec.coverage == 1 and not np.any(block.has_breaks))
    if not is_sure or not (is_hot(spec) or is_plain) or (np.any(block.beta) and not is_plain):
        return None
    if spec.spares > _MOST_SPARES or any(life.family == "fixed" for life in rules.lives(spec)):
        return None
    whole = 1.0 if mission_time is None else mission_time
    time = whole if mission_time is None else np.maximum(mission_time - block.time_reserve, 0.0)
    hazards = []
    for unit in block.units:
        if unit.reliability is not None:
            hazards.append(np.minimum(hazard_of(*map(np.asarray, unit.reliability)), 1e3) * time / whole)
        elif unit.modes:
            hazards.append(np.minimum(hazard_of(*unit.life.split(time)), 1e300))
        else:
            return None
    own = [hazard * (1 - block.beta) for hazard in hazards]
    if is_hot(spec):
        works, fails = _at_most_failed(block, [from_hazard(hazard) for hazard in own])
    else:
        works, fails = _standby(spec, block.load_factor, own[0])
    return Drawn(*from_hazard(spec.copies * (hazard_of(works, fails) + block.beta * hazards[0])))


def _standby(spec: BlockSpec, load: Values, hazard: Floats) -> tuple[Any, Any]:
    """The count of failures is Poisson for cold spares, and negative binomial for warm ones."""
    from scipy import special

    if spec.load_factor == 0:
        arguments = spec.spares + 1, spec.needed * hazard
        return special.gammaincc(*arguments), special.gammainc(*arguments)
    kept, lost = from_hazard(load * hazard)
    size = spec.needed / load
    return special.betainc(size, spec.spares + 1, kept), special.betainc(spec.spares + 1, size, lost)


def _at_most_failed(block: DrawnBlock, units: Sequence[tuple[Any, Any]]) -> tuple[Any, Any]:
    """The chances that independent units keep the block up, and that they do not."""
    if block.spec.size == 1:
        return units[0]
    laws = []
    for (works, fails), (_, count) in zip(units, block.spec.units, strict=True):
        one = np.zeros((block.spec.spares + 2, block.draws), dtype=np.result_type(*(it for it, _ in units)))
        one[0], one[1] = works, fails
        laws.append(multiply_counts(one, count))
    counts = reduce(add_counts, laws)
    return counts[:-1].sum(axis=0), counts[-1]


def _independent(block: DrawnBlock) -> Drawn:
    """Hot units with a crew each."""

    def alone(unit: DrawnUnit) -> Drawn:
        if unit.availability:
            return Drawn(*unit.availability, None, (0.0,))
        life = unit.life.mean / (1 - block.beta)
        rate = 1 / (life + unit.repair)
        return Drawn(life * rate, unit.repair * rate, rate, (rate,))

    return _counted(block, list(map(alone, block.units)))


def _counted(block: DrawnBlock, units: Sequence[Drawn]) -> Drawn:
    """From one unit of each kind. The frequency is the slope along their own, by a complex step."""
    if block.spec.size == 1:
        return units[0]
    counts = [count for _, count in block.spec.units]
    repairs = tuple(it.repair_rates[0] * count for it, count in zip(units, counts, strict=True))
    steps = [1j * _COMPLEX_STEP * it.frequency for it in units if it.frequency is not None]
    if len(steps) < len(units):
        return Drawn(*_at_most_failed(block, [(it.works, it.fails) for it in units]), None, repairs)
    works, fails = _at_most_failed(
        block, [(it.works - step, it.fails + step) for it, step in zip(units, steps, strict=True)]
    )
    slope = np.where(fails.real < 0.5, fails.imag, -works.imag)
    return Drawn(works.real.copy(), fails.real.copy(), slope / _COMPLEX_STEP, repairs)


def _has_independent_modes(spec: BlockSpec) -> bool:
    """Whether each unit is a renewal process of its own, as in `engine/joint/laws/units.py`."""

    def renews(unit: Unit) -> bool:
        modes = unit.all_modes
        is_ageing = not all(it.life.is_exponential for it in modes)
        is_known = bool(modes) and all(it.repair and it.life.mean < np.inf for it in modes)
        return is_known and not (is_ageing and (len(modes) > 1 or (spec.overhaul and modes[0].transient)))

    return (
        is_hot(spec)
        and spec.coverage == 1
        and spec.common_cause < 1
        and rules.has_ample_crews(spec)
        and not (spec.shared_setting or spec.time_reserve or has_breaks(spec))
        and (spec.size == 1 or not spec.stops_when_down)
        and spec.spares <= _MOST_SPARES
        and all(renews(unit) for unit, _ in spec.units)
    )


def _with_modes(block: DrawnBlock) -> Drawn:
    """Each mode has its own common cause. One that is not transient is billed as a repair of every unit."""
    spec, counts = block.spec, [count for _, count in block.spec.units]
    units = [_renewals(block, unit) for unit in block.units]
    one = _counted(block, units)
    whole, strikes = one, 0.0
    for unit, count in zip(block.units, counts, strict=True):
        for mode in unit.modes if np.any(block.beta) else ():
            rate = block.beta * count / spec.size / mode.life.mean
            up = 1 / (1 + rate * mode.repair)
            whole = in_series(whole, Drawn(up, up * rate * mode.repair, up * rate))
            strikes += 0.0 if mode.transient else up * rate
    repairs = tuple(own + count * strikes for own, count in zip(one.repair_rates, counts, strict=True))
    overhauls = sum(
        count * it.overhaul_rate
        for it, count in zip(units, counts, strict=True)
        if it.overhaul_rate is not None
    )
    return replace(
        _in_copies(spec.copies, replace(whole, repair_rates=repairs), whole.works),
        overhaul_rate=spec.copies * overhauls if spec.overhaul else None,
    )


def _renewals(block: DrawnBlock, unit: DrawnUnit) -> Drawn:
    """One unit, from its stops for each hour at work. Only a repair or an overhaul makes it new."""
    lives = [it.life._replace(mean=it.life.mean / (1 - block.beta)) for it in unit.modes]
    rates = [1 / it.mean for it in lives]
    lasting = [rate for rate, it in zip(rates, unit.modes, strict=True) if not it.transient]
    planned: Values | None = None
    duration: Values = 0.0
    down: Values = 0.0
    if block.overhaul:
        age, duration = block.overhaul
        planned = 1 / age
        if lasting:
            life = lives[0] if len(lives) == 1 else DrawnLife("exponential", 1 / sum(lasting))
            (outlasts, fails), hours = life.split(age), life.mean_up_to(age)
            planned = outlasts / hours
            rates, lasting = ([fails / hours],) * 2 if len(lives) == 1 else (rates, lasting)
        down = planned * duration
    down = down + sum(rate * it.repair for rate, it in zip(rates, unit.modes, strict=True))
    works, stops = (
        1 / (1 + down),
        sum(rates) + (0.0 if planned is None else planned * np.greater(duration, 0)),
    )
    overhauls = None if planned is None else works * planned
    return Drawn(works, works * down, works * stops, (works * sum(lasting),), overhaul_rate=overhauls)


def _is_birth_death(block: DrawnBlock) -> bool:
    spec = block.spec
    return (
        len(spec.units) == 1
        and rules.most_failed(spec) <= _MOST_STATES
        and only_mean_life_matters(spec)
        and (rules.has_ample_crews(spec) or rules.all_exponential(rules.repairs(spec)))
        and (not spec.time_reserve or rules.ends_at_first_repair(spec))
        and (not np.any(block.has_breaks) or rules.all_exponential(rules.lives(spec)))
    )


def _by_count(block: DrawnBlock) -> list[Drawn]:
    """One copy without its common cause; then its worst and best case, if a switchover counts."""
    spec, (unit,) = block.spec, block.units
    spares, rate = spec.spares, (1 - block.beta) / unit.life.mean + np.zeros(block.draws)
    failed = np.arange(rules.most_failed(spec))[:, None]
    rates = rate * np.where(
        failed < spares, spec.needed + block.load_factor * (spares - failed), spec.size - failed
    )
    crews = spec.crews or spec.size
    logs = np.zeros((len(failed) + 1, block.draws))
    np.cumsum(np.log(rates * unit.repair / np.minimum(failed + 1, crews)), axis=0, out=logs[1:])
    counts = np.exp(logs - logs.max(axis=0))
    counts /= counts.sum(axis=0)
    works, fails = counts[: spares + 1].sum(axis=0), counts[spares + 1 :].sum(axis=0)
    frequency, repairs = counts[spares] * rates[spares], ((counts[:-1] * rates).sum(axis=0),)
    if spec.time_reserve:
        older, outlasts = _beyond_reserve(rules.repairs(spec)[0], unit.repair, block.time_reserve)
        others = older ** (min(crews, spares + 1) - 1)
        works, fails = works + fails * (1 - older * others), fails * older * others
        frequency = frequency * outlasts * others
    if not np.any(block.has_breaks):
        return [Drawn(works, fails, frequency, repairs)]
    takeovers = block.has_breaks * rates[spares] * counts[:spares].sum(axis=0)
    counted, merged = (
        block.switchover - block.time_reserve,
        np.minimum(spec.needed * rate * block.switchover, 1.0),
    )

    def with_breaks(breaks: Floats, length: Values) -> Drawn:
        added = np.minimum(breaks * length, works)
        return Drawn(works - added, fails + added, frequency + breaks, repairs, ENCLOSED)

    return [
        with_breaks(takeovers, counted),
        with_breaks(takeovers, counted + merged * block.time_reserve),
        with_breaks(takeovers * (1 - merged), counted),
    ]


def _beyond_reserve(repair: Distribution, mean: Values, reserve: Values) -> tuple[Floats, Floats]:
    """The share of repair time past the reserve, and the chance that a repair outlasts it."""
    law = repair.with_mean(1.0)
    return law.tail_integral(reserve / mean), law.survival(reserve / mean)


def whole_block(block: DrawnBlock, one: Drawn, while_up: Values) -> Drawn:
    """All copies, each in series with its common cause. `while_up` is as in the block's own solution."""
    spec = block.spec
    works, fails, frequency, repairs = one.works, one.fails, one.frequency, one.repair_rates
    for unit, (stated, count) in zip(block.units, spec.units, strict=True):
        if not np.any(block.beta) or stated.repair is None or frequency is None:
            continue
        rate = block.beta / unit.life.mean * count / spec.size
        strikes = rate / (1 + rate * unit.repair)
        older, outlasts = _beyond_reserve(stated.repair, unit.repair, block.time_reserve)
        up, down = strikes * (1 / rate + unit.repair * (1 - older)), strikes * unit.repair * older
        frequency = frequency * up + strikes * outlasts * while_up
        works, fails, while_up = works * up, fails + works * down, while_up * up
        repairs = tuple(own + units * strikes for own, (_, units) in zip(repairs, spec.units, strict=True))
    return _in_copies(spec.copies, Drawn(works, fails, frequency, repairs, one.basis), while_up)


def _in_copies(copies: int, one: Drawn, while_up: Values) -> Drawn:
    if copies == 1:
        return one
    frequency = None if one.frequency is None else copies * one.frequency * while_up ** (copies - 1)
    rates = tuple(copies * rate for rate in one.repair_rates)
    return Drawn(*from_hazard(copies * one.hazard), frequency, rates, one.basis)
