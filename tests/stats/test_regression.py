"""The one likelihood, against SciPy's distributions and optimisers, and the test to failure against the real bound."""

import math
import runpy
from functools import partial

import numpy as np
import pytest
from scipy import optimize, stats

from rdt.stats.lifedata import calibration, regression, to_failure, weibull
from rdt.stats.lifedata.bounds import limit
from rdt.stats.lifedata.families import FAMILIES
from rdt.stats.lifedata.quantities import BLife, Reliability
from rdt.stats.lifedata.regression import Lives
from rdt.stats.lifedata.roots import UnconvergedError
from rdt.stats.lifedata.sample import Sample
from tests.helpers import ROOT

COVERAGE = runpy.run_path(str(ROOT / "benchmarks" / "model_coverage.py"))
IN_SCIPY = {
    "weibull": lambda mu, sigma: stats.weibull_min(1 / sigma, scale=np.exp(mu)),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "loglogistic": lambda mu, sigma: stats.fisk(1 / sigma, scale=np.exp(mu)),
    "normal": stats.norm,
}


def drawn(seed, stresses, size=30):
    """Exact, surviving, interval and left-censored rows, with counts."""
    rng = np.random.default_rng(seed)
    levels = rng.choice([1.0, 2.0, 4.0], (size, stresses))
    times, kinds = 5 * np.exp(-0.3 * levels.sum(axis=1)) * rng.weibull(2, size), rng.integers(4, size=size)
    low = np.choose(kinds, [times, 0.8 * times, 0.7 * times, 0 * times])
    high = np.choose(kinds, [times, np.full(size, np.inf), 1.2 * times, 1.5 * times])
    return Lives(low, high, rng.integers(1, 4, size).astype(float), levels)


def log_likelihood(model, lives, intercept, slopes, sigma):
    life, (low, high, counts, _) = IN_SCIPY[model](intercept + lives.levels @ slopes, sigma), lives
    with np.errstate(divide="ignore"):
        within = np.log(np.where(low > 0, life.sf(low), 1) - life.sf(high))
    return counts @ np.where(low == high, life.logpdf(high), within)


def highest(function, start):
    found = optimize.minimize(lambda x: -function(x), start, method="BFGS")
    return -found.fun, found.x


@pytest.mark.parametrize("model", IN_SCIPY)
@pytest.mark.parametrize("stresses", [0, 2])
def test_the_estimate_is_the_peak_of_scipys_likelihood(model, stresses):
    lives = drawn(stresses, stresses)
    found = regression.fit(FAMILIES[model], lives)
    mu = found.in_y(found.value(found.quantile([0.0] * stresses, 0.0)))
    own = np.array([mu, *found.coefficients, math.log(found.sigma)])
    value, best = highest(lambda x: log_likelihood(model, lives, x[0], x[1:-1], math.exp(x[-1])), own + 0.05)
    assert found.log_likelihood == pytest.approx(value, abs=1e-6)
    assert own == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("model", ["weibull", "lognormal"])
def test_a_limit_lies_where_the_profile_has_fallen_by_the_deviate(model):
    lives, z = drawn(3, 1), float(FAMILIES[model].standard.quantile(0.1))
    found = regression.fit(FAMILIES[model], lives)
    life = found.in_y(found.limit(found.quantile([0.0], z), -1.5))
    slope, sigma = found.limit(found.difference([1.0]), 1.5), found.sigma_limit(1.5)
    profiles = [
        lambda x: log_likelihood(model, lives, life - z * math.exp(x[1]), x[:1], math.exp(x[1])),
        lambda x: log_likelihood(model, lives, 1.5 + x[0], np.array([slope]), math.exp(x[1])),
        lambda x: log_likelihood(model, lives, 2 + x[1], x[:1], sigma),
    ]
    for profile in profiles:
        assert 2 * (found.log_likelihood - highest(profile, [-0.3, -0.6])[0]) == pytest.approx(1.5**2, abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_the_weibulls_own_likelihood_in_any_unit_of_time(seed):
    lives = drawn(seed, 0)
    lives = lives._replace(
        good_until=lives.good_until * 1e3 ** (seed - 2), failed_by=lives.failed_by * 1e3 ** (seed - 2)
    )
    found, own = regression.fit(FAMILIES["weibull"], lives), weibull.fit(lives.sample())
    b10 = found.quantile([], math.log(-math.log(0.9)))
    assert (1 / found.sigma, found.log_likelihood) == pytest.approx((own.shape, own.log_likelihood))
    for method in ("likelihood", "fisher"):
        least = math.exp(found.in_y(found.limit(b10, stats.norm.ppf(0.1), by_fisher=method == "fisher")))
        assert least == pytest.approx(limit(own, method, BLife(0.1), 0.1), rel=1e-4)


def test_a_large_sample_gives_what_its_grouped_rows_do():
    small = drawn(1, 1)
    large = Lives(*(np.repeat(each, 400, axis=0) for each in small))
    one, other = (regression.fit(FAMILIES["lognormal"], each) for each in (small, large))
    assert (other.sigma, *other.coefficients) == pytest.approx((one.sigma, *one.coefficients))


def test_failures_that_lie_on_the_line_have_no_estimate():
    times = np.array([100.0, 10.0])
    with pytest.raises(UnconvergedError):
        regression.fit(FAMILIES["lognormal"], Lives(times, times, np.ones(2), np.array([[1.0], [2.0]])))


def test_with_all_failed_the_calibrated_bound_on_a_factor_is_students():
    x, y = np.repeat([1.0, 2.0, 3.0], 2), np.array([5.0, 5.6, 4.1, 4.9, 3.2, 3.5])
    lives, change = Lives(np.exp(y), np.exp(y), np.ones(6), x[:, None]), np.array([-1.0])
    found, line = regression.fit(FAMILIES["lognormal"], lives), stats.linregress(x, y)
    least = found.limit(found.difference(change), calibration.deviate(found, lives, change, 0.1))
    assert stats.t.cdf((least + line.slope) / line.stderr, 4) == pytest.approx(0.1, abs=0.01)


def test_the_bound_on_a_factor_covers_with_five_failures():
    design = COVERAGE["DESIGNS"]["10 at each, each level stopped at its B17 life"]
    assert COVERAGE["shares"](partial(COVERAGE["factor"], design, "weibull"), 40)[0] >= 0.8


@pytest.mark.parametrize(("units", "failures", "hazard"), [(10, 6, 0.01), (3, 3, 0.003), (60, 12, 0.05)])
def test_the_chance_of_passing_a_test_to_failure_is_that_of_the_real_bound(units, failures, hazard):
    rng, passed, lengths = np.random.default_rng(2), [], []
    for _ in range(400):
        times = np.sort((rng.exponential(size=units) / hazard) ** (1 / 3))[:failures]
        rows = [*((each, each, 1) for each in times), (times[-1], math.inf, units - failures)]
        found = weibull.fit(Sample.of(*zip(*(row for row in rows if row[2]), strict=True)))
        passed.append(limit(found, "conditional", Reliability(1.0), 0.1) >= 0.9)
        lengths.append(times[-1])
    assert to_failure.chance_of_passing(units, failures, -math.log(0.9), 0.9, hazard) == pytest.approx(
        np.mean(passed), abs=0.07
    )
    assert to_failure.expected_length(units, failures, hazard, 3) == pytest.approx(np.mean(lengths), rel=0.03)
