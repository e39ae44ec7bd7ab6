"""Failure rates, finite lots, mission profiles, and the other ways to ask for a plan."""

import math

import numpy as np
import pytest
from scipy import stats

from rdt import services as s
from rdt.domain.display import duration
from rdt.errors import RefusedError
from tests.helpers import said, write

LIFE = {"life": "1000h", "reliability": 0.9, "confidence": 0.9, "shape": 2}
VALUES = {"reliability": 0.95, "confidence": 0.95}


@pytest.mark.parametrize(
    ("rate", "hours"),
    [
        ("10 FIT", 1e8),
        ("10fits", 1e8),
        ("0.5%/1000h", 2e5),
        ("1% in 1000 hours", 1e5),
        ("2e-6/h", 5e5),
        ("2 per million hours", 5e5),
        ("2 FPMH", 5e5),
        ("100 ppm per year", 8.76e7),
    ],
)
def test_a_failure_rate_is_an_mtbf_of_its_inverse(rate, hours):
    goal = s.calc_plan(failure_rate=rate, confidence=0.6, unit="hours").basis.goal
    assert goal.life == pytest.approx(hours)
    assert s.calc_plan(failure_rate=goal.failure_rate, confidence=0.6, unit="hours").basis.goal == goal


def test_ten_fit_needs_the_parts_of_the_chi_square_formula():
    plan = s.calc_plan(failure_rate="10 FIT", confidence=0.6, time="1000h", arrhenius="0.7:55C:125C")
    assert plan.units == math.ceil(stats.chi2.ppf(0.6, 2) / 2 * 1e8 / plan.af / 1000) == 1181


@pytest.mark.parametrize(
    ("options", "mend"),
    [
        ({"mtbf": "10 FIT"}, "--failure-rate"),
        ({"mtbf": "10 FIT", "unit": "hours"}, "--failure-rate"),
        ({"mtbf": 10, "unit": "FIT"}, "--failure-rate"),
        ({"failure_rate": "10"}, "in how long"),
        ({"failure_rate": "10 FIT", "shape": 2, "units": 5}, "--model exponential"),
        ({**LIFE, "lot_size": 50, "units": 5}, "--model pass-fail"),
        ({"reliability": 0.9, "lot_size": 50, "failures": 5}, "fewer --failures"),
        ({"reliability": 0.9, "lot_size": 50, "units": 51}, "only 50"),
        ({"reliability": 0.9, "lot_size": 50, "prior_tests": ["30"]}, "--prior-test"),
        ({"reliability": "C90", "model": "pass-fail"}, "names a confidence"),
        ({"reliability": 0.9, "model": "measured", "units": 9}, "--lower"),
        ({"reliability": 0.9, "lower": 5, "upper": 5, "units": 9}, "not below"),
        ({"reliability": 0.9, "lower": 0, "distribution": "lognormal", "units": 9}, "above 0"),
        ({"reliability": 0.9, "lower": 5, "units": 1}, "from 2"),
        ({"reliability": 0.9, "lower": 5}, "--expected"),
        ({"reliability": 0.9, "lower": 5, "expected": "6:1"}, "does not beat"),
        ({"reliability": 0.9, "lower": 5, "units": 9, "failures": 1}, "Drop --failures"),
        ({"reliability": 0.9, "lower": "5 N", "upper": "1 kN", "units": 9}, "does not convert"),
        ({"mtbf": 3000, "most_failures": True}, "whole size"),
        ({"mtbf": 3000, "total_time": 100, "most_failures": True}, "too small"),
        ({**LIFE, "units": 5, "arrhenius": "0.7:profile:125C"}, "--profile"),
        ({**LIFE, "units": 24, "stations": 12, "deadline": "1000h"}, "past the deadline"),
    ],
)
def test_what_cannot_be_planned_is_refused_with_its_mend(options, mend):
    with pytest.raises(RefusedError, match=mend):
        s.calc_plan(**{"confidence": 0.9, **options})


def test_a_word_that_is_no_known_unit_does_not_become_one_in_silence():
    assert said(s.calc_plan(mtbf="10 FTI", confidence=0.6), "'fti' was taken as the unit of life")


