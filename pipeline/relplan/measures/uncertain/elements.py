"""The figures of a block, or of a group with a time reserve, in each draw of a sample."""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from relplan.engine.basis import NO_EFFORT, USUAL, Effort, LimitError, Missing, NeedsEffortError
from relplan.engine.measure_keys import AVAILABILITY, RELIABILITY
from relplan.engine.spec import BlockSpec, Element, blocks_of
from relplan.engine.structure import Reserved, blocks_in
from relplan.engine.structure.folding import reserved_groups
from relplan.engine.system import elements
from relplan.engine.uncertainty import closed_forms
from relplan.engine.uncertainty.drawn import Drawn, Solved
from relplan.engine.uncertainty.surrogate import in_every_draw
from relplan.measures.uncertain.draws import Draws
from relplan.scenario.block import Block
from relplan.scenario.logistics import supply_line
from relplan.scenario.uncertain_values import Path, uncertain_values

_STATES_ONE_BY_ONE = 300_000
"""Over all draws of one element, where each must be solved by itself."""
_SLOWER_WITH_MODES = 10
_RECENT_DRAWS = 1_000_000
_NEED_REPAIR = ("mttr", "repair", "proof_test", "maintenance", "overhaul")
"""The keys that do not bear on a figure without repair."""


class LackingError(LimitError):
    """The data do not give the measure. The message says what it needs."""


def solve_element(element: Element, measure: str, mission_time: float | None, effort: Effort) -> Solved:
    found: Solved | Missing
    if measure == AVAILABILITY:
        found = elements.steady_state(element, effort)
    else:
        compute = elements.mission_reliability if measure == RELIABILITY else elements.reliability_with_repair
        found = compute(element, mission_time, effort)
    if isinstance(found, Missing):
        raise LackingError(found.reason)
    return found


class _Plan(NamedTuple):
    """What is the same in all draws of an element."""

    number: int
    """Equal for elements that are alike in every draw."""
    element: Element
    values: list[Any]


