"""What time, structural and load redundancy each gain: the five systems of Kredentser et al."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from relplan.engine.basis import Basis, Missing
from relplan.engine.block import BlockSpec, rules, steady_state
from relplan.engine.distributions import Distribution
from relplan.engine.fast_repair import Figures, fast_repair

System = Literal["none", "time", "structural", "structural_load", "combined"]
RedundancyKind = Literal["time", "structural", "load"]


class Gain(NamedTuple):
    """A system's figures, and how many times better each is than without redundancy."""

    mean_up_time: float
    unavailability: float
    up_time_gain: float
    unavailability_gain: float


@dataclass(frozen=True)
class Comparison:
    exact: Gain
    basis: Basis
    asymptotic: Gain | Missing


def five_systems(spec: BlockSpec) -> dict[System, BlockSpec]:
    """Each has perfect takeover and no common cause, and nothing in it fails while it is down."""
    ((unit, _),) = spec.units
    none = BlockSpec(((unit, spec.needed),), spec.needed, crews=spec.crews, stops_when_down=True)
    structural = replace(none, units=spec.units)
    structural_load = replace(structural, load_factor=spec.load_factor)
    return {
        "none": none,
        "time": replace(none, time_reserve=spec.time_reserve),
        "structural": structural,
        "structural_load": structural_load,
        "combined": replace(structural_load, time_reserve=spec.time_reserve),
    }


def compare_systems(spec: BlockSpec) -> dict[System, Comparison]:
    """For identical units that can fail and have a repair time. Without spares the two methods are one."""
    comparisons = {}
    for name, system in five_systems(spec).items():
        modelled = modelled_gain(system)
        assert not isinstance(modelled, Missing)
        exact, basis = modelled
        figures = fast_repair(system) if system.spares else Figures(exact.mean_up_time, exact.unavailability)
        comparisons[name] = Comparison(
            exact, basis, figures if isinstance(figures, Missing) else _gain(figures, spec)
        )
    return comparisons


def modelled_gain(spec: BlockSpec) -> tuple[Gain, Basis] | Missing:
    """One copy of the block, with all of its settings, by the block model."""
    steady = steady_state(replace(spec, copies=1))
    if isinstance(steady, Missing):
        return steady
    up, down = steady.availability
    return _gain(Figures(_ratio(up, steady.frequency or 0.0) if up else 0.0, down), spec), steady.basis


def gains_by_kind(gains: Mapping[System, float]) -> dict[RedundancyKind, float]:
    """What each kind gains by itself. Load redundancy needs spares, so it is set against hot ones."""
    load = gains["structural_load"] / gains["structural"] if gains["structural"] < math.inf else 1.0
    return {"time": gains["time"], "structural": gains["structural"], "load": load}


def with_mean_repair(spec: BlockSpec, mttr: float) -> BlockSpec:
    """The same shape of repair time at another mean; exponential if the unit states none."""
    ((unit, count),) = spec.units
    repair = unit.repair.with_mean(mttr) if unit.repair else Distribution("exponential", mttr)
    return replace(spec, units=((replace(unit, repair=repair), count),))


def _gain(figures: Figures, spec: BlockSpec) -> Gain:
    """Without redundancy the mean up time is 1 / (n lambda), and each failure costs one repair."""
    (life,), (repair,) = rules.lives(spec), rules.repairs(spec)
    up_time = life.mean / spec.needed
    unavailability = repair.mean / (up_time + repair.mean)
    return Gain(*figures, figures.mean_up_time / up_time, _ratio(unavailability, figures.unavailability))


def _ratio(above: float, below: float) -> float:
    return above / below if below else math.inf
