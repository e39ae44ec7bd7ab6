"""Priors from what people can state."""

import math
from collections.abc import Sequence
from fractions import Fraction

from rdt.stats.beta import Beta
from rdt.stats.gamma import Gamma
from rdt.stats.search import crossing

Statement = tuple[float, float]
"""(h, chance): the chance that the cumulative hazard is at most h."""

_WEAKEST, _STRONGEST = 0.02, 1e6


def _beta_with(mean: Fraction, variance: Fraction) -> Beta:
    size = mean * (1 - mean) / variance - 1
    return Beta(float(mean * size), float((1 - mean) * size))


def beta_from_three_points(low: float, likely: float, high: float) -> Beta:
    """The beta with mean (low + 4 likely + high) / 6 and standard deviation (high - low) / 6."""
    a, b, c = map(Fraction, (low, likely, high))
    return _beta_with((a + 4 * b + c) / 6, ((c - a) / 6) ** 2)


def beta_from_subsystems(tests: Sequence[tuple[int, int]]) -> Beta:
    """The beta with the exact mean and variance of the product of Beta(n - f, f + 1), for subsystems in series."""
    mean = math.prod((Fraction(n - f, n + 1) for n, f in tests), start=Fraction(1))
    square = math.prod((Fraction((n - f) * (n - f + 1), (n + 1) * (n + 2)) for n, f in tests), start=Fraction(1))
    return _beta_with(mean, square - mean**2)


def _fits(prior: Gamma | Beta, statements: Sequence[Statement]) -> bool:
    return all(math.isclose(prior.chance_below(hazard), chance, rel_tol=1e-6) for hazard, chance in statements)


def gamma_from_statements(statements: Sequence[Statement]) -> Gamma | None:
    """Waller's method: the ratio of two quantiles fixes the shape, and either one the rate. None if none fits."""
    (low, low_chance), (high, high_chance) = sorted(statements)
    if not low > 0:
        return None

    def narrowness(shape: float) -> float:
        return (
            Gamma(shape).unit_quantile(low_chance) / max(Gamma(shape).unit_quantile(high_chance), 1e-300) - low / high
        )

    shape = crossing(narrowness, _WEAKEST, _STRONGEST)
    prior = Gamma(shape, Gamma(shape).unit_quantile(high_chance) / high)
    return prior if _fits(prior, statements) else None


def beta_from_statements(statements: Sequence[Statement]) -> Beta | None:
    """The beta that meets two statements; None if none does."""
    (low, low_chance), (high, high_chance) = sorted(statements)

    def meeting_the_second(failures: float) -> Beta:
        return Beta(
            crossing(lambda passes: Beta(passes, failures).chance_below(high) - high_chance, 1e-9, 1e15), failures
        )

    prior = meeting_the_second(
        crossing(lambda f: low_chance - meeting_the_second(f).chance_below(low), _WEAKEST, _STRONGEST)
    )
    return prior if _fits(prior, statements) else None
