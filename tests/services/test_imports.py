"""Files going into the record, and lists coming out of it."""

import io
import sys
from pathlib import Path

import openpyxl
import pytest

from rdt import services as s
from rdt.errors import RefusedError
from tests.dialects import as_workbook
from tests.helpers import everything, said, write

HEADER = "serial,time,status\n"


def week(db, rows, **options):
    return s.import_results(db, "DV-1", write("week.csv", HEADER + rows), **options)


def state(db, campaign="DV-1"):
    fields = {"serial", "time", "status", "count", "last_good", "af", "date", "note", "not_relevant"}
    return [each.model_dump(include=fields) for each in s.list_results(db, campaign).items]


def test_a_dry_run_gives_the_same_answer_and_stores_nothing(kwon, location):
    before = everything(location)
    tried = week(kwon, "A,611,F\nB,940,S\n", dry_run=True)
    assert s.add_evidence(kwon, "E", product="PUMP", file="week.csv", source="x", dry_run=True).read.failed == 1
    assert everything(location) == before
    assert tried.rejected
    assert tried.model_copy(update={"dry_run": False}) == s.import_results(kwon, "DV-1", "week.csv")


def test_the_original_bytes_come_back(kwon):
    content = as_workbook("xls", {"Rig": [["Hours", "Result", "Failure mode"], [611, "Fail", "leak"]]})
    read = s.import_results(kwon, "DV-1", write("rig.xls", content)).read
    (file,) = s.list_files(kwon).items
    assert (file.id, file.subject, file.size, s.get_file(kwon, "f1").read) == ("F-1", "DV-1", len(content), read)
    s.save_file(kwon, "F-1", output="again.xls")
    assert Path("again.xls").read_bytes() == content
    assert s.list_results(kwon, "DV-1").items[0].other_columns == {"Failure mode": "leak"}
    with pytest.raises(RefusedError, match="exists already"):
        s.save_file(kwon, "F-1", output="rig.xls")
    with pytest.raises(RefusedError, match="cannot be written"):
        s.save_file(kwon, "F-1", output="no/such/folder.xls")


def test_an_interval_is_taken_at_its_start(kwon):
    s.import_results(kwon, "DV-1", write("i.csv", "start,end,qty\n900,1000,1\n1100,,29\n"))
    verdict = s.decide_verdict(kwon, "DV-1")
    assert (verdict.outcome, verdict.deciding_failure_time) == ("reject", 900)


def test_a_log_that_grows_adds_only_what_is_new(kwon, location):
    first = "A,100,running\nB,100,running\nA,200,running\n"
    week(kwon, first)
    second = week(kwon, first + "A,300,running\nB,150,F\nC,50,running\n")
    assert (second.added, second.replaced, second.unchanged, second.units_on_record) == (1, 2, 3, 3)
    before = everything(location)
    with pytest.raises(RefusedError, match=r"(?s)2 bad rows.*line 2: serial 'A'.*line 3: serial 'B'"):
        week(kwon, "A,250,running\nB,940,S\nD,940,S\n")
    assert everything(location) == before


def test_a_correction_outlives_the_next_import_and_a_void_is_named(kwon):
    week(kwon, "A,5000,running\nB,100,running\n")
    s.correct_result(kwon, "DV-1", serial="A", time=500, reason="typo")
    s.void_result(kwon, "DV-1", serial="B", reason="wrong rig")
    change = week(kwon, "A,5000,running\nB,100,running\nC,100,running\n")
    assert said(change, "correction stands: serial A")
    assert said(change, "count again now: serial B")
    assert [each["time"] for each in state(kwon)] == [500, 100, 100]


def test_a_file_that_grows_without_serials_cannot_count_twice(kwon):
    week(kwon, ",940,S\n" * 10)
    with pytest.raises(RefusedError, match="If it is that file grown"):
        week(kwon, ",940,S\n" * 20)
    assert week(kwon, ",940,S\n" * 20, more_units=True).units_on_record == 30


