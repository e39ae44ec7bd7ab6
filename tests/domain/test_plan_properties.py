"""For every kind of plan: as displayed it passes, anything less does not, and its risks match simulation."""

import math
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

from rdt.errors import RefusedError
from rdt.services import calc_plan
from tests.helpers import THOROUGH
from tests.judging import failed, judge, outcomes_of, planned, running, survived

GOALS = st.fixed_dictionaries({"reliability": st.floats(0.7, 0.999), "confidence": st.floats(0.6, 0.99)})
FAILURES = st.integers(0, 4)
SIZES = st.fixed_dictionaries({"units": st.integers(5, 300)}) | st.fixed_dictionaries({"time": st.floats(600, 2000)})
LIVES = st.one_of(
    st.fixed_dictionaries({"shape": st.floats(0.5, 6)}),
    st.fixed_dictionaries({"shape": st.floats(0.5, 6), "prior_tests": st.just(["4:900"])}),
    st.fixed_dictionaries({"shape": st.floats(0.5, 6), "prior_quantiles": st.just(["0.6:0.9", "0.97:0.2"])}),
    st.fixed_dictionaries(
        {"shape_range": st.tuples(st.floats(0.7, 2), st.floats(2, 4)), "prior_tests": st.just(["4:900"])}
    ),
    st.fixed_dictionaries({"model": st.sampled_from(["lognormal", "loglogistic"]), "spread": st.floats(0.2, 1.5)}),
    st.fixed_dictionaries({"model": st.just("normal"), "spread": st.floats(150, 300)}),
)


def with_a_test(**options):
    try:
        plan = planned(**options)
    except RefusedError:
        assume(False)
    assume(not plan.schedule.prior_only)
    return plan


def falls_short(**options):
    return calc_plan(**options).confidence_achieved < options["confidence"]


@settings(max_examples=150 if THOROUGH else 75)
@given(GOALS, LIVES, SIZES, FAILURES, st.sampled_from([1, 1.3]))
def test_a_life_plan(goal, life, size, failures, af):
    options = {"life": 1000, **goal, **life, "failures": failures, "af": af}
    plan = with_a_test(**options, **size)
    units, time = plan.schedule.units, plan.schedule.displayed_time
    worst = judge(plan, survived(time, units - failures), *[failed(0)] * failures)
    assert worst.outcome == "accept"
    assert worst.confidence_achieved >= goal["confidence"] - 1e-9
    assert judge(plan, survived(time, units - failures - 1), *[failed(time / 2)] * (failures + 1)).outcome == "reject"
    assert judge(plan, survived(time, units - 1)).outcome == "continue"
    if "units" in size:
        assert falls_short(**options, units=units, time=plan.schedule.test_time * 0.9999)
        assert judge(plan, survived(time * 0.998, units - failures), *[failed(0)] * failures).outcome == "continue"
    elif units - 1 > failures:
        assert falls_short(**options, units=units - 1, time=time)


TWO_RISKS = st.fixed_dictionaries({"producer_risk": st.floats(0.02, 0.3), "good_reliability": st.floats(0.1, 0.6)})


def sized(goal, sizing):
    """`good_reliability` is drawn as the good product's share of the required hazard."""
    if "good_reliability" in sizing:
        return {**sizing, "good_reliability": goal["reliability"] ** sizing["good_reliability"]}
    return sizing


@given(
    GOALS, st.fixed_dictionaries({"failures": FAILURES, "prior_tests": st.sampled_from([[], ["2:700"]])}) | TWO_RISKS
)
def test_an_exponential_plan(goal, sizing):
    options = {"model": "exponential", "life": 1000, **goal}
    plan = with_a_test(**options, **sized(goal, sizing))
    total, failures = plan.schedule.displayed_total_time, plan.schedule.allowed_failures
    assert judge(plan, survived(total), *[failed(0)] * failures).outcome == "accept"
    assert judge(plan, survived(total), *[failed(0)] * (failures + 1)).outcome == "reject"
    less = judge(plan, survived(plan.schedule.total_time * 0.9999), *[failed(0)] * failures)
    assert less.outcome == "continue"
    assert less.confidence_achieved < goal["confidence"]


@given(GOALS, st.fixed_dictionaries({"failures": FAILURES, "prior_beta": st.sampled_from([None, "4:0.5"])}) | TWO_RISKS)
def test_a_pass_fail_plan(goal, sizing):
    plan = with_a_test(model="pass-fail", **goal, **sized(goal, sizing))
    passes, failures = plan.schedule.units - plan.schedule.allowed_failures, [failed()] * plan.schedule.allowed_failures
    assert judge(plan, survived(None, passes), *failures).outcome == "accept"
    assert judge(plan, survived(None, passes), *failures, failed()).outcome == "reject"
    less = judge(plan, survived(None, passes - 1), *failures)
    assert less.outcome == "continue"
    assert less.confidence_achieved < goal["confidence"]


def moment(count):
    return (datetime.fromisoformat("2020-01-01") + timedelta(minutes=count)).isoformat()


