"""What a simulation found."""

from typing import Annotated

from pydantic import Field

from relplan import Kind, Result
from relplan.engine.simulation.tally import Simulation
from relplan.toolkit.measures import ForReport, Fraction, Hours, Interval, PerHour, Record

Chances = Annotated[Interval | None, Kind("probability")]


class Percentile(Record):
    """A point in the spread of downtime."""

    share: Fraction
    """At least this share of the runs had no more downtime."""
    downtime: Hours
    """Hours down in one horizon."""


class Computed(Result):
    """The same figures from the block model, as evaluate gives them."""

    unavailability: Fraction | None = None
    """In the long run."""
    failure_frequency: PerHour | None = None
    """In the long run."""
    reliability_with_repair: Fraction | None = None
    """From new, over reliability_time."""


class Simulated(Result):
    """Means over the horizon, each with its 95% confidence interval."""

    runs: int
    """How many histories were simulated."""
    horizon: Hours
    """The length of each."""
    seed: int
    """The seed."""
    long_run: bool = False
    """Whether the runs are of the steady state. If not, each started from new."""
    events: int
    """Failures, repairs and replacements in all runs."""
    outages: int
    """Outages of the system in all runs."""
    too_few_outages: bool
    """True if so few were seen that only the upper bounds should be used."""
    unavailability: Chances
    """The share of the time that the system was down."""
    availability: Chances
    """Its complement."""
    downtime_per_year: Annotated[Interval | None, Kind("downtime")]
    """The same in hours a year."""
    failure_frequency: Annotated[Interval | None, Kind("rate")]
    """Outages an hour."""
    reliability_with_repair: Chances
    """The chance of no outage within reliability_time."""
    reliability_time: Hours
    """mission_time, or without one the horizon."""
    sla: Fraction | None
    """The availability owed."""
    allowed_downtime: Hours | None
    """What the SLA allows in one horizon."""
    sla_breach_probability: Chances
    """The chance of more downtime than that."""
    downtime_percentiles: list[Percentile]
    """The spread of one horizon's downtime, as far as the runs can show it. The last is the worst run."""
    computed: Computed
    """The block model's figures, for comparison."""
    disagrees: list[str] = Field(default_factory=list)
    """The keys whose computed figure, with its bounds, lies outside the simulated interval."""
    beyond_chance: list[str] = Field(default_factory=list)
    """Those of them that lie outside the 99.9% interval too. Only these are reported as a disagreement."""
    simulation: ForReport[Simulation]
