"""Independent parts of a structure, each reduced to its undominated designs (Kettelle 1962)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relplan.engine.allocation.dominance import undominated
from relplan.engine.allocation.grid import on_grid
from relplan.engine.allocation.problem import MEASURES, Ints, Problem, Table, hazard_of, starts_of
from relplan.engine.probability import Floats
from relplan.engine.structure import CompiledStructure
from relplan.engine.structure.evaluation import evaluate_module
from relplan.engine.structure.modules import Module

_MOST_COMBINATIONS = {True: 1_500_000, False: 30_000}
"""By whether designs are compared in two respects only, which takes a sort and not a test of all pairs."""
_MOST_DESIGNS = {True: 20_000, False: 2_000}
_MOST_NUMBERS = 60_000_000


class _TooManyError(Exception):
    pass


@dataclass(frozen=True)
class _Part:
    """Columns are the part's designs."""

    rows: Ints
    amounts: Floats
    works: Floats
    fails: Floats

    def __len__(self) -> int:
        return int(self.rows.shape[1])

    def take(self, designs: Ints) -> "_Part":
        return _Part(
            self.rows[:, designs], self.amounts[:, designs], self.works[:, designs], self.fails[:, designs]
        )


@dataclass(frozen=True)
class Merged:
    """A table whose blocks, in series, are parts of the system."""

    table: Table
    _parts: Sequence[_Part]
    _firsts: Ints
    _owner: Ints

    @property
    def designs(self) -> Ints:
        """If there is one part: the original rows of each of its designs, as columns."""
        return self._parts[0].rows

    def rows_of(self, chosen: Ints) -> Ints:
        """The design in the rows of the original table."""
        rows = self._firsts.copy()
        for part, design in zip(self._parts, (chosen - self.table.starts[:-1]).tolist(), strict=True):
            rows[self._owner[part.rows[:, design]]] = part.rows[:, design]
        return rows


def merged(
    structure: CompiledStructure | None, table: Table, problem: Problem, whole: bool = False
) -> Merged | None:
    """The system as a series of parts, or as one part if `whole`; None if some part has too many designs."""
    try:
        return _Merger(table, problem).run(structure, whole)
    except _TooManyError:
        return None


class _Merger:
    def __init__(self, table: Table, problem: Problem) -> None:
        self.table = table
        self.measures = [key for key in problem.keys if key in MEASURES]
        self.grids = {
            key: on_grid(table.amounts[key], table.starts) for key in problem.keys if key not in MEASURES
        }
        self.in_a_plane = len(problem.keys) <= 2
        self.numbers = 0
        counts = np.array([grid.counts for grid in self.grids.values()]).reshape(-1, table.size)
        least = np.minimum.reduceat(counts, table.starts[:-1], axis=1).sum(axis=1)
        limits = [grid.limit(problem.limits.get(key, math.inf)) for key, grid in self.grids.items()]
        self.slack = np.maximum(np.array(limits) * (1 + 1e-14) - least, 0.0)[:, None]
        works, fails = (np.array([side[key] for key in self.measures]) for side in (table.works, table.fails))
        self.candidates = _Part(np.arange(table.size)[None], counts, works, fails)

    def run(self, structure: CompiledStructure | None, whole: bool) -> Merged:
        table = self.table
        modules = structure.modules if structure else [Module("series", tuple(range(table.blocks)))]
        parts = dict(
            enumerate(map(self.candidates.take, np.split(np.arange(table.size), table.starts[1:-1])))
        )
        for number, module in enumerate(modules[:-1], start=table.blocks):
            parts[number] = self._module(module, [parts.pop(part) for part in module.inputs])
        top = [parts.pop(part) for part in modules[-1].inputs]
        if whole or modules[-1].logic != "series" or not top:
            top = [self._module(modules[-1], top)]
        # What is left has no bearing on the system, but is paid for.
        for idle in parts.values():
            top.append(_Part(idle.rows, idle.amounts, np.ones_like(idle.works), np.zeros_like(idle.fails)))
        if whole:
            top = [self._module(Module("series", ()), top)]
        amounts, works, fails = (
            np.hstack([getattr(part, name) for part in top]) for name in ("amounts", "works", "fails")
        )
        in_series = Table(
            starts_of(np.array([len(part) for part in top])),
            {
                key: row * grid.step / grid.scale
                for (key, grid), row in zip(self.grids.items(), amounts, strict=True)
            },
            dict(zip(self.measures, works, strict=True)),
            dict(zip(self.measures, fails, strict=True)),
        )
        return Merged(in_series, top, table.starts[:-1], table.owner)

    def _module(self, module: Module, inputs: list[_Part]) -> _Part:
        if not isinstance(module.logic, str):
            return self._combined(module, inputs)
        inputs = sorted(inputs, key=len)
        fixed = sum(len(part) == 1 for part in inputs)
        first = max(fixed + 1, 2)
        so_far = self._combined(module, inputs[:first])
        for part in inputs[first:]:
            so_far = self._combined(module, [so_far, part])
        return so_far

    def _combined(self, module: Module, inputs: list[_Part]) -> _Part:
        count = math.prod(map(len, inputs))
        nodes = 0 if isinstance(module.logic, str) else sum(len(level.if_fails) for level in module.logic)
        self.numbers += count * (len(inputs) + nodes // 8)
        if count > _MOST_COMBINATIONS[self.in_a_plane] or self.numbers > _MOST_NUMBERS:
            raise _TooManyError
        picks, stride = [], 1
        amounts = np.zeros((len(self.grids), count))
        for part in inputs:
            picks.append(np.arange(count) // stride % len(part))
            stride *= len(part)
            amounts += part.amounts[:, picks[-1]]
        extra = amounts - amounts.min(axis=1, keepdims=True)
        fits = np.flatnonzero((extra <= self.slack).all(axis=0))
        fits = fits if len(fits) else np.zeros(1, dtype=np.intp)
        chances = np.empty((2, len(self.measures), len(fits)))
        for row in range(len(self.measures)):
            works = [part.works[row, pick[fits]] for part, pick in zip(inputs, picks, strict=True)]
            fails = [part.fails[row, pick[fits]] for part, pick in zip(inputs, picks, strict=True)]
            chances[:, row] = evaluate_module(module, works, fails, len(fits))
        kept = np.zeros(1, dtype=np.intp)
        if len(fits) > 1:
            kept = undominated(np.vstack([amounts[:, fits], hazard_of(chances[0], chances[1])]))
        self.numbers += len(kept) * sum(len(part.rows) for part in inputs) // 4
        if len(kept) > _MOST_DESIGNS[self.in_a_plane] or self.numbers > _MOST_NUMBERS:
            raise _TooManyError
        rows = [part.rows[:, pick[fits[kept]]] for part, pick in zip(inputs, picks, strict=True)]
        return _Part(
            np.vstack(rows) if rows else np.zeros((0, 1), dtype=np.intp),
            amounts[:, fits[kept]],
            chances[0][:, kept],
            chances[1][:, kept],
        )
