"""Blocks that name a team or a store, but lack what it takes to load one."""

import pytest

from tests.support import refusal, run_text

NETWORK = """
    components: {hop: {mtbf: 9000 h, mttr: 6 h}}
    teams: {north: {crews: 1}}
    blocks: {%s: {team: north}}
    system:
      network:
        terminals: all
        link: {component: hop, team: north}
        links: [{between: [Ash, Birch]}, {between: [Birch, Cedar]}]
"""
BESIDE = """
    components: {c: {mtbf: 100 h, mttr: 5 h}, other: %s}
    teams: {t: {crews: 1}}
    blocks: {a: {component: c, team: t}, z: {component: other, team: t}}
    system: a
    analyses: {sites: {stage: services, services: {x: {system: a}}}}
"""


@pytest.mark.parametrize("slip", ["Birch-Ash", "Ash-Brich"])
def test_a_link_under_a_wrong_name_is_refused_with_the_right_one(slip):
    said = refusal(NETWORK % slip)
    assert f's.yaml:3:10: blocks.{slip}: The system has no block "{slip}"' in said
    assert 'Did you mean "Ash-Birch"?' in said


def test_a_block_of_the_system_with_only_a_team_is_refused():
    assert "needs a component or units" in refusal("teams: {t: {crews: 1}}\nblocks: {a: {team: t}}")


@pytest.mark.parametrize(
    ("other", "lacks"), [("{mtbf: 50 h}", "repair time"), ("{mttr: 5 h}", "failure rate")]
)
def test_an_unused_block_without_data_loads_no_team_and_says_so(other, lacks):
    results = run_text(BESIDE % other)
    assert results.analyses["sites"].max_unavailability == pytest.approx(5 / 105)
    said = " ".join(it.message for it in results.warnings)
    assert f"left out of the waits for crews and parts. It needs a {lacks}" in said
    assert "still load" not in said
