"""The optimiser's answer in plain sentences, for the first page and the terminal."""

from relplan import Outcome
from relplan.engine.allocation.problem import COST, TOTAL_COST
from relplan.engine.measure_keys import AVAILABILITY, LONG_RUN, MEASURES, SERVED, failure_key
from relplan.stages.optimize.confidence import figures as confidence
from relplan.stages.optimize.figures.by_hand import saving
from relplan.stages.optimize.figures.changes import changes_sentence
from relplan.stages.optimize.figures.comparison import compared
from relplan.stages.optimize.figures.logistics import crew_changes, logistics_sentences
from relplan.stages.optimize.figures.next_nine import next_nine_text
from relplan.stages.optimize.figures.words import Words, figure_of, name_of, risk_of, words_of
from relplan.stages.optimize.hand_method import difference
from relplan.stages.optimize.options import OptimizeOptions
from relplan.stages.optimize.result import Nearest, Optimum
from relplan.toolkit.figures import (
    KeyFigure,
    Summary,
    busy_team_cautions,
    chance_text,
    digits_of,
    formats,
    is_loose,
    label,
    roughly,
    say,
    scope_cautions,
    span,
)
from relplan.toolkit.inputs import HOURS_PER_YEAR
from relplan.toolkit.measures import Figures, present_hours

_IN_THE_WAY = 0.3


def finding(outcome: Outcome) -> Summary:
    result, words = outcome.result, words_of(outcome)
    assert isinstance(result, Optimum)
    cautions = [result.notes[result.measure]] if result.measure in result.notes else []
    cautions += busy_team_cautions(result)
    covers = [("costs", outcome.design)] * bool(outcome.next_design and result.today and result.todays_costs)
    covers += [("uncertainty", outcome.design)] * bool(result.confidence)
    return Summary(
        _sentences(outcome, result, words),
        _key_figures(result, words),
        True,
        [*cautions, *scope_cautions(outcome.design)],
        _certainty(result, words),
        today=result.today,
        covers=covers,
    )


def _sentences(outcome: Outcome, result: Optimum, words: Words) -> list[str]:
    """The first stands alone."""
    if result.design is None and result.confidence:
        proof = "proved" if result.status == "infeasible" else "undecided"
        said = [say(f"optimize.confidence.no_design.{proof}", asked=confidence.confidence_text(result))]
        return [*said, *confidence.sentences(result, words), *filter(None, [_today(result, words)])]
    if result.design is None:
        options = outcome.options
        assert isinstance(options, OptimizeOptions)
        has_others = sum(bound is not None for _, bound in options.subject_to) > 1
        return [*_without_design(result, words, has_others), *filter(None, [_today(result, words)])]
    said = [f"{_today(result, words)} {_answer(result, words)}".strip()]
    if result.status == "feasible":
        said.append(say("optimize.not_proved", share=formats.share(result.gap), goal=risk_of(result.goal)))
    said.append(_changes(outcome, result, words))
    if result.confidence:
        said += confidence.sentences(result, words)
    elif result.marginal and result.marginal.blocks and (gained := saving(result, words)):
        said.append(gained)
    elif result.next_nine and result.next_nine.price is not None:
        said.append(next_nine_text(result, words))
    return said


def _key_figures(result: Optimum, words: Words) -> list[KeyFigure]:
    def at_best(near: Nearest) -> KeyFigure:
        name, best = words.limited(near.key, near.value)[0], words.nearest(near)
        asked = say("optimize.key_figure.asked", limit=words.limit(near.key, near.limit))
        return KeyFigure(say("optimize.key_figure.at_best", figure=name), best, asked)

    if result.design is None:
        return [at_best(near) for near in result.closest[:4]]
    rows = [it[:3] for it in compared(result, words)]
    if result.chance_met is not None:
        today = chance_text(result.today) if result.today else formats.NOT_AVAILABLE
        rows.insert(min(len(rows), 3), [label("chance_met"), today, chance_text(result)])
    return [
        KeyFigure(
            name,
            chosen,
            "" if today in (formats.NOT_AVAILABLE, chosen) else say("optimize.key_figure.today", value=today),
        )
        for name, today, chosen in rows[:4]
    ]


