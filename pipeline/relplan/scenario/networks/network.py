"""A network with its names, and the blocks that its links and nodes get."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace

from relplan.engine.structure.tree import Network, Structure
from relplan.engine.structure.walk import parts_first, parts_of, with_parts
from relplan.errors import Problem
from relplan.readers.hints import listed, quoted
from relplan.readers.located import Locator
from relplan.readers.reading import Reading
from relplan.scenario.block import Block
from relplan.scenario.networks.graph import Graph, GraphLink, NodeNames, Position, link_length
from relplan.scenario.structure import Group, NetworkEntry

EARTH_RADIUS_KM = 6371.0

Element = str | Group | None
"""What carries a link or node; None never fails."""


@dataclass(frozen=True)
class NamedNetwork(Network):
    names: NodeNames = field(compare=False)
    positions: Mapping[str, Position] = field(compare=False)
    weights: Mapping[str, float] = field(compare=False, default_factory=dict)
    """Those that the node_file gives."""

    @property
    def node_names(self) -> list[str]:
        return list(self.names.names)


@dataclass
class NetworkElements:
    """A network as it was read, with what carries each of its nodes and links."""

    entry: NetworkEntry
    locator: Locator
    graph: Graph
    nodes: list[Element] = field(default_factory=list)
    links: list[Element] = field(default_factory=list)


def terminal_indexes(nodes: NodeNames, terminals: str | tuple[str, ...]) -> tuple[int, ...]:
    """Raises ValueError with the cause and the way out."""
    if isinstance(terminals, str):
        return tuple(nodes.names.values())
    indexes = tuple(nodes.names[nodes.find(name)] for name in terminals)
    if len(set(indexes)) < len(indexes):
        raise ValueError("A terminal is listed twice, by its label and by its id.")
    return indexes


def networks_in(structure: Structure) -> list[NamedNetwork]:
    return [part for part in parts_first(structure) if isinstance(part, NamedNetwork)]


def joins_all(structure: Structure) -> bool:
    """Whether it is down when any one of several nodes is cut off."""
    return any(len(it.terminals) == len(it.node_names) > 2 for it in networks_in(structure))


def with_terminals(structure: Structure, terminals: str | tuple[str, ...]) -> tuple[Structure, NamedNetwork]:
    """The structure with other terminals on its one network, and that network. Raises ValueError."""
    networks = networks_in(structure)
    if len(networks) != 1:
        raise ValueError(f"This needs a system with one network, and it has {len(networks)}.")
    changed = replace(networks[0], terminals=terminal_indexes(networks[0].names, terminals))

    def swapped(part: Structure) -> Structure:
        if isinstance(part, int | Network):
            return part if isinstance(part, int) else changed
        return with_parts(part, map(swapped, parts_of(part)))

    return swapped(structure), changed


def great_circle(first: Position, second: Position) -> float:
    """Kilometres, by the haversine formula."""
    (north_a, east_a), (north_b, east_b) = map(math.radians, first), map(math.radians, second)
    half_chord = math.sin((north_b - north_a) / 2) ** 2
    half_chord += math.cos(north_a) * math.cos(north_b) * math.sin((east_b - east_a) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(half_chord)))


@dataclass
class NetworkBlocks:
    """Makes the blocks that one network's links and nodes have of their own."""

    entry: NetworkEntry
    graph: Graph
    locator: Locator
    reading: Reading
    needs_length: Callable[[Block], bool]
    written: Mapping[str, Block]
    """The scenario's blocks. One that bears a link's or node's name overrides its settings."""
    referenced: Collection[str]
    """The names that the structure uses itself, which are therefore taken."""
    blocks: dict[str, Block] = field(default_factory=dict)
    places: dict[str, Problem] = field(default_factory=dict)
    _repeats: dict[str, int] = field(default_factory=dict)
    _without_length: list[GraphLink] = field(default_factory=list)
    _idle_lengths: list[str] = field(default_factory=list)
    _uses_lengths: bool = False

    def node_elements(self) -> list[Element]:
        stated: dict[str, Element] = {}
        for written, part in self.entry.nodes.items():
            try:
                stated[self.graph.nodes.find(written)] = part
            except ValueError as error:
                self.reading.problems.append(self.locator.problem(str(error), "nodes", written, at_key=True))
        lost: set[str] = set()
        usual = self.entry.node, self.locator.problem("", "node")
        for node in self.graph.nodes.names:
            block, place = usual
            row, line = self.graph.node_rows.get(node, (None, place))
            if row and (
                made_of := {key: it for key in ("subsystem", "component") if (it := getattr(row, key))}
            ):
                block, place = (block or Block()).with_settings(made_of), line
                lost |= (usual[0].model_fields_set if usual[0] else set()) - block.model_fields_set
                if node in stated:
                    cause = (
                        f"{quoted(node)} is under nodes too, which takes the place of this row's "
                        f"{min(made_of)}."
                    )
                    self.reading.warnings.append(replace(line, message=cause))
            if block is not None and node not in stated:
                stated[node] = self._add(node, block, place)
        if lost := lost - {"component", "units", "subsystem"}:
            cause = (
                f"The nodes that the node_file gives a subsystem get no {listed(sorted(lost), last='or')}. "
                "Give it in the subsystem."
            )
            self.reading.warnings.append(replace(usual[1], message=cause))
        return [stated.get(node) for node in self.graph.nodes.names]

    def link_elements(self) -> list[Element]:
        elements = [self._link_element(link) for link in self.graph.links]
        if self._without_length:
            self._report_missing_lengths()
        self._warn_of_idle_lengths()
        return elements

    def _link_element(self, link: GraphLink) -> Element:
        if link.via is not None or (
            self.entry.link is None and link.component is None and link.capacity is None
        ):
            return link.via
        block = self.entry.link or Block()
        if link.component is not None:
            block = block.with_settings({"component": link.component})
        if link.capacity is not None and block.subsystem:
            cause = "A link that is a subsystem takes no capacity. Give it to the subsystem's blocks."
            self.reading.problems.append(replace(link.place, message=cause))
        elif link.capacity is not None:
            block = block.with_settings({"capacity": link.capacity})
        name = self._add(link.name, block, link.place)
        block = self.blocks[name]
        needs_length = self.needs_length(block)
        if not needs_length and isinstance(link.length, float):
            self._idle_lengths.append(name)
        self._uses_lengths |= needs_length
        if needs_length and (name not in self.written or self.written[name].length is None):
            self.blocks[name] = block.with_settings({"length": self._length(link, block)})
        return name

    def _add(self, stem: str, block: Block, place: Problem) -> str:
        name = stem
        while name in self.blocks or name in self.referenced:
            self._repeats[stem] = self._repeats.get(stem, 1) + 1
            name = f"{stem}#{self._repeats[stem]}"
        self.blocks[name] = block.with_settings(self.written[name]) if name in self.written else block
        self.places[name] = place
        return name

    def _length(self, link: GraphLink, block: Block) -> float:
        try:
            stated = link_length(link, self.entry.length_unit)
        except ValueError as error:
            self.reading.problems.append(replace(link.place, message=str(error)))
            return 0.0
        if stated == 0 and isinstance(link.length, str) and link.ends[0] != link.ends[1]:
            self.reading.warnings.append(
                replace(link.place, message=f"The length of {link.name} is 0, so it never fails.")
            )
        if stated is not None or block.length is not None:
            return stated if stated is not None else block.length or 0.0
        first, second = map(self.graph.positions.get, link.ends)
        if first and second and self.entry.route_factor:
            # Rounded, since the last bits of sine and cosine differ between processors.
            return float(f"{self.entry.route_factor * great_circle(first, second):.13g}")
        if link.ends[0] == link.ends[1]:
            return 0.0
        self._without_length.append(link)
        return self.entry.fallback_length or 0.0

    def _warn_of_idle_lengths(self) -> None:
        """A forgotten `per` gives every link the same rate, however long it is."""
        keys = [key for key in ("route_factor", "fallback_length") if getattr(self.entry, key) is not None]
        if self._idle_lengths:
            subject = f"The length of {listed(self._idle_lengths, most=5)}"
        elif keys and not self._uses_lengths:
            subject = f"The {keys[0]}"
        else:
            return
        cause = 'has no effect, since the component is not stated per length, as in "per: 100 km".'
        self.reading.warnings.append(self.locator.problem(f"{subject} {cause}", "link"))

    def _report_missing_lengths(self) -> None:
        links = self._without_length
        names = listed((link.name for link in links), most=5)
        unplaced = dict.fromkeys(
            end for link in links for end in link.ends if end not in self.graph.positions
        )
        if self.entry.fallback_length is not None:
            message = f"No length is known for {names}, so the fallback_length is used."
            if self.graph.not_degrees and self.entry.route_factor:
                message += " The file's coordinates are not all degrees."
            self.reading.warnings.append(self.locator.problem(message, "fallback_length"))
            return
        if self.graph.not_degrees and self.entry.route_factor:
            self.reading.problems.append(self.graph.not_degrees)
            return
        ways_out = ["a length for each link"]
        if not self.entry.route_factor:
            ways_out.append("a route_factor (cable length over great-circle distance)")
        if unplaced:
            positions = f"positions for {listed(map(quoted, unplaced), most=5)}"
            ways_out.append(positions if self.entry.route_factor else f"{ways_out.pop()} with {positions}")
        message = f"The length of {names} is needed. Give {'; or '.join(ways_out)}; or a fallback_length."
        self.reading.problems.append(self.locator.problem(message))
