"""The sheets that labs keep: each is read rightly, or a question names the cause and a flag that settles it."""

import io
import random
from pathlib import Path

import pytest

from rdt import services as s
from rdt.domain.units import Clock
from rdt.errors import NotFoundError, RefusedError
from rdt.files.results import ResultsFile
from tests.dialects import as_workbook
from tests.helpers import everything, said, write

LAB = Path(__file__).parent / "lab_files"
ONE_OF_FOUR = "A1 S1000, A2 F640, A3 S1000, A4 S1000"


def opened(file, unit="hours", **options):
    if isinstance(file, str):
        file = io.BytesIO(file.replace(" / ", "\n").encode()) if " / " in file else LAB / file
    elif isinstance(file, bytes):
        file = io.BytesIO(file)
    return ResultsFile(file, Clock(unit), options, needs_time=unit is not None)


def brief(file, **options):
    """Such as `A2 F168-500` for a unit that failed between those times, and `26 S1000` for 26 survivors."""
    found = []
    for each in opened(file, **options).in_force(repairable=False):
        times = "-".join(f"{time:g}" for time in (each.last_good, each.time) if time is not None)
        found.append(f"{each.serial or each.units} {each.status[0].upper()}{times}")
    return ", ".join(found)


@pytest.mark.parametrize(
    ("file", "results"),
    [
        *(
            (name, ONE_OF_FOUR)
            for name in (
                *("chinese-unit.csv", "delimiter-french.csv", "greater-than.csv", "hint-checkmarks.csv"),
                *("merged-header.xlsx", "mode-only.csv", "status-phrases.csv", "transposed.csv", "x-or-blank.csv"),
            )
        ),
        ("german-io.csv", ONE_OF_FOUR.replace("640", "640.5")),
        ("guess-pretest.csv", ONE_OF_FOUR.replace("640", "0-1000")),
        ("log-failed-repeats.csv", ONE_OF_FOUR.replace("640", "500")),
        ("log-newest-first.csv", "A1 S1000, A2 S1000"),
        ("matrix.csv", ONE_OF_FOUR.replace("640", "168-500")),
        ("matrix-values.csv", ONE_OF_FOUR.replace("640", "0-500")),
        ("lots-qty-failed.csv", "26 S1000, 1 F0-1000, 25 S1000, 25 S1000"),
        ("other-rejects.csv", "26 S1000, 1 F0-1000, 25 S1000, 25 S1000"),
        ("lots-slash.csv", "77 S1000, 1 F0-1000, 76 S1000, 77 S1000"),
        ("plus.csv", "1 F410, 1 F640, 1 F820, 1 S1000, 1 S1000"),
        ("signoff-lines.xlsx", "A1 S1000, A2 S1000, A3 S1000, A4 S1000"),
        ("time-planned.csv", "A1 S1000, A2 S310, A3 S420, A4 S1000"),
        ("zero-count.csv", "30 S5, 4 F0-10, 25 S10, 9 F0-20, 12 S20"),
        ("Motor S/N,Hours,Result / M7,1000,OK / M9,640,NG", "M7 S1000, M9 F640"),
        ("試料番号,試験時間(h),判定 / A,1000,合格 / B,640,不合格", "A S1000, B F640"),
        ("Muestra;Horas;Resultado / A;1000;Aprobado / B;640;Fallo", "A S1000, B F640"),
        ("Hours / <500 / 640 / >1000", "1 F0-500, 1 F640, 1 S1000"),
        ("Hours / 640 F / 1000 S", "1 F640, 1 S1000"),
        ("Serial,Hours / A,640 h / B,>1000 h", "A F640, B S1000"),
        ("Lot,Hours,Sample size,Failures / L1,1000,77,0 / L2,1000,77,2", "77 S1000, 2 F0-1000, 75 S1000"),
        ("Lot,Hours,Qty,Failed / L1,1000.0,26.0,1.0", "1 F0-1000, 25 S1000"),
        ("Lot,Hours,Passed,Failed / L1,1000,76,1", "1 F0-1000, 76 S1000"),
        ("Lot,Hours,Passed / L1,1000,76/77", "1 F0-1000, 76 S1000"),
        ("Lot,168 h,500 h,1000 h / L1,0/77,1/77,0/76 / L2,0/77,0/77,0/70", "1 F168-500, 76 S1000, 7 S500, 70 S1000"),
        ("Hours,A1,A2,A3 / 168,OK,OK,OK / 500,OK,FAIL,OK / 1000,OK,,OK", "A1 S1000, A2 F168-500, A3 S1000"),
        ("Serial,168 h,500 h,1000 h / A,OK,OK, / B,OK,FAIL,", "A R500, B F168-500"),
        ("Serial,168 h,500 h,1000 h / A,OK,OK,OK / B,OK,removed, / C,FAIL,OK,OK", "A S1000, B S168, C F0-168"),
        ("Serial,Week 1,Week 2 / A,✓,✓ / B,✓,✗", "A S336, B F168-336"),
        ("Serial,Hours,Status / A,500,Failed / A,750,Failed / A,250,OK", "A F500"),
        ("Date,Serial,Hours,Status / 2026-01-01,A,5,OK / 2026-01-02,A,5,OK / 2026-01-03,A,5,Failed", "A F5"),
        ("Serial,Hours,Pass,Fail / A,1000,x, / B,500,,x", "A S1000, B F500"),
        ("試料,500時間,1000時間 / A1,○,○ / A2,○,✗", "A1 S1000, A2 F500-1000"),
        ("Hours,U1,U2,Operator / 500,OK,OK,day / 1000,OK,FAIL,night", "U1 S1000, U2 F500-1000"),
        ("time,failed,count / 640,1,2 / 1000,0,20", "2 F640, 20 S1000"),
        ("Hours,Qty,Failed / 640,2,1 / 1000,20,0", "2 F640, 20 S1000"),
    ],
)
def test_what_is_clear_needs_no_flag(file, results):
    assert brief(file) == results


