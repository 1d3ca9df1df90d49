"""The base of every stage's result, and the kinds of figure that it may hold."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, GetPydanticSchema
from pydantic.json_schema import SkipJsonSchema
from pydantic_core import core_schema

from relplan.engine.basis import Bounds, Method, Missing
from relplan.engine.estimates import Figure

T = TypeVar("T")

KindName = Literal["number", "probability", "time", "downtime", "rate", "money", "money flow"]


@dataclass(frozen=True)
class Kind:
    """Says how a requirement on a figure is read, and how the report prints it."""

    name: KindName
    complement: str | None = None
    """The key beside this one that holds 1 minus it, and so the digits near 1."""
    like_input: str | None = None
    """The option that names an input, if the figure is a value of that input. The result gives its `kind`."""

    def as_input(self, kind: str) -> "Kind":
        """A count, or a length in kilometres, is a plain number."""
        return Kind(next((name for name in get_args(KindName) if name == kind), "number"))


Hours = Annotated[float, Kind("time")]
HoursPerYear = Annotated[float, Kind("downtime")]
PerHour = Annotated[float, Kind("rate")]
Fraction = Annotated[float, Kind("probability")]
"""A probability or share, from 0 to 1."""
Cost = Annotated[float, Kind("money")]
CostPerHour = Annotated[float, Kind("money flow")]
# SkipValidation would first build a schema for all that the type holds.
_AS_IT_IS = GetPydanticSchema(lambda source, handler: core_schema.any_schema())
ForReport = Annotated[SkipJsonSchema[Annotated[T, _AS_IT_IS]], Field(exclude=True)]
"""Something that the report's section needs, and results.json leaves out."""


class Record(BaseModel):
    """A frozen part of a result."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        defer_build=True,
        arbitrary_types_allowed=True,
    )


class Interval(Record):
    """An estimate with its confidence interval. A requirement is judged on the less favourable end."""

    estimate: float | None
    """The point estimate."""
    low: float
    """The interval's lower end."""
    high: float
    """Its upper end."""


class FigureBounds(Record):
    """Where a figure lies: for certain if it is approximate, and with 99% confidence if it is simulated."""

    low: float
    """The least that it can be."""
    high: float
    """The most."""


class ConfidenceBounds(FigureBounds):
    """Two-sided bounds on an estimate from data, at the analysis's confidence."""

    confidence: ForReport[float]


def bounds_by_key(found: Mapping[str, Bounds | None]) -> dict[str, FigureBounds]:
    """A Result's `bounds`, from those of the engine."""
    return {key: FigureBounds(low=bounds.low, high=bounds.high) for key, bounds in found.items() if bounds}


def if_any() -> Any:
    """For a mapping that results.json leaves out when it is empty."""
    return Field(default_factory=dict, exclude_if=lambda value: not value)


class Result(Record):
    """What an analysis found. Times are in hours, and rates per hour."""

    methods: dict[str, Method] = Field(default_factory=dict)
    """How each figure was got, by key."""
    bounds: dict[str, FigureBounds] = Field(default_factory=dict)
    """Of each figure that is approximate or simulated, by key."""
    notes: dict[str, str] = Field(default_factory=dict)
    """What a reader should know of a figure, such as an assumption behind it."""
    missing: dict[str, str] = Field(default_factory=dict)
    """Why a figure is null."""


def with_bases(figures: Mapping[str, Figure | Missing]) -> dict[str, Any]:
    """A Result's arguments for these figures: each value, with methods, bounds, notes and missing."""
    methods: dict[str, Method] = {}
    arguments: dict[str, Any] = {"methods": methods, "bounds": {}, "notes": {}, "missing": {}}
    for key, figure in figures.items():
        if isinstance(figure, Missing):
            arguments[key], arguments["missing"][key] = None, figure.reason
            continue
        value, basis, bounds = figure
        arguments[key] = value
        methods[key] = basis.method
        if bounds:
            arguments["bounds"][key] = FigureBounds(low=min(bounds.low, value), high=max(bounds.high, value))
        if basis.note:
            arguments["notes"][key] = basis.note
    return arguments


def rounded(value: float, digits: int = 12) -> float:
    """Drops the last bits, which differ between processors. What is below 1 stays below it."""
    short = float("%.*g" % (digits, value)) + 0.0  # noqa: UP031 - quicker
    return min(float(f"{value:.15g}"), 1 - 1e-15) if short == 1 and value < 1 - 4e-16 else short


def if_known() -> Any:
    """For a figure that results.json leaves out when it is None."""
    return Field(default=None, exclude_if=lambda value: value is None)
