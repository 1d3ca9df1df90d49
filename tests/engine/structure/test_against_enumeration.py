"""Every output, on random nested networks with shared blocks, against exact enumeration."""

import math
import random
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relplan.engine.structure import AtLeast, Link, Network, Series, compile_structure, series_blocks
from tests.engine.structure.examples import CHANCES, Enumeration, cases


def close(exact: Fraction, digits: float = 1e-12):
    return pytest.approx(float(exact), rel=digits, abs=0)


@settings(max_examples=150)
@given(cases([*CHANCES, 0.0, 1.0]))
def test_both_probabilities_keep_their_relative_accuracy(case):
    structure, chances = case
    exact = Enumeration(structure, len(chances))
    columns = [chances, [1 - 2**-30] * len(chances), chances[::-1]]
    fails = np.array(columns).T

    working, failing = compile_structure(structure, len(chances)).evaluate(1 - fails, fails)

    assert list(failing) == [close(exact.fails(column)) for column in columns]
    assert list(working) == [close(1 - exact.fails(column)) for column in columns]


@settings(max_examples=120)
@given(cases([*CHANCES, 0.0, 1.0]))
def test_importances_keep_their_relative_accuracy(case):
    structure, chances = case
    exact = Enumeration(structure, len(chances))

    result = compile_structure(structure, len(chances)).importances(1 - np.array(chances), chances)

    assert result.system.complement == close(exact.fails(chances))
    for block in range(len(chances)):
        perfect, failed = (
            exact.fails([*chances[:block], state, *chances[block + 1 :]]) for state in (0.0, 1.0)
        )
        assert result.fails_if_perfect[block] == close(perfect)
        assert result.fails_if_failed[block] == close(failed, 1e-10)
        assert result.birnbaum[block] == close(failed - perfect, 1e-10)


@settings(max_examples=200)
@given(cases([0.5, 0.25, 0.1, 0.01, 0.2, 0.02, 0.05, 1e-9, 0.0, 1.0]), st.sampled_from([0, 1, 3, 8, 100]))
def test_cut_sets_are_the_likeliest_with_ties_by_rank(case, limit):
    structure, chances = case
    rank = random.Random(limit).sample(range(len(chances)), len(chances))

    def decimal_probability(cut):
        return math.prod(Fraction(str(chances[block])) for block in cut)

    expected = sorted(
        Enumeration(structure, len(chances)).minimal_cuts,
        key=lambda cut: (-decimal_probability(cut), sorted(rank[block] for block in cut)),
    )

    result = compile_structure(structure, len(chances)).cut_sets(chances, limit, rank)

    assert [cut.blocks for cut in result.sets] == [
        tuple(sorted(cut, key=rank.__getitem__)) for cut in expected[:limit]
    ]
    assert [cut.probability for cut in result.sets] == [
        close(decimal_probability(cut)) for cut in expected[:limit]
    ]
    assert result.complete == (len(expected) <= limit)
    assert not result.note


@settings(max_examples=100)
@given(cases())
def test_single_points_of_failure_and_plain_series(case):
    structure, chances = case
    cuts = Enumeration(structure, len(chances)).minimal_cuts
    singles = sorted(block for cut in cuts if len(cut) == 1 for block in cut)

    assert list(compile_structure(structure, len(chances)).single_points_of_failure()) == singles
    if (blocks := series_blocks(structure)) is not None:
        assert sorted(blocks) == singles
        assert len(cuts) == len(singles)


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_several_services_over_one_network(seed):
    rng = random.Random(seed)
    pairs = rng.sample(list(combinations(range(5), 2)), 8)
    duct, site = 8, 9
    vias = [rng.choice([link, link, link, link, Series((link, duct)), None]) for link in range(8)]
    nodes = tuple(rng.sample([site, None, None, None, None], 5))
    services = tuple(
        Network(nodes, tuple(map(Link, pairs, vias)), tuple(rng.sample(range(5), rng.choice([2, 2, 3]))))
        for _ in range(3)
    )
    structure = AtLeast(rng.randint(1, 3), services)
    chances = rng.choices(CHANCES, k=10)

    _, failing = compile_structure(structure, 10).evaluate(1 - np.array(chances), chances)

    assert failing == close(Enumeration(structure, 10).fails(chances))