def test_serials_that_lost_their_zeros_and_an_export_cannot_count_twice(kwon):
    week(kwon, "001,940,S\n")
    with pytest.raises(RefusedError, match="'1' differs from '001'"):
        week(kwon, "1,940,S\n2,940,S\n")
    s.void_result(kwon, "DV-1", number=1, reason="no serials after all")
    s.add_result(kwon, "DV-1", time=940, status="survived", count=12)
    s.export_list(s.list_results(kwon, "DV-1"), "list.csv")
    s.start_campaign(kwon, "DV-2", plan="PLAN-1")
    for campaign in ("DV-1", "DV-2"):
        with pytest.raises(RefusedError, match="was exported from"):
            s.import_results(kwon, campaign, "list.csv")
    with pytest.raises(RefusedError, match="--from-campaign DV-1"):
        s.add_evidence(kwon, "E", product="PUMP", file="list.csv", source="x")


def test_the_same_rows_in_another_form_cannot_count_twice(kwon):
    s.import_results(kwon, "DV-1", write("a.csv", "time,status,count\n940.5,survived,15\n"))
    with pytest.raises(RefusedError, match="already imported"):
        s.import_results(
            kwon, "DV-1", write("b.ods", as_workbook("ods", {"A": [["Qty", "Hours", "Result"], [15, 940.5, "OK"]]}))
        )


@pytest.mark.parametrize(("failures", "rejected"), [("5,F\n", True), ("990,F\n", False), ("970,F\n", True)])
def test_a_large_import_is_rejected_just_when_its_verdict_is(kwon, failures, rejected):
    done = []
    file = write("many.csv", "time,status\n" + "1000,S\n" * 2100 + failures)
    change = s.import_results(kwon, "DV-1", file, progress=lambda *pair: done.append(pair))
    verdict = s.decide_verdict(kwon, "DV-1")
    assert change.rejected == rejected
    assert (verdict.outcome == "reject") == rejected
    assert verdict.decided_by != "standing_reject"
    assert done == [(0, 2101), (1000, 2101), (2000, 2101)]


@pytest.mark.parametrize("backend", ["sqlite"])
def test_standard_input(kwon, location, rdt, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"hours;state\n940,5;S\n")))
    output = rdt(f"result import DV-1 - --db {location}")
    assert "Read 1 row of standard input (utf-8 text, separated by semicolons, with decimal commas)" in output.out
    assert "Codes: 'S' is survived" in output.out


@pytest.mark.parametrize("name", ["list.csv", "list.xlsx"])
def test_what_is_exported_is_read_back(kwon, new_location, name):
    s.add_product(kwon, "Z", unit="km", shape_range="1.288:4", rates=["40.125 km/hour", "3 cycles/km"], name="=1+1")
    s.add_product(kwon, "V", model="pass-fail", name="'@x; =y")
    s.add_product(kwon, "A", unit="hours", structure="series(PUMP, parallel(V, V))", name="-Kühler 펌프")
    s.add_requirement(kwon, "B", product="Z", b_life="10:5000.125", confidence=0.9, description="+a\nb")
    s.add_requirement(kwon, "M", product="PUMP", mttf=1.288, confidence=0.8)
    s.add_requirement(kwon, "S", product="A", life=10, reliability=0.999, confidence=0.9, method="bayes")
    s.add_result(
        kwon, "DV-1", serial="=A1", time=1.288, status="failed", last_good=1, af=2, date="2026-01-02T03:04", note="@a"
    )
    s.correct_result(kwon, "DV-1", serial="=A1", relevant=False, reason="the rig")
    s.add_result(kwon, "DV-1", time=940, status="survived", count=28)
    s.add_result(kwon, "DV-1", serial="007", time=1 / 3, status="running")
    with s.open_database(new_location()) as other:
        for listing, importing in ((s.list_products, s.import_products), (s.list_requirements, s.import_requirements)):
            s.export_list(listing(kwon), name)
            importing(other, name)
            ours, theirs = (
                [e.model_dump(exclude={"entry", "recorded_at"}) for e in listing(db).items] for db in (kwon, other)
            )
            assert ours == theirs
        s.create_plan(other, "P", requirement="REQ-1", units=30)
        s.start_campaign(other, "C", plan="P")
        s.export_list(s.list_results(kwon, "DV-1"), name)
        s.import_results(other, "C", name)
        assert state(other, "C") == state(kwon)
        assert s.audit_verify(other).ok
        s.export_list(s.list_results(kwon, "DV-1", history=True), name)
        with pytest.raises(RefusedError, match="'change', which may change"):
            s.import_results(other, "C", name)


