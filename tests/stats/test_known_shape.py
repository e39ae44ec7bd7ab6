"""Pugh's relations and estimates, and the check of an assumed shape."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rdt.domain.judging.shape_check import contradictions
from rdt.domain.lifedata.bound import bound
from rdt.domain.lifedata.requests import parse_bound
from rdt.domain.lives.model import LifeModel
from rdt.domain.readings import Reading
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.stats.lifedata.sample import Sample
from tests.helpers import said

PUGH = [20.2, 1.6, 3.5, 15.7, 62.1, 19.9]  # Pugh 1963, section 2; the mission is 2 hours


def shown(failed=(), survived=(), **options):
    sample = Sample.of(
        [*failed, *survived], [*failed, *[math.inf] * len(survived)], [1] * (len(failed) + len(survived))
    )
    return bound(sample, parse_bound(Clock(None), None, **options))


@pytest.mark.parametrize(
    ("options", "confidence"),
    [
        ({"method": "binomial"}, 0.2640),
        ({"method": "order", "rank": 3, "shape": 1.2}, 0.9979),
        ({"shape": 1}, 0.9675),
        ({"shape": 0.8}, 0.6386),  # he prints 0.6472
    ],
)
def test_pughs_confidences(options, confidence):
    assert shown(PUGH, life=2, reliability=0.833, **options).confidence_achieved == pytest.approx(confidence, abs=1e-4)


def test_pughs_estimates():
    found = shown(PUGH, life=2, shape=1, method="order", rank=3).estimates
    assert (found.unbiased, found.ml, found.fiducial) == pytest.approx((0.921, 0.907, 0.908), abs=5e-4)
    exposure = mpmath.mpf("15.7") / 2
    mean = mpmath.quad(lambda u: u ** (1 / exposure) * u**3 * (1 - u) ** 2, [0, 1]) / mpmath.beta(4, 3)
    assert found.fiducial_order == pytest.approx(float(mean), rel=1e-12)


def test_the_order_estimate_of_a_huge_group_is_the_ratio_of_gamma_functions():
    sample = Sample.of([4, 4], [4, math.inf], [10**9, 10**6])
    found = bound(sample, parse_bound(Clock(None), None, life=1, shape=1)).estimates.fiducial_order
    units, left = mpmath.mpf(10**9 + 10**6), mpmath.mpf(10**6)
    with mpmath.workdps(40):
        assert found == pytest.approx(float(mpmath.rf(left + 1, 0.25) / mpmath.rf(units + 1, 0.25)), rel=1e-9)


def test_with_no_failure_it_is_the_success_run_and_has_no_estimate():
    found = shown(survived=[1000] * 45, life=1000, shape=3)
    assert found.reliability_bound == pytest.approx(0.1 ** (1 / 45))
    assert set(dict(found.estimates).values()) == {None}
    assert "no failure" in found.notes[0]
    assert shown(survived=[1000] * 45, life=1000, method="binomial").reliability_bound == pytest.approx(0.1 ** (1 / 45))


@pytest.mark.parametrize(
    "options", [{"shape": 1.7}, {"shape_range": "0.5:3"}, {"shape": 2, "method": "order", "rank": 2}]
)
def test_the_bound_the_confidence_and_the_life_are_inverses(options):
    first = shown(PUGH, [70, 80], life=5, **options)
    again = shown(PUGH, [70, 80], life=5, reliability=first.reliability_bound, **options)
    assert (again.confidence_achieved, again.life_bound) == pytest.approx((0.9, 5), rel=1e-7)
    assert {each.confidence: each.reliability_bound for each in first.curve}[0.9] == first.reliability_bound
    assert shown(PUGH, [70, 80], reliability=first.reliability_bound, **options).life == pytest.approx(5, rel=1e-3)


def test_the_binomial_life_ends_at_the_failure_that_is_one_too_many():
    # One failure in 38 shows 90% at 90% confidence, and two do not.
    found = shown([10, 20, 30], [50] * 35, reliability=0.9, method="binomial")
    assert found.life_bound == 20
    assert found.life < 20
    assert found.reliability_bound >= 0.9
    assert shown([], [50] * 22, reliability=0.9, method="binomial").life_bound == 50
    assert shown([], [50] * 21, life=1, reliability=0.9, method="binomial").life_bound == 0


def test_a_range_gives_the_worst_shape_even_inside_it():
    worst = shown([], [500] * 20 + [3000], life=1000, shape_range="0.5:4")
    each = [shown([], [500] * 20 + [3000], life=1000, shape=k).reliability_bound for k in np.linspace(0.5, 4, 141)]
    assert 0.5 < worst.shape < 4
    assert worst.reliability_bound == pytest.approx(min(each), rel=1e-4)


@pytest.mark.parametrize("method", ["sufficient", "order", "binomial"])
def test_simulated_coverage_with_units_removed_at_random(method):
    random, runs, covered = np.random.default_rng(3), 400, 0
    for _ in range(runs):
        lives, removals = random.weibull(2, 25), random.uniform(0.2, 3, 25)
        failed, survived = lives[lives <= removals], removals[lives > removals]
        found = shown(failed, survived, life=0.5, shape=2, method=method, rank=4 if method == "order" else None)
        covered += found.reliability_bound <= math.exp(-0.25)
    assert covered / runs >= 0.9 - 2.5 * math.sqrt(0.09 / runs)


times = st.lists(st.one_of(st.just(0.0), st.floats(1e-12, 1e18)), max_size=4)


@given(times, times, st.floats(1e-12, 1e18), st.floats(0.05, 100), st.sampled_from(["sufficient", "order", "binomial"]))
def test_any_data_give_finite_figures_in_range(failed, survived, life, shape, method):
    found = shown([1, *failed], survived, life=life, shape=shape, method=method, reliability=0.9)
    chances = [found.reliability_bound, found.confidence_achieved, *dict(found.estimates).values()]
    assert all(0 <= each <= 1 for each in chances)
    curve = [each.reliability_bound for each in found.curve]
    assert curve == sorted(curve, reverse=True)


def test_a_claim_to_have_stopped_at_a_failure_is_questioned():
    assert said(shown([600], [1000] * 4, life=500, shape=2, stopped="failure"), "too high")
    assert not shown([600], [600] * 4, life=500, shape=2, stopped="failure").warnings


@pytest.mark.parametrize(
    ("failed", "options", "cause"),
    [
        ([], {"stopped": "failure"}, "--stopped time"),
        ([], {"method": "order"}, "--method sufficient"),
        ([1], {"method": "order", "rank": 2}, "lower --rank"),
        ([1], {"rank": 1}, "--method order"),
        ([1], {"method": "best"}, "sufficient, order and binomial"),
        ([1], {"shape": None}, "--shape"),
        ([1], {"life": None, "method": "binomial"}, "--life"),
    ],
)
def test_refusals(failed, options, cause):
    with pytest.raises(RefusedError, match=cause):
        shown(failed, [5], **{"life": 1, "shape": 1, **options})


def share_warned(true_shape, model, *, units=30, end=0.6, runs=600):
    random, warned, with_failures = np.random.default_rng(5), 0, 0
    for _ in range(runs):
        lives = random.weibull(true_shape, units) * end ** (1 - 2 / true_shape)  # the same share fails at any shape
        readings = [Reading(min(t, end), "failed" if t < end else "survived") for t in lives]
        with_failures += lives.min() < end
        warned += any(contradictions(model, 1, readings))
    return warned / with_failures


def test_the_shape_check_warns_one_time_in_twenty_at_the_true_shape_and_mostly_at_a_wrong_one():
    two = LifeModel(model="weibull", shape=2)
    assert share_warned(2, two) == pytest.approx(0.05, abs=0.022)
    assert share_warned(2, two, units=4) == pytest.approx(0.05, abs=0.03)
    assert share_warned(0.6, two) > 0.9
    assert share_warned(8, two) > 0.9
    assert share_warned(1, LifeModel(model="weibull", shape_range=(0.5, 4))) < 0.02


def test_failures_found_at_an_inspection_have_the_benefit_of_the_doubt():
    model, rest = LifeModel(model="weibull", shape=1), Reading(1000, "survived", 20)
    assert not any(contradictions(model, 1, [Reading(1000, "failed", 5), rest]))
    assert not any(contradictions(model, 1, [Reading(999, "failed", 5, last_good=0), rest]))
    assert "so late" in next(contradictions(model, 1, [Reading(999, "failed", 5, last_good=990), rest]))
    assert "so early" in next(contradictions(model, 1, [Reading(2, "failed"), rest]))
