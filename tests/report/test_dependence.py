"""What the report says of teams, stores, modes and planned work."""

import pytest

from tests.support import page_text, warnings_of

PAIR = """
    components: {card: {mtbf: %s h, mttr: 10 h, cost: 100}}
    teams: {<b>x: {crews: 1, response_time: 5 h}}
    stores: {depot: {lead_time: 20 h}}
    blocks: {east: {component: card, copies: %d, team: <b>x%s}}
"""
TESTED = """
    blocks:
      valves:
        component: {failure_rate: 2000 FIT, mttr: 8 h, hidden: true}
        spares: 1
        proof_test: {interval: 1 year}
"""


def test_the_downtime_is_split_by_what_a_unit_waits_for():
    text = page_text(PAIR % (965, 1, ", store: depot"))
    assert "Waiting for parts takes 57.1% of the downtime." in text
    assert "Waiting for a part 175 h 57.1%" in text and "Repair 87.6 h 28.6%" in text
    assert "<b>x 1 1%" in text and "depot card 0 0%" in text


@pytest.mark.parametrize(("mtbf", "is_busy"), [(210, True), (2000, False)])
def test_a_team_that_is_nearly_always_busy_is_on_the_first_page(mtbf, is_busy):
    scenario = PAIR % (mtbf, 30, "")
    first_page = page_text(scenario).partition("Where the downtime goes")[0]
    assert ("The team <b>x is busy" in first_page) == ("busy" in warnings_of(scenario)) == is_busy


def test_a_tested_pair_has_its_band_its_peak_and_the_hand_formula():
    text = page_text(TESTED)
    assert "band of SIL 3" in text and "no claim of conformance" in text
    assert "through one cycle of proof tests" in text and "valves 1oo2" in text


def test_each_mode_has_its_share():
    text = page_text("""
        blocks:
          control:
            component:
              modes: {board: {mtbf: 1000 h, mttr: 3 h}, crash: {mtbf: 100 h, mttr: 6 min, transient: true}}
    """)
    assert "board noticed at once 75%" in text and "crash transient 25%" in text


def test_a_system_that_its_tests_hardly_touch_names_no_band_on_the_first_page():
    text = page_text(f"{TESTED}      mains: {{component: {{mtbf: 100 h, mttr: 10 h}}}}")
    first_page, _, rest = text.partition("Between the proof tests")
    assert "SIL" not in first_page and "SIL 1" in rest


def test_bounds_that_rest_on_an_estimate_are_not_called_proved(monkeypatch):
    monkeypatch.setattr("relplan.engine.joint.solved.MAX_STATES", 150)
    blocks = {
        f"b{it}": {"component": {"mtbf": "900 h", "mttr": f"{it} h"}, "team": "t"} for it in range(1, 6)
    }
    analysis = {"require": {"availability": {"min": 0.9}}}
    services = {"services": {"all": {"system": {"series": list(blocks)}}}}
    analyses = {"evaluate": analysis, "services": services}
    scenario = {"teams": {"t": {"crews": 1}}, "blocks": blocks, "analyses": analyses}
    text, in_ukrainian = page_text(scenario), page_text(scenario | {"language": "uk"})
    assert "(estimated bounds)" in text and "are proved" not in text
    assert "(оцінені межі)" in in_ukrainian and "значення доведено" not in in_ukrainian


def test_services_show_the_load_on_their_teams():
    scenario = PAIR % (985, 1, "") + "    analyses: {services: {services: {only: {system: east}}}}"
    assert "Mean wait for a crew <b>x 1 1%" in page_text(scenario)
