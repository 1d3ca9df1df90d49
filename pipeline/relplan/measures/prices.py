"""When a missing price can mislead: a cost is held to a limit, or designs differ in how many are bought.

Otherwise it is the same in every design, and may well be right: nobody buys the mains.
"""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from relplan.engine.structure.walk import fault_trees_in
from relplan.scenario.block import BlockSettings
from relplan.scenario.component import Component
from relplan.scenario.design import Design

Parts = Iterable[tuple[str | None, Component, int]]


class Outlay(NamedTuple):
    """Of one block. A change in its `extra_cost` is taken to pay for any change in its units."""

    extra_cost: Decimal = Decimal(0)
    unpriced: tuple[tuple[str, float], ...] = ()
    """Each component without a price, and how much of it."""


def outlay_of(name: str, block: BlockSettings, parts: Parts, counts_upkeep: bool = True) -> Outlay:
    """What has upkeep alone is rented. That is its price, in a figure that counts upkeep."""
    return Outlay(
        block.extra_cost,
        tuple(
            (kind or name, count * block.copies * part.lengths_in(block.length))
            for kind, part, count in parts
            if part.cost is None and not (counts_upkeep and part.upkeep)
        ),
    )


def unpriced_in_choice(outlays: Iterable[Outlay]) -> list[str]:
    """The components without a price in which some ways to make one block differ."""
    alike: dict[Decimal, list[set[tuple[str, float]]]] = defaultdict(list)
    for it in set(outlays):
        alike[it.extra_cost].append(set(it.unpriced))
    return sorted({name for own in alike.values() for name, _ in set.union(*own) - set.intersection(*own)})


def unpriced_in_change(before: Design, after: Design) -> list[str]:
    """The components without a price of which two designs have different amounts."""
    both = _outlays(before), _outlays(after)
    by_block = (unpriced_in_choice(it.get(name, Outlay()) for it in both) for name in both[0] | both[1])
    return list(dict.fromkeys(name for own in by_block for name in own))


def unpriced_in(design: Design) -> list[str]:
    """An event of a fault tree is no equipment, unless it has spares or names a component."""
    events = {it for tree in fault_trees_in(design.structure) for it in tree.events if isinstance(it, int)}
    bought = (
        outlay
        for place, (block, outlay) in enumerate(zip(design.block_at, _outlays(design).values(), strict=True))
        if not (place in events and block.size == 1 and isinstance(block.component, Component))
    )
    return list(dict.fromkeys(name for it in bought if not it.extra_cost for name, _ in it.unpriced))


def _outlays(design: Design) -> dict[str, Outlay]:
    return {name: outlay_of(name, it, it.parts(design.components)) for name, it in design.blocks.items()}
