"""What version 2 of the rules adds, case by case."""

import math

import pytest
from scipy import stats

from rdt.domain.rules.v2 import thinning
from rdt.domain.rules.v2.case import builds_differ
from rdt.domain.verdict_inputs import Past, Start, by_value
from tests.judging import campaign_on, failed, judge, planned, running, survived

GOAL = {"life": 1000, "reliability": 0.95, "confidence": 0.9, "shape": 1.5, "units": 30}
LIFE = planned(**GOAL)  # 30 x 1308.3
ONE = planned(**GOAL, failures=1)  # 30 x 1877.3
KWON = planned(**GOAL, prior_tests=[(25, 800)])  # 30 x 932.3
PRIOR_ONLY = planned(**GOAL, prior_tests=[(500, 1000)])
MEAN = planned(mttf=1000, confidence=0.9, shape=2, units=5)  # 5 x 765.8
TOTAL = planned(mtbf=1000, confidence=0.9, failures=1, units=4)  # 3889.8 in all, or 4 x 972.5
LINES = planned(mtbf=1000, confidence=0.9, accept_at="3.75:5.4:7.05:8.7", reject_at="0.57:2.22:8.7")
TRIALS = planned(model="pass-fail", life=100, reliability=0.9, confidence=0.9)  # 22 trials
COUNTS = planned(model="pass-fail", reliability=0.9, confidence=0.9, accept_at="25:40:50", reject_at="10:50")
MON, TUE, WED = "2026-03-02", "2026-03-03", "2026-03-04"
RIG, CHECKS = {"monitoring": "continuous"}, {"monitoring": "inspection"}
TOGETHER = {**RIG, "side_by_side": True}


def every(time):
    return {**CHECKS, "inspected_every": time}


def on_test(time, units, **more):
    return [running(time, serial=f"U{n}", **more) for n in range(units)]


@pytest.mark.parametrize(
    ("stated", "failure", "ground"),
    [
        ({}, failed(1373), "failure_within_test"),
        (RIG, failed(1373), "failure_within_test"),
        (every(1), failed(1373), "failure_within_test"),
        (RIG, failed(1375), "exposure_reached"),
        ({}, failed(1375), "needs_information"),
        ({}, failed(1320, previous_time=1309), "exposure_reached"),
        ({}, failed(1320, last_good=LIFE.schedule.test_time), "exposure_reached"),
        ({}, failed(1308.3, last_good=1308.3), "failure_within_test"),
        ({}, failed(1800, last_good=1300), "failure_within_test"),
        ({}, failed(1800, previous_time=1000), "needs_information"),
        (CHECKS, failed(1800, previous_time=1000), "failure_within_test"),
        (CHECKS, failed(1800), "needs_information"),
        (every(500), failed(1502), "failure_within_test"),
        (every(500), failed(1809), "exposure_reached"),
        (every(500), failed(1502, previous_time=1310), "exposure_reached"),
        (RIG, failed(1985), "needs_information"),
        (RIG, failed(2015), "needs_information"),
        (RIG, failed(1975), "exposure_reached"),
        (RIG, failed(2000, last_good=2000), "exposure_reached"),
        (RIG, failed(680, af=2), "failure_within_test"),
        (RIG, failed(1000, af=2), "needs_information"),
    ],
)
def test_when_a_failure_is_taken_to_have_come(stated, failure, ground):
    assert judge(LIFE, survived(2000, 29), failure, **stated).decided_by == ground


def test_an_accept_has_the_harsh_figures_and_a_question_describes_the_data_as_logged():
    accept = judge(ONE, survived(2500, 29), failed(2400))
    assert accept.confidence_achieved == pytest.approx(stats.gamma.cdf(29 * 2.5**1.5 * -math.log(0.95), 2))
    asked = judge(LIFE, survived(2500, 29), failed(2400))
    exposure = 29 * 2.5**1.5 + 2.4**1.5
    assert asked.confidence_achieved == pytest.approx(stats.gamma.cdf(exposure * -math.log(0.95), 2))
    assert (asked.outcome, asked.figures_are) == ("continue", "description")


