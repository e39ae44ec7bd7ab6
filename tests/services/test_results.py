"""Entering, importing, correcting and voiding results, on both databases."""

import pytest

from rdt import services as s
from rdt.errors import RefusedError
from tests.helpers import raw, said, write


def in_force(db, campaign="DV-1"):
    return [(r.number, r.serial, r.time, r.status, r.count) for r in s.list_results(db, campaign).items]


def test_a_later_reading_replaces_the_earlier_and_both_stay(kwon):
    s.add_result(kwon, "DV-1", serial="SN1", time=700, status="running")
    s.add_result(kwon, "DV-1", serial="sn1", time="40 days", status="running")
    s.add_result(kwon, "DV-1", serial="SN1", time=960, status="passed")
    assert in_force(kwon) == [(1, "SN1", 960, "survived", 1)]
    assert [r.time for r in s.get_result(kwon, "DV-1", serial="SN1").items] == [700, 960, 960]


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ({"status": "running"}, {"time": 600, "status": "running"}, "must be longer"),
        ({"status": "survived"}, {"time": 700, "status": "failed"}, "must be longer"),
        ({"status": "failed"}, {"time": 900, "status": "survived"}, "failed unit"),
        ({"status": "running"}, {"time": 900, "status": "failed", "last_good": 600}, "seen working"),
        ({"status": "running"}, {"time": 900, "status": "running", "af": 3}, "one acceleration factor"),
        ({"status": "running", "date": "2026-02-02"}, {"time": 900, "status": "running", "date": "2026-01-01"}, "date"),
        ({"status": "running"}, {"time": 700, "status": "running"}, "already on record"),
    ],
)
def test_a_reading_that_contradicts_or_repeats_is_refused(kwon, first, second, cause):
    s.add_result(kwon, "DV-1", serial="SN1", time=700, **first)
    with pytest.raises(RefusedError, match=cause):
        s.add_result(kwon, "DV-1", serial="SN1", **second)


def test_an_import_is_one_entry_that_keeps_the_file(kwon, location):
    content = b"serial,time,status,rig\r\nA,940,survived,R1\r\nB,611,failed,R2\r\n"
    before = len(s.audit_log(kwon).items)
    change = s.import_results(kwon, "DV-1", write("week.csv", content))
    assert (change.added, change.failures, len(s.audit_log(kwon).items)) == (2, 1, before + 1)
    last = s.list_results(kwon, "DV-1").items[-1]
    assert (last.file, last.line, last.other_columns) == ("week.csv", 3, {"rig": "R2"})
    with raw(location) as connection:
        assert connection.execute("SELECT content FROM files").fetchall() == [(content,)]


def test_a_grown_file_adds_only_what_is_new(kwon):
    s.import_results(kwon, "DV-1", write("1.csv", "serial,time,status\nA,100,running\nB,90,survived\n"))
    grown = write("2.csv", "serial,time,status\nA,200,running\nB,90,survived\nC,50,running\n")
    change = s.import_results(kwon, "DV-1", grown)
    assert (change.added, change.replaced, change.unchanged, change.units_on_record) == (1, 1, 1, 3)


def test_a_bad_row_after_several_blocks_stores_nothing(kwon):
    rows = "".join(f"S{n},940,survived\n" for n in range(2500))
    with pytest.raises(RefusedError, match=r"line 2: serial 'S0' is on record as failed at 5"):
        s.import_results(kwon, "DV-1", write("big.csv", f"serial,time,status\n{rows}S0,5,failed\n"))
    assert in_force(kwon) == []


def test_rows_without_serials_past_the_planned_size_need_confirming(kwon):
    s.add_result(kwon, "DV-1", time=700, status="survived", count=20)
    s.add_result(kwon, "DV-1", time=700, status="survived", count=10)
    with pytest.raises(RefusedError, match="--more-units"):
        s.add_result(kwon, "DV-1", time=940, status="survived")
    assert s.add_result(kwon, "DV-1", time=940, status="survived", more_units=True).units_on_record == 31
    assert said(s.add_result(kwon, "DV-1", time=940, status="survived", serial="X"), "32 units")


def test_a_file_counts_once_on_a_product_unless_its_rows_were_voided(kwon):
    file = write("a.csv", "time,status,count\n100,survived,2\n")
    s.import_results(kwon, "DV-1", file)
    s.start_campaign(kwon, "DV-2", plan="PLAN-1")
    with pytest.raises(RefusedError, match="already imported into DV-1"):
        s.import_results(kwon, "DV-1", write("renamed.csv", "time,status,count\n100,survived,2\n"), more_units=True)
    with pytest.raises(RefusedError, match="same product"):
        s.import_results(kwon, "DV-2", file)
    with pytest.raises(RefusedError, match="--from-campaign DV-1"):
        s.add_evidence(kwon, "E", product="PUMP", file=file, source="x")
    s.void_result(kwon, "DV-1", number=1, reason="wrong campaign")
    assert s.import_results(kwon, "DV-2", file).units_on_record == 2