@pytest.mark.parametrize("life", ["1.5 million", "1.5M", "1500k", "1,5 Mio. cycles", "1.5M cycles"])
def test_what_people_type(life):
    goal = s.calc_plan(life=life, unit="cycles", reliability="R97", confidence="C50", shape=2, units=12).basis.goal
    assert (goal.life, goal.reliability, goal.confidence) == (1.5e6, 0.97, 0.5)


def test_times_are_echoed_in_the_unit_in_which_they_were_given(rdt):
    out = rdt("calc plan --life 10years --reliability 0.9 --confidence 0.9 --shape 2 --time 1008h --af 80").out
    assert out.startswith(
        "Test 26 units for 1008 hours at acceleration factor 80 with no failure, "
        "to show that at least 90% survive 10 years"
    )
    assert "Test time (hours)" in out
    assert "0.115" not in out


@pytest.mark.parametrize(
    ("time", "unit", "words"),
    [
        (1000 / 8760, "years", "1000 hours"),
        (7 / 60, "hours", "7 minutes"),
        (1000 / 7, "cycles", "142.8572 cycles"),
        (1308.3, "hours", "1308.3 hours"),
    ],
)
def test_a_converted_time_has_no_long_tail(time, unit, words):
    assert duration(time, unit) == words


@pytest.mark.parametrize(("size", "failures"), [(50, 0), (55, 1), (1000, 2)])
def test_a_lot_needs_the_fewest_units_that_scipy_finds(size, failures):
    chances = stats.hypergeom.cdf(failures, size, math.ceil(size / 10), np.arange(size + 1))
    plan = s.calc_plan(reliability=0.9, confidence=0.9, lot_size=size, failures=failures)
    assert plan.units == np.argmax(chances <= 0.1)
    assert plan.consumer_risk == pytest.approx(chances[plan.units])


def test_the_sample_for_a_producers_risk_is_the_least_that_holds_it():
    def risk(units):
        k = stats.nct.ppf(0.95, units - 1, stats.norm.ppf(0.95) * units**0.5)
        return stats.nct.cdf(k, units - 1, 3 * units**0.5)

    plan = s.calc_plan(**VALUES, lower=15, expected="21:2")
    assert risk(plan.units) <= 0.1 < risk(plan.units - 1)
    assert plan.producer_risk == pytest.approx(risk(plan.units))
    assert plan.classical.units == 59


@pytest.mark.parametrize(
    ("options", "most"),
    [
        ({"mtbf": 3000, "total_time": 20000}, stats.poisson(20000 / 3000)),
        ({"model": "pass-fail", "reliability": 0.9, "units": 100}, stats.binom(100, 0.1)),
        ({**LIFE, "units": 40, "time": 2000}, stats.binom(40, 1 - 0.9**4)),
        ({"reliability": 0.9, "lot_size": 200, "units": 80}, stats.hypergeom(200, 20, 80)),
    ],
)
def test_the_most_failures_that_a_test_can_allow(options, most):
    allowed = s.calc_plan(**{"confidence": 0.9, **options}, most_failures=True).allowed_failures
    assert most.cdf(allowed) <= 0.1 < most.cdf(allowed + 1)


def test_failures_come_when_simulated_ones_do():
    plan = s.calc_plan(**LIFE, units=12, af=2, at=[0.97])
    lives = np.sort(500 * (np.random.default_rng(4).exponential(size=(20_000, 12)) / -math.log(0.97)) ** 0.5)
    for each in plan.expected_failures:
        times = lives[:, each.number - 1]
        assert [each.earliest, each.median, each.latest] == pytest.approx(
            np.quantile(times, [0.05, 0.5, 0.95]), rel=0.03
        )
        assert each.chance_within_test == pytest.approx(np.mean(times <= plan.test_time), abs=0.01)
    assert len(plan.expected_failures) == 10


def test_stations_alone_are_filled_once():
    plan = s.calc_plan(**LIFE, stations=12)
    assert (plan.units, plan.cost.duration) == (12, plan.displayed_time)


