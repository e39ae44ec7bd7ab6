"""Tolerance factors and finite lots, against published figures, mpmath and SciPy's distributions."""

import math

import mpmath
import numpy as np
import pytest
from scipy import stats

from rdt.stats import measured
from rdt.stats.finite_lot import Lot
from rdt.stats.measured import Tolerance
from tests.helpers import sampled


def factor(units, share, confidence, *, two_sided):
    return Tolerance(units, units - 1, two_sided).factor(1 - share, confidence)


@pytest.mark.parametrize(
    ("units", "share", "confidence", "two_sided", "published"),
    [
        (20, 0.99, 0.9, False, 3.0515),  # the EnvStats manual, tolIntNormK
        (10, 0.95, 0.95, True, 3.3934),  # ISO 16269-6, which rounds it up to 3.3935
        (43, 0.9, 0.99, True, 2.2228),  # Howe's approximation gives 2.2173
    ],
)
def test_published_factors(units, share, confidence, two_sided, published):
    assert factor(units, share, confidence, two_sided=two_sided) == pytest.approx(published, abs=6e-5)


def two_sided_confidence(units, share, k):
    """The defining integral, over the sample's mean."""

    def at(score):
        centre = score / mpmath.sqrt(units)
        reach = mpmath.findroot(
            lambda r: mpmath.ncdf(centre + r) - mpmath.ncdf(centre - r) - share, centre + stats.norm.ppf(share)
        )
        return mpmath.npdf(score) * stats.chi2.sf(float((units - 1) * (reach / k) ** 2), units - 1)

    return 2 * mpmath.quad(at, [0, 2, 9], method="gauss-legendre", maxdegree=4)


@pytest.mark.parametrize("units", sampled([2, 3, 30, 1000, 10_000], every=2))
@pytest.mark.parametrize(("share", "confidence"), [(0.75, 0.5), (0.95, 0.95), (0.9999, 0.99)])
def test_the_two_sided_factor_has_seven_digits(units, share, confidence):
    k = factor(units, share, confidence, two_sided=True)
    assert (
        two_sided_confidence(units, share, k * (1 - 1e-7))
        < confidence
        < two_sided_confidence(units, share, k * (1 + 1e-7))
    )


@pytest.mark.parametrize("units", [2, 30, 10_000])
def test_the_one_sided_factor_has_seven_digits(units):
    def confidence(k):
        def at(score):
            reach = stats.norm.ppf(0.99) + float(score) / math.sqrt(units)
            return mpmath.npdf(score) * (stats.chi2.sf((units - 1) * (reach / k) ** 2, units - 1) if reach > 0 else 1)

        kink = max(-9, -stats.norm.ppf(0.99) * math.sqrt(units))
        return mpmath.ncdf(kink) + mpmath.quad(at, [kink, 0, 9], method="gauss-legendre", maxdegree=5)

    k = factor(units, 0.99, 0.95, two_sided=False)
    assert confidence(k * (1 - 1e-7)) < 0.95 < confidence(k * (1 + 1e-7))


@pytest.mark.parametrize("two_sided", [False, True])
def test_a_sample_just_at_the_factor_shows_just_the_requirement(two_sided):
    tolerance = Tolerance(15, 14, two_sided)
    assert tolerance.most_outside(tolerance.factor(0.05, 0.9), 0.9) == pytest.approx(0.05, rel=1e-8)


@pytest.mark.parametrize(("below", "above"), [(3, math.inf), (3, 3), (2.5, 4)])
def test_the_chance_of_passing_is_that_of_simulated_samples(below, above):
    samples = np.random.default_rng(1).normal(size=(40_000, 12))
    mean, reach = samples.mean(axis=1), 2.6 * samples.std(axis=1, ddof=1)
    passed = np.mean((mean - reach >= -below) & (mean + reach <= above))
    assert measured.chance_of_passing(12, 2.6, below, above) == pytest.approx(passed, abs=0.008)


def test_the_test_of_normality_doubts_one_normal_sample_in_twenty():
    samples = np.random.default_rng(2).normal(size=(3000, 20))
    assert np.mean([measured.normality_p(each.tolist()) < 0.05 for each in samples]) == pytest.approx(0.05, abs=0.012)


def test_lots_are_compared_as_scipy_compares_them():
    lots = [[10.1, 10.4, 9.8], [10.9, 11.2, 10.6, 11.0], [10.2, 10.0]]
    assert measured.compare_lots(lots).p == pytest.approx(stats.f_oneway(*lots).pvalue)


def test_a_lots_chances_are_hypergeometric():
    rng = np.random.default_rng(3)
    for size in rng.integers(2, 10 ** rng.integers(1, 7, 200)).tolist():
        drawn, bad = rng.integers(0, size + 1, 2).tolist()
        failures = min(drawn * bad // size, 300)
        expected = stats.hypergeom.cdf(failures, size, bad, drawn)
        assert Lot(size).chance_of_at_most(failures, drawn, bad) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(("size", "share", "bad"), [(50, 0.1, 5), (55, 0.1, 6), (300, 0.01, 3), (10, 0.001, 1)])
def test_bad_units_round_up_but_a_tie_does_not(size, share, bad):
    assert Lot(size).bad_units(1 - (1 - share)) == bad
