"""CSV and xlsx files to rows of text under a header, however a spreadsheet saved them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from relplan.errors import InputError, Problem
from relplan.scenario import limits
from relplan.scenario.headings import Column, column_of, is_row_of_units, narrow, with_heading_unit
from relplan.scenario.hints import listed, quoted
from relplan.scenario.located import DoubtfulText, Locator
from relplan.scenario.numbers import COULD_BE_THOUSANDS
from relplan.scenario.reading import Reading

_SEPARATORS = ",;\t|"
_HEADER_WITHIN_ROWS = 50
_MOST_PROBLEMS = 100
_END = "\n\ufeff"
"""A last line that decoded text cannot hold. It ends up inside a cell if a quote is never closed."""


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Trimmed text, one for each column."""


@dataclass(frozen=True)
class Table:
    file: str
    header_line: int
    columns: tuple[Column, ...]
    rows: list[Row]
    """Without the empty ones."""
    from_workbook: bool = False

    def index(self, name: str) -> int | None:
        return next((index for index, column in enumerate(self.columns) if column.name == name), None)

    def problem(self, message: str, line: int, index: int | None = None) -> Problem:
        if index is None:
            return Problem(message, self.file, line)
        return Problem(message, self.file, line, index + 1, self.columns[index].written)

    def quantity(self, row: Row, index: int, with_unit: bool = True) -> str:
        """A cell that holds a number, with the header's unit unless it has its own."""
        text, unit = narrow(row.cells[index]), self.columns[index].unit
        if with_unit and unit and re.fullmatch(r"[-+]?[\d.,' ]+(?:[eE][-+]?\d+)?", text):
            text = with_heading_unit(text, unit)
        if self.from_workbook or not COULD_BE_THOUSANDS.search(text):
            return text
        doubtful = DoubtfulText(text)
        doubtful.place = self.problem("", row.line, index)
        return doubtful


def read_table(
    reading: Reading,
    written: str,
    named_at: Locator,
    required: Collection[str],
    aliases: Mapping[str, str] | None = None,
    *,
    may_repeat: bool = False,
    advice: str = "",
) -> Table:
    """The header is the first row that holds all `required` columns. Raises InputError.

    `aliases` maps other headings, as format keys, to a column's name. `may_repeat` leaves repeated
    headings to the caller. `advice` is added to the message that no header was found.
    """
    path, sheet = split_sheet(written)
    name, data = reading.read_bytes(path, named_at)
    finder = _HeaderFinder(name, required, aliases or {}, may_repeat, advice)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError([Problem("This is an old or encrypted Excel file. Save it as xlsx or CSV.", name)])
    if data.startswith(b"PK\x03\x04"):
        from relplan.scenario.workbook import read_sheets

        sheets = read_sheets(data, name, sheet)
        fitting = [title for title, rows in sheets.items() if finder.find(rows)]
        if len(fitting) > 1:
            advice = f"Pick one, as in {quoted(f'{path}#{fitting[0]}')}."
            raise InputError([Problem(f"The sheets {listed(fitting)} all hold such a table. {advice}", name)])
        return replace(
            finder.table(sheets[fitting[0]] if fitting else next(iter(sheets.values()), [])),
            from_workbook=True,
        )
    text = reading.decode(data, name)
    if text.count("\n") > limits.TABLE_ROWS:
        raise InputError([Problem(f"The table is past the limit of {limits.TABLE_ROWS:,} rows.", name)])
    separator = max(
        _SEPARATORS, key=lambda mark: (_header_width(finder, text, mark), text.count(mark, 0, 2000))
    )
    return finder.table(list(_csv_rows(text, separator, name)), separator)


def split_sheet(written: str) -> tuple[str, str | None]:
    match = re.fullmatch(r"(.+\.xls[xm])#(.+)", written, re.IGNORECASE)
    return (match[1], match[2]) if match else (written, None)


def _header_width(finder: "_HeaderFinder", text: str, separator: str) -> int:
    try:
        found = finder.find(_csv_rows(text[:200_000], separator, finder.file))
    except InputError:
        return 0
    return len(found[1]) if found else 0


