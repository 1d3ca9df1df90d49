"""Lower bounds on the figures of designs, from independent blocks that are proved to be no worse."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from typing import Protocol

import numpy as np

from relplan.engine.allocation.candidates.catalogue import CandidateError
from relplan.engine.allocation.candidates.figures import UnmeasurableError
from relplan.engine.allocation.dependent import block_floors
from relplan.engine.allocation.dependent.block_floors import Alone
from relplan.engine.allocation.dependent.service_floors import ServiceFloors
from relplan.engine.allocation.dependent.service_programs import ServicePrograms
from relplan.engine.allocation.dependent.shared_floors import SharedFloors, timed_hazards
from relplan.engine.allocation.dependent.variables import Columns, Variables
from relplan.engine.allocation.problem import (
    HAZARD_CAP,
    TOTAL_COST,
    Ints,
    Problem,
    Solution,
    System,
    Table,
    Work,
    starts_of,
)
from relplan.engine.allocation.solver import solve
from relplan.engine.basis import EXACT, ROUGH, LimitError, Missing, weakest
from relplan.engine.measure_keys import (
    AVAILABILITY,
    MEASURES,
    RELIABILITY,
    SERVED,
    WITH_REPAIR,
    WORST_SERVICE,
)
from relplan.engine.probability import Floats
from relplan.engine.spec import BlockSpec
from relplan.engine.structure import Reserved
from relplan.engine.system import elements

_TRIAL_WORK, _FEW_DESIGNS = 1_000_000, 1000


class ServedFloors(Protocol):
    """Of the two measures of a demand, or of services."""

    steps: int
    steps_a_call: int

    def of(self, designs: Ints, undecided: Collection[int] = ()) -> Columns: ...

    def in_series(self, key: str) -> list[Floats]: ...


Serving = Callable[[Sequence[Floats], Collection[int]], ServedFloors]
"""Takes each block's hazards by value, and the blocks that are in series with all the rest."""


