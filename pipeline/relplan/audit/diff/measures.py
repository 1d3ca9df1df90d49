"""How the analyses' figures differ between two sides of a diff."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from relplan.audit.comparison import differences
from relplan.audit.diff.snapshots import Snapshot
from relplan.engine.measure_keys import failure_key
from relplan.figures import formats
from relplan.figures.vocabulary import label
from relplan.measures.dotted_keys import result_key
from relplan.measures.result_model import Kind, rounded
from relplan.runner.registry import find_stage, is_stage

NONE = "(none)"

Row = tuple[str, str, str, str]
"""What changed, from what, to what, and a remark."""

_NOT_FIGURES = ("design", "methods", "bounds", "notes", "missing")
_HEADLINES = ("skipped", "cost", "availability", "reliability")
_COMPLEMENTS = ("unavailability", "unreliability", "unreliability_with_repair")


@dataclass(frozen=True)
class _Side:
    result: dict[str, Any]
    currency: str | None

    @cached_property
    def figures(self) -> dict[str, Any]:
        """The analysis's own, by dotted key."""
        found: dict[str, Any] = {}
        for key, value in self.result.items():
            if isinstance(value, dict) and key == "resources":
                found |= {f"{key}.{name}": amount for name, amount in value.items()}
            elif isinstance(value, dict) and "estimate" in value:
                found[f"{key}.estimate"] = value["estimate"]
            elif not isinstance(value, dict | list) and key != "stage" and not self._is_bookkeeping(key):
                found[key] = value
        for answer in (it for it in self.answers or () if "." in it):
            found |= _matching(self.result, answer.split("."))
        return {key: value for key, value in found.items() if value is not None}

    @cached_property
    def answers(self) -> tuple[str, ...] | None:
        stage = str(self.result.get("stage"))
        return find_stage(stage).answers if is_stage(stage) else None

    def _is_bookkeeping(self, key: str) -> bool:
        return (
            self.answers is not None
            and key not in (*self.answers, "skipped")
            and self._kind(key).name == "number"
        )

    def risk(self, key: str) -> Any:
        """The complement of a probability near 1, in which alone its change shows."""
        if key.endswith("_availability") and (complement := self._kind(key).complement):
            return self.result.get(complement)
        name, _, inner = f"un{key}".partition(".")
        found = self.result.get(name) if name in _COMPLEMENTS else None
        return found.get(inner) if isinstance(found, dict) else found

    def text(self, key: str, digits: int) -> str:
        value, risk = self.figures.get(key), self.risk(key)
        value = math.inf if value == "Infinity" else value
        if isinstance(value, bool) or not isinstance(value, int | float):
            return NONE if value is None else {"True": "yes", "False": "no"}.get(str(value), str(value))
        complement = risk if isinstance(risk, float) else None
        text = formats.of_kind(value, self._kind(key).name, self.currency, complement, digits)
        methods = self.result.get("methods")
        is_approximate = isinstance(methods, dict) and methods.get(key) == "approximate"
        return f"≈ {text}" if is_approximate or self.bounds(key) else text

    def bounds(self, key: str) -> tuple[float, float] | None:
        """Of the complement, if the figure has one."""
        found = self._interval(key) or self._stated_bounds(key)
        try:
            return (float(found["low"]), float(found["high"])) if found else None
        except (KeyError, TypeError, ValueError):
            return None

    def _interval(self, key: str) -> Any:
        """An estimate stands beside the ends of its confidence interval."""
        owner, _, last = key.rpartition(".")
        if last != "estimate":
            return None
        found = self.result.get(owner if self.risk(key) is None else f"un{owner}")
        return found if isinstance(found, dict) and found.get("low") != found.get("high") else None

    def _stated_bounds(self, key: str) -> Any:
        owner, _, last = key.rpartition(".")
        inner = _matching(self.result, [*owner.split(".", 1), "bounds"]) if owner else {}
        known, key = (*inner.values(), last) if inner else (self.result.get("bounds"), key)
        return known.get(failure_key(key), known.get(key)) if isinstance(known, dict) else None

    def _kind(self, key: str) -> Kind:
        stage = str(self.result.get("stage"))
        try:
            kind = result_key(find_stage(stage).result, key).kind if is_stage(stage) else Kind("number")
        except ValueError:
            return Kind("number")
        return kind.as_input(str(self.result.get("kind"))) if kind.like_input else kind


def _matching(data: Any, steps: list[str], key: str = "") -> dict[str, Any]:
    """By dotted key. A * stands for each of the user's names."""
    if not steps:
        return {key: data}
    names = (data if steps[0] == "*" else data.keys() & steps[:1]) if isinstance(data, dict) else ()
    return {
        it: value
        for name in names
        for it, value in _matching(data[name], steps[1:], f"{key}.{name}".lstrip(".")).items()
    }


def changed_measures(old: Snapshot, new: Snapshot) -> tuple[list[Row], int]:
    """A row for each of the analyses' own figures, and how many changed deeper inside."""
    rows: list[Row] = []
    deeper = 0
    for name in old.results.analyses | new.results.analyses:
        was, now = (_Side(it.results.analyses.get(name, {}), it.results.currency) for it in (old, new))
        before, after = was.figures, now.figures
        changed = {path[0] for path, _, _ in differences(before, after)}
        changed |= {key[2:] for key in changed if key.partition(".")[0] in _COMPLEMENTS}
        if was.result and now.result:
            paths = (found.path for found in differences(was.result, now.result))
            deeper += sum(path[0] not in _NOT_FIGURES and ".".join(path) not in changed for path in paths)
        else:
            changed &= {*_HEADLINES, *(was.answers or ()), *(now.answers or ())}
        keys = (key for key in before | after if key in changed and key.partition(".")[0] not in _COMPLEMENTS)
        rows += [_row(name, key, was, now) for key in keys]
    return rows, deeper


def _row(analysis: str, key: str, was: _Side, now: _Side) -> Row:
    """With as many digits as it takes to see the change."""
    pairs = [(was.text(key, digits), now.text(key, digits)) for digits in range(3, 12)]
    before, after = next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])
    if was.risk(key) is None:
        change = _change(was.figures.get(key), now.figures.get(key))
    else:
        change = (risk := _change(was.risk(key), now.risk(key))) and f"risk {risk}"
    if _may_be_equal(key, was, now):
        change = ", ".join(filter(None, [change, "within the bounds"]))
    return f"{analysis}: {label(key.removesuffix('.estimate'))}", before, after, change


def _may_be_equal(key: str, was: _Side, now: _Side) -> bool:
    """Whether the change may be no more than the error of the two figures."""
    values: list[Any] = [
        side.figures.get(key) if side.risk(key) is None else side.risk(key) for side in (was, now)
    ]
    if not (was.bounds(key) or now.bounds(key)) or not all(isinstance(value, float) for value in values):
        return False
    before, after = (
        side.bounds(key) or (value, value) for side, value in zip((was, now), values, strict=True)
    )
    return bool(before[0] <= after[1] and after[0] <= before[1])


def _change(before: Any, after: Any) -> str:
    if not (isinstance(before, float) and isinstance(after, float)) or before <= 0:
        return ""
    ratio = rounded(after / before)
    if ratio >= 3 or 0 < ratio <= 1 / 3:
        return f"{'×' if ratio > 1 else '÷'} {formats.number(max(ratio, 1 / ratio))}"
    if abs(ratio - 1) < 1e-4:
        return "under 0.01%"
    return f"{'+' if ratio > 1 else ''}{formats.number(100 * (ratio - 1), 2)}%"
