"""Details for reports, the letterhead, a plan's protocol, signing a DVP&R, and the search by approver and caveat."""

import io
import shutil

import pytest
from PIL import Image

from rdt import services as s
from rdt.errors import ConflictError, ForbiddenError, RefusedError
from tests.helpers import PASSWORD, ROOT, acting, everything, said, survive, write

EVER = {"since": "2020-01-01", "until": "2099-12-31"}


def picture(size=(90, 30), kind="PNG"):
    Image.new("RGB", size, "navy").save(file := io.BytesIO(), kind)
    return file.getvalue()


@pytest.fixture
def boss(db):
    s.add_user(db, "boss", password=PASSWORD, role="approver", name="Quality lead")
    return acting(db, "boss")


def test_details_make_no_verdict_stale_and_are_no_change_to_the_test(kwon, boss):
    survive(kwon)
    verdict = s.decide_verdict(kwon, "DV-1")
    s.set_details(boss, "V-1", customer="Cars", owner="Lab 2", planned_start="2026-01-05", lab="Lab 2")
    assert s.get_product(kwon, "PUMP").details == {"customer": "Cars"}
    assert s.get_requirement(kwon, "REQ-1").details == {"owner": "Lab 2", "planned_start": "2026-01-05"}
    assert s.get_campaign(kwon, "DV-1").details == {"lab": "Lab 2"}
    assert s.decide_verdict(kwon, "DV-1") == verdict
    assert s.audit_period(kwon, **EVER).changes == ()
    assert s.sign_off(boss, "V-1", password=PASSWORD).meaning == "approved"
    assert s.get_product(s.as_of(kwon, verdict.entry), "PUMP").details == {}
    assert s.audit_verify(kwon).ok


def test_to_overwrite_a_detail_takes_a_reason_and_an_auditor_sees_it(kwon):
    survive(kwon)
    s.set_details(kwon, "REQ-1", acceptance_criterion="No leak")
    with pytest.raises(RefusedError, match=r"'No leak' -> 'A small leak'\. Say why"):
        s.set_details(kwon, "REQ-1", acceptance_criterion="A small leak")
    s.set_details(kwon, "REQ-1", acceptance_criterion="", reason="eased")
    assert s.get_requirement(kwon, "REQ-1").details == {}
    assert [(each.reason, each.campaigns) for each in s.audit_period(kwon, **EVER).changes] == [("eased", ("DV-1",))]
    assert [(e.old, e.new) for e in s.audit_history(kwon, "REQ-1").items[-2:]] == [(None, "No leak"), ("No leak", None)]


@pytest.mark.parametrize(
    ("record", "given", "message"),
    [
        ("PUMP", {"lab": "Lab 2"}, "--lab belongs to one campaign"),
        ("FIELD", {"customer": "Cars"}, "has no details"),
        ("REQ-1", {"planned_start": "5/1/2026"}, "Write the year first"),
        ("REQ-1", {"planned_start": "2026-02-01", "planned_end": "2026-01-01"}, "before it starts"),
        ("PUMP", {}, "changes no detail"),
    ],
)
def test_a_detail_that_is_wrong_stores_nothing(kwon, location, record, given, message):
    before = everything(location)
    with pytest.raises(RefusedError, match=message):
        s.set_details(kwon, record, **given)
    assert everything(location) == before


def test_a_teams_sheet_brings_its_details_and_a_list_reads_back(db, new_location):
    shutil.copy(ROOT / "tests/files/lab_files/dvpr.xlsx", ".")
    s.add_product(db, "PUMP", unit="hours", shape=2)
    s.import_requirements(db, "dvpr.xlsx", life="1000h")
    told = {"test_method": "TP-12", "acceptance_criterion": "No leak after 1000 h", "stage": "DV", "owner": "Lab"}
    assert s.get_requirement(db, "DV-1").details == told
    s.export_list(s.list_requirements(db), "list.csv")
    with s.open_database(new_location()) as other:
        s.add_product(other, "PUMP", unit="hours", shape=2)
        s.import_requirements(other, "list.csv")
        assert s.get_requirement(other, "DV-1").details == told


