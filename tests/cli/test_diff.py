import subprocess
from itertools import takewhile
from pathlib import Path

import pytest

from relplan.measures.result_model import FigureBounds
from relplan.report.verdicts import verdict_text
from relplan.runner.requirements import Verdict

PLAN = """relplan: 1
currency: EUR
include: [../parts.csv]
blocks: {power: {component: psu}}
analyses:
  plan:
    stage: optimize
    minimize: cost
    subject_to: {availability: {min: 99.9%}}
    options: {spares: {max: 3}}
    require: {cost: {max: 150}}
"""


def git(*arguments):
    subprocess.run(
        ["git", "-c", "user.name=test", "-c", "user.email=test@example.com", *arguments],
        check=True,
        capture_output=True,
    )


def lines(ran):
    return [" ".join(line.split()) for line in ran.out.splitlines()]


def test_a_revision_is_read_with_its_own_includes(relplan, monkeypatch):
    Path("plans").mkdir()
    Path("plans/site.yaml").write_text(PLAN)
    Path("parts.csv").write_text("name,mtbf,mttr,cost\npsu,9999 h,1 h,100\n")
    git("init")
    git("add", ".")
    git("commit", "-m", "Start")
    assert relplan("diff", "HEAD:plans/site.yaml", "plans/site.yaml")[:2] == (0, "Nothing changed.\n")
    Path("parts.csv").write_text("name,mtbf,mttr,cost\npsu,99 h,1 h,100\n")
    monkeypatch.chdir("plans")
    shown = lines(relplan("diff", "HEAD:site.yaml", "site.yaml"))
    assert "plan: Purchase cost at most 150 EUR Met: 100 EUR → Not met: 200 EUR (NO LONGER MET)" in shown
    assert "plan: Purchase cost 100 EUR → 200 EUR (+100%)" in shown
    assert "plan: power 1 × psu; costs 100 → 1+1 × psu; costs 200" in shown
    assert "components.psu.mtbf 9999 h → 99 h" in shown
    for side, cause in (("HEAD:gone.yaml", "not in the repository"), ("--help:site.yaml", "no revision")):
        ran = relplan("diff", "--", side, "site.yaml")
        assert ran.status == 2 and cause in ran.err


def test_results_files_and_reports_are_sides_too(relplan, scenario):
    relplan("run", scenario())
    for side in ("reports/site/results.json", "reports/site/report.pdf"):
        assert relplan("diff", side, scenario()).out == "Nothing changed.\n"
        changed = lines(relplan("diff", side, scenario(mtbf="99999 h")))
        assert "evaluate: Availability 99.99% → 99.999% (risk ÷ 10)" in changed


def test_markdown(relplan, scenario):
    ran = relplan("diff", scenario("a.yaml"), scenario("b.yaml", mtbf="99 h"), "--format", "md")
    assert "| blocks.a.component.mtbf | 9999 h | 99 h |" in lines(ran)


def test_a_damaged_results_file_is_bad_input(relplan, scenario):
    Path("results.json").write_text('{"provenance": 3}')
    assert relplan("diff", "results.json", scenario()).status == 2


def test_a_verdict_that_becomes_undecided_and_a_change_within_the_bounds(relplan):
    text = """relplan: 1
blocks:
  a:
    component: {life: {distribution: weibull, mean: %d h, shape: 2}, mttr: 9 h}
    spares: 1
    load_factor: 0.5
analyses:
  evaluate: {}
  simulate: {runs: 300, long_run: true, require: {availability: {min: %s}}}
"""
    Path("old.yaml").write_text(text % (200, "0.9"))
    Path("new.yaml").write_text(text % (201, "0.99894"))
    ran = relplan("run", "new.yaml", "--format", "json")
    assert ran.status == 1 and "Undecided" in ran.out and "Raise runs" in ran.err
    shown = relplan("diff", "old.yaml", "new.yaml").out
    assert "Undecided: " in shown and "NO LONGER MET" in shown and "within the bounds" in shown


