"""What exact and right-censored data say of the shape, once the scale is integrated out.

With r failures, s = ln(k / best k) has the weight k^(r + p) exp(k * sum of x over failures) / E(k)^r, and given k,
exp(c) E(k) is Gamma(r). p = 0 is Jeffreys's prior (Abdel-Wahid 1984, chapter 4); p = -1 gives the conditional
confidence limits of Lawless (1978).
"""

import math
from collections.abc import Callable
from itertools import pairwise
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from rdt.stats.lifedata.axes import Axis, LifeAxis
from rdt.stats.lifedata.likelihood import Likelihood, Point
from rdt.stats.lifedata.quadrature import Edges, improved, nodes, settled, weights
from rdt.stats.lifedata.roots import root
from rdt.stats.lifedata.sample import Array

_NORMAL = NormalDist()
_MANY = 2e5
"""Above so many failures, short formulas serve, and SciPy is not loaded."""
_ERFC = np.vectorize(math.erfc, otypes=[float])


class Grid(NamedTuple):
    """k, ln E(k) and the logarithm of the weight at the nodes."""

    shapes: Array
    log_exposures: Array
    log_density: Array


def _gamma_tail(failures: float, logs: Array, *, upper: bool) -> tuple[Array, Array]:
    """A tail of ln(G / r), G being Gamma(r), and its density."""
    logs = np.minimum(logs, 50)
    if failures > _MANY:
        # SciPy's series stops short in the tails here, and Wilson and Hilferty's cube root is good to 1e-8.
        deviates = 3 * math.sqrt(failures) * (np.expm1(logs / 3) + 1 / (9 * failures))
        density = math.sqrt(failures / math.tau) * np.exp(logs / 3 - deviates**2 / 2)
        return _ERFC((deviates if upper else -deviates) / math.sqrt(2)) / 2, density
    from scipy.special import gammainc, gammaincc

    values = failures * np.exp(logs)
    density = np.exp(failures * (logs + math.log(failures)) - values - math.lgamma(failures))
    return np.asarray((gammaincc if upper else gammainc)(failures, values), dtype=np.float64), density


def _digamma(failures: float) -> float:
    if failures > _MANY:
        return math.log(failures) - 1 / (2 * failures) - 1 / (12 * failures**2)
    from scipy.special import digamma

    return float(digamma(failures))


def _as_deviate(chance: float, density: float) -> tuple[float, float]:
    """A chance and its slope on the normal scale, where Newton's method finds them nearly straight."""
    if not 1e-100 < chance < 1 - 1e-12:
        return math.copysign(40, chance - 0.5), 0.0
    deviate = _NORMAL.inv_cdf(chance)
    return deviate, density / _NORMAL.pdf(deviate)


