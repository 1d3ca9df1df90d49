"""A demand and services once they are read, and found in the design."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from relplan.engine.measure_keys import OF_DEMAND, OF_SERVICES
from relplan.engine.structure.tree import Structure


@dataclass(frozen=True)
class StatedDemand:
    measures: ClassVar[tuple[str, str]] = OF_DEMAND

    amounts: tuple[float, ...]
    """Equally likely."""
    unit: str


@dataclass(frozen=True)
class StatedServices:
    """Nodes are those of the system's one network."""

    measures: ClassVar[tuple[str, str]] = OF_SERVICES

    routed: Mapping[str, tuple[tuple[int, ...], int]]
    """The services that join one node to any of some others: those sources, and that node."""
    structures: Mapping[str, Structure]
    """The other services."""
    weights: Mapping[str, float]
    """Of all services, in their order."""
    nodes: tuple[str, ...]
    """Those under `to`."""
    sources: tuple[str, ...]
