"""Plotting positions, and the line through them that other programs call rank regression."""

import numpy as np

from rdt.stats.lifedata.families import Family
from rdt.stats.lifedata.sample import Array, Groups, Sample


def median_ranks(failed: Groups, survivors: Groups) -> Array:
    """Johnson's ranks with Benard's median, as shares. Failures in one row get that of the last of them."""
    units = failed.units + survivors.units
    withdrawn = np.concatenate([[0], np.cumsum(survivors.counts)])[np.searchsorted(survivors.times, failed.times)]
    at_risk = units - withdrawn - (np.cumsum(failed.counts) - failed.counts)
    ranks = (units + 1) * (1 - np.cumprod(1 - failed.counts / (at_risk + 1)))
    return np.asarray((ranks - 0.3) / (units + 0.4), dtype=np.float64)


def line(family: Family, sample: Sample, sigma: float | None, *, time_on_rank: bool) -> tuple[float, float]:
    """mu and sigma by least squares, with a point for each failure. The counts must be whole."""
    times = np.repeat(sample.exact.times, sample.exact.counts.astype(int))
    shares = median_ranks(Groups(times, np.ones(times.size), sample.exact.units), sample.survivors)
    y, z = family.y_of(times), family.standard.quantile(shares)
    if sigma is None:
        (of_y, of_both), (_, of_z) = np.cov(y, z)
        sigma = float(of_both / of_z if time_on_rank else of_y / of_both)
    return float(y.mean() - sigma * z.mean()), sigma