@pytest.mark.parametrize("stations", [None, 4])
def test_a_deadline_gives_the_fewest_units_that_end_by_it(stations):
    def takes(units):
        return math.ceil(units / (stations or units)) * s.calc_plan(**LIFE, units=units).displayed_time

    plan = s.calc_plan(**LIFE, stations=stations, deadline=2600)
    assert plan.units == next(units for units in range(1, 99) if takes(units) <= 2600)


def arrhenius(use, test):
    return math.exp(0.7 / 8.617333262e-5 * (1 / (use + 273.15) - 1 / (test + 273.15)))


@pytest.mark.parametrize(
    ("stress", "table", "factors"),
    [
        (
            {"arrhenius": "0.7:profile:150C"},
            "time,temperature\n800,100\n200,55\n",
            [arrhenius(100, 150), arrhenius(55, 150)],
        ),
        (
            {"arrhenius": "0.7:profile:150C"},
            "Phase;Hours;Temp (°F)\nhot;800;212\nmild;200;131\n",
            [arrhenius(100, 150), arrhenius(55, 150)],
        ),
        ({"inverse_power": "3:profile:24"}, "time,stress\n80%,12\n20%,0\n", [8, math.inf]),
        ({"coffin_manson": "2:profile:120"}, "time,swing\n800,40\n200,60\n", [9, 4]),
        (
            {"peck": "0.7:3:profile:85C:profile:85"},
            "time,temperature,humidity\n800,30,50\n200,40,85\n",
            [arrhenius(30, 85) * 1.7**3, arrhenius(40, 85)],
        ),
        (
            {"arrhenius": "0.7:55C:125C", "inverse_power": "2:profile:20"},
            "time,stress\n800,10\n200,20\n",
            [4 * arrhenius(55, 125), arrhenius(55, 125)],
        ),
    ],
)
def test_a_mission_profile_gives_one_factor_and_each_parts_damage(stress, table, factors):
    plan = s.calc_plan(**LIFE, units=12, profile=write("p.csv", table), **stress)
    damages = [800 / factors[0], 200 / factors[1]]
    assert plan.af == pytest.approx(1000 / sum(damages))
    assert [part.share_of_damage for part in plan.request.profile] == pytest.approx([d / sum(damages) for d in damages])


def test_the_profile_of_aec_q101():
    """Table A7.1 gives 928 hours at 150 C for 12,000 hours at 100 C and 3,000 at 55 C."""
    profile = {"time": [12000, 3000], "temperature": [100, 55]}
    assert 15000 / s.calc_plan(**LIFE, units=12, arrhenius="0.7:profile:150C", profile=profile).af == pytest.approx(
        928, abs=0.5
    )


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("time,temperature\n800,100\n200,\n", "line 3: its temperature is blank"),
        ("time,humidity\n800,50\n", "no column temperature"),
        ("time,temperature,humidity\n800,100,50\n", "No stress model uses the profile's humidity"),
        ("time,temperature\n800h,100\n200,55\n", "Only some"),
    ],
)
def test_a_profile_that_would_be_misread_is_refused(table, cause):
    with pytest.raises(RefusedError, match=cause):
        s.calc_plan(**LIFE, units=12, arrhenius="0.7:profile:150C", profile=write("p.csv", table))


def test_a_profile_that_does_not_add_up_to_the_life_is_pointed_out():
    plan = s.calc_plan(**LIFE, units=12, arrhenius="0.7:profile:150C", profile={"time": [800], "temperature": [55]})
    assert said(plan, "check that no part is missing")


def test_a_known_shape_gives_the_scale_and_at_shape_one_the_rate():
    file = write("d.csv", "hours,status,count\n600,failed,1\n1000,survived,4\n")
    assert s.calc_bound(file, shape=2).scale == pytest.approx(math.sqrt(4.36e6))
    assert s.calc_bound(file, shape=2).scale_bound == pytest.approx(math.sqrt(2 * 4.36e6 / stats.chi2.ppf(0.9, 4)))
    rate = s.calc_bound(file, shape=1, confidence=0.6)
    assert rate.mtbf == pytest.approx(4600)
    assert rate.fit_bound == pytest.approx(1e9 * stats.chi2.ppf(0.6, 4) / 2 / 4600)