def _certainty(result: Optimum, words: Words) -> str:
    """How the leading figure was got, and how wrong the inputs may be before the target is missed."""
    measure = result.measure
    if result.design is None or measure is None:
        return ""
    if result.confidence:
        proof = "proved" if result.status == "optimal" else "found"
        return say(f"optimize.confidence.certainty.{proof}", samples=formats.count(result.samples or 0))
    risk = risk_of(measure)
    if is_loose(result, measure):
        ends = span(
            result.bounds.get(failure_key(measure)),
            lambda end: words.risk(measure, end, digits_of(result, measure)),
        )
        is_simulated = result.methods[measure] == "simulated"
        said = say(
            "optimize.certainty.simulated" if is_simulated else "optimize.certainty.bounded",
            risk=risk,
            span=ends,
        )
    else:
        said = say("optimize.certainty.calculated", risk=risk)
    use = next((use for use in result.limits if use.key == measure), None)
    return f"{said} {_margin(use.limit / use.value, risk)}" if use and use.value else said


def _margin(factor: float, risk: str) -> str:
    if factor < 1.001:
        return say("optimize.margin.none")
    if factor >= 2:
        return say("optimize.margin.times", risk=risk, factor=formats.times(factor, 2))
    return say("optimize.margin.share", risk=risk, share=f"{formats.estimate(100 * (factor - 1), 2)}%")


def _level(figures: Figures | Optimum, measure: str, words: Words) -> str:
    """Availability is told as a downtime."""
    text = words.risk_in(figures, measure) if measure in LONG_RUN else words.of(figures, measure)
    return roughly(text, figures, measure)


def _today(result: Optimum, words: Words) -> str:
    measure = result.measure
    if result.today is None or measure is None:
        return ""
    level = _level(result.today, measure, words)
    limit = next((use.limit for use in result.limits if use.key == measure), None)
    if measure in LONG_RUN:
        sentence, risk = f"optimize.today.{'served' if measure in SERVED else 'downtime'}", risk_of(measure)
        if limit is None:
            return say(sentence, risk=risk, downtime=level)
        target = formats.duration(limit * HOURS_PER_YEAR)
        return say(f"{sentence}_and_target", risk=risk, downtime=level, target=target)
    if limit is None:
        return say("optimize.today.reliability", measure=name_of(measure), value=level)
    target = words.value(measure, limit, 6)
    return say("optimize.today.reliability_and_target", measure=name_of(measure), value=level, target=target)


def _answer(result: Optimum, words: Words) -> str:
    goal, measure = result.goal, result.measure
    best = "cheapest" if goal == COST else "most_reliable" if goal in MEASURES else "least"
    proof = "proved" if result.status == "optimal" else "found"
    said = [
        say(
            f"optimize.answer.{best}.{proof}.{_scope(result)}",
            goal=name_of(goal),
            cost=words.of(result, COST),
        )
    ]
    if result.confidence:
        asked = confidence.confidence_text(result)
        kind = "cheapest" if goal == COST else "best"
        said = [say(f"optimize.confidence.answer.{kind}.{proof}", asked=asked, cost=words.of(result, COST))]
    if best == "least" and not (result.cost or result.confidence):
        said = [
            say(f"optimize.answer.nothing_bought.{proof}", goal=name_of(goal), amount=words.of(result, goal))
        ]
    elif best == "least":
        said.append(say("optimize.chosen.goal", goal=name_of(goal), amount=words.of(result, goal)))
    if measure == AVAILABILITY:
        downtime = _level(result, measure, words)
        said.append(
            say("optimize.chosen.downtime", downtime=downtime, availability=words.of(result, measure))
        )
    elif measure and measure in SERVED:
        said.append(
            say("optimize.chosen.served", risk=risk_of(measure), downtime=_level(result, measure, words))
        )
    elif measure:
        said.append(
            say("optimize.chosen.reliability", measure=name_of(measure), value=_level(result, measure, words))
        )
    if result.status == "optimal" and not result.confidence:
        is_simulated = result.methods["status"] == "simulated"
        said.append(say("optimize.proved_within_bounds" if is_simulated else "optimize.proved"))
    return " ".join(said)


