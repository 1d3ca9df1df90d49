"""Services of blocks that share a team with unequal repair times, against `evaluate` of each."""

from functools import cache

import pytest

from relplan.engine.basis import USUAL
from relplan.engine.joint.laws import chain
from tests.support import run_text

pytestmark = pytest.mark.usefixtures("without_first_outages")

SYSTEMS = {
    "near": {"series": ["a", "link"]},
    "far": {"series": ["b", "c", "link"]},
    "guarded": {"series": ["c", "pair"]},
}


def scenario(crews, **more):
    site, fibre = {"mtbf": "200 h", "mttr": "4 h"}, {"mtbf": "600 h", "mttr": "15 h"}
    blocks = {name: {"component": site} for name in "abc"}
    blocks |= {"link": {"component": fibre, "copies": 2}, "pair": {"component": fibre, "spares": 1}}
    return {
        "teams": {"field": {"crews": crews, "response_time": "2 h" if crews > 1 else "0 h"}},
        "blocks": {name: it | {"team": "field"} for name, it in blocks.items()},
        **more,
    }


@cache
def evaluated(crews, name):
    return run_text(scenario(crews, system=SYSTEMS[name])).analyses["evaluate"]


def services(crews):
    asked = {name: {"system": it} for name, it in SYSTEMS.items()}
    return run_text(scenario(crews, analyses={"services": {"services": asked}})).analyses["services"]


def test_one_chain_serves_every_service(monkeypatch):
    built, build = [], chain.JointChain
    chain._depths_solved.cache_clear()
    monkeypatch.setattr(chain, "JointChain", lambda *it: built.append(it) or build(*it))
    found = services(1)
    assert len(built) == 1
    for name, service in found.services.items():
        assert service.unavailability == pytest.approx(evaluated(1, name).unavailability, rel=1e-9)
    near = evaluated(1, "near")
    assert found.blocks["a"].share == pytest.approx(
        near.blocks["a"].criticality * near.unavailability / (3 * found.mean_unavailability), rel=1e-9
    )


@pytest.mark.parametrize("crews", [1, 2])
def test_a_team_followed_job_by_job_encloses_the_chain_closely(monkeypatch, crews):
    monkeypatch.setattr("relplan.engine.services.dependent.MAX_SOLVED_BLOCKS", 0)
    monkeypatch.setattr("relplan.engine.system.efforts.USUAL", USUAL._replace(work=4_000_000))
    found = services(crews)
    for name, service in found.services.items():
        for key in ("unavailability", "failure_frequency"):
            ends = service.bounds[key]
            assert ends.low < getattr(evaluated(crews, name), key) < ends.high < 1.06 * ends.low
    for key in ("utilization", "mean_wait"):
        ends = found.teams["field"].bounds[key]
        assert ends.low < getattr(evaluated(crews, "near").teams["field"], key) < ends.high


def test_the_states_left_out_of_one_team_bound_its_own_wait_alone(monkeypatch):
    whole = evaluated(2, "near").teams["field"]
    monkeypatch.setattr("relplan.engine.joint.solved.MAX_STATES", 700)
    cut = scenario(2, system={"series": ["a", "link", "core"]})
    cut["teams"]["office"] = {"crews": 1}
    cut["blocks"]["core"] = {"component": {"mtbf": "1e5 h", "mttr": "2 h"}, "team": "office"}
    found = run_text(cut).analyses["evaluate"]
    assert found.methods["unavailability"] == "approximate"
    for key in ("mean_wait", "utilization"):
        ends = found.teams["field"].bounds[key]
        assert ends.low < getattr(whole, key) < ends.high
    assert found.teams["office"].bounds["mean_wait"].high == 0
