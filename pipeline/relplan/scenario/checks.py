"""What is checked of a design as a whole, once it is put together."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice

from relplan.engine.structure.walk import is_coherent
from relplan.errors import Problem
from relplan.readers.hints import listed, quoted
from relplan.readers.located import Locator
from relplan.readers.reading import Reading
from relplan.scenario.cautions import block_cautions, component_cautions, share_caution
from relplan.scenario.design import Design
from relplan.scenario.logistics_checks import (
    check_logistics,
    made_of_nothing,
    planned_work_faults,
    unknown_logistics,
)
from relplan.scenario.state_models.checks import in_table

_SHARED_SETTINGS = ("team", "store", "proof_test", "maintenance")
_MOST_IDLE = 20


@dataclass(frozen=True)
class Places:
    """Where the blocks and components were written, for messages about them."""

    top: Locator
    components: Mapping[str, Locator] = field(default_factory=dict)
    made_blocks: Mapping[str, Problem | Locator] = field(default_factory=dict)
    """Those of networks and of instances."""

    def of_block(self, name: str, message: str, key: str = "") -> Problem:
        keys = [
            int(it) if it.isdecimal() and key.startswith("transitions") else it for it in key.split(".") if it
        ]
        made = self.made_blocks.get(name)
        if made is None or name in (self.top.value("blocks") or ()):
            return self.top.problem(message, "blocks", name, *keys)
        place = made if isinstance(made, Problem) else made.problem("", *keys)
        return replace(place, message=f"The block {quoted(name)}: {message}")


def check_design(design: Design, places: Places, reading: Reading, spares_may_vary: bool) -> None:
    """Of the components, only those that have a place are checked."""
    for name, component in design.components.items():
        if place := places.components.get(name):
            reading.warnings += [place.problem(text, key) for key, text in component_cautions(component)]
    if design.economics and (caution := share_caution(design.economics.discount_rate)):
        reading.warnings.append(places.top.problem(caution, "economics", "discount_rate"))
    said: set[tuple[str, str]] = set()
    seen: set[int] = set()
    for name, block in (*design.blocks.items(), *design.unused_blocks.items()):
        if id(block) in seen:
            continue
        seen.add(id(block))
        for found, faults in (
            (reading.problems, block.conflicts(design.components)),
            (reading.problems, unknown_logistics(block, design)),
            (reading.problems, made_of_nothing(name, block, design, reading)),
            (
                reading.warnings,
                block_cautions(block, design.components, spares_may_vary, reading.updated_components),
            ),
        ):
            for fault in faults:
                # Links and instances share their settings, and so their faults.
                if name not in places.made_blocks or fault not in said:
                    in_file = in_table(block.states, block.transitions, fault)
                    found.append(in_file or places.of_block(name, fault[1], fault[0]))
                said.add(fault)
    check_logistics(design, places.top, reading)
    reading.problems += [
        places.of_block(name, cause, "maintenance") for name, cause in planned_work_faults(design)
    ]
    reading.problems += islice(_dependence_under_negation(design, places), 1)
    if unused := list(design.unused_blocks):
        message = f"The system never uses {listed(map(quoted, unused))}, which the costs therefore leave out."
        sharing = {name: it for name, it in design.unused_blocks.items() if it.has_logistics}
        idle = {} if reading.problems else {name: design.why_no_load(it) for name, it in sharing.items()}
        if not all(idle.values()):
            message += " Their failures still load the teams and stores that they name."
        reading.warnings.append(replace(places.of_block(unused[0], ""), message=message))
        for name, lacking in islice(((name, it) for name, it in idle.items() if it), _MOST_IDLE):
            cause = f"This block is left out of the waits for crews and parts. {lacking.reason}"
            reading.warnings.append(places.of_block(name, cause))


def _dependence_under_negation(design: Design, places: Places) -> Iterator[Problem]:
    for name, block in () if is_coherent(design.structure) else design.blocks.items():
        for key in (it for it in _SHARED_SETTINGS if getattr(block, it) is not None):
            cause = (
                f"{key} cannot be used in a system whose fault tree has not or xor: the methods for blocks "
                "that depend on each other assume that a failure never helps. Write the tree without them."
            )
            yield places.of_block(name, cause, key)
