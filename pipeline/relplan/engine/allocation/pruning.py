"""Dropping the candidates that no optimum needs."""

import numpy as np

from relplan.engine.allocation.dominance import undominated
from relplan.engine.allocation.problem import Ints, Problem, Table, tied_with
from relplan.engine.measure_keys import AVAILABILITY, MEASURES, WITH_REPAIR


def useful_rows(table: Table, problem: Problem) -> Ints | None:
    """The rows that fit the budgets and that no other of their block beats; None if a block has none.

    A structure never gains by a block's failing, so a more reliable candidate is never worse. Its failure
    frequency has no such order: there only candidates of equal availability are compared.
    """
    fits = np.ones(table.size, dtype=bool)
    for key, limit in problem.limits.items():
        if key not in MEASURES:
            least = np.minimum.reduceat(table.amounts[key], table.starts[:-1])
            fits &= table.amounts[key] - least[table.owner] + least.sum() <= tied_with(limit)
    columns = []
    for key in problem.keys:
        if key == WITH_REPAIR:
            assert table.frequency is not None
            columns += [table.frequency, table.hazard(AVAILABILITY), -table.hazard(AVAILABILITY)]
        else:
            columns.append(table.hazard(key) if key in MEASURES else table.amounts[key])
    points, rows = np.array(columns), np.flatnonzero(fits)
    blocks = np.split(rows, np.searchsorted(rows, table.starts[1:-1]))
    if not all(map(len, blocks)):
        return None
    return np.concatenate([own if len(own) == 1 else own[undominated(points[:, own])] for own in blocks])