SITES = """relplan: 1
parameters: {call-out: 8 h}
components: {psu: {mtbf: 20000 h, mttr: call-out, cost: 300}}
subsystems:
  site: {blocks: {power: {component: psu, spares: 0}, radio: {component: {mtbf: 9 years, mttr: call-out}}}}
blocks: {zones: {subsystem: site, needed: 20, spares: 1}, zones#2/power: {crews: 1}}
system: zones
"""
RING = """relplan: 1
parameters: {call-out: 8 h}
subsystems: {site: {blocks: {power: {component: {mtbf: 9 years, mttr: 1 h}, spares: 0}}}}
system:
  network:
    terminals: all
    node: {subsystem: site}
    link: {component: {mtbf: 1 year, mttr: call-out}}
    links: [{between: [A, B]}, {between: [B, C]}, {between: [C, D]}, {between: [D, A]}]
"""
MESH = """relplan: 1
subsystems:
  mesh:
    system:
      network:
        terminals: [A, B]
        link: {component: {mtbf: 1 year, mttr: 1 h, per: 1 km}}
        links: [{between: [A, B], length: 2 km}]
blocks: {zones: {subsystem: mesh, copies: 5}}
"""


def part(ran, heading):
    return list(takewhile(lambda line: "→" in line, lines(ran)[lines(ran).index(heading) + 1 :]))


@pytest.mark.parametrize(
    ("text", "old", "new", "rows"),
    [
        (SITES, "8 h", "4 h", ["parameters.call-out 8 h → 4 h"]),
        (SITES, "spares: 0", "spares: 1", ["subsystems.site.blocks.power.spares 0 → 1"]),
        (SITES, "spares: 1", "spares: 3", ["blocks.zones.spares 1 → 3"]),
        (SITES, "crews: 1", "crews: 2", ["blocks.zones#2/power.crews 1 → 2"]),
        (SITES, "call-out, cost", "8 h, cost", ["components.psu.mttr call-out → 8 h"]),
        (MESH, "2 km", "3 km", ["subsystems.mesh.system.network.links.A-B {length: 2 km} → {length: 3 km}"]),
        (RING, "spares: 0", "spares: 1", ["subsystems.site.blocks.power.spares 0 → 1"]),
        (
            RING,
            "8 h",
            "4 h",
            [
                "parameters.call-out 8 h → 4 h",
                "blocks.*.component.mttr 8 h → 4 h (4 blocks: A-B, B-C, C-D and 1 more)",
            ],
        ),
    ],
    ids=range(8),
)
def test_what_is_stated_once_changes_once(relplan, text, old, new, rows):
    Path("a.yaml").write_text(text)
    Path("b.yaml").write_text(text.replace(old, new))
    assert part(relplan("diff", "a.yaml", "b.yaml"), "Inputs") == rows


def test_a_value_from_set_comes_once(relplan):
    Path("a.yaml").write_text(SITES)
    relplan("run", "a.yaml", "--set", "call-out=4 h")
    ran = relplan("diff", "a.yaml", "reports/a/report.pdf")
    assert part(ran, "Inputs") == ["parameters.call-out 8 h → 4 h (by --set)"]
    assert part(relplan("diff", "a.yaml", "reports/a/results.json"), "Inputs")[0].startswith("--set call-out")


def test_a_choice_for_all_instances_comes_once(relplan):
    text = """relplan: 1
components: {psu: {mtbf: 9999 h, mttr: 1 h, cost: 300}}
subsystems: {site: {blocks: {power: {component: psu, options: {spares: {max: 1}}}}}}
blocks: {zones: {subsystem: site, copies: 9}}
analyses: {optimize: {minimize: cost, subject_to: {availability: {min: TARGET}}}}
"""
    for name, target in ("a", "99%"), ("b", "99.999%"):
        Path(f"{name}.yaml").write_text(text.replace("TARGET", target))
    change = "1 × psu; costs 2700 in all → 1+1 × psu; costs 5400 in all"
    ran = relplan("diff", "a.yaml", "b.yaml")
    assert part(ran, "Design") == [f"optimize: power in each of the 9 instances of site {change}"]
    relplan("run", "a.yaml", "b.yaml", "--format", "json", "--jobs", "1")
    (row,) = part(relplan("diff", "reports/a/results.json", "reports/b/results.json"), "Design")
    assert row.startswith("optimize: */power (9 blocks: ") and row.endswith(change)


