"""Results with their warnings, notes and reasons in the report's language. results.json never sees them."""

from copy import copy
from dataclasses import is_dataclass, replace
from typing import Any, TypeVar

from pydantic import BaseModel

from relplan.engine.basis import TranslatedNote
from relplan.figures.language import in_use
from relplan.figures.remarks import translated
from relplan.runner.outcomes import Results
from relplan.scenario.base import Options
from relplan.scenario.design import Design

T = TypeVar("T")

_REMARKS = {"notes", "note", "missing", "reason", "why", "message", "statement", "finding", "advice"}
"""The fields that hold them, in any result."""
_PLAIN = (str, int, float, type(None))


def translated_results(results: Results) -> Results:
    if not in_use().remarks:
        return results
    outcomes = {name: replace(it, result=_within(it.result)) for name, it in results._outcomes.items()}
    return replace(
        results,
        requirements=_within(results.requirements),
        warnings=_within(results.warnings),
        tables=_within(results.tables),
        _outcomes=outcomes,
    )


def _within(value: T, is_remark: bool = False) -> T:
    """What holds no remark stays the same object, since designs are told apart by identity."""
    found: Any = value
    if isinstance(value, str) and is_remark:
        if (text := translated(value)) != value:
            found = TranslatedNote(text)
            found.english = value
    elif isinstance(value, (*_PLAIN, Options, Design, type)):
        return value
    elif type(value) in (list, tuple):
        items = [_within(it, is_remark) for it in found]
        found = (
            type(found)(items)
            if any(new is not old for new, old in zip(items, found, strict=True))
            else value
        )
    elif type(value) is dict:
        changed = {key: new for key, old in found.items() if (new := _within(old, is_remark)) is not old}
        found = found | changed if changed else value
    elif isinstance(value, BaseModel) or is_dataclass(value):
        fields = getattr(value, "__dict__", {}).items()
        if changed := {key: new for key, old in fields if (new := _within(old, key in _REMARKS)) is not old}:
            found = copy(value)
            vars(found).update(changed)
    result: T = found
    return result
