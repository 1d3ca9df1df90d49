"""What the system delivers, and what it fails to."""

from typing import Annotated

from relplan import Kind, Result
from relplan.engine.capacity.shortfall import Demand
from relplan.toolkit.measures import FigureBounds, ForReport, Fraction, HoursPerYear, Record, if_any


class CapacityLevel(Record):
    """One amount that the system can deliver."""

    capacity: float
    """The amount."""
    probability: Fraction
    """The long-run share of time at it."""
    probability_below: Fraction
    """The share of time with less."""
    bounds: dict[str, FigureBounds] = if_any()
    """Of both, unless they are exact."""


class ShortfallShare(Record):
    """What a block, or a group with a time reserve, adds to the shortfall."""

    share: Fraction
    """The share of mean_shortfall that would go if it never failed."""
    bounds: dict[str, FigureBounds] = if_any()
    """Of the share, unless it is exact."""


class Capacity(Result):
    """In the long run. Amounts are in the unit of the capacities."""

    shortfall_probability: Fraction
    """The share of time in which the capacity is below the demand."""
    shortfall_time_per_year: HoursPerYear
    """That share of a mean year."""
    demand_availability: Annotated[float, Kind("probability", "shortfall_probability")]
    """The share of time in which all of the demand is met."""
    mean_shortfall: float
    """The demand that is not met, as a mean over all time."""
    production_availability: Annotated[float, Kind("probability", "production_unavailability")]
    """The share of the demand that is met."""
    production_unavailability: Annotated[float, Kind("probability", "production_availability")]
    """Its complement."""
    lost_production_per_year: HoursPerYear
    """What is not met in a mean year, in hours of the mean demand."""
    mean_capacity: float
    """Whatever the demand."""
    full_capacity: float
    """While nothing is failed."""
    mean_demand: float
    """The mean of the demands given."""
    peak_demand: float
    """The greatest."""
    levels: list[CapacityLevel]
    """Greatest first."""
    blocks: dict[str, ShortfallShare]
    """Each block, and each group with a time reserve, by name."""
    demand: ForReport[Demand | None] = None
    unit: ForReport[str] = ""
    unlimited: ForReport[tuple[str, ...]] = ()
    """The blocks without a capacity."""
