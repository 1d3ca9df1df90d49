"""Where a figure or a recommendation could be taken for more than it is."""

from collections import defaultdict

from relplan.engine.structure import series_blocks
from relplan.figures.instances import BlockNames
from relplan.figures.sentences import say
from relplan.scenario.design import Design
from relplan.scenario.networks.network import joins_all


def scope_cautions(design: Design) -> list[str]:
    """For a stage that chooses by the system's downtime."""
    cautions: list[str] = []
    if design.serves:
        return cautions
    if joins_all(design.structure):
        cautions.append(say("measures.scope.any_node"))
    if design.has_capacity:
        cautions.append(say("measures.scope.part_capacity"))
    return cautions


def overhaul_cautions(design: Design) -> list[str]:
    """Long-run figures take units as out of step, but overhauls keep those that start together in step."""
    by_age: dict[float, list[str]] = defaultdict(list)
    together = []
    for name, block in design.blocks.items():
        if block.overhaul and block.overhaul.duration:
            by_age[float(block.overhaul.age)].append(name)
            ageing = block.size if block.waiting_load == 1 else block.needed
            together += [name] * (ageing > 1 and (block.size > block.needed or design.has_capacity))
    if by_age and series_blocks(design.structure, through_reserves=True) is None:
        together += [name for names in by_age.values() if len(names) > 1 for name in names]
    names = list(dict.fromkeys(together))
    return [say("measures.scope.overhauls", blocks=BlockNames(design).listed(names))] if names else []
