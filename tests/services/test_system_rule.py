"""Version 2 of the rule for a system: what rejects it, what it asks, and what qualifies an accept."""

import pytest

from rdt import services as s
from tests.helpers import said, write
from tests.replay.corpus import restored
from tests.services import asked_again

on_sqlite = pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
LIFE = {"life": 1000, "reliability": 0.9, "confidence": 0.9}


@pytest.fixture
def skid(db):
    """The pump decides: 22 clean missions of it pass, or 37 with one failure."""
    s.add_product(db, "PUMP", unit="h", shape=2)
    s.add_product(db, "VALVE", model="pass-fail")
    s.add_product(db, "SKID", unit="h", shape=2, structure="series(PUMP, VALVE)")
    s.add_requirement(db, "R", product="SKID", **LIFE)
    s.add_requirement(db, "RP", product="PUMP", **LIFE)
    s.add_evidence(db, "EV", product="VALVE", units=10**5, source="made up")
    return db


def decide(db):
    verdict = s.decide_system(db, "R")
    assert s.audit_replay(db).faults == s.audit_verify(db).faults == ()
    return verdict


def pumps(db, key="E", units=25, **more):
    s.add_evidence(db, key, product="PUMP", units=units, time=1000, source="made up", **more)


def pump_test(db, units=25, key="C", failures=0, **campaign):
    s.create_plan(db, f"P{key}", requirement="RP", units=units, time=1000, failures=failures, use_prior=False)
    s.start_campaign(db, key, plan=f"P{key}", **campaign)


def whole_test(db, failures):
    s.create_plan(db, "PW", requirement="R", units=22, use_prior=False)
    s.start_campaign(db, "W", plan="PW", build="A", monitoring="continuous")
    s.add_result(db, "W", time=100, status="failed", count=failures)


def test_a_rejected_test_of_the_whole_rejects_it_until_that_build_is_left_out(skid):
    pumps(skid)
    assert decide(skid).outcome == "accept"
    whole_test(skid, 15)
    assert s.get_verdict(skid, "V-1").overturned
    assert decide(skid).decided_by == "system_test_rejected"
    s.revise_product(skid, "SKID", exclude_builds=["SKID:A"], reason="A new frame")
    assert (decide(skid).outcome, decide(skid).caveats) == ("accept", ("evidence_left_out",))
    assert s.status(skid, product="SKID").items[0].state == "qualified"


@on_sqlite
def test_a_failed_test_of_the_whole_on_a_related_requirement_is_a_caveat(skid):
    pumps(skid)
    s.add_requirement(skid, "R2", product="SKID", **{**LIFE, "confidence": 0.8})
    s.create_plan(skid, "PW", requirement="R2", units=10)
    s.start_campaign(skid, "W", plan="PW")
    s.add_result(skid, "W", time=200, status="failed", count=6)
    assert decide(skid).caveats == ("evidence_left_out",)


@on_sqlite
def test_to_void_the_failure_of_the_whole_is_a_caveat(skid):
    pumps(skid)
    whole_test(skid, 1)
    s.void_result(skid, "W", number=1, reason="An outlier")
    assert decide(skid).caveats == ("failures_set_aside",)


@on_sqlite
@pytest.mark.parametrize(("failures", "caveats"), [(2, ()), (15, ("evidence_left_out",))])
def test_evidence_on_the_whole_that_goes_against_the_components_is_a_caveat(skid, failures, caveats):
    pumps(skid)
    decide(skid)
    s.add_evidence(skid, "FIELD", product="SKID", units=50, time=1000, failures=failures, source="made up")
    assert s.get_verdict(skid, "V-1").stale == bool(caveats)
    assert decide(skid).caveats == caveats


@on_sqlite
def test_no_reject_on_the_estimate_while_a_started_unit_has_no_result(skid):
    pump_test(skid, monitoring="continuous")
    s.add_result(skid, "C", time=500, status="failed")
    verdict = decide(skid)
    assert (verdict.outcome, verdict.decided_by) == ("continue", "campaign_pending")
    assert "have no result" in verdict.explanation[1]
    s.add_result(skid, "C", time=100, status="survived", count=24)
    assert decide(skid).decided_by == "estimate_below"


@on_sqlite
def test_it_asks_when_only_the_kind_reading_accepts(skid):
    pump_test(skid)
    s.import_results(skid, "C", write("r.csv", "time,status,count\n1000,survived,23\n900,failed,1\n4000,failed,1\n"))
    s.add_evidence(skid, "E", product="PUMP", units=20, time=1000, source="made up")
    verdict = decide(skid)
    assert (verdict.decided_by, s.status(skid, product="SKID").items[0].state) == ("needs_information",) * 2
    assert "--last-good" in verdict.questions[0]
    s.revise_campaign(skid, "C", monitoring="continuous", reason="It was")
    assert decide(skid).outcome == "accept"


@on_sqlite
@pytest.mark.parametrize(("time", "caveats"), [(1005, ()), (1200, ("confidence_not_guaranteed",))])
def test_time_past_the_plan_after_a_failure_is_a_caveat(skid, time, caveats):
    pump_test(skid, units=40, failures=1, monitoring="continuous")
    s.add_result(skid, "C", time=500, status="failed")
    s.add_result(skid, "C", time=time, status="survived", count=39)
    assert (decide(skid).outcome, decide(skid).caveats) == ("accept", caveats)


