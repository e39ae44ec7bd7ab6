"""Measured values, from a lab's file to a verdict."""

import math
import statistics
from pathlib import Path

import pytest
from scipy import stats

from rdt import services as s
from rdt.errors import RefusedError
from tests.dialects import as_workbook
from tests.helpers import everything, said, write

GOAL = {"reliability": 0.95, "confidence": 0.95}
on_sqlite = pytest.mark.parametrize("backend", ["sqlite"], indirect=True)


def normal(count, mean, sd):
    """Values as normal as so many can be."""
    return [round(mean + sd * stats.norm.ppf((place + 0.5) / count), 3) for place in range(count)]


GOOD = normal(15, 21, 2)


def as_file(values, name="values.csv"):
    return write(name, "serial,value\n" + "".join(f"{name[0]}{n},{value}\n" for n, value in enumerate(values)))


def start(db, units=15, **limits):
    s.add_product(db, "PEN")
    s.add_requirement(db, "R", product="PEN", unit="N", **{**GOAL, **(limits or {"lower": 15})})
    s.create_plan(db, "P", requirement="R", units=units)
    s.start_campaign(db, "C", plan="P")


def judged(db, values, **limits):
    start(db, len(values), **limits)
    s.import_results(db, "C", as_file(values))
    return s.decide_verdict(db, "C")


def test_values_are_judged_by_their_tolerance_limit(db):
    verdict = judged(db, GOOD)
    k = stats.nct.ppf(0.95, 14, stats.norm.ppf(0.95) * math.sqrt(15)) / math.sqrt(15)
    assert (verdict.outcome, verdict.caveats, verdict.upper_limit) == ("accept", (), None)
    assert verdict.lower_limit == pytest.approx(statistics.mean(GOOD) - k * statistics.stdev(GOOD))
    assert s.calc_limits("values.csv", **GOAL, lower=15).lower_limit == verdict.lower_limit
    assert s.audit_replay(db).faults == ()
    assert s.audit_verify(db).faults == ()


def test_a_lognormal_limit():
    """USEPA (2009), Statistical Analysis of Groundwater Monitoring Data, example 17-3."""
    file = as_file([19.7, 39.2, 7.8, 12.8, 10.2, 7.2, 16.1, 5.7])
    assert s.calc_limits(file, **GOAL, upper=100, distribution="lognormal").upper_limit == pytest.approx(
        90.9247, abs=1e-4
    )


@on_sqlite
def test_values_within_the_limit_can_reject_and_the_reject_stands(db):
    verdict = judged(db, GOOD, lower=16.5)
    assert (verdict.outcome, verdict.units_outside) == ("reject", 0)
    with pytest.raises(RefusedError, match="takes no more than its 15 units"):
        s.add_result(db, "C", value=21)


@on_sqlite
def test_it_waits_for_every_value(db):
    start(db)
    s.import_results(db, "C", as_file(GOOD[3:12]))
    verdict = s.decide_verdict(db, "C")
    assert (verdict.outcome, verdict.to_finish.extra_units) == ("continue", 6)


@on_sqlite
@pytest.mark.parametrize(
    ("values", "caveats"),
    [
        (normal(10, 30, 0.2) + normal(10, 34, 0.2), ("distribution_in_doubt",)),
        ([14.9, *normal(41, 21, 2.35)[1:]], ("unit_outside_limit",)),
        (normal(30, 30, 0.2) + normal(30, 34, 0.2), ()),  # 59 passes need no distribution
    ],
)
def test_what_the_distribution_leans_on_is_a_caveat(db, values, caveats):
    verdict = judged(db, values)
    assert verdict.outcome == "accept"
    assert verdict.caveats == caveats


@on_sqlite
@pytest.mark.parametrize(("lower", "caveats"), [(15.4, ("lots_differ",)), (10, ())])
def test_lots_that_differ_matter_if_one_would_not_pass(db, lower, caveats):
    start(db, 30, lower=lower)
    rows = [("A", each) for each in normal(24, 21, 1.5)] + [("B", each) for each in normal(6, 18.8, 1.5)]
    s.import_results(db, "C", write("lots.csv", "lot,value\n" + "".join(f"{lot},{value}\n" for lot, value in rows)))
    verdict = s.decide_verdict(db, "C")
    assert verdict.outcome == "accept"
    assert verdict.caveats == caveats


