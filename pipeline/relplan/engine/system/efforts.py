"""Shares out the work of simulation among the elements of a system."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from relplan.engine.basis import NO_EFFORT, ROUGH, USUAL, Effort, Missing, NeedsEffortError, Progress
from relplan.engine.spec import Element

T = TypeVar("T")

Measure = Literal[
    "availability", "reliability", "mttf", "reliability_with_repair", "mean_time_to_first_failure"
]

FULL_EFFORTS = 30
"""With more simulations for one measure, they share the work of so many."""
MAX_CLOSE_SIDE_FIGURES, MAX_SIDE_FIGURES = 30, 100
"""Figures other than availability and reliability get a third of the work. With more simulations than the
first of these they are rough, and with more than the second they are left out.
"""
MAX_INTEGRATED = 30_000
"""Elements, over all the designs of one analysis, whose mean times to failure are worked out unasked."""
MAX_INTEGRATED_TREE_NODES = 3_000_000
"""In the diagrams of a fault tree whose mean time to failure is worked out unasked."""
ONLY_IF_REQUIRED = "so it is worked out only for a requirement."
TOO_COSTLY = Missing(f"It would take more than {MAX_SIDE_FIGURES} simulations, {ONLY_IF_REQUIRED}")
TREE_TOO_LARGE = Missing(
    f"The fault tree's decision diagram has more than {MAX_INTEGRATED_TREE_NODES:,} nodes, {ONLY_IF_REQUIRED}"
)
TOO_MANY = Missing(
    f"It would be integrated over more than {MAX_INTEGRATED:,} blocks in all, {ONLY_IF_REQUIRED}"
)


@dataclass
class Efforts:
    """`raised` holds the measures that a verdict hangs on, and `settled` the efforts that a search has
    spent.
    """

    raised: Mapping[Measure, Effort] = field(default_factory=dict)
    settled: Mapping[tuple[Measure, Element], Effort] = field(default_factory=dict)
    progress: Progress | None = None
    runs: int = 1
    """How many designs like this one the analysis measures. They share the work for side figures."""
    _shown: float = 0.0

    def of(self, measure: Measure) -> Effort:
        return self.raised.get(measure, USUAL)

    def leaves_out(self, measure: Measure, elements: int) -> bool:
        """Whether a mean time is left out."""
        return self.runs > 1 and self.runs * elements > MAX_INTEGRATED and measure not in self.raised

    def each(
        self,
        measure: Measure,
        elements: Sequence[Element],
        work_out: Callable[[int, Effort], T | Missing],
        known: Sequence[T | Missing | None] = (),
    ) -> list[T | Missing]:
        """Works out each distinct element that is not `known` once, by its first position: first all that
        are quick, then the others.
        """
        found = {place: figure for place, figure in enumerate(known) if figure is not None}
        if len(found) == len(elements):
            return list(found.values())
        first_places: dict[Element, int] = {}
        places = [
            place if place in found else first_places.setdefault(element, place)
            for place, element in enumerate(elements)
        ]
        costly: dict[Element, int] = {}
        effort = self.of(measure)
        if_quick = NO_EFFORT._replace(tolerance=effort.tolerance)
        for element, place in first_places.items():
            try:
                found[place] = work_out(place, if_quick)
            except NeedsEffortError:
                costly[element] = place
        is_aside = measure not in ("availability", "reliability", *self.raised)
        if is_aside:
            effort = (
                ROUGH
                if len(costly) * self.runs > MAX_CLOSE_SIDE_FIGURES
                else effort._replace(work=effort.work // 3)
            )
        if len(costly) > FULL_EFFORTS:
            effort = effort._replace(work=effort.work * FULL_EFFORTS // len(costly))
        start, share = self._shown, (1 - self._shown) * (0.5 if measure == "availability" else 0.25)
        for done, (element, place) in enumerate(costly.items(), 1):
            own = None if measure in self.raised else self.settled.get((measure, element))
            is_left_out = is_aside and not own and len(costly) * self.runs > MAX_SIDE_FIGURES
            found[place] = TOO_COSTLY if is_left_out else work_out(place, own or effort)
            self._shown = start + share * done / len(costly)
            if self.progress:
                self.progress(self._shown)
        return [found[place] for place in places]
