"""The best design in a table of candidates, by the method that suits the structure."""

from dataclasses import replace

from relplan.engine.allocation.knapsack.series import solve_series
from relplan.engine.allocation.merging import Merger
from relplan.engine.allocation.problem import INFEASIBLE, Problem, Solution, System, Table, Work
from relplan.engine.allocation.pruning import useful_rows
from relplan.engine.measure_keys import MEASURES, WITH_REPAIR


def solve(system: System, table: Table, problem: Problem, work: Work) -> Solution:
    if table.ties:
        return _with_ties(system, table, problem, work)
    if system.structure is None or not any(key in MEASURES for key in problem.keys):
        return solve_series(table, problem, work)
    rows = useful_rows(table, problem)
    if rows is None:
        return INFEASIBLE
    found = _on_structure(system, table.take(rows), problem, work)
    return found if found.rows is None else replace(found, rows=rows[found.rows])


def _with_ties(system: System, table: Table, problem: Problem, work: Work) -> Solution:
    from relplan.engine.allocation.ties.reduction import reduced

    simpler = reduced(system, table, problem)
    if simpler is None:
        return INFEASIBLE
    work.spend(min(simpler.steps, work.left // 10))
    if simpler.shared:
        from relplan.engine.allocation.ties.branching import TiedSearch

        found = TiedSearch(simpler, problem, work, solve).solve()
    else:
        found = solve(simpler.system, simpler.table, problem, work)
    return found if found.rows is None else replace(found, rows=simpler.rows_of(found.rows))


def _on_structure(system: System, table: Table, problem: Problem, work: Work) -> Solution:
    if WITH_REPAIR in problem.keys:
        return _branched(system, table, problem, work)
    merger = Merger(system.structure, table, problem)
    parts = merger.in_series()
    work.spend(min(merger.steps, work.left // 10))
    if parts:
        found = solve_series(parts.table, problem, work)
    else:
        # The bound is far tighter on a group, whose designs lie close together, than on its blocks.
        parts = merger.in_groups()
        found = _branched(System(parts.structure), parts.table, problem, work)
    return found if found.rows is None else replace(found, rows=parts.rows_of(found.rows))


def _branched(system: System, table: Table, problem: Problem, work: Work) -> Solution:
    from relplan.engine.allocation.branch_and_bound.branching import BranchAndBound
    from relplan.engine.allocation.branch_and_bound.incumbent import Incumbent

    return BranchAndBound(Incumbent(system, table, problem, work)).solve()
