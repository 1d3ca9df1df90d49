"""A design's block diagram, fault trees and network maps, as figures."""

from collections import Counter
from collections.abc import Iterator, Mapping

from relplan.engine.structure import Network, Series, Structure, blocks_in
from relplan.engine.structure.walk import fault_trees_in, parts_of
from relplan.figures.drawings.block_diagram import block_diagram, sheet_caption
from relplan.figures.drawings.block_folding import Folding, block_label
from relplan.figures.drawings.block_layout import members
from relplan.figures.drawings.design_trees import DesignTrees
from relplan.figures.drawings.network_map import MapLink, MapNode, network_map
from relplan.figures.drawings.subsystem_variants import Variants
from relplan.figures.elements import Figure, drawing
from relplan.figures.instances import instances_in, length_range, own_parts
from relplan.figures.sentences import say
from relplan.scenario.block import Block
from relplan.scenario.design import Design, Instance
from relplan.scenario.networks.network import NamedNetwork, networks_in
from relplan.scenario.serving.stated import StatedServices

_MOST_MAPS = 4
_MOST_SHEETS_REPEATED = 2
"""A longer fault tree is not drawn again for a design that changes only its blocks."""


def changed_blocks(before: Design, after: Design) -> list[str]:
    """Those of `after` that are new, or have other settings."""
    return [
        name
        for name, block in after.blocks.items()
        if name not in before.blocks or _differs(block, after, before.blocks[name], before)
    ]


def _differs(block: Block, design: Design, was: Block, before: Design) -> bool:
    """A component that one of them names may be missing from the other design."""
    if any(name not in design.components for name, _, _ in was.parts(before.components) if name):
        return True
    return design.differs(block, was)


def diagram(
    design: Design, caption: str, id_prefix: str, before: Design | None = None, tree_caption: str = ""
) -> list[Figure]:
    """The block diagram, and then any fault trees.

    A system that is one network has a map instead, and a diagram only for subsystems or changes.
    """
    changed = set(changed_blocks(before, design)) if before else set()
    if not fault_trees_in(design.structure):
        return _block_figures(design, caption, id_prefix, changed, None)
    trees = DesignTrees(design, changed)
    figures = [] if trees.say_all else _block_figures(design, caption, id_prefix, changed, trees)
    sheets = trees.figures(tree_caption or say("fault_tree.caption"), f"{id_prefix}-tree")
    is_repeat = before is not None and before.structure == design.structure
    return figures if is_repeat and len(sheets) > _MOST_SHEETS_REPEATED else figures + sheets


def _block_figures(
    design: Design, caption: str, id_prefix: str, changed: set[str], trees: DesignTrees | None
) -> list[Figure]:
    if trees or instances_in(design.structure):
        folding = Folding(design, changed, trees)
        sheets = block_diagram(folding.system, folding.labels, id_prefix, folding.insides)
        note = " ".join(folding.notes)
    elif not design.blocks or (isinstance(design.structure, Network) and not changed):
        return []
    else:
        labels = [block_label(name, block, name in changed) for name, block in design.blocks.items()]
        sheets, note = block_diagram(design.structure, labels, id_prefix), ""
    return [
        drawing(sheet_caption(caption, number, len(sheets)), sheet, note if number == len(sheets) else "")
        for number, sheet in enumerate(sheets, start=1)
    ]


def maps(
    design: Design, caption: str, id_prefix: str, criticality: Mapping[str, float] | None = None
) -> list[Figure]:
    """Without `criticality`, a map shows what its links are made of."""
    networks = _distinct_networks(design, criticality or {})
    if not networks:
        return []
    figures, variants = [], Variants(design)
    for number, (network, owner, others) in enumerate(networks[:_MOST_MAPS], start=1):
        notes = []
        if owner and others:
            notes.append(
                say("instances.network_of_one", instance=owner.name, count=others, subsystem=owner.subsystem)
            )
        if criticality and any(isinstance(part, Series) for part in parts_of(network)):
            notes.append(say("drawings.map.sum_over_series"))
        if number == _MOST_MAPS < len(networks):
            notes.append(say("drawings.map.first_networks", drawn=_MOST_MAPS, count=len(networks)))
        picture = _map(network, owner, design, variants, criticality or {}, f"{id_prefix}-{number}")
        title = (
            caption if len(networks) == 1 else say("drawings.map.numbered", caption=caption, number=number)
        )
        figures.append(drawing(title, picture, " ".join(notes)))
    return figures


