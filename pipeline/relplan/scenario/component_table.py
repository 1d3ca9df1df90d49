"""A price list or a data sheet as components: which column gives what, and whether they agree."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence

from relplan.errors import InputError
from relplan.readers import limits, quantities
from relplan.readers.hints import closest, listed, quoted
from relplan.readers.located import LocatedMapping, Locator
from relplan.readers.numbers import rounding_of
from relplan.readers.reading import Reading
from relplan.readers.tables.cells import Row, is_error
from relplan.readers.tables.header import Layout
from relplan.readers.tables.opening import read_table
from relplan.readers.tables.table import Table
from relplan.scenario.component import Component, Law
from relplan.scenario.range_columns import (
    BLANKS,
    RangeColumns,
    is_range_column,
    range_columns,
    range_in,
    stated_ends,
)

_GUESSES = (("name", "component"), ("cost", "price|unit_cost|unit_price"), ("mtbf", "mttf"))
_TEXT_KEYS = ("source", "description", "distribution")
_MONEY_KEYS = ("cost", "upkeep", "repair_cost")
_NO_COLUMN = ("life", "repair", "resources", "capacity", "modes", "hidden", "mean_down_time")
_KEYS = {key: (key,) for key in Component.model_fields if key not in _NO_COLUMN} | {
    f"{law}{joint}{key}": (law, key)
    for law in ("life", "repair")
    for joint in "_."
    for key in Law.model_fields
}
_FIGURES: dict[str, tuple[str, Callable[[str], float]]] = {
    "mtbf": ("failure rate", quantities.read_time),
    "failure_rate": ("failure rate", quantities.read_rate),
    "mttr": ("repair time", quantities.read_time),
    "reliability": ("reliability", lambda text: quantities.read_probability(text).value),
    "failure_probability": ("reliability", lambda text: quantities.read_probability(text).value),
    "availability": ("availability", lambda text: quantities.read_probability(text).value),
    "unavailability": ("availability", lambda text: quantities.read_probability(text).value),
}
"""The keys that several columns may give: the figure that each states, and how it is read."""
_LOOKS_LIKE = {
    "cost": "price|capex|цена|ціна|стоимость|вартість",
    "upkeep": "opex|rent",
    "failure_rate": "fit|fits|fpmh|afr|lambda|λ",
    "mttr": "repair_time|time_to_repair|mdt",
}
_IDENTIFIER = re.compile(
    r"(.+_)?(no\.?|nr\.?|id|code|sku|ean|p/?n|#|№)|(part|item|serial|order)_number|артикул"
)
_CURRENCY = re.compile(r"currency(_code)?|curr\.?|ccy|валюта|währung|devise")
_MAYBE_CURRENCY = re.compile(r"(.+_)?(units?|uom|currency)|cur\.?|einheit|moneda")
_NUMBER = re.compile(r"[-+]?[\d.,' ]*\d(?:[eE][-+]?\d+)?")
_TOTALS = {"total", "totals", "sum", "grand total", "итого", "всего", "разом", "усього"}

Paths = dict[int, tuple[str, ...]]
"""For each column that is read, where its cells go in a component."""


def read_component_table(
    reading: Reading, written: str, stated: Mapping[str, Sequence[str]], named_at: Locator
) -> tuple[str, LocatedMapping]:
    """The file's name, and each component's settings by its name. Raises InputError."""
    layout = Layout(["name"], _GUESSES, stated, may_repeat=_FIGURES, example="{name: Article}")
    table = read_table(reading, written, named_at, layout)
    name_index = table.index("name") or 0
    if len(table.rows) > limits.BLOCKS:
        raise InputError([table.problem(f"This is past the limit of {limits.BLOCKS:,} components.", 1)])
    totals = [row for row in table.rows if row.cells[name_index].casefold().rstrip(":") in _TOTALS]
    for row in totals:
        reading.warnings.append(table.problem("This row is read as a total, and left out.", row.line))
        table.rows.remove(row)
    table.account.leave_out((row.line for row in totals), "a total")
    table.use(name_index, "name")
    paths = {
        index: path
        for index in range(len(table.columns))
        if index != name_index and (path := _path(table, index, reading.parameters))
    }
    ranges = range_columns(table, [index for index, path in paths.items() if path[0] != "resources"])
    for value, ends in ranges.items():
        for end, index in ends.items():
            table.use(index, ".".join((*paths[value], end)))
    _check_currencies(table, paths, reading)
    components = LocatedMapping()
    for row in table.rows:
        name, position = row.cells[name_index], (row.line, name_index + 1)
        if not name:
            reading.problems.append(table.problem("This row has no name.", row.line, name_index))
        elif lacking := table.lacking_value(row, name_index):
            reading.problems.append(lacking)
        elif name in components:
            cause = f"{quoted(name)} is on line {components.position(name)[0]} too."
            reading.problems.append(table.problem(cause, row.line, name_index))
        else:
            components.put(
                name,
                _settings(
                    table, row, _one_of_each_figure(table, row, paths, ranges, reading), ranges, reading
                ),
                position,
                position,
            )
    return table.file, components


def _path(table: Table, index: int, parameters: Collection[str]) -> tuple[str, ...]:
    """Nowhere for a column of remarks."""
    column = table.columns[index]
    if column.choice in ("ignored", "displaced"):
        return ()
    if column.name in _KEYS:
        table.use(index, column.name)
        if _KEYS[column.name][-1] not in _TEXT_KEYS:
            table.warn_of_unknown_formats(index)
        return _KEYS[column.name]
    if _IDENTIFIER.fullmatch(column.name) and column.choice != "stated":
        table.skip(index, "an identifier")
        return ()
    filled = [row.cells[index] for row in table.rows if row.cells[index] not in BLANKS]
    numbers = sum(cell in parameters or _NUMBER.fullmatch(cell) is not None for cell in filled)
    is_resource = column.choice == "stated" or (
        bool(column.name) and numbers > 0 and 2 * numbers >= len(filled)
    )
    meant = _key_meant(column.name)
    if filled and column.name in ("modes", "hidden", "mean_down_time"):
        table.warn(
            f"A table cannot give {column.name}, so this column does not. Write the component in YAML.", index
        )
    if is_range_column(column.name):
        is_resource = numbers == len(filled) > 0
    elif filled and (
        meant or (not is_resource and any(cell[0].isdigit() or is_error(cell) for cell in filled))
    ):
        fate = (
            "is read as a resource"
            if is_resource
            else "is not a component key or plain numbers, and is left out"
        )
        hint = f" Did you mean {quoted(meant)}?" if meant else ""
        table.warn(f"This column {fate}.{hint}", index)
    if not is_resource:
        table.skip(index, "no component key, and not plain numbers" if filled else "empty")
        return ()
    table.use(
        index,
        f"resources.{column.name}",
        why="" if column.choice == "stated" else "numbers under another heading",
    )
    if len(shown := {*table.shown_in(index), *filter(None, [column.unit])}) > 1:
        table.warn(
            f"This resource is shown in {listed(map(quoted, sorted(shown)))}. Its numbers are added as "
            "they are.",
            index,
        )
    return "resources", column.name


def _key_meant(heading: str) -> str | None:
    alike = (key for key, words in _LOOKS_LIKE.items() if re.search(f"_({words})_", f"_{heading}_"))
    within = (key for key in _KEYS if f"_{key}_" in f"_{heading}_")
    return (
        next(alike, None)
        or closest(heading, [key for key in _KEYS if key != "per"], cutoff=0.74)
        or next(within, None)
    )


def _check_currencies(table: Table, paths: Paths, reading: Reading) -> None:
    """A currency counts wherever the file states it: in a number format, a column of its own, or a title."""
    priced = [index for index, path in paths.items() if path[0] in _MONEY_KEYS]
    marks = {
        quantities.currency_in(shown): (line, index)
        for index in priced
        for shown, line in table.shown_in(index).items()
        if quantities.is_currency(shown)
    }
    for index, column in enumerate(table.columns):
        if priced and column.choice != "stated" and _gives_currency(table, index):
            table.use(index, "the currency of the row")
            for line, cells in reversed(table.rows):
                if cells[index] not in BLANKS and any(cells[other] not in BLANKS for other in priced):
                    marks[cells[index]] = line, index
    if reading.currency is None:
        if len({mark.casefold() for mark in marks}) > 1:
            table.warn(
                f"The prices are in {listed(map(quoted, marks))}, and are added as they are. Set currency "
                "at the top."
            )
        return
    for mark, place in marks.items():
        if not quantities.is_the_currency(mark, reading.currency):
            cause = (
                f"The file gives this price in {quoted(mark)}, and the scenario's currency is "
                f"{reading.currency}. Nothing is converted."
            )
            reading.problems.append(table.problem(cause, *place))
    for line, cells in table.above if priced and not marks else ():
        named = [
            word
            for word in re.findall(r"\b[A-Z]{3}\b|[^\w\s]", " ".join(cells))
            if quantities.is_currency(word)
        ]
        if named and not any(quantities.is_the_currency(word, reading.currency) for word in named):
            cause = (
                f"This title names {quoted(named[0])}, but the prices are read as {reading.currency}. "
                "Nothing is converted."
            )
            reading.warnings.append(table.problem(cause, line))


def _gives_currency(table: Table, index: int) -> bool:
    name = table.columns[index].name
    if _CURRENCY.fullmatch(name):
        return True
    filled = [row.cells[index] for row in table.rows if row.cells[index] not in BLANKS]
    return bool(_MAYBE_CURRENCY.fullmatch(name) and filled) and all(map(quantities.is_currency, filled))


def _one_of_each_figure(
    table: Table, row: Row, paths: Paths, ranges: RangeColumns, reading: Reading
) -> Paths:
    """The row's filled cells.

    Where several give one figure they must agree, and the one with most digits is kept.
    """
    filled = {index: path for index, path in paths.items() if row.cells[index] not in BLANKS}
    by_figure = defaultdict(list)
    for index, path in filled.items():
        if path[0] in _FIGURES:
            by_figure[_FIGURES[path[0]][0]].append(index)
    for figure, indexes in by_figure.items():
        if len(indexes) == 1:
            continue
        if named := [index for index in indexes if row.cells[index] in reading.parameters]:
            cause = (
                f"Another column gives the {figure} too, and would not follow this parameter. "
                "Empty that cell."
            )
            reading.problems.append(table.problem(cause, row.line, named[0]))
            filled = {index: path for index, path in filled.items() if index not in indexes}
            continue
        spans = {}
        for index in indexes:
            try:
                spans[index] = _span(filled[index][0], table.quantity(row, index))
            except ValueError as error:
                reading.problems.append(table.problem(str(error), row.line, index))
        if spans and max(low for low, _ in spans.values()) > min(high for _, high in spans.values()) * (
            1 + 1e-9
        ):
            cells = listed(
                f"{quoted(row.cells[it])} under {quoted(table.columns[it].written)}" for it in spans
            )
            cause = (
                f"{cells} do not give the same {figure}. Correct one, or leave its column out with columns: "
                f"{{ignore: ...}}."
            )
            reading.problems.append(table.problem(cause, row.line, indexes[-1]))
        written = {it: _span(filled[it][0], table.quantity(row, it), zeros_count=True) for it in spans}
        with_range = [it for it in spans if stated_ends(row, ranges.get(it, {}))]
        kept = min(
            with_range or spans,
            key=lambda it: round(math.log(written[it][1] - written[it][0] + 1e-300), 6),
            default=None,
        )
        filled = {index: path for index, path in filled.items() if index == kept or index not in indexes}
    return filled


def _span(key: str, text: str, zeros_count: bool = False) -> tuple[float, float]:
    """The least and the most that the rate, the time or the chance of failure can be, before rounding."""
    value = _FIGURES[key][1](text)
    share = rounding_of(text, zeros_count) if text[0].isdigit() and ":" not in text else 1e-9
    low, high = value * (1 - share), value * (1 + share)
    if key == "mtbf":
        return (1 / high, 1 / low) if low else (math.inf, math.inf)
    return (1 - high, 1 - low) if key in ("reliability", "availability") else (low, high)


def _settings(table: Table, row: Row, paths: Paths, ranges: RangeColumns, reading: Reading) -> LocatedMapping:
    ranged = {}
    for index, columns in ranges.items():
        ends = stated_ends(row, columns)
        if ends and index in paths and ends.keys() - {"factor"} not in ({"low"}, {"high"}):
            ranged[index] = range_in(table, row, index, ends)
        elif ends:
            cause = "This gives no range: the row needs a value, with a factor or with both low and high."
            reading.warnings.append(table.problem(cause, row.line, min(ends.values())))
    settings = LocatedMapping()
    for index, path in paths.items():
        position, parent = (row.line, index + 1), settings
        if len(path) == 2:
            if path[0] not in settings:
                settings.put(path[0], LocatedMapping(), position, position)
            parent = settings[path[0]]
        is_text = path[-1] in _TEXT_KEYS and path[0] != "resources"
        value = row.cells[index] if is_text else table.quantity(row, index, with_unit=path[0] != "resources")
        parent.put(path[-1], ranged.get(index, value), position, position)
        if path == ("resources", "capacity"):
            settings.put("capacity", value, position, position)
    return settings
