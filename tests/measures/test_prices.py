"""A missing price draws one warning, and only where it can mislead."""

import pytest

from tests.support import example_results, page_text, warnings_of

SITE = """
    components:
      mains: {mtbf: 1 year, mttr: 2 h}
      fan: {mtbf: 2 years, mttr: 2 h}
      vm: {mtbf: 1 year, mttr: 1 h, upkeep: 100 /month}
      diesel: {mtbf: 1000 h, mttr: 9 h, cost: 900}
    economics: {horizon: 1 year, downtime_cost: 10 /h}
    blocks:
      supply: {units: {mains: 1, diesel: 1}, options: {variants: [{}, {units: {mains: 1, diesel: 2}}]}}
      cooling: {component: fan}
      app: {component: vm, options: {spares: {max: 1}}}
    analyses: %s
"""
COMPARE = "{compare: {alternatives: {one: {blocks: %s}, two: {blocks: %s}}}}"
MORE_FANS, MORE_MAINS = "{cooling: {spares: 1}}", "{supply: {units: {mains: 2}}}"


@pytest.mark.parametrize(
    ("analyses", "named"),
    [
        ("{evaluate: {}}", None),
        ("{evaluate: {require: {cost: {max: 1000}}}}", '"mains" and "fan"'),
        (COMPARE % ("{app: {spares: 1}}", "{cooling: {spares: 1, extra_cost: 50}}"), None),
        (COMPARE % (MORE_FANS, "{cooling: {spares: 2}}"), '"fan"'),
        (COMPARE % (MORE_FANS, MORE_MAINS), '"fan" and "mains"'),
        ("{optimize: {minimize: total_cost}}", None),
        ("{optimize: {minimize: total_cost, options: {spares: {max: 1}}}}", '"mains" and "fan"'),
        ("{optimize: {minimize: cost, subject_to: {availability: {min: 99%}}}}", '"vm"'),
    ],
)
def test_what_is_named(analyses, named):
    said = [it.partition("No cost is stated for ")[2] for it in warnings_of(SITE % analyses).splitlines()]
    assert [it.partition(". ")[0] for it in said if it] == [named] * bool(named)


def test_the_report_says_what_a_cost_leaves_out():
    assert "Costs leave out what has no price: mains and fan." in page_text(SITE % "{evaluate: {}}")


def test_the_events_of_a_fault_tree_need_no_price():
    assert not example_results("cooling-fault-tree").warnings