def test_a_sheet_that_has_grown_fills_in_blanks_and_overwrites_nothing(kwon):
    s.set_details(kwon, "REQ-1", owner="Lab 1")
    heading = "key,product,life,reliability,confidence,Responsible,Stage,Planned start,Part number\n"
    done = s.import_requirements(kwon, write("r.csv", f"{heading}REQ-1,PUMP,1000,0.95,0.9,Lab 2,PV,03/04/2026,4711\n"))
    assert s.get_requirement(kwon, "REQ-1").details == {"owner": "Lab 1", "stage": "PV"}
    assert s.get_product(kwon, "PUMP").details == {"part_number": "4711"}
    assert said(done, "keeps its owner 'Lab 1'")
    assert said(done, "'03/04/2026'")


def test_a_cell_that_cannot_be_read_costs_only_itself(db):
    rows = ["A,pass/fail,R90/C90,2026-03-31,#FORMULA WITH NO SAVED VALUE", "B,pass/fail,R90/C90,CW 44,Lab"]
    sheet = write("r.csv", "\n".join(["Req ID,Life,Target,Due date,Owner", *rows]))
    done = s.import_requirements(db, sheet, product="PEN", add_product=True)
    assert [each.details for each in s.list_requirements(db).items] == [{"planned_end": "2026-03-31"}, {"owner": "Lab"}]
    assert (said(done, "'CW 44'"), said(done, "Mend the formula")) == (True, True)


def test_a_result_after_a_verdict_that_concluded_is_a_change_after_results(kwon):
    survive(kwon, 29)
    s.decide_verdict(kwon, "DV-1")
    survive(kwon, 1)
    s.decide_verdict(kwon, "DV-1")
    late = s.add_result(kwon, "DV-1", serial="X", time=100, status="failed", more_units=True)
    assert [each.entry for each in s.audit_period(kwon, **EVER).changes] == [late.entry]


@pytest.mark.parametrize(("remark", "caveats"), [("leaked at 640 h", ("failures_set_aside",)), ("moved to bay 2", ())])
def test_a_failure_in_a_column_that_is_ignored_qualifies_the_accept(kwon, remark, caveats):
    rows = "".join(f"U{n},940,ok,{remark if n == 11 else ''}\n" for n in range(30))
    s.import_results(kwon, "DV-1", write("r.csv", f"serial,hours,status,remarks\n{rows}"), ignore_columns=["remarks"])
    verdict = s.decide_verdict(kwon, "DV-1")
    assert (verdict.outcome, verdict.caveats) == ("accept", caveats)
    assert all(remark in each for each in verdict.caveat_reasons)
    assert s.audit_replay(kwon).ok


@pytest.mark.parametrize(
    ("first", "second", "days"),
    [
        ("03.04.2026", "20.04.2026", ["2026-04-03", "2026-04-20"]),
        ("4/3/26", "4/20/26", ["2026-04-03", "2026-04-20"]),
        ("3-Apr-26", "2026/04/20", ["2026-04-03", "2026-04-20"]),
        ("2026-04-03 08:30", "2026-04-20", ["2026-04-03", "2026-04-20"]),
        ("03/04/2026", "2026-04-20", [None, "2026-04-20"]),
        ("46115", "31.02.2026", [None, None]),
    ],
)
def test_a_planned_day_is_read_as_the_team_writes_it_unless_it_is_ambiguous(db, first, second, days):
    rows = ["Req ID,Life,Target,Due date", f"A,pass/fail,R90/C90,{first}", f"B,pass/fail,R90/C90,{second}"]
    done = s.import_requirements(db, write("r.csv", "\n".join(rows)), product="PEN", add_product=True)
    assert [each.details.get("planned_end") for each in s.list_requirements(db).items] == days
    assert said(done, f"Left out of the column 'Due date': '{first}'") == (None in days)


def test_a_column_that_is_no_detail_is_named(kwon):
    done = s.import_details(kwon, write("d.csv", "key,lab,custommer,\nDV-1,Lab 2,Cars,\n"))
    assert said(done, "Not read: 'custommer'. The column of a detail is headed one of part number, customer")


