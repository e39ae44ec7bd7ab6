"""Life data in one canonical form, so that no answer depends on the order or the grouping of rows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


class Groups(NamedTuple):
    """Distinct times, rising, and the units at each. A count is fractional only for weighted evidence."""

    times: Array
    counts: Array
    units: float
    """How many in all."""


class Intervals(NamedTuple):
    """Failures that came after `starts` and by `ends`. A start of 0 is a left-censored one."""

    starts: Array
    ends: Array
    counts: Array
    units: float


_NO_INTERVALS = Intervals(np.empty(0), np.empty(0), np.empty(0), 0.0)


def grouped(times: Array, counts: Array) -> Groups:
    """The units at each distinct time."""
    if np.count_nonzero(counts[1:] != counts[:-1]):
        order = times.argsort()
        times, counts = times[order], counts[order]
    else:
        (times := times.copy()).sort()
    if np.count_nonzero(rises := times[1:] != times[:-1]) < rises.size:
        first = np.flatnonzero(np.concatenate([[True], rises]))
        times, counts = times[first], np.add.reduceat(counts, first)
    return Groups(times, counts, float(np.add.reduce(counts)))


def _intervals(starts: Array, ends: Array, counts: Array) -> Intervals:
    order = np.lexsort((ends, starts))
    starts, ends = starts[order], ends[order]
    first = np.flatnonzero(np.concatenate([[True], (starts[1:] != starts[:-1]) | (ends[1:] != ends[:-1])]))
    counts = np.add.reduceat(counts[order], first)
    return Intervals(starts[first], ends[first], counts, float(counts.sum()))


@dataclass(frozen=True, eq=False)
class Sample:
    """Failures at known times, survivors, and failures within an interval. A time may be 0."""

    exact: Groups
    survivors: Groups
    intervals: Intervals

    @classmethod
    def of(cls, good_until: ArrayLike, failed_by: ArrayLike, counts: ArrayLike) -> "Sample":
        """From rows. `failed_by` equals `good_until` for a failure at a known time, and is infinite for a survivor."""
        low, high, units = (np.asarray(each, dtype=np.float64) for each in (good_until, failed_by, counts))
        exact, survived = low == high, np.isinf(high)
        plain = (
            grouped(low.compress(exact), units.compress(exact)),
            grouped(low.compress(survived), units.compress(survived)),
        )
        if np.count_nonzero(known := exact | survived) == known.size:
            return cls(*plain, _NO_INTERVALS)
        return cls(*plain, _intervals(low[~known], high[~known], units[~known]))

    @property
    def failures(self) -> float:
        """How many failed."""
        return self.exact.units + self.intervals.units

    def rows(self) -> tuple[Array, Array, Array]:
        """The arguments from which `of` gives this sample."""
        exact, survivors, intervals = self.exact, self.survivors, self.intervals
        return (
            np.concatenate([exact.times, survivors.times, intervals.starts]),
            np.concatenate([exact.times, np.full(survivors.times.size, np.inf), intervals.ends]),
            np.concatenate([exact.counts, survivors.counts, intervals.counts]),
        )
