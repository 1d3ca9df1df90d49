"""The uncertainty stage, against closed forms."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import relplan
from tests.support import load_text, page_text, refusal, run_text, warnings_of

SCORE = stats.norm.ppf(0.95)


def result_of(text, files=None):
    return run_text(text, files).analyses["uncertainty"]


def holds(result, key, value):
    return result.bounds[key].low <= value <= result.bounds[key].high


@settings(max_examples=12)
@given(st.floats(1.2, 3), st.floats(1.2, 3), st.integers(0, 99))
def test_a_product_of_lognormal_inputs_is_lognormal(life_factor, repair_factor, seed):
    result = result_of(f"""
        blocks:
          a:
            component:
              mtbf: {{value: 1e9 h, factor: {life_factor:.6f}}}
              mttr: {{value: 10 h, factor: {repair_factor:.6f}}}
        analyses:
          uncertainty: {{samples: 4096, seed: {seed}, target: {{availability: {{min: 0.999999985}}}}}}
    """)
    variances = {"mtbf": (math.log(life_factor) / SCORE) ** 2, "mttr": (math.log(repair_factor) / SCORE) ** 2}
    law = stats.lognorm(math.sqrt(sum(variances.values())), scale=1e-8)
    assert holds(result, "chance_met", law.cdf(1.5e-8))
    assert holds(result, "unavailability.mean", law.mean())
    assert holds(result, "unavailability.p5", law.ppf(0.05))
    assert holds(result, "downtime_per_year.p95", 8760 * law.ppf(0.95))
    assert result.unavailability.p50 == pytest.approx(1e-8, rel=0.03)
    for effect in result.inputs:
        share = math.expm1(variances[effect.name[-4:]]) / math.expm1(sum(variances.values()))
        assert effect.share == pytest.approx(share, abs=0.04)


def test_each_side_of_a_range_has_its_own_spread_and_a_probability_goes_by_its_odds():
    result = result_of("""
        blocks:
          line: {component: {unavailability: {value: 1%, low: 0.5%, high: 8%}}}
        analyses: {uncertainty: {}}
    """)
    assert [result.unavailability.p5, result.unavailability.p95] == pytest.approx([0.005, 0.08], rel=0.02)
    assert result.availability.p5 == pytest.approx(1 - result.unavailability.p95)
    assert result.failure_frequency is None
    (effect,) = result_of("""
        blocks: {a: {component: {reliability: {value: 0.8, factor: 4}}}}
        analyses: {uncertainty: {samples: 64}}
    """).inputs
    assert (effect.at_low, effect.at_high) == pytest.approx((1 / 2, 1 / 17))


PAIR = "system: {parallel: [a, b]}\nanalyses: {uncertainty: {samples: 64}}\n"
RANGE = "{value: 1000 h, factor: 2}"


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (
            f"components: {{c: {{mtbf: {RANGE}, mttr: 1 h}}}}\nblocks: "
            f"{{a: {{component: c}}, b: {{component: c}}}}",
            ["components.c.mtbf"],
        ),
        (
            f"blocks: {{a: &same {{component: {{mtbf: {RANGE}, mttr: 1 h}}}}, b: *same}}",
            ["blocks.a.component.mtbf"],
        ),
        (
            f"parameters: {{life: {RANGE}, alias: life}}\n"
            "blocks: {a: {component: {mtbf: life, mttr: 1 h}}, b: {component: {mtbf: alias, mttr: 1 h}}}",
            ["life"],
        ),
        (
            f"subsystems: {{s: {{blocks: {{x: {{component: {{mtbf: {RANGE}, mttr: 1 h}}}}}}}}}}\n"
            "blocks: {a: {subsystem: s}, b: {subsystem: s}}",
            ["subsystems.s.blocks.x.component.mtbf"],
        ),
    ],
)
def test_one_range_is_one_draw(text, names):
    result = result_of(f"{text}\n{PAIR}")
    assert [it.name for it in result.inputs] == names
    assert result.inputs[0].at_low == pytest.approx(1 / 501**2)


def test_field_data_gives_a_rate_the_gamma_law():
    result = result_of("""
        components: {router: {mtbf: 100000 h, mttr: 1 h}}
        blocks: {core: {component: router}}
        analyses:
          field_data: {totals: {operating_time: 35000 h, failures: 3, repair_time: 12 h}, updates: router}
          uncertainty: {design: field_data, target: {downtime_per_year: {max: 4 h}}}
    """)
    rate, (effect,) = stats.gamma(3.5, scale=1 / 35000), result.inputs
    assert (effect.name, effect.kind) == ("components.router.failure_rate", "rate")
    assert effect.at_high == pytest.approx(1 / (1 + 1 / (4 * rate.ppf(0.95))))
    assert holds(result, "chance_met", rate.cdf(1 / 4 / (8760 / 4 - 1)))


def test_factor_leaves_a_stated_range_alone_and_a_price_moves_only_the_cost():
    result = result_of("""
        economics: {horizon: 1 year}
        components: {c: {mtbf: {value: 1000 h, factor: 5}, mttr: 2 h, cost: {value: 100, low: 90, high: 150}}}
        blocks: {a: {component: c, copies: 2}}
        analyses: {uncertainty: {factor: 2, target: {cost: {max: 300}}}}
    """)
    life, repair, price = result.inputs
    assert (life.low, life.stated, repair.high, repair.stated) == (
        pytest.approx(200),
        True,
        pytest.approx(4),
        False,
    )
    assert (price.share, price.total_cost_at_high) == (0, pytest.approx(300))
    assert holds(result, "chance_met", 0.95)
    assert result.most_worth_measuring == "components.c.mtbf"


HALF = """
    blocks: {{a: {{component: {{mtbf: {{value: 999 h, factor: 3}}, mttr: 1 h}}}}}}
    analyses:
      uncertainty: {{samples: 1024, target: {{availability: {{min: 0.999}}}}, require: {{{}}}}}
