"""The best design of any problem."""

from relplan.engine.allocation.candidates.catalogue import Catalogue
from relplan.engine.allocation.problem import Problem, System, Work
from relplan.engine.allocation.proving import best_by_bounds
from relplan.engine.allocation.search import Found
from relplan.engine.measure_keys import WITH_REPAIR


def optimise(system: System, catalogue: Catalogue, problem: Problem, work: Work) -> Found:
    if catalogue.needs.frequency and WITH_REPAIR in problem.keys:
        from relplan.engine.allocation.whole_system import WholeSystemSearch

        return WholeSystemSearch(system, catalogue, problem, work).run()
    return best_by_bounds(system, catalogue, problem, work)
