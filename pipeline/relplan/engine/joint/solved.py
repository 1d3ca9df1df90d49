"""A joint solution by exact methods, with bounds where states were left out or a figure has its own."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from relplan.engine.basis import (
    CUT_SHORT,
    EXACT,
    METHODS_WITH_BOUNDS,
    NUMERICAL,
    ROUGH,
    SIMULATED,
    USUAL,
    Basis,
    Bounds,
    Effort,
    LimitError,
    Missing,
    combined,
)
from relplan.engine.block.counting import from_smaller_side
from relplan.engine.estimates import Figure, SteadyState
from relplan.engine.joint.exact import Element, ExactSums, Means
from relplan.engine.joint.laws.chain import MAX_STATES
from relplan.engine.joint.laws.leaf import OutOfReachError
from relplan.engine.joint.sharing import Sharing
from relplan.engine.joint.solution import JointSolution, Tallies
from relplan.engine.pools import PHASES, modes_of
from relplan.engine.spec import BlockSpec
from relplan.engine.structure import CompiledStructure
from relplan.engine.system.importance import KEYS

NO_TESTS = Missing("It needs a hidden failure mode with a proof_test.")
NO_PLANNED_WORK = Missing("It needs maintenance.")
LOADS_OTHERS = Missing(
    "It shares a team or a store, so other blocks would fare differently if it never failed, or always did."
)
_NEVER_FAILS = Missing("The system never fails, so there is no risk to compare with.")
_NEGLIGIBLE, _ROUGHLY_NEGLIGIBLE = 1e-10, 1e-5
"""Of the unavailability."""
_FIRST_RISK, _FEW_STATES = 1e-3, 4000
FIRST_AIM = _NEGLIGIBLE * _FIRST_RISK


def solved_jointly(
    blocks: Mapping[int, BlockSpec], logic: CompiledStructure, elements: Sequence[Element], effort: Effort
) -> JointSolution:
    """Follows more states until those left out cannot matter. Raises OutOfReachError."""
    is_rough = 0 < effort.work < USUAL.work
    few = min(_FEW_STATES * effort.work // ROUGH.work, _FEW_STATES)
    share, most_states = (_ROUGHLY_NEGLIGIBLE, few) if is_rough else (_NEGLIGIBLE, MAX_STATES)
    aim = share * _FIRST_RISK
    try:
        for _ in range(4):
            sums = ExactSums(Sharing(blocks, aim, most_states), logic, elements)
            risk, doubt = risk_of(sums, sums.found), sums.sharing.doubt
            if doubt <= share * risk or doubt > aim * len(blocks):
                break
            # A risk of nothing may only be deeper than the states so far.
            aim = min(share * risk / len(blocks) or aim**2, aim / 10)
    except LimitError:
        raise OutOfReachError from None
    if doubt > max(risk * max(effort.tolerance, USUAL.tolerance), 1e-200):
        raise OutOfReachError
    return Report(sums, elements, doubt if doubt > _NEGLIGIBLE * risk else 0.0).solution()


def risk_of(sums: ExactSums, means: Means) -> float:
    return float(means.fails @ sums.sharing.work.weights if sums.sharing.work else means.fails[0])


class Report:
    def __init__(self, sums: ExactSums, elements: Sequence[Element], doubt: float) -> None:
        self.sums, self.elements, self.doubt, self.blocks = sums, elements, doubt, sums.sharing.blocks
        calendar = sums.calendar
        self.own_basis = combined(
            CUT_SHORT if doubt else EXACT,
            EXACT if not calendar else SIMULATED if calendar.is_sampled else NUMERICAL,
        )
        self.basis = combined(self.own_basis, *(leaf.basis for leaf in sums.leaves))
        self.rate = sum(
            it.life.rate * spec.size * spec.copies for spec in self.blocks.values() for it in modes_of(spec)
        )
        self.error = 0.0
        """Relative, from sampling the times."""
        if calendar and calendar.is_sampled and (values := np.concatenate(sums.found.by_time)).any():
            self.error = 3 * float(values.std() / values.mean()) / np.sqrt(len(values))
        self.is_bounded = bool(doubt or self.error) or sums.worst is not sums.found

    def solution(self) -> JointSolution:
        sums, work, starts = self.sums, self.sums.sharing.work, self.sums.sharing.starts

        def begun(means: Means) -> float:
            return float(starts @ np.maximum(means.fails - means.fails[0], 0.0))

        def added(means: Means) -> float:
            return float(work.weights @ np.maximum(means.fails - means.fails[0], 0.0)) if work else 0.0

        tallies = self._tallies()
        system = self._state(lambda it: (it.works, risk_of(sums, it), it.frequency + begun(it)), self.basis)
        return JointSolution(
            system=system,
            members={
                number: tallies.added_to(self._of_block(number, leaf.basis), number, spec)
                for (number, spec), leaf in zip(self.blocks.items(), sums.leaves, strict=False)
            },
            importances=lambda: [self._importances(place, system) for place in range(len(self.elements))],
            tallies=tallies,
            phases=self._phases(system),
            all_failed=self._all_failed,
            planned_downtime=self._figure(added) if work else NO_PLANNED_WORK,
            planned_frequency=self._figure(begun, float(starts.sum())) if work else NO_PLANNED_WORK,
            states=sums.sharing.states,
            terms=len(self.elements) * len(starts) * (len(sums.calendar.weights) if sums.calendar else 1),
            **self._cycle(),
        )

    def _tallies(self) -> Tallies:
        values = {key: np.array([it]) for key, it in self.sums.sharing.tallies.items()}
        return Tallies(values, CUT_SHORT if self.doubt else EXACT, self.doubt, lacks=self.sums.sharing.lacks)

    def _of_block(self, number: int, basis: Basis) -> SteadyState:
        is_tested = bool(self.blocks[number].proof_test)
        own = combined(basis, self.own_basis if is_tested else CUT_SHORT if self.doubt else EXACT)
        state = self._state(lambda it: tuple(it.blocks[number].tolist()), own)
        return state if own.method in METHODS_WITH_BOUNDS else replace(state, ends=None)

    def _state(self, read: Callable[[Means], tuple[float, ...]], basis: Basis) -> SteadyState:
        def case(means: Means, sign: int) -> SteadyState:
            works, fails, frequency = read(means)
            shift = max(min(sign * (self.error * fails + self.doubt * (sign > 0 or fails)), works), -fails)
            rate = max(frequency * (1 + sign * self.error) + sign * self.doubt * self.rate, 0.0)
            return SteadyState(from_smaller_side(works - shift, fails + shift), rate, (), basis)

        found = case(self.sums.found, 0)
        return found.between(case(self.sums.worst, 1), case(self.sums.best, -1)) if self.is_bounded else found

    def _figure(self, read: Callable[[Means], float], scale: float = 1.0) -> Figure:
        value = read(self.sums.found)
        if not self.is_bounded:
            return Figure(value, self.basis)
        ends, margin = (
            (value, read(self.sums.worst), read(self.sums.best)),
            self.doubt * scale + self.error * value,
        )
        return Figure(value, self.basis, Bounds(max(min(ends) - margin, 0.0), max(ends) + margin))

    def _over_risk(self, figure: Figure, system: SteadyState, most: float) -> Figure:
        risk, bounds = system.availability.complement, None
        if figure.bounds:
            least = system.best.availability.complement
            high = figure.bounds.high / least if least else np.inf
            bounds = Bounds(
                min(figure.bounds.low / system.worst.availability.complement, most), min(high, most)
            )
        return Figure(min(figure.value / risk, most), figure.basis, bounds)

    def _importances(self, place: int, system: SteadyState) -> dict[str, Figure | Missing]:
        failed, perfect, critical, blamed = (
            self._figure(partial(_of_element, row, place)) for row in range(4)
        )
        found: dict[str, Figure | Missing] = {**dict.fromkeys(KEYS, _NEVER_FAILS), "birnbaum": critical}
        if not system.availability.complement:
            return found
        found["criticality"] = self._over_risk(blamed, system, 1.0)
        element = self.elements[place]
        if isinstance(element, int) and self.blocks[element].shares_logistics:
            return found | dict.fromkeys(KEYS[2:], LOADS_OTHERS)
        if not (failed.value or perfect.value):
            return found | dict.fromkeys(KEYS[2:], Figure(1.0, self.basis))
        value, _, bounds = self._over_risk(perfect, system, 1.0)
        low, high = (1 / it if it else np.inf for it in bounds[::-1]) if bounds else (0.0, 0.0)
        found["risk_reduction_worth"] = Figure(
            1 / value if value else np.inf, self.basis, bounds and Bounds(low, high)
        )
        return found | {"risk_achievement_worth": self._over_risk(failed, system, np.inf)}

    def _phases(self, system: SteadyState) -> dict[str, Figure]:
        if not system.availability.complement or not any(
            spec.shares_logistics for spec in self.blocks.values()
        ):
            return {}
        spread = (
            system.worst.availability.complement - system.best.availability.complement
        ) / system.availability.complement
        phases = np.maximum(self.sums.found.phases, 0.0)
        shares = np.where(phases > 1e-12 * phases.sum(), phases, 0.0) / phases.sum()
        return {
            name: Figure(
                share,
                self.basis,
                Bounds(max(share - spread, 0.0), min(share + spread, 1.0)) if self.is_bounded else None,
            )
            for name, share in zip((*PHASES, "other"), shares.tolist(), strict=True)
        }

    def _all_failed(self, sets: Sequence[Sequence[int]]) -> list[Figure]:
        return [
            Figure(
                value,
                self.basis,
                Bounds(best * (1 - self.error), worst * (1 + self.error) + self.doubt)
                if self.is_bounded
                else None,
            )
            for value, worst, best in self.sums.all_failed(sets).tolist()
        ]

    def _cycle(self) -> dict[str, Any]:
        if (calendar := self.sums.calendar) is None:
            return {"peak": NO_TESTS}
        if calendar.is_sampled:
            return {
                "peak": Missing("The intervals of the tests have no common cycle short enough to follow.")
            }
        return {
            "peak": self._figure(lambda it: float(np.concatenate(it.by_time).max())),
            "sawtooth": (calendar.tests + calendar.since, np.concatenate(self.sums.found.by_time)),
        }


def _of_element(row: int, place: int, means: Means) -> float:
    return float(means.by_element[row, place])
