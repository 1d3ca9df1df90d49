"""A report's attached results, against those that its inputs give."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from relplan.audit.comparison import ABSENT, Difference, differences
from relplan.audit.corrections import Corrections
from relplan.audit.software import is_of_first_release, is_of_other_relplan
from relplan.report.manifest import Manifest
from relplan.runner.outcomes import Results

_WORDING = {
    "notes",
    "missing",
    "methods",
    "method",
    "statement",
    "finding",
    "advice",
    "reason",
    "note",
    "why",
}
_DECISIONS = ("design", "best_spares", "accepted")


class Findings(NamedTuple):
    faults: list[str]
    corrected: list[str]


def compare_results(recorded: Mapping[str, Any], results: Results, manifest: Manifest) -> Findings:
    found = list(differences(recorded, results.to_dict()))
    if is_of_other_relplan(manifest):
        found = [it for it in found if not _is_growth_or_wording(it)]
    if not is_of_first_release(manifest):
        return Findings([_fault(it) for it in found], [])
    corrections = Corrections(recorded, results)
    faults, corrected = list(_changed_decisions(found)), []
    for difference in sorted(found, key=lambda it: len(it.path)):
        if corrections.explain(difference.path) and not _is_a_decision(difference.path):
            path, old, new = difference
            corrected.append(f"{'.'.join(path)} was {_shown(old)}, and is {_shown(new)}.")
        elif not _is_a_decision(difference.path):
            faults.append(_fault(difference))
    return Findings(faults, corrected)


def _is_growth_or_wording(difference: Difference) -> bool:
    """Another relplan may give more keys, and other sentences."""
    path, old, new = difference
    if old is ABSENT:
        return path[0] != "requirements" or len(path) > 2
    is_text = all(it is ABSENT or it is None or isinstance(it, str) for it in (old, new))
    return path[0] in ("warnings", "tables") or (is_text and not _WORDING.isdisjoint(path[-2:]))


def _is_a_decision(path: tuple[str, ...]) -> bool:
    if path[0] == "analyses":
        return len(path) > 2 and path[2] in _DECISIONS
    return path[-1] == "passed"


def _changed_decisions(found: list[Difference]) -> Iterator[str]:
    for difference in found:
        if _is_a_decision(difference.path):
            what = "A verdict" if difference.path[-1] in ("passed", "accepted") else "The chosen design"
            yield f"{what} changes: {_fault(difference)}"


def _fault(difference: Difference) -> str:
    path, old, new = difference
    return f"results.json has {_shown(old)} at {'.'.join(path)}, but the inputs give {_shown(new)}."


def _shown(value: Any) -> str:
    return "nothing" if value is ABSENT else json.dumps(value, ensure_ascii=False)[:120]
