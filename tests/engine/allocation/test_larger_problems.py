"""Problems past the reach of enumeration, against answers got another way."""

import itertools

import numpy as np
import pytest

from relplan.engine.allocation.problem import Problem, System, Table, Work
from relplan.engine.allocation.solver import solve
from relplan.engine.measure_keys import RELIABILITY
from relplan.engine.structure import Parallel, Series, compile_structure
from tests.benchmarks.allocation import generated, highs
from tests.engine.structure.examples import grid_pairs, network_of


def least_hazards(table, blocks, budget):
    """By whole budget, from the textbook table."""
    best, cost, hazard = np.zeros(budget + 1), table.amounts["cost"].astype(int), table.hazard(RELIABILITY)
    for block in blocks:
        rows = range(table.starts[block], table.starts[block + 1])
        best = np.min(
            [np.append(np.full(cost[row], np.inf), best)[: budget + 1] + hazard[row] for row in rows], axis=0
        )
    return best


def whole_prices(blocks, kinds, seed, most_units=4):
    rng, units = np.random.default_rng(seed), np.arange(1, most_units + 1)
    kind = np.arange(blocks) % kinds
    fails = ((10 ** rng.uniform(-4, -1.5, kinds))[kind, None] ** units).ravel()
    cost = (rng.integers(1, 200, kinds)[kind, None] * units).ravel().astype(float)
    return Table(
        np.arange(blocks + 1) * most_units, {"cost": cost}, {RELIABILITY: 1 - fails}, {RELIABILITY: fails}
    )


@pytest.mark.parametrize("budgets", [1, 2, 3])
def test_prices_in_cents_against_highs(budgets):
    table, problem = generated(40, budgets)
    solution = solve(System(), table, problem, Work())
    assert (solution.status, solution.value) == ("optimal", pytest.approx(highs(table, problem), rel=1e-9))


@pytest.mark.parametrize("kinds", [1, 4, 150])
def test_a_long_series_in_both_directions(kinds):
    table = whole_prices(150, kinds, seed=kinds)
    budget = int(2.4 * table.amounts["cost"][::4].sum())
    least = -np.expm1(-least_hazards(table, range(150), budget))
    assert solve(
        System(), table, Problem(RELIABILITY, {"cost": budget}, "cost"), Work()
    ).value == pytest.approx(least[-1], rel=1e-10)
    target = 3 * least[-1]
    cheapest = solve(System(), table, Problem("cost", {RELIABILITY: target}, RELIABILITY), Work())
    assert (cheapest.status, cheapest.value) == ("optimal", np.argmax(least <= target))


def test_two_long_lines_in_parallel():
    table, lines = whole_prices(120, 120, seed=1), (range(60), range(60, 120))
    budget = int(2.1 * table.amounts["cost"][::4].sum())
    one, other = (-np.expm1(-least_hazards(table, line, budget)) for line in lines)
    system = System(compile_structure(Parallel(tuple(Series(tuple(line)) for line in lines)), 120))
    affordable = (one < 1) & (other[::-1] < 1)
    solution = solve(system, table, Problem(RELIABILITY, {"cost": budget}, "cost"), Work())
    assert (solution.status, solution.value) == (
        "optimal",
        pytest.approx((one * other[::-1])[affordable].min(), rel=1e-10, abs=0),
    )


def test_a_mesh_of_seventeen_links():
    pairs = [pair for pair in grid_pairs(4) if max(pair) < 12]
    structure, table = (
        compile_structure(network_of(pairs, tuple(range(12))), 17),
        whole_prices(17, 17, 2, most_units=2),
    )
    designs = np.array(list(itertools.product((0, 1), repeat=17))).T + table.starts[:-1, None]
    fails = structure.evaluate(table.works[RELIABILITY][designs], table.fails[RELIABILITY][designs])[1]
    costs = table.amounts["cost"][designs].sum(axis=0)
    budget, target = np.quantile(costs, 0.2), np.quantile(fails, 0.1)
    best = solve(System(structure), table, Problem(RELIABILITY, {"cost": budget}, "cost"), Work())
    cheapest = solve(System(structure), table, Problem("cost", {RELIABILITY: target}, RELIABILITY), Work())
    assert (best.status, best.value) == (
        "optimal",
        pytest.approx(fails[costs <= budget].min(), rel=1e-10, abs=0),
    )
    assert (cheapest.status, cheapest.value) == ("optimal", costs[fails <= target].min())
