"""The field_data stage: reliability figures from an outage log, from totals or from a life test."""

from relplan.stages.field_data.measuring import measure
from relplan.stages.field_data.models import FieldOptions, Measured
from relplan.stages.interface import Stage

STAGE = Stage(
    "field_data",
    FieldOptions,
    Measured,
    measure,
    title="Field data",
    summary="What do the outage log or the life test say, and does the data sheet agree?",
    check=measure,
)