@pytest.mark.parametrize(
    ("file", "question", "answer", "results"),
    [
        (
            "dates.csv",
            '--from-column "Start date" --to-column "End date"',
            {"from_column": "Start date", "to_column": "End date"},
            "A1 S1008, A2 F360, A3 S1008, A4 S1008",
        ),
        ("time-compact-dates.csv", "look like dates", {"from_column": "Start", "to_column": "End"}, "A1 F264, A2 F360"),
        ("excel-date-number.csv", "Excel's for 2026-03-02", {"date_order": "excel"}, "A1 S1000"),
        ("hours-minutes.csv", "h:mm", {"time_unit": "h:mm"}, "A1 S1000.5, A2 F640.25, A3 S1000.5, A4 S1000.5"),
        ("two-time-columns.csv", "--failure-time-column", {"failure_time_column": "Failure time"}, ONE_OF_FOUR),
        ("hint-status01.csv", "0 gives 2 failed .* 1 gives 3 failed", {"failed_codes": ["1"]}, None),
        ("suffix-s.csv", "S marks a survivor", {"survived_codes": ["S"]}, "1 F410, 1 F640, 1 F820, 1 S1000, 1 S1000"),
        ("lost-block.csv", "two tables.*--skip-lines 5-.*--skip-lines 1-5", {"skip_lines": ["5-"]}, "A5 F212"),
        ("lost-sheet.xlsx", "'Failures' .where 1", {"sheet": "Completed"}, None),
        (
            "na-bounds.txt",
            "--last-good-column 1 --time-column 2 --count-column 3",
            {"last_good_column": "1", "time_column": "2", "count_column": "3"},
            "1 F0-5, 30 S5, 4 F0-10, 25 S10, 9 F0-20, 12 S20",
        ),
        *(
            (name, "for 1 failed and 3 unfailed.*for 0 failed and 4 unfailed", {"failed_if": [column]}, results)
            for name, column, results in (
                ("other-failure-date.csv", "Failure date", ONE_OF_FOUR.replace("640", "0-960")),
                ("other-reason.csv", "Reason", ONE_OF_FOUR.replace("640", "0-960")),
                ("other-letter-f.csv", "Leak test=F", ONE_OF_FOUR.replace("640", "0-1000")),
                ("other-note.csv", "Note", ONE_OF_FOUR.replace("640", "0-1000")),
            )
        ),
        ("Hours,Tested,Failures / 168,48,0 / 500,45,0", "same units", {"rows_are": "readings"}, "3 S168, 45 S500"),
        ("Lot,SS,168 h,500 h / L1,77,0,1", "count the failures", {"fraction": "failed/tested"}, "1 F168-500, 76 S500"),
        (
            "Pump,Hours,Status / P1,5,OK / P2,5,OK / P1,5,OK",
            "name the units",
            {"serial_column": "Pump"},
            "P1 S5, P2 S5",
        ),
        ("Hours,Qty,Status,Completed / 5,77,OK,60", "did not finish", {"count_column": "Completed"}, "60 S5"),
        ("Total hours,Tested,Failures / 77000,77,0", "the sum", {"time_column": "Total hours"}, "77 S77000"),
        ("Hours,Status,Sealed / 5,OK,No / 6,OK,No / 7,OK,Yes", 'd=No", for 2', {"failed_if": ["Sealed=No"]}, None),
        ("time-readpoints.csv", "for 48 units.*for 144", {"rows_are": "readings"}, "48 S1000"),
        ("time-station.csv", "for 2 units.*for 4", {"serial_column": "Station"}, "St1 S1000, St2 S1000"),
        ("Hours,Status / 250,OK / 500,OK / 750,OK", "readings of one unit", {"rows_are": "readings"}, "1 S750"),
        ("Hours,Tested,Failed / 168,48,1 / 500,47,0", "same units", {"rows_are": "readings"}, "1 F0-168, 47 S500"),
        (
            "Hours,Qty,Failed / 1000,26,1",
            "for 1 failed.*for 26",
            {"failed_count_column": "Failed"},
            "1 F0-1000, 25 S1000",
        ),
        (
            "Lot,Hours,Result / L1,1000,76/77",
            "passed/tested gives 1",
            {"fraction": "passed/tested"},
            "1 F0-1000, 76 S1000",
        ),
        ("Lot,168 h,500 h / L1,1/77,1/77", "running-totals", {"rows_are": "running-totals"}, "1 F0-168, 76 S500"),
        ("Hours,Status / 5,B / 6,F / 7,S", "'B' is not known", {"left_codes": ["B"]}, "1 F0-5, 1 F6, 1 S7"),
        ("Serial,Pre-test,Hours / A,Pass,1000", "no status column", {"status": "survived"}, "A S1000"),
        ("Serial,Hours to failure,Status / A,640,Completed", "run until", {"failed_codes": ["Completed"]}, "A F640"),
        ("Serial,0 h,500 h / A,5.1,5.2", "measured value", {"status": "survived"}, "A S500"),
        (
            "Requirement,Hours,Status,Qty / R1,1000,OK,30 / R2,1000,OK,29",
            r"'R1' \(30 units\) and 'R2' \(29 units\)",
            {"where": ["Requirement=R1"]},
            "30 S1000",
        ),
        (
            "Serial,Hours,Status,Downtime / A,1000,OK,120",
            "may have run less",
            {"ignore_columns": ["Downtime"]},
            "A S1000",
        ),
        (
            "Serial,Start date,End date,Hours,Status / A,2026-01-05,2026-01-15,1000,OK",
            "only 11 days",
            {"from_column": "Start date", "to_column": "End date", "ignore_columns": ["Hours"]},
            "A S240",
        ),
        (
            "Unit A3 leaked and was replaced / Serial,Hours,Status / A1,1000,OK",
            "line 1",
            {"skip_lines": ["1"]},
            "A1 S1000",
        ),
    ],
)
def test_what_is_in_doubt_is_asked_and_can_be_answered(file, question, answer, results):
    with pytest.raises(RefusedError, match=question):
        opened(file)
    assert brief(file, **answer) == results or results is None


