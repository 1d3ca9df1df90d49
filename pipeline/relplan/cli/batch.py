"""Runs scenarios to their reports, one after another or side by side."""

import gc
from collections.abc import Callable, Collection, Generator, Iterable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from urllib.parse import quote

from relplan import api
from relplan.cli.faults import Status, explained
from relplan.cli.outputs import OutputError, replace_files
from relplan.cli.printing import missed_requirements, shown_warnings
from relplan.cli.start_up import kept_for_good
from relplan.errors import InputError, Problem
from relplan.figures.language import ENGLISH, written_in
from relplan.readers.hints import listed
from relplan.report.index import IndexEntry
from relplan.report.junit import junit_of_failure, junit_xml
from relplan.report.languages import catalogue_warnings, chosen_tag
from relplan.report.markdown import markdown_of_failure
from relplan.report.parts.findings import findings, lead
from relplan.report.rendering import FILE_NAMES, Format, Rendering
from relplan.report.verdicts import VerdictText, overall, verdict_texts
from relplan.runner.outcomes import Results


@dataclass(frozen=True)
class Job:
    file: Path
    path: str
    """What the summary and the JUnit file call the scenario."""
    folder: Path
    formats: Sequence[Format]
    revision: str | None
    allow_read: Sequence[Path]
    templates: Path | None
    house_style: Mapping[str, bytes]
    inputs: Mapping[str, str] = field(default_factory=dict)
    language: str | None = None
    """As given with --language."""
    is_alone: bool = False
    """Whether the process ends with it."""


@dataclass(frozen=True)
class Done:
    """Plain data, so that it can come back from another process."""

    job: Job
    status: Status
    errors: Sequence[Problem] = ()
    warnings: Sequence[Problem] = ()
    missed: Sequence[Problem] = ()
    title: str = ""
    answers: Mapping[str, str] = field(default_factory=dict)
    language: str = "en"
    overall: str = ""
    lead: str = ""
    """These two are for the index, so they are in the report's language. The terminal has English."""
    verdicts: Sequence[VerdictText] = ()
    written: Sequence[str] = ()

    def index_entry(self) -> IndexEntry:
        file = self.job.file.name
        if self.errors:
            lines = [str(replace(error, file=Path(error.file).name)) for error in self.errors[:5]]
            return IndexEntry(
                file, self.job.folder.name, "No report: the scenario could not be run.", "bad", lines
            )
        links = {name: quote(f"{self.job.folder.name}/{name}") for name in self.written}
        tone = "bad" if self.status else "good" if self.verdicts else "muted"
        return IndexEntry(file, self.title, self.overall, tone, [self.lead], links, self.language)


def run_jobs(jobs: Sequence[Job], workers: int) -> Generator[Done, None, None]:
    """In the order given. A worker that dies takes only its own scenario with it."""
    from concurrent.futures import ProcessPoolExecutor
    from concurrent.futures.process import BrokenProcessPool
    from multiprocessing import get_context

    waiting = list(jobs)
    while waiting:
        pool = ProcessPoolExecutor(
            workers, get_context("spawn"), initializer=gc.set_threshold, initargs=gc.get_threshold()
        )
        try:
            for done in pool.map(run_job, list(waiting)):
                waiting.pop(0)
                yield done
        except BrokenProcessPool:
            if workers == 1:
                job = waiting.pop(0)
                yield failed(
                    job,
                    Status.FAULT,
                    [Problem("The process died, perhaps for lack of memory.", str(job.file))],
                )
            workers = 1
        finally:
            pool.shutdown(cancel_futures=True)


def run_job(job: Job, progress: Callable[[str, float], None] | None = None) -> Done:
    try:
        return _run(job, progress)
    except OutputError as error:
        return Done(job, *explained(error, str(job.file)))
    except Exception as error:
        return failed(job, *explained(error, str(job.file)))


