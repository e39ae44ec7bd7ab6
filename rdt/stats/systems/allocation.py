"""The cheapest further testing, with no failure, that would bring a system's bound up to its requirement.

A clean series has an exact answer. Otherwise this is a search: it starts from equal marginal returns, and then
trades units between types for as long as that saves anything.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import permutations

import numpy as np

from rdt.stats.search import smallest_count
from rdt.stats.systems import methods, structure
from rdt.stats.systems.circuit import Array
from rdt.stats.systems.system import System

Counts = tuple[int, ...]

_MOST_UNITS = 10**10
_FLOORS = (0.5, 0.7, 0.85, 0.95)
_TRIES = {
    True: 6000,
    False: 500,
}  # bounds to spend on trading, by whether the system is a series, whose bounds are quick


def _meets(system: System, method: str, confidence: float, hazard: float, *, quick: bool = False) -> bool:
    bound = methods.bound(system, method, confidence, quick=quick)
    return (bound._replace(error=0.0) if quick else bound).meets(hazard)


class _Search:
    def __init__(self, system: System, steps: Array, costs: Array, enough: Callable[[System], bool]) -> None:
        self._system, self._steps, self._costs = system, steps, costs
        self._start = np.array([each.amount for each in system.data], float)
        self.enough = cache(lambda counts: enough(system.with_more((steps * counts).tolist())))

    def cost(self, counts: Counts) -> float:
        return float(self._costs @ counts)

    def amounts(self, counts: Counts) -> Array:
        return np.asarray(self._start + self._steps * counts, float)

    def _towards(self, amounts: Array, least: Counts) -> Counts:
        wanted = np.clip(np.ceil((amounts - self._start) / self._steps - 1e-9), least, _MOST_UNITS)
        return tuple(map(int, wanted))

    def scaled(self, pattern: Array, least: Counts) -> Counts | None:
        """The least multiple of a pattern of amounts that is enough, with no count below `least`."""
        if self.enough(least) or not pattern.any():
            return least if self.enough(least) else None
        low = float((self.amounts(least)[pattern > 0] / pattern[pattern > 0]).min())
        high = max(2 * low, float((self._steps[pattern > 0] / pattern[pattern > 0]).min()))
        while not self.enough(self._towards(high * pattern, least)):
            if (high * pattern / self._steps).max() > 4 * _MOST_UNITS:
                return None
            low, high = high, 4 * high
        while (
            high - low > 1e-12 * high
            and sum(self._towards(high * pattern, least)) > sum(self._towards(low * pattern, least)) + 1
        ):
            middle = (low + high) / 2
            low, high = (low, middle) if self.enough(self._towards(middle * pattern, least)) else (middle, high)
        return self._towards(high * pattern, least)

    def _equal_returns(self, counts: Counts, extra_failures: float) -> Array:
        """Amounts in which a little more money, spent on any type, would buy the same gain."""
        amounts = np.maximum(self.amounts(counts), self._steps)
        hazards = (np.array([each.failures for each in self._system.data]) + extra_failures) / amounts
        slopes = self._system.circuit.gradient(np.minimum(hazards, 1.0)[:, None])[1][:, 0]
        return np.asarray(np.sqrt(slopes * hazards * amounts * self._steps / self._costs))

    def starts(self) -> list[Counts]:
        """Plans that are enough: every type raised to one level, and equal returns above several floors."""
        none, weights = (0,) * len(self._steps), self._system.series_weights
        pattern = np.ones(len(none)) if weights is None else weights
        level = self.scaled(pattern, none)
        if level is None or len(none) == 1:
            return [] if level is None else [level]
        found, height = [level], float((self.amounts(level) / pattern).min())
        # The classical bounds on a series turn on the least exposure, and then on the types with failures.
        for floor in (0.0, *(() if weights is None else _FLOORS)):
            counts: Counts | None = level
            for _ in range(3 if weights is None else 1):
                least = self._towards(floor * height * pattern, none)
                counts = counts and self.scaled(self._equal_returns(counts, float(floor == 0)), least)
                found += [counts] if counts else []
        return found

    def _trimmed(self, counts: Counts, kind: int) -> Counts:
        def less(cut: int) -> Counts:
            return (*counts[:kind], counts[kind] - cut, *counts[kind + 1 :])

        too_much = smallest_count(lambda cut: not self.enough(less(cut)), counts[kind], 1) if counts[kind] else 1
        return less(counts[kind] if too_much is None else too_much - 1)

    def _trades(self, counts: Counts, share: float) -> Sequence[Callable[[], Counts | None]]:
        """Ways to move about this share of a type's units: to one other type, or against all the others together."""
        size = len(counts)

        def changed(kind: int, by: int) -> Counts:
            return (*counts[:kind], min(_MOST_UNITS, max(0, counts[kind] + by)), *counts[kind + 1 :])

        def step(kind: int) -> int:
            return max(1, round(float(share * self.amounts(counts)[kind] / self._steps[kind])))

        def swap(more: int, fewer: int) -> Counts | None:
            return self._trimmed(trial, fewer) if self.enough(trial := changed(more, step(more))) else None

        def against_all(kind: int, sign: int) -> Counts | None:
            own = np.arange(size) == kind
            least = tuple(map(int, own * changed(kind, sign * step(kind))[kind]))
            trial = self.scaled(np.where(own, 0, np.maximum(self.amounts(counts), self._steps)), least)
            return trial and self._trimmed(trial, kind)

        wide = [partial(against_all, kind, sign) for kind in range(size) for sign in (-1, 1)]
        return wide + [partial(swap, *pair) for pair in permutations(range(min(size, 30)), 2)]

    def improved(self, counts: Counts) -> Counts:
        """Drop what is not needed, then trade, within a fixed number of bounds so that the answer repeats."""
        tries = self.enough.cache_info().misses + _TRIES[self._system.series_weights is not None] * 10 // max(
            10, len(counts)
        )

        def has_tries() -> bool:
            return self.enough.cache_info().misses < tries

        for kind in np.argsort(-self._costs, kind="stable"):
            counts = self._trimmed(counts, int(kind)) if has_tries() else counts
        share = 1.0
        while has_tries() and share * (self.amounts(counts) / self._steps).max() > 0.4 and len(counts) > 1:
            trials = (trade() for trade in self._trades(counts, share) if has_tries())
            better = next(
                (trial for trial in trials if trial and self.cost(trial) < self.cost(counts) * (1 - 1e-12)), None
            )
            counts, share = (better, share) if better else (counts, share / 2)
        return counts