@pytest.mark.parametrize("backend", ["sqlite"])
def test_a_cell_that_starts_like_a_formula_stays_text(kwon):
    s.revise_product(kwon, "PUMP", name="=HYPERLINK(1)", reason="+1")
    for name in ("p.csv", "p.xlsx"):
        s.export_list(s.list_products(kwon), name)
    cell = openpyxl.load_workbook("p.xlsx").active["B2"]
    assert cell.value == "=HYPERLINK(1)"
    assert cell.data_type == "s"
    assert ",'=HYPERLINK(1)," in Path("p.csv").read_text("utf-8")


def test_sheets_of_products_and_requirements_are_all_or_nothing(db, location):
    products = [["Product", "Unit", "Shape", "Supplier"], ["PUMP", "hours", 1.5, "made up"], ["FAN", "cycles", 2]]
    header = ["Requirement", "Product", "Life (days)", "Reliability (%)", "Confidence"]
    book = write("all.xlsx", as_workbook("xlsx", {"P": products, "R": [header, ["R1", "pump", 2, 95, 0.9]]}))
    assert (s.import_products(db, book).read.kept_columns, s.import_requirements(db, book).added) == (
        ("Supplier",),
        ("R1",),
    )
    assert (s.get_requirement(db, "R1").life, s.get_requirement(db, "R1").reliability) == (48, 0.95)
    before = everything(location)
    bad = write("p.csv", "key,unit,shape,structure\nNEW,h,1\nPUMP,h,2\nX,h,-1\nS,h,,series(NOPE)\nFAN,cycles,2\n")
    with pytest.raises(RefusedError, match=r"(?s)3 bad rows.*line 3: PUMP .* 1.5 -> 2.*line 4: shape.*line 5: .*NOPE"):
        s.import_products(db, bad)
    with pytest.raises(RefusedError, match="'Shape min', which would be left out"):
        s.import_products(db, write("p.csv", "key,unit,shape,Shape min\nNEW,h,2,1\n"))
    grown = s.import_products(db, write("p.csv", "key;unit;shape\nNEW;h;1\nPUMP;h;1,5\n"), dry_run=True)
    assert (grown.added, grown.unchanged, everything(location)) == (("NEW",), ("PUMP",), before)


def test_a_blank_sheet_is_filled_in_and_imported(kwon):
    s.plan_sheet(kwon, "PLAN-1", output="sheet.xlsx")
    with pytest.raises(RefusedError, match="no row that is filled in"):
        s.import_results(kwon, "DV-1", "sheet.xlsx")
    book = openpyxl.load_workbook("sheet.xlsx")
    assert "30 units for 932.3 hours" in book.active["A2"].value
    assert book.active.max_row == 36
    for row in range(7, 27):
        book.active[f"C{row}"], book.active[f"D{row}"] = 940, "survived"
    book.save("sheet.xlsx")
    change = s.import_results(kwon, "DV-1", "sheet.xlsx")
    assert change.units_on_record == 20
    assert any("not filled in" in each for each in change.read.skipped)
    assert change.read.kept_columns == ()
    assert not any("count" in each for each in change.read.skipped)
    with pytest.raises(RefusedError, match="exists already"):
        s.plan_sheet(kwon, "PLAN-1", output="sheet.xlsx")


