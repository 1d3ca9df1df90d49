"""Structures too large to enumerate, against closed forms, conditioning and figures from Graphillion."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from scipy.stats import binom

from relplan.engine.basis import LimitError
from relplan.engine.structure import AtLeast, Link, Parallel, Series, blocks_in, compile_structure
from relplan.engine.structure.cut_sets import likeliest
from relplan.engine.structure.decision_diagrams.diagram import ROOT
from tests.engine.structure.examples import grid_pairs, network_of


def compiled(structure):
    return compile_structure(structure, max(blocks_in(structure)) + 1)


def failure_of(structure, chance):
    system = compiled(structure)
    fails = np.broadcast_to(chance, system.block_count)
    return float(system.evaluate(1 - fails, fails)[1])


def close(value):
    return pytest.approx(float(value), rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("side", "chance", "expected"),
    [(5, 0.1, 0.0244434104946), (8, 1e-9, 2.000000004e-18), (10, 0.1, 0.0243383768584)],
)
def test_grids_from_corner_to_corner(side, chance, expected):
    assert failure_of(network_of(grid_pairs(side), (0, side * side - 1)), chance) == close(expected)


def test_the_order_of_links_and_the_names_of_nodes_do_not_swell_the_diagram():
    sizes = []
    for seed in range(6):
        name = random.Random(seed).sample(range(49), 49)
        pairs = [(name[one], name[other]) for one, other in grid_pairs(7, seed)]
        logics = [module.logic for module in compiled(network_of(pairs, (name[0], name[48]))).modules]
        sizes.append(
            sum(len(level.if_fails) - ROOT for it in logics if not isinstance(it, str) for level in it)
        )

    assert max(sizes) < 2 * min(sizes)


def test_a_complete_graph_agrees_with_gilberts_recursion():
    fails = Fraction(1, 1000)
    connected = {}
    for size in range(1, 10):
        connected[size] = 1 - sum(
            math.comb(size - 1, part - 1) * connected[part] * fails ** (part * (size - part))
            for part in range(1, size)
        )

    network = network_of(list(combinations(range(9), 2)), tuple(range(9)))

    assert failure_of(network, 0.001) == close(1 - connected[9])


def test_a_ring_fails_with_any_two_links():
    ring = network_of([(node, (node + 1) % 2000) for node in range(2000)], tuple(range(2000)))

    assert failure_of(ring, 1e-12) == close(binom.sf(1, 2000, 1e-12))


def test_leaves_on_four_spines_fail_by_a_leaf_losing_all_its_links():
    fabric = network_of(list(product(range(4), range(4, 68))), tuple(range(68)))

    assert failure_of(fabric, 1e-6) == close(64 * 1e-24)


def test_shared_ducts_agree_with_conditioning_on_each():
    plain = network_of(grid_pairs(6), (0, 35))
    count, rng = len(plain.links), random.Random(1)
    ducts = [rng.sample(range(count), 6) for _ in range(3)]
    links = tuple(
        Link(link.ends, Series((link.via, *(count + n for n, duct in enumerate(ducts) if link.via in duct))))
        for link in plain.links
    )
    expected = 0.0
    for cut in product([False, True], repeat=3):
        fails = np.full(count, 0.01)
        fails[[link for duct, is_cut in zip(ducts, cut, strict=True) if is_cut for link in duct]] = 1
        expected += math.prod(0.01 if is_cut else 0.99 for is_cut in cut) * failure_of(plain, fails)

    assert failure_of(replace(plain, links=links), 0.01) == close(expected)


def test_two_services_from_one_site_are_a_network_of_three_terminals():
    def service(*terminals):
        return network_of(grid_pairs(6), terminals)

    assert failure_of(Series((service(0, 35), service(0, 8))), 0.01) == close(
        failure_of(service(0, 8, 35), 0.01)
    )


def test_twenty_thousand_blocks_in_series():
    system = compiled(Series(tuple(range(20_000))))
    fails = np.linspace(1e-20, 2e-20, 20_000)

    importances = system.importances(1 - fails, fails)

    assert importances.system.complement == close(3e-16)
    assert importances.fails_if_perfect[0] == close(3e-16 - 1e-20)
    assert [cut.blocks for cut in system.cut_sets(fails, 2).sets] == [(19_999,), (19_998,)]
    assert len(system.single_points_of_failure()) == 20_000


def test_nesting_thousands_deep():
    structure, expected = 0, 0.1
    for block in range(1, 5000):
        structure = (Series if block % 2 else Parallel)((block, structure))
        expected = 0.1 + 0.9 * expected if block % 2 else 0.1 * expected

    assert failure_of(structure, 0.1) == close(expected)


def test_a_large_vote_is_binomial_and_its_tied_cut_sets_go_by_rank():
    vote = AtLeast(290, tuple(range(300)))
    listed = compiled(vote).cut_sets(np.full(300, 1e-5), 3)

    assert failure_of(vote, 1e-5) == close(binom.sf(10, 300, 1e-5))
    assert [cut.blocks for cut in listed.sets] == [(*range(10), last) for last in (10, 11, 12)]


def test_a_search_that_is_cut_short_says_so_and_lists_only_the_likeliest(monkeypatch):
    system = compiled(network_of(grid_pairs(4), (0, 15)))
    fails = np.linspace(0.01, 0.02, 24)
    in_full = system.cut_sets(fails, 50)
    monkeypatch.setattr(likeliest, "MAX_CUT_SEARCH_STEPS", 100)

    cut_short = system.cut_sets(fails, 50)

    assert 0 < len(cut_short.sets) < 50
    assert cut_short.sets == in_full.sets[: len(cut_short.sets)]
    assert "limit of 100 steps" in cut_short.note
    assert not cut_short.complete


@pytest.mark.parametrize(
    ("structure", "limit"),
    [
        (network_of(grid_pairs(14), (0, 195)), "12,000,000 nodes"),
        (network_of(grid_pairs(30), (0, 899)), "15 nodes open"),
        (AtLeast(5000, tuple(range(10_000))), "12,000,000 nodes"),
    ],
)
def test_past_a_limit_compiling_stops_and_names_it(structure, limit):
    with pytest.raises(LimitError, match=limit):
        compiled(structure)


@pytest.mark.parametrize("seed", range(6))
def test_the_first_cut_sets_of_a_long_series_begin_its_whole_list(seed):
    def groups(at):
        yield from (at, Parallel((Series((at + 1, at + 2)), at + 3)), AtLeast(2, (at + 4, at + 5, at + 6)))

    logic = compile_structure(Series(tuple(it for at in range(0, 140, 7) for it in groups(at))), 140)
    fails = np.random.default_rng(seed).choice([0.0, 1e-4, 1e-2, 1e-2, 0.1, 0.3], 140)
    fails[::7] *= seed % 3 / 10
    every = logic.cut_sets(fails, 1000)
    assert every.complete and len(every.sets) == 120
    for limit in 1, 5, 30:
        first = logic.cut_sets(fails, limit)
        assert first.sets == every.sets[:limit] and not first.complete
