"""Merges a piece of scenario into another, key by key, before either is validated."""

from collections.abc import Iterator, Mapping
from typing import Any

from relplan.readers.hints import did_you_mean, quoted
from relplan.readers.located import format_key
from relplan.scenario.base import Options, keys_of
from relplan.scenario.block import Block, BlockOptions, SpareRange
from relplan.scenario.component import Component, FailureMode, Law
from relplan.scenario.logistics import StockRange, Store, StoreOptions, Team, TeamOptions
from relplan.scenario.model import Economics, ScenarioSettings
from relplan.scenario.planned import Maintenance, Overhaul, ProofTest
from relplan.scenario.ranges import InputRange
from relplan.scenario.serving.settings import Serves, Service
from relplan.scenario.state_models.written import names_a_table
from relplan.scenario.structure import Subsystem

NULL = ""
"""What the YAML reader makes of null."""

_MODELS: dict[tuple[type[Options], str], type[Options]] = {
    (ScenarioSettings, "economics"): Economics,
    (ScenarioSettings, "serves"): Serves,
    (Block, "component"): Component,
    (Block, "options"): BlockOptions,
    (BlockOptions, "spares"): SpareRange,
    (Component, "life"): Law,
    (Component, "repair"): Law,
    (FailureMode, "life"): Law,
    (FailureMode, "repair"): Law,
    (Block, "proof_test"): ProofTest,
    (Block, "maintenance"): Maintenance,
    (Block, "overhaul"): Overhaul,
    (Team, "options"): TeamOptions,
    (Store, "options"): StoreOptions,
    (StoreOptions, "stock"): StockRange,
}
_BY_NAME: dict[tuple[type[Options], str], type[Options] | None] = {
    (ScenarioSettings, "parameters"): None,
    (ScenarioSettings, "components"): Component,
    (ScenarioSettings, "subsystems"): Subsystem,
    (ScenarioSettings, "blocks"): Block,
    (ScenarioSettings, "teams"): Team,
    (ScenarioSettings, "stores"): Store,
    (Serves, "services"): Service,
    (Serves, "weights"): None,
    (Store, "stock"): None,
    (Subsystem, "blocks"): Block,
    (Block, "units"): None,
    (Block, "states"): None,
    (Component, "resources"): None,
    (Component, "modes"): FailureMode,
}
"""Mappings from the user's own names, with the model of each entry. Any other value is replaced whole."""


def merged(old: object, change: Any, model: type[Options] = ScenarioSettings) -> Any:
    """null removes a key, and a key replaces those that it excludes."""
    if not isinstance(change, dict):
        return change
    found = by_format_key(old)
    for key in displaced(change, model):
        found.pop(key, None)
    for key, value in by_format_key(change).items():
        if value == NULL:
            found.pop(key, None)
        elif (model, key) == (Block, "states") and (names_a_table(value) or names_a_table(found.get(key))):
            found[key] = value
        elif (model, key) in _BY_NAME and isinstance(value, dict):
            found[key] = _by_name(found.get(key), value, _BY_NAME[model, key])
        elif (model, key) in _MODELS:
            found[key] = merged(found.get(key), value, _MODELS[model, key])
        else:
            found[key] = _single(found.get(key), value)
    return found


def _single(old: object, change: Any) -> Any:
    """The keys of a law or a range are merged too. A range keeps a plain value, which replaces a range."""
    keys = by_format_key(change).keys()
    if keys and "distribution" in by_format_key(old):
        return merged(old, change, Law) if keys <= Law.model_fields.keys() else change
    if not old or not keys or not keys <= InputRange.model_fields.keys():
        return change
    found = merged(old if isinstance(old, dict) else {"value": old}, change, InputRange)
    return found["value"] if list(found) == ["value"] else found


def key_faults(
    change: object, model: type[Options] = ScenarioSettings
) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each with its path. These are the keys that merging would lose before any model saw them."""
    seen = set()
    for written, value in change.items() if isinstance(change, dict) else ():
        key, inner = format_key(written), dict[tuple[str, ...], tuple[object, type[Options]]]()
        if key in seen:
            yield (written,), f"The key {quoted(key)} is repeated."
        elif value == NULL and key not in keys_of(model):
            yield (written,), f"The key {quoted(written)} is unknown.{did_you_mean(key, keys_of(model))}"
        elif (model, key) in _MODELS:
            inner = {(written,): (value, _MODELS[model, key])}
        elif (each := _BY_NAME.get((model, key))) and isinstance(value, dict):
            inner = {(written, name): (entry, each) for name, entry in value.items()}
        seen.add(key)
        for start, (data, kind) in inner.items():
            yield from (((*start, *path), cause) for path, cause in key_faults(data, kind))


def by_format_key(data: object) -> dict[str, Any]:
    return {format_key(key): value for key, value in data.items()} if isinstance(data, dict) else {}


def displaced(change: object, model: type[Options]) -> set[str]:
    given = by_format_key(change)
    return {
        it
        for key, value in given.items()
        if value not in (NULL, None)
        for it in model.displaced_by(key, value)
    }


def _by_name(old: object, change: Mapping[str, Any], model: type[Options] | None) -> dict[str, Any]:
    found = dict(old) if isinstance(old, dict) else {}
    for name, value in change.items():
        if value == NULL:
            found.pop(name, None)
        else:
            found[name] = merged(found.get(name), value, model) if model else _single(found.get(name), value)
    return found
