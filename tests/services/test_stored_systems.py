"""Stored systems and their verdicts, on both databases."""

import math

import pytest

from rdt import services as s
from rdt.errors import RefusedError
from tests.helpers import everything, said, tamper, write


@pytest.fixture
def skid(db):
    """A pump and a valve in series, which must show 90% at 1000 hours. That takes 22 clean missions of each."""
    s.add_product(db, "PUMP", unit="h", shape=2)
    s.add_product(db, "VALVE", model="pass-fail")
    s.add_product(db, "SKID", unit="h", structure="series(pump, VALVE)")
    s.add_requirement(db, "R", product="SKID", life=1000, reliability=0.9, confidence=0.9)
    s.add_evidence(db, "EV", product="VALVE", units=60, source="bench")
    return db


def decide(db, requirement="R"):
    verdict = s.decide_system(db, requirement)
    assert (s.audit_replay(db).faults, s.audit_verify(db).faults) == ((), ())
    return verdict


def pump_campaign(db, key="C", units=10, **more):
    s.add_requirement(db, f"R{key}", product="PUMP", life=1000, reliability=0.7, confidence=0.9)
    s.create_plan(db, f"L{key}", requirement=f"R{key}", units=units, time=1000, use_prior=False)
    s.start_campaign(db, key, plan=f"L{key}", **more)


def amounts(db):
    return {each.key: (round(each.amount, 9), each.failures) for each in s.system_bound(db, "R").components}


def test_no_data_never_passes_and_the_verdict_says_what_would(skid):
    verdict = decide(skid)
    assert (verdict.outcome, verdict.reliability_bound, verdict.point_estimate) == ("continue", 0, None)
    assert said(verdict, "counted as failed: PUMP")
    assert [(test.component, test.units, test.test_time) for test in verdict.to_finish.tests] == [("PUMP", 22, 1000)]


def test_an_accept_is_stored_superseded_and_goes_stale(skid):
    first = decide(skid)
    s.add_evidence(skid, "EP", product="PUMP", units=10, time=2000, source="bench")
    verdict = decide(skid)
    assert (verdict.outcome, verdict.method, verdict.supersedes, verdict.caveat) == ("accept", "buehler", "V-1", None)
    assert (verdict.reliability_bound, verdict.confidence_achieved) == pytest.approx((0.1 ** (1 / 40), 1 - 0.9**40))
    assert said(verdict, "V-1 (continue)")
    assert decide(skid) == verdict == s.get_verdict(skid, "V-2")
    s.void_evidence(skid, "EV", reason="another valve")
    assert [(each.id, each.stale) for each in s.list_verdicts(skid, product="SKID").items] == [
        ("V-1", True),
        ("V-2", True),
    ]
    assert s.get_verdict(skid, "V-1").inputs == first.inputs


def test_replay_notices_a_changed_system_verdict(skid, location):
    s.add_evidence(skid, "EP", product="PUMP", units=20, time=1000, source="bench")
    decide(skid)
    tamper(location, "verdicts", "UPDATE verdicts SET outcome = 'accept', reliability_bound = 0.9")
    assert len(s.audit_replay(skid).faults) == 2


def test_a_system_waits_for_its_campaigns_and_an_early_close_costs_the_guarantee(skid):
    s.add_evidence(skid, "EP", product="PUMP", units=30, time=1000, source="bench")
    pump_campaign(skid)
    s.add_result(skid, "C", time=1000, status="survived", count=4)
    assert decide(skid).decided_by == "campaign_pending"
    assert said(s.system_bound(skid, "R"), "Still unfinished: C")
    s.close_campaign(skid, "C", reason="enough")
    verdict = decide(skid)
    assert (verdict.outcome, verdict.caveat, amounts(skid)["PUMP"]) == ("accept", "confidence not guaranteed", (34, 0))


