"""What a change does to inputs, design, measures and verdicts."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from relplan.report import formats
from relplan.report.comparison import differences
from relplan.report.markdown import escaped, markdown_table
from relplan.report.snapshots import Snapshot, flattened
from relplan.report.verdicts import verdict_text
from relplan.report.wording import label
from relplan.stages.registry import find_stage, is_stage
from relplan.stages.result import Kind, rounded
from relplan.stages.result_keys import result_key

MOST_ROWS = 100
NO_CHANGE = "Nothing changed."
_ABSENT = "(none)"
_NOT_MEASURES = ("design", "methods", "notes", "missing")
_COMPLEMENTS = ("unavailability", "unreliability", "unreliability_with_repair")

Row = tuple[str, str, str, str]
"""What changed, from what, to what, and a remark."""


@dataclass(frozen=True)
class Changes:
    heading: str
    rows: list[Row]
    note: str = ""


def changes_between(old: Snapshot, new: Snapshot) -> list[Changes]:
    """Only the parts in which something changed."""
    measures, others = _measures(old, new)
    in_detail = f"{formats.count(others, 'figure')} in the analyses' details changed." if others else ""
    lacking = "" if old.inputs and new.inputs else "A results file has only the digests of its inputs."
    inputs = [*(_changed(old.inputs, new.inputs) if old.inputs and new.inputs else ()), *_files(old, new)]
    parts = [
        Changes("Verdicts", list(_verdicts(old, new))),
        Changes("Measures", measures, in_detail),
        Changes("Design", list(_changed(_designs(old), _designs(new)))),
        Changes("Inputs", inputs, lacking if inputs else ""),
    ]
    return [_capped(part) for part in parts if part.rows or part.note]


def diff_markdown(old: Snapshot, new: Snapshot, changes: list[Changes]) -> str:
    parts = [f"## {escaped(old.name)} → {escaped(new.name)}"]
    for part in changes:
        width = 4 if any(row[3] for row in part.rows) else 3
        table = markdown_table(["", "Before", "After", "Change"][:width], (row[:width] for row in part.rows))
        parts += [f"### {part.heading}", table if part.rows else "", escaped(part.note)]
    return "\n\n".join(filter(None, parts if changes else [*parts, NO_CHANGE])) + "\n"


def _capped(part: Changes) -> Changes:
    more = len(part.rows) - MOST_ROWS
    return (
        Changes(part.heading, part.rows[:MOST_ROWS], f"And {more} more. {part.note}".strip())
        if more > 0
        else part
    )


def _changed(old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[Row]:
    for key in {**old, **new}:
        if old.get(key) != new.get(key):
            yield key, old.get(key, _ABSENT), new.get(key, _ABSENT), ""


def _files(old: Snapshot, new: Snapshot) -> Iterator[Row]:
    """The scenario's own digest is left out where its settings can be compared."""

    def digests(side: Snapshot) -> dict[str, str]:
        origin = side.results.provenance
        return {
            "the scenario file" if name == origin.scenario else f"file {name}": f"SHA-256 {digest[:12]}"
            for name, digest in origin.inputs.items()
            if name != origin.scenario or not (old.inputs and new.inputs)
        }

    return _changed(digests(old), digests(new))


def _designs(side: Snapshot) -> dict[str, str]:
    designs = {name: result.get("design") for name, result in side.results.analyses.items()}
    return dict(flattened(designs))


def _verdicts(old: Snapshot, new: Snapshot) -> Iterator[Row]:
    def by_key(side: Snapshot) -> dict[tuple[str, str, bool], tuple[str, str, bool]]:
        texts = ((it, verdict_text(it, side.results.currency)) for it in side.results.requirements)
        return {
            (it.analysis, it.key, it.implied): (
                text.requirement,
                f"{text.word}: {text.found}".rstrip(": "),
                it.passed,
            )
            for it, text in texts
        }

    before, after = by_key(old), by_key(new)
    for key in before | after:
        was, now = before.get(key), after.get(key)
        if was == now:
            continue
        remarks = ["new"] if not was else ["removed"] if not now else []
        if was and now and was[2] != now[2]:
            remarks.append("now met" if now[2] else "NO LONGER MET")
        if was and now and was[0] != now[0]:
            remarks.append(f"was: {was[0]}")
        requirement = (after | before)[key][0] if now is None else now[0]
        yield (
            f"{key[0]}: {requirement}",
            was[1] if was else _ABSENT,
            now[1] if now else _ABSENT,
            "; ".join(remarks),
        )


