"""The fixed-length rule, line by line and by simulation."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rdt import services
from rdt.domain.display import round_up
from rdt.domain.fixed_length import decide
from rdt.domain.readings import Reading
from rdt.domain.verdicts import CampaignInput, PlanInput


def planned(**design):
    return PlanInput.model_validate({"key": "P", "revision": 1, **vars(services.calc_plan(**design))})


KWON = planned(life=1000, reliability=0.95, confidence=0.9, shape=1.5, units=30, prior_tests=[(25, 800)])
TEN = planned(life=1000, reliability=0.9, confidence=0.9, shape=2, units=10)  # 10 x 1478.4
PRIOR_ONLY = planned(life=1000, reliability=0.95, confidence=0.9, shape=1.5, units=30, prior_tests=[(100, 1000)])


def judge(plan, *readings, **campaign):
    state = CampaignInput(**{"key": "C", "revision": 1, "units": plan.units, "closed": False, **campaign})
    return decide(plan, state, readings)


def survived(time, units=1, **more):
    return Reading(time, "survived", units, **more)


def running(time, units=1):
    return Reading(time, "running", units)


def failed(time, units=1, **more):
    return Reading(time, "failed", units, **more)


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
        (KWON, [survived(KWON.test_time, 30)], "accept", "exposure_reached"),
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
    assert decision.to_finish.test_time == pytest.approx(TEN.test_time)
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
        assert sum(time**2 for time in times) >= 10 * TEN.test_time**2 * (1 - 1e-11)
        return
    floor = TEN.test_time if max(times) >= TEN.test_time else 0

    def extended(to):
        return judge(TEN, *[survived(max(time, to) if time >= floor else time) for time in times]).outcome

    assert (extended(round_up(finish.test_time)), extended(finish.test_time * 0.9999)) == ("accept", "continue")
    assert judge(TEN, *readings, survived(TEN.test_time, finish.extra_units)).outcome == "accept"
    assert judge(TEN, *readings, *[survived(TEN.test_time)] * (finish.extra_units - 1)).outcome == "continue"


@given(st.lists(st.tuples(st.floats(0, 3000), st.sampled_from(["failed", "survived", "running"]), st.integers(1, 6))))
def test_order_and_grouping_do_not_matter(rows):
    grouped = judge(TEN, *[Reading(*row) for row in rows])
    expanded = judge(TEN, *[Reading(time, status) for time, status, units in rows[::-1] for _ in range(units)])
    assert expanded.outcome == grouped.outcome
    assert expanded.confidence_achieved == pytest.approx(grouped.confidence_achieved, rel=1e-12)


def at(lives, time):
    return [failed(life) if life <= time else survived(time) for life in lives]


def as_written(lives):
    yield at(lives[:10], TEN.displayed_time)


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
    trials = 10_000
    lives = 1000 / math.sqrt(-math.log(0.9)) * np.random.default_rng(3).weibull(2, (trials, 12))
    accepted = 0
    for row in lives.tolist():
        outcomes = (judge(TEN, *readings).outcome for readings in conduct(row))
        accepted += next((each for each in outcomes if each != "continue"), None) == "accept"
    assert least <= accepted / trials <= 0.1 + 3 * math.sqrt(0.09 / trials)