def _scope(result: Optimum) -> str:
    if len(result.limits) == 1:
        return "target" if result.limits[0].key in MEASURES else "budget"
    return "limits" if result.limits else "no_limit"


def _changes(outcome: Outcome, result: Optimum, words: Words) -> str:
    assert result.design is not None and outcome.next_design is not None
    changes = logistics_sentences(outcome.design, outcome.next_design)
    if any(choice.changed for choice in result.design.values()):
        changes.insert(0, changes_sentence(outcome.design, outcome.next_design, result.design))
    if not (said := " ".join(changes)):
        return say("optimize.changes.none")
    open_teams = any(it.options for it in outcome.design.teams.values())
    if open_teams and not crew_changes(outcome.design, outcome.next_design):
        said += f" {say('optimize.logistics.crews_stay')}"
    effects = (_effect(result, result.today, words), _running(outcome, result, words)) if result.today else ()
    return " ".join(filter(None, [said, *effects]))


def _running(outcome: Outcome, result: Optimum, words: Words) -> str:
    """What is rented or paid in wages shows in no purchase price."""
    before, after, economics = result.todays_costs, result.total_cost_breakdown, outcome.design.economics
    if not (before and after and economics):
        return ""
    added = difference(*(it.upkeep + it.crews + it.planned_work for it in (after, before)))
    amount = words.value(TOTAL_COST, abs(added) * HOURS_PER_YEAR / present_hours(economics))
    return say(f"optimize.running.{'more' if added > 0 else 'less'}", amount=amount) if added else ""


def _effect(result: Optimum, today: Figures, words: Words) -> str:
    added = difference(figure_of(result, COST), today.cost)
    saved = today.total_cost - result.total_cost if today.total_cost and result.total_cost else 0.0
    if not added and not saved:
        return ""
    purchase = "dearer" if added > 0 else "cheaper" if added else "same_price"
    life_cycle = "saves" if saved > 0 else "adds" if saved else "only"
    return say(
        f"optimize.effect.{purchase}.{life_cycle}",
        purchase=words.value(COST, abs(added)),
        life_cycle=words.value(TOTAL_COST, abs(saved)),
    )


def _without_design(result: Optimum, words: Words, has_others: bool) -> list[str]:
    is_proved = result.status == "infeasible"
    said = [say("optimize.no_design.proved" if is_proved else "optimize.no_design.undecided")]
    if enough := [near for near in result.closest if near.others_hold]:
        return [*said, *(_nearest(near, words, has_others) for near in enough[:3])]
    if result.closest and is_proved:
        said.append(say("optimize.no_design.easing_one_fails"))
    return [*said, *(_nearest(near, words, False) for near in result.closest[:2])]


def _nearest(near: Nearest, words: Words, within_others: bool) -> str:
    kind = "measure" if near.key in MEASURES else "cost" if near.key == COST else "amount"
    scope = "within_others" if within_others else "alone"
    proof = "proved" if near.proved else "found"
    said = say(
        f"optimize.nearest.{kind}.{scope}.{proof}",
        figure=name_of(words.in_terms_of(near.key)),
        value=words.nearest(near),
        cost=words.of(near.figures, COST),
        limit=words.limit(near.key, near.limit),
    )
    if near.weakest_block and (near.weakest_share or 0) > _IN_THE_WAY:
        share = formats.share(near.weakest_share)
        in_the_way = say(
            "optimize.block_in_the_way", block=near.weakest_block, share=share, risk=risk_of(near.key)
        )
        return f"{said} {in_the_way}"
    return said
