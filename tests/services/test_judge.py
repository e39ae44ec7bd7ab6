"""From a finished test's file to a stored verdict, in one step."""

import math
from pathlib import Path

import pytest
from scipy import stats

from rdt import services as s
from rdt.errors import RefusedError
from tests.helpers import everything, said, write

WIPER = {"product": "WIPER", "life": "1.5M", "reliability": "R97", "confidence": "C50", "shape": 2}
CLEAN = "cycles,status,count\n2100000,survived,12\n"
on_sqlite = pytest.mark.parametrize("backend", ["sqlite"], indirect=True)


def judge(db, content, name="test.csv", **options):
    return s.judge(db, write(name, content), **{**WIPER, "protocol": "TP-104", **options})


def test_it_makes_every_record_and_takes_the_unit_from_the_file(db):
    verdict = judge(db, CLEAN)
    assert (verdict.outcome, verdict.caveats) == ("accept", ())
    assert verdict.reliability_bound == pytest.approx(math.exp(-math.log(2) / (12 * 1.4**2)))
    assert verdict.created == ("product WIPER", "requirement WIPER-R1", "plan WIPER-R1-P1", "campaign WIPER-R1-T1")
    assert s.get_product(db, "WIPER").unit == "cycles"
    assert s.status(db).items[0].state == "accepted"
    assert s.audit_verify(db).faults == ()
    assert s.audit_replay(db).faults == ()


@on_sqlite
def test_with_no_protocol_it_is_qualified_and_the_same_file_again_can_name_one(db):
    assert judge(db, CLEAN, protocol=None).caveats == ("no_plan_on_record",)
    again = judge(db, CLEAN)
    assert (again.caveats, again.created, again.units_on_record) == ((), (), 12)
    assert judge(db, CLEAN).id == again.id


@on_sqlite
@pytest.mark.parametrize("rows", ["pass,47\nfail,1\n", "fail,1\npass,47\n"])
def test_a_protocol_does_not_cover_more_units_than_the_test_was_to_have(db, rows):
    file = write("leak.csv", "status,count\n" + rows)
    terms = {"model": "pass-fail", "reliability": 0.92, "confidence": 0.9}
    verdict = s.judge(db, file, product="SEAL", protocol="TP-104", units=29, **terms)
    assert (verdict.outcome, verdict.caveats) == ("accept", ("no_plan_on_record",))
    assert "was to have 29 units and has 48" in verdict.caveat_reasons[0]
    s.revise_campaign(db, "SEAL-R1-T1", units=48, reason="The protocol says 48")
    assert s.decide_verdict(db, "SEAL-R1-T1").caveats == ()
    assert s.audit_replay(db).faults == ()


@on_sqlite
def test_a_failure_counts_in_the_bound(db):
    verdict = judge(db, "cycles,status,count\n3500000,survived,11\n3000000,failed,1\n", monitoring="continuous")
    exposure = 11 * (3.5 / 1.5) ** 2 + 2**2
    assert verdict.outcome == "accept"
    assert verdict.reliability_bound == pytest.approx(math.exp(-stats.gamma.ppf(0.5, 2) / exposure))


@on_sqlite
def test_it_asks_when_a_failure_happened_and_takes_the_answer_with_the_same_file(db):
    file = "cycles,status,count\n3300000,survived,11\n3000000,failed,1\n"
    assert judge(db, file).decided_by == "needs_information"
    assert judge(db, file, monitoring="continuous").outcome == "accept"


@on_sqlite
@pytest.mark.parametrize(
    ("rows", "outcome"), [("1000000,survived,12\n", "not_shown"), ("2100000,survived,9\n900000,failed,3\n", "reject")]
)
def test_a_test_that_falls_short(db, rows, outcome):
    assert judge(db, f"cycles,status,count\n{rows}").outcome == outcome


def test_a_second_try_on_the_same_terms_is_a_retest(db):
    judge(db, "cycles,status,count\n2100000,survived,11\n900000,failed,1\n")
    second = judge(db, "cycles,status,count\n2600000,survived,12\n", life="1500 kilocycles", shape=None)
    assert (second.requirement, second.caveats) == ("WIPER-R1", ("retest",))


@on_sqlite
def test_a_planned_retest_knows_of_the_test_that_was_judged_as_run(db):
    judge(db, "cycles,status,count\n2100000,survived,11\n900000,failed,1\n")
    s.create_plan(db, "P", requirement="WIPER-R1", units=12)
    verdict = judge(db, "cycles,status,count\n2600000,survived,12\n")
    assert (verdict.plan, verdict.caveats) == ("P", ("retest",))
    assert said(verdict, "It is judged by P")