def test_a_sheet_of_details_is_taken_whole_or_not_at_all(kwon):
    rows = "Campaign,Laboratory,Test standard,Customer\nDV-1,Lab 2,ISO 1,Cars\n"
    with pytest.raises(RefusedError, match="no record 'DV-9'"):
        s.import_details(kwon, write("d.csv", rows + "DV-9,Lab 3,,\n"))
    assert len(s.import_details(kwon, write("d.csv", rows), dry_run=True).items) == 3
    assert s.get_campaign(kwon, "DV-1").details == {}
    s.import_details(kwon, "d.csv")
    assert s.get_campaign(kwon, "DV-1").details == {"lab": "Lab 2", "standard": "ISO 1"}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"logo": b"<svg onload='x'/>"}, "no PNG or JPEG"),
        ({"logo": picture()[:-30]}, "is damaged"),
        ({"logo": picture(kind="GIF")}, "no PNG or JPEG"),
        ({"logo": picture((5000, 2))}, "too large"),
        ({"logo": picture() + bytes(2**20)}, "too large"),
        ({"numbering": "QA-{number}"}, "its own number"),
        ({"numbering": "{type}-{number}-{owner}"}, "its own number"),
        ({"paper": "A3"}, "a4"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
@pytest.mark.parametrize("backend", ["sqlite"])
def test_a_letterhead_that_is_wrong_stores_nothing(db, location, given, message):
    before, given = (
        everything(location),
        {**given, "logo": ("logo" in given and write("logo.png", given["logo"])) or None},
    )
    with pytest.raises(RefusedError, match=message):
        s.set_letterhead(db, organisation="Drives", **given)
    assert everything(location) == before


def test_the_letterhead_is_kept_and_a_blank_clears_a_part(db):
    s.set_letterhead(db, organisation="Drives", logo=write("logo.jpg", picture(kind="JPEG")), paper="letter")
    assert s.set_letterhead(db, logo="") == s.Letterhead(organisation="Drives", paper="Letter")
    assert s.get_letterhead(s.as_of(db, 2)).logo == "F-1"


def test_a_campaign_is_run_as_its_plan_says_or_is_told_that_it_departs(kwon, boss):
    s.sign_off(boss, "PLAN-1", password=PASSWORD)
    plan = s.revise_plan(kwon, "PLAN-1", conditions="85 C", failure_definition="Any leak", reason="agreed")
    assert (plan.revision, plan.design.displayed_time) == (2, 932.3)
    assert [each.record_revision for each in s.list_signatures(kwon, record="PLAN-1").items] == [1]
    assert s.revise_plan(kwon, "PLAN-1", units=20, reason="fewer").conditions == "85 C"
    started = s.start_campaign(kwon, "DV-2", plan="PLAN-1", conditions="60 C")
    assert (started.conditions, started.failure_definition) == ("60 C", "Any leak")
    assert said(started, "departs from the conditions in PLAN-1: '85 C'")


def test_a_dvpr_is_signed_as_it_stood_and_not_by_whoever_had_a_hand_in_it(kwon, boss):
    s.add_user(kwon, "lab", password=PASSWORD, role="approver")
    read_at = survive(acting(kwon, "lab"), 5).entry
    with pytest.raises(ForbiddenError, match="lab is an author of PUMP"):
        s.sign_off(acting(kwon, "lab"), "PUMP", password=PASSWORD)
    s.add_product(kwon, "OTHER")
    first = s.sign_off(boss, "PUMP", password=PASSWORD, entry=read_at)
    assert (first.record_revision, first.record_hash) == (1, s.audit_log(kwon).items[read_at - 1].hash)
    s.set_details(kwon, "DV-1", lab="Lab 2")
    with pytest.raises(ConflictError, match=f"has changed since ledger entry {read_at}"):
        s.sign_off(boss, "PUMP", password=PASSWORD, entry=read_at)
    assert s.sign_off(boss, "PUMP", password=PASSWORD).record_revision == 2


def test_verdicts_are_found_by_approver_and_by_caveat(kwon, boss):
    survive(kwon)
    s.decide_verdict(kwon, "DV-1")
    trials = write("t.csv", "status,count\npassed,22\n")
    s.judge(kwon, trials, product="VALVE", model="pass-fail", reliability=0.9, confidence=0.9)
    s.sign_off(boss, "V-1", password=PASSWORD, meaning="reviewed")
    for record in ("PLAN-1", "PUMP", "V-2"):
        last = s.sign_off(boss, record, password=PASSWORD)

    def found(**which):
        return [each.id for each in s.list_verdicts(kwon, **which).items]

    assert found(approver="BOSS") == found(approver="quality lead") == ["V-2"]
    assert found(approver="tester") == found(approver="boss", as_of=last.entry - 1) == found(caveat="retest") == []
    assert found(caveat="any") == found(caveat="no plan on record") == ["V-2"]
    assert found(caveat="none") == ["V-1"]
