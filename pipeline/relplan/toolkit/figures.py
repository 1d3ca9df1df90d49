"""For a finding and a section: sentences, number formats, tables, charts and drawings."""

from relplan.figures import charts, elements, formats, palette
from relplan.figures.alike import counted, grouped
from relplan.figures.bounded import chance_text, digits_between, digits_of, is_loose, marked, roughly, span
from relplan.figures.drawings import drawing
from relplan.figures.drawings.drawing import KeyEntry, Point
from relplan.figures.drawings.service_map import service_map
from relplan.figures.drawings.system_drawings import diagram, maps
from relplan.figures.elements import (
    Cell,
    Figure,
    Formula,
    KeyFigure,
    Section,
    Summary,
    Table,
    rows_to_show,
    table,
)
from relplan.figures.instances import BlockNames
from relplan.figures.logistics import busy_team_cautions, load_tables, logistics_tables, main_wait
from relplan.figures.measure_tables import (
    as_served_only,
    cost_part_text,
    cost_table,
    headline_cautions,
    key_figures,
    loss_text,
    measure_remarks,
    measure_text,
    measures_table,
    repair_is_the_question,
    served_keys,
    served_text,
    with_repair_only,
)
from relplan.figures.ranking import ranking_chart, remaining_risk, unprotected
from relplan.figures.remarks import translated
from relplan.figures.resources import resource_text, unit_of
from relplan.figures.scope import overhaul_cautions, scope_cautions
from relplan.figures.sentences import listed, say
from relplan.figures.state_models import like_models, state_model_diagram, states_table
from relplan.figures.system_methods import (
    independence_assumption,
    repair_assumptions,
    system_assumptions,
    system_formulas,
)
from relplan.figures.text_metrics import shortened, text_width
from relplan.figures.typed import date, rate_as_typed, typed
from relplan.figures.vocabulary import (
    block_text,
    failure_text,
    label,
    risk_name,
    settings_text,
    units_text,
)
from relplan.readers.accounts import Units

__all__ = [
    "BlockNames",
    "Cell",
    "Figure",
    "Formula",
    "KeyEntry",
    "KeyFigure",
    "Point",
    "Section",
    "Summary",
    "Table",
    "Units",
    "as_served_only",
    "block_text",
    "busy_team_cautions",
    "chance_text",
    "charts",
    "cost_part_text",
    "cost_table",
    "counted",
    "date",
    "diagram",
    "digits_between",
    "digits_of",
    "drawing",
    "elements",
    "failure_text",
    "formats",
    "grouped",
    "headline_cautions",
    "independence_assumption",
    "is_loose",
    "key_figures",
    "label",
    "like_models",
    "listed",
    "load_tables",
    "logistics_tables",
    "loss_text",
    "main_wait",
    "maps",
    "marked",
    "measure_remarks",
    "measure_text",
    "measures_table",
    "overhaul_cautions",
    "palette",
    "ranking_chart",
    "rate_as_typed",
    "remaining_risk",
    "repair_assumptions",
    "repair_is_the_question",
    "resource_text",
    "risk_name",
    "roughly",
    "rows_to_show",
    "say",
    "scope_cautions",
    "served_keys",
    "served_text",
    "service_map",
    "settings_text",
    "shortened",
    "span",
    "state_model_diagram",
    "states_table",
    "system_assumptions",
    "system_formulas",
    "table",
    "text_width",
    "translated",
    "typed",
    "unit_of",
    "units_text",
    "unprotected",
    "with_repair_only",
]
