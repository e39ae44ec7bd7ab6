"""Rows that read well and yet are no tested unit of their own. All of the data are made up."""

import io
import random

import openpyxl
import pytest
from openpyxl.styles import Font

from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.files.values import ValuesFile
from tests.files.test_lab_files import brief, opened

LOTS = "Lot,Qty,Hours,Failures / A,77,1000,0 / B,77,1000,1 / C,77,1000,0"


def values(text, unit="N", **options):
    content = text if isinstance(text, bytes) else text.replace(" // ", "\n").encode()
    return [each.value for each in ValuesFile(io.BytesIO(content), Clock(unit), options, needs_time=False).readings()]


@pytest.mark.parametrize(
    ("file", "lines", "units"),
    [
        (f"{LOTS} / ,231,1000,1", [5], 231),
        (f"{LOTS} / 3 lots,231,1000,1", [5], 231),
        ("Lot,Qty,Hours,Failures / Whole run,30,9,0 / A,10,9,0 / B,20,9,0", [2], 30),
        ("Lot,Qty,Hours,Failures / A,5,9,0 / B,6,9,0 / Oven 1,11,9,0 / C,7,9,0 / D,8,9,0 / Oven 2,15,9,0", [4, 7], 26),
        ("Prüfling;Laufzeit [h];Ergebnis / 1;1.500,0;i.O. / 2;1.500,5;i.O. / beide;3.000,5;i.O.", [4], 2),
        ("Serial,Hours,Status / North,8 h,OK / South,7 h,OK / East,5 h,OK / Fleet,20 h,OK", [5], 3),
        ("Lot,Hours,Rejects / A,9,0/3 / B,9,0/3 / Combined,9,0/6", [4], 6),
        ("Lot,Hours,Passed,Failed / A,9,3,0 / B,9,3,0 / ,9,6,0", [4], 6),
        ("Date,Qty,Hours,Failures / 2026-03-01,3,9,0 / 2026-03-02,3,9,0 / ,6,9,0", [4], 6),
        ("Hours,Status / 800,OK / 800,OK / 800,OK / 2400,OK", [5], 3),
        ("Tested,Hours,Failures / 10,9,0 / 10,9,0 / 10,9,0 / 30,9,0", [5], 30),
    ],
)
def test_a_total_is_known_by_its_numbers(file, lines, units):
    with pytest.raises(RefusedError, match="(?s)" + ".*".join(f"line {line}: .* their total" for line in lines)):
        opened(file)
    read = opened(file, skip_lines=lines).read
    assert (read.failed + read.unfailed, read.skipped_results) == (units, ())
    confirmed = opened(file, rows_are="units").read
    assert confirmed.failed + confirmed.unfailed > units


