"""Many survival curves at once. Those of one formula cost NumPy one call, and not one each."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from relplan.engine.estimates import Split, Stackable, SurvivalCurve
from relplan.engine.probability import Floats

CURVES_AT_ONCE = 256


def splits_of(curves: Sequence[SurvivalCurve], times: Floats) -> Split:
    """A row for each curve, and a column for each time."""
    works, fails = np.empty((2, len(curves), len(times)))
    stacks = defaultdict(list)
    for row, curve in enumerate(curves):
        if isinstance(own := curve.evaluate, Stackable):
            stacks[own.formula, len(own.numbers), own.form].append((row, own.numbers))
        else:
            works[row], fails[row] = own(times)
    for (formula, _, form), stack in stacks.items():
        for first in range(0, len(stack), CURVES_AT_ONCE):
            rows, numbers = map(np.array, zip(*stack[first : first + CURVES_AT_ONCE], strict=True))
            works[rows], fails[rows] = formula(times, numbers, *form)
    return works, fails