def test_a_question_names_only_the_failures_that_matter_and_a_closed_campaign_keeps_it():
    decision = judge(ONE, survived(3000, 27), failed(50), failed(2500), failed(2600, previous_time=2000), closed=True)
    assert (decision.outcome, decision.decided_by) == ("not_shown", "needs_information")
    assert [(each.about, each.results) for each in decision.open_points] == [("failure_times", (3,))]


@pytest.mark.parametrize(
    ("plan", "stated", "readings", "ground"),
    [
        (TOTAL, TOGETHER, [survived(1500, 2), failed(100), failed(1400)], "total_reached"),
        (
            TOTAL,
            TOGETHER,
            [survived(1500, 2, date=MON), failed(100, date=WED), failed(1200, date=TUE)],
            "too_many_failures",
        ),
        (
            TOTAL,
            TOGETHER,
            [survived(973, 2), failed(5, serial="A"), failed(975, serial="A"), survived(973)],
            "too_many_failures",
        ),
        (TOTAL, RIG, [survived(1500, 2), failed(100), failed(1400)], "needs_information"),
        (TOTAL, RIG, [survived(1000, 3), failed(890)], "total_reached"),
        (TOTAL, {}, [survived(1000, 3), failed(890)], "needs_information"),
        (TOTAL, {}, [failed(100, 2)], "too_many_failures"),
        (TOTAL, TOGETHER, [*on_test(100, 2), failed(1500), failed(1600)], "needs_information"),
        (
            LINES,
            {"units": 20},
            [failed(60, serial="A", date=MON), failed(110, serial="B", date=TUE)],
            "needs_information",
        ),
        (
            LINES,
            {"units": 20, **RIG},
            [failed(10, serial="A", date=MON), failed(20, serial="B", date=TUE)],
            "reject_boundary",
        ),
        (LINES, {"units": 20, **TOGETHER}, [failed(60, serial="A"), failed(110, serial="B")], "between_boundaries"),
        (LINES, {"units": 20, **RIG}, [*on_test(20, 18, date=TUE), failed(60, 2, date=MON)], "reject_boundary"),
        (LINES, {"units": 20, **every(168)}, [*on_test(168, 18), failed(168, 2)], "between_boundaries"),
        (LINES, {"units": 20, **every(168)}, [*on_test(504, 18), failed(168, 2)], "accept_boundary"),
        (LINES, {"units": 20, **every(24)}, [*on_test(24, 18), failed(24, 2)], "reject_boundary"),
        (TRIALS, {"units": 40}, [survived(None, 39, date=MON), failed(date=TUE)], "too_many_failures"),
        (TRIALS, {"units": 40}, [survived(None, 22, date=MON), failed(date=TUE)], "too_many_failures"),
        (TRIALS, {"units": 40}, [survived(None, 40, date=MON), failed(date=TUE)], "total_reached"),
        (TRIALS, {}, [survived(None, 22, date=MON), failed(None, 18, date=TUE)], "results_contradict"),
        (COUNTS, {}, [survived(None, 25, date=MON), failed(None, 3, date=TUE)], "accept_boundary"),
        (COUNTS, {"units": 28}, [survived(None, 25, date=MON), failed(None, 3, date=TUE)], "reject_boundary"),
    ],
)
def test_a_total_of_time_or_trials(plan, stated, readings, ground):
    assert judge(plan, *readings, **stated).decided_by == ground


def test_a_failed_unit_may_be_back_on_test_until_the_campaign_is_closed():
    readings, stated = [failed(60, serial="A"), failed(3000, serial="B")], {**TOGETHER, "units": 2}
    assert [each.about for each in judge(TOTAL, *readings, **stated).open_points] == ["hours_at_failure"]
    assert judge(TOTAL, *readings, **stated, closed=True).outcome == "reject"