"""


@pytest.mark.parametrize(
    ("requirement", "passed", "undecided"),
    [
        ("chance_met: {min: 45%}", True, False),
        ("chance_met: {min: 50%}", False, True),
        ("chance_met: {min: 55%}", False, False),
        ("availability.p5: {min: 99.6%}", True, False),
        ("downtime_per_year.p95: {max: 20 h}", False, False),
    ],
)
def test_a_chance_that_cannot_be_told_from_its_limit_is_undecided(requirement, passed, undecided):
    (verdict,) = run_text(HALF.format(requirement)).requirements
    assert (verdict.passed, verdict.undecided) == (passed, undecided)


def test_an_undecided_chance_gets_more_draws_unless_their_number_is_stated():
    results = run_text(HALF.format("chance_met: {min: 49.95%}").replace("samples: 1024, ", ""))
    assert results.passed and results.analyses["uncertainty"].samples > 8192


def test_page_one_says_how_the_inputs_were_taken():
    certain = "blocks: {a: {component: {mtbf: 999 h, mttr: 1 h}}}"
    assert "The inputs were taken as certain." in page_text(certain)
    unused = page_text(certain.replace("999 h", "{value: 999 h, factor: 3}"))
    assert (
        "no analysis draws them" in unused and "blocks.a.component.mtbf 999 h, within a factor of 3" in unused
    )
    drawn = page_text(HALF.format(""))
    assert "the downtime lies from 2.9 h to 26 h a year" in drawn and "99.9%” is 50%" in drawn
    assert "taken as certain" not in drawn


def test_what_cannot_be_drawn_is_said():
    plain = "blocks: {a: {component: {mtbf: 999 h, mttr: 1 h}}}\nanalyses:\n  uncertainty: "
    assert "No input of this design has a range" in warnings_of(plain + "{}")
    assert "s.yaml:3:" in (said := refusal(plain + "{factor: 2, target: {reliability: {min: 0.9}}}"))
    assert "mission_time" in said
    assert "limit of 1,048,576" in refusal(plain + "{samples: 2000000}")


def test_units_that_are_tested_together_are_not_drawn_as_independent():
    text = """
components: {valve: {mtbf: {value: 1e7 h, factor: 3}, mttr: 1 min, hidden: true}}
blocks:
  a: {component: valve, proof_test: {interval: 10000 h}}
  b: {component: valve, proof_test: {interval: 10000 h}}
system: {parallel: [a, b]}
analyses: {uncertainty: {}}
"""
    spread = run_text(text).analyses["uncertainty"].unavailability
    expected = [(it * 1e-3) ** 2 / 3 for it in (1 / 3, 1, 3)]
    assert [spread.p5, spread.p50, spread.p95] == pytest.approx(expected, rel=0.02)


def test_a_draw_in_which_planned_work_does_not_fit_is_refused():
    work = "{interval: 10 h, duration: {value: 4 h, factor: 3}}"
    text = f"blocks: {{a: {{component: {{mtbf: 9 years, mttr: 1 h}}, spares: 1, maintenance: {work}}}}}"
    assert "Some draws of the ranges are impossible" in refusal(f"{text}\nanalyses: {{uncertainty: {{}}}}")


def test_page_one_says_when_the_range_is_only_rough():
    text = "blocks: {a: {component: {mtbf: 9 years, mttr: 1 h}}}\n"
    text += "analyses: {uncertainty: {factor: 3, samples: N}}"
    few, many = (page_text(text.replace("N", it)) for it in ("64", "8192"))
    assert "worked out only roughly" in few and "worked out only roughly" not in many


@pytest.mark.parametrize(
    "analysis",
    [
        "uncertainty: {factor: 3, samples: 256}",
        "optimize: {minimize: cost, subject_to: {availability: {min: 99.99%}}, options: {spares: {max: 3}}, "
        "confidence: 90%, factor: 3, samples: 256}",
    ],
)
def test_progress_is_told_while_the_draws_are_worked_out(analysis):
    block, shares = "{component: {mtbf: 900 h, mttr: 9 h, cost: 1}}", []
    scenario = load_text(f"blocks: {{a: {block}, b: {block}}}\nanalyses: {{{analysis}}}")
    relplan.run(scenario, progress=lambda _, share: shares.append(share))
    assert any(0 < it < 1 for it in shares) and max(shares) <= 1


def test_the_report_gives_short_names_and_one_unit_for_a_range():
    page = page_text("""
        blocks: {deploys: {component: {mtbf: 2 months, mttr: 30 min}}}
        analyses: {uncertainty: {factor: 2, samples: 256}}
    """)
    assert "deploys.mtbf 730 h to 2920 h" in page and "deploys.mttr 15 min to 60 min" in page


@pytest.mark.parametrize(
    ("rate", "shown"),
    [
        ("4000 FIT", "2000 FIT to 8000 FIT"),
        ("{value: 4000 FIT, factor: 4}", "1000 FIT to 16 000 FIT"),
        ("0.4 /year", "0.2 to 0.8 a year"),
    ],
)
def test_a_rate_is_shown_in_the_unit_in_which_it_was_typed(rate, shown):
    blocks = f"blocks: {{a: {{component: {{failure_rate: {rate}, mttr: 4 h}}}}}}"
    assert shown in page_text(blocks + "\nanalyses: {u: {stage: uncertainty, factor: 2, samples: 64}}")
