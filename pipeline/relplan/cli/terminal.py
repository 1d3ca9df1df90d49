"""What the commands print. Colour and progress bars appear on a terminal only."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Timer
from typing import Literal, TextIO

from relplan.errors import Problem

Severity = Literal["error", "warning"]

MOST_MESSAGES = 200
PATIENCE = 10.0
"""In seconds."""
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_COLOURS = {"good": "32", "bad": "31", "error": "31", "warning": "33", "bold": "1", "muted": "2"}
_PROPERTY_ESCAPES = str.maketrans({"%": "%25", ":": "%3A", ",": "%2C"})


def plain(text: str) -> str:
    """One line that no terminal or CI runner takes for a command."""
    line = _CONTROL.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)
    line = (
        line.replace("\u202f", " ").replace("\u00a0", " ").replace("##[", "## [").replace("##vso[", "## vso[")
    )
    return re.sub(r"^(\s*):(?=:)", r"\1: ", line)


def say(text: str = "", tone: str = "", to: TextIO | None = None) -> None:
    stream = to or sys.stdout
    line = plain(text)
    print(f"\x1b[{_COLOURS[tone]}m{line}\x1b[0m" if tone and _is_terminal(stream) else line, file=stream)


def write_out(content: bytes) -> None:
    """As UTF-8, whatever the locale."""
    sys.stdout.flush()
    sys.stdout.buffer.write(content)
    sys.stdout.buffer.flush()


def report(problems: Iterable[Problem], severity: Severity) -> None:
    found = list(problems)
    for problem in found[:MOST_MESSAGES]:
        lead = [problem.place or "relplan", *(["warning"] if severity == "warning" else [])]
        say(": ".join(filter(None, [*lead, problem.key, problem.message])), severity, sys.stderr)
        annotate(problem, severity)
    if len(found) > MOST_MESSAGES:
        say(f"And {len(found) - MOST_MESSAGES} more {severity}s.", severity, sys.stderr)


def annotate(problem: Problem, severity: Severity) -> None:
    """On GitHub Actions, marks the line in the pull request."""
    if os.environ.get("GITHUB_ACTIONS") != "true":
        return
    file, workspace = Path(problem.file).resolve(), Path(os.environ.get("GITHUB_WORKSPACE", ".")).resolve()
    shown = file.relative_to(workspace).as_posix() if file.is_relative_to(workspace) else problem.file
    place = {"file": problem.file and shown, "line": problem.line, "col": problem.column, "title": "relplan"}
    properties = ",".join(
        f"{key}={plain(str(it)).translate(_PROPERTY_ESCAPES)}" for key, it in place.items() if it
    )
    message = plain(": ".join(filter(None, (problem.key, problem.message)))).replace("%", "%25")
    print(f"::{severity} {properties}::{message}", file=sys.stderr)


@contextmanager
def _notice_of_long_work() -> Iterator[Callable[[str, float], None]]:
    """A log gets one line for each analysis that takes long, so that nobody takes the run for hung."""
    timers: dict[str, Timer] = {}
    told = set[str]()

    def tell(name: str) -> None:
        told.add(name)
        say(f"relplan: Still working on {name} after {PATIENCE:g} s.", to=sys.stderr)

    def progress(name: str, share: float) -> None:
        if share >= 1 and name in timers:
            timers.pop(name).cancel()
        elif share < 1 and name not in timers and name not in told:
            timers[name] = Timer(PATIENCE, tell, [name])
            timers[name].start()

    try:
        yield progress
    finally:
        for timer in timers.values():
            timer.cancel()


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    if not _is_terminal(sys.stderr):
        with _notice_of_long_work() as progress:
            yield progress
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True) as bars:
        task = bars.add_task("", total=1, visible=False)
        yield lambda name, share: bars.update(task, description=plain(name), completed=share, visible=True)


def _is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and "NO_COLOR" not in os.environ and os.environ.get("TERM") != "dumb"