@pytest.mark.parametrize(
    "file",
    [
        "Lot,Qty,Hours,Failures / A,77,1000,0 / B,77,1000,0 / C,154,1000,0",
        "Serial,Hours,Status / A1,500,OK / A2,500,OK / A3,1000,OK",
        "Hours,Status,Qty / 500,F,1 / 700,F,1 / 800,F,1 / 1000,S,3",
        "Mode,Hours,Status,Qty / leak,500,F,1 / leak,700,F,1 / ,1000,S,2",
        "Serial,Hours,Status / Short,500,OK / Medium,1000,OK / Long,1500,OK",
        "Serial,Hours,Status / 1A:00,9,OK / 1A:0A,9,OK",
        "Serial,Hours,Status,Leak,Upper limit / A,9,OK,2e-07,1e-05",
        "Serial,Hours,Status,Vout,LSL,USL,Iq / A,9,OK,5.0,4.75,5.25,12.0",
        "Serial,Hours,Status,Flow after,Max allowed drop (%) / A,9,OK,80,10",
        "Serial,Hours,Status,Iq (uA),USL (mA) / A,9,OK,80,1",
        "Serial,Hours,Status,Vout,Spec / A,9,OK,5.25,5.0 ±0.25 / B,9,OK,4.8, / C,9,OK,4.9,",
        "Serial,Hours,Status,Vout,Spec / A,9,OK,5.1,5 / B,9,OK,4.8,5 / C,9,OK,4.9,5",
        "Material,Hours,Status / steel,100,F / brass,200,F / zinc,300,F",
        "Design,Hours,Status / old,500,OK / old,500,OK / new,1000,OK / new,900,OK",
        "Serial,Hours,Status / A1,500,OK / A2,500,OK / Spare,500,OK",
        "Serial,Hours,Status / SN1,9,OK / SN10,9,OK / SN11,9,OK / SN9 (spare),9,OK",
        "Serial,Hours,Status / 1-11,9,OK / 11-1,9,OK / 1.1,9,OK / 1.10,9,OK",
        "Serial,Hours,Status / 7A,9,OK / 7B,9,OK / 8A,9,OK / 8B,9,OK",
        "Attempt,Hours,Status / 1,9,OK / 2,9,OK / 3,9,OK / 4,9,OK",
        "Serial,Group,Hours,Status / A,Control,9,OK / B,Control,9,OK",
        "Serial,Hours,Status,Leak rate,Limit / A,9,OK,4,5 / B,9,Failed,6,5 / C,9,OK,5,5",
        "Serial,Hours,Status,Force (N),Limit (N) / A,9,OK,7,5 / B,9,OK,6,5",
        "Lot,Qty,Hours,Failures / Lot 1,10,9,0 / Lot 2,10,9,0 / Lot 2B,20,9,0",
        "Lot,Qty,Hours,Failures / 2401,77,9,0 / 2402,77,9,0 / 2403-B,154,9,0",
        "Serial,Hours,Status / 101,1500,OK / 102,1500,OK / Golden,3000,OK / 104,3000,OK",
        "Serial,Hours,Status / P-101,9,OK / P-101A,9,OK / P-101B,9,OK / SN05 (Rev B),9,OK",
        "Serial,Hours,Status / 0AA0,9,OK / 0A0A,9,OK / W1 X-1 Y2,9,OK / W1 X1 Y2,9,OK",
        "Serial,Hours,Status / CTRL-01,9,OK / PWR-01,9,OK / CTRL-02,9,OK / PWR-02,9,OK",
        "Vehicle,Hours,Status / Sedan,9,OK / All terrain,9,OK / Total loss,5,Failed",
        "Serial,Board type,Hours,Status / A,CTRL,9,OK / B,PSU,9,OK",
        "Serial,Hours,Status,Resistance,Nominal,Limit / A,9,OK,100.2,100,±1 / B,9,OK,99.9,100,±1",
        "Serial,Hours,Status,Leakage (uA),Limit / A,9,OK,450,<1 mA / B,9,OK,420,<1 mA",
        "Serial,Hours,Status,R final,Limit % / A,9,OK,101,5 / B,9,OK,2.1,5 / C,9,OK,2.0,5",
        "Serial,Hours,Status,Discontinuities (>1 us) / A,9,OK,0 / B,9,OK,0",
        "Serial,Hours,Status / A,50,running / B,50,running / C,50,running / D,50,running / E,900,OK",
    ],
)
def test_what_only_resembles_one_of_these_is_read(file):
    assert opened(file).read.rows == file.count(" / ")


def test_sheets_of_like_named_units_are_never_taken_for_totals_or_twins():
    pick = random.Random(1)
    for _ in range(300):
        form = pick.choice(["SN{}", "SN-{:03}", "P {}", "24-{}", "{}A"])
        numbers = pick.sample(range(1, 120), pick.randint(3, 12))
        rows = [f"{form.format(each)},{pick.choice([500, 1000, 1500, 2000])},OK" for each in numbers]
        assert opened(" / ".join(["Serial,Hours,Status", *rows])).read.unfailed == len(numbers)


@pytest.mark.parametrize(
    ("serial", "doubt"),
    [
        *((each, "'SN01' written in another way") for each in ("SN-01", "sn 01", "SN1", "SN_001", "S/N 01", "SN01*")),
        *((each, "'SN01' tested again") for each in ("SN01 retest", "SN01R", "SN01-2", "SN01-R1", "SN01 (2)")),
        *((each, "has a remark") for each in ("SN11 (replaces SN08)", "SN05 (2nd try)", "Retest SN01")),
        ("CTRL1", "may be a control"),
    ],
)
def test_a_serial_that_may_be_another_rows(serial, doubt):
    file = f"Serial,Hours,Status / SN01,750,OK / SN02,750,OK / {serial},900,OK"
    with pytest.raises(RefusedError, match=f'line 4: .*{doubt}.*--serial-column "Serial"'):
        opened(file)
    assert opened(file, serial_column="Serial").read.unfailed == 3


