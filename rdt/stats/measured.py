"""Normal values against one limit or two: exact tolerance factors, what a sample shows, and checks of the model.

The `margin` of a sample is the distance from its mean to the nearer limit, in its own standard deviations. It passes
when that reaches the factor k. `outside` is the share of all units that may lie beyond the limits.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from rdt.stats.search import crossing

Array = NDArray[np.float64]

_REACH = 9.0  # standard errors of the mean, past which nothing is left to integrate
_LEAST_OUTSIDE = 1e-15
_SPLITS = (0.0, 0.02, 0.1, 0.25, 0.5)


@cache
def _unit_nodes() -> tuple[Array, Array]:
    nodes, weights = special.roots_legendre(128)
    return (nodes + 1) / 2, weights / 2


def _normal_nodes(low: float, high: float) -> tuple[Array, Array]:
    """Places and weights that integrate against the standard normal density."""
    nodes, weights = _unit_nodes()
    places = low + (high - low) * nodes
    return places, weights * (high - low) * np.exp(-(places**2) / 2) / math.sqrt(2 * math.pi)


@lru_cache(maxsize=64)
def _half_widths(units: int, outside: float) -> Array:
    """For each place of the sample's mean, how far an interval must reach on each side to leave only that outside."""
    centres = _normal_nodes(0, _REACH)[0] / math.sqrt(units)
    low, high = np.zeros_like(centres), centres - special.ndtri(outside / 2)
    for _ in range(55):
        middle = (low + high) / 2
        is_wide = special.ndtr(centres - middle) + special.ndtr(-centres - middle) < outside
        low, high = np.where(is_wide, low, middle), np.where(is_wide, middle, high)
    return high


def _noncentral_t(freedom: int, centre: float, value: float) -> float:
    chance = float(special.nctdtr(freedom, centre, value))
    if math.isnan(chance):  # SciPy gives up only far out in a tail
        return 1.0 if value > centre else 0.0
    return chance


@dataclass(frozen=True)
class Tolerance:
    """A mean of so many `units`, with a standard deviation that has so many degrees of `freedom`."""

    units: int
    freedom: int
    two_sided: bool

    def confidence(self, margin: float, outside: float) -> float:
        """That no more than this share lies beyond the mean plus or minus `margin` standard deviations."""
        if not self.two_sided:
            root = math.sqrt(self.units)
            return _noncentral_t(self.freedom, -float(special.ndtri(outside)) * root, margin * root)
        if margin <= 0:
            return 0.0
        needed = self.freedom * (_half_widths(self.units, outside) / margin) ** 2
        return min(1.0, float(2 * _normal_nodes(0, _REACH)[1] @ special.chdtrc(self.freedom, needed)))

    def factor(self, outside: float, confidence: float) -> float:
        """The margin that gives this confidence."""
        if self.two_sided:
            return crossing(lambda margin: self.confidence(margin, outside) - confidence, 1e-12, 1e18)
        root = math.sqrt(self.units)
        return float(special.nctdtrit(self.freedom, -special.ndtri(outside) * root, confidence)) / root

    def most_outside(self, margin: float, confidence: float) -> float:
        """The upper bound on the share outside, for a sample with this margin."""
        return crossing(lambda share: self.confidence(margin, share) - confidence, _LEAST_OUTSIDE, 1 - 1e-12)


def chance_of_passing(units: int, factor: float, below: float, above: float) -> float:
    """For a product whose mean is so many true standard deviations inside each limit. One may be infinite."""
    root, freedom = math.sqrt(units), units - 1
    if math.isinf(max(below, above)):
        return 1 - _noncentral_t(freedom, min(below, above) * root, factor * root)
    chance, middle = 0.0, (above - below) / 2
    for start, end in ((-below, middle), (middle, above)):
        low, high = max(start * root, -_REACH), min(end * root, _REACH)
        if low < high:
            places, weights = _normal_nodes(low, high)
            room = np.minimum(below + places / root, above - places / root)
            chance += float(weights @ special.chdtr(freedom, freedom * (room / factor) ** 2))
    return min(chance, 1.0)


def chances_with_share_outside(units: int, factor: float, outside: float, *, two_sided: bool) -> list[float]:
    """The chance of passing, for several ways in which that share can be split between the limits."""
    return [
        chance_of_passing(units, factor, -special.ndtri(outside * (1 - split)), -special.ndtri(outside * split))
        for split in (_SPLITS if two_sided else (0.0,))
    ]


def share_outside(below: float, above: float) -> float:
    """Of a product whose mean is so many standard deviations inside each limit."""
    return float(special.ndtr(-below) + special.ndtr(-above))


def mean_and_sd(values: Sequence[float]) -> tuple[float, float]:
    """Of two values or more."""
    mean = math.fsum(values) / len(values)
    return mean, math.sqrt(math.fsum((each - mean) ** 2 for each in values) / (len(values) - 1))


def normality_p(values: Sequence[float]) -> float | None:
    """Anderson and Darling's test, with the p-value of D'Agostino and Stephens (1986); None below three values."""
    count = len(values)
    if count < 3:
        return None
    mean, sd = mean_and_sd(values)
    scores = (np.sort(np.asarray(values, dtype=float)) - mean) / sd
    logs = special.log_ndtr(scores) + special.log_ndtr(-scores[::-1])
    statistic = (-count - float(np.arange(1, 2 * count, 2) @ logs) / count) * (1 + 0.75 / count + 2.25 / count**2)
    if statistic < 0.2:
        return 1 - math.exp(-13.436 + 101.14 * statistic - 223.73 * statistic**2)
    if statistic < 0.34:
        return 1 - math.exp(-8.318 + 42.796 * statistic - 59.938 * statistic**2)
    if statistic < 0.6:
        return math.exp(0.9177 - 4.279 * statistic - 1.38 * statistic**2)
    statistic = min(statistic, 10.0)  # the fitted curve turns upwards far beyond this
    return math.exp(1.2937 - 5.709 * statistic + 0.0186 * statistic**2)


@dataclass(frozen=True)
class Lots:
    """A one-way analysis of variance. `sd` is the pooled spread within the lots."""

    means: list[float]
    sd: float
    freedom: int
    p: float


def compare_lots(lots: Sequence[Sequence[float]]) -> Lots | None:
    """None with one lot, or with one value in each."""
    count = sum(map(len, lots))
    freedom = count - len(lots)
    if len(lots) < 2 or not freedom:
        return None
    means = [math.fsum(each) / len(each) for each in lots]
    overall = math.fsum(map(math.fsum, lots)) / count
    within = math.fsum((x - mean) ** 2 for lot, mean in zip(lots, means, strict=True) for x in lot) / freedom
    between = math.fsum(len(lot) * (m - overall) ** 2 for lot, m in zip(lots, means, strict=True)) / (len(lots) - 1)
    p = float(special.fdtrc(len(lots) - 1, freedom, between / within)) if within else 0.0
    return Lots(means, math.sqrt(within), freedom, p)