def test_a_rejected_campaign_counts_and_testing_on_costs_the_guarantee(skid):
    pump_campaign(skid)
    s.add_result(skid, "C", time=1000, status="survived", count=9)
    s.add_result(skid, "C", time=900, last_good=500, status="failed")
    assert amounts(skid)["PUMP"] == (9.25, 1)
    assert (decide(skid).outcome, decide(skid).point_estimate) == ("reject", pytest.approx(math.exp(-1 / 9.25)))
    pump_campaign(skid, "D", 60)
    s.add_result(skid, "D", time=1000, status="survived", count=60)
    verdict = decide(skid)
    assert (verdict.outcome, verdict.method, verdict.caveat) == ("accept", "mann-grubbs", "confidence not guaranteed")
    assert said(verdict, "C on PUMP")


def test_evidence_added_after_a_verdict_saw_a_failure_costs_the_guarantee(skid):
    s.add_evidence(skid, "EP", product="PUMP", units=20, time=1000, failed_at=[900], source="bench")
    assert decide(skid).is_guaranteed
    s.add_evidence(skid, "MORE", product="PUMP", units=90, time=1000, source="bench")
    assert decide(skid).caveat == "confidence not guaranteed"


def test_a_campaign_a_file_and_a_serial_each_count_once(skid):
    s.add_evidence(
        skid, "FILE", product="PUMP", file=write("a.csv", "time,status,count\n1000,survived,9\n"), source="x"
    )
    pump_campaign(skid, "C")
    s.import_results(skid, "C", "a.csv")
    s.add_result(skid, "C", serial="A", time=1000, status="survived")
    pump_campaign(skid, "D", 7)
    s.add_result(skid, "D", serial="a", time=1000, status="failed")
    s.add_result(skid, "D", time=1000, status="survived", count=6)
    s.add_evidence(skid, "FROM-D", product="PUMP", from_campaign="D", source="x")
    assert amounts(skid)["PUMP"] == (16, 1)
    assert [said(decide(skid), words) for words in ("FILE repeats", "FROM-D repeats", "serial a")] == [True] * 3


def test_a_superseded_build_can_be_left_out_with_a_reason(skid):
    s.add_evidence(skid, "OLD", product="PUMP", units=5, time=1000, failed_at=[9, 9], build="Rev A", source="x")
    s.add_evidence(skid, "NEW", product="PUMP", units=30, time=1000, build="Rev B", source="x")
    with pytest.raises(RefusedError, match="COMPONENT:BUILD"):
        s.revise_product(skid, "SKID", exclude_builds=["PUMP:Rev Z"], reason="x")
    s.revise_product(skid, "SKID", exclude_builds=["pump:rev a"], reason="the seal was redesigned")
    verdict = decide(skid)
    assert verdict.outcome == "accept"
    assert said(verdict, "OLD, with 2 failures")
    assert said(verdict, "redesigned")
    s.revise_product(skid, "SKID", include_builds=["PUMP:Rev A"], reason="it was not")
    assert amounts(skid)["PUMP"][1] == 2


def test_an_allocation_is_stored_run_and_meets_the_requirement(skid, location):
    s.void_evidence(skid, "EV", reason="x")
    before = everything(location)
    assert s.allocate_system(skid, "R", costs={"pump": 50}, times=["PUMP=2000"]).cost == 6 * 50 + 22
    assert everything(location) == before
    found = s.allocate_system(skid, "R", times={"PUMP": 2000}, store="A")
    for test in found.items:
        s.start_campaign(skid, test.component, plan=test.plan)
        s.add_result(skid, test.component, time=test.test_time, status="survived", count=test.units)
        assert s.decide_verdict(skid, test.component).outcome == "accept"
    verdict = decide(skid)
    assert (verdict.outcome, verdict.caveat, verdict.reliability_bound) == ("accept", None, found.reliability_bound)
    assert s.allocate_system(skid, "R").items == ()


def test_a_rejected_allocated_test_rejects_the_system_at_once(skid):
    s.allocate_system(skid, "R", store="A")
    s.start_campaign(skid, "C", plan="A-PUMP")
    s.add_result(skid, "C", time=999, status="failed")
    s.add_result(skid, "C", time=9000, status="survived", count=21)
    assert decide(skid).decided_by == "allocated_test_rejected"


