"""What a scenario asks of the optimiser."""

from collections.abc import Iterator
from typing import Annotated, Literal, get_args

from pydantic import Field

from relplan import Chance
from relplan.engine.measure_keys import MEASURES, measure_of
from relplan.toolkit.inputs import (
    BlockOptions,
    Fault,
    Limits,
    Name,
    Number,
    Sampling,
    keyword,
)

MAX_CONFIDENCE = 0.999
SystemMeasure = Literal["reliability", "reliability_with_repair", "availability"]
Measure = Literal[
    SystemMeasure, "production_availability", "demand_availability", "mean_availability", "min_availability"
]


class OptimizeOptions(Sampling):
    """The best choice of components, spares, standby, crews and variants, with a proof."""

    exclusive = (("minimize", "maximize"),)

    minimize: Name | None = None
    """What to make least: cost, total_cost or the name of a resource."""
    maximize: Annotated[Measure, keyword(*get_args(Measure))] | None = None
    """What to make greatest. The last four need serves."""
    subject_to: Limits = Field(default_factory=Limits)
    """Targets and budgets."""
    options: BlockOptions = Field(default_factory=BlockOptions)
    """What may change in every block. The keys of a block's own options win."""
    confidence: Chance | None = None
    """The targets must hold with this chance, over the ranges of the inputs. Costs are as stated."""
    effort: Annotated[Number, Field(ge=0.001, le=1000)] = 1.0
    """Multiplies the work after which a search ends with its best design and a gap."""

    def faults(self) -> Iterator[Fault]:
        if self.minimize is None and self.maximize is None:
            yield "", 'Give a goal, as in "minimize: cost" or "maximize: availability".'
        if self.confidence is None:
            for key in sorted(Sampling.model_fields.keys() & self.model_fields_set):
                yield key, f'{key} goes with confidence, as in "confidence: 90%".'
        elif not 0 < self.confidence.value <= MAX_CONFIDENCE:
            yield (
                "confidence",
                f"confidence lies above 0, and at most at {MAX_CONFIDENCE:.1%}: a sample can show no more.",
            )
        elif not any(measure_of(key) in MEASURES for _, key, _ in self.subject_to.stated()):
            yield (
                "confidence",
                "confidence needs a target under subject_to, such as {availability: {min: 99.99%}}.",
            )
