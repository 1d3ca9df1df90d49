"""The series optimiser beside HiGHS and RePyability, by CPU time in one run.

    python -m tests.benchmarks.allocation [SCENARIO...]

Each scenario is one more series problem: most reliability within budgets, with a most for the spares.
Both solvers start from the same table of candidates. RePyability is in the benchmark dependency group.
"""

import importlib.util
import itertools
import math
import resource
import sys
import time
from pathlib import Path

import numpy as np
from scipy import optimize, sparse

import relplan
from relplan.engine.allocation.problem import Problem, System, Table, Work, starts_of
from relplan.engine.allocation.solver import solve
from relplan.engine.measure_keys import RELIABILITY
from relplan.runner.running import _Run
from relplan.stages.optimize.space import design_space

FYFFE = Path(__file__).parents[2] / "scenarios" / "fyffe-benchmark.yaml"
WEIGHT_LIMITS = range(159, 192)
MOST_UNITS = 8


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def ours(table, problem):
    solution = solve(System(), table, problem, Work())
    assert solution.status == "optimal"
    return solution.value


def highs(table, problem):
    """Gap 0, with the objective scaled so that the solver's absolute tolerances do not hide differences."""
    hazard = table.hazard(RELIABILITY)
    scale = 1e6 / np.median(hazard[table.starts[:-1]])
    one_each = sparse.csr_array((np.ones(table.size), (table.owner, np.arange(table.size))))
    uses = np.array([table.amounts[key] for key in problem.limits])
    found = optimize.milp(
        hazard * scale,
        constraints=[
            optimize.LinearConstraint(one_each, 1, 1),
            optimize.LinearConstraint(uses, ub=list(problem.limits.values())),
        ],
        integrality=1,
        bounds=optimize.Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    return -math.expm1(-math.fsum(hazard[found.x > 0.5]))


def table_of(fails, amounts, counts):
    return Table(starts_of(np.array(counts)), amounts, {RELIABILITY: 1 - fails}, {RELIABILITY: fails})


def fyffe_parts():
    """Each subsystem's parts: failure probability, cost and weight."""
    design = relplan.load(FYFFE).design
    return [
        [
            (part.reliability.complement, float(part.cost), float(part.resources["weight"]))
            for part in map(design.components.get, block.options.component)
        ]
        for block in design.blocks.values()
    ]


def fyffe_table(subsystems):
    """Every mix of up to eight units."""
    mixes = [
        [
            (math.prod(unit[0] for unit in units), *(sum(unit[key] for unit in units) for key in (1, 2)))
            for size in range(1, MOST_UNITS + 1)
            for units in itertools.combinations_with_replacement(parts, size)
        ]
        for parts in subsystems
    ]
    fails, cost, weight = np.array([mix for own in mixes for mix in own]).T
    return table_of(fails, {"cost": cost, "weight": weight}, list(map(len, mixes)))


def repyability(subsystems, weight_limit):
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    nodes = range(1, len(subsystems) + 1)
    models = {
        node: FixedEventProbability.from_params(parts[0][0])
        for node, parts in zip(nodes, subsystems, strict=True)
    }
    diagram = NonRepairableRBD(list(itertools.pairwise(["in", *nodes, "out"])), models)
    options = {
        node: [
            ComponentOption(
                str(number), FixedEventProbability.from_params(fails), {"cost": cost, "weight": weight}
            )
            for number, (fails, cost, weight) in enumerate(parts)
        ]
        for node, parts in zip(nodes, subsystems, strict=True)
    }
    budget = {"cost": 130, "weight": weight_limit}
    found, seconds = timed(lambda: diagram.allocate_redundancy(options, budget=budget, max_units=MOST_UNITS))
    return 1 - found.reliability, seconds


def generated(blocks, budgets=1, seed=1):
    """Up to five spares a block, prices in cents, and budgets for a little over two units a block."""
    rng, units = np.random.default_rng(seed), np.arange(1, 7)
    fails = (10 ** rng.uniform(-3.5, -1.3, blocks))[:, None] ** units
    prices = {key: rng.uniform(50, 5000, blocks).round(2) for key in ("cost", "weight", "power")[:budgets]}
    amounts = {key: (price[:, None] * units).round(2).ravel() for key, price in prices.items()}
    limits = {key: round(2.3 * price.sum()) for key, price in prices.items()}
    return table_of(fails.ravel(), amounts, [len(units)] * blocks), Problem(RELIABILITY, limits, "cost")


def from_scenario(path):
    scenario = relplan.load(path)
    (analysis,) = scenario._analyses.values()
    space = design_space(analysis.options, _Run(scenario, None)._context(analysis, scenario.design))
    assert not space.catalogue.stand_ins.any(), "the spares need a small max"
    return space.catalogue.table, space.question.problem


def print_row(name, table, seconds, peer, their_seconds):
    theirs = f"{peer} | {their_seconds:.2f} | {their_seconds / seconds:.0f}"
    print(f"| {name} | {table.size:,} | {seconds:.3f} | {theirs} |", flush=True)


def side_by_side(name, table, problems):
    own, other = ([timed(solver, table, problem) for problem in problems] for solver in (ours, highs))
    for (mine, _), (theirs, _) in zip(own, other, strict=True):
        assert mine <= theirs * (1 + 1e-9), f"{name}: HiGHS found {theirs}, below {mine}"
    seconds, their_seconds = (sum(taken for _, taken in runs) for runs in (own, other))
    print_row(name, table, seconds, "HiGHS", their_seconds)


def main(paths):
    print("| Blocks | relplan (s) | Microseconds a block | Peak memory (MB) |\n|--:|--:|--:|--:|")
    for blocks in (2000, 5000, 10_000, 20_000):
        seconds = sum(timed(ours, *generated(blocks, seed=seed))[1] for seed in range(5)) / 5
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"| {blocks:,} | {seconds:.3f} | {1e6 * seconds / blocks:.1f} | {memory:.0f} |", flush=True)

    print("\n| Problem | Candidates | relplan (s) | Peer | Peer (s) | Times as fast |")
    print("|---|--:|--:|---|--:|--:|")
    subsystems = fyffe_parts()
    table = fyffe_table(subsystems)
    problems = [Problem(RELIABILITY, {"cost": 130, "weight": weight}, "cost") for weight in WEIGHT_LIMITS]
    side_by_side("Fyffe, mixed, 33 weight limits", table, problems)
    if importlib.util.find_spec("repyability"):
        (mine, seconds), (theirs, their_seconds) = (
            timed(ours, table, problems[-1]),
            repyability(subsystems, 191),
        )
        assert math.isclose(mine, theirs, rel_tol=1e-9)
        print_row("Fyffe, mixed, weight 191", table, seconds, "RePyability", their_seconds)
    cases = {
        "2,000 blocks, generated": generated(2000),
        "120 blocks, three budgets, generated": generated(120, 3),
    }
    for name, (table, problem) in (cases | {Path(path).stem: from_scenario(path) for path in paths}).items():
        side_by_side(name, table, [problem])


if __name__ == "__main__":
    main(sys.argv[1:])
