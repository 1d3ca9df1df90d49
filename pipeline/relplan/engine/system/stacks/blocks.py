"""Blocks of one form: one kind of unit, and the same settings and laws but for the mean times."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import fields, replace
from functools import cache, cached_property
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np

from relplan.engine import block
from relplan.engine.basis import NO_EFFORT, Basis, LimitError, Missing, NeedsEffortError
from relplan.engine.block import rules
from relplan.engine.block.counting import split_from_smaller_side
from relplan.engine.block.first_outage.absorbing_chain import BirthDeathTimeToOutage, up_states
from relplan.engine.block.first_outage.with_repair import repair_is_idle
from relplan.engine.block.markov.many_chains import stationary_shares
from relplan.engine.block.markov.mixed_states import rules_of
from relplan.engine.block.stationary.stationary_chain import FIRST_DEPTH
from relplan.engine.distributions import Distribution
from relplan.engine.estimates import Bounded, Duration, Estimate, Split, Stackable, SteadyState, SurvivalCurve
from relplan.engine.probability import Floats, Probability
from relplan.engine.spec import BlockSpec, Element, Unit
from relplan.engine.system.stacks.chains import ChainStack, estimates_of
from relplan.engine.uncertainty import closed_forms
from relplan.engine.uncertainty.drawn import Drawn
from relplan.engine.uncertainty.drawn_block import DrawnBlock, DrawnLife, DrawnMode, DrawnUnit

T = TypeVar("T")
Figures = Sequence[T | Missing | None]
"""By row."""

FEWEST_OF_A_FORM = 16
MOST_SPARES, MOST_UNITS = 8, 200
"""With more, in all copies, the formulas for arrays may lose a small chance or the last digits."""
_MOST_STATES = 24
_LEAST_MEAN, _MOST_MEAN, _MOST_RATIO = 1e-6, 1e18, 1e15
_SETTINGS = attrgetter(*(it.name for it in fields(BlockSpec) if it.compare and it.name != "units"))
_EXPONENTIAL = Distribution("exponential", 1.0)

_Numbers = tuple[float, float, float]
"""A unit's mean life, its mean repair time and the hazard of its fixed reliability; 1 for any it lacks."""


