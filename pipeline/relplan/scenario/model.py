"""The top level of a scenario file."""

from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    WithJsonSchema,
)

from relplan.readers import limits
from relplan.readers.decoding import check_encoding
from relplan.readers.hints import quoted
from relplan.scenario.base import Options
from relplan.scenario.block import Block
from relplan.scenario.component import Component
from relplan.scenario.fields import Columns, Listed, Name, Named, Text, Value, read_name
from relplan.scenario.logistics import Store, Team
from relplan.scenario.ranges import InputRange, MoneyFlow, PositiveTime, Share
from relplan.scenario.serving.settings import Serves
from relplan.scenario.structure import Part, Subsystem

FORMAT = 1


def read_format(value: Any) -> int:
    if str(value).strip() not in (str(FORMAT), f"{FORMAT}.0"):
        raise ValueError(
            f"This relplan reads scenario format {FORMAT}, not {quoted(value)}. "
            "A later format needs a later relplan."
        )
    return FORMAT


FormatVersion = Annotated[int, BeforeValidator(read_format), WithJsonSchema({"const": FORMAT})]


class DocumentControl(Options):
    """What the report's first page says of the document."""

    id: Text | None = None
    """The document's number."""
    revision: Text | None = None
    """Its revision."""
    author: Text | None = None
    """Who prepared it."""
    date: Text | None = None
    """Its date, printed as typed; 2026-03-14 follows the report's language. relplan never reads the clock."""


class Economics(Options):
    """What total_cost needs."""

    horizon: PositiveTime
    """The span over which running costs are summed."""
    discount_rate: Share = 0.0
    """The yearly discount rate."""
    downtime_cost: MoneyFlow | None = None
    """The loss while the system is down. With serves: while it serves nothing, and a share for a share."""
    crew_cost: MoneyFlow | None = None
    """The cost of one crew. Only crews that a block or a team states are paid for."""


class IncludedTable(Options):
    """A table of components, with its own headings."""

    file: Name
    """A CSV or xlsx file."""
    columns: Columns = Field(default_factory=dict)
    """The heading of name, of a component key or of a resource; under ignore, those to leave out."""


def _file_or_table(value: Any, info: ValidationInfo) -> "str | IncludedTable":
    return (
        IncludedTable.model_validate(value, context=info.context)
        if isinstance(value, dict)
        else read_name(value)
    )


Included = Annotated[
    str | IncludedTable,
    PlainValidator(_file_or_table, json_schema_input_type=Name | IncludedTable),
    PlainSerializer(lambda entry: entry if isinstance(entry, str) else entry.as_written()),
]


def _parameter(value: Any, info: ValidationInfo) -> Any:
    """It stays as written, since only its uses tell its kind."""
    if isinstance(value, dict):
        InputRange.model_validate(value, context=info.context)
    return value


class Catalogue(Options):
    """A YAML file of components, read through include."""

    relplan: FormatVersion = FORMAT
    """The format version."""
    title: Text | None = None
    """A heading."""
    description: Text | None = None
    """Free text."""
    currency: Name | None = None
    """The currency of all money. Nothing is converted."""
    include: Annotated[
        Listed[Included], BeforeValidator(lambda it: [it] if isinstance(it, dict) else it)
    ] = ()
    """Files with more components: YAML, CSV or xlsx. Pick a sheet as in prices.xlsx#2026."""
    components: Named[Component] = Field(default_factory=dict)
    """Kinds of unit, by name."""


class ScenarioSettings(Catalogue):
    """A system, its costs and its kinds of redundancy, with the analyses to run on it."""

    relplan: FormatVersion
    """The format version."""
    document: DocumentControl = Field(default_factory=DocumentControl)
    """Document control for the report."""
    language: Name | None = None
    """The report's language: en, uk, or one that a house style adds. results.json stays in English."""
    encoding: Annotated[Name, AfterValidator(check_encoding)] | None = None
    """The code page of any file that is not Unicode, this one included, such as windows-1251."""
    mission_time: PositiveTime | None = None
    """The span for which reliability is worked out."""
    economics: Economics | None = None
    """What total_cost needs."""
    parameters: Named[
        Annotated[Any, PlainValidator(_parameter, json_schema_input_type=Value | InputRange)]
    ] = Field(default_factory=dict)
    """Numbers, quantities and ranges by name. The name may stand wherever one belongs, in catalogues too."""
    subsystems: Named[Subsystem] = Field(default_factory=dict)
    """Kinds of site, shelf or link, by name."""
    resource_units: Named[Name] = Field(default_factory=dict)
    """The unit that the report prints with each resource, as in {power: W}. A column's heading does too."""
    teams: Annotated[Named[Team], Field(max_length=limits.TEAMS)] = Field(default_factory=dict)
    """Repair teams that blocks may share, by name."""
    stores: Annotated[Named[Store], Field(max_length=limits.STORES)] = Field(default_factory=dict)
    """Stores of spare parts that blocks may share, by name."""
    blocks: Named[Block] = Field(default_factory=dict)
    """Groups of units and instances of subsystems, by name. One named east/power changes a block of east."""
    system: Part | None = None
    """How the blocks combine. Without it, all are in series."""
    serves: Serves | None = None
    """A demand or services. Without it, the system is either up or down."""
    analyses: Named[Any] = Field(default_factory=dict)
    """What to work out, in order, each under an id of your choice. Without it, evaluate runs."""
