"""A problem with ties, rewritten over as few and as independent variables as it allows."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from relplan.engine.allocation.grid import Grid, on_grid
from relplan.engine.allocation.problem import Bools, Ints, Problem, System, Table, starts_of
from relplan.engine.allocation.ties.joining import joined
from relplan.engine.allocation.ties.variables import ModuleTree, Place, Variable
from relplan.engine.measure_keys import MEASURES, WITH_REPAIR
from relplan.engine.probability import Floats
from relplan.engine.structure import CompiledStructure
from relplan.engine.structure.decomposition.modules import Module

_MOST_VALUES = 8_000


@dataclass(frozen=True)
class Reduced:
    """A table without ties, but for this: the blocks of one variable take their rows in step."""

    system: System
    table: Table
    blocks: Sequence[Ints]
    """Those of each variable."""
    values: Sequence[Ints]
    """For each variable, a column of the original table's rows for each value."""
    steps: int = 0

    @property
    def shared(self) -> list[Ints]:
        """The blocks of each variable that has several, and a choice."""
        return [
            own
            for own, rows in zip(self.blocks, self.values, strict=True)
            if min(len(own), rows.shape[1]) > 1
        ]

    def rows_of(self, designs: Ints) -> Ints:
        """A design, or one in each column, in the rows of the original table."""
        chosen = (
            rows[:, designs[own[0]] - self.table.starts[own[0]]]
            for own, rows in zip(self.blocks, self.values, strict=True)
        )
        return np.sort(np.concatenate(list(chosen)), axis=0)

    def marked_rows(self, marks: Bools) -> Ints:
        """For each row, one of the original rows in it: a marked one if there is any."""
        found = np.zeros(self.table.size, dtype=np.intp)
        for own, rows in zip(self.blocks, self.values, strict=True):
            every = np.arange(rows.shape[1])
            found[self.table.starts[own, None] + every] = rows[marks[rows].argmax(axis=0), every]
        return found


def reduced(system: System, table: Table, problem: Problem) -> Reduced | None:
    """None if some tied blocks have no choice in common. It holds whatever the limits are."""
    assert table.ties
    structure = system.structure if any(key in MEASURES for key in problem.keys) else None
    key = (structure, system.mission_time, frozenset(problem.keys))
    if key in table.ties.reductions:
        known: Reduced = table.ties.reductions[key]
        return replace(known, steps=0)
    values = joined(table)
    if not all(rows.size for rows in values):
        return None
    if structure and WITH_REPAIR in problem.keys:
        found = _in_step(system, table, values)
    else:
        found = _Reducer(structure, table, problem, values).reduced()
    table.ties.reductions[key] = found
    return found


def _in_step(system: System, table: Table, values: list[Ints]) -> Reduced:
    """The failure frequency needs every block by itself, and has no order by which to drop values."""
    lines = sorted((line for rows in values for line in rows), key=lambda line: line[0])
    aligned = replace(table.take(np.concatenate(lines)), ties=None)
    return Reduced(system, aligned, [table.owner[rows[:, 0]] for rows in values], values, table.size)


