"""A structure compiled once, to be evaluated for many sets of block probabilities."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relplan.engine.basis import LimitError, Missing
from relplan.engine.probability import Floats, Probability
from relplan.engine.structure.cut_sets.likeliest import CutSets, likeliest_cut_sets
from relplan.engine.structure.decision_diagrams.diagram import FAILED, ROOT, WORKING
from relplan.engine.structure.decomposition.evaluation import evaluate_side_by_side
from relplan.engine.structure.decomposition.importance import module_importances
from relplan.engine.structure.decomposition.modules import Module, split_into_modules
from relplan.engine.structure.limits import MAX_COUNTING_WORK
from relplan.engine.structure.tree import Structure
from relplan.engine.structure.walk import is_coherent

_NUMBERS_AT_ONCE = 1 << 22
_COLUMNS_AT_ONCE = 1 << 13
_COMPLEX_STEP = 1e-30


@dataclass(frozen=True)
class Importances:
    """By block: ∂(system fails)/∂(block fails), and the system's failure probability at both extremes."""

    system: Probability
    birnbaum: Floats
    fails_if_failed: Floats
    fails_if_perfect: Floats

    @property
    def low(self) -> "Importances":
        """Each figure at the lower end of its sampling error; the system's is its failure probability."""
        return self

    @property
    def high(self) -> "Importances":
        return self

    def criticality(self, fails: Sequence[float]) -> Floats:
        """Birnbaum importance times the block's failure probability, over the system's."""
        return np.minimum(self.birnbaum * fails / self.system.complement, 1.0)

    def frequency(self, rates: Sequence[float]) -> tuple[float, float, float]:
        """The sum of Birnbaum importance times each block's frequency; then the least and most that it
        can be.
        """
        return (math.fsum(self.birnbaum * rates),) * 3


