"""The optimiser's figures and limits in the report's words."""

from collections.abc import Collection
from dataclasses import dataclass

from relplan.engine.allocation.problem import (
    AVAILABILITY,
    COST,
    MEASURES,
    RELIABILITY,
    TOTAL_COST,
    WITH_REPAIR,
)
from relplan.report import formats
from relplan.report.wording import block_text, failure_text, label, settings_text, units_text
from relplan.scenario.block import Block
from relplan.scenario.component import Component
from relplan.scenario.hints import listed
from relplan.scenario.quantities import HOURS_PER_YEAR
from relplan.stages.optimize.question import RESOURCE
from relplan.stages.optimize.result import Figures, Optimum

_RISKS = {AVAILABILITY: "downtime", RELIABILITY: "risk of failure", WITH_REPAIR: "risk of an outage"}
_WITHOUT = {
    "crews": "unlimited crews",
    "switchover": "instant switchover",
    "replacement_time": "automatic takeover",
    "coverage": "full coverage",
    "time_reserve": "no time reserve",
    "common_cause": "no common cause",
}


def figure_of(figures: Figures | Optimum, key: str) -> float:
    """An amount, or a measure's failure probability."""
    if key.startswith(RESOURCE):
        return (figures.resources or {}).get(key.removeprefix(RESOURCE), 0.0)
    return float(getattr(figures, f"un{key}" if key in MEASURES else key))


def name_of(key: str) -> str:
    """As within a sentence. A resource keeps its letter case."""
    return label(key)[0].lower() + label(key)[1:]


def risk_of(key: str) -> str:
    """What gets less as the figure gets better."""
    return _RISKS.get(key) or name_of(key)


def settings_of(block: Block) -> str:
    extra = f", extra cost {formats.amount(block.extra_cost)}" if block.extra_cost else ""
    return block_text(block) + extra


def change_text(before: Block, after: Block, described: Collection[str]) -> str:
    """What a block gets that it did not have, as in "2 spares and cold standby".

    A variant's description stands for the keys that the variant sets, which are `described`.
    """
    said = [after.description] if described and after.description else []
    before = before.with_settings(
        {key: getattr(after, key) for key in described if key in after.model_fields_set}
    )
    if after.needed != before.needed or after.units != before.units:
        said.append(units_text(after))
    else:
        if after.component != before.component:
            said.append(component_text(after))
        if after.spares != before.spares:
            said.append(formats.count(after.spares, "spare") if after.spares else "no spare")
    if after.standby_mode == "hot" != before.standby_mode:
        said.append("hot standby")
    said += [text for key, text in _WITHOUT.items() if getattr(before, key) and not getattr(after, key)]
    said += [setting for setting in settings_text(after) if setting not in settings_text(before)]
    return listed(said) or f"an extra cost of {formats.amount(after.extra_cost)}"


def component_text(block: Block) -> str:
    if isinstance(block.component, str):
        return block.component
    component = block.component or Component()
    return component.description or f"a part with {failure_text(component)}"


@dataclass(frozen=True)
class Words:
    currency: str | None

    def value(self, key: str, value: float, digits: int = 3) -> str:
        """A figure as `figure_of` gives it."""
        if key in MEASURES:
            return formats.percent(1 - value, value, digits)
        if key.startswith(RESOURCE):
            return formats.number(value, 9)
        return (formats.estimated_money if key == TOTAL_COST else formats.money)(value, self.currency)

    def of(self, figures: Figures | Optimum, key: str) -> str:
        if key in MEASURES:
            return formats.percent(getattr(figures, key), figure_of(figures, key))
        return self.value(key, figure_of(figures, key))

    def risk(self, key: str, value: float) -> str:
        if key == AVAILABILITY:
            return formats.downtime(value * HOURS_PER_YEAR)
        return formats.probability(value) if key in MEASURES else self.value(key, value)

    def limit(self, key: str, limit: float) -> str:
        return f"{'at least' if key in MEASURES else 'at most'} {self.value(key, limit, 6)}"

    def heading(self, key: str) -> str:
        is_money = key not in MEASURES and not key.startswith(RESOURCE)
        return formats.in_currency(label(key), self.currency) if is_money else label(key)

    def rise(self, key: str, amount: float) -> str:
        """900 EUR more; 12 less in total weight."""
        text = f"{self.value(key, abs(amount))} {'more' if amount > 0 else 'less'}"
        return text if key == COST else f"{text} in {name_of(key)}"
