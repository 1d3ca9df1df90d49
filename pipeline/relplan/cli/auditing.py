"""The verify and diff commands."""

from collections.abc import Sequence
from pathlib import Path

from relplan import api
from relplan.cli import terminal
from relplan.cli.faults import Status
from relplan.errors import InputError, Problem
from relplan.report.diff import NO_CHANGE, changes_between, diff_markdown
from relplan.report.snapshots import snapshot_of
from relplan.scenario.hints import quoted


def verify(report: Path) -> Status:
    found = api.verify(report)
    built = "built by other versions" if found.other_versions else "but not the same bytes"
    verdict = {
        "identical": "identical. The report was rebuilt from its attachments, byte for byte.",
        "equivalent": f"same results and same visible text, {built}.",
        "differs": "differs from what its attachments give.",
    }[found.status]
    terminal.say(f"{report}: {verdict}", "good" if found.passed else "bad")
    for line in (*found.differences, *(f"Built with {it}." for it in found.other_versions), *found.notes):
        terminal.say(f"  {line}")
    if not found.passed:
        terminal.annotate(
            Problem(f"The report does not verify. {found.differences[0]}", str(report)), "error"
        )
    return Status.HOLDS if found.passed else Status.MISSED


def diff(old_side: str, new_side: str, format: str, allow_read: Sequence[Path]) -> None:
    if format.lower() not in ("text", "md", "markdown"):
        raise InputError(
            [Problem(f"There is no format {quoted(format)}. Choose text or md.", key="--format")]
        )
    old, new = snapshot_of(old_side, allow_read), snapshot_of(new_side, allow_read)
    changes = changes_between(old, new)
    if format.lower() != "text":
        terminal.write_out(diff_markdown(old, new, changes).encode())
        return
    if not changes:
        terminal.say(NO_CHANGE)
    for part in changes:
        terminal.say(part.heading, "bold")
        width = min(max((len(row[0]) for row in part.rows), default=0), 56)
        for what, before, after, remark in part.rows:
            terminal.say(f"  {what:<{width}}  {before} → {after}{f'  ({remark})' if remark else ''}")
        if part.note:
            terminal.say(f"  {part.note}", "muted")