@on_sqlite
def test_the_same_results_under_a_lower_requirement_count_once_and_say_so(db):
    file = "cycles,status,count\n2100000,survived,9\n900000,failed,3\n"
    judge(db, file, monitoring="continuous")
    lower = judge(db, file, reliability=0.7)
    assert lower.campaign == "WIPER-R1-T1"
    assert said(lower, "also serve WIPER-R1 (which they reject)")


@on_sqlite
def test_a_unit_pulled_well_before_the_others_is_a_caveat(db):
    assert judge(db, "cycles,status,count\n2200000,survived,11\n900000,survived,1\n").caveats == (
        "unexplained_removal",
    )


@on_sqlite
def test_evidence_with_failures_is_not_left_out_in_silence(db):
    s.add_product(db, "WIPER", unit="cycles", shape=2)
    s.add_evidence(db, "OLD", product="WIPER", units=5, time="1M", failed_at=["0.5M", "0.7M"], source="made up")
    assert judge(db, CLEAN).caveats == ("evidence_left_out",)


@on_sqlite
def test_trials_a_rate_and_values_are_judged_too(db):
    common = {"product": "PEN", "protocol": "TP-1", "confidence": 0.9}
    trials = s.judge(db, write("a.csv", "result,qty\npass,45\nfail,1\n"), reliability=0.9, **common)
    assert trials.reliability_bound == pytest.approx(stats.beta.ppf(0.1, 45, 2))
    repaired = "serial,hours,status\nA,300,failed\nA,5000,survived\nB,5000,survived\n"
    rate = s.judge(db, write("b.csv", repaired), mtbf="2000h", **common)
    assert (rate.mtbf, rate.life_bound) == pytest.approx((10_000, 10_000 / stats.gamma.ppf(0.9, 2)))
    values = s.judge(db, write("c.csv", "Force (N)\n19.5\n20.3\n21\n21.7\n22.5\n"), reliability=0.9, lower=15, **common)
    assert [each.outcome for each in (trials, rate, values)] == ["accept"] * 3
    assert s.audit_replay(db).faults == ()


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("cycles,status\n2100000,maybe\n", {}, "maybe"),
        (CLEAN, {"confidence": None}, "--confidence"),
        (CLEAN, {"shape": None}, "--shape"),
        ("time,status\n1000,survived\n", {"life": "10 years"}, "--time-unit"),
        ("value\n5\n5\n5\n", {"life": None, "shape": None, "lower": 1}, "too coarse"),
    ],
)
def test_a_refusal_stores_nothing(db, location, content, options, cause):
    before = everything(location)
    with pytest.raises(RefusedError, match=cause):
        judge(db, content, **options)
    assert everything(location) == before


def test_a_dry_run_stores_nothing(db, location):
    before = everything(location)
    assert judge(db, CLEAN, dry_run=True).outcome == "accept"
    assert everything(location) == before


@on_sqlite
def test_what_is_on_record_is_not_changed_by_the_way(db):
    judge(db, CLEAN)
    with pytest.raises(RefusedError, match="on record with other terms"):
        judge(db, CLEAN, requirement="WIPER-R1", reliability=0.9)
    with pytest.raises(RefusedError, match="at an acceleration factor of 1"):
        judge(db, CLEAN, af=3)
    with pytest.raises(RefusedError, match="plans no test"):
        s.start_campaign(db, "OPEN-ENDED", plan="WIPER-R1-P1")


def test_the_command_makes_the_database_only_if_it_stores_something(rdt):
    line = f"judge {write('t.csv', CLEAN)} --product WIPER --life 1.5M --reliability R97 --confidence C50"
    assert rdt(line).code == 2
    assert rdt(f"{line} --shape 2 --dry-run").code == 0
    assert not Path("rdt.db").exists()
    assert rdt(f"{line} --shape 2 --strict").code == 6
    assert rdt("report V-1 --output V-1.html").code == 0


def sheet(*rows):
    return "serial,cycles,status\n" + "".join(f"A{n},{row}\n" for n, row in enumerate(rows, 1))


@on_sqlite
def test_a_campaign_that_is_under_way_is_judged_by_its_plan(db):
    s.add_product(db, "WIPER", unit="cycles", shape=2)
    s.add_requirement(db, "R", product="WIPER", life=1000, reliability=0.9, confidence=0.9)
    s.create_plan(db, "P", requirement="R", units=10)
    s.start_campaign(db, "C", plan="P", monitoring="continuous")
    s.add_result(db, "C", serial="A1", time=500, status="running")
    with pytest.raises(RefusedError, match="C is under way"):
        s.judge(db, write("bare.csv", "cycles,status,count\n2500,survived,9\n"), product="WIPER", requirement="R")
    file = write("all.csv", sheet("1200,failed", *["2500,survived"] * 9))
    verdict = s.judge(db, file, product="WIPER", requirement="R", protocol="TP")
    assert (verdict.outcome, verdict.campaign) == ("reject", "C")


