"""The designs one change from the choice that a reader will ask about."""

import numpy as np

from relplan.engine.allocation.dependent.evaluations import ROUGH_LEVEL, Evaluations
from relplan.engine.allocation.dependent.guesses import Guesses
from relplan.engine.allocation.dependent.proposing import Proposer
from relplan.engine.allocation.dependent.variables import Values
from relplan.engine.allocation.problem import Problem, Work

_MOST_OF_TEAMS, _MOST_OTHERS = 6, 4


def variations(
    guesses: Guesses, evaluations: Evaluations, problem: Problem, chosen: Values, work: Work
) -> list[tuple[int, Values]]:
    """Each with the variable that changes: one crew more or less, then those guessed closest in the goal.

    They are evaluated while the work lasts.
    """
    proposer, own, each = (
        Proposer(guesses, problem, Work(work.limit)),
        np.array(chosen),
        guesses.variables.each,
    )
    moves = proposer.singles(own)
    changed = (moves != own[:, None]).argmax(axis=0)
    steps = np.abs(moves - own[:, None]).max(axis=0, initial=0)
    is_team = np.array([each[it].team is not None for it in changed], dtype=bool)
    places = np.flatnonzero(is_team & (steps == 1))[:_MOST_OF_TEAMS].tolist()
    if proposer.is_affordable and (others := np.flatnonzero(~is_team & (steps > 0))).size:
        goals = proposer.figures(np.column_stack([own, moves[:, others]]))[problem.goal]
        distances = np.abs(goals[1:] - goals[0]).astype(np.float32)
        places += others[distances.argsort(kind="stable")[:_MOST_OTHERS]].tolist()
    found = []
    for place in places:
        design = tuple(moves[:, place].tolist())
        if (work.left or design in evaluations) and evaluations.at(
            design, ROUGH_LEVEL if work.left else 0, work
        ):
            found.append((int(changed[place]), design))
    return found
