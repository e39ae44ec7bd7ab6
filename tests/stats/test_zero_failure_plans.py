"""The zero-failure plan against Kwon's paper, mpmath, simulation and its own inverse."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from rdt import services
from rdt.domain.basis import Basis, EvidenceGroup, EvidenceSet
from rdt.domain.goal import Goal
from rdt.domain.lives.model import LifeModel
from rdt.domain.planning.planner import design_plan
from rdt.domain.planning.request import PlanRequest
from rdt.errors import RefusedError
from rdt.stats.gamma import Gamma
from tests.helpers import said

mpmath.mp.dps = 50
KWON = {"life": 1000, "reliability": 0.95, "confidence": 0.9, "shape": 1.5}
FIELD = {"prior_tests": [(25, 800)]}

# Kwon (2014), Table 1: the test time by units, for shapes 1.3 to 1.7, printed to a tenth of an hour.
TABLE_1 = {
    1: (12325.9, 10417.3, 9000.4, 7917.0, 7067.7),
    2: (7232.0, 6349.4, 5669.9, 5133.6, 4701.1),
    5: (3573.9, 3299.8, 3078.1, 2895.4, 2742.3),
    10: (2096.9, 2011.3, 1939.1, 1877.4, 1824.1),
    15: (1535.1, 1505.5, 1479.8, 1457.2, 1437.0),
    21: (1185.0, 1183.9, 1182.5, 1180.8, 1179.0),
    22: (1143.4, 1145.2, 1146.3, 1147.0, 1147.1),
    27: (976.7, 989.4, 1000.0, 1009.2, 1017.0),
    30: (900.7, 917.6, 932.2, 944.8, 955.8),
}


@pytest.mark.parametrize(("column", "shape"), list(enumerate([1.3, 1.4, 1.5, 1.6, 1.7])))
def test_kwons_table_1(column, shape):
    plan = services.calc_plan(**{**KWON, "shape": shape}, **FIELD, units=30, table="1:30:1")
    for units, printed in TABLE_1.items():
        assert plan.table[units - 1].test_time == pytest.approx(printed[column], abs=0.05)


def test_kwons_example():
    # Kwon (2014), section 4: 932.2 h against 1308.2 h, a saving of 376 h or 28.7%.
    plan = services.calc_plan(**KWON, **FIELD, units=30)
    assert plan.test_time == pytest.approx(932.2, abs=0.05)
    assert plan.displayed_time == 932.3
    assert plan.classical.test_time == pytest.approx(1308.2, abs=0.05)
    assert plan.saving.test_time == pytest.approx(376, abs=0.5)
    assert plan.saving.fraction == pytest.approx(0.287, abs=5e-4)
    assert plan.posterior_risk == pytest.approx(0.1)


def test_units_round_up_where_the_paper_rounds_down():
    # Kwon prints 18 units at 1308.2 h; the exact figure is 18.05.
    plan = services.calc_plan(**KWON, **FIELD, time=1308.2)
    assert (plan.units, plan.classical.units, plan.saving.units) == (19, 31, 12)


@pytest.mark.parametrize(
    ("reliability", "confidence", "units"),
    [(0.9, 0.271, 3), (0.5, 0.75, 2), (0.8, 0.67232, 5), (0.999999, 0.000001999999, 2)],
)
def test_an_exact_tie_is_met(reliability, confidence, units):
    assert services.calc_plan(life=1, reliability=reliability, confidence=confidence, shape=1, time=1).units == units


def test_an_acceleration_factor_shortens_the_new_test_only():
    # Kwon's eq. 19.
    expected = ((250**1.5 * math.log(0.1) / math.log(0.95) - 25 * 200**1.5) / 30) ** (1 / 1.5)
    assert services.calc_plan(**KWON, **FIELD, units=30, af=4).test_time == pytest.approx(expected, rel=1e-12)


def test_a_prior_that_suffices_gives_no_test_and_says_so():
    plan = services.calc_plan(**KWON, prior_tests=["100:1000"], units=30)
    assert plan.prior_only
    assert plan.units == 0
    assert plan.test_time is None
    assert plan.consumer_risk == 1
    assert plan.classical.units == 30
    assert said(plan, "ALONE")


def test_shape_40_at_a_billion_cycles():
    plan = services.calc_plan(
        life="1e9 cycles", reliability=0.99, confidence=0.9, shape=40, units=6, prior_tests=[(10, 1.05e9)]
    )
    needed = mpmath.mpf(10) ** 360 * mpmath.log("0.1") / mpmath.log("0.99") - 10 * mpmath.mpf("1.05e9") ** 40
    assert plan.test_time == pytest.approx(float(mpmath.root(needed / 6, 40)), rel=1e-13)


@pytest.mark.parametrize("reliability", ["0.999999", "0.999999999"])
def test_a_reliability_near_one(reliability):
    plan = services.calc_plan(life=1, reliability=reliability, confidence=0.9, shape=2, time=1)
    assert plan.units == int(mpmath.ceil(mpmath.log("0.1") / mpmath.log(reliability)))


def test_evidence_with_failures_weights_and_factors_meets_the_confidence_by_integration():
    field = EvidenceSet(
        key="A", weight=0.5, groups=(EvidenceGroup(time=800, count=23), EvidenceGroup(time=300, count=3, failed=True))
    )
    oven = EvidenceSet(key="B", af=3, groups=(EvidenceGroup(time=400, count=9), EvidenceGroup(time=90, count=1, af=6)))
    goal, model = Goal(life=1000, reliability=0.95, confidence=0.9), LifeModel(model="weibull", shape=1.5)
    plan = design_plan(
        Basis(unit=None, life_model=model, goal=goal, evidence=(field, oven)), PlanRequest(units=20, af=2)
    )

    def likelihood(h):
        first = h**3 * mpmath.exp(-h * (23 * 0.8**1.5 + 3 * 0.3**1.5))
        return mpmath.sqrt(first) * mpmath.exp(-h * (9 * 1.2**1.5 + 0.54**1.5 + 20 * (plan.test_time / 500) ** 1.5))

    below = mpmath.quad(likelihood, [0, -mpmath.log("0.95")]) / mpmath.quad(likelihood, [0, 0.05, 1, mpmath.inf])
    assert float(below) == pytest.approx(0.9, rel=1e-10)


def test_the_consumers_risk_matches_simulated_lives():
    plan = services.calc_plan(**KWON, **FIELD, units=30)
    lives = 1000 / (-math.log(0.95)) ** (1 / 1.5) * np.random.default_rng(1).weibull(1.5, (200_000, 30))
    assert (lives.min(axis=1) > plan.test_time).mean() == pytest.approx(plan.consumer_risk, abs=0.004)


@given(st.floats(0.5, 200), st.floats(1e-6, 1 - 1e-9))
def test_the_gamma_quantile_against_mpmath(shape, chance):
    quantile = Gamma(shape).unit_quantile(chance)
    assert float(mpmath.gammainc(shape, 0, quantile, regularized=True)) == pytest.approx(chance, rel=1e-11)


@pytest.mark.parametrize("shape", [1, 2.5])
def test_the_prior_predictive_chance_against_simulation(shape):
    rng = np.random.default_rng(2)
    failures = rng.poisson(rng.gamma(shape, 1 / 20, 400_000) * 30)
    assert Gamma(shape, 20).chance_of_at_least(3, 30) == pytest.approx((failures >= 3).mean(), abs=0.003)


@given(
    life=st.floats(1e-3, 1e9),
    reliability=st.floats(0.5, 0.99999),
    confidence=st.floats(0.5, 0.999),
    shape=st.floats(0.3, 40),
    units=st.integers(1, 100_000),
    af=st.floats(0.5, 50),
)
def test_time_and_units_are_inverses_and_the_displayed_time_is_enough(units, **goal):
    try:
        plan = services.calc_plan(**goal, units=units)
    except RefusedError:
        assume(False)
    assert services.calc_plan(**goal, time=plan.test_time).units == units
    assert services.calc_plan(**goal, time=plan.displayed_time).units <= units
    assert services.calc_plan(**goal, time=plan.test_time * (1 - 1e-6)).units > units
    assert plan.displayed_time <= plan.test_time * 1.001


def test_times_convert_to_the_unit_of_the_life():
    plan = services.calc_plan(**{**KWON, "life": "1000h"}, time="50 days", prior_tests=["25:48000min"])
    assert (plan.test_time, plan.basis.evidence[0].groups[0].time) == (1200, 800)


def test_a_bare_life_is_assumed_to_be_in_hours_but_not_in_days():
    assert said(services.calc_plan(**KWON, time="900h"), "read as hours")
    with pytest.raises(RefusedError, match="--unit"):
        services.calc_plan(**KWON, time="50 days")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({}, "either --units"),
        ({"time": 100, "shape": 40}, "longer --time"),
        ({"units": 1, "shape": 0.05}, "outside"),
        ({"units": 3, "prior_tests": ["25"]}, "UNITS:TIME"),
        ({"units": 3, "table": "9:1:1"}, "0 rows"),
        ({"units": 2.5}, "whole number"),
    ],
)
def test_a_plan_that_cannot_be_made_is_refused(change, cause):
    with pytest.raises(RefusedError, match=cause):
        services.calc_plan(**{**KWON, **change})
