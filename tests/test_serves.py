"""`serves` in every stage that measures a design."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from relplan.runner.running import check_scenario
from tests.serving_cases import figures_of, random_scenario
from tests.support import load_text, page_text, refusal, run_text, warnings_of

PUMPS = """
    parameters: {load: 60, repair: 10 h}
    components:
      pump: {mtbf: 990 h, mttr: repair, cost: 1000, capacity: 50}
    blocks:
      pumps: {component: pump, needed: 2}
    serves: {demand: load, unit: m³/h}
    economics: {horizon: 1 year, downtime_cost: 100 /h}
    analyses:
"""
SPUR = """
    parameters: {repair: 10 h}
    system:
      network:
        terminals: all
        link: {component: {mtbf: 990 h, mttr: repair, cost: 10}}
        links: [{between: [hub, near]}, {between: [near, far]}]
    serves: {from: hub, to: all, weights: {near: 3}}
    analyses:
"""


def lost(down, load=60):
    """Of two pumps of 50, for a load from 50 to 100."""
    return 2 * down * (1 - down) * (load - 50) / load + down**2


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from(["demand", "services"]))
def test_evaluate_agrees_with_every_state(seed, kind):
    scenario = random_scenario(random.Random(seed), kind)
    blocks = {
        name: (scenario["components"]["one"], it["needed"], 0) for name, it in scenario["blocks"].items()
    }
    stage = "capacity" if kind == "demand" else "services"
    results = run_text(scenario | {"analyses": {"evaluate": {}, stage: {}}})
    for key, figure in figures_of(scenario, blocks).items():
        assert getattr(results.analyses["evaluate"], key) == pytest.approx(figure, rel=1e-10)
        assert "cost" in key or getattr(results.analyses[stage], key) == pytest.approx(figure, rel=1e-10)


def test_compare_prices_the_share_that_is_lost():
    found = run_text(
        PUMPS + "      compare: {alternatives: {third: {blocks: {pumps: {spares: 1}}}}}"
    ).analyses["compare"]
    with_spare = 3 * 0.01**2 * 0.99 / 6 + 0.01**3
    assert found.base.total_cost == pytest.approx(2000 + 876_000 * lost(0.01))
    assert found.alternatives["third"].payback == pytest.approx(1000 / (100 * (lost(0.01) - with_spare)))
    assert found.best == "third"


def test_without_economics_the_best_loses_least():
    """A link from near to a new node does nothing for "every node", but a ring helps both services."""
    ring = "{system: {network: {terminals: all, link: {component: {mtbf: 990 h, mttr: repair}}, links: %s}}}"
    links = "[{between: [hub, near]}, {between: [near, far]}, {between: [far, hub]}]"
    text = SPUR + f"      compare: {{alternatives: {{ring: {ring % links}}}}}"
    found = run_text(text).analyses["compare"]
    assert (found.best, found.best_by) == ("ring", "mean_unavailability")
    assert found.alternatives["ring"].max_unavailability == pytest.approx(0.01 * (1 - 0.99**2))
    assert "“ring” has the least mean downtime of the services" in page_text(text)


def test_an_alternative_with_another_demand_draws_a_warning():
    text = PUMPS + "      compare: {alternatives: {less: {serves: {demand: 40}}}}"
    assert "It serves something else than the base" in warnings_of(text)


@pytest.mark.parametrize("name", ["load", "serves.demand"])
def test_sweep_finds_the_demand_that_can_be_carried(name):
    limit = "{production_availability: {min: 99.5%}}"
    found = run_text(PUMPS + f"      sweep: {{vary: {name}, from: 55, to: 95, until: {limit}}}").analyses[
        "sweep"
    ]
    assert lost(0.01, found.break_even) == pytest.approx(0.005)
    assert found.today == 60


def test_sweep_follows_the_worst_service():
    text = (
        SPUR
        + "      sweep: {vary: repair, from: 1 h, to: 20 h, until: {max_downtime_per_year: {max: 87.6 h}}}"
    )
    assert run_text(text).analyses["sweep"].break_even == pytest.approx(990 / 0.99**0.5 - 990)
    assert "Downtime of the worst service at most 87.6 h a year" in page_text(text)


@pytest.mark.parametrize(
    ("text", "key", "of_down"),
    [
        (PUMPS, "production_unavailability", lost),
        (SPUR, "max_unavailability", lambda down: 1 - (1 - down) ** 2),
        (SPUR, "mean_unavailability", lambda down: (3 * down + 1 - (1 - down) ** 2) / 4),
    ],
)
def test_uncertainty_has_the_quantiles_of_its_one_input(text, key, of_down):
    text = text.replace("repair: 10 h", "repair: {value: 10 h, factor: 3}")
    found = run_text(text + "      uncertainty: {}").analyses["uncertainty"]
    for point, repair in (("p5", 10 / 3), ("p50", 10), ("p95", 30)):
        ends = found.bounds[f"{key}.{point}"]
        assert ends.low <= of_down(repair / (990 + repair)) <= ends.high < 1.15 * ends.low


def test_uncertainty_judges_a_target_on_the_demand():
    text = PUMPS.replace("repair: 10 h", "repair: {value: 10 h, factor: 3}")
    text += f"      uncertainty: {{target: {{production_availability: {{min: {1 - lost(20 / 1010)}}}}}}}"
    found = run_text(text).analyses["uncertainty"]
    assert found.chance_met == pytest.approx(norm.cdf(np.log(2) / np.log(3) * norm.ppf(0.95)), abs=0.005)
    assert found.total_cost.p50 == pytest.approx(2000 + 876_000 * lost(0.01), rel=0.01)
    assert "the loss of production lies from" in page_text(text)


@pytest.mark.parametrize(
    ("text", "files", "limit"),
    [
        (
            PUMPS.replace("demand: load, unit: m³/h", "demand: {file: load.csv, column: load}"),
            {"load.csv": "load (MW)\n40\n60.5\n"},
            "shortfall_time_per_year: {max: 5 h}",
        ),
        (
            SPUR.replace("weights:", "services: {hop: {system: hub-near}}, weights:"),
            {},
            "mean_availability: {min: 99.9%}",
        ),
    ],
)
def test_the_chosen_design_is_a_scenario_that_serves_the_same(text, files, limit):
    text += f"      optimize: {{minimize: cost, subject_to: {{{limit}}}, options: {{spares: {{max: 2}}}}}}"
    results = run_text(text, files)
    again, key = run_text(results.files["optimize-design.yaml"]), limit.partition(":")[0]
    assert getattr(again.analyses["evaluate"], key) == pytest.approx(
        getattr(results.analyses["optimize"], key), rel=1e-12
    )
    assert again.passed and again.requirements


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            PUMPS + "      evaluate: {require: {min_availability: {min: 0.9}}}",
            "serves: {from: Core, to: all}",
        ),
        (SPUR + "      optimize: {maximize: production_availability}", "serves: {demand: 900}"),
        (SPUR + "      uncertainty: {target: {shortfall_probability: {max: 0.1}}}", "serves: {demand: 900}"),
        (SPUR + "      capacity: {}", "Give a demand"),
        (PUMPS + "      services: {}", "Give from and to"),
        (PUMPS.replace(", capacity: 50", ""), "s.yaml:6:18: serves.demand: A demand needs blocks with a"),
        (PUMPS.replace("unit: m³/h", "from: a"), "Give only one of demand and from."),
        (PUMPS.replace("demand: load, unit: m³/h", ""), "Give a demand, as in {demand: 900}, or services"),
        (
            PUMPS.replace("needed: 2", "needed: 2, time_reserve: 1 h"),
            "blocks.pumps.time_reserve: capacity can",
        ),
        (SPUR.replace("from: hub", "from: hob"), 'The network has no node "hob".'),
        (
            SPUR.replace("weights:", "services: {tv: {system: head}}, weights:").replace(
                "    system:\n", "    blocks: {head: {component: {availability: 0.9}}}\n    system:\n"
            ),
            'The system does not use "head".',
        ),
    ],
)
def test_refusals(text, message):
    assert message in refusal(text)


def test_simulate_says_that_it_leaves_the_demand_out():
    assert "does not measure what is under serves" in warnings_of(PUMPS + "      simulate: {runs: 100}")


def test_uncertainty_follows_services_under_one_crew():
    """Of two like links with one crew, a given one is down with the chance (r + 2r²) / (1 + 2r + 2r²)."""
    text = SPUR.replace("repair: 10 h}", "repair: {value: 10 h, factor: 3}}\n    teams: {field: {crews: 1}}")
    found = run_text(text.replace("cost: 10}", "cost: 10}, team: field") + "      uncertainty: {}")
    for point, ratio in (("p5", 10 / 3 / 990), ("p95", 30 / 990)):
        near, far = ((it * ratio + 2 * ratio**2) / (1 + 2 * ratio + 2 * ratio**2) for it in (1, 2))
        ends = found.analyses["uncertainty"].bounds[f"mean_unavailability.{point}"]
        assert ends.low <= (3 * near + far) / 4 <= ends.high < 1.1 * ends.low


def test_page_one_holds_todays_design_to_a_requirement_on_the_capacity_stage():
    text = PUMPS + (
        "      offers: {stage: compare, alternatives: {third: {blocks: {pumps: {spares: 1}}}}}\n"
        "      capacity: {design: offers, require: {production_availability: {min: 99.9%}}}"
    )
    assert "Today's design misses the target." in page_text(text)


def test_evaluate_leads_with_the_services_and_says_what_down_means():
    meaning = "whenever any one node is cut off. The system as described is down 174 h a year"
    plain = page_text(SPUR + "      now: {stage: evaluate}")
    asked = page_text(SPUR + "      now: {stage: evaluate, require: {availability: {min: 90%}}}")
    assert plain.count(meaning) == asked.count(meaning) == 1
    assert plain.index("A service is down") < plain.index("Method") < plain.index(meaning)
    assert asked.index(meaning) < asked.index("Method")


def test_today_counts_the_services_that_miss_the_aim_of_a_search():
    plan = """
      plan:
        stage: optimize
        minimize: cost
        options: {spares: {max: 1}}
        subject_to: {max_downtime_per_year: {max: 100 h}}
    """
    said = page_text(SPUR + "      now: {stage: services}" + plan)
    assert "100 h a year is missed by 1 of the 2 services." in said and "the aim of “plan”" in said
    assert "is the aim of" not in page_text(SPUR + "      now: {stage: services, from: far, to: all}" + plan)


@pytest.mark.parametrize(
    ("demand", "options", "warns"),
    [
        ("100", "", False),
        ("[50, 101]", "", True),
        ("150", ", options: {spares: {max: 3}}", True),
        ("150", ", options: {variants: [{}, {needed: 3}]}", False),
        ("151", ", options: {variants: [{}, {needed: 3}]}", True),
    ],
)
def test_a_demand_out_of_reach_draws_one_warning_from_check(demand, options, warns):
    plant = f"blocks: {{a: {{component: {{mtbf: 990 h, mttr: 9 h, capacity: 50}}, needed: 2{options}}}}}\n"
    for rest in (
        f"analyses: {{now: {{stage: capacity, demand: {demand}}}}}",
        f"serves: {{demand: {demand}}}\nanalyses: {{now: {{stage: capacity}}}}",
    ):
        warnings, _ = check_scenario(load_text(plant + rest))
        assert sum("with nothing failed the system delivers 100." in it.message for it in warnings) == warns


@pytest.mark.parametrize("team", ["", ", team: field"])
def test_uncertainty_draws_the_reserve_of_a_services_own_group(team):
    """An outage outlasts a reserve r for the share exp(-r / mttr) of its hours."""
    found = (
        run_text(f"""
        teams: {{field: {{crews: 1}}}}
        blocks:
          feed: {{component: {{mtbf: 990 h, mttr: 10 h}}}}
          other: {{component: {{mtbf: 990 h, mttr: 10 h}}{team}}}
        serves:
          services:
            tank: {{system: {{series: [feed], name: buffered, time_reserve: {{value: 5 h, factor: 3}}}}}}
        analyses: {{uncertainty: {{}}}}
    """)
        .analyses["uncertainty"]
        .mean_unavailability
    )
    assert [found.p5, found.p50, found.p95] == pytest.approx(0.01 * np.exp([-1.5, -0.5, -0.5 / 3]), rel=0.02)
