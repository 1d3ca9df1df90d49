"""Settings two at a time: the computed figures agree with the simulator's, or a refusal names a setting."""

from functools import reduce

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relplan import InputError
from relplan.engine.basis import Missing
from relplan.engine.system.model import SystemModel
from tests.support import run_text

BASE = {
    "components": {
        "unit": {"mtbf": "200 h", "mttr": "10 h", "cost": 100},
        "other": {"mtbf": "150 h", "mttr": "10 h", "cost": 60},
    },
    "blocks": {
        "a": {"component": "unit", "spares": 1},
        "b": {"component": "unit"},
        "c": {"component": "other"},
    },
    "system": {"series": ["a", {"parallel": ["b", "c"]}]},
}


def on_a(**block):
    return {"blocks": {"a": block}}


def on_both(**block):
    return {"blocks": {"a": block, "b": block}}


def unit(**component):
    return {"components": {"unit": component}}


def modes(**more):
    return unit(mtbf=None, life=None, modes={"hardware": {"mtbf": "300 h"}, **more})


WEAR = {"distribution": "weibull", "mean": "200 h", "shape": 2.5}
DEPOT = {"lead_time": "30 h", "stock": {"unit": 1}}
STUCK = {"mtbf": "400 h", "mttr": "5 h", "hidden": True}
WORK = {"interval": "100 h", "duration": "4 h"}
SETTINGS = {
    "team": on_both(team="field") | {"teams": {"field": {"crews": 1}}},
    "response_time": on_both(team="field") | {"teams": {"field": {"crews": 2, "response_time": "5 h"}}},
    "store": on_both(store="depot") | {"stores": {"depot": DEPOT}},
    "supplier": on_both(store="local")
    | {"stores": {"depot": DEPOT, "local": {"supplier": "depot", "lead_time": "5 h"}}},
    "lead_time": on_both(store="depot")
    | {"stores": {"depot": DEPOT | {"lead_time": {"distribution": "fixed", "mean": "30 h"}}}},
    "transient": modes(crash={"mtbf": "80 h", "mttr": "1 h", "transient": True}),
    "proof_test": modes(stuck=STUCK) | on_both(proof_test={"interval": "60 h"}),
    "staggered": modes(stuck=STUCK) | on_both(proof_test={"interval": "60 h", "staggered": True}),
    "maintenance": on_both(maintenance=WORK),
    "window": {"blocks": {name: {"maintenance": WORK | {"window": "night"}} for name in "abc"}},
    "overhaul": on_both(overhaul={"age": "120 h", "duration": "3 h"}),
    "life": unit(mtbf=None, modes=None, life=WEAR),
    "repair": unit(mttr=None, repair={"distribution": "lognormal", "mean": "10 h", "sigma": 0.6}),
    "factor": {"components": {"other": {"mtbf": {"value": "150 h", "factor": 2}}}},
    "common_cause": on_a(common_cause="15%"),
    "standby": on_a(standby="cold"),
    "load_factor": on_a(standby="warm", load_factor=0.4),
    "switchover": on_a(switchover="30 min"),
    "coverage": on_a(coverage="90%", replacement_time="3 h"),
    "crews": on_a(crews=1),
    "stops_when_down": on_a(needed=2, stops_when_down=True),
    "copies": on_a(copies=2),
    "revertive": on_a(
        component=None, spares=None, units={"unit": 1, "other": 1}, standby="cold", revertive=True
    ),
    "time_reserve": on_a(time_reserve="2 h"),
    "parallel": {"system": {"series": ["a", {"parallel": ["b", "c"], "time_reserve": "2 h"}]}},
    "states": {
        "blocks": {
            "c": {
                "component": None,
                "states": {"both": "up", "one": "up", "none": "down"},
                "transitions": [
                    {"from": first, "to": second, "mean_time": time}
                    for first, second, time in (
                        ("both", "one", "30 h"),
                        ("one", "none", "40 h"),
                        ("none", "both", "9 h"),
                    )
                ],
            }
        }
    },
    "subsystem": {
        "subsystems": {"site": {"blocks": {"x": {"component": "other"}, "y": {"component": "other"}}}},
        "blocks": {"c": {"component": None, "subsystem": "site"}},
    },
    "capacity": unit(capacity=10),
    "fails_when": {"system": {"fails_when": {"at_least": 2, "of": ["a", "b", "c"]}}},
    "network": {
        "system": {
            "network": {
                "links": [
                    {"between": list(ends), "via": via}
                    for ends, via in zip(("xy", "yz", "xz"), "abc", strict=True)
                ],
                "terminals": ["x", "z"],
            }
        }
    },
}


