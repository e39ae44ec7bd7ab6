"""The rule holds its risk however a lab logs its results, and leaves a good product alone. See lab.py."""

import math
from dataclasses import replace

import numpy as np
import pytest

from rdt.domain.rules.v2.case import Case
from tests.domain.rules import lab
from tests.helpers import THOROUGH
from tests.judging import judge_by_version_1

RUNS = 400 if THOROUGH else 100


def within_sampling_error(share):
    return 3 * math.sqrt(share * (1 - share) / RUNS)


@pytest.mark.parametrize("name", lab.AT_THE_REQUIREMENT)
def test_a_product_just_at_the_requirement_gets_a_plain_accept_at_most_a_tenth_of_the_time(name):
    assert 0 < lab.shares(*lab.AT_THE_REQUIREMENT[name], RUNS)["plain"] <= 0.1 + within_sampling_error(0.1)


def test_the_lab_does_beat_version_1():
    rng, habits = np.random.default_rng(2), lab.Habits(meters_differ_by=5)
    campaigns = [lab.life_campaign(rng, 0.95, habits) for _ in range(100)]
    assert sum(judge_by_version_1(each.plan, *each.readings).outcome == "accept" for each in campaigns) > 75


@pytest.mark.parametrize("seed", range(4))
def test_whatever_the_habits_a_plain_accept_means_that_the_true_lives_passed(seed):
    rng, accepts = np.random.default_rng(seed), 0
    for run in range(150):
        plan, habits = lab.LIFE_PLANS[rng.integers(3)], replace(lab.any_habits(rng), meters_differ_by=0)
        test = lab.life_campaign(np.random.default_rng([seed, run]), 0.97, habits, plan)
        lives = lab.lives_of(np.random.default_rng([seed, run]), 0.97)
        if "plain" in (lab.said(Case(test)), lab.said(Case(lab.answered(test, habits)))):
            accepts += 1
            assert sum(life < plan.schedule.test_time for life in lives) <= plan.schedule.allowed_failures
    assert accepts > 20


@pytest.mark.parametrize(
    "name",
    [
        "99.9%, as planned, on a monitored rig",
        "99%, two failures allowed, inspected weekly",
        "MTBF 3000, a total time, with failed units repaired",
        "MTBF 3000, sequential, inspected daily",
    ],
)
def test_a_good_product_run_as_planned_with_its_monitoring_stated_gets_no_question_and_no_caveat(name):
    found = lab.shares(*lab.GOOD[name], RUNS)
    assert found["asked"] == 0
    assert found["qualified"] == 0
    assert found["plain"] > 0.72 - within_sampling_error(0.72)


def test_a_very_good_product_run_to_failure_is_asked_about_and_then_accepted():
    found = lab.shares(*lab.GOOD["99.9%, every unit run to failure, with nothing said"], RUNS)
    no_failure_by_the_final_check = 0.999 ** (30 * (1.05 * 1.3083) ** 1.5)
    assert found["plain"] == found["asked"]
    assert found["plain"] == pytest.approx(no_failure_by_the_final_check, abs=within_sampling_error(0.95))


@pytest.mark.parametrize("mtbf", [1000, 3000])
def test_side_by_side_and_monitored_a_sequential_test_decides_as_the_true_times_do(mtbf):
    rng = np.random.default_rng(mtbf)
    for _ in range(150):
        outcome, was_asked, times = lab.weekly_rig(rng, mtbf, monitoring="continuous", side_by_side=True)
        assert not was_asked
        assert ("reject" if outcome == "reject" else "accept") == lab.true_outcome(lab.SEQUENTIAL, 20, times)


@pytest.mark.parametrize(
    "how", [{}, {"monitoring": "continuous"}, {"side_by_side": True}, {"finds": "at the check", "side_by_side": True}]
)
def test_otherwise_it_gives_no_reject_and_no_accept_that_the_true_times_do_not(how):
    rng, rejects = np.random.default_rng(5), 0
    for _ in range(100 if THOROUGH else 50):
        outcome, _, times = lab.weekly_rig(rng, 2000, **how)
        if outcome in ("reject", "plain", "qualified"):
            rejects += outcome == "reject"
            assert ("reject" if outcome == "reject" else "accept") == lab.true_outcome(lab.SEQUENTIAL, 20, times)
    assert rejects > 3
