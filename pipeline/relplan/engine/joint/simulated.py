"""A joint solution by plain simulation of the steady state. Its bounds are wide where outages are rare."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from relplan.engine.basis import SIMULATED, Bounds, Effort, Missing, NeedsEffortError
from relplan.engine.estimates import Figure, SteadyState, unavailability
from relplan.engine.joint.criticality import critical_time
from relplan.engine.joint.solution import JointSolution, Tallies
from relplan.engine.joint.solved import NO_PLANNED_WORK, NO_TESTS
from relplan.engine.pools import PHASES
from relplan.engine.probability import Floats, Probability
from relplan.engine.rare_event.intervals import TAIL
from relplan.engine.simulation import shared
from relplan.engine.simulation.blocks import block_history, event_rate, sources_of
from relplan.engine.simulation.outages import STRIDE, TICKS, Outages, union_of
from relplan.engine.simulation.sampling import Sampler
from relplan.engine.simulation.structure import structure_outages
from relplan.engine.simulation.system import lead_in, plausible_outage, prepared
from relplan.engine.simulation.tally import Tally
from relplan.engine.spec import BlockSpec
from relplan.engine.structure import Parallel, Reserved, Series, Structure, blocks_in, fold, is_coherent
from relplan.engine.system.importance import KEYS

_WORK_A_SHARED_EVENT, _WORK_AN_EVENT = 20, 3
_RUNS, _PILOT = 32, 1 / 10
_NOT_SIMULATED = Missing("The system was simulated, which does not give it.")


class SteadyRuns:
    """The outages of every block, over runs in the steady state."""

    def __init__(
        self,
        blocks: Sequence[BlockSpec],
        structure: Structure,
        work: float,
        capacities: Mapping[int, Sequence[int]] | None = None,
    ) -> None:
        """The history holds the levels of the blocks in `capacities` too."""
        self.blocks = blocks
        used = set(blocks_in(structure))
        together = shared.shared_blocks(blocks, used)
        rate = _WORK_A_SHARED_EVENT * shared.event_rate(together.values()) + _WORK_AN_EVENT * sum(
            blocks[it].copies * event_rate(group)
            for it in sorted(used - together.keys())
            for group in sources_of(blocks[it])
        )
        hours, warm_up = work / rate if rate else 1.0, shared.warm_up(together.values())
        self.runs = min(max(round(hours / (5 * warm_up)) if warm_up else _RUNS, 8), _RUNS)
        self.horizon = max(hours / self.runs - warm_up, warm_up / 2)
        self.lead = lead_in(structure, blocks, self.horizon)
        groups, _ = prepared(structure, blocks, self.runs, self.lead + self.horizon, True)
        self._sampler = sampler = Sampler(1, self.lead + self.horizon, True)
        self.history = self._history(together, capacities)
        self.outages = self.history.outages | {
            it: block_history(blocks[it], own, self.runs, sampler).outages for it, own in groups.items()
        }
        self._groups, self._together = groups, together
        self._parts: dict[int, tuple[Structure, Outages]] = {}

    def _history(
        self, blocks: Mapping[int, BlockSpec], capacities: Mapping[int, Sequence[int]] | None
    ) -> shared.SharedHistory:
        return shared.shared_history(blocks, self.runs, self._sampler, capacities is None, capacities)

    def of(self, structure: Structure, levels: int = 4) -> Outages:
        """The parts of a series are kept, since services have many in common."""
        if isinstance(structure, int):
            return self.outages[structure]
        if isinstance(structure, Series) and not isinstance(structure, Reserved) and levels:
            return union_of([self.of(part, levels - 1) for part in structure.parts])
        if id(structure) not in self._parts:
            found = structure_outages(structure, self.outages, self.runs, self._sampler.horizon)
            self._parts[id(structure)] = structure, found
        return self._parts[id(structure)][1]

    def critical_time(self, structure: Structure, outages: Outages) -> dict[int | Reserved, Floats]:
        """By element and run: the part of the structure's outages that would go with the element's."""
        shape, elements = fold(structure, blocks_in(structure))
        found = critical_time(shape, [self.of(it) for it in elements], outages, self.runs)
        return dict(zip(elements, found, strict=True))

    def state(self, structure: Structure, outages: Outages | None = None) -> SteadyState:
        tally, members = Tally(self.runs, self.horizon, self.lead), blocks_in(structure)
        tally.add(self.of(structure) if outages is None else outages, 0, self.runs)
        longest = plausible_outage(
            {it: self._groups[it] for it in members if it in self._groups},
            {it: self._together[it] for it in members if it in self._together},
            self.horizon,
        )
        found = tally.result(0, longest, TAIL)
        is_timed = not any(unit.availability for it in members for unit, _ in self.blocks[it].units)
        middle, best, worst = (
            SteadyState(Probability(1 - down, down), rate if is_timed else None, (), SIMULATED)
            for down, rate in zip(found.unavailability, found.failure_frequency, strict=True)
        )
        return middle.between(worst, best)

    def tallies(self) -> Tallies:
        longest = shared.longest_outage([it for it in self.blocks if it.joint_setting]) / 2
        return Tallies(self.history.tallies, SIMULATED, 1 / (self.runs * self.horizon), longest)

    def shares_by_run(self, outages: Outages, weights: Floats | float = 1.0) -> Floats:
        return self._by_run(outages, (outages.end - outages.start) / TICKS * weights)

    def _by_run(self, outages: Outages, amounts: Floats) -> Floats:
        return np.asarray(np.bincount(outages.start // STRIDE, amounts, self.runs), float)

    def phases(self, system: Outages) -> dict[str, Figure]:
        """Of the time in which blocks and the system were down together."""
        spells = self.history.phase_spells
        if not (system.start.size and any(spec.shares_logistics for spec in self.blocks)):
            return {}
        own = shared.as_outages(spells, self._sampler.horizon)
        during = _covered(system, own) / TICKS / np.maximum(spells[:, 3:].sum(axis=1), 1)
        by_phase = [self._by_run(own, during * counts) for counts in spells[:, 3:].T]
        whole = np.maximum(sum(self.overlap(system, it) for it in self.outages.values()), sum(by_phase))
        by_phase.append(np.where((rest := whole - sum(by_phase)) > 1e-9 * whole, rest, 0.0))
        return {
            name: share_of(it, whole, system.start.size)
            for name, it in zip((*PHASES, "other"), by_phase, strict=True)
        }

    def overlap(self, system: Outages, other: Outages) -> Floats:
        return self._by_run(other, _covered(system, other) / TICKS)


def _covered(outages: Outages, spells: Outages) -> Floats:
    """The ticks of each spell that lie within the outages."""
    so_far = np.append(0, np.cumsum(outages.end - outages.start))

    def before(ticks: NDArray[np.int64]) -> NDArray[np.int64]:
        begun = outages.start.searchsorted(ticks)
        return np.asarray(
            so_far[begun]
            - np.where(begun > 0, np.maximum(np.append(outages.end, 0)[begun - 1] - ticks, 0), 0)
        )

    return (before(spells.end) - before(spells.start)).astype(float)


def share_of(part: Floats, whole: Floats, outages: float) -> Figure:
    """By the delta method, with room for a few outages of a kind that no run has shown."""
    share = float(part.sum() / whole.sum())
    margin = 3.2 * float(np.linalg.norm(part - share * whole) / whole.sum()) + 6 / outages
    return Figure(share, SIMULATED, Bounds(max(share - margin, 0.0), min(share + margin, 1.0)))


@lru_cache(maxsize=4)
def steady_runs(blocks: tuple[BlockSpec, ...], structure: Structure, effort: Effort) -> SteadyRuns:
    """A short first try says how much of the work the tolerance takes. Raises LimitError."""
    if not effort.work:
        raise NeedsEffortError
    runs = SteadyRuns(blocks, structure, effort.work * _PILOT)
    state = runs.state(structure)
    down, most = state.availability.complement, state.worst.availability.complement
    wanted = 1.2 * _PILOT * ((most / down - 1) / effort.tolerance) ** 2 if down else 1.0
    return runs if wanted < 1.25 * _PILOT else SteadyRuns(blocks, structure, effort.work * min(wanted, 1.0))


def simulated_jointly(
    blocks: tuple[BlockSpec, ...],
    structure: Structure,
    members: Mapping[int, int | Reserved],
    elements: Sequence[int | Reserved],
    effort: Effort,
) -> JointSolution:
    """`members` are those whose own figures are wanted, by their number."""
    runs = steady_runs(blocks, structure, effort)
    system = runs.of(structure)
    tallies = runs.tallies()
    states = {
        number: tallies.added_to(runs.state(it), it, blocks[it]) if isinstance(it, int) else runs.state(it)
        for number, it in members.items()
    }

    def all_failed(sets: Sequence[Sequence[int]]) -> list[Figure]:
        found = (runs.state(Parallel(tuple(elements[place] for place in own))) for own in sets)
        return [Figure(unavailability(it), SIMULATED, it.bounds(unavailability)) for it in found]

    is_planned, is_tested = (any(getattr(it, key) for it in blocks) for key in ("maintenance", "proof_test"))
    return JointSolution(
        system=runs.state(structure, system),
        members=states,
        importances=lambda: ranked(runs, structure, system, elements),
        tallies=tallies,
        phases=runs.phases(system),
        all_failed=all_failed,
        planned_downtime=_NOT_SIMULATED if is_planned else NO_PLANNED_WORK,
        planned_frequency=_NOT_SIMULATED if is_planned else NO_PLANNED_WORK,
        peak=_NOT_SIMULATED if is_tested else NO_TESTS,
    )


def ranked(
    runs: SteadyRuns, structure: Structure, system: Outages, elements: Sequence[int | Reserved]
) -> list[dict[str, Figure | Missing]]:
    """Criticality alone: the share of the downtime that goes when an element's outages are struck out."""
    unknown: dict[str, Figure | Missing] = dict.fromkeys(KEYS, _NOT_SIMULATED)
    if not (system.start.size and is_coherent(structure)):
        return [unknown for _ in elements]
    whole, critical = runs.shares_by_run(system), runs.critical_time(structure, system)
    return [
        {**unknown, "criticality": share_of(critical.get(it, 0 * whole), whole, system.start.size)}
        for it in elements
    ]
