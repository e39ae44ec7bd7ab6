"""Life distributions of known shape or spread.

One point fixes a member of such a family: its cumulative hazard, -ln R, at some life.
"""

import math
from dataclasses import dataclass
from typing import Protocol

_LOG_CEILING = 400.0  # e^400 exceeds any hazard that matters, and sums and ratios of it stay finite


def _exp(exponent: float) -> float:
    return math.exp(min(exponent, _LOG_CEILING))


def _power(base: float, exponent: float) -> float:
    is_huge = base > 0 and exponent * math.log(base) > _LOG_CEILING
    return _exp(_LOG_CEILING) if is_huge else math.pow(base, exponent)


class Life(Protocol):
    """What a test's mathematics needs of a distribution."""

    def hazard_at(self, time: float, life: float, hazard: float) -> float:
        """The cumulative hazard at `time` of the product that has `hazard` at `life`."""

    def time_at(self, target: float, life: float, hazard: float) -> float:
        """When that product's cumulative hazard reaches `target`."""

    def hazard_at_mean(self) -> float:
        """The cumulative hazard of any product at its own mean life."""


@dataclass(frozen=True)
class Weibull:
    """The hazard grows as t^shape. Ratios of times come first, because t^shape overflows."""

    shape: float

    def hazard_at(self, time: float, life: float, hazard: float) -> float:
        """The cumulative hazard at `time` of the product that has `hazard` at `life`."""
        return hazard * _power(time / life, self.shape)

    def time_at(self, target: float, life: float, hazard: float) -> float:
        """When that product's cumulative hazard reaches `target`."""
        return life * _power(target / hazard, 1 / self.shape)

    def hazard_at_mean(self) -> float:
        """The cumulative hazard of any product at its own mean life."""
        return math.exp(self.shape * math.lgamma(1 + 1 / self.shape))


@dataclass(frozen=True)
class LocationScale:
    """A life whose logarithm (or, if normal, itself) has a known scale parameter: the spread."""

    family: str  # lognormal, normal or loglogistic
    spread: float

    def _hazard(self, z: float) -> float:
        if self.family == "loglogistic":
            return max(z, 0.0) + math.log1p(math.exp(-abs(z)))
        from scipy.special import log_ndtr

        return float(-log_ndtr(-z))

    def _z(self, hazard: float) -> float:
        if hazard == 0:
            return -math.inf
        if self.family == "loglogistic":
            return hazard + math.log(-math.expm1(-hazard))
        from scipy.special import ndtri_exp

        return float(-ndtri_exp(-hazard))

    def hazard_at(self, time: float, life: float, hazard: float) -> float:
        """The cumulative hazard at `time` of the product that has `hazard` at `life`."""
        if time == 0:
            return 0.0
        distance = time - life if self.family == "normal" else math.log(time / life)
        return self._hazard(self._z(hazard) + distance / self.spread)

    def time_at(self, target: float, life: float, hazard: float) -> float:
        """When that product's cumulative hazard reaches `target`; 0 if it starts above it."""
        distance = self.spread * (self._z(target) - self._z(hazard))
        return max(0.0, life + distance) if self.family == "normal" else life * _exp(distance)

    def hazard_at_mean(self) -> float:
        """The cumulative hazard of any product at its own mean life. A log-logistic needs a spread below 1."""
        if self.family == "loglogistic":
            angle = math.pi * self.spread
            return self._hazard(math.log(angle / math.sin(angle)) / self.spread)
        return self._hazard(0.0 if self.family == "normal" else self.spread / 2)