def _distinct_networks(
    design: Design, criticality: Mapping[str, float]
) -> list[tuple[NamedNetwork, Instance | None, int]]:
    """Of a subsystem's network, that of the most critical instance, and how many others there are."""
    owners = {
        id(network): (instance, place)
        for instance in instances_in(design.structure)
        for place, network in enumerate(it for it in own_parts(instance) if isinstance(it, Network))
    }
    like: dict[object, list[tuple[NamedNetwork, Instance | None]]] = {}
    for network in networks_in(design.structure):
        owner, place = owners.get(id(network), (None, id(network)))
        like.setdefault((owner and owner.subsystem, place), []).append((network, owner))
    blocks = list(design.blocks)

    def weight(entry: tuple[NamedNetwork, Instance | None]) -> float:
        return round(sum(criticality.get(blocks[block], 0.0) for block in blocks_in(entry[0])), 9)

    return [(*max(entries, key=weight), len(entries) - 1) for entries in like.values()]


def _map(
    network: NamedNetwork,
    owner: Instance | None,
    design: Design,
    variants: Variants,
    criticality: Mapping[str, float],
    id_prefix: str,
) -> str:
    blocks, names, terminals = list(design.blocks), network.node_names, set(network.terminals)
    if isinstance(design.serves, StatedServices) and design.serves.sources and len(terminals) == len(names):
        terminals = {network.names.names[it] for it in design.serves.sources}
    uses = Counter(block for part in parts_of(network) for block in blocks_in(part))
    of_group = {
        block: criticality[name]
        for name, it in design.groups.items()
        if name in criticality
        for block in blocks_in(it)
    }

    def weight(part: "Structure | None") -> float | None:
        if part is None or not criticality:
            return None
        # Blocks that back each other up share one criticality, and each has all of it.
        groups = [blocks_in(inner) for inner in (members(part) if isinstance(part, Series) else [part])]
        return min(
            1.0,
            sum(
                max(criticality.get(blocks[block], of_group.get(block, 0.0)) for block in group)
                for group in dict.fromkeys(groups)
            ),
        )

    def pieces(part: Structure, shared: bool) -> Iterator[int | Instance]:
        """An instance goes whole, but the blocks that it shares with others are risks of their own."""
        for piece in own_parts(Series((part,))):
            if isinstance(piece, int) and (uses[piece] > 1) == shared:
                yield piece
            elif isinstance(piece, Instance):
                own = [it for it in blocks_in(piece) if variants.belongs_to(it, piece)]
                is_shared = bool(own) and all(uses[it] > 1 for it in own)
                if is_shared == shared:
                    yield piece
                if shared:
                    inner = pieces(piece.parts[0], shared)
                    yield from (it for it in inner if not (is_shared and variants.belongs_to(it, piece)))

    def named(part: "Structure | None", shared: bool) -> dict[str, int | Instance]:
        return {} if part is None else {variants.seen_from(it, owner)[0]: it for it in pieces(part, shared)}

    places = {name: (east, north) for name, (north, east) in network.positions.items()}
    nodes = [
        MapNode(name, places.get(name), index in terminals, weight(part), tuple(named(part, shared=True)))
        for index, (name, part) in enumerate(zip(names, network.nodes, strict=True))
    ]
    links = []
    for link in network.links:
        name = "-".join(names[end] for end in link.ends)
        detail = _link_detail(name, named(link.via, shared=False), design, variants)
        links.append(MapLink(link.ends, name, weight(link.via), detail, tuple(named(link.via, shared=True))))
    return network_map(nodes, links, id_prefix)


def _link_detail(link: str, parts: Mapping[str, int | Instance], design: Design, variants: Variants) -> str:
    """The parts that the ends do not name already, their subsystems, and the length if there is one part."""
    said = [name for name in parts if name.partition("#")[0] != link]
    titles = Counter(variants.of(it).title for it in parts.values() if isinstance(it, Instance))
    said += [title if many == 1 else f"{many} × {title}" for title, many in titles.items()]
    if len(parts) == 1:
        (part,) = parts.values()
        own = [it for it in blocks_in(part) if isinstance(part, int) or variants.belongs_to(it, part)]
        if len({design.block_at[it].length for it in own} - {None}) == 1:
            said.append(length_range(design.block_at[it] for it in own))
    return ", ".join(said)