@on_sqlite
def test_equal_values_are_refused_and_the_overview_still_answers(db):
    with pytest.raises(RefusedError, match="gauge is too coarse"):
        judged(db, [21] * 15)
    assert s.status(db).items[0].state == "open"


@on_sqlite
@pytest.mark.parametrize(
    "change",
    [
        lambda db: s.correct_result(db, "C", serial="v0", value=19, reason="Typo"),
        lambda db: (s.void_result(db, "C", serial="v0", reason="Odd"), s.add_result(db, "C", value=19)),
    ],
)
def test_an_accept_that_needs_a_changed_value_says_so(db, change):
    start(db)
    s.import_results(db, "C", as_file([9, *GOOD[1:-1]]))
    change(db)
    s.add_result(db, "C", serial="last", value=GOOD[-1])
    assert s.decide_verdict(db, "C").caveats == ("failures_set_aside",)


@on_sqlite
def test_a_harmless_correction_is_no_caveat(db):
    judged(db, GOOD)
    s.correct_result(db, "C", serial="v7", value=21.01, reason="Typo")
    assert s.decide_verdict(db, "C").caveats == ()


@on_sqlite
def test_a_skipped_outlier_is_a_caveat_and_a_skipped_mean_is_not(db):
    start(db)
    file = write("v.csv", "serial,value\nodd,3\n" + "".join(f"s{n},{v}\n" for n, v in enumerate(GOOD)) + "Minimum,3\n")
    change = s.import_results(db, "C", file, skip_lines=["2", "18"])
    assert [each.line for each in change.read.skipped_results] == [2]
    assert s.decide_verdict(db, "C").caveats == ("failures_set_aside",)


@on_sqlite
def test_to_measure_more_once_the_first_values_look_bad_is_a_caveat(db):
    start(db)
    first = normal(15, 21, 2.6)
    s.import_results(db, "C", as_file(first[:14]))
    s.import_results(db, "C", as_file([first[14], *normal(25, 21, 1.9)], "more.csv"))
    assert s.decide_verdict(db, "C").caveats == ("changed_after_start",)


@on_sqlite
def test_a_second_sample_is_a_retest(db):
    start(db)
    s.import_results(db, "C", as_file(normal(10, 19, 2)))
    s.start_campaign(db, "AGAIN", plan="P")
    s.import_results(db, "AGAIN", as_file(GOOD, "again.csv"))
    assert s.decide_verdict(db, "AGAIN").caveats == ("retest",)


@on_sqlite
def test_a_unit_that_broke_before_it_was_measured_rejects(db):
    start(db)
    rows = "".join(f"{value},pass\n" for value in GOOD)
    s.import_results(db, "C", write("v.csv", f"value,result\n{rows},FAIL\n"))
    assert s.decide_verdict(db, "C").decided_by == "unit_failed"


SHEETS = {
    "a bare column": ("".join(f"{v}\n" for v in GOOD), {}),
    "a title, a unit and limits": (
        "Pull test\n\nSample,Force (N),LSL,Operator\n" + "".join(f"S{n},{v},15,AB\n" for n, v in enumerate(GOOD)),
        {},
    ),
    "decimal commas": (
        "Nr;Messwert\n" + "".join(f"{n + 1};{v:.4f}\n".replace(".", ",") for n, v in enumerate(GOOD)),
        {},
    ),
    "a column of units": ("value,unit\n" + "".join(f"{v},N\n" for v in GOOD), {}),
    "units in the cells": ("value\n" + "".join(f"{v} N\n" for v in GOOD), {}),
    "one of two": ("Force,Length\n" + "".join(f"{v},80.{n}\n" for n, v in enumerate(GOOD)), {"value_column": "Force"}),
    "a workbook": (as_workbook("xlsx", {"S": [["S/N", "Result"], *([f"A{n}", v] for n, v in enumerate(GOOD))]}), {}),
}


@pytest.mark.parametrize("name", SHEETS)
def test_a_labs_sheet_of_values_is_read(name):
    content, options = SHEETS[name]
    assert s.calc_limits(write("sheet", content), **GOAL, lower=15, unit="N", **options).data == tuple(GOOD)


