"""Newton's method, made safe by a bracket."""

import math
from collections.abc import Callable

from rdt.errors import RefusedError

_TOLERANCE = 1e-7


class UnconvergedError(RefusedError):
    """A search did not settle, so there is no number to give."""

    def __init__(self) -> None:
        super().__init__("The calculation did not converge on these data.")


def root(rising: Callable[[float], tuple[float, float]], start: float, step: float, span: tuple[float, float]) -> float:
    """Where a rising function crosses 0, or the end of `span` beyond which it does.

    `rising` gives its value, in standard errors, and its slope. `step` is the longest first move.
    """
    low, high = span
    step = min(step, high - low)
    below, above, last, finest = -math.inf, math.inf, math.inf, 1e-14 * min(step, 1.0)
    place = min(max(start, low), high)
    for _ in range(1000):
        value, slope = rising(place)
        if math.isnan(value):
            break
        move = -value / slope if slope > 0 else math.inf
        if abs(value) < _TOLERANCE:
            return min(max(place + move, low), high) if abs(move) < min(last, 1e-3 * step) else place
        below, above = (place, above) if value < 0 else (below, place)
        if below >= high or above <= low or above - below <= finest + 5e-16 * abs(place):
            return place
        gains = below < place + move < above and abs(move) <= last / 2
        if math.isfinite(above - below):
            move = move if gains else (below + above) / 2 - place
        elif not gains or abs(move) > step:
            move, step = math.copysign(step, -value), 2 * step
        place, last = min(max(place + move, low), high), abs(move)
    raise UnconvergedError
