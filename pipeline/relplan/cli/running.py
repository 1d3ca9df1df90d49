"""The run and check commands."""

import os
import shutil
import sys
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from relplan import api
from relplan.cli import terminal
from relplan.cli.batch import Done, Job, failed, in_folder, run_job, run_jobs
from relplan.cli.discovery import find_scenarios, report_folders, scenario_paths
from relplan.cli.faults import Status, explained
from relplan.cli.outputs import replace_files
from relplan.errors import InputError, Problem
from relplan.readers.hints import did_you_mean, quoted
from relplan.report.house_style import read_house_style
from relplan.report.index import index_html
from relplan.report.languages import catalogue_warnings, chosen_tag, language_of
from relplan.report.parts import accounts
from relplan.report.rendering import FILE_NAMES, Format
from relplan.runner.running import check_scenario


def write_reports(
    paths: Sequence[Path],
    out: Path,
    formats: Sequence[str],
    revision: str | None,
    workers: int | None,
    templates: Path | None,
    allow_read: Sequence[Path],
    inputs: Mapping[str, str],
    language: str | None,
) -> Status:
    chosen = _formats(formats)
    files, problems = find_scenarios(paths, out)
    terminal.report(problems, "error")
    folders = report_folders(files)
    jobs = [
        Job(file, path, out / folder, chosen, revision, allow_read, templates, {}, inputs, language)
        for file, path, folder in zip(files, scenario_paths(files, paths), folders, strict=True)
    ]
    empty = [Path(problem.file) for problem in problems]
    finished = [
        failed(Job(it, it.as_posix(), out / folder, chosen, None, (), None, {}), Status.BAD_INPUT, [problem])
        for it, folder, problem in zip(empty, report_folders(empty, folders), problems, strict=True)
    ]
    is_batch = len(jobs) > 1 or any(path.is_dir() for path in paths)
    try:
        house_style = read_house_style(templates) if templates else {}
        chosen_tag(None, language, house_style)
    except InputError as error:
        terminal.report(error.problems, "error")
        finished += [failed(job, Status.BAD_INPUT, error.problems) for job in jobs]
        house_style = {}
    else:
        styled = [replace(job, house_style=house_style, is_alone=not is_batch) for job in jobs]
        for done in _carried_out(styled, workers):
            _print_summary(done)
            finished.append(done)
    if is_batch:
        _write_index(out, finished, house_style)
    return max((done.status for done in finished), default=Status.HOLDS)


def check_files(
    paths: Sequence[Path],
    allow_read: Sequence[Path],
    explain: bool,
    inputs: Mapping[str, str],
    templates: Path | None,
) -> Status:
    house_style = read_house_style(templates) if templates else {}
    files, problems = find_scenarios(paths, Path("reports"))
    terminal.report(problems, "error")
    worst = Status.BAD_INPUT if problems else Status.HOLDS
    for file in files:
        try:
            scenario = api.load(file, allow_read=allow_read, inputs=inputs)
            _check_language(chosen_tag(scenario, None, house_style), templates, house_style)
            warnings, tables = check_scenario(scenario)
        except Exception as error:
            status, problems = explained(error, str(file))
            terminal.report(problems, "error")
            worst = max(worst, status)
        else:
            shown = scenario._reading.files.shown
            terminal.report((replace(it, file=shown(it.file)) for it in warnings), "warning")
            terminal.say(f"{file}: valid")
            for account in tables if explain else ():
                terminal.say(f"  {shown(account.file)}: {accounts.opening(account)}", "bold")
                for line in accounts.explained(account):
                    terminal.say(f"    {line}")
    return worst


def _check_language(tag: str, templates: Path | None, house_style: Mapping[str, bytes]) -> None:
    try:
        if house_style:
            warnings = catalogue_warnings(language_of(tag, house_style), house_style)
            terminal.report(in_folder(templates, warnings), "warning")
    except InputError as error:
        raise InputError(in_folder(templates, error.problems)) from None


def _write_index(out: Path, finished: Sequence[Done], house_style: Mapping[str, bytes]) -> None:
    """An earlier run's index is replaced even if nothing ran, or it would pass for this one's."""
    index = out / "index.html"
    if not (any(done.written for done in finished) or index.is_file()):
        return
    # Where nothing ran, the house style may be the cause.
    style = {} if all(done.errors for done in finished) else house_style
    languages = {done.language for done in finished if not done.errors}
    tag = languages.pop() if len(languages) == 1 else "en"
    replace_files(out, {index.name: index_html([done.index_entry() for done in finished], style, tag)})
    holding = sum(done.status == Status.HOLDS for done in finished)
    terminal.say(f"{holding} of {len(finished)} scenarios hold. Index: {index}", "bold")


def _formats(written: Sequence[str]) -> list[Format]:
    names = {name.strip().lower() for text in written for name in text.split(",")}
    if unknown := sorted(names.difference(FILE_NAMES)):
        hint = did_you_mean(unknown[0], list(FILE_NAMES))
        raise InputError([Problem(f"There is no format {quoted(unknown[0])}.{hint}", key="--format")])
    return [format for format in FILE_NAMES if format in names]


def _carried_out(jobs: Sequence[Job], workers: int | None) -> Iterator[Done]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count = min(workers or min(cores, 8), len(jobs))
    if count > 1:
        finishing = run_jobs(jobs, count)
        for position, job in enumerate(jobs):
            with terminal.progress_bar() as progress:
                progress(str(job.file), position / len(jobs))
                done = next(finishing)
            yield done
        finishing.close()
        return
    for job in jobs:
        with terminal.progress_bar() as progress:
            done = run_job(job, progress)
        yield done


def _print_summary(done: Done) -> None:
    sys.stdout.flush()
    terminal.report(done.errors, "error")
    terminal.report(done.warnings, "warning")
    terminal.report(done.missed, "error")
    if done.errors:
        return
    terminal.say(f"{done.title} ({done.job.file})", "bold")
    for name, value in done.job.inputs.items():
        terminal.say(f"  With --set {name}={value}", "warning")
    width = min(shutil.get_terminal_size().columns, 110) if sys.stdout.isatty() else sys.maxsize
    for name, answer in done.answers.items():
        for line in textwrap.wrap(f"{name}: {answer}", width, initial_indent="  ", subsequent_indent="    "):
            terminal.say(line)
    for verdict in done.verdicts:
        line = f"  {verdict.word:<8} {verdict.analysis}: {verdict.requirement.rstrip('.')}: {verdict.found}"
        terminal.say(line.rstrip(": "), verdict.tone)
    terminal.say(f"  Wrote {done.job.folder}{os.sep}: {', '.join(done.written)}", "muted")
