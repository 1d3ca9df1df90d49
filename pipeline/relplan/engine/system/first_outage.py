"""From new and with repair: the first outage of a system, and of each of its members."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from relplan.engine.basis import Effort, Missing, combined
from relplan.engine.block.curves import estimates_in_series
from relplan.engine.block.first_outage.absorbing_chain import TimeToOutage
from relplan.engine.block.first_outage.with_repair import curve_of, lacking_for_first_outage, survival_of
from relplan.engine.distributions import NEVER
from relplan.engine.estimates import Duration, Estimate, SurvivalCurve, failure_chance, with_fallback
from relplan.engine.rare_event.on_demand import plain_first_outage, plain_survival
from relplan.engine.spec import BlockSpec, Element, GroupSpec, Unit
from relplan.engine.structure import CompiledStructure, Structure
from relplan.engine.system import combining, elements, non_coherent
from relplan.engine.system.efforts import Measure
from relplan.engine.system.lacking import all_of, within_limits

if TYPE_CHECKING:
    from relplan.engine.system.model import SystemModel

T = TypeVar("T")
B = TypeVar("B", Estimate, Duration)

_CHANCE: Measure = "reliability_with_repair"
_MEAN: Measure = "mean_time_to_first_failure"


class FirstOutages:
    def __init__(self, model: "SystemModel") -> None:
        self._model = model

    @cached_property
    def chances(self) -> list[Estimate | Missing]:
        """By member."""
        model = self._model
        known = model.stacked(lambda stack: stack.chances_with_repair, model.members)
        repaired = model.efforts.each(_CHANCE, model.members, self._chance_of, known)
        found = zip(repaired, model.members, model.reliabilities, strict=True)
        return [_no_worse(it, [member], floor, failure_chance) for it, member, floor in found]

    @cached_property
    def means(self) -> list[Duration | Missing]:
        model = self._model
        known = model.stacked(lambda stack: stack.means_with_repair, model.members)
        repaired = model.efforts.each(_MEAN, model.members, self._mean_of, known)
        found = zip(repaired, model.members, model.mttfs, strict=True)
        return [_no_worse(it, [member], floor, _negated_hours) for it, member, floor in found]

    def _chance_of(self, member: int, effort: Effort) -> Estimate | Missing:
        model = self._model
        return self._chance(
            model.written[member], effort, lambda: self._of_element(model.members[member], effort)
        )

    def _mean_of(self, member: int, effort: Effort) -> Duration | Missing:
        element = self._model.members[member]
        return self._mean(
            self._model.written[member], effort, lambda: elements.mean_time_to_first_failure(element, effort)
        )

    @cached_property
    def chance(self) -> Estimate | Missing:
        model, effort = self._model, self._model.efforts.of(_CHANCE)
        if model.is_series:
            parts = model.of_elements(self.chances)
            return (
                parts if isinstance(parts, Missing) else combining.chance_through(model.logic, parts, effort)
            )

        def by_parts() -> Estimate | Missing:
            known = model.stacked(lambda stack: stack.chances_with_repair, self._parts)
            parts = all_of(self._of_parts(_CHANCE, self._chance_of_part, known))
            return parts if isinstance(parts, Missing) else estimates_in_series(parts)

        found = self._lacking() or self._chance(model.structure, effort, by_parts)
        return (
            found
            if isinstance(found, Missing)
            else _no_worse(found, model.members, model.reliability, failure_chance)
        )

    @cached_property
    def mean(self) -> Duration | Missing:
        model = self._model
        if model.is_series and len(model.elements) == 1:
            means = model.of_elements(self.means)
            return means if isinstance(means, Missing) else means[0]

        def by_parts() -> Duration | Missing:
            if len(self._parts) == 1:
                return self._of_parts(_MEAN, elements.mean_time_to_first_failure)[0]
            known = model.stacked(lambda stack: stack.first_outage_curves, self._parts)
            curves = all_of(self._of_parts(_MEAN, self._curve_of_part, known))
            return curves if isinstance(curves, Missing) else combining.mean_in_series(curves)

        found = self._lacking() or self._mean(model.structure, model.efforts.of(_MEAN), by_parts)
        return (
            found
            if isinstance(found, Missing)
            else _no_worse(found, model.members, model.mttf, _negated_hours)
        )

    @cached_property
    def _parts(self) -> list[Element]:
        """The independent parts that must all work. The first outage is the first of theirs."""
        model = self._model
        specs = [model.members[member] for member in model.elements]
        if model.is_series:
            return specs
        found = model.logic.series_parts() if isinstance(model.logic, CompiledStructure) else None
        if found is None or (len(found) == 1 and len(found[0][0]) == len(specs) > 1):
            return [GroupSpec(tuple(specs), model.logic)]
        parts = [
            specs[inputs[0]] if len(inputs) == 1 else GroupSpec(tuple(specs[it] for it in inputs), logic)
            for inputs, logic in found
        ]
        return parts or [BlockSpec(((Unit(NEVER, NEVER), 1),))]

    def _of_parts(
        self,
        measure: Measure,
        work_out: Callable[[Element, Effort], T | Missing],
        known: Sequence[T | Missing | None] = (),
    ) -> list[T | Missing]:
        parts, efforts = self._parts, self._model.efforts
        return efforts.each(measure, parts, lambda place, effort: work_out(parts[place], effort), known)

    @cached_property
    def _stacked_groups(self) -> dict[int, TimeToOutage]:
        if (stacks := self._model.stacks) is None:
            return {}
        from relplan.engine.system.stacks.groups import times_to_outage

        return times_to_outage(self._parts, stacks, self._model.mission_time)

    def _chance_of_part(self, part: Element, effort: Effort) -> Estimate | Missing:
        if (time := self._model.mission_time) and (solved := self._stacked_groups.get(id(part))):
            return survival_of(part, solved, time, effort)
        return self._of_element(part, effort)

    def _curve_of_part(self, part: Element, effort: Effort) -> SurvivalCurve | Missing:
        solved = self._stacked_groups.get(id(part))
        return curve_of(part, solved, effort) if solved else elements.first_outage_curve(part, effort)

    def _of_element(self, element: Element, effort: Effort) -> Estimate | Missing:
        return elements.reliability_with_repair(element, self._model.mission_time, effort)

    def _lacking(self) -> Missing | None:
        if not self._model.is_coherent:
            return non_coherent.NO_FIRST_FAILURE
        blocks = self._model.blocks
        found = all_of([lacking_for_first_outage(spec) or spec for spec in blocks], range(len(blocks)))
        return found if isinstance(found, Missing) else None

    def _chance(
        self, part: Structure, effort: Effort, work_out: Callable[[], Estimate | Missing]
    ) -> Estimate | Missing:
        def plainly() -> Estimate:
            return plain_survival(part, self._model.blocks, self._model.mission_time or 0.0, effort)

        return within_limits(lambda: with_fallback(work_out, plainly, failure_chance))

    def _mean(
        self, part: Structure, effort: Effort, work_out: Callable[[], Duration | Missing]
    ) -> Duration | Missing:
        def plainly() -> Duration:
            return plain_first_outage(part, self._model.blocks, effort).mean

        return within_limits(
            lambda: with_fallback(work_out, plainly, lambda it: 1 / it.hours if it.hours else math.inf)
        )


def _negated_hours(duration: Duration) -> float:
    return -duration.hours


def _no_worse(
    repaired: B | Missing, members: Sequence[Element], unrepaired: B | Missing, badness: Callable[[B], float]
) -> B | Missing:
    """Where repair can only help, the figure without it bounds the one with it."""
    if isinstance(repaired, Missing) or isinstance(unrepaired, Missing) or not repaired.ends:
        return repaired
    if badness(unrepaired) >= badness(repaired.worst) or not all(map(elements.repair_only_helps, members)):
        return repaired
    found = min(repaired, unrepaired, key=badness)
    worst, best = min(repaired.worst, unrepaired.worst, key=badness), min(repaired.best, found, key=badness)
    return replace(found, basis=combined(repaired.basis, unrepaired.basis)).between(
        worst, replace(best, ends=None)
    )
