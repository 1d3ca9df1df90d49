"""The measures over the draws of the uncertain inputs."""

from typing import Annotated, Literal

from relplan import Kind, Result
from relplan.toolkit.inputs import ValueKind
from relplan.toolkit.measures import Cost, FigureBounds, ForReport, Fraction, Record, if_any, if_known


class Spread(Record):
    """A measure over all draws."""

    mean: float
    """Its mean."""
    p5: float
    """One draw in twenty lies below this."""
    p50: float
    """The median."""
    p95: float
    """One draw in twenty lies above this."""


class AvailabilitySpread(Spread):
    """The availability over all draws."""

    mean: Annotated[float, Kind("probability", "unavailability.mean")]
    p5: Annotated[float, Kind("probability", "unavailability.p95")]
    p50: Annotated[float, Kind("probability", "unavailability.p50")]
    p95: Annotated[float, Kind("probability", "unavailability.p5")]


class InputEffect(Record):
    """One uncertain input, and what it does to the failure probability."""

    name: str
    """Its parameter, or else its path."""
    kind: ValueKind
    """What kind of value it is. The next three are in relplan's own unit."""
    low: float
    """Its 5% point."""
    median: float
    """Its median."""
    high: float
    """Its 95% point."""
    stated: bool
    """False if its range comes from factor."""
    typed: ForReport[str] = ""
    at_low: Fraction
    """The failure probability with this input alone at its low."""
    at_high: Fraction
    """The same at its high."""
    share: Fraction
    """The share of the failure probability's variance that would go, on average, if it were known."""
    total_cost_at_low: Cost | None = if_known()
    """The life-cycle cost with this input alone at its low."""
    total_cost_at_high: Cost | None = if_known()
    """The same at its high."""
    bounds: dict[str, FigureBounds] = if_any()
    """Of each of these that is not exact."""


class Uncertainty(Result):
    """How far each measure can be out, given the ranges of the inputs."""

    samples: int
    """How many draws were made."""
    availability: AvailabilitySpread | None
    """The long-run share of time in service."""
    unavailability: Annotated[Spread | None, Kind("probability")]
    """Its complement."""
    downtime_per_year: Annotated[Spread | None, Kind("downtime")]
    """Hours out of service in a mean year."""
    failure_frequency: Annotated[Spread | None, Kind("rate")]
    """Outages an hour."""
    unreliability: Annotated[Spread | None, Kind("probability")]
    """The chance of failing within the mission, without repair."""
    total_cost: Annotated[Spread | None, Kind("money")]
    """The life-cycle cost."""
    production_unavailability: Annotated[Spread | None, Kind("probability")] = if_known()
    """With a demand under serves: the share of it that is not met."""
    lost_production_per_year: Annotated[Spread | None, Kind("downtime")] = if_known()
    """That share of a mean year."""
    shortfall_probability: Annotated[Spread | None, Kind("probability")] = if_known()
    """The share of time with less capacity than demand."""
    shortfall_time_per_year: Annotated[Spread | None, Kind("downtime")] = if_known()
    """That share of a mean year."""
    mean_unavailability: Annotated[Spread | None, Kind("probability")] = if_known()
    """With services under serves: their weighted mean."""
    mean_downtime_per_year: Annotated[Spread | None, Kind("downtime")] = if_known()
    """That share of a mean year."""
    max_unavailability: Annotated[Spread | None, Kind("probability")] = if_known()
    """That of the worst service in each draw."""
    max_downtime_per_year: Annotated[Spread | None, Kind("downtime")] = if_known()
    """That share of a mean year."""
    chance_met: Fraction | None
    """The share of draws in which every limit of the target holds."""
    measure: Literal[
        "unavailability",
        "unreliability",
        "production_unavailability",
        "shortfall_probability",
        "mean_unavailability",
        "max_unavailability",
    ]
    """The failure probability on which the inputs are ranked."""
    at_value: Fraction
    """That figure with every input at its value."""
    most_worth_measuring: str | None
    """The input with the largest share."""
    inputs: list[InputEffect]
    """Widest swing first."""
    limits: ForReport[dict[str, float]]
    """The most that each figure may be, by result key."""
    nominal: ForReport[dict[str, float]]
    """Each measure with every input at its value."""
    curve: ForReport[list[float]]
    """The failure probability that each whole per cent of the draws keeps to, from 1 to 99."""
