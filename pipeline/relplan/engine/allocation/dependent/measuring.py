"""One design's figures from the model of its whole system, and the work that they took."""

from collections.abc import Collection
from contextlib import suppress

from relplan.engine.basis import ROUGH, USUAL, Basis, Effort
from relplan.engine.joint.laws.chain import is_markov
from relplan.engine.joint.laws.leaf import OutOfReachError
from relplan.engine.joint.model import JointModel
from relplan.engine.joint.solution import JointSolution
from relplan.engine.measure_keys import RELIABILITY, WITH_REPAIR
from relplan.engine.system.model import SystemModel

_STEPS_A_DESIGN, _STEPS_A_BLOCK, _STEPS_A_SHARED_BLOCK = 10_000, 3000, 10_000
_STEPS_A_STATE, _STEPS_A_TERM, _STEPS_A_CLOCK = 1300, 3, 2
_STEPS_A_FIRST_OUTAGE, _STEPS_A_SERVED_BLOCK = 300_000, 30_000
_ANY_WIDTH = 1e200
_TELLING, _TOO_RARE_TO_SIMULATE = 0.7, 1e-4


def solve_long_run(model: SystemModel, effort: Effort) -> None:
    """Below the usual effort, a chain that is cut short may serve however wide its upper bound is.

    Its lower bound is close, and that is what rules a design out.
    """
    if effort.work >= USUAL.work or not isinstance(model, JointModel) or model.lacks:
        return
    solved: JointSolution | None = None
    with suppress(OutOfReachError):
        solved = model.solved(effort._replace(tolerance=_ANY_WIDTH))
    if solved:
        least, found, most = (
            it.availability.complement for it in (solved.system.best, solved.system, solved.system.worst)
        )
        is_telling = (least > _TELLING * found or most < _TOO_RARE_TO_SIMULATE) and effort.work < ROUGH.work
        if is_telling or most <= found * (1 + effort.tolerance):
            model.joint = solved
            return
    simulated = model.simulated(effort)
    is_closer = solved and least > _TELLING * found and most < simulated.system.worst.availability.complement
    model.joint = solved if is_closer else simulated


def steps_taken(model: SystemModel, keys: Collection[str], is_long_run: bool, effort: Effort) -> int:
    steps = _STEPS_A_DESIGN + _STEPS_A_BLOCK * len(model.blocks)
    if is_long_run and (joint := model.joint):
        shared = [it for it in model.blocks if it.shared_setting]
        steps += (
            _STEPS_A_SHARED_BLOCK * len(shared) + _STEPS_A_STATE * joint.states + _STEPS_A_TERM * joint.terms
        )
        if joint.tallies.basis.method == "simulated":
            # A chain may have been tried first.
            steps += _STEPS_A_CLOCK * effort.work * (1 + all(map(is_markov, shared)))
    if WITH_REPAIR in keys:
        steps += _STEPS_A_FIRST_OUTAGE
    figures = [getattr(model, key) for key in (RELIABILITY, WITH_REPAIR) if key in keys]
    return steps + _STEPS_A_CLOCK * max(effort.work, ROUGH.work) * sum(
        it.basis.method == "simulated" for it in figures
    )


def steps_to_serve(model: SystemModel, services: int, basis: Basis) -> int:
    """Further, for a demand or for services. Where blocks depend on each other, each is solved by itself."""
    shared = sum(bool(it.joint_setting) for it in model.blocks)
    steps = _STEPS_A_DESIGN + _STEPS_A_BLOCK * (len(model.blocks) + services)
    steps += _STEPS_A_SERVED_BLOCK * shared * services
    return steps + _STEPS_A_CLOCK * model.efforts.of("availability").work * (basis.method == "simulated")
