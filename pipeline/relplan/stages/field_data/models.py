"""The options and the result of the field_data stage."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from relplan.engine.probability import Probability
from relplan.scenario.base import Fault, Options
from relplan.scenario.fields import Chance, ComponentName, Count, Listed, PositiveLength, PositiveTime, Time
from relplan.scenario.log_settings import LogSettings
from relplan.scenario.outage_log import OutageLog
from relplan.stages.result import ForReport, Fraction, Hours, Kind, PerHour, Record, Result

Tally = Annotated[Count, Field(le=10**12)]


class Totals(Options):
    """Sums over all units, for a period that was fixed beforehand."""

    operating_time: PositiveTime
    """The time in operation, all units together."""
    failures: Tally
    """The failures in that time."""
    repair_time: Time | None = None
    """The time down for those failures, in all."""
    maintenance_time: Time | None = None
    """The time down for maintenance, in all. It counts against utilization; none unless given."""

    def faults(self) -> Iterator[Fault]:
        if self.repair_time and not self.failures:
            yield "repair_time", "There is repair time but no failure. Planned work is maintenance_time."


class LifeTest(Options):
    """Units on test from new, with failures counted at equal intervals. None is replaced or withdrawn."""

    units: Annotated[Tally, Field(ge=1)]
    """How many started."""
    interval: PositiveTime
    """The time between counts."""
    failures: Annotated[Listed[Count], Field(min_length=1)]
    """The failures in each interval."""

    def faults(self) -> Iterator[Fault]:
        if sum(self.failures) > self.units:
            message = (
                f"These add up to {sum(self.failures):,} failures among {self.units:,} units. "
                "Give each interval's own failures, not a running total."
            )
            yield "failures", message


class FieldOptions(LogSettings):
    """Measured reliability, from one of log, totals and life_test."""

    exclusive = (("log", "totals", "life_test"),)

    repair_within: Listed[PositiveTime] = (1.0, 4.0, 8.0, 24.0)
    """With log: report the share of repairs that were done within each of these times."""
    totals: Totals | None = None
    """Sums in place of a log."""
    life_test: LifeTest | None = None
    """A life-test table."""
    confidence: Chance = Probability(0.9, 0.1)
    """Of the two-sided bounds on the MTBF."""
    updates: ComponentName | None = None
    """A component that takes the measured figures, in the design that this analysis hands on."""
    length: PositiveLength | None = None
    """With updates, for a component stated per length: the mean length of the observed units."""

    def faults(self) -> Iterator[Fault]:
        if self.log is not None:
            if self.units is None:
                yield "", "A log needs units: how many were in service, those that never failed included."
            if self.period is None:
                yield (
                    "",
                    "A log needs its period, as in period: {from: 2025-01-01, to: 2026-01-01}.",
                )
        elif self.totals is None and self.life_test is None:
            yield "", "Give one of log, totals and life_test."
        else:
            for key in (*LogSettings.model_fields, "repair_within"):
                if key in self.model_fields_set:
                    yield key, f"{key} goes with a log only."
        if min(self.confidence) < 1e-12:
            yield "confidence", "The confidence must lie between 0 and 1, as in 90%."
        if self.length is not None and self.updates is None:
            yield "length", "length goes with updates only."


class LifeRow(Record):
    """One interval of a life test."""

    start: Hours
    """When it begins."""
    end: Hours
    """When it ends."""
    alive: int
    """The units working at its start."""
    failures: int
    """Those that failed in it."""
    survival: Fraction
    """The share of all units left at its end."""
    density: PerHour
    """Its failures over starting units times interval."""
    hazard: PerHour | None
    """Its failures over the units alive at its start times interval; null once none is."""


class RepairShare(Record):
    """How many repairs were done in time."""

    time: Hours
    """The time allowed."""
    share: Fraction
    """The share of failures that were repaired within it."""


class LogAccount(Record):
    """What became of the log's rows. Lists hold row numbers, as the file counts them."""

    file: str
    """The log."""
    since: str
    """The start of the period."""
    until: str
    """Its end, excluded."""
    units: int
    """The units in service."""
    rows: int
    """The rows below the header."""
    maintenance: int
    """Outages for maintenance, after merging."""
    outside: list[int]
    """Left out, as outside the period."""
    ignored: list[int]
    """Left out, as of a kind to ignore."""
    merged: list[int]
    """Merged into an outage that they overlap."""
    clipped: list[int]
    """Cut at an end of the period."""


class Update(Record):
    """A component's figures as stated, and as handed on."""

    component: str
    """Its name."""
    stated_source: str | None
    """Where the stated figures came from."""
    stated_mtbf: Hours | None
    """The stated mean life, for a unit of the observed length."""
    stated_mttr: Hours | None
    """The stated mean repair time."""
    stated_unavailability: Fraction | None
    """The share of time down that follows from those."""
    mtbf: Hours
    """The MTBF handed on: the measured one, or without a failure its lower bound."""
    mttr: Hours | None
    """The mean repair time handed on: the measured one if there is one."""
    stated_mtbf_is: Literal["too high", "consistent", "too low"] | None
    """Where the stated MTBF lies, against the confidence bounds."""


class Measured(Result):
    """The figures of one unit, as observed."""

    source: Literal["log", "totals", "life_test"]
    """The kind of data."""
    confidence: Fraction
    """Of the two-sided bounds."""
    failures: int
    """The failures that were counted."""
    operating_time: Hours
    """The time in operation, all units together."""
    mtbf: Hours | None
    """Operating time over failures."""
    mtbf_lower: Hours
    """Its lower confidence bound."""
    mtbf_upper: Hours
    """Its upper confidence bound; infinite without a failure."""
    failure_rate: PerHour | None
    """1 / mtbf."""
    mttr: Hours | None
    """The mean outage for a failure."""
    availability: Annotated[float | None, Kind("probability", "unavailability")]
    """mtbf / (mtbf + mttr)."""
    unavailability: Annotated[float | None, Kind("probability", "availability")]
    """Its complement."""
    utilization: Annotated[float | None, Kind("probability", "idle_share")]
    """The share of calendar time in operation, with maintenance counted as down."""
    idle_share: Fraction | None
    """Its complement."""
    repairs_within: list[RepairShare] = Field(default_factory=list)
    """From a log: the share of repairs done within each time."""
    life_test: list[LifeRow] = Field(default_factory=list)
    """From a life test: each interval."""
    constant_rate_p_value: Fraction | None = None
    """How likely data so uneven in time are at a constant failure rate; null with too few failures."""
    log: LogAccount | None = None
    """From a log: what became of its rows."""
    update: Update | None = None
    """With updates: the component before and after."""
    outage_log: ForReport[OutageLog | None] = None
