"""The Weibull fit and its three estimates, against published figures and independent calculations."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from rdt.stats.lifedata.estimates import estimates
from rdt.stats.lifedata.exposure import Exposure
from rdt.stats.lifedata.quantities import BLife, HazardRate, Reliability
from rdt.stats.lifedata.roots import UnconvergedError, root
from rdt.stats.lifedata.sample import Sample
from rdt.stats.lifedata.weibull import NoEstimateError, fit

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

INF = math.inf


def sample_of(rows):
    """Rows of (good until, failed by, count)."""
    return Sample.of(*zip(*rows, strict=True))


def failed(*times):
    return [(time, time, 1) for time in times]


# Abdel-Wahid 1984, section 4.3, with the sixth time mended from 1.441.
THESIS_TIMES = (0.2127, 0.3423, 0.4240, 0.6095, 1.0159, 1.1441, 1.3933, 1.4006, 1.6639, 1.7492)
THESIS = [*failed(*THESIS_TIMES[:5]), (1.0159, INF, 5)]
ONE_FAILURE = [*failed(500), (1000, INF, 9)]
RARE_FAILURES = [*failed(11, 25, 38, 60, 71), (80, INF, 20_000)]
INSPECTED = [(0, 1, 4), (1, 2, 5), (2, 3, 2), (1, INF, 99), (2, INF, 95), (3, INF, 95)]
SEEN_ONCE = [(0, 1, 1), (1, INF, 4), (0, 3, 2), (3, INF, 3)]
MIXED = [*failed(3, 8), (0, 2, 1), (4, 9, 2), (5, 5 + 1e-11, 1), (1e-9, 1e12, 1), (7, INF, 2.5), (0, INF, 3)]
HARD = {
    "one failure": ONE_FAILURE,
    "rare failures": RARE_FAILURES,
    "inspected": INSPECTED,
    "seen once": SEEN_ONCE,
    "mixed": MIXED,
    "nearly tied": failed(1000, 1000.00001, 1000.00003),
    "huge counts": [(1, 1, 1e10), (2, 2, 3e9), (3, INF, 1e10)],
    "huge counts inspected": [(0, 1, 3), (1, 2, 1e10), (2, INF, 1e10)],
    "the whole range": [*failed(1e-18, 1, 1e20), (1e27, INF, 1)],
}


def precise_log_likelihood(rows, log_scale, shape):
    def hazard(time):
        return mpmath.exp(shape * (mpmath.log(time) - log_scale)) if time else mpmath.mpf(0)

    def term(start, end):
        if start == end:
            return mpmath.log(shape * hazard(start) / start) - hazard(start)
        spanned = min(hazard(end) - hazard(start), 1000) if end < INF else 1000
        return mpmath.log(-mpmath.expm1(-spanned)) - hazard(start)

    return sum(count * term(start, end) for start, end, count in rows)


@st.composite
def any_rows(draw):
    """Every kind of row, on times from widely spread to nearly tied."""
    unit, spread = 10 ** draw(st.floats(-6, 9)), draw(st.sampled_from([1e-12, 1e-5, 0.02, 1, 5]))
    kinds = draw(st.sampled_from(["f", "fs", "ffs", "fsli", "sl", "sli"]))
    rows = []
    for _ in range(draw(st.integers(2, 7))):
        time = unit * math.exp(spread * draw(st.integers(-300, 300)) / 100)
        end = time * (1 + 10 ** draw(st.floats(-13, 6)))
        ends = {"f": (time, time), "s": (time, INF), "l": (0, time), "i": (time, end)}[draw(st.sampled_from(kinds))]
        rows.append((*ends, draw(st.sampled_from([1, 1, 1, 2, 0.25, 20_000, 1e10]))))
    return rows


def fit_if_any(rows):
    try:
        return fit(sample_of(rows))
    except NoEstimateError as error:
        if "converge" in str(error):
            raise
        return None


def test_the_nist_example():
    # NIST/SEMATECH e-Handbook of Statistical Methods, 8.4.1.3.
    fitted = fit(sample_of([*failed(54, 187, 216, 240, 244, 335, 361, 373, 375, 386), (500, INF, 10)]))
    assert (fitted.shape, fitted.scale, fitted.log_likelihood) == pytest.approx((1.7208, 606.53, -75.135), rel=1e-5)


@pytest.mark.parametrize("rows", HARD.values(), ids=HARD)
def test_the_fit_is_the_peak_of_the_likelihood_worked_to_many_digits(rows):
    fitted = fit(sample_of(rows))
    with mpmath.workdps(60):

        def height(shift, log_factor):
            log_scale = mpmath.log(fitted.scale) + shift / fitted.shape
            return precise_log_likelihood(rows, log_scale, fitted.shape * mpmath.exp(log_factor))

        slope = mpmath.matrix([mpmath.diff(height, (0, 0), order) for order in ((1, 0), (0, 1))])
        bend = mpmath.matrix([[mpmath.diff(height, (0, 0), (2 - i - j, i + j)) for i in (0, 1)] for j in (0, 1)])
        shift, log_factor = mpmath.lu_solve(bend, slope)
        assert abs(shift / fitted.shape) < 1e-8 * max(1, abs(math.log(fitted.scale)))
        assert abs(log_factor) < 1e-8
        assert fitted.log_likelihood == pytest.approx(float(height(0, 0)), rel=1e-9)


@pytest.mark.parametrize("shape", [0.2, 1, 50])
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_fit_agrees_with_scipy_in_any_unit(shape, unit):
    lives = np.random.default_rng(1).weibull(shape, 30)
    ends = np.minimum(lives, np.quantile(lives, 0.7))
    data = stats.CensoredData.right_censored(shape * np.log(ends), lives > ends)
    place, width = stats.gumbel_l.fit(data)
    fitted = fit(Sample.of(unit * ends, np.where(lives > ends, INF, unit * ends), np.ones(30)))
    assert (fitted.shape, fitted.scale) == pytest.approx((shape / width, unit * math.exp(place / shape)), rel=1e-3)


@pytest.mark.parametrize(
    ("rows", "why"),
    [
        ([(5, INF, 3)], "no failures"),
        ([(10, 10, 3)], "largest time"),
        ([*failed(10), (10, INF, 4), (3, INF, 1)], "largest time"),
        (failed(0, 4, 9), "time 0"),
        ([(0, 2, 1), (0, 5, 2), (0, INF, 1)], "already failed"),
        ([(0, 5, 2), (5, INF, 8), (0, INF, 1)], "same single time"),
        ([(1, 4, 1), (2, 6, 1), (3, INF, 2)], "one moment"),
        ([(0, 1, 2), (1, 2, 3)], "one moment"),
        ([*failed(3), (1, 4, 1)], "one moment"),
        ([(0, 5, 2), (5, INF, 8), (2, INF, 1)], "one moment"),
        ([(0, 1, 3), (1, INF, 2), (0, 7, 1), (7, INF, 4)], "does not rise"),
        ([(0, 1.1, 1), (1.1, INF, 3), (0, 7, 3), (7, INF, 9)], "does not rise"),
        ([*failed(1e-18), (1e27, INF, 1e10)], "range of numbers"),
    ],
)
def test_data_with_no_estimate_are_refused_with_the_reason(rows, why):
    with pytest.raises(NoEstimateError, match=why):
        fit(sample_of(rows))


def test_a_search_that_cannot_settle_gives_no_number():
    with pytest.raises(UnconvergedError):
        root(lambda place: (math.nan, 1.0), 0.0, 1.0, (-1.0, 1.0))


@pytest.mark.parametrize("shape", [1e-3, 0.2, 3, 50, 1e4, 1e8])
def test_many_rows_condense_to_the_same_exposure(shape):
    rng = np.random.default_rng(2)
    logs = np.append(-np.sort(10 ** rng.uniform(-9, 2, 30_000))[::-1], 0)
    runs = [(logs, np.round(10 ** rng.uniform(0, 10, logs.size)))]
    expected = Exposure(runs, most_rows=logs.size).moments(shape)
    assert Exposure(runs, most_rows=1000).moments(shape) == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("rows", "quantity", "expected"),
    [
        # Abdel-Wahid 1984, Tables 4.1, 4.5 and 4.7: maximum likelihood, Lindley, exact.
        (THESIS, Reliability(0.5), (0.7777, 0.7754, 0.7762)),
        (THESIS, Reliability(1), (0.5005, 0.5310, 0.5287)),
        (THESIS, Reliability(3), (0.0319, 0.1422, 0.1214)),
        (THESIS, HazardRate(1), (1.0114, 1.0086, 1.0082)),
        (THESIS, HazardRate(3), (1.6785, 2.5116, 2.9923)),
        (failed(*THESIS_TIMES), HazardRate(1), (1.5411, 1.4705, 1.4733)),
    ],
)
def test_the_estimates_of_the_thesis(rows, quantity, expected):
    found = estimates(fit(sample_of(rows)), quantity)
    assert (found.ml, found.lindley, found.bayes) == pytest.approx(expected, abs=2e-4)
    assert not found.notes


def shape_grid(rows, prior_power):
    """Shapes on a fine even grid of ln k, the logarithm of the exposure at each, and their shares of the posterior."""
    times, ends, counts = np.array(rows, dtype=float).T
    failures = counts * (times == ends)
    shapes = np.exp(np.linspace(-40, 7, 20_001))
    log_exposures = np.logaddexp.reduce(np.outer(shapes, np.log(times)) + np.log(counts), axis=1)
    logs = (failures.sum() + prior_power) * np.log(shapes) + shapes * (failures @ np.log(times))
    logs -= failures.sum() * log_exposures
    return shapes, log_exposures, np.exp(logs - np.logaddexp.reduce(logs))


@pytest.mark.parametrize(("rows", "life"), [(THESIS, 1e-6), (THESIS, 20), (ONE_FAILURE, 1500), (RARE_FAILURES, 300)])
def test_the_bayes_estimates_equal_plain_sums(rows, life):
    fitted, (shapes, log_exposures, shares) = fit(sample_of(rows)), shape_grid(rows, 0)
    failures, logs = fitted.sample.failures, shapes * math.log(life) - log_exposures
    reliability = shares @ np.exp(-failures * np.logaddexp(0, logs))
    hazard = failures * (shares * shapes) @ np.exp(np.minimum(logs, 700)) / life
    assert estimates(fitted, Reliability(life)).bayes == pytest.approx(reliability, rel=1e-10)
    assert estimates(fitted, HazardRate(life)).bayes == pytest.approx(hazard, rel=1e-9)


def test_the_bayes_b_life_is_a_geometric_mean_and_says_so():
    shapes, log_exposures, shares = shape_grid(THESIS, 0)
    mean_log = shares @ ((math.log(-math.log(0.9)) + log_exposures - stats.loggamma.mean(5)) / shapes)
    found = estimates(fit(sample_of(THESIS)), BLife(0.1))
    assert found.bayes == pytest.approx(math.exp(mean_log), rel=1e-9)
    assert "geometric" in found.notes[0]


@pytest.mark.parametrize("quantity", [Reliability(0.3), HazardRate(0.3), BLife(0.01)])
def test_lindley_takes_up_nearly_all_the_gap_with_many_failures(quantity):
    found = estimates(fit(sample_of([(start, end, 400 * count) for start, end, count in THESIS])), quantity)
    assert abs(found.lindley - found.bayes) < 0.01 * abs(found.ml - found.bayes)


@pytest.mark.parametrize(
    ("rows", "quantity", "missing", "why"),
    [
        (INSPECTED, Reliability(1), "bayes lindley", "interval"),
        (ONE_FAILURE, BLife(0.1), "bayes lindley", "two failures"),
        ([(1, 1, 0.5), (2, INF, 3)], Reliability(1), "bayes lindley", "whole failure"),
        (THESIS, HazardRate(100), "bayes lindley", "infinite"),
        (RARE_FAILURES, Reliability(5e4), "lindley", "possible range"),
        (failed(1, 1.001), HazardRate(1e9), "ml bayes lindley", "too large"),
    ],
)
def test_a_missing_estimate_has_its_reason(rows, quantity, missing, why):
    found = estimates(fit(sample_of(rows)), quantity)
    assert [name for name in ("ml", "bayes", "lindley") if getattr(found, name) is None] == missing.split()
    assert why in found.notes[0]


@settings(max_examples=100)
@given(any_rows(), st.integers(-20, 20))
def test_the_fit_ignores_the_unit_the_order_and_the_grouping(rows, doublings):
    unit = 2.0**doublings  # rounds nothing, so nearly tied times stay as far apart
    fitted = fit_if_any(rows)
    other = fit_if_any([(unit * start, unit * end, count / 2) for start, end, count in 2 * rows[::-1]])
    if fitted is None:
        assert other is None
    else:
        assert (other.shape, other.scale / unit) == pytest.approx((fitted.shape, fitted.scale), rel=1e-8, abs=0)


@settings(max_examples=100)
@given(any_rows(), st.floats(-18, 27), st.floats(1e-9, 1 - 1e-9))
def test_an_estimate_is_in_range_or_explained(rows, log_life, fraction):
    if fitted := fit_if_any(rows):
        for quantity in (Reliability(10**log_life), HazardRate(10**log_life), BLife(fraction)):
            found = estimates(fitted, quantity)
            for value in (found.ml, found.bayes, found.lindley):
                assert found.notes if value is None else 0 <= value <= (1 if type(quantity) is Reliability else 1e308)
