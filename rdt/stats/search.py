"""Comparing, and searching without a walk that is linear in the answer. SciPy is loaded only if needed."""

import heapq
import math
from collections.abc import Callable
from functools import cache

TIE = 1e-12
"""A relative shortfall this small is rounding error in an exact tie, which counts as met."""

_GRID = 24
_EXACT_UP_TO = 1000
_LARGE_TRIES = 400


def reaches(value: float, target: float) -> bool:
    """Whether value >= target, an exact tie included."""
    return value >= target * (1 - TIE)


def smallest_count(enough: Callable[[int], bool], limit: int, least: int = 0) -> int | None:
    """The least n from `least` on that is enough; None if `limit` is not."""
    low, high = least - 1, least
    while not enough(high):
        if high >= limit:
            return None
        low, high = high, min(high + 2 * (high - low), limit)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high


def crossing(rising: Callable[[float], float], low: float, high: float, tolerance: float = 1e-15) -> float:
    """Where a rising function passes zero between two positive limits; the nearer limit if it does not."""
    if rising(low) >= 0:
        return low
    if rising(high) <= 0:
        return high
    from scipy.optimize import brentq

    def at(log_ratio: float) -> float:
        return min(high, low * math.exp(log_ratio))

    span = math.log(high / low) + 1e-9
    return at(brentq(lambda log_ratio: rising(at(log_ratio)), 0.0, span, xtol=tolerance, maxiter=500))


def _peak(function: Callable[[float], float], low: float, high: float, scale: float) -> tuple[float, float]:
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(
        lambda x: -function(float(x)) / scale, bounds=(low, high), method="bounded", options={"xatol": 1e-9}
    )
    return function(float(found.x)), float(found.x)


def largest(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """The largest value of a smooth function on a positive range, and its place. It may have several peaks."""
    if low == high:
        return function(low), low
    # A point just inside each end shows a peak that lies in the first or the last interval.
    shares = [0.0, 1e-7, *(step / _GRID for step in range(1, _GRID)), 1 - 1e-7]
    places = [low * (high / low) ** share for share in shares] + [high]
    values = [function(place) for place in places]
    best = max(zip(values, places, strict=True))
    for index in range(1, len(places) - 1):
        left, value, right = values[index - 1 : index + 2]
        if math.isfinite(value) and value >= max(left, right) and value > min(left, right):
            best = max(best, _peak(function, places[index - 1], places[index + 1], abs(value) or 1))
    return best


def cheapest_count(
    time_for: Callable[[int], float], cost: Callable[[int, float], float], low: int, high: int
) -> int | None:
    """The n with the least finite cost(n, time_for(n)), where the time falls with n and the cost rises with both.

    Branch and bound. It is exact up to 1000; above that it tries a limited number, the most promising first.
    """
    time = cache(time_for)
    best = min((cost(n, time(n)), n) for n in (low, high))
    spans, tries_left = [(cost(low, time(high)), low, high)], _LARGE_TRIES
    while spans and spans[0][0] < best[0]:
        _, left, right = heapq.heappop(spans)
        tries_left -= left > _EXACT_UP_TO
        if right - left > 1 and (left <= _EXACT_UP_TO or tries_left >= 0):
            middle = min(right - 1, max(left + 1, math.isqrt(left * right)))
            best = min(best, (cost(middle, time(middle)), middle))
            for start, end in ((left, middle), (middle, right)):
                heapq.heappush(spans, (cost(start, time(end)), start, end))
    return best[1] if math.isfinite(best[0]) else None