class BlockStack:
    """`first` is one of the blocks. Solved alone, it shows each figure's basis, or what it lacks."""

    def __init__(self, first: BlockSpec, numbers: Iterable[_Numbers], mission_time: float | None) -> None:
        self._first, self._mission_time = first, mission_time
        self.lives, self.repairs, self._hazards = np.array(list(numbers)).T
        ((self._unit, size),) = first.units
        life, repair = self._unit.life or _EXPONENTIAL, self._unit.repair
        self.pattern = replace(
            first, units=((Unit(life.with_mean(1.0), repair and repair.with_mean(1.0)), size),)
        )
        """The block with mean times of 1."""

    @cached_property
    def steady_states(self) -> Figures[SteadyState]:
        return self._like_the_first(self._steady_states, block.steady_state)

    @cached_property
    def reliabilities(self) -> Figures[Estimate]:
        return self._like_the_first(self._reliabilities, block.mission_reliability, self._mission_time)

    @cached_property
    def survival_curves(self) -> Figures[SurvivalCurve]:
        return self._like_the_first(self._survival_curves, block.survival_curve)

    @cached_property
    def mttfs(self) -> Figures[Duration]:
        return self._like_the_first(self._mttfs, block.mean_time_to_failure)

    @cached_property
    def chances_with_repair(self) -> Figures[Estimate]:
        def solve(basis: Basis) -> Figures[Estimate] | None:
            if repair_is_idle(self._first):
                return self.reliabilities
            time = self._mission_time
            return self._chains.chances(time, basis) if time and self._chains else None

        return self._like_the_first(solve, block.reliability_with_repair, self._mission_time)

    @cached_property
    def first_outage_curves(self) -> Figures[SurvivalCurve]:
        def solve(basis: Basis) -> Figures[SurvivalCurve] | None:
            if repair_is_idle(self._first):
                return self.survival_curves
            return self._chains.curves(basis) if self._chains else None

        return self._like_the_first(solve, block.first_outage_curve)

    @cached_property
    def means_with_repair(self) -> Figures[Duration]:
        def solve(basis: Basis) -> Figures[Duration] | None:
            if repair_is_idle(self._first):
                return self.mttfs
            return _durations(self._chains.means, basis) if self._first.copies == 1 and self._chains else None

        return self._like_the_first(solve, block.mean_time_to_first_failure)

    def _like_the_first(
        self, solve: Callable[[Basis], Figures[T] | None], alone: Callable[..., Any], *arguments: object
    ) -> Figures[T]:
        found = _if_quick(alone, self._first, *arguments)
        if found is None or isinstance(found, Missing):
            return [found] * len(self.lives)
        return solve(found.basis) or [None] * len(self.lives)

    def _steady_states(self, basis: Basis) -> list[SteadyState] | None:
        """Each block stands for one draw of the form's inputs."""
        spec, life = self._first, self._first.lives[0]
        mode = DrawnMode(DrawnLife(life.family, self.lives, life.shape), self.repairs)
        settings = spec.load_factor, spec.switchover, spec.time_reserve, spec.common_cause
        drawn = DrawnBlock(spec, [DrawnUnit([mode], None, None)], *settings, None, len(self.lives))
        found: Any = closed_forms.steady_state(drawn)
        if found is None and (one := self._with_missed_takeovers()):
            found = closed_forms.whole_block(drawn, one, one.works)
        if found is None:
            return None
        columns = *split_from_smaller_side(found.works, found.fails), found.frequency, *found.repair_rates
        return [
            SteadyState(Probability(works, fails), frequency, (repairs,), basis)
            for works, fails, frequency, repairs in zip(*(it.tolist() for it in columns), strict=True)
        ]

    def _with_missed_takeovers(self) -> Drawn | None:
        """The steady state of one copy without its common cause, by its whole chain."""
        own = rules.own_copy(self.pattern)
        is_whole = own.needed <= FIRST_DEPTH and (own.needed + 1) * (own.spares + 1) <= _MOST_STATES
        if not (is_whole and rules.is_counted(own) and rules.is_markov(own)) or rules.never_fails(own):
            return None
        block_rules = rules_of(own)
        states, chain = block_rules.chain(own.needed, own.needed)
        census, pattern = block_rules.census(states), chain.matrix()
        # One more failed unit is a failure, one fewer a repair, and as many a replacement.
        change = np.append(census.failed, 0) - census.failed
        rates = np.column_stack([1 / self.lives, 1 / self.repairs, np.ones_like(self.lives)])
        moves = np.tensordot(rates, np.array([pattern * (change == it) for it in (1, -1, 0)]), 1)
        shares, down = stationary_shares(moves), census.vacant > 0
        endings = moves[:, down][:, :, :-1][:, :, ~down].sum(axis=2)
        return Drawn(
            *split_from_smaller_side(shares[:, ~down].sum(axis=1), shares[:, down].sum(axis=1)),
            (shares[:, down] * endings).sum(axis=1),
            (shares @ census.repairing[:, 0] / self.repairs,),
        )

    @cached_property
    def _curve(self) -> SurvivalCurve | None:
        """Without repair, a block's mean life only stretches its time: R(t) = R_1(t / mean)."""
        curve = _if_quick(block.survival_curve, self.pattern)
        return curve if isinstance(curve, SurvivalCurve) and curve.basis.method == "exact" else None

    def _reliabilities(self, basis: Basis) -> list[Estimate] | None:
        times = self._hazards if self._unit.reliability else (self._mission_time or 0.0) / self.lives
        return estimates_of(*self._curve(times), basis) if self._curve else None

    def _survival_curves(self, basis: Basis) -> list[SurvivalCurve] | None:
        if (curve := self._curve) is None:
            return None

        def stretched(times: Floats, means: Floats) -> Split:
            return curve(times / means)

        return [
            SurvivalCurve(
                Stackable(stretched, (mean,)),
                curve.scale * mean,
                curve.horizon * mean,
                basis,
                rate=curve.rate and curve.rate / mean,
            )
            for mean in self.lives.tolist()
        ]

    def _mttfs(self, basis: Basis) -> list[Duration] | None:
        mean = _if_quick(block.mean_time_to_failure, self.pattern)
        return _durations(mean.hours * self.lives, basis) if isinstance(mean, Duration) else None

    @cached_property
    def _chains(self) -> ChainStack | None:
        """In the chain of the up states, failures move up or leak, and repairs move down."""
        if not rules.is_markov(self.pattern):
            return None
        one = up_states(rules.own_copy(self.pattern))
        if not isinstance(one, BirthDeathTimeToOutage):
            return None
        moves = one.chain().matrix()
        moves[:, -1] += sum(rules.common_cause_rates(self.pattern))
        rates = 1 / np.column_stack([self.lives, self.repairs])
        return ChainStack(rates, [np.triu(moves), np.tril(moves)], self._mission_time, self.pattern.copies)


