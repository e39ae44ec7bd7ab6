"""The plots of life data."""

from matplotlib.axes import Axes

from rdt.domain.curves.plans import Curve
from rdt.domain.curves.probability import height, probability_plot
from rdt.domain.display import duration, rounded, stated_percent
from rdt.domain.lifedata.answers import Analysis, KnownShapeBound, WeibullFit
from rdt.domain.rules.analyses import sample_of
from rdt.errors import RefusedError
from rdt.reports.plots import canvas
from rdt.reports.plots.canvas import BLUE, INK, Chart, line, mark, titled

_SHARES = (*(10.0**-power for power in range(12, 1, -1)), 0.02, 0.05, 0.1, 0.2, 0.5, 0.9, 0.99, 0.9999)


def _on_paper(curve: Curve) -> Curve:
    return [(time, height(share)) for time, share in curve]


def of_fit(shown: WeibullFit, kept: Analysis | None) -> Chart:
    """A Weibull probability plot, with bounds."""
    sample = sample_of(kept.data) if kept else shown._behind.sample
    if sample is None:
        raise RefusedError("This fit has no data with it. Plot the kept analysis itself, and not its result.")
    plot = probability_plot(shown, sample)
    positions = "Turnbull's estimate" if shown.interval_failures else "median ranks"
    positions = f"adjusted {positions}" if shown.survivors and not shown.interval_failures else positions

    def draw(axes: Axes) -> None:
        earliest, latest = _on_paper(plot.earliest), _on_paper(plot.latest)
        if plot.points:
            label = f"Failures, by {positions}" + (" (thinned)" if plot.is_thinned else "")
            axes.plot(*zip(*_on_paper(plot.points), strict=True), "o", color=INK, markersize=3.5, label=label, zorder=4)
        line(axes, _on_paper(plot.line), f"Shape {rounded(shown.shape)}, scale {rounded(shown.scale)}")
        line(axes, earliest, f"{stated_percent(shown.confidence)} {shown.bounds} bounds, each one-sided", BLUE, "--")
        line(axes, latest, None, BLUE, "--")
        times = [time for time, _ in plot.points + plot.line]
        bounds = [time for time, _ in earliest + latest] + times
        canvas.logarithmic(axes, max(min(bounds), min(times) / 5) / 1.1, min(max(bounds), max(times) * 5) * 1.1)
        low, high = height(plot.line[0][1]), height(plot.line[-1][1])
        ticks = [each for each in _SHARES if low - 1e-9 <= height(each) <= high + 1e-9]
        axes.set_yticks([*map(height, ticks)], [stated_percent(each) for each in ticks])
        axes.set(xlabel=titled("Time", shown.unit), ylabel="Share failed", ylim=(low, high))

    return Chart("Weibull probability plot", "Failures that follow a Weibull lie along the straight line.", draw, 4.2)


def of_bound(shown: KnownShapeBound) -> Chart:
    """The bound at each confidence."""

    def draw(axes: Axes) -> None:
        line(axes, [(each.reliability_bound, each.confidence) for each in shown.curve], None)
        mark(axes, shown.reliability_bound or 0.0, shown.confidence, f"The bound at {stated_percent(shown.confidence)}")
        canvas.in_percent(axes.xaxis)
        canvas.in_percent(axes.yaxis)
        axes.set(
            xlabel=f"Lower bound on the reliability at {duration(shown.life or 0.0, shown.unit)}", ylabel="Confidence"
        )

    return Chart("Confidence in each level", "The confidence that the reliability is at least each value.", draw)
