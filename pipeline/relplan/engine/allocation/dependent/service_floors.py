"""Floors of the services' mean and of their worst, from independent blocks that are no worse."""

import math
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from relplan.engine.allocation.dependent.block_floors import ROUNDING, outage_odds
from relplan.engine.allocation.dependent.variables import Columns, Variables
from relplan.engine.allocation.problem import HAZARD_CAP, Ints
from relplan.engine.basis import ROUGH, LimitError
from relplan.engine.estimates import SteadyState
from relplan.engine.measure_keys import MEAN_SERVICE, WORST_SERVICE
from relplan.engine.probability import Floats
from relplan.engine.spec import BlockSpec
from relplan.engine.structure import CompiledStructure, Reserved, Structure, blocks_in, fold, logic_of
from relplan.engine.structure.walk import renumbered
from relplan.engine.system.efforts import Efforts
from relplan.engine.system.model import SystemModel

_MOST_GROUP_DESIGNS, _MOST_GROUPS_SOLVED = 24, 300
_STEPS_A_SERVICE = 3000


class _Service(NamedTuple):
    """Each array has, for each of its elements, a row among the hazards."""

    logic: CompiledStructure
    plain: Ints
    floor: Ints


class Linear(NamedTuple):
    """Each service's failure probability near a design: `down` and, by row, `slopes` times a change."""

    down: Floats
    slopes: Floats
    at: Floats
    """The hazards there."""


