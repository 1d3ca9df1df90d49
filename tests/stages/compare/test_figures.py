import pytest

import relplan
from tests.stages.compare.test_run import ALTERNATIVES, ECONOMICS, SITE
from tests.support import page_text, run_text

GATED = """analyses:
      compare: {alternatives: {one: {blocks: {power: {spares: 1}}}, two: {blocks: {power: {spares: 2}}}}}
      evaluate: {design: %s, require: {availability: {min: 99.9%%}}}
    """


def test_page_one_names_the_best_what_it_costs_and_its_payback():
    text = page_text(SITE + ECONOMICS + ALTERNATIVES)
    assert "As it is, the system is down 87.6 h a year. The alternative “spare” costs least" in text
    assert "300 cost units more to buy" in text and "pays back in 0.419 months" in text
    assert "blocks.power.spares: 1" in text and "The design from “plan”" in text and "never" in text


@pytest.mark.parametrize(
    ("design", "said"),
    [("compare", "With the recommended changes"), ("compare.one", "not the recommended one")],
)
def test_a_requirement_that_only_an_alternative_meets_is_not_met_today(design, said):
    text = page_text(SITE + GATED % design)
    assert "Today's design misses the target" in text and said in text


@pytest.mark.parametrize(
    "change",
    [
        "{blocks: {power: null, other: {component: {mtbf: 9000 h, mttr: 1 h, cost: 5}}}, components: "
        "{psu: null}}",
        "{components: {big: {mtbf: 9000 h, mttr: 1 h, cost: 5}}, blocks: {power: {component: big}}}",
        "{system: {network: {terminals: all, links: [{between: [A, B], via: power}, {between: [A, B]}], "
        "link: {component: psu}}}}",
        "{components: {psu: {mttr: null}}}",
    ],
)
def test_an_alternative_may_have_other_blocks_and_measures(change):
    results = run_text(
        f"{SITE}analyses: {{compare: {{alternatives: {{<b>: {change}}}}}, evaluate: {{design: compare.<b>}}}}"
    )
    page = relplan.render(results, "html").decode()
    assert "&lt;b&gt;" in page and "<b>" not in page


def test_a_second_instance_is_billed_once():
    text = page_text(
        """
        subsystems: {hall: {blocks: {power: {component: {mtbf: 9 h, mttr: 1 h, cost: 7}}}}}
        blocks: {halls: {subsystem: hall}}
        analyses: {compare: {alternatives: {two: {blocks: {halls: {spares: 1}}}}}}
        """
    )
    assert "halls#1/power unit 1 1 7 7 halls#2/power unit 0 1 7 7 Total 14" in text


PLANNED = """economics: {horizon: 1 year}
    analyses:
      plan: {stage: optimize, minimize: cost, subject_to: {availability: {min: 99.9%%}}}
      compare: {%s alternatives: {bare: {blocks: {power: {spares: 0, extra_cost: 1}}}}}
    """


def test_the_recommendation_that_was_judged_leads_page_one():
    text = page_text(SITE + PLANNED % "")
    assert "Recommendation Today the system is down" in text and "With the recommended changes" in text
    assert "not the recommended one" in page_text(SITE + PLANNED % "design: plan,")
    assert (
        "❌ **Today's design misses the target.**"
        in relplan.render(run_text(SITE + PLANNED % ""), "md").decode()
    )


def test_a_requirement_on_an_alternative_is_not_one_on_todays_design():
    options = (
        "alternatives: {x: {blocks: {power: {spares: 1}}}}, require: {alternatives.x.availability: {min: "
        "99.9%}}"
    )
    assert "and not today's design" in page_text(f"{SITE}analyses: {{compare: {{{options}}}}}")


def test_a_component_that_an_alternative_changes_is_not_called_measured():
    text = page_text("""
        components: {psu: {mtbf: 900 h, mttr: 9 h}}
        blocks: {power: {component: psu}, fan: {component: {mtbf: 900 h, mttr: 9 h}}}
        analyses:
          compare:
            alternatives: {quick: {components: {psu: {mttr: 1 h}}, blocks: {fan: {component: {mttr: 2 h}}}}}
    """)
    assert "psu, as in “compare” MTBF 900 h MTTR 1 h" in text and "In fan, as in “compare”" in text
