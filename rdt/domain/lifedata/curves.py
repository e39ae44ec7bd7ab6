"""A fitted life as the figures and the plots ask for it, however it was fitted. Kept analyses replay through this."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import scipy  # which loads scipy.special when it is first used

from rdt.domain.display import listed
from rdt.domain.lifedata import stresses
from rdt.domain.lifedata.answers import FitRequest
from rdt.domain.lifedata.common import TITLES
from rdt.domain.lifedata.fit import bounds_to_use
from rdt.domain.lifedata.observed import Observed
from rdt.errors import RefusedError
from rdt.stats.lifedata import ranks, regression, weibull
from rdt.stats.lifedata.bounds import limit
from rdt.stats.lifedata.families import FAMILIES, Family
from rdt.stats.lifedata.quantities import BLife, Reliability
from rdt.stats.lifedata.regression import Lives, Quantity, Regression
from rdt.stats.lifedata.roots import UnconvergedError
from rdt.stats.lifedata.sample import Sample
from rdt.stats.lifedata.weibull import NoEstimateError
from rdt.stats.search import crossing

_MOST_RANKED = 10**6
_deviate = NormalDist().inv_cdf


class Curve(ABC):
    """With a `chance`, each figure is the limit below which it lies with that confidence; None if there is none."""

    bounds = "none"

    @abstractmethod
    def hazard(self, life: float, chance: float | None = None) -> float | None:
        """Minus the logarithm of the reliability."""

    @abstractmethod
    def life(self, share: float, chance: float | None = None) -> float | None:
        """That by which a share has failed."""


@dataclass
class Line(Curve):
    """A life with no bounds."""

    family: Family
    mu: float
    sigma: float

    def _hazard_at(self, z: float) -> float:
        return -float(self.family.standard.survived(np.array(min(max(z, -700.0), 700.0)))[0])

    def score(self, life: float) -> float:
        """z."""
        return (float(self.family.y_of(np.array(life))) - self.mu) / self.sigma

    def hazard(self, life: float, chance: float | None = None) -> float | None:
        return self._hazard_at(self.score(life)) if chance is None else None

    def life(self, share: float, chance: float | None = None) -> float | None:
        y = self.mu + self.sigma * float(self.family.standard.quantile(share))
        return self.family.time_at(y) if chance is None else None

    def rate(self, life: float) -> float:
        """The hazard rate."""
        slope = -float(self.family.standard.survived(np.array(min(max(self.score(life), -700.0), 700.0)))[1])
        return slope / self.sigma / (life if self.family.is_of_logs else 1)


class OfWeibull(Line):
    """A Weibull with no stress, which has conditional and Bayesian bounds too."""

    def __init__(self, sample: Sample, asked: str | None) -> None:
        self._found, self.bounds = weibull.fit(sample), bounds_to_use(sample, asked)
        super().__init__(FAMILIES["weibull"], math.log(self._found.scale), 1 / self._found.shape)

    def hazard(self, life: float, chance: float | None = None) -> float | None:
        if chance is None:
            return super().hazard(life)
        reliability = limit(self._found, self.bounds, Reliability(life), 1 - chance)
        return -math.log(reliability) if reliability else None

    def life(self, share: float, chance: float | None = None) -> float | None:
        return super().life(share) if chance is None else limit(self._found, self.bounds, BLife(share), chance)


class OfRegression(Line):
    """Any life, at one level of each stress. `x` has those on their linear scales."""

    def __init__(self, found: Regression, x: Sequence[float], bounds: str) -> None:
        self.found, self._x, self.bounds = found, x, bounds
        super().__init__(found.likelihood.family, found.in_y(found.value(found.quantile(x, 0.0))), found.sigma)

    def limit(self, quantity: Quantity, chance: float) -> float | None:
        """That on any quantity."""
        try:
            found = self.found.limit(quantity, _deviate(chance), by_fisher=self.bounds == "fisher")
        except UnconvergedError:
            return None
        return found if math.isfinite(found) else None

    def sigma_limit(self, chance: float) -> float | None:
        """That on sigma."""
        try:
            found = self.found.sigma_limit(_deviate(chance), by_fisher=self.bounds == "fisher")
        except UnconvergedError:
            return None
        return found if 0 < found < math.inf else None

    def hazard(self, life: float, chance: float | None = None) -> float | None:
        if chance is None:
            return super().hazard(life)
        z = self.limit(self.found.score(self._x, float(self.family.y_of(np.array(life)))), chance)
        return None if z is None else self._hazard_at(z)

    def life(self, share: float, chance: float | None = None) -> float | None:
        if chance is None:
            return super().life(share)
        scaled = self.limit(self.found.quantile(self._x, float(self.family.standard.quantile(share))), chance)
        return None if scaled is None else self.family.time_at(self.found.in_y(scaled))


class AtAKnownShape(OfRegression):
    """A Weibull whose failures all have their times. On the cautious side, survivors add one failure to the count."""

    def __init__(self, found: Regression, sample: Sample) -> None:
        super().__init__(found, (), "chi-square")
        self._failures, self._has_survivors = sample.failures, bool(sample.survivors.units)

    def _ratio(self, chance: float | None) -> float:
        """The hazard's limit over its estimate."""
        if chance is None:
            return 1.0
        count = self._failures + 1 if self._has_survivors and chance >= 0.5 else self._failures
        return float(scipy.special.gammaincinv(count, chance)) / self._failures

    def hazard(self, life: float, chance: float | None = None) -> float | None:
        return self._hazard_at(self.score(life)) * self._ratio(chance)

    def life(self, share: float, chance: float | None = None) -> float | None:
        ratio = self._ratio(None if chance is None else 1 - chance)
        return self.family.time_at(self.mu + self.sigma * math.log(-math.log1p(-share) / ratio))


