"""Blocks and groups that are solved together, against each solved alone and against closed forms."""

import math
import random
from dataclasses import replace

import pytest

from relplan.engine.basis import Missing
from relplan.engine.distributions import Distribution
from relplan.engine.estimates import Duration, Estimate
from relplan.engine.probability import Probability
from relplan.engine.spec import BlockSpec, Unit
from relplan.engine.structure import AtLeast, Parallel, Series
from relplan.engine.system import model as system_model
from relplan.engine.system.model import SystemModel
from relplan.engine.system.stacks.blocks import FEWEST_OF_A_FORM

MISSION = 8760.0
LIFE = REPAIR = Distribution("exponential", 1.0)


def blocks(
    count=FEWEST_OF_A_FORM, seed=0, size=2, life=LIFE, repair=REPAIR, fixed=False, lives=(1, 9), **rules
):
    draw = random.Random(seed)

    def unit():
        mean, repairs = 10 ** draw.uniform(*lives), repair and repair.with_mean(10 ** draw.uniform(-1, 2.5))
        if fixed:
            chance = Probability.from_hazard(min(MISSION / mean, 30))
            return Unit(life and life.with_mean(MISSION / chance.hazard), repairs, chance)
        return Unit(life.with_mean(mean), repairs)

    return [BlockSpec(((unit(), size),), **rules) for _ in range(count)]


def numbers(figure):
    """With its basis and its ends."""
    if isinstance(figure, Missing):
        return [figure.reason]
    if isinstance(figure, Duration):
        own = [figure.hours]
    elif isinstance(figure, Estimate):
        own = [*figure.probability]
    else:
        own = [*figure.availability, figure.frequency, *figure.repair_rates]
    return [*own, repr(figure.basis), *(it for end in figure.ends or () for it in numbers(end))]


def all_figures(model):
    whole = model.steady_state, model.reliability, model.mttf, model.first_outages.chance
    own = model.steady_states, model.reliabilities, model.mttfs, model.first_outages.chances
    figures = *whole, model.first_outages.mean, *sum(own, model.first_outages.means)
    return [it for figure in figures for it in numbers(figure)]


@pytest.fixture
def stacked(monkeypatch):
    """The model, once it is known to agree with one that stacks nothing."""

    def solve(specs, structure=None, mission_time=MISSION):
        structure = structure or Series(tuple(range(len(specs))))
        monkeypatch.setattr(system_model, "FEWEST_STACKED", math.inf)
        alone = all_figures(SystemModel(specs, structure, mission_time))
        monkeypatch.setattr(system_model, "FEWEST_STACKED", 0)
        model = SystemModel(specs, structure, mission_time)
        assert all_figures(model) == [
            pytest.approx(it, rel=1e-12, abs=1e-290) if isinstance(it, float) else it for it in alone
        ]
        return model

    return solve


@pytest.mark.parametrize(
    "form",
    [
        {"size": 1},
        {"size": 3},
        {"size": 3, "needed": 3, "copies": 4},
        {"size": 12, "needed": 4, "crews": 2},
        {"size": 3, "load_factor": 0.0, "crews": 1},
        {"size": 4, "needed": 2, "load_factor": 0.3, "stops_when_down": True},
        {"size": 3, "common_cause": 0.05, "copies": 3},
        {"common_cause": 1.0},
        {"size": 3, "coverage": 0.99, "replacement_time": 0.5, "common_cause": 0.02},
        {"coverage": 0.0, "replacement_time": 2.0, "load_factor": 0.0},
        {"revertive": True, "coverage": 0.9, "load_factor": 0.5},
        {"repair": None, "size": 3, "coverage": 0.9},
        {"repair": None, "life": Distribution("weibull", 1.0, 2.5), "size": 3, "lives": (4, 6)},
        {"life": Distribution("lognormal", 1.0, 0.7), "size": 1, "lives": (4, 6)},
        {"repair": Distribution("fixed", 1.0), "size": 2, "needed": 2},
        {"fixed": True, "size": 3, "load_factor": 0.2},
    ],
    ids=lambda form: ", ".join(form),
)
def test_blocks_of_one_form_get_the_figures_that_each_has_alone(stacked, form):
    specs = blocks(**form)
    model = stacked([*specs, replace(specs[3]), *blocks(1, size=5)])
    assert len(model.stacks.places) == len(specs) + 1
    assert None not in model.stacked(lambda stack: stack.reliabilities, specs)


@pytest.mark.parametrize("form", [{}, {"load_factor": 0.0, "common_cause": 0.1}, {"time_reserve": 1.0}])
def test_fixed_reliabilities_need_no_mission_time(stacked, form):
    stacked(blocks(life=None, repair=None, fixed=True, **form), mission_time=None)


def test_spares_on_a_shelf_are_solved_together(stacked):
    specs = blocks(size=4, needed=2, load_factor=0.0, crews=1, coverage=0.0, replacement_time=2.0)
    assert None not in stacked(specs).stacked(lambda stack: stack.steady_states, specs)


def test_a_time_that_is_not_the_units_own_keeps_a_block_out(stacked):
    specs = blocks(time_reserve=2.0, size=1) + blocks(switchover=0.001, lives=(5, 7))
    assert not stacked(specs).stacks.places


def test_pairs_with_one_crew_agree_with_the_textbook(stacked):
    specs = blocks(load_factor=0.0, crews=1)
    model = stacked(specs)
    for spec, state, mean in zip(specs, model.steady_states, model.first_outages.means, strict=True):
        fails, mends = spec.lives[0].rate, spec.repairs[0].rate
        load = fails / mends
        assert state.availability.complement == pytest.approx(load**2 / (1 + load + load**2), 1e-13, 0)
        assert mean.hours == pytest.approx((2 * fails + mends) / fails**2, 1e-13)


def test_groups_get_the_first_outage_that_each_has_alone(stacked):
    forms = {"size": 1}, {"common_cause": 0.1}, {"size": 3, "crews": 1, "load_factor": 0.0}, {"size": 4}
    specs = [it for seed, form in enumerate(forms) for it in blocks(20, seed, lives=(5, 7), **form)]
    groups = []
    for at in range(4):
        one, two, three, four = (range(start + 5 * at, start + 5 * at + 5) for start in range(0, 80, 20))
        groups += [
            AtLeast(2, (one[0], two[0], three[0])),
            Parallel((Series((one[1], one[2])), two[1], one[3])),
            Parallel((Series((three[1], four[0], four[1])), Series((three[2], four[2], one[4])))),
            *two[2:],
            *three[3:],
            *four[3:],
        ]
    model = stacked(specs, Series(tuple(groups)))
    solved = [it.survives(MISSION).basis.method for it in model.first_outages._stacked_groups.values()]
    assert sorted(solved) == ["approximate"] * 4 + ["exact"] * 8
