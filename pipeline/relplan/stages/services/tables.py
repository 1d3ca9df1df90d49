"""The tables of the services section: the worst services, and the blocks behind their downtime."""

import math
from collections.abc import Sequence

from relplan.stages.services.levels import (
    availability_text,
    downtime_text,
    is_weighted,
    met_no_outage,
    never_works,
    worst_first,
)
from relplan.stages.services.limits import DowntimeLimits
from relplan.stages.services.result import BlockShare, ServiceLevel, ServiceLevels
from relplan.stages.services.shares import KindShare, ranked_blocks, saving, share_text
from relplan.toolkit.figures import (
    Cell,
    Table,
    counted,
    digits_of,
    formats,
    grouped,
    is_loose,
    listed,
    marked,
    say,
    table,
)
from relplan.toolkit.inputs import HOURS_PER_YEAR
from relplan.toolkit.measures import rounded

_LISTED_WHOLE = 40
"""Up to so many services are all named."""
_MOST_SERVICES = 12
_MOST_BLOCKS = 10
_NEGLIGIBLE = 0.001
"""Of the largest share."""
_FIGURES = ("downtime_per_year", "failure_frequency", "mean_down_time")


def services_table(result: ServiceLevels, limits: DowntimeLimits, file: str) -> Table:
    services = worst_first(result)
    has_rates = any(it.failure_frequency for it in services.values())
    has_weights, misses = is_weighted(result), _misses(limits)

    def figures(name: str) -> tuple[str | Cell, ...]:
        verdict = [misses.get(name) or _within(name, limits)] if misses else []
        return *_figures(services[name], has_rates), *verdict

    alike = grouped((name, figures(name)) for name in services)
    is_whole = len(services) <= _LISTED_WHOLE
    alike = alike if is_whole else alike[:_MOST_SERVICES]
    rows: list[list[str | Cell]] = []
    for names, cells in alike:
        weight = formats.number(math.fsum(services[it].weight for it in names))
        rows.append([_named(names, _LISTED_WHOLE if is_whole else 4), *[weight] * has_weights, *cells])
    shown = [services[name] for names, _ in alike for name in names]
    notes = []
    if len(shown) < len(services):
        notes.append(say("services.table.left_out", count=len(services) - len(shown)))
    notes.append(say("services.table.file", file=file))
    if has_weights and len(shown) > len(rows):
        notes.append(say("services.table.summed_weights"))
    if any(it.failure_frequency is None for it in shown):
        notes.append(say("services.table.no_frequency"))
    if any(is_loose(it, key) for it in shown for key in _FIGURES):
        notes.append(say("bounds.legend"))
    columns = ["service", *["weight"] * has_weights, "downtime", "availability"]
    columns += [*["outages", "length"] * has_rates, *["limit"] * bool(misses)]
    return table(
        say("services.table.caption_of_worst" if len(shown) < len(services) else "services.table.caption"),
        [say(f"services.table.column.{it}") for it in columns],
        rows,
        note=" ".join(notes),
    )


def _misses(limits: DowntimeLimits) -> dict[str, Cell]:
    missed, undecided = Cell(say("verdicts.not_met"), "bad"), Cell(say("verdicts.undecided"), "warning")
    return dict.fromkeys(limits.missed, missed) | dict.fromkeys(limits.undecided, undecided)


def _within(name: str, limits: DowntimeLimits) -> Cell:
    return Cell(formats.NOT_AVAILABLE) if limits.of(name) is None else Cell(say("verdicts.met"), "good")


def _named(names: Sequence[str], most: int) -> str:
    return (
        say("services.table.alike", count=len(names), names=listed(names, most=most))
        if names[1:]
        else names[0]
    )


def _figures(service: ServiceLevel, has_rates: bool) -> list[str]:
    is_dead, frequency = never_works(service), service.failure_frequency
    cells = [
        say("units.all_year") if is_dead else downtime_text(service),
        availability_text(service, service.availability),
    ]
    if not has_rates:
        return cells
    if is_dead or frequency is None or met_no_outage(service, "downtime_per_year"):
        return [*cells, formats.NOT_AVAILABLE, formats.NOT_AVAILABLE]
    outages = formats.estimate(frequency * HOURS_PER_YEAR, digits_of(service, "failure_frequency"))
    length = formats.duration(service.mean_down_time, digits_of(service, "mean_down_time"))
    return [*cells, marked(outages, service, "failure_frequency"), marked(length, service, "mean_down_time")]


def _share(part: BlockShare | KindShare) -> str:
    return marked(share_text(part), part, "share")


def blocks_table(result: ServiceLevels) -> Table | None:
    blocks = ranked_blocks(result)
    if not blocks:
        return None
    largest = next(iter(blocks.values())).share
    alike = grouped(
        (name, (_share(it), saving(it, result)))
        for name, it in blocks.items()
        if rounded(it.share / largest, 9) >= _NEGLIGIBLE
    )[:_MOST_BLOCKS]
    notes = [say("services.blocks.meaning")]
    if any(names[1:] for names, _ in alike):
        notes.append(say("services.blocks.each"))
    if rest := len(blocks) - sum(len(names) for names, _ in alike):
        notes.append(say("services.blocks.left_out", count=rest))
    if any(is_loose(blocks[names[0]], "share") for names, _ in alike):
        notes.append(say("bounds.legend"))
    return table(
        say("services.blocks.caption"),
        [say(f"services.blocks.column.{it}") for it in ("block", "saved", "share")],
        (
            [counted(names), hours, Cell(share, bar=blocks[names[0]].share / largest)]
            for names, (share, hours) in alike
        ),
        note=" ".join(notes),
    )


def kinds_table(kinds: Sequence[KindShare]) -> Table | None:
    shown = [it for it in kinds[:_MOST_BLOCKS] if rounded(it.share / kinds[0].share, 9) >= _NEGLIGIBLE]
    if not shown:
        return None
    notes = [say("services.kinds.meaning")]
    if len(shown) < len(kinds):
        notes.append(say("services.kinds.left_out", count=len(kinds) - len(shown)))
    if any(is_loose(it, "share") for it in shown):
        notes.append(say("bounds.legend"))
    return table(
        say("services.kinds.caption"),
        [say(f"services.kinds.column.{it}") for it in ("kind", "largest", "sum")],
        ([it.name, _share(it.largest), Cell(_share(it), bar=it.share / kinds[0].share)] for it in shown),
        note=" ".join(notes),
    )
