"""Gathers everything that the report's templates print."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from markupsafe import Markup

from relplan.engine.structure.walk import fewest_needed
from relplan.errors import Problem
from relplan.figures import formats
from relplan.figures.drawings.system_drawings import changed_blocks, diagram, maps
from relplan.figures.elements import Figure, Section, Table, table
from relplan.figures.sentences import say
from relplan.figures.typed import date
from relplan.measures.system import SystemMeasures
from relplan.report.manifest import Manifest
from relplan.report.parts.bill import bill_of_materials
from relplan.report.parts.findings import Finding, findings, input_doubt, lead, section_of
from relplan.report.parts.formulas import typeset
from relplan.report.parts.inputs import input_tables
from relplan.report.parts.standing import Banner, banners, is_redesign, verdicts_with_today
from relplan.report.verdicts import VerdictText, overall, overall_tone, what_to_do
from relplan.runner.outcomes import Results
from relplan.scenario.design import Design
from relplan.scenario.networks.network import networks_in

_MOST_WARNINGS = 100
_FIRST_PAGE_MM = 210
"""What the first page has left beside its fixed parts."""
_LINE_MM = 4.6
_CONTENTS_MM = 42
"""Their heading and the sections that every report has."""


@dataclass(frozen=True)
class Chapter:
    """One analysis. `result` and `options` are None if it did not run."""

    finding: Finding
    anchor: str
    stage: str
    description: str | None
    design_from: str | None
    view: object
    result: object
    options: object
    answer: str
    """The finding, unless the first page has it."""


@dataclass(frozen=True)
class SetFormula:
    name: str
    picture: Markup
    explanation: str


@dataclass(frozen=True)
class Document:
    """The templates' `report`."""

    title: str
    description: str | None
    control: dict[str, str]
    """House styles look its keys up, so they are never reworded. The template labels them."""
    currency: str | None
    passed: bool
    overall: str
    verdicts: list[VerdictText]
    lead: Finding
    other_findings: list[Finding]
    contents_on_first_page: bool
    warnings: list[Problem]
    warning_count: int
    system: str
    drawings: list[Figure]
    chapters: list[Chapter]
    bills: list[Table]
    inputs: list[Table]
    assumptions: list[str]
    formulas: list[SetFormula]
    manifest: Manifest
    tone: str
    what_to_do: str
    cautions: list[str]
    banners: list[Banner]
    front: None = None
    """House styles may ask for it. Each chart is in its own section."""
    input_doubt: str = ""
    """Says that the inputs were taken as certain, if they were."""
    fills_first_page: bool = False
    """Whether the summary may run over. The contents then follow it, lest a page be left nearly empty."""


class _Redesign(NamedTuple):
    name: str
    id_prefix: str
    before: Design
    after: Design


