"""The latest samples with forced failures. A search, its answer and later analyses ask for the same ones."""

from collections import OrderedDict
from collections.abc import Callable, Hashable

from relplan.engine.joint.laws.forced import SampledStates

_OF_ONE_SAMPLE = 20_000
"""Roughly the bytes beside its arrays."""


class KeptSamples:
    """A sample depends on its key alone, so what is kept changes no figure."""

    def __init__(self, most_bytes: int) -> None:
        self._room = most_bytes
        self._kept: OrderedDict[Hashable, SampledStates] = OrderedDict()

    def get(self, key: Hashable, draw: Callable[[], SampledStates]) -> SampledStates:
        if (found := self._kept.pop(key, None)) is None:
            found = draw()
            self._room -= found.size + _OF_ONE_SAMPLE
        self._kept[key] = found
        while self._room < 0 and self._kept:
            self._room += self._kept.popitem(last=False)[1].size + _OF_ONE_SAMPLE
        return found
