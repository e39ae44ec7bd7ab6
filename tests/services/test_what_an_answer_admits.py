"""An answer says when it saw only part of the record, when a clock is wrong, and what was corrected."""

import csv
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfReader

from rdt import reports
from rdt import services as s
from rdt.db import ledger
from rdt.errors import RefusedError
from tests.helpers import acting, said, survive, write

on_sqlite = pytest.mark.parametrize("backend", ["sqlite"])


def cells(path):
    if path.endswith(".csv"):
        return list(csv.reader(Path(path).read_text("utf-8-sig").splitlines()))
    return [list(row) for page in openpyxl.load_workbook(path) for row in page.values]


@pytest.fixture
def one_of_two(kwon):
    """An export of an accept, on a product whose other requirement is rejected."""
    survive(kwon)
    s.decide_verdict(kwon, "DV-1")
    leak = {"model": "pass-fail", "reliability": 0.9, "confidence": 0.9}
    s.judge(kwon, write("leak.csv", "status,count\nfailed,9\npassed,9\n"), product="PUMP", **leak)
    s.audit_export(kwon, "one.zip", verdict="V-1")
    return kwon


LISTS = ["status", "verdict list", "product list", "result list DV-1", "audit log", "signature list", "campaign list"]


@on_sqlite
@pytest.mark.parametrize(("view", "words"), [("--db one.zip", "PARTIAL RECORD"), ("--as-of 8", "AS OF ledger entry 8")])
def test_every_list_json_answer_and_report_of_a_part_says_so(one_of_two, location, rdt, monkeypatch, view, words):
    monkeypatch.setenv("RDT_DB", location)
    for command in [*LISTS, "verdict show V-1", "plan show PLAN-1"]:
        assert rdt(f"{command} {view}").out.startswith(words), command
        assert rdt(f"{command} {view} --json").json["warnings"][0].startswith(words), command
    for command in LISTS:
        for name in ("list.csv", "list.xlsx"):
            rdt(f"{command} {view} --output {name}")
            assert cells(name)[-1][-1].startswith(words), command
    for record in ("PUMP", "V-1", "PLAN-1"):
        rdt(f"report {record} {view} --output r.pdf")
        assert all(words in page.extract_text() for page in PdfReader("r.pdf").pages), record
    rdt(f"report PUMP {view} --output r.xlsx")
    assert words in str(cells("r.xlsx")[:6])


@on_sqlite
def test_a_dvpr_from_a_part_has_no_green_headline(one_of_two):
    with s.open_database("one.zip") as export:
        reports.write_report(export, "PUMP", output="r.html")
    page = Path("r.html").read_text("utf-8")
    assert "This does not show where PUMP stands" in page
    assert 'class="panel good"' not in page


def test_a_list_of_the_past_says_so_in_python_and_in_its_sheet(one_of_two):
    for listing in (s.list_verdicts(one_of_two, as_of=8), s.list_verdicts(s.as_of(one_of_two, 8))):
        s.export_list(listing, "v.csv")
        assert cells("v.csv")[1][-1] == listing.warnings[0] == "AS OF ledger entry 8: later changes are left out."


def test_one_entry_from_the_future_hides_no_other_and_is_warned_of(kwon, monkeypatch):
    class WrongClock(datetime):
        @classmethod
        def now(cls, zone):
            return datetime.now(zone) + timedelta(days=400)

    with monkeypatch.context() as patch:
        patch.setattr(ledger, "datetime", WrongClock)
        assert not said(s.add_result(kwon, "DV-1", serial="A", time=940, status="survived"), "backwards")
    assert said(s.audit_verify(kwon), "is in the future")
    assert said(s.add_result(kwon, "DV-1", serial="B", time=611, status="failed"), "Time ran backwards: ledger entry 8")
    verdict = s.decide_verdict(kwon, "DV-1")
    assert not said(verdict, "backwards")
    check = s.audit_verify(kwon)
    assert (check.ok, said(check, "Time ran backwards: ledger entry 8")) == (True, True)
    today = s.status(s.as_of(kwon, verdict.recorded_at[:10]))
    assert today.items[0].state == "rejected"
    assert said(today, "Entry 7 is dated later and is included")
    assert s.list_verdicts(kwon, as_of=verdict.recorded_at, until=verdict.recorded_at[:10]).items[0].id == "V-1"


def test_a_campaigns_history_has_the_corrections_of_its_results(kwon, location, rdt):
    s.add_result(kwon, "DV-1", serial="A", time=611, status="failed")
    s.correct_result(acting(kwon, "lab"), "DV-1", serial="A", time=1611, reason="A digit was dropped")
    s.void_result(kwon, "DV-1", serial="A", reason="A prototype")
    changes = [(e.field, e.old, e.new, e.recorded_by, e.reason) for e in s.audit_history(kwon, "DV-1").items[-2:]]
    assert changes == [
        ("A: time", 611, 1611, "lab", "A digit was dropped"),
        ("A", "failed at 1611", "voided", "tester", "A prototype"),
    ]
    assert "A digit was dropped" in rdt(["campaign", "show", "DV-1", "--db", location]).out


def test_a_list_of_results_reads_back_to_the_last_digit(kwon):
    for minutes in range(1, 30):
        s.add_result(kwon, "DV-1", serial=f"U{minutes}", time=f"{minutes} minutes", status="running")
    s.export_results(kwon, "DV-1", output="r.xlsx")
    assert [row[2] for row in cells("r.xlsx")[1:]] == [each.time for each in s.list_results(kwon, "DV-1").items]
    saved_by_excel = "serial,time,status\n" + "".join(f"U{n},{n / 60:.15g},running\n" for n in range(1, 30))
    for file in ("r.xlsx", write("r.csv", saved_by_excel)):
        with pytest.raises(RefusedError, match="nothing to add"):
            s.import_results(kwon, "DV-1", file)


def test_no_list_has_json_in_a_cell(full):
    lists = (s.status, s.list_files, s.list_campaigns, s.list_evidence, s.list_analyses, s.list_verdicts, s.list_plans)
    for listing in [*(each(full) for each in lists), s.audit_history(full, "PLAN-1")]:
        s.export_list(listing, "list.xlsx")
        assert [cell for row in cells("list.xlsx") for cell in row if '{"' in str(cell) or "{'" in str(cell)] == []
    s.export_list(s.status(full, product="PUMP"), "list.xlsx")
    assert {"verdict": "V-2", "outcome": "continue"}.items() <= dict(zip(*cells("list.xlsx"), strict=True)).items()
