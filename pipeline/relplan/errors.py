"""What can go wrong, and where."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """An error or a warning, with its place as far as that is known."""

    message: str
    """The cause, and the way out."""
    file: str = ""
    """In results, its path from the scenario's folder."""
    line: int | None = None
    """Counted from 1."""
    column: int | None = None
    """Counted from 1; in a table, the cell."""
    key: str = ""
    """The dotted key at fault, or a table's heading."""

    @property
    def place(self) -> str:
        return ":".join(str(part) for part in (self.file, self.line, self.column) if part)

    def __str__(self) -> str:
        return ": ".join(part for part in (self.place, self.key, self.message) if part)


class RelplanError(Exception):
    """The base of every error that relplan raises on purpose."""


class InputError(RelplanError):
    """Bad input. `problems` holds every fault that was found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class SetupError(RelplanError):
    """The machine lacks something, or an output cannot be written."""


class PluginError(SetupError):
    """A stage from another package is broken. The message names it."""