@settings(max_examples=60 if THOROUGH else 25)
@given(GOALS, TWO_RISKS, st.sampled_from([{"model": "pass-fail"}, {"model": "exponential", "life": 1000}]))
def test_a_sequential_plan_holds_both_risks_and_accepts_just_at_its_boundary(goal, sizing, model):
    options = {**model, **goal, **sized(goal, sizing), "sequential": True}
    design, plan = calc_plan(**options), planned(**options)
    assert design.consumer_risk <= 1 - goal["confidence"] + 1e-15
    assert design.producer_risk <= sizing["producer_risk"] + 1e-15
    first = design.boundaries[0].accept_at
    at, short = (
        (survived(first), survived(first * 0.9999))
        if "life" in model
        else (survived(None, int(first)), survived(None, int(first) - 1))
    )
    assert (judge(plan, at).outcome, judge(plan, short).outcome) == ("accept", "continue")


def life_test(family):
    def run(plan, reliability, rng):
        time = plan.schedule.displayed_time
        lives = family(reliability)(rng, plan.schedule.units) / plan.schedule.af
        return [failed(max(0, life), last_good=max(0, life)) if life <= time else survived(time) for life in lives]

    return run


def weibull(shape):
    return life_test(lambda r: lambda rng, n: 1000 * (rng.exponential(size=n) / -math.log(r)) ** (1 / shape))


def shifted(standard, to_time):
    quantile = {r: standard.ppf(1 - r) for r in (0.9, 0.97)}
    draw = "normal" if standard is stats.norm else "logistic"
    return life_test(lambda r: lambda rng, n: to_time(getattr(rng, draw)(size=n) - quantile[r]))


def repaired_unit(plan, reliability, rng):
    """One unit, repaired at each failure, that runs to the plan's end."""
    end = plan.schedule.displayed_total_time
    times = np.cumsum(rng.exponential(1000 / -math.log(reliability), plan.schedule.allowed_failures + 1))
    return [*(failed(time, serial="A", last_good=time) for time in times if time < end), running(end, serial="A")]


def trials(plan, reliability, rng):
    """Every planned trial, each run of passes and each failure with its moment."""
    readings, left = [], plan.schedule.units
    while left > 0 and len(readings) <= 2 * plan.schedule.allowed_failures + 1:
        passes = min(left, int(rng.geometric(1 - reliability)) - 1)
        readings += [survived(None, passes, date=moment(len(readings))), failed(date=moment(len(readings) + 1))][
            : 1 + (passes < left)
        ]
        left -= passes + 1
    return readings


LIFE = {"life": 1000, "units": 8}


@pytest.mark.parametrize(
    ("options", "conduct"),
    [
        ({**LIFE, "shape": 2, "failures": 2, "af": 3}, weibull(2)),
        ({**LIFE, "shape": 0.8, "failures": 1, "prior_gamma": (1.5, 3000)}, weibull(0.8)),
        ({**LIFE, "shape": 3, "producer_risk": 0.2}, weibull(3)),
        ({"life": 1000, "shape": 2, "unit_cost": 100, "rig_cost": 1}, weibull(2)),
        (
            {**LIFE, "model": "lognormal", "spread": 0.5, "failures": 1},
            shifted(stats.norm, lambda z: 1000 * np.exp(z / 2)),
        ),
        ({**LIFE, "model": "loglogistic", "spread": 0.5}, shifted(stats.logistic, lambda z: 1000 * np.exp(z / 2))),
        ({**LIFE, "model": "normal", "spread": 300}, shifted(stats.norm, lambda z: 1000 + 300 * z)),
        ({"model": "exponential", "life": 1000, "failures": 2, "prior_tests": ["10:1000"]}, repaired_unit),
        ({"model": "exponential", "life": 1000, "producer_risk": 0.1}, repaired_unit),
        ({"model": "exponential", "life": 1000, "sequential": True}, repaired_unit),
        ({"model": "pass-fail", "failures": 1}, trials),
        ({"model": "pass-fail", "producer_risk": 0.1}, trials),
        ({"model": "pass-fail", "sequential": True}, trials),
    ],
)
def test_the_stated_risks_match_simulated_campaigns(options, conduct):
    options = {**options, "reliability": 0.9, "confidence": 0.9, "good_reliability": 0.97}
    design, plan, rng = calc_plan(**options), planned(**options), np.random.default_rng(6)
    runs = 2000 if THOROUGH else 400
    outcome = outcomes_of(plan)
    for reliability, stated in [(0.9, design.consumer_risk), (0.97, 1 - design.producer_risk)]:
        outcomes = [outcome(*conduct(plan, reliability, rng)) for _ in range(runs)]
        assert "continue" not in outcomes
        assert outcomes.count("accept") / runs == pytest.approx(
            stated, abs=3.5 * math.sqrt(stated * (1 - stated) / runs)
        )


def test_under_a_shape_range_the_stated_risk_is_that_of_the_kindest_shape():
    options = {"life": 1000, "reliability": 0.9, "confidence": 0.9, "units": 8, "shape_range": "1:3"}
    design, plan, rng = calc_plan(**options), planned(**options), np.random.default_rng(7)
    rates = [
        np.mean([judge(plan, *weibull(m)(plan, 0.9, rng)).outcome == "accept" for _ in range(400)]) for m in (1, 3)
    ]
    assert rates[0] == pytest.approx(design.consumer_risk, abs=0.05)
    assert rates[1] < rates[0]