def document_of(results: Results, manifest: Manifest) -> Document:
    settings, design = results.scenario._system.settings, results.scenario.design
    found = findings(results)
    first = lead(found)
    recommended = {it.id: it.summary for it in found if it.summary.recommends}
    redesigns = list(_redesigns(results, recommended))
    others = [it for it in found if it is not first and _adds_to(first, it, results)]
    verdicts = verdicts_with_today(results, recommended)
    standing = banners(results, recommended, verdicts)
    cautions = list(dict.fromkeys(caution for it in found for caution in it.summary.cautions))
    warnings = _distinct_warnings(results.warnings, cautions)
    said = [*cautions, *(it.message for it in warnings[:_MOST_WARNINGS])]
    said += [sentence for it in found for sentence in it.summary.sentences]
    sections = {
        name: section_of(results.scenario._analyses[name].stage, outcome, found, said)
        for name, outcome in results._outcomes.items()
    }
    formulas = {(it.name, it.latex): it for section in sections.values() for it in section.formulas}
    on_first_page = {it.id for it in (first, *others)}
    tone, doubt = overall_tone(results), input_doubt(results, found)
    room = _room_on_first_page(results, first, others, verdicts)
    room -= _LINE_MM * sum(
        1.5 + math.ceil(len(text) / 90) for text in [*cautions, what_to_do(verdicts)] if text
    )
    room -= 2 * _LINE_MM * (len(standing[1:]) + len(results.provenance.set))
    room -= 1.5 * _LINE_MM * bool(doubt)
    control = {
        "Document": settings.document.id,
        "Revision": settings.document.revision,
        "Date": date(settings.document.date or ""),
        "Prepared by": settings.document.author,
        "Scenario": manifest.scenario,
    }
    return Document(
        title=results.scenario.title,
        description=settings.description,
        control={name: text for name, text in control.items() if text},
        currency=settings.currency,
        passed=results.passed,
        tone="warning" if tone == "good" and any(it.tone != "good" for it in standing) else tone,
        what_to_do=what_to_do(verdicts),
        cautions=cautions,
        overall=" ".join(it.text for it in standing) or overall(results),
        banners=standing,
        verdicts=verdicts,
        lead=first,
        other_findings=others,
        contents_on_first_page=room >= _CONTENTS_MM + _LINE_MM * len(found),
        fills_first_page=room < _CONTENTS_MM / 2,
        warnings=warnings[:_MOST_WARNINGS],
        warning_count=len(warnings),
        system=_size_of_system(design),
        drawings=list(_drawings(design, redesigns)),
        chapters=[
            _chapter(results, it, index, sections.get(it.id), it.id in on_first_page)
            for index, it in enumerate(found, start=1)
        ],
        bills=_bills(design, redesigns, settings.currency),
        inputs=input_tables(results),
        assumptions=list(dict.fromkeys(text for it in sections.values() for text in it.assumptions)),
        formulas=[SetFormula(it.name, typeset(it.latex), it.explanation) for it in formulas.values()],
        manifest=manifest,
        input_doubt=doubt,
    )


def _adds_to(first: Finding, other: Finding, results: Results) -> bool:
    """A recommendation says itself where today's design stands."""
    outcome, leading = results._outcomes.get(other.id), results._outcomes.get(first.id)
    is_of_today = (
        outcome is not None
        and leading is not None
        and isinstance(outcome.result, SystemMeasures)
        and not other.summary.recommends
        and leading.design is outcome.next_design
        and bool(leading.next_design and first.summary.today)
    )
    return bool(other.summary.sentences) and not is_of_today


def _room_on_first_page(
    results: Results, first: Finding, others: list[Finding], verdicts: list[VerdictText]
) -> float:
    """Millimetres, by a rough count of lines. A wrong guess costs only a page break."""

    def lines(text: str | None, width: int) -> int:
        return math.ceil(len(text or "") / width)

    count = 2.2 * lines(results.scenario.title, 32) + lines(results.scenario._system.settings.description, 95)
    count += sum(0.4 + 1.1 * lines(sentence, 86) for sentence in first.summary.sentences)
    count += lines(first.summary.certainty, 92)
    count += sum(0.3 + lines(" ".join([it.title, *it.summary.sentences]), 92) for it in others)
    count += sum(0.5 + max(lines(it.requirement, 40), lines(it.found, 40)) for it in verdicts)
    count += 7 * bool(results.requirements) + 2 * bool(others) + 3 * bool(results.warnings)
    return _FIRST_PAGE_MM - _LINE_MM * count


def _chapter(
    results: Results, finding: Finding, position: int, section: Section | None, is_told: bool
) -> Chapter:
    """`is_told` means that the first page has the finding."""
    analysis, outcome = results.scenario._analyses[finding.id], results._outcomes.get(finding.id)
    view = section and section.content
    if outcome and analysis.stage.section is None:
        head = [say("report.results.key"), say("report.results.value")]
        view = table(say("report.results.caption"), head, _flattened(outcome.result.model_dump()))
    answer = "" if is_told else " ".join(finding.summary.sentences)
    return Chapter(
        finding,
        f"analysis-{position}",
        analysis.stage.name,
        analysis.description,
        analysis.design_label,
        view,
        outcome and outcome.result,
        outcome and analysis.options,
        answer if outcome else say("report.not_run"),
    )


