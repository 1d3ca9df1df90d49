"""Floors of the services' mean and of their worst, from independent blocks that are no worse."""

import math
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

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
_ROUNDING = 1e-9


class _Service(NamedTuple):
    rows: Ints
    """Of its elements among the hazards: the blocks, and after them the groups."""
    logic: CompiledStructure


class Linear(NamedTuple):
    """Each service's failure probability near a design: `down` and, by block, `slopes` times a change."""

    down: Floats
    slopes: Floats
    at: Floats
    """The blocks' hazards there."""


class ServiceFloors:
    """`hazards` is by block and value. A service that is too dense to compile has no failure as its floor.

    A group with a time reserve stands at the best of its designs, or never fails if they are many.
    """

    def __init__(
        self,
        structures: Sequence[Structure],
        weights: Sequence[float],
        variables: Variables,
        hazards: Sequence[Floats],
    ) -> None:
        self._variables, self.hazards = variables, hazards
        self._services, groups, shares = list[_Service](), dict[Reserved, int](), []
        for structure, weight in zip(structures, weights, strict=True):
            folded = fold(structure, blocks_in(structure))
            if isinstance(logic := logic_of(folded.structure, len(folded.elements)), CompiledStructure):
                rows = [
                    it if isinstance(it, int) else groups.setdefault(it, len(hazards) + len(groups))
                    for it in folded.elements
                ]
                self._services.append(_Service(np.array(rows, dtype=np.intp), logic))
                shares.append(weight)
        self.shares = np.array(shares) / math.fsum(weights)
        self.priorities = np.zeros(len(shares))
        """Shares, up to 1 in all, of a mean that stands for the worst service in `in_series`."""
        self._solved: dict[object, float] = {}
        self._of_groups = np.array([self._least_hazard(it) for it in groups])
        self.steps = sum(len(it.rows) for it in self._services) // 3 + len(hazards)
        """For one design."""
        self.steps_a_call = _STEPS_A_SERVICE * len(self._services)

    def of(self, designs: Ints, undecided: Collection[int] = ()) -> Columns:
        return self.through(self._variables.by_block(self.hazards, designs, undecided))

    def through(self, hazards: Floats) -> Columns:
        """From a row for each block."""
        mean, worst = np.zeros((2, hazards.shape[1]))
        every = np.vstack([hazards, self._of_groups[:, None].repeat(hazards.shape[1], axis=1)])
        works, fails = np.exp(-every), -np.expm1(-every)
        for (rows, logic), share in zip(self._services, self.shares.tolist(), strict=True):
            down = logic.evaluate(works[rows], fails[rows])[1]
            mean, worst = mean + share * down, np.maximum(worst, down)
        return {MEAN_SERVICE: mean, WORST_SERVICE: worst}

    def tangent(self, hazards: Floats) -> Linear:
        """At one design. A block's slope is the chance that it is up and critical."""
        every = np.append(hazards, self._of_groups)
        works, fails = np.exp(-every), -np.expm1(-every)
        down, slopes = np.zeros(len(self._services)), np.zeros((len(self._services), len(every)))
        for service, (rows, logic) in enumerate(self._services):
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
        return [terms[0] + (shares * down).sum(), *terms[1:]]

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
            least = state.best.availability.hazard if isinstance(state, SteadyState) else 0.0
            is_exact = state.basis.method == "exact" if isinstance(state, SteadyState) else True
            self._solved[element] = min(least, HAZARD_CAP) * (1 if is_exact else 1 - _ROUNDING)
        return self._solved.get(element, 0.0)