@pytest.mark.parametrize(
    ("file", "options", "question"),
    [
        ("Hours,Status,Failed / 5,OK,0 / 5,OK,1", {"status_column": "Status"}, "may be a failure"),
        ("Hours,Status,Reason / 5,Removed,seal leak", {"failed_if": ["Reason=leak"]}, "may be a failure"),
        ("Hours,Status,Sealed / 5,OK,No / 5,OK,Yes", {"failed_if": ["Sealed"]}, "Say which is a failure"),
        ("Hours,Code / 5,1 / 5,2", {"status_column": "Code", "failed_codes": ["1"], "survived_codes": ["0"]}, "'2'"),
        ("Hours,Status,Note,Unrelated removal / 9,OK,threw its belt, / 5,Removed,,lent out", {}, "threw its belt"),
        ("Hours,Status / 1000,Suspended at 600 h", {}, "may have run less"),
        ("Hours,Status / 1000,Removed - no power", {}, "not known"),
        ("Hours,Status,Test method / 5,OK,HTOL / 5,OK,THB", {}, "other tests"),
    ],
)
def test_an_answer_settles_no_more_than_it_says(file, options, question):
    with pytest.raises(RefusedError, match=question):
        opened(file, **options)


def test_a_note_may_explain_an_unrelated_removal():
    assert brief("Hours,Status,Note,Unrelated removal / 9,OK,, / 5,Removed,went to a fair,lent out") == "1 S9, 1 S5"


