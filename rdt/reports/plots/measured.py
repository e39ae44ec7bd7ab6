"""Measured values, with the requirement's limits and the tolerance limits."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator
from scipy.special import ndtri

from rdt.domain.measured.limits import Limits, with_unit
from rdt.domain.measured.wording import tolerance_limits
from rdt.domain.verdicts import ValueFigures
from rdt.reports.plots import canvas
from rdt.reports.plots.canvas import AMBER, BLUE, GREY, RED, Chart, titled

_MOST_POINTS = 500
_SHARES = (0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999)


def _limits(axes: Axes, found: ValueFigures, limits: Limits, unit: str | None) -> list[float]:
    """Draw both kinds, and return their places."""
    shown, places = tolerance_limits(found, limits), []
    for own, name, color, style in ((limits, "Required", RED, "-"), (shown, "Tolerance limit", AMBER, "--")):
        ends = [each for each in (own.lower, own.upper) if each is not None]
        label: str | None = f"{name}: {' and '.join(with_unit(each, unit) for each in ends)}" if ends else None
        for each in ends:
            axes.axvline(each, color=color, linestyle=style, linewidth=1.4, label=label)
            label = None
        places += ends
    return places


def of_values(values: Sequence[float], found: ValueFigures, limits: Limits, unit: str | None) -> Iterator[Chart]:
    """A probability plot, which shows each value, the margin and how well the distribution fits."""
    mean, sd = found.mean, found.sd
    if mean is None or not sd:
        return

    def draw(axes: Axes) -> None:
        ordered, count = np.sort(values), len(values)
        scores = ndtri((np.arange(1, count + 1) - 0.375) / (count + 0.25))
        # Evenly spaced on the plot, so that thinning keeps every value in the tails.
        kept = np.unique(np.searchsorted(scores, np.linspace(scores[0], scores[-1], _MOST_POINTS)).clip(0, count - 1))
        kept = kept if count > _MOST_POINTS else np.arange(count)
        is_within = np.array([limits.hold(each) for each in ordered[kept]])
        reach = max(3.2, float(scores[-1]) + 0.2, min(abs(found.k_factor or 0) + 0.2, 6))
        fitted = [limits.from_normal(mean + side * reach * sd) for side in (-1, 1)]
        axes.plot(fitted, [-reach, reach], color=GREY, linewidth=1.2, label=f"Fitted {limits.distribution}")
        for chosen, color, label in ((is_within, BLUE, "Values"), (~is_within, RED, "Outside the limits")):
            if chosen.any():
                axes.plot(ordered[kept][chosen], scores[kept][chosen], "o", color=color, markersize=4, label=label)
        ends = [
            limits.to_normal(each)
            for each in (*_limits(axes, found, limits, unit), ordered[0], ordered[-1])
            if each > 0 or not limits.is_lognormal
        ]
        margin = 0.06 * (max(ends) - min(ends))
        low, high = limits.from_normal(min(ends) - margin), limits.from_normal(max(ends) + margin)
        if limits.is_lognormal and math.isfinite(high):
            axes.set_xscale("log")
            axes.xaxis.set_minor_locator(NullLocator())
            axes.set_xticks(_round_numbers(low, high))
        axes.set(xlim=(low, high), ylim=(-reach, reach), xlabel=titled("Value", unit), ylabel="Share of units below")
        canvas.in_numbers(axes.xaxis)
        axes.set_yticks(ndtri(_SHARES), [f"{100 * each:g}%" for each in _SHARES])

    caption = (
        f"Each point is one unit. Points along the line fit the {limits.distribution} distribution. The requirement is "
        "met if each dashed line is inside the solid one."
    )
    yield Chart("Values against the limits", caption, draw, 3.4, wide=True)


def _round_numbers(low: float, high: float) -> list[float]:
    """Ticks for a logarithmic axis, however narrow."""
    is_wide = high / low > 6
    locator = LogLocator(subs=(1, 2, 5) if high / low < 500 else (1,)) if is_wide else MaxNLocator(6)
    return [each for each in locator.tick_values(low, high) if low <= each <= high]


def against_limits(values: Sequence[float], limits: Limits, unit: str | None) -> Chart:
    """Each value in the order of its entry, while there is no verdict to say more."""

    def draw(axes: Axes) -> None:
        for is_within, color, label in ((True, BLUE, "Values"), (False, RED, "Outside the limits")):
            if own := [(place, each) for place, each in enumerate(values, 1) if limits.hold(each) == is_within]:
                axes.plot(*zip(*own, strict=True), "o", color=color, markersize=4, label=label)
        for side, limit in (("Lower", limits.lower), ("Upper", limits.upper)):
            if limit is not None:
                axes.axhline(limit, color=RED, linewidth=1.4, label=f"{side}: {with_unit(limit, unit)}")
        axes.set(xlabel="Result", ylabel=titled("Value", unit))
        axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))

    return Chart("Each value against the limits", "In the order in which they were entered.", draw, legend_below=True)
