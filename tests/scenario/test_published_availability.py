"""A fixed availability with a mean_down_time is the unit whose mtbf and mttr give both."""

import pytest

from tests.support import page_text, refusal, run_text

PUBLISHED = "{availability: 99.9%, mean_down_time: 2 h}"
BLOCK = "blocks: {a: {component: %s%s}}\nanalyses: {it: %s}"
SLA = "{stage: simulate, horizon: 1 month, sla: 99.9%, runs: 500}"


def found(component, analysis, settings=""):
    return run_text(BLOCK % (component, settings, analysis)).analyses["it"]


def test_it_gives_the_figures_of_its_mtbf_and_mttr():
    plain, settings = "{mtbf: 1998 h, mttr: 2 h}", ", spares: 1, switchover: 1 min, standby: cold"
    one, other = (found(it, "{stage: evaluate}", settings) for it in (PUBLISHED, plain))
    assert (one.unavailability, one.mttf) == pytest.approx((other.unavailability, other.mttf), rel=1e-9)
    assert found(PUBLISHED, SLA).sla_breach_probability == found(plain, SLA).sla_breach_probability
    assert "outages of 2 h on average" in page_text(BLOCK % (PUBLISHED, "", "{stage: evaluate}"))


def test_a_doubt_about_the_outages_length_leaves_the_availability_alone():
    drawn = found("{availability: 99.9%, mean_down_time: {value: 2 h, factor: 2}}", "{stage: uncertainty}")
    assert (drawn.unavailability.p5, drawn.unavailability.p95) == pytest.approx((1e-3, 1e-3))
    assert drawn.failure_frequency.p95 == pytest.approx(1e-3 / 1, rel=0.02)


@pytest.mark.parametrize(
    ("component", "settings", "said"),
    [
        ("{availability: 99.9%}", "", 'as in "mean_down_time: 30 min"'),
        ("{availability: 99.9%, mttr: 2 h}", "", "write mean_down_time"),
        ("{availability: 99.9%}", ", time_reserve: 1 h", "a mean_down_time too"),
        ("{mtbf: 9 h, mean_down_time: 2 h}", "", "goes with a fixed availability"),
        ("{availability: 0, mean_down_time: 2 h}", "", "never ends"),
        ("{availability: 0.9, reliability: 0.9, mean_down_time: 2 h}", "", "leave the fixed reliability out"),
        (PUBLISHED, ", spares: 1, crews: 1", "crews cannot apply to a fixed availability"),
    ],
)
def test_a_refusal_says_what_to_write(component, settings, said):
    assert said in refusal(BLOCK % (component, settings, SLA))
