"""A kind of unit: how it fails, how it is repaired and what it costs."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, get_args

from pydantic import Field, PlainSerializer, PlainValidator, ValidationInfo

from relplan.engine.distributions import Distribution, Family
from relplan.engine.probability import Probability
from relplan.engine.spec import Mode, Unit
from relplan.readers import limits
from relplan.readers.located import format_key
from relplan.scenario.base import Fault, Options, name_or_settings
from relplan.scenario.fields import (
    Amount,
    ComponentName,
    Flag,
    Named,
    Number,
    Text,
    keyword,
    read_component_name,
)
from relplan.scenario.parameters import REMEMBERED
from relplan.scenario.ranges import Chance, Money, MoneyFlow, PositiveLength, PositiveTime, Rate

_RATE_KEYS = ("mtbf", "failure_rate", "life", "modes", "mttr", "repair")
_FIXED_KEYS = ("availability", "unavailability")
_SHAPE_KEYS = {"gamma": "shape", "weibull": "shape", "lognormal": "sigma"}

FAILURE_KEYS = {
    *("mtbf", "failure_rate", "life", "reliability", "failure_probability", "availability", "unavailability"),
    "mean_down_time",
}
"""What a measured rate or a fitted law replaces in a component."""


class Law(Options):
    """The distribution of a lifetime or a repair time."""

    exclusive = (("mean", "scale"),)

    distribution: Annotated[Family, keyword(*get_args(Family))]
    """The family."""
    mean: PositiveTime | None = None
    """The mean time."""
    scale: PositiveTime | None = None
    """In place of the mean: the gamma or Weibull scale, or the lognormal median."""
    shape: Annotated[Number, Field(ge=0.05, le=1000)] | None = None
    """For gamma and weibull."""
    sigma: Annotated[Number, Field(ge=0.001, le=5)] | None = None
    """For lognormal: the standard deviation of the logarithm."""

    def faults(self) -> Iterator[Fault]:
        if self.mean is None and self.scale is None:
            yield "", "Give the distribution's mean or its scale."
        for key in ("shape", "sigma"):
            wanted, given = _SHAPE_KEYS.get(self.distribution) == key, getattr(self, key) is not None
            if wanted and not given:
                yield "", f"The {self.distribution} distribution needs {key}."
            elif given and not wanted:
                yield key, f"The {self.distribution} distribution has no {key}."

    @classmethod
    def displaced_by(cls, key: str, value: object) -> set[str]:
        if key == "distribution":
            return {"shape", "sigma"} - {_SHAPE_KEYS.get(format_key(str(value)), "")}
        return super().displaced_by(key, value)

    def to_distribution(self) -> Distribution:
        shape = self.shape or self.sigma or 1.0
        if self.scale is not None:
            return Distribution.from_scale(self.distribution, float(self.scale), shape)
        return Distribution(self.distribution, float(self.mean or 0), shape)


def _life_of(stated: "FailureMode | Component", lengths: float) -> Distribution | None:
    if stated.life is not None:
        return stated.life.to_distribution()
    if stated.mtbf is None and stated.failure_rate is None:
        return None
    failures = lengths * (1.0 if stated.failure_rate is None else stated.failure_rate)
    return Distribution("exponential", float(stated.mtbf or 1.0) / failures if failures else math.inf)


def _repair_of(stated: "FailureMode | Component") -> Distribution | None:
    if stated.mttr is not None:
        return Distribution("exponential", float(stated.mttr))
    return stated.repair.to_distribution() if stated.repair else None


class FailureMode(Options):
    """One way in which a unit fails. A good unit fails in any, and a failed one in none."""

    exclusive = (("mtbf", "failure_rate", "life"), ("mttr", "repair"))

    mtbf: PositiveTime | None = None
    """Mean time between failures in this mode."""
    failure_rate: Rate | None = None
    """A constant failure rate."""
    life: Law | None = None
    """The distribution of the time to such a failure."""
    mttr: PositiveTime | None = None
    """Mean time to repair it, or for it to clear. Without it or repair, the component's counts."""
    repair: Law | None = None
    """The distribution of that time."""
    transient: Flag = False
    """It clears by itself, with no crew, part or repair cost, in the figures without repair too."""
    hidden: Flag = False
    """It stays until the unit's next proof test, and is then repaired."""
    description: Text | None = None
    """Free text."""

    def faults(self) -> Iterator[Fault]:
        if self.mtbf is None and self.failure_rate is None and self.life is None:
            yield "", "A mode needs an mtbf, a failure_rate or a life."
        if self.transient and self.hidden:
            yield (
                "hidden",
                "A mode that clears by itself cannot stay hidden. Give one of transient and hidden.",
            )
        if self.transient and self.mttr is None and self.repair is None:
            yield "transient", "A transient mode needs an mttr: the time in which it clears."


