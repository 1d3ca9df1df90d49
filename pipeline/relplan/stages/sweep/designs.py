"""The design at each value of the input."""

from functools import cached_property

from relplan import Context, Design
from relplan.engine.basis import USUAL, Missing
from relplan.engine.estimates import Figure
from relplan.engine.measure_keys import FAILURES
from relplan.engine.system.model import SystemModel
from relplan.stages.sweep.options import MAX_ROWS, SweepOptions
from relplan.toolkit.inputs import failure_limits, quoted
from relplan.toolkit.measures import figure_of, system_model

_USUAL_ROWS = 11


class SweptDesigns:
    """The design at any value of the input. Each figure is worked out once."""

    def __init__(self, options: SweepOptions, context: Context) -> None:
        if not context.design.blocks:
            raise context.refuse("There is nothing to vary. Give the scenario blocks.")
        self._options, self._context = options, context
        self.input = context.input(options.vary, "vary")
        self.is_count = self.input.kind == "count"
        self._built: dict[float, tuple[Design, SystemModel]] = {}
        self._texts: dict[float, tuple[str, tuple[str | int, ...]]] = {}
        """The values that were typed, with their places."""
        self._figures: dict[tuple[str, float], Figure] = {}

    @cached_property
    def values(self) -> list[float]:
        options = self._options
        if options.values is not None:
            return [self._read(text, "values", place) for place, text in enumerate(options.values)]
        first, last = self._read(options.first or "", "from"), self._read(options.to or "", "to")
        if first == last:
            raise self._context.refuse("from and to are the same value.", "to")
        span = abs(last - first)
        steps = options.steps or (round(span) + 1 if self.is_count else _USUAL_ROWS)
        if self.is_count and (span % (steps - 1) or steps > MAX_ROWS):
            cause = (
                f"{quoted(options.vary)} is a count, so steps must give whole numbers, and at most "
                f"{MAX_ROWS:,} of them."
            )
            raise self._context.refuse(cause, "steps")
        return [
            first,
            *(float(f"{first + (last - first) * step / (steps - 1):.15e}") for step in range(1, steps - 1)),
            last,
        ]

    def _read(self, text: str, *keys: str | int) -> float:
        try:
            value = self.input.read(text)
        except ValueError as error:
            raise self._context.refuse(
                f"{error} {quoted(self.input.name)} is a {self.input.kind}.", *keys
            ) from None
        self._texts.setdefault(value, (self.input.as_typed(text), keys))
        return value

    def at(self, value: float) -> tuple[Design, SystemModel]:
        if value not in self._built:
            text, keys = self._texts.get(value) or (self.input.written(value), ("vary",))
            opening = f"With {self.input.name} at {quoted(text)}"
            design = self._context.changed(self.input.change(text), *keys, opening=opening)
            model = system_model(design, self._context)
            model.efforts.progress, model.efforts.runs = None, len(self.values)
            if self.limit and self.limit[0] == "unreliability_with_repair":
                model.efforts.raised = {"reliability_with_repair": USUAL, **model.efforts.raised}
            # A large design's model is large, so only the last is kept.
            self._built = {value: (design, model)}
        return self._built[value]

    def figure(self, key: str, option: str, value: float) -> Figure:
        if (key, value) not in self._figures:
            found = figure_of(key, *self.at(value), self._context)
            if isinstance(found, Missing):
                raise self._context.refuse(
                    f"{FAILURES.get(key, key)} cannot be computed. {found.reason}", option
                )
            self._figures[key, value] = found
        return self._figures[key, value]

    @cached_property
    def limit(self) -> tuple[str, float] | None:
        until = self._options.until
        return next(iter(failure_limits(until, self._context, "until").items())) if until else None
