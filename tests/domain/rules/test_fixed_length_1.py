"""Version 1 of the fixed-length rule, whose lines version 2 keeps, line by line and by simulation."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rdt.domain.display import round_up
from rdt.domain.readings import Reading
from tests.helpers import THOROUGH
from tests.judging import failed, outcomes_of, planned, running, survived
from tests.judging import judge_by_version_1 as judge

KWON = planned(life=1000, reliability=0.95, confidence=0.9, shape=1.5, units=30, prior_tests=[(25, 800)])
TEN = planned(life=1000, reliability=0.9, confidence=0.9, shape=2, units=10)  # 10 x 1478.4
PRIOR_ONLY = planned(life=1000, reliability=0.95, confidence=0.9, shape=1.5, units=30, prior_tests=[(100, 1000)])


def kwon_confidence(*groups):
    """Kwon's eq. 16, in hours."""
    return 1 - 0.95 ** (sum(n * t**1.5 for n, t in [(25, 800), *groups]) / 1000**1.5)


@pytest.mark.parametrize(
    ("plan", "readings", "outcome", "ground"),
    [
        (KWON, [survived(940, 29), failed(611)], "reject", "failure_within_test"),
        (KWON, [survived(2000, 30), failed(0)], "reject", "failure_within_test"),
        (KWON, [failed(611)], "reject", "failure_within_test"),
        (KWON, [survived(2000, 29), failed(932.3)], "reject", "failure_within_test"),
        (KWON, [survived(2000, 29), failed(1500, last_good=900)], "reject", "failure_within_test"),
        (KWON, [survived(940, 29), failed(940)], "reject", "failure_within_test"),
        (KWON, [survived(940, 29), failed(1300, previous_time=700)], "reject", "failure_within_test"),
        (KWON, [survived(1000, 28), failed(1000), failed(2000, last_good=950)], "reject", "failure_within_test"),
        (KWON, [survived(940, 29, af=2), failed(940)], "reject", "failure_within_test"),
        (KWON, [survived(2000, 29), failed(1000, af=0.5)], "reject", "failure_within_test"),
        (KWON, [], "continue", "test_incomplete"),
        (KWON, [survived(2000, 15)], "continue", "test_incomplete"),
        (KWON, [running(700, 60)], "continue", "test_incomplete"),
        (KWON, [survived(932.3, 30)], "accept", "exposure_reached"),
        (KWON, [survived(KWON.schedule.test_time, 30)], "accept", "exposure_reached"),
        (KWON, [running(940, 30)], "accept", "exposure_reached"),
        (KWON, [survived(470, 30, af=2)], "accept", "exposure_reached"),
        (KWON, [survived(1500, 28), failed(1210), failed(1440)], "accept", "exposure_reached"),
        (KWON, [survived(940, 29), failed(1300, last_good=940)], "accept", "exposure_reached"),
        (KWON, [survived(932.3, 29), failed(1300, previous_time=932.3)], "accept", "exposure_reached"),
        (KWON, [survived(960, 29), failed(600, not_relevant="rig")], "accept", "exposure_reached"),
        (TEN, [survived(1550, 9), survived(500)], "accept", "exposure_reached"),
        (TEN, [survived(1550, 8), failed(1510), survived(500)], "reject", "extension_failed"),
        (KWON, [survived(932.2, 30)], "continue", "exposure_short"),
        (PRIOR_ONLY, [], "accept", "prior_only"),
        (PRIOR_ONLY, [failed(5)], "accept", "prior_only"),
        (PRIOR_ONLY, [failed(5, 2)], "reject", "prior_only"),
    ],
)
def test_which_line_decides(plan, readings, outcome, ground):
    decision = judge(plan, *readings)
    assert (decision.outcome, decision.decided_by) == (outcome, ground)


def test_started_units_count_as_running_until_they_have_a_result():
    decision = judge(KWON, survived(940, 30), units=32)
    assert (decision.outcome, decision.units_awaited) == ("continue", 2)


def test_closing_turns_only_continue_into_not_shown():
    outcomes = [judge(KWON, each, closed=True).outcome for each in (survived(700, 30), survived(940, 30), failed(1))]
    assert outcomes == ["not_shown", "accept", "reject"]


def test_an_accept_reports_the_credited_exposure_and_shows_all_the_data_beside_it():
    decision = judge(KWON, survived(1500, 28), failed(1210), failed(1440))
    assert decision.confidence_achieved == pytest.approx(kwon_confidence((30, 1210)))
    x = -math.log(1 - kwon_confidence((28, 1500), (1, 1210), (1, 1440)))
    assert decision.all_data.confidence_achieved == pytest.approx(1 - math.exp(-x) * (1 + x + x * x / 2))
    assert (decision.figures_are, decision.failures, decision.late_failures_without_last_good) == ("decision", 2, 2)


