"""Blocks that share a team or a store, against a full chain and against closed forms."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relplan.engine.basis import USUAL
from tests.engine.joint.full_chain import solve
from tests.support import run_text


def evaluated(scenario, **others):
    found = run_text({**scenario, "analyses": {"it": {"stage": "evaluate"}, **others}}).analyses
    return found if others else found["it"]


@st.composite
def small_systems(draw):
    sizes = draw(st.sampled_from([(1, 1), (2, 1), (1, 1, 1), (2, 2)]))
    own_repair = draw(st.sampled_from([10.0, 25.0]))
    blocks = [
        {"size": size, "needed": draw(st.integers(1, size)), "stocked": draw(st.booleans())} for size in sizes
    ]
    return {
        "blocks": blocks,
        "own_repair": own_repair,
        "at_least": draw(st.integers(1, len(sizes))),
        "crews": draw(st.integers(1, 2)),
        "response": draw(st.sampled_from([0, 6])),
        "depot": (draw(st.integers(0, 2)), 60),
        "local": draw(st.sampled_from([None, (0, 15), (1, 15)])),
    }


def scenario_of(blocks, own_repair, at_least, crews, response, depot, local):
    stores = {"depot": {"lead_time": f"{depot[1]} h", "stock": {"card": depot[0]}}}
    if local:
        stores["local"] = {"supplier": "depot", "lead_time": f"{local[1]} h", "stock": {"card": local[0]}}
    return {
        "components": {
            "card": {"mtbf": "300 h", "mttr": "10 h"},
            "other": {"mtbf": "200 h", "mttr": f"{own_repair} h"},
        },
        "teams": {"field": {"crews": crews, "response_time": f"{response} h"}},
        "stores": stores,
        "blocks": {
            f"b{number}": {"needed": it["needed"], "spares": it["size"] - it["needed"], "team": "field"}
            | ({"component": "card", "store": list(stores)[-1]} if it["stocked"] else {"component": "other"})
            for number, it in enumerate(blocks)
        },
        "system": {"at_least": at_least, "of": [f"b{number}" for number in range(len(blocks))]},
    }


@settings(max_examples=25, deadline=None, derandomize=True)
@given(small_systems())
def test_a_small_system_agrees_with_the_chain_of_all_its_units(system):
    blocks, crews = system["blocks"], system["crews"]
    owners = [number for number, it in enumerate(blocks) for _ in range(it["size"])]
    units = [
        (1 / 300, 10, True) if blocks[it]["stocked"] else (1 / 200, system["own_repair"], False)
        for it in owners
    ]
    states, chances, arcs = solve(units, crews, system["response"], system["depot"], system["local"])

    def is_down(state):
        failed = [owners[unit] for unit in state.failed]
        up = sum(it["size"] - failed.count(number) >= it["needed"] for number, it in enumerate(blocks))
        return up < system["at_least"]

    def mean(count):
        return sum(chance * count(state) for state, chance in zip(states, chances, strict=True))

    down = list(map(is_down, states))
    found = evaluated(scenario_of(**system))
    assert found.methods["unavailability"] == "exact"
    assert found.unavailability == pytest.approx(mean(is_down), rel=1e-7)
    outages = sum(chances[a] * rate for a, b, rate in arcs if down[b] and not down[a])
    assert found.failure_frequency == pytest.approx(outages, rel=1e-7)
    team = found.teams["field"]
    assert team.utilization == pytest.approx(mean(lambda it: len(it.at_crews[:crews])) / crews, rel=1e-7)
    jobs = mean(lambda it: sum(1 / units[unit][1] for unit in it.at_crews[:crews]))
    assert team.mean_wait == pytest.approx(mean(lambda it: len(it.at_crews[crews:])) / jobs, abs=1e-7)
    if any(it["stocked"] for it in blocks):
        shelf = found.stores["local" if system["local"] else "depot"]["card"]
        assert shelf.backorders == pytest.approx(mean(lambda it: len(it.for_part)), rel=1e-7)


def test_many_units_under_one_team_are_the_machine_repair_queue():
    count, crews, ratio = 300, 3, 4 / 600
    weights = [1.0]
    for failed in range(1, count + 1):
        weights.append(weights[-1] * (count - failed + 1) * ratio / min(failed, crews))
    found = evaluated(
        {
            "components": {"radio": {"mtbf": "600 h", "mttr": "4 h"}},
            "teams": {"field": {"crews": crews}},
            "blocks": {"sites": {"component": "radio", "needed": count - 10, "spares": 10, "team": "field"}},
        }
    )
    assert found.unavailability == pytest.approx(math.fsum(weights[11:]) / math.fsum(weights), rel=1e-9)


def test_the_split_of_one_unit_is_that_of_its_mean_times():
    found = evaluated(
        {
            "components": {"card": {"mtbf": "1000 h", "mttr": "2 h"}},
            "teams": {"field": {"crews": 1, "response_time": "3 h"}},
            "stores": {"depot": {"lead_time": "5 h"}},
            "blocks": {"only": {"component": "card", "team": "field", "store": "depot"}},
        }
    )
    split = found.downtime_split
    assert (split.part, split.travel, split.crew, split.repair) == pytest.approx((0.5, 0.3, 0, 0.2))
    assert found.stores["depot"]["card"].fill_rate == 0


def busy_ring(repair):
    """Three sites on a ring with one team. A lognormal repair leaves only simulation."""
    ends = ("ab", "bc", "cd", "da")
    return {
        "components": {"span": {"mtbf": "150 h", **repair}},
        "teams": {"field": {"crews": 1}},
        "blocks": {name: {"component": "span", "team": "field"} for name in ends},
        "system": {
            "network": {
                "links": [{"between": list(name), "via": name} for name in ends],
                "terminals": ["a", "c"],
            }
        },
    }


SERVICES = {"stage": "services", "from": "a", "to": "all", "weights": {"c": 3}}


def test_services_under_one_team_agree_with_the_full_chain():
    found = evaluated(busy_ring({"mttr": "10 h"}), services=SERVICES)["services"]
    states, chances, _ = solve([(1 / 150, 10, False)] * 4, 1, 0, (0, 1), None)

    def down(place, mended=None):
        """The service to the node that is `place` links clockwise from a."""
        failed = [it.failed - {mended} for it in states]
        return chances @ [min(it, default=4) < place <= max(it, default=-1) for it in failed]

    for place, name in enumerate("bcd", 1):
        assert found.services[name].unavailability == pytest.approx(down(place), rel=1e-9)
    whole, left = (down(1, it) + 3 * down(2, it) + down(3, it) for it in (None, 0))
    assert found.blocks["ab"].share == pytest.approx(1 - left / whole, rel=1e-9)


def test_simulated_services_and_criticality_enclose_those_of_the_chain(monkeypatch):
    monkeypatch.setattr("relplan.engine.system.efforts.USUAL", USUAL._replace(work=1_500_000))
    exact = evaluated(busy_ring({"mttr": "10 h"}), services=SERVICES)
    nearly_exponential = {"repair": {"distribution": "gamma", "mean": "10 h", "shape": 1.0001}}
    found = evaluated(busy_ring(nearly_exponential), services=SERVICES)

    def encloses(record, key, truth):
        bounds = record.bounds[key]
        return bounds.low < getattr(truth, key) < bounds.high < 1.5 * bounds.low

    assert found["services"].methods["mean_unavailability"] == "simulated"
    for name in "bcd":
        assert encloses(found["services"].services[name], "unavailability", exact["services"].services[name])
    for name in ("ab", "cd"):
        assert encloses(found["services"].blocks[name], "share", exact["services"].blocks[name])
        assert encloses(found["it"].blocks[name], "criticality", exact["it"].blocks[name])


@pytest.mark.parametrize("own", ["team: null", "team: null, crews: 1"])
def test_null_takes_a_block_out_of_the_team_and_store_of_its_network(own):
    found = run_text(f"""
        components: {{span: {{mtbf: 98 h, mttr: 2 h}}}}
        teams: {{field: {{crews: 1, response_time: 5 h}}}}
        stores: {{depot: {{lead_time: 5 h}}}}
        blocks: {{A-B: {{{own}, store: null}}}}
        system:
          network:
            terminals: all
            link: {{component: span, team: field, store: depot}}
            links: [{{between: [A, B]}}, {{between: [B, C]}}]
    """).analyses["evaluate"]
    assert [found.blocks[it].unavailability for it in ("A-B", "B-C")] == pytest.approx([2 / 100, 12 / 110])
