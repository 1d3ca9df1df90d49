"""A network's nodes and links, from its file and from the scenario, before any block is made for them."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from relplan.errors import InputError, Problem
from relplan.scenario import limits
from relplan.scenario.component import Component
from relplan.scenario.fields import read_name
from relplan.scenario.hints import did_you_mean, listed, quoted
from relplan.scenario.located import LocatedMapping, Locator
from relplan.scenario.quantities import read_length
from relplan.scenario.reading import Reading
from relplan.scenario.structure import Group, LinkEntry, NetworkEntry
from relplan.scenario.tables import Row, Table, read_table
from relplan.scenario.topology import Topology, TopologyError, TopologyLink, parse_gml, parse_graphml

Position = tuple[float, float]
"""Latitude and longitude."""

_ALIASES = {"source": "from", "target": "to", "a": "from", "b": "to", "distance": "length"}
_COLUMNS = ("from", "to", "length", "component", "via")
_MOST_FAULTS = 20
_BARE_NUMBER = re.compile(r"[0-9][0-9.,' ]*")
_CODE_PAGE = re.compile(rb"""<\?xml[^>]*encoding\s*=\s*["'](?!utf)""", re.IGNORECASE)
_DIRECTED = (
    "The file calls its links one-way. Each is read as two-way, and a link and its way back as one link."
)


@dataclass(frozen=True)
class GraphLink:
    ends: tuple[str, str]
    place: Problem
    length: float | str | None = None
    """Text from a topology file is read only if the length is needed."""
    component: str | Component | None = None
    via: str | Group | None = None

    @property
    def name(self) -> str:
        return "-".join(self.ends)


@dataclass
class NodeNames:
    """A node goes by its label, or by its id where labels repeat."""

    names: dict[str, int] = field(default_factory=dict)
    by_id: dict[str, str] = field(default_factory=dict)
    repeated_labels: dict[str, list[str]] = field(default_factory=dict)
    """For each, the nodes that bear it, in words that tell them apart."""

    def knows(self, written: str) -> bool:
        return written in self.names or written in self.repeated_labels or written in self.by_id

    def find(self, written: str) -> str:
        """Raises ValueError with the cause and the way out."""
        if written in self.names:
            return written
        if written in self.repeated_labels:
            ids = listed(self.repeated_labels[written], last="or")
            raise ValueError(f"Several nodes are labelled {quoted(written)}. Name one by its id: {ids}.")
        if written in self.by_id:
            return self.by_id[written]
        raise ValueError(f"The network has no node {quoted(written)}.{did_you_mean(written, self.names)}")

    def add(self, name: str) -> str:
        self.names.setdefault(name, len(self.names))
        return name


@dataclass
class Graph:
    nodes: NodeNames = field(default_factory=NodeNames)
    links: list[GraphLink] = field(default_factory=list)
    positions: dict[str, Position] = field(default_factory=dict)


def read_graph(entry: NetworkEntry, locator: Locator, reading: Reading) -> Graph:
    """Raises InputError if the file cannot be used."""
    graph = Graph()
    if entry.file and entry.file.casefold().endswith((".gml", ".graphml", ".xml")):
        _add_topology(graph, entry.file, locator.below("file"), reading)
    elif entry.file:
        table = read_table(reading, entry.file, locator.below("file"), ["from", "to"], _ALIASES)
        _add_link_list(graph, table, entry.length_unit, reading)
    for index, link in enumerate(entry.links):
        _add_link(graph, link, locator.problem("", "links", index), reading)
    _check_size(len(graph.links), locator.problem(""))
    for written, place in entry.positions.items():
        try:
            graph.positions[graph.nodes.find(written)] = (place.latitude, place.longitude)
        except ValueError as error:
            reading.problems.append(locator.problem(str(error), "positions", written, at_key=True))
    return graph


def link_length(link: GraphLink, unit: str | None) -> float | None:
    """Kilometres. Raises ValueError if a file's text is no length."""
    if not isinstance(link.length, str):
        return link.length
    if link.length[-1].isalpha():
        return read_length(link.length)
    if unit is None:
        raise ValueError(f'The length {quoted(link.length)} has no unit. Give the network "length_unit: km".')
    return read_length(f"{link.length} {unit}")


def _check_size(links: int, place: Problem) -> None:
    if links > limits.BLOCKS:
        raise InputError([replace(place, message=f"This is past the limit of {limits.BLOCKS:,} links.")])


def _add_link(graph: Graph, link: LinkEntry, place: Problem, reading: Reading) -> None:
    nodes = graph.nodes
    try:
        first, second = (nodes.find(end) if nodes.knows(end) else nodes.add(end) for end in link.between)
    except ValueError as error:
        reading.problems.append(replace(place, message=str(error)))
    else:
        graph.links.append(GraphLink((first, second), place, link.length, link.component, link.via))


