"""The points, the line and the bounds of a probability plot, each as (time, share failed)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rdt.domain.curves.plans import Curve
from rdt.domain.lifedata.curves import Curve as Fitted
from rdt.domain.lifedata.curves import Line
from rdt.stats.lifedata.ranks import median_ranks
from rdt.stats.lifedata.sample import Array, Sample

_MOST_POINTS = 200
_ROUNDS = 1000


class ProbabilityPlot(NamedTuple):
    """`earliest` and `latest` are each a one-sided bound on the life, at the fit's confidence."""

    points: Curve
    is_thinned: bool
    line: Curve
    earliest: Curve
    latest: Curve


def _turnbull(sample: Sample) -> tuple[Array, Array]:
    """Turnbull's self-consistent estimate. Where times are many, each interval is widened to a coarser grid."""
    starts, ends, counts = sample.rows()
    grid = np.unique(np.concatenate([[0], starts, ends[np.isfinite(ends)]]))
    if grid.size > _MOST_POINTS:  # finer among the early times, which the paper spreads out
        grid = grid[np.unique((np.linspace(0, 1, _MOST_POINTS) ** 3 * (grid.size - 1)).round().astype(int))]
    # Cell j ends at grid[j + 1], and the last is open. A row lies in the cells from `first` to before `past`.
    cells, past = grid.size, np.searchsorted(grid, ends)
    first = np.minimum(np.searchsorted(grid, starts, side="right") - 1, past - 1)
    spans, which = np.unique(first * (cells + 1) + past, return_inverse=True)
    (first, past), weights = np.divmod(spans, cells + 1), np.bincount(which, counts) / counts.sum()
    mass = np.full(cells, 1 / cells)
    for _ in range(_ROUNDS):
        below = np.concatenate([[0], np.cumsum(mass)])
        pull = weights / (below[past] - below[first])
        mass = mass * np.cumsum(np.bincount(first, pull, cells + 1) - np.bincount(past, pull, cells + 1))[:-1]
    holds_failures = mass[:-1] * counts.sum() > 0.05
    return grid[1:][holds_failures], np.cumsum(mass)[:-1][holds_failures]


def plotted_points(fitted: Line, sample: Sample) -> tuple[Curve, bool]:
    """The failures, and whether they were thinned. Tied failures give one point, at the last of them."""
    times, shares = sample.exact.times, median_ranks(sample.exact, sample.survivors)
    if sample.intervals.counts.size:
        times, shares = _turnbull(sample)
    on_paper = (shares > 0) & (shares < 1 - 1e-9)
    times, shares = times[on_paper], shares[on_paper]
    if is_thinned := times.size > _MOST_POINTS:
        heights = fitted.family.standard.quantile(shares)
        kept = np.unique(np.searchsorted(heights, np.linspace(heights[0], heights[-1], _MOST_POINTS)))
        times, shares = times[kept], shares[kept]
    return list(zip(times.tolist(), shares.tolist(), strict=True)), is_thinned


def shares_spanning(fitted: Line, points: Curve) -> list[float]:
    """Evenly spaced on the paper, from below the points and 1% to above them and 90%."""
    standard = fitted.family.standard
    heights = standard.quantile(np.array([share for _, share in points]))
    low = min(heights.min(initial=0) - 0.5, float(standard.quantile(0.01)))
    high = max(heights.max(initial=low) + 0.3, float(standard.quantile(0.9)))
    return list(np.exp(standard.log_below(np.linspace(low, high, 21))).tolist())


def height(fitted: Line, share: float) -> float:
    """Where a share failed stands on its paper."""
    return float(fitted.family.standard.quantile(min(share, 1 - 1e-12)))


def lives_at(fitted: Fitted, shares: Sequence[float], chance: float | None = None) -> Curve:
    """The line or, with a `chance`, a bound. It leaves out what is not positive and finite."""
    lives = ((fitted.life(each, chance), each) for each in shares if each < 1)
    return [(life, each) for life, each in lives if life and 1e-250 < life < 1e250]


def probability_plot(fitted: Line, sample: Sample, confidence: float) -> ProbabilityPlot:
    """The plot of one life, by the same kind of bounds as its figures."""
    points, is_thinned = plotted_points(fitted, sample)
    shares = shares_spanning(fitted, points)
    return ProbabilityPlot(
        points, is_thinned, *(lives_at(fitted, shares, each) for each in (None, 1 - confidence, confidence))
    )