class ServiceFloors:
    """A service that is too dense to compile has no failure as its floor.

    `hazards` has rows by value: one for each block, and then one for the outages that each starts. A service
    takes the second for its blocks in series that wait, and no failure for other such blocks, if that gives
    more. After them come a row that never fails, and the groups with a time reserve at their best.
    """

    def __init__(
        self,
        structures: Sequence[Structure],
        weights: Sequence[float],
        variables: Variables,
        hazards: Sequence[Floats],
    ) -> None:
        self._variables, self._blocks = variables, len(hazards)
        self.owners = [variable for variable, _ in variables.blocks] * 2
        """The variable of each row."""
        services, groups, shares = list[_Service](), dict[Reserved, int](), []
        for structure, weight in zip(structures, weights, strict=True):
            folded = fold(structure, blocks_in(structure))
            if isinstance(logic := logic_of(folded.structure, len(folded.elements)), CompiledStructure):
                rows = [
                    it if isinstance(it, int) else groups.setdefault(it, len(self.owners) + 1 + len(groups))
                    for it in folded.elements
                ]
                services.append(_Service(logic, *[np.array(rows, dtype=np.intp)] * 2))
                shares.append(weight)
        self.shares = np.array(shares) / math.fsum(weights)
        self.priorities = np.zeros(len(shares))
        """Shares, up to 1 in all, of a mean that stands for the worst service in `in_series`."""
        self._solved: dict[object, float] = {}
        self._fixed = np.array([0.0, *map(self._least_hazard, groups)])
        self._services, self.hazards = services, [*hazards, *(0 * it for it in hazards)]
        if any(it.spec.shares_logistics for _, own in variables.blocks for it in own):
            self._take_started_outages()
        self.steps = sum(len(it.plain) for it in services) // 3 + len(hazards)
        """For one design."""
        self.steps_a_call = _STEPS_A_SERVICE * len(services)

    def of(self, designs: Ints, undecided: Collection[int] = ()) -> Columns:
        return self._through(self.at(designs, undecided), [it.floor for it in self._services])

    def at(self, designs: Ints, undecided: Collection[int] = ()) -> Floats:
        halves = self.hazards[: self._blocks], self.hazards[self._blocks :]
        return np.vstack([self._variables.by_block(it, designs, undecided) for it in halves])

    def guessed(self, hazards: Floats) -> Columns:
        """From a row for each block."""
        return self._through(np.vstack([hazards, hazards]), [it.plain for it in self._services])

    def tangent(self, hazards: Floats) -> Linear:
        """At one design. A block's slope is the chance that it is up and critical."""
        every = np.append(hazards, self._fixed)
        works, fails = np.exp(-every), -np.expm1(-every)
        down, slopes = np.zeros(len(self._services)), np.zeros((len(self._services), len(every)))
        for service, (logic, _, rows) in enumerate(self._services):
            ranked = logic.importances(works[rows], fails[rows])
            down[service], slopes[service, rows] = ranked.system.complement, ranked.birnbaum * works[rows]
        return Linear(down, slopes[:, : len(hazards)], hazards)

    @cached_property
    def linear_floor(self) -> Linear:
        """It holds for every design.

        With every block at its best, one that is up and critical takes the service down by any hazard that it
        adds. The chord of 1 - exp(-H) makes that a sum.
        """
        down, slopes, least = self.tangent(np.array([it.min() for it in self.hazards]))
        spans = np.maximum(((slopes > 0) * [np.ptp(it) for it in self.hazards]).sum(axis=1), 1e-300)
        return Linear(down, slopes * (-np.expm1(-spans) / spans)[:, None], least)

    def in_series(self, key: str) -> list[Floats]:
        """By block and value: terms whose sum the measure's failure probability is no less than."""
        (down, slopes, least), shares = (
            self.linear_floor,
            self.shares if key == MEAN_SERVICE else self.priorities,
        )
        in_all = (shares[:, None] * slopes).sum(axis=0)
        terms = [slope * (own - at) for slope, own, at in zip(in_all, self.hazards, least, strict=True)]
        by_block = list(map(np.add, terms[: self._blocks], terms[self._blocks :]))
        return [by_block[0] + (shares * down).sum(), *by_block[1:]]

    def _through(self, hazards: Floats, rows: Sequence[Ints]) -> Columns:
        mean, worst = np.zeros((2, hazards.shape[1]))
        every = np.vstack([hazards, self._fixed[:, None].repeat(hazards.shape[1], axis=1)])
        works, fails = np.exp(-every), -np.expm1(-every)
        for service, own, share in zip(self._services, rows, self.shares.tolist(), strict=True):
            down = service.logic.evaluate(works[own], fails[own])[1]
            mean, worst = mean + share * down, np.maximum(worst, down)
        return {MEAN_SERVICE: mean, WORST_SERVICE: worst}

    def _take_started_outages(self) -> None:
        """With odds x in all, the hazard is ln(1 + x), which lies above its chord."""
        count, never = self._blocks, len(self.owners)
        odds, is_tied = (
            [np.zeros_like(it) for it in self.hazards[:count]],
            np.zeros(never + len(self._fixed), bool),
        )
        for block, (_, candidates) in enumerate(self._variables.blocks):
            odds[block][: len(candidates)] = [outage_odds(it.spec) for it in candidates]
            is_tied[block] = any(it.spec.shared_setting for it in candidates)
        started, most = [], 0.0
        for logic, rows, _ in self._services:
            is_single = np.isin(np.arange(len(rows)), logic.single_points_of_failure())
            started.append(np.where(is_tied[rows], np.where(is_single, rows + count, never), rows))
            most = max(most, math.fsum(odds[it].max() for it in rows[is_tied[rows] & is_single]))
        self.hazards[count:] = [it * (math.log1p(most) / most if most else 0.0) for it in odds]
        first = np.append([it[0] for it in self.hazards], self._fixed)

        def down(logic: CompiledStructure, rows: Ints) -> float:
            return float(f"{float(logic.evaluate(np.exp(-first[rows]), -np.expm1(-first[rows]))[1]):.9e}")

        self._services = [
            it._replace(floor=own) if down(it.logic, own) > down(it.logic, it.plain) else it
            for it, own in zip(self._services, started, strict=True)
        ]

    def _least_hazard(self, group: Reserved) -> float:
        blocks = blocks_in(group)
        owners = [self._variables.blocks[it] for it in blocks]
        own = {variable: self._variables.each[variable] for variable, _ in owners}
        if (
            math.prod(it.size for it in own.values()) > _MOST_GROUP_DESIGNS
            or any(it.has_stand_in for it in own.values())
            or any(it.spec.joint_setting for _, candidates in owners for it in candidates)
        ):
            return 0.0
        shape = renumbered(group, {block: place for place, block in enumerate(blocks)})
        designs = (
            dict(zip(own, it, strict=True)) for it in product(*(range(it.size) for it in own.values()))
        )
        return min(
            self._hazard_of(shape, tuple(it[at[number]].spec for number, it in owners)) for at in designs
        )

    def _hazard_of(self, group: Structure, specs: tuple[BlockSpec, ...]) -> float:
        model = SystemModel(specs, group, None, Efforts({"availability": ROUGH}))
        if (element := model.members[-1]) not in self._solved and len(self._solved) < _MOST_GROUPS_SOLVED:
            try:
                state = model.steady_state
            except LimitError:
                return 0.0
            self._solved[element] = _floor_of(state) if isinstance(state, SteadyState) else 0.0
        return self._solved.get(element, 0.0)


def _floor_of(state: SteadyState) -> float:
    hazard = min(state.best.availability.hazard, HAZARD_CAP)
    return hazard if state.basis.method == "exact" else hazard * (1 - ROUNDING)
