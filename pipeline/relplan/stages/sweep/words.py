"""The input's values, and the measure that a sweep follows, in the report's words and units."""

from typing import cast

from relplan import Outcome
from relplan.engine.measure_keys import FAILURES, LONG_RUN, YEARLY, measure_of
from relplan.stages.sweep.result import Sweep
from relplan.toolkit.figures import formats, label, resource_text, say, served_keys, unit_of
from relplan.toolkit.inputs import HOURS_PER_YEAR


class Words:
    def __init__(self, outcome: Outcome) -> None:
        self._result, self._outcome = cast(Sweep, outcome.result), outcome
        self.currency = outcome.currency
        row, limited = self._result.rows[0], self._result.limit[0] if self._result.limit else None
        usual = next(
            (
                it
                for it in (*served_keys(row), "downtime_per_year", "unreliability", "mttf")
                if getattr(row, it) is not None
            ),
            "cost",
        )
        long_run = LONG_RUN.get(measure_of(limited or ""))
        self.key = long_run.yearly if long_run else limited or usual
        """The result key that the chart shows."""
        self.is_amount = self.key == "spare_cost" or self.key.startswith("resources.")
        """Whether it is one that a row does not hold as a figure of its own."""
        typed = (self._result.rows[0].value, self._result.rows[-1].value, self._result.today or 0.0)
        self._is_in_hours = any(
            it > HOURS_PER_YEAR and not it % 100 and it % (HOURS_PER_YEAR / 12) for it in typed
        )
        """An age such as 12 000 h is no round number of years."""

    def value(self, value: float, digits: int = 3) -> str:
        kind = self._result.kind
        if kind == "time" and self._is_in_hours and value >= HOURS_PER_YEAR:
            return formats.in_hours(value, digits)
        if kind == "length":
            return formats.with_unit(formats.estimate(value, digits), say("units.km"))
        if kind == "money":
            return formats.estimated_money(value, self.currency, max(digits, 4))
        return (
            formats.count(round(value))
            if kind == "count"
            else formats.of_kind(value, kind, self.currency, digits=digits)
        )

    def input_axis(self) -> tuple[float, str]:
        """The factor from relplan's own unit, and the axis's label."""
        result, currency = self._result, formats.currency_name(self.currency)
        if result.kind in ("count", "number"):
            return 1.0, result.input
        longest = max(row.value for row in result.rows)
        factor, unit = {
            "time": formats.time_unit(min(longest, 100.0) if self._is_in_hours else longest),
            "rate": (HOURS_PER_YEAR, say("sweep.unit.per_year")),
            "length": (1.0, say("units.km")),
            "probability": (100.0, "%"),
            "money": (1.0, currency),
            "money flow": (1.0, say("units.an_hour", amount=currency)),
        }[result.kind]
        return factor, say("sweep.axis", name=result.input, unit=unit)

    def unit(self, key: str) -> str:
        return unit_of(key, self._outcome.resource_units)

    def limit(self) -> str:
        """As the scenario has it."""
        assert self._result.limit is not None
        key, most = self._result.limit
        if key in FAILURES:
            return say(
                "sweep.limit.at_least", measure=label(FAILURES[key]), bound=formats.percent(1 - most, most, 8)
            )
        if key.startswith("resources."):
            bound = resource_text(key, most, self._outcome.resource_units)
        else:
            bound = formats.downtime(most, 6) if key in YEARLY else formats.money(most, self.currency)
        return say("sweep.limit.at_most", measure=label(key), bound=bound)
