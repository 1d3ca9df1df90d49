"""Why a system has no figure: which of its members lack theirs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from relplan.engine.basis import LimitError, Missing

T = TypeVar("T")


@dataclass(frozen=True)
class Lacking(Missing):
    """A figure of the system is missing because that of these members is."""

    blocks: tuple[int, ...] = ()


class BlockLimitError(LimitError):
    """A method cannot take this block, or this key of it."""

    def __init__(self, message: str, block: int, key: str = "") -> None:
        super().__init__(message)
        self.block, self.key = block, key


def all_of(figures: Sequence[T | Missing], members: Sequence[int] = ()) -> list[T] | Lacking:
    first = next((figure for figure in figures if isinstance(figure, Missing)), None)
    if first is None:
        return [figure for figure in figures if not isinstance(figure, Missing)]
    return Lacking(
        first.reason, tuple(it for it, figure in zip(members, figures, strict=False) if figure == first)
    )


def within_limits(work_out: Callable[[], T]) -> T | Missing:
    """A side figure that is past a limit is left out, so that the main ones still come."""
    try:
        return work_out()
    except LimitError as error:
        return Missing(str(error))