def test_a_sequential_test_that_ends_between_two_inspections_is_not_shown():
    decision = judge(LINES, *on_test(600, 16), failed(600, 4), units=20, side_by_side=True, **every(600))
    assert (decision.outcome, decision.open_points) == ("not_shown", ())


def test_the_chance_behind_a_contradiction_is_poissons_on_the_times_cut_at_the_design_life():
    found = judge(KWON, failed(985, 6), survived(5000, 23), failed(4000), **RIG).contradiction
    mean = -math.log(0.95) * (6 * 0.985**1.5 + 24)
    assert (found.failures, found.expected) == (6, pytest.approx(mean))
    assert found.chance == pytest.approx(stats.poisson.sf(5, mean))


def test_that_for_trials_is_binomial():
    found = judge(TRIALS, survived(None, 22, date=MON), failed(None, 6, date=TUE)).contradiction
    assert found.chance == pytest.approx(stats.binom.sf(5, 28, 0.1))


def test_a_mean_life_has_no_design_life_to_cut_at():
    readings = [survived(820, 5), failed(830, 12)]
    assert judge(MEAN, *readings, **RIG).outcome == "accept"
    assert judge(MEAN, survived(770, 5), failed(810, 60), **RIG).decided_by == "results_contradict"


def test_a_prior_does_not_outvote_the_results_unless_started_units_may():
    assert judge(PRIOR_ONLY, failed(5)).decided_by == "results_contradict"
    assert [each.about for each in judge(PRIOR_ONLY, failed(5), units=30).open_points] == ["started_units"]
    assert judge(PRIOR_ONLY, failed(5), survived(1000, 29)).caveats == ("prior_only",)


def sister(*readings, **campaign):
    return campaign_on(LIFE, *readings, key="B", **campaign)


BAD = (failed(200, 12), survived(1310, 18))


@pytest.mark.parametrize(
    ("own", "other", "ground", "about"),
    [
        ("A", sister(*BAD, build=" a"), "results_contradict", []),
        ("B", sister(*BAD, build="A"), "exposure_reached", []),
        ("A", sister(*BAD), "needs_information", [("build", "B")]),
        (None, sister(*BAD), "needs_information", [("build", "C"), ("build", "B")]),
        (None, sister(failed(200), survived(1310, 29)), "exposure_reached", []),
        ("A", sister(failed(200, 6), build="A"), "needs_information", [("started_units", "B")]),
        ("A", sister(failed(200, 12), build="A"), "results_contradict", []),
        ("A", sister(failed(5000, 30), build="A"), "needs_information", [("failure_times", "B")]),
        ("A", sister(failed(5000, 30), build="A", **RIG), "exposure_reached", []),
    ],
)
def test_the_campaigns_of_a_build_are_taken_together(own, other, ground, about):
    decision = judge(LIFE, survived(1310, 30), sisters=[other], build=own)
    assert decision.decided_by == ground
    assert [(each.about, each.campaign) for each in decision.open_points] == about


@pytest.mark.parametrize(
    ("one", "other", "differ"), [("Rev A", "rev-a", False), ("1.10", "11.0", True), ("A", None, False)]
)
def test_which_builds_differ(one, other, differ):
    assert builds_differ(one, other) == differ


VOIDED = Past(first_entered=(by_value(failed(100)),))