def _add_topology(graph: Graph, written: str, named_at: Locator, reading: Reading) -> None:
    file, data = reading.read_bytes(written, named_at)
    try:
        if file.casefold().endswith(".gml"):
            topology = parse_gml(reading.decode(data, file))
        else:
            # An editor that saves a file anew leaves the declaration of UTF-8 as it was.
            topology = parse_graphml(data if _CODE_PAGE.match(data) else reading.decode(data, file))
    except TopologyError as error:
        raise InputError([Problem(error.message, file, error.line)]) from None
    if topology.directed:
        topology = replace(topology, links=_without_return_links(topology.links))
        reading.warnings.append(Problem(_DIRECTED, file))
    _name_nodes(graph, topology, file)
    name_of = graph.nodes.by_id
    graph.links += [
        GraphLink((name_of[link.source], name_of[link.target]), Problem("", file, link.line), link.length)
        for link in topology.links
    ]


def _without_return_links(links: Sequence[TopologyLink]) -> tuple[TopologyLink, ...]:
    """Counting the way there and the way back as two cables would claim redundancy that is not there."""
    kept = []
    awaited = Counter[tuple[str, str]]()
    for link in links:
        if awaited[link.source, link.target]:
            awaited[link.source, link.target] -= 1
        else:
            awaited[link.target, link.source] += 1
            kept.append(link)
    return tuple(kept)


def _name_nodes(graph: Graph, topology: Topology, file: str) -> None:
    labels = Counter(node.label for node in topology.nodes)
    repeated = defaultdict(list)
    landmarks = _landmarks(topology, labels)
    for node in topology.nodes:
        name = node.label if node.label and labels[node.label] == 1 else node.id
        if name != node.label and labels[name] == 1:
            name = f"id {node.id}"
        if node.label and labels[node.label] > 1:
            where = f"next to {landmarks[node.id]}" if node.id in landmarks else f"line {node.line}"
            repeated[node.label].append(f"{quoted(name)} ({where})")
        try:
            if name in graph.nodes.names:
                raise ValueError(f"Two nodes would go by the name {quoted(name)}. Give one another label.")
            graph.nodes.by_id[node.id] = graph.nodes.add(read_name(name))
        except ValueError as error:
            raise InputError([Problem(str(error), file, node.line)]) from None
        if node.latitude is not None and node.longitude is not None:
            graph.positions[name] = (node.latitude, node.longitude)
    graph.nodes.repeated_labels = dict(repeated)


def _landmarks(topology: Topology, labels: Counter[str | None]) -> dict[str, str]:
    """By node id, the label of a neighbour that no other node bears."""
    unique = {node.id: node.label for node in topology.nodes if node.label and labels[node.label] == 1}
    return {
        one: unique[other]
        for link in reversed(topology.links)
        for one, other in ((link.source, link.target), (link.target, link.source))
        if other in unique
    }


def _add_link_list(graph: Graph, table: Table, unit: str | None, reading: Reading) -> None:
    _check_size(len(table.rows), table.problem("", table.header_line))
    unknown = [quoted(column.written) for column in table.columns if column.name not in (*_COLUMNS, "")]
    if unknown:
        message = f"Only {listed(_COLUMNS)} are read, so {listed(unknown)} will be left out."
        reading.warnings.append(table.problem(message, table.header_line))
    indexes = {name: index for name in _COLUMNS if (index := table.index(name)) is not None}
    if not table.rows:
        raise InputError([table.problem("There are no links below the header.", table.header_line)])
    faults_before = len(reading.problems)
    for row in table.rows:
        if fault := _row_fault(table, row, indexes, unit):
            reading.problems.append(fault)
        else:
            data = _link_settings(table, row, indexes, unit)
            if link := reading.validate(LinkEntry, data, Locator(table.file, data)):
                _add_link(graph, link, table.problem("", row.line), reading)
        if len(reading.problems) >= faults_before + _MOST_FAULTS:
            break
    if len(reading.problems) > faults_before:
        # The faults are recorded. With rows missing, any word on terminals or routes would mislead.
        raise InputError([])


def _row_fault(table: Table, row: Row, indexes: dict[str, int], unit: str | None) -> Problem | None:
    for key in ("from", "to"):
        try:
            read_name(row.cells[indexes[key]])
        except ValueError as error:
            return table.problem(
                f"{error} Each row is a link, with a node at both ends.", row.line, indexes[key]
            )
    if "length" in indexes and not unit and _BARE_NUMBER.fullmatch(table.quantity(row, indexes["length"])):
        advice = 'Head the column "length (km)", or give the network "length_unit: km".'
        message = f"{quoted(row.cells[indexes['length']])} has no unit. {advice}"
        return table.problem(message, row.line, indexes["length"])
    return None


def _link_settings(table: Table, row: Row, indexes: dict[str, int], unit: str | None) -> LocatedMapping:
    data, start = LocatedMapping(), (row.line, indexes["from"] + 1)
    data.put("between", [row.cells[indexes["from"]], row.cells[indexes["to"]]], start, start)
    for key in _COLUMNS[2:]:
        if key in indexes and (cell := row.cells[indexes[key]]):
            if key == "length":
                cell = table.quantity(row, indexes[key])
                cell = f"{cell} {unit}" if unit and not cell[-1].isalpha() else cell
            position = (row.line, indexes[key] + 1)
            data.put(key, cell, position, position)
    return data
