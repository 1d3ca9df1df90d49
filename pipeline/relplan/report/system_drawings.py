"""A design's block diagram and network maps, as figures."""

from collections.abc import Mapping

from relplan.engine.structure import Network, Structure, blocks_in
from relplan.report.block_diagram import BlockLabel, block_diagram
from relplan.report.elements import Figure, drawing
from relplan.report.network_map import MapLink, MapNode, network_map
from relplan.report.wording import block_text, same_block
from relplan.scenario.design import Design
from relplan.scenario.network import NamedNetwork, networks_in

_MOST_MAPS = 4


def changed_blocks(before: Design, after: Design) -> list[str]:
    return [
        name
        for name, block in after.blocks.items()
        if block is not before.blocks[name] and not same_block(block, before.blocks[name], after.components)
    ]


def diagram(design: Design, caption: str, id_prefix: str, before: Design | None = None) -> list[Figure]:
    """A system that is one network has a map instead."""
    if not design.blocks or isinstance(design.structure, Network):
        return []
    changed = set(changed_blocks(before, design)) if before else set()
    labels = [
        BlockLabel(name, block_text(block), block.needed, block.size, block.waiting_load < 1, name in changed)
        for name, block in design.blocks.items()
    ]
    sheets = block_diagram(design.structure, labels, id_prefix)
    return [
        drawing(caption if len(sheets) == 1 else f"{caption}, sheet {number} of {len(sheets)}", sheet)
        for number, sheet in enumerate(sheets, start=1)
    ]


def maps(
    design: Design, caption: str, id_prefix: str, criticality: Mapping[str, float] | None = None
) -> list[Figure]:
    networks = networks_in(design.structure)
    note = (
        "A link or node with several blocks takes the sum of theirs, so a shared duct colours all its links."
    )
    notes = [note] if criticality else []
    if len(networks) > _MOST_MAPS:
        notes.append(f"The first {_MOST_MAPS} of {len(networks)} networks are drawn.")
    return [
        drawing(
            caption if len(networks) == 1 else f"{caption}, network {number}",
            _map(network, list(design.blocks), criticality, f"{id_prefix}-{number}"),
            " ".join(notes),
        )
        for number, network in enumerate(networks[:_MOST_MAPS], start=1)
    ]


def _map(
    network: NamedNetwork, blocks: list[str], criticality: Mapping[str, float] | None, id_prefix: str
) -> str:
    def weight(part: "Structure | None") -> float | None:
        if part is None or not criticality:
            return None
        return min(1.0, sum(criticality[blocks[index]] for index in blocks_in(part)))

    names, terminals = network.node_names, set(network.terminals)
    places = {name: (east, north) for name, (north, east) in network.positions.items()}
    nodes = [
        MapNode(name, places.get(name), index in terminals, weight(network.nodes[index]))
        for index, name in enumerate(names)
    ]
    links = [
        MapLink(link.ends, "-".join(names[end] for end in link.ends), weight(link.via))
        for link in network.links
    ]
    return network_map(nodes, links, id_prefix)
