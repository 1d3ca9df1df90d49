"""A demand and services, as a scenario writes them: under `serves`, or in the options of their stages."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cache
from typing import Annotated, Any

from pydantic import Field, PlainSerializer, PlainValidator, TypeAdapter, ValidationInfo

from relplan.scenario.base import Fault, Options
from relplan.scenario.fields import Amount, Listed, Name, Named
from relplan.scenario.structure import OpenPart, Terminals

MAX_SERVICES = 20_000
MAX_NAMED_SERVICES = 5_000

Nodes = Annotated[Listed[Name], Field(min_length=1, max_length=MAX_SERVICES)]
Amounts = Annotated[tuple[Amount, ...], Field(min_length=1)]


class LoadCurve(Options):
    """A column of equally likely demands, such as one for each hour of a year."""

    file: Name
    """A CSV or xlsx file."""
    column: Name
    """The column's heading."""


@cache
def _adapter(is_list: bool) -> TypeAdapter[Any]:
    return TypeAdapter(Amounts if is_list else Amount)


def _read_demand(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, dict):
        return LoadCurve.model_validate(value, context=info.context)
    return _adapter(isinstance(value, list)).validate_python(value, context=info.context)


def _written_demand(demand: "Decimal | tuple[Decimal, ...] | LoadCurve") -> Any:
    if isinstance(demand, LoadCurve):
        return demand.as_written()
    return _adapter(isinstance(demand, tuple)).dump_python(demand, mode="json")


class DemandSettings(Options):
    """A demand on the system's capacity."""

    demand: (
        Annotated[
            Decimal | tuple[Decimal, ...] | LoadCurve,
            PlainValidator(_read_demand, json_schema_input_type=Amount | Amounts | LoadCurve),
            PlainSerializer(_written_demand),
        ]
        | None
    ) = None
    """In the unit of the capacities: a number, a list of equally likely ones, or a column of a table."""
    unit: Name | None = None
    """Of capacity and demand, such as MW, for the report. Nothing is converted."""

    def faults(self) -> Iterator[Fault]:
        if self.unit and self.demand is None:
            yield "unit", "unit goes with demand."


class Service(Options):
    """One service."""

    exclusive = (("system", "terminals"),)

    system: OpenPart | None = None
    """What it needs: a structure of blocks, instances, and the blocks of links and nodes."""
    terminals: Terminals | None = None
    """In place of that: the whole system, with these terminals on its one network."""

    def faults(self) -> Iterator[Fault]:
        if self.system is None and self.terminals is None:
            yield "", "Give the service a system or terminals."


class ServiceSettings(Options):
    """The sites or circuits that the system carries."""

    sources: Nodes | None = Field(default=None, alias="from")
    """A node of the system's one network, or a list of which any will do."""
    to: Nodes | None = None
    """The nodes to serve, or all: every node but those under from. Each is a service of that name."""
    services: Annotated[Named[Service], Field(max_length=MAX_NAMED_SERVICES)] = Field(default_factory=dict)
    """Services by name, beside those or in their place."""
    weights: Named[Amount] = Field(default_factory=dict)
    """By service, such as its customers; 1 unless given here or in the network's node_file."""

    @property
    def names_services(self) -> bool:
        return bool(self.sources or self.services)

    def faults(self) -> Iterator[Fault]:
        if (self.sources is None) != (self.to is None):
            yield "", "from and to go together, as in {from: Core, to: all}."
        elif self.model_fields_set and not self.names_services:
            yield "", "Give from and to, as in {from: Core, to: all}, or services."


class Serves(DemandSettings, ServiceSettings):
    """What the system is there for: a demand, or services. Designs are judged by the share that is lost."""

    exclusive = tuple((key, it) for key in ("demand", "unit") for it in ("from", "to", "services", "weights"))

    def faults(self) -> Iterator[Fault]:
        if not self.model_fields_set:
            yield "", "Give a demand, as in {demand: 900}, or services, as in {from: Core, to: all}."
        elif self.model_fields_set & DemandSettings.model_fields.keys():
            yield from DemandSettings.faults(self)
        else:
            yield from ServiceSettings.faults(self)
