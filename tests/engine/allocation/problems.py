"""Random allocation problems, and their answers by enumeration in exact fractions."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np

from relplan.engine.allocation.problem import Problem, Table, starts_of
from relplan.engine.measure_keys import AVAILABILITY, MEASURES, RELIABILITY
from tests.engine.structure.examples import Enumeration

GOALS = ("reliability", "cost", "weight", "total_cost")
SCALES = (
    [0.6, 0.3, 0.1],
    [0.1, 0.1, 0.01],
    [1e-3, 1e-5],
    [1e-9, 3e-10],
    [1e-24, 1e-12, 0.2],
    [0.0, 1.0, 0.5],
)
TIE = Fraction(1, 10**12)


def random_table(rng, blocks, most_designs=600):
    """Prices are whole, in cents or free of any grid. Some blocks are twins, and some figures tie."""
    scale, digits = rng.choice(SCALES), rng.choice([0, 0, 2, None])
    rows_by_block, designs = [], 1
    for _ in range(blocks):
        count = rng.choice([1, 2, 3, 4, 5])
        count = count if designs * count <= most_designs else 1
        twins = [rows for rows in rows_by_block if len(rows) == count]
        if twins and rng.random() < 0.3:
            rows_by_block.append(rng.choice(twins))
        else:
            rows_by_block.append([_candidate(rng, scale, digits, units + 1) for units in range(count)])
        designs *= count
    cost, weight, upkeep, unreliable, unavailable = np.array(
        [row for rows in rows_by_block for row in rows]
    ).T
    return Table(
        starts_of(np.array([len(rows) for rows in rows_by_block])),
        {"cost": cost, "weight": weight, "total_cost": cost + upkeep},
        {RELIABILITY: 1 - unreliable, AVAILABILITY: 1 - unavailable},
        {RELIABILITY: unreliable, AVAILABILITY: unavailable},
    )


def _candidate(rng, scale, digits, units):
    amounts = [units * rng.uniform(0, 4) for _ in range(3)]
    chances = [
        rng.choice(scale) ** rng.choice([1, units]) * rng.choice([1, 1, rng.uniform(0.5, 1)])
        for _ in range(2)
    ]
    return [amount if digits is None else round(amount, digits) for amount in amounts] + chances


class Designs:
    """Every design of a table, with its exact figures."""

    def __init__(self, table, structure=None):
        self.table = table
        self._system = structure and Enumeration(structure, table.blocks)
        ranges = [range(first, last) for first, last in itertools.pairwise(table.starts.tolist())]
        self.all = list(itertools.product(*ranges))
        self._known = {}

    def figure(self, rows, key, problem=None):
        rows = tuple(rows)
        if (rows, key) not in self._known:
            self._known[rows, key] = self._computed(list(rows), key)
        if problem and problem.prices_downtime and key == problem.goal:
            return self._known[rows, key] + Fraction(problem.downtime_price) * self.figure(rows, AVAILABILITY)
        return self._known[rows, key]

    def _computed(self, rows, key):
        if key not in MEASURES:
            return sum(map(Fraction, self.table.amounts[key][rows].tolist()))
        fails = self.table.fails[key][rows].tolist()
        return self._system.fails(fails) if self._system else 1 - math.prod(1 - Fraction(q) for q in fails)

    def keeps_to(self, rows, problem, slack=TIE):
        return all(
            self.figure(rows, key) <= Fraction(limit) * (1 + slack) for key, limit in problem.limits.items()
        )

    def random_problem(self, rng, goal):
        """Limits are the figures of real designs, so that many are met exactly."""
        keys = [
            key for key in ("cost", "weight", RELIABILITY, AVAILABILITY) if key != goal and rng.random() < 0.5
        ]
        limits = {
            key: float(self.figure(rng.choice(self.all), key)) * rng.choice([1, 1, 1.1, 0.9]) for key in keys
        }
        if goal == "total_cost":
            risk = float(self.figure(rng.choice(self.all), AVAILABILITY))
            return Problem(goal, limits, AVAILABILITY, rng.choice([0, 3, 30]) / max(risk, 1e-60))
        return Problem(goal, limits, "cost" if goal in MEASURES else RELIABILITY)

    def check(self, problem, solution, proved=True):
        """Designs within a few times the tolerance of a limit may count either way."""
        feasible = [rows for rows in self.all if self.keeps_to(rows, problem, TIE / 100)]
        best = min((self.figure(rows, problem.goal, problem) for rows in feasible), default=math.inf)
        assert solution.bound <= best * (1 + 4 * TIE)
        if solution.rows is None:
            assert not proved or (solution.status == "infeasible" and not feasible)
            return
        value = self.figure(solution.rows.tolist(), problem.goal, problem)
        assert self.keeps_to(solution.rows.tolist(), problem, 2 * TIE)
        assert math.isclose(solution.value, value, rel_tol=1e-11, abs_tol=1e-300)
        assert not proved or solution.status == "optimal"
        if solution.status == "optimal":
            assert value <= best * (1 + 4 * TIE)
        if proved and best * (1 - TIE) <= value < 0.999 * (1 if problem.goal in MEASURES else math.inf):
            tied = [
                rows
                for rows in feasible
                if self.figure(rows, problem.goal, problem) <= best * (1 + TIE / 1000)
            ]
            least = min((self.figure(rows, problem.tie) for rows in tied), default=math.inf)
            assert self.figure(solution.rows.tolist(), problem.tie) <= least * (1 + 4 * TIE)


def series_case(seed, goal):
    rng = random.Random(seed)
    designs = Designs(random_table(rng, rng.randint(1, 7)))
    return designs, designs.random_problem(rng, goal)