@pytest.mark.parametrize(
    ("file", "question", "answer", "results"),
    [
        (
            "Serial,Attempt,Hours,Result / A,1,9,Pass / B,2,9,Pass / C,1,9,Pass",
            '--failed-if "Attempt", for 1 failed',
            {"failed_if": ["Attempt"]},
            "A S9, B F0-9, C S9",
        ),
        (
            "Serial,Retests,Hours,Result / A,0,9,Pass / B,1,9,Pass / C,0,9,Pass",
            "may be a failure",
            {"failed_if": ["Retests=1"]},
            "A S9, B F0-9, C S9",
        ),
        (
            "Serial,Group,Hours,Result / A,Test,9,OK / B,Control (unpowered),9,OK",
            '--where "Group=Test"',
            {"where": ["Group=Test"]},
            "A S9",
        ),
        (
            "Serial,Hours,Leak rate,Limit,Status / A,9,4.0,5,Complete / B,9,5.4,5,Complete / C,9,4.1,5,Complete",
            "'5.4' on line 3, beyond its 'Limit'",
            {"failed_if": ["Leak rate=5.4"]},
            "A S9, B F0-9, C S9",
        ),
        (
            "Serial,Hours,Status,LSL (N),Force (N) / A,9,OK,15,14 / B,9,OK,15,17",
            "beyond its 'LSL",
            {"failed_if": ["Force (N)=14"]},
            "A F0-9, B S9",
        ),
        (
            "Serial,Hours,Result / A,600,OK / B,6000,OK / C,600,OK / D,600,OK / E,600,OK",
            "6000 on line 3, and no other above 600",
            {"time_column": "Hours"},
            "A S600, B S6000, C S600, D S600, E S600",
        ),
        ("Serial,Hours,Code / A,9,0 / B,9,0", "--survived-code 0", {"survived_codes": ["0"]}, "A S9, B S9"),
    ],
)
def test_it_is_asked_about_and_can_be_answered(file, question, answer, results):
    named = {"status_column": "Code"} if "Code" in file else {}
    with pytest.raises(RefusedError, match=question):
        opened(file, **named)
    assert brief(file, **named, **answer) == results


@pytest.mark.parametrize(
    ("headings", "within", "beyond"),
    [
        ("Leak,Upper limit", "2e-07,9e-06", "3e-05,9e-06"),
        ("Leak,Limit", "0.6,<0.8", "0.9,"),
        ("Leak (max 0.5),Rig", "0.4,R1", "0.9,R1"),
        ("Vout,Limits", "5,4.75-5.25", "5.6,4.75-5.25"),
        ("Drift,Spec", "-1,±2", "-2.5,±2"),
        ("Vout,Unit,Min,Max", "5,V,4.75,5.25", "5.6,V,4.75,5.25"),
    ],
)
def test_a_reading_beyond_its_limit_however_that_is_written(headings, within, beyond):
    blank = "n/a" + within[within.index(",") :]
    with pytest.raises(RefusedError, match="on line 4, beyond its"):
        opened(f"Serial,Hours,Status,{headings} / A,9,OK,{within} / B,9,OK,{blank} / C,9,OK,{beyond}")


@pytest.mark.parametrize("name", ["Overall result", "All lots", "Gesamtlaufzeit", "Lot result", "Example"])
def test_a_row_that_is_named_as_no_unit_is(name):
    with pytest.raises(RefusedError, match=r"line 4: .* no unit's name"):
        opened(f"Serial,Hours,Status / A1,9,OK / A2,9,OK / {name},9,OK")


def test_a_title_that_states_a_failure_is_asked_about_though_it_names_the_criteria():
    with pytest.raises(RefusedError, match="line 1"):
        opened("Note: one unit failed the acceptance criteria at 400 h / Serial,Hours,Status / A1,9,OK")


@pytest.mark.parametrize(
    "title",
    [
        "A unit has failed if it leaks",
        "Failure criteria: part cracked or leaked",
        "Failure definition: DUT stalled or seized",
        "Criterion: a unit is considered failed at 10% drift",
        "Stop criterion: end the test once two units have failed",
        "Test per TP-12 burst criteria",
        "Sample burst test after endurance",
    ],
)
def test_a_title_that_only_defines_a_failure_is_passed_over(title):
    assert brief(f"{title} / Serial,Hours,Status / A1,9,OK") == "A1 S9"


def test_readings_that_are_ignored_are_set_aside_unless_their_limit_does_not_apply():
    file = "Serial,Hours,Leak rate,Limit,Status / A,9,4.0,5,OK / B,9,5.4,5,OK / C,9,4.1,5,OK"
    assert [each.serial for each in opened(file, ignore_columns=["Leak rate"]).read.skipped_results] == ["B"]
    read = opened(file, ignore_columns=["Limit"]).read
    assert not read.skipped_results
    assert "'5.4' on line 3" in read.left_out[0]


def test_device_hours_are_not_each_units():
    with pytest.raises(RefusedError, match="sum over a row's units"):
        opened("Lot,Qty,Device hours,Failures / A,5,1000,0", time_column="Device hours")
    assert brief("Serial,Device hours,Status / A,1000,OK", time_column="Device hours") == "A S1000"


def workbook(rows, struck=(), formats=None):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cell in struck:
        book.active[cell].font = Font(strike=True)
    for cell, code in (formats or {}).items():
        book.active[cell].number_format = code
    book.save(stream)
    return stream.getvalue()


ROWS = [["Serial", "Time", "Result", "Operator"], ["A", 120, "OK", "day"], ["B", 180, "OK", "day"]]


