"""The compare stage: alternatives side by side, with what each costs and saves."""

from relplan import Stage
from relplan.engine.measure_keys import YEARLY
from relplan.stages.compare.options import CompareOptions
from relplan.stages.compare.result import Comparison
from relplan.stages.compare.run import check, compare

_IN_A_DIFF = (*YEARLY, "cost", "total_cost", "payback")

STAGE = Stage(
    "compare",
    CompareOptions,
    Comparison,
    compare,
    summary="Which of these alternatives is best, what does each cost, and when does it pay back?",
    check=check,
    finding=f"{__name__}.figures:finding",
    section=f"{__name__}.figures:section",
    answers=("best", *(f"{design}.{key}" for design in ("base", "alternatives.*") for key in _IN_A_DIFF)),
    designs=lambda options: options.alternatives,
    varies_spares=True,
)
