"""Truncated sequential tests: their exact risks, and Wald's boundaries adjusted to hold two risks.

Progress is total time for a Poisson process of failures, or trials for pass/fail.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rdt.stats.gamma import complement
from rdt.stats.risks import binomial_at_most, poisson_at_most
from rdt.stats.search import crossing, smallest_count

_HEADROOM = 1.2  # the test is cut off at this multiple of the failures that reject the fixed-length plan
_STEP = 1 / 256  # of the log likelihood ratio
_WIDEST = 40 * 256


@dataclass(frozen=True)
class Process:
    """How failures arrive: `hazard` is their rate in time, or -ln R for each trial."""

    hazard: float
    in_trials: bool

    @property
    def mean_failures(self) -> float:
        """In each unit of progress."""
        return -math.expm1(-self.hazard) if self.in_trials else self.hazard

    def at_most(self, failures: int, length: float) -> float:
        """The chance of so many failures or fewer in that length."""
        if self.in_trials:
            return binomial_at_most(failures, length, self.hazard)
        return poisson_at_most(failures, length * self.hazard)

    def chances(self, length: float, count: int) -> NDArray[np.float64]:
        """The chances of 0 to count - 1 failures in that length."""
        k = np.arange(1.0, count)
        if self.in_trials:
            ratios = np.maximum(length - k + 1, 0) / k * math.expm1(min(self.hazard, 500))
        else:
            ratios = length * self.hazard / k
        with np.errstate(divide="ignore"):
            logs = np.concatenate(([0.0], np.cumsum(np.log(ratios))))
        return np.exp(logs - length * self.hazard)


@dataclass(frozen=True)
class Boundaries:
    """Accept on reaching accept[r] with r failures. Reject if failure r + 1 comes at or before reject[r].

    Both rise, a reject of -1 is none, and the last reject is the last accept.
    """

    accept: tuple[float, ...]
    reject: tuple[float, ...]

    def run_on(self, process: Process) -> tuple[float, float]:
        """The exact chance of an accept, and the expected length of the test."""
        running = np.zeros(len(self.accept))  # the chance of being undecided, by failures so far
        running[0] = 1.0
        accepted = failures = now = 0.0
        fewest = 0
        for point in sorted({*self.accept, *(each for each in self.reject if each > 0)}):
            fatal = bisect_left(self.reject, point) + 1
            if fewest >= fatal:
                break
            before = running[fewest:fatal]
            after = np.convolve(before, process.chances(point - now, len(before)))[: len(before)]
            failures += fatal * max(0.0, float(before.sum() - after.sum()))
            running[fewest:fatal], now = after, point
            while fewest < len(self.accept) and self.accept[fewest] <= point:
                accepted += float(running[fewest])
                failures += fewest * float(running[fewest])
                fewest += 1
        # Wald's identity turns the expected failures into the expected length.
        length = failures / process.mean_failures if failures > 1e-7 else self.accept[0]
        return min(accepted, 1.0), min(length, self.accept[-1])


def _cut_off(
    bad: Process, good: Process, failures: int, confidence: float, producer_risk: float, snap: Callable[[float], float]
) -> tuple[int, float]:
    """The failures and length of a fixed test that has room to spare on both risks."""

    def length_at(process: Process, chance: float) -> float:
        shortest = failures + 1e-9 if process.in_trials else 1e-15 / process.hazard
        return crossing(
            lambda length: chance - process.at_most(failures, length), shortest, 1e9 / process.mean_failures
        )

    failures = math.ceil(_HEADROOM * (failures + 1)) - 1
    while True:
        length = snap(math.sqrt(length_at(bad, complement(confidence)) * length_at(good, complement(producer_risk))))
        if (
            bad.at_most(failures, length) < complement(confidence)
            and 1 - good.at_most(failures, length) < producer_risk
        ):
            return failures, length
        failures += 1


def design(
    bad: Process,
    good: Process,
    fixed_failures: int,
    confidence: float,
    producer_risk: float,
    snap: Callable[[float], float],
) -> Boundaries:
    """The narrowest pair of Wald's lines, cut off, whose exact risks are within those asked.

    `fixed_failures` are those that the fixed-length plan allows. `snap` rounds a length up as it will be
    displayed, so that the risks are those of the printed boundaries.
    """
    most_failures, longest = _cut_off(bad, good, fixed_failures, confidence, producer_risk, snap)
    per_length = bad.hazard - good.hazard
    per_failure = math.log(bad.mean_failures / good.mean_failures) + (per_length if bad.in_trials else 0)

    def lines(to_accept: int, to_reject: int) -> Boundaries:
        accept, reject = [], []
        for failures in range(most_failures + 1):
            accept.append(min(longest, snap((failures * per_failure + to_accept * _STEP) / per_length)))
            limit = ((failures + 1) * per_failure - to_reject * _STEP) / per_length
            if limit <= 0 or (bad.in_trials and limit < failures + 1):
                reject.append(-1.0)
            else:
                reject.append(float(math.floor(limit)) if bad.in_trials else snap(limit))
            if reject[-1] >= accept[-1]:  # no later row can be reached
                break
        return Boundaries(tuple(accept), (*reject[:-1], accept[-1]))

    # Widening one line raises the other's risk, so they take turns until neither needs to move.
    to_accept = to_reject = 1
    while True:
        wider_accept = smallest_count(
            lambda a: lines(a, to_reject).run_on(bad)[0] <= complement(confidence),  # noqa: B023 - used at once
            _WIDEST,
            to_accept,
        )
        to_accept = wider_accept or _WIDEST
        wider_reject = smallest_count(
            lambda b: 1 - lines(to_accept, b).run_on(good)[0] <= producer_risk,  # noqa: B023 - used at once
            _WIDEST,
            to_reject,
        )
        if wider_accept is None or wider_reject is None:
            return Boundaries((longest,) * (most_failures + 1), (*[-1.0] * most_failures, longest))
        if wider_reject == to_reject:
            return lines(to_accept, to_reject)
        to_reject = wider_reject
