"""An input of a design, named by its parameter or else by its path, such as components.psu.mtbf."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from pydantic import TypeAdapter, ValidationError

from relplan.errors import InputError
from relplan.readers.hints import did_you_mean, quoted
from relplan.readers.located import Locator, format_key
from relplan.readers.reading import Parameter, Reading
from relplan.scenario import fields
from relplan.scenario.base import Options
from relplan.scenario.block import Block
from relplan.scenario.changes.applying import validated
from relplan.scenario.changes.merging import merged
from relplan.scenario.changes.paths import unnumbered
from relplan.scenario.design import Design
from relplan.scenario.parameters import ValueKind
from relplan.scenario.ranges import Uncertainty, uncertainty_of
from relplan.scenario.source import BY_NAME, Entry, Source

_TYPES: dict[ValueKind, tuple[Any, str]] = {
    "count": (fields.Count, ""),
    "probability": (fields.Share, ""),
    "time": (fields.Time, " h"),
    "rate": (fields.Rate, " /h"),
    "length": (fields.Length, " km"),
    "money flow": (fields.MoneyFlow, " /h"),
    "money": (fields.Money, ""),
    "number": (fields.Number, ""),
}
"""Each kind's type and unit. For a parameter that stands for several kinds, the first counts."""
_PROBE = "the input"
_EXAMPLES = "Name a parameter, or a path such as components.NAME.mtbf or blocks.NAME.spares."


@dataclass(frozen=True)
class Input:
    name: str
    kind: ValueKind
    path: tuple[str, ...]
    today: float | None
    """Its value in the design, in relplan's own unit; None if the design does not state it."""
    _reading: Reading

    def change(self, text: str) -> dict[str, Any]:
        """The piece of scenario that gives it this value."""
        return _nested(self.path, text)

    def read(self, text: str) -> float:
        """Raises ValueError with the cause."""
        try:
            return float(_adapter(self.kind).validate_python(text, context=self._reading))
        except ValidationError as error:
            raise ValueError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None

    def as_typed(self, text: str) -> str:
        """A parameter's value in place of its name, which may be the very one that is changed."""
        return self._reading.parameters[text].text if text in self._reading.parameters else text

    def written(self, value: float) -> str:
        """In a form that cannot be taken for thousands."""
        return str(round(value)) if self.kind == "count" else f"{value:.15e}{_TYPES[self.kind][1]}"


@cache
def _adapter(kind: ValueKind) -> TypeAdapter[Any]:
    return TypeAdapter(_TYPES[kind][0])


def find_input(design: Design, name: str, place: Locator, reading: Reading) -> Input:
    """Raises InputError unless the name leads to a number or a quantity that the design has."""
    source: Source = design._source
    scratch = replace(reading, problems=[], warnings=[], parameter_uses=[], parameters=source.parameters)
    if name in source.parameters:
        path: tuple[str, ...] = ("parameters", name)
        kinds = _kinds_of_parameter(source, name, scratch)
        fault = f"The design does not use the parameter {quoted(name)}."
    else:
        try:
            path = _path(name, source)
        except ValueError as error:
            raise InputError([place.problem(str(error))]) from None
        kinds = _kinds_at(source, path, scratch)
        unknown = [it.message for it in scratch.problems if it.message.startswith("The key")]
        fault = unknown[0] if unknown else f"{quoted(name)} takes no number or quantity."
    kind = next((kind for kind in _TYPES if kind in kinds), None)
    if kind is None:
        raise InputError([place.problem(fault)])
    found = Input(name, kind, path, None, replace(reading, parameters=source.parameters))
    if name not in source.parameters:
        return replace(found, today=_stated(design, path))
    try:
        return replace(found, today=replace(found, _reading=scratch).read(name))
    except ValueError:
        return found


def _kinds_of_parameter(source: Source, name: str, reading: Reading) -> set[str]:
    written = source.data["parameters"]

    def leads_to_it(other: str) -> bool:
        while other != name and isinstance(other, str) and other in written:
            other = written[other]
        return other == name

    names = set(filter(leads_to_it, written))
    touched = {entry for other in names for entry in source.mentions.get(other, ())}
    validated(source, source.data, touched, Locator("", None), reading)
    return {
        kind for other, kind in (*reading.parameter_uses, *source.uses_in_files.items()) if other in names
    }


