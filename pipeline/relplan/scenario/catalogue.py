"""Components from the files that a scenario includes."""

import re
from typing import Any

from relplan.errors import InputError
from relplan.scenario import limits
from relplan.scenario.component import Component, Law
from relplan.scenario.files import file_name
from relplan.scenario.hints import closest, quoted
from relplan.scenario.located import LocatedMapping, Locator, find_key, format_key
from relplan.scenario.model import Catalogue
from relplan.scenario.reading import Reading
from relplan.scenario.tables import Row, Table, read_table
from relplan.scenario.yaml_reader import read_yaml

_ALIASES = {"component": "name", "price": "cost", "unit_cost": "cost", "unit_price": "cost", "mttf": "mtbf"}
_TEXT_KEYS = ("source", "description")
_KEYS = {key: (key,) for key in Component.model_fields if key not in ("life", "repair", "resources")} | {
    f"{law}{joint}{key}": (law, key)
    for law in ("life", "repair")
    for joint in "_."
    for key in Law.model_fields
}
_LOOKS_LIKE = {
    "cost": "price|capex|цена|ціна|стоимость|вартість",
    "upkeep": "opex|rent",
    "failure_rate": "fit|fits|fpmh|afr|lambda|λ",
    "mttr": "repair_time|time_to_repair|mdt",
}
_IDENTIFIER = re.compile(
    r"(.+_)?(no\.?|nr\.?|id|code|sku|ean|p/?n|#|№)|(part|item|serial|order)_number|артикул"
)
_TOTALS = {"total", "totals", "sum", "grand total", "итого", "всего", "разом", "усього"}
_BLANKS = {"", "-", "–", "—"}


class Includes:
    """Gathers included components. `complete` is false once a file could not be read."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.components: dict[str, Component] = {}
        self.places: dict[str, Locator] = {}
        self.complete = True
        self._done: set[str] = set()

    def gather(self, data: Any, locator: Locator, trail: tuple[str, ...]) -> None:
        """Note the components that `data` defines, and read what it includes."""
        own = find_key(data, "components")
        for name in own if isinstance(own, dict) else ():
            self._define(name, locator.below("components", name))
        included = find_key(data, "include") or []
        for index, written in enumerate(included if isinstance(included, list) else [included]):
            if not isinstance(written, str) or not written:
                continue
            try:
                self._include(written, locator.below("include", index), trail)
            except InputError as error:
                self.reading.problems += error.problems
                self.complete = False

    def _include(self, written: str, named_at: Locator, trail: tuple[str, ...]) -> None:
        name = file_name(written, named_at.file)
        if name in trail:
            raise InputError([named_at.problem(f"The includes form a cycle: {' -> '.join((*trail, name))}.")])
        if name in self._done:
            return
        self._done.add(name)
        if name.casefold().endswith((".yaml", ".yml", ".json")):
            _, content = self.reading.read_bytes(written, named_at, limits.YAML_BYTES)
            data = _under_components(
                read_yaml(self.reading.decode(content, name), name, self.reading.problems)
            )
        else:
            table = read_table(self.reading, written, named_at, ["name"], _ALIASES)
            name, data = table.file, _under_components(_table_components(table, self.reading), always=True)
        locator = Locator(name, data)
        self.gather(data, locator, (*trail, name))
        if catalogue := self.reading.validate(Catalogue, data, locator):
            self.components.update(catalogue.components)
            if (
                catalogue.currency
                and catalogue.currency.casefold() != (self.reading.currency or "").casefold()
            ):
                cause = f"The scenario's currency must be {catalogue.currency} too; nothing is converted."
                self.reading.problems.append(locator.problem(cause, "currency"))

    def _define(self, name: str, place: Locator) -> None:
        if name in self.places:
            first = self.places[name].problem("", at_key=True)
            cause = f"The component {quoted(name)} is already defined at {first.file}:{first.line}."
            self.reading.problems.append(place.problem(cause, at_key=True))
        self.places.setdefault(name, place)


def _under_components(data: Any, always: bool = False) -> Any:
    """A catalogue may list its components with no `components:` above them."""
    if not isinstance(data, dict) or (
        not always and any(format_key(key) in Catalogue.model_fields for key in data)
    ):
        return data
    wrapped = LocatedMapping()
    wrapped.put("components", data, (1, 1), (1, 1))
    return wrapped


def _table_components(table: Table, reading: Reading) -> LocatedMapping:
    name_index = table.index("name") or 0
    if len(table.rows) > limits.BLOCKS:
        raise InputError([table.problem(f"This is past the limit of {limits.BLOCKS:,} components.", 1)])
    rows = []
    for row in table.rows:
        if row.cells[name_index].casefold().rstrip(":") in _TOTALS:
            reading.warnings.append(table.problem("This row is read as a total, and left out.", row.line))
        else:
            rows.append(row)
    paths = {
        index: _key_path(table, rows, index, reading)
        for index in range(len(table.columns))
        if index != name_index
    }
    components = LocatedMapping()
    for row in rows:
        name, position = row.cells[name_index], (row.line, name_index + 1)
        if not name:
            reading.problems.append(table.problem("This row has no name.", row.line, name_index))
        elif name in components:
            cause = f"{quoted(name)} is on line {components.positions[name][0]} too."
            reading.problems.append(table.problem(cause, row.line, name_index))
        else:
            components.put(name, _row_settings(table, row, paths), position, position)
    return components


def _key_path(table: Table, rows: list[Row], index: int, reading: Reading) -> tuple[str, ...]:
    """Where a column's cells go in a component; nowhere for a column of remarks."""
    column = table.columns[index]
    if column.name in _KEYS:
        return _KEYS[column.name]
    if _IDENTIFIER.fullmatch(column.name):
        return ()
    filled = [row.cells[index] for row in rows if row.cells[index] not in _BLANKS]
    numbers = sum(re.fullmatch(r"[-+]?[\d.,' ]*\d(?:[eE][-+]?\d+)?", cell) is not None for cell in filled)
    is_resource = bool(column.name) and numbers > 0 and 2 * numbers >= len(filled)
    meant = _key_meant(column.name)
    if filled and (meant or (not is_resource and any(cell[0].isdigit() for cell in filled))):
        fate = (
            "is read as a resource"
            if is_resource
            else "is not a component key or plain numbers, and is left out"
        )
        hint = f" Did you mean {quoted(meant)}?" if meant else ""
        reading.warnings.append(table.problem(f"This column {fate}.{hint}", table.header_line, index))
    return ("resources", column.name) if is_resource else ()


def _key_meant(heading: str) -> str | None:
    alike = (key for key, words in _LOOKS_LIKE.items() if re.search(f"_({words})_", f"_{heading}_"))
    within = (key for key in _KEYS if f"_{key}_" in f"_{heading}_")
    return (
        next(alike, None)
        or closest(heading, [key for key in _KEYS if key != "per"], cutoff=0.74)
        or next(within, None)
    )


def _row_settings(table: Table, row: Row, paths: dict[int, tuple[str, ...]]) -> LocatedMapping:
    settings = LocatedMapping()
    for index, path in paths.items():
        if not path or row.cells[index] in _BLANKS:
            continue
        position, parent = (row.line, index + 1), settings
        if len(path) == 2:
            if path[0] not in settings:
                settings.put(path[0], LocatedMapping(), position, position)
            parent = settings[path[0]]
        if path[-1] in (*_TEXT_KEYS, "distribution"):
            value = row.cells[index]
        else:
            value = table.quantity(row, index, with_unit=path[0] != "resources")
        parent.put(path[-1], value, position, position)
    return settings