def _measures(old: Snapshot, new: Snapshot) -> tuple[list[Row], int]:
    """Each analysis's own figures, and how many changed deeper inside."""
    rows: list[Row] = []
    deeper = 0
    for name in old.results.analyses | new.results.analyses:
        was, now = old.results.analyses.get(name, {}), new.results.analyses.get(name, {})
        before, after = _figures(was), _figures(now)
        changed = {path[0] for path, _, _ in differences(before, after)}
        # Near 1 a probability changes only in its complement.
        changed |= {key[2:] for key in changed if key in _COMPLEMENTS}
        for key in before | after:
            if key in changed and key not in _COMPLEMENTS:
                shown = _shown((old, was), (new, now), key)
                rows.append(
                    (
                        f"{name}: {label(key.removesuffix('.estimate'))}",
                        *shown,
                        _change(before.get(key), after.get(key), was, now, key),
                    )
                )
        if was and now:
            paths = (found.path for found in differences(was, now))
            deeper += sum(
                len(path) > 1 and path[0] not in _NOT_MEASURES and ".".join(path) not in changed
                for path in paths
            )
    return rows, deeper


def _figures(result: Mapping[str, Any]) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    for key, value in result.items():
        if isinstance(value, dict) and (key == "resources" or "estimate" in value):
            figures |= {
                f"{key}.{inner}": it
                for inner, it in value.items()
                if key == "resources" or inner == "estimate"
            }
        elif not isinstance(value, dict | list) and value is not None and key != "stage":
            figures[key] = value
    return figures


def _shown(
    old: tuple[Snapshot, Mapping[str, Any]], new: tuple[Snapshot, Mapping[str, Any]], key: str
) -> tuple[str, str]:
    """With as many digits as it takes to see the change."""
    for digits in range(3, 12):
        before, after = (_text(result, key, side.results.currency, digits) for side, result in (old, new))
        if before != after:
            break
    return before, after


def _text(result: Mapping[str, Any], key: str, currency: str | None, digits: int) -> str:
    value = _figures(result).get(key)
    value = math.inf if value == "Infinity" else value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return _ABSENT if value is None else str(value)
    kind = _kind(result, key)
    complement = result.get(kind.complement or "")
    text = formats.of_kind(
        value, kind.name, currency, complement if isinstance(complement, float) else None, digits
    )
    methods = result.get("methods")
    return f"≈ {text}" if isinstance(methods, dict) and methods.get(key) == "approximate" else text


def _kind(result: Mapping[str, Any], key: str) -> Kind:
    stage = str(result.get("stage"))
    try:
        return result_key(find_stage(stage).result, key).kind if is_stage(stage) else Kind("number")
    except ValueError:
        return Kind("number")


def _change(before: Any, after: Any, was: Mapping[str, Any], now: Mapping[str, Any], key: str) -> str:
    """Of a probability near 1, the change in its complement is what matters."""
    lead = ""
    if f"un{key}" in _COMPLEMENTS:
        before, after, lead = was.get(f"un{key}"), now.get(f"un{key}"), "risk "
    if not (isinstance(before, float) and isinstance(after, float)) or before <= 0:
        return ""
    ratio = rounded(after / before)
    if ratio >= 3 or 0 < ratio <= 1 / 3:
        return f"{lead}{'×' if ratio > 1 else '÷'} {formats.number(max(ratio, 1 / ratio))}"
    return f"{lead}{'+' if ratio > 1 else ''}{formats.number(100 * (ratio - 1), 2)}%"
