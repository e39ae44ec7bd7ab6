"""Plans with failures, other life models, shape ranges, two risks and costs, against independent figures."""

import math

import mpmath
import numpy as np
import pytest
from scipy import stats

from rdt.errors import RefusedError
from rdt.services import calc_plan
from tests.helpers import said

GOAL = {"life": 1000, "reliability": 0.95, "confidence": 0.9}
PASS_FAIL = {"model": "pass-fail", "reliability": 0.9, "confidence": 0.9}
MTBF = {"mtbf": 1000, "confidence": 0.9}


def eq_9_confidence(a0, b0, units, failures, exposure, hazard):
    """Kwon's eq. 9, expanded by the binomial theorem and summed in 120 digits."""
    with mpmath.workdps(120):
        rates = [mpmath.mpf(b0) + (units - failures + j) * mpmath.mpf(exposure) for j in range(failures + 1)]
        weights = [(-1) ** j * mpmath.binomial(failures, j) / rate**a0 for j, rate in enumerate(rates)]
        below = [mpmath.gammainc(a0, 0, rate * hazard, regularized=True) for rate in rates]
        return float(mpmath.fdot(weights, below) / mpmath.fsum(weights))


@pytest.mark.parametrize(("alpha", "rate"), [(1, 18), (2.5, 30), (0.3, 2), (40, 300)])
@pytest.mark.parametrize(("units", "failures"), [(2, 1), (12, 2), (21, 20), (5000, 7)])
def test_allowed_failures_against_mpmath(alpha, rate, units, failures):
    plan = calc_plan(**GOAL, shape=2, units=units, failures=failures, prior_gamma=(alpha, rate * 1e6))
    exposure = (plan.test_time / 1000) ** 2
    assert eq_9_confidence(alpha, rate, units, failures, exposure, -math.log(0.95)) == pytest.approx(0.9, abs=1e-11)
    assert plan.reliability_bound == pytest.approx(0.95, abs=1e-11)


def test_with_no_prior_allowed_failures_give_the_binomial_plan():
    plan = calc_plan(**GOAL, shape=1.5, time=1500, failures=3)
    chances = stats.binom.cdf(3, [plan.units - 1, plan.units], 1 - 0.95 ** (1.5**1.5))
    assert chances[0] > 0.1 >= chances[1] == pytest.approx(plan.consumer_risk)


def test_the_chi_square_plan_and_its_split_into_units():
    total = 1000 * stats.chi2.ppf(0.9, 6) / 2
    assert calc_plan(**MTBF, failures=2).total_time == pytest.approx(total)
    assert calc_plan(**MTBF, failures=2, units=2, af=5).test_time == pytest.approx(total / 10)
    assert calc_plan(**MTBF, failures=2, time=1000).units == 6
    assert calc_plan(**MTBF, failures=2, prior_tests=["2:500"]).saving.total_time == pytest.approx(1000)


@pytest.mark.parametrize(("failures", "units"), [(0, 59), (1, 93), (2, 124), (3, 153)])
def test_the_familiar_95_95_sample_sizes(failures, units):
    # Wilks' one-sided 95/95 sample sizes, of orders 1 to 4.
    assert calc_plan(model="pass-fail", reliability=0.95, confidence=0.95, failures=failures).units == units


@pytest.mark.parametrize(
    ("model", "spread", "family"),
    [
        ("lognormal", 0.6, lambda centre: stats.lognorm(0.6, scale=centre)),
        ("loglogistic", 0.3, lambda centre: stats.fisk(1 / 0.3, scale=centre)),
        ("normal", 200, lambda centre: stats.norm(centre, 200)),
    ],
)
def test_lives_of_known_spread_against_scipy(model, spread, family):
    from scipy.optimize import brentq

    def member(excess):
        return family(brentq(lambda centre: excess(family(centre)), 100, 1e5, xtol=1e-10))

    just = member(lambda life: life.sf(1000) - 0.95)
    plan = calc_plan(**GOAL, model=model, spread=spread, units=8, failures=1, good_reliability=0.999)
    assert stats.binom.cdf(1, 8, just.cdf(plan.test_time)) == pytest.approx(0.1)
    assert plan.producer_risk == pytest.approx(
        stats.binom.sf(1, 8, member(lambda x: x.sf(1000) - 0.999).cdf(plan.test_time))
    )
    mean = calc_plan(mttf=1000, confidence=0.9, model=model, spread=spread, units=3)
    assert member(lambda life: life.mean() - 1000).sf(mean.test_time) ** 3 == pytest.approx(0.1)
    for failures in (0, 1):
        shown = calc_plan(life=1000, confidence=0.9, model=model, spread=spread, units=8, time=1300, failures=failures)
        limit = member(lambda life: stats.binom.cdf(failures, 8, life.cdf(1300)) - 0.1)  # noqa: B023
        assert shown.reliability_bound == pytest.approx(limit.sf(1000))


