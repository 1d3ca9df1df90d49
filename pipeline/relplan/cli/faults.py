"""Exit statuses, and the one that each kind of failure gives."""

import os
import traceback
from enum import IntEnum

from relplan.errors import InputError, Problem, SetupError


class Status(IntEnum):
    """For a batch, the highest counts."""

    HOLDS = 0
    MISSED = 1
    BAD_INPUT = 2
    FAULT = 3


def explained(error: Exception, file: str = "") -> tuple[Status, list[Problem]]:
    if isinstance(error, InputError):
        return Status.BAD_INPUT, list(error.problems)
    if os.environ.get("RELPLAN_DEBUG"):
        traceback.print_exception(error)
    if isinstance(error, SetupError):
        cause = str(error)
    elif isinstance(error, MemoryError):
        cause = "The machine ran out of memory."
    elif isinstance(error, OSError):
        cause = f"The system refused: {error}."
    else:
        cause = f"relplan has a fault: {type(error).__name__}: {error}. Set RELPLAN_DEBUG=1 to see where."
    return Status.FAULT, [Problem(cause, file)]
