"""Floors of the services' mean and of their worst, from independent blocks that are no worse."""

import math
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relplan.engine.allocation.dependent.variables import Columns, Variables
from relplan.engine.allocation.problem import Ints
from relplan.engine.measure_keys import MEAN_SERVICE, WORST_SERVICE
from relplan.engine.probability import Floats
from relplan.engine.structure import CompiledStructure, Reserved, Structure, blocks_in, fold, logic_of


class _Service(NamedTuple):
    parts: Sequence[int | Reserved]
    logic: CompiledStructure
    weight: float


class ServiceFloors:
    """`hazards` is by block and value. A service that is too dense to compile has no failure as its floor."""

    def __init__(
        self,
        structures: Sequence[Structure],
        weights: Sequence[float],
        variables: Variables,
        hazards: Sequence[Floats],
    ) -> None:
        self._variables, self._hazards, total = variables, hazards, math.fsum(weights)
        self._services = []
        for structure, weight in zip(structures, weights, strict=True):
            folded = fold(structure, blocks_in(structure))
            if isinstance(logic := logic_of(folded.structure, len(folded.elements)), CompiledStructure):
                self._services.append(_Service(folded.elements, logic, weight / total))
        self.steps = sum(len(it.parts) + 1 for it in self._services) + 1
        """For one design."""

    def of(self, designs: Ints, undecided: Collection[int] = ()) -> Columns:
        return self.through(self._variables.by_block(self._hazards, designs, undecided))

    def through(self, hazards: Floats, groups_fail: bool = False) -> Columns:
        """From a row for each block. A group with a time reserve never fails, or else is a plain series."""
        mean, worst = np.zeros((2, hazards.shape[1]))
        for parts, logic, weight in self._services:
            own = _by_part(parts, hazards, groups_fail)
            down = logic.evaluate(np.exp(-own), -np.expm1(-own))[1]
            mean, worst = mean + weight * down, np.maximum(worst, down)
        return {MEAN_SERVICE: mean, WORST_SERVICE: worst}

    def in_series(self, key: str) -> list[Floats]:
        """By block and value: terms whose sum the measure's failure probability is no less than.

        With every block at its best, a service is down with the chance F. A block that is then up and
        critical takes it down by any hazard that it adds. The chord of 1 - exp(-H) makes that a sum.
        """
        least, spans = (np.array([pick(it) for it in self._hazards]) for pick in (np.min, np.ptp))
        at_best, slopes = 0.0, np.zeros(len(least))
        for parts, logic, weight in self._services if key == MEAN_SERVICE else self._weakest:
            own = _by_part(parts, least[:, None], False)[:, 0]
            ranked = logic.importances(np.exp(-own), -np.expm1(-own))
            places = [place for place, it in enumerate(parts) if isinstance(it, int)]
            blocks = [it for it in parts if isinstance(it, int)]
            span = float(spans[blocks].sum())
            chord = -math.expm1(-span) / span if span else 1.0
            slopes[blocks] += weight * chord * (ranked.birnbaum * np.exp(-own))[places]
            at_best += weight * ranked.system.complement
        terms = [slope * (it - it.min()) for slope, it in zip(slopes.tolist(), self._hazards, strict=True)]
        return [terms[0] + at_best, *terms[1:]]

    @cached_property
    def _weakest(self) -> list[_Service]:
        """With each block's first candidate. The worst service of any design is no better than this one."""
        first = np.array([it[:1] for it in self._hazards])

        def down(service: _Service) -> float:
            own = _by_part(service.parts, first, False)
            return float(np.max(service.logic.evaluate(np.exp(-own), -np.expm1(-own))[1]))

        return [max(self._services, key=down)._replace(weight=1.0)] if self._services else []


def _by_part(parts: Sequence[int | Reserved], hazards: Floats, groups_fail: bool) -> Floats:
    rows = [
        hazards[it] if isinstance(it, int) else groups_fail * hazards[list(blocks_in(it))].sum(axis=0)
        for it in parts
    ]
    return np.array(rows).reshape(len(parts), hazards.shape[1])
