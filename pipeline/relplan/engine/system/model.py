"""A system's measures, and those of its blocks and groups."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeVar

from relplan.engine.basis import Basis, Effort, LimitError, Missing, combined
from relplan.engine.block.integration import mean_of
from relplan.engine.estimates import (
    Duration,
    Estimate,
    Figure,
    SteadyState,
)
from relplan.engine.probability import Probability
from relplan.engine.rare_event.on_demand import plain_steady_state
from relplan.engine.spec import BlockSpec, Element
from relplan.engine.structure import (
    Logic,
    Reserved,
    SampledStructure,
    Structure,
    is_coherent,
    logic_of,
    series_blocks,
)
from relplan.engine.structure.folding import fold, reserved_groups
from relplan.engine.structure.walk import blocks_in, fault_trees_in
from relplan.engine.system import combining, elements, non_coherent
from relplan.engine.system.combining import Sensitivity
from relplan.engine.system.efforts import MAX_INTEGRATED_TREE_NODES, TOO_MANY, TREE_TOO_LARGE, Efforts
from relplan.engine.system.elements import NO_FREQUENCY, element_of
from relplan.engine.system.first_outage import FirstOutages
from relplan.engine.system.importance import importance_figures
from relplan.engine.system.lacking import BlockLimitError, Lacking, all_of, within_limits

if TYPE_CHECKING:
    from relplan.engine.joint.solution import JointSolution
    from relplan.engine.system.stacks.blocks import BlockStack, BlockStacks, Figures

T = TypeVar("T")

FEWEST_STACKED = 200
"""From so many blocks on, those of one form are solved together."""

_WITHOUT_RESERVE = Basis(
    "approximate", "A group's reserve could not be simulated. The bounds run from no outage to no reserve."
)
_NO_IMPORTANCE = Missing("It needs the system's availability or reliability.")


class SystemModel:
    """Each measure is worked out when it is first asked for, and once for blocks that are alike.

    The *members* are the blocks and then every group with a time reserve. The *elements* are those members
    that lie in no such group; the structure combines them.
    """

    def __init__(
        self,
        specs: Sequence[BlockSpec],
        structure: Structure,
        mission_time: float | None,
        efforts: Efforts | None = None,
    ) -> None:
        self.mission_time, self.structure, self.efforts = mission_time, structure, efforts or Efforts()
        self.blocks, self._folded = tuple(specs), fold(structure, range(len(specs)))
        self.is_series = series_blocks(self._folded.structure) is not None
        self.is_coherent = is_coherent(structure)
        self.groups = reserved_groups(structure)
        self._group_numbers = {id(group): number for number, group in enumerate(self.groups, len(specs))}
        self.written: list[int | Reserved] = [*range(len(specs)), *self.groups]
        self.members = [element_of(member, specs) for member in self.written]
        self.elements = [self.member_number(element) for element in self._folded.elements]
        self.first_outages = FirstOutages(self)

    def member_number(self, member: int | Reserved) -> int:
        return member if isinstance(member, int) else self._group_numbers[id(member)]

    @cached_property
    def logic(self) -> Logic:
        return logic_of(self._folded.structure, len(self.elements))

    @cached_property
    def stacks(self) -> "BlockStacks | None":
        if len(self.blocks) < FEWEST_STACKED:
            return None
        from relplan.engine.system.stacks.blocks import BlockStacks

        return BlockStacks(self.blocks, self.mission_time)

    def stacked(self, read: "Callable[[BlockStack], Figures[T]]", members: Sequence[Element]) -> "Figures[T]":
        """For `Efforts.each`: the figures that are solved together."""
        return self.stacks.figures(read, members) if self.stacks else ()

    @cached_property
    def steady_states(self) -> list[SteadyState | Missing]:
        """By member, as are the two lists below."""
        known = self.stacked(lambda stack: stack.steady_states, self.members)
        return self.efforts.each("availability", self.members, self._naming_the_block(self._of_member), known)

    @cached_property
    def own_states(self) -> dict[int, SteadyState | Missing]:
        """Of the members that depend on no other."""
        return dict(enumerate(self.steady_states))

    def _of_member(self, member: int, effort: Effort) -> SteadyState | Missing:
        if member < len(self.blocks):
            return elements.steady_state(self.members[member], effort)
        return self._of_group(member, effort)

    def _of_group(self, member: int, effort: Effort) -> SteadyState | Missing:
        """A reserve can only help, so the group without it bounds what simulation cannot."""
        group, found = self.groups[member - len(self.blocks)], None
        try:
            found = elements.steady_state(self.members[member], effort)
        except LimitError:
            if any(self.blocks[it].joint_setting for it in blocks_in(group)):
                from relplan.engine.joint.simulated import steady_runs

                return steady_runs(self.blocks, group, effort).state(group)
            with suppress(LimitError):
                found = plain_steady_state(group, self.blocks, effort)
        if isinstance(found, Missing) or (found and (found.availability.complement or not found.ends)):
            return found
        bare = SystemModel(self.blocks, group.parts[0], None, self.efforts).steady_state
        if isinstance(bare, Missing):
            return found or bare
        down, frequency = bare.worst.availability.complement, bare.worst.frequency
        if found and found.worst.availability.complement < down:
            return found
        if not (down or frequency):
            return SteadyState(Probability(1.0, 0.0), frequency, ())
        middle, worst, best = (
            SteadyState(
                Probability(1 - share * down, share * down),
                frequency and share * frequency,
                (),
                combined(bare.basis, _WITHOUT_RESERVE),
            )
            for share in (0.5, 1.0, 0.0)
        )
        return middle.between(worst, best)

    @cached_property
    def reliabilities(self) -> list[Estimate | Missing]:
        def reliability(member: int, effort: Effort) -> Estimate | Missing:
            return elements.mission_reliability(self.members[member], self.mission_time, effort)

        known = self.stacked(lambda stack: stack.reliabilities, self.members)
        return self.efforts.each("reliability", self.members, self._naming_the_block(reliability), known)

    @cached_property
    def mttfs(self) -> list[Duration | Missing]:
        return self._each(self.members, elements.mean_time_to_failure, lambda stack: stack.mttfs)

    @cached_property
    def steady_state(self) -> SteadyState | Missing:
        states = self.of_elements(self.steady_states)
        if isinstance(states, Missing):
            return states
        if isinstance(self.sensitivity, Missing):
            return self.sensitivity
        if not self.is_coherent:
            return non_coherent.steady_state(self.sensitivity, states)
        return combining.steady_state_through(self.sensitivity, states)

    @cached_property
    def reliability(self) -> Estimate | Missing:
        estimates = self.of_elements(self.reliabilities)
        if isinstance(estimates, Missing):
            return estimates
        found = combining.chance_through(self.logic, estimates, self.efforts.of("reliability"))
        return (
            found
            if self.is_coherent
            else non_coherent.lacking_bounds(estimates) or non_coherent.at_the_end(found)
        )

    @cached_property
    def mttf(self) -> Duration | Missing:
        if not self.is_coherent:
            return non_coherent.NO_FIRST_FAILURE
        if self.efforts.leaves_out("mttf", len(self.elements)):
            return TOO_MANY
        if self.is_series and len(self.elements) == 1:
            means = self.of_elements(self.mttfs)
            return means if isinstance(means, Missing) else means[0]
        specs = [self.members[member] for member in self.elements]
        found = self._each(specs, elements.survival_curve, lambda stack: stack.survival_curves)
        curves = all_of(found, self.elements)
        if isinstance(curves, Missing):
            return curves
        if self.is_series:
            return within_limits(lambda: combining.mean_in_series(curves))
        distinct, kind_of = combining.kinds_of(curves)
        if isinstance(logic := self.logic, SampledStructure):
            return combining.sampled_mean_life(logic, distinct, kind_of, self.efforts.of("mttf"))
        is_long = logic.node_count > MAX_INTEGRATED_TREE_NODES and fault_trees_in(self.structure)
        if is_long and "mttf" not in self.efforts.raised:
            return TREE_TOO_LARGE
        return within_limits(lambda: mean_of(combining.curve_through(logic, distinct, kind_of)))

    @property
    def reliability_with_repair(self) -> Estimate | Missing:
        return self.first_outages.chance

    @property
    def mean_time_to_first_failure(self) -> Duration | Missing:
        is_left_out = self.efforts.leaves_out("mean_time_to_first_failure", len(self.elements))
        return TOO_MANY if is_left_out else self.first_outages.mean

    @cached_property
    def importance_by(self) -> Literal["availability", "reliability"] | None:
        """Availability where the data give it, else reliability."""
        if not isinstance(self.of_elements(self.steady_states), Missing):
            return "availability"
        return None if isinstance(self.of_elements(self.reliabilities), Missing) else "reliability"

    @cached_property
    def chances(self) -> list[Estimate]:
        """By element, in that measure. With neither, all are even, so that small cut sets come first."""
        if not isinstance(states := self.of_elements(self.steady_states), Missing):
            return combining.availabilities(states)
        if not isinstance(estimates := self.of_elements(self.reliabilities), Missing):
            return estimates
        return [Estimate(Probability(0.5, 0.5))] * len(self.elements)

    @cached_property
    def sensitivity(self) -> Sensitivity | Missing:
        measure = self.importance_by
        if not self.is_coherent and (lacking := non_coherent.lacking_bounds(self.chances)):
            return lacking
        return Sensitivity(self.logic, self.chances, self.efforts.of(measure)) if measure else _NO_IMPORTANCE

    @cached_property
    def importances(self) -> list[dict[str, Figure | Missing]] | Missing:
        """By element."""
        return (
            self.sensitivity
            if isinstance(self.sensitivity, Missing)
            else importance_figures(self.sensitivity)
        )

    @property
    def joint(self) -> "JointSolution | None":
        """Where blocks depend on each other, and the data give it."""
        return None

    def lacks_frequency(self) -> Missing:
        fixed = tuple(
            index
            for index, spec in enumerate(self.blocks)
            if any(unit.availability for unit, _ in spec.units)
        )
        return (
            Lacking(NO_FREQUENCY.reason, fixed)
            if fixed or self.is_coherent
            else non_coherent.TOO_MANY_CROSSINGS
        )

    def _each(
        self,
        members: Sequence[Element],
        work_out: Callable[[Element, Effort], T | Missing],
        read: "Callable[[BlockStack], Figures[T]]",
    ) -> list[T | Missing]:
        def guarded(place: int, effort: Effort) -> T | Missing:
            return within_limits(lambda: work_out(members[place], effort))

        return self.efforts.each("mttf", members, guarded, self.stacked(read, members))

    def _naming_the_block(self, work_out: Callable[[int, Effort], T]) -> Callable[[int, Effort], T]:
        def named(member: int, effort: Effort) -> T:
            try:
                return work_out(member, effort)
            except LimitError as error:
                raise BlockLimitError(str(error), blocks_in(self.written[member])[0]) from None

        return named

    def of_elements(self, by_member: Sequence[T | Missing]) -> list[T] | Lacking:
        return all_of([by_member[member] for member in self.elements], self.elements)


def mean_up_time(availability: Probability, frequency: float) -> float:
    if not frequency:
        return math.inf if availability.value else 0.0
    return availability.value / frequency
