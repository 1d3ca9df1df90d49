"""A block's proof tests, planned maintenance and overhauls."""

from collections.abc import Iterator
from decimal import Decimal

from relplan.engine import spec
from relplan.scenario.base import Fault, Options
from relplan.scenario.fields import Flag, Name
from relplan.scenario.ranges import Money, PositiveTime, Time


class ProofTest(Options):
    """Finds the hidden failures of each unit. It takes no time."""

    interval: PositiveTime
    """From one test of a unit to the next."""
    offset: Time = 0.0
    """Tests fall at this time, plus multiples of the interval."""
    staggered: Flag = False
    """Whether unit i of N is tested i/N of an interval later."""
    cost: Money = Decimal(0)
    """Of testing one unit once."""

    def to_spec(self) -> spec.ProofTest:
        return spec.ProofTest(float(self.interval), float(self.offset) % self.interval, self.staggered)


class Maintenance(Options):
    """Takes each unit out in turn, whatever the state of the others."""

    interval: PositiveTime
    """Each unit is out once in this time."""
    duration: PositiveTime
    """For how long."""
    window: Name | None = None
    """Blocks that name one window are worked on together. No others ever are."""
    cost: Money = Decimal(0)
    """For one unit once."""

    def faults(self) -> Iterator[Fault]:
        if self.duration >= self.interval:
            yield "duration", "The work is as long as its interval, or longer."

    def to_spec(self) -> spec.Maintenance:
        return spec.Maintenance(float(self.interval), float(self.duration), self.window)


class Overhaul(Options):
    """Renews a unit that has worked for so long since it was last new."""

    age: PositiveTime
    """The hours at work after which it is due."""
    duration: Time = 0.0
    """For how long the unit is out; no time unless given. It needs no crew and no part."""
    cost: Money = Decimal(0)
    """For one unit once."""

    def to_spec(self) -> spec.Overhaul:
        return spec.Overhaul(float(self.age), float(self.duration))