def test_the_forms_of_a_requirement_describe_the_same_product():
    scale = 1000 / (-math.log(0.95)) ** (1 / 1.5)
    forms = [
        {"life": 1000, "reliability": 0.95},
        {"b_life": "B5:1000"},
        {"scale": scale},
        {"mttf": scale * math.gamma(5 / 3)},
    ]
    times = [calc_plan(**form, confidence=0.9, shape=1.5, units=30, prior_tests=["25:800"]).test_time for form in forms]
    assert times == pytest.approx([932.2163288579771] * 4)


def test_given_units_and_time_it_solves_for_what_is_left_out():
    size = {"shape": 2, "units": 10, "time": 1500}
    assert calc_plan(life=1000, reliability=0.95, **size).confidence_achieved == pytest.approx(1 - 0.95**22.5)
    solved = calc_plan(life=1000, confidence=0.9, **size)
    assert (solved.reliability_bound, solved.basis.goal.reliability) == (pytest.approx(0.1 ** (1 / 22.5)), 0.90272)
    assert calc_plan(model="pass-fail", confidence=0.9, units=22).reliability_bound == pytest.approx(0.1 ** (1 / 22))
    assert calc_plan(model="exponential", confidence=0.9, total_time=5000).life_bound == pytest.approx(
        5000 / math.log(10)
    )
    assert said(calc_plan(**GOAL, **size), "FALLS SHORT")


@pytest.mark.parametrize(
    "options",
    [
        {**GOAL, "units": 23, "prior_tests": ["25:800"]},
        {**GOAL, "units": 40, "failures": 2, "prior_tests": ["25:800", "2:2500"]},
        {"mttf": 1000, "confidence": 0.9, "units": 3},
    ],
)
def test_a_shape_range_needs_the_longest_time_of_any_shape_in_it(options):
    plan = calc_plan(**options, shape_range="1:4")
    shapes = np.linspace(1, 4, 301)
    times = [calc_plan(**options, shape=shape, table="9:9:1").test_time or 0 for shape in shapes]
    assert max(times) <= plan.test_time * (1 + 1e-12) <= max(times) * 1.00001
    assert plan.worst_shape == pytest.approx(shapes[np.argmax(times)], abs=0.01)
    assert (
        calc_plan(**{**options, "units": None}, shape_range="1:4", time=plan.displayed_time).units == options["units"]
    )


def test_the_sensitivity_table_is_kwons():
    # Kwon (2014), Table 1: up to 21 units the lowest shape is the worst, and from 22 the highest.
    plan = calc_plan(**GOAL, shape_range=(1.3, 1.7), units=21, prior_tests=["25:800"], table="21:23:2")
    assert (plan.table_shapes, plan.worst_shape) == ((1.3, 1.4, 1.5, 1.6, 1.7), 1.3)
    assert plan.table[1].by_shape == pytest.approx((1104.9, 1109.4, 1112.9, 1115.5, 1117.5), abs=0.05)
    assert [row.test_time for row in plan.table] == pytest.approx([1185.0, 1117.5], abs=0.05)


@pytest.mark.parametrize(
    ("bad", "good", "confidence", "risk"),
    [
        (0.9, 0.95, 0.9, 0.2),
        (0.8, 0.9, 0.95, 0.05),
        (0.5, 0.6, 0.8, 0.1),
        (0.97, 0.999, 0.9, 0.1),
        (0.3, 0.35, 0.7, 0.3),
    ],
)
def test_a_two_risk_pass_fail_plan_is_the_smallest_by_brute_force(bad, good, confidence, risk):
    def allowed(units):
        c = np.arange(units)
        return c[(stats.binom.cdf(c, units, 1 - bad) <= 1 - confidence) & (stats.binom.sf(c, units, 1 - good) <= risk)]

    units = next(n for n in range(1, 1000) if len(allowed(n)))
    plan = calc_plan(
        model="pass-fail", reliability=bad, confidence=confidence, good_reliability=good, producer_risk=risk
    )
    assert (plan.units, plan.allowed_failures) == (units, allowed(units)[0])


@pytest.mark.parametrize(
    "options", [{**MTBF, "good_mtbf": 1500}, {**GOAL, "shape": 2, "good_reliability": 0.99, "units": 20}]
)
def test_one_failure_fewer_than_a_two_risk_plan_allows_breaks_the_producers_risk(options):
    plan = calc_plan(**options, producer_risk=0.1)
    assert plan.producer_risk <= 0.1 < calc_plan(**options, failures=plan.allowed_failures - 1).producer_risk


