"""Linear programs over many services, which propose a design and weigh the services for a bound.

No proof rests on HiGHS: a proposal is evaluated, and the worst service is no better than any weighted mean.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from relplan.engine.allocation.dependent.service_floors import Linear, ServiceFloors
from relplan.engine.allocation.dependent.variables import Variables
from relplan.engine.allocation.problem import Bools, Ints, Problem, Work, starts_of
from relplan.engine.measure_keys import MEAN_SERVICE, MEASURES, WORST_SERVICE
from relplan.engine.probability import Floats

_MOST_COEFFICIENTS, _MOST_ROUNDS, _MOST_PROGRAMS = 4_000_000, 8, 60
_STEPS_A_PROGRAM, _STEPS_A_COEFFICIENT = 60_000, 40
_WHOLE = 1e-4
_SLIGHT = 1e-5
"""A coefficient below this share of the worst service's figure is left out."""


class _Program(NamedTuple):
    """Its unknowns are a share for each value of each variable, and last the worst service's figure."""

    goal: Floats
    limits: Any
    """A sparse row for each service, and then for each limit of the problem."""
    most: Floats
    choices: Any
    """One for each variable, whose shares add up to 1."""

    def solved(self, allowed: Bools) -> Any:
        # SciPy's milp would do the rounding too, but it can print to standard output.
        from scipy.optimize import linprog

        ends = [(0.0, float(it)) for it in (*allowed.tolist(), math.inf)]
        whole = np.ones(self.choices.shape[0])
        return linprog(self.goal, self.limits, self.most, self.choices, whole, ends, method="highs-ds")


