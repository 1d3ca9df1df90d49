"""A block: a group of units with its spares and crews, and what the optimiser may change in it."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
)

from relplan.readers import limits
from relplan.readers.hints import listed
from relplan.scenario.base import Fault, Options
from relplan.scenario.component import Component, ComponentRef
from relplan.scenario.fields import (
    Amount,
    ComponentName,
    Count,
    Flag,
    Listed,
    Name,
    PositiveCount,
    SubsystemName,
    Text,
    keyword,
)
from relplan.scenario.parameters import REMEMBERED, taking_parameters
from relplan.scenario.planned import Maintenance, Overhaul, ProofTest
from relplan.scenario.ranges import Chance, Length, Money, PositiveTime, Share, Time
from relplan.scenario.state_models.checks import STATE_MODEL_KEYS, model_faults
from relplan.scenario.state_models.written import WrittenStates, WrittenTransitions


def _refuse_count(value: Any) -> Any:
    if isinstance(value, str) and value[:1].isdigit():
        raise ValueError(
            "standby is hot, warm or cold, never a number. "
            "Count extra units with spares, or set how fast they age with load_factor."
        )
    return value


def _refuse_total(value: Any) -> Any:
    if isinstance(value, str):
        raise ValueError(
            "units mixes components, as in {a: 2, b: 1}. Count like units with needed and spares."
        )
    return value


def _crews(value: Any, handler: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
    def read(text: Any, _: ValidationInfo) -> Any:
        return None if isinstance(text, str) and text.casefold() == "unlimited" else handler(text)

    return taking_parameters("count", read)(value, info)


Standby = Annotated[
    Literal["hot", "warm", "cold"], keyword("hot", "warm", "cold"), BeforeValidator(_refuse_count)
]
Crews = Annotated[
    PositiveCount | None,
    WrapValidator(_crews),
    PlainSerializer(lambda crews: crews or "unlimited"),
    WithJsonSchema({"anyOf": [{"type": "integer", "minimum": 1}, {"const": "unlimited"}]}),
]
_NameOrNone = Annotated[Name | None, BeforeValidator(lambda value: None if value == "" else value)]
INSTANCE_KEYS = ("subsystem", "needed", "spares", "copies", "length", "description")
"""All that an instance of a subsystem takes."""
UnitCount = Annotated[Count, Field(le=limits.UNITS)]


@cache
def _no_data() -> Component:
    return Component()


_WAITS = frozenset(("crews", "team", "store"))
"""A fixed availability holds every wait for a repair already."""


class BlockSettings(Options):
    """A group of units. Blocks fail independently of each other, unless they share a team or a store."""

    exclusive = (("units", "component"), ("units", "spares"), ("team", "crews"))

    component: ComponentRef | None = None
    """A component's name, or a component written in place."""
    needed: Annotated[UnitCount, Field(ge=1)] = 1
    """How many units must work."""
    spares: UnitCount = 0
    """Units beyond those needed, installed and running unless standby says otherwise."""
    units: Annotated[dict[ComponentName, UnitCount], BeforeValidator(_refuse_total), REMEMBERED] | None = None
    """In place of component and spares: mixed units, as a count for each component."""
    standby: Standby = "hot"
    """How spares wait. Shelf stock is cold, with a replacement_time."""
    load_factor: Share | None = None
    """How fast a waiting unit fails or ages, from 0 to 1. Implies warm standby."""
    revertive: Flag = False
    """The first needed units go back to work as soon as they are repaired, like mains beside a diesel."""
    crews: Crews = None
    """This block's repair crews; unlimited unless given."""
    team: _NameOrNone = None
    """In place of crews: the team that repairs its units, and those of other blocks. null is none."""
    store: _NameOrNone = None
    """The store from which each failed unit needs a part before it is repaired. null is none."""
    switchover: Time = 0.0
    """The fixed break in service at an automatic takeover."""
    replacement_time: PositiveTime | None = None
    """The mean time that a crew takes to put a spare in, when the takeover is not automatic."""
    coverage: Chance | None = None
    """The chance that a takeover is automatic: 1, or 0 with a replacement_time, unless given."""
    time_reserve: Time = 0.0
    """An outage counts only from this age on, as with a battery."""
    common_cause: Share = 0.0
    """The beta factor: the share of failures that strike all of this block's units at once."""
    stops_when_down: Flag = False
    """Nothing in the block fails while it is down."""
    proof_test: Annotated[ProofTest, REMEMBERED] | None = None
    """Finds the units' hidden failures."""
    maintenance: Annotated[Maintenance, REMEMBERED] | None = None
    """Planned work that takes each unit out in turn."""
    overhaul: Annotated[Overhaul, REMEMBERED] | None = None
    """Renews each unit at an age."""
    states: WrittenStates | None = None
    """In place of units, a state model: each state with up or down, or a table. It starts in the first."""
    transitions: WrittenTransitions | None = None
    """Those of a state model, or a table of them."""
    copies: Annotated[PositiveCount, Field(le=limits.COPIES)] = 1
    """So many independent copies in series, each with its own crews and costs."""
    length: Length | None = None
    """For a component that is stated per length."""
    capacity: Amount | None = None
    """What each unit at work delivers, in place of its component's capacity."""
    extra_cost: Money = Decimal(0)
    """A one-off cost of the block, such as a switch or a battery."""
    description: Text | None = None
    """Free text."""

    @property
    def size(self) -> int:
        """The units in one copy."""
        return self.needed + self.spares if self.units is None else sum(self.units.values())

    @property
    def has_logistics(self) -> bool:
        return self.team is not None or self.store is not None

    @property
    def standby_mode(self) -> str:
        return (
            "warm"
            if self.load_factor is not None and "standby" not in self.model_fields_set
            else self.standby
        )

    @property
    def waiting_load(self) -> float:
        return self.load_factor if self.load_factor is not None else float(self.standby == "hot")

    @property
    def takeover_coverage(self) -> float:
        return self.coverage.value if self.coverage is not None else float(self.replacement_time is None)

    @classmethod
    def displaced_by(cls, key: str, value: object) -> set[str]:
        if key == "standby":
            return {"load_factor"} if str(value).casefold() in ("hot", "cold") else set()
        if key == "states":
            return set(BlockSettings.model_fields).difference(STATE_MODEL_KEYS)
        if key in ("component", "units"):
            return super().displaced_by(key, value) | {"states", "transitions"}
        return {"standby"} if key == "load_factor" else super().displaced_by(key, value)

    def with_settings(self, changes: "BlockSettings | Mapping[str, Any]") -> Self:
        """This block with the given keys laid over it. Keys that they contradict are dropped."""
        if isinstance(changes, BlockSettings):
            changes = {key: getattr(changes, key) for key in changes.model_fields_set}
        given = ((key, value) for key, value in changes.items() if value is not None or key != "team")
        dropped = set().union(*(self.displaced_by(key, value) for key, value in given))
        dropped = (dropped & self.model_fields_set).difference(changes)
        defaults = {key: type(self).model_fields[key].default for key in dropped}
        block = self.model_copy(update={**defaults, **changes})
        block.model_fields_set.difference_update(dropped)
        return block

    def parts(self, components: Mapping[str, Component]) -> list[tuple[str | None, Component, int]]:
        """Each kind of unit in one copy: its name (None if written in place), its component, its count."""
        if self.units is not None:
            return [(name, components[name], count) for name, count in self.units.items() if count]
        if isinstance(self.component, str):
            return [(self.component, components[self.component], self.size)]
        return [(None, self.component or _no_data(), self.size)]

    def conflicts(self, components: Mapping[str, Component]) -> Iterator[Fault]:
        """What is wrong with these settings as a whole block. A variant alone is not one."""
        if self.states is not None or self.transitions is not None:
            yield from self._state_model_conflicts()
            return
        if self.standby == "warm" and self.load_factor is None:
            yield "standby", "Warm standby needs a load_factor between 0 and 1."
        if self.standby_mode != "warm" and self.waiting_load != float(self.standby == "hot"):
            yield "load_factor", f"A load_factor means warm standby, but standby is {self.standby}."
        if self.size < self.needed:
            yield "units", f"The block needs {self.needed} units and has {self.size}."
        if self.size > limits.UNITS:
            yield "", f"The block is past the limit of {limits.UNITS:,} units."
        yield from self._conflicts_with(self.parts(components))

    def _conflicts_with(self, parts: list[tuple[str | None, Component, int]]) -> Iterator[Fault]:
        is_per_length = has_modes = has_hidden_mode = False
        for _, component, _ in parts:
            is_per_length |= bool(component.per)
            if component.modes or component.hidden:
                has_modes, has_hidden_mode = True, has_hidden_mode or component.has_hidden_mode
        if self.length is None and is_per_length:
            yield (
                "",
                'Its component is stated per length, so the block needs a length, as in "length: 40 km".',
            )
        if self.store is not None and any(name is None for name, _, _ in parts) and self.component:
            yield (
                "store",
                "A store keeps parts by name. Move the component under components, and name it here.",
            )
        if self.team is not None and self.replacement_time is not None and self.takeover_coverage < 1:
            yield (
                "replacement_time",
                "A team's crews only repair, so replacement_time cannot go with team. "
                "Keep the spare in a store, "
                "and let the component's mttr be the time to put it in.",
            )
        if self.proof_test is None and has_hidden_mode:
            yield (
                "",
                'A hidden failure would never be found. Give the block a test, as in "proof_test: '
                '{interval: 1 year}".',
            )
        if self.maintenance and self.maintenance.duration * self.size > self.maintenance.interval:
            yield (
                "maintenance",
                f"The work on its {self.size} units, one at a time, does not fit its interval.",
            )
        published = [component for _, component, _ in parts if component.fixed_availability is not None]
        fixed = any(it.mean_down_time is None for it in published)
        if fixed and has_modes:
            yield "units", "A fixed availability cannot be mixed with a component that has modes."
        elif published and (keys := [it for it in self._keys_that_need_rates() if fixed or it in _WAITS]):
            way_out = (
                "Give the component mtbf and mttr."
                if _WAITS.intersection(keys)
                else "Give the component a mean_down_time too."
            )
            yield keys[0], f"{listed(keys)} cannot apply to a fixed availability. {way_out}"

    def _state_model_conflicts(self) -> Iterator[Fault]:
        given = [key for key in BlockSettings.model_fields if key in self.model_fields_set]
        for key in (it for it in given if it not in STATE_MODEL_KEYS and self.states is not None):
            cause = f"A state model takes no {key}, only {listed(STATE_MODEL_KEYS[2:])}."
            yield key, f"{cause} Its states and transitions say all else."
        yield from model_faults(self.states, self.transitions)

    def _keys_that_need_rates(self) -> list[str]:
        in_use = {
            "standby": self.waiting_load != 1,
            "crews": self.crews is not None,
            **{key: getattr(self, key) is not None for key in ("team", "store", "maintenance", "overhaul")},
            "switchover": self.switchover > 0,
            "replacement_time": self.replacement_time is not None,
            "coverage": self.coverage is not None and self.coverage.complement > 0,
            "time_reserve": self.time_reserve > 0,
            "common_cause": self.common_cause > 0,
            "stops_when_down": self.stops_when_down,
        }
        return [key for key, used in in_use.items() if used]


