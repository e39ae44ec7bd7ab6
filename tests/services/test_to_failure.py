"""A test to failure, which assumes no shape. The data are made up."""

import pytest

from rdt import services as s
from rdt.errors import RefusedError
from rdt.reports import write_report
from tests.domain.rules import other_kinds
from tests.helpers import write

on_sqlite = pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
GOOD, POOR = (2100, 2650, 2900, 3300, 3550, 4000), (700, 1400, 2000, 2900, 3300, 4000)
LIFE = {"life": 1000, "reliability": 0.9, "confidence": 0.9}


@pytest.fixture
def planned(db):
    s.add_product(db, "P")
    s.add_requirement(db, "R", product="P", model="weibull", unit="hours", **LIFE)
    s.create_plan(db, "L", requirement="R", units=10, to_failure=6)
    return db


def run(db, failures, rest="4000,survived,4\n", key="C", **campaign):
    s.start_campaign(db, key, plan="L", **{"monitoring": "continuous", **campaign})
    rows = "time,status,count\n" + "".join(f"{each},failed,1\n" for each in failures) + rest
    s.import_results(db, key, write("d.csv", rows))
    return s.decide_verdict(db, key)


def test_it_is_accepted_by_the_conditional_bound_and_replays(planned):
    verdict = run(planned, GOOD)
    fit = s.calc_fit("d.csv", life=1000, b_lives=[10])
    assert (verdict.outcome, verdict.caveats) == ("accept", ())
    assert (verdict.reliability_bound, verdict.life_bound) == pytest.approx(
        (fit.reliability_bound, fit.b_lives[0].life_bound)
    )
    assert s.calc_fit("d.csv", life=1000, confidence=verdict.confidence_achieved).reliability_bound == pytest.approx(
        0.9
    )
    assert s.audit_replay(planned).faults == s.audit_verify(planned).faults == ()
    for record in ("L", verdict.id, "P"):
        assert write_report(planned, record, output="report.html").path


@on_sqlite
def test_what_comes_after_the_planned_failure_is_cut_off(planned):
    verdict = run(planned, GOOD, "4100,failed,1\n90000,survived,3\n")
    assert verdict.reliability_bound == pytest.approx(0.9510952967)


@on_sqlite
def test_a_reject_stands_and_a_second_try_is_a_retest(planned):
    assert run(planned, POOR, build="A").decided_by == "bound_missed"
    assert run(planned, GOOD, key="D", build="B").caveats == ("retest",)


@on_sqlite
def test_it_waits_for_the_failure_and_for_every_unit(planned):
    assert "run until 6 units have failed" in run(planned, GOOD[:5], "3600,survived,4\n").explanation[-1]
    s.add_result(planned, "C", serial="X", time=3000, status="running")
    s.correct_result(planned, "C", number=6, count=3, reason="One of them ran on")
    s.add_result(planned, "C", serial="Y", time=3700, status="failed")
    assert "read the 1 running unit" in s.decide_verdict(planned, "C").explanation[-1]
    s.add_result(planned, "C", serial="X", time=3700, status="running")
    assert s.decide_verdict(planned, "C").outcome == "accept"


@on_sqlite
@pytest.mark.parametrize(
    ("campaign", "ground"),
    [
        ({"monitoring": None}, "needs_information"),
        ({"monitoring": None, "inspected_every": 24}, "bound_meets"),
        ({"monitoring": None, "inspected_every": 1000}, "needs_information"),
    ],
)
def test_it_asks_where_the_failures_times_could_decide(planned, campaign, ground):
    assert run(planned, GOOD, **campaign).decided_by == ground


@on_sqlite
def test_a_unit_that_was_pulled_early_is_a_caveat(planned):
    assert run(planned, GOOD, "4000,survived,3\n300,survived,1\n").caveats == ("unexplained_removal",)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"units": 10, "to_failure": 2}, "from 3"),
        ({"units": 5, "to_failure": 6}, "no more than the --units"),
        ({"units": 10, "to_failure": 6, "time": 100}, "--time"),
        ({"units": 10, "to_failure": 6, "shape": 2}, "no shape"),
        ({"units": 10, "model": "weibull"}, "--to-failure"),
    ],
)
def test_a_plan_that_is_not_one_is_refused(options, cause):
    with pytest.raises(RefusedError, match=cause):
        s.calc_plan(**LIFE, **options)


@pytest.mark.parametrize("shape", [0.5, 8])
def test_it_holds_its_risk_at_any_shape(shape):
    assert other_kinds.share_accepted(other_kinds.to_failure(6, 3, shape), 200) < 0.1 + 3 * 0.021


@on_sqlite
def test_units_that_join_once_failures_are_known_are_a_caveat(planned):
    s.create_plan(planned, "EIGHT", requirement="R", units=8, to_failure=4)
    s.start_campaign(planned, "C", plan="EIGHT", monitoring="continuous")
    rows = ["1500,failed", "2500,failed", "3500,failed"]
    for later in (["3600,running"] * 5, ["3700,failed"] + ["3700,survived"] * 16):
        content = "serial,hours,status\n" + "".join(f"S{n},{row}\n" for n, row in enumerate(rows + later))
        s.import_results(planned, "C", write("week.csv", content))
    assert s.decide_verdict(planned, "C").caveats == ("changed_after_start",)
