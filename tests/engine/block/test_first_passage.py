import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relplan.engine.block import (
    BlockSpec,
    mean_time_to_first_failure,
    mission_reliability,
    reliability_with_repair,
    steady_state,
)
from relplan.engine.block.renewals import failure_intensities
from relplan.engine.distributions import Distribution
from tests.engine.block.counted_reference import CountedBlock, takeover_chance
from tests.engine.block.examples import block, close, erlang, exponential_blocks, unit
from tests.engine.block.labelled_reference import LabelledBlock


@settings(max_examples=40)
@given(exponential_blocks(reserves=False), st.sampled_from([0.01, 10, 8760]))
def test_exponential_blocks_keep_nine_digits(spec, time):
    fails, mean = CountedBlock(spec, coverage=takeover_chance(spec)).first_passage(time)
    found = reliability_with_repair(spec, time)
    assert found.basis.method == "exact"
    assert tuple(found.probability) == (close(1 - fails, floor=1e-70), close(fails, floor=1e-70))
    assert mean_time_to_first_failure(spec).hours == close(mean)


def test_mixed_units_with_one_crew():
    spec = BlockSpec(((unit(100, 9), 2), (unit(300, 4), 2)), 2, crews=1, coverage=0.99)
    fails, mean = LabelledBlock(spec).first_passage(500)
    assert reliability_with_repair(spec, 500).probability.complement == close(fails)
    assert mean_time_to_first_failure(spec).hours == close(mean)


@pytest.mark.parametrize(
    "spec",
    [
        block(80, erlang(7, 3), 2, 2, crews=1),
        block(erlang(80, 2), erlang(7, 3), 1, 1, load_factor=0),
        block(erlang(80, 2), 7, 1, 1, load_factor=0, crews=1),
        block(erlang(80, 2), 7, 2, 1, coverage=0),
    ],
    ids=["one crew", "cold pair", "cold pair, exponential repair", "never taken over"],
)
def test_the_mean_is_exact_for_some_other_laws(spec):
    found = mean_time_to_first_failure(spec)
    assert found.basis.method != "approximate"
    assert found.hours == close(LabelledBlock(spec).first_passage(1)[1], 1e-8)


@pytest.mark.parametrize(
    ("spec", "time"),
    [
        (block(80, erlang(7, 3), 2, 2, crews=1), 400),
        (block(erlang(1000, 3), 2, 1, 1), 200),
        (block(erlang(100, 2), 3, 1, 1, load_factor=0), 300),
    ],
    ids=["steady repair", "young units", "cold pair"],
)
def test_the_chance_for_other_laws_is_labelled_and_near(spec, time):
    found = reliability_with_repair(spec, time)
    assert found.basis.method == "approximate"
    assert found.probability.complement == close(LabelledBlock(spec).first_passage(time)[0], 0.06)


def test_repair_never_makes_a_block_worse():
    spec = block(Distribution("weibull", 1000, 5), 200, 1, 2, load_factor=0.3)
    with_repair, without = reliability_with_repair(spec, 100), mission_reliability(spec, 100)
    assert with_repair.probability.complement <= without.probability.complement * (1 + 1e-12)


def test_renewals_of_a_two_phase_life_follow_their_closed_form():
    steps, intensities = failure_intensities(erlang(2, 2), 3)
    assert steps @ intensities == close(3 / 2 - (1 - math.exp(-6)) / 4, 1e-4)


def test_with_a_reserve_it_comes_from_the_mean_up_time_and_says_so():
    spec = block(500, 8, 1, 1, time_reserve=4)
    steady, found = steady_state(spec), reliability_with_repair(spec, 8760)
    assert found.probability.value == close(math.exp(-8760 * steady.frequency / steady.availability.value))
    assert found.basis.method == mean_time_to_first_failure(spec).basis.method == "approximate"


def test_copies_and_common_cause_are_in_series():
    fails, _ = CountedBlock(block(500, 8, 1, 1)).first_passage(300)
    spec = block(400, 8, 1, 1, common_cause=0.2, copies=3)
    assert reliability_with_repair(spec, 300).probability.value == close(((1 - fails) * math.exp(-0.15)) ** 3)


def test_without_a_repair_time_there_is_none():
    assert "repair time" in reliability_with_repair(block(100, None, 1, 1), 10).reason