def test_a_dictated_fixed_length_plan_has_its_published_risks():
    # 18.8 MTBFs with 13 failures allowed, at a ratio of 2: risks of 9.6% and 10.6%.
    plan = calc_plan(**MTBF, good_mtbf=2000, total_time=18800, failures=13)
    assert (plan.producer_risk, plan.consumer_risk) == pytest.approx((0.096, 0.106), abs=5e-4)
    assert not plan.meets_confidence


def test_a_dictated_sequential_plan_has_its_published_risks():
    # The ratio-3 plan with these boundaries: risks of 11.1% and 10.9%.
    lines = {"accept_at": "3.75:5.4:7.05:8.7:10.35:10.35:10.35", "reject_at": "0.57:2.22:3.87:5.52:7.17:10.35"}
    plan = calc_plan(**MTBF, good_mtbf=3000, **lines)
    assert (plan.producer_risk, plan.consumer_risk) == pytest.approx((0.111, 0.109), abs=5e-4)
    assert (plan.boundaries[2].reject_at, plan.boundaries[2].accept_at, plan.total_time) == (570, 7050, 10350)


def test_a_sequential_pass_fail_plan_against_a_walk_of_every_trial():
    plan = calc_plan(**PASS_FAIL, good_reliability=0.97, sequential=True)
    states, accepted, length = {0: 1.0}, 0.0, 0.0
    for trial in range(1, plan.units + 1):
        length, after = length + sum(states.values()), {}
        for failures, chance in states.items():
            after[failures] = after.get(failures, 0) + chance * 0.97
            if trial > (plan.boundaries[failures + 1].reject_at or 0):
                after[failures + 1] = after.get(failures + 1, 0) + chance * 0.03
        states = {f: chance for f, chance in after.items() if trial < plan.boundaries[f].accept_at}
        accepted += sum(after.values()) - sum(states.values())
    assert (1 - plan.producer_risk, plan.chances[0].expected_length) == pytest.approx((accepted, length))
    assert length < plan.classical.units


def test_plans_of_millions_of_units():
    assert calc_plan(model="pass-fail", reliability=0.999999, confidence=0.9).units == 2302584
    close = calc_plan(**PASS_FAIL, good_reliability=0.9005, producer_risk=0.1)
    assert close.units > 2_000_000
    assert stats.binom.cdf(close.allowed_failures, close.units, 0.1) <= 0.1
    assert stats.binom.sf(close.allowed_failures, close.units, 0.0995) <= 0.1


@pytest.mark.parametrize(
    "costs",
    [
        {"unit_cost": 400, "hour_cost": 0.5},
        {"unit_cost": 50, "rig_cost": 3, "stations": 12},
        {"unit_cost": 400, "hour_cost": 0.1, "rig_cost": 1, "stations": 40, "deadline": 1500},
        {"unit_cost": 1, "deadline": 700},
    ],
)
@pytest.mark.parametrize("shape", [0.7, 2.5])
def test_the_cheapest_plan_by_brute_force(costs, shape):
    options = {**GOAL, "shape": shape, "failures": 1, "prior_tests": ["25:800"]}
    priced = []
    for row in calc_plan(**options, units=9, table="2:400:1").table:
        taken = math.ceil(row.units / costs.get("stations", row.units)) * row.test_time
        if taken <= costs.get("deadline", math.inf):
            per_unit = costs["unit_cost"] + costs.get("hour_cost", 0) * row.test_time
            priced.append(row.units * per_unit + costs.get("rig_cost", 0) * taken)
    assert calc_plan(**options, **costs).cost.total == pytest.approx(min(priced), rel=5e-4)


@pytest.mark.parametrize(
    ("stresses", "factor"),
    [
        ({"arrhenius": "0.7:55:125"}, math.exp(0.7 * 11604.518 * (1 / 328.15 - 1 / 398.15))),  # 1 eV is 11604.518 K
        ({"arrhenius": "0.7:328.15K:257F"}, math.exp(0.7 * 11604.518 * (1 / 328.15 - 1 / 398.15))),
        ({"inverse_power": "3:12:24"}, 8),
        ({"coffin_manson": "2:40C:216F"}, 9),
        ({"peck": "0.9:3:30C:85C:42.5%:85%"}, 8 * math.exp(0.9 * 11604.518 * (1 / 303.15 - 1 / 358.15))),
        ({"inverse_power": (3, 12, 24), "coffin_manson": (2, 40, 120)}, 72),
    ],
)
def test_acceleration_models(stresses, factor):
    plan = calc_plan(**MTBF, **stresses)
    assert (plan.af, plan.total_time) == pytest.approx((factor, 1000 * math.log(10) / factor))
    assert len(plan.request.stresses) == len(stresses)


