"""Choices by a demand or by services, against every design."""

import copy
import random
from itertools import product
from math import exp, prod

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from relplan.engine.measure_keys import OF_DEMAND, OF_SERVICES, failure_key
from tests.serving_cases import every_design, random_scenario
from tests.stages.optimize import dependent_cases
from tests.support import page_text, refusal, run_text, warnings_of

pytestmark = pytest.mark.usefixtures("without_first_outages")


def check_goals(scenario, designs, measures, rng, rel=1e-9):
    measure = rng.choice(measures)
    key = failure_key(measure)
    limit = min(rng.choice(designs)[key] * 1.001, 1.0)
    budget = rng.choice(designs)["cost"]
    target = {measure: {"min": f"{1 - limit:.15f}"}}
    analyses = {
        "cheapest": {"minimize": "cost", "subject_to": target},
        "best": {"maximize": measure, "subject_to": {"cost": {"max": budget}}},
        "life": {"minimize": "total_cost"},
        "both": {"minimize": "total_cost", "subject_to": target},
    }
    name = rng.choice(list(analyses))
    found = run_text(scenario | {"analyses": {"optimize": analyses[name]}}).analyses["optimize"]
    within = [it for it in designs if it[key] <= limit]
    goal, rivals = {
        "cheapest": ("cost", within),
        "best": (key, [it for it in designs if it["cost"] <= budget]),
        "life": ("total_cost", designs),
        "both": ("total_cost", within),
    }[name]
    assert found.status == "optimal"
    assert getattr(found, goal) == pytest.approx(min(it[goal] for it in rivals), rel=rel)


@settings(max_examples=14)
@given(st.integers(0, 10**6), st.sampled_from(["demand", "services"]))
def test_the_choice_is_the_best_of_all_designs(seed, kind):
    rng = random.Random(seed)
    scenario = random_scenario(rng, kind)
    check_goals(scenario, every_design(scenario), OF_DEMAND if kind == "demand" else OF_SERVICES, rng)


def with_team(seed, kind):
    """Each design is written out, and measured by the capacity or the services stage."""
    rng = random.Random(seed)
    scenario = dependent_cases.random_scenario(rng, "team", dependent_cases.SYSTEMS[seed % 2])
    for block in scenario["blocks"].values():
        block.pop("stops_when_down", None)
    if kind == "demand":
        for part, capacity in zip(scenario["components"].values(), (30, 40), strict=True):
            part["capacity"] = capacity
        rng.choice(list(scenario["blocks"].values()))["needed"] = 2
        own = {"demand": [20, 30, 35]}
    else:
        services = {"near": {"system": "x"}, "far": {"system": {"series": ["z", {"parallel": ["x", "y"]}]}}}
        own = {"services": services, "weights": {"near": 3}}

    def settings_of(block):
        options = block.get("options", {})
        return options.get("variants") or [
            {key: it} for key, offer in options.items() for it in (offer if key == "component" else (0, 1))
        ]

    designs = []
    for crews, *changes in product((1, 2), *map(settings_of, scenario["blocks"].values())):
        written = copy.deepcopy(scenario)
        written["teams"]["field"]["crews"] = crews
        written["economics"]["downtime_cost"], price = "0 /h", scenario["economics"]["downtime_cost"]
        for block, change in zip(written["blocks"].values(), changes, strict=True):
            block |= change
        stage = "capacity" if kind == "demand" else "services"
        results = run_text(written | {"analyses": {stage: own, "evaluate": {}}})
        keys = [failure_key(it) for it in (OF_DEMAND if kind == "demand" else OF_SERVICES)]
        figures = {key: getattr(results.analyses[stage], key) for key in keys}
        total = results.analyses["evaluate"].total_cost + 8760 * float(price.split()[0]) * figures[keys[0]]
        designs.append(figures | {"cost": results.analyses["evaluate"].cost, "total_cost": total})
    return scenario | {"serves": own}, designs, rng


@pytest.mark.parametrize(("seed", "kind"), [(1, "demand"), (2, "services")])
def test_crews_are_chosen_with_the_blocks(seed, kind):
    scenario, designs, rng = with_team(seed, kind)
    check_goals(scenario, designs, OF_DEMAND if kind == "demand" else OF_SERVICES, rng, 1e-6)


def test_unlimited_spares_end_where_the_target_is_met():
    """Two of n + 2 pumps, each down a tenth of the time, fall short for 0.1^(n+1) (0.9n + 1.9)."""
    found = run_text("""
        blocks:
          pumps: {component: {mtbf: 90 h, mttr: 10 h, cost: 5, capacity: 1}, needed: 2}
        serves: {demand: 2}
        analyses:
          optimize: {minimize: cost, subject_to: {shortfall_probability: {max: 1e-4}}, options: {spares: {}}}
    """).analyses["optimize"]
    assert (found.status, found.design["pumps"].spares) == ("optimal", 4)
    assert found.shortfall_probability == pytest.approx(0.1**5 * 5.5)


def test_confidence_is_refused_by_name():
    scenario = random_scenario(random.Random(1), "services")
    options = {"minimize": "cost", "subject_to": {"min_availability": {"min": 0.9}}, "confidence": "90%"}
    assert "cannot honour serves" in refusal(scenario | {"analyses": {"optimize": options}})