def test_evidence_and_results_share_no_file_or_serial(kwon):
    file = write("old.csv", "serial,time,status\nA,100,survived\n")
    s.add_evidence(kwon, "OLD", product="PUMP", file=file, source="x")
    s.create_plan(kwon, "PLAN-2", requirement="REQ-1", units=30)
    s.start_campaign(kwon, "DV-2", plan="PLAN-2")
    s.add_result(kwon, "DV-2", serial="B", time=900, status="survived")
    s.add_result(kwon, "DV-1", serial="A", time=900, status="survived")  # PLAN-1 does not rest on OLD
    other = write("b.csv", "time,status,serial\n9,survived,a\n")
    for attempt in [
        lambda: s.import_results(kwon, "DV-2", file),
        lambda: s.add_result(kwon, "DV-2", serial="a", time=900, status="survived"),
        lambda: s.correct_result(kwon, "DV-2", serial="B", new_serial="A", reason="typo"),
        lambda: s.add_evidence(kwon, "TWIN", product="PUMP", file=other, source="x"),
        lambda: s.revise_campaign(kwon, "DV-1", plan="PLAN-2", reason="shorter"),
    ]:
        with pytest.raises(RefusedError, match="evidence OLD"):
            attempt()


def test_a_campaign_is_not_its_own_evidence_nor_evidence_twice(kwon):
    s.add_result(kwon, "DV-1", time=700, status="survived", count=30)
    s.close_campaign(kwon, "DV-1", reason="budget")
    s.add_evidence(kwon, "E", product="PUMP", from_campaign="DV-1", source="x")
    s.create_plan(kwon, "PLAN-2", requirement="REQ-1", units=30)
    with pytest.raises(RefusedError, match="count twice"):
        s.revise_campaign(kwon, "DV-1", plan="PLAN-2", reason="shorter")
    with pytest.raises(RefusedError, match="count twice"):
        s.add_evidence(kwon, "E2", product="PUMP", from_campaign="DV-1", source="x")


def test_corrections_and_voids_by_serial_and_number(kwon):
    s.add_result(kwon, "DV-1", time=94, status="survived", count=5)
    s.add_result(kwon, "DV-1", serial="A", time=600, status="failed", last_good=500, date="2026-01-05")
    s.add_result(kwon, "DV-1", serial="B", time=940, status="survived")
    s.correct_result(kwon, "DV-1", number=1, time=940, count=4, reason="typo")
    s.correct_result(kwon, "DV-1", serial="a", status="survived", date="", new_serial="C", reason="wrong row")
    s.void_result(kwon, "DV-1", serial="B", reason="not our unit")
    assert in_force(kwon) == [(1, None, 940, "survived", 4), (2, "C", 600, "survived", 1)]
    history = s.get_result(kwon, "DV-1", serial="C").items
    assert [(r.serial, r.last_good, r.date) for r in history] == [("A", 500, "2026-01-05"), ("C", None, None)]
    assert s.void_result(kwon, "DV-1", number="1-9", reason="restart").numbers == (1, 2)
    assert len(s.list_results(kwon, "DV-1", history=True).items) == 8


def test_a_corrected_serial_cannot_take_anothers(kwon):
    for serial in "AB":
        s.add_result(kwon, "DV-1", serial=serial, time=940, status="survived")
    with pytest.raises(RefusedError, match="belongs to result 1"):
        s.correct_result(kwon, "DV-1", serial="B", new_serial="a", reason="typo")


def test_a_closed_campaign_takes_corrections_but_no_results(kwon):
    s.add_result(kwon, "DV-1", time=94, status="survived", count=30)
    s.close_campaign(kwon, "DV-1", reason="done")
    with pytest.raises(RefusedError, match="closed"):
        s.add_result(kwon, "DV-1", time=940, status="survived", serial="A")
    s.correct_result(kwon, "DV-1", number=1, time=940, reason="typo")
    assert s.decide_verdict(kwon, "DV-1").outcome == "accept"


def test_a_file_counts_once_when_it_passes_through_a_campaign_into_evidence(kwon):
    file = write("f.csv", "time,status,count\n1000,survived,3\n")
    s.add_evidence(kwon, "E1", product="PUMP", file=file, source="x")
    s.import_results(kwon, "DV-1", file)  # PLAN-1 does not rest on E1
    s.close_campaign(kwon, "DV-1", reason="done")
    with pytest.raises(RefusedError, match="evidence E1"):
        s.add_evidence(kwon, "E2", product="PUMP", from_campaign="DV-1", source="x")
    s.void_evidence(kwon, "E1", reason="twice")
    s.add_evidence(kwon, "E2", product="PUMP", from_campaign="DV-1", source="x")
    s.create_plan(kwon, "PLAN-2", requirement="REQ-1", units=30)
    s.start_campaign(kwon, "DV-2", plan="PLAN-2")
    with pytest.raises(RefusedError, match="evidence E2"):
        s.import_results(kwon, "DV-2", write("again.csv", "time,status,count\r\n1000,survived,3"), more_units=True)


@pytest.mark.parametrize("serials_first", [True, False])
def test_the_whole_test_entered_with_serials_and_again_without_needs_confirming(kwon, serials_first):
    file = write("a.csv", "serial,time,status\n" + "".join(f"S{n},700,survived\n" for n in range(30)))
    ways = [
        lambda: s.import_results(kwon, "DV-1", file),
        lambda: s.add_result(kwon, "DV-1", time=700, status="survived", count=30),
    ]
    ways[not serials_first]()
    with pytest.raises(RefusedError, match="--more-units"):
        ways[serials_first]()
