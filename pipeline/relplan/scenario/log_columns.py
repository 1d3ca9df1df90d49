"""Which column of an outage log holds what, whatever a ticket system calls them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from relplan.errors import InputError
from relplan.scenario.headings import heading_key
from relplan.scenario.hints import did_you_mean, listed, quoted
from relplan.scenario.tables import Table


def _times(words: str) -> list[str]:
    endings = (
        "",
        "_at",
        "_on",
        "_date",
        "_time",
        "_datetime",
        "_date_time",
        "_date/time",
        "_timestamp",
        "_utc",
    )
    names = [word + ending for word in words.split() for ending in endings]
    return [*names, *(f"{first}_{word}" for word in words.split() for first in ("date", "time"))]


_HEADINGS = {
    "unit": [
        "unit",
        "unit_id",
        "unit_name",
        "device",
        "device_id",
        "device_name",
        "host",
        "hostname",
        "equipment",
        "equipment_id",
        "node",
        "node_name",
        "asset",
        "asset_id",
        "element",
        "network_element",
        "ci",
        "configuration_item",
        "устройство",
        "пристрій",
        "оборудование",
        "обладнання",
        "gerät",
    ],
    "start": _times("start started begin from opened created down failed outage_start начало початок beginn"),
    "end": _times(
        "end ended finish finished stop to until closed resolved cleared restored up outage_end "
        "конец окончание кінець закінчення ende"
    ),
    "duration": ["duration", "downtime", "outage_duration", "длительность", "тривалість", "dauer"],
    "kind": ["kind", "type", "category", "outage_type", "event_type", "тип", "вид", "art", "typ"],
    "date": ["date", "day", "дата", "datum"],
}
_MEANINGS = {
    spelling: meaning
    for meaning, headings in _HEADINGS.items()
    for heading in headings
    for spelling in (heading.replace("_", ""), heading)
}
_TIME_OF_DAY = re.compile(r"\d\d?[:h]\d\d(:\d\d([.,]\d+)?)?( ?[ap]\.?m\.?)?", re.IGNORECASE)


def aliases(stated: Mapping[str, str]) -> dict[str, str]:
    """`stated` gives the headings that the scenario names; those replace the usual ones."""
    usual = {heading: meaning for heading, meaning in _MEANINGS.items() if meaning not in stated}
    return usual | {heading_key(heading): meaning for meaning, heading in stated.items()}


@dataclass(frozen=True)
class Instants:
    """A column of dates, and of times of day where those stand apart."""

    index: int
    texts: list[str]


class LogColumns:
    """Raises InputError where the choice of a column is open."""

    def __init__(self, table: Table, stated: Mapping[str, str]) -> None:
        self.table, self.stated, self.meanings = table, stated, aliases(stated)

    def index(self, meaning: str) -> int | None:
        return self._only(meaning, self._candidates(meaning))

    def instants(self, meaning: str) -> Instants | None:
        candidates, rows = self._candidates(meaning), self.table.rows
        clocks = [index for index in candidates if self._holds_times_of_day(index)]
        day = self._only(meaning, [index for index in candidates if index not in clocks])
        clock = self._only(meaning, clocks)
        if clock is None:
            return None if day is None else Instants(day, [row.cells[day] for row in rows])
        day = self.index("date") if day is None else day
        if day is None:
            return Instants(clock, [row.cells[clock] for row in rows])
        # A date without its time must fail to read, and not pass for midnight.
        texts = [
            f"{cells[day].removesuffix(' 00:00:00')} {cells[clock]}" if cells[clock] else ""
            for _, cells in rows
        ]
        return Instants(day, texts)

    def _candidates(self, meaning: str) -> list[int]:
        columns = self.table.columns
        found = [
            index for index, column in enumerate(columns) if self.meanings.get(column.heading) == meaning
        ]
        if not found and meaning in self.stated:
            heading, known = self.stated[meaning], [column.written for column in columns if column.written]
            message = f"There is no column {quoted(heading)}.{did_you_mean(heading, known)}"
            raise InputError([self.table.problem(message, self.table.header_line)])
        return found

    def _only(self, meaning: str, candidates: list[int]) -> int | None:
        exact = [index for index in candidates if self.table.columns[index].heading == meaning]
        if len(exact or candidates) > 1:
            names = [quoted(self.table.columns[index].written) for index in candidates]
            message = (
                f"The {meaning} could be in the column {listed(names, last='or')}. "
                f"Say which in the analysis, as in columns: {{{meaning}: {names[0]}}}."
            )
            raise InputError([self.table.problem(message, self.table.header_line)])
        return next(iter(exact or candidates), None)

    def _holds_times_of_day(self, index: int) -> bool:
        first = next((row.cells[index] for row in self.table.rows if row.cells[index]), "")
        return _TIME_OF_DAY.fullmatch(first) is not None
