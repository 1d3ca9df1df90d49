"""The design's blocks and groups with their capacities, and what cannot be honoured."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from relplan.engine.basis import Effort, LimitError, Missing, Progress
from relplan.engine.block.rules import first_listed
from relplan.engine.capacity.blocks import has_steps, setting_without_meaning, stepped_delivery
from relplan.engine.capacity.joining import MAX_WORK, Joiner
from relplan.engine.capacity.levels import (
    MAX_STEPS,
    UNLIMITED,
    Delivery,
    all_or_nothing,
    common_step,
    levels_of,
)
from relplan.engine.capacity.plan import CountedTwiceError, Plan, key_of
from relplan.engine.capacity.shortfall import Demand, SystemCapacity, system_capacity
from relplan.engine.capacity.system import delivered, solve
from relplan.engine.spec import BlockSpec
from relplan.engine.structure import Reserved, Structure, blocks_in, fold
from relplan.engine.system.lacking import BlockLimitError
from relplan.engine.system.model import SystemModel
from relplan.readers.hints import quoted
from relplan.scenario.block import BlockSettings
from relplan.scenario.design import Design

_WAYS_OUT = {
    "time_reserve": "Leave it out, which can only overstate the shortfall,",
    "switchover": "Leave it out, which ignores those breaks,",
    "stops_when_down": "Leave it out if the other units go on delivering,",
}


def capacities_of(design: Design, block: BlockSettings, number: int) -> tuple[Fraction, ...]:
    """For each kind of unit; empty for a block that passes any amount. Raises BlockLimitError."""
    own = [
        it.capacity if block.capacity is None else block.capacity
        for _, it, _ in block.parts(design.components)
    ]
    if None in own and any(it is not None for it in own):
        cause = "Only some of these components have a capacity. Give one to each, or to the block."
        raise BlockLimitError(cause, number, "units")
    return tuple(Fraction(it) for it in own if it is not None)


class Elements:
    """A group with a time reserve is one element, as in every other stage. Raises LimitError."""

    def __init__(self, design: Design) -> None:
        self._design, self._blocks = design, list(design.blocks)
        stated = [capacities_of(design, block, number) for number, block in enumerate(design.block_at)]
        self.step = self._common_step(stated)
        self._capacities = [tuple(int(it / self.step) for it in own) for own in stated]
        self.unlimited = tuple(name for name, own in zip(self._blocks, stated, strict=True) if not own)
        for block, spec in enumerate(design.specs):
            self._check_settings(block, spec)
        folded = fold(design.structure, range(len(self._blocks)))
        self._elements = folded.elements
        self.names = [self._blocks[it] if isinstance(it, int) else it.name for it in folded.elements]
        self._amounts = [self._amount(it) for it in folded.elements]
        self.plan = self._plan(folded.structure, folded.elements)

    def capacity(
        self, demand: Demand, model: SystemModel, progress: Progress | None = None
    ) -> SystemCapacity:
        design, known = self._design, self._independent(model)

        def solve(others: Mapping[int, Delivery], share: int = 1, doubt: float = 0.0) -> SystemCapacity:
            deliveries = [known.get(at) or others[at] for at in range(len(self._elements))]
            shown = progress if share == 1 else None
            return system_capacity(self.plan, deliveries, self.step, demand, MAX_WORK // share, shown, doubt)

        if len(known) == len(self._elements):
            return solve({})
        from relplan.engine.capacity.joint import joint_capacity

        others = {at: (it, self._amounts[at]) for at, it in enumerate(self._elements) if at not in known}
        blocks = (*design.specs, *design.specs_beside)
        return joint_capacity(
            blocks, dict(enumerate(self._capacities)), others, solve, model.efforts.of("availability")
        )

    def full_capacity(self, larger: Mapping[int, Fraction | None]) -> float:
        """While nothing is failed. `larger` has other amounts for some blocks; None is any amount."""

        def amount(element: int | Reserved, own: int) -> int:
            if not isinstance(element, int):
                return own if larger.keys().isdisjoint(blocks_in(element)) else UNLIMITED
            other = larger.get(element, 0)
            return UNLIMITED if other is None else min(max(own, math.ceil(other / self.step)), UNLIMITED)

        amounts = dict(enumerate(map(amount, self._elements, self._amounts)))
        found = delivered(self.plan, amounts)[key_of(self.plan.structure)]
        return math.inf if found == UNLIMITED else float(found * self.step)

    def _independent(self, model: SystemModel) -> dict[int, Delivery]:
        """By element: those that need no method for modes, planned work, teams or stores."""
        states = model.own_states
        stepped: dict[tuple[BlockSpec, tuple[int, ...]], Delivery] = {}
        found: dict[int, Delivery] = {}
        for at, (element, amount) in enumerate(zip(self._elements, self._amounts, strict=True)):
            state = states.get(model.member_number(element))
            if isinstance(state, Missing):
                blocks = blocks_in(element)
                block = next((it for it in blocks if isinstance(states.get(it), Missing)), blocks[0])
                raise BlockLimitError(f"capacity needs its availability. {state.reason}", block)
            if not (isinstance(element, int) and self._has_steps(element)):
                found |= {at: all_or_nothing(state, amount)} if state else {}
            elif not model.blocks[element].joint_setting:
                key = model.blocks[element], self._capacities[element]
                if key not in stepped:
                    stepped[key] = self._stepped(element, model.efforts.of("availability"))
                found[at] = stepped[key]
        return found

    def _common_step(self, stated: Sequence[tuple[Fraction, ...]]) -> Fraction:
        distinct = {it for own in stated for it in own if it}
        if not distinct:
            raise LimitError(
                "No block of the system has a capacity above zero. Give components or blocks one, as in "
                '"capacity: 50".'
            )
        step, specs = common_step(distinct), self._design.specs
        if (
            sum(max(own) * spec.needed for own, spec in zip(stated, specs, strict=True) if own)
            > MAX_STEPS * step
        ):
            raise LimitError(
                "The capacities are past the limit of 18 digits, from the first of their sum to the last "
                "of any one. Round them, and give none to a block that passes any amount."
            )
        return step

    def _has_steps(self, block: int) -> bool:
        own = self._capacities[block]
        return bool(own) and has_steps(self._design.specs[block], own)

    def _check_settings(self, block: int, spec: BlockSpec) -> None:
        if self._has_steps(block) and (key := setting_without_meaning(spec)):
            cause = (
                f"capacity cannot honour {key} in a block that may deliver only a part of its capacity. "
                f"{_WAYS_OUT[key]} or model it as parts that each deliver all or nothing."
            )
            raise BlockLimitError(cause, block, key)

    def _amount(self, element: int | Reserved) -> int:
        """While nothing is failed."""
        if isinstance(element, int) and self._has_steps(element):
            spec = self._design.specs[element]
            at_work = first_listed(spec.needed, [count for _, count in spec.units])
            return sum(map(int.__mul__, self._capacities[element], at_work))
        if isinstance(element, int):
            return max(self._capacities[element], default=UNLIMITED)
        blocks = blocks_in(element)
        if not (limited := [it for it in blocks if self._capacities[it]]):
            return UNLIMITED
        amounts = {it: self._amount(it) for it in blocks}
        if not any(map(self._has_steps, blocks)) and all(amounts.values()):
            plan = self._plan(element.parts[0], range(len(self._blocks)), blocks)
            flows = delivered(plan, amounts)
            evens = {it: Delivery(levels_of([0, top], [0.5, 0.5]), top) for it, top in amounts.items()}
            solved = solve(plan, evens, flows, Joiner("worst", plan.shared, plan.steps))
            top = flows[key_of(plan.structure)]
            if not (solved.has_dropped or solved.has_rounded) and {*solved.levels.amounts.tolist()} <= {
                0,
                top,
            }:
                return top
        raise BlockLimitError(
            f"capacity cannot honour the time_reserve of the group {quoted(element.name)}, which may deliver "
            "only a part of its capacity. Leave the reserve out, which can only overstate the shortfall.",
            limited[0],
        )

    def _plan(
        self, structure: Structure, elements: Sequence[int | Reserved], used: Sequence[int] | None = None
    ) -> Plan:
        def first_limited(place: int) -> int | None:
            return next((it for it in blocks_in(elements[place]) if self._capacities[it]), None)

        try:
            return Plan(
                structure, {it for it in used or range(len(elements)) if first_limited(it) is not None}
            )
        except CountedTwiceError as error:
            raise BlockLimitError(
                "This block has a capacity and is used in several places, so it would be counted twice. "
                "Describe the routes as a network, in which it is one link or node.",
                first_limited(error.element) or 0,
            ) from None

    def _stepped(self, block: int, effort: Effort) -> Delivery:
        try:
            found = stepped_delivery(self._design.specs[block], self._capacities[block], effort)
        except LimitError as error:
            found = Missing(str(error))
        if isinstance(found, Missing):
            cause = f"capacity needs to know which of its units are at work. {found.reason}"
            raise BlockLimitError(cause, block)
        return found
