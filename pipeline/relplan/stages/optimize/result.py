"""What the optimiser found."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from relplan import Design
from relplan.engine.allocation.marginal import Fate
from relplan.engine.allocation.problem import Status
from relplan.engine.probability import Probability
from relplan.stages.optimize.options import Measure
from relplan.toolkit.inputs import Block
from relplan.toolkit.measures import (
    BlockChoice,
    Cost,
    CostBreakdown,
    Figures,
    ForReport,
    Fraction,
    Record,
    SystemMeasures,
    if_known,
)


class FrontierPoint(Figures):
    """A design that no other beats in both the amount and the measure."""

    proved: bool
    """False if the work limit ended the search for a better design at this amount."""


class Step(Figures):
    """The design after one step of the hand method."""

    block: str | None = None
    """The block that changed; null at the start."""
    component: str | None = if_known()
    """Its component after the step."""
    spares: int | None = if_known()
    """Its spares after the step."""
    merit: float | None = if_known()
    """The gain for each unit of cost that chose this step: F, or the slope."""


@dataclass(frozen=True)
class Candidate:
    """One candidate as the hand method saw it. `step` is the one that chose it, and 0 the start."""

    block: str
    settings: Block
    cost: float
    chance: Probability
    merit: float | None
    fate: Fate
    step: int | None


class HandMethod(Figures):
    """The gradient or slope method as published, and the design at which it stops."""

    method: Literal["gradient", "slope"]
    """gradient where only spares vary, else slope."""
    steps: list[Step]
    """Step 0 is the start."""
    meets_limits: bool
    """Whether its design keeps to the target and the budget."""
    extra_cost: Cost
    """Its cost less that of the chosen design."""
    further_steps: ForReport[list[Step]]
    candidates: ForReport[list[Candidate]]
    blocks: ForReport[dict[str, Block]]


class LimitUse(Record):
    """A target or budget, and how the chosen design stands to it."""

    key: str
    """A measure, cost, spare_cost, or resources.<name>."""
    limit: float
    """The budget; for a measure, the largest failure probability allowed."""
    value: float
    """The design's figure, likewise; of one with bounds, the less favourable end."""
    binding: bool | None
    """Whether the goal would be better without this limit; null if the work limit ended that search."""


class NextNine(Record):
    """The least that it takes to reach the next whole nine, with the cost budget lifted."""

    failure_probability: Fraction
    """The complement of the measure at that nine, such as 1e-6."""
    status: Status
    """As for the main search."""
    price: float | None
    """The rise in the frontier's amount, or in total_cost if that is the goal."""
    figures: Figures | None
    """Those of the design that reaches it."""


class Nearest(Record):
    """How close one can get to one limit of a problem that has no solution."""

    key: str
    """A measure, cost, spare_cost, or resources.<name>."""
    limit: float
    """The budget; for a measure, the largest failure probability allowed."""
    value: float
    """The best that it can be, likewise; of a figure with bounds, the less favourable end."""
    others_hold: bool
    """Whether that design keeps to all the other limits."""
    proved: bool
    """False if the work limit ended the search."""
    figures: Figures
    """Those of that design."""
    weakest_block: str | None = None
    """For a measure: the block of that design with the largest criticality."""
    weakest_share: Fraction | None = None
    """That criticality."""
    design: ForReport[Design]


class Variation(Figures):
    """The chosen design with one block, team or shelf changed."""

    changed: list[str]
    """The blocks, which are several if they are tied; or the team; or the store and the part."""
    meets_limits: bool | None
    """Null where its bounds lie on both sides of a limit."""
    design: ForReport[Design]


class ConfidenceStep(Figures):
    """The best design at one confidence."""

    confidence: Fraction
    """The share of the search's draws in which it had to hold."""
    proved: bool
    """False if a better design is not ruled out."""


class Optimum(SystemMeasures):
    """The chosen design, its measures, and what stands around it."""

    status: Status
    """optimal and infeasible are proved. Otherwise feasible, or undecided if none surely meets the limits."""
    gap: Fraction | None = None
    """At most this share of the goal, a cost or a failure probability, could still be saved."""
    bound: float | None = None
    """No design within the limits has a smaller goal."""
    goal: str
    """A measure, cost, total_cost, or resources.<name>."""
    measure: Measure | None
    """The measure of the frontier and the hand method."""
    candidates: int
    """How many candidates were worked out, over all blocks, teams and stores."""
    evaluated: int | None = if_known()
    """Where blocks depend on each other: how many designs were evaluated as a whole."""
    design: dict[str, BlockChoice] | None = None
    """Each block's settings."""
    spare_cost: Cost | None = None
    """The price of the units beyond those needed."""
    today: Figures | None = None
    """The design that the analysis was given, if its data allow."""
    todays_costs: ForReport[CostBreakdown | None] = None
    limits: list[LimitUse] = Field(default_factory=list)
    """Each target and budget."""
    variations: list[Variation] | None = if_known()
    """Where designs are evaluated as a whole: other counts of crews, and the closest other changes."""
    frontier: list[FrontierPoint] = Field(default_factory=list)
    """By rising amount. The limits on that amount and on the measure are lifted; the others hold."""
    frontier_amount: str | None = None
    """What the frontier trades against the measure: cost, or resources.<name>."""
    frontier_complete: bool = False
    """Whether it has every undominated design up to its last, and not a selection."""
    next_nine: NextNine | None = None
    """What one more nine takes."""
    marginal: HandMethod | None = None
    """For a series with a cost budget, a target or both."""
    closest: list[Nearest] = Field(default_factory=list)
    """With no design, the best that each limited figure can be."""
    confidence: Fraction | None = if_known()
    """The chance with which the targets must hold."""
    samples: int | None = if_known()
    """With confidence: the draws over which the search ran, and for which its status holds."""
    fresh_samples: int | None = if_known()
    """The further draws on which the choice was checked."""
    chance_met: Fraction | None = if_known()
    """The chance that the chosen design meets its targets, from those fresh draws."""
    nominal: Figures | None = if_known()
    """With confidence: the design that the inputs' values alone would choose."""
    nominal_blocks: ForReport[dict[str, Block] | None] = None
    price_of_confidence: list[ConfidenceStep] | None = if_known()
    """From 50% to 99%, as far as some design reaches."""
