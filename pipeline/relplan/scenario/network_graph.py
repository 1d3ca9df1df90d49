"""A network's nodes and links, from its file and from the scenario, before any block is made for them."""

from collections import Counter, defaultdict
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
from relplan.scenario.topology import Topology, TopologyError, parse_gml, parse_graphml

Position = tuple[float, float]
"""Latitude and longitude."""

_ALIASES = {"source": "from", "target": "to", "a": "from", "b": "to", "distance": "length"}
_COLUMNS = ("from", "to", "length", "component", "via")


@dataclass(frozen=True)
class GraphLink:
    ends: tuple[str, str]
    place: Problem
    length: float | str | None = None
    """Text from a topology file is read only if the length is needed."""
    component: str | Component | None = None
    via: str | Group | None = None


@dataclass
class NodeNames:
    """A node goes by its label, or by its id where labels repeat."""

    names: dict[str, int] = field(default_factory=dict)
    by_id: dict[str, str] = field(default_factory=dict)
    repeated_labels: dict[str, list[str]] = field(default_factory=dict)

    def find(self, written: str) -> str:
        """Raises ValueError with the cause and the way out."""
        if written in self.names:
            return written
        if written in self.repeated_labels:
            ids = listed(map(quoted, self.repeated_labels[written]), last="or")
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
        first, second = (
            nodes.find(end) if end in nodes.repeated_labels or end in nodes.by_id else nodes.add(end)
            for end in link.between
        )
    except ValueError as error:
        reading.problems.append(replace(place, message=str(error)))
    else:
        graph.links.append(GraphLink((first, second), place, link.length, link.component, link.via))


def _add_topology(graph: Graph, written: str, named_at: Locator, reading: Reading) -> None:
    file, data = reading.read_bytes(written, named_at)
    try:
        is_gml = file.casefold().endswith(".gml")
        topology = parse_gml(reading.decode(data, file)) if is_gml else parse_graphml(data)
    except TopologyError as error:
        raise InputError([Problem(error.message, file, error.line)]) from None
    if topology.directed:
        reading.warnings.append(
            Problem("The file calls its links one-way. Each is read as a two-way link of its own.", file)
        )
    _name_nodes(graph, topology, file)
    name_of = graph.nodes.by_id
    graph.links += [
        GraphLink((name_of[link.source], name_of[link.target]), Problem("", file, link.line), link.length)
        for link in topology.links
    ]


def _name_nodes(graph: Graph, topology: Topology, file: str) -> None:
    labels = Counter(node.label for node in topology.nodes)
    repeated = defaultdict(list)
    for node in topology.nodes:
        name = node.label if node.label and labels[node.label] == 1 else node.id
        if name != node.label and labels[name] == 1:
            name = f"id {node.id}"
        if node.label and labels[node.label] > 1:
            repeated[node.label].append(name)
        try:
            if name in graph.nodes.names:
                raise ValueError(f"Two nodes would go by the name {quoted(name)}. Give one another label.")
            graph.nodes.by_id[node.id] = graph.nodes.add(read_name(name))
        except ValueError as error:
            raise InputError([Problem(str(error), file, node.line)]) from None
        if node.latitude is not None and node.longitude is not None:
            graph.positions[name] = (node.latitude, node.longitude)
    graph.nodes.repeated_labels = dict(repeated)


def _add_link_list(graph: Graph, table: Table, unit: str | None, reading: Reading) -> None:
    _check_size(len(table.rows), table.problem("", table.header_line))
    unknown = [quoted(column.written) for column in table.columns if column.name not in (*_COLUMNS, "")]
    if unknown:
        message = f"Only {listed(_COLUMNS)} are read, so {listed(unknown)} will be left out."
        reading.warnings.append(table.problem(message, table.header_line))
    indexes = {name: index for name in _COLUMNS if (index := table.index(name)) is not None}
    for row in table.rows:
        data = _link_settings(table, row, indexes, unit)
        if link := reading.validate(LinkEntry, data, Locator(table.file, data)):
            _add_link(graph, link, table.problem("", row.line), reading)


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
