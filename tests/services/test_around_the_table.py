"""What a file says outside its results bears on the verdict. All of the data are made up."""

import pytest

from rdt import services as s
from rdt.errors import RefusedError
from tests.dialects import as_workbook
from tests.helpers import everything, said, write

TERMS = {"product": "P", "life": "1000h", "reliability": 0.9, "confidence": 0.7, "shape": 2, "protocol": "TP-1"}
HEADER = ["Serial", "Hours", "Result"]
PASSED = [HEADER, *([f"SN0{number}", 1500, "OK"] for number in range(1, 9))]
FAILED = [HEADER, ["SN09", 210, "FAIL"], ["SN10", 340, "FAIL"], ["SN11", 1500, "OK"]]
SET_ASIDE = ("failures_set_aside",)


def as_csv(rows):
    return write("test.csv", "\n".join(",".join(map(str, row)) for row in rows))


def book(sheets):
    return write("test.xlsx", as_workbook("xlsx", sheets))


@pytest.mark.parametrize(
    ("note", "caveats"),
    [
        ("Note: SN00 failed at 210 h and was replaced", SET_ASIDE),
        ("SN03 replaces SN00 which stopped turning", SET_ASIDE),
        ("One more unit failed on the first day", SET_ASIDE),
        ("SN03 failed the leak criterion at 400 h", SET_ASIDE),
        ("Note: SN03 seal changed at 600 h", ()),
        ("Measured with the meter SN4471", ()),
        ("SN13 and SN14 kept as spares", ()),
        ("SN01 and SN02 were torn down and sectioned", ()),
        ("Chamber fan failed on 3 March", ()),
        ("One thermocouple failed at 300 h", ()),
        ("Failure criteria: part cracked or leaked", ()),
        ("A unit has failed if it leaks", ()),
    ],
)
def test_a_note_that_is_skipped_is_quoted_and_any_failure_in_it_is_set_aside(db, note, caveats):
    verdict = s.judge(db, as_csv([*PASSED, [note]]), skip_lines=[10], **TERMS)
    assert (verdict.outcome, verdict.caveats) == ("accept", caveats)
    assert said(verdict, note)


@pytest.mark.parametrize(
    ("name", "rows", "caveats"),
    [
        ("Rig B", FAILED, SET_ASIDE),
        ("Sheet2", FAILED, SET_ASIDE),
        ("Event log", [["Date", "Unit", "Event"], ["2026-03-04", "SN03", "Failed at 620 h"]], SET_ASIDE),
        ("Log", [["Date", "Event"], ["2026-03-04", "Unit 3 failed, replaced by spare"]], SET_ASIDE),
        ("Failures", [["Unit", "Cause"], ["SN12", "bearing"]], SET_ASIDE),
        ("Log", [["Date", "Hours", "Event"], ["2026-03-04", 20, "Power failure, chamber restarted"]], ()),
        ("Event log", [["Date", "Event"], ["2026-03-04", "Thermocouple TC2 failed and was replaced"]], ()),
        ("Event log", [["Date", "Event"], ["2026-03-04", "SN03 moved to rig 2 after compressor failure"]], ()),
        ("Rig faults", [["Hours", "Description"], [300, "Power cut"]], ()),
        ("Failure analysis", [["Serial", "Hours", "Finding"], ["SN01", 1500, "No defect found"]], ()),
        ("Chamber log", [["Hours", "Temp", "Status"], [500, 70, "Fail"]], ()),
        ("Failure log", [["No.", "Serial", "Hours", "Mode"], [1], [2]], ()),
        ("Failure codes", [["Code", "Meaning"], [1, "leak"]], ()),
        ("Burst", [["Serial", "Bar", "Failure mode"], ["SN21", 8.1, "seam burst"]], ()),
        ("Vibration", FAILED, ()),
        ("Leg 2", FAILED, ()),
        ("FMEA", [["Failure mode", "Cause", "Severity"], ["leak", "seal", 7]], ()),
    ],
)
def test_failures_on_another_sheet_are_set_aside_unless_it_is_another_tests(db, name, rows, caveats):
    verdict = s.judge(db, book({"Rig A": PASSED, name: rows}), sheet="Rig A", **TERMS)
    assert (verdict.outcome, verdict.caveats) == ("accept", caveats)
    assert said(verdict, "may tell of failures on a sheet")