def test_a_row_that_is_struck_through_is_refused_until_it_is_skipped():
    with pytest.raises(RefusedError, match=r"line 3: .* struck through"):
        opened(workbook(ROWS, ["B3"]))
    assert brief(workbook(ROWS, ["A3", "B3", "C3"]), skip_lines=[3]) == "A S120"
    assert brief(workbook(ROWS, ["D3", "B9"])) == "A S120, B S180"


@pytest.mark.parametrize("code", ['0" min"', '#,##0.0 "minutes"', "0\\ \\m\\i\\n"])
def test_a_unit_that_only_the_format_shows_is_asked_about(code):
    file = workbook(ROWS, formats={"B2": code, "B3": code})
    with pytest.raises(RefusedError, match=r"as minutes.*--time-unit"):
        opened(file)
    assert brief(file, time_unit="min") == "A S2, B S3"


def test_formats_must_agree_with_each_other_and_need_not_name_a_unit():
    with pytest.raises(RefusedError, match="in one unit"):
        opened(workbook(ROWS, formats={"B2": '0" min"', "B3": '0" h"'}), time_unit="min")
    assert brief(workbook(ROWS, formats={"B2": '0" h"', "B3": '0.0" ca."'})) == "A S120, B S180"


@pytest.mark.parametrize(
    ("top", "unit", "other"),
    [
        *(
            (f"Sample,{heading}", "N", "lbf")
            for heading in ("Force / lbf", "Force in lbf", "Force_lbf", "Peak lbf max")
        ),
        ("Sample,Force N", "lbf", "N"),
        ("Sample,Force Lbs", "N", "Lbs"),
        ("Sample,Torque ft.lb", "Nm", "lb"),
        ("Sample,Current A", "mA", "A"),
        ("Sample,Gap in", "mm", "in"),
        ("Sample,Gap \u00b5m", "mm", "\u00b5m"),
        ("Sample,Torque in-lb", "Nm", "in-lb"),
        ("Pull test // All values in ozf // Sample,Force", "N", "ozf"),
    ],
)
def test_values_in_another_unit_are_refused_however_it_is_named(top, unit, other):
    with pytest.raises(RefusedError, match=f"in '{other}', where {unit} is wanted"):
        values(f"{top} // 1,19.2 // 2,20.9", unit)


@pytest.mark.parametrize(
    ("top", "unit"),
    [
        ("Sample,Force N", "N"),
        ("Sample,Force A", "N"),
        ("Standby current of line A // Sample,Phase A", "mA"),
        ("Tensile bar test // Sample,Strength", "MPa"),
        ("Sample,Force lbs", "lbf"),
        ("Sample,Gap in mm", "mm"),
        ("Load cell 50 lbf // Sample,Force", "N"),
        ("Specimen weight (g): 12 // Sample,Peel force", "N"),
        ("Unit A results // Sample,Current", "mA"),
        ("Sample,Torque ft lbs", "ft-lb"),
        ("Sample,Bar pressure", "psi"),
        ("Sample,Thickness MIL spec", "um"),
        ("Gauge reads in lbf // Sample,Force (N)", "N"),
    ],
)
def test_values_in_the_requirements_unit_are_read(top, unit):
    assert values(f"{top} // 1,19.2 // 2,20.9", unit) == [19.2, 20.9]


def test_values_whose_format_shows_another_unit_are_refused():
    with pytest.raises(RefusedError, match="in 'lbf'"):
        values(workbook([["Sample", "Force"], [1, 19.2], [2, 20.9]], formats={"B2": '0.0" lbf"'}))


def test_a_mean_with_no_usual_name_is_no_value():
    top = "Sample,Force (N) // 1,19.2 // 2,20.9 // 3,20.0 // 4,19.6"
    for foot, lines in ((",19.93", "6"), ("Ø,19.9 // kleinster,19.2", "6.*7")):
        with pytest.raises(RefusedError, match=f"(?s)line {lines}: it may be a summary"):
            values(f"{top} // {foot}")
    assert values(f"{top} // 5,19.93")[-1] == 19.93
    assert values(f"{top} // Spare,20.5")[-1] == 20.5


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("Operator", ["day"] * 20 + ["night"] * 10),
        ("Serial", [f"2401-{n:02}" for n in range(20)] + [f"2402A-{n:02}" for n in range(10)]),
        ("Serial", [f"4F{n:X}" for n in range(0x10, 0x2E)]),
    ],
)
def test_a_unit_whose_value_happens_to_be_the_mean_is_read(heading, names):
    pick = random.Random(2)
    for _ in range(10):
        rows = [f"{name},{pick.gauss(21, 0.5):.1f}" for name in names]
        assert len(values(" // ".join([f"{heading},Force (N)", *rows]))) == 30