class Component(Options):
    """A kind of unit. Amounts are for one unit; one that is missing counts as nothing."""

    exclusive = (
        ("mtbf", "failure_rate", "life", "reliability", "failure_probability", "modes"),
        ("mttr", "repair"),
        ("availability", "unavailability"),
    )

    mtbf: PositiveTime | None = None
    """Mean time between failures, at a constant failure rate."""
    failure_rate: Rate | None = None
    """A constant failure rate."""
    life: Law | None = None
    """The distribution of the lifetime."""
    reliability: Chance | None = None
    """The chance of lasting the whole mission. Needs no mission_time."""
    failure_probability: Chance | None = None
    """The chance of failing within the mission. Needs no mission_time."""
    modes: Annotated[Named[FailureMode], Field(min_length=1, max_length=limits.MODES)] | None = None
    """In place of one failure figure: the ways in which it fails, by name."""
    hidden: Flag = False
    """For a component without modes: a failure stays until the unit's next proof test."""
    mttr: PositiveTime | None = None
    """Mean time to repair, exponentially distributed."""
    repair: Law | None = None
    """The distribution of the repair time."""
    availability: Chance | None = None
    """A fixed steady-state figure, as for a leased line. Not beside a rate, life or repair time."""
    unavailability: Chance | None = None
    """The complement of a fixed availability."""
    mean_down_time: PositiveTime | None = None
    """Beside a fixed availability: how long an outage lasts on average, which says how often they come."""
    cost: Money | None = None
    """The purchase price."""
    resources: Named[Amount] = Field(default_factory=dict)
    """Named amounts, such as power or weight, that optimize can budget."""
    upkeep: MoneyFlow | None = None
    """The running cost."""
    repair_cost: Money | None = None
    """The cost of one repair."""
    per: PositiveLength | None = None
    """Failure rate, cost, resources and upkeep are for this length; the block gives its own length."""
    capacity: Amount | None = None
    """What one unit at work delivers, for the capacity stage. Without it, a unit passes any amount."""
    source: Text | None = None
    """Where the figures come from. The report prints it."""
    description: Text | None = None
    """Free text."""

    def faults(self) -> Iterator[Fault]:
        if self.fixed_availability is not None:
            fixed = "availability" if self.availability is not None else "unavailability"
            for key in (it for it in _RATE_KEYS if getattr(self, it) is not None):
                cause = f"A fixed {fixed} cannot stand beside {key}. Give one or the other."
                way_out = "To say how long its outages last, write mean_down_time."
                yield fixed, f"{cause} {way_out}" if key in ("mttr", "repair") else cause
        if self.mean_down_time is not None:
            if self.fixed_availability is None:
                yield "mean_down_time", "mean_down_time goes with a fixed availability. Otherwise write mttr."
            elif not self.fixed_availability.value:
                yield "mean_down_time", "With an availability of 0, an outage never ends."
            elif self.fixed_reliability is not None:
                yield (
                    "mean_down_time",
                    "mean_down_time sets the failure rate, so leave the fixed reliability out.",
                )
        if len(set(map(format_key, self.resources))) < len(self.resources):
            yield "resources", "A resource is there twice. Their names match in any letter case."
        if self.hidden and (self.modes or self.fixed_availability):
            yield (
                "hidden",
                "Write hidden on a mode." if self.modes else "A fixed availability cannot be hidden.",
            )
        stated = self.modes.values() if self.modes else [self]
        if self.per is not None and any(it.mtbf is None and it.failure_rate is None for it in stated):
            yield "per", "per goes with mtbf or failure_rate only."

    @classmethod
    def displaced_by(cls, key: str, value: object) -> set[str]:
        others = (
            _RATE_KEYS
            if key in _FIXED_KEYS
            else (*_FIXED_KEYS, "mean_down_time")
            if key in _RATE_KEYS
            else ()
        )
        return super().displaced_by(key, value).union(others)

    @property
    def fixed_availability(self) -> Probability | None:
        return self.unavailability.flipped() if self.unavailability is not None else self.availability

    @property
    def fixed_reliability(self) -> Probability | None:
        failure = self.failure_probability
        return failure.flipped() if failure is not None else self.reliability

    @property
    def states_repair(self) -> bool:
        lasting = (mode for mode in (self.modes or {}).values() if not mode.transient)
        stated = [(self.mttr, self.repair), *((mode.mttr, mode.repair) for mode in lasting)]
        return self.mean_down_time is not None or any(pair != (None, None) for pair in stated)

    @property
    def has_hidden_mode(self) -> bool:
        return self.hidden or any(mode.hidden for mode in (self.modes or {}).values())

    def lengths_in(self, length: float | None) -> float:
        """How many times the stated figures count in a unit of this length."""
        return (length or 0.0) / self.per if self.per else 1.0

    def to_unit(self, length: float | None, mission_time: float | None) -> Unit:
        lengths, repair, reliability = self.lengths_in(length), _repair_of(self), self.fixed_reliability
        if (hours := self.mean_down_time) and (chance := self.fixed_availability):
            up_time = hours * chance.value / chance.complement if chance.complement else math.inf
            return Unit(Distribution("exponential", up_time), Distribution("exponential", float(hours)))
        if self.modes:
            modes = (
                Mode(name, life, _repair_of(it) or repair, it.transient, it.hidden)
                for name, it in self.modes.items()
                if (life := _life_of(it, lengths))
            )
            return Unit(repair=repair).with_modes(list(modes))
        life = _life_of(self, lengths)
        if reliability and reliability.value > 0 and mission_time and self.fixed_availability is None:
            life = Distribution(
                "exponential", mission_time / reliability.hazard if reliability.hazard else math.inf
            )
        unit = Unit(life, repair, reliability, self.fixed_availability)
        return unit.with_modes([Mode("", life, repair, hidden=True)]) if self.hidden and life else unit


def _name_or_inline(value: Any, info: ValidationInfo) -> "str | Component":
    if isinstance(value, dict | Component):
        return Component.model_validate(value, context=info.context)
    return read_component_name(value, info)


ComponentRef = Annotated[
    str | Component,
    PlainValidator(_name_or_inline, json_schema_input_type=ComponentName | Component),
    PlainSerializer(name_or_settings),
    REMEMBERED,
]
"""A component's name, or a component written in place."""
