"""Whether failures came too early or too late for an assumed Weibull shape.

At the true shape, the share of the total exposure that had been run by each failure is uniform, so minus the sum
of their logarithms is a gamma variable. That is exact for a test stopped at a failure or with replacement, and
near it otherwise. Unlike a likelihood ratio, it holds for a single failure.
"""

import numpy as np

from rdt.stats.gamma import Gamma
from rdt.stats.lifedata.sample import Array, Groups


def _shares(on_test: Groups, times: Array, shape: float) -> Array:
    """The share of all the exposure that had been run by each time."""
    longest = on_test.times[-1]
    ended = np.concatenate([[0.0], np.cumsum(on_test.counts * (on_test.times / longest) ** shape)])
    running = on_test.units - np.concatenate([[0.0], np.cumsum(on_test.counts)])
    place = np.searchsorted(on_test.times, times, side="right")
    shares: Array = (ended[place] + running[place] * (times / longest) ** shape) / ended[-1]
    return shares


def chance_of_later(on_test: Groups, failures: Groups, shape: float) -> float | None:
    """The chance at this shape of failures that come later than these. `on_test` has each unit's whole time.

    One failure at the very end is left out, since the test may have stopped for it. None if no other is left.
    """
    counts = failures.counts - (failures.times >= on_test.times[-1])
    if not on_test.times[-1] or counts.sum() < 1:
        return None
    logs = np.log(np.maximum(_shares(on_test, failures.times, shape), 1e-300))
    return Gamma(float(counts.sum()), 1.0).chance_below(max(0.0, -float(counts @ logs)))