def test_the_method_is_fixed_on_the_requirement_and_falls_back_to_auto(skid):
    for method in ("fertig", "el-mawaziny-buehler", "cornish-fisher", "saddlepoint", "beta-moments"):
        with pytest.raises(RefusedError, match="cannot decide"):
            s.revise_requirement(skid, "R", method=method, reason="x")
    with pytest.raises(RefusedError, match="no structure"):
        s.add_requirement(skid, "X", product="VALVE", reliability=0.9, confidence=0.9, method="bayes")
    s.revise_requirement(skid, "R", method="buehler", reason="by contract")
    s.add_evidence(skid, "EP", product="PUMP", units=90, time=1000, failed_at=[900], weight=0.5, source="x")
    verdict = decide(skid)
    assert verdict.method == "mann-grubbs"
    assert said(verdict, "does not fit")
    assert said(verdict, "by contract")
    assert s.system_bound(skid, "R", method="edgeworth").caveat
    assert s.compare_system(skid, "R").auto == "mann-grubbs"
    assert s.system_coverage(skid, "R", runs=50).items[0].runs == 50


def test_systems_nest_with_duties_rates_and_shape_ranges_but_not_in_a_cycle(skid):
    s.add_product(skid, "RELAY", unit="cycles", shape_range="1:3", rates=["2 cycles/h"])
    s.add_product(skid, "PLANT", unit="days", structure="series(duty(SKID, 0.5), RELAY, SKID)")
    s.add_requirement(skid, "RP", product="PLANT", life="1000h", reliability=0.8, confidence=0.9)
    s.add_evidence(skid, "EP", product="PUMP", units=50, time=1000, source="x")
    s.add_evidence(skid, "ER", product="RELAY", units=16, time=4000, source="x")
    assert decide(skid, "RP").reliability_bound == pytest.approx(0.1 ** (1 / 30))  # the valve, twice
    found = {each.key: (each.units, each.amount) for each in s.system_bound(skid, "RP").components}
    assert found == {"PUMP": (2, pytest.approx(50)), "VALVE": (2, 60), "RELAY": (1, pytest.approx(32))}
    for key, cycle in [("SKID", "SKID -> PLANT -> SKID"), ("PUMP", "PUMP -> PLANT -> SKID -> pump")]:
        with pytest.raises(RefusedError, match=cycle):
            s.revise_product(skid, key, structure="series(VALVE, PLANT)", reason="x")


def test_an_mtbf_needs_a_series_of_exponential_components(skid):
    s.add_requirement(skid, "M", product="SKID", mtbf=500, confidence=0.9)
    with pytest.raises(RefusedError, match="series of exponential"):
        s.decide_system(skid, "M")
    s.add_product(skid, "ECU", unit="h", model="exponential")
    s.add_evidence(skid, "E", product="ECU", units=4, time=1000, source="x")
    s.revise_product(skid, "SKID", structure="series(ECU, ECU, ECU)", reason="x")
    verdict = decide(skid, "M")
    assert (verdict.outcome, verdict.life_bound) == ("accept", pytest.approx(4000 / 3 / math.log(10)))


def test_a_test_of_the_whole_takes_its_prior_from_the_components(skid):
    s.add_evidence(skid, "EP", product="PUMP", units=12, time=1000, source="x")
    with pytest.raises(RefusedError, match="no life model of its own"):
        s.create_plan(skid, "L", requirement="R", time=1000)
    s.revise_product(skid, "SKID", shape=1.5, reason="to test it whole")
    s.add_evidence(skid, "PARTS", product="SKID", from_components="R", source="component tests")
    assert s.create_plan(skid, "L", requirement="R", time=1000).design.units == 22 - 12
    s.start_campaign(skid, "W", plan="L")
    s.add_result(skid, "W", time=1000, status="survived", count=10)
    assert s.decide_verdict(skid, "W").outcome == "accept"
    s.revise_evidence(skid, "EP", failures=1, reason="found one")
    with pytest.raises(RefusedError, match="the system changed"):
        s.decide_verdict(skid, "W")
    assert s.revise_evidence(skid, "PARTS", reason="afresh").revision == 2
    s.add_result(skid, "W", time=5, status="failed", serial="X")
    assert decide(skid).decided_by == "system_test_rejected"