@pytest.mark.parametrize(
    ("own", "other", "caveats"),
    [
        ({}, sister(failed(200), build="A"), ("retest",)),
        ({"build": "B"}, sister(failed(200), build="A"), ("retest",)),
        ({"build": "A", "design_change": "x"}, sister(failed(200), build="A"), ("retest",)),
        ({"build": "B", "design_change": "x"}, sister(failed(200)), ("retest",)),
        ({"build": "B", "design_change": "x"}, sister(failed(200), build="A"), ()),
        (
            {"build": "B", "design_change": "x", "past": Past(first_build="A")},
            sister(failed(200), build="A"),
            ("changed_after_start",),
        ),
        ({}, sister(survived(200, 30), closed=True), ()),
        ({}, sister(survived(1310, 30), past=VOIDED), ("retest",)),
        ({}, campaign_on(ONE, survived(1900, 29), failed(5), key="B"), ()),
        ({}, campaign_on(ONE, survived(900, 29), failed(5), key="B"), ("retest",)),
    ],
)
def test_what_makes_a_retest(own, other, caveats):
    assert judge(LIFE, survived(1310, 30), sisters=[other], **own).caveats == caveats


@pytest.mark.parametrize(
    ("plan", "readings", "more", "caveats"),
    [
        (LIFE, [survived(1310, 30)], {"past": VOIDED}, ("failures_set_aside",)),
        (ONE, [survived(1900, 30)], {"past": VOIDED}, ()),
        (LIFE, [survived(1400, 29), failed(600, not_relevant="rig")], {}, ("failures_set_aside",)),
        (LIFE, [survived(1400, 29), survived(500)], {}, ("unexplained_removal",)),
        (ONE, [survived(2000, 29), survived(500)], {}, ()),
        (ONE, [survived(2000, 29), survived(500)], {"past": VOIDED}, ("failures_set_aside", "unexplained_removal")),
        (TRIALS, [survived(100, 22), survived(40)], {}, ("unexplained_removal",)),
        (TOTAL, [survived(1400, 2), survived(600, 2)], {}, ("unexplained_removal",)),
        (TOTAL, [survived(973, 3), failed(500), survived(473)], RIG, ()),
        (LIFE, [survived(700, 30, af=2)], {}, ("changed_after_start",)),
        (LIFE, [survived(1310, 30, af=2)], {}, ()),
        (KWON, [survived(940, 30)], {"start": Start(plan=LIFE)}, ("changed_after_start",)),
        (KWON, [survived(1310, 30)], {"start": Start(plan=LIFE)}, ()),
        (LIFE, [survived(1310, 30)], {"start": Start(units=40)}, ("changed_after_start",)),
        (LIFE, [failed(3000, 30)], {"start": Start(**CHECKS), **RIG}, ("changed_after_start",)),
        (LIFE, [survived(1310, 30)], {"start": Start(tested_before_plan=MON)}, ("no_plan_on_record",)),
        (LIFE, [survived(1310, 30)], {"start": Start(tested_before_plan=MON), "protocol": "TP-7"}, ()),
        (TRIALS, [survived(None, 22, date=MON), failed(date=TUE)], {}, ("later_failures",)),
        (TRIALS, [survived(None, 60, date=MON), failed(date=TUE)], {}, ()),
    ],
)
def test_a_caveat_applies_when_it_matters(plan, readings, more, caveats):
    decision = judge(plan, *readings, **more)
    assert (decision.outcome, decision.caveats) == ("accept", caveats)


@pytest.mark.parametrize("plan", [TOTAL, LINES])
@pytest.mark.parametrize("failed_at", [100, 280, 900, 1100])
def test_a_dense_log_is_judged_as_if_it_were_not_thinned(plan, failed_at, monkeypatch):
    def moment(hours):
        return f"2026-03-{1 + int(hours) // 50:02}T{int(hours) % 50 // 3:02}:{int(hours % 50 % 3 * 10):02}:00Z"

    log = [running(n / 2, serial=serial, date=moment(n / 2)) for n in range(1, 2400) for serial in "BCD"]
    log += [failed(failed_at + early, serial=f"A{early}", date=moment(failed_at + early)) for early in (0, 20)]
    quick = judge(plan, *log, **RIG)
    monkeypatch.setattr(thinning, "DENSE", 10**6)
    assert quick == judge(plan, *log, **RIG)
