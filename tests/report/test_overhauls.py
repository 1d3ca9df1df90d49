"""What a report says of overhauls that its long-run figures do not show."""

import pytest

from tests.support import page_text, run_text, warnings_of

PUMPS = """
    economics: {horizon: 1 year, downtime_cost: 1 /h}
    parameters: {age: 500 h}
    blocks:
      pumps:
        component: {life: {distribution: weibull, mean: 2000 h, shape: 3}, mttr: 50 h, cost: 1}
        overhaul: {age: age, duration: 20 h, cost: 5}
        %s
"""


@pytest.mark.parametrize(("settings", "is_said"), [("spares: 1", True), ("needed: 2", False)])
def test_redundant_units_are_to_be_staggered(settings, is_said, without_first_outages):
    assert ("Stagger the first overhauls of pumps." in page_text(PUMPS % settings)) == is_said


def test_a_simulation_from_new_blames_the_overhauls_that_fall_together(without_first_outages):
    page = page_text(PUMPS % "spares: 1" + "    analyses: {simulate: {horizon: 3000 h, runs: 200}}")
    assert "so their overhauls fall due together" in page


def test_a_variant_that_drops_the_duration_and_the_cost_draws_a_warning():
    text = PUMPS % "options: {variants: [{overhaul: {age: 900 h}}]}"
    assert "and so has no cost or duration" in warnings_of(
        text + "    analyses: {optimize: {minimize: total_cost}}"
    )


def test_a_sweep_that_an_earlier_choice_overrules_names_no_best_value():
    text = PUMPS % "options: {variants: [{overhaul: {age: 900 h, duration: 20 h, cost: 5}}]}"
    text += """    analyses:
      optimize: {minimize: total_cost}
      sweep: {design: optimize, vary: age, values: [300 h, 700 h], minimize: total_cost}
    """
    found = run_text(text).analyses["sweep"]
    assert (found.best_value, found.today) == (None, None)