@pytest.mark.parametrize(
    ("names", "caveats"),
    [
        (["A", "B", "C"], SET_ASIDE),
        (["2601", "2602", "2603"], SET_ASIDE),
        (["North", "South", "East"], SET_ASIDE),
        (["A", "B", "2 lots"], ()),
        (["North", "South", ""], ()),
    ],
)
def test_a_skipped_lot_is_no_total_just_because_it_has_the_others_sums(db, names, caveats):
    lots = zip(names, [20, 20, 40], [1000] * 3, [0, 1, 1], strict=True)
    file = as_csv([["Lot", "Qty", "Hours", "Failures"], *lots])
    verdict = s.judge(db, file, skip_lines=[4], **{**TERMS, "confidence": 0.9})
    assert (verdict.outcome, verdict.caveats) == ("accept", caveats)


def test_a_failure_on_another_sheet_is_counted_once_that_is_imported_too(kwon):
    file = book({"Rig A": [HEADER, *([f"A{number}", 940, "OK"] for number in range(29))], "Rig B": FAILED[:2]})
    s.import_results(kwon, "DV-1", file, sheet="Rig A")
    s.import_results(kwon, "DV-1", file, sheet="Rig B")
    verdict = s.decide_verdict(kwon, "DV-1")
    assert (verdict.outcome, verdict.failures, verdict.units_on_record) == ("reject", 1, 30)


def test_the_values_of_another_lots_sheet_are_set_aside(db):
    good = [["Sample", "Force (N)"], *([f"S{number}", 30 + number / 10] for number in range(8))]
    file = book({"Lot 1": good, "Lot 2": [good[0], ["S11", 12.0], ["S12", 14.2]]})
    verdict = s.judge(db, file, sheet="Lot 1", product="P", lower=20, reliability=0.9, confidence=0.9, protocol="TP-1")
    assert (verdict.outcome, verdict.caveats) == ("accept", SET_ASIDE)
    assert "not read with 'Lot 1': 'Lot 2'" in verdict.caveat_reasons[0]


@pytest.mark.parametrize("name", ["Breakdown log", "Leak", "Early returns"])
def test_no_sheet_that_may_hold_failures_is_passed_over_in_silence(db, name):
    file = book({"Results": PASSED, name: [["Unit", "Found at"], ["SN09", 300], ["SN10", 410]]})
    with pytest.raises(RefusedError, match=name):
        s.judge(db, file, **TERMS)
    assert said(s.judge(db, file, sheet="Results", **TERMS), name)


def test_a_skipped_failure_is_not_made_good_by_the_same_line_of_another_sheet(db):
    others = [HEADER, *([f"X{number}", 200, "OK"] for number in range(12))]
    file = book({"Wear": [*PASSED, FAILED[1]], "Noise": others})
    wear = s.judge(db, file, sheet="Wear", skip_lines=[10], **TERMS)
    s.judge(db, file, sheet="Noise", **{**TERMS, "life": "100h"})
    assert wear.caveats == s.decide_verdict(db, wear.campaign).caveats == SET_ASIDE


def test_a_sheet_of_another_requirement_is_not_warned_of(db):
    s.judge(db, as_csv(PASSED), requirement="LEAK", **{**TERMS, "life": "500h"})
    rows = [HEADER, *([f"SN3{number}", 1600, "OK"] for number in range(8))]
    verdict = s.judge(db, book({"Wear": rows, "LEAK test": FAILED}), sheet="Wear", **TERMS)
    assert not said(verdict, "on a sheet that was not read")


@pytest.mark.parametrize("title", ["10 units started", "Sample size: 10.", "n = 10"])
def test_a_title_that_counts_more_units_is_asked_about(db, location, title):
    file, before = as_csv([[title], *PASSED]), everything(location)
    with pytest.raises(RefusedError, match="results for 8 units, but its line 1 speaks of 10"):
        s.judge(db, file, **TERMS)
    assert everything(location) == before
    assert s.judge(db, file, units=8, **TERMS).caveats == ()
    with_the_others = s.judge(db, file, units=10, **{**TERMS, "product": "Q"})
    assert with_the_others.outcome != "accept" or with_the_others.caveats


