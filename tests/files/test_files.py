"""The results reader: a file is read rightly or refused, never misread."""

import io
import zipfile
from datetime import date, datetime, timedelta

import openpyxl
import pytest

from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.files import grid, source, workbook
from rdt.files.results import ResultsFile
from tests.dialects import WORKBOOKS, as_workbook
from tests.helpers import write

CLEAN = "time,status,count\n940.5,survived,29\n1611,failed,1\n"
ROWS = [(940.5, "survived", 29), (1611, "failed", 1)]


def opened(content, clock=Clock("hours"), **options):  # noqa: B008
    return ResultsFile(write("results", content), clock, options, to_calculate=clock is None)


def read(content, **options):
    return [each[:3] for each in opened(content, **options).readings()]


def spans(content, **options):
    return [(each.last_good, each.time, each.status) for each in opened(content, **options).readings()]


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(each) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CLEAN.replace("\n", each) for each in ("\r\n", "\r", "\r\r\n", ",,\n,,\n")),
        *(CLEAN.replace(",", each) for each in ("\t", "|", " ", "   ", " , ", "\t\t")),
        CLEAN.upper() + "\x1a",
        "sep=;\nStatus;Qty;Time\nS;29;940,5\nF;1;1.611\n",
        'Rig 4, March\nDate:,2026-03-01\n\nHours on test,Result,Quantity\n940.5,Pass,29\n"1,611",Fail,1\n',
        "Time;Status;n\n940,5;s;29\n1 611,0;f;1\n",
        "time\tstatus\tcount\n940.500\tCensored\t29.000\n1611.000\tFail\t1.000\n",
        'Qty,Status,Time (min)\n29,Passed,56430\n,"failed" ,1611 h',
        "Time  Status  Qty\n[h]  -  -\n----  ------  ---\n940.5  OK  29\n# the next day\n1'611  NOK  1\n",
        "Time (h) Status Qty\n940.5 S 29\n1611 F 1\n",
        "time,unit,status,count\n56430,min,S,29\n1611,h,F,1\n",
        "Duration (hh:mm:ss),status,Pcs\n940:30:00,S,29\n1611:00:00,F,1\n# Logger stopped 2026-03-01 14:00\n",
        "Hours (total),status,count\n940.5,S,29\n1611,F,1\n",
        "duration,status,count\n940:30:00,S,29\n1611:00:00,F,1\n",
        "Date,Time,Hours,Status,Qty\n2026-03-01,14:30:00,940.5,S,29\n2026-03-02,08:15:00,1611,F,1\n",
        "cycles,time_h,status,count\n5,940.5,S,29\n6,1611,F,1\n",
        CLEAN.replace("1611", "time,status,count\n1611"),
        "Laufzeit [Std];Zustand;Anzahl\n940,5;intakt;29\n1611;Ausfall;1\n",
        "시간,상태,수량\n940.5,정상,29\n1611,고장,1\n".encode("cp949"),
        "Number in State\tState F or S\tState End Time\tSubset ID\n29\tS\t940.5\tA\n1\tF\t1611\tA\n",
        "event time,censoring code,number of events\n940.5,C,29\n1611,F,1\n",
        ",time,remarks,qty\n0,940.5,suspended,29\n1,1611,failed,1\n",
        "time,failed,count\n940.5,0,29\n1611,1,1\n",
        "time,event,count\n940.5,FALSE,29\n1611,TRUE,1\n",
        "time,failed,count\n940.5,F,29\n1611,T,1\n",
        "time,censored,count\n940.5,1.0,29\n1611,0.0,1\n",
        "time,Suspended?,count\n940.5,yes,29\n1611,no,1\n",
        "time,censored,count\n940.5,T,29\n1611,F,1\n",
    ],
)
def test_ordinary_forms_of_a_file_read_alike(content):
    assert read(content) == ROWS


