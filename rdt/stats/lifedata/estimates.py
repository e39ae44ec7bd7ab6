"""Three estimates of a quantity: maximum likelihood, the Bayes integral, and Lindley's expansion of that integral.

The prior is Jeffreys's (Abdel-Wahid 1984, chapter 4). Under it small shapes make the mean of a B-life infinite,
so both Bayesian estimates of one are exp of the mean of ln life.
"""

import math
from dataclasses import dataclass

from rdt.stats.lifedata.axes import Axis, HazardAxis, LifeAxis, ReliabilityAxis, axis_of
from rdt.stats.lifedata.quantities import BLife, HazardRate, Reliability
from rdt.stats.lifedata.weibull import Fit

_GEOMETRIC = "The Bayesian estimates of a B-life are geometric means, because its ordinary posterior mean is infinite."

_Noted = tuple[float | None, str | None]


@dataclass(frozen=True)
class Estimates:
    """For each value that is None, a sentence in `notes` says why."""

    ml: float | None
    bayes: float | None
    lindley: float | None
    notes: tuple[str, ...]


def _name(axis: Axis) -> str:
    return {ReliabilityAxis: "the reliability", HazardAxis: "the hazard rate", LifeAxis: "a B-life"}[type(axis)]


def _value(axis: Axis, place: float) -> _Noted:
    value = axis.value(place)
    return value, f"An estimate of {_name(axis)} is too large to be written as a number." if value is None else None


def _bayes(fit: Fit, axis: Axis) -> _Noted:
    if isinstance(axis, ReliabilityAxis):
        return fit.posterior.mean_reliability(axis.log_life), None
    if isinstance(axis, LifeAxis):
        return _value(axis, fit.posterior.mean_log_life(axis.log_hazard))
    assert isinstance(axis, HazardAxis)
    place = fit.posterior.log_mean_hazard(axis.log_life)
    if place is None:
        return None, "The posterior mean of the hazard rate is infinite so far beyond the data."
    return _value(axis, place)


def _lindley_shift(fit: Fit, axis: Axis) -> float:
    """Lindley's mean of v, less v at the peak.

    The expansion is the same in any parameters. In k and the level at the centre, S is diagonal and the prior is 1 / k.
    """
    peak, exposure = fit.peak, fit.likelihood.exposure
    failures, shape, variance = peak.mass, peak.shape, 1 / peak.spread
    _, mean, second = exposure.moments(shape)
    third_derivative = failures * (2 / shape**3 - exposure.third_moment(shape, mean))
    level_shift = -(1 / failures + second * variance) / 2
    shape_shift = variance * (third_derivative * variance / 2 - 1 / shape)
    by_level, by_shape = axis.slopes(peak)
    bend = -2 * by_shape / shape if isinstance(axis, LifeAxis) else -axis.level_by_shape(0.0, shape)[1]
    return by_level * level_shift + by_shape * shape_shift + bend * variance / 2


def _lindley(fit: Fit, axis: Axis) -> _Noted:
    """The mean of F(v) is F + F' * shift + F'' * variance / 2."""
    place, shift = axis.place(fit.peak), _lindley_shift(fit, axis)
    half_variance = axis.standard_error(fit.peak) ** 2 / 2
    if isinstance(axis, LifeAxis):
        return _value(axis, place + shift)
    if isinstance(axis, HazardAxis):
        if shift + half_variance > -1:
            return _value(axis, place + math.log1p(shift + half_variance))
    else:
        hazard = math.exp(min(place, axis.span[1]))
        reliability = math.exp(-hazard) * (1 - hazard * shift + hazard * (hazard - 1) * half_variance)
        if 0 <= reliability <= 1:
            return abs(reliability), None  # not -0.0
    return None, f"Lindley's expansion of {_name(axis)} falls outside the possible range with so few failures."


def _bayesian(fit: Fit, axis: Axis) -> tuple[_Noted, _Noted]:
    is_life = isinstance(axis, LifeAxis)
    if fit.sample.intervals.counts.size:
        reason = "The Bayesian estimates need the time of each failure, and some are known only within an interval."
    elif fit.sample.failures < 1:
        reason = "The Bayesian estimates need at least one whole failure."
    elif is_life and fit.sample.failures < 2:
        reason = "The Bayesian estimates of a B-life need at least two failures."
    else:
        bayes = _bayes(fit, axis)
        # An expansion of a mean that does not exist would be a number about nothing.
        return bayes, bayes if bayes[0] is None else _lindley(fit, axis)
    return (None, reason), (None, reason)


def estimates(fit: Fit, quantity: Reliability | HazardRate | BLife) -> Estimates:
    """The three estimates, each where it exists."""
    axis = axis_of(quantity, fit.likelihood.reference)
    ml, (bayes, lindley) = _value(axis, axis.place(fit.peak)), _bayesian(fit, axis)
    geometric = _GEOMETRIC if isinstance(quantity, BLife) and bayes[0] is not None else None
    notes = dict.fromkeys(note for note in (ml[1], bayes[1], lindley[1], geometric) if note)
    return Estimates(ml[0], bayes[0], lindley[0], tuple(notes))
