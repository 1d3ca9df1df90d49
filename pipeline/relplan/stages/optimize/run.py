"""Runs the search, and those that put its answer in context."""

from typing import TYPE_CHECKING, Any

from relplan import Context
from relplan.engine.allocation.candidates.catalogue import CandidateError
from relplan.engine.allocation.problem import DEFAULT_WORK_LIMIT, Work
from relplan.engine.allocation.search import Found
from relplan.engine.basis import Basis, weakest
from relplan.engine.measure_keys import WITH_REPAIR
from relplan.engine.probability import Probability
from relplan.stages.optimize import trade_offs
from relplan.stages.optimize.answer import chosen, without_design
from relplan.stages.optimize.hand_method import hand_method
from relplan.stages.optimize.options import OptimizeOptions
from relplan.stages.optimize.result import LimitUse, Optimum
from relplan.stages.optimize.searching import Searchable
from relplan.stages.optimize.space import Space, design_space, refusal
from relplan.toolkit.inputs import Range
from relplan.toolkit.measures import with_bases

if TYPE_CHECKING:
    from relplan.stages.optimize.confidence.searching import ConfidenceSearch
    from relplan.stages.optimize.dependent.space import DependentSpace

_SIDE_SEARCH = 25
"""A search for anything but the answer itself gets this many times less work."""

_STEPPED_UP = "A better one held over the search's own draws, but fresh draws did not bear that out."
_NOT_WITH_CONFIDENCE = "It takes the inputs as certain. See price_of_confidence."
_NO_HAND_METHOD = "The hand methods apply to a series with a cost budget, one target or both."
_NO_DEPENDENT_HAND_METHOD = "The hand methods take blocks as independent."
_NO_SERVED_HAND_METHOD = "The hand methods take the system as up or down."
_NO_TIED_HAND_METHOD = (
    "The hand methods upgrade one block at a time, and a subsystem's instances change together."
)


def optimize(options: OptimizeOptions, context: Context) -> Optimum:
    space = design_space(options, context)
    work = Work(round(DEFAULT_WORK_LIMIT * options.effort), context.progress)
    side_work, today = work.limit // _SIDE_SEARCH, trade_offs.todays_figures(space, context.design)
    try:
        if options.confidence and isinstance(space, Space):
            from relplan.stages.optimize.confidence.searching import ConfidenceSearch

            found, results = _with_confidence(
                ConfidenceSearch(space, options, context), options.confidence, work, today
            )
        elif (found := space.best(space.question.problem, work)).point:
            results = chosen(space, found, context)
            _add_trade_offs(results, space, found, side_work)
        else:
            closest = trade_offs.nearest_designs(space, context.design, 2 * side_work)
            results = without_design(space, found, closest, context)
    except CandidateError as error:
        raise refusal(error, space.question, space.alternatives, context) from None
    _state_basis(space, results)
    return Optimum(
        **(today | results),
        status=found.status,
        gap=found.gap,
        bound=None if found.status == "infeasible" else found.bound,
        goal=space.question.problem.goal,
        measure=space.question.measure,
        candidates=space.candidates,
        evaluated=None if isinstance(space, Space) else len(space.evaluations.known),
    )


def _with_confidence(
    search: "ConfidenceSearch", confidence: Probability, work: Work, today: dict[str, Any]
) -> tuple[Found, dict[str, Any]]:
    space, context, found = search.space, search.context, search.best(work)
    if found.point and search.chance:
        results = chosen(space, found, context, _STEPPED_UP * search.was_stepped_up)
        context.require("chance_met", Range[Any](min=confidence))
        for key, part in with_bases({"chance_met": search.chance}).items():
            results[key] = results[key] | part if isinstance(part, dict) else part
        results["missing"] |= dict.fromkeys(("marginal", "frontier", "next_nine"), _NOT_WITH_CONFIDENCE)
    else:
        results = without_design(space, found, [], context)
    results["limits"] = [
        LimitUse(key=key, limit=limit, value=found.point.worst[key], binding=None)
        for key, limit in space.question.problem.limits.items()
        if found.point
    ]
    return found, results | search.results(found, today.get("today"), work.limit // _SIDE_SEARCH)


def _add_trade_offs(
    results: dict[str, Any], space: "Space | DependentSpace", found: Found, side_work: int
) -> None:
    assert found.point
    results["limits"] = trade_offs.limit_uses(space, found.point, side_work)
    if not isinstance(space, Space):
        results["variations"] = space.variations(found, Work(3 * side_work)) or None
        is_served = bool(space.question.problem.served_keys)
        results["missing"]["marginal"] = _NO_SERVED_HAND_METHOD if is_served else _NO_DEPENDENT_HAND_METHOD
    elif marginal := hand_method(space, found.point):
        results["marginal"] = marginal
    else:
        results["missing"]["marginal"] = (
            _NO_TIED_HAND_METHOD if space.catalogue.table.ties else _NO_HAND_METHOD
        )
    results |= trade_offs.trade_offs(space, found.point, found.status == "optimal", side_work)


def _state_basis(space: Searchable, results: dict[str, Any]) -> None:
    """A proof is as good as the candidates' figures."""
    is_of_whole = isinstance(space, Space) and space.catalogue.needs.frequency
    methods = space.basis, Basis(results["methods"].get(WITH_REPAIR, "exact") if is_of_whole else "exact")
    results["methods"]["status"] = method = weakest(methods).method
    if method == "simulated":
        results["notes"]["status"] = (
            "Some figures are simulated. A design is accepted by the worse end of their 99% bounds, and "
            "ruled out by "
            "the better. Those far from the choice, as on the frontier, have wider bounds."
        )
