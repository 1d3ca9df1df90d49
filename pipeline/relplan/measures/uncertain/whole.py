"""What does not follow from the figures of independent elements, and so is solved whole in some draws."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cache
from typing import cast

from relplan.engine.basis import Missing, Progress
from relplan.engine.measure_keys import AVAILABILITY
from relplan.engine.system.efforts import Efforts, Measure
from relplan.engine.system.lacking import BlockLimitError
from relplan.engine.uncertainty import guided, surrogate
from relplan.engine.uncertainty.drawn import Drawn, Solved
from relplan.measures.system import system_model
from relplan.measures.uncertain.elements import DrawnElements, LackingError
from relplan.scenario.block import Block
from relplan.scenario.component import Component
from relplan.scenario.design import Design
from relplan.scenario.logistics_checks import planned_work_faults

_MOST_ONE_BY_ONE = 1024
_MOST_STATES = 200_000
"""Of all the chains that were solved, after which a fit is not made closer."""
_STATES_A_BLOCK, _STATES_A_SIMULATION = 30, 10_000
"""The same work, in states."""


@cache
def _never_fails() -> Block:
    return Block.model_construct(component=Component.model_construct(failure_rate=0.0, mttr=1.0))


def require_possible(drawn: Design) -> None:
    for name, cause in planned_work_faults(drawn):
        raise BlockLimitError(
            f"Some draws of the ranges are impossible. {cause}", list(drawn.blocks).index(name)
        )


class WholeSystem:
    """The blocks `left_out` are taken never to fail. `members` are those whose own figures are wanted too."""

    def __init__(
        self,
        design: Design,
        elements: DrawnElements,
        measure: str,
        progress: Progress,
        left_out: Collection[int] = (),
        members: Sequence[int] = (),
    ) -> None:
        self._design, self._elements, self._measure, self._members = design, elements, measure, members
        self._blocks = {
            name: it for place, (name, it) in enumerate(design.blocks.items()) if place not in left_out
        }
        self._solved: dict[int, list[Drawn]] = {}
        self._progress, self._spent = progress, 0

    def in_every_draw(self, guide: guided.Guide | None, priced: Collection[int] = ()) -> list[Drawn | None]:
        """The system, and then each member that is `priced`. `guide` takes all the members."""
        design, draws = self._design, self._elements.whole
        values = self._elements.values_of(self._blocks.values(), design.groups.values(), self._measure)
        coordinates = draws.coordinates(values)

        def solve(draw: int) -> list[Drawn]:
            if draw not in self._solved:
                system, *others = self._solve(draw, has_values=bool(values))
                self._solved[draw] = [
                    system.without_rates(),
                    *(
                        it if member in priced else it.without_rates()
                        for member, it in zip(self._members, others, strict=True)
                    ),
                ]
                self._progress(
                    min(max(len(self._solved) / guided.MOST_SOLVED, self._spent / _MOST_STATES / 3), 1.0)
                )
            return self._solved[draw]

        def alone(place: int) -> Callable[[int], Drawn]:
            return lambda draw: solve(draw)[place]

        is_wanted = [True, *(member in priced for member in self._members)]
        if not values:
            found: Sequence[Drawn | None] = solve(0)
        elif guide and surrogate.needs_fit(coordinates) and solve(0)[0].basis.method != "simulated":
            found = guided.guided(solve, coordinates, guide, lambda: self._spent < _MOST_STATES)
        else:
            solve(0)
            one_by_one = min(_MOST_STATES // self._spent, _MOST_ONE_BY_ONE)
            found = [
                surrogate.in_every_draw(alone(place), coordinates, one_by_one) if it else None
                for place, it in enumerate(is_wanted)
            ]
        return [it if wanted else None for it, wanted in zip(found, is_wanted, strict=True)]

    def _solve(self, draw: int, has_values: bool) -> list[Drawn]:
        design, elements = self._design, self._elements
        drawn = elements.whole.design_at(draw, self._blocks, design.structure)
        drawn = replace(
            drawn, blocks={name: drawn.blocks.get(name) or _never_fails() for name in design.blocks}
        )
        require_possible(drawn)
        model = system_model(drawn)
        model.efforts = Efforts(
            {cast(Measure, self._measure): elements.rough if has_values else elements.effort}
        )
        found: list[Solved | Missing] = [
            model.steady_state if self._measure == AVAILABILITY else getattr(model, self._measure),
            *(model.steady_states[member] for member in self._members),
        ]
        for lacking in (it for it in found if isinstance(it, Missing)):
            raise LackingError(lacking.reason)
        self._spent += _STATES_A_BLOCK * len(self._blocks)
        if self._measure == AVAILABILITY and (joint := model.joint):
            is_simulated = joint.system.basis.method == "simulated"
            self._spent += _STATES_A_SIMULATION if is_simulated else joint.states
        overhauled = [
            False,
            *(getattr(model.members[it], "overhaul", None) is not None for it in self._members),
        ]
        return [Drawn.of(cast(Solved, it), has) for it, has in zip(found, overhauled, strict=True)]