class ServicePrograms:
    def __init__(
        self, services: ServiceFloors, variables: Variables, amounts: Sequence[Mapping[str, Floats]]
    ) -> None:
        self._services, self._variables, self._amounts = services, variables, amounts
        self._starts = starts_of(np.array([it.size for it in variables]))
        self._is_real = np.concatenate([np.arange(it.size) < it.real for it in variables])
        self._is_small = 0 < len(services.shares) * self._starts[-1] <= _MOST_COEFFICIENTS

    def priorities(self, problem: Problem) -> Floats:
        """The prices of the services' limits. Without them, the weakest service has all."""
        linear, count = self._services.linear_floor, len(self._services.shares)
        prices = np.zeros(count)
        every = np.ones_like(self._is_real)
        if self._is_small and (found := self._program(linear, problem).solved(every)).success:
            prices = _rounded(np.maximum(-found.ineqlin.marginals[:count], 0.0))
        if not prices.any():
            prices[np.argsort(linear.down)[-1:]] = 1.0
        return prices / (prices.sum() or 1.0)

    def proposal(self, problem: Problem, start: Ints, work: Work) -> Ints:
        """The services are taken as linear near each design in turn. It gives the best by the floors."""
        services, design, margin = self._services, start, 1.0
        tried: dict[tuple[int, ...], tuple[float, float]] = {}
        while self._is_small and (values := tuple(design.tolist())) not in tried:
            linear = services.tangent(services.at(design[:, None])[:, 0])
            work.spend(2 * services.steps_a_call)
            tried[values] = self._score(linear.down, design, problem)
            if len(tried) > _MOST_ROUNDS or (len(tried) > 1 and not work.left):
                break
            # A tangent can promise too much, so each miss leaves more room.
            margin *= 1 + min(tried[values][0], 0.05) * (len(tried) > 1)
            found = self._whole_values(self._program(linear, problem, margin), work)
            design = design if found is None else found
        return np.array(min(tried, key=tried.__getitem__)) if tried else start

    def _whole_values(self, program: _Program, work: Work) -> Ints | None:
        """The largest share that is not whole is made so, or given up if that cannot hold; and so on."""
        allowed, shares, starts = self._is_real.copy(), None, self._starts
        trial = allowed
        for _ in range(_MOST_PROGRAMS):
            found = program.solved(trial)
            work.spend(_STEPS_A_PROGRAM + _STEPS_A_COEFFICIENT * program.limits.nnz)
            if found.success:
                allowed, shares = trial, _rounded(found.x[:-1])
            elif trial is allowed or shares is None:
                break
            split = np.where(shares < 1 - _WHOLE, shares, 0.0)
            if split[value := int(split.argmax())] < _WHOLE or not work.left:
                break
            trial = allowed.copy()
            if found.success:
                variable = int(np.searchsorted(starts, value, "right"))
                trial[starts[variable - 1] : starts[variable]] = False
            else:
                allowed = trial
            trial[value] = found.success
        return None if shares is None else np.array([it.argmax() for it in np.split(shares, starts[1:-1])])

    def _score(self, down: Floats, design: Ints, problem: Problem) -> tuple[float, float]:
        """By what share it is past the limits, and its goal."""
        found = {MEAN_SERVICE: float((self._services.shares * down).sum()), WORST_SERVICE: float(down.max())}
        for key, fixed in self._variables.fixed.items():
            found[key] = fixed + float(self._by_value(key)[self._starts[:-1] + design].sum())
        past = (found[key] / max(it, 1e-300) - 1 for key, it in problem.limits.items() if key in found)
        lost = problem.downtime_price * found[MEAN_SERVICE] * problem.prices_downtime
        return max([0.0, *(it for it in past if it > 1e-12)]), float(
            f"{found.get(problem.goal, 0) + lost:.11e}"
        )

    def _by_value(self, key: str) -> Floats:
        return np.concatenate([it[key] for it in self._amounts])

    def _program(self, linear: Linear, problem: Problem, margin: float = 1.0) -> _Program:
        from scipy.sparse import csr_array

        starts, shares = self._starts, self._services.shares
        changes = np.zeros((len(shares), starts[-1]))
        for row, variable in enumerate(self._services.owners):
            change = self._services.hazards[row] - linear.at[row]
            changes[:, starts[variable] : starts[variable + 1]] += np.outer(linear.slopes[:, row], change)
        unit = max(float((linear.down + np.abs(changes).max(axis=1)).max()), 1e-300)
        unit = min(unit, problem.limits.get(WORST_SERVICE) or unit)
        # Each figure is a constant, and a row over the unknowns.
        figures = {
            MEAN_SERVICE: (
                (shares * linear.down).sum(),
                np.append((shares[:, None] * changes).sum(axis=0), 0),
            ),
            WORST_SERVICE: (0.0, np.append(np.zeros(starts[-1]), unit)),
        } | {key: (it, np.append(self._by_value(key), 0)) for key, it in self._variables.fixed.items()}
        goal = figures.get(problem.goal, figures[MEAN_SERVICE])[1]
        goal = goal + problem.downtime_price * problem.prices_downtime * figures[MEAN_SERVICE][1]
        changes = np.where(np.abs(changes) > _SLIGHT * unit, changes / unit, 0.0)
        rows, most = [np.column_stack([changes, -np.ones(len(shares))])], [-linear.down / unit]
        for key, limit in problem.limits.items():
            if key in figures and 0 < limit < math.inf:
                rows.append(figures[key][1][None] / limit)
                most.append(np.array([1 / (margin if key in MEASURES else 1) - figures[key][0] / limit]))
        choices = csr_array(
            (np.ones(starts[-1]), np.arange(starts[-1]), starts), (len(starts) - 1, len(goal))
        )
        goal = 1000 * goal / (np.abs(goal).max() or 1.0)
        limits = csr_array(_rounded(np.vstack(rows)))
        return _Program(_rounded(goal), limits, _rounded(np.concatenate(most)), choices)


def _rounded(numbers: Floats) -> Floats:
    """The last bits differ between processors, and must not steer the solver."""
    return numbers.astype(np.float32).astype(np.float64)
