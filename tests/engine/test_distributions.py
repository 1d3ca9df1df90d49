import numpy as np
import pytest
from scipy import integrate

from relplan.engine.distributions import Distribution
from tests.engine.block.examples import close, in_scipy

LAWS = [
    Distribution("exponential", 10),
    Distribution("gamma", 10, 0.4),
    Distribution("gamma", 10, 6),
    Distribution("weibull", 10, 0.7),
    Distribution("weibull", 10, 3),
    Distribution("lognormal", 10, 0.8),
]


@pytest.fixture(params=LAWS, ids=lambda law: f"{law.family} {law.shape}")
def law(request):
    return request.param


@pytest.mark.parametrize("time", [1e-6, 7, 45])
def test_both_tails_and_the_density(law, time):
    reference = in_scipy(law)
    assert tuple(law.outlasts(time)) == (close(reference.sf(time)), close(reference.cdf(time)))
    assert law.log_density(np.array(time)) == close(reference.logpdf(time))


@pytest.mark.parametrize("time", [0, 7, 30])
def test_the_tail_integral(law, time):
    area, _ = integrate.quad(in_scipy(law).sf, time, np.inf, epsabs=0, epsrel=1e-11)
    assert law.tail_integral(time) == close(area)


@pytest.mark.parametrize("hazard", [1e-12, 1, 300])
def test_time_at_hazard_inverts_the_law(law, hazard):
    assert law.outlasts(float(law.time_at_hazard(hazard))).hazard == close(hazard)


def test_the_scale_gives_back_the_mean(law):
    assert Distribution.from_scale(law.family, in_scipy(law).kwds["scale"], law.shape).mean == close(10)


def test_a_fixed_time_ends_at_its_mean():
    fixed = Distribution("fixed", 4)
    assert fixed.survival([3.9, 4]).tolist() == [1, 0]
    assert fixed.tail_integral([1, 5]).tolist() == [3, 0]
