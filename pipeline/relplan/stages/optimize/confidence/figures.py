"""A search with confidence in the report: beside the nominal design, and the price of being surer."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from relplan import Outcome
from relplan.engine.allocation.problem import COST
from relplan.engine.measure_keys import AVAILABILITY, MEASURES
from relplan.stages.optimize.confidence.searching import LEVELS
from relplan.stages.optimize.figures.words import Words, figure_of, settings_of
from relplan.stages.optimize.options import OptimizeOptions
from relplan.stages.optimize.result import ConfidenceStep, Optimum
from relplan.toolkit.figures import (
    Cell,
    Figure,
    Table,
    chance_text,
    charts,
    formats,
    grouped,
    label,
    listed,
    palette,
    risk_name,
    say,
    span,
    table,
)
from relplan.toolkit.inputs import HOURS_PER_YEAR
from relplan.toolkit.measures import Figures, rounded

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BLOCKS = 12


@dataclass(frozen=True)
class ConfidenceContent:
    method: str
    beside_nominal: Table | None
    price: Figure | None


def confidence_text(result: Optimum) -> str:
    return formats.percent(result.confidence, digits=6)


def sentences(result: Optimum, words: Words) -> list[str]:
    """What the confidence buys, or how far it can go."""
    if result.design is None:
        if not result.price_of_confidence:
            return []
        last = result.price_of_confidence[-1]
        return [say("optimize.confidence.at_best", chance=chance_text(last), cost=words.of(last, COST))]
    said = [say("optimize.confidence.chosen", chance=chance_text(result), asked=confidence_text(result))]
    if nominal := result.nominal:
        if rounded(figure_of(nominal, result.goal)) == rounded(figure_of(result, result.goal)) and (
            nominal.chance_met == result.chance_met
        ):
            said.append(say("optimize.confidence.same_as_nominal"))
        else:
            said.append(
                say("optimize.confidence.nominal", cost=words.of(nominal, COST), chance=chance_text(nominal))
            )
    return [" ".join(said)]


def content(outcome: Outcome, result: Optimum, words: Words) -> ConfidenceContent | None:
    options = outcome.options
    assert isinstance(options, OptimizeOptions)
    if result.confidence is None:
        return None
    method = [
        say(
            "optimize.confidence.method",
            samples=formats.count(result.samples or 0),
            asked=confidence_text(result),
        )
    ]
    if bounds := result.bounds.get("chance_met"):
        fresh = formats.count(result.fresh_samples or 0)
        method.append(say("optimize.confidence.check", samples=fresh, span=span(bounds, formats.share)))
    if options.factor:
        method.append(say("ranges.factor", factor=formats.number(options.factor)))
    return ConfidenceContent(" ".join(method), _beside_nominal(outcome, result, words), _price(result, words))


def _beside_nominal(outcome: Outcome, result: Optimum, words: Words) -> Table | None:
    chosen, nominal = outcome.next_design, result.nominal
    if not (chosen and nominal and result.nominal_blocks):
        return None
    differing = grouped(
        (name, (settings_of(block), settings_of(chosen.blocks[name])))
        for name, block in result.nominal_blocks.items()
        if chosen.differs(block, chosen.blocks[name])
    )
    if not differing:
        return None
    both: tuple[Figures | Optimum, ...] = nominal, result
    rows: list[list[str | Cell]] = [[label("chance_met"), *map(chance_text, both)]]
    for key in dict.fromkeys(filter(None, (COST, result.goal, result.measure))):
        rows.append([words.limited(key, 0.0)[0], *(words.limited(key, figure_of(it, key))[1] for it in both)])
    rows += [[listed(names, most=3), *settings] for names, settings in differing]
    head = ["", say("optimize.confidence.column.nominal"), say("optimize.column.chosen")]
    return table(
        say("optimize.confidence.beside"), head, rows, text_columns=(0, 1, 2), most_rows=4 + _MOST_BLOCKS
    )


def _price(result: Optimum, words: Words) -> Figure | None:
    steps, goal = result.price_of_confidence or [], result.goal
    if len(steps) < 2:
        return None
    factor, axis = 1.0, words.heading(goal)
    if goal == AVAILABILITY:
        factor, unit = formats.time_unit(figure_of(steps[-1], goal) * HOURS_PER_YEAR)
        factor, axis = factor * HOURS_PER_YEAR, f"{label('downtime_per_year')} ({formats.a_year(unit)})"
    elif goal in MEASURES:
        axis = risk_name(goal).capitalize()

    def plot(axes: "Axes", own: list[ConfidenceStep], style: str, **more: Any) -> None:
        if own:
            axes.plot(
                [100 * it.confidence for it in own],
                [factor * figure_of(it, goal) for it in own],
                style,
                **more,
            )

    def paint(axes: "Axes") -> None:
        plot(axes, steps, "o-", label=say("optimize.confidence.legend.best"))
        unproved = [it for it in steps if not it.proved]
        plot(
            axes,
            unproved,
            "o",
            color=palette.ACCENT,
            markerfacecolor="white",
            label=say("optimize.confidence.legend.unproved"),
        )
        own = [it for it in steps if it.confidence == result.confidence and result.design]
        plot(axes, own, "*", color=palette.GOOD, markersize=12, label=say("optimize.column.chosen"))
        if result.nominal:
            level = factor * figure_of(result.nominal, goal)
            axes.axhline(
                level, color=palette.MUTED, linestyle=":", label=say("optimize.confidence.column.nominal")
            )
        axes.set(xlabel=say("optimize.confidence.axis"), ylabel=axis)
        axes.set_xticks(sorted({round(100 * it.confidence) for it in steps}))
        charts.legend_above(axes)

    note = (
        ""
        if steps[-1].confidence >= LEVELS[-1]
        else say("optimize.confidence.unreached", level=formats.percent(steps[-1].confidence, digits=6))
    )
    return charts.chart(say("optimize.confidence.price"), paint, height_mm=58, note=note)
