"""Charts in the report's style, the same bytes whatever the machine's matplotlib settings and fonts."""

import io
import logging
import math
import re
import warnings
from base64 import b64encode
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from relplan.figures import formats, palette
from relplan.figures.compact_svg import compact
from relplan.figures.elements import Figure
from relplan.figures.language import in_use
from relplan.figures.matplotlib_import import import_matplotlib

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

WIDTH_MM = 174
_MARGIN_MM = 14
_MM_PER_INCH = 25.4
_FEWEST_TICKS, _MOST_TICKS = 4, 7
_COORDINATES = re.compile(r'(?:\b(?:d|x|y|width|height)="[^"]*")')
_DECIMAL = re.compile(r"-?\d+\.\d{3,}")


def chart(
    caption: str, paint: Callable[..., object], *, height_mm: float = 66, panels: int = 1, note: str = ""
) -> Figure:
    """`paint` gets one Axes for each panel, side by side. Text is plain: `$` starts no formula.

    Numeric axes get the report's number format, unless `paint` sets one.
    """
    style = _style()
    import matplotlib
    from matplotlib.backends.backend_svg import FigureCanvasSVG
    from matplotlib.figure import Figure as Canvas

    with matplotlib.rc_context(style), warnings.catch_warnings():
        # The report lists the characters that its font lacks; crowded labels only loosen the layout.
        warnings.simplefilter("ignore", UserWarning)
        canvas = Canvas(figsize=(WIDTH_MM / _MM_PER_INCH, height_mm / _MM_PER_INCH), layout="constrained")
        FigureCanvasSVG(canvas)
        paint(*canvas.subplots(1, panels, squeeze=False)[0])
        for axes in canvas.axes:
            _format_ticks(axes.xaxis)
            _format_ticks(axes.yaxis)
            if not in_use().is_english:
                _wrap_labels(axes)
        svg = io.StringIO()
        # savefig would draw it all once more, only to lay it out. SVG has 72 dots an inch.
        canvas.set_dpi(72)
        if layout := canvas.get_layout_engine():
            layout.execute(canvas)
            canvas.set_layout_engine(None)
        canvas.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return Figure(caption, image(compact(_stable(svg.getvalue())), caption, "chart"), note)


def legend_above(axes: "Axes", columns: int = 4) -> None:
    """Outside the plot, where it hides no data."""
    for count in range(columns, 0, -1):
        legend = axes.legend(loc="lower left", bbox_to_anchor=(0, 1.02), ncols=count, borderaxespad=0)
        if in_use().is_english or legend.get_window_extent().width <= _room(axes)[0]:
            return


def _room(axes: "Axes") -> tuple[float, float]:
    """Roughly what the layout will leave to the plot, in pixels. English is worded to fit it."""
    canvas = axes.figure.bbox
    margin = _MARGIN_MM / WIDTH_MM * canvas.width
    return canvas.width / len(axes.figure.axes) - margin, canvas.height - margin


def _wrap_labels(axes: "Axes") -> None:
    """A label that is longer than its axis gets a second line."""
    for label, room in zip((axes.xaxis.label, axes.yaxis.label), _room(axes), strict=True):
        text = label.get_text()
        spaces = [at for at, it in enumerate(text) if it == " "]
        if spaces and max(label.get_window_extent().size) > room:
            middle = min(spaces, key=lambda at: abs(2 * at - len(text)))
            label.set_text(f"{text[:middle]}\n{text[middle + 1 :]}")


def whole_ticks(axis: "Axis") -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def image(svg: str, description: str, css_class: str) -> Markup:
    source = b64encode(svg.encode()).decode()
    return Markup('<img class="{}" alt="{}" src="data:image/svg+xml;base64,{}">').format(
        css_class, description, source
    )


@cache
def _style() -> Any:
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    import_matplotlib()
    import matplotlib
    from matplotlib.font_manager import fontManager
    from matplotlib.rcsetup import cycler

    for font in ("RelplanSans.ttf", "RelplanSans-Bold.ttf"):
        fontManager.addfont(str(files("relplan.templates") / "fonts" / font))
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    return defaults | {
        "font.family": "Relplan Sans",
        "font.size": 7.5,
        "text.color": palette.INK,
        "text.parse_math": False,
        "axes.prop_cycle": cycler(color=palette.SERIES),
        "axes.edgecolor": palette.MUTED,
        "axes.labelcolor": palette.INK,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 8,
        "axes.titleweight": "bold",
        "axes.titlelocation": "left",
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": palette.RULE,
        "grid.linewidth": 0.4,
        "xtick.color": palette.MUTED,
        "ytick.color": palette.MUTED,
        "lines.linewidth": 1.4,
        "lines.markersize": 4,
        "legend.frameon": False,
        "legend.fontsize": 7.5,
        "svg.fonttype": "path",
        "svg.hashsalt": "relplan",
    }


def _format_ticks(axis: "Axis") -> None:
    from matplotlib import ticker

    formatter = axis.get_major_formatter()
    if isinstance(formatter, ticker.LogFormatter):
        low, high = sorted(axis.get_view_interval())
        if low > 0 and isinstance(axis.get_major_locator(), ticker.LogLocator):
            axis.set_major_locator(ticker.FixedLocator(log_ticks(low, high)))
        axis.set_major_formatter(ticker.FuncFormatter(_log_tick if low < 1e-3 or high > 1e6 else _tick))
        axis.set_minor_formatter(ticker.NullFormatter())
    elif isinstance(formatter, ticker.ScalarFormatter):
        low, high = axis.get_view_interval()
        noise = abs(high - low) * 1e-9
        axis.set_major_formatter(ticker.FuncFormatter(lambda at, _: _tick(at if abs(at) > noise else 0)))


def log_ticks(low: float, high: float) -> list[float]:
    """The roundest values of which enough lie in view to read the scale."""
    from matplotlib.ticker import MaxNLocator

    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1,), (1, 3), (1, 2, 5)):
        ticks = [at for power in powers for step in steps if low <= (at := float(f"{step}e{power}")) <= high]
        if len(ticks) >= _FEWEST_TICKS:
            return ticks[:: math.ceil(len(ticks) / _MOST_TICKS)]
    even = MaxNLocator(6, steps=[1, 2, 5, 10], min_n_ticks=_FEWEST_TICKS).tick_values(low, high)
    return [float(at) for at in even if low <= at <= high]


def _tick(value: float, _: object = None) -> str:
    return formats.number(value, 8)


def _log_tick(value: float, _: object) -> str:
    exponent = math.log10(value) if value > 0 else 0.5
    return formats.power_of_ten(round(exponent)) if abs(exponent - round(exponent)) < 1e-9 else _tick(value)


def _stable(svg: str) -> str:
    """Coordinates to a hundredth of a point, and ids by order: matplotlib hashes them from every bit."""
    body = svg[svg.index("<svg") :]
    body = _COORDINATES.sub(
        lambda found: _DECIMAL.sub(lambda at: f"{round(float(at[0]), 2) + 0.0:g}", found[0]), body
    )
    ids: dict[str, int] = {}
    return re.sub(
        r'(?<=["#])(?:[pmh]|C[0-9a-f]+_[0-9a-f]+_|image)[0-9a-f]{10}\b',
        lambda found: f"id{ids.setdefault(found[0], len(ids))}",
        body,
    )
