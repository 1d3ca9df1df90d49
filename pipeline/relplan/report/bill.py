"""The bill of materials."""

from collections.abc import Iterator
from decimal import Decimal

from relplan.report import formats
from relplan.report.elements import Table, table
from relplan.scenario.design import Design

_Key = tuple[str, str]
"""A block, and an item in it."""

_OWN_UNIT = "unit"
_EXTRA = "extra cost"


def bill_of_materials(
    design: Design, caption: str, currency: str | None, before: Design | None = None
) -> Table:
    """With `before`, each line also says how many there were, and lines that go are listed too."""
    now = dict(_lines(design))
    was = dict(_lines(before)) if before else {}
    position = {name: index for index, name in enumerate(design.blocks)}
    keys = sorted(now | was, key=lambda key: position[key[0]])

    def row(key: _Key) -> list[str]:
        count, price = now.get(key) or (0, was[key][1])
        earlier = [formats.count(was.get(key, (0,))[0])] if before else []
        return [
            *key,
            *earlier,
            formats.count(count),
            formats.amount(price),
            formats.amount(price and price * count),
        ]

    counts = ["Before", "Quantity"] if before else ["Quantity"]
    notes = ["Shaded lines change."] if before else []
    if any(price is None for _, price in now.values()):
        notes.append("A dash is a price that is not stated, and counts as nothing.")
    return table(
        caption,
        [
            "Block",
            "Item",
            *counts,
            formats.in_currency("Unit price", currency),
            formats.in_currency("Cost", currency),
        ],
        map(row, keys),
        text_columns=(0, 1),
        chosen={index for index, key in enumerate(keys) if before and now.get(key) != was.get(key)},
        total=["Total", *[""] * (len(counts) + 2), formats.amount(design.cost)],
        note=" ".join(notes),
        count=len(keys),
    )


def _lines(design: Design) -> Iterator[tuple[_Key, tuple[int, Decimal | None]]]:
    for name, block in design.blocks.items():
        for kind, component, count in block.parts(design.components):
            length = f", {formats.with_unit(formats.number(block.length), 'km')}" if component.per else ""
            price = None if component.cost is None else design.unit_amount(block, component, component.cost)
            yield (name, (kind or _OWN_UNIT) + length), (count * block.copies, price)
        if block.extra_cost:
            yield (name, _EXTRA), (block.copies, block.extra_cost)
