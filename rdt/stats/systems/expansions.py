"""Abdel-Wahid's asymptotic expansions of the posterior (1984, chapter 2). They are approximations, for comparison."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from rdt.errors import RefusedError
from rdt.stats.gamma import complement
from rdt.stats.search import crossing
from rdt.stats.systems import laplace, structure
from rdt.stats.systems.circuit import Array
from rdt.stats.systems.system import Bound, System

_NUDGE = 1e-3  # of a standard deviation, for the second and third derivatives
_BREAKS_DOWN = "This expansion breaks down on so little data. Use bayes."


class Moments(NamedTuple):
    """A variable about `centre`, with its corrections in units of `scale`."""

    centre: float
    scale: float
    skewness: float
    kurtosis: float
    bias: float = 0.0
    extra_variance: float = 0.0

    def cornish_fisher(self, chance: float) -> float:
        """The quantile, with two corrections (eq. 2.3.2)."""
        x, g1, g2 = float(special.ndtri(chance)), self.skewness, self.kurtosis
        second = self.extra_variance * x / 2 + g2 * (x**3 - 3 * x) / 24 - g1**2 * (2 * x**3 - 5 * x) / 36
        return self.centre + self.scale * (x + self.bias + g1 * (x**2 - 1) / 6 + second)

    def chance_below(self, x: Array) -> Array:
        """The Edgeworth distribution function of the standardised variable (eq. 2.4.1)."""
        bias, g1 = self.bias, self.skewness
        terms = [bias, (bias**2 + self.extra_variance) / 2, g1 / 6, bias * g1 / 6 + self.kurtosis / 24, 0, g1**2 / 72]
        return np.asarray(
            special.ndtr(x) - np.exp(-(x**2) / 2) / math.sqrt(2 * math.pi) * np.polynomial.hermite_e.hermeval(x, terms)
        )

    def edgeworth(self, chance: float) -> float:
        """The quantile. The expansion may wave, so this is its upward crossing nearest to Cornish and Fisher's."""
        grid = np.linspace(-12, 12, 2401)
        excess = self.chance_below(grid) - chance
        starts = grid[:-1][(excess[:-1] < 0) & (excess[1:] >= 0)]
        if not len(starts):
            raise RefusedError(_BREAKS_DOWN)
        start = starts[np.abs(self.centre + self.scale * starts - self.cornish_fisher(chance)).argmin()]
        shifted = crossing(lambda x: float(self.chance_below(np.array(start + x - 1))) - chance, 1.0, 1.01)
        return float(self.centre + self.scale * (start + shifted - 1))


class Local(NamedTuple):
    """The posterior means and variances, in each type's own variable: R for a beta, h for a gamma."""

    is_beta: Array
    means: Array
    variances: Array
    sizes: Array

    @classmethod
    def of(cls, system: System) -> "Local":
        """Those of a system's types."""
        is_beta, failures, amounts = np.array(system.posteriors, float).T
        sizes = amounts + is_beta * failures
        means = np.where(is_beta, amounts, failures) / sizes
        return cls(is_beta, means, np.where(is_beta, amounts * failures / sizes**2, means) / sizes, sizes)

    def gradient(self, system: System, shifts: Array) -> tuple[Array, Array]:
        """The system's unreliability and the gradient of its reliability, at the means plus each column of shifts."""
        at, is_beta = self.means[:, None] + shifts, self.is_beta[:, None] > 0
        unreliability, slopes = system.circuit.gradient(np.where(is_beta, -np.log(at), at))
        return unreliability, np.where(is_beta, slopes / at, -slopes)


def in_sample_size(system: System) -> Moments:
    """The (n) cumulants of the system's unreliability."""
    local = Local.of(system)
    beta, rho, v, n = local
    q = v * n
    v_star = np.where(beta, -q / n**2, 0)
    w, z = 2 * q / n**2 * np.where(beta, 1 - 2 * rho, 1), 6 * q / n**3 * np.where(beta, 1 - 5 * q, 1)
    centre, slopes = local.gradient(system, np.zeros((len(v), 1)))
    first, steps = slopes[:, 0], _NUDGE * np.sqrt(v)
    u = v * first
    k2 = float(u @ first)
    if not k2 > 1e-70:
        raise RefusedError(_BREAKS_DOWN)
    along = _NUDGE / math.sqrt(k2)
    shifts = np.hstack([np.diag(steps), along * u[:, None]])
    up, down = (local.gradient(system, sign * shifts)[1] for sign in (1, -1))
    second = (up - down)[:, :-1] / (2 * steps)
    third = (up + down - 2 * slopes) / np.append(steps, along) ** 2  # column j is psi_ijj; the last, psi_ijk u_j u_k
    own, pulled = np.diag(second), second @ u
    k2_more = v_star @ first**2 + w @ (first * own) + u @ third[:, :-1] @ v + v @ second**2 @ v / 2
    k3 = w @ first**3 + 3 * u @ pulled
    k4 = z @ first**4 + 12 * (w * first**2) @ pulled + 4 * u @ third[:, -1] + 12 * v @ pulled**2
    scale = math.sqrt(k2)
    return Moments(
        float(centre[0]),
        scale,
        -float(k3) / scale**3,
        float(k4) / k2**2,
        -float(v @ own) / 2 / scale,
        float(k2_more) / k2,
    )