class Competing(Curve):
    """Independent modes, whose hazards add. The distances to their own limits add in quadrature (Zou's method)."""

    def __init__(self, modes: Sequence[Line]) -> None:
        self._modes, self.bounds = modes, "none" if modes[0].bounds == "none" else "combined"

    def hazard(self, life: float, chance: float | None = None) -> float | None:
        estimates = [each.hazard(life) or 0.0 for each in self._modes]
        if chance is None:
            return sum(estimates)
        limits = [each.hazard(life, chance) for each in self._modes]
        if None in limits:
            return None
        distance = math.dist([each or 0.0 for each in limits], estimates)
        return max(0.0, sum(estimates) + math.copysign(distance, chance - 0.5))

    def life(self, share: float, chance: float | None = None) -> float | None:
        level = None if chance is None else 1 - chance
        own = [each.life(part, chance) for part in (share / (4 * len(self._modes)), share) for each in self._modes]
        if not (known := [each for each in own if each and each > 0]) or (chance is not None and self.bounds == "none"):
            return None

        def excess(life: float) -> float:
            hazard = self.hazard(life, level)
            return 700.0 if hazard is None else math.log(max(hazard, 1e-300) / -math.log1p(-share))

        low, high = min(known) / 3, 3 * max(known)
        return crossing(excess, low, high, 1e-10) if excess(low) < 0 < excess(high) else None


def fixed_sigma(request: FitRequest) -> float | None:
    """That of a fixed shape, or of the exponential."""
    return 1 / request.shape if request.shape else FAMILIES[request.model].sigma


def linearised(request: FitRequest, levels: Sequence[float]) -> list[float]:
    """Levels on the scales in which mu is linear."""
    return list(map(stresses.linear_in, request.stresses, levels))


def linear_lives(data: Observed, request: FitRequest) -> Lives:
    """The same for every row."""
    if not request.stresses:
        return data.lives
    distinct, which = np.unique(data.lives.levels, axis=0, return_inverse=True)
    return data.lives._replace(
        levels=np.array([linearised(request, each) for each in distinct.tolist()])[which.ravel()]
    )


def _obstacle(sample: Sample, request: FitRequest) -> str | None:
    if not sample.failures:
        return "There are no failures, so no life can be estimated."
    has_one_at_0 = bool(sample.exact.times.size and sample.exact.times[0] == 0)
    if has_one_at_0 and FAMILIES[request.model].is_of_logs:
        return f"A failure at time 0 fits no {TITLES[request.model]} life."
    if has_one_at_0 or fixed_sigma(request):
        return None
    why = weibull.obstacle(sample)
    return why and why.replace("shape", "shape" if request.model == "weibull" else "spread")


def _refuse_unknown_effects(lives: Lives, request: FitRequest) -> None:
    at_failures = np.unique(lives.levels[np.isfinite(lives.failed_by)], axis=0)
    if alike := [term.column for term, own in zip(request.stresses, at_failures.T, strict=True) if np.ptp(own) == 0]:
        raise NoEstimateError(
            f"Every failure is at one level of {listed(alike)}, so its effect cannot be estimated. That takes failures "
            "at two levels or more."
        )
    scaled = (at_failures - at_failures.mean(axis=0)) / at_failures.std(axis=0)
    if np.linalg.matrix_rank(scaled, tol=1e-6) < len(request.stresses):
        raise NoEstimateError(
            "The stresses changed together wherever units failed, so their effects cannot be told apart."
        )


def regressed(data: Observed, request: FitRequest) -> Regression:
    """The maximum of the likelihood, or the reason why there is none."""
    lives = linear_lives(data, request)
    if why := _obstacle(lives.sample(), request):
        raise NoEstimateError(why)
    if request.stresses:
        _refuse_unknown_effects(lives, request)
    try:
        return regression.fit(FAMILIES[request.model], lives, fixed_sigma(request))
    except UnconvergedError:
        raise NoEstimateError(
            "The search for the estimate did not converge: these data have too few different failures to settle it."
        ) from None


def _by_ranks(sample: Sample, request: FitRequest) -> Line:
    if sample.intervals.units or (sample.exact.counts % 1).any() or sample.failures > _MOST_RANKED:
        raise RefusedError(
            f"Rank regression needs whole units, at most {_MOST_RANKED} failures, "
            "and each one's time. Drop --estimator."
        )
    sigma = fixed_sigma(request)
    if why := _obstacle(sample, request) or (not sigma and sample.exact.times.size < 2):
        raise NoEstimateError(why if isinstance(why, str) else "A line needs failures at two different times.")
    family = FAMILIES[request.model]
    return Line(family, *ranks.line(family, sample, sigma, time_on_rank=request.estimator == "rank-x"))


def is_plain_weibull(request: FitRequest) -> bool:
    """Whether it asks for a Weibull's shape and scale by maximum likelihood, with no stress."""
    return (request.model, request.estimator) == ("weibull", "ml") and not (request.shape or request.stresses)


def curves_of(data: Observed, request: FitRequest) -> Callable[[Sequence[float]], Line]:
    """One population's life, at any levels of its stresses."""
    if request.estimator != "ml" or is_plain_weibull(request):
        sample = data.lives.sample()
        line = OfWeibull(sample, request.bounds) if request.estimator == "ml" else _by_ranks(sample, request)
        return lambda _: line
    found = regressed(data, request)
    if (
        found.held
        and not request.stresses
        and request.bounds is None
        and not (sample := data.lives.sample()).intervals.units
    ):
        return lambda _: AtAKnownShape(found, sample)
    return lambda levels: OfRegression(found, linearised(request, levels), request.bounds or "likelihood")