@pytest.mark.parametrize(
    ("content", "cause", "options"),
    [
        ("time,status,count\n940.5,0,29\n1611,1,1\n", "--failed-code", {"failed_codes": ["1"]}),
        ("time,censor,count\n940.5,1,29\n1611,0,1\n", "--failed-code", {"failed_codes": 0}),
        ("x,c,n\n940.5,1,29\n1611,0,1\n", "--failed-code", {"failed_codes": ["0"]}),
        (
            "time,event,count\n940.5,1,29\n1611,2,1\n",
            "look like counts",
            {"failed_codes": ["2"], "survived_codes": ["1"]},
        ),
        ("time,status,count\n940.5,T,29\n1611,F,1\n", "--failed-code", {"failed_codes": ["F"]}),
        ("time,status,count\n940.5,fine,29\n1611,leak,1\n", "line 3: status 'leak'", {"failed_codes": ["Leak"]}),
        ("time;status;count\n940.500;S;29\n1611;F;1\n", "--decimal", {"decimal": "point"}),
        ('time,status,count\n"940,500",S,29\n1611,F,1\n', "940500 or 940.500", {"decimal": "comma"}),
        ("a,b,c d\n940.5,S,29\n1611,F,1\n", "--time-column", {"time_column": "A", "count_column": "3"}),
        ("hours,life,status,n\n940.5,1,S,29\n1611,1,F,1\n", "--time-column", {"time_column": "hours"}),
        ("time,status,result,n\n940.5,done,S,29\n1611,done,F,1\n", "--status-column", {"status_column": "result"}),
        ("time,status,units\n940.5,S,29\n1611,F,1\n", "'units', which may change", {"count_column": "units"}),
        ("time,status,n,weight\n940.5,S,29,3\n1611,F,1,4\n", "--ignore-column", {"ignore_columns": ["weight"]}),
        ("Time (x60 min),status,n\n940.5,S,29\n1611,F,1\n", "--time-unit", {"time_unit": "h"}),
        ("940.5,S,29\n1611,F,1\n", "--time-column", {"time_column": 1, "count_column": 3}),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(content, cause, options):
    with pytest.raises(RefusedError, match=cause):
        read(content)
    assert read(content, **options) == ROWS


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (" \n,,\n", "empty"),
        ("time,status\n", "no rows"),
        ("time\n940\n", "--status failed"),
        ("time,status,time\n1,failed,2\n", "two columns"),
        ("Time (h),status,censored\n1,failed,1\n", "two columns or more for the status"),
        ("time,status,qty failed\n9,passed,1\n", "'qty failed', which may change"),
        ("x,c,tl\n9,F,1\n", "'tl', which may change"),
        ("time,status,Unit\n9,S,A\n8,S,A\n", '--serial-column "Unit"'),
        ("rownames,days,fail\n1,10,5\n2,20,16\n3,30,1\n", "'fail' holds .* look like counts"),
        ("time,failed\n5,F\n", "--failed-code"),
        ("time,status\n14:30:00,F\n", "--time-column"),
        ("time (cycles),status\n1,failed\n", "no rate converts"),
        ("time (1000 h),status\n1,failed\n", "not the name of a unit"),
        ("time,status\n,failed\n", "line 2: The time is missing"),
        ("time,status\n940,\n5,F\n", "line 2: status ''"),
        ("time,status\n940,survived\n940,1\n", "line 3: status '1'"),
        ("time,status\nnan,failed\ninf,S\n1e99,S\n1_0,S\n", "4 bad rows"),
        ("time,status\n940,S\nTotal,940\n", "line 3: 'Total' looks like"),
        ("status,time\nsurvived,940,5\n", "'5' has no heading"),
        ("time status note\n940 S a\n611 F\n", "line 3: '611 F' has 2 cells"),
        ("611,failed\ntime,status\n940,S\n", "line 1, looks like a result"),
        ("time,status\n940,running\n", "needs a serial"),
        ("time,status,serial,count\n940,survived,A,2\n", "names one unit"),
        ("time,status,count\n940,S,-1\n940,S,1.5\n", "2 bad rows"),
        ("time,status,last good\n5,F,6\n", "after the failure"),
        ("start,end,status\n100,1040,S\n", "meter readings"),
        ("time,status\n5,interval\n", "both of its times"),
        ("time,status,not relevant because\n5,F,no\n", "no reason"),
        ("Serial,Hours,Status\nA,1000,Pass\nTotal,1000,Pass\n", "line 3: 'Total' looks like a summary"),
        ("Specimen ID,Hours,Status\nA,1000,OK\nA,1100,OK\n", '--serial-column "Specimen ID"'),
        ("Serial,Hours,Status\nA,1000,OK\n,1100,OK\n", "may be a later reading of 'A'"),
        ("Serial,Hours,Status\n1.23E+11,1000,OK\n", "cut short"),
        ("Hours,Status,Inspection\n1000,OK,PASS\n1000,OK,FAIL\n", "'Inspection' has 'FAIL' on line 3"),
        ("All times in minutes\nTime,Status\n1000,S\n", "--time-unit"),
        ('Hours,Status,Notes\n1000,S,"\n400,F,"\n1000,S,\n', "swallows the result '400,F,'"),
        ("Hours,Status,Samples\n100,F,4\n", "'Samples', which may change"),
        ("Hours,Status\n100,F\nRig stopped\n", "line 3: 'Rig stopped' is no result"),
        ("Hours,Status\n100,F\n# 200 failed\n", "line 3"),
        ("Serial Hours Status\nSN 1 1000 S\nA 5 S\n", "has 4 cells under 3 headings"),
        ("Hours,Status,Hours,Status\n100,S,150,F\n", "side by side"),
        ('time,status,note\n1,survived,"open\n2,failed,\n', "quotation marks"),
        ("time,status,note\n1,F,Süd ärger öl\n2,F,".encode() + b"\xff", r"not utf-8 text \(see line 3\)"),
        (b"%PDF-1.7\n\x00\x01\x02", "binary"),
        (b"time,status\n" + b"1,F\n" * 20000 + b"\0" * 50, "damaged, from line 20002"),
        (b"PK\x03\x04", "damaged"),
        (b"\xd0\xcf\x11\xe0" + b"\1" * 900, "damaged"),
        ("<html><table><tr><td>time", "HTML"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(RefusedError, match=cause):
        read(content)


def test_the_first_trial_of_a_file_with_no_header_is_not_taken_for_one():
    with pytest.raises(RefusedError, match="line 1, looks like a result"):
        ResultsFile(write("r", "fail\npass\npass\n"), Clock(None), {}, needs_time=False)


def test_a_third_code_is_never_taken_for_a_survivor():
    with pytest.raises(RefusedError, match="also holds '0' and '2'"):
        read("time,status\n1,0\n2,1\n3,2\n", failed_codes=["1"])
    with pytest.raises(RefusedError, match="line 4: status 'brokn'"):
        read("time,status\n1,OK\n2,broken\n3,brokn\n", failed_codes=["broken"])
    with pytest.raises(RefusedError, match="status 'leak'"):
        read("time,status\n1,leak\n", failed_codes=["leek"])


def test_every_bad_row_is_listed_by_line_and_value():
    with pytest.raises(RefusedError, match=r"(?s)2 bad rows.*line 4: time 'about 900'.*line 6: time -1 is negative"):
        read('time,status,note\n1,failed,"a\nb"\nabout 900,failed\n\n-1,failed\n')
    with pytest.raises(RefusedError, match=r"(?s)2500 bad rows.*and 1500 more, from line 1002 to line 2501"):
        read("time,status\n" + "x,F\n" * 2500)


def test_a_point_that_may_mark_thousands_between_commas_gets_a_warning():
    assert "--decimal comma" in opened("time,status\n950,F\n1.288,F\n").warnings[0]
    assert not opened("time,status\n0.95,F\n1.288,F\n").warnings


def test_what_is_passed_over_or_guessed_is_said():
    file = opened('Prüfstand 4\ntime,status,rig\n940,S,"Süd\nand b"\n'.encode("cp1252"))
    assert (file.read.skipped, next(file.blocks(1))["other_columns"][0]) == (
        ("Line 1: above the header.",),
        '{"rig": "S\\u00fcd\\nand b"}',
    )
    assert "lines 3 to 4" in file.warnings[0]
    assert "cp1252" in file.warnings[1]
    assert (file.read.codes, file.read.failed, file.read.unfailed) == ({"S": "survived"}, 0, 1)


@pytest.mark.parametrize(
    ("encoding", "note"), [("cp1251", "Подшипник заклинило после испытания"), ("cp932", "軸受の焼き付きが発生しました")]
)
def test_a_legacy_code_page_is_recognised(encoding, note):
    assert next(opened(f"time,status,note\n5,F,{note}\n".encode(encoding)).readings()).note == note


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Lower Upper Event\n1 1 Left\n1 2 Interval\n3 3 Right\n4 4 Failure\n", {}),
        ("Start,End\n*,1\n1,2\n3,*\n4,4\n", {}),
        ("Time Left,Time Right\n,1\n1,2\n3,\n4,4\n", {}),
        ("xl,xr,c\n1,1,-1\n1,2,2\n3,3,1\n4,4,0\n", {"failed_codes": ["0"]}),
        ('x,c\n1,-1\n"[1, 2]",2\n3,1\n4,0\n', {"failed_codes": ["0"]}),
        ("Last Inspected,State F or S,State End Time\n0,F,1\n1,F,2\n3,S,3\n,F,4\n", {}),
    ],
)
def test_intervals_in_each_tools_columns(content, options):
    assert spans(content, **options) == [(0, 1, "failed"), (1, 2, "failed"), (None, 3, "survived"), (None, 4, "failed")]


def test_failures_and_survivors_in_columns_of_their_own():
    content = "failures,number of failures,right censored,number of right censored\n10,2,30,5\n20,1,,\n"
    assert read(content) == [(10, "failed", 2), (20, "failed", 1), (30, "survived", 5)]


@pytest.mark.parametrize("content", ["Megacycles\n17.5\n20\n", "17,5\n20\n", "TTF\n17,5\n20\n", ",x\n0,17.5\n1,20\n"])
def test_times_alone_are_failures_to_a_calculation_which_says_so(content):
    file = opened(content, None)
    assert [each[:2] for each in file.readings()] == [(17.5, "failed"), (20, "failed")]
    assert "taken as failed" in file.warnings[0]


def test_times_beside_a_column_that_may_be_the_status_are_not():
    with pytest.raises(RefusedError, match="--status-column"):
        opened("time,delta\n1,0\n2,1\n", None)


def test_a_calculation_takes_the_files_own_unit():
    file = opened("time,status\n2 days,F\n36 h,F\n", None)
    assert (file.clock.unit, file.columns["time"]) == ("days", [2, 1.5])


def dates(*cells, **options):
    return opened("time;status;date\n" + "".join(f"1;F;{each}\n" for each in cells), **options).columns["date"]


@pytest.mark.parametrize(
    "cell",
    ["2026-03-31", "2026/3/31", "31.03.2026", "31/3/26", "3/31/2026", "31-Mar-26", "March 31, 2026", "20260331",
     "Tue, 31st March 2026", "31. März 2026", "2026년 3월 31일", "2026. 3. 31."],
)  # fmt: skip
def test_the_usual_spellings_of_a_date(cell):
    assert dates(cell) == ["2026-03-31"]


def test_day_and_month_are_judged_by_the_whole_column():
    assert dates("1/2/2026", "13/2/2026") == ["2026-02-01", "2026-02-13"]
    assert dates("1/2/2026 12:05 AM", "2/13/2026 1:05:09 pm") == [
        "2026-01-02T00:05:00.000000Z",
        "2026-02-13T13:05:09.000000Z",
    ]
    assert dates("1/2/2026", date_order="mdy") == dates("26-01-02", date_order="ymd") == ["2026-01-02"]
    for cells in (["5/5/2026", "1/2/2026"], ["13/1/2026", "1/2/2026", "1/13/2026"]):
        with pytest.raises(RefusedError, match=r"line 3: .*2026-02-01 or 2026-01-02.*--date-order"):
            dates(*cells)
    with pytest.raises(RefusedError, match="2 bad rows"):
        dates("31/2/2026", "461")


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_workbooks_numbers_dates_and_flags_are_its_own(kind):
    rows = [["Rig 4"], [], [None, "Serial", "Hours", "Failed", "Date"], [None, 7, 1.288, True, date(2026, 1, 2)]]
    file = opened(as_workbook(kind, {"Cover": [["Test report"]], "Data": rows}))
    assert [(r.serial, r.time, r.status, r.date[:10]) for r in file.readings()] == [
        ("7", 1.288, "failed", "2026-01-02")
    ]
    assert list(file.table.lines) == [4]
    assert "'Cover'" in file.read.skipped[0]


def test_a_workbook_with_two_sheets_of_results_asks_which():
    first = [["time", "status", "date"], [timedelta(hours=940, minutes=30), "S", datetime(2026, 1, 2, 3, 4)]]  # noqa: DTZ001
    book = as_workbook("xlsx", {"A": first, "B": [["time", "status", "count"], ["1.288", "F", "#REF!"]]})
    with pytest.raises(RefusedError, match="'A' and 'B'.* Name the one to read with --sheet"):  # noqa: RUF043
        read(book)
    assert read(book, sheet="a") == read(book, sheet="1") == [(940.5, "survived", 1)]
    with pytest.raises(RefusedError, match="--decimal"):
        read(book, sheet="B")
    with pytest.raises(RefusedError, match="line 2: count '#ERROR'"):
        read(book, sheet="B", decimal="point")
    with pytest.raises(RefusedError, match="--sheet"):
        read(as_workbook("ods", {"A": [["time", "status"], [1, "S"]], "Failures": [["Serial", "After"], ["D", 300]]}))


def test_a_row_of_formulas_that_were_never_worked_out_is_not_lost():
    with pytest.raises(RefusedError, match="line 3: time '#FORMULA WITH NO SAVED VALUE'"):
        read(as_workbook("xlsx", {"A & B": [["time", "status"], [1000, "S"], ["=100*3", '=IF(1,"F","S")']]}))


def test_a_serial_that_is_merged_over_its_readings_stands_in_each():
    book = openpyxl.load_workbook(
        io.BytesIO(as_workbook("xlsx", {"A": [["sn", "h", "state"], ["A", 1, "S"], [None, 2, "F"]]}))
    )
    book.active.merge_cells("A2:A3")
    book.save(stream := io.BytesIO())
    assert opened(stream.getvalue()).columns["serial"] == ["A", "A"]


def test_what_may_be_one_unit_gets_a_warning():
    assert "readings of one unit" in opened("hours,status\n1000,OK\n1001,OK\n1002,OK\n").warnings[0]


def test_a_file_past_a_limit_is_refused_before_it_is_read(monkeypatch):
    with open(write("vast.csv", CLEAN), "r+b") as file:  # noqa: PTH123
        file.truncate(source.MOST_BYTES + 1)
    with pytest.raises(RefusedError, match="larger than 512 MB"):
        source.read_source("vast.csv")
    with pytest.raises(RefusedError, match="more than 10000000 rows"):
        read("time\n" + "1\n" * (grid.MOST_ROWS + 2000))
    with pytest.raises(RefusedError, match="more than 1000 columns"):
        read("time,status\n1,F" + ",x" * 2000)
    book = as_workbook("xlsx", {"A": [["time", "status"], [1, "F"]]})
    sparse = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(sparse, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'r="2"', b'r="1048576"').replace(b'r="B2"', b'r="XFD1048576"'))
    with pytest.raises(RefusedError, match="stray cell far from its table: XFD1048576"):
        read(sparse.getvalue())
    monkeypatch.setattr(workbook, "MOST_UNPACKED", len(book))
    with pytest.raises(RefusedError, match="unpacks to more"):
        read(book)


def test_a_file_is_known_again_in_any_form_and_other_rows_are_not():
    text, rows = opened(CLEAN).marks
    assert text == "2805ea99ffd13c535e2f9326756281add8de313c099ab756f1e8d9147e319794"  # as format 2 stored it
    for again in (CLEAN.replace("\n", ",\r\n"), CLEAN.encode("utf-16"), CLEAN.replace(",", "; ").upper().strip()):
        assert opened(again).marks == (text, rows)
    assert (
        opened(as_workbook("xlsx", {"A": [["Qty", "Hours", "Result"], [1, 1611, "F"], [29, 940.5, "S"]]})).marks[1]
        == rows
    )
    assert not {text, rows} & set(opened(CLEAN.replace("29", "28")).marks)