def _flattened(value: Any, key: str = "") -> Iterator[list[str]]:
    """A plugin's result as rows, for one that brings no template."""
    if isinstance(value, dict | list | tuple):
        for name, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _flattened(inner, f"{key}.{name}" if key else str(name))
    else:
        yield [key, formats.number(value, 6) if value is None or isinstance(value, float) else str(value)]


def _size_of_system(design: Design) -> str:
    if not design.blocks:
        return ""
    blocks = [block for block in design.blocks.values() if not block.states]
    units = sum(block.size * block.copies for block in blocks)
    needed = [0 if block.states else block.needed * block.copies for block in design.block_at]
    # Parts side by side may each carry a share of the flow, or a service of their own.
    fewest = None if design.has_capacity or design.serves else fewest_needed(design.structure, needed)
    spares = units - (sum(needed) if fewest is None else fewest)
    if fewest is None:
        of_units = say(
            "system.units_in_blocks" if spares else "system.units_alone",
            count=units,
            spares=formats.count(spares),
        )
    else:
        of_units = say(
            "system.units" if spares else "system.units_no_spare", count=units, spares=formats.count(spares)
        )
    said = [say("system.blocks", count=len(design.blocks)), *[of_units] * bool(blocks)]
    if models := len(design.blocks) - len(blocks):
        said.append(
            say("state_models.in_system_beside_units" if blocks else "state_models.in_system", count=models)
        )
    return " ".join(said)


def _redesigns(results: Results, recommended: Collection[str]) -> Iterator[_Redesign]:
    """The recommended designs, and any other that a later analysis takes up."""
    taken_up = {(it.design_from, it.design_name) for it in results.scenario._analyses.values()}
    for name, outcome in results._outcomes.items():
        before, chosen, named = outcome.design, outcome.next_design, outcome.named_designs
        is_taken_up = (name, None) in taken_up
        if chosen and (
            is_redesign(before, chosen)
            if name in recommended
            else is_taken_up and changed_blocks(before, chosen)
        ):
            yield _Redesign(name, f"after{outcome.position}", before, chosen)
        for number, (own, design) in enumerate(named.items()):
            if (name, own) in taken_up and design is not chosen:
                yield _Redesign(f"{name}.{own}", f"after{outcome.position}-{number}", before, design)


def _drawings(design: Design, redesigns: list[_Redesign]) -> Iterator[Figure]:
    yield from maps(design, say("system.map"), "network")
    yield from diagram(
        design, say("system.diagram_as_described"), "before", None, say("fault_tree.as_described")
    )
    for name, prefix, before, after in redesigns:
        if networks_in(after.structure) != networks_in(before.structure):
            yield from maps(after, say("system.map_as_chosen", analysis=name), f"{prefix}-network")
        if changed_blocks(before, after) or after.structure != before.structure:
            yield from diagram(
                after,
                say("system.diagram_as_chosen", analysis=name),
                prefix,
                before,
                say("fault_tree.as_chosen", analysis=name),
            )


def _bills(design: Design, redesigns: list[_Redesign], currency: str | None) -> list[Table]:
    chosen = [
        bill_of_materials(it.after, say("bill.as_chosen", analysis=it.name), currency, it.before)
        for it in redesigns
    ]
    return chosen or ([bill_of_materials(design, say("bill.as_described"), currency)] if design.cost else [])


def _distinct_warnings(warnings: Iterable[Problem], cautions: Sequence[str]) -> list[Problem]:
    """Analyses of one design give the same warning, and the first page has some as cautions."""
    alike: dict[tuple[str, str], list[Problem]] = {}
    for warning in warnings:
        # The same words about two rows or blocks are two warnings.
        subject = "" if (warning.key or "").startswith("analyses.") else warning.place
        if not any(warning.message in caution for caution in cautions):
            alike.setdefault((warning.message, subject), []).append(warning)
    return [
        replace(same[0], key=", ".join(dict.fromkeys(it.key for it in same if it.key)))
        for same in alike.values()
    ]
