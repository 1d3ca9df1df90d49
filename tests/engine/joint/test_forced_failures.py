"""The sampling with forced failures, made to do systems whose chain is known."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relplan.engine.joint import batched, sharing
from relplan.engine.joint.kept_samples import KeptSamples
from relplan.engine.joint.laws.forced import ForcedCycles
from tests.support import run_text

pytestmark = pytest.mark.usefixtures("without_first_outages")

SPARE = [{}, {"spares": 1}, {"spares": 1, "standby": "cold"}, {"copies": 2}, {"needed": 2, "spares": 1}]
MORE = [{}, {}, {"maintenance": {"interval": "2 years", "duration": "10 min"}}]


@st.composite
def scenarios(draw):
    def block():
        shared = draw(st.sampled_from([{"team": "t"}, {"store": "s"}, {"team": "t", "store": "s"}]))
        own = draw(st.sampled_from(SPARE)) | draw(st.sampled_from(MORE))
        return {"component": draw(st.sampled_from("xy")), **shared, **own}

    crash = {"mtbf": "9000 h", "mttr": "6 min", "transient": True}
    return {
        "components": {
            "x": {"mtbf": draw(st.sampled_from(["20000 h", "300000 h"])), "mttr": "8 h"},
            "y": {"modes": {"board": {"mtbf": "80000 h", "mttr": "30 h"}, "crash": crash}},
        },
        "teams": {"t": {"crews": 1, "response_time": draw(st.sampled_from(["0 h", "4 h"]))}},
        "stores": {"s": {"lead_time": "300 h", "stock": {"x": draw(st.integers(0, 2)), "y": 1}}},
        "blocks": {"a": block(), "b": block(), "c": {"component": {"mtbf": "1e7 h", "mttr": "1 h"}}},
        "system": {"parallel": ["a", {"series": ["b", "c"]}]},
    }


def exact_and_sampled(scenario, work=2_000_000):
    exact = run_text(scenario).analyses["evaluate"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("relplan.engine.joint.sharing.solved_chain", lambda *_: None)
        patch.setattr("relplan.engine.joint.sharing.has_product_form", lambda _: False)
        patch.setattr("relplan.engine.joint.batched._WORK_AN_EVENT", 40 * 16_000_000 / work)
        return exact, run_text(scenario).analyses["evaluate"]


def misses(exact, sampled):
    pairs = [(exact, sampled, key) for key in ("unavailability", "failure_frequency")]
    pairs += [(exact.blocks[it], sampled.blocks[it], "unavailability") for it in "ab"]
    pairs += [(exact.teams["t"], sampled.teams["t"], "utilization")]
    return [
        (key, getattr(known, key), ends)
        for known, found, key in pairs
        if (ends := found.bounds.get(key)) and not ends.low <= getattr(known, key) <= ends.high
    ]


@settings(max_examples=3, deadline=None, derandomize=True)
@given(scenarios())
def test_the_bounds_enclose_the_chain(scenario):
    exact, sampled = exact_and_sampled(scenario)
    assert sampled.methods["unavailability"] == "simulated" and misses(exact, sampled) == []


def test_a_rare_outage_with_any_repair_law_is_bounded_within_five_per_cent():
    """Two units and one crew. To first order, a second failure comes at the rate 2λ·λr, and lasts r/2."""
    found = run_text("""
        components: {card: {mtbf: 100000 h, repair: {distribution: fixed, mean: 10 h}}}
        teams: {t: {crews: 1}}
        blocks: {a: {component: card, team: t}, b: {component: card, team: t}}
        system: {parallel: [a, b]}
    """).analyses["evaluate"]
    bounds, exact = found.bounds["unavailability"], (10 / 100000) ** 2
    assert 0.94 * exact < bounds.low < exact < bounds.high < 1.06 * exact


MIXED = """
    teams: {t: {crews: 1}, u: {crews: 1}}
    components: {card: {mtbf: 100000 h, repair: {distribution: fixed, mean: 10 h}}}
    blocks:
      sampled: {component: card, spares: 1, team: t}
      solved: {component: {mtbf: 1000 h, mttr: 10 h}, spares: 1, team: u}
"""


def test_a_cluster_that_is_solved_beside_a_sampled_one_is_solved_once(monkeypatch):
    made, make = [], sharing.TeamPolynomials
    monkeypatch.setattr(sharing, "TeamPolynomials", lambda *it: made.append(it) or make(*it))
    found = run_text(MIXED).analyses["evaluate"]
    assert found.methods["unavailability"] == "simulated" and len(made) == 1
    assert found.blocks["solved"].unavailability == pytest.approx(2e-4 / 1.0202, rel=1e-9)
    assert found.teams["u"].utilization == pytest.approx(1 - 1 / 1.0202, rel=1e-9)


def test_a_design_is_sampled_once_and_what_is_kept_changes_no_figure(monkeypatch):
    scenario = """
        components: {x: {mtbf: 20000 h, mttr: 8 h}}
        stores: {s: {lead_time: {distribution: fixed, mean: 300 h}, stock: {x: 1}}}
        blocks: {a: {component: x, store: s}, b: {component: x, store: s}}
        system: {parallel: [a, b]}
        analyses: {first: {stage: evaluate}, again: {stage: evaluate}}
    """
    follow, calls, found = ForcedCycles.follow, [], []
    monkeypatch.setattr(ForcedCycles, "follow", lambda *it: calls.append(room) or follow(*it))
    monkeypatch.setattr(batched, "_WORK_AN_EVENT", 1000)
    for room in (0, 10**8):
        monkeypatch.setattr(batched, "_KEPT", KeptSamples(room))
        found += [it.model_dump() for it in run_text(scenario).analyses.values()]
    assert calls.count(0) == 2 * calls.count(10**8) > 0
    assert found == found[:1] * 4
