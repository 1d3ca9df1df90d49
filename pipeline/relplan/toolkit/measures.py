"""For results: their parts and kinds of figure, and the measures of a design with their bounds."""

from importlib import import_module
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
from relplan.measures.serving.served import served, served_figures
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
    from relplan.measures.serving.demand import demand_measures
    from relplan.measures.serving.elements import Elements, capacities_of
    from relplan.measures.serving.out_of_reach import demand_caution
    from relplan.measures.serving.services import measure_services, service_measures, service_structures
    from relplan.measures.uncertain.sample import Sample
else:
    _WHEN_USED = {
        "Elements": "serving.elements",
        "Sample": "uncertain.sample",
        "capacities_of": "serving.elements",
        "demand_caution": "serving.out_of_reach",
        "demand_measures": "serving.demand",
        **dict.fromkeys(("measure_services", "service_measures", "service_structures"), "serving.services"),
    }

    def __getattr__(name: str) -> Any:
        """Only a stage that uses one of these waits for its engine."""
        if name not in _WHEN_USED:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"relplan.measures.{_WHEN_USED[name]}"), name)


__all__ = [
    "BlockChoice",
    "ConfidenceBounds",
    "Cost",
    "CostBreakdown",
    "CostPerHour",
    "Elements",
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
    "capacities_of",
    "caution_unstated",
    "caution_without_repair",
    "chance_figures",
    "crew_flow",
    "csv_text",
    "demand_caution",
    "demand_measures",
    "described",
    "figure_of",
    "if_any",
    "if_known",
    "life_cycle_cost",
    "logistics_loads",
    "measure_services",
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
    "served",
    "served_figures",
    "service_measures",
    "service_structures",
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
