import html
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import relplan
from relplan.figures.drawings.map_grades import grade_limits, grade_of
from relplan.stages.services.figures import finding, section
from relplan.toolkit.inputs import Range
from tests.support import example_results, html_of, run_text

NETWORK = """
system:
  network: {terminals: all, link: {component: {mtbf: 90 h, mttr: 10 h}}, file: l.csv}
"""
LINKS = "from,to\nCore,A\nA,B\nA,C\n"
BLOCKS = """
blocks:
  a: {component: {mtbf: 999 h, mttr: 1 h}}
  b: {component: {availability: 99%}}
  perfect: {component: {availability: 1}}
system: a
"""
WORN = """
blocks:
  a: {component: {mtbf: 8759 h, mttr: 1 h}}
  worn:
    component: {life: {distribution: weibull, shape: 2, mean: 900 h}, mttr: 20 h}
    spares: 1
    load_factor: 0.5
    crews: 1
analyses: {services: {services: {x: {system: worn}, y: {system: a}}}}
"""
SITES = """
subsystems:
  site:
    blocks:
      left: {component: {mtbf: 90 h, mttr: 10 h}}
      right: {component: {mtbf: 90 h, mttr: 10 h}}
    system: {parallel: [left, right]%s}
blocks: {east: {subsystem: site}, west: {subsystem: site}}
analyses: {services: {services: {e: {system: east}, w: {system: west}}}}
"""


class Report:
    def __init__(self, text, files=None):
        self.results = run_text(text, files)
        (outcome,) = self.results._outcomes.values()
        self.summary, self.view = finding(outcome), section(outcome).content
        self.said = plain(" ".join(self.summary.sentences))
        self.html = relplan.render(self.results, "html").decode()


def plain(text):
    return " ".join(text.split())


def rows(table):
    return [[plain(cell.text) for cell in row] for row in table.rows]


def words_on(figure):
    texts = ElementTree.fromstring(figure.markup).iter("{http://www.w3.org/2000/svg}text")
    return [plain(it.text) for it in texts]


def of_network(options="", links=LINKS):
    return Report(f"{NETWORK}analyses: {{services: {{from: Core, to: all, {options}}}}}", {"l.csv": links})


def of_blocks(services):
    return Report(f"{BLOCKS}analyses: {{services: {{services: {{{services}}}}}}}")


def test_the_worst_the_weighted_mean_and_what_costs_most():
    report = of_network("weights: {A: 8}")
    assert "The worst of the 3 services are B and C: each is down 1660 h a year" in report.said
    assert "Counted by weight, the average service is down 1030 h a year" in report.said
    assert "most is Core-A: if it never failed, 83.1% of their downtime would go" in report.said
    assert [row[:3] for row in rows(report.view.services)] == [
        ["2 services: B and C", "2", "1660 h"],
        ["A", "8", "876 h"],
    ]
    assert {"Core", "Source", "B: 1660 h", "Downtime a year (nodes)"} <= set(words_on(report.view.map))
    assert report.view.kinds is None


@pytest.mark.parametrize(
    ("required", "said"),
    [
        ("min_availability: {min: 85%}", "The limit of 1314 h a year is missed by 2 of the 3 services."),
        ("max_unavailability: {max: 15%}", "The limit of 1314 h a year is missed by 2 of the 3 services."),
        (
            "max_downtime_per_year: {max: 800 h}",
            "The limit of 800 h a year is missed by 3 of the 3 services.",
        ),
        ("min_availability: {min: 81%}", "No service misses the limit"),
        ("services.A.availability: {min: 95%}", "The limits are missed by 1 service."),
    ],
)
def test_the_count_of_misses_agrees_with_the_verdict(required, said):
    report = of_network(f"require: {{{required}}}")
    assert said in report.said
    assert report.results.passed == said.startswith("No") == ("Misses its limit" not in report.html)


def test_a_limit_on_the_mean_binds_no_service():
    assert "miss" not in of_network("require: {mean_availability: {min: 99%}}").said


def test_the_file_is_named_as_it_is_written():
    report = Report(f"{BLOCKS}analyses: {{my sites: {{stage: services, services: {{x: {{system: a}}}}}}}}")
    (name,) = report.results.files
    assert f"the file {name}." in report.view.services.note


def test_a_service_that_never_works_leads_and_is_left_out_of_the_scale():
    report = of_network(links=LINKS + "X,Y\n")
    assert report.said.startswith("2 of the 5 services never work: X and Y.")
    assert "costs customers most" not in report.said
    assert rows(report.view.services)[0][1:] == ["all year", "0%", "–", "–"]
    assert "never served (2)" in words_on(report.view.map)
    assert "2 services that never work are left out" in report.view.spread.note


