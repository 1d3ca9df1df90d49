"""For results: their parts and kinds of figure, and the measures of a design with their bounds."""

from typing import TYPE_CHECKING, Any

from relplan.measures.coherence import require_coherent
from relplan.measures.csv_files import csv_text
from relplan.measures.design_figures import BlockChoice, Figures
from relplan.measures.joint import ShelfLoad, TeamLoad, logistics_loads, warn_of_busy_teams
from relplan.measures.life_cycle import (
    CostBreakdown,
    calendar_flow,
    crew_flow,
    life_cycle_cost,
    present_hours,
    running_cost,
    team_flow,
)
from relplan.measures.prices import Outlay, outlay_of, unpriced_in_change, unpriced_in_choice
from relplan.measures.purchasing import Purchase, purchases, purchases_csv
from relplan.measures.result_model import (
    ConfidenceBounds,
    Cost,
    CostPerHour,
    FigureBounds,
    ForReport,
    Fraction,
    Hours,
    HoursPerYear,
    Interval,
    PerHour,
    Record,
    bounds_by_key,
    if_any,
    if_known,
    rounded,
    with_bases,
)
from relplan.measures.studied_block import described, studied_block
from relplan.measures.system import (
    Measures,
    SystemMeasures,
    caution_unstated,
    caution_without_repair,
    chance_figures,
    figure_of,
    measure_system,
    member_names,
    naming_blocks,
    reliability_figures,
    states_repair,
    steady_figures,
    system_model,
)

if TYPE_CHECKING:
    from relplan.measures.uncertain.sample import Sample
else:

    def __getattr__(name: str) -> Any:
        """Only a stage that draws samples waits for the engine that does."""
        if name != "Sample":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from relplan.measures.uncertain.sample import Sample

        return Sample


__all__ = [
    "BlockChoice",
    "ConfidenceBounds",
    "Cost",
    "CostBreakdown",
    "CostPerHour",
    "FigureBounds",
    "Figures",
    "ForReport",
    "Fraction",
    "Hours",
    "HoursPerYear",
    "Interval",
    "Measures",
    "Outlay",
    "PerHour",
    "Purchase",
    "Record",
    "Sample",
    "ShelfLoad",
    "SystemMeasures",
    "TeamLoad",
    "bounds_by_key",
    "calendar_flow",
    "caution_unstated",
    "caution_without_repair",
    "chance_figures",
    "crew_flow",
    "csv_text",
    "described",
    "figure_of",
    "if_any",
    "if_known",
    "life_cycle_cost",
    "logistics_loads",
    "measure_system",
    "member_names",
    "naming_blocks",
    "outlay_of",
    "present_hours",
    "purchases",
    "purchases_csv",
    "reliability_figures",
    "require_coherent",
    "rounded",
    "running_cost",
    "states_repair",
    "steady_figures",
    "studied_block",
    "system_model",
    "team_flow",
    "unpriced_in_change",
    "unpriced_in_choice",
    "warn_of_busy_teams",
    "with_bases",
]
