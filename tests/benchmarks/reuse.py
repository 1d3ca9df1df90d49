"""Services and sweeps, as whole commands: python -m tests.benchmarks.reuse [Kdl.gml]"""

import os
import random
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from tests.support import ROOT

BACKHAUL = """
relplan: 1
parameters: {call-out: 8 h}
components:
  psu: {mtbf: 20000 h, mttr: call-out, cost: 300}
  radio: {mtbf: 50000 h, mttr: 6 h, cost: 2000}
  fibre: {mtbf: 4 years, mttr: 12 h, per: 100 km}
subsystems:
  site: {blocks: {power: {component: psu}, radio: {component: radio}}%s}
blocks: {%s}
system:
  network: {file: links.csv, terminals: all, node: {subsystem: site}, link: {component: fibre}}
analyses: {%s}
"""
SERVICES = "services: {from: Core, to: all}"
SWEEP = "sweep: {vary: %s, from: 1 h, to: 100 h, steps: 100, until: {availability: {min: %s}}}"
TEAMS = """
relplan: 1
teams: {north: {crews: 1, response_time: 2 h}, south: {crews: 1, response_time: 3 h}}
blocks:
%s
system:
  network:
    file: links.csv
    terminals: all
    node: {component: {mtbf: 4 months, mttr: 4 h}, team: north}
    link: {component: {mtbf: 6 months, mttr: 10 h, per: 100 km}, team: north}
analyses: {services: {from: Core, to: all}}
"""
KDL = """
relplan: 1
system:
  network: {file: %s, terminals: all, link: {component: {mtbf: 2 years, mttr: 12 h}}}
analyses: {services: {from: Tallahassee, to: all}}
"""


def links(sites, dual_homed):
    """A core ring, with a ring of eight sites and a spur of two at each of its nodes."""
    hubs, draw = ["Core", *(f"H{it}" for it in range(1, sites // 11 + 1))], random.Random(1)
    pairs = list(zip(hubs, [*hubs[1:], hubs[0]], strict=True))
    for hub, neighbour in pairs[1:]:
        ring = [hub, *(f"{hub}S{it}" for it in range(8)), neighbour if dual_homed else hub]
        pairs += [*pairwise(ring), (ring[3], f"{hub}T0"), (f"{hub}T0", f"{hub}T1")]
    return "from,to,length (km)\n" + "".join(f"{a},{b},{draw.uniform(2, 40):.4f}\n" for a, b in pairs)


def under_two_teams(sites):
    """Sites and links take unequal times to repair, so there is no product form."""
    table, draw = links(sites, False), random.Random(1)
    nodes = sorted({name for line in table.splitlines()[1:] for name in line.split(",")[:2]})
    southern = "".join(f"  {it}: {{team: south}}\n" for it in nodes if draw.random() < 0.5)
    return table, TEAMS % southern


def timed(folder, text, *more):
    (folder / "s.yaml").write_text(text)
    start = time.perf_counter()
    command = [sys.executable, "-m", "relplan", "run", "--json", folder / "s.yaml", *more]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    errors = process.stderr.read().decode()
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, errors
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main():
    folder = Path(tempfile.mkdtemp())
    shared = (", system: {series: [power, radio, grid]}", "grid: {component: psu}")
    for name, dual_homed, grid in (
        ("", False, ("", "")),
        (", dual-homed", True, ("", "")),
        (", one shared grid", False, shared),
        (", a battery at each", False, (", system: {series: [power, radio], time_reserve: 1 h}", "")),
    ):
        for sites in 200, 2000:
            (folder / "links.csv").write_text(links(sites, dual_homed))
            print(
                f"{sites} sites{name}: %.1f s, %.0f MB" % timed(folder, BACKHAUL % (*grid, SERVICES)),
                flush=True,
            )
    for sites in 44, 99:
        table, text = under_two_teams(sites)
        (folder / "links.csv").write_text(table)
        print(f"{sites} sites, two teams: %.1f s, %.0f MB" % timed(folder, text), flush=True)
    for path in map(Path, sys.argv[1:]):
        print(
            f"{path.stem}: %.1f s, %.0f MB"
            % timed(folder, KDL % path.resolve(), "--allow-read", path.resolve().parent),
            flush=True,
        )
    (folder / "links.csv").write_text(links(200, False))
    small = (
        "relplan: 1\nparameters: {call-out: 8 h}\nblocks: {a: {component: {mtbf: 9000 h, mttr: "
        "call-out}, spares: 1, crews: 1}}\n"
    )
    ring = (ROOT / "scenarios/metro-ring.yaml").read_text().partition("\nanalyses:")[0]
    for name, text, sweep in (
        ("one block", small + "analyses: {%s}", SWEEP % ("call-out", "99.999%")),
        (
            "metro ring",
            ring.replace("%", "%%") + "\nanalyses: {%s}",
            SWEEP % ("components.router.mttr", "99.9%"),
        ),
        ("200 sites", BACKHAUL % ("", "", "%s"), SWEEP % ("call-out", "80%")),
    ):
        single, swept = (timed(folder, text % it)[0] for it in ("evaluate: {}", sweep))
        print(
            f"{name}: one run {single:.1f} s, 100 values {swept:.1f} s, {swept / single:.1f} times",
            flush=True,
        )


if __name__ == "__main__":
    main()
