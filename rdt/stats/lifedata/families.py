"""The lives that can be fitted. In each, z = (y - mu) / sigma has one standard distribution, and y is ln t or t."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
import scipy  # which loads scipy.special when it is first used

from rdt.stats.lifedata.sample import Array

Terms = tuple[Array, Array, Array]
"""A log-likelihood at each z, its slope, and its curvature with the sign changed."""

_LOG_ROOT_TAU = math.log(math.tau) / 2


class Standard(ABC):
    """A distribution of z, whose density is log-concave."""

    @abstractmethod
    def failed_at(self, z: Array) -> Terms:
        """For the density."""

    @abstractmethod
    def survived(self, z: Array) -> Terms:
        """For the chance above z."""

    @abstractmethod
    def quantile(self, share: Array | float) -> Array:
        """The z below which a share lies."""

    def log_below(self, z: Array) -> Array:
        """The logarithm of the chance below z. This is for a symmetric distribution."""
        return self.survived(-z)[0]


class SmallestExtreme(Standard):
    """That of a Weibull's logarithm."""

    def failed_at(self, z: Array) -> Terms:
        hazard = np.exp(z)
        return z - hazard, 1 - hazard, hazard

    def survived(self, z: Array) -> Terms:
        hazard = np.exp(z)
        return (negative := -hazard), negative, hazard

    def quantile(self, share: Array | float) -> Array:
        return np.asarray(np.log(-np.log1p(-share)))

    def log_below(self, z: Array) -> Array:
        return np.where(z < -40, z, np.log(-np.expm1(-np.exp(np.clip(z, -40, 40)))))


class Gaussian(Standard):
    """The standard normal."""

    def failed_at(self, z: Array) -> Terms:
        return -0.5 * z * z - _LOG_ROOT_TAU, -z, np.ones(z.shape)

    def survived(self, z: Array) -> Terms:
        logs = scipy.special.log_ndtr(-z)
        rate = np.exp(-0.5 * z * z - _LOG_ROOT_TAU - logs)
        return logs, -rate, rate * (rate - z)

    def quantile(self, share: Array | float) -> Array:
        return np.asarray(scipy.special.ndtri(share))


class Logistic(Standard):
    """The standard logistic."""

    def failed_at(self, z: Array) -> Terms:
        logs, slope, curvature = self.survived(z)
        return z + 2 * logs, 1 + 2 * slope, 2 * curvature

    def survived(self, z: Array) -> Terms:
        logs, below = -np.logaddexp(0, z), scipy.special.expit(z)
        return logs, -below, below * np.exp(logs)

    def quantile(self, share: Array | float) -> Array:
        return np.asarray(scipy.special.logit(share))


@dataclass(frozen=True)
class Family:
    """A life. `sigma` is set where the family fixes it."""

    standard: Standard
    is_of_logs: bool = True
    sigma: float | None = None

    def y_of(self, times: Array) -> Array:
        """A time of 0 is before any life: its y is minus infinity, unless the life is normal."""
        with np.errstate(divide="ignore"):
            return np.log(times) if self.is_of_logs else times

    def time_at(self, y: float) -> float | None:
        """None if it overflows."""
        if not self.is_of_logs:
            return y if math.isfinite(y) else None
        return math.exp(y) if y < 709 else None


FAMILIES = {
    "weibull": Family(SmallestExtreme()),
    "lognormal": Family(Gaussian()),
    "loglogistic": Family(Logistic()),
    "normal": Family(Gaussian(), is_of_logs=False),
    "exponential": Family(SmallestExtreme(), sigma=1.0),
}
