"""Times `optimize` on whole designs: python -m tests.benchmarks.dependent_allocation [NAME]."""

import random
import sys
import time

import yaml

from tests.support import ROOT, run_text

_ECONOMICS = {"horizon": "10 years", "discount_rate": "7%", "downtime_cost": "2000 /h"}
_LEAST_TOTAL = {"minimize": "total_cost"}


def _parts(rng, count, repairs):
    return {
        f"part-{number}": {
            "mtbf": f"{rng.randint(20, 120) * 1000} h",
            "mttr": f"{rng.choice(repairs)} h",
            "cost": rng.randint(5, 90) * 100,
            "repair_cost": 300,
        }
        for number in range(count)
    }


def _teams(*names):
    team = {"crews": 1, "response_time": "4 h", "cost": "20000 /year", "options": {"crews": [1, 2, 3]}}
    return {name: dict(team) for name in names}


def teams(analysis=_LEAST_TOTAL, count=30):
    """Blocks in series with a choice of spares, under two teams in product form."""
    rng = random.Random(1)
    blocks = {
        f"block-{number}": {"component": f"part-{number}", "copies": 4, "team": ("east", "west")[number % 2]}
        for number in range(count)
    }
    return {
        "components": _parts(rng, count, [6]),
        "teams": _teams("east", "west"),
        "blocks": blocks,
        "economics": _ECONOMICS | {"downtime_cost": "600 /h"},
        "analyses": {"optimize": analysis | {"options": {"spares": {"max": 2}}}},
    }


def operator(analysis=_LEAST_TOTAL, protected=8):
    """36 blocks of four parts, two teams, a depot and three stores. Only a simulation measures it."""
    rng, regions = random.Random(2), ("north", "middle", "south")
    stores = {
        it: {"supplier": "depot", "lead_time": "2 d", "options": {"stock": {"max": 3}}} for it in regions
    }
    blocks = {
        f"block-{number}": {
            "component": f"part-{number // 2 % 4}",
            "team": ("east", "west")[number // 18],
            "store": regions[number // 12],
        }
        for number in range(36)
    }
    names = list(blocks)
    pairs = [{"parallel": names[2 * it : 2 * it + 2]} for it in range(protected)]
    return {
        "components": _parts(rng, 4, [2, 3, 5]),
        "teams": _teams("east", "west"),
        "stores": {"depot": {"lead_time": "6 weeks", "options": {"stock": {"max": 6}}}, **stores},
        "blocks": blocks,
        "system": {"series": [*pairs, *names[2 * protected :]]},
        "economics": _ECONOMICS,
        "analyses": {"optimize": analysis},
    }


def proof_tests(analysis, count=20):
    """Blocks in series, each with four intervals and up to one spare."""
    rng = random.Random(3)
    blocks = {}
    for number in range(count):
        price = rng.randint(1, 9) * 50
        tests = [{"proof_test": {"interval": f"{it} months", "cost": price}} for it in (3, 6, 12, 24)]
        blocks[f"block-{number}"] = tests[2] | {
            "component": {
                "failure_rate": f"{rng.randint(1, 9) * 40} FIT",
                "mttr": "8 h",
                "hidden": True,
                "cost": 4000,
            },
            "common_cause": 0.05,
            "options": {"variants": tests, "spares": {"max": 1}},
        }
    economics = _ECONOMICS | {"downtime_cost": "100 /h"}
    return {"blocks": blocks, "economics": economics, "analyses": {"optimize": analysis}}


def sites(analysis):
    """The 200 sites of the example, with a price on each part and a spare on offer for each link."""
    text = (ROOT / "scenarios/mobile-backhaul.yaml").read_text().replace("source: illustrative", "cost: 900")
    scenario = yaml.safe_load(text.replace("data/", ""))
    scenario["system"]["network"]["link"] = {"options": {"spares": {"max": 1}}}
    return scenario | {
        "serves": {"from": ["Core-West", "Core-East"], "to": "all"},
        "economics": {"horizon": "5 years", "downtime_cost": "200000 /h"},
        "analyses": {"optimize": analysis},
    }


def plant(analysis, count, in_series):
    """Blocks with a capacity and up to two spares, in one line or side by side."""
    rng, blocks = random.Random(1), {}
    for number in range(count):
        needed = 1 + number % 3 if in_series else 2
        capacity = 100 // needed + 1 if in_series else rng.choice([12, 20, 50, 76, 100])
        unit = {
            "mtbf": f"{rng.randint(900, 3000) * (10 if in_series else 1)} h",
            "mttr": f"{rng.randint(20, 100)} h",
            "capacity": capacity,
            "cost": capacity * rng.randint(400, 900),
        }
        blocks[f"block-{number}"] = {"component": unit, "needed": needed, "options": {"spares": {"max": 2}}}
    return {
        "blocks": blocks,
        "system": {"series" if in_series else "parallel": list(blocks)},
        "serves": {"demand": [50, 70, 100] if in_series else [count * it for it in (30, 45, 55)]},
        "economics": {"horizon": "5 years", "downtime_cost": "500 /h"},
        "analyses": {"optimize": analysis},
    }


def _cheapest(key, hours):
    return {"minimize": "cost", "subject_to": {key: {"max": hours}}}


def _target(goal, downtime):
    return {"minimize": goal, "subject_to": {"downtime_per_year": {"max": downtime}}}


CASES = {
    "teams": teams,
    "teams-target": lambda: teams(_target("cost", "20 h")),
    "proof-tests": lambda: proof_tests(_LEAST_TOTAL),
    "proof-tests-target": lambda: proof_tests(_target("total_cost", "30 h")),
    "operator": operator,
    "operator-target": lambda: operator(_target("cost", "50 h")),
    "operator-protected": lambda: operator(protected=18),
    "sites": lambda: sites(_LEAST_TOTAL),
    "sites-target": lambda: sites(_cheapest("max_downtime_per_year", "8 h")),
    "line": lambda: plant(_LEAST_TOTAL, 20, in_series=True),
    "generators-target": lambda: plant(_cheapest("shortfall_time_per_year", "3 min"), 12, in_series=False),
}

if __name__ == "__main__":
    tables = {it.name: it.read_bytes() for it in ROOT.glob("scenarios/data/mobile-backhaul-*")}
    for name in sys.argv[1:] or CASES:
        start = time.process_time()
        result = run_text(CASES[name](), tables).analyses["optimize"]
        seconds = time.process_time() - start
        print(f"{name}: {result.status}, gap {result.gap}, {result.evaluated} designs, {seconds:.1f} s")