SHARED = """relplan: 1
components:
  card: {modes: {board: {mtbf: 1000 h, mttr: 3 h}, crash: {mtbf: 100 h, mttr: 6 min, transient: true}}}
teams: {field: {crews: 1}}
stores: {depot: {lead_time: 2 d, stock: {card: 1}}}
blocks:
  a: {component: card, spares: 1, team: field, store: depot, maintenance: {interval: 1 year, duration: 2 h}}
"""


@pytest.mark.parametrize(
    ("old", "new", "shown"),
    [
        ("crews: 1", "crews: 2", "teams.field.crews 1 → 2"),
        ("card: 1}", "card: 2}", "stores.depot.stock.card 1 → 2"),
        ("6 min", "9 min", "components.card.modes.crash.mttr 6 min → 9 min"),
        ("duration: 2 h", "duration: 3 h", "blocks.a.maintenance.duration 2 h → 3 h"),
    ],
)
def test_teams_stores_modes_and_planned_work_are_compared(relplan, old, new, shown):
    Path("old.yaml").write_text(SHARED)
    Path("new.yaml").write_text(SHARED.replace(old, new))
    assert shown in lines(relplan("diff", "old.yaml", "new.yaml"))


def test_a_changed_range_is_shown_though_its_value_stays(relplan):
    text = """relplan: 1
include: [PARTS]
blocks: {power: {component: psu}, link: {component: {mtbf: 9 years, mttr: {value: 4 h, factor: FACTOR}}}}
analyses: {uncertainty: {samples: 256}}
"""
    for name, low, factor in (("old", 5000, "2"), ("new", 3000, "3")):
        Path(f"{name}.csv").write_text(f"name,mtbf,mtbf low,mtbf high,mttr\npsu,9000 h,{low} h,20000 h,1 h\n")
        Path(f"{name}.yaml").write_text(text.replace("PARTS", f"{name}.csv").replace("FACTOR", factor))
    shown = lines(relplan("diff", "old.yaml", "new.yaml"))
    assert "blocks.link.component.mttr.factor 2 → 3" in shown
    assert "components.psu.mtbf.low 5000 h → 3000 h" in shown
    assert any(line.startswith("uncertainty: Downtime (95% point)") for line in shown)


def test_every_row_of_an_uncertainty_is_named(relplan):
    for name, mttr in (("old", 1), ("new", 2)):
        Path(f"{name}.yaml").write_text(
            f"relplan: 1\nblocks: {{a: {{component: {{mtbf: 999 h, mttr: {mttr} h}}}}}}\n"
            "analyses: {uncertainty: {factor: 2, samples: 256}}"
        )
    assert "Failure probability with the inputs as stated 0.1%" in str(
        lines(relplan("diff", "old.yaml", "new.yaml"))
    )


def test_a_simulated_change_within_its_intervals_is_marked(relplan):
    for name, mttr in (("old", 10), ("new", 10.2), ("far", 100)):
        Path(f"{name}.yaml").write_text(
            f"relplan: 1\nblocks: {{a: {{component: {{mtbf: 2000 h, mttr: {mttr} h}}}}}}\n"
            "analyses: {sim: {stage: simulate, runs: 200}}"
        )
    for name, is_within in (("new", True), ("far", False)):
        rows = lines(relplan("diff", "old.yaml", f"{name}.yaml"))
        for measure in ("Downtime", "Availability"):
            row = next(it for it in rows if it.startswith(f"sim: {measure}"))
            assert row.count("≈") == 2 and ("within the bounds" in row) == is_within


def test_estimated_bounds_are_not_called_proved_once_they_are_stored():
    ends = FigureBounds(low=1, high=2)
    verdict = Verdict(
        analysis="a", key="mttf", passed=True, kind="time", min=1, value=1, bounds=ends, is_cut_short=True
    )
    stored = Verdict.model_validate_json(verdict.model_dump_json())
    assert verdict_text(stored, None).found.endswith("(estimated bounds)")
