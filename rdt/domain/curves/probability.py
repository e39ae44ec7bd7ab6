"""The points, the line and the bounds of a Weibull probability plot, each as (time, share failed)."""

import math
from typing import NamedTuple

import numpy as np

from rdt.domain.curves.plans import Curve
from rdt.domain.lifedata.answers import WeibullFit
from rdt.stats.lifedata import weibull
from rdt.stats.lifedata.bounds import limit
from rdt.stats.lifedata.quantities import BLife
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


def _adjusted_ranks(sample: Sample) -> tuple[Array, Array]:
    """Johnson's ranks with Benard's median. Tied failures give one point, at the last of them."""
    failed, survivors = sample.exact, sample.survivors
    units = failed.units + survivors.units
    withdrawn = np.concatenate([[0], np.cumsum(survivors.counts)])[np.searchsorted(survivors.times, failed.times)]
    at_risk = units - withdrawn - (np.cumsum(failed.counts) - failed.counts)
    ranks = (units + 1) * (1 - np.cumprod(1 - failed.counts / (at_risk + 1)))
    return failed.times, np.asarray((ranks - 0.3) / (units + 0.4), dtype=np.float64)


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


def height(share: float) -> float:
    """Where a share failed stands on Weibull paper."""
    return math.log(-math.log1p(-share))


def probability_plot(shown: WeibullFit, sample: Sample) -> ProbabilityPlot:
    """The plot of a fit, by the same kind of bounds as its figures."""
    times, shares = _turnbull(sample) if sample.intervals.counts.size else _adjusted_ranks(sample)
    on_paper = (shares > 0) & (shares < 1 - 1e-9)
    times, shares = times[on_paper], shares[on_paper]
    heights = np.log(-np.log1p(-shares))
    if is_thinned := times.size > _MOST_POINTS:
        kept = np.unique(np.searchsorted(heights, np.linspace(heights[0], heights[-1], _MOST_POINTS)))
        times, shares = times[kept], shares[kept]
    low = min(heights.min(initial=0) - 0.5, height(0.01))
    high = max(heights.max(initial=low) + 0.3, height(0.9))
    levels = (-np.expm1(-np.exp(np.linspace(low, high, 21)))).tolist()
    found = weibull.fit(sample)

    def bound(chance: float) -> Curve:
        return [(life, each) for each in levels if (life := limit(found, shown.bounds, BLife(each), chance))]

    logs = [(math.log(shown.scale) + height(each) / shown.shape, each) for each in levels]
    line = [(math.exp(log), each) for log, each in logs if abs(log) < 600]
    points = list(zip(times.tolist(), shares.tolist(), strict=True))
    return ProbabilityPlot(points, is_thinned, line, bound(1 - shown.confidence), bound(shown.confidence))
