"""A scenario's inputs for a diff. What it states once, a parameter or a subsystem, comes once."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from relplan.engine.structure import Network, Structure
from relplan.engine.structure.walk import parts_of, with_parts
from relplan.figures.instances import own_parts
from relplan.readers.located import format_key
from relplan.runner.analyses import Scenario
from relplan.scenario.design import Design, Instance
from relplan.scenario.source import Source, texts_in
from relplan.scenario.writing import written_structure

_BY_NAME = ("parameters", "components", "subsystems", "teams", "stores", "blocks", "analyses")

Settings = dict[str, Any]
"""Each top-level key, and each parameter, component, subsystem, block and analysis, as written."""


def settings_of(scenario: Scenario) -> Settings:
    settings, design = scenario._system.settings, scenario.design
    source: Source = design._source
    content: Settings = {
        **settings.model_dump(
            mode="json", exclude={*_BY_NAME, "system", "serves", "relplan"}, exclude_unset=True
        ),
        "parameters": settings.parameters,
        "components": {name: component.as_written() for name, component in design.components.items()},
        "subsystems": _subsystems(source),
        "teams": {name: team.as_written() for name, team in design.teams.items()},
        "stores": {name: store.as_written() for name, store in design.stores.items()},
        "blocks": _blocks(design),
        "system": None if settings.system is None else _system(design),
        "serves": settings.serves and settings.serves.as_written(),
        "analyses": {
            name: {
                "stage": analysis.stage.name,
                "design": analysis.design_label,
                "description": analysis.description,
                **analysis.options.as_written(),
                "require": {str(it.key): it.bounds.as_written() for it in analysis.requirements},
            }
            for name, analysis in scenario._analyses.items()
        },
    }
    if source.parameters:
        content = _with_parameters(content, {**source.data, "parameters": None}, source.parameters)
    named = {f"{key}.{name}": entry for key in _BY_NAME for name, entry in content.pop(key).items()}
    return {key: value for key, value in (content | named).items() if value is not None}


def _with_parameters(read: Any, typed: Any, parameters: Collection[str]) -> Any:
    """What was read, with a parameter's name wherever the scenario has it."""
    if isinstance(read, dict) and isinstance(typed, Mapping):
        keys = {format_key(key): it for key, it in typed.items()}
        return {
            key: _with_parameters(it, typed[key] if key in typed else keys.get(key), parameters)
            for key, it in read.items()
        }
    if isinstance(read, list) and isinstance(typed, list) and len(read) == len(typed):
        return [_with_parameters(*pair, parameters) for pair in zip(read, typed, strict=True)]
    return typed if isinstance(typed, str) and typed in parameters and not isinstance(read, list) else read


def _subsystems(source: Source) -> dict[str, Any]:
    return {name: subsystem.as_written() for name, subsystem in source.settings.subsystems.items()}


def _blocks(design: Design) -> dict[str, Any]:
    """Those outside the instances, the instances themselves, and the changes to them."""
    settings, blocks = design._source.settings, {**design.blocks, **design.unused_blocks}
    found = {name: block.as_written() for name, block in blocks.items() if name not in design.origins}
    if not settings.subsystems:
        return found
    for instance in _outermost(design):
        if instance.name not in settings.blocks and instance.name.rpartition("#")[0] in settings.blocks:
            continue
        found[instance.name] = {"subsystem": instance.subsystem}
        # A link gives its length to the blocks that state none.
        for name, block in settings.subsystems[instance.subsystem].blocks.items():
            origin = design.origins.get(inner := f"{instance.name}/{name}")
            is_given = origin and block.length is None and "length" not in origin.changed_keys
            if is_given and blocks[inner].length is not None:
                found[instance.name]["length"] = blocks[inner].as_written()["length"]
    for name, block in settings.blocks.items():
        if name not in blocks or name in design.origins:
            found[name] = found.get(name, {}) | block.as_written()
    return found


def _outermost(design: Design) -> list[Instance]:
    top = design.structure
    parts = [top] if isinstance(top, int | Instance) else own_parts(top)
    return [part for part in parts if isinstance(part, Instance)]


def _system(design: Design) -> Any:
    """An instance goes by its name, and a quorum by the name of its block."""
    source: Source = design._source
    names = list(design.blocks)
    if not source.settings.subsystems:
        return written_structure(design.structure, names)
    one_by_one = {text.rpartition("#")[0] for text in texts_in(source.data.get("system"))}
    sizes = {
        name: block.size * block.copies
        for name, block in source.settings.blocks.items()
        if block.subsystem and name not in one_by_one
    }

    def named(name: str) -> int:
        names.append(name)
        return len(names) - 1

    def short(part: Structure) -> Structure:
        if isinstance(part, int | Instance):
            return part if isinstance(part, int) else named(part.name)
        if isinstance(part, Network):
            nodes = tuple(None if it is None else short(it) for it in part.nodes)
            links = tuple(it if it.via is None else replace(it, via=short(it.via)) for it in part.links)
            return replace(part, nodes=nodes, links=links)
        parts = tuple(map(short, parts_of(part)))
        leaves = [it for it in own_parts(part) if isinstance(it, int | Instance)]
        stems = {it.name.rpartition("#")[0] if isinstance(it, Instance) else "" for it in leaves}
        if len(stems) == 1 and sizes.get(stem := stems.pop()) == len(leaves):
            # A group round the whole quorum, such as one with a reserve, is not the quorum.
            is_around = any(isinstance(it, int) and names[it] == stem for it in parts)
            return with_parts(part, parts) if is_around else named(stem)
        return with_parts(part, parts)

    return written_structure(short(design.structure), names)
