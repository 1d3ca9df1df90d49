"""Which figures of a 0.1 report a listed correction can change. docs/corrected-results.md is the list."""

from collections.abc import Iterator, Mapping
from typing import Any

from relplan.engine.structure import series_blocks
from relplan.readers.accounts import TableAccount
from relplan.runner.outcomes import Results
from relplan.scenario.networks.network import networks_in

_FIRST_OUTAGE = {"reliability_with_repair", "mean_time_to_first_failure"}
_UNREPAIRED = {"reliability", "mttf", "pass_probability"}
_LIFE_CYCLE = {"total_cost", "total_cost_breakdown"}
_PROOF = {
    "status",
    "gap",
    "bound",
    "candidates",
    "frontier",
    "frontier_complete",
    "next_nine",
    "closest",
    "marginal",
}
_STEADY = {
    "availability",
    "downtime_per_year",
    "failure_frequency",
    "mean_up_time",
    "mean_down_time",
} | _LIFE_CYCLE
_AS_TYPED = {"cost", "resources", "spare_cost"}
"""No correction of a method touches these, while the design is the same."""
_FOLLOW_THEIR_MEASURE = ("optimize", "redundancy_gain", "spare_economics", "simulate")


class Corrections:
    """The conditions come from the scenario where they can, since the recorded results may be forged."""

    def __init__(self, recorded: Mapping[str, Any], results: Results) -> None:
        self._recorded, self._results = recorded, results
        self._was_misread = any(_could_be_misread(table, recorded, results) for table in results.tables) or (
            bool(results.tables) and _has_other_links(recorded, results)
        )
        self._keys = {name: self._corrected_keys(name) for name in results._outcomes}

    def explain(self, path: tuple[str, ...]) -> bool:
        if path[0] == "requirements" and len(path) == 3:
            verdict = self._recorded["requirements"][int(path[1])]
            path = (
                ("analyses", verdict["analysis"], *verdict["key"].split("."))
                if path[2] in ("value", "complement", "method")
                else path
            )
        if path[0] != "analyses" or len(path) < 3 or path[1] not in self._keys:
            return False
        if self._was_misread:
            return True
        name, named = path[1], {part.removeprefix("un") for part in path[2:]}
        keys, own, stage = (
            self._keys[name],
            self._recorded["analyses"][name],
            self._results.scenario._analyses[name].stage.name,
        )
        if named & keys or ("asymptotic" in named and stage == "redundancy_gain"):
            return True
        if path[2] in _AS_TYPED or path[2].removeprefix("un") in _STEADY | _FIRST_OUTAGE | _UNREPAIRED:
            return False
        # Importances, frontiers and the like are worked out from a measure.
        sources = {
            own.get("importance_by"),
            own.get("measure"),
            own.get("goal"),
            *(it.get("key") for it in own.get("limits") or ()),
        }
        return bool(keys & {str(it).removeprefix("un") for it in sources}) or (
            stage in _FOLLOW_THEIR_MEASURE and stage != "optimize" and bool(keys)
        )

    def _corrected_keys(self, name: str) -> set[str]:
        outcome, keys = self._results._outcomes[name], set[str]()
        stage = self._results.scenario._analyses[outcome.id].stage.name
        designs = [it for it in (outcome.design, outcome.next_design) if it]
        specs = [spec for design in designs for spec in design.specs]
        lives = [unit.life for spec in specs for unit, _ in spec.units if unit.life]
        if stage == "field_data":
            return keys
        if stage == "optimize":
            keys |= _PROOF
        if stage == "redundancy_gain" or any(spec.time_reserve for spec in specs):
            keys |= _FIRST_OUTAGE | _UNREPAIRED
        if series_blocks(outcome.design.structure) is None:
            keys |= _FIRST_OUTAGE
        if any(spec.common_cause for spec in specs):
            keys |= _LIFE_CYCLE
        if any(life.family == "fixed" for life in lives):
            keys |= _FIRST_OUTAGE | _UNREPAIRED
        laws = [*lives, *(unit.repair for spec in specs for unit, _ in spec.units if unit.repair)]
        if not all(law.is_exponential for law in laws) or any(
            spec.switchover
            or spec.time_reserve
            or spec.coverage < 1
            or spec.common_cause
            or len(spec.units) > 1
            or spec.size > 100
            for spec in specs
        ):
            approximate = set(_approximate_keys(self._recorded["analyses"].get(name)))
            keys |= approximate | (_STEADY if approximate & (_STEADY - _LIFE_CYCLE) else set())
        return keys


def _approximate_keys(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        yield from (key.removeprefix("un") for key, it in value.items() if it == "approximate")
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _approximate_keys(inner)


def _has_other_links(recorded: Mapping[str, Any], results: Results) -> bool:
    """0.1 could drop a link of a list, or merge two."""
    return any(
        results.scenario._analyses[outcome.id].stage.name == "evaluate"
        and bool(networks_in(outcome.design.structure))
        and set(recorded["analyses"][name]["blocks"]) != set(outcome.result.model_dump()["blocks"])
        for name, outcome in results._outcomes.items()
    )


def _could_be_misread(table: TableAccount, recorded: Mapping[str, Any], results: Results) -> bool:
    def warnings_on_it(files: list[str | None]) -> int:
        return sum(str(file).endswith(table.file) for file in files)

    return (
        table.file.lower().partition("#")[0].endswith((".xlsx", ".xlsm"))
        or (table.form == "GraphML" and any(column.read_as == "length" for column in table.columns))
        or any(
            column.read_as == "duration"
            or "time of day" in (column.read_as or "")
            or (column.read_as == "length" and "length" not in column.heading.lower())
            for column in table.columns
        )
        or warnings_on_it([it.file for it in results.warnings])
        != warnings_on_it([it["file"] for it in recorded["warnings"]])
    )
