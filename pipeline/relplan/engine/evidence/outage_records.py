"""From the rows of an outage log to outages that can be counted and added."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple


class Record(NamedTuple):
    """Times are in seconds, so that they add without rounding. `end` is not before `start`."""

    unit: int
    start: float
    end: float
    row: int
    is_failure: bool = True


@dataclass
class Reconciled:
    """The outages within the period, and the rows that had to be changed to get them."""

    failures: list[Record] = field(default_factory=list)
    maintenance: list[Record] = field(default_factory=list)
    down_time: float = 0.0
    """Failures and maintenance together, time that is both counting once."""
    outside: list[int] = field(default_factory=list)
    clipped: list[int] = field(default_factory=list)
    merged: list[int] = field(default_factory=list)
    """Rows that overlap an earlier outage of the same unit and kind, and became part of it."""
    across_kinds: list[int] = field(default_factory=list)
    """Rows that overlap an outage of the other kind."""
    back_to_back: list[int] = field(default_factory=list)
    """Failures that begin just as the unit's last one ends; they stay separate."""

    @property
    def repair_time(self) -> float:
        return _length(self.failures)


def reconcile(records: Iterable[Record], since: float, until: float) -> Reconciled:
    """Clips outages to the period [since, until) and merges those of one unit and kind that overlap."""
    log, within = Reconciled(), []
    for record in records:
        if record.start >= until or (record.end <= since and record.start < since):
            log.outside.append(record.row)
        elif record.start < since or record.end > until:
            log.clipped.append(record.row)
            within.append(record._replace(start=max(record.start, since), end=min(record.end, until)))
        else:
            within.append(record)
    within.sort()
    log.failures = _merge((record for record in within if record.is_failure), log.merged)
    log.maintenance = _merge((record for record in within if not record.is_failure), log.merged)
    log.down_time = _length(_merge(sorted(log.failures + log.maintenance), log.across_kinds))
    log.back_to_back = [
        later.row
        for earlier, later in zip(log.failures, log.failures[1:], strict=False)
        if later.start == earlier.end and later.unit == earlier.unit
    ]
    return log


def _merge(in_order: Iterable[Record], absorbed_rows: list[int]) -> list[Record]:
    merged: list[Record] = []
    for record in in_order:
        last = merged[-1] if merged else None
        if last and last.unit == record.unit and (record.start < last.end or record.start == last.start):
            absorbed_rows.append(record.row)
            merged[-1] = last._replace(end=max(last.end, record.end))
        else:
            merged.append(record)
    return merged


def _length(records: Iterable[Record]) -> float:
    return math.fsum(record.end - record.start for record in records)
