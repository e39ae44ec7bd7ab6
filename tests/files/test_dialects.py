"""Random tables in random dialects come back as they were written, or are refused as ambiguous."""

import csv
import io
import random
import re
from datetime import date, timedelta

import pytest

from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.files.results import ResultsFile
from tests.dialects import WORKBOOKS, as_workbook
from tests.helpers import sampled

STATUSES = [
    ("Status", "failed", "survived"),
    ("State", "F", "S"),
    ("Result", "Fail", "Pass"),
    ("Censor", "F", "C"),
    ("Event", "Failure", "Censored"),
    ("failed", "1", "0"),
    ("Censored", "false", "true"),
    ("Suspended", "0", "1"),
]
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d-%b-%Y", "%B %d, %Y"]
NOTES = ["", "photo; ok", 'the 5" fixture, top', "Prüfstand Süd", "end of\ntest", "a|c\th"]


def results(pick):
    digits, scale = pick.choice([0, 1, 2, 3]), pick.choice([9, 900, 90_000, 9_000_000])
    return [
        {
            "time": round(pick.uniform(1, scale), digits),
            "status": pick.choice(["failed", "survived"]),
            "units": pick.choice([1, 1, 7, 2500]),
            "date": (date(2026, 1, 1) + timedelta(pick.randrange(365))).isoformat(),
            "note": pick.choice(NOTES) or None,
        }
        for _ in range(pick.randint(1, 9))
    ], digits


def cells(pick, rows, digits, *, typed):
    """The header and the rows, in some order of columns."""
    name, failed, survived = pick.choice(STATUSES)
    mark, gap = pick.choice([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " ")])
    days = pick.choice(DATES)

    def number(value, places):
        return value if typed else f"{value:,.{places}f}".translate({44: gap, 46: mark})

    columns = [
        [
            pick.choice(["time", "Hours", "Time (h)", "TEST_TIME", "Duration"]),
            *(number(r["time"], digits) for r in rows),
        ],
        [name, *(failed if r["status"] == "failed" else survived for r in rows)],
        [pick.choice(["count", "Qty", "FREQ"]), *(number(r["units"], 0) for r in rows)],
        [
            "Date",
            *(date.fromisoformat(r["date"]) if typed else f"{date.fromisoformat(r['date']):{days}}" for r in rows),
        ],
        ["Notes", *(r["note"] for r in rows)],
        ["Operator", *("shift 2" for _ in rows)],
    ]
    pick.shuffle(columns)
    table = [list(row) for row in zip(*columns, strict=True)]
    table.insert(pick.randint(1, len(table)), [])
    settled = {"decimal": "point" if mark == "." else "comma", "date_order": "mdy" if days[1] in "mB" else "dmy"}
    return [*pick.choice([[], [["Endurance test, rig 4"], []], [["Date", "1 March"]]]), *table], settled


def as_text(pick, table):
    stream, delimiter, pad = io.StringIO(), pick.choice(",;\t|"), pick.choice(["", " "])
    quoting, ending = pick.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), pick.choice(["\n", "\r\n"])
    stream.write(pick.choice(["", "", f"sep={delimiter}{ending}"]))
    trailing = [""] * pick.choice([0, 3])
    rows = ([f"{pad}{cell or ''}{pad}" for cell in row] + trailing for row in table)
    csv.writer(stream, delimiter=delimiter, quoting=quoting, lineterminator=ending).writerows(rows)
    return stream.getvalue().encode(pick.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))


def read(content, options):
    file = ResultsFile(io.BytesIO(content), Clock("hours"), {**options, "rows_are": "units"})
    return [
        {name: getattr(each, name) for name in ("time", "status", "units", "date", "note")} for each in file.readings()
    ]


def test_text_in_any_dialect():
    asked, seeds = 0, sampled(range(600), every=3)
    for seed in seeds:
        pick = random.Random(seed)
        rows, digits = results(pick)
        table, settled = cells(pick, rows, digits, typed=False)
        content = as_text(pick, table)
        assert read(content, settled) == rows, (seed, content)
        try:
            file = ResultsFile(io.BytesIO(content), Clock("hours"), {"rows_are": "units"})
        except RefusedError as error:
            asked += 1
            assert re.search(r"is ambiguous|not 2\.500", str(error)), (seed, content)  # noqa: PT017
            continue
        # Between commas a point is a decimal one by convention, unless another number of the file tells otherwise.
        by_convention = (
            "by commas" in file.read.form and "decimal" not in file.read.form and settled["decimal"] == "comma"
        )
        assert by_convention or read(content, {}) == rows, (seed, content)
    assert asked < len(seeds) / 4


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_workbooks(kind):
    for seed in range(25):
        pick = random.Random(seed)
        rows, digits = results(pick)
        rows = [{**row, "note": row["note"] and " ".join(row["note"].split())} for row in rows]
        assert read(as_workbook(kind, {"Sheet1": cells(pick, rows, digits, typed=True)[0]}), {}) == rows, seed


def test_damage_to_a_file_never_gives_a_crash():
    pick = random.Random(1)
    rows, digits = results(pick)
    table = cells(pick, rows, digits, typed=False)[0]
    refused = 0
    for content in [as_text(pick, table) for _ in range(8)] + [
        as_workbook(kind, {"A": table}) for kind in ("xlsx", "ods")
    ]:
        for _ in range(60):
            place = pick.randrange(len(content))
            try:
                read(
                    content[:place] + pick.randbytes(pick.randrange(3)) + content[place + pick.choice([0, 1, 9999]) :],
                    {},
                )
            except RefusedError:
                refused += 1
    assert refused > 100
