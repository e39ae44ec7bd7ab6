"""One change across all of a product's requirements."""

import openpyxl
import pytest

from rdt import services as s
from rdt.errors import RefusedError
from tests.dialects import as_workbook
from tests.helpers import everything, sampled, write
from tests.manual import DOCS, commands_of

TRIAL = {"reliability": 0.9, "confidence": 0.9}
FORCES = [19.5, 20.3, 21.0, 21.7, 22.5]
BOOK = {
    "Cover": [["Verification of the pen"]],
    "DI-1 Leak": [["Result", "Qty"], ["pass", 22]],
    "DI-2": [["Result", "Qty"], ["pass", 22]],
    "DI-3": [["Force (N)"], *([each] for each in FORCES)],
    "DI-10": [["Cycles", "Status", "Qty"], [2200, "survived", 4], [300, "failed", 1]],
}
on_sqlite = pytest.mark.parametrize("backend", ["sqlite"], indirect=True)


@pytest.fixture
def pen(db):
    s.add_product(db, "PEN")
    s.add_requirement(db, "DI-1", product="PEN", **TRIAL)
    s.add_requirement(db, "DI-2", product="PEN", **TRIAL)
    s.add_requirement(db, "DI-3", product="PEN", lower="15 N", **TRIAL)
    s.add_requirement(db, "DI-10", product="PEN", life="1000 cycles", shape=2, **TRIAL)
    return db


def workbook(**changes):
    return write("book.xlsx", as_workbook("xlsx", BOOK | changes))


def test_from_requirements_to_verdicts(pen):
    plans = s.create_plans(pen, product="PEN", units=5)
    assert [each.summary for each in plans.items] == ["22 trials", "22 trials", "5 measured units", "5 x 2090.7 cycles"]
    assert len(s.start_campaigns(pen, product="PEN", build="A", monitoring="continuous").items) == 4
    assert len(s.import_workbook(pen, workbook(), product="PEN").items) == 4
    decided = s.decide_verdicts(pen, product="PEN")
    assert [each.outcome for each in decided.items] == ["accept", "accept", "accept", "reject"]
    assert [each.split(":")[0] for each in decided.warnings] == ["DI-10"]
    assert s.audit_verify(pen).faults == ()


def test_a_preview_and_a_refusal_store_nothing(pen, location):
    before = everything(location)
    assert len(s.start_campaigns(pen, product="PEN", units=5, dry_run=True).items) == 4
    with pytest.raises(RefusedError, match=r"(?s)1 requirement of PEN could not be done.*DI-3: Say how many"):
        s.create_plans(pen, product="PEN")
    assert everything(location) == before


@on_sqlite
def test_a_sheet_gives_the_sizes(pen):
    sizes = write("sizes.csv", "Req ID,Sample size,Test time,Failures allowed\nDI-1,,,1\nDI-3,12,,\nDI-10,,2k,\n")
    plans = s.create_plans(pen, product="PEN", sizes=sizes)
    assert [each.summary for each in plans.items] == [
        "38 trials, 1 failure allowed",
        "22 trials",
        "12 measured units",
        "6 x 2000 cycles",
    ]
    assert s.create_plans(pen, product="PEN").items == ()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"Retest": [["Result", "Qty"], ["fail", 1]]}, "--skip-sheet 'Retest'"),
        ({"DI-3": [["Force (N)"], [20], ["broke"]]}, "DI-3: .* 1 bad row"),
        ({"More": [["Requirement", "Result"], ["DI-1", "pass"], ["DI-7", "fail"]]}, "'DI-7' is no requirement"),
        ({"More": [["Requirement", "Result"], ["DI-1", "pass"], ["", "fail"]]}, "names no requirement"),
    ],
)
def test_no_part_of_a_workbook_is_left_over(pen, location, changes, cause):
    s.start_campaigns(pen, product="PEN", units=5)
    before = everything(location)
    with pytest.raises(RefusedError, match=cause):
        s.import_workbook(pen, workbook(**changes), product="PEN")
    assert everything(location) == before


@on_sqlite
def test_a_workbook_that_has_grown_adds_only_what_is_new(pen):
    s.start_campaigns(pen, product="PEN", units=5)
    rows = [["S/N", "Force (N)"], *([f"A{n}", each] for n, each in enumerate(FORCES))]
    s.import_workbook(pen, workbook(**{"DI-3": rows[:4]}), product="PEN")
    grown = s.import_workbook(pen, workbook(**{"DI-3": rows}), product="PEN")
    assert [each.requirement for each in grown.items] == ["DI-3"]
    assert [each.units_on_record for each in s.list_campaigns(pen).items] == [22, 5, 22, 5]


@on_sqlite
def test_decide_all_exits_with_the_worst_and_counts_what_has_no_results(pen, rdt, location):
    s.start_campaigns(pen, product="PEN", units=5)
    s.add_result(pen, "DI-1-T1", status="survived", count=22)
    output = rdt(f"verdict decide-all --product PEN --check --db {location}")
    assert output.code == 4
    assert output.out.startswith("PEN has 4 requirements: 1 accept and 3 with no results.")


def test_each_of_the_examples_15_verdicts_has_a_report(rdt):
    for line, _ in commands_of(DOCS / "guides" / "medical.md"):
        assert rdt(line).code == 0, line
    for verdict in sampled(range(1, 16), every=4):
        assert rdt(f"report V-{verdict} --output report.html").code == 0


@on_sqlite
def test_a_sheet_of_counts_that_has_grown_is_not_counted_twice(pen):
    s.start_campaigns(pen, product="PEN", units=5)
    first = "requirement,status,count\nDI-1,passed,10\n"
    s.import_workbook(pen, write("week1.csv", first), product="PEN")
    grown = write("week2.csv", f"{first}DI-1,passed,2\n")
    with pytest.raises(RefusedError, match="--more-units"):
        s.import_workbook(pen, grown, product="PEN")
    assert s.import_workbook(pen, grown, product="PEN", more_units=True).items[0].summary.startswith("22 units")


@on_sqlite
def test_a_hidden_sheet_is_asked_about(pen):
    s.start_campaigns(pen, product="PEN", units=5)
    book = openpyxl.load_workbook(workbook())
    book["DI-2"].sheet_state = "hidden"
    book.save("hidden.xlsx")
    with pytest.raises(RefusedError, match="--skip-sheet 'DI-2'"):
        s.import_workbook(pen, "hidden.xlsx", product="PEN")
    assert len(s.import_workbook(pen, "hidden.xlsx", product="PEN", skip_sheets=["DI-2"]).items) == 3


@on_sqlite
def test_a_new_build_is_tested_afresh(pen):
    s.start_campaigns(pen, product="PEN", units=5, build="A")
    assert s.start_campaigns(pen, product="PEN", build="a").items == ()
    assert len(s.start_campaigns(pen, product="PEN", build="B").items) == 4