def test_a_plan_warns_when_a_good_product_would_probably_fail():
    assert said(calc_plan(**MTBF, good_mtbf=2000), "would probably fail")
    assert not calc_plan(**MTBF, good_mtbf=20000).warnings


def test_the_operating_characteristic_and_stated_levels():
    plan = calc_plan(**MTBF, failures=2, at=["500", "5000"])
    for point in plan.operating_characteristic + plan.chances:
        assert point.chance_of_passing == pytest.approx(stats.poisson.cdf(2, plan.total_time / point.life))
    assert [point.life for point in plan.chances] == [500, 5000]
    assert "5322.4" in plan.rationale


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({**MTBF, "life": 5}, "Drop --life"),
        ({**MTBF, "mttf": 5}, "contradict"),
        ({**MTBF, "model": "exponential", "shape": 2}, "has no shape"),
        ({**MTBF, "model": "gamma"}, "not known"),
        ({**MTBF, "model": "pass-fail"}, "has no MTBF"),
        ({**MTBF, "producer_risk": 0.1}, "--good-mtbf"),
        ({**MTBF, "good_mtbf": 1000}, "does not beat"),
        ({**MTBF, "good_mtbf": 2000, "producer_risk": 0.1, "failures": 2}, "Drop --failures"),
        ({**MTBF, "good_mtbf": 2000, "producer_risk": 0.95}, "add up"),
        ({**MTBF, "good_mtbf": 1000.01, "producer_risk": 0.1}, "tells those two levels apart"),
        ({**MTBF, "good_mtbf": 1050, "sequential": True}, "limited to 500"),
        ({**MTBF, "good_mtbf": 2000, "sequential": True, "units": 3}, "Drop --units"),
        ({**MTBF, "accept_at": "3:2", "reject_at": "3"}, "cannot fall"),
        ({**MTBF, "accept_at": "2:3", "reject_at": "1:2"}, "for ever"),
        ({**MTBF, "accept_at": "2:3", "reject_at": "3:3"}, "cannot accept"),
        ({**MTBF, "reject_at": "3"}, "--accept-at"),
        ({**MTBF, "units": 2, "time": 3, "total_time": 6}, "Drop one"),
        ({**MTBF, "af": 2, "arrhenius": "0.7:55:125"}, "Drop --af"),
        ({**MTBF, "peck": "0.7:3:30:85:60:85", "arrhenius": "0.7:55:125"}, "contradict"),
        ({**MTBF, "arrhenius": "0.7:-300:125"}, "out of range"),
        ({**MTBF, "arrhenius": "5:-200:900"}, "out of range"),
        ({**MTBF, "hour_cost": 1}, "--unit-cost"),
        ({**MTBF, "unit_cost": 1, "stations": 2, "deadline": 100}, "the quickest takes 115"),
        ({"mtbf": 1000}, "--confidence"),
        ({**PASS_FAIL, "time": 5}, "Drop --time"),
        ({**PASS_FAIL, "af": 5}, "Drop --af"),
        ({**PASS_FAIL, "units": 3, "failures": 3}, "any product would pass"),
        ({**PASS_FAIL, "prior_tests": ["20:1"]}, "passes alone"),
        ({**GOAL, "shape": 2, "sequential": True, "good_reliability": 0.99}, "Drop --sequential"),
        ({**GOAL, "shape": 2, "units": 3, "good_reliability": 0.96, "producer_risk": 0.1}, "more --units"),
        ({**GOAL, "shape": 5, "shape_range": "1:2", "units": 3}, "shape-range"),
        ({**GOAL, "shape": 2, "spread": 1, "units": 3}, "Drop --spread"),
        ({**GOAL, "life": 1e17, "model": "normal", "spread": 1, "units": 30}, "too far apart"),
        (
            {**GOAL, "model": "normal", "spread": 1, "time": 1500, "good_reliability": 0.99, "producer_risk": 0.1},
            "apart",
        ),
        ({**GOAL, "model": "lognormal", "units": 3}, "--spread"),
        ({**GOAL, "model": "lognormal", "spread": 1, "units": 3, "prior_tests": ["2:3"]}, "classical"),
        ({"mttf": 5, "confidence": 0.9, "model": "loglogistic", "spread": 1, "units": 3}, "no mean"),
    ],
)
def test_a_plan_that_cannot_exist_or_contradicts_itself_is_refused(options, cause):
    with pytest.raises(RefusedError, match=cause):
        calc_plan(**options)


def test_a_misspelt_argument_is_an_error_as_with_any_function():
    with pytest.raises(TypeError, match="failure"):
        calc_plan(**MTBF, failure=2)
