"""Reads a demand."""

from decimal import Decimal

from relplan.errors import InputError
from relplan.readers.hints import quoted
from relplan.readers.located import Locator
from relplan.readers.reading import Reading
from relplan.scenario.serving.settings import DemandSettings, LoadCurve
from relplan.scenario.serving.stated import StatedDemand


def read_demand(settings: DemandSettings, reading: Reading, place: Locator) -> StatedDemand:
    """Raises InputError."""
    given, unit = settings.demand or (), ""
    if isinstance(given, LoadCurve):
        from relplan.readers.tables.amounts import read_amounts

        amounts, unit = read_amounts(reading, given.file, given.column, place.below("demand", "file"))
    else:
        amounts = [float(it) for it in ([given] if isinstance(given, Decimal) else given)]
    if not any(amounts):
        cause = "The demand is never above zero, so nothing can fall short of it."
        raise InputError([place.problem(cause, "demand")])
    if unit and settings.unit and unit.casefold() != settings.unit.casefold():
        cause = (
            f"The table gives the demand in {quoted(unit)}. Nothing is converted, so use one unit for all."
        )
        raise InputError([place.problem(cause, "unit")])
    return StatedDemand(tuple(amounts), settings.unit or unit)
