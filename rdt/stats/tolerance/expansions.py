"""The three expansions, on the upper half of a stack. Its skewness is zero and its kurtosis is never positive."""

import math

import numpy as np
from scipy import special

from rdt.stats.systems.expansions import Moments
from rdt.stats.tolerance.stack import Stack, Tail

_NOT_MONOTONE = "is not monotone this far out"


def _moments(stack: Stack) -> Moments:
    return Moments(0.0, 1.0, 0.0, stack.kurtosis)


def _turning_point(stack: Stack) -> float:
    """The normal deviate at which Cornish and Fisher's cubic stops rising."""
    return math.sqrt(1 - 8 / min(stack.kurtosis, -1e-12))


def edgeworth(stack: Stack, gap: float) -> Tail:
    """The normal tail, corrected for kurtosis. It falls steadily until it turns negative."""
    return Tail(float(_moments(stack).chance_below(np.array(gap - stack.reach))))


def cornish_fisher(stack: Stack, gap: float) -> Tail:
    """The chance whose Cornish-Fisher quantile lies at this gap: the root on the rising branch of the cubic."""
    turn = _turning_point(stack)
    share = (stack.reach - gap) / (2 / 3 * turn**3 / (turn**2 - 1))
    if share > 1:
        return Tail(0.0, fault=_NOT_MONOTONE)
    return Tail(float(special.ndtr(-2 * turn * math.sin(math.asin(share) / 3))))


def cornish_fisher_gap(stack: Stack, chance: float) -> Tail:
    """The Cornish-Fisher quantile, held at its largest value where it would turn back."""
    least = float(special.ndtr(-_turning_point(stack)))
    gap = stack.reach + _moments(stack).cornish_fisher(max(chance, least))
    return Tail(gap, fault=_NOT_MONOTONE if chance < least else None)


def saddlepoint(stack: Stack, gap: float) -> Tail:
    """Robinson's formula, with the corrections for skewness and kurtosis. It has no singularity at the mean."""
    at = stack.saddle(gap)
    v = at.tilt * at.sd
    # Entry r integrates exp(-v y) He_r(y) against the normal density, over positive y.
    integrals = [float(special.erfcx(v / math.sqrt(2))) / 2]
    for hermite_at_zero in (1, 0, -1, 0, 3, 0):
        integrals.append(hermite_at_zero / math.sqrt(2 * math.pi) - v * integrals[-1])
    series = (
        integrals[0]
        + at.skewness / 6 * integrals[3]
        + at.kurtosis / 24 * integrals[4]
        + at.skewness**2 / 72 * integrals[6]
    )
    return Tail(math.exp(at.log_mean + at.tilt * at.gap) * series)
