import math

import numpy as np
import pytest

from relplan.engine.basis import LimitError
from relplan.engine.block import BlockSpec, Unit, steady_state
from relplan.engine.distributions import Distribution
from relplan.engine.simulation.confidence import proportion, total
from relplan.engine.simulation.system import simulate
from relplan.engine.structure.tree import Link, Network


def block(mtbf, repair, size=1, **settings):
    repair = repair if isinstance(repair, Distribution) else Distribution("exponential", repair)
    return BlockSpec(((Unit(Distribution("exponential", mtbf), repair), size),), **settings)


def test_a_bridge():
    ends = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
    bridge = Network((None,) * 4, tuple(Link(pair, index) for index, pair in enumerate(ends)), (0, 3))
    result = simulate(bridge, [block(90, 10)] * 5, runs=100, horizon=100_000, seed=1)
    q = 0.1
    assert result.unavailability.estimate == pytest.approx(
        2 * q**2 + 2 * q**3 - 5 * q**4 + 2 * q**5, rel=0.02
    )
    slope = 4 * q + 6 * q**2 - 20 * q**3 + 10 * q**4
    assert result.failure_frequency.estimate == pytest.approx(slope / 100, rel=0.02)


@pytest.mark.parametrize(
    ("spec", "runs", "horizon"),
    [
        (block(100, 1), 40, 5000),
        (block(1e5, Distribution("lognormal", 1, 1.2)), 100, 3000),
        (block(1000, 2, size=2), 50, 40_000),
        (block(100, 5, size=2), 1, 20_000),
    ],
    ids=["many outages", "three skewed outages", "a rare pair", "one run"],
)
def test_the_intervals_cover(spec, runs, horizon):
    exact = steady_state(spec)
    results = [simulate(0, [spec], runs=runs, horizon=horizon, seed=seed) for seed in range(200)]
    for figure, true in [
        ("unavailability", exact.availability.complement),
        ("failure_frequency", exact.frequency),
    ]:
        found = [getattr(result, figure) for result in results]
        assert np.mean([each.low <= true <= each.high for each in found]) >= 0.93


def test_no_outage_gives_an_upper_bound():
    result = simulate(0, [block(1e6, 1, size=3)], runs=100, horizon=1000, seed=1)
    assert result.outages == 0
    assert result.failure_frequency == pytest.approx((0, 0, -math.log(0.025) / 100_000))
    assert result.unavailability.high > 1e-5
    assert result.survival(1000).low == pytest.approx(0.025 ** (1 / 100))


def test_intervals_match_published_tables():
    assert proportion(5, 20) == pytest.approx((0.25, 0.0866, 0.4910), abs=1e-4)
    ten_events = np.append(np.ones(10), np.zeros(100_000))
    assert total(ten_events, 10, 1.0) == pytest.approx((10, 4.795, 18.39), rel=1e-3)


def test_the_chance_of_breaking_an_allowance():
    result = simulate(0, [block(1000, Distribution("fixed", 10))], runs=40_000, horizon=730, seed=1)
    breach = result.breach(7.3)
    assert breach.low <= -math.expm1(-0.7227) <= breach.high


def test_an_allowance_that_is_met_exactly_is_kept():
    clockwork = BlockSpec(((Unit(Distribution("fixed", 9.9), Distribution("fixed", 0.1)), 1),))
    result = simulate(0, [clockwork], runs=3, horizon=105, seed=1)
    assert result.outages == 30
    assert (result.breach(1.0).estimate, result.breach(0.999).estimate) == (0, 1)
    assert result.unavailability.low < result.unavailability.estimate < result.unavailability.high


def test_the_seed_alone_decides_the_result():
    def downtime(seed, progress=None):
        spec = block(100, 5, size=2, crews=1)
        return simulate(0, [spec], runs=10_000, horizon=200, seed=seed, progress=progress).downtime.tolist()

    shares = []
    assert downtime(1) == downtime(1, shares.append) != downtime(2)
    assert shares == pytest.approx([0.5, 1])


@pytest.mark.parametrize(
    ("runs", "horizon", "way_out"),
    [(10**7, 1, "fewer runs"), (1, 1e10, "shorter horizon"), (10**6, 1e6, r"at most [\d,]+ runs")],
)
def test_too_much_work_is_refused_with_the_way_out(runs, horizon, way_out):
    with pytest.raises(LimitError, match=way_out):
        simulate(0, [block(100, 1)], runs=runs, horizon=horizon, seed=1)
