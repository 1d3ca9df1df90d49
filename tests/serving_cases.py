"""Small systems with a demand or with services, and their measures from every state of their units."""

from itertools import product
from math import comb, prod

import networkx as nx

LINKS = {"a": ("hub", "p"), "b": ("hub", "q"), "c": ("p", "q"), "d": ("q", "r")}
SHAPES = (
    {"series": ["a", {"parallel": ["b", "c"]}, "d"]},
    {"parallel": [{"series": ["a", "b"]}, {"series": ["c", "d"]}]},
    {"series": ["a", "b", "c", "d"]},
)
DOWNTIME_COST = 40
"""An hour, for one year."""


def random_scenario(rng, kind):
    """Hot, independent units. Three of the four blocks have options."""
    components = {
        name: {
            "mtbf": f"{rng.choice([300, 1000, 4000])} h",
            "mttr": f"{rng.choice([5, 20, 60])} h",
            "cost": rng.randint(1, 9) * 500,
            **({"capacity": rng.choice([20, 30, 50])} if kind == "demand" else {}),
        }
        for name in ("one", "other")
    }
    blocks = {name: {"component": "one", "needed": rng.choice([1, 1, 2])} for name in LINKS}
    offers = [{"spares": {"max": 2}}, {"component": ["one", "other"]}, {"spares": {"max": 1}}]
    offers[2] |= rng.choice([{}, offers[1]])
    for block, options in zip(rng.sample(list(blocks.values()), 3), offers, strict=True):
        block["options"] = options
    scenario = {
        "components": components,
        "blocks": blocks,
        "economics": {"horizon": "1 year", "downtime_cost": f"{DOWNTIME_COST} /h"},
    }
    if kind == "demand":
        demand = [rng.choice([0, 10, 20]), rng.choice([20, 30]), rng.choice([10, 30, 45])]
        return scenario | {"system": rng.choice(SHAPES), "serves": {"demand": demand}}
    links = [{"between": list(ends), "via": name} for name, ends in LINKS.items()]
    weights = {name: rng.choice([0, 1, 5]) for name in "pq"}
    serves = {"from": "hub", "to": "all", "weights": weights}
    return scenario | {"system": {"network": {"terminals": "all", "links": links}}, "serves": serves}


def every_design(scenario):
    """The figures of each, by result key."""

    def choices(block):
        options = block.get("options", {})
        spares = range(options.get("spares", {"max": 0})["max"] + 1)
        return [
            (scenario["components"][part], block["needed"], count)
            for part in options.get("component", [block["component"]])
            for count in spares
        ]

    blocks = scenario["blocks"]
    return [
        figures_of(scenario, dict(zip(blocks, own, strict=True)))
        for own in product(*map(choices, blocks.values()))
    ]


def figures_of(scenario, blocks):
    """`blocks` has each one's component, needed units and spares."""
    serves = scenario["serves"]
    is_demand = "demand" in serves
    levels = [_levels(*it, is_demand) for it in blocks.values()]
    states = [
        (dict(zip(blocks, (amount for amount, _ in own), strict=True)), prod(chance for _, chance in own))
        for own in product(*levels)
    ]
    if is_demand:
        pairs = [
            (demand - _delivered(scenario["system"], amounts), chance)
            for amounts, chance in states
            for demand in serves["demand"]
        ]
        lost = sum(max(short, 0) * chance for short, chance in pairs) / sum(serves["demand"])
        time = sum(chance for short, chance in pairs if short > 0) / len(serves["demand"])
        found = {"production_unavailability": lost, "shortfall_probability": time}
    else:
        weights = {"r": 1} | serves["weights"]
        reached = [(_REACHED[tuple(map(bool, own.values()))], chance) for own, chance in states]
        down = {node: sum(chance for nodes, chance in reached if node not in nodes) for node in weights}
        lost = sum(down[node] * it for node, it in weights.items()) / sum(weights.values())
        found = {"mean_unavailability": lost, "max_unavailability": max(down.values())}
    cost = sum(part["cost"] * (needed + spares) for part, needed, spares in blocks.values())
    return found | {"cost": cost, "total_cost": cost + 8760 * DOWNTIME_COST * lost}


def _levels(part, needed, spares, is_demand):
    life, repair = (float(part[key].split()[0]) for key in ("mtbf", "mttr"))
    down, size, found = repair / (life + repair), needed + spares, {}
    for failed in range(size + 1):
        amount = part["capacity"] * min(size - failed, needed) if is_demand else failed <= spares
        chance = comb(size, failed) * down**failed * (1 - down) ** (size - failed)
        found[amount] = found.get(amount, 0.0) + chance
    return list(found.items())


def _delivered(part, amounts):
    if isinstance(part, str):
        return amounts[part]
    ((kind, inner),) = part.items()
    return (min if kind == "series" else sum)(_delivered(it, amounts) for it in inner)


def _reached(links_up):
    graph = nx.Graph([ends for ends, is_up in zip(LINKS.values(), links_up, strict=True) if is_up])
    graph.add_node("hub")
    return nx.node_connected_component(graph, "hub")


_REACHED = {own: _reached(own) for own in product([False, True], repeat=len(LINKS))}
