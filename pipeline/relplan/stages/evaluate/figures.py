"""The evaluate stage in the report."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from relplan import Design, Outcome
from relplan.engine.structure import fold, is_coherent, series_blocks
from relplan.stages.evaluate.block_tables import (
    WORTHS,
    blocks_table,
    cut_sets_table,
    group_tables,
    importance_table,
    ranked_blocks,
    weak_points_text,
)
from relplan.stages.evaluate.planned_figures import (
    maintenance_text,
    modes_table,
    proof_test_text,
    sawtooth_chart,
    simplified_table,
    tests_matter,
)
from relplan.stages.evaluate.result import Evaluation
from relplan.stages.evaluate.state_figures import ShownModel, first_passage_answer, shown_models
from relplan.stages.evaluate.tree_text import tree_remarks
from relplan.toolkit.figures import (
    BlockNames,
    Figure,
    Formula,
    Section,
    Summary,
    Table,
    cost_table,
    digits_of,
    formats,
    headline_cautions,
    is_loose,
    key_figures,
    listed,
    logistics_tables,
    main_wait,
    maps,
    measure_remarks,
    measures_table,
    ranking_chart,
    repair_is_the_question,
    risk_name,
    roughly,
    say,
    served_text,
    span,
    system_assumptions,
    system_formulas,
    unprotected,
    with_repair_only,
)
from relplan.toolkit.inputs import networks_in
from relplan.toolkit.measures import Measures, rounded

_IMPORTANCE = r"B_i = \frac{\partial Q}{\partial q_i}, \qquad \mathrm{criticality}_i = \frac{B_i \, q_i}{Q}"
_OF_WHOLE = {*Measures.model_fields, "peak_unavailability", "maintenance_downtime_per_year"} - {
    "cost",
    "resources",
}


@dataclass(frozen=True)
class _Content:
    measures: Table
    remarks: list[str]
    as_up_or_down: list[str]
    costs: Table | None
    risk: str
    ranking: Figure | None
    maps: list[Figure]
    blocks: Table | None
    groups: list[Table]
    importance: Table | None
    weak_points: str
    cut_sets: Table | None
    logistics: list[Table]
    sawtooth: Figure | None
    flat_cycle: str
    simplified: Table | None
    modes: Table | None
    state_models: list[ShownModel]


def finding(outcome: Outcome) -> Summary:
    result = outcome.result
    assert isinstance(result, Evaluation)
    design = outcome.next_design or outcome.design
    served, tells_whole = served_text(result), _finding_tells_whole(outcome, result)
    leading = result.importance_by if tells_whole else design.priced_measure
    return Summary(
        list(filter(None, [served, *(_as_up_or_down(outcome, result) if tells_whole else ())])),
        key_figures(result, outcome.currency),
        cautions=headline_cautions(result, outcome.design, leading),
        names_design=not served,
        covers=[("ranking", design)],
    )


def _finding_tells_whole(outcome: Outcome, result: Evaluation) -> bool:
    """Beside what is served, the system as up or down is left to the section, unless it is required."""
    asked = (key.partition(".")[0] for key in outcome.required_keys)
    return not served_text(result) or any(key in _OF_WHOLE for key in asked)


def _as_up_or_down(outcome: Outcome, result: Evaluation) -> list[str]:
    design = outcome.next_design or outcome.design
    answer = [
        _answer(result, outcome.design, outcome.design_from),
        _outages(result),
        maintenance_text(result),
    ]
    answer = [_meaning_of_down(design), *answer] if served_text(result) else [*answer, _scope(result, design)]
    sentences = [
        " ".join(filter(None, answer)),
        proof_test_text(result, design) if tests_matter(result) else "",
        " ".join(filter(None, (_most_critical(result, outcome.design), main_wait(result)))),
        _main_cause(result),
    ]
    return list(filter(None, sentences))


def _meaning_of_down(design: Design) -> str:
    networks = networks_in(design.structure)
    if len(networks) != 1 or design.structure is not networks[0]:
        return say("evaluate.as_a_whole.structure")
    nodes, ends = networks[0].node_names, networks[0].terminals
    if len(ends) == len(nodes) > 2:
        return say("evaluate.as_a_whole.all_nodes")
    return say("evaluate.as_a_whole.terminals", terminals=listed(nodes[end] for end in ends))


def section(outcome: Outcome) -> Section:
    result, design = outcome.result, outcome.next_design
    assert isinstance(result, Evaluation) and design is not None
    asked = list(outcome.required_keys)
    if repair_is_the_question(result, asked):
        blocks = {name: with_repair_only(block) for name, block in result.blocks.items()}
        result = with_repair_only(result).model_copy(update={"blocks": blocks})
    shows_worths = result.availability is None or any(key.endswith(WORTHS) for key in asked)
    ranking, is_series = (
        ranked_blocks(result),
        series_blocks(fold(design.structure, range(len(design.blocks))).structure) is not None,
    )
    criticality = {name: block.criticality for name, block in ranking if block.criticality is not None}
    criticality = {name: share for name, share in criticality.items() if share >= 0}
    ranked, risk = len(criticality) > 1, risk_name(result.importance_by)
    words, weak_points = BlockNames(design), unprotected(result.single_points_of_failure, design)
    content = _Content(
        measures=measures_table(result, outcome.currency, units=outcome.resource_units),
        remarks=measure_remarks(result, outcome.is_said),
        as_up_or_down=[] if _finding_tells_whole(outcome, result) else _as_up_or_down(outcome, result),
        costs=None if outcome.is_covered("costs", design) else cost_table(result, outcome.currency),
        risk=risk,
        ranking=ranking_chart(criticality, weak_points, risk, design=design) if ranked else None,
        maps=maps(design, say("evaluate.map_caption"), f"map{outcome.position}", criticality)
        if ranked
        else [],
        blocks=blocks_table(ranking, asked, words) if len(ranking) > 1 else None,
        groups=group_tables([it for it in ranking if it[1].downtime_shares], design, words),
        importance=importance_table(
            [it for it in ranking if it[1].birnbaum is not None], words, not is_coherent(design.structure)
        )
        if ranked and shows_worths and not is_series
        else None,
        weak_points=" ".join([weak_points_text(result, design, words), *tree_remarks(result, design, words)])
        if len(ranking) > 1
        else "",
        logistics=[] if outcome.is_covered("logistics", design) else logistics_tables(result),
        sawtooth=sawtooth_chart(result),
        flat_cycle="" if tests_matter(result) else proof_test_text(result, design),
        simplified=simplified_table(ranking, words),
        modes=modes_table(ranking, design, words),
        state_models=shown_models(result, design, words, outcome.position),
        cut_sets=None
        if is_series
        else cut_sets_table(result, any(it.startswith("cut_sets") for it in asked), words),
    )
    formulas = system_formulas(design, result)
    if ranked:
        name, explanation = (
            say("evaluate.formula.importance.name"),
            say("evaluate.formula.importance.explanation"),
        )
        formulas.append(Formula(name, _IMPORTANCE, explanation))
    return Section(content, system_assumptions(design, result), formulas)


def _answer(result: Evaluation, design: Design, source: str | None) -> str:
    def bounds(key: str, shown: Callable[..., str]) -> str:
        return span(result.bounds.get(key), partial(shown, digits=digits_of(result, key)))

    subject = "handed_on" if source else "described"
    if _met_no_outage(result):
        most = formats.downtime(result.bounds["downtime_per_year"].high)
        return say(f"evaluate.answer.down_at_most.{subject}", source=source, downtime=most)
    if result.availability is not None:
        digits = digits_of(result, "availability")
        return say(
            f"evaluate.answer.down_with_bounds.{subject}"
            if is_loose(result, "downtime_per_year")
            else f"evaluate.answer.down.{subject}",
            source=source,
            downtime=roughly(formats.downtime(result.downtime_per_year, digits), result, "availability"),
            bounds=bounds("downtime_per_year", formats.duration),
            availability=formats.percent(result.availability, result.unavailability, digits),
        )
    if result.reliability is not None and not is_coherent(design.structure):
        return say(
            f"fault_tree.answer.{subject}",
            source=source,
            chance=formats.percent(result.unreliability, result.reliability),
        )
    if result.reliability is not None:
        chance = formats.percent(result.reliability, result.unreliability, digits_of(result, "reliability"))
        if is_loose(result, "reliability"):
            figure, ends = roughly(chance, result, "reliability"), bounds("reliability", formats.percent)
            chance = say("evaluate.figure_with_bounds", figure=figure, bounds=ends)
        return say(
            f"evaluate.answer.lasts_mission_time.{subject}"
            if design.mission_time
            else f"evaluate.answer.lasts_its_mission.{subject}",
            source=source,
            mission=formats.duration(design.mission_time),
            reliability=chance,
        )
    if result.mttf is not None:
        mttf = roughly(formats.duration(result.mttf), result, "mttf")
        return say(f"evaluate.answer.mttf.{subject}", source=source, mttf=mttf)
    return first_passage_answer(result, design, source) or say(
        f"evaluate.answer.unrated.{subject}", source=source, reason=result.missing["reliability"]
    )


def _met_no_outage(result: Evaluation) -> bool:
    return result.downtime_per_year == 0 and is_loose(result, "downtime_per_year")


def _outages(result: Evaluation) -> str:
    if (
        _met_no_outage(result)
        or not result.failure_frequency
        or not math.isfinite(result.mean_down_time or 0)
    ):
        return ""
    return say(
        "evaluate.outages",
        interval=formats.duration(1 / result.failure_frequency, digits_of(result, "failure_frequency")),
        length=formats.duration(result.mean_down_time, digits_of(result, "mean_down_time")),
    )


def _scope(result: Evaluation, design: Design) -> str:
    """A network's figures depend on which nodes must stay connected."""
    networks = networks_in(design.structure)
    if len(networks) != 1 or all(it is None for it in (result.availability, result.reliability, result.mttf)):
        return ""
    nodes, ends = networks[0].node_names, networks[0].terminals
    if len(ends) == len(nodes) > 2:
        return say("evaluate.between_all_nodes")
    return say("evaluate.between_terminals", terminals=listed(nodes[end] for end in ends))


