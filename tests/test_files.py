"""The results reader: a file is read rightly or refused, never misread."""

import pytest

from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.files.results import ResultsFile
from tests.helpers import write

CLEAN = "time,status,count\n940.5,survived,29\n611,failed,1\n"


def read(content):
    file = ResultsFile(write("results.csv", content), Clock("hours"), needs_time=True)
    rows = [row.reading[:3] for row in file]
    file.finish()
    return rows, file.warnings


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", " , ").upper(),
        "\n" + CLEAN.replace("\n", ",,\n,,\n"),
        'Qty,Status,Time (min)\n29,Passed,56430\n,"failed",611 h',
    ],
)
def test_ordinary_forms_of_a_file_read_alike(content):
    assert read(content) == ([(940.5, "survived", 29), (611, "failed", 1)], [])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("time,status\n", "no results"),
        ("hours,state\n1,failed\n", "no column time or status: line 1 has 'hours' and 'state'"),
        ("time,status,time\n1,failed,2\n", "two columns"),
        ("time,status,units\n1,failed,2\n", "'units', which may change"),
        ("Time (h),status,censored\n1,failed,1\n", "'censored', which may change"),
        ("time,status,last known good\n9,failed,1\n", "'last known good', which may change"),
        ("time,status,qty failed\n9,passed,1\n", "'qty failed', which may change"),
        ("time,status,Unit ID\n9,passed,1\n", "'Unit ID', which may change"),
        ("time (cycles),status\n1,failed\n", "no rate converts"),
        ("time,status\n,failed\n", "line 2: The time is missing"),
        ("time,status\n940,1\n", "line 2: status '1'"),
        ("time,status\n940,\n", "line 2: status ''"),
        ("status,time\nsurvived,940,5\n", "'5' has no heading"),
        ('time,status\n"1,288",survived\n', "1288 or 1.288"),
        ("time;status\n1.288;survived\n", "1288 or 1.2880"),
        ("time,status\n940,running\n", "needs a serial"),
        ("time,status,serial,count\n940,survived,A,2\n", "names one unit"),
        ('time,status,note\n1,survived,"open\n2,failed,\n', "quotation marks"),
        ("time,status,note\n1,failed,Prüfstand\n".encode("cp1252"), r"not UTF-8 text \(see line 2\)"),
        (CLEAN.encode("utf-16-le"), "binary"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(RefusedError, match=cause):
        read(content)


def test_every_bad_row_is_listed_by_line_and_value():
    with pytest.raises(RefusedError, match=r"(?s)2 bad rows.*line 3: time 'about 900'.*line 5: time -1 is negative"):
        read("time,status\n1,failed\nabout 900,failed\n\n-1,failed\n")


def test_quotation_marks_that_swallow_a_row_get_a_warning():
    rows, warnings = read('time,status,note\n940,survived,"a\n611,failed,b"\n')
    assert (len(rows), "lines 2 to 3" in warnings[0]) == (1, True)


def test_a_file_saved_again_has_the_same_fingerprint_and_other_rows_do_not():
    def fingerprint(content):
        return ResultsFile(write("results.csv", content), Clock("hours"), needs_time=True).fingerprint

    again = [CLEAN.replace("\n", ",\r\n"), CLEAN.encode("utf-16"), CLEAN.replace(",", "; ").upper().strip()]
    assert set(map(fingerprint, again)) == {fingerprint(CLEAN)}
    assert fingerprint(CLEAN.replace("29", "28")) != fingerprint(CLEAN)
