import math

import numpy as np
import pytest

from relplan.engine.evidence.field_estimates import (
    constant_rate_p_value,
    estimate_mtbf,
    life_table,
    time_on_test,
    trend_p_value,
)
from relplan.engine.probability import Probability

NINETY = Probability(0.9, 0.1)


def test_bounds_match_the_chi_squared_table():
    # χ²(0.95; 16) = 26.296 and χ²(0.05; 14) = 6.571
    assert estimate_mtbf(7000, 7, NINETY) == pytest.approx((1000, 14000 / 26.296, 14000 / 6.571), rel=1e-4)


def test_no_failure_gives_a_lower_bound_alone():
    assert estimate_mtbf(1000, 0, NINETY) == (None, pytest.approx(1000 / -math.log(0.05)), math.inf)


@pytest.mark.parametrize("true_mtbf", [30, 400, 2000])
def test_the_interval_covers_the_true_mtbf(true_mtbf):
    counts = np.random.default_rng(1).poisson(1000 / true_mtbf, 2000)
    estimates = [estimate_mtbf(1000, int(count), NINETY) for count in counts]
    assert np.mean([each.lower <= true_mtbf <= each.upper for each in estimates]) >= 0.9


def test_life_table_by_hand():
    table = life_table(10, 100, [2, 8, 0])
    assert [(row.survival, row.density, row.hazard) for row in table] == [
        (0.8, 0.002, 0.002),
        (0, 0.008, 0.01),
        (0, 0, None),
    ]
    assert time_on_test(table) == 2 * 50 + 8 * 150


def test_wear_out_is_told_from_a_constant_rate():
    assert constant_rate_p_value(life_table(1000, 1, [100, 90, 81])) == pytest.approx(1)
    assert constant_rate_p_value(life_table(100, 1, [10, 9, 27])) < 0.001
    assert constant_rate_p_value(life_table(10, 1, [0, 1])) is None


def test_the_trend_test_raises_a_false_alarm_as_often_as_it_says():
    even = np.random.default_rng(1).random((4000, 15))
    assert np.mean([trend_p_value(row) < 0.05 for row in even]) == pytest.approx(0.05, abs=0.01)
    assert trend_p_value([0.9] * 9) is None
