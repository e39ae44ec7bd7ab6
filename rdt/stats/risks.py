"""The chance that a product passes a fixed test, and the smallest test that holds two risks."""

import math
from collections.abc import Callable
from typing import Protocol

from rdt.stats.gamma import Gamma, complement
from rdt.stats.search import crossing, reaches, smallest_count


class Belief(Protocol):
    """A distribution of the cumulative hazard h."""

    def chance_below(self, hazard: float) -> float: ...

    def hazard_bound(self, confidence: float) -> float: ...


def binomial_at_most(failures: int, units: float, hazard: float) -> float:
    """The chance of so many failures or fewer, where each unit survives with chance exp(-hazard)."""
    if failures >= units:
        return 1.0
    if failures == 0:
        return math.exp(-units * hazard)
    from scipy.special import betainc, betaincc

    if hazard > 1:
        return float(betainc(units - failures, failures + 1, math.exp(-hazard)))
    return float(betaincc(failures + 1, units - failures, -math.expm1(-hazard)))


def poisson_at_most(failures: int, expected: float) -> float:
    """The chance of so many failures or fewer, where `expected` is their mean."""
    if failures == 0:
        return math.exp(-expected)
    from scipy.special import gammaincc

    return float(gammaincc(failures + 1, expected))


def averaged(chance: Callable[[float], float], prior: Belief, near: float, tolerance: float = 1e-9) -> float:
    """The mean over the prior of a chance that falls with h, most steeply somewhere about h = `near`."""
    from scipy.integrate import quad

    def at(share: float) -> float:
        return chance(min(prior.hazard_bound(share), 1e100)) if 0 < share < 1 else float(share <= 0)

    breaks = {prior.chance_below(near * factor) for factor in (0.01, 0.25, 0.8, 1, 1.25, 4, 100)}
    points = sorted(share for share in breaks if 1e-12 < share < 1 - 1e-12) or None
    # full_output keeps QUADPACK from printing a warning where it stops a little short of the tolerance.
    mean = quad(at, 0.0, 1.0, points=points, epsabs=tolerance, epsrel=1e-9, limit=100, full_output=1)[0]
    return min(1.0, max(0.0, float(mean)))


def two_risk_poisson(ratio: float, confidence: float, producer_risk: float, limit: int) -> int | None:
    """The fewest allowed failures at which a product `ratio` times better is rejected rarely enough."""

    def enough(failures: int) -> bool:
        expected = Gamma(failures + 1).unit_quantile(confidence)
        return reaches(poisson_at_most(failures, expected / ratio), complement(producer_risk))

    return smallest_count(enough, limit)


def fewest_trials(failures: int, hazard: float, confidence: float, limit: int) -> int | None:
    """The classical binomial plan's units."""
    risk = complement(confidence)
    return smallest_count(lambda units: reaches(risk, binomial_at_most(failures, units, hazard)), limit, failures + 1)


def two_risk_binomial(
    hazard: float, good_hazard: float, confidence: float, producer_risk: float, limit: int
) -> tuple[int, int] | None:
    """The fewest units, and their allowed failures, that hold both risks."""

    def spares_good(failures: int, units: float) -> bool:
        return reaches(binomial_at_most(failures, units, good_hazard), complement(producer_risk))

    def enough_if_units_were_divisible(failures: int) -> bool:
        risk = complement(confidence)
        units = crossing(lambda n: risk - binomial_at_most(failures, n, hazard), failures + 1, 2.0 * limit)
        return spares_good(failures, units * (1 - 1e-12))

    # Whole units make the risks jump about, so bisection gives only a floor. From there each risk in turn
    # raises the least size that the other could accept, which cannot pass over a plan.
    failures = smallest_count(enough_if_units_were_divisible, limit)
    while failures is not None and (units := fewest_trials(failures, hazard, confidence, limit)) is not None:
        if spares_good(failures, units):
            return units, failures
        failures = smallest_count(lambda allowed: spares_good(allowed, units), units, failures + 1)
    return None