class DrawnElements:
    """Elements that are alike in every draw are worked out once."""

    def __init__(self, draws: Draws, effort: Effort = USUAL) -> None:
        self.whole, self.design, self.effort = draws, draws.inputs.design, effort
        self.rough = Effort(2 * effort.tolerance, effort.work // 4)
        """For each of the draws that a polynomial is fitted to."""
        self._numbers: dict[Hashable, int] = {}
        self._plans: dict[Hashable, _Plan] = {}
        self._described: dict[int, tuple[Block, BlockSpec, list[tuple[Path, Any]]]] = {}
        self._is_quick: dict[int, bool] = {}
        self._fitted: dict[int, Drawn] = {}
        self._recent: dict[Hashable, Drawn] = {}

    def figures(
        self, part: int | Reserved, blocks: Mapping[int, Block], measure: str, columns: slice = slice(None)
    ) -> Drawn:
        """Raises LackingError."""
        plan = self.plan(part, blocks, measure)
        if plan.number not in self._fitted:
            if isinstance(part, int) and (found := self._closed_form(plan, blocks[part], measure, columns)):
                return found
            self._fitted[plan.number] = self._fit(plan, part, blocks, measure)
        return self._fitted[plan.number].in_columns(columns)

    def plan(self, part: int | Reserved, blocks: Mapping[int, Block], measure: str) -> _Plan:
        if isinstance(part, int) and (known := self._plans.get((id(blocks[part]), measure))):
            return known
        members = {it: blocks[it] for it in blocks_in(part)}
        element = elements.element_of(part, {it: self._of_block(block)[0] for it, block in members.items()})
        values = self._values(
            members.values(), () if isinstance(part, int) else reserved_groups(part), measure
        )
        key = measure, element, *((path, self.whole.key(value)) for path, value in values)
        plan = _Plan(self._numbers.setdefault(key, len(self._numbers)), element, [it for _, it in values])
        if isinstance(part, int):
            self._plans[id(blocks[part]), measure] = plan
        return plan

    def values_of(self, blocks: Collection[Block], groups: Iterable[Reserved], measure: str) -> list[Any]:
        """The uncertain ones that the measure can rest on, with those of teams and stores."""
        if not any(it.has_logistics for it in blocks):
            return [it for _, it in self._values(blocks, groups, measure)]
        design, every = self.design, [*blocks, *self.whole.inputs.beside.values()]
        delays = [
            *(design.teams[it.team].response_time for it in every if it.team is not None),
            *(
                design.stores[name].lead_time
                for it in every
                if it.store is not None
                for name in supply_line(design.stores, it.store)
            ),
        ]
        return [it for _, it in (*self._values(every, groups, measure), *uncertain_values(delays))]

    def _values(
        self, blocks: Iterable[Block], groups: Iterable[Reserved], measure: str
    ) -> list[tuple[Path, Any]]:
        found, needs_mission = [], measure != AVAILABILITY
        for place, (spec, own) in enumerate(map(self._of_block, blocks)):
            needs_mission |= any(unit.reliability for unit, _ in spec.units)
            unread = set(_NEED_REPAIR) if measure == RELIABILITY else set()
            if any(mode.transient for unit, _ in spec.units for mode in unit.modes):
                unread -= {"mttr", "repair"}
            found += [((place, *path), it) for path, it in own if unread.isdisjoint(_keys_in(path))]
        shared = {
            "reserves": [group.time_reserve for group in groups],
            "mission": self.design.mission_time if needs_mission else None,
        }
        return [*found, *uncertain_values(shared)]

    def _of_block(self, block: Block) -> tuple[BlockSpec, list[tuple[Path, Any]]]:
        if id(block) not in self._described:
            values = [
                (path, value)
                for path, value in uncertain_values(self.whole.inputs.settings_of(block))
                if not value.uncertainty.inputs[0].kind.startswith("money")
            ]
            self._described[id(block)] = block, self.design.spec(block), values
        return self._described[id(block)][1:]

    def _closed_form(self, plan: _Plan, block: Block, measure: str, columns: slice) -> Drawn | None:
        mission = self.design.mission_time
        if block.states or not plan.values or measure not in (AVAILABILITY, RELIABILITY):
            return None
        if plan.number not in self._is_quick:
            self._is_quick[plan.number] = _is_quick(plan.element, measure, mission)
        if not self._is_quick[plan.number]:
            return None
        if found := self._recent.get(key := (plan.number, *columns.indices(self.whole.size))):
            return found
        draws = self.whole.in_columns(columns)
        drawn = draws.block(block, self._of_block(block)[0])
        if measure == AVAILABILITY:
            found = closed_forms.steady_state(drawn)
        else:
            found = closed_forms.mission_reliability(drawn, None if mission is None else draws.of(mission))
        if len(self._recent) * draws.size > _RECENT_DRAWS:
            self._recent.clear()
        return found and self._recent.setdefault(key, found)

    def _fit(self, plan: _Plan, part: int | Reserved, blocks: Mapping[int, Block], measure: str) -> Drawn:
        """In the whole sample, by solving the element in some draws."""
        members, draws, specs = blocks_in(part), self.whole, blocks_of(plan.element)
        named = {str(block): blocks[block] for block in members}
        has_overhaul = isinstance(part, int) and specs[0].overhaul is not None
        if not plan.values:
            return Drawn.of(
                solve_element(plan.element, measure, self.design.mission_time, self.effort), has_overhaul
            )

        def solve(draw: int) -> Drawn:
            design = draws.design_at(draw, named, part)
            assert isinstance(design.structure, int | Reserved)
            drawn = elements.element_of(design.structure, dict(zip(members, design.specs, strict=True)))
            return Drawn.of(solve_element(drawn, measure, design.mission_time, self.rough), has_overhaul)

        states = math.prod(
            (count + 1) ** (max(len(unit.modes), 1) + (it.coverage < 1))
            for it in specs[:30]
            for unit, count in it.units
        ) * math.prod(len(it.states.up) for it in specs[:30] if it.states)
        most = (
            _STATES_ONE_BY_ONE
            // states
            // (_SLOWER_WITH_MODES if any(it.joint_setting for it in specs) else 1)
        )
        return in_every_draw(solve, draws.coordinates(plan.values), most)


def _is_quick(element: Element, measure: str, mission_time: float | None) -> bool:
    """Whether it needs no simulation. Raises LackingError."""
    try:
        solve_element(element, measure, mission_time, NO_EFFORT)
    except NeedsEffortError:
        return False
    return True


def _keys_in(path: Path) -> Path:
    """Without the name of a mode, which the user chose."""
    return tuple(step for before, step in pairwise(("", *path)) if before != "modes")
