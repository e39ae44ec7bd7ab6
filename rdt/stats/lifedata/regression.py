"""One likelihood for every life, with or without stresses, under any censoring.

With z = k y - x . b, where k = 1 / sigma and b = k times the coefficients, it is concave in (b, k). Newton's method
therefore finds its one peak, and each quantity is constant on a plane, which makes its profile concave too.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rdt.stats.lifedata.families import Family
from rdt.stats.lifedata.roots import UnconvergedError, root
from rdt.stats.lifedata.sample import Array, Sample

_NARROW = 1e-7  # an interval of less than this share of its time is a failure at its end
_MOST_STEPS = 200
_TRIAL_ROWS = 2000  # a larger sample sets out from the fit of about so many
_FARTHEST = 1e4  # in standard deviations of the data; a limit beyond it is not finite


class Lives(NamedTuple):
    """Rows as for `Sample.of`, and `levels` as (row, stress), on the scales in which mu is linear."""

    good_until: Array
    failed_by: Array
    counts: Array
    levels: Array

    @classmethod
    def of(cls, sample: Sample) -> "Lives":
        """With no stress."""
        rows = sample.rows()
        return cls(*rows, np.empty((len(rows[0]), 0)))

    def rows(self, chosen: NDArray[np.bool_] | slice) -> "Lives":
        """Some of them."""
        return Lives(*(each[chosen] for each in self))

    def sample(self) -> Sample:
        """Without their stresses."""
        return Sample.of(self.good_until, self.failed_by, self.counts)


class Point(NamedTuple):
    """The log-likelihood at (b, k), with its slopes and its information."""

    theta: Array
    value: float
    slopes: Array
    information: Array


class Likelihood:
    """y and each stress are centred and scaled, so that the parameters are all near 1."""

    def __init__(self, family: Family, lives: Lives) -> None:
        self.family, self._standard = family, family.standard
        low, high, counts, levels = lives
        is_exact, is_survivor = low >= high * (1 - _NARROW), np.isinf(high)
        is_within = ~(is_exact | is_survivor)
        kinds = [np.flatnonzero(each) for each in (is_exact, is_survivor & (low > 0), is_within)]
        order = np.concatenate(kinds)
        y = family.y_of(np.where(is_survivor, low, high)[order])
        self._exact, self._plain = len(kinds[0]), len(kinds[0]) + len(kinds[1])
        self._counts = counts[order]
        self.timed_failures = float(self._counts[: self._exact].sum())
        self.failures = self.timed_failures + float(self._counts[self._plain :].sum())

        design = np.empty((levels.shape[1] + 2, len(order)))
        design[0], design[1:-1], design[-1] = -1.0, levels[order].T, y
        self.centres = design[1:].sum(axis=1) / len(order)
        design[1:] -= self.centres[:, None]
        spreads = np.sqrt(np.einsum("ij,ij->i", design[1:], design[1:]) / len(order))
        self.spreads = np.where(spreads > 0, spreads, 1.0)
        design[1:] /= self.spreads[:, None]
        design[1:-1] *= -1
        self._design, self._weighted = design, design * self._counts

        # What turns the likelihood of the scaled y into that of the times.
        self.constant = -self.timed_failures * math.log(self.spreads[-1])
        if family.is_of_logs:
            self.constant -= float(self._counts[: self._exact] @ y[: self._exact])
        if (widths := high[kinds[0]] - low[kinds[0]]).any():
            self.constant += float(self._counts[: self._exact][widths > 0] @ np.log(widths[widths > 0]))
        if len(kinds[2]):
            self._has_start = low[kinds[2]] > 0
            self._starts = design[:, self._plain :].copy()
            starts = family.y_of(np.where(self._has_start, low[kinds[2]], high[kinds[2]]))
            self._starts[-1] = (starts - self.centres[-1]) / self.spreads[-1]

    def start(self, k: float) -> Array:
        """With no effect of the stresses, and about as many failures expected as there were."""
        z = k * self._design[-1]
        top = float(z.max())
        log_share = math.log(self.failures / float(self._counts @ np.exp(z - top)))
        theta = np.zeros(len(self._design))
        share = -math.expm1(-math.exp(min(log_share - top, 1.0)))
        is_extreme = share < 1e-9 or self._standard.quantile(0.5) != 0
        theta[0], theta[-1] = top - log_share if is_extreme else -self._standard.quantile(share), k
        return theta

    def at(self, theta: Array) -> Point:
        """The likelihood of the scaled y."""
        exact, plain, k = self._exact, self._plain, float(theta[-1])
        z = theta @ self._design
        terms = np.zeros((3, len(z)))
        terms[:, :exact] = self._standard.failed_at(z[:exact])
        if plain > exact:
            terms[:, exact:plain] = self._standard.survived(z[exact:plain])
        value, slopes = float(terms[0] @ self._counts) + self.timed_failures * math.log(k), self._weighted @ terms[1]
        information = (self._weighted * terms[2]) @ self._design.T
        slopes[-1] += self.timed_failures / k
        information[-1, -1] += self.timed_failures / k**2
        point = Point(theta, value, slopes, information)
        return self._with_intervals(point, z[plain:]) if plain < len(z) else point

    def _with_intervals(self, point: Point, end: Array) -> Point:
        standard, has_start, counts = self._standard, self._has_start, self._counts[self._plain :]
        starts, ends = self._starts, self._design[:, self._plain :]
        start = point.theta @ starts
        # Each chance is the difference of the two tails on its own side of the middle, so that none is lost.
        is_late = has_start & (start > 0)
        outer = np.where(is_late, standard.survived(start)[0], standard.log_below(end))
        inner = np.where(is_late, standard.survived(end)[0], np.where(has_start, standard.log_below(start), -np.inf))
        logs = outer + np.log(-np.expm1(inner - outer))
        (at_start, start_slope, _), (at_end, end_slope, _) = map(standard.failed_at, (start, np.minimum(end, 600.0)))
        from_start, from_end = np.where(has_start, np.exp(at_start - logs), 0.0), np.exp(at_end - logs)
        pulls = ends * from_end - starts * from_start
        bends = (ends * (counts * from_end * end_slope)) @ ends.T - (
            starts * (counts * from_start * start_slope)
        ) @ starts.T
        return Point(
            point.theta,
            point.value + float(counts @ logs),
            point.slopes + pulls @ counts,
            point.information + (pulls * counts) @ pulls.T - bends,
        )

    def peak(self, theta: Array, held: Sequence[Array] = ()) -> tuple[Point, Array]:
        """The highest point at which each of `held` keeps its product with theta, and their multipliers."""
        size = len(theta)
        with np.errstate(all="ignore"):
            point = self.at(theta)
            for _ in range(_MOST_STEPS):
                solved = _solve(point.information, point.slopes, held)
                step = solved[:size]
                gain, length = float(step @ point.slopes), max(map(abs, step.tolist()))
                if not math.isfinite(gain + point.value):
                    break
                reach = 1 + max(map(abs, point.theta.tolist()))
                if length < 1e-10 * reach or (abs(gain) < 1e-8 and length < 1e-3 * reach):
                    return point._replace(theta=point.theta + step, value=point.value + gain / 2), solved[size:]
                point = self._along(point, step * min(1.0, 10 * reach / length))
        raise UnconvergedError

    def _along(self, point: Point, step: Array) -> Point:
        for _ in range(60):
            theta = point.theta + step
            if theta[-1] > 0 and (found := self.at(theta)).value >= point.value - 1e-12 * abs(point.value):
                return found
            step = step / 2
        raise UnconvergedError


def _solve(information: Array, slopes: Array, held: Sequence[Array]) -> Array:
    """Newton's step, and then the multipliers of what is held."""
    if held:
        size, normals = len(slopes), np.array(held)
        whole = np.zeros((size + len(held),) * 2)
        whole[:size, :size], whole[size:, :size], whole[:size, size:] = information, normals, normals.T
        information, slopes = whole, np.concatenate([slopes, np.zeros(len(held))])
    try:
        return np.asarray(np.linalg.solve(information, slopes), dtype=np.float64)
    except np.linalg.LinAlgError:
        raise UnconvergedError from None


