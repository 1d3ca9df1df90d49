"""Floors of what a design leaves unmet of a demand, from independent blocks that deliver no less."""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, cached_property

import numpy as np

from relplan.engine.allocation.dependent.block_floors import never_waiting
from relplan.engine.allocation.dependent.variables import Candidate, Columns, Variables
from relplan.engine.allocation.problem import Ints
from relplan.engine.basis import ROUGH, LimitError, Missing
from relplan.engine.capacity.blocks import has_steps, setting_without_meaning, stepped_delivery
from relplan.engine.capacity.joining import MAX_WORK, Joiner
from relplan.engine.capacity.levels import (
    MAX_STEPS,
    UNLIMITED,
    Amounts,
    Delivery,
    Levels,
    below,
    common_step,
    in_units,
    levels_of,
)
from relplan.engine.capacity.plan import CountedTwiceError, Plan
from relplan.engine.capacity.shortfall import Demand
from relplan.engine.capacity.system import delivered, solve
from relplan.engine.measure_keys import DEMAND_MET, OF_DEMAND, PRODUCTION
from relplan.engine.probability import Floats
from relplan.engine.spec import BlockSpec
from relplan.engine.structure import AtLeast, Folded, Reserved, blocks_in

_STEPS_A_JOIN, _MOST_AMOUNTS, _MOST_CHANCE = 1200, 500, 0.1
_WORK_SHARE = 1000
"""A floor gets one part in so many of the work of a figure. Past it, capacities are rounded up."""