def test_what_the_prior_and_the_factor_contributed():
    decision = judge(KWON, survived(235, 30, af=4))
    assert decision.confidence_achieved == pytest.approx(kwon_confidence((30, 940)))
    assert decision.confidence_without_acceleration == pytest.approx(kwon_confidence((30, 235)))
    assert decision.confidence_without_prior == pytest.approx(1 - 0.95 ** (30 * 0.94**1.5))


def test_with_no_results_the_way_to_finish_is_the_plan_and_the_bound_is_zero():
    decision = judge(TEN)
    assert decision.to_finish.test_time == pytest.approx(TEN.schedule.test_time)
    assert (decision.to_finish.extra_units, decision.reliability_bound) == (10, 0)


def test_the_ways_to_finish_after_a_unit_is_pulled():
    finish = judge(TEN, survived(1479, 9), survived(500)).to_finish
    assert finish.test_time == pytest.approx(math.sqrt((1e6 * math.log(0.1) / math.log(0.9) - 500**2) / 9))
    assert (finish.units_to_extend, finish.extra_units) == (9, 1)


def test_no_extension_is_offered_past_the_deciding_failure():
    finish = judge(TEN, failed(1490), survived(1495), survived(100, 7), running(1000)).to_finish
    assert (finish.test_time, finish.extra_units) == (None, 8)


@given(st.lists(st.floats(0, 1700), min_size=10, max_size=12))
def test_each_way_to_finish_passes_and_nothing_less_does(times):
    readings = [survived(time) for time in times]
    finish = judge(TEN, *readings).to_finish
    if finish is None:
        assert sum(time**2 for time in times) >= 10 * TEN.schedule.test_time**2 * (1 - 1e-11)
        return
    floor = TEN.schedule.test_time if max(times) >= TEN.schedule.test_time else 0

    def extended(to):
        return judge(TEN, *[survived(max(time, to) if time >= floor else time) for time in times]).outcome

    assert (extended(round_up(finish.test_time)), extended(finish.test_time * 0.9999)) == ("accept", "continue")
    assert judge(TEN, *readings, survived(TEN.schedule.test_time, finish.extra_units)).outcome == "accept"
    assert judge(TEN, *readings, *[survived(TEN.schedule.test_time)] * (finish.extra_units - 1)).outcome == "continue"


@given(st.lists(st.tuples(st.floats(0, 3000), st.sampled_from(["failed", "survived", "running"]), st.integers(1, 6))))
def test_order_and_grouping_do_not_matter(rows):
    grouped = judge(TEN, *[Reading(*row) for row in rows])
    expanded = judge(TEN, *[Reading(time, status) for time, status, units in rows[::-1] for _ in range(units)])
    assert expanded.outcome == grouped.outcome
    assert expanded.confidence_achieved == pytest.approx(grouped.confidence_achieved, rel=1e-12)


def at(lives, time):
    return [failed(life) if life <= time else survived(time) for life in lives]


def as_written(lives):
    yield at(lives[:10], TEN.schedule.displayed_time)


def overrun(lives):
    for share in (0.5, 1, 1.2, 1.5, 2):
        yield [
            each._replace(status=each.status.replace("survived", "running")) for each in at(lives[:10], share * 1479)
        ]


def inspected_only_at_the_end(lives):
    yield [each._replace(time=1600) for each in at(lives[:10], 1600)]


def extended_after_a_removal(lives):
    for time in (1479, 1520, 1550, 1600, 1800):
        yield at(lives[:1], 500) + at(lives[1:10], time)


def topped_up(lives):
    for units in (10, 11, 12):
        yield at(lives[:1], 500) + at(lives[1:units], 1479)


def in_batches(lives):
    yield at(lives[:5], 2100)
    yield at(lives[:5], 2100) + at(lives[5:10], 1479)