def test_a_column_that_may_not_number_the_rows_and_a_blank_count_are_told_of(kwon):
    change = s.import_results(kwon, "DV-1", write("a.csv", "no,time,status,count\n4,940,survived,\n9,950,survived,2\n"))
    assert (change.read.kept_columns, change.warnings) == (("no",), ("A blank count was taken as 1: line 2.",))


@pytest.mark.parametrize(
    ("heading", "cell", "hours"), [("time", "112k", 112_000), ("minutes", "1.2k", 20), ("days", "1 thousand", 24_000)]
)
def test_a_time_in_thousands_is_in_its_columns_unit(kwon, heading, cell, hours):
    s.import_results(kwon, "DV-1", write("k.csv", f"{heading},status\n{cell},survived\n"))
    assert s.list_results(kwon, "DV-1").items[0].time == pytest.approx(hours)


def test_an_m_after_a_time_is_not_taken_for_a_million(kwon):
    with pytest.raises(RefusedError, match="Write million, minutes, months or miles"):
        week(kwon, "A,30M,survived\n")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("odd", ['"950",survived', "950,survived,", "950,survived"])
def test_a_long_file_keeps_its_rows_and_lines_past_an_odd_one(odd, end):
    lines = ["time,status", *["940,survived"] * 4500, odd, *["960,failed"] * 2500, ""]
    read = s.calc_bound(io.BytesIO(end.join(lines).encode()), shape=1, life=10).read
    assert (read.failed, read.unfailed) == (2500, 4501)
    lines[2999] = lines[6999] = "soon,failed"
    with pytest.raises(RefusedError, match=r"2 bad rows.*\n  line 3000: .*\n  line 7000: "):
        s.calc_bound(io.BytesIO(end.join(lines).encode()), shape=1, life=10)


@pytest.mark.parametrize(("held", "given"), [(3, 3), (3, 2500), (2500, 3)])
@pytest.mark.parametrize(("first", "again"), [("sn-x", "SN-X"), ("Größe", "GRÖSSE")])
def test_a_serial_in_the_evidence_is_found_among_any_number(kwon, held, given, first, again):
    def rows(letter, size):
        return "".join(f"{letter}{n},900,survived\n" for n in range(size))

    old = write("old.csv", f"{HEADER}{rows('E', held)}{first},900,survived\n")
    s.add_evidence(kwon, "OLD", product="PUMP", file=old, source="made up")
    s.create_plan(kwon, "PLAN-2", requirement="REQ-1", units=30, time=900)
    s.start_campaign(kwon, "DV-2", plan="PLAN-2")
    with pytest.raises(RefusedError, match=f"'{first}' is already counted in the evidence OLD"):
        s.import_results(kwon, "DV-2", write("new.csv", f"{HEADER}{rows('R', given)}{again},950,survived\n"))
    assert s.import_results(kwon, "DV-2", write("new.csv", HEADER + rows("R", given))).added == given


def test_a_file_of_several_blocks_keeps_each_rows_other_cells_and_verifies(kwon):
    cells = [(f'R"{n % 7}é' * (n % 3 > 0), f"{n}x" * (n % 5 > 0)) for n in range(2100)]
    lines = "".join(f"U{n},940,survived,{rig},{lot}\n" for n, (rig, lot) in enumerate(cells))
    s.import_results(kwon, "DV-1", write("many.csv", f"serial,time,status,rig,lot\n{lines}"))
    expected = [{name: cell for name, cell in zip(("rig", "lot"), row, strict=True) if cell} for row in cells]
    assert [each.other_columns or {} for each in s.list_results(kwon, "DV-1").items] == expected
    assert s.audit_verify(kwon).faults == ()
