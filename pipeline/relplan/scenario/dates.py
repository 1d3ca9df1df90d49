"""Reads all the dates of a log together, since one date often cannot tell its day from its month."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Literal, NamedTuple, get_args

from relplan.scenario.date_spelling import (
    Clock,
    Day,
    as_datetime,
    full_year,
    midnight,
    read_clock,
    read_day,
    read_serial,
    split_clock,
)
from relplan.scenario.hints import listed, quoted

DateOrder = Literal["day_first", "month_first", "year_first"]

_EXAMPLE = "Write it as in 2025-01-31 14:30."


class Fault(NamedTuple):
    position: int
    message: str


@dataclass
class Dates:
    """`clocks` holds, for each text, the seconds since 1970 as written. It is empty if there are faults."""

    clocks: list[Clock] = field(default_factory=list)
    orders: set[DateOrder] = field(default_factory=set)
    """The orders in which dates were read that could have had another."""
    faults: list[Fault] = field(default_factory=list)


def read_dates(texts: Sequence[str], years: range, order: DateOrder | None = None) -> Dates:
    """`years` are those that the dates should fall in; they give a two-digit year its place and century.

    Nothing depends on the locale or the time zone of the machine.
    """
    dates = Dates()
    day_of, clock_of = cache(read_day), cache(read_clock)
    taken_apart: list[tuple[Day | None, Clock]] = []
    first_seen: dict[Day, int] = {}
    for position, text in enumerate(texts):
        if serial := read_serial(text):
            taken_apart.append((None, serial))
            continue
        day_text, clock_text = split_clock(text)
        try:
            day = day_of(day_text, years.start)
            taken_apart.append((day, clock_of(clock_text)))
            first_seen.setdefault(day, position)
        except ValueError as error:
            cause = f"{quoted(text)} {error}." if text else "The date is missing."
            dates.faults.append(Fault(position, f"{cause} {_EXAMPLE}"))

    midnights: dict[Day | None, int] = {None: 0}
    for style in sorted({day.style for day in first_seen}):
        days = {day: position for day, position in first_seen.items() if day.style == style}
        midnights.update(_Style(texts, days, years, dates).settle(order if style else "year_first"))
        if style and order:
            dates.orders.add(order)
    dates.faults.sort()
    if not dates.faults:
        dates.clocks = [Clock(midnights[day] + clock.seconds, clock.offset) for day, clock in taken_apart]
    return dates


@dataclass
class _Style:
    """The distinct days that are written in one style, each with the position where it first stands."""

    texts: Sequence[str]
    days: dict[Day, int]
    years: range
    dates: Dates

    def settle(self, stated: DateOrder | None) -> dict[Day | None, int]:
        orders: Sequence[DateOrder] = [stated] if stated else get_args(DateOrder)
        readings = {order: self._read(order) for order in orders}
        readings = self._with_the_year_in_place(readings)
        possible = {day for reading in readings.values() for day in reading}
        for day in self.days.keys() - possible:
            how = f" when read {_spoken(stated)}" if stated and day.style else ""
            self._fault(day, f"is not in the calendar{how}.")
        fitting = {order: reading for order, reading in readings.items() if len(reading) == len(possible)}
        if not fitting:
            self._report_conflict(readings)
            return {}
        chosen, reading = next(iter(fitting.items()))
        for day in reading:
            if len({other[day] for other in fitting.values()}) > 1:
                self._report_doubt(day, fitting)
                break
        if not stated:
            self.dates.orders.add(chosen)
        return dict(reading.items())

    def _read(self, order: DateOrder) -> dict[Day, int]:
        """The days that exist when read in this order."""
        reading = {}
        for written in self.days:
            one, two, three = written.numbers
            year, month, day = {
                "day_first": (three, two, one),
                "month_first": (three, one, two),
                "year_first": (one, two, three),
            }[order]
            if written.style.endswith("yy"):
                year = full_year(year, self.years.start)
            if (seconds := midnight(year, month, day)) is not None:
                reading[written] = seconds
        return reading

    def _with_the_year_in_place(
        self, readings: dict[DateOrder, dict[Day, int]]
    ) -> dict[DateOrder, dict[Day, int]]:
        """Drops the end of the date whose numbers are less often one of the expected years."""
        if len(readings) == 1:
            return readings
        expected = {year % 100 for year in self.years}
        first, last = (sum(day.numbers[end] in expected for day in self.days) for end in (0, 2))
        # With dots and slashes the year comes last unless the numbers say otherwise.
        style = next(iter(self.days)).style
        if not style.endswith("yy") or first < last or (first == last and style != "-yy"):
            return {order: reading for order, reading in readings.items() if order != "year_first"}
        return {"year_first": readings["year_first"]} if first > last else readings

    def _report_doubt(self, day: Day, fitting: dict[DateOrder, dict[Day, int]]) -> None:
        meanings = listed((as_datetime(reading[day]).date() for reading in fitting.values()), last="or")
        options = listed((f'"date_order: {order}"' for order in fitting), last="or")
        self._fault(day, f"could be {meanings}, and no other date settles it. Give the analysis {options}.")

    def _report_conflict(self, readings: dict[DateOrder, dict[Day, int]]) -> None:
        usual = max(readings, key=lambda order: len(readings[order]))
        other, odd = next(
            (order, day) for order, days in readings.items() for day in days if day not in readings[usual]
        )
        witness = next(day for day in readings[usual] if day not in readings[other])
        self._fault(
            odd,
            f"can only be read {_spoken(other)}, but {quoted(self.texts[self.days[witness]])} only "
            f"{_spoken(usual)}. Write all dates in one order.",
        )

    def _fault(self, day: Day, message: str) -> None:
        position = self.days[day]
        self.dates.faults.append(Fault(position, f"{quoted(self.texts[position])} {message}"))


def _spoken(order: DateOrder) -> str:
    return order.replace("_", " ")