def _cheapest(
    system: System, method: str, confidence: float, hazard: float, steps: Array, costs: Array
) -> Counts | None:
    quick, exact = (
        _Search(
            system, steps, costs, partial(_meets, method=method, confidence=confidence, hazard=hazard, quick=is_quick)
        )
        for is_quick in (True, False)
    )
    none = (0,) * len(steps)
    if exact.enough(none):
        return none
    starts = quick.starts()
    if not starts:
        return None
    counts = quick.improved(min(starts, key=quick.cost))
    # The search left the numerical error out, so its plan may have to grow a little.
    return exact.scaled(np.where(np.array(counts) + (not any(counts)), exact.amounts(counts), 0), counts)


def cheapest(
    system: System, method: str, confidence: float, hazard: float, steps: Sequence[float], costs: Sequence[float]
) -> Counts | None:
    """How many more units of each type to test, where one adds its step of exposure; None if no number would do."""
    is_clean = methods.chosen(system.with_more(steps), method, confidence) == "buehler" and not system.has_failures
    counts = [0] * len(steps)
    for block in structure.separate_parts(system.node) if is_clean else [system.node]:  # each must then hold on its own
        kinds = structure.types(block)
        found = _cheapest(system.part(block), method, confidence, hazard, np.take(steps, kinds), np.take(costs, kinds))
        if found is None:
            return None
        for kind, count in zip(kinds, found, strict=True):
            counts[kind] = count
    return tuple(counts)
