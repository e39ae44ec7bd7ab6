"""Each unit's time against the plan's."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rdt.domain.display import duration
from rdt.reports.plots.canvas import BLUE, GREY, INK, RED, Chart, titled

_MOST_NAMED, _LONGEST_NAME = 32, 22
_FATES = {"survived": (BLUE, "Survived"), "running": (GREY, "Still running"), "failed": (RED, "Failed")}


class Unit(NamedTuple):
    """One unit, or several alike."""

    name: str
    time: float
    status: str
    size: int


def _name(unit: Unit) -> str:
    name = unit.name if len(unit.name) <= _LONGEST_NAME else f"\u2026{unit.name[1 - _LONGEST_NAME :]}"
    return name if unit.size == 1 else f"{unit.size} units"


def _longest_of_each(units: Sequence[Unit]) -> list[Unit]:
    """A repaired unit has a result for each failure, and gets one bar."""
    longest: dict[str, Unit] = {}
    for each in units:
        longest[each.name] = max(longest.get(each.name, each), each, key=lambda one: one.time)
    return list(longest.values())


def of_units(units: Sequence[Unit], planned: float | None, unit: str | None) -> Iterator[Chart]:
    """A bar for each, by name. Many are sorted by their time, and have no names."""
    if not units:
        return
    failures = [each for each in units if each.status == "failed"]
    units = _longest_of_each(units)
    is_named = len(units) <= _MOST_NAMED
    shown = list(units) if is_named else sorted(units, key=lambda each: each.time)
    heights = [0.64 if is_named else each.size for each in shown]
    tops = [place - 0.32 for place in range(len(shown))] if is_named else [0, *accumulate(heights)]

    def draw(axes: Axes) -> None:
        for status, (color, label) in _FATES.items():
            if own := [(top, e.time, h) for top, e, h in zip(tops, shown, heights, strict=False) if e.status == status]:
                starts, times, sizes = zip(*own, strict=True)
                axes.barh(starts, times, sizes, align="edge", color=color, label=label, linewidth=0)
        middles = {each.name: top + height / 2 for top, each, height in zip(tops, shown, heights, strict=False)}
        crosses = [each.time for each in failures], [middles[each.name] for each in failures]
        axes.plot(*crosses, "X", color=RED, markersize=7, markeredgecolor="white", clip_on=False)
        if planned:
            axes.axvline(planned, color=INK, linestyle="--", linewidth=1.2, label=f"Plan: {duration(planned, unit)}")
        axes.set(xlabel=titled("Time on test", unit), xlim=(0, 1.05 * max(planned or 0, *(e.time for e in shown)) or 1))
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.grid(visible=False, axis="y")
        if is_named:
            axes.set(yticks=[], ylim=(len(shown) - 0.4, -0.6))
            for place, each in enumerate(shown):  # not as tick labels, which would read a name as mathematics
                at = axes.get_yaxis_transform()
                axes.text(-0.012, place, _name(each), transform=at, ha="right", va="center", size=8, color=INK)
        else:
            axes.set(ylabel="Units, the shortest time first", ylim=(tops[-1], 0))

    height = 1.15 + 0.17 * len(shown) if is_named else 3.0
    caption = "Times are on test, before any acceleration factor. A cross marks a failure."
    yield Chart("Each unit's time against the plan", caption, draw, height, legend_below=True)