def test_units_that_ran_on_after_a_verdict_count_once_and_the_accept_says_so(db):
    assert judge(db, sheet(*["1000000,survived"] * 12)).outcome == "not_shown"
    verdict = judge(db, sheet(*["2100000,survived"] * 12))
    assert (verdict.outcome, verdict.caveats, verdict.created) == ("accept", ("changed_after_start",), ())
    assert said(verdict, "ran on only after V-1")
    assert s.audit_verify(db).faults == s.audit_replay(db).faults == ()


@on_sqlite
def test_other_units_under_the_same_names_are_a_retest(db):
    assert judge(db, sheet(*["100000,failed"] * 4), build="A", monitoring="continuous").outcome == "reject"
    verdict = judge(db, sheet(*["9000000,survived"] * 40))
    assert verdict.campaign == "WIPER-R1-T2"


@on_sqlite
@pytest.mark.parametrize(
    ("change", "caveats"),
    [
        ({"shape": 2.1}, ("retest",)),
        ({"confidence": 0.45}, ("retest",)),
        ({"requirement": "NEW"}, ("retest",)),
        ({"requirement": "NEW", "description": "In the cold"}, ()),
        ({"reliability": 0.9}, ()),
        ({"shape": 2.1, "build": "B", "design_change": "A stiffer blade"}, ()),
    ],
)
def test_a_rejected_claim_cannot_be_tried_again_under_another_name(db, change, caveats):
    assert judge(db, sheet(*["100000,failed"] * 4), monitoring="continuous").outcome == "reject"
    assert judge(db, CLEAN, **change).caveats == caveats


@on_sqlite
def test_another_distribution_for_rejected_values_is_a_caveat(db):
    file = write("n.csv", "Force (N)\n15.9\n17.1\n18.2\n19.0\n19.8\n20.6\n21.5\n22.6\n24.0\n26.1\n")
    terms = {"product": "CLIP", "lower": 12.5, "reliability": 0.95, "confidence": 0.95, "protocol": "TP"}
    assert s.judge(db, file, **terms).outcome == "reject"
    assert s.get_requirement(db, "CLIP-R1").unit == "N"
    assert s.judge(db, file, **terms, distribution="lognormal").caveats == ("changed_after_start",)


@on_sqlite
def test_the_same_file_does_not_change_its_build(db):
    judge(db, CLEAN, build="A")
    with pytest.raises(RefusedError, match="as the build 'A'"):
        judge(db, CLEAN, build="B")


def in_two_parts(heading):
    """Twelve clean units under A, and an early failure under B."""
    rows = ["A,survived,2100000"] * 12
    return "\n".join([f"{heading},status,cycles", *rows, "B,failed,400000"])


@on_sqlite
@pytest.mark.parametrize(
    ("heading", "caveats"),
    [
        *((each, ("failures_set_aside",)) for each in ("Rig", "Lot", "Chamber", "Operator", "Tray")),
        *((each, ("failures_set_aside",)) for each in ("Material lot", "Load station", "Pressure rig")),
        *((each, ()) for each in ("Requirement", "Build", "Leg", "Voltage", "Test group")),
    ],
)
def test_a_failure_that_where_leaves_out_qualifies_the_accept_unless_it_is_another_tests(db, heading, caveats):
    verdict = judge(db, in_two_parts(heading), where=[f"{heading}=A"])
    assert (verdict.outcome, verdict.caveats) == ("accept", caveats)
    assert all(f"with {heading}=A were read" in each for each in verdict.caveat_reasons)
    assert s.audit_replay(db).faults == ()


@on_sqlite
def test_a_failure_on_another_rig_is_not_set_aside_if_it_belongs_to_another_test(db):
    rows = ["test,rig,status,cycles", *["wear,1,survived,2100000"] * 12, "salt,2,failed,400000"]
    assert judge(db, "\n".join(rows), where=["test=wear", "rig=1"]).caveats == ()


@on_sqlite
def test_a_failure_on_another_rig_is_not_set_aside_once_it_is_on_record(db):
    judge(db, in_two_parts("Rig"), where=["Rig=B"], product="WASHER")
    assert judge(db, in_two_parts("Rig"), where=["Rig=A"]).caveats == ()


