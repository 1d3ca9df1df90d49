"""Blocks and groups of them as the engine sees them: plain numbers, with every default resolved."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

from relplan.engine.basis import LimitError
from relplan.engine.distributions import Distribution
from relplan.engine.probability import Probability

if TYPE_CHECKING:
    from relplan.engine.structure import Logic


@dataclass(frozen=True)
class Mode:
    """One way in which a unit fails. The modes of a good unit compete."""

    name: str
    life: Distribution
    repair: Distribution | None
    transient: bool = False
    """It clears by itself, with no crew and no part."""
    hidden: bool = False
    """It stays until the unit's next proof test."""


@dataclass(frozen=True)
class Shelf:
    """One part in one store. Each demand orders one part at once."""

    store: str
    part: str
    stock: int
    lead_time: Distribution
    supplier: "Shelf | None" = None

    @property
    def line(self) -> list["Shelf"]:
        """This shelf, and its suppliers in turn."""
        return [self, *self.supplier.line] if self.supplier else [self]


@dataclass(frozen=True)
class Team:
    name: str
    crews: int
    response_time: Distribution


@dataclass(frozen=True)
class ProofTest:
    interval: float
    offset: float = 0.0
    staggered: bool = False

    def of_unit(self, unit: int, units: int) -> "ProofTest":
        return ProofTest(self.interval, self.offset + self.staggered * unit * self.interval / units)

    def of_any_unit(self, units: int) -> "ProofTest":
        return ProofTest(self.interval / (units if self.staggered else 1), self.offset)


@dataclass(frozen=True)
class Maintenance:
    interval: float
    duration: float
    window: str | None = None


@dataclass(frozen=True)
class Overhaul:
    age: float
    duration: float


@dataclass(frozen=True)
class Unit:
    """What is known of one kind of unit; any of it may be absent."""

    life: Distribution | None = None
    repair: Distribution | None = None
    reliability: Probability | None = None
    """Fixed for the whole mission. Given a mission time, `life` is the exponential law that matches it."""
    availability: Probability | None = None
    """Fixed in the steady state; such a unit has no life or repair."""
    modes: tuple[Mode, ...] = ()
    """Where it has any, `life` and `repair` are only their means together."""
    shelf: Shelf | None = None

    @property
    def all_modes(self) -> tuple[Mode, ...]:
        return self.modes or ((Mode("", self.life, self.repair),) if self.life else ())

    def with_modes(self, modes: Sequence[Mode]) -> "Unit":
        """Modes that never strike are left out."""
        kept = tuple(mode for mode in modes if mode.life.mean < math.inf)
        if not kept:
            return Unit(
                Distribution("exponential", math.inf), self.repair or Distribution("exponential", 1.0)
            )
        if len(kept) == 1 and not (kept[0].transient or kept[0].hidden or kept[0].name):
            return Unit(kept[0].life, kept[0].repair, shelf=self.shelf)
        rate, repairs = (
            sum(it.life.rate for it in kept),
            [it.life.rate * it.repair.mean for it in kept if it.repair],
        )
        repair = Distribution("exponential", sum(repairs) / rate) if len(repairs) == len(kept) else None
        return Unit(Distribution("exponential", 1 / rate), repair, modes=kept, shelf=self.shelf)


@dataclass(frozen=True)
class StateModel:
    """A chain that starts in state 0. The transitions are three parallel tuples, with rates an hour."""

    up: tuple[bool, ...]
    sources: tuple[int, ...]
    targets: tuple[int, ...]
    rates: tuple[float, ...]
    names: tuple[str, ...] = ()
    """For messages."""

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.up, self.targets, self.rates))


@dataclass(frozen=True)
class BlockSpec:
    units: tuple[tuple[Unit, int], ...]
    """Each kind of unit with its count, spares included. The first `needed` units start at work."""
    needed: int = 1
    load_factor: float = 1.0
    """1 is hot, 0 is cold."""
    crews: int | None = None
    """None is unlimited."""
    switchover: float = 0.0
    replacement_time: float | None = None
    coverage: float = 1.0
    time_reserve: float = 0.0
    common_cause: float = 0.0
    stops_when_down: bool = False
    copies: int = 1
    revertive: bool = False
    """Whether the first `needed` units go back to work as soon as they are repaired."""
    team: Team | None = None
    proof_test: ProofTest | None = None
    maintenance: Maintenance | None = None
    overhaul: Overhaul | None = None
    states: StateModel | None = None
    """In place of the block rules. It then has one unit without data, and only a reserve and copies."""
    size: int = field(init=False, compare=False, repr=False)
    spares: int = field(init=False, compare=False, repr=False)
    lives: list[Distribution] = field(init=False, compare=False, repr=False)
    """Of each kind of unit that states one, as are the repair times."""
    repairs: list[Distribution] = field(init=False, compare=False, repr=False)
    shares_logistics: bool = field(init=False, compare=False, repr=False)
    shared_setting: str | None = field(init=False, compare=False, repr=False)
    """The one, if any, through which it depends on other blocks: by their work, or by the calendar."""
    joint_setting: str | None = field(init=False, compare=False, repr=False)
    """The one, if any, that `engine/block/` does not know, and `engine/joint/` does."""

    def __post_init__(self) -> None:
        # Every measure asks for these, many times over.
        size, lives, repairs, store, modes = 0, [], [], None, None
        for unit, count in self.units:
            size += count
            if unit.life:
                lives.append(unit.life)
            if unit.repair:
                repairs.append(unit.repair)
            store, modes = "store" if unit.shelf else store, "modes" if unit.modes else modes
        calendar = "proof_test" if self.proof_test else "maintenance" if self.maintenance else None
        shared = "team" if self.team else calendar or store
        vars(self).update(
            size=size,
            spares=size - self.needed,
            lives=lives,
            repairs=repairs,
            shares_logistics=bool(self.team or store),
            shared_setting=shared,
            joint_setting=shared or ("overhaul" if self.overhaul else modes),
        )

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Blocks that are alike are looked up for every measure."""
        return hash(
            (
                self.units,
                self.needed,
                self.load_factor,
                self.crews,
                self.coverage,
                self.time_reserve,
                self.switchover,
                self.common_cause,
                self.replacement_time,
                self.copies,
                self.states,
            )
        )


def check_plain(spec: BlockSpec) -> None:
    """Guards the methods that would pass over such a setting in silence."""
    if setting := "states" if spec.states else spec.joint_setting:
        raise LimitError(f"This method cannot honour a block's {setting}. Use evaluate or simulate.")


@dataclass(frozen=True)
class GroupSpec:
    """Parts that fail independently of each other, and how they combine."""

    parts: tuple["Element", ...]
    logic: "Logic"
    time_reserve: float = 0.0
    """The group's outage counts only from this age on, whichever parts cause it."""


Element: TypeAlias = BlockSpec | GroupSpec


def blocks_of(element: Element) -> list[BlockSpec]:
    if isinstance(element, BlockSpec):
        return [element]
    return [block for part in element.parts for block in blocks_of(part)]
