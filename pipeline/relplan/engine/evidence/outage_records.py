"""From the rows of an outage log to outages that can be counted and added."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relplan.engine.probability import Floats

Record = np.dtype([("unit", int), ("start", float), ("end", float), ("row", int), ("is_failure", bool)])
"""Times are in seconds, so that they add without rounding. `end` is not before `start`."""
Records = NDArray[np.void]


@dataclass(frozen=True)
class Reconciled:
    """The outages within the period, by unit and time, and the rows that had to be changed to get them."""

    failures: Records
    maintenance: Records
    down_time: float
    """Failures and maintenance together, time that is both counting once."""
    outside: list[int]
    clipped: list[int]
    merged: list[int]
    """Rows that overlap an earlier outage of the same unit and kind, and became part of it."""
    across_kinds: list[int]
    """Rows that overlap an outage of the other kind."""
    back_to_back: list[int]
    """Failures that begin just as the unit's last one ends; they stay separate."""

    @property
    def repair_time(self) -> float:
        return math.fsum(lengths(self.failures))


def lengths(records: Records) -> Floats:
    return np.asarray(records["end"] - records["start"], float)


def reconcile(records: Records, since: float, until: float) -> Reconciled:
    """Clips outages to the period [since, until) and merges those of one unit and kind that overlap."""
    start, end = records["start"], records["end"]
    outside = (start >= until) | ((end <= since) & (start < since))
    clipped = ~outside & ((start < since) | (end > until))
    within = records[~outside]
    within["start"], within["end"] = np.maximum(within["start"], since), np.minimum(within["end"], until)
    failures, merged_failures = _merge(within[within["is_failure"]])
    maintenance, merged_maintenance = _merge(within[~within["is_failure"]])
    down, across_kinds = _merge(np.concatenate([failures, maintenance]))
    earlier, later = failures[:-1], failures[1:]
    return Reconciled(
        failures,
        maintenance,
        down_time=math.fsum(lengths(down)),
        outside=_rows(records[outside]),
        clipped=_rows(records[clipped]),
        merged=sorted(merged_failures + merged_maintenance),
        across_kinds=across_kinds,
        back_to_back=_rows(later[(later["start"] == earlier["end"]) & (later["unit"] == earlier["unit"])]),
    )


def _merge(records: Records) -> tuple[Records, list[int]]:
    """The merged outages, and the rows that they absorbed."""
    if not records.size:
        return records, []
    # Ranks in place of times put all units on one line of whole numbers, one after another.
    times, ranks = np.unique(np.concatenate([records["start"], records["end"]]), return_inverse=True)
    start, end = ranks.reshape(2, -1) + records["unit"] * times.size
    order = np.argsort(start, kind="stable")
    records, start, reach = records[order], start[order], np.maximum.accumulate(end[order])
    is_first = np.append(True, (start[1:] >= reach[:-1]) & (start[1:] > start[:-1]))
    merged = records[is_first]
    merged["end"] = np.maximum.reduceat(records["end"], np.flatnonzero(is_first))
    return merged, _rows(records[~is_first])


def _rows(records: Records) -> list[int]:
    return sorted(records["row"].tolist())
