import pytest

from relplan.scenario.writing import design_as_scenario
from tests.support import run_text

SCENARIO = """
title: "no"
currency: EUR
mission_time: 2 years
economics: {horizon: 5 years, discount_rate: 3%, downtime_cost: 10 /h}
include: parts.csv
blocks:
  010: {units: {a: 1, b: 2}, needed: 2}
  "null": {component: a, spares: 1, load_factor: 0.25, coverage: 99.9999999%, replacement_time: 30 min}
  "x: y": {component: {life: {distribution: weibull, shape: 2, scale: 9 years}, mttr: 3 h, cost: "0,5"}}
  duct: {component: b}
system:
  series:
    - at_least: 2
      of: [010, "null", "x: y"]
    - network:
        terminals: [A, C]
        link: {component: {failure_rate: 1 /year, per: 100 km, mttr: 9 h, cost: 7}}
        node: {component: a}
        links:
          - {between: [A, B], length: 30 km}
          - {between: [A, B], length: 3 mi}
          - {between: [B, C], via: duct}
          - {between: [A, C], via: {series: [duct, 010]}}
"""
PARTS = "name,mtbf (h),mttr (h),cost,Power\na,5000,4,100.10,3\nb,7000,6,80,2\n"


def test_a_written_design_gives_the_same_results_without_other_files():
    first = run_text(SCENARIO, {"parts.csv": PARTS})
    text = design_as_scenario(first.scenario._system.settings, first.scenario.design, {})
    second = run_text(text)
    before, after = first.analyses["evaluate"], second.analyses["evaluate"]
    assert second.scenario.title == "no"
    assert set(after.blocks) == set(before.blocks)
    for key in ("cost", "total_cost", "unavailability", "unreliability", "failure_frequency", "resources"):
        assert getattr(after, key) == pytest.approx(getattr(before, key), rel=1e-12)