class CompiledStructure:
    """Exact measures of a structure whose blocks fail independently.

    Each probability is passed with its complement, so that both keep their relative accuracy.
    """

    def __init__(self, modules: Sequence[Module], block_count: int) -> None:
        self.block_count = block_count
        self.modules = modules

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CompiledStructure) and self._shape == other._shape

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _shape(self) -> tuple[object, ...]:
        return self.block_count, *((_logic_key(it), it.inputs) for it in self.modules)

    @cached_property
    def _hash(self) -> int:
        return hash(self._shape)

    @cached_property
    def node_count(self) -> int:
        """Of all its diagrams. The work of an evaluation goes by this."""
        diagrams = (it.logic for it in self.modules if not isinstance(it.logic, str))
        return sum(len(level.if_fails) for diagram in diagrams for level in diagram)

    def evaluate(self, works: ArrayLike, fails: ArrayLike) -> tuple[Floats, Floats]:
        """The chances that the system works and fails. Shape (blocks,) gives (); (blocks, K) gives (K,)."""
        up, down = self._by_block(works), self._by_block(fails)
        if up.shape != down.shape:
            raise ValueError(f"works has shape {up.shape}, but fails has {down.shape}")
        shape = up.shape[1:]
        if not shape:
            up, down = up[:, None], down[:, None]
        working, failing = np.empty(up.shape[1]), np.empty(up.shape[1])
        rows = self.block_count + len(self.modules)
        at_once = max(1, min(_COLUMNS_AT_ONCE, _NUMBERS_AT_ONCE // rows))
        for start in range(0, len(working), at_once):
            columns = slice(start, start + at_once)
            ups, downs = self._forward(up[:, columns], down[:, columns])
            working[columns], failing[columns] = _consistent(ups[-1], downs[-1])
        return working.reshape(shape), failing.reshape(shape)

    def frequencies(self, works: Floats, fails: Floats, rates: Floats) -> Floats:
        """The sum of Birnbaum importance times each block's rate, for each column.

        That is the slope of the failure probability along the rates, which a complex step gives in one pass.
        """
        found = np.empty(works.shape[1])
        at_once = max(
            1, min(_COLUMNS_AT_ONCE, _NUMBERS_AT_ONCE // 4 // (self.block_count + len(self.modules)))
        )
        for start in range(0, len(found), at_once):
            columns = slice(start, start + at_once)
            step: Any = 1j * _COMPLEX_STEP * rates[:, columns]
            ups, downs = self._forward(works[:, columns] - step, fails[:, columns] + step)
            found[columns] = np.where(downs[-1].real < 0.5, downs[-1].imag, -ups[-1].imag) / _COMPLEX_STEP
        return np.maximum(found, 0.0)

    def works_in(self, states: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Whether the system works in each state: a column that says which blocks work."""
        works = list(states)
        for module in self.modules:
            inputs = np.array([works[part] for part in module.inputs]).reshape(
                len(module.inputs), states.shape[1]
            )
            if isinstance(module.logic, str):
                works.append(inputs.all(axis=0) if module.logic == "series" else inputs.any(axis=0))
                continue
            node = np.full(states.shape[1], ROOT)
            for level, up in zip(module.logic, inputs, strict=True):
                node = np.where(up, level.if_works.take(node), level.if_fails.take(node))
            works.append(node == WORKING)
        return np.asarray(works[-1])

    def series_parts(self) -> list[tuple[tuple[int, ...], "CompiledStructure"]]:
        """The independent parts that must all work: each one's blocks, and its structure over those."""
        parts, pending = [], [self.block_count + len(self.modules) - 1]
        while pending:
            top = pending.pop()
            if top >= self.block_count and self.modules[top - self.block_count].logic == "series":
                pending += reversed(self.modules[top - self.block_count].inputs)
                continue
            below = [top]
            for number in below:
                below += self.modules[number - self.block_count].inputs if number >= self.block_count else ()
            blocks = [number for number in below if number < self.block_count]
            numbers = [number for number in reversed(below) if number >= self.block_count]
            place = {number: position for position, number in enumerate((*blocks, *numbers))}
            modules = [
                Module(module.logic, tuple(place[part] for part in module.inputs))
                for module in (self.modules[number - self.block_count] for number in numbers)
            ]
            parts.append((tuple(blocks), type(self)(modules or [Module("series", (0,))], len(blocks))))
        return parts

    def importances(self, works: ArrayLike, fails: ArrayLike) -> Importances:
        """One pass from the system down to the blocks.

        For an input i of module m, with B for Birnbaum importance and F for failure probability:
        B(i) = B(m) · ∂F(m)/∂F(i), and
        F(system | i perfect) = F(system | m perfect) + B(m) · F(m | i perfect).
        """
        ups, downs = self._forward(self._by_block(works)[:, None], self._by_block(fails)[:, None])
        working, failing = _consistent(ups[-1], downs[-1])
        system = Probability(float(working[0]), float(failing[0]))
        up, down = np.concatenate(ups).tolist(), np.concatenate(downs).tolist()
        birnbaum = [0.0] * (len(up) - 1) + [1.0]
        if_perfect = [system.complement] * (len(up) - 1) + [0.0]
        for number, module in reversed(list(enumerate(self.modules, start=self.block_count))):
            within = module_importances(
                module, [up[part] for part in module.inputs], [down[part] for part in module.inputs]
            )
            for part, slope, remaining in zip(module.inputs, *within, strict=True):
                birnbaum[part] = birnbaum[number] * slope
                if_perfect[part] = if_perfect[number] + birnbaum[number] * remaining
        slopes = np.minimum(birnbaum[: self.block_count], 1.0)
        # Rounding must not make a perfect block look harmful, or a failed one helpful.
        best = np.minimum(if_perfect[: self.block_count], system.complement)
        return Importances(system, slopes, np.clip(best + slopes, system.complement, 1.0), best)

    def cut_sets(self, fails: ArrayLike, limit: int, rank: Sequence[int] | None = None) -> CutSets:
        """The `limit` likeliest minimal cut sets; ties go by the sorted ranks of their blocks.

        A system that can never work has one, the empty set.
        """
        ranks = range(self.block_count) if rank is None else rank
        return likeliest_cut_sets(self.modules, self._by_block(fails).tolist(), limit, ranks)

    def cut_set_count(self, thorough: bool = False) -> int | Missing:
        """Only a `thorough` count takes on a large diagram, which may take seconds."""
        from relplan.engine.structure.cut_sets.counting import cut_set_count

        try:
            count = cut_set_count(self.modules, self.block_count, MAX_COUNTING_WORK if thorough else 0)
        except LimitError:
            return Missing("Counting the minimal cut sets would pass the work limit.")
        return count if count <= 10**300 else Missing("There are more than 1e300 minimal cut sets.")

    def single_points_of_failure(self) -> tuple[int, ...]:
        """The blocks that are a minimal cut set by themselves, in rising order."""
        fatal = {self.block_count + len(self.modules) - 1}
        for number, module in reversed(list(enumerate(self.modules, start=self.block_count))):
            if number in fatal:
                fatal.update(_fatal_inputs(module))
        return tuple(sorted(part for part in fatal if part < self.block_count))

    def _by_block(self, probabilities: ArrayLike) -> Floats:
        array = np.asarray(probabilities, dtype=np.float64)
        if array.ndim not in (1, 2) or len(array) != self.block_count:
            raise ValueError(f"expected a row for each of {self.block_count} blocks, not shape {array.shape}")
        return array

    def _forward(self, works: Floats, fails: Floats) -> tuple[list[Floats], list[Floats]]:
        """A row for each block, then one for each module."""
        ups, downs = list(works), list(fails)
        ups += [works[:0]] * len(self.modules)
        downs += [works[:0]] * len(self.modules)
        columns = works.shape[1]
        at_once = max(_COLUMNS_AT_ONCE // columns, 1)
        for alike in self._alike_modules:
            for start in range(0, len(alike), at_once):
                numbers = alike[start : start + at_once]
                modules = [self.modules[number - self.block_count] for number in numbers]
                found = evaluate_side_by_side(modules, ups, downs, columns)
                for number, working, failing in zip(numbers, *found, strict=True):
                    ups[number], downs[number] = working, failing
        return ups, downs

    @cached_property
    def _alike_modules(self) -> list[list[int]]:
        """The numbers of the modules that have one height, logic and count of inputs; the lowest first."""
        heights = [0] * self.block_count
        alike = defaultdict(list)
        for number, module in enumerate(self.modules, start=self.block_count):
            heights.append(1 + max((heights[part] for part in module.inputs), default=0))
            alike[heights[number], _logic_key(module), len(module.inputs)].append(number)
        return sorted(alike.values(), key=lambda numbers: heights[numbers[0]])


def compile_structure(structure: Structure, block_count: int) -> CompiledStructure:
    """Raises LimitError if the structure is past the limits of exact evaluation."""
    modules = split_into_modules(structure, block_count)
    if is_coherent(structure):
        return CompiledStructure(modules, block_count)
    from relplan.engine.structure.non_coherent import NonCoherentStructure

    return NonCoherentStructure(modules, block_count)


def _logic_key(module: Module) -> str | int:
    """Diagrams of one shape are one object within a structure, so like parts of it compare equal."""
    return module.logic if isinstance(module.logic, str) else id(module.logic)


def _consistent(working: Floats, failing: Floats) -> tuple[Floats, Floats]:
    """The larger of the two gathers the rounding of long products; the smaller gives it better."""
    return np.where(failing < working, 1 - failing, working), np.where(
        working < failing, 1 - working, failing
    )


def _fatal_inputs(module: Module) -> Sequence[int]:
    if isinstance(module.logic, str):
        return module.inputs if module.logic == "series" or len(module.inputs) == 1 else ()
    fatal = []
    node = ROOT
    # In a reduced diagram every node but FAILED works when all that follows does.
    for part, level in zip(module.inputs, module.logic, strict=True):
        if node != WORKING and level.if_fails[node] == FAILED:
            fatal.append(part)
        node = int(level.if_works[node])
    return fatal
