"""What life data show when the Weibull shape is known (Pugh 1963).

A failure within an interval is taken at its start, which is the cautious reading.
"""

import math
from dataclasses import dataclass

import numpy as np

from rdt.stats.beta import Beta
from rdt.stats.gamma import Gamma
from rdt.stats.lifedata.sample import Array, Sample, grouped
from rdt.stats.search import TIE, smallest_count


def bounded_exp(power: float) -> float:
    """exp, held at a value that can still be multiplied."""
    return math.exp(min(power, 600.0))


@dataclass(frozen=True)
class Relation:
    """A confidence relation: `pivot` is the distribution of -ln R times exp(`log_exposure`)."""

    pivot: Gamma | Beta
    log_exposure: float = 0.0

    def confidence(self, hazard: float) -> float:
        """The confidence that -ln R is at most `hazard`."""
        return self.pivot.chance_below(hazard * bounded_exp(self.log_exposure))

    def log_hazard_bound(self, confidence: float) -> float:
        """The logarithm of the upper bound on -ln R."""
        bound = self.pivot.hazard_bound(confidence)
        return math.log(max(bound, 1e-300)) - self.log_exposure


@dataclass(frozen=True)
class PointEstimates:
    """Pugh's four estimates of the reliability."""

    unbiased: float
    ml: float
    fiducial: float
    fiducial_order: float | None


class Lives:
    """A sample, arranged for the three relations."""

    def __init__(self, sample: Sample) -> None:
        exact, intervals = sample.exact, sample.intervals
        self.failed = grouped(
            np.concatenate([exact.times, intervals.starts]), np.concatenate([exact.counts, intervals.counts])
        )
        self.survived = sample.survivors
        times = np.concatenate([self.failed.times, self.survived.times])
        self.longest = float(times.max())
        self._times: Array = times[times > 0]
        self._log_ratios: Array = np.log(self._times / self.longest) if self.longest else self._times
        self._counts: Array = np.concatenate([self.failed.counts, self.survived.counts])[times > 0]

    def log_exposure(self, life: float, shape: float) -> float:
        """ln E, where E is the sum of (t / life)^shape."""
        if not self.longest:
            return -math.inf
        return math.log(float(self._counts @ np.exp(shape * self._log_ratios))) + shape * math.log(self.longest / life)

    def sufficient(self, life: float, shape: float, *, stopped_at_failure: bool) -> Relation:
        """P(d, E H), where d counts one more than the failures unless the test stopped at one."""
        return Relation(Gamma(self.failed.units + (not stopped_at_failure), 1.0), self.log_exposure(life, shape))

    def removed_before(self, time: float) -> float:
        """The units that left unfailed before a time."""
        return float(self.survived.counts[self.survived.times < time * (1 - TIE)].sum())

    def failure_time(self, rank: int) -> float:
        """When that failure came."""
        return float(self.failed.times[np.searchsorted(np.cumsum(self.failed.counts), rank)])

    def _on_test_to(self, time: float) -> float:
        return self.failed.units + self.survived.units - self.removed_before(time)

    def order(self, life: float, shape: float, rank: int) -> Relation:
        """From the time of one failure. Units removed before it are left out, which can only lower the confidence."""
        time = self.failure_time(rank)
        log_exposure = shape * math.log(time / life) if time else -math.inf
        return Relation(Beta(self._on_test_to(time) + 1 - rank, rank), log_exposure)

    def binomial(self, life: float) -> Relation:
        """From the count that outlived the life. Units removed before it are left out."""
        return self._counted(life, float(self.failed.counts[self.failed.times <= life * (1 + TIE)].sum()))

    def _counted(self, life: float, failures: float) -> Relation:
        return Relation(Beta(self._on_test_to(life) - failures, failures + 1))

    def binomial_life(self, hazard: float, confidence: float) -> float:
        """The time up to which the binomial relation shows -ln R to be at most `hazard`; 0 if there is none."""
        times = np.unique(self._times)

        def falls_short(index: int) -> bool:
            earlier = float(self.failed.counts[self.failed.times < times[index]].sum())
            return self._counted(times[index], earlier).confidence(hazard) < confidence * (1 - TIE)

        first_short = smallest_count(falls_short, times.size - 1) if times.size else 0
        return float(times[(first_short or 0) - 1]) if first_short != 0 else 0.0

    def estimates(self, life: float, shape: float, rank: int | None) -> PointEstimates:
        """They need a failure; the last one is of the failure of that `rank`."""
        failures, inverse = self.failed.units, bounded_exp(-self.log_exposure(life, shape))
        return PointEstimates(
            unbiased=math.exp(max(0.0, failures - 1) * math.log1p(-inverse)) if inverse < 1 else 0.0,
            ml=math.exp(-failures * inverse),
            fiducial=math.exp(-failures * math.log1p(inverse)),
            fiducial_order=None if rank is None else self._order_mean(life, shape, rank),
        )

    def _order_mean(self, life: float, shape: float, rank: int) -> float:
        """The product over i < v of (n - i) / (n - i + 1 / e(t_v))."""
        units = self._on_test_to(self.failure_time(rank))
        inverse = bounded_exp(-self.order(life, shape, rank).log_exposure)
        # The last terms are summed, and any before them integrated by the midpoint rule, which is exact to 1e-10 there.
        summed = min(rank, 100_000)
        total = float(np.log1p(inverse / (units - rank + 1 + np.arange(summed))).sum())
        for end, sign in ((units + 0.5, 1), (units - rank + summed + 0.5, -1)):
            total += sign * (rank > summed) * (end * math.log1p(inverse / end) + inverse * math.log(end + inverse))
        return math.exp(-total)
