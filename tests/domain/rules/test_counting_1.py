"""Version 1 of the verdict rules for exponential, pass/fail and sequential plans."""

import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rdt.domain.rules.v1.order import Step
from tests.judging import failed, planned, running, survived
from tests.judging import judge_by_version_1 as judge

TOTAL = planned(mtbf=1000, confidence=0.9, failures=1)  # 3889.8 in all
TRIALS = planned(model="pass-fail", life=100, reliability=0.9, confidence=0.9)  # 22 trials
LINES = planned(mtbf=1000, confidence=0.9, accept_at="3.75:5.4:7.05:8.7", reject_at="0.57:2.22:8.7")
COUNTS = planned(model="pass-fail", reliability=0.9, confidence=0.9, accept_at="25:40:50", reject_at="10:50")
MON, TUE, WED = "2026-03-02", "2026-03-03", "2026-03-04"
MORNING, EVENING = f"{MON}T08:00:00.000000Z", f"{MON}T18:00:00.000000Z"


def unit(*failures, to=None, serial="A"):
    return [*(failed(time, serial=serial) for time in failures), *([running(to, serial=serial)] if to else [])]


@pytest.mark.parametrize(
    ("plan", "readings", "outcome"),
    [
        (TOTAL, [], "continue"),
        (TOTAL, [survived(1000, 3), failed(890)], "accept"),
        (TOTAL, [survived(500, 4, af=2)], "accept"),
        (TOTAL, unit(2000, to=3889), "continue"),
        (TOTAL, unit(2000, to=3890), "accept"),
        (TOTAL, unit(2000, 9000), "reject"),
        (TOTAL, [survived(3000), failed(900, last_good=800)], "continue"),
        (TOTAL, [survived(4000, date=MON), failed(1, 2, date=TUE)], "accept"),
        (TOTAL, [survived(4000, date=MON), failed(1, 2, date=MON)], "reject"),
        (TOTAL, [survived(4000, date=MORNING), failed(1, 2, date=EVENING)], "accept"),
        (TOTAL, [survived(4000, date=MORNING), failed(1, 2, date=MON)], "reject"),
        (TOTAL, [survived(4000, date=MON), failed(1, date=TUE), failed(1)], "reject"),
        (TOTAL, [survived(4000), failed(1, 2, date=TUE)], "reject"),
        (TOTAL, [running(4000, serial="A", date=MON), *[failed(t, serial="A", date=TUE) for t in (5, 6)]], "reject"),
        (TOTAL, [survived(4000, date=MON), failed(800, 2, last_good=50, date=TUE)], "reject"),
        (TOTAL, [survived(4000, date=MON), failed(800, 2, last_good=800, date=TUE)], "accept"),
        (
            TOTAL,
            [
                running(4000, serial="A", date=MON),
                failed(1, date=WED),
                failed(4900, serial="A", last_good=4100, date=TUE),
            ],
            "accept",
        ),
        (TOTAL, [failed(9, serial="A"), failed(5000, serial="A", last_good=3890)], "accept"),
        (TOTAL, [failed(9, serial="A"), failed(5000, serial="A", last_good=3889)], "reject"),
        (TOTAL, [failed(9), failed(9, serial="B"), failed(5000, serial="A", last_good=5000)], "reject"),
        (TRIALS, [survived(None, 22)], "accept"),
        (TRIALS, [survived(None, 21), running(serial="A")], "continue"),
        (TRIALS, [survived(None, 21), survived(99)], "continue"),
        (TRIALS, [survived(None, 21), failed(not_relevant="rig")], "continue"),
        (TRIALS, [survived(None, 21), failed(150, not_relevant="rig")], "accept"),
        (TRIALS, [survived(None, 50), failed()], "reject"),
        (TRIALS, [survived(None, 22, date=MON), failed(date=TUE)], "accept"),
        (LINES, unit(to=3750), "accept"),
        (LINES, unit(3750, to=5399), "continue"),
        (LINES, unit(3751, 3752, 3753, 3754), "accept"),
        (LINES, unit(100, 570, to=9000), "reject"),
        (LINES, unit(100, 571, to=7050), "accept"),
        (LINES, unit(3000, 5000, 7000, 8700), "reject"),
        (LINES, [failed(200), failed(300), survived(9000)], "reject"),
        (LINES, [failed(300), failed(300), survived(9000)], "accept"),
        (LINES, [running(400, serial="B", date=MON), failed(100, 2, date=TUE), survived(7000, date=WED)], "accept"),
        (LINES, [survived(3750, date=MON), failed(1, 9, date=TUE)], "accept"),
        (LINES, [failed(1, 2, date=MON), survived(99000, date=TUE)], "reject"),
        (COUNTS, [survived(None, 25, date=MON), failed(None, 5, date=TUE)], "accept"),
        (COUNTS, [survived(None, 24, date=MON), failed(date=TUE), survived(None, 14, date=WED)], "continue"),
        (COUNTS, [survived(None, 8, date=MON), failed(None, 2, date=TUE)], "reject"),
        (COUNTS, [survived(None, 9, date=MON), failed(None, 2, date=TUE), survived(None, 39, date=WED)], "accept"),
    ],
)
def test_outcomes_in_either_order_of_entry(plan, readings, outcome):
    assert (judge(plan, *readings).outcome, judge(plan, *readings[::-1]).outcome) == (outcome, outcome)