class BlockStacks:
    """A system's blocks, sorted by form. Blocks that are alike share a row."""

    def __init__(self, specs: Iterable[BlockSpec], mission_time: float | None) -> None:
        self._specs = {id(spec): spec for spec in specs}
        forms: dict[Hashable, dict[_Numbers, list[int]]] = defaultdict(dict)
        for key, spec in self._specs.items():
            if found := _form_and_numbers(spec):
                forms[found[0]].setdefault(found[1], []).append(key)
        self.places: dict[int, tuple[BlockStack, int]] = {}
        """The stack and the row, by the identity of a block."""
        for rows in forms.values():
            first = self._specs[next(iter(rows.values()))[0]]
            if len(rows) >= FEWEST_OF_A_FORM and _can_be_stacked(first):
                stack = BlockStack(first, rows, mission_time)
                self.places |= {key: (stack, row) for row, keys in enumerate(rows.values()) for key in keys}

    def figures(self, read: Callable[[BlockStack], Figures[T]], elements: Iterable[Element]) -> Figures[T]:
        of_stack = cache(read)
        return [place and of_stack(place[0])[place[1]] for place in map(self.places.get, map(id, elements))]


def _form_and_numbers(spec: BlockSpec) -> tuple[Hashable, _Numbers] | None:
    """None for mixed units, and for numbers so extreme that other rules or limits may apply."""
    (unit, size), *others = spec.units
    life, repair, reliability = unit.life, unit.repair, unit.reliability
    if others or unit.modes or unit.shelf or unit.availability:
        return None
    lasts, takes = life.mean if life else 1.0, repair.mean if repair else 1.0
    hazard = reliability.hazard if reliability else 1.0
    is_usual = _LEAST_MEAN < takes < _MOST_MEAN and _LEAST_MEAN < lasts < _MOST_MEAN and 0 < hazard < math.inf
    if not (is_usual and 1 / _MOST_RATIO < lasts / takes < _MOST_RATIO):
        return None
    laws = life and (life.family, life.shape), repair and (repair.family, repair.shape), reliability is None
    return (_SETTINGS(spec), size, laws), (lasts, takes, hazard)


def _can_be_stacked(spec: BlockSpec) -> bool:
    """Whether it is small, and no time but the units' means bears on it."""
    is_small = spec.spares <= MOST_SPARES and spec.size * spec.copies <= MOST_UNITS
    has_other_times = spec.time_reserve or rules.switchover_counts(spec) or rules.has_fixed_life(spec)
    return is_small and not (has_other_times or spec.joint_setting or spec.states)


def _if_quick(solve: Callable[..., Bounded | Missing], spec: BlockSpec, *arguments: object) -> Any:
    """None for a figure that has bounds, takes a simulation or is past a limit."""
    try:
        found = solve(spec, *arguments, NO_EFFORT)
    except (LimitError, NeedsEffortError):
        return None
    return None if isinstance(found, Bounded) and found.ends else found


def _durations(hours: Floats, basis: Basis) -> list[Duration]:
    return [Duration(it, basis) for it in hours.tolist()]