class SpareRange(Options):
    """The counts of spares to try."""

    min: UnitCount = 0
    """The fewest."""
    max: UnitCount | None = None
    """The most; no limit unless given."""

    def faults(self) -> Iterator[Fault]:
        if self.max is not None and self.max < self.min:
            yield "max", f"max is below min ({self.min})."


class BlockOptions(Options):
    """What optimize may change in a block. All combinations are candidates."""

    spares: SpareRange | None = None
    """The counts of spares to try."""
    component: Annotated[Listed[ComponentRef], Field(min_length=1)] | None = None
    """The components to choose from."""
    standby: Annotated[Listed[Standby], Field(min_length=1)] | None = None
    """The standby modes to choose from; warm takes the block's load_factor."""
    crews: Annotated[Listed[Crews], Field(min_length=1)] | None = None
    """The counts of crews to choose from."""
    mix: Flag = False
    """Whether one block may mix the components listed."""
    variants: Annotated[tuple[BlockSettings, ...], Field(min_length=1)] | None = None
    """Sets of block settings to choose from; {} stands for the block as it is."""

    def offered(self, components: Mapping[str, Component]) -> list[Component]:
        named = [ref for it in self.variants or () for ref in (it.component, *(it.units or ())) if ref]
        return [components[ref] if isinstance(ref, str) else ref for ref in (*named, *(self.component or ()))]


class Block(BlockSettings):
    """A group of units. Blocks fail independently of each other, unless they share a team or a store."""

    options: Annotated[BlockOptions, REMEMBERED] | None = None
    """What optimize may change."""
    subsystem: SubsystemName | None = None
    """In place of a component: each unit is an instance of this subsystem, and all of them run."""

    @classmethod
    def displaced_by(cls, key: str, value: object) -> set[str]:
        if key == "subsystem":
            return set(cls.model_fields).difference(INSTANCE_KEYS)
        is_make_up = key in ("component", "units", "states")
        return super().displaced_by(key, value) | ({"subsystem"} if is_make_up else set())

    def faults(self) -> Iterator[Fault]:
        options = self.options.model_fields_set if self.options and self.states else set()
        if others := sorted(options - {"variants"}):
            yield "options", f"A state model has no {listed(others, last='or')} to choose. Offer variants."

    def possible_components(self, components: Mapping[str, Component]) -> list[Component]:
        """Those that the block has, and those that its options offer."""
        own = [component for _, component, _ in self.parts(components) if component is not _no_data()]
        return own + self.options.offered(components) if self.options else own
