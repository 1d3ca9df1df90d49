"""The result keys of what a design `serves`."""

from typing import Annotated

from relplan.measures.result_model import Fraction, HoursPerYear, Kind, Record, if_known


class ServedChances(Record):
    """With serves: two measures of a demand, or two of services, each with its complement."""

    production_availability: Annotated[float | None, Kind("probability", "production_unavailability")] = (
        if_known()
    )
    """With a demand under serves: the share of it that is met."""
    production_unavailability: Fraction | None = if_known()
    """Its complement."""
    demand_availability: Annotated[float | None, Kind("probability", "shortfall_probability")] = if_known()
    """The share of time in which all of that demand is met."""
    shortfall_probability: Fraction | None = if_known()
    """Its complement."""
    mean_availability: Annotated[float | None, Kind("probability", "mean_unavailability")] = if_known()
    """With services under serves: their weighted mean."""
    mean_unavailability: Fraction | None = if_known()
    """Its complement."""
    min_availability: Annotated[float | None, Kind("probability", "max_unavailability")] = if_known()
    """That of the worst service."""
    max_unavailability: Fraction | None = if_known()
    """Its complement."""


class ServedMeasures(ServedChances):
    """The same in hours a year."""

    lost_production_per_year: HoursPerYear | None = if_known()
    """What is not met of the demand in a mean year, in hours of the mean demand."""
    shortfall_time_per_year: HoursPerYear | None = if_known()
    """Hours in a mean year with less capacity than demand."""
    mean_downtime_per_year: HoursPerYear | None = if_known()
    """The weighted mean of the services' downtime."""
    max_downtime_per_year: HoursPerYear | None = if_known()
    """The downtime of the worst service."""
