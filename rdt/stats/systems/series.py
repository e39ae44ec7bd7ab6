"""The classical bounds on a series. Each takes many sets of results at once, and returns their hazard bounds."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from rdt.stats.gamma import complement
from rdt.stats.systems.circuit import Array
from rdt.stats.systems.laplace import sum_quantile
from rdt.stats.systems.system import System


@dataclass(frozen=True)
class Runs:
    """Results on one series, as (run, type). Every exposure is positive."""

    system: System
    amounts: Array
    failures: Array

    @classmethod
    def of(cls, system: System) -> "Runs":
        """The system's own results, as one run."""
        return cls(
            system,
            np.array([[d.amount for d in system.data]], float),
            np.array([[d.failures for d in system.data]], float),
        )

    @cached_property
    def weights(self) -> Array:
        """k: how many times each type counts."""
        assert self.system.series_weights is not None
        return self.system.series_weights

    @property
    def exposures(self) -> Array:
        """z / k."""
        return self.amounts / self.weights

    @property
    def counts(self) -> Array:
        """d: the failures, and one more unless the test stopped at a failure."""
        return np.where(self.system.stopped_at_failure, np.maximum(self.failures, 1), self.failures + 1)


def _whole(failures: Array) -> Array:
    return np.ceil(failures - 1e-9)


def _gamma_fit(mean: Array, variance: Array, confidence: float) -> Array:
    return np.asarray(special.gammainccinv(mean**2 / variance, complement(confidence)) * variance / mean)


def mann_grubbs(runs: Runs, confidence: float) -> Array:
    """The gamma with the moments of 1/z for each failure, and of the largest such term once more."""
    trials, k = runs.system.is_trials, runs.weights
    n, f = runs.amounts, _whole(runs.counts - 1)
    left = np.where(trials, n - f, n)
    hopeless = (left <= 0).any(axis=1)
    left = np.where(left > 0, left, 1.0)
    first, second = f / n, f / n**2
    if trials.any():
        first = np.where(trials, special.digamma(n + 1) - special.digamma(left + 1), first)
        second = np.where(trials, special.zeta(2, left + 1) - special.zeta(2, n + 1), second)
    largest = (k / left).max(axis=1)
    with np.errstate(invalid="ignore"):
        return np.where(hopeless, np.inf, _gamma_fit(first @ k + largest, second @ k**2 + largest**2, confidence))


def mann_grubbs_tail(runs: Runs, confidence: float) -> Array:
    """At least the exact quantile of those terms as exponential variables, whose tail the gamma makes too light."""
    trials, k, failures = runs.system.is_trials, runs.weights, _whole(runs.counts - 1)
    left = np.where(trials, np.maximum(runs.amounts - failures, 0.5), runs.amounts)
    shapes = np.column_stack([failures, np.ones(len(left))])
    amounts = np.column_stack([left + trials, (left / k).min(axis=1)])
    exact = sum_quantile(np.append(trials, False), shapes, amounts, np.append(k, 1.0), confidence)[0]
    return np.asarray(np.fmax(exact, mann_grubbs(runs, confidence)))


def grubbs(runs: Runs, confidence: float) -> Array:
    """The gamma with the moments of the fiducial sum."""
    d, z = runs.counts, runs.exposures
    return _gamma_fit((d / z).sum(axis=1), (d / z**2).sum(axis=1), confidence)


def el_mawaziny_buehler(runs: Runs, confidence: float) -> Array:
    """The normal approximation to El Mawaziny's bound."""
    a, z = runs.counts - 1, runs.exposures
    return np.asarray(np.maximum(0, (a / z).sum(axis=1) + special.ndtri(confidence) * np.sqrt((a / z**2).sum(axis=1))))


def kraemer(runs: Runs, confidence: float) -> Array:
    """As if every failure had come in the smallest exposure."""
    return np.asarray(
        special.gammainccinv(runs.counts.sum(axis=1), complement(confidence)) / runs.exposures.min(axis=1)
    )


