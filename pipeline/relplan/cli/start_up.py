"""Settings of the whole process that make a run quicker. A program that imports relplan gets none."""

import atexit
import dataclasses
import gc
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property, partial
from typing import Any

_YOUNG_OBJECTS = 200_000


@cache
def tune_process() -> None:
    # pydantic would search every installed package for plugins of its own.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    # A run builds many objects and frees few, so collecting often, or at exit, only costs time.
    gc.set_threshold(_YOUNG_OBJECTS, 20, 20)
    atexit.register(gc.freeze)
    if sys.version_info < (3, 13):
        _compile_dataclass_methods_when_used()


@contextmanager
def kept_for_good() -> Iterator[list[object]]:
    """For work that leaves little garbage. The collector never visits what exists at its end.

    What is put in the list is not even freed at exit.
    """
    kept: list[object] = []
    kept.append(kept)
    gc.disable()
    try:
        yield kept
    finally:
        # A large scenario's run builds a few times as many objects as its reading, and keeps them.
        gc.set_threshold(max(_YOUNG_OBJECTS, 4 * gc.get_count()[0]))
        gc.freeze()
        gc.enable()


def _compile_dataclass_methods_when_used() -> None:
    """Before 3.13, Python compiles six methods one by one for each class: a fifth of a small run.

    The function is private, but those versions no longer change.
    """
    create = vars(dataclasses)["_create_fn"]

    def deferred(name: str, *source: Any, **names: Any) -> _Method:
        return _Method(name, partial(create, name, *source, **names))

    vars(dataclasses)["_create_fn"] = deferred


class _Method:
    """Stands in a class until it is first looked up, and then puts the real method in its place."""

    def __init__(self, name: str, create: Callable[[], Any]) -> None:
        self.__name__, self._create = name, create

    @cached_property
    def _function(self) -> Any:
        return self._create()

    def __get__(self, instance: object, owner: type) -> Any:
        for home in owner.__mro__:
            if vars(home).get(self.__name__) is self:
                self._function.__qualname__ = f"{home.__qualname__}.{self.__name__}"
                setattr(home, self.__name__, self._function)
        return self._function.__get__(instance, owner)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._function(*arguments, **keywords)
