import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from relplan.engine.basis import LimitError
from relplan.engine.evidence.bounds import Redundancy, unpooled_bound
from relplan.engine.evidence.plans import operating_characteristic, pass_chance, plan_block, reaches
from relplan.engine.probability import Probability


def failing(chance):
    return Probability(1 - chance, chance)


@pytest.mark.parametrize(
    ("block", "target", "risk", "total", "each"),
    [
        (Redundancy(1), 1e-3, 0.05, 2995, 2995),
        (Redundancy(2), 1e-3, 0.1, 72, 36),
        (Redundancy(3), 1e-3, 0.1, 22, 8),
        (Redundancy(3, 2), 1e-3, 0.1, 125, 42),
        (Redundancy(1), 0.1, 0.9**3, 3, 3),
    ],
)
def test_known_plans(block, target, risk, total, each):
    plan = plan_block(block, failing(target), risk, pooled=True)
    assert (plan.tests_total, plan.tests_per_unit) == (total, each)


@pytest.mark.parametrize(("allowed", "runs"), [(0, 22), (1, 38), (2, 52), (3, 65), (4, 78)])
def test_the_usual_table_for_90_percent_at_90_percent_confidence(allowed, runs):
    plan = plan_block(Redundancy(1), failing(0.1), 0.1, pooled=True, allowed_failures=allowed)
    assert plan.tests_total == runs
    by_hand = sum(math.comb(runs, k) * 0.02**k * 0.98 ** (runs - k) for k in range(allowed + 1))
    assert pass_chance(plan, [(failing(0.02), 1)]).value == pytest.approx(by_hand)
    assert operating_characteristic([plan], failing(0.02)) == pytest.approx(by_hand)


@given(st.integers(1, 6), st.floats(1e-9, 0.3), st.floats(0.01, 0.5))
def test_parallel_units_follow_the_closed_form(size, target, risk):
    x = math.log(risk) / math.log1p(-(target ** (1 / size)))
    plan = plan_block(Redundancy(size), failing(target), risk, pooled=False)
    assert (plan.tests_total, plan.tests_per_unit) == (math.ceil(x - 1e-9), math.ceil(x / size - 1e-9))


@given(st.integers(1, 4), st.integers(0, 3), st.sampled_from([0, 0.02]), st.sampled_from([0, 0.05]))
def test_a_plan_is_accepted_and_one_run_less_is_not(needed, spares, missed, beta):
    block, target = Redundancy(needed + spares, needed, missed, beta), failing(1e-3)
    each = plan_block(block, target, 0.1, pooled=False).tests_per_unit
    assert reaches(unpooled_bound(block, [each] * block.size, 0.1), target)
    assert not reaches(unpooled_bound(block, [each - 1] * block.size, 0.1), target)


def test_a_target_beyond_any_test_is_refused():
    with pytest.raises(LimitError, match="limit"):
        plan_block(Redundancy(1), failing(1e-20), 0.1, pooled=True)


@pytest.mark.parametrize(
    "weights",
    [
        (1, 1, 0, 0, 0),
        (0, 0, 1, 1, 1),
        (1, 1, 1, 1, 1),
        (5, 1, 0, 0, 0),
        (0, 0, 4, 1, 0.2),
        (1, 2, 0.1, 3, 1),
    ],
)
def test_the_consumers_risk_holds_for_a_system_just_below_target(weights):
    """A pair in series with a 2-out-of-3, all units different, is tested 100,000 times over."""
    target, risk = failing(0.01), 0.1

    def unreliability(scale):
        a, b, c, d, e = -np.expm1(-scale * np.array(weights))
        return 1 - (1 - a * b) * (1 - (c * d + c * e + d * e - 2 * c * d * e))

    scale = brentq(lambda scale: unreliability(scale) - 0.01001, 0, 1)
    pair, voter = (plan_block(b, target, risk, pooled=False) for b in (Redundancy(2), Redundancy(3, 2)))
    runs = [pair.tests_per_unit] * 2 + [voter.tests_per_unit] * 3
    failures = np.random.default_rng(4).binomial(runs, -np.expm1(-scale * np.array(weights)), (100_000, 5))
    accepted = np.mean(failures.sum(axis=1) == 0)
    assert accepted <= risk + 0.003
    assert accepted <= operating_characteristic([pair, voter], failing(0.01001)) + 0.003
    if weights == (1, 1, 0, 0, 0):
        assert accepted > 0.09, "the plan should spend its risk, not waste runs"
