"""What stands under `serves`, read and checked against the design."""

from collections.abc import Sequence

from relplan.engine.structure.tree import Structure
from relplan.engine.structure.walk import blocks_in
from relplan.errors import InputError
from relplan.readers.hints import listed, quoted
from relplan.readers.located import Locator
from relplan.readers.reading import Reading
from relplan.scenario.design import Design
from relplan.scenario.serving.demand import read_demand
from relplan.scenario.serving.services import find_services
from relplan.scenario.serving.settings import Serves
from relplan.scenario.serving.stated import StatedDemand, StatedServices


def find_served(
    settings: Serves, design: Design, assembled: Sequence[Structure], reading: Reading, place: Locator
) -> StatedDemand | StatedServices:
    """`assembled` is as for `find_services`. Raises InputError."""
    if settings.demand is not None:
        if not _has_capacity(design):
            cause = 'A demand needs blocks with a capacity. Give them one, as in "capacity: 50".'
            raise InputError([place.problem(cause, "demand")])
        return read_demand(settings, reading, place)
    found = find_services(settings, design.structure, assembled, place)
    names, used = list(design.blocks), set(blocks_in(design.structure))
    for name, structure in found.structures.items():
        if outside := [quoted(names[it]) for it in blocks_in(structure) if it not in used]:
            cause = (
                f"The system does not use {listed(outside, most=4)}. Under serves, a service takes only "
                "blocks of the system, since those are what is priced and chosen."
            )
            raise InputError([place.problem(cause, "services", name, "system")])
    return found


def _has_capacity(design: Design) -> bool:
    return any(
        block.capacity is not None
        or any(part.capacity is not None for part in block.possible_components(design.components))
        for block in design.blocks.values()
    )
