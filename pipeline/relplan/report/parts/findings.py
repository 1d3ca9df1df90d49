"""Each analysis's answer in words. This needs no chart, so the terminal and Markdown use it too."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pkgutil import resolve_name
from typing import TypeVar

from relplan.engine.spec import Unit
from relplan.errors import RelplanError
from relplan.figures.elements import Section, Summary
from relplan.figures.scope import overhaul_cautions
from relplan.figures.sentences import has_sentence, in_force, say, worded
from relplan.report.parts.ranges import stated_ranges
from relplan.runner.analyses import Analysis
from relplan.runner.interface import AnyStage, Outcome
from relplan.runner.outcomes import Results
from relplan.runner.registry import is_built_in, plugin_error

T = TypeVar("T")


@dataclass(frozen=True)
class Finding:
    id: str
    title: str
    summary: Summary
    is_judged: bool = False
    """Whether a requirement is on it, or on a design that came through it."""


def plugin_templates(results: Results) -> dict[str, str]:
    stages = [analysis.stage for analysis in results.scenario._analyses.values()]
    return {stage.name: stage.template for stage in stages if not is_built_in(stage.name)}


def findings(results: Results) -> list[Finding]:
    found: dict[str, Finding] = {}
    judged: set[str | None] = {verdict.analysis for verdict in results.requirements}
    for analysis in reversed(list(results.scenario._analyses.values())):
        judged |= {analysis.design_from} if analysis.id in judged else set()
    with worded(replace(in_force(), plugin_templates=plugin_templates(results))):
        for name, analysis in results.scenario._analyses.items():
            if outcome := results._outcomes.get(name):
                summary, design = _summary(analysis.stage, outcome), outcome.next_design or outcome.design
                summary = replace(summary, cautions=[*summary.cautions, *overhaul_cautions(design)])
                if summary.sentences and not summary.names_design:
                    first = f"{_lead_in(outcome, results, found)} {summary.sentences[0]}".strip()
                    summary = replace(summary, sentences=[first, *summary.sentences[1:]])
            else:
                summary = Summary([say("findings.not_run", source=analysis.design_label)])
            found[name] = Finding(name, _title(analysis), summary, name in judged)
    return list(found.values())


def lead(found: list[Finding]) -> Finding:
    """The last recommendation, of those that are judged if any is; else the first with key figures."""
    recommending = sorted((it for it in found if it.summary.recommends), key=lambda it: it.is_judged)
    return (
        recommending[-1] if recommending else next((it for it in found if it.summary.key_figures), found[0])
    )


def section_of(stage: AnyStage, outcome: Outcome, found: list[Finding], said: Sequence[str]) -> Section:
    """`said` holds the findings, cautions and warnings."""
    if stage.section is None:
        return Section()
    covered = tuple(topic for other in found if other.id != outcome.id for topic in other.summary.covers)
    return _made(
        stage, "section", stage.section, replace(outcome, _said=tuple(said), _covered=covered), Section
    )


def _title(analysis: Analysis) -> str:
    stage = analysis.stage
    title = stage.title or stage.name.replace("_", " ").capitalize()
    title = _own(
        stage, "template", lambda: say(name) if has_sentence(name := f"{stage.name}.title") else title
    )
    return title if analysis.id.casefold() == stage.name else f"{title}: {analysis.id}"


def _lead_in(outcome: Outcome, results: Results, earlier: dict[str, Finding]) -> str:
    """Beside a recommendation, a figure of today's system would pass for one of the recommended."""
    if source := outcome.design_from:
        own = earlier[source].summary.lead_in if source in earlier else ""
        return own or say("findings.for_design", source=source)
    if outcome.named_designs:
        # It speaks of several designs, and names each.
        return ""
    before = (other for name, other in results._outcomes.items() if name in earlier)
    return say("findings.for_described") if any(it.next_design is not it.design for it in before) else ""


def _summary(stage: AnyStage, outcome: Outcome) -> Summary:
    if stage.finding is not None:
        return _made(stage, "finding", stage.finding, outcome, Summary)
    headline = stage.headline
    return Summary([_own(stage, "headline", lambda: str(headline(outcome.result)))] if headline else [])


def _made(
    stage: AnyStage, part: str, make: Callable[[Outcome], T] | str, outcome: Outcome, kind: type[T]
) -> T:
    def call() -> T:
        made = (resolve_name(make) if isinstance(make, str) else make)(outcome)
        if not isinstance(made, kind):
            raise TypeError(f"it returned no {kind.__name__}")
        return made

    return _own(stage, part, call)


def _own(stage: AnyStage, part: str, call: Callable[[], T]) -> T:
    """A plugin's fault is laid at its door."""
    try:
        return call()
    except Exception as error:
        if is_built_in(stage.name) or isinstance(error, RelplanError):
            raise
        raise plugin_error(stage.name, f"failed in its {part}: {type(error).__name__}: {error}") from error


def input_doubt(results: Results, found: list[Finding]) -> str:
    """One line, unless an analysis weighs the doubt in the inputs, or there are none to doubt."""
    design = results.scenario.design
    if any(topic == "uncertainty" for it in found for topic, _ in it.summary.covers):
        return ""
    if not any(unit != Unit() for spec in design.specs for unit, _ in spec.units) and not any(
        block.options or block.states for block in design.blocks.values()
    ):
        return ""
    return say("ranges.not_drawn" if stated_ranges(results) else "ranges.taken_as_certain")
