"""The four kinds of bound on a fitted Weibull, against brute force and simulation."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, special

from rdt.errors import RefusedError
from rdt.stats.lifedata.bounds import BOUNDS, default_bounds, limit
from rdt.stats.lifedata.quantities import BLife, HazardRate, Reliability, Scale, Shape
from rdt.stats.lifedata.sample import Sample
from rdt.stats.lifedata.weibull import fit
from tests.stats.test_weibull_fit import (
    INF,
    INSPECTED,
    MIXED,
    ONE_FAILURE,
    RARE_FAILURES,
    SEEN_ONCE,
    THESIS,
    any_rows,
    failed,
    fit_if_any,
    precise_log_likelihood,
    sample_of,
    shape_grid,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def quantities(life):
    return [Reliability(life), HazardRate(life), BLife(0.01), Scale(), Shape()]


def methods_for(sample):
    return [name for name, method in BOUNDS.items() if not method.obstacle(sample)]


def log_scale_for(quantity, value, shape):
    """The ln scale at which a Weibull of this shape has this value of the quantity."""
    match quantity:
        case Reliability(life):
            return math.log(life) - math.log(-math.log(value)) / shape
        case HazardRate(life):
            return math.log(life) - (math.log(value * life) - np.log(shape)) / shape
        case BLife(fraction):
            return math.log(value) - math.log(-math.log1p(-fraction)) / shape
    return math.log(value) + 0 * shape


def log_likelihoods(rows, log_scales, shapes):
    total = 0
    with np.errstate(all="ignore"):
        for start, end, count in rows:
            before = np.exp(shapes * (np.log(start) - log_scales))
            if start == end:
                term = np.log(shapes * before / start)
            elif start:
                term = np.log(-np.expm1(-before * np.expm1(shapes * np.log1p((end - start) / start))))
            else:
                term = np.log(-np.expm1(-np.exp(shapes * (np.log(end) - log_scales))))
            total = total + count * ((term if end < INF else 0) - before)
    return np.nan_to_num(total, nan=-1e300, posinf=-1e300)


def highest(height, low, high):
    """By ever finer grids, so that a second hump would be seen."""
    for _ in range(4):
        places = np.linspace(low, high, 2001)
        best = height(places).argmax()
        low, high = places[max(best - 1, 0)], places[min(best + 1, 2000)]
    return height(places)[best]


def profile_height(rows, quantity, value):
    if quantity == Shape():
        return highest(lambda logs: log_likelihoods(rows, logs / value, value), -300, 300)
    return highest(lambda s: log_likelihoods(rows, log_scale_for(quantity, value, np.exp(s)), np.exp(s)), -30, 6)


@pytest.mark.parametrize("chance", [1e-3, 0.1, 0.6, 0.95])
@pytest.mark.parametrize(
    ("rows", "life"), [(THESIS, 0.5), (THESIS, 1e-4), (RARE_FAILURES, 100), (INSPECTED, 2.5), (MIXED, 4)]
)
def test_the_profile_likelihood_has_fallen_by_the_right_amount_at_a_limit(rows, life, chance):
    fitted = fit(sample_of(rows))
    for quantity in quantities(life):
        value = limit(fitted, "likelihood", quantity, chance)
        fall = fitted.log_likelihood - profile_height(rows, quantity, value)
        side = value - limit(fitted, "likelihood", quantity, 0.5)
        assert math.copysign(math.sqrt(2 * fall), side) == pytest.approx(special.ndtri(chance), abs=1e-6)


@pytest.mark.parametrize(
    ("rows", "quantity"),
    [
        ([(0.45, INF, 3), (0.95, 15_000, 10), (4.5, INF, 10), (0.23, 2.5, 3)], HazardRate(1.27)),
        ([(4.07, 2e5, 1), (0, 0.78, 1), (0.233, INF, 10), (0, 1.47, 1), (0, 0.562, 10)], HazardRate(0.094)),
    ],
)
def test_the_lowest_hazard_rate_is_found_on_another_ridge(rows, quantity):
    fitted = fit(sample_of(rows))
    height = profile_height(rows, quantity, limit(fitted, "likelihood", quantity, 1e-4))
    assert fitted.log_likelihood - height == pytest.approx(special.ndtri(1e-4) ** 2 / 2)


def test_data_that_allow_a_shape_of_zero_leave_some_limits_open():
    fitted = fit(sample_of(SEEN_ONCE))
    assert [limit(fitted, "likelihood", each, 0.05) for each in (Shape(), BLife(0.01), HazardRate(2))] == [0, 0, 0]
    assert limit(fitted, "likelihood", Scale(), 0.95) is None
    height = profile_height(SEEN_ONCE, Reliability(0.1), limit(fitted, "likelihood", Reliability(0.1), 0.05))
    assert fitted.log_likelihood - height == pytest.approx(special.ndtri(0.05) ** 2 / 2)


@pytest.mark.parametrize("rows", [THESIS, ONE_FAILURE, INSPECTED, MIXED])
def test_fisher_limits_equal_those_from_numerical_derivatives(rows):
    fitted = fit(sample_of(rows))
    peak = (math.log(fitted.scale), fitted.shape)
    axes = {
        Reliability(2): (lambda a, k: k * (math.log(2) - a), lambda v: math.exp(-math.exp(v)), -1),
        HazardRate(2): (lambda a, k: mpmath.log(k / 2) + k * (math.log(2) - a), math.exp, 1),
        BLife(0.1): (lambda a, k: a + math.log(-math.log(0.9)) / k, math.exp, 1),
        Scale(): (lambda a, k: a, math.exp, 1),
        Shape(): (lambda a, k: mpmath.log(k), math.exp, 1),
    }
    with mpmath.workdps(40):
        bends = [mpmath.diff(lambda a, k: precise_log_likelihood(rows, a, k), peak, (2 - i, i)) for i in range(3)]
        covariance = np.linalg.inv(-np.array([bends[:2], bends[1:]], dtype=float))
        for quantity, (axis, back, side) in axes.items():
            slopes = np.array([mpmath.diff(axis, peak, order) for order in ((1, 0), (0, 1))], dtype=float)
            expected = back(axis(*peak) + side * special.ndtri(0.1) * math.sqrt(slopes @ covariance @ slopes))
            assert limit(fitted, "fisher", quantity, 0.1) == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("chance", [1e-6, 0.1, 0.5, 0.99])
@pytest.mark.parametrize(
    ("rows", "life", "method", "prior_power"),
    [
        (THESIS, 0.5, "conditional", -1),
        (THESIS, 0.01, "conditional", -1),
        (THESIS, 0.5, "bayes", 0),
        (RARE_FAILURES, 90, "conditional", -1),
        (ONE_FAILURE, 700, "bayes", 0),
    ],
)
def test_the_posterior_holds_the_right_chance_below_a_limit(rows, life, method, prior_power, chance):
    fitted, (shapes, log_exposures, shares) = fit(sample_of(rows)), shape_grid(rows, prior_power)
    for quantity in quantities(life)[:4]:
        value = limit(fitted, method, quantity, chance)
        pivots = np.exp(np.minimum(log_exposures - shapes * log_scale_for(quantity, value or 1e-320, shapes), 700))
        tail = special.gammainc if isinstance(quantity, HazardRate) else special.gammaincc
        below = shares @ tail(fitted.sample.failures, pivots)
        assert below == pytest.approx(chance, rel=1e-8, abs=0) if value else below > chance
    below = integrate.cumulative_simpson(shares, initial=0)
    assert np.interp(limit(fitted, method, Shape(), chance), shapes, below) == pytest.approx(chance, rel=1e-4)


def test_two_failures_give_the_known_limits_on_the_shape():
    # The gap in ln t between two lives, times the shape, is the size of a logistic variable.
    fitted = fit(sample_of(failed(3, 7)))
    for chance in (1e-6, 0.05, 0.95, 1 - 1e-6):
        expected = 2 * math.atanh(chance) / math.log(7 / 3)
        assert limit(fitted, "conditional", Shape(), chance) == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_limit_far_beyond_very_many_survivors():
    rows = [*failed(11, 25, 60), (80, INF, 1e10)]
    shapes, log_exposures, shares = shape_grid(rows, -1)

    def excess(log_life):
        return shares @ special.gammaincc(3, np.exp(np.minimum(log_exposures - shapes * log_life, 700))) - 0.1

    expected = math.exp(optimize.brentq(excess, 0, 100))
    assert limit(fit(sample_of(rows)), "conditional", Scale(), 0.1) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("count", [1e5, 1e10])
def test_the_methods_meet_with_very_many_failures(count):
    fitted = fit(sample_of([(start, end, count * units) for start, end, units in THESIS]))
    for quantity in quantities(0.5):
        for chance in (1e-6, 0.9):
            expected = pytest.approx(limit(fitted, "fisher", quantity, chance), rel=30 / count + 2e-9)
            assert [limit(fitted, method, quantity, chance) for method in BOUNDS] == [expected] * 4


@pytest.mark.parametrize("failures", [3, 5, 10])
def test_the_conditional_bound_has_its_nominal_coverage(failures):
    rng, runs, hits = np.random.default_rng(failures), 600, []
    for _ in range(runs):
        lives = np.sort(100 * rng.weibull(2, 15))[:failures]
        fitted = fit(sample_of([*failed(*lives), (lives[-1], INF, 15 - failures)]))
        bound = limit(fitted, "conditional", Reliability(20), 0.1)
        hits.append((bound <= math.exp(-0.04), limit(fitted, "conditional", Shape(), 0.9) >= 2))
    assert np.mean(hits, axis=0) == pytest.approx([0.9, 0.9], abs=3 * 0.3 / math.sqrt(runs))


@pytest.mark.parametrize(
    ("rows", "default", "methods"),
    [
        (THESIS, "conditional", "conditional likelihood fisher bayes"),
        (ONE_FAILURE, "likelihood", "likelihood fisher bayes"),
        (MIXED, "likelihood", "likelihood fisher"),
    ],
)
def test_the_kind_of_data_decides_the_methods(rows, default, methods):
    assert default_bounds(sample_of(rows)) == default
    assert methods_for(sample_of(rows)) == methods.split()


def test_a_method_that_does_not_apply_is_refused():
    with pytest.raises(RefusedError, match="two failures"):
        limit(fit(sample_of(ONE_FAILURE)), "conditional", Shape(), 0.1)


def test_a_limit_does_not_depend_on_what_was_asked_before():
    used = fit(sample_of(THESIS))
    for method in BOUNDS:
        for quantity in quantities(1e-5):
            assert limit(used, method, quantity, 0.01) == limit(fit(sample_of(THESIS)), method, quantity, 0.01)


def test_many_distinct_rows_give_the_limits_of_the_same_rows_grouped():
    times = np.repeat(np.random.default_rng(3).weibull(1.5, 500), 60)
    spread = times * (1 + 1e-13 * (np.arange(times.size) % 60))
    few, many = (fit(Sample.of(each, np.where(times < 2, each, INF), np.ones(times.size))) for each in (times, spread))
    for method in BOUNDS:
        for quantity in quantities(0.3):
            assert limit(many, method, quantity, 0.1) == pytest.approx(limit(few, method, quantity, 0.1), rel=1e-9)


@settings(max_examples=20)
@given(st.sampled_from([THESIS, ONE_FAILURE, INSPECTED]), st.floats(-6, 9), st.floats(0.03, 6), st.floats(0.1, 0.9))
def test_limits_follow_a_change_of_unit_and_of_shape(rows, log_unit, power, chance):
    def moved(time):
        return 10**log_unit * time**power

    fitted, other = fit(sample_of(rows)), fit(sample_of([(moved(a), moved(b), count) for a, b, count in rows]))
    life = rows[1][0]
    for method in methods_for(fitted.sample):
        reliability, b_life, shape = (
            limit(fitted, method, q, chance) for q in (Reliability(life), BLife(0.1), Shape())
        )
        found = [limit(other, method, q, chance) for q in (Reliability(moved(life)), BLife(0.1), Shape())]
        assert found == pytest.approx([reliability, moved(b_life), shape / power], rel=1e-8, abs=0)


@settings(max_examples=80)
@given(any_rows(), st.floats(-18, 27), st.booleans())
def test_limits_are_in_range_and_rise_with_the_chance(rows, log_life, within_data):
    if fitted := fit_if_any(rows):
        for method in methods_for(fitted.sample):
            for quantity in quantities(fitted.likelihood.reference if within_data else 10**log_life):
                found = [limit(fitted, method, quantity, chance) for chance in (1e-6, 0.3, 1 - 1e-6)]
                assert all(value is None or math.isfinite(value) for value in found)
                low, middle, high = (INF if value is None else value for value in found)
                assert 0 <= low <= middle * (1 + 1e-9)
                assert middle * (1 - 1e-9) <= high <= (1 if type(quantity) is Reliability else INF)
