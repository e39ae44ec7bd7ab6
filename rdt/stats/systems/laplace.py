"""The quantile of a weighted sum of gamma and log-beta variables, by inverting its Laplace transform.

The contour is a hyperbola through the saddle point, on which the trapezoid rule converges geometrically and no
large terms cancel.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from rdt.stats.gamma import complement
from rdt.stats.systems.circuit import Array

_STEP, _LEAN = 0.04, np.pi / 8
_ALONG = np.arange(0, 6.4, _STEP)
_PATH = 1j * np.sinh(_ALONG) * np.cos(_LEAN) - (np.cosh(_ALONG) - 1) * np.sin(_LEAN)
_SLOPE = (
    (1j * np.cosh(_ALONG) * np.cos(_LEAN) - np.sinh(_ALONG) * np.sin(_LEAN))
    * np.where(_ALONG == 0, 0.5, 1)
    * _STEP
    / np.pi
)


def _log_gamma_ratio(x: Any, b: Any) -> Any:
    """ln Gamma(x + b) - ln Gamma(x). For a large x the two would cancel, so Stirling's series is differenced."""
    y = x + b
    stirling = (x - 0.5) * special.log1p(b / x) + b * np.log(y) - b - b / (12 * x * y) + (x**-3 - y**-3) / 360
    is_large = (np.abs(x) > 500) & (np.abs(y) > 500)
    return stirling if is_large.all() else np.where(is_large, stirling, special.loggamma(y) - special.loggamma(x))


def log_transform(is_beta: NDArray[np.bool_], shapes: Array, amounts: Array, weights: Array, s: Any) -> Any:
    """ln E exp(-s sum(weight h)), with shapes and amounts as (run, type) and s as (run, point)."""
    a, n, ks = shapes[:, :, None], amounts[:, :, None], weights[None, :, None] * s[:, None, :]
    total = -(a[:, ~is_beta] * special.log1p(ks[:, ~is_beta] / n[:, ~is_beta])).sum(axis=1)
    if is_beta.any():
        a, n, ks = a[:, is_beta], n[:, is_beta], ks[:, is_beta]
        total = total + (_log_gamma_ratio(n, a) - _log_gamma_ratio(n + ks, a)).sum(axis=1)
    return total


def cumulant(order: int, is_beta: NDArray[np.bool_], shapes: Array, amounts: Array, weights: Array) -> Array:
    """A cumulant of the sum, for each run."""
    each = shapes / amounts**order
    if is_beta.any():
        if order == 1:
            each = np.where(is_beta, special.digamma(amounts + shapes) - special.digamma(amounts), each)
        else:
            each = np.where(is_beta, special.zeta(order, amounts) - special.zeta(order, amounts + shapes), each)
    return np.asarray(special.gamma(order) * each @ weights**order)


def _saddle(
    is_beta: NDArray[np.bool_], shapes: Array, amounts: Array, weights: Array, x: Array, s: Array
) -> tuple[Array, Array]:
    """Roughly where exp(s x) times the transform over s is least, and the width of its peak across there."""
    for _ in range(60):
        mean, variance = (cumulant(order, is_beta, shapes, amounts + s[:, None] * weights, weights) for order in (1, 2))
        curvature = variance + 1 / s**2
        step = (mean + 1 / s - x) / curvature
        if (step**2 * curvature < 0.1).all():
            break
        s = np.maximum(s + step, s / 4)
    return s, 1 / np.sqrt(curvature)


@np.errstate(over="ignore", invalid="ignore")
def sum_quantile(
    is_beta: NDArray[np.bool_], shapes: Array, amounts: Array, weights: Array, chance: float
) -> tuple[Array, Array]:
    """For each run, the quantile and its error. A type is Gamma(shape, amount), or -ln of Beta(amount, shape).

    The error is infinite where the terms differ so much in scale that the search does not settle.
    """
    mean, variance = (cumulant(order, is_beta, shapes, amounts, weights) for order in (1, 2))
    shape, rate = mean**2 / variance, mean / variance
    x = np.maximum(special.gammainccinv(shape, complement(chance)) / rate, 1e-300)
    low, high = np.zeros_like(x), np.full_like(x, np.inf)
    for _ in range(60):
        # The gamma with these moments gives a first guess at the saddle. One contour then serves every nearby x.
        half = (shape + 1 - rate * x) / (2 * x)
        saddle, width = _saddle(
            is_beta, shapes, amounts, weights, x, np.maximum(half + np.sqrt(half**2 + rate / x), 1 / x)
        )
        s = saddle[:, None] + width[:, None] * _PATH
        logs = log_transform(is_beta, shapes, amounts, weights, s)
        start, reach = x, np.minimum(0.25 * x, 0.5 / width)
        for _ in range(12):
            exponent = logs + s * x[:, None]
            # The terms fall along the contour; any that rise again are far out, where the rest is negligible.
            is_past = np.maximum.accumulate(exponent.real < exponent.real[:, :1] - 40, axis=1)
            terms = np.where(is_past, 0, np.exp(np.where(is_past, 0, exponent)) * _SLOPE * width[:, None])
            below, density = (terms / s).imag.sum(axis=1), np.maximum(terms.imag.sum(axis=1), 1e-300)
            step = (below - chance) / density
            sizes = np.abs(terms / s)  # for rounding, and for a contour that ends too soon
            halved = np.abs(below - 2 * (terms / s)[:, ::2].imag.sum(axis=1))
            error = (halved + 1e-14 * sizes.sum(axis=1) + sizes[:, -1] / _STEP) / density
            is_done = np.abs(step) <= np.maximum(1e-12 * x, error)
            if is_done.all():
                return x - step, error + 1e-12 * x
            low, high = np.where(step < 0, x, low), np.where(step > 0, x, high)
            target = np.clip(x - step, x / 2, 2 * x)
            x = np.where(
                is_done, x, np.where((low < target) & (target < high), target, (low + np.minimum(high, 3 * x)) / 2)
            )
            if (np.abs(x - start) > reach).any():
                break
    return x, np.where(is_done, np.abs(step) + error, np.inf)