class DemandFloors:
    """`capacities` is by block, candidate and kind of unit, and `hazards` by block and value.

    A group with a time reserve delivers any amount, and a stand-in the most that any candidate can.
    """

    def __init__(
        self,
        folded: Folded,
        demand: Demand,
        capacities: Sequence[Sequence[Sequence[Fraction]]],
        variables: Variables,
        hazards: Sequence[Floats],
        single_points: Collection[int] = (),
    ) -> None:
        self._parts, self._demand, self._variables = folded.elements, demand, variables
        self._single_points = set(single_points)
        stated = {it for block in capacities for kinds in block for it in kinds if it}
        self._step = common_step(stated) if stated else Fraction(1)
        self._levels = [
            self._of_block(own, capacities[block], hazards[block].tolist())
            for block, (_, own) in enumerate(variables.blocks)
        ]
        """By block and value, and last for a block that has no value yet."""
        limited = {at for at, it in enumerate(self._parts) if isinstance(it, int) and any(capacities[it])}
        self._plan: Plan | None = None
        with suppress(CountedTwiceError):  # Measuring a design refuses that.
            self._plan = Plan(folded.structure, limited)
        self.steps = _STEPS_A_JOIN * (self._plan.steps + 2 if self._plan else 1)
        """For one design."""
        self.steps_a_call = 0
        self._lost = cache(self._solved)

    def of(self, designs: Ints, undecided: Collection[int] = ()) -> Columns:
        rows = [
            np.full(designs.shape[1], -1) if variable in undecided else designs[variable]
            for variable, _ in self._variables.blocks
        ]
        found = np.array([self._lost(it) for it in map(tuple, np.array(rows).T.tolist())]).reshape(-1, 2)
        return {PRODUCTION: found[:, 0], DEMAND_MET: found[:, 1]}

    def in_series(self, key: str) -> list[Floats]:
        """By block and value: terms whose sum the measure's failure probability is no less than.

        The system delivers no more than a block in series lets pass. At each amount, the hazards of passing
        no more add over those blocks, and 1 - exp(-H) lies above its chord.
        """
        own = {block: self._let_pass(block) for block in self._single_points}
        amounts = np.unique(np.concatenate([[0], *(it.amounts for block in own.values() for it in block)]))
        amounts = amounts[:: len(amounts) // _MOST_AMOUNTS + 1]
        worth = self._worth(key, amounts)
        hazards = {}
        for block, candidates in own.items():
            short = np.array([_chance_below(it, amounts[:-1] + 1) for it in candidates])
            hazards[block] = -np.log1p(-np.minimum(short, _MOST_CHANCE))
        most = np.maximum(sum(it.max(axis=0) for it in hazards.values()), 1e-300)
        weights = np.diff(worth) * np.expm1(-most) / most
        return [
            (hazards[block] * weights).sum(axis=1) if block in hazards else np.zeros(len(it) - 1)
            for block, it in enumerate(self._levels)
        ]

    def _let_pass(self, block: int) -> list[Levels]:
        """By value. Under `at_least`, others add to what it delivers, and it only stops all when it stops."""
        own = self._levels[block][:-1]
        if block not in self._added_to:
            return own
        return [levels_of(np.where(it.amounts > 0, UNLIMITED, 0), it.chances) for it in own]

    @cached_property
    def _added_to(self) -> set[int | Reserved]:
        sums = (it for it in (self._plan.groups if self._plan else ()) if isinstance(it, AtLeast))
        return {self._parts[element] for it in sums for element in blocks_in(it)}

    def _worth(self, key: str, amounts: Amounts) -> Floats:
        """The measure's failure probability if the system delivered each."""
        real, demand = in_units(amounts.tolist(), self._step), self._demand
        return demand.unmet(real) / demand.mean if key == PRODUCTION else demand.exceeds(real)

    def _of_block(
        self, candidates: Sequence[Candidate], capacities: Sequence[Sequence[Fraction]], hazards: list[float]
    ) -> list[Levels]:
        found = [
            _no_less(it.spec, tuple(int(amount / self._step) for amount in kinds), hazard)
            for it, kinds, hazard in zip(candidates, capacities, hazards, strict=False)
        ]
        if len(hazards) > len(candidates):
            largest = max((amount for kinds in capacities for amount in kinds), default=0) / self._step
            tops = [int(largest) * it.spec.needed for it in candidates]
            found.append(levels_of([min(max(*tops, *(it.amounts[-1] for it in found)), UNLIMITED)], [1.0]))
        return [*found, _best_of(found)]

    def _solved(self, values: tuple[int, ...]) -> tuple[float, float]:
        if (plan := self._plan) is None:
            return 0.0, 0.0
        levels = [
            self._levels[it][values[it]] if isinstance(it, int) else levels_of([UNLIMITED], [1.0])
            for it in self._parts
        ]
        tops = [int(it.amounts[-1]) for it in levels]
        deliveries = dict(enumerate(map(Delivery, levels, tops)))
        joiner = Joiner("best", plan.shared, plan.steps, MAX_WORK // _WORK_SHARE)
        amounts, chances = solve(plan, deliveries, delivered(plan, dict(enumerate(tops))), joiner).levels
        unmet, short = (math.fsum((chances * self._worth(key, amounts)).tolist()) for key in OF_DEMAND)
        return unmet, short


def _no_less(spec: BlockSpec, capacities: tuple[int, ...], hazard: float) -> Levels:
    top = max(capacities) * spec.needed if capacities else UNLIMITED
    if top > MAX_STEPS and capacities:
        return levels_of([UNLIMITED], [1.0])
    if not capacities or not has_steps(spec, capacities):
        return levels_of([0, top], [-math.expm1(-hazard), math.exp(-hazard)])
    plain: BlockSpec | None = spec
    if spec.joint_setting:
        # Of unlike units, the coupling does not say which are at work.
        plain = never_waiting(spec, None) if len(set(capacities)) == 1 else None
    if plain and not setting_without_meaning(spec):
        with suppress(LimitError):
            if not isinstance(found := stepped_delivery(plain, capacities, ROUGH), Missing):
                return found.best.levels
    return levels_of([top], [1.0])


def _best_of(candidates: Sequence[Levels]) -> Levels:
    """It falls below no amount more often than any of them does."""
    amounts = np.unique(np.concatenate([it.amounts for it in candidates]))
    under = np.min([_chance_below(it, amounts) for it in candidates], axis=0)
    return Levels(amounts, np.maximum(np.diff(under, append=1.0), 0.0))


def _chance_below(levels: Levels, amounts: Amounts) -> Floats:
    found: Floats = np.append(below(levels.chances), 1.0)[np.searchsorted(levels.amounts, amounts)]
    return found