def test_many_spurs_get_the_spares_that_each_one_needs():
    """Each site hangs on its own two links, so the best of 4^25 designs is the best of four, 25 times."""
    rng, links, least = random.Random(5), [], 0
    for site in range(25):
        own = [(rng.randint(1000, 9000), rng.randint(1, 9) * 100) for _ in range(2)]
        for (life, cost), ends in zip(own, (["hub", f"m{site}"], [f"m{site}", f"s{site}"]), strict=True):
            links.append({"between": ends, "component": {"mtbf": f"{life} h", "mttr": "10 h", "cost": cost}})
        least += min(
            sum(cost * units for (_, cost), units in zip(own, counts, strict=True))
            for counts in product((1, 2), repeat=2)
            if prod(1 - (10 / (life + 10)) ** units for (life, _), units in zip(own, counts, strict=True))
            > 0.997
        )
    options = {"minimize": "cost", "subject_to": {"min_availability": {"min": 0.997}}, "effort": 0.05}
    scenario = {
        "system": {"network": {"terminals": "all", "links": links}},
        "serves": {"from": "hub", "to": [f"s{site}" for site in range(25)]},
        "analyses": {"optimize": options | {"options": {"spares": {"max": 1}}}},
    }
    found = run_text(scenario).analyses["optimize"]
    assert 0.8 * least < found.bound <= found.cost == least


def test_a_group_with_a_reserve_counts_in_the_bound():
    """Outages of the feed last an hour in the mean, and the battery bridges those under two."""
    found = run_text("""
        blocks:
          feed: {component: {mtbf: 99 h, mttr: 1 h, cost: 1}}
          radio: {component: {mtbf: 9000 h, mttr: 1 h, cost: 1}, options: {spares: {}}}
        system: {series: [{series: [feed], time_reserve: 2 h}, radio]}
        serves: {services: {all: {system: {series: [{series: [feed], time_reserve: 2 h}, radio]}}}}
        analyses:
          optimize: {minimize: cost, subject_to: {min_availability: {min: 99.87%}}}
    """).analyses["optimize"]
    assert found.status == "infeasible"
    assert found.closest[0].value == pytest.approx(0.01 * exp(-2), rel=1e-3)


CREWS = """
    economics: {horizon: 1 year, downtime_cost: 10 /h}
    teams: {field: {crews: 1, cost: 5000 /year, options: {crews: [1, 2]}}}
    blocks:
      a:
        component: {mtbf: 90 h, mttr: 10 h, cost: 1, upkeep: 10 /month}
        team: field
        options: {spares: {max: 1}}
    analyses: {optimize: {minimize: total_cost, subject_to: {availability: {min: 95%}}}}
"""


def test_variations_show_what_another_crew_and_one_spare_less_would_do():
    crew, spare = run_text(CREWS).analyses["optimize"].variations
    assert (crew.changed, crew.meets_limits, spare.changed, spare.meets_limits) == (
        ["field"],
        True,
        ["a"],
        False,
    )
    assert (crew.unavailability, spare.unavailability) == pytest.approx((0.01, 0.1))
    assert crew.total_cost == pytest.approx(2 + 240 + 10_000 + 876)
    page = page_text(CREWS)
    assert "The teams keep their crews." in page and "come to 120 cost units a year more" in page
    assert "The choice with one thing changed" in page


def test_a_limit_on_every_node_at_once_points_to_the_services():
    scenario = random_scenario(random.Random(1), "services")
    options = {"minimize": "cost", "subject_to": {"downtime_per_year": {"max": "8000 h"}}}
    assert "use max_downtime_per_year" in warnings_of(scenario | {"analyses": {"optimize": options}})


def test_parts_that_are_all_needed_still_add_their_capacities():
    """Two small pairs meet the demand together, and each is down a hundredth of the time."""
    found = run_text("""
        components:
          small: {mtbf: 900 h, mttr: 100 h, cost: 10, capacity: 20}
          large: {mtbf: 900 h, mttr: 100 h, cost: 25, capacity: 40}
        blocks:
          a: &train {component: large, options: {component: [small, large], spares: {max: 2}}}
          b: *train
        system: {at_least: 2, of: [a, b]}
        serves: {demand: 40}
        analyses:
          optimize: {minimize: cost, subject_to: {shortfall_probability: {max: 0.03}, cost: {max: 50}}}
    """).analyses["optimize"]
    assert (found.status, found.cost) == ("optimal", 40)
    assert found.shortfall_probability == pytest.approx(1 - 0.99**2)


@pytest.mark.parametrize("demand", [1097, 1098, 1099])
def test_a_block_with_very_many_levels_is_not_ruled_out_between_them(demand):
    units = next(it for it in range(2300, 2400) if binom.cdf(demand - 1, it, 0.5) <= 0.003)
    options = {"spares": {"min": units - 1102, "max": units - 1098}}
    panel = {"mtbf": "500 h", "mttr": "500 h", "cost": 1, "capacity": 1}
    limits = {"shortfall_probability": {"max": 0.003}, "cost": {"max": units}}
    found = run_text(
        {
            "blocks": {"panels": {"component": panel, "needed": 1100, "options": options}},
            "serves": {"demand": demand},
            "analyses": {"optimize": {"minimize": "cost", "subject_to": limits}},
        }
    ).analyses["optimize"]
    assert (found.status, found.cost) == ("optimal", units)
