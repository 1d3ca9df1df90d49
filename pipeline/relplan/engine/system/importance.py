"""How much each element matters to the system, with bounds where the figures behind it have them."""

import numpy as np

from relplan.engine.basis import Bounds, Missing
from relplan.engine.estimates import Figure
from relplan.engine.probability import Floats
from relplan.engine.system.combining import Sensitivity

KEYS = ("birnbaum", "criticality", "risk_achievement_worth", "risk_reduction_worth")
_NEVER_FAILS = Missing("The system never fails, so there is no risk to compare with.")


def importance_figures(sensitivity: Sensitivity) -> list[dict[str, Figure | Missing]]:
    """For each element, by the keys in KEYS."""
    found, risk = sensitivity.found, sensitivity.found.system.complement
    fails = [part.probability.complement for part in sensitivity.parts]
    columns = [found.birnbaum]
    if risk:
        columns += found.criticality(fails), found.fails_if_failed / risk, _over(risk, found.fails_if_perfect)
    rows = np.array(columns).T.tolist()
    if not sensitivity.has_bounds:
        figures = [[Figure(value, sensitivity.basis) for value in row] for row in rows]
    else:
        lows, highs = (np.array(side).T.tolist() for side in _bounds(sensitivity))
        figures = [
            [
                Figure(it, sensitivity.basis, Bounds(min(low, it), max(high, it)))
                for it, low, high in zip(*row, strict=False)
            ]
            for row in zip(rows, lows, highs, strict=True)
        ]
    lacking: list[Figure | Missing] = [_NEVER_FAILS] * (len(KEYS) - len(columns))
    return [dict(zip(KEYS, row + lacking, strict=True)) for row in figures]


def _bounds(sensitivity: Sensitivity) -> tuple[list[Floats], list[Floats]]:
    least, most = sensitivity.best.low, sensitivity.worst.high
    low_risk, high_risk = least.system.complement, most.system.complement
    low_fails = np.array([part.best.probability.complement for part in sensitivity.parts])
    high_fails = np.array([part.worst.probability.complement for part in sensitivity.parts])
    low_slope, high_slope = (
        least.birnbaum / sensitivity.spread,
        np.minimum(most.birnbaum * sensitivity.spread, 1.0),
    )
    # Criticality is what a part adds to the risk, over that and the rest.
    low_share = 1 - _over(most.fails_if_perfect, low_fails * low_slope + most.fails_if_perfect).clip(0, 1)
    high_share = _over(high_fails * high_slope, high_fails * high_slope + least.fails_if_perfect).clip(0, 1)
    return (
        [
            low_slope,
            low_share,
            np.maximum(_over(least.fails_if_failed, high_risk), 1),
            _over(1.0, 1 - low_share),
        ],
        [high_slope, high_share, _over(most.fails_if_failed, low_risk), _over(1.0, 1 - high_share)],
    )


def _over(above: Floats | float, below: Floats | float) -> Floats:
    with np.errstate(all="ignore"):
        return np.asarray(np.where(np.equal(below, 0), np.inf, np.divide(above, below)))
