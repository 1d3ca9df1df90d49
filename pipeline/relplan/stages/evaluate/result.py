"""What an evaluation found."""

from typing import Literal

from relplan.engine.probability import Floats
from relplan.toolkit.measures import (
    FigureBounds,
    ForReport,
    Fraction,
    Measures,
    Record,
    SystemMeasures,
    if_any,
    if_known,
)


class ModeShare(Record):
    """One failure mode of a block's units."""

    share: Fraction
    """Of the time that the units are failed."""
    bounds: dict[str, FigureBounds] = if_any()
    """Of the share, unless it is exact."""


class SimplifiedFormula(Record):
    """The hand method of IEC 61508-6 for a proof-tested block. Nothing else rests on it."""

    architecture: str
    """1oo1, 1oo2 or 2oo3."""
    unavailability: float
    """What it gives for the average."""


class BlockMeasures(Measures):
    """The own measures of a block, or of a group with a time reserve, and its importance to the system."""

    birnbaum: Fraction | None = None
    """The chance that the system depends on this block. Under not or xor it may be negative."""
    criticality: Fraction | None = None
    """The share of the system's failure probability that would go if this block never failed.

    With a team or a store: the share in which it is down, and putting it right alone would end the outage.
    """
    risk_achievement_worth: float | None = None
    """The system's failure probability with this block failed, over that as it is."""
    risk_reduction_worth: float | None = None
    """The system's failure probability as it is, over that with this block perfect."""
    downtime_shares: dict[str, Fraction] = if_any()
    """For a group: each part's share of its downtime. Parts that are down together share it evenly."""
    modes: dict[str, ModeShare] = if_any()
    """Each failure mode, by name."""
    simplified_formula: SimplifiedFormula | None = if_known()
    """With proof tests, where the formula knows the block."""
    states: dict[str, Fraction] = if_any()
    """For a state model: each state's long-run probability, in one copy and before any time reserve."""


class CutSet(Record):
    """Blocks whose joint failure fails the system, none of them needlessly."""

    blocks: list[str]
    """Their names, sorted."""
    probability: Fraction | None
    """The chance that all are failed."""
    bounds: dict[str, FigureBounds] = if_any()
    """Of the probability, unless it is exact."""


class Evaluation(SystemMeasures):
    """The measures of the system and of each block."""

    importance_by: Literal["availability", "reliability"] | None
    """The measure on which importances and cut sets rest."""
    blocks: dict[str, BlockMeasures]
    """Each block, and each group with a time reserve, by name."""
    cut_sets: list[CutSet] | None
    """The likeliest minimal cut sets, ties by name. A fault tree with not or xor has null."""
    cut_set_count: int | None = None
    """How many minimal cut sets there are in all."""
    cut_sets_complete: bool
    """True if there are no others."""
    single_points_of_failure: list[str]
    """Every block that is a cut set by itself, with or without spares of its own."""
    single_points_in_groups: ForReport[tuple[str, ...]] = ()
    sawtooth: ForReport[tuple[Floats, Floats] | None] = None
