"""A design together with what it was built from, so that a change can build another."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any

from pydantic import AfterValidator, WithJsonSchema

from relplan.engine.structure.tree import Structure
from relplan.readers.hints import did_you_mean, quoted
from relplan.readers.located import Locator, format_key
from relplan.readers.reading import Parameter, Reading
from relplan.scenario.assembly import Assembly
from relplan.scenario.checks import Places, check_design
from relplan.scenario.design import Design
from relplan.scenario.expansion import Graphs
from relplan.scenario.model import ScenarioSettings
from relplan.scenario.state_models.transition import origin_of
from relplan.scenario.structure import Group
from relplan.scenario.uncertain_values import parts_in

BY_NAME = ("components", "subsystems", "blocks", "teams", "stores")
WHOLE = ("system", "serves", "economics", "mission_time")
CHANGE_KEYS = ("parameters", *BY_NAME, *WHOLE)


def _check_keys(change: dict[str, Any]) -> dict[str, Any]:
    for key in change:
        if format_key(key) not in CHANGE_KEYS:
            raise ValueError(
                f"A change has no key {quoted(key)}.{did_you_mean(format_key(key), CHANGE_KEYS)}"
            )
    return change


Change = Annotated[
    dict[str, Any],
    AfterValidator(_check_keys),
    WithJsonSchema({"type": "object", "format": "change", "propertyNames": {"enum": list(CHANGE_KEYS)}}),
]
"""A piece of scenario to merge into a design. Its contents are validated when it is merged."""
Entry = tuple[str, ...]
"""A top-level key, with the name under it if it has names."""


@dataclass(frozen=True)
class Source:
    data: Mapping[str, Any]
    """By the keys that a change takes, before validation. The components of catalogues are among them."""
    settings: ScenarioSettings
    parameters: Mapping[str, Parameter]
    design: Design
    """Without its source."""
    names: frozenset[str]
    """Of all blocks and instances, those that networks make included."""
    made_blocks: frozenset[str]
    """The blocks of links, nodes and instances, whose settings come from elsewhere too."""
    instances: Mapping[str, str]
    """Each instance's subsystem."""
    graphs: Graphs
    uses_in_files: Mapping[str, str]
    """The parameters that the networks' tables name, with the kind of value that each stands for."""
    spares_may_vary: bool
    cautions: frozenset[str]
    """The warnings that building it drew."""
    further: Sequence[Structure] = ()

    def as_built(self) -> Design:
        return replace(self.design, _source=self)

    @cached_property
    def mentions(self) -> Mapping[str, set[Entry]]:
        """For each parameter, the entries that hold its name, or whose state model's table does."""
        found = defaultdict(set)
        for entry, data in entries_of(self.data) if self.parameters else ():
            for text in texts_in(data):
                if text in self.parameters:
                    found[text].add(entry)
            if _names_a_file(data):
                read = getattr(self.settings, entry[0])
                for _, table in parts_in(read.get(entry[1]) if entry[1:] else read, origin_of):
                    for name in table.origin.parameters:
                        found[name].add(entry)
        return dict(found)


def entries_of(data: Mapping[str, Any]) -> Iterator[tuple[Entry, Any]]:
    for key in BY_NAME:
        yield from (((key, name), entry) for name, entry in (data.get(key) or {}).items())
    yield from (((key,), data[key]) for key in WHOLE if key in data)


def _names_a_file(data: object) -> bool:
    if isinstance(data, dict):
        return any(format_key(key) == "file" or _names_a_file(it) for key, it in data.items())
    return isinstance(data, list) and any(map(_names_a_file, data))


def texts_in(data: object) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list):
        for inner in data.values() if isinstance(data, dict) else data:
            yield from texts_in(inner)


def build(
    data: Mapping[str, Any],
    settings: ScenarioSettings,
    places: Places,
    reading: Reading,
    spares_may_vary: bool,
    known: Source | None = None,
    further: Sequence[tuple[str | Group, Locator]] = (),
) -> tuple[Source, Places]:
    """The networks that `known` has read are not read again. Faults are recorded, or raised as InputError."""
    uses, warnings = len(reading.parameter_uses), len(reading.warnings)
    graphs = dict(known.graphs) if known else {}
    place, served = places.top.below("serves"), list[tuple[str | Group, Locator]]()
    if settings.serves:
        from relplan.scenario.serving.services import own_systems

        served = own_systems(settings.serves, place)
    assembly = Assembly(settings, places.top, reading, graphs, [*served, *further])
    places = replace(places, made_blocks=assembly.places)
    check_design(assembly.design, places, reading, spares_may_vary)
    design = assembly.design
    if settings.serves and not reading.problems:
        from relplan.scenario.serving.finding import find_served

        structures = assembly.further[: len(served)]
        design = replace(design, serves=find_served(settings.serves, design, structures, reading, place))
    names = (
        scope.full_name(name) for scope in assembly.scopes for name in (*scope.members, *scope.instances)
    )
    source = Source(
        data,
        settings,
        reading.parameters,
        design,
        frozenset(names),
        frozenset(assembly.places),
        {scope.name: scope.subsystem for scope in assembly.scopes[1:]},
        graphs,
        {**(known.uses_in_files if known else {}), **dict(reading.parameter_uses[uses:])},
        spares_may_vary,
        frozenset(it.message for it in reading.warnings[warnings:]),
        assembly.further[len(served) :],
    )
    return source, places
