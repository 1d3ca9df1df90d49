"""A design in brief, as results record it: its figures, and the settings of its blocks."""

from typing import Annotated

from relplan.measures.result_model import (
    Cost,
    FigureBounds,
    ForReport,
    Fraction,
    Hours,
    Kind,
    Record,
    if_any,
    if_known,
)
from relplan.measures.serving.keys import ServedChances


class Figures(ServedChances):
    """A design's figures. Those that the problem does not name are left out."""

    cost: Cost
    """The purchase price."""
    spare_cost: Cost | None = if_known()
    """The price of the units beyond those needed."""
    total_cost: Cost | None = if_known()
    """The life-cycle cost."""
    resources: dict[str, float] | None = if_known()
    """The sum of each resource."""
    reliability: Annotated[float | None, Kind("probability", "unreliability")] = if_known()
    """The chance of lasting the mission without repair."""
    unreliability: Fraction | None = if_known()
    """Its complement."""
    availability: Annotated[float | None, Kind("probability", "unavailability")] = if_known()
    """The long-run share of time in service."""
    unavailability: Fraction | None = if_known()
    """Its complement."""
    reliability_with_repair: Annotated[float | None, Kind("probability", "unreliability_with_repair")] = (
        if_known()
    )
    """The chance of no outage during the mission, with repair."""
    unreliability_with_repair: Fraction | None = if_known()
    """Its complement."""
    chance_met: Fraction | None = if_known()
    """In a search with confidence: the chance that its targets hold."""
    bounds: dict[str, FigureBounds] = if_any()
    """Of each of these that is not exact."""


class BlockChoice(Record):
    """A block's settings in the chosen design."""

    component: str | None
    """Its name; null for mixed units, and for a component written in place."""
    units: dict[str, int] | None
    """The count of each named component, in one copy."""
    needed: int
    """Units that must work."""
    spares: int
    """Units beyond them."""
    standby: str
    """hot, warm or cold."""
    load_factor: float
    """How fast a waiting unit fails or ages."""
    revertive: bool = False
    """Whether the preferred units go back to work when they are repaired."""
    crews: int | None
    """Repair crews; null is unlimited."""
    team: str | None = if_known()
    """The team that repairs its units."""
    store: str | None = if_known()
    """The store that has their parts."""
    proof_test_interval: Hours | None = if_known()
    """From one proof test of a unit to the next."""
    maintenance_interval: Hours | None = if_known()
    """From one maintenance of a unit to the next."""
    overhaul_age: Hours | None = if_known()
    """The hours at work after which a unit is overhauled."""
    switchover: Hours
    """The break at an automatic takeover."""
    replacement_time: Hours | None
    """The mean time to put a spare in."""
    coverage: Fraction
    """The chance that a takeover is automatic."""
    time_reserve: Hours
    """The age from which an outage counts."""
    common_cause: Fraction
    """The beta factor."""
    stops_when_down: bool
    """Whether nothing fails while the block is down."""
    copies: int
    """Independent copies in series."""
    extra_cost: Cost
    """The one-off cost of one copy."""
    variant: int | None
    """Which of the variants was chosen, counted from 0."""
    cost: Cost
    """The block's purchase price."""
    changed: bool
    """Whether it differs from the design that the analysis was given."""
    state_count: int | None = if_known()
    """For a state model."""
    variant_keys: ForReport[frozenset[str]] = frozenset()