@on_sqlite
@pytest.mark.parametrize(("units", "caveats"), [(25, ("failures_set_aside",)), (60, ())])
def test_a_failure_that_is_set_aside_is_a_caveat_only_if_the_accept_needs_that(skid, units, caveats):
    pump_test(skid, units=units, failures=units // 60, monitoring="continuous")
    s.add_result(skid, "C", time=1000, status="survived", count=units - 1)
    s.add_result(skid, "C", time=900, status="failed", serial="F")
    s.correct_result(skid, "C", serial="F", relevant=False, reason="The rig")
    s.correct_result(skid, "C", serial="F", time=1000, reason="A slip")
    assert (decide(skid).outcome, decide(skid).caveats) == ("accept", caveats)


CHANGES = {
    "structure": lambda db: s.revise_product(db, "SKID", structure="series(parallel(PUMP, PUMP), VALVE)", reason="x"),
    "requirement": lambda db: s.revise_requirement(db, "R", reliability=0.8, reason="x"),
    "shape": lambda db: s.revise_product(db, "PUMP", shape=4, reason="x"),
    "factor": lambda db: s.revise_evidence(db, "E", af=2, reason="x"),
}


@on_sqlite
@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize(("units", "caveats"), [(8, ("changed_after_start",)), (20, ())])
def test_a_change_after_the_start_is_a_caveat_only_if_the_accept_needs_it(skid, change, units, caveats):
    s.add_evidence(skid, "E", product="PUMP", units=units, time=1400, source="made up")
    CHANGES[change](skid)
    verdict = decide(skid)
    assert (verdict.outcome, verdict.caveats) == ("accept", caveats)
    assert len(verdict.caveat_reasons) == len(caveats)


SOFTENINGS = {
    "voided": lambda db: s.void_evidence(db, "BAD", reason="x"),
    "weighted": lambda db: s.revise_evidence(db, "BAD", weight=0.01, reason="x"),
    "revised": lambda db: s.revise_evidence(db, "BAD", units=10, time=1000, failures=0, reason="x"),
    "excluded": lambda db: s.revise_product(db, "SKID", exclude_builds=["PUMP:A"], reason="x"),
}


@on_sqlite
@pytest.mark.parametrize("softening", SOFTENINGS)
def test_failures_that_are_left_out_of_the_evidence_are_a_caveat(skid, softening):
    pumps(skid, units=40)
    pumps(skid, "BAD", 10, failures=5, build="A")
    SOFTENINGS[softening](skid)
    verdict = decide(skid)
    assert verdict.outcome == "accept"
    assert "evidence_left_out" in verdict.caveats


@on_sqlite
def test_a_superseded_build_is_exempt_once_the_design_change_is_on_record(skid):
    pumps(skid, "BAD", 10, failures=5, build="A")
    s.revise_product(skid, "SKID", exclude_builds=["PUMP:A"], reason="A new seal")
    pump_test(skid, build="B", design_change="A new seal")
    s.add_result(skid, "C", time=1000, status="survived", count=25)
    assert (decide(skid).outcome, decide(skid).caveats) == ("accept", ())


@on_sqlite
def test_a_components_failures_under_another_shape_are_a_caveat(skid):
    pumps(skid)
    file = write("r.csv", "hours,status,count\n300,failed,3\n1000,survived,7\n")
    assert s.judge(skid, file, product="PUMP", shape=1.5, monitoring="continuous", **LIFE).outcome == "reject"
    verdict = decide(skid)
    assert verdict.caveats == ("evidence_left_out",)
    assert said(verdict, "by another model")


@on_sqlite
def test_two_choices_that_make_up_for_each_other_are_both_named(skid):
    s.add_evidence(skid, "E", product="PUMP", units=30, time=1400, source="made up")
    pumps(skid, "BAD", 2, failures=2)
    s.void_evidence(skid, "BAD", reason="x")
    s.revise_requirement(skid, "R", life=700, reason="x")
    assert decide(skid).caveats == ()
    pumps(skid, "WORSE", 3, failures=3)
    s.void_evidence(skid, "WORSE", reason="x")
    assert decide(skid).caveats == ("changed_after_start", "evidence_left_out")


@on_sqlite
def test_the_verdict_names_what_limits_it_and_keeps_the_method_to_the_details(skid, rdt, location):
    pumps(skid, units=10)
    lines = rdt(f"system decide R --db {location}").out.splitlines()
    assert any(each.startswith("PUMP limits it most") for each in lines)
    assert any(each.startswith("To finish, run 12 x 1000 hours of PUMP") for each in lines)
    assert [each.split() for each in lines if "buehler" in each] == [["Method", "buehler"]]


def test_version_1_replays_by_bayes_and_deciding_again_takes_the_cut_set():
    with restored(3) as db:
        old = (s.get_verdict(db, each.id) for each in s.list_verdicts(db).items if each.campaign is None)
        verdict = next(each for each in old if (each.inputs.method, each.method) == ("auto", "bayes"))
        assert s.decide_system(db, verdict.requirement).method == "cut-set"
        assert s.audit_replay(db).faults == ()


@pytest.mark.parametrize("name", asked_again.PRACTICES)
def test_asked_again_and_again_a_plain_accept_comes_only_from_the_planned_test(name):
    found = asked_again.outcomes(asked_again.PRACTICES[name], 6)
    assert found["plain"] == found["clean as planned"]
    assert found["qualified"]
