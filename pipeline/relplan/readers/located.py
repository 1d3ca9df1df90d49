"""Parsed data that remembers where it was written."""

from dataclasses import dataclass, replace
from typing import Any

from relplan.errors import Problem

Position = tuple[int, int | None]


class LocatedMapping(dict[str, Any]):
    __slots__ = ("places",)

    def __init__(self) -> None:
        self.places: dict[str, tuple[int, int | None, int, int | None]] = {}
        """The position of each key, and then that of its value."""

    def put(self, key: str, value: Any, key_position: Position, position: Position) -> None:
        self[key] = value
        self.places[key] = (*key_position, *position)

    def key_position(self, key: str) -> Position:
        return self.places[key][:2]

    def position(self, key: str) -> Position:
        return self.places[key][2:]


class LocatedList(list[Any]):
    __slots__ = ("positions",)

    def __init__(self) -> None:
        self.positions: list[Position] = []


class DoubtfulText(str):
    """Text that is fine as a name or a count, but that could mislead as a real number."""

    place: Problem
    split_from: str | None = None
    """For a piece of `[0,5]`, the text that the comma may have split."""


def format_key(written: str) -> str:
    """Format keys match in any letter case, and with a space or hyphen for the underscore."""
    return written.strip().casefold().replace(" ", "_").replace("-", "_")


def find_key(data: object, key: str) -> Any:
    """The value of a format key in data that is not validated yet, or None."""
    if not isinstance(data, dict):
        return None
    return next((value for written, value in data.items() if format_key(written) == key), None)


@dataclass(frozen=True)
class Locator:
    """Turns a path of keys into a line and column."""

    file: str
    data: object
    path: tuple[str | int, ...] = ()

    def below(self, *path: str | int) -> "Locator":
        return replace(self, path=(*self.path, *path))

    def value(self, *path: str | int) -> Any:
        """What is written there, or None."""
        here: Any = self.data
        for step in (*self.path, *path):
            if isinstance(here, list) and isinstance(step, int) and step < len(here):
                here = here[step]
            elif isinstance(here, dict) and (key := _written_key(here, str(step))) is not None:
                here = here[key]
            else:
                return None
        return here

    def problem(self, message: str, *path: str | int, at_key: bool = False) -> Problem:
        """A path that leaves the data points to the last key on it that exists."""
        full_path = (*self.path, *path)
        here, position = self.data, None
        for step in full_path:
            if isinstance(here, LocatedList) and isinstance(step, int) and step < len(here):
                position, here = here.positions[step], here[step]
            elif isinstance(here, LocatedMapping) and (key := _written_key(here, str(step))) is not None:
                on_key = at_key or not isinstance(here[key], str) or not here[key]
                position, here = (here.key_position if on_key else here.position)(key), here[key]
            else:
                break
        line, column = position or (1, 1)
        return Problem(message, self.file, line, column, ".".join(map(str, full_path)))


def _written_key(mapping: dict[str, Any], key: str) -> str | None:
    if key in mapping:
        return key
    return next((written for written in mapping if format_key(written) == key), None)