def test_other_units_of_life():
    with pytest.raises(RefusedError, match='--from-column "Odometer start"'):
        opened("time-odometer.csv", "km")
    assert brief("time-odometer.csv", unit="km", from_column="Odometer start").startswith("V1 S11000, V2 S11600")
    for name in ("guess-rev-c.csv", "guess-side.csv"):
        with pytest.raises(RefusedError, match="no status column"):
            opened(name, "cycles")
    with pytest.raises(RefusedError, match="must pass them all"):
        opened("guess-passfail.csv", None)
    assert (
        brief("guess-passfail.csv", unit=None, failed_if=["After vibration", "After shock"]) == "A1 S, A2 F, A3 S, A4 S"
    )


@pytest.mark.parametrize("name", ["stray-cell.ods", "stray-cells.xls"])
def test_a_stray_cell_is_named(name):
    with pytest.raises(RefusedError, match=r"stray cell far from its table: [A-Z]+\d+"):
        opened(name)


HARMLESS = {
    "Operator": ["Op 1", "Ng", "night shift"],
    "Rig": ["R1", "R2"],
    "Ambient (°C)": ["22.5", "23", "21"],
    "Technician": ["Stallion lab", "Rota"],
    "Axis": ["X", "Y"],
    "Warm-up (h)": ["2"],
    "Humidity %": ["40", "45"],
    "Lot": ["L1", "L2"],
    "Rev": ["C", "F"],
    "Planned hours": ["1000"],
    "Comments": ["", "End of test", "moved to rig 2", "No abnormalities"],
}
HIDDEN_IN_A_COLUMN = [
    *(("Post-test", "Pass", cell) for cell in ("Fail", "Fail (leak)", "weeping", "n.i.O.", "✗")),
    *(("Leak test", "P", cell) for cell in ("F", "X")),
    *(
        (heading, "", cell)
        for heading in ("Notes", "Reason", "Findings", "Extra")
        for cell in ("gave up", "seized", "壊れた")
    ),
    *((heading, "0", "1") for heading in ("Rejects", "Leak", "Defects", "Tripped")),
    ("Visual", "OK", "pitted"),
    *((heading, "P", "F") for heading in ("Voltage check", "Pressure test")),
    *((heading, "no", "yes") for heading in ("Failure criterion met", "Over limit")),
    *((heading, "yes", "no") for heading in ("Within limits", "Sealed")),
    *((heading, "", "E42") for heading in ("Leak location", "Replaced by", "Fault code", "DTC", "Rig alarm")),
    *(("Remarks", "", cell) for cell in ("no good", "0 rpm", "ran dry", "removed at 600", "moved to storage at 600 h")),
    ("Station result", "OK", "Error"),
    ("Errors", "0", "2"),
    ("外観", "良", "否"),
    ("Yield", "100%", "98.7%"),
    *((heading, "1000", "620") for heading in ("Hours under load", "Rig hours", "Ist")),
    *((heading, "0", "400") for heading in ("Meter in", "Hour meter at start")),
    ("Failure date", "", "2026-02-11"),
    ("Failure time", "", "640"),
    ("Failure mode", "", "bearing"),
    ("Cracked", "no", "yes"),
    ("Cracked", "", "x"),
    ("Fixture", "F1", "F1 (unit broke)"),
    *((heading, "1000", "310") for heading in ("Actual hours", "Meter", "Run time", "Hours achieved")),
    ("Stopped at", "", "310"),
    ("Start hours", "0", "690"),
    ("Downtime (h)", "0", "690"),
    ("Remarks", "", "test ended at 310 h"),
]
HIDDEN_IN_A_LINE = [
    "Unit 9 failed at 640 h",
    "# SN09 seized",
    "Note: one unit leaked",
    "Failures: 1",
    "SN77 no output",
    "SN77 failed (leak = 5 ml)",
]


