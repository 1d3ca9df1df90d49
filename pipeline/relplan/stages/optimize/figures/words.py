"""The optimiser's figures and limits in the report's words."""

from dataclasses import dataclass

from relplan import Outcome
from relplan.engine.allocation.problem import SPARE_COST, TOTAL_COST
from relplan.engine.measure_keys import LONG_RUN, MEASURES, SERVED, YEARLY, failure_key, measure_of
from relplan.stages.optimize.options import OptimizeOptions
from relplan.stages.optimize.question import RESOURCE
from relplan.stages.optimize.result import Nearest, Optimum
from relplan.toolkit.figures import (
    Units,
    block_text,
    digits_of,
    failure_text,
    formats,
    is_loose,
    label,
    marked,
    resource_text,
    risk_name,
    say,
    span,
    unit_of,
)
from relplan.toolkit.inputs import HOURS_PER_YEAR, Block, Component
from relplan.toolkit.measures import Figures


def figure_of(figures: Figures | Optimum, key: str) -> float:
    """An amount, or a measure's failure probability."""
    if key.startswith(RESOURCE):
        return (figures.resources or {}).get(key.removeprefix(RESOURCE), 0.0)
    return float(getattr(figures, failure_key(key) if key in MEASURES else key))


def name_of(key: str) -> str:
    """As within a sentence; `label` is for headings."""
    if key.startswith(RESOURCE):
        return say("optimize.resource_total", resource=key.removeprefix(RESOURCE))
    return label(key).lower() if measure_of(key) in SERVED else say(f"optimize.figure.{key}")


def risk_of(key: str) -> str:
    """What gets less as the figure gets better."""
    return risk_name(key) if key in MEASURES else name_of(key)


def has_other_limits(result: Optimum) -> bool:
    """Whether any limit stays in force along the frontier."""
    return any(use.key not in (result.measure, result.frontier_amount, SPARE_COST) for use in result.limits)


def settings_of(block: Block) -> str:
    extra = [say("optimize.extra_cost", cost=formats.amount(block.extra_cost))] if block.extra_cost else []
    return ", ".join([block_text(block), *extra])


def words_of(outcome: Outcome) -> "Words":
    options = outcome.options
    assert isinstance(options, OptimizeOptions)
    limits = options.subject_to
    return Words(
        outcome.currency,
        frozenset(it for key, it in YEARLY.items() if getattr(limits, key) and not getattr(limits, it)),
        outcome.resource_units,
    )


def component_text(block: Block) -> str:
    if isinstance(block.component, str):
        return block.component
    component = block.component or Component()
    return component.description or say("optimize.unnamed_part", failure_data=failure_text(component))


@dataclass(frozen=True)
class Words:
    currency: str | None
    by_downtime: frozenset[str]
    """The measures whose target was given in hours a year."""
    units: Units

    def value(self, key: str, value: float, digits: int = 3) -> str:
        """A figure as `figure_of` gives it."""
        if key in MEASURES:
            return formats.percent(1 - value, value, digits)
        if key.startswith(RESOURCE):
            return resource_text(key, value, self.units)
        if key == TOTAL_COST:
            return formats.estimated_money(value, self.currency, digits)
        return formats.money(value, self.currency)

    def of(self, figures: Figures | Optimum, key: str) -> str:
        if key in MEASURES:
            return formats.percent(getattr(figures, key), figure_of(figures, key), digits_of(figures, key))
        return self.value(key, figure_of(figures, key), digits_of(figures, key))

    def risk_in(self, figures: Figures | Optimum, key: str) -> str:
        return self.risk(key, figure_of(figures, key), digits_of(figures, key))

    def risk(self, key: str, value: float, digits: int = 3) -> str:
        if key in LONG_RUN:
            return formats.downtime(value * HOURS_PER_YEAR, digits)
        return formats.probability(value, digits) if key in MEASURES else self.value(key, value)

    def limit(self, key: str, limit: float) -> str:
        if key in self.by_downtime:
            return say("optimize.at_most", limit=self.risk(key, limit, 6))
        shown = self.value(key, limit, 9 if key == TOTAL_COST else 6)
        return say("optimize.at_least" if key in MEASURES else "optimize.at_most", limit=shown)

    def in_terms_of(self, key: str) -> str:
        """The key by which the scenario limits this figure."""
        return LONG_RUN[key].yearly if key in self.by_downtime else key

    def limited(self, key: str, value: float) -> tuple[str, str]:
        """The name and value of a limited figure, in the terms of its limit."""
        stated = self.in_terms_of(key)
        return label(stated), self.risk(key, value) if stated != key else self.value(key, value)

    def nearest(self, near: Nearest) -> str:
        """With its bounds, since the limit was held against their worse end."""
        if not is_loose(near.figures, near.key):
            return self.limited(near.key, near.value)[1]
        found = marked(self.limited(near.key, figure_of(near.figures, near.key))[1], near.figures, near.key)
        ends = span(near.figures.bounds[failure_key(near.key)], lambda end: self.limited(near.key, end)[1])
        return say("optimize.with_bounds", figure=found, span=ends)

    def heading(self, key: str) -> str:
        if unit := unit_of(key, self.units):
            return f"{label(key)} ({unit})"
        is_money = key not in MEASURES and not key.startswith(RESOURCE)
        return formats.in_currency(label(key), self.currency) if is_money else label(key)
