"""Where today's design stands against the requirements that a recommended design is held to."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from relplan.engine.measure_keys import MEASURES, SERVED, YEARLY, failure_key, measure_of
from relplan.engine.probability import at_most
from relplan.figures import formats
from relplan.figures.bounded import chance_text, digits_of, marked
from relplan.figures.drawings.system_drawings import changed_blocks
from relplan.figures.elements import Summary
from relplan.figures.resources import resource_text
from relplan.figures.sentences import say
from relplan.measures.design_figures import Figures
from relplan.measures.system import SystemMeasures
from relplan.readers.accounts import Units
from relplan.readers.quantities import HOURS_PER_YEAR
from relplan.report.verdicts import VerdictText, how_many, overall, overall_tone, verdict_texts
from relplan.runner.interface import Outcome
from relplan.runner.outcomes import Results
from relplan.runner.requirements import Verdict
from relplan.scenario.design import Design

_BUDGETS = ("cost", "spare_cost", "total_cost")


@dataclass(frozen=True)
class Banner:
    tone: str
    text: str


def verdicts_with_today(results: Results, recommended: Mapping[str, Summary]) -> list[VerdictText]:
    units, currency = results._resource_units, results.scenario.currency
    texts = []
    for verdict, text in zip(results.requirements, verdict_texts(results), strict=True):
        today = _today(verdict, results, recommended)
        if today and (judged := _judged(verdict, today, currency, units)):
            text = replace(text, today=judged[0], today_tone=judged[1])
        texts.append(text)
    return texts


def banners(
    results: Results, recommended: Mapping[str, Summary], verdicts: list[VerdictText]
) -> list[Banner]:
    """A requirement that only a purchase would meet must not read as met today."""
    whole = Banner(overall_tone(results), overall(results))
    pairs = zip(results.requirements, verdicts, strict=True)
    own = [(verdict, text) for verdict, text in pairs if _redesign(verdict.analysis, results, recommended)]
    if not own:
        if results.passed and any(_is_on_an_alternative(it, results) for it in results.requirements):
            return [Banner("warning", f"{whole.text} {say('standing.for_an_alternative')}")]
        return [whole] if verdicts else []
    total = len(verdicts)
    if results.passed and any(_is_past_the_best(verdict, results, recommended) for verdict, _ in own):
        whole = Banner("warning", f"{whole.text} {say('standing.for_another_alternative')}")
    elif results.passed and len(own) == total:
        whole = Banner("good", say(f"standing.met_with_changes.{how_many(total)}", count=total))
    elif results.passed:
        whole = Banner("good", say(f"standing.met_counting_changes.{how_many(total)}", count=total))
    targets = {text.today_tone for verdict, text in own if not _is_budget(verdict.key)}
    if "bad" in targets and _mends_every_miss([verdict for verdict, _ in own], results, recommended):
        return [
            Banner("bad", f"{say('standing.today_misses')} {whole.text}"),
            Banner("good", say("standing.changes_meet")),
        ]
    if "bad" in targets:
        return [Banner("bad", say("standing.today_misses")), whole]
    if any(text.today_tone == "bad" for _, text in own):
        return [Banner("bad", say("standing.today_over_budget")), whole]
    if "warning" in targets:
        return [Banner("warning", say("standing.today_undecided")), whole]
    if "" in targets:
        return [Banner("warning", say("standing.today_not_checked")), whole]
    return [Banner("good", say("standing.today_meets")), whole] if targets else [whole]


def _mends_every_miss(own: list[Verdict], results: Results, recommended: Mapping[str, Summary]) -> bool:
    """Whether all that is missed is missed today, and the recommended design meets the same limits."""
    if results.passed or any(not it.passed or _is_past_the_best(it, results, recommended) for it in own):
        return False
    met = {(it.key, it.min, it.max) for it in own}
    return all(
        (it.key, it.min, it.max) in met and not results.scenario._analyses[it.analysis].design_from
        for it in results.requirements
        if not it.passed
    )


def _is_on_an_alternative(verdict: Verdict, results: Results) -> bool:
    outcome = results._outcomes.get(verdict.analysis)
    return outcome is not None and any(f".{name}." in verdict.key for name in outcome.named_designs)


def _is_past_the_best(verdict: Verdict, results: Results, recommended: Mapping[str, Summary]) -> bool:
    """Whether an analysis of several designs names another one best than that which was judged."""
    lineage = list(_lineage(verdict.analysis, results))
    outcome, design = next(entry for entry in lineage if entry[0].id in recommended)
    if design is not outcome.next_design:
        return True
    judged = lineage[0][1]
    later = (it for it in results._outcomes.values() if it.named_designs and it.design is judged)
    return any(it.next_design is not judged for it in later)


def _is_budget(key: str) -> bool:
    return key in _BUDGETS or key.startswith("resources.")


def _redesign(analysis: str | None, results: Results, recommended: Mapping[str, Summary]) -> Summary | None:
    """The first recommendation whose changes the design of this analysis holds."""
    found = None
    for outcome, design in _lineage(analysis, results):
        if outcome.id in recommended and design and is_redesign(outcome.design, design):
            found = recommended[outcome.id]
    return found


def _lineage(analysis: str | None, results: Results) -> Iterator[tuple[Outcome, Design | None]]:
    """It and the analyses that its design came through, each with the design that it gave."""
    name, is_first = None, True
    while analysis:
        # A requirement on an analysis with several designs names its own.
        if (outcome := results._outcomes.get(analysis)) and not (is_first and outcome.named_designs):
            yield outcome, outcome.next_design if name is None else outcome.named_designs.get(name)
        written, is_first = results.scenario._analyses[analysis], False
        analysis, name = written.design_from, written.design_name


def is_redesign(before: Design, after: Design) -> bool:
    parts = ("components", "structure", "economics", "mission_time", "stores", "teams")
    return bool(changed_blocks(before, after)) or any(
        getattr(before, it) is not getattr(after, it) for it in parts
    )


def _today(verdict: Verdict, results: Results, recommended: Mapping[str, Summary]) -> Figures | None:
    """None where the requirement is on something else than the recommendation measured."""
    outcome, redesign = (
        results._outcomes.get(verdict.analysis),
        _redesign(verdict.analysis, results, recommended),
    )
    analysis = results.scenario._analyses[verdict.analysis]
    # With no options of its own, a stage has the demand or the services under serves.
    is_of_serves = measure_of(verdict.key) in SERVED and not analysis.options.model_fields_set
    if not (is_of_serves or issubclass(analysis.stage.result, SystemMeasures)):
        return None
    if outcome and outcome.next_design and outcome.next_design.structure is not outcome.design.structure:
        return None
    return redesign.today if redesign else None


def _judged(verdict: Verdict, today: Figures, currency: str | None, units: Units) -> tuple[str, str] | None:
    """Today's figure and its tone. Probabilities are compared on their failure side."""
    key, limit, scale = verdict.key, verdict.max, 1.0
    if key == "chance_met" and today.chance_met is not None and verdict.min is not None:
        chances = today.bounds[key]
        tone = "good" if chances.low >= verdict.min else "warning" if chances.high >= verdict.min else "bad"
        return chance_text(today), tone
    if key in MEASURES:
        key, limit = failure_key(key), verdict.min_complement
    elif key in YEARLY:
        key, scale = failure_key(YEARLY[key]), HOURS_PER_YEAR
    if key.startswith("resources."):
        value = (today.resources or {}).get(key.removeprefix("resources."))
    else:
        value = getattr(today, key) if key in Figures.model_fields else None
    if value is None or limit is None or verdict.kind is None:
        return None
    ends, digits = today.bounds.get(key), digits_of(today, key)
    low, high = (ends.low, ends.high) if ends else (value, value)
    tone = "good" if at_most(high * scale, limit) else "warning" if at_most(low * scale, limit) else "bad"
    if verdict.key in MEASURES:
        text = formats.percent(getattr(today, verdict.key), value, digits)
    elif key.startswith("resources."):
        text = resource_text(key, value, units)
    elif key == "total_cost":
        text = formats.estimated_money(value, currency, digits)
    else:
        text = formats.of_kind(value * scale, verdict.kind, currency, digits=digits)
    return marked(text, today, key), tone
