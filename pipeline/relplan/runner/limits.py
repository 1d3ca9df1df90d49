"""Targets and budgets, as a search takes them."""

from collections.abc import Iterator
from typing import Annotated, Any, Generic, TypeVar

from pydantic import BeforeValidator, ConfigDict, Field

from relplan.engine.measure_keys import AVAILABILITY, FAILURES, YEARLY, failure_key, measure_of
from relplan.engine.probability import Probability
from relplan.measures.caller import Caller
from relplan.measures.serving.served import not_served
from relplan.measures.system import caution_unstated, caution_without_repair
from relplan.readers.hints import did_you_mean, quoted
from relplan.readers.located import format_key
from relplan.runner.bounds import YearlyTime
from relplan.scenario.base import Fault, Options
from relplan.scenario.fields import Amount, Chance, Money
from relplan.scenario.networks.network import joins_all
from relplan.scenario.serving.stated import StatedServices

T = TypeVar("T")


class Target(Options):
    """A probability to reach."""

    min: Chance
    """The least that passes."""


class Budget(Options, Generic[T]):
    """An amount to keep within."""

    max: T
    """The most that passes."""


def _no_minimum(value: Any) -> Any:
    if isinstance(value, dict) and "min" in map(format_key, value):
        raise ValueError(
            "Only the reliabilities and the availabilities take min. "
            "Any other name here is a resource, and takes max."
        )
    return value


class Limits(Options):
    """Targets and budgets that must all hold. Any other key is a resource, as in power: {max: 900}."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Annotated[Budget[Amount], BeforeValidator(_no_minimum)]] = Field(init=False)

    availability: Target | None = None
    """The long-run share of time in service."""
    unavailability: Budget[Chance] | None = None
    """The same from the failure side, as a protection function's target is stated."""
    downtime_per_year: Budget[YearlyTime] | None = None
    """Time out of service in a mean year."""
    reliability_with_repair: Target | None = None
    """The chance of no outage during the mission, while failed units are repaired."""
    reliability: Target | None = None
    """The chance of lasting the mission without repair."""
    production_availability: Target | None = None
    """With a demand under serves: the share of it that is met."""
    lost_production_per_year: Budget[YearlyTime] | None = None
    """The same from the failure side, in hours of the mean demand."""
    demand_availability: Target | None = None
    """The share of time in which all of that demand is met."""
    shortfall_probability: Budget[Chance] | None = None
    """The same from the failure side."""
    shortfall_time_per_year: Budget[YearlyTime] | None = None
    """That share of a mean year."""
    mean_availability: Target | None = None
    """With services under serves: their weighted mean."""
    mean_downtime_per_year: Budget[YearlyTime] | None = None
    """The same as a downtime."""
    min_availability: Target | None = None
    """That of every one of those services."""
    max_downtime_per_year: Budget[YearlyTime] | None = None
    """The same as a downtime."""
    cost: Budget[Money] | None = None
    """The purchase price of the whole design."""
    spare_cost: Budget[Money] | None = None
    """The price of the units beyond those needed."""

    def faults(self) -> Iterator[Fault]:
        for key in FAILURES:
            if key in Limits.model_fields and getattr(self, key) and getattr(self, FAILURES[key]):
                yield key, f"Give only one of {FAILURES[key]} and {key}."

    def stated(self) -> Iterator[tuple[str, str, Any]]:
        """Each as written, its key and its bound. A failure probability stands as its measure."""
        for key, bound in self:
            if bound is not None and key in FAILURES and key in Limits.model_fields:
                least = Probability(bound.max.complement, bound.max.value)
                yield key, FAILURES[key], Target.model_construct(min=least)
            elif bound is not None:
                yield key, key, bound


def require_served(key: str, context: Caller, *keys: str | int) -> None:
    """Refuses a goal or a limit on a demand or on services that the design does not have."""
    if reason := not_served(key, context.design):
        raise context.refuse(f"{key} cannot be computed. {reason}", *keys)


def caution_any_node(key: str, context: Caller, *keys: str | int) -> None:
    """For a goal or a limit on the whole system, where the user may have meant one on its services."""
    design = context.design
    if (
        measure_of(key) == AVAILABILITY
        and isinstance(design.serves, StatedServices)
        and joins_all(design.structure)
    ):
        context.warn(
            f"{key} counts the system as down whenever any one node is cut off. For the services, use "
            "max_downtime_per_year or min_availability.",
            *keys,
        )


def failure_limits(limits: Limits, context: Caller, option: str) -> dict[str, float]:
    """The most that each figure may be, by its result key. A probability is taken on its failure side."""
    design, found = context.design, {}
    for written, key, bound in limits.stated():
        require_served(written, context, option, written)
        caution_any_node(written, context, option, written)
        if isinstance(bound, Target):
            if key == "reliability":
                caution_without_repair(context, option, key)
            found[failure_key(key)] = bound.min.complement
        elif key in Limits.model_fields:
            if key not in YEARLY:
                caution_unstated(context, design, "cost", option, key)
            found[key] = float(bound.max)
        else:
            if (name := design.resource_named(key)) is None:
                hint = did_you_mean(key, [*Limits.model_fields, *design.resource_names.values()])
                raise context.refuse(f"There is no measure or resource {quoted(key)}.{hint}", option, key)
            caution_unstated(context, design, name, option, key)
            found[f"resources.{name}"] = float(bound.max)
    return found