class _Reducer:
    def __init__(
        self, structure: CompiledStructure | None, table: Table, problem: Problem, values: list[Ints]
    ) -> None:
        self._is_series = structure is None
        self._measures = [key for key in problem.keys if key in MEASURES]
        compared = [key for key in problem.keys if key not in MEASURES]
        self._grids: dict[str, Grid] = {
            key: on_grid(table.amounts[key], table.starts)
            for key in dict.fromkeys([*compared, *table.amounts])
        }
        counts = np.array([grid.counts for grid in self._grids.values()])
        sides = [[side[key] for key in self._measures] for side in (table.works, table.fails)]
        chances = np.array(sides).reshape(2, -1, table.size)
        fixed = [rows for rows in values if rows.shape[1] == 1]
        fixed_rows = np.concatenate(fixed) if fixed else np.zeros((0, 1), dtype=np.intp)
        self._tree = tree = ModuleTree(
            structure.modules if structure else [Module("series", tuple(range(table.blocks)))],
            table.blocks,
            {int(table.owner[line[0]]): chances[:, :, line] for line in fixed_rows},
            len(self._measures),
            len(compared),
        )
        self._variables = [Variable(fixed_rows, counts[:, fixed_rows].sum(axis=1), {})] if fixed else []
        for rows in values:
            if rows.shape[1] > 1:
                places = {
                    block: Place((block,), chances[:, :, line])
                    for block, line in zip(table.owner[rows[:, 0]].tolist(), rows, strict=True)
                    if block in tree.parent
                }
                variable = Variable(rows, counts[:, rows].sum(axis=1), tree.gathered(places, rows.shape[1]))
                self._variables.append(variable if self._is_series else tree.pruned(variable))
        tree.numbers += 4 * table.size

    def reduced(self) -> Reduced:
        shared = self._with_neighbours([it for it in self._variables if it.is_shared])
        return self._tabulated(self._closed([*(it for it in self._variables if not it.is_shared), *shared]))

    def _with_neighbours(self, variables: list[Variable]) -> list[Variable]:
        """Merges those that lie side by side in every place, as the blocks of one subsystem do."""
        tree, tried = self._tree, set[tuple[Variable, ...]]()

        def merged(*together: Variable) -> Variable | None:
            if together in tried:
                return None
            tried.add(together)
            return self._product(together)

        while True:
            alike: dict[frozenset[int], list[Variable]] = {}
            for variable in variables:
                modules = frozenset(tree.parent[node] for node in variable.places if node != tree.root)
                alike.setdefault(modules, []).append(variable)
            found: list[Variable] = []
            for modules, own in alike.items():
                if len(own) > 1 and not all(isinstance(tree.modules[it].logic, str) for it in modules):
                    # The inputs of a decision diagram become one only all at once.
                    whole = merged(*own)
                    found += [whole] if whole and len(whole.places) <= len(modules) else own
                    continue
                found.append(own[0])
                for variable in own[1:]:
                    both = merged(found[-1], variable)
                    found[-1:] = [both] if both else [found[-1], variable]
            if len(found) == len(variables):
                return found
            variables = found

    def _closed(self, variables: list[Variable]) -> list[Variable]:
        """Makes one plain block of each part that holds all places of its variables, where there is room."""
        left = dict.fromkeys(variables)
        below = {node: Counter([variable]) for variable in variables for node in variable.places}
        too_large: set[Variable] = set()
        for number, module in self._tree.modules.items():
            inputs = [below.pop(part) for part in module.inputs if part in below]
            here = below.setdefault(number, Counter())
            for part in _linked(inputs, only_if_shared=isinstance(module.logic, str)):
                is_whole = all(count == len(it.places) for it, count in part.items())
                if is_whole and any(it.is_shared for it in part) and too_large.isdisjoint(part):
                    own = sorted(self._with_neighbours(list(part)), key=lambda it: -len(it.places))
                    whole = self._product(own)
                    if whole and not whole.is_shared:
                        for variable in part:
                            del left[variable]
                        left[whole] = None
                        here[whole] = 1
                        continue
                    too_large.update(part)
                here.update(part)
        return list(left)

    def _product(self, variables: Sequence[Variable]) -> Variable | None:
        whole = variables[0]
        for variable in variables[1:]:
            if (larger := self._tree.product(whole, variable)) is None:
                return None
            whole = larger
        return whole if whole.size <= _MOST_VALUES else None

    def _tabulated(self, variables: list[Variable]) -> Reduced:
        """A block for each place, and for each fixed input. A variable's first block bears its amounts."""
        tree, amounts, chances, blocks = self._tree, list[Floats](), list[Floats](), []
        numbers: dict[int, int] = {}
        for variable in variables:
            # What has no bearing on the system is still paid for.
            idle = np.zeros((2, len(self._measures), variable.size))
            idle[0] = 1.0
            first = len(chances)
            numbers |= {node: first + place for place, node in enumerate(variable.places)}
            chances += [it.chances for it in variable.places.values()] or [idle]
            amounts += [variable.amounts, *[np.zeros_like(variable.amounts)] * (len(chances) - first - 1)]
            blocks.append(np.arange(first, len(chances)))
        absorbed = {part for it in variables for place in it.places.values() for part in place.inputs}
        absorbed -= numbers.keys()
        nodes, inner = [tree.root], []
        for node in nodes:
            if node in tree.fixed:
                numbers[node] = len(chances)
                chances.append(tree.fixed[node])
                amounts.append(np.zeros((len(self._grids), 1)))
            elif node not in numbers:
                inner.append(node)
                nodes += (part for part in tree.modules[node].inputs if part not in absorbed)
        inner.sort()
        numbers |= {node: number for number, node in enumerate(inner, start=len(chances))}
        modules = [
            Module(it.logic, tuple(numbers[part] for part in it.inputs if part not in absorbed))
            for it in map(tree.modules.__getitem__, inner)
        ] or [Module("series", (numbers[tree.root],))]
        works, fails = np.concatenate(chances, axis=2)
        table = Table(
            starts_of(np.array([it.shape[1] for it in amounts])),
            {
                key: line * grid.step / grid.scale
                for (key, grid), line in zip(self._grids.items(), np.hstack(amounts), strict=True)
            },
            dict(zip(self._measures, works, strict=True)),
            dict(zip(self._measures, fails, strict=True)),
        )
        system = System(None if self._is_series else CompiledStructure(modules, table.blocks))
        return Reduced(system, table, blocks, [it.rows for it in variables], 3 * tree.numbers)


def _linked(inputs: list[Counter[Variable]], only_if_shared: bool) -> list[Counter[Variable]]:
    """The inputs of a module added up: those that share a variable, or else all."""
    parts: list[Counter[Variable]] = []
    seen: set[Variable] = set()
    for own in inputs:
        if not (only_if_shared and seen.isdisjoint(own)):
            apart = []
            for part in parts:
                if only_if_shared and part.keys().isdisjoint(own):
                    apart.append(part)
                else:
                    part.update(own)
                    own = part
            parts = apart
        seen.update(own)
        parts.append(own)
    return parts