@pytest.mark.parametrize(
    "title", ["n = 60 cycles/min", "Inverse power law n = 9", "Samples tested: 12 V pumps", "Sample size: 100 x 25 mm"]
)
def test_a_speed_or_a_size_in_a_title_counts_no_units(db, title):
    assert s.judge(db, as_csv([[title], *PASSED]), **TERMS).outcome == "accept"


def test_more_units_do_not_excuse_lost_zeros(kwon):
    s.add_result(kwon, "DV-1", serial="007", time=940, status="survived")
    with pytest.raises(RefusedError, match="'7' differs from '007'"):
        s.import_results(kwon, "DV-1", as_csv([HEADER, [7, 940, "OK"]]), more_units=True)


@pytest.mark.parametrize(
    ("heading", "cells", "is_asked"),
    [
        ("Thermal cycles completed", [250] * 9, True),
        ("Sterilization cycles", [2] * 9, False),
        ("Inspections completed", [4] * 9, False),
        ("Insulation", [500, 500, 450] * 3, False),
        ("Shocks", [500] * 6 + [250] * 3, True),
        ("Shocks done", [500] * 9, False),
        ("Force applied (N)", [50] * 9, False),
        ("Cycles per min", [6] * 9, False),
        ("Resistance", [12, 13, 11] * 3, False),
    ],
)
def test_a_trial_does_not_count_for_more_than_a_column_says_that_it_ran(db, heading, cells, is_asked):
    terms = {"product": "P", "model": "pass-fail", "life": "500 cycles", "reliability": 0.8, "confidence": 0.8}
    file = as_csv([["Serial", heading, "Result"], *([f"A{row}", cell, "Pass"] for row, cell in enumerate(cells))])
    if is_asked:
        with pytest.raises(RefusedError, match=f'count for 500 cycles.*--time-column "{heading}"'):
            s.judge(db, file, **terms)
        assert s.judge(db, file, time_column=heading, **terms).outcome == "not_shown"
    else:
        assert s.judge(db, file, **terms).outcome == "accept"


def test_a_serial_on_record_is_not_counted_again_in_another_spelling(kwon, location):
    s.add_result(kwon, "DV-1", serial="SN01", time=500, status="running")
    file, before = as_csv([HEADER, ["SN-01", 940, "OK"]]), everything(location)
    with pytest.raises(RefusedError, match="'SN-01' differs from 'sn01'"):
        s.import_results(kwon, "DV-1", file)
    with pytest.raises(RefusedError, match="'SN 1' differs from 'sn01'"):
        s.add_result(kwon, "DV-1", serial="SN 1", time=940, status="survived")
    with pytest.raises(RefusedError, match="'SN-01' differs from 'sn01'"):
        s.judge(kwon, file, product="PUMP", requirement="REQ-1")
    assert everything(location) == before
    assert s.import_results(kwon, "DV-1", file, more_units=True).units_on_record == 2


def test_a_remark_on_a_rig_is_no_failure_once_the_removal_is_explained(kwon):
    rows = [[*HEADER, "Remarks"], *([f"A{number}", 940, "OK", ""] for number in range(30))]
    s.import_results(kwon, "DV-1", as_csv([*rows, ["B", 300, "Removed", "heater broke"]]), ignore_columns=["Remarks"])
    assert "failures_set_aside" in s.decide_verdict(kwon, "DV-1").caveats
    s.correct_result(kwon, "DV-1", serial="B", unrelated_removal="the rig's heater broke", reason="from the log")
    verdict = s.decide_verdict(kwon, "DV-1")
    assert (verdict.outcome, verdict.caveats) == ("accept", ())
    assert said(verdict, "heater broke")


def test_an_answer_about_one_sheets_column_leaves_the_other_sheets_alone(kwon):
    s.add_requirement(kwon, "REQ-2", product="PUMP", life=100, reliability=0.9, confidence=0.9)
    s.create_plan(kwon, "PLAN-2", requirement="REQ-2", units=8)
    s.start_campaign(kwon, "DV-2", plan="PLAN-2")
    file = book({"REQ-1": [[*HEADER, "Remarks"], ["A", 940, "OK", "new gasket"]], "REQ-2": PASSED})
    with pytest.raises(RefusedError, match="no column 'Remaks'"):
        s.import_workbook(kwon, file, product="PUMP", ignore_columns=["Remaks"])
    assert len(s.import_workbook(kwon, file, product="PUMP", ignore_columns=["Remarks"]).items) == 2
