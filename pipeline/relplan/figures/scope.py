"""What counts as an outage, where a recommendation could be taken for more than it is."""

from relplan.figures.sentences import say
from relplan.scenario.design import Design
from relplan.scenario.networks.network import networks_in


def scope_cautions(design: Design) -> list[str]:
    """For a stage that chooses by the system's downtime."""
    cautions: list[str] = []
    if design.serves:
        return cautions
    if any(len(it.terminals) == len(it.node_names) > 2 for it in networks_in(design.structure)):
        cautions.append(say("measures.scope.any_node"))
    if design.has_capacity:
        cautions.append(say("measures.scope.part_capacity"))
    return cautions
