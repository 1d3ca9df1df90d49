"""The services stage in the report."""

from dataclasses import dataclass

from relplan import Design, Outcome
from relplan.engine.basis import METHODS_WITH_BOUNDS, is_cut_short
from relplan.stages.services.answer import cost_text, key_figures, limit_text, mean_text, worst_text
from relplan.stages.services.levels import downtime_text
from relplan.stages.services.limits import DowntimeLimits, downtime_limits
from relplan.stages.services.result import ServiceLevels
from relplan.stages.services.shares import ranked_kinds
from relplan.stages.services.spread_chart import spread_chart
from relplan.stages.services.tables import blocks_table, kinds_table, services_table
from relplan.toolkit.figures import (
    Figure,
    Formula,
    Section,
    Summary,
    Table,
    busy_team_cautions,
    elements,
    independence_assumption,
    listed,
    load_tables,
    loss_text,
    repair_assumptions,
    say,
    service_map,
)
from relplan.toolkit.inputs import networks_in

_LATEX = {
    "service": r"Q_s = q_i \, Q_{s,\,i\,\mathrm{failed}} + (1 - q_i) \, Q_{s,\,i\,\mathrm{working}}",
    "mean": r"\bar Q = \frac{\sum_s w_s \, Q_s}{\sum_s w_s}",
    "share": r"S_i = \frac{\sum_s w_s \, (Q_s - Q_{s,\,i\,\mathrm{working}})}{\sum_s w_s \, Q_s}",
}


@dataclass(frozen=True)
class _Content:
    against_aim: str
    map: Figure | None
    spread: Figure | None
    services: Table
    remarks: list[str]
    kinds: Table | None
    blocks: Table | None
    loads: list[Table]


def finding(outcome: Outcome) -> Summary:
    result = outcome.result
    assert isinstance(result, ServiceLevels)
    limits = downtime_limits(outcome, result)
    loss = "" if outcome.options.model_fields_set else loss_text(result, outcome.design, outcome.currency)
    required = "" if limits.set_by else limit_text(result, limits)
    levels = " ".join(filter(None, [worst_text(result), mean_text(result), loss, required]))
    notes = (result.notes.get(key) for key in ("max_downtime_per_year", "mean_downtime_per_year"))
    return Summary(
        list(filter(None, [levels, cost_text(result, outcome.design)])),
        key_figures(result, limits),
        cautions=[*dict.fromkeys(filter(None, notes)), *busy_team_cautions(result)],
    )


def section(outcome: Outcome) -> Section:
    result, design = outcome.result, outcome.design
    assert isinstance(result, ServiceLevels)
    limits = downtime_limits(outcome, result)
    aim = [limit_text(result, limits), say("services.limit_set_by", source=limits.set_by)]
    content = _Content(
        against_aim=" ".join(aim) if limits.set_by else "",
        map=_map(result, design, limits, f"services{outcome.position}"),
        spread=spread_chart(result, limits),
        services=services_table(result, limits, outcome.file_names["services.csv"]),
        remarks=_remarks(result),
        kinds=kinds_table(ranked_kinds(result, design)),
        blocks=blocks_table(result),
        loads=[] if outcome.is_covered("logistics", design) else load_tables(result),
    )
    applies = {"service": True, "mean": len(result.services) > 1, "share": content.blocks is not None}
    formulas = [
        Formula(say(f"services.formula.{key}.name"), _LATEX[key], say(f"services.formula.{key}.explanation"))
        for key, used in applies.items()
        if used
    ]
    return Section(content, _assumptions(result, design), formulas)


def _map(result: ServiceLevels, design: Design, limits: DowntimeLimits, id_prefix: str) -> Figure | None:
    if not result.nodes:
        return None
    network = networks_in(design.structure)[0]
    picture = service_map(
        network,
        {name: result.services[name].downtime_per_year for name in result.nodes},
        id_prefix,
        sources=result.sources,
        over_limit=limits.missed,
        shown=lambda name: downtime_text(result.services[name]),
    )
    scope = "services.map.route" if design.structure is network else "services.map.route_in_system"
    notes = [say(scope, sources=listed(result.sources, last="or"))]
    if others := len(result.services) - len(result.nodes):
        notes.append(say("services.map.not_drawn", count=others))
    return elements.drawing(say("services.map.caption"), picture, " ".join(notes))


def _remarks(result: ServiceLevels) -> list[str]:
    methods = {
        it.methods["unavailability"]
        for it in result.services.values()
        if it.bounds and not is_cut_short(it.notes.get("unavailability", ""))
    }
    return [say(f"measures.meaning_of_bounds.{it}") for it in METHODS_WITH_BOUNDS if it in methods]


def _assumptions(result: ServiceLevels, design: Design) -> list[str]:
    """In the words that other analyses use, so that the report lists each once."""
    unused = (it for name, it in design.unused_blocks.items() if name in result.blocks)
    blocks = [*design.blocks.values(), *unused]
    parts = [part for block in blocks for _, part, _ in block.parts(design.components)]
    has_outages = any(it.failure_frequency for it in result.services.values())
    has_reserve = bool(design.groups) or any(it.time_reserve for it in blocks)
    said = [
        len(result.blocks) > 1 and independence_assumption(design),
        networks_in(design.structure) and say("modelling.connectivity_alone"),
        any(it.mtbf is not None or it.failure_rate is not None for it in parts)
        and say("modelling.constant_rate"),
        say("modelling.long_run_means"),
        *(repair_assumptions(design, blocks) if has_outages else ()),
        any(it.revertive for it in blocks) and say("modelling.revertive"),
        has_reserve and say("modelling.reserve_is_renewed"),
        len(result.services) > 1 and say("services.assumption.one_by_one"),
        len(result.services) > 1 and say("services.assumption.weights"),
        say("modelling.year_and_month"),
    ]
    return [text for text in said if isinstance(text, str)]