def _most_critical(result: Evaluation, design: Design) -> str:
    ranking = ranked_blocks(result)
    first, block = ranking[0]
    if sum(it.criticality is not None for _, it in ranking) < 2 or (largest := block.criticality or 0.0) <= 0:
        return ""
    equal = [name for name, it in ranking if rounded(it.criticality or 0.0, 9) == rounded(largest, 9)]
    share, risk = roughly(formats.share(largest), block, "criticality"), risk_name(result.importance_by)
    if len(equal) > 1:
        words, total = BlockNames(design), largest * len(equal)
        said = say(
            "evaluate.most_critical_blocks", blocks=words.listed(equal, most=4), share=share, risk=risk
        )
        # One instance's share among thousands says little by itself.
        if words.subjects(equal) < len(equal) and rounded(total, 6) <= 1:
            said += " " + say(
                "evaluate.sum_of_shares", share=roughly(formats.share(total), block, "criticality")
            )
        return said
    if first in design.groups:
        return say("evaluate.most_critical_group", group=first, share=share, risk=risk)
    return say("evaluate.most_critical_block", block=first, share=share, risk=risk)


def _main_cause(result: Evaluation) -> str:
    """Within the group that matters most."""
    name, group = ranked_blocks(result)[0]
    shares = group.downtime_shares
    if len(shares) < 2 or not any(shares.values()):
        return ""
    part = max(shares, key=lambda it: rounded(shares[it], 9))
    share = roughly(formats.share(shares[part]), group, f"downtime_shares.{part}")
    return say("evaluate.main_cause_in_group", group=name, part=part, share=share)