class Quantity(NamedTuple):
    """`(normal . theta + offset) / k` if it `is_a_ratio`, and otherwise `normal . theta`."""

    normal: Array
    offset: float = 0.0
    is_a_ratio: bool = False

    def at(self, theta: Array) -> float:
        """Its value."""
        value = float(self.normal @ theta) + self.offset
        return value / float(theta[-1]) if self.is_a_ratio else value

    def plane(self, value: float) -> tuple[Array, float]:
        """It has this value where the first times theta is the second."""
        if not self.is_a_ratio:
            return self.normal, value
        return np.append(self.normal[:-1], self.normal[-1] - value), -self.offset


@dataclass(frozen=True, eq=False)
class Regression:
    """The estimate. `held` keeps sigma where that is fixed."""

    likelihood: Likelihood
    point: Point
    held: tuple[Array, ...]

    @property
    def sigma(self) -> float:
        """The scale of y."""
        return float(self.likelihood.spreads[-1] / self.point.theta[-1])

    @property
    def log_likelihood(self) -> float:
        """That of the times."""
        return self.point.value + self.likelihood.constant

    @property
    def parameters(self) -> int:
        """How many were estimated."""
        return len(self.point.theta) - len(self.held)

    @property
    def coefficients(self) -> Array:
        """The slope of mu on each stress."""
        return np.asarray(self.sigma * self.point.theta[1:-1] / self.likelihood.spreads[:-1])

    def _scaled(self, levels: Sequence[float]) -> Array:
        return np.asarray((np.asarray(levels) - self.likelihood.centres[:-1]) / self.likelihood.spreads[:-1])

    def quantile(self, levels: Sequence[float], z: float) -> Quantity:
        """The scaled y at z. `in_y` gives its value or limits as y."""
        return Quantity(np.concatenate([[1.0], self._scaled(levels), [0.0]]), z, is_a_ratio=True)

    def in_y(self, scaled: float) -> float:
        """A value of `quantile`, unscaled."""
        return float(self.likelihood.centres[-1] + self.likelihood.spreads[-1] * scaled)

    def difference(self, change: Sequence[float] | Array) -> Quantity:
        """What mu gains with this change in the stresses."""
        spreads = self.likelihood.spreads
        return Quantity(
            np.concatenate([[0.0], spreads[-1] * np.asarray(change) / spreads[:-1], [0.0]]), is_a_ratio=True
        )

    def score(self, levels: Sequence[float], y: float) -> Quantity:
        """z."""
        scaled = (y - self.likelihood.centres[-1]) / self.likelihood.spreads[-1]
        return Quantity(np.concatenate([[-1.0], -self._scaled(levels), [scaled]]))

    def value(self, quantity: Quantity) -> float:
        """Its estimate."""
        return quantity.at(self.point.theta)

    @cached_property
    def _covariance(self) -> Array:
        size = len(self.point.theta)
        return np.array([_solve(self.point.information, each, self.held)[:size] for each in np.eye(size)])

    def standard_error(self, quantity: Quantity) -> float:
        """From the observed information."""
        normal = quantity.plane(self.value(quantity))[0] / (self.point.theta[-1] if quantity.is_a_ratio else 1)
        return math.sqrt(max(float(normal @ self._covariance @ normal), 1e-300))

    def _onto(self, theta: Array, normal: Array, level: float) -> Array:
        """A start on a plane: along the peak's own ridge, or else at the same k."""
        ridge = self._covariance @ normal
        moved = theta + ridge * (level - normal @ theta) / (normal @ ridge)
        if normal[:-1].any() and not 0.3 < moved[-1] / theta[-1] < 3:
            moved = theta.copy()
            moved[-1] *= 0.3 if ridge[-1] * (level - normal @ theta) < 0 else 1
            moved[:-1] += normal[:-1] * (level - normal @ moved) / (normal[:-1] @ normal[:-1])
        return np.asarray(moved)

    def _signed_root(self, quantity: Quantity, value: float, near: Array) -> tuple[float, float, Array]:
        """That of twice the likelihood's fall at a value, with its slope and the point where it is reached."""
        normal, level = quantity.plane(value)
        point, multipliers = self.likelihood.peak(self._onto(near, normal, level), (normal, *self.held))
        signed = math.copysign(math.sqrt(2 * max(self.point.value - point.value, 0.0)), value - self.value(quantity))
        slope = multipliers[0] * (point.theta[-1] if quantity.is_a_ratio else 1)
        return signed, float(-slope / signed) if signed else 0.0, point.theta

    def limit(self, quantity: Quantity, deviate: float, *, by_fisher: bool = False) -> float:
        """The value at which the signed root equals a deviate; infinite if the data do not bound it."""
        best, error, near = self.value(quantity), self.standard_error(quantity), self.point.theta
        if by_fisher or abs(deviate) < 1e-3:
            return best + deviate * error

        def excess(value: float) -> tuple[float, float]:
            nonlocal near
            signed, slope, near = self._signed_root(quantity, value, near)
            return signed - deviate, slope

        span = (best - _FARTHEST, best + _FARTHEST)
        found = root(excess, best + deviate * min(error, 2.0), min(error, 2.0), span)
        return math.copysign(math.inf, deviate) if found in span else found

    def best_with(self, quantity: Quantity, value: float) -> "Regression":
        """The likeliest life in which a quantity has this value. Only its `value`s mean anything."""
        theta = self._signed_root(quantity, value, self.point.theta)[2]
        return Regression(self.likelihood, self.point._replace(theta=theta), self.held)

    def sigma_limit(self, deviate: float, *, by_fisher: bool = False) -> float:
        """The same for sigma, which Fisher's bounds take on a logarithmic scale."""
        k = Quantity(np.eye(len(self.point.theta))[-1])
        best, error, near = self.value(k), self.standard_error(k) / self.value(k), self.point.theta
        if by_fisher or abs(deviate) < 1e-3:
            return self.sigma * math.exp(min(deviate * error, 600))

        def excess(log_ratio: float) -> tuple[float, float]:
            nonlocal near
            signed, slope, near = self._signed_root(
                k, best * math.exp(log_ratio), near * best * math.exp(log_ratio) / near[-1]
            )
            return signed + deviate, slope * best * math.exp(log_ratio)

        found = root(excess, -deviate * min(error, 0.5), min(error, 0.5), (-12.0, 12.0))
        return self.sigma * math.exp(-found) if abs(found) < 12 else math.inf if found < 0 else 0.0