def _kinds_at(source: Source, path: tuple[str, ...], reading: Reading) -> set[str]:
    """The models themselves say what a key takes, when it is given a parameter."""
    reading.parameters = {**source.parameters, _PROBE: Parameter("1", "")}
    entry: Entry = path[:2] if path[0] in BY_NAME else path[:1]
    validated(source, merged(dict(source.data), _nested(path, _PROBE)), {entry}, Locator("", None), reading)
    return {kind for name, kind in reading.parameter_uses if name == _PROBE}


def _path(name: str, source: Source) -> tuple[str, ...]:
    """Raises ValueError with the cause and the way out."""
    first, _, rest = name.partition(".")
    top, settings = format_key(first), source.settings
    if top in ("economics", "mission_time", "serves"):
        return (top, *filter(None, rest.split(".")))
    if top not in BY_NAME or not rest:
        hint = did_you_mean(name, source.parameters) if source.parameters else ""
        raise ValueError(f"There is no parameter {quoted(name)}.{hint} {_EXAMPLES}")
    known = (
        {**settings.blocks, **dict.fromkeys(sorted({*source.names, *map(unnumbered, source.names)}))}
        if top == "blocks"
        else getattr(settings, top)
    )
    entry, keys = _named(rest, known, top[:-1])
    if top == "subsystems" and format_key(keys[0]) == "blocks":
        block, keys = _named(".".join(keys[1:]), settings.subsystems[entry].blocks, "block")
        start: tuple[str, ...]
        found: Block | None
        start, found = (top, entry, "blocks", block), settings.subsystems[entry].blocks[block]
    else:
        start, found = (top, entry), source.design.blocks.get(entry) if top == "blocks" else None
    if len(keys) > 1 and format_key(keys[0]) == "component" and found and isinstance(found.component, str):
        raise ValueError(
            f"That component has a name. Write components.{found.component}.{'.'.join(keys[1:])}."
        )
    if format_key(keys[0]) == "transitions":
        raise ValueError("A transition has no path. Give its rate or mean_time a parameter, and name that.")
    return (*start, *keys)


def _named(path: str, known: Collection[str], noun: str) -> tuple[str, list[str]]:
    """The user's own name may hold dots."""
    for name, keys in _splits(path):
        if name in known:
            return name, keys
    if path in known:
        raise ValueError(f"Say which key of {quoted(path)} is meant. {_EXAMPLES}")
    first = path.partition(".")[0]
    raise ValueError(f"There is no {noun} {quoted(first)}.{did_you_mean(first, known)}")


def _splits(path: str) -> Iterator[tuple[str, list[str]]]:
    steps = path.split(".")
    return ((".".join(steps[:end]), steps[end:]) for end in range(len(steps) - 1, 0, -1))


def _nested(path: tuple[str, ...], value: Any) -> dict[str, Any]:
    return {path[0]: _nested(path[1:], value) if path[1:] else value}


def _stated(design: Design, path: tuple[str, ...]) -> float | None:
    if path[0] == "subsystems":
        names = [
            name for name, it in design.origins.items() if (it.subsystem, it.block) == (path[1], *path[3:4])
        ]
        if values := {
            _stated(design, ("blocks", name, *path[4:])) for name in names if name in design.blocks
        }:
            return values.pop() if len(values) == 1 else None
    here: Any = design._source.settings if path[0] in ("subsystems", "serves") else design
    if path[0] == "blocks" and path[1] not in design.blocks:
        here = design._source.settings
    for step in path:
        if uncertainty := uncertainty_of(here):
            return _in_range(here, uncertainty, format_key(step))
        here = here.get(step) if isinstance(here, dict) else getattr(here, format_key(step), None)
    return None if here is None or isinstance(here, tuple | Options) else float(getattr(here, "value", here))


def _in_range(value: Any, uncertainty: Uncertainty, key: str) -> float | None:
    if key == "value":
        return float(getattr(value, "value", value))
    factor = (uncertainty.written or {}).get("factor")
    return float(factor) if key == "factor" and factor else None