def failed(job: Job, status: Status, errors: Sequence[Problem]) -> Done:
    """The summary and the JUnit file say so, or a CI page would show only the scenarios that ran."""
    names = [FILE_NAMES[format] for format in job.formats if format in ("md", "junit")]
    stale = _left_over(job.folder, names)
    texts = {
        FILE_NAMES["md"]: markdown_of_failure(job.path, errors, stale),
        FILE_NAMES["junit"]: junit_of_failure(job.path, errors),
    }
    try:
        if names:
            replace_files(job.folder, {name: texts[name].encode(errors="replace") for name in names})
    except OutputError as error:
        return Done(job, status, [*errors, Problem(str(error), str(job.file))])
    return Done(job, status, errors, _stale_warnings(job.folder, stale), written=names)


def in_folder(templates: Path | None, problems: Iterable[Problem]) -> list[Problem]:
    """Those of a house style, with the path by which the user knows its files."""
    return [replace(it, file=str((templates or Path()) / it.file)) for it in problems]


def _left_over(folder: Path, written: Collection[str]) -> list[str]:
    """Outputs that this run did not replace, and that could be taken for its own."""
    with suppress(OSError):
        outputs = [*(folder / name for name in FILE_NAMES.values()), *sorted(folder.glob("*-design.yaml"))]
        outputs += sorted(folder.glob(f"*-{FILE_NAMES['opsa']}"))
        return [path.name for path in outputs if path.name not in written and path.exists()]
    return []


def _stale_warnings(folder: Path, stale: Sequence[str]) -> list[Problem]:
    return [Problem(f"This still holds {listed(stale)} from an earlier run.", str(folder))] if stale else []


def _fault_trees(results: Results, folder: Path) -> tuple[dict[str, str], list[Problem]]:
    """By file name, and a warning for each that cannot say all of its design."""
    from relplan.report.open_psa import described_tree, handed_on_trees

    try:
        trees = {FILE_NAMES["opsa"]: described_tree(results), **handed_on_trees(results)}
    except InputError as error:
        shown = results.scenario._reading.files.shown
        raise InputError(replace(it, file=shown(it.file)) for it in error.problems) from None
    cautions = [Problem(it.caution, str(folder / name)) for name, it in trees.items() if it.caution]
    return {name: it.text for name, it in trees.items()}, cautions


def _run(job: Job, progress: Callable[[str, float], None] | None) -> Done:
    uncollected = kept_for_good if job.is_alone else nullcontext
    with uncollected():
        scenario = api.load(job.file, allow_read=job.allow_read, inputs=job.inputs)
    chosen_tag(scenario, job.language, job.house_style)
    results = api.run(scenario, revision=job.revision, progress=progress)
    rendering, warnings = Rendering(results, job.house_style, language=job.language), shown_warnings(results)
    for_ci: dict[Format, Callable[[str], str]] = {
        "md": rendering.markdown,
        "junit": partial(junit_xml, results),
    }
    try:
        warnings += in_folder(job.templates, catalogue_warnings(rendering.language, job.house_style))
        with uncollected():
            contents = {
                FILE_NAMES[it]: for_ci[it](job.path).encode() if it in for_ci else rendering.content(it)
                for it in job.formats
                if it != "opsa"
            }
    except InputError as error:
        raise InputError(in_folder(job.templates, error.problems)) from None
    trees, cautions = _fault_trees(results, job.folder) if "opsa" in job.formats else ({}, [])
    contents |= {name: text.encode() for name, text in (trees | results.files).items()}
    warnings += cautions
    if "pdf" in job.formats and (lacking := rendering.lacking_characters()):
        cause = f"The PDF's font lacks {listed(lacking)}, so it shows their code points."
        warnings.append(Problem(f"{cause} Add a font with --templates.", str(job.file)))
    found = findings(results)
    with written_in(rendering.language):
        worded = rendering.translated
        leading = lead(found if rendering.language is ENGLISH else findings(worded))
        standing = overall(worded)
    replace_files(job.folder, contents)
    warnings += _stale_warnings(job.folder, _left_over(job.folder, contents))
    return Done(
        job,
        Status.HOLDS if results.passed else Status.MISSED,
        warnings=warnings,
        missed=missed_requirements(results),
        title=results.scenario.title,
        answers={finding.id: " ".join(finding.summary.sentences) for finding in found},
        language=rendering.language.tag,
        overall=standing,
        lead=" ".join(leading.summary.sentences),
        verdicts=verdict_texts(results),
        written=list(contents),
    )
