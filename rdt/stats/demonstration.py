"""Kwon's demonstration model: one acceptance test, shared by the planner and the verdict."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter

from rdt.stats.beta import Beta
from rdt.stats.censored_count import CensoredCount
from rdt.stats.gamma import Gamma, complement
from rdt.stats.lives import Life, Weibull
from rdt.stats.many_times import ManyTimes
from rdt.stats.search import crossing, reaches

_MANY, _FAR_FROM_OVERFLOW = 8, 1e100
Times = Sequence[tuple[float, int]] | ManyTimes
"""Units on test, as (time, count)."""


@dataclass(frozen=True)
class Shown:
    """What data show. The bounds are one-sided, at the required confidence."""

    confidence: float
    hazard_bound: float
    life_bound: float | None
    """The life at which the required reliability is shown."""


@dataclass(frozen=True)
class Demonstration:
    """A requirement (cumulative hazard H at a design life), a life model and a prior.

    Times are test times: the acceleration factor is applied here.
    """

    life: Life
    design_life: float
    hazard: float
    confidence: float
    prior: Gamma
    af: float = 1.0

    def hazard_by(self, time: float, true_hazard: float) -> float:
        """A unit's cumulative hazard on test, if the product's at the design life is `true_hazard`."""
        return self.life.hazard_at(self.af * time, self.design_life, true_hazard)

    def exposure(self, time: float) -> float:
        """e(t) = ln R(t) / ln r_d, which for a Weibull is (AF t / t_d)^m."""
        return self.hazard_by(time, self.hazard) / self.hazard

    def total_exposure(self, times: Iterable[tuple[float, int]]) -> float:
        """The exposure of all these units."""
        if isinstance(self.life, Weibull) and isinstance(times, ManyTimes) and self._is_moderate(times.longest()):
            return times.weibull_exposure(self.af, self.design_life, self.hazard, self.life.shape)
        if isinstance(self.life, Weibull) and isinstance(times, list) and self._are_many_and_moderate(times):
            # `exposure` written out, to the same last bit, which saves three calls for each unit.
            af, life, hazard, shape = self.af, self.design_life, self.hazard, self.life.shape
            return math.fsum(count * (hazard * (af * time / life) ** shape / hazard) for time, count in times)
        return math.fsum(count * self.exposure(time) for time, count in times)

    def _are_many_and_moderate(self, times: list[tuple[float, int]]) -> bool:
        return len(times) > _MANY and self._is_moderate(max(map(itemgetter(0), times)))

    def _is_moderate(self, time: float) -> bool:
        return self.exposure(time) <= _FAR_FROM_OVERFLOW

    def time_at(self, exposure: float) -> float:
        """The inverse of `exposure`."""
        return self.life.time_at(max(exposure, 0.0) * self.hazard, self.design_life, self.hazard) / self.af

    def total_needed(self, failures: int) -> float:
        """Q(a0 + c, CL) / H: the exposure needed, the prior's included."""
        return self.prior.after(failures, 0).unit_quantile(self.confidence) / self.hazard

    def exposure_needed(self, failures: int) -> float:
        """E*(c); not positive where the prior suffices."""
        return self.total_needed(failures) - self.prior.rate

    def coverage(self, exposure: float, failures: int) -> float:
        """The acceptance test: the requirement is met where this reaches 1."""
        return (self.prior.rate + exposure) / self.total_needed(failures)

    def is_met(self, exposure: float, failures: int) -> bool:
        """Whether so much exposure, with so many failures, meets the requirement."""
        return reaches(self.coverage(exposure, failures), 1)

    def count_coverage(self, units: int, time: float, failures: int) -> float:
        """The same, where it is known only that so many of the units failed by `time`."""
        if failures == 0:
            return self.coverage(units * self.exposure(time), 0)
        risk = CensoredCount(self.prior, units, failures, self.exposure(time)).chance_above(self.hazard)
        return complement(self.confidence) / max(risk, 1e-100)

    def time_for(self, units: int, failures: int) -> float:
        """The time that so many units must run, with so many failures allowed and not replaced."""
        needed = self.exposure_needed(failures)
        if failures == 0 or needed <= 0:
            return self.time_at(needed / units)

        def margin(each: float) -> float:
            return complement(self.confidence) - CensoredCount(self.prior, units, failures, each).chance_above(
                self.hazard
            )

        return self.time_at(crossing(margin, needed / units, needed / (units - failures)))

    def time_to_extend(self, times: Times, exposure: float) -> float:
        """The least t at which these units hold `exposure`, once all have reached t."""
        waiting = times.longest_first() if isinstance(times, ManyTimes) else sorted(times, reverse=True)
        extended = sum(map(itemgetter(1), waiting))
        # A unit that is already past t keeps its own time and is not extended.
        for time, count in islice(waiting, max(len(waiting) - 1, 0)):
            own = self.exposure(time)
            if own * extended <= exposure:
                break
            exposure -= count * own
            extended -= count
        return self.time_at(exposure / extended)

    def _shown(self, confidence: float, bound: float) -> Shown:
        life = self.life.time_at(self.hazard, self.design_life, max(bound, 1e-300)) if bound < math.inf else 0.0
        return Shown(confidence, bound, life)

    def shown_by(self, times: Times, failures: int) -> Shown:
        """What these times and failures show, with the prior."""
        posterior = self.prior.after(failures, self.total_exposure(times))
        bound = posterior.hazard_bound(self.confidence)
        if not isinstance(self.life, Weibull) and any(time for time, _ in times):
            # Exposure in these families depends on the reliability itself, so the bound is where the two agree.
            needed = posterior.unit_quantile(self.confidence)
            bound = crossing(lambda h: math.fsum(n * self.hazard_by(t, h) for t, n in times) - needed, 1e-100, 1e100)
        return self._shown(posterior.chance_below(self.hazard), bound)

    def shown_by_count(self, units: int, time: float, failures: int) -> Shown:
        """What it shows that so many of the units failed by `time` (Kwon's eq. 9)."""
        exposure = self.exposure(time)
        if failures == 0 or exposure == 0:
            return self.shown_by([(time, units - failures)], failures)
        posterior = CensoredCount(self.prior, units, failures, exposure)
        bound = posterior.hazard_bound(self.confidence)
        if not isinstance(self.life, Weibull) and bound < math.inf:
            bound = self.life.hazard_at(self.design_life, self.af * time, bound * exposure)
        return self._shown(posterior.chance_below(self.hazard), bound)

    def shown_by_total(self, total: float, failures: int) -> Shown:
        """What a total time on test shows of an exponential life."""
        return self.shown_by([(total, 1)], failures)


@dataclass(frozen=True)
class Trials:
    """A pass/fail requirement and its prior. Its exposure is the number of trials."""

    hazard: float
    confidence: float
    prior: Beta

    def exposure(self, trials: float) -> float:
        """Each trial is one design life."""
        return trials

    def is_met(self, trials: float, failures: int) -> bool:
        """Whether so many trials, with so many failures among them, meet the requirement."""
        return reaches(complement(self.confidence), self.prior.after(failures, trials).chance_above(self.hazard))

    def shown_by_total(self, total: float, failures: int) -> Shown:
        """What so many trials show, with the prior."""
        posterior = self.prior.after(failures, total)
        return Shown(posterior.chance_below(self.hazard), posterior.hazard_bound(self.confidence), None)
