"""Independent parts of a structure, each reduced to its undominated designs (Kettelle 1962)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relplan.engine.allocation.dominance import undominated
from relplan.engine.allocation.grid import on_grid
from relplan.engine.allocation.problem import Bools, Ints, Problem, Table, capped_hazard, starts_of
from relplan.engine.measure_keys import MEASURES
from relplan.engine.probability import Floats
from relplan.engine.structure import CompiledStructure
from relplan.engine.structure.decomposition.evaluation import evaluate_module
from relplan.engine.structure.decomposition.modules import Module

# Each is by whether designs are compared in two respects only, which takes a sort and no test of all pairs.
_MOST_DESIGNS = {True: 8_000, False: 1_500}
_MOST_IN_A_GROUP = {True: 3_000, False: 300}
_COMBINATIONS_A_DESIGN = {True: 75, False: 20}
_MOST_NUMBERS = 60_000_000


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
        figures = (side[:, designs] for side in (self.amounts, self.works, self.fails))
        return _Part(self.rows[:, designs], *figures)


@dataclass(frozen=True)
class Merged:
    """A table whose blocks are parts of the system. Without a structure they are in series."""

    table: Table
    structure: CompiledStructure | None
    _parts: Sequence[_Part]
    _original: Table

    @property
    def designs(self) -> Ints:
        """If there is one part: the original rows of each of its designs, as columns."""
        return self._parts[0].rows

    def marked_rows(self, marks: Bools) -> Ints:
        """For each row, one of the original rows in it: a marked one if there is any."""
        return np.concatenate(
            [part.rows[marks[part.rows].argmax(axis=0), np.arange(len(part))] for part in self._parts]
        )

    def rows_of(self, chosen: Ints) -> Ints:
        """The design in the rows of the original table."""
        rows = self._original.starts[:-1].copy()
        for part, design in zip(self._parts, (chosen - self.table.starts[:-1]).tolist(), strict=True):
            rows[self._original.owner[part.rows[:, design]]] = part.rows[:, design]
        return rows


class Merger:
    """`in_series` and `as_one` give None if some part has too many designs."""

    def __init__(self, structure: CompiledStructure | None, table: Table, problem: Problem) -> None:
        self._table = table
        self._modules = structure.modules if structure else [Module("series", tuple(range(table.blocks)))]
        self._measures = [key for key in problem.keys if key in MEASURES]
        amounts = (key for key in problem.keys if key not in MEASURES)
        self._grids = {key: on_grid(table.amounts[key], table.starts) for key in amounts}
        self._in_a_plane = len(problem.keys) <= 2
        self._most = _MOST_DESIGNS[self._in_a_plane]
        self._numbers = 0
        counts = np.array([grid.counts for grid in self._grids.values()]).reshape(-1, table.size)
        least = np.minimum.reduceat(counts, table.starts[:-1], axis=1).sum(axis=1)
        limits = [grid.limit(problem.limits.get(key, math.inf)) for key, grid in self._grids.items()]
        self._slack = np.maximum(np.array(limits) * (1 + 1e-14) - least, 0.0)[:, None]
        sides = (np.array([side[key] for key in self._measures]) for side in (table.works, table.fails))
        candidates = _Part(np.arange(table.size)[None], counts, *sides)
        self._blocks = list(map(candidates.take, np.split(np.arange(table.size), table.starts[1:-1])))

    @property
    def steps(self) -> int:
        return 3 * self._numbers

    def in_series(self) -> Merged | None:
        parts = self._parts_in_series()
        return None if parts is None else self._merged(parts, None)

    def as_one(self) -> Merged | None:
        parts = self._parts_in_series()
        whole = None if parts is None else self._whole(Module("series", ()), parts)
        return None if whole is None else self._merged([whole], None)

    def in_groups(self) -> Merged:
        """The same structure over fewer blocks, each a group of them with few enough designs."""
        self._most, self._numbers = _MOST_IN_A_GROUP[self._in_a_plane], 0
        parts, groups = dict(enumerate(self._blocks)), list[_Part]()
        # Until the count of groups is known, ~n stands for the nth module that is left.
        left: list[Module] = []
        places: dict[int, int] = {}
        for number, module in enumerate(self._modules, start=self._table.blocks):
            inner = [part for part in module.inputs if part not in parts]
            own = [parts.pop(part) for part in module.inputs if part in parts]
            if isinstance(module.logic, str):
                own = self._grouped(module, own)
                whole = own[0] if len(own) == 1 and not inner else None
            else:
                whole = None if inner else self._combined(module, own)
            if whole is not None:
                parts[number] = whole
                continue
            fresh = iter(range(len(groups), len(groups) + len(own)))
            groups += own
            inputs = (
                [*fresh, *(places[part] for part in inner)]
                if isinstance(module.logic, str)
                else [places[part] if part in places else next(fresh) for part in module.inputs]
            )
            places[number] = ~len(left)
            left.append(Module(module.logic, tuple(inputs)))
        if not left:
            groups, left = [parts.pop(number)], [Module("series", (0,))]
        groups += parts.values()
        modules = [
            Module(it.logic, tuple(len(groups) + ~n if n < 0 else n for n in it.inputs)) for it in left
        ]
        return self._merged(groups, CompiledStructure(modules, len(groups)))

    def _parts_in_series(self) -> list[_Part] | None:
        parts, root = dict(enumerate(self._blocks)), self._modules[-1]
        stays_open = root.logic == "series" and bool(root.inputs)
        for number, module in enumerate(self._modules[: -1 if stays_open else None], start=len(parts)):
            whole = self._whole(module, [parts.pop(part) for part in module.inputs])
            if whole is None:
                return None
            parts[number] = whole
        needed = [parts.pop(part) for part in (root.inputs if stays_open else [number])]
        # What is left has no bearing on the system, but is paid for.
        return needed + [
            _Part(idle.rows, idle.amounts, np.ones_like(idle.works), np.zeros_like(idle.fails))
            for idle in parts.values()
        ]

    def _merged(self, parts: list[_Part], structure: CompiledStructure | None) -> Merged:
        amounts = np.hstack([part.amounts for part in parts])
        table = Table(
            starts_of(np.array([len(part) for part in parts])),
            {
                key: row * grid.step / grid.scale
                for (key, grid), row in zip(self._grids.items(), amounts, strict=True)
            },
            dict(zip(self._measures, np.hstack([part.works for part in parts]), strict=True)),
            dict(zip(self._measures, np.hstack([part.fails for part in parts]), strict=True)),
        )
        return Merged(table, structure, parts, self._table)

    def _whole(self, module: Module, inputs: list[_Part]) -> _Part | None:
        if not isinstance(module.logic, str) or not inputs:
            return self._combined(module, inputs)
        groups = self._grouped(module, inputs, most_groups=1)
        return groups[0] if len(groups) == 1 else None

    def _grouped(self, module: Module, inputs: list[_Part], most_groups: float = math.inf) -> list[_Part]:
        """The inputs of a series or parallel, each joined to the one before while there is room."""
        fixed = [part for part in inputs if len(part) == 1]
        first = self._combined(module, fixed) if len(fixed) > 1 else None
        groups = [first] if first else fixed
        for part in sorted((part for part in inputs if len(part) > 1), key=len):
            joined = self._combined(module, [groups[-1], part]) if groups else None
            groups = [*groups[:-1], joined] if joined else [*groups, part]
            if len(groups) > most_groups:
                break
        return groups

    def _combined(self, module: Module, inputs: list[_Part]) -> _Part | None:
        count = math.prod(map(len, inputs))
        nodes = 0 if isinstance(module.logic, str) else sum(len(level.if_fails) for level in module.logic)
        numbers = count * (len(inputs) + nodes // 8)
        if (
            count > self._most * _COMBINATIONS_A_DESIGN[self._in_a_plane]
            or self._numbers + numbers > _MOST_NUMBERS
        ):
            return None
        picks, stride = [], 1
        amounts = np.zeros((len(self._grids), count))
        for part in inputs:
            picks.append(np.arange(count) // stride % len(part))
            stride *= len(part)
            amounts += part.amounts[:, picks[-1]]
        fits = np.flatnonzero((amounts - amounts.min(axis=1, keepdims=True) <= self._slack).all(axis=0))
        fits = fits if len(fits) else np.zeros(1, dtype=np.intp)
        amounts, picks = amounts[:, fits], [pick[fits] for pick in picks]
        chances = np.empty((2, len(self._measures), len(fits)))
        for row in range(len(self._measures)):
            works = [part.works[row, pick] for part, pick in zip(inputs, picks, strict=True)]
            fails = [part.fails[row, pick] for part, pick in zip(inputs, picks, strict=True)]
            chances[:, row] = evaluate_module(module, works, fails, len(fits))
        kept = np.zeros(1, dtype=np.intp)
        if len(fits) > 1:
            kept = undominated(np.vstack([amounts, capped_hazard(chances[0], chances[1])]))
        self._numbers += numbers + len(kept) * sum(len(part.rows) for part in inputs) // 4
        if len(kept) > self._most:
            return None
        rows = [part.rows[:, pick[kept]] for part, pick in zip(inputs, picks, strict=True)]
        stacked = np.vstack(rows) if rows else np.zeros((0, 1), dtype=np.intp)
        return _Part(stacked, amounts[:, kept], chances[0][:, kept], chances[1][:, kept])