class Floors:
    """`amounts` is by variable and value, and `hazards` by measure, block and value.

    A stand-in never fails, and nor does a group with a time reserve.
    """

    def __init__(
        self,
        variables: Variables,
        system: System,
        parts: Sequence[int | Reserved],
        problem: Problem,
        serving: Serving | None = None,
    ) -> None:
        self.variables, self.system, self.parts = variables, system, parts
        self.basis = EXACT
        """The weakest of the blocks' own figures."""
        measures = [key for key in problem.keys if key in MEASURES and key not in SERVED]
        if AVAILABILITY in measures or serving:
            self._check_data()
        specs = [[it.spec for it in candidates] for _, candidates in variables.blocks]
        shared = SharedFloors(variables, self._single_points)
        self.amounts = [dict(it.amounts) for it in variables]
        if TOTAL_COST in variables.fixed:
            for (variable, _), upkeep in zip(variables.blocks, self._padded(shared.upkeep()), strict=True):
                self.amounts[variable][TOTAL_COST] = self.amounts[variable][TOTAL_COST] + upkeep
        self.hazards = {key: self._padded([0.0] * len(own) for own in specs) for key in measures}
        if RELIABILITY in measures:
            risks = ([self._risk(block, *it) for it in enumerate(own)] for block, own in enumerate(specs))
            self.hazards[RELIABILITY] = self._padded(risks)
        self._timed: dict[int, Floats] = {}
        self.served: ServedFloors | None = None
        if serving:
            # What holds only for blocks in series is left out, since each service has its own.
            anywhere = self._padded(SharedFloors(variables, ()).hazards()[0])
            self.served = serving(anywhere, self._single_points)
        self._programs = None
        if isinstance(self.served, ServiceFloors):
            self._programs = ServicePrograms(self.served, variables, self.amounts)
            if WORST_SERVICE in problem.keys:
                self.served.priorities = self._programs.priorities(problem)
        if AVAILABILITY in measures:
            coupled, started = map(self._padded, shared.hazards())
            self.hazards[AVAILABILITY] = self._tighter(coupled, started, problem)
            self._timed = shared.timed
        if AVAILABILITY in measures or serving:
            found = (block_floors.alone(it) for own in specs for it in own if not it.shares_logistics)
            self.basis = weakest([self.basis, *(it.state.basis for it in found if isinstance(it, Alone))])

    def of(self, designs: Ints, problem: Problem) -> Columns:
        found = {key: self.amount(key, designs) for key in problem.keys if key not in MEASURES}
        found |= self._of_served(designs, problem)
        for key in (key for key in problem.keys if key in self.hazards):
            hazards = self.variables.by_block(self.hazards[key], designs)
            if key == AVAILABILITY and self._timed:
                own = [it[:, designs[self.variables.blocks[block][0]]] for block, it in self._timed.items()]
                means, peaks, overlaps = np.array(own).swapaxes(0, 1)
                hazards[list(self._timed)] = timed_hazards(means, overlaps, peaks.sum(axis=0) - peaks)
            found[key] = self.through(hazards)
        if problem.prices_downtime:
            found[TOTAL_COST] += problem.downtime_price * found[problem.priced]
        return found

    def while_undecided(self, designs: Ints, undecided: Collection[int], problem: Problem) -> Columns:
        """Of the measures, for any values of these variables."""
        return self._of_served(designs, problem, undecided) | {
            key: self.through(self.variables.by_block(self.hazards[key], designs, undecided))
            for key in problem.keys
            if key in self.hazards
        }

    def _of_served(self, designs: Ints, problem: Problem, undecided: Collection[int] = ()) -> Columns:
        if self.served is None or not (keys := problem.served_keys):
            return {}
        found = self.served.of(designs, undecided)
        return {key: found[key] for key in keys}

    def _tighter(self, one: list[Floats], other: list[Floats], problem: Problem) -> list[Floats]:
        """Each set holds by itself, and they cannot be mixed."""

        def merit(hazards: list[Floats]) -> tuple[float, float]:
            self.hazards[AVAILABILITY] = hazards
            bound = 0.0 if WITH_REPAIR in problem.keys else self.best(problem, Work(_TRIAL_WORK))[0].bound
            return bound, float(self.through(np.array([it[:1] for it in hazards]))[0])

        return one if all(map(np.array_equal, one, other)) else max(one, other, key=merit)

    def amount(self, key: str, designs: Ints) -> Floats:
        each = (own[key][values] for own, values in zip(self.amounts, designs, strict=True))
        return np.asarray(sum(each, np.full(designs.shape[1], self.variables.fixed[key])))

    def through(self, hazards: Floats) -> Floats:
        """The system's failure probability, from a row of hazards for each block."""
        rows = [hazards[it] if isinstance(it, int) else 0 * hazards[0] for it in self.parts]
        return self.combined(np.array(rows))

    def combined(self, hazards: Floats) -> Floats:
        """Likewise, from a row for each element."""
        if self.system.structure is None:
            return np.asarray(-np.expm1(-hazards.sum(axis=0)))
        return self.system.structure.evaluate(np.exp(-hazards), -np.expm1(-hazards))[1]

    def in_series(self, key: str) -> list[Floats]:
        """By variable and value: hazards whose sum the system's is no less than."""
        found = [np.zeros(it.size) for it in self.variables]
        if self.served and key in SERVED:
            by_block = dict(enumerate(self.served.in_series(key)))
        else:
            by_block = {block: self.hazards[key][block] for block in self._single_points}
        for block, hazards in by_block.items():
            found[self.variables.blocks[block][0]] += hazards
        return found

    def best(self, problem: Problem, work: Work) -> tuple[Solution, Ints | None]:
        """The best design if the floors were its figures, and its values."""
        system = System() if problem.served_keys else self.system
        if system.structure is None:
            owners: list[int | None] = list(range(len(self.variables)))
            hazards = {key: self.in_series(key) for key in problem.keys if key in MEASURES}
        else:
            owners = [self.variables.blocks[it][0] if isinstance(it, int) else None for it in self.parts]
            hazards = {
                key: [own[it] if isinstance(it, int) else np.zeros(1) for it in self.parts]
                for key, own in self.hazards.items()
            }
        shares = np.bincount([it for it in owners if it is not None], minlength=len(self.variables))
        amounts = {}
        for key, fixed in self.variables.fixed.items():
            own = [np.zeros(1) if it is None else self.amounts[it][key] / shares[it] for it in owners]
            rest = (it[key].min() for it, share in zip(self.amounts, shares, strict=True) if not share)
            amounts[key] = np.concatenate([own[0] + math.fsum([fixed, *rest]), *own[1:]])
        ends = {key: np.concatenate(own) for key, own in hazards.items() if key in problem.keys}
        table = Table(
            starts_of(np.array([len(it) for it in own])),
            amounts,
            {key: np.exp(-it) for key, it in ends.items()},
            {key: -np.expm1(-it) for key, it in ends.items()},
        )
        found = solve(system, table, problem, work)
        if found.rows is None:
            return found, None
        values = np.zeros(len(self.variables), dtype=np.intp)
        for owner, value in zip(owners, found.rows - table.starts[:-1], strict=True):
            if owner is not None:
                values[owner] = value
        return found, values

    def proposal(self, problem: Problem, start: Ints, work: Work) -> Ints:
        """From that of `best`, which knows the services only as one sum."""
        is_open = math.prod(it.size for it in self.variables if it.blocks) > _FEW_DESIGNS
        if self._programs and is_open and problem.served_keys:
            return self._programs.proposal(problem, start, work)
        return start

    def _check_data(self) -> None:
        for block, (_, candidates) in enumerate(self.variables.blocks):
            for place, (spec, _) in enumerate(candidates):
                if found := block_floors.lacking(spec):
                    raise CandidateError(block, place, UnmeasurableError(AVAILABILITY, found.reason))

    def _padded(self, by_block: Iterable[Sequence[float]]) -> list[Floats]:
        blocks = zip(by_block, self.variables.blocks, strict=True)
        return [np.array([*own, *[0.0] * self.variables.each[it].has_stand_in]) for own, (it, _) in blocks]

    def _risk(self, block: int, place: int, spec: BlockSpec) -> float:
        """Without repair, blocks are independent."""
        try:
            found = elements.mission_reliability(spec, self.system.mission_time or None, ROUGH)
        except LimitError as error:
            raise CandidateError(block, place, error) from error
        if isinstance(found, Missing):
            raise CandidateError(block, place, UnmeasurableError(RELIABILITY, found.reason))
        self.basis = weakest([self.basis, found.basis])
        return min(found.best.probability.hazard, HAZARD_CAP)

    @cached_property
    def _single_points(self) -> list[int]:
        """The blocks that are in series with all the rest."""
        blocks = [it for it in self.parts if isinstance(it, int)]
        if (structure := self.system.structure) is None:
            return blocks
        parts = (self.parts[it] for it in structure.single_points_of_failure())
        return [it for it in parts if isinstance(it, int)]