class Posterior:
    """Panels are kept, but every question sets out from the same ones, so no answer depends on an earlier one."""

    def __init__(self, likelihood: Likelihood, peak: Point, prior_power: int) -> None:
        self._exposure, self._peak, self._prior_power = likelihood.exposure.condensed(), peak, prior_power
        self._failures, self._sum_of_logs = likelihood.exact_failures, likelihood.sum_of_logs
        self._log_exposure = self._exposure.moments(peak.shape)[0]
        self._panels: dict[tuple[float, float], Array] = {}
        self._edges: Edges = tuple(min(peak.log_shape_error, 0.5) * steps for steps in (-9, -5, -2, 0, 2, 5, 9))
        self._edges, self._log_total = self._integral(lambda grid: 0.0)

    def _panel(self, start: float, end: float) -> Array:
        logs, shape, failures = nodes(start, end), self._peak.shape, self._failures
        growth = self._exposure.log_growth(shape, logs)
        density = (failures + self._prior_power) * logs + shape * self._sum_of_logs * np.expm1(logs) - failures * growth
        return np.array([shape * np.exp(logs), self._log_exposure + growth, density])

    def _grid(self, edges: Edges) -> Grid:
        for ends in pairwise(edges):
            if ends not in self._panels:
                self._panels[ends] = self._panel(*ends)
        return Grid(*np.stack([self._panels[ends] for ends in pairwise(edges)], axis=1))

    def _integral(self, log_factor: Callable[[Grid], Array | float]) -> tuple[Edges, float]:
        """Edges that resolve the weight times a factor, and the logarithm of the integral."""

        def integrand(edges: Edges) -> Array:
            grid = self._grid(edges)
            return grid.log_density + log_factor(grid)

        edges = settled(self._edges, lambda edges: improved(edges, integrand(edges)))
        logs = integrand(edges)
        return edges, float(logs.max() + np.log((weights(edges) * np.exp(logs - logs.max())).sum()))

    def _shares(self, edges: Edges, log_density: Array) -> Array:
        shares: Array = weights(edges) * np.exp(log_density - self._log_total)
        return shares

    def mean_reliability(self, log_life: float) -> float:
        """The mean of (E / (E + exp(k x)))^r."""
        _, log_integral = self._integral(
            lambda grid: -self._failures * np.logaddexp(0, grid.shapes * log_life - grid.log_exposures)
        )
        return math.exp(min(log_integral - self._log_total, 0.0))

    def log_mean_hazard(self, log_life: float) -> float | None:
        """ln of the mean of r k exp(k x) / E, which is hazard rate times life. None if large shapes make it diverge."""
        if log_life + self._sum_of_logs >= 1e-9 * self._sum_of_logs:
            return None
        _, log_integral = self._integral(lambda grid: np.log(grid.shapes) + grid.shapes * log_life - grid.log_exposures)
        return math.log(self._failures) + log_integral - self._log_total

    def mean_log_life(self, log_hazard: float) -> float:
        """The mean of (q - digamma(r) + ln E) / k, which is finite for r > 1."""
        edges, _ = self._integral(lambda grid: -np.log(grid.shapes))
        grid = self._grid(edges)
        log_lives = (log_hazard - _digamma(self._failures) + grid.log_exposures) / grid.shapes
        return float((self._shares(edges, grid.log_density) * log_lives).sum())

    def log_shape_limit(self, deviate: float) -> float:
        """The quantile of ln k at the chance of a normal deviate."""
        edges = self._edges
        below = np.cumsum([0.0, *self._shares(edges, self._grid(edges).log_density).sum(axis=1)])
        panel = int(np.searchsorted(below, _NORMAL.cdf(deviate))) - 1
        start, end = edges[panel : panel + 2]

        def excess(place: float) -> tuple[float, float]:
            log_density = self._panel(start, place)[2]
            chance = float(below[panel] + self._shares((start, place), log_density).sum())
            reached, slope = _as_deviate(chance, math.exp(log_density[-1] - self._log_total))
            return reached - deviate, slope

        return math.log(self._peak.shape) + root(excess, (start + end) / 2, end - start, (start, end))

    def place_limit(self, axis: Axis, deviate: float) -> float:
        """The quantile on an axis at the chance of a normal deviate, or the end of its span."""
        error = axis.standard_error(self._peak)
        found = axis.place(self._peak) + deviate * error
        side = -1 if deviate > 0 else 1  # the smaller tail is the one summed
        upper = (deviate > 0) != isinstance(axis, LifeAxis)

        def tails(grid: Grid, place: float) -> tuple[Array, Array]:
            logs = axis.level(place, grid.shapes) + grid.log_exposures - math.log(self._failures)
            return _gamma_tail(self._failures, logs, upper=upper)

        def solve(edges: Edges) -> Edges:
            nonlocal found
            grid = self._grid(edges)
            shares = self._shares(edges, grid.log_density)
            rates = shares * np.abs(axis.level_by_place(grid.shapes))

            def excess(place: float) -> tuple[float, float]:
                tail, density = tails(grid, place)
                reached, slope = _as_deviate(float((shares * tail).sum()), float((rates * density).sum()))
                return side * reached - deviate, slope

            found = root(excess, found, error, axis.span)
            # The floor spares the work of resolving a tail far smaller than the one that was asked for.
            floor = 1e-3 * _NORMAL.cdf(-abs(deviate))
            return improved(edges, grid.log_density + np.log(tails(grid, found)[0] + floor))

        settled(self._edges, solve)
        return found
