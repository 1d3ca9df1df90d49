"""The downtime that the requirements allow, and the services that have more."""

from collections.abc import Iterator
from dataclasses import dataclass

from relplan import Outcome
from relplan.engine.probability import at_most
from relplan.stages.services.levels import downtime_ends
from relplan.stages.services.result import ServiceLevels
from relplan.toolkit.inputs import HOURS_PER_YEAR, ServiceSettings

_OF_ALL = ("min_availability", "max_unavailability", "max_downtime_per_year")
_OF_MEAN = ("mean_availability", "mean_unavailability", "mean_downtime_per_year")
_OF_ONE = ("availability", "unavailability", "downtime_per_year")


@dataclass(frozen=True)
class DowntimeLimits:
    """In hours a year."""

    of_all: float | None
    """One on the worst service binds every service."""
    of_mean: float | None
    own: dict[str, float]
    """Those on single services, where they are stricter."""
    missed: list[str]
    undecided: list[str]
    """The services whose bounds lie on both sides of their limit."""
    set_by: str = ""
    """The analysis that aims at `of_all`, where this one requires nothing of its services."""

    def of(self, service: str) -> float | None:
        return self.own.get(service, self.of_all)


def downtime_limits(outcome: Outcome, result: ServiceLevels) -> DowntimeLimits:
    of_all = _strictest(outcome, "", _OF_ALL)
    stated = ((name, _strictest(outcome, f"services.{name}.", _OF_ONE)) for name in result.services)
    own = {name: it for name, it in stated if it is not None and (of_all is None or it < of_all)}
    missed, undecided, set_by = list[str](), list[str](), ""
    if of_all is None and not own and len(result.services) > 1:
        of_all, set_by = min(_aims(outcome), default=(None, ""))
    for name, service in result.services.items():
        limit, ends = own.get(name, of_all), downtime_ends(service)
        if limit is not None and not at_most(ends.high, limit):
            (undecided if at_most(ends.low, limit) else missed).append(name)
    return DowntimeLimits(of_all, _strictest(outcome, "", _OF_MEAN), own, missed, undecided, set_by)


def _aims(outcome: Outcome) -> Iterator[tuple[float, str]]:
    """The limits that searches set on the worst of these services, each with its analysis."""
    assert isinstance(outcome.options, ServiceSettings)
    for name, aim in () if outcome.options.names_services else outcome.aims.items():
        if aim.min_availability:
            yield aim.min_availability.min.complement * HOURS_PER_YEAR, name
        if aim.max_downtime_per_year:
            yield float(aim.max_downtime_per_year.max), name


def _strictest(outcome: Outcome, prefix: str, keys: tuple[str, str, str]) -> float | None:
    up, down, hours = (outcome.limits.get(prefix + key) for key in keys)
    allowed: list[float] = []
    if up and up.min is not None:
        allowed.append(up.min.complement * HOURS_PER_YEAR)
    if down and down.max is not None:
        allowed.append(down.max.value * HOURS_PER_YEAR)
    if hours and hours.max is not None:
        allowed.append(float(hours.max))
    return min(allowed, default=None)
