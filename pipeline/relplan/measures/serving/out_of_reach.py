"""A demand that the system cannot meet even with nothing failed: most likely a slip of units."""

from fractions import Fraction

from relplan.engine.basis import LimitError
from relplan.measures.serving.elements import Elements
from relplan.scenario.block import Block
from relplan.scenario.design import Design
from relplan.scenario.serving.stated import StatedDemand


def demand_caution(design: Design, demand: StatedDemand) -> str | None:
    """None if the system, or one within its blocks' options, may meet the peak."""
    peak = max(demand.amounts)
    try:
        elements = Elements(design)
        if not 0 < (full := elements.full_capacity({})) < peak:
            return None
        larger = {
            number: _most_delivered(block, design)
            for number, block in enumerate(design.block_at)
            if block.options and (block.options.component or block.options.variants)
        }
        if larger and elements.full_capacity(larger) >= peak:
            return None
    except LimitError:  # The analysis that needs the capacity refuses it, at its place.
        return None
    return (
        f"The demand reaches {peak:.12g}, but with nothing failed the system delivers {full:.12g}. "
        "Are both in the same unit?"
    )


def _most_delivered(block: Block, design: Design) -> Fraction | None:
    """By any candidate. None is any amount."""
    assert block.options
    offered = [design.components[it] if isinstance(it, str) else it for it in block.options.component or ()]
    most = Fraction(0)
    for settings in (block, *map(block.with_settings, block.options.variants or ())):
        for part in (*(it for _, it, _ in settings.parts(design.components)), *offered):
            if (each := part.capacity if settings.capacity is None else settings.capacity) is None:
                return None
            most = max(most, Fraction(each) * settings.needed)
    return most