def merged(scenario, change):
    found = dict(scenario)
    for key, value in change.items():
        is_inside = isinstance(value, dict) and isinstance(found.get(key), dict) and key != "system"
        found[key] = merged(found[key], value) if is_inside else value
    return {key: value for key, value in found.items() if value is not None}


def keys_in(data):
    if not isinstance(data, dict):
        return set()
    return set(data).union(*map(keys_in, data.values()))


def check_together(*names):
    changes = [SETTINGS[name] for name in names]
    simulate = {"stage": "simulate", "long_run": True, "runs": 200, "horizon": "10000 h"}
    try:
        found = run_text(reduce(merged, changes, BASE) | {"analyses": {"simulate": simulate}}).analyses[
            "simulate"
        ]
    except InputError as error:
        causes = " ".join(problem.message for problem in error.problems)
        named = {key for change in changes for key in keys_in(change) if len(key) > 3} - {"blocks", "unit"}
        assert any(key in causes for key in named), causes
        return
    for key in ("unavailability", "failure_frequency"):
        simulated, bounds = getattr(found, key), found.computed.bounds.get(key)
        low, high = (bounds.low, bounds.high) if bounds else [getattr(found.computed, key)] * 2
        # Twice the 95% interval is four standard errors.
        margin = (simulated.high - simulated.low) / 2
        assert margin < 0.15 * simulated.estimate
        assert low - margin <= simulated.high and simulated.low <= high + margin, (key, low, high, simulated)


PAIRS = [
    ("team", "transient"),
    ("response_time", "maintenance"),
    ("store", "common_cause"),
    ("supplier", "fails_when"),
    ("lead_time", "capacity"),
    ("proof_test", "copies"),
    ("staggered", "network"),
    ("window", "subsystem"),
    ("overhaul", "life"),
    ("repair", "revertive"),
    ("factor", "stops_when_down"),
    ("standby", "switchover"),
    ("load_factor", "coverage"),
    ("crews", "time_reserve"),
    ("parallel", "states"),
]


def test_each_setting_is_in_a_pair():
    assert {name for pair in PAIRS for name in pair} == set(SETTINGS)


@pytest.mark.usefixtures("without_first_outages")
@pytest.mark.parametrize("pair", PAIRS, ids="-".join)
def test_two_settings_together_agree_with_the_simulator_or_are_refused_by_name(pair, monkeypatch):
    monkeypatch.setattr(SystemModel, "reliability_with_repair", Missing("Not needed."))
    check_together(*pair)


@pytest.mark.usefixtures("without_first_outages")
@settings(max_examples=8)
@given(st.lists(st.sampled_from(list(SETTINGS)), min_size=2, max_size=2, unique=True))
def test_so_do_two_at_random(pair):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(SystemModel, "reliability_with_repair", Missing("Not needed."))
        check_together(*pair)


@pytest.mark.usefixtures("without_first_outages")
@settings(max_examples=10)
@given(st.sampled_from([it for it in SETTINGS if it not in ("lead_time", "network")]), st.booleans())
def test_what_is_served_whole_or_not_at_all_is_as_available_as_the_system(name, is_demand):
    scenario = merged(BASE, SETTINGS[name])
    change, key = {"serves": {"services": {"all": {"system": scenario["system"]}}}}, "max_unavailability"
    if is_demand:
        source = {"source": {"component": {"mtbf": "1e15 h", "mttr": "1 h", "capacity": 10}}}
        change = {
            "blocks": source,
            "system": {"series": ["source", scenario["system"]]},
            "serves": {"demand": 5},
        }
        key = "production_unavailability"
    found = run_text(merged(scenario, change)).analyses["evaluate"]
    assert getattr(found, key) == pytest.approx(found.unavailability, rel=1e-6)
