"""All that a run found, and its form in results.json."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from pydantic_core import to_json, to_jsonable_python

from relplan.errors import Problem
from relplan.measures.result_model import Result, rounded
from relplan.readers.accounts import TableAccount, Units, resource_units
from relplan.runner.analyses import Scenario
from relplan.runner.interface import Outcome, Text
from relplan.runner.provenance import Provenance
from relplan.runner.requirements import Verdict

RESULTS_FORMAT = 1

_AS_THEY_ARE = {str, int, bool, type(None)}
_TEXT = {str}
_TYPED_AMOUNTS = {"cost", "spare_cost", "min", "max"}
"""Sums of what the user typed hold no rounding error, so they keep every digit."""


@dataclass(frozen=True)
class Results:
    """What `run` gives."""

    scenario: Scenario
    provenance: Provenance
    requirements: tuple[Verdict, ...]
    warnings: tuple[Problem, ...]
    skipped: Mapping[str, str]
    """Why an analysis did not run, by id."""
    _files: Mapping[str, Text] = field(repr=False)
    _outcomes: Mapping[str, Outcome] = field(repr=False)
    _inputs: Mapping[str, bytes] = field(repr=False)
    tables: tuple[TableAccount, ...] = ()
    """How each table and topology file was read."""

    @property
    def passed(self) -> bool:
        return all(verdict.passed for verdict in self.requirements)

    @property
    def _resource_units(self) -> Units:
        return resource_units(self.tables, self.scenario._system.settings.resource_units)

    @property
    def analyses(self) -> dict[str, Result]:
        """Each result by its analysis's id, at full precision."""
        return {name: outcome.result for name, outcome in self._outcomes.items()}

    @property
    def files(self) -> dict[str, str]:
        """Further outputs by file name, such as a chosen design as a scenario."""
        return {name: text if isinstance(text, str) else text() for name, text in self._files.items()}

    def to_dict(self) -> dict[str, Any]:
        """The contents of results.json."""
        analyses = {
            name: {"stage": analysis.stage.name}
            | (
                self._outcomes[name].result.model_dump()
                if name in self._outcomes
                else {"skipped": self.skipped[name]}
            )
            for name, analysis in self.scenario._analyses.items()
        }
        content: dict[str, Any] = _plain(
            {
                "relplan": RESULTS_FORMAT,
                "title": self.scenario.title,
                "currency": self.scenario.currency,
                "provenance": self.provenance.model_dump(),
                "passed": self.passed,
                "requirements": [verdict.model_dump() for verdict in self.requirements],
                "warnings": [asdict(warning) for warning in self.warnings],
                "tables": [account.model_dump() for account in self.tables],
                "analyses": analyses,
            }
        )
        return content

    def to_json(self) -> str:
        return self._json_bytes().decode()

    def _json_bytes(self) -> bytes:
        return to_json(self.to_dict(), indent=1) + b"\n"


def _plain(value: Any, key: object = None) -> Any:
    """As JSON can hold it. A mapping is changed in place."""
    if isinstance(value, float):
        if math.isfinite(value):
            return rounded(value, 15 if key in _TYPED_AMOUNTS else 12)
        if math.isnan(value):
            raise ArithmeticError(f"the figure {key} is not a number")
        return "Infinity" if value > 0 else "-Infinity"
    if isinstance(value, dict):
        for name, it in value.items():
            # Most are numbers or empty, and a large system has a million.
            if type(it) is float and 0 < it < math.inf and name not in _TYPED_AMOUNTS:
                value[name] = rounded(it)
            elif type(it) not in _AS_THEY_ARE and (type(it) is not dict or it):
                value[name] = _plain(it, name)
        return value if _TEXT.issuperset(map(type, value)) else {str(name): it for name, it in value.items()}
    if isinstance(value, list | tuple):
        return [it if type(it) in _AS_THEY_ARE else _plain(it) for it in value]
    return to_jsonable_python(value)