@on_sqlite
@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("Force,Length\n20.1,80\n21.5,81\n", {}, "--value-column"),
        ("Force (kN)\n20.1\n21.5\n", {}, "does not convert"),
        ("value,unit\n20.1,lbf\n21.5,lbf\n", {}, "does not convert"),
        ("serial,value\nA,20.1\nB,\nC,22\n", {}, "line 3: it has no value"),
        ("serial,value\nA,20.1\nB,<5\n", {}, "is a bound"),
        ("serial,value\nA,20.1\nB,22\nMean,21.05\n", {}, "summary"),
        *(
            (f"serial,value\n1,20.1\n2,22\n{name},21\n", {}, "summary")
            for name in ("Avg", "Cpk", "n", "X-bar", "Mean (N)")
        ),
        ("value,note\n20.1,\n22,\n21.05,Mean\n", {}, "summary"),
        ("serial,value\nA,20.1\nB,22\nC,22\n\n,21\n", {}, "summary"),
        ("value\n20.1\n22\n22\n\n21.37\n", {}, "summary"),
        ("Sample,Result,Test temp\n1,PASS,23.1\n2,PASS,23.4\n", {}, "a condition of the test"),
        ("Lot A,Lot B\n20.35,20.91\n20.82,20.45\n", {}, "--value-column"),
        ("serial,value\nA,20.1\nA,22.5\n", {}, "several values for the unit 'A'"),
        ("serial,value,remark\nA,20.1,\nB,22.5,cracked\n", {}, "may be a failure"),
        ("value,result\n20.1,pass\n9.5,fail\n", {"where": ["result=pass"]}, "how they fared"),
    ],
)
def test_a_doubtful_sheet_of_values_is_refused(db, location, content, options, cause):
    start(db)
    before = everything(location)
    with pytest.raises(RefusedError, match=cause):
        s.import_results(db, "C", write("v.csv", content), **options)
    assert everything(location) == before


@on_sqlite
def test_one_sheet_serves_two_requirements_by_its_columns(db):
    start(db)
    s.add_requirement(db, "LENGTH", product="PEN", upper="90 mm", **GOAL)
    file = write("wide.csv", SHEETS["one of two"][0])
    s.import_results(db, "C", file, value_column="Force")
    assert s.judge(db, file, product="PEN", requirement="LENGTH", value_column="Length").values == 15


@on_sqlite
def test_the_blank_sheet_and_the_list_of_values_read_back(db):
    judged(db, GOOD)
    s.export_list(s.list_results(db, "C"), "list.xlsx")
    assert s.calc_limits("list.xlsx", **GOAL, lower=15).data == tuple(GOOD)
    s.plan_sheet(db, "P", output="sheet.csv")
    lines = Path("sheet.csv").read_text(encoding="utf-8-sig").splitlines()
    values = iter(GOOD)
    filled = [line.replace(",,", f",,{next(values)}", 1) if line[:1].isdigit() else line for line in lines]
    assert s.calc_limits(write("filled.csv", "\n".join(filled)), **GOAL, lower=15).values == 15


@on_sqlite
def test_a_sheet_with_other_limits_is_pointed_out(db):
    start(db)
    taken = s.import_results(db, "C", write("v.csv", "Force,LSL\n20.1,18\n21.5,18\n"))
    assert any("gives the lower limit as 18" in each for each in taken.warnings)


@pytest.mark.parametrize(("heading", "kinds"), [("test", ("Pull", "Push")), ("temperature", (23, 60))])
def test_values_of_two_kinds_are_not_pooled_in_silence(heading, kinds):
    rows = [f"{kinds[n % 2]},L{n % 3},{value}" for n, value in enumerate(GOOD)]
    file = write("both.csv", "\n".join([f"{heading},lot,value", *rows]))
    assert [each for each in s.calc_limits(file, **GOAL, lower=15).warnings if "one sample" in each] == [
        f"The values differ in '{heading}' ({kinds[0]} and {kinds[1]}), and are taken as one sample. "
        "The answer need not hold for each kind. To take one kind, give --where."
    ]
    assert not said(s.calc_limits(file, **GOAL, lower=15, where=[f"{heading}={kinds[0]}"]), "one sample")
