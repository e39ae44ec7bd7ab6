"""The exact tail: the parts' transforms are multiplied, and inverted along a line through the saddlepoint."""

import math
import sys

import numpy as np

from rdt.stats.tolerance.stack import Stack, Tail

_PERIOD = 40  # in standard deviations of a log-concave function, so that its copies overlap by about exp(-40)
_AIM = 1e-10
_BLOCK = 64
_MOST_TERMS = 2**16
_MOST_WORK = 2**19  # terms times kinds of part


def tail(stack: Stack, gap: float) -> Tail:
    """The chance of a smaller gap. The tilt makes the error relative, however small the chance."""
    at = stack.saddle(gap)
    if at.tilt < 1:  # keep clear of the pole at zero
        at = stack.tilted(1.0)
    step = 2 * math.pi / (_PERIOD * math.hypot(at.sd, 1 / at.tilt))
    log_size = at.log_mean + at.tilt * gap
    block = max(_BLOCK, _MOST_TERMS // stack.kinds)
    terms = np.array([0.5 / at.tilt])
    sums: list[float] = []
    count = _BLOCK
    while True:
        for start in range(len(terms), count, block):
            tilts = at.tilt + 1j * step * np.arange(start, min(start + block, count))
            terms = np.append(terms, (np.exp(stack.log_transform(tilts) + tilts * gap - log_size) / tilts).real)
        # Fading the last terms out stops the ringing from the corners that truncation leaves in the tail.
        sums.append(float(terms @ np.exp(-36 * (np.arange(count) / count) ** 16)))
        changes = np.abs(np.diff(sums[-3:])) / abs(sums[-1])
        is_spent = count >= _MOST_TERMS or (count >= 1024 and count * stack.kinds >= _MOST_WORK)
        if len(changes) == 2 and (is_spent or changes[-1] < _AIM):
            break
        count *= 2
    chance = sums[-1] * step / math.pi * math.exp(log_size)
    rounding = 1e-12 + 100 * sys.float_info.epsilon * (at.tilt * gap - at.log_mean)
    return Tail(chance, chance * (float(changes.max() if is_spent else changes[-1]) + rounding))
