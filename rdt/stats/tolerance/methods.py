"""The table of methods, and each one's answer in either direction on either side of the mean."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from rdt.stats.gamma import complement
from rdt.stats.search import crossing
from rdt.stats.tolerance import convolution, expansions
from rdt.stats.tolerance.stack import Stack, Tail

_LEAST_GAP = 1e-50  # the chance of a smaller gap is smaller still, and its moments would underflow
_LEAST_HAZARD = 1 / math.sqrt(3)  # above the mean of any symmetric log-concave law of unit variance


class Method(NamedTuple):
    """The chance of a smaller gap in the upper half of a stack, and its inverse if that needs no search."""

    tail: Callable[[Stack, float], Tail]
    inverse: Callable[[Stack, float], Tail] | None = None

    def chance(self, stack: Stack, gap: float) -> Tail:
        """The chance of a smaller gap, from 0 to a half."""
        if gap < _LEAST_GAP:
            return Tail(0.0)
        if gap >= stack.reach:
            return Tail(0.5)
        found = self.tail(stack, gap)
        if found.value < 0:
            return Tail(0.0, fault="was clipped to a possible chance")
        return found._replace(value=min(found.value, 0.5))

    def limit(self, stack: Stack, chance: float) -> Tail:
        """The distance above the mean that the stack exceeds with this chance."""
        if chance > 0.5:
            mirrored = self.limit(stack, complement(chance))
            return mirrored._replace(value=-mirrored.value)
        if chance == 0.5:
            return Tail(0.0)
        gap = self.inverse(stack, chance) if self.inverse else self._search(stack, chance)
        if gap.value < 0:
            return Tail(stack.reach, fault="was clipped to the worst case")
        return gap._replace(value=stack.reach - gap.value)

    def _search(self, stack: Stack, chance: float) -> Tail:
        at = cache(lambda gap: self.chance(stack, gap))
        # No tail of a stack is heavier than exp(-x^2 / 2).
        low = max(stack.reach - math.sqrt(-2 * math.log(chance)), 1e-16 * stack.reach)
        if at(low).value > chance:
            return Tail(-math.inf)
        precision = 1e-12 / stack.reach
        gap = crossing(lambda gap: math.log(max(at(gap).value / chance, 1e-30)), low, stack.reach, precision)
        doubt = (at(gap).error + abs(at(gap).value - chance)) / chance
        return Tail(gap, doubt / _LEAST_HAZARD + 1e-15 * stack.reach)


EXACT = "convolution"
METHODS = {
    EXACT: Method(convolution.tail),
    "edgeworth": Method(expansions.edgeworth),
    "cornish-fisher": Method(expansions.cornish_fisher, expansions.cornish_fisher_gap),
    "saddlepoint": Method(expansions.saddlepoint),
}
