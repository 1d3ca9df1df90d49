"""A design as a scenario of its own, which needs no other file."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import yaml

from relplan.engine.structure.tree import AtLeast, FaultTree, Network, Reserved, Series, Structure
from relplan.readers import limits
from relplan.scenario.block import Block
from relplan.scenario.design import Design, Instance
from relplan.scenario.fault_trees.writing import written_fault_tree
from relplan.scenario.model import FORMAT, ScenarioSettings
from relplan.scenario.networks.network import NamedNetwork
from relplan.scenario.ranges import Uncertainty, uncertainty_of
from relplan.scenario.serving.settings import LoadCurve
from relplan.scenario.serving.stated import StatedDemand
from relplan.scenario.state_models.transition import origin_of

_KEPT = {
    "title",
    "description",
    "document",
    "language",
    "currency",
    "resource_units",
    "mission_time",
    "economics",
}


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _text(dumper: _Dumper, text: str) -> Any:
    """relplan reads every scalar as text, so a number needs no quotes."""
    tag = dumper.resolve(yaml.ScalarNode, text, (True, False))
    return dumper.represent_scalar(
        tag if tag.endswith((":int", ":float")) else "tag:yaml.org,2002:str", str(text)
    )


_Dumper.add_representer(str, _text)
_Dumper.add_multi_representer(str, _text)


def design_as_scenario(settings: ScenarioSettings, design: Design, analyses: Mapping[str, Any]) -> str:
    """`analyses` is written as given. The blocks' options are left out, since the choice is made."""
    beside = {name: it for name, it in design.unused_blocks.items() if it.has_logistics}
    blocks = {**design.blocks, **beside}
    used = dict.fromkeys(
        name for block in blocks.values() for name, _, _ in block.parts(design.components) if name
    ) | dict.fromkeys(name for store in design.stores.values() for name in store.stock)
    parameters: dict[int, tuple[str, Any]] = {}

    def as_parameter(uncertainty: Uncertainty) -> str:
        """Links and instances are written one by one, and must go on sharing their draws."""
        (draw,) = uncertainty.inputs
        name = draw.name or f"range~{len(parameters) + 1}"
        return parameters.setdefault(id(draw.origin), (name, dict(uncertainty.written or {})))[0]

    dump: dict[str, Any] = {"mode": "json", "by_alias": True, "exclude_unset": True, "context": as_parameter}
    content = {
        "relplan": FORMAT,
        **settings.model_copy(
            update={key: getattr(design, key) for key in ("mission_time", "economics")}
        ).model_dump(include=_KEPT, **dump),
        "parameters": None,
        "components": {name: design.components[name].model_dump(**dump) for name in used},
        "teams": {name: it.model_dump(exclude={"options"}, **dump) for name, it in design.teams.items()},
        "stores": {name: it.model_dump(exclude={"options"}, **dump) for name, it in design.stores.items()},
        "blocks": {name: _written_block(block, dump) for name, block in blocks.items()},
        "system": written_structure(design.structure, list(design.blocks), design.has_capacity)
        if design.structure != Series(tuple(range(len(blocks)))) or settings.system is not None
        else None,
        "serves": _written_serves(design, settings),
        "analyses": analyses,
    }
    content["parameters"] = dict(parameters.values())
    return yaml.dump(
        {key: value for key, value in content.items() if value},
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=110,
    )


def _written_serves(design: Design, settings: ScenarioSettings) -> dict[str, Any] | None:
    """A demand that is too long to be read back as a list stays a table."""
    serves, written = design.serves, (design._source.settings if design._source else settings).serves
    if serves is None or written is None:
        return None
    content, names = written.as_written(), list(design.blocks)
    if isinstance(serves, StatedDemand):
        if isinstance(written.demand, LoadCurve) and len(serves.amounts) <= limits.BLOCKS:
            content["demand"] = list(map(_written_number, serves.amounts))
        return content | ({"unit": serves.unit} if serves.unit else {})
    for name in (name for name, it in written.services.items() if it.system is not None):
        content["services"][name] = {"system": _unnamed(written_structure(serves.structures[name], names))}
    weights = {name: _written_number(it) for name, it in serves.weights.items() if it != 1}
    return content | ({"weights": weights} if weights else {})


def _written_number(number: float) -> str:
    """A point with three digits after it could be read as a mark of thousands."""
    return f"{number:.16e}" if number % 1 else str(int(number))


def _unnamed(part: Any) -> Any:
    """The system has the names of its groups already."""
    if isinstance(part, dict):
        return {key: _unnamed(it) for key, it in part.items() if key != "name" or "time_reserve" not in part}
    return list(map(_unnamed, part)) if isinstance(part, list) else part


def _written_block(block: Block, dump: Mapping[str, Any]) -> dict[str, Any]:
    """A table that is too long to be read back as a list stays a table."""
    tables = {
        key: origin.written.as_written()
        for key in ("states", "transitions")
        if (origin := origin_of(getattr(block, key))) and len(origin.lines) > limits.BLOCKS
    }
    return block.model_dump(exclude={"options", *tables}, exclude_defaults=True, **dump) | tables


def written_structure(structure: Structure, names: Sequence[str], has_capacity: bool = False) -> Any:
    """Instances that are all needed are a series, unless there are capacities for them to add."""
    written = partial(written_structure, names=names, has_capacity=has_capacity)
    if isinstance(structure, int):
        return names[structure]
    if isinstance(structure, Network):
        assert isinstance(structure, NamedNetwork)
        return {"network": _network_entry(structure, written)}
    if isinstance(structure, FaultTree):
        return written_fault_tree(structure, written, names)
    if isinstance(structure, Instance):
        return written(structure.parts[0])
    parts = list(map(written, structure.parts))
    if isinstance(structure, Series) and (size := structure.abreast) > 1 and has_capacity:
        parts = [{"at_least": size, "of": parts[at : at + size]} for at in range(0, len(parts), size)]
    if isinstance(structure, Reserved):
        reserve: Any = getattr(structure.time_reserve, "text", None) or f"{structure.time_reserve!r} h"
        if (uncertainty := uncertainty_of(structure.time_reserve)) and uncertainty.written:
            reserve = dict(uncertainty.written)
        return {**parts[0], "time_reserve": reserve, "name": structure.name}
    if isinstance(structure, AtLeast):
        return {"at_least": structure.needed, "of": parts}
    return {"series" if isinstance(structure, Series) else "parallel": parts}


def _network_entry(network: NamedNetwork, written: Callable[[Structure], Any]) -> dict[str, Any]:
    nodes = network.node_names
    links = [
        {"between": [nodes[end] for end in link.ends]}
        | ({} if link.via is None else {"via": written(link.via)})
        for link in network.links
    ]
    linked = {end for link in network.links for end in link.ends}
    # A link to itself is the one way to write a node that nothing reaches.
    links += [{"between": [name, name]} for index, name in enumerate(nodes) if index not in linked]
    content = {
        "terminals": "all"
        if len(network.terminals) == len(nodes)
        else [nodes[end] for end in network.terminals],
        "links": links,
        "nodes": {
            name: written(part) for name, part in zip(nodes, network.nodes, strict=True) if part is not None
        },
        "positions": {name: list(position) for name, position in network.positions.items()},
    }
    return {key: value for key, value in content.items() if value}
