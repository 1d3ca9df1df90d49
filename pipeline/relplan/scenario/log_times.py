"""The period of an outage log and the times in its rows, on one clock."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain

from relplan.errors import InputError, Problem
from relplan.scenario.date_spelling import DAY, Clock, as_datetime, midnight, read_offset
from relplan.scenario.dates import DateOrder, Dates, read_dates
from relplan.scenario.hints import listed, quoted
from relplan.scenario.located import Locator
from relplan.scenario.log_columns import Instants, LogColumns
from relplan.scenario.log_settings import LogSettings
from relplan.scenario.quantities import read_time
from relplan.scenario.reading import Reading
from relplan.scenario.tables import Table

_ANY_YEAR = range(2000, 2100)
"""Leaves the place of a two-digit year to the date's style."""
_ORDERS_IN_HEADINGS: dict[str, DateOrder] = {
    r"d+\Wm+\Wy+": "day_first",
    r"m+\Wd+\Wy+": "month_first",
    r"y+\Wm+\Wd+": "year_first",
}
_STILL_OPEN = "The end is missing. For an outage that is still open, write the end of the period."


@dataclass
class LogTimes:
    """Seconds since 1970. The lists have an entry for each row, unless there were faults."""

    since: float
    until: float
    starts: list[float] = field(default_factory=list)
    ends: list[float] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_times(
    columns: LogColumns, settings: LogSettings, analysis: Locator, problems: list[Problem], reading: Reading
) -> LogTimes:
    """The faults of rows are added to `problems`; others raise InputError."""
    table, count = columns.table, len(columns.table.rows)
    since, until = _period(settings, analysis, reading)
    start, end = columns.instants("start"), None if "duration" in columns.stated else columns.instants("end")
    duration = None if end else columns.index("duration")
    if start is None or (end is None and duration is None):
        advice = 'Head it "end", or name it in the analysis, as in columns: {end: "Fixed"}.'
        raise InputError(
            [table.problem(f"No column gives the end of an outage. {advice}", table.header_line)]
        )
    lengths = [] if duration is None else _durations(table, duration, problems)
    sides = [start, end] if end else [start]
    years = range(as_datetime(since.seconds).year, as_datetime(until.seconds).year + 1)
    texts = [text for side in sides for text in side.texts]
    dates = read_dates(texts, years, settings.date_order or _order_in_heading(table, start))
    for position, message in dates.faults:
        side, row = divmod(position, count)
        cause = _STILL_OPEN if side and not texts[position] else message
        problems.append(table.problem(cause, table.rows[row].line, sides[side].index))
    times = LogTimes(since.seconds, until.seconds)
    if dates.faults:
        return times
    if dates.orders:
        orders = listed(order.replace("_", " ") for order in sorted(dates.orders))
        times.notes.append(f"The log's dates were read {orders}.")

    if texts and end and not any(second % DAY for second in dates.seconds):
        message = "No row has a time of day, so every outage starts at midnight and lasts whole days."
        reading.warnings.append(table.problem(message, table.header_line, start.index))

    for number, column in enumerate(sides):
        with suppress(ValueError):
            stated, own = (
                read_offset(table.columns[column.index].unit),
                slice(number * count, (number + 1) * count),
            )
            dates.offsets[own] = [stated if offset is None else offset for offset in dates.offsets[own]]
    local = _local_offset(dates, [since.offset, until.offset], settings, table, times)
    clocks = chain((since, until), zip(dates.seconds, dates.offsets, strict=True))
    seconds = [written if offset is None else written - offset + local for written, offset in clocks]
    times.since, times.until, times.starts = seconds[0], seconds[1], seconds[2 : count + 2]
    if end is None:
        times.ends = [begun + length for begun, length in zip(times.starts, lengths, strict=True)]
        return times
    times.ends = seconds[count + 2 :]
    for row, (begun, ended) in enumerate(zip(times.starts, times.ends, strict=True)):
        if ended < begun:
            message = f"The end, {quoted(end.texts[row])}, is before the start, {quoted(start.texts[row])}."
            problems.append(table.problem(message, table.rows[row].line, end.index))
    return times


def _period(settings: LogSettings, analysis: Locator, reading: Reading) -> tuple[Clock, Clock]:
    assert settings.period is not None
    dates = read_dates([settings.period.since, settings.period.until], _ANY_YEAR, settings.date_order)
    if dates.faults:
        raise InputError(
            analysis.problem(cause, "period", ("from", "to")[end]) for end, cause in dates.faults
        )
    since, until = map(Clock, dates.seconds, dates.offsets)
    if until.seconds - (until.offset or since.offset or 0) <= since.seconds - (
        since.offset or until.offset or 0
    ):
        raise InputError([analysis.problem("The period must end after it begins.", "period", "to")])
    if since.seconds < (midnight(1900, 1, 1) or 0) or until.seconds > (midnight(2200, 1, 1) or 0):
        raise InputError([analysis.problem("The period must lie between the years 1900 and 2200.", "period")])
    next_day = as_datetime(until.seconds + DAY)
    if until.seconds % DAY == 0 and next_day.day == 1:
        message = f"The period ends as this day begins. To include the day, write {next_day.date()}."
        reading.warnings.append(analysis.problem(message, "period", "to"))
    return since, until


def _durations(table: Table, index: int, problems: list[Problem]) -> list[float]:
    lengths = []
    for row in table.rows:
        clock = re.fullmatch(r"(\d{1,9}):([0-5]\d):([0-5]\d)", row.cells[index])
        text = "{} h {} min {} s".format(*clock.groups()) if clock else table.quantity(row, index)
        try:
            lengths.append(round(read_time(text) * 3600, 6))
        except ValueError as error:
            lengths.append(0.0)
            problems.append(
                table.problem(str(error) if text else "The duration is missing.", row.line, index)
            )
    return lengths


def _order_in_heading(table: Table, column: Instants) -> DateOrder | None:
    """From a heading such as "Start (dd/mm/yyyy)"."""
    hint = table.columns[column.index].unit.lower()
    return next((order for pattern, order in _ORDERS_IN_HEADINGS.items() if re.match(pattern, hint)), None)


def _local_offset(
    dates: Dates, period: list[int | None], settings: LogSettings, table: Table, times: LogTimes
) -> int:
    """The offset from UTC of the times that state none."""
    if settings.utc_offset is not None:
        return read_offset(settings.utc_offset)
    zoned = [clock for clock in zip(dates.seconds, dates.offsets, strict=True) if clock[1] is not None]
    if zoned and None in dates.offsets:
        bare = dates.offsets.index(None)
        message = (
            "A time in this row has no offset from UTC, and others in the log have. "
            'Give the analysis the offset of such times, as in utc_offset: "+02:00".'
        )
        raise InputError([table.problem(message, table.rows[bare % len(table.rows)].line)])
    offsets = [offset for offset in (*period, min(zoned)[1] if zoned else None) if offset is not None]
    if not offsets:
        return 0
    hours, minutes = divmod(abs(offsets[0]) // 60, 60)
    zone = f"UTC{'-' if offsets[0] < 0 else '+'}{hours:02}:{minutes:02}"
    times.notes.append(f"Times that state no offset, the period's included, were taken as {zone}.")
    return offsets[0]
