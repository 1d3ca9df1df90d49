import re
from dataclasses import replace
from pathlib import Path

from relplan.stages.optimize.figures.finding import finding
from relplan.stages.optimize.figures.section import section
from tests.support import html_of, run_text

EXAMPLES = Path(__file__).parents[3] / "scenarios"


def text_of(name):
    return (EXAMPLES / f"{name}.yaml").read_text("utf-8")


def outcome_of(text):
    return list(run_text(text)._outcomes.values())[-1]


def said(outcome):
    return " ".join(finding(outcome).sentences).replace("\u202f", "").replace("\u00a0", " ")


def test_page_one_names_the_design_its_cost_and_what_the_exact_answer_saves():
    text = said(outcome_of(text_of("gradient-exercise")))
    assert "costs 74400 RUB" in text and "proved optimal" in text
    assert "block 2 and block 4 each get 2 hot spares" in text and "saves 6800 RUB" in text


def test_the_gradient_method_has_its_three_tables_and_its_drawing():
    by_hand = section(outcome_of(text_of("gradient-exercise"))).content.by_hand
    failures, merits, steps = by_hand.tables
    assert [cell.text for cell in failures.rows[1]][:3] == ["1", "0.0004", "0.0009"]
    assert [cell.text[:3] for cell in merits.rows[0][1:]] == ["(4)", "(6)", "(2)", "(1)"]
    assert len(steps.rows) == 11 and len(by_hand.figures) == 1


def test_the_slope_method_shows_dropped_candidates_and_its_curve():
    html = html_of(text_of("workstation-purchase"))
    assert "dropped: another beats it" in html and "slope method&#39;s curve" in html
    assert "A, B, C and D each get the part “PC8”" in html and "The frontier" in html


def test_life_cycle_cost_is_broken_down_before_and_after():
    content = section(outcome_of(text_of("site-life-cycle-cost"))).content
    assert [row[0].text for row in content.costs.rows] == [
        "Purchase",
        "Upkeep",
        "Crews",
        "Repairs",
        "Downtime",
    ]
    assert len(content.costs.head) == 4 and len(content.changes.rows) == 4


def test_an_unproved_design_is_not_called_optimal():
    text = said(outcome_of(text_of("protect-links") + "    effort: 0.001\n"))
    assert "not proved optimal" in text and "is proved" not in text


def test_an_infeasible_problem_says_what_would_have_to_give():
    outcome = outcome_of(text_of("workstation-purchase").replace("70%", "90%"))
    assert "best reliability without repair is 88.5%" in said(outcome)
    assert "least purchase cost is 115400 RUB" in said(outcome)
    assert len(section(outcome).content.closest.rows) == 2


def test_a_change_is_named_by_its_variant_or_by_what_goes():
    text = """
        blocks:
          a:
            component: {mtbf: 900 h, mttr: 2 h, cost: 1}
            options: {spares: {max: 1}, variants: [{}, {time_reserve: 9 h, description: a battery}]}
          b:
            component: {mtbf: 900 h, mttr: 2 h, cost: 1}
            switchover: 1 min
            spares: 1
            options: {variants: [{}, {switchover: 0 s}]}
        analyses: {optimize: {maximize: availability}}
        """
    assert "a gets a battery and 1 hot spare; b gets instant switchover" in said(outcome_of(text))


def test_a_dropped_reserve_and_the_block_in_the_way_are_named():
    text = """
        blocks:
          a:
            component: {mtbf: 9000 h, mttr: 2 h, cost: 1}
            time_reserve: 8 h
            extra_cost: 5
            options: {variants: [{}, {time_reserve: 0 h, extra_cost: 0}]}
          b: {component: {mtbf: 900 h, mttr: 2 h, cost: 1}}
        analyses: {optimize: {minimize: cost, subject_to: {downtime_per_year: {max: LIMIT}}}}
        """
    assert "a loses its 8 h reserve" in said(outcome_of(text.replace("LIMIT", "40 h")))
    infeasible = said(outcome_of(text.replace("LIMIT", "1 h")))
    assert "at most 1 h a year" in infeasible and "in the way is b" in infeasible


def test_the_chosen_design_is_ranked():
    text = """
        blocks:
          b: {component: {unavailability: 0.005, cost: 1}, options: {spares: {max: 1}}}
          a: {component: {unavailability: 0.001, cost: 1}}
        analyses: {optimize: {maximize: availability}}
        """
    # a is down 1e-3 of the time and b, with its spare, 2.5e-5.
    picture = section(outcome_of(text)).content.remaining.markup
    assert re.findall("<text[^>]*>([^<]*)", picture) == ["a", "97.6%", "b", "2.4%"]


def test_a_cheaper_next_nine_says_why_it_was_not_chosen():
    text = """
        blocks:
          a:
            component: {mtbf: 1000 h, mttr: 10 h, cost: 10}
            options: {variants: [{time_reserve: 30 h, extra_cost: 50}, {spares: 1, extra_cost: 1}]}
        analyses: {optimize: {maximize: availability, subject_to: {spare_cost: {max: 0}}}}
        """
    outcome = outcome_of(text)
    assert "would cost 39 cost units less. But it is past the budget for spares" in said(outcome)
    unproved = outcome.result.next_nine.model_copy(update={"status": "feasible"})
    outcome = replace(outcome, result=outcome.result.model_copy(update={"next_nine": unproved}))
    assert "would cost at least 39 cost units less" in said(outcome)


def test_a_variant_that_drops_a_setting_is_not_listed_as_no_change():
    html = html_of(
        "blocks: {a: {time_reserve: 8 h, options: {variants: [{}, {time_reserve: 0 h}, {needed: 2}]}}}"
    )
    assert "as it is; time_reserve at the default; 2 needed" in html