def test_the_worst_may_have_no_weight():
    assert "leaves out B, whose weight is 0" in of_network("weights: {B: 0}").said


def test_a_single_service_of_a_block_that_the_system_lacks_and_without_a_frequency():
    report = of_blocks("x: {system: b}")
    assert report.said.startswith("The service x is down 87.6 h a year on average, and so available 99%")
    assert (report.view.map, report.view.spread) == (None, None)
    assert rows(report.view.services) == [["x", "87.6 h", "99%"]]
    assert rows(report.view.blocks) == [["b", "87.6 h", "100%"]]


def test_no_downtime_at_all():
    report = of_blocks("x: {system: perfect}, y: {system: perfect}")
    assert report.said.endswith("no service is ever down.")
    assert (report.view.spread, report.view.blocks) == (None, None)


def test_sums_by_kind_say_that_they_overlap():
    report = Report(SITES % "")
    assert rows(report.view.kinds) == [
        ["left, in 2 instances of site", "50%", "100%"],
        ["right, in 2 instances of site", "50%", "100%"],
    ]
    assert "overstates blocks that back each other up" in report.said


@pytest.mark.parametrize(("name", "kind"), [(", name: power", "power"), ("", "left and right")])
def test_groups_with_a_reserve_are_summed_by_kind_too(name, kind):
    report = Report(SITES % f", time_reserve: 1 h{name}")
    assert rows(report.view.kinds) == [[f"{kind}, in 2 instances of site", "50%", "100%"]]


def test_bounds_show_and_a_limit_within_them_is_neither_met_nor_missed():
    (outcome,) = run_text(WORN)._outcomes.values()
    hours = outcome.result.max_downtime_per_year
    outcome = replace(outcome, limits={"max_downtime_per_year": Range(max=hours)})
    summary, view = finding(outcome), section(outcome).content
    assert "is down about " in summary.sentences[0] and "(bounds: " in summary.sentences[0]
    assert "For 1 service the bounds lie on both sides of the limit" in summary.sentences[0]
    assert summary.key_figures[0].value.startswith("≈")
    assert [(row[1][0], row[-1]) for row in rows(view.services)] == [("≈", "Undecided"), ("1", "Met")]
    assert rows(view.blocks)[0][2].startswith("≈")


def test_names_stay_text():
    names = ["<script>x</script>", "$\\frac{$ & {{ 7 * 7 }} %(count)s", "long" * 40]
    report = of_network(links="from,to\n" + "".join(f"Core,{it}\n" for it in names))
    assert "<script>x" not in report.html
    assert all(it in html.unescape(re.sub("<wbr>|\u200b", "", report.html)) for it in names)
    assert "<script>x</script>: 876 h" in words_on(report.view.map)


def test_a_map_of_thousands_names_the_source_and_the_worst():
    links = "from,to\n" + "".join(f"{f'n{it // 2}' if it > 1 else 'Core'},n{it}\n" for it in range(1, 2000))
    text = f"{NETWORK}analyses: {{services: {{from: Core, to: all}}}}"
    view = section(run_text(text, {"l.csv": links})._outcomes["services"]).content
    words = words_on(view.map)
    assert "Core" in words and any(it.startswith("n1024: ") for it in words) and len(words) < 25
    assert rows(view.services)[0][0].startswith("976 services: n1024, ")


@pytest.mark.parametrize(
    "downtimes",
    [[2.0], [0.0, 0.0], [0.0, 1e-9, 5000.0], [1.0] * 500 + [40.0], [5 + it / 100 for it in range(99)]],
)
def test_no_grade_is_empty_and_the_worst_stand_out(downtimes):
    limits = grade_limits(downtimes)
    assert {grade_of(it, limits) for it in downtimes} == set(range(len(limits) + 1))
    assert bool(limits) == (len(set(downtimes)) > 1)


def test_the_example_holds_without_warnings():
    results = example_results("mobile-backhaul")
    assert results.passed and not results.warnings and len(results.analyses["services"].services) == 200
    assert "power, in 130 instances of tail" in finding(results._outcomes["services"]).sentences[1]


@pytest.mark.parametrize(("sites", "is_whole"), [(40, True), (41, False)])
def test_up_to_forty_services_are_all_listed(sites, is_whole):
    links = [{"between": [f"n{it}", f"n{it + 1}"]} for it in range(sites)]
    network = {"terminals": "all", "link": {"component": {"mtbf": "9000 h", "mttr": "1 h"}}, "links": links}
    analyses = {"now": {"stage": "services", "from": "n0", "to": "all"}}
    page = html_of({"system": {"network": network}, "analyses": analyses})
    assert all(re.search(f"<t[dh][^>]*>n{it + 1}</t", page) for it in range(sites)) == is_whole