def _csv_rows(text: str, separator: str, file: str) -> Iterator[Row]:
    source = io.StringIO(text.replace("\0", "") + _END)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == [_END.strip()]:
                return
            if reader.line_num > line and _quote_is_open(cells, separator):
                raise InputError([Problem("A quote opens here and swallows the rows below.", file, line)])
            trimmed = list(map(str.strip, cells))
            if any(trimmed):
                yield Row(line, trimmed)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            [Problem(f"This row cannot be read ({error}). Is a quote left open?", file, line)]
        ) from None


def _quote_is_open(cells: list[str], separator: str) -> bool:
    """A cell may hold line breaks, but not lines that are rows themselves."""
    lines = (line for cell in cells for line in cell.split("\n")[1:])
    return cells[-1].endswith(_END) or any(line.count(separator) >= max(len(cells) - 1, 2) for line in lines)


@dataclass(frozen=True)
class _HeaderFinder:
    file: str
    required: Collection[str]
    aliases: Mapping[str, str]
    may_repeat: bool
    advice: str

    def find(self, rows: Iterable[Row]) -> tuple[int, list[Column]] | None:
        for position, row in enumerate(islice(rows, _HEADER_WITHIN_ROWS)):
            columns = self._columns(row.cells[: limits.TABLE_COLUMNS + 1])
            if {column.name for column in columns}.issuperset(self.required):
                return position, columns
        return None

    def table(self, rows: list[Row], separator: str = "") -> Table:
        found = self.find(rows)
        if found is None:
            raise InputError(
                [self._no_header(rows) if rows else Problem("The table is empty.", self.file, 1)]
            )
        position, columns = found
        header, body = rows[position], rows[position + 1 :]
        if len(columns) > limits.TABLE_COLUMNS:
            cause = f"The table is past the limit of {limits.TABLE_COLUMNS} columns."
            raise InputError([Problem(cause, self.file, header.line)])
        if body and is_row_of_units(body[0].cells):
            units = [unit.strip("()[]-") for unit in body.pop(0).cells] + [""] * len(columns)
            columns = [replace(old, unit=old.unit or unit) for old, unit in zip(columns, units, strict=False)]
        body = [row for row in body if row.cells != header.cells]
        problems = [
            Problem(f"The column {quoted(name)} is there {count} times.", self.file, header.line)
            for name, count in Counter(column.name for column in columns).items()
            if name and count > 1 and not self.may_repeat
        ]
        problems += islice(self._fit_rows(body, columns, separator), _MOST_PROBLEMS)
        if problems:
            raise InputError(problems)
        return Table(self.file, header.line, tuple(columns), body)

    def _no_header(self, rows: list[Row]) -> Problem:
        def lacking(row: Row) -> list[str]:
            present = {column.name for column in self._columns(row.cells[: limits.TABLE_COLUMNS])}
            return [name for name in self.required if name not in present]

        likeliest = min(rows[:_HEADER_WITHIN_ROWS], key=lambda row: (len(lacking(row)), len(row.cells) < 2))
        wanted, seen = (
            listed(map(quoted, lacking(likeliest))),
            listed(map(quoted, filter(None, likeliest.cells))),
        )
        advice = self.advice or "Rename its headings."
        cause = f"No header row with {wanted} was found. This row has {seen}. {advice}"
        return Problem(cause, self.file, likeliest.line)

    def _fit_rows(self, rows: list[Row], columns: list[Column], separator: str) -> Iterator[Problem]:
        width = len(columns)
        named = max(index for index, column in enumerate(columns) if column.name) + 1
        ragged = separator == "," and len({len(row.cells) for row in rows}) > 1
        for line, cells in rows:
            if (len(cells) > width and (ragged or any(cells[width:]))) or (
                separator == "," and any(cells[named:])
            ):
                advice = " Put a value that holds a comma in quotes." if separator == "," else ""
                yield Problem(f"This row has more cells than the header has names.{advice}", self.file, line)
            elif len(cells) != width:
                cells[:] = (cells + [""] * width)[:width]

    def _columns(self, headings: list[str]) -> list[Column]:
        columns = [column_of(heading) for heading in headings]
        taken = {column.name for column in columns}
        for index, column in enumerate(columns):
            meaning = self.aliases.get(column.name)
            if meaning and meaning not in taken:
                columns[index] = replace(column, name=meaning)
                taken.add(meaning)
        return columns
