"""Scenarios of many blocks, no two alike, in several shapes. Each is its files' texts by name."""

import random


def _components(count):
    draw = random.Random(count)
    return [(draw.randint(10**6, 10**8), draw.randint(2, 24), draw.randint(100, 9000)) for _ in range(count)]


def _blocks(count, spares=2, indent="  ", settings=""):
    return [
        f"{indent}b{index}: {{component: {{mtbf: {mtbf} h, mttr: {mttr} h, cost: {cost}}}, "
        f"spares: {index % (spares + 1)}{settings}}}"
        for index, (mtbf, mttr, cost) in enumerate(_components(count))
    ]


def _scenario(*lines):
    return {"case.yaml": "\n".join(["relplan: 1", "mission_time: 1 year", *lines, ""])}


def series(count, spares=2):
    return _scenario("blocks:", *_blocks(count, spares))


def on_a_shelf(count):
    return _scenario("blocks:", *_blocks(count, settings=", standby: cold, crews: 1, replacement_time: 1 h"))


def with_reserves(count):
    return _scenario("blocks:", *_blocks(count, spares=0, settings=", time_reserve: 1 h"))


def optimised(count):
    """Up to two spares for each, on about half the budget that all of them would take."""
    budget = f"subject_to: {{cost: {{max: {7500 * count}}}}}"
    search = f"optimize: {{maximize: availability, {budget}, options: {{spares: {{max: 2}}}}}}"
    return _scenario("blocks:", *_blocks(count, spares=0), f"analyses: {{{search}}}")


def nested(count):
    """Groups of ten: one block, two paths of three, and two out of three."""
    group = "{{series: [b{}, {{parallel: [{{series: [b{}, b{}, b{}]}}, {{series: [b{}, b{}, b{}]}}]}}, "
    group += "{{at_least: 2, of: [b{}, b{}, b{}]}}]}}"
    groups = ["    - " + group.format(*range(first, first + 10)) for first in range(0, count, 10)]
    return _scenario("blocks:", *_blocks(count), "system:", "  series:", *groups)


def from_table(count):
    rows = [f"c{index},{mtbf},{mttr},{cost}" for index, (mtbf, mttr, cost) in enumerate(_components(count))]
    blocks = [f"  b{index}: {{component: c{index}, spares: {index % 3}}}" for index in range(count)]
    table = "\n".join(["name,mtbf (h),mttr (h),cost", *rows, ""])
    return _scenario("include: parts.csv", "blocks:", *blocks) | {"parts.csv": table}


def subsystems(count):
    """Sites of ten blocks, all of one design."""
    sites = [f"  s{index}: {{subsystem: site}}" for index in range(count // 10)]
    return _scenario("subsystems:", "  site:", "    blocks:", *_blocks(10, indent=" " * 6), "blocks:", *sites)


SHAPES = {
    "In series": series,
    "In nested groups": nested,
    "With components from a table": from_table,
    "In subsystems": subsystems,
    "With spares on a shelf": on_a_shelf,
    "With time reserves": with_reserves,
    "Optimised": optimised,
}
