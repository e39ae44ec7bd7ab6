"""The Weibull log-likelihood L(c, k), where the cumulative hazard is exp(c + k x) and x = ln(t / reference).

k is the shape, and c the "level". In these two L is concave under every kind of censoring. The reference is the
latest time at which a unit was known to work, so no term of the exposure overflows.
"""

import math
from typing import NamedTuple

import numpy as np

from rdt.stats.lifedata.exposure import Exposure, log_ratios, total
from rdt.stats.lifedata.roots import root
from rdt.stats.lifedata.sample import Array, Sample

LOG_SHAPES = (-60.0, 100.0)


class Point(NamedTuple):
    """L and its derivatives at one level and shape.

    The information is `mass` for the level at x = `centre`, and `spread` for the shape, with no cross term.
    """

    level: float
    shape: float
    value: float
    by_level: float
    by_shape: float
    mass: float
    centre: float
    spread: float

    @property
    def profile_slope(self) -> float:
        """dL/dk, with the level following its best value."""
        return self.by_shape - self.centre * self.by_level

    @property
    def log_shape_error(self) -> float:
        """The standard error of ln k, at the peak."""
        return 1 / (self.shape * math.sqrt(self.spread))


def latest_working(sample: Sample) -> float:
    """The latest time at which a unit was known to work."""
    runs = (sample.exact.times, sample.survivors.times, sample.intervals.starts)
    return max(float(times[-1]) for times in runs if times.size)


class Likelihood:
    """An interval counts as survival to its start, and then failure under the hazard D that it spans."""

    def __init__(self, sample: Sample) -> None:
        exact, survivors, intervals = sample.exact, sample.survivors, sample.intervals
        self.reference = latest_working(sample)
        self.exact_failures, self.has_intervals = exact.units, bool(intervals.counts.size)
        runs = [(log_ratios(exact.times, self.reference), exact.counts)]
        self.sum_of_logs = total(*runs[0])
        for times, counts in ((survivors.times, survivors.counts), (intervals.starts, intervals.counts)):
            if times.size:
                first = times.searchsorted(0.0, side="right")
                runs.append((log_ratios(times[first:], self.reference), counts[first:]))
        self.exposure = Exposure(runs, most_rows=20_000)
        self._failures, self._counts = sample.failures, intervals.counts
        if self.has_intervals:
            self._ends = log_ratios(intervals.ends, self.reference)
            with np.errstate(divide="ignore"):
                self._widths: Array = np.log1p((intervals.ends - intervals.starts) / intervals.starts)

    def at(self, level: float, shape: float) -> Point:
        """L at a level and a shape."""
        return self._point(level, shape, self.exposure.moments(shape))

    def best_at(self, shape: float, near: Point | None) -> Point:
        """L at the best level for a shape. The search, which only intervals need, sets out from `near`."""
        moments = self.exposure.moments(shape)
        level = math.log(self._failures) - moments[0]
        if not self.has_intervals:
            return self._point(level, shape, moments)
        tried = []

        def excess(level: float) -> tuple[float, float]:
            tried.append(self._point(level, shape, moments))
            precision = math.sqrt(tried[-1].mass)
            return -tried[-1].by_level / precision, precision

        if near and 0.5 < shape / near.shape < 2:
            level = near.level - near.centre * (shape - near.shape)
        root(excess, level, 2.0, (-1e60, 200.0))
        return tried[-1]

    def _point(self, level: float, shape: float, moments: tuple[float, float, float]) -> Point:
        log_exposure, mean, variance = moments
        failures, expected = self.exact_failures, math.exp(min(max(level + log_exposure, -300), 300))
        value = failures * (math.log(shape) + level) + shape * self.sum_of_logs - expected
        by_shape = failures / shape + self.sum_of_logs - expected * mean
        spread = failures / shape**2 + expected * variance + 1e-300
        point = Point(level, shape, value, failures - expected, by_shape, expected, mean, spread)
        return self._with_intervals(point) if self.has_intervals else point

    def _with_intervals(self, point: Point) -> Point:
        """Adds ln(1 - exp(-D)) for each, by way of ln D, so that a narrow interval loses no digits."""
        shape, counts = point.shape, self._counts
        widths = np.minimum(shape * self._widths, 300)
        inverse = 1 / np.expm1(widths)
        log_hazards = point.level + shape * self._ends - np.log1p(inverse)
        narrowness = widths * inverse
        places = self._ends + narrowness / shape
        hazards = np.exp(np.clip(log_hazards, -300, 6))
        odds = 1 / np.expm1(hazards)
        pulls = counts * hazards * odds
        masses = pulls * np.maximum(hazards * (1 + odds) - 1, 0)
        mass = point.mass + float(masses.sum())
        centre = (point.mass * point.centre + total(masses, places)) / mass
        return Point(
            point.level,
            shape,
            value=point.value + total(counts, np.minimum(log_hazards + 300, 0) - np.log1p(odds)),
            by_level=point.by_level + float(pulls.sum()),
            by_shape=point.by_shape + total(pulls, places),
            mass=mass,
            centre=centre,
            spread=point.spread
            + point.mass * (point.centre - centre) ** 2
            + total(masses, np.square(places - centre))
            + total(pulls, narrowness * (widths + narrowness)) / shape**2,
        )

    def peak(self) -> Point:
        """The maximum, which the caller knows to exist."""
        near: Point | None = None

        def overshoot(log_shape: float) -> tuple[float, float]:
            nonlocal near
            near = self.best_at(math.exp(log_shape), near)
            precision = math.sqrt(near.spread)
            return -near.profile_slope / precision, near.shape * precision

        point = self.best_at(math.exp(root(overshoot, 0.0, 1.0, LOG_SHAPES)), near)
        return point._replace(level=point.level + point.by_level / point.mass)
