"""The test_plan stage: how many runs demonstrate a reliability target, and whether the runs so far do."""

from relplan.stages.interface import Stage
from relplan.stages.test_plan.models import Demonstration, PlanOptions
from relplan.stages.test_plan.planning import plan_tests

STAGE = Stage(
    "test_plan",
    PlanOptions,
    Demonstration,
    plan_tests,
    title="Demonstration test",
    summary="How many failure-free runs demonstrate the target, and do the runs so far?",
    check=plan_tests,
)