def test_an_exponential_verdicts_figures_are_the_chi_square_bound():
    decision = judge(TOTAL, *unit(700, to=2500), survived(1000, 2))
    assert (decision.total, decision.failures, decision.units_on_record) == (4500, 1, 3)
    assert decision.life_bound == pytest.approx(9000 / stats.chi2.ppf(0.9, 4))
    assert decision.confidence_achieved == pytest.approx(stats.chi2.cdf(9, 4))


def test_a_pass_that_stands_reports_the_data_before_the_failure_and_all_of_them_beside():
    decision = judge(TRIALS, survived(None, 22, date=MON), failed(date=TUE))
    assert decision.reliability_bound == pytest.approx(0.1 ** (1 / 22))
    assert decision.all_data.reliability_bound == pytest.approx(stats.beta.ppf(0.1, 22, 2))


def test_units_that_were_started_together_share_a_clock_whenever_their_failures_are_logged():
    late = [survived(2000, 2, date=MORNING), failed(50, 2, date=EVENING)]
    assert [judge(plan, *late, units=4).outcome for plan in (TOTAL, LINES)] == ["reject", "reject"]
    assert judge(TOTAL, survived(2000, 2, date=MON), failed(2500, 2, date=TUE), units=4).outcome == "accept"
    assert judge(TRIALS, survived(100, 22, date=MORNING), failed(5, 8, date=EVENING), units=30).outcome == "reject"


def test_units_that_were_started_are_waited_for():
    assert judge(TOTAL, survived(2000, 3), units=4).decided_by == "test_incomplete"
    assert judge(TRIALS, survived(None, 22), running(serial="A"), units=23).outcome == "continue"
    assert judge(TRIALS, survived(None, 22), units=30).to_finish.extra_units == 8


def test_the_ways_to_finish():
    assert judge(TRIALS, survived(None, 20)).to_finish.extra_units == 2
    assert judge(LINES, *unit(3000, to=4000)).to_finish.extra_total_time == 1400
    plan = planned(mtbf=1000, confidence=0.9, units=4)
    finish, total = (
        judge(plan, survived(100), running(300, serial="A"), running(500, serial="B"), units=3).to_finish,
        1000 * math.log(10),
    )
    assert (finish.test_time, finish.extra_total_time) == pytest.approx(((total - 100) / 2, total - 900))
    assert (finish.units_to_extend, finish.extra_units) == (2, 3)
    assert judge(plan).to_finish.test_time == pytest.approx(total / 4)


def test_a_reject_says_when_it_rests_on_an_assumed_order():
    assert judge(TRIALS, survived(None, 22), failed()).order_was_assumed
    assert not judge(TRIALS, survived(None, 3), failed()).order_was_assumed


@given(st.lists(st.lists(st.integers(0, 50), min_size=1, max_size=3), max_size=4), st.integers(1, 9))
def test_failures_of_unknown_order_come_as_early_as_any_order_allows(chains, most):
    units = [list(itertools.accumulate(map(float, chain))) for chain in chains]
    step = Step(by_unit=dict(enumerate(units)))
    by_count = {}
    for taken in itertools.product(*[list(enumerate([0.0, *own])) for own in units]):
        by_count.setdefault(sum(count for count, _ in taken), []).append(sum(time for _, time in taken))
    assert step.earliest(most) == [min(by_count[k]) for k in range(1, min(most, max(by_count)) + 1)]
