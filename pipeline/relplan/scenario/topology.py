"""Nodes and links from GML and GraphML files, checked but otherwise as the file has them."""

import re
from dataclasses import dataclass

from relplan.scenario.gml import read_gml
from relplan.scenario.graph_records import GraphRecords, Record, TopologyError

__all__ = ["Topology", "TopologyError", "TopologyLink", "TopologyNode", "parse_gml", "parse_graphml"]

_NO_VALUE = ("", "none", "null", "nan", "na", "n/a")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|\.\d+)([eE][+-]?\d+)?")
_LENGTH_UNITS = {
    "km": "km|kms|kilomet(er|re)s?",
    "m": "m|met(er|re)s?",
    "mi": "mi|miles?",
    "ft": "ft|feet",
}


@dataclass(frozen=True)
class TopologyNode:
    """Latitude and longitude are in degrees; a node has both or neither."""

    id: str
    label: str | None
    latitude: float | None
    longitude: float | None
    line: int | None


@dataclass(frozen=True)
class TopologyLink:
    """`source` and `target` are node ids. `length` is text, with a unit if the file gives one."""

    source: str
    target: str
    length: str | None
    line: int | None


@dataclass(frozen=True)
class Topology:
    """In file order. `directed` says that the file calls some links one-way."""

    nodes: tuple[TopologyNode, ...]
    links: tuple[TopologyLink, ...]
    directed: bool = False


def parse_gml(text: str) -> Topology:
    """Raises TopologyError for a file that cannot be used."""
    return _topology(read_gml(text))


def parse_graphml(data: bytes | str) -> Topology:
    """Raises TopologyError for a file that cannot be used. Bytes are decoded as the file declares."""
    # The XML reader brings in urllib, which would slow every start.
    from relplan.scenario.graphml import read_graphml

    return _topology(read_graphml(data))


def _topology(records: GraphRecords) -> Topology:
    nodes: dict[str, Record] = {}
    for node in records.nodes:
        first = nodes.setdefault(node.names[0], node)
        if first is not node:
            raise TopologyError(
                f'The node id "{node.names[0]}" is already used on line {first.line}.', node.line
            )
    if not nodes:
        raise TopologyError("The graph has no nodes.")
    for link in records.links:
        for end in link.names:
            if end not in nodes:
                raise TopologyError(f'This link ends at "{end}", but no node has that id.', link.line)
    linked = {end for link in records.links for end in link.names}
    return Topology(
        # A box drawn around nodes is no site, and would keep `terminals: all` from ever being connected.
        tuple(_node(node) for name, node in nodes.items() if name in linked or not node.is_group),
        tuple(TopologyLink(link.names[0], link.names[1], _length(link), link.line) for link in records.links),
        records.directed,
    )


def _values(record: Record, name_pattern: str) -> list[str]:
    """The attributes whose names match, letter case and punctuation aside."""
    return [
        " ".join(value.split())
        for name, value in record.attributes
        if re.fullmatch(name_pattern, re.sub(r"[\W_]", "", name.lower())) and value.strip()
    ]


def _node(node: Record) -> TopologyNode:
    labels = [*_values(node, "label"), " ".join(node.drawn_label.split()), *_values(node, "name")]
    latitude = _degrees(node, "latitude", "lat", 90)
    longitude = _degrees(node, "longitude", "lon|long|lng", 360)
    if latitude is None or longitude is None:
        latitude = longitude = None
    return TopologyNode(node.names[0], next(filter(None, labels), None), latitude, longitude, node.line)


def _degrees(node: Record, name: str, short_names: str, largest: int) -> float | None:
    for text in _values(node, name) + _values(node, short_names):
        if text.lower() in _NO_VALUE:
            continue
        if not _NUMBER.fullmatch(text) or abs(degrees := float(text.replace(",", "."))) > largest:
            raise TopologyError(
                f'The {name} "{text}" of node "{node.names[0]}" is not a number of degrees '
                f"from -{largest} to {largest}. Correct it or remove it.",
                node.line,
            )
        return degrees
    return None


def _length(link: Record) -> str | None:
    """A length whose attribute names its unit goes before a bare `length`."""
    for unit, spellings in [*_LENGTH_UNITS.items(), ("", "")]:
        for text in _values(link, f"length(in)?({spellings})"):
            if text.lower() not in _NO_VALUE:
                return f"{text} {unit}" if unit and not text[-1].isalpha() else text
    return None
