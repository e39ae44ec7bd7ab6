"""The plot of a bound at a known shape."""

from matplotlib.axes import Axes

from rdt.domain.display import duration, stated_percent
from rdt.domain.lifedata.answers import KnownShapeBound
from rdt.reports.plots import canvas
from rdt.reports.plots.canvas import Chart, line, mark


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
