"""Kwon's demonstration model: one acceptance test, shared by the planner and the verdict."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from rdt.stats.gamma import Gamma, cumulative_hazard
from rdt.stats.lives import WeibullLife

TIE = 1e-12
"""A relative shortfall this small is rounding error in an exact tie, which counts as met."""


def reaches(value: float, target: float) -> bool:
    """Whether value >= target, an exact tie included."""
    return value >= target * (1 - TIE)


def smallest_count(enough: Callable[[int], bool], limit: int) -> int | None:
    """The least n >= 0 that is enough, in logarithmic time; None if `limit` is not."""
    if enough(0):
        return 0
    low, high = 0, 1
    while not enough(high):
        if high >= limit:
            return None
        low, high = high, min(2 * high, limit)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high


@dataclass(frozen=True)
class Demonstration:
    """A requirement, a life model and a prior, for a test at one acceleration factor.

    Times are test times: the factor is applied here.
    """

    life: WeibullLife
    reliability: float
    confidence: float
    prior: Gamma
    af: float = 1.0

    @cached_property
    def hazard(self) -> float:
        """H = -ln r_d."""
        return cumulative_hazard(self.reliability)

    def exposure(self, time: float) -> float:
        """The exposure of one unit."""
        return self.life.exposure(self.af * time)

    def _total_needed(self, failures: int) -> float:
        return self.prior.after(failures, 0).unit_quantile(self.confidence) / self.hazard

    def exposure_needed(self, failures: int = 0) -> float:
        """E*(c) = Q(a0 + c, CL) / H - b0; not positive where the prior suffices."""
        return self._total_needed(failures) - self.prior.rate

    def is_met(self, exposure: float, failures: int = 0) -> bool:
        """The acceptance test."""
        return reaches(self.prior.rate + exposure, self._total_needed(failures))

    def confidence_after(self, exposure: float, failures: int = 0) -> float:
        """The confidence that R(t_d) >= r_d."""
        return self.prior.after(failures, exposure).chance_below(self.hazard)

    def bound_after(self, exposure: float, failures: int = 0) -> float:
        """The lower bound on R(t_d) at the required confidence."""
        return self.prior.after(failures, exposure).reliability_bound(self.confidence)

    def time_for(self, units: int) -> float:
        """The time that so many units must run without a failure."""
        return self.time_to_extend([(0.0, units)], self.exposure_needed())

    def units_for(self, time: float, limit: int, exposure_so_far: float = 0.0) -> int | None:
        """The units that must run for `time` without a failure; None if more than `limit`."""
        each = self.exposure(time)
        return smallest_count(lambda units: self.is_met(exposure_so_far + units * each), limit)

    def time_to_extend(self, groups: Iterable[tuple[float, int]], exposure: float) -> float:
        """The least t at which units, given as (time so far, count), hold `exposure` once all reach t."""
        waiting = sorted(groups)
        extended = sum(count for _, count in waiting)
        # A unit that is already past t keeps its own time and is not extended.
        while len(waiting) > 1 and self.exposure(waiting[-1][0]) * extended > exposure:
            time, count = waiting.pop()
            exposure -= count * self.exposure(time)
            extended -= count
        return self.life.time_at(max(exposure, 0.0) / extended) / self.af

    def chance_of_passing(self, units: int, time: float) -> float:
        """The chance that a product just at the requirement has no failure: the consumer's risk."""
        return math.exp(-self.hazard * units * self.exposure(time))
