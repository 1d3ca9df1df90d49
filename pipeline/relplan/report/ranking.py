"""Where the downtime comes from, as a chart."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from relplan.engine.basis import Missing
from relplan.report import charts, formats, palette
from relplan.report.elements import Figure
from relplan.report.text_metrics import shortened
from relplan.scenario.design import Design
from relplan.stages.result import rounded
from relplan.stages.system_measures import system_model

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RISKS = {"availability": "downtime", "reliability": "risk of failure", None: "downtime"}
_BARS = 10


def unprotected(cut_by_itself: Iterable[str], design: Design) -> list[str]:
    """A block with spares may be a cut set, but no planner calls it a single point of failure."""
    return [name for name in cut_by_itself if design.blocks[name].size == design.blocks[name].needed]


def remaining_risk(design: Design) -> Figure | None:
    """For a design that an analysis chose, and that no evaluate need have seen."""
    model, names = system_model(design), list(design.blocks)
    if len(names) < 2 or isinstance(found := model.criticalities, Missing):
        return None
    fatal = unprotected((names[index] for index in model.compiled.single_points_of_failure()), design)
    risk = RISKS[model.importance_by]
    return ranking_chart(
        dict(zip(names, found, strict=True)), fatal, risk, f"Where the remaining {risk} comes from"
    )


def ranking_chart(
    criticality: Mapping[str, float],
    weak_points: Iterable[str],
    risk: str,
    caption: str = "The blocks, ranked by criticality",
) -> Figure:
    # Equal blocks keep their order, whatever their last bits.
    names = sorted(criticality, key=lambda name: -rounded(criticality[name], 9))[:_BARS]
    fatal = set(weak_points)
    mixed = 0 < len(fatal) < len(criticality)

    def paint(axes: "Axes") -> None:
        shares = [criticality[name] for name in names]
        colours = [palette.BAD if mixed and name in fatal else palette.ACCENT for name in names]
        bars = axes.barh(range(len(names)), [100 * share for share in shares], height=0.62, color=colours)
        axes.bar_label(bars, [formats.share(share) for share in shares], padding=3)
        axes.set_yticks(range(len(names)), [shortened(name, 150, 7.5) for name in names], color=palette.INK)
        axes.tick_params(axis="y", length=0)
        axes.invert_yaxis()
        axes.grid(visible=False, axis="y")
        axes.set_xlim(0, 112 * max(*shares, 0.001))
        axes.set_xlabel(f"Criticality: the share of the {risk} that would go if the block never failed (%)")

    notes = (
        [f"The first {_BARS} of {formats.count(len(criticality), 'block')}."]
        if len(criticality) > _BARS
        else []
    )
    if mixed and fatal.intersection(names):
        notes.append("Red marks a single point of failure.")
    if sum(criticality.values()) > 1.01:
        notes.append("The shares add up to more than 100%, since some outages take several blocks to fail.")
    return charts.chart(caption, paint, height_mm=15 + 4.8 * len(names), note=" ".join(notes))