def fit(family: Family, lives: Lives, sigma: float | None = None) -> Regression:
    """The estimate, at a fixed `sigma` if that or the family gives one. `UnconvergedError` says that there is none."""
    likelihood, sigma = Likelihood(family, lives), sigma or family.sigma
    spread = float(likelihood.spreads[-1])
    theta = likelihood.start(spread / sigma if sigma else 1.0)
    if len(lives.counts) > 4 * _TRIAL_ROWS:
        theta = _from_a_trial(likelihood, lives, sigma, theta)
    held = (np.eye(len(theta))[-1],) if sigma else ()
    point = likelihood.peak(theta, held)[0]
    if not sigma and not 1e-5 < point.theta[-1] < 1e6:
        raise UnconvergedError
    return Regression(likelihood, point, held)


def _from_a_trial(likelihood: Likelihood, lives: Lives, sigma: float | None, otherwise: Array) -> Array:
    some = lives.rows(slice(None, None, len(lives.counts) // _TRIAL_ROWS | 1))
    if np.count_nonzero(np.isfinite(some.failed_by)) < 30:
        return otherwise
    try:
        trial = fit(likelihood.family, some, sigma)
    except UnconvergedError:
        return otherwise
    centres, spreads = likelihood.centres, likelihood.spreads
    mu = trial.in_y(trial.value(trial.quantile(centres[:-1].tolist(), 0.0)))
    return np.asarray(
        np.concatenate([[mu - centres[-1]], trial.coefficients * spreads[:-1], spreads[-1:]]) / trial.sigma
    )