def clean_sheet(pick):
    size, (passed,) = pick.randint(3, 12), pick.sample(["Pass", "OK", "Completed", "Removed", "S", "✓"], 1)
    columns = {"Serial": [f"SN{n:02}" for n in range(size)], "Hours": ["1000"] * size, "Status": [passed] * size}
    for heading in pick.sample(sorted(HARMLESS), pick.randint(0, 4)):
        columns[heading] = pick.choices(HARMLESS[heading], k=size)
    return columns, size


def as_rows(pick, columns):
    headings = pick.sample(list(columns), len(columns))
    return [headings, *map(list, zip(*(columns[each] for each in headings), strict=True))]


def as_file(pick, rows, other_sheets=None):
    if other_sheets or pick.random() < 0.2:
        return as_workbook("xlsx", {"Results": rows, **(other_sheets or {})})
    return "\n".join(map(pick.choice([",", ";", "\t"]).join, rows)).encode()


@pytest.mark.parametrize("seed", range(8))
def test_a_hidden_failure_or_shorter_time_is_counted_or_asked_about(seed):
    pick = random.Random(seed)
    for _ in range(60):
        columns, size = clean_sheet(pick)
        clean = opened(as_file(pick, as_rows(pick, columns)))
        assert (clean.read.failed, clean.read.unfailed, clean.warnings) == (0, size, []), columns
        place, other_sheets = pick.choice(["column"] * 5 + ["above", "below", "table", "sheet"]), None
        if place == "column":
            heading, usual, odd = pick.choice(HIDDEN_IN_A_COLUMN)
            columns[heading] = pick.sample([odd, *[usual] * (size - 1)], size)
        rows, failures = as_rows(pick, columns), [["Serial", "Hours", "Failure mode"], ["SN99", "212", "leak"]]
        if place in ("above", "below"):
            rows.insert(0 if place == "above" else len(rows), [pick.choice(HIDDEN_IN_A_LINE)])
        elif place == "table":
            rows = pick.choice([[*failures, [], *rows], [*rows, [], *failures]])
        elif place == "sheet":
            other_sheets = {pick.choice(["Failures", "Sheet2"]): pick.choice([failures, [["SN99 failed at 212 h"]]])}
        try:
            found = list(opened(as_file(pick, rows, other_sheets)).readings())
        except RefusedError:
            continue
        assert any(each.status == "failed" or each.time < 1000 for each in found), (rows, other_sheets)


WEEK = "Rig log\nTotals follow,9\nUnit,Run,Code,Notes,Operator\n{}\n"
ANSWERS = {"time_column": "Run", "status_column": "Code", "failed_codes": ["1"], "serial_column": "Unit"}


def test_a_saved_layout_reads_the_next_file(kwon, location):
    first = write("1.csv", WEEK.format("A,940,0,tightened,Op 1\nB,611,1,,Op 2"))
    answers = {**ANSWERS, "ignore_columns": ["Notes"], "skip_lines": ["2"]}
    s.import_results(kwon, "DV-1", first, save_layout="Lab-A", dry_run=True, **answers)
    assert not s.list_layouts(kwon).items
    layout = s.import_results(kwon, "DV-1", first, save_layout="Lab-A", **answers).read.layout
    assert [(c.role, c.certainty) for c in layout.columns][1::3] == [("time", "given"), ("kept", "certain")]
    assert [(each.layout_name, each.read.layout) for each in s.list_layouts(kwon).items] == [("Lab-A", layout)]
    before = everything(location)
    for text, why in (
        (WEEK.format("C,940,0,threw its belt,Op 1"), "may be a failure"),
        (WEEK.format("C,940,0,,Op 1").replace("Run", "Target"), "no column 'Run'"),
    ):
        with pytest.raises(RefusedError, match=why):
            s.import_results(kwon, "DV-1", write("2.csv", text), layout="lab-a")
    with pytest.raises(NotFoundError, match="There are Lab-A"):
        s.import_results(kwon, "DV-1", first, layout="Lab-B")
    assert everything(location) == before
    second = write("2.csv", "Second week\n" + WEEK.format("C,940,0,tightened,Op 1"))
    assert s.import_results(kwon, "DV-1", second, layout="lab-a").read.unfailed == 1
    assert s.audit_verify(kwon).ok