def lindstrom_madden(runs: Runs, confidence: float) -> Array:
    """Clopper and Pearson's bound for the fewest trials, at the product of the pass rates."""
    trials = runs.exposures.min(axis=1)
    with np.errstate(divide="ignore"):
        failures = -trials * np.expm1(np.log1p(-runs.failures / runs.amounts) @ runs.weights)
        passes = trials - failures
        unreliability = special.betaincinv(failures + 1, np.where(passes > 0, passes, 1), confidence)
        return np.where(passes > 0, -np.log1p(-unreliability), np.inf)


def fertig(runs: Runs, confidence: float) -> Array:
    """The posterior under the prior that Fertig found to match El Mawaziny's bound when all exposures are equal."""
    shapes = runs.counts - 1 + 1 / len(runs.weights)
    return sum_quantile(runs.system.is_trials, shapes, runs.amounts, runs.weights, confidence)[0]


def _panels(first: float, last: float) -> tuple[Array, Array]:
    """Gauss nodes and log weights on (0, last), in panels that double in width from `first`."""
    edges = np.append(0.0, last / 2.0 ** np.arange(max(2, math.ceil(math.log2(last / first))), -1, -1))
    nodes, weights = np.polynomial.legendre.leggauss(12)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * (nodes + 1) / 2).ravel(), np.log(widths * weights / 2).ravel()


def el_mawaziny(runs: Runs, confidence: float) -> Array:
    """The exact bound: the rate at which a share CL of prod (x + z - z_min)^(r - 1) exp(-rate x) lies below z_min.

    The integrand is log-concave and straddles z_min, so panels that widen away from there resolve it at any degree.
    """
    powers, least = _whole(runs.counts) - 1, runs.exposures.min(axis=1)
    low = np.full_like(least, -math.log(complement(confidence)))
    high = special.gammainccinv(powers.sum(axis=1) + 1, complement(confidence))
    finest = 0.25 / math.sqrt(high.max() + 1)
    (inside, inside_weights), (outside, outside_weights) = (
        _panels(finest, 1.0),
        _panels(finest, 64 * max(1, 1 / low[0])),
    )
    offsets = np.concatenate([-inside, outside])  # x / z_min - 1
    logs = np.tile(np.concatenate([inside_weights, outside_weights]), (len(least), 1))
    for power, exposure in zip(powers.T, runs.exposures.T, strict=True):
        logs += power[:, None] * np.log1p(offsets * (least / exposure)[:, None])
    # The log odds of lying below rise with the rate, at a slope that is the gap between the two sides' means.
    rate = np.clip((powers * least[:, None] / runs.exposures).sum(axis=1) + low, low, high)
    for _ in range(100):
        tilted = logs - rate[:, None] * offsets
        terms = np.exp(tilted - tilted.max(axis=1, keepdims=True)) + 1e-300
        below, above = terms[:, : len(inside)], terms[:, len(inside) :]
        excess = np.log(below.sum(axis=1) / above.sum(axis=1)) - math.log(confidence / complement(confidence))
        step = excess / (below @ inside / below.sum(axis=1) + above @ outside / above.sum(axis=1))
        if (np.abs(step) <= 1e-11 * rate).all():
            break
        low, high = np.where(excess < 0, rate, low), np.where(excess > 0, rate, high)
        rate = np.where(
            (low <= (rate - step) * (1 + 1e-9)) & (rate - step <= high * (1 + 1e-9)), rate - step, (low + high) / 2
        )
    return np.asarray((rate - step) / least)


def clean_series(runs: Runs, confidence: float) -> Array:
    """Buehler's bound with no failure: the weakest evidence decides."""
    return np.asarray(-math.log(complement(confidence)) / runs.exposures.min(axis=1))


def posterior(runs: Runs, confidence: float) -> tuple[Array, Array]:
    """The posterior quantile, and its error."""
    trials = runs.system.is_trials
    amounts = np.where(trials, runs.amounts - runs.failures, runs.amounts)
    hopeless = (amounts <= 0).any(axis=1)
    bound, error = sum_quantile(trials, runs.counts, np.where(amounts > 0, amounts, 1.0), runs.weights, confidence)
    return np.where(hopeless, np.inf, bound), error