@on_sqlite
def test_the_values_of_a_lot_that_where_leaves_out_are_set_aside(db):
    good = [f"A,{21 + 2 * stats.norm.ppf((place + 0.5) / 15):.3f}" for place in range(15)]
    file = write("v.csv", "\n".join(["lot,value", *good, "B,12.1", "B,13.4"]))
    goal = {"lower": 15, "reliability": 0.95, "confidence": 0.95, "protocol": "TP-1"}
    assert s.judge(db, file, product="PEN", where=["lot=A"], **goal).caveats == ("failures_set_aside",)


@pytest.mark.parametrize(
    ("cycles", "kinder", "caveats"),
    [
        (1900000, {"shape": 4}, ("changed_after_start",)),
        (1900000, {"confidence": "C40"}, ("changed_after_start",)),
        (1900000, {"reliability": "R95"}, ()),
        (2100000, {"shape": 4}, ()),
    ],
)
def test_a_claim_that_was_not_shown_is_not_plainly_shown_by_the_same_results_on_kinder_terms(
    db, cycles, kinder, caveats
):
    content = f"cycles,status,count\n{cycles},survived,12\n"
    assert judge(db, content).outcome == ("accept" if cycles > 2e6 else "not_shown")
    again = judge(db, content, **kinder)
    assert (again.outcome, again.caveats) == ("accept", caveats)
    assert all("these results did not show it" in each for each in again.caveat_reasons)
    assert s.audit_replay(db).faults == ()


MTBF = {"product": "PSU", "mtbf": "1500h", "confidence": 0.9}


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("Unit,Operating hours,Failures\nA,3000,2\nB,3000,0\n", {}),
        ("Unit,Operating hours,Failures\nA,3000,2\nB,3000,0\n", {"failed_count_column": "Failures"}),
        ("Unit,Qty,Hours,Failures\nA,1,3000,2\nB,1,3000,0\n", {}),
    ],
)
def test_a_count_of_repairs_is_told_how_to_be_entered(db, file, options):
    with pytest.raises(RefusedError, match="repaired and ran on, give each failure a row"):
        s.judge(db, write("psu.csv", file), **MTBF, **options)


def test_times_since_each_repair_are_not_taken_for_totals(db):
    file = write("psu.csv", "Serial,Hours,Status\nA,820,failed\nA,1490,failed\nA,690,survived\nB,3000,survived\n")
    with pytest.raises(RefusedError, match=r"'A' ending at 690 on line 4, below its failure at 820.*add them up"):
        s.judge(db, file, **MTBF)
    assert s.judge(db, file, rows_are="readings", monitoring="continuous", **MTBF).total == 1490 + 3000


def test_a_total_that_leaves_out_doubtful_hours_says_so(db):
    file = write("psu.csv", "Hours,Status,Qty\n820,failed,1\n3000,survived,4\n")
    assert "5 units ran at least 12000 hours in all" in s.judge(db, file, **MTBF).explanation[0]


def test_a_mistyped_value_is_named_and_its_mending_is_called_no_failure(db):
    rows = [f"S{n},{value}" for n, value in enumerate([52.1, 49.8, 51.3, 505, 48.9, 53.0, 50.2, 51.7, 49.4, 50.9])]
    file = write("pull.csv", "\n".join(["Serial,Force (N)", *rows]))
    verdict = s.judge(db, file, product="TAB", lower=40, reliability=0.99, confidence=0.95, protocol="TP-1")
    assert verdict.outcome == "reject"
    assert said(verdict, "505 on line 5 lies far from all the others, which run from 48.9 to 53")
    assert said(verdict, "do not look normal")
    s.correct_result(db, verdict.campaign, serial="S3", value=50.5, reason="a lost point")
    again = s.decide_verdict(db, verdict.campaign)
    assert (again.caveats, again.caveat) == (("failures_set_aside",), "with values changed or set aside")


def test_a_failure_at_the_final_check_is_explained_and_says_nothing_of_the_shape(kwon):
    s.revise_campaign(kwon, "DV-1", monitoring="continuous", reason="the rig logs")
    s.add_result(kwon, "DV-1", time=944, status="survived", count=28)
    s.add_result(kwon, "DV-1", time=939, status="survived")
    s.add_result(kwon, "DV-1", time=940, status="failed")
    verdict = s.decide_verdict(kwon, "DV-1")
    words = " ".join(verdict.explanation)
    assert (verdict.outcome, "up to 5% after the planned time" in words, "taken when logged" in words) == (
        "reject",
        True,
        False,
    )
    assert not said(verdict, "contradict the assumed shape")
