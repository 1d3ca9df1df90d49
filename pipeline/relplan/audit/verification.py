"""Rebuilds a report from what it carries, and compares the two."""

import json
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from relplan.audit import page_checks, software
from relplan.audit.attachments import Received, receive
from relplan.audit.outcome import Verification
from relplan.audit.pdf_comparison import pdf_differences
from relplan.audit.pdf_reading import Pdf, UnreadablePdfError
from relplan.audit.pdf_structure import ambiguities, foreign_parts, revisions
from relplan.audit.recomputation import compare_results
from relplan.audit.signatures import appended_changes
from relplan.errors import InputError
from relplan.readers.files import files_in_memory
from relplan.readers.hints import listed
from relplan.report.rendering import Rendering
from relplan.runner.analyses import read_scenario
from relplan.runner.outcomes import Results
from relplan.runner.running import run_scenario

_MOST_LINES = 20
_CORRECTED = "Some figures of relplan 0.1 were corrected; the manual's page of corrected results says why."


def verify_report(report: Path | bytes, rebuild: bool = False) -> Verification:
    try:
        audit = _Audit(receive(report))
        try:
            found = audit.verification()
        except InputError as error:
            software.require_plugins(audit.received.manifest)
            return audit.differs(f"It cannot be rebuilt: {it}" for it in error.problems)
        return replace(found, rebuilt=audit.true_report(found)) if rebuild else found
    except UnreadablePdfError as error:
        return Verification("differs", (f"The PDF is damaged: {error}.",))


class _Audit:
    def __init__(self, received: Received) -> None:
        self.received, self._manifest = received, received.manifest
        self._notes: list[str] = []
        self._corrected: list[str] = []
        if inputs := self._manifest.options.set:
            values = listed(f"{name} = {text}" for name, text in inputs.items())
            self._notes.append(f"It was run with --set, in place of the scenario's own values: {values}.")
        if templates := self._manifest.options.templates:
            self._notes.append(
                f"The report brings its own templates ({listed(templates)}), which decide what its pages "
                "show. Check that they are your organisation's."
            )

    def verification(self) -> Verification:
        content = self.received.content
        if faults := list(self.received.faults()) or self._result_faults():
            return self.differs(faults)
        if content == self._as_built:
            return self._same_bytes()
        if faults := ambiguities(content):
            return self.differs(faults)
        first, *later = revisions(content)
        if not later:
            return self._by_its_pages()
        appended = appended_changes(content)
        if appended.faults:
            return self.differs(appended.faults)
        self._notes += appended.notes
        if content[:first] == self._as_built:
            return replace(self._confirmed("A signature was appended to it."), signed=True)
        self.received = replace(self.received, content=content[:first], pdf=Pdf(content[:first]))
        return self.differs(faults) if (faults := ambiguities(content[:first])) else self._by_its_pages()

    def true_report(self, found: Verification) -> bytes | None:
        if found.status == "identical" or found.signed:
            return self._as_built
        if any(self.received.faults()):
            return None
        try:
            return Rendering(
                self._results, self._templates, language=self._manifest.options.language
            ).content("pdf")
        except InputError:
            return None

    def differs(self, faults: Iterable[str]) -> Verification:
        return replace(self._confirmed(""), status="differs", differences=_capped(faults))

    def _confirmed(self, reason: str) -> Verification:
        notes = (*self._notes, *[_CORRECTED] * bool(self._corrected))
        others = tuple(software.other_versions(self._manifest))
        return Verification("equivalent", (), others, notes, reason, tuple(self._corrected))

    def _same_bytes(self) -> Verification:
        if any(software.other_versions(self._manifest)):
            return self._confirmed(
                "Other versions are installed, though they give the same bytes but for their names."
            )
        if self.received.results_json != self._as_recorded.to_json().encode():
            return self._confirmed("Its results agree to nine digits, but not to the last.")
        return replace(self._confirmed(""), status="identical")

    def _by_its_pages(self) -> Verification:
        pdf, title = self.received.pdf, self._results.scenario.title
        faults = foreign_parts(pdf, "" if self._templates else title)
        if software.is_of_other_relplan(self._manifest) or self._as_built is None:
            reason = "Another release of relplan built it, which may word its pages differently."
        elif painters := software.other_painters(self._manifest):
            reason = f"Another version of {listed(painters)} built it, which may draw its pages differently."
            faults += page_checks.first_page_faults(pdf, Pdf(self._as_built), self._rendering.language)
        else:
            if faults := faults or pdf_differences(pdf, Pdf(self._as_built)):
                return self.differs(faults)
            return self._confirmed(
                "Another program saved it anew. No change was found, but its bytes are not the same."
            )
        checked = page_checks.check_statement(self.received)
        if faults := faults + checked.faults:
            return self.differs(faults)
        self._notes += checked.notes
        return self._confirmed(reason)

    def _result_faults(self) -> list[str]:
        results = self._as_recorded
        try:
            recorded: Any = json.loads(self.received.results_json)
            faults, self._corrected = compare_results(recorded, results, self._manifest)
            if missing := {"passed", "requirements", "analyses", "currency"} - recorded.keys():
                faults.append(f"results.json has no {listed(sorted(missing))}.")
        except (ValueError, RecursionError, LookupError, TypeError, AttributeError):
            return ["results.json is not in the form that relplan writes."]
        return faults

    @cached_property
    def _templates(self) -> dict[str, bytes]:
        return self.received.contents(self._manifest.options.templates)

    @cached_property
    def _results(self) -> Results:
        files = files_in_memory(self._manifest.scenario, self.received.contents(self._manifest.inputs))
        return run_scenario(read_scenario(files, self._manifest.options.set), self._manifest.revision)

    @cached_property
    def _as_recorded(self) -> Results:
        """The last page prints the versions that built the report, and those are compared apart."""
        recorded = {"versions": self._manifest.versions, "plugins": self._manifest.plugins}
        return replace(self._results, provenance=self._results.provenance.model_copy(update=recorded))

    @cached_property
    def _as_built(self) -> bytes | None:
        """None for a report of 0.1, whose pages are known to be otherwise."""
        if software.is_of_first_release(self._manifest):
            return None
        return self._rendering.content("pdf")

    @cached_property
    def _rendering(self) -> Rendering:
        manifest, recorded = self._manifest, self.received.results_json
        return Rendering(
            self._as_recorded, self._templates, recorded, manifest.build, manifest.options.language
        )


def _capped(lines: Iterable[str]) -> tuple[str, ...]:
    distinct = tuple(dict.fromkeys(lines))
    more = len(distinct) - _MOST_LINES
    return (*distinct[:_MOST_LINES], f"And {more} more.") if more > 0 else distinct
