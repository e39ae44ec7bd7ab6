"""The look that the plots share, and their bytes. Nothing here touches pyplot or matplotlib's settings."""

import io
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from rdt.domain.curves.plans import Curve
from rdt.domain.display import number
from rdt.reports import fonts
from rdt.reports.figures import in_a_cell, in_a_text
from rdt.reports.layout import printable

INK, BLUE, GREY, AMBER, GREEN, RED, RULE = "#1f2933", "#1f5f99", "#7b8794", "#b9770e", "#2e7d4f", "#b3372f", "#e4e7eb"
WIDTH = 6.6
_NO_METADATA: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(("Creator", "Date", "Format", "Type")),
    "pdf": {"CreationDate": None},
    "png": {},
}


@dataclass(frozen=True)
class Chart:
    """One plot, not yet drawn. Its height is in inches, and a `wide` one never stands beside another."""

    title: str
    caption: str
    draw: Callable[[Axes], None]
    height: float = 2.9
    wide: bool = False
    legend_below: bool = False


def line(axes: Axes, curve: Curve, label: str | None, color: str = BLUE, style: str = "-") -> None:
    """A curve, unless it is empty."""
    if curve:
        axes.plot(*zip(*curve, strict=True), style, color=color, label=label, linewidth=1.9 if style == "-" else 1.3)


def mark(axes: Axes, x: float, y: float, label: str, color: str = INK, marker: str = "o") -> None:
    """A point that the legend names."""
    axes.plot(x, y, marker, color=color, label=label, markersize=7, markeredgecolor="white", zorder=5, clip_on=False)


def titled(words: str, unit: str | None) -> str:
    """An axis's name with its unit."""
    return f"{words} ({unit})" if unit else words


def in_percent(axis: Axis) -> None:
    """Write an axis of probabilities as percentages."""
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{number(round(100 * value, 11) + 0.0)}%"))


def in_numbers(axis: Axis) -> None:
    """Write an axis in full, and not as powers of ten or offsets."""

    def label(value: float, _: int) -> str:
        return in_a_cell("Time", number(float(f"{value:.10g}"))) if 1e-4 <= abs(value) < 1e8 else f"{value:.6g}"

    axis.set_major_formatter(FuncFormatter(label))


def logarithmic(axes: Axes, low: float, high: float) -> None:
    """A logarithmic x axis with round labels, which are evenly spaced where the range is narrow."""
    decades = math.log10(high) - math.log10(low)
    axes.set_xscale("log")
    by_decade = LogLocator(subs=(1, 2, 5) if decades < 2.7 else (1,), numticks=8)
    axes.xaxis.set_major_locator(by_decade if decades > 0.8 else MaxNLocator(6))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlim(low, high)
    in_numbers(axes.xaxis)


def _draw(chart: Chart, axes: Axes, *, with_title: bool) -> None:
    sides: tuple[Literal["top", "right"], ...] = ("top", "right")
    for side in sides:
        axes.spines[side].set_visible(False)
    axes.spines[:].set_color(GREY)
    axes.tick_params(color=GREY, labelcolor=INK, labelsize=8, length=3)
    axes.grid(color=RULE, linewidth=0.7)
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        in_numbers(axis)
        axis.label.set(size=8.5, color=INK)
    chart.draw(axes)
    if with_title:
        axes.set_title(chart.title, loc="left", size=10, weight="bold", color=INK, pad=8)
    if axes.get_legend_handles_labels()[0]:
        below: dict[str, Any] = {"loc": "outside lower center", "ncols": 4, "frameon": False, "columnspacing": 1}
        owner, place = (axes.figure, below) if chart.legend_below else (axes, {})
        owner.legend(fontsize=8, labelcolor=INK, edgecolor="#cbd2d9", framealpha=0.9, fancybox=False, **place)


def _as_typed(figure: Figure) -> frozenset[str]:
    """Keep every text from being read as mathematics, and give it a font. Returns what no font can print."""
    missing: frozenset[str] = frozenset()
    for text in figure.findobj(Text):
        words = fonts.composed("\n".join(map(printable, in_a_text(text.get_text()).split("\n"))))
        if fonts.lacking(fonts.BODY, words):
            family = min(fonts.families_for(words)[0], key=lambda each: len(fonts.lacking(each, words)))
            text.set_fontproperties(FontProperties(fname=fonts.files()[family], size=text.get_fontsize()))
            missing |= (lacking := fonts.lacking(family, words))
            words = fonts.spelled(words, lacking)
        text.set(text=words, parse_math=False, usetex=False)
    return missing


def render(
    charts: Sequence[Chart], kind: str, *, with_titles: bool, width: float = WIDTH
) -> tuple[bytes, frozenset[str]]:
    """The charts as one png, svg or pdf, and the characters that no font could print."""
    columns = 2 if len(charts) in (2, 4) and not any(each.wide for each in charts) else 1
    heights = [each.height + 0.5 * with_titles for each in charts[::columns]]
    layout = ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.1) if with_titles else ConstrainedLayoutEngine()
    figure = Figure(figsize=(width if columns == 1 else 10, sum(heights)), layout=layout, facecolor="white")
    places: Any = figure.subfigures(len(heights), columns, height_ratios=heights, squeeze=False)
    for chart, place in zip(charts, places.flat, strict=True):
        _draw(chart, place.add_subplot(), with_title=with_titles)
    missing, stream = _as_typed(figure), io.BytesIO()
    figure.savefig(stream, format=kind, dpi=170, metadata=_NO_METADATA[kind])
    return stream.getvalue(), missing
