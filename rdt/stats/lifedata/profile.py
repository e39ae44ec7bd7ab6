"""Likelihood-ratio limits: where the signed root of twice the fall in the profile likelihood equals a deviate."""

import math

from rdt.stats.lifedata.axes import Axis, HazardAxis
from rdt.stats.lifedata.likelihood import LOG_SHAPES, Likelihood, Point
from rdt.stats.lifedata.roots import root

# Nearer the peak than this, the fall is lost in rounding and the quadratic is right to 1e-8.
_QUADRATIC = 1e-4


def _signed_root(fall: float, slope: float, side: float) -> tuple[float, float]:
    """The signed root and its slope, from the fall of L and the slope of L."""
    signed = math.copysign(math.sqrt(2 * max(fall, 0.0)), side)
    return signed, -slope / signed if signed else 0.0


def log_shape_limit(likelihood: Likelihood, peak: Point, deviate: float) -> float:
    """The limit on ln k; infinite where the data do not rule out the end of its range."""
    best, error, near = math.log(peak.shape), peak.log_shape_error, peak
    if abs(deviate) < _QUADRATIC:
        return best + deviate * error

    def excess(log_shape: float) -> tuple[float, float]:
        nonlocal near
        near = likelihood.best_at(math.exp(log_shape), near)
        signed, slope = _signed_root(peak.value - near.value, near.shape * near.profile_slope, log_shape - best)
        return signed - deviate, slope

    step = min(error, 1.0)
    found = root(excess, best + deviate * step, step, LOG_SHAPES)
    return math.copysign(math.inf, found) if found in LOG_SHAPES else found


def _best_on_curve(likelihood: Likelihood, axis: Axis, place: float, log_shape: float, step: float) -> Point:
    """The highest point at which the quantity has this place, sought from a shape."""
    tried = []

    def overshoot(log_shape: float) -> tuple[float, float]:
        shape = math.exp(log_shape)
        point = likelihood.at(axis.level(place, shape), shape)
        tried.append(point)
        tilt, bend = axis.level_by_shape(place, shape)
        information = point.spread + point.mass * (point.centre + tilt) ** 2
        precision = math.sqrt(information)
        slope = point.by_shape + point.by_level * tilt
        return -slope / precision, shape * (information - point.by_level * bend) / precision

    root(overshoot, log_shape, step, LOG_SHAPES)
    return tried[-1]


def place_limit(likelihood: Likelihood, peak: Point, axis: Axis, deviate: float) -> float:
    """The limit on an axis, or the end of its span."""
    best, error = axis.place(peak), axis.standard_error(peak)
    if abs(deviate) < _QUADRATIC:
        return best + deviate * error
    # With intervals the lowest hazard rate may lie on another ridge, so it is sought from all the shapes allowed.
    starts = []
    if isinstance(axis, HazardAxis) and deviate < 0 and likelihood.has_intervals:
        low, high = (min(log_shape_limit(likelihood, peak, each), LOG_SHAPES[1]) for each in (deviate, -deviate))
        if low == -math.inf:
            return axis.span[0]
        gaps = 1 + math.ceil(high - low)
        starts = [low + (high - low) * index / gaps for index in range(gaps + 1)]
    drift = axis.slopes(peak)[1] / (peak.spread * peak.shape * error**2)
    step = min(peak.log_shape_error, 1.0)
    last_place, last_shape = best, peak.shape

    def excess(place: float) -> tuple[float, float]:
        nonlocal last_place, last_shape
        start = math.log(last_shape) + min(max(drift * (place - last_place), -1.0), 1.0)
        points = [_best_on_curve(likelihood, axis, place, each, step) for each in starts or [start]]
        point = max(points, key=lambda point: point.value)
        last_place, last_shape = place, point.shape
        slope = point.by_level * axis.level_by_place(point.shape)
        signed, slope = _signed_root(peak.value - point.value, slope, place - best)
        return signed - deviate, slope

    return root(excess, best + deviate * error, error, axis.span)
