"""The refusal of a method that takes it for granted that a failure never helps."""

from relplan.engine.structure import Structure, is_coherent
from relplan.measures.caller import Caller
from relplan.scenario.cautions import failure_can_help


def require_coherent(structure: Structure, method: str, context: Caller, *keys: str | int) -> None:
    if not is_coherent(structure):
        raise context.refuse(failure_can_help(method), *keys)
