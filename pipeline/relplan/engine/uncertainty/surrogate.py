"""A figure with no closed form, in every draw: it is solved in some, and a polynomial gives the rest.

The polynomial is in the logarithms of the inputs. Its error, judged from the solved draws,
widens the figure's bounds.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from relplan.engine.basis import NUMERICAL, LimitError, weakest
from relplan.engine.block.counting import from_hazard
from relplan.engine.probability import Floats
from relplan.engine.uncertainty.drawn import Drawn
from relplan.engine.uncertainty.polynomial import Fit, basis_at, fitted, with_rates

MAX_COORDINATES = 150
_DEGREES = (1, 1, 2, 3, 4, 6, 8, 10, 13, 16)
"""Each adds as many solved draws as it has terms."""
_MOST_SOLVED, _MOST_SIMULATED = 700, 40
_AIM, _GOOD_ENOUGH = 2e-4, 0.02
"""Errors, relative to the failure probability."""
_FEW_DRAWS = 40
_POOL = 1500


def needs_fit(coordinates: Floats) -> bool:
    """False where so few draws differ that each is solved. Raises LimitError."""
    if len(coordinates) > MAX_COORDINATES:
        raise LimitError(
            f"{len(coordinates):,} uncertain inputs bear on a figure that has no closed form, past the limit "
            f"of {MAX_COORDINATES}. Give fewer ranges, or let like blocks share a component."
        )
    return bool(np.unique(coordinates, axis=1).shape[1] > max(_FEW_DRAWS, 2 * len(coordinates) + 1))


def in_every_draw(
    solve: Callable[[int], Drawn], coordinates: Floats, most_one_by_one: int, most_fitted: int = _MOST_SOLVED
) -> Drawn:
    """`coordinates` has a row for each uncertain value. If no polynomial fits, so many may be solved.

    A plane is always fitted, and higher degrees while they need no more than `most_fitted` solved draws.
    """

    def one_by_one() -> Drawn:
        _, first, inverse = np.unique(coordinates, axis=1, return_index=True, return_inverse=True)
        return Drawn.side_by_side(list(map(solve, first.tolist())), np.array).in_columns(inverse.reshape(-1))

    if not needs_fit(coordinates):
        return one_by_one()
    low, high = coordinates.min(axis=1, keepdims=True), coordinates.max(axis=1, keepdims=True)
    varies = (high > low)[:, 0]
    points = (2 * coordinates - low - high)[varies] / (high - low)[varies]
    fit, solved = _best_fit(solve, points, most_fitted)
    is_simulated = solved.basis.method == "simulated"
    if fit.relative_error > _GOOD_ENOUGH and not is_simulated and coordinates.shape[1] <= most_one_by_one:
        return one_by_one()
    return _predicted(fit, points, solved)


def _best_fit(solve: Callable[[int], Drawn], points: Floats, most_fitted: int) -> tuple[Fit, Drawn]:
    """Raises the degree until the error is slight, or the work is spent."""
    from scipy.linalg import qr

    inward = np.argsort(-(points**2).sum(axis=0), kind="stable")
    columns = {int(inward[-1]): solve(int(inward[-1]))}
    is_simulated = columns[int(inward[-1])].basis.method == "simulated"
    if is_simulated:
        # Far out a simulation is slow and says little, and few draws lie there.
        pool = np.sort(inward[len(inward) // 25 :])[:_POOL]
    else:
        ends = inward[: _POOL // 3], points.argmin(axis=1), points.argmax(axis=1)
        pool = np.unique(np.concatenate([np.arange(min(_POOL, points.shape[1])), *ends]))
    degrees = []
    for step, degree in enumerate(_DEGREES):
        terms = math.comb(len(points) + degree, degree)
        if step > 1 and len(columns) + terms > min(
            _MOST_SIMULATED if is_simulated else _MOST_SOLVED, most_fitted, len(pool)
        ):
            break
        # Pivoting picks the draws that pin a polynomial down best.
        unsolved = np.setdiff1d(pool, list(columns))
        pivots = qr(basis_at(points[:, unsolved], degree).T, mode="r", pivoting=True)[1]
        columns |= {draw: solve(draw) for draw in unsolved[pivots[:terms]].tolist()}
        solved, at = Drawn.side_by_side(list(columns.values()), np.array), points[:, list(columns)]
        degrees.append(degree)
        if step and (fit := fitted(at, degree, solved)).relative_error <= _AIM:
            return fit, solved
    return min((fitted(at, it, solved) for it in degrees[1:]), key=lambda it: it.relative_error), solved


def _predicted(fit: Fit, points: Floats, solved: Drawn) -> Drawn:
    smooth, errors = fit.at(points)
    basis = weakest([NUMERICAL, solved.basis])

    def case(shift: Floats) -> Drawn:
        with np.errstate(all="ignore"):
            fails, works = from_hazard(np.nan_to_num(np.exp(smooth[0] - shift[0]), nan=0.0, posinf=np.inf))
            frequency = None
            if solved.frequency is not None:
                # The frequency is fitted over the failure probability, and so shares its error.
                ratio = np.nan_to_num(np.exp(smooth[1] + shift[1]), posinf=np.inf)
                frequency = np.nan_to_num(ratio * fails * from_hazard(np.exp(smooth[0]))[1], posinf=np.inf)
        rest = slice(1 if frequency is None else 2, None)
        return with_rates(Drawn(works, fails, frequency, (), basis), smooth[rest], shift[rest], solved)

    worst = case(errors)
    if solved.ends and not np.all(solved.fails):
        # Where a simulation met no outage, its upper bound is all that is known.
        unseen = float(np.max(solved.worst.fails, where=np.equal(solved.fails, 0), initial=0.0))
        worst = replace(
            worst, works=np.minimum(worst.works, 1 - unseen), fails=np.maximum(worst.fails, unseen)
        )
        if worst.frequency is not None and not np.any(solved.fails):
            worst = replace(worst, frequency=worst.frequency + np.max(np.asarray(solved.worst.frequency)))
    return case(np.zeros_like(errors)).between(worst, case(-errors))