class Sum(NamedTuple):
    """-ln R of a series, or ln(1 - R) of a parallel: a sum of independent terms that rises with the hazard."""

    tilted: Callable[[float], tuple[float, Moments]]
    """For a tilt u: the log of E exp(u x), and the tilted distribution's moments."""
    steepest: float
    bound: Callable[[float], Bound]


def _standardised(k1: float, k2: float, k3: float, k4: float) -> Moments:
    return Moments(k1, math.sqrt(k2), k3 / k2**1.5, k4 / k2**2)


def _series_sum(system: System, weights: Array) -> Sum:
    _, shapes, amounts = np.array(system.posteriors, float).T[:, None, :]

    def tilted(u: float) -> tuple[float, Moments]:
        cumulants = (
            laplace.cumulant(order, system.is_trials, shapes, amounts - u * weights, weights) for order in (1, 2, 3, 4)
        )
        log_mean = laplace.log_transform(system.is_trials, shapes, amounts, weights, np.array([[-u]]))
        return float(log_mean[0, 0]), _standardised(*(float(each[0]) for each in cumulants))

    return Sum(tilted, float((amounts / weights).min()) * (1 - 1e-9), lambda x: Bound(max(x, 0.0)))


def _parallel_sum(system: System) -> Sum:
    logits = np.linspace(-36, 36, 721)
    below, above = special.expit(logits), special.expit(-logits)
    terms = np.zeros((len(system.data), len(logits)))
    hazards = [each.hazard_at(below, above) for each in system.posteriors]
    for unit in structure.units(system.node):
        terms[unit.type] += np.log(np.maximum(-np.expm1(-unit.weight * hazards[unit.type]), 1e-300))

    def tilted(u: float) -> tuple[float, Moments]:
        logs = u * terms + np.log(below * above * (logits[1] - logits[0]))
        totals = special.logsumexp(logs, axis=1)
        weights = np.exp(logs - totals[:, None])
        means = (weights * terms).sum(axis=1)
        m2, m3, m4 = ((weights * (terms - means[:, None]) ** order).sum(axis=1) for order in (2, 3, 4))
        return float(totals.sum()), _standardised(
            float(means.sum()), max(m2.sum(), 1e-100), m3.sum(), (m4 - 3 * m2**2).sum()
        )

    return Sum(tilted, 30 / tilted(0)[1].scale, lambda x: Bound.from_unreliability(math.exp(min(x, 0.0))))


def as_a_sum(system: System) -> Sum:
    """The log scale of a plain series or parallel."""
    return _parallel_sum(system) if system.series_weights is None else _series_sum(system, system.series_weights)


def saddlepoint(system: System, confidence: float) -> Bound:
    """Robinson's saddlepoint formula with one correction (eq. 2.4.2), on whichever tail the tilt points to."""
    total = as_a_sum(system)

    def chance_above(u: float) -> float:
        log_mean, moments = total.tilted(u)
        side, v = math.copysign(1, u), abs(u) * moments.scale
        mills = float(special.erfcx(v / math.sqrt(2))) / 2  # exp(v^2 / 2) (1 - Phi(v))
        correction = side * moments.skewness / 6 * ((v**2 - 1) / math.sqrt(2 * math.pi) - v**3 * mills)
        tail = math.exp(log_mean - u * moments.centre) * (mills + correction)
        return tail if side > 0 else 1 - tail

    risk, unit = complement(confidence), 1 / total.tilted(0)[1].scale
    if chance_above(0.0) >= risk:
        u = crossing(lambda u: risk - chance_above(u), 1e-12 * unit, total.steepest)
    else:
        u = -crossing(lambda u: chance_above(-u) - risk, 1e-12 * unit, 1e3 * unit)
    return total.bound(total.tilted(u)[1].centre)