def test_each_part_of_a_file_counts_once_and_a_verdict_tells_what_was_left_out(kwon):
    file = write("all.csv", "Lot,Hours,Status,Qty,Rig\nL1,940,OK,20,R1\nL2,940,OK,10,R1\nL3,5,Fail,1,R2\n")
    s.import_results(kwon, "DV-1", file, where=["Lot=L1"])
    with pytest.raises(RefusedError, match="already imported"):
        s.import_results(kwon, "DV-1", file, where=["lot=l1"])
    with pytest.raises(RefusedError, match="every row that came from"):
        s.import_results(kwon, "DV-1", file)
    with pytest.raises(RefusedError, match="by how they fared"):
        s.import_results(kwon, "DV-1", file, where=["Status=OK"])
    s.import_results(kwon, "DV-1", file, where=["Lot=L2"], more_units=True)
    verdict = s.decide_verdict(kwon, "DV-1")
    assert said(verdict, "with Lot=L1 were read, and 2 others left out, of which 1 may tell of a failure")
    assert not said(verdict, "Rig")


def test_both_sheets_of_a_workbook_can_be_imported(kwon):
    s.import_results(kwon, "DV-1", LAB / "lost-sheet.xlsx", sheet="Completed")
    assert s.import_results(kwon, "DV-1", LAB / "lost-sheet.xlsx", sheet="Failures", serial_column="Pump").rejected


def test_rows_for_another_requirement_are_asked_about(kwon):
    s.add_requirement(kwon, "OTHER", product="PUMP", life=5, reliability=0.9, confidence=0.9)
    with pytest.raises(RefusedError, match="other tests"):
        s.import_results(kwon, "DV-1", write("a.csv", "For,Hours,Status\nother,940,OK\n"))


def test_a_dry_run_shows_the_layout(rdt, kwon, location):
    shown = rdt(["result", "import", "DV-1", str(LAB / "guess-pretest.csv"), "--dry-run", "--db", str(location)])
    assert any(line.split() == ["Column", "4", "Post-test", "status", "a", "guess"] for line in shown.out.splitlines())


def test_a_teams_own_requirements(db):
    def imported(file, **options):
        added = s.import_requirements(db, file, dry_run=False, **options).added
        return [(e.key, e.life, e.reliability, e.confidence) for e in (s.get_requirement(db, key) for key in added)]

    s.add_product(db, "PUMP", unit="hours", shape=2)
    for name in ("req-id.csv", "req-r95.csv"):
        assert s.import_requirements(db, LAB / name, dry_run=True).added == ("DV-1",)
    with pytest.raises(RefusedError, match="life"):
        imported(LAB / "dvpr.xlsx")
    assert imported(LAB / "dvpr.xlsx", map_columns=["life=Acceptance criteria"], life="500") == [
        ("DV-1", 1000, 0.95, 0.9),
        ("DV-2", 500, 0.9, 0.5),
    ]
    sheet = write("own.csv", "Ref,Goal\nX-1,R97.5 C80 @ 2 days\n")
    with pytest.raises(RefusedError, match=r"no column key and product.*--map-column"):
        imported(sheet)
    assert imported(sheet, product="PUMP", map_columns=["key=Ref"]) == [("X-1", 48, 0.975, 0.8)]


def test_a_sheet_may_head_the_model_as_the_pages_do(db):
    s.add_product(db, "PUMP", unit="hours", shape=2)
    s.import_requirements(db, write("own.csv", "Key,Life model,Target\nX-1,pass-fail,R90/C90\n"), product="PUMP")
    assert s.preview_plan(db, "X-1").units == 22
