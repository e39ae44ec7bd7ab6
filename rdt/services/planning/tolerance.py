"""Tolerance stacks. NumPy and SciPy are loaded only when one is worked out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from rdt.domain import options
from rdt.domain.numbers import Number, Parts
from rdt.domain.options import choice, several
from rdt.domain.tolerance import Part, ToleranceStack, parse_chance, parse_part, size
from rdt.errors import RefusedError

if TYPE_CHECKING:
    from rdt.stats.tolerance.methods import Method
    from rdt.stats.tolerance.stack import Tail

_FAR = 0.1
_COARSE = 1e-3


class _Sum:
    """The parts added up, in the user's unit."""

    def __init__(self, parts: Sequence[Part]) -> None:
        from rdt.stats.tolerance.stack import WIDEST, Stack

        cuts = [min(part.tolerance, WIDEST * part.sd) for part in parts]
        self.stack = Stack((float(part.sd), float(cut)) for part, cut in zip(parts, cuts, strict=True))
        self.mean = sum((part.mean for part in parts), Fraction())
        self.tolerance = sum(part.tolerance for part in parts)
        self._reach = sum(cuts)

    def chance(self, method: Method, above: Fraction | None, below: Fraction | None) -> Tail:
        """The chance of falling over `above` or under `below`."""
        from rdt.stats.tolerance.stack import Tail

        distances = [side * (limit - self.mean) for side, limit in ((1, above), (-1, below)) if limit is not None]
        value, error, fault = 0.0, 0.0, None
        for distance in distances:
            gap = float(self._reach - abs(distance)) / self.stack.sd
            tail = method.chance(self.stack, gap if distance else self.stack.reach)
            value += tail.value if distance >= 0 else 1 - tail.value
            error, fault = error + tail.error, fault or tail.fault
        return Tail(min(value, 1.0), error and max(error, math.ulp(value)), fault)

    def limit(self, method: Method, chance: float) -> Tail:
        """The limit that is exceeded with this chance."""
        found = method.limit(self.stack, chance)
        distance = max(-self._reach, min(Fraction(found.value * self.stack.sd), self._reach))
        limit = float(self.mean + distance)
        return found._replace(value=limit, error=found.error * self.stack.sd + math.ulp(limit))

    def room(self, limit: float) -> float:
        """The length against which an error in this limit is large or small."""
        return min(self.stack.sd, float(self.tolerance - abs(Fraction(limit) - self.mean)))


def _question(
    above: Number | None, below: Number | None, chance: Number | None
) -> tuple[Fraction | None, Fraction | None, float | None]:
    if chance is not None:
        options.refuse_with({"above": above, "below": below}, ["above", "below"], "--chance asks for the limit")
        return None, None, parse_chance(chance)
    if above is None and below is None:
        raise RefusedError("Nothing was asked. Give --above X or --below X for a chance, or --chance P for a limit.")
    high = None if above is None else size("above", above)
    low = None if below is None else size("below", below)
    if high is not None and low is not None and low > high:
        raise RefusedError(
            f"--below {below} is more than --above {above}, so every stack is outside. "
            "Give the lower limit as --below and the upper as --above."
        )
    return high, low, None


def calc_tolerance(
    *,
    parts: Sequence[Parts] = (),
    above: Number | None = None,
    below: Number | None = None,
    chance: Number | None = None,
    method: str = "convolution",
) -> ToleranceStack:
    """The chance that a sum of parts is over `above` or under `below`, or the limit that it exceeds with `chance`.

    Each part is (mean, sd, tolerance): an independent normal size, cut off at its mean plus or minus the tolerance.
    `parts` is a list of them. `method` is "convolution", "edgeworth", "cornish-fisher" or "saddlepoint".

    >>> round(calc_tolerance(parts=[(10, 0.1, 0.2), (5, 0.1, 0.2)], above=15.2).probability, 3)
    0.055
    """
    from rdt.stats.tolerance.methods import EXACT, METHODS

    if (parts := several(parts)) is None or not len(parts):
        raise RefusedError("A stack needs a list of parts. Give --part MEAN:SD:TOLERANCE once for each.")
    parsed = [parse_part(place, each) for place, each in enumerate(parts, 1)]
    high, low, wanted = _question(above, below, chance)
    chosen = choice("method", method, METHODS)

    total = _Sum(parsed)
    answers = {
        name: total.chance(each, high, low) if wanted is None else total.limit(each, wanted)
        for name, each in METHODS.items()
    }
    exact = answers[EXACT]
    scale = min(exact.value, 1 - exact.value) if wanted is None else total.room(exact.value)
    notes = {
        name: each.fault or "is far from the convolution"
        for name, each in answers.items()
        if name != EXACT and (each.fault or abs(each.value - exact.value) > _FAR * scale + exact.error)
    }
    warnings = []
    if chosen in notes:
        warnings.append(f"The {chosen} expansion {notes[chosen]}. Use the method {EXACT}.")
    if wanted is not None and math.ulp(exact.value) > _COARSE * total.stack.sd:
        warnings.append("The limit has too few digits to show so small a spread. Give the means less their nominal.")
    return ToleranceStack(
        probability=answers[chosen].value if wanted is None else wanted,
        limit=None if wanted is None else answers[chosen].value,
        above=None if high is None else float(high),
        below=None if low is None else float(low),
        method=chosen,
        numerical_error=exact.error,
        parts=len(parsed),
        mean=float(total.mean),
        sd=total.stack.sd,
        lowest=float(total.mean - total.tolerance),
        highest=float(total.mean + total.tolerance),
        by_method={name: each.value for name, each in answers.items()},
        notes=notes,
        warnings=tuple(warnings),
    )
