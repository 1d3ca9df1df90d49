from relplan.report.parts.findings import findings, lead
from tests.support import html_of, page_text, run_text

SITE = """
components: {fan: {mtbf: 1000 h, mttr: 10 h, cost: 100}}
blocks: {a: {component: fan, spares: 1}, b: {component: fan}}
analyses:
  plan:
    {stage: optimize, minimize: cost, subject_to: {availability: {min: 0.999}}, options: {spares: {max: 2}}}
  forgotten: {stage: simulate, runs: 10, horizon: 1 year}
  handed: {stage: simulate, design: plan, runs: 10, horizon: 1 year}
  side: {stage: spare_economics, block: a, spares: {max: 2}, costs: {standby: 1 /h}}
  measured: {stage: field_data, totals: {operating_time: 900 h, failures: 1}, updates: fan}
  today: {stage: evaluate}
"""


def test_each_finding_names_its_design_and_the_optimiser_leads():
    results = run_text(SITE)
    found = findings(results)
    assert lead(found).id == "plan"
    assert found[1].summary.sentences[0].startswith("For the system as described: ")
    assert found[2].summary.sentences[0].startswith("For the design from “plan”: ")
    assert any('"design: measured"' in warning.message for warning in results.warnings)


def test_a_side_study_gets_no_bill_and_a_spared_block_is_no_single_point_of_failure():
    html = html_of(SITE)
    assert "chosen by “plan”" in html and "chosen by “side”" not in html
    assert "1 single point of failure, with no spare and no way round: b." in html


def test_a_lone_block_behind_a_groups_reserve_is_a_single_point_of_failure():
    said = page_text("""
        components: {c: {mtbf: 1000 h, mttr: 5 h}}
        blocks: {a: {component: c, spares: 1}, b: {component: c}, x: {component: c}, y: {component: c}}
        system:
          name: battery
          time_reserve: 10 min
          series: [a, {name: inner, series: [b], time_reserve: 1 min}, {parallel: [x, y]}]
    """)
    assert "which bridges only its short outages: b." in said and "once both are spent: a." in said
    assert "No block is a single point" not in said


def test_a_group_with_a_way_round_holds_no_single_point_of_failure():
    said = page_text("""
        components: {c: {mtbf: 1000 h, mttr: 5 h}}
        blocks: {a: {component: c}, b: {component: c}}
        system: {parallel: [a, {series: [b], time_reserve: 10 min}]}
    """)
    assert "There is no single point of failure" in said
