"""Life data in one canonical form, so that no answer depends on the order or the grouping of rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Groups:
    """Distinct times, rising, and the units at each. A count is fractional only for weighted evidence."""

    times: Array
    counts: Array

    @cached_property
    def units(self) -> float:
        """How many in all."""
        return float(self.counts.sum())


@dataclass(frozen=True, eq=False)
class Intervals:
    """Failures that came after `starts` and by `ends`. A start of 0 is a left-censored one."""

    starts: Array
    ends: Array
    counts: Array

    @cached_property
    def units(self) -> float:
        """How many in all."""
        return float(self.counts.sum())


def grouped(times: Array, counts: Array) -> Groups:
    """The units at each distinct time."""
    if not times.size:
        return Groups(times, counts)
    if (counts == counts[0]).all():
        times = np.sort(times)
    else:
        order = np.argsort(times)
        times, counts = times[order], counts[order]
    if (rises := times[1:] != times[:-1]).all():
        return Groups(times, counts)
    first = np.flatnonzero(np.concatenate([[True], rises]))
    return Groups(times[first], np.add.reduceat(counts, first))


def _intervals(starts: Array, ends: Array, counts: Array) -> Intervals:
    if not starts.size:
        return Intervals(starts, ends, counts)
    order = np.lexsort((ends, starts))
    starts, ends = starts[order], ends[order]
    first = np.flatnonzero(np.concatenate([[True], (starts[1:] != starts[:-1]) | (ends[1:] != ends[:-1])]))
    return Intervals(starts[first], ends[first], np.add.reduceat(counts[order], first))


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
        between = ~(exact | survived)
        return cls(
            grouped(low[exact], units[exact]),
            grouped(low[survived], units[survived]),
            _intervals(low[between], high[between], units[between]),
        )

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