@pytest.mark.parametrize(
    ("conduct", "least"),
    [
        (as_written, 0.09),
        (overrun, 0.09),
        (inspected_only_at_the_end, 0.05),
        (extended_after_a_removal, 0.09),
        (topped_up, 0.06),
        (in_batches, 0.06),
    ],
)
def test_a_product_just_at_the_requirement_is_accepted_at_most_a_tenth_of_the_time(conduct, least):
    """The verdict is asked for at every step, and the first accept or reject ends the campaign."""
    trials = 10_000 if THOROUGH else 4000
    lives = 1000 / math.sqrt(-math.log(0.9)) * np.random.default_rng(3).weibull(2, (trials, 12))
    accepted, outcome = 0, outcomes_of(TEN, judge)
    for row in lives.tolist():
        outcomes = (outcome(*readings) for readings in conduct(row))
        accepted += next((each for each in outcomes if each != "continue"), None) == "accept"
    assert least <= accepted / trials <= 0.1 + 3 * math.sqrt(0.09 / trials)


ONE = planned(life=500, reliability=0.9, confidence=0.9, shape=1, units=20, failures=1)  # 20 x 947.4


@pytest.mark.parametrize(
    ("readings", "outcome", "ground"),
    [
        ([survived(948, 18), failed(3), failed(900)], "reject", "failure_within_test"),
        ([survived(948, 18), failed(3), failed(948)], "reject", "failure_within_test"),
        ([running(900, 20)], "continue", "test_incomplete"),
        ([survived(948, 20)], "accept", "exposure_reached"),
        ([survived(948, 19), failed(3)], "accept", "plan_completed"),
        ([survived(990, 18), failed(3), failed(960)], "accept", "plan_completed"),
        ([survived(990, 17), survived(5), failed(3), failed(960)], "reject", "extension_failed"),
        ([survived(930, 20)], "continue", "exposure_short"),
    ],
)
def test_which_line_decides_with_a_failure_allowed(readings, outcome, ground):
    decision = judge(ONE, *readings)
    assert (decision.outcome, decision.decided_by) == (outcome, ground)


def test_line_4_reports_kwons_equation_9():
    decision = judge(ONE, survived(948, 19), failed(3))
    assert (decision.confidence_achieved, decision.reliability_bound) == pytest.approx((0.9, 0.9))


def test_with_a_failure_allowed_finishing_the_plan_as_written_is_enough():
    finish = judge(ONE, running(500, 19), failed(3)).to_finish
    assert finish.test_time == ONE.schedule.test_time
    assert judge(ONE, survived(948, 18), failed(3), survived(10)).to_finish.extra_units == 1


def test_an_accept_holds_for_every_shape_in_the_range():
    goal = {"life": 1000, "reliability": 0.95, "confidence": 0.9, "units": 23, "prior_tests": ["25:800"]}
    plan = planned(**goal, shape_range="1:4")
    short = judge(plan, survived(1115, 23))  # enough at both ends of the range, and not inside it
    worst = min(1 - 0.95 ** (25 * 0.8**m + 23 * 1.115**m) for m in np.linspace(1, 4, 3001))
    assert (short.outcome, short.confidence_achieved) == ("continue", pytest.approx(worst))
    assert short.to_finish.test_time == pytest.approx(plan.schedule.test_time)
    assert 2 < short.worst_shape < 2.6
    assert judge(plan, survived(1121.4, 23)).outcome == "accept"


def test_a_test_fixed_larger_than_needed_must_be_run_in_full():
    plan = planned(life=1000, reliability=0.9, confidence=0.9, shape=2, units=10, time=2000)
    assert (judge(plan, survived(1900, 10)).outcome, judge(plan, survived(2000, 10)).outcome) == ("continue", "accept")


@pytest.mark.parametrize("allowed", [1, 2])
def test_with_failures_allowed_the_rule_holds_its_risk_through_removals_extensions_and_top_ups(allowed):
    plan = planned(life=1000, reliability=0.9, confidence=0.9, shape=2, units=10, failures=allowed)
    time, trials = plan.schedule.displayed_time, 3000 if THOROUGH else 1200

    def overrun(lives):
        return (at(lives[:10], time * share) for share in (1, 1.1, 1.5))

    def extended(lives):
        return (at(lives[:1], time / 3) + at(lives[1:10], time * share) for share in (1, 1.05, 1.1, 1.2, 1.5))

    def topped(lives):
        return (at(lives[:1], time / 3) + at(lives[1:units], time) for units in (10, 11, 12))

    lives = 1000 / math.sqrt(-math.log(0.9)) * np.random.default_rng(8).weibull(2, (trials, 12))
    for conduct in (overrun, extended, topped):
        outcomes = ((judge(plan, *readings).outcome for readings in conduct(row)) for row in lives.tolist())
        accepted = sum(next((each for each in asked if each != "continue"), None) == "accept" for asked in outcomes)
        assert 0.05 <= accepted / trials <= 0.1 + 3 * math.sqrt(0.09 / trials)
