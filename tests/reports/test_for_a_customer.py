"""What a supplier's customer gets: the letterhead, the first page, the DVP&R, and the record inside a PDF."""

import gzip
import io
import re
import runpy
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfReader, PdfWriter
from pypdf.annotations import FreeText

from rdt import reports
from rdt import services as s
from rdt.errors import RefusedError, StorageError
from rdt.files.carrier import export_in
from rdt.mends import without_advice
from rdt.reports.blocks import Table
from rdt.reports.documents.formats import as_pdf
from rdt.reports.documents.model import Document, Section
from rdt.stats.systems.methods import METHODS
from tests.helpers import PASSWORD, ROOT, acting, write
from tests.reports.reading import Page, accepted, lacks, read, squeezed

pytestmark = [pytest.mark.parametrize("backend", ["sqlite"]), pytest.mark.usefixtures("undrawn")]
LONG = "A made-up text that goes on for longer than anybody would want to read. "


def pages(db, record, **how):
    return [
        squeezed(e.extract_text())
        for e in PdfReader(reports.write_report(db, record, output="out.pdf", **how).path).pages
    ]


def approve(db, record):
    if not s.list_users(db).items:
        s.add_user(db, "boss", password=PASSWORD, role="approver", name="Quality lead")
    return s.sign_off(acting(db, "boss"), record, password=PASSWORD)


@pytest.mark.parametrize("filler", ["", LONG * 12], ids=["short", "long"])
def test_a_verdicts_first_page_stands_alone_and_each_page_is_a_draft_until_it_is_approved(kwon, filler):
    s.set_letterhead(kwon, organisation="Example Drives", paper="letter", numbering="QA-{type}-{number}")
    told = {name: f"Its {name}. {filler}" for name in ("build", "conditions", "failure_definition")}
    s.revise_campaign(kwon, "DV-1", **told, reason="stated")
    s.decide_verdict(kwon, "DV-1")
    verdict = accepted(kwon)
    details = {name: f"Its {name}. {filler}" for name in ("customer", "part_number", "lab", "acceptance_criterion")}
    s.set_details(kwon, verdict.id, **details)
    assert all("DRAFT" in each for each in pages(kwon, verdict.id))
    approve(kwon, verdict.id)
    first, *rest = pages(kwon, verdict.id)
    needed = ["Example Drives", "QA-TR-0001, revision 2", "at least 95% survive 1000 hours", "30 x 932.3 hours"]
    needed += ["30 units ran 940 hours with no failure", "Kwon 2014", "Approved by Quality lead"]
    assert not lacks(first, *needed, *(f"Its {name}." for name in (*told, *details)))
    assert not re.search(r"[0-9a-f]{64}|Ruleline|ledger", first)
    assert not any("DRAFT" in each for each in (first, *rest))
    assert not lacks("".join(rest), "SN29", filler)
    assert tuple(PdfReader("out.pdf").pages[0].mediabox[2:]) == (612, 792)


def test_an_approved_report_keeps_its_letterhead_and_says_what_the_approval_does_not_cover(kwon):
    s.set_letterhead(kwon, organisation="Old name")
    approve(kwon, accepted(kwon).id)
    s.set_letterhead(kwon, organisation="New name")
    s.set_details(kwon, "REQ-1", acceptance_criterion="Never fails")
    assert not lacks(read(kwon, "V-1", "html"), "Old name", "which does not cover it: the acceptance criterion")
    assert not lacks(read(kwon, "PLAN-1", "html"), "New name", "DRAFT")


def test_a_protocol_has_how_the_test_is_run_before_it_starts(kwon):
    told = {name: f"Its {name}" for name in ("standard", "equipment", "conditions", "failure_definition", "inspection")}
    s.create_plan(kwon, "P", requirement="REQ-1", units=20, failures=1, use_prior=False, **told)
    assert not lacks(pages(kwon, "P")[0], *told.values(), "Accept if at most 1 of the 20 units fail within")


def test_a_dvpr_has_a_row_for_each_test_and_a_reject_stands_out(kwon):
    s.add_result(kwon, "DV-1", time=611, status="failed", date="2026-02-03")
    s.start_campaign(kwon, "DV-2", plan="PLAN-1", build="Rev B")
    s.add_requirement(kwon, "REQ-10", product="PUMP", life=9, reliability=0.9, confidence=0.9, description="Unplanned")
    reports.write_report(kwon, "PUMP", output="out.xlsx")
    (sheet,) = openpyxl.load_workbook("out.xlsx")
    heading, *rows = list(sheet.rows)[-4:]
    cells = [{name.value: cell for name, cell in zip(heading, row, strict=True)} for row in rows]
    assert [(e["No."].value, e["Result"].value.split("\n")[0]) for e in cells] == [
        ("REQ-1\n(DV-1)", "REJECT"),
        ("REQ-1\n(DV-2)", "No verdict yet"),
        ("REQ-10", "Not planned"),
    ]
    assert (cells[0]["Actual"].value, cells[0]["Result"].fill.fgColor.rgb) == ("2026-02-03", "FFA8322B")
    assert cells[1]["Result"].fill.fill_type is None
    assert "DRAFT" in sheet["A1"].value


@pytest.mark.parametrize(
    ("change", "shown", "gone"),
    [
        (
            lambda db: s.revise_campaign(db, "DV-1", build="Rev Z", reason="x"),
            ["Rev A ACCEPT", "The build is now given as Rev Z"],
            ["Rev Z ACCEPT"],
        ),
        (
            lambda db: s.revise_requirement(db, "REQ-1", life=5000, reason="x"),
            ["At least 95% survive 1000 hours", "STALE ACCEPT", "is now that at least 95% survive 5000"],
            [],
        ),
        (
            lambda db: s.add_result(db, "DV-1", serial="X", time=9, status="failed"),
            ["REJECT", "V-1 no longer stands"],
            ["Quality lead"],
        ),
        (lambda db: s.set_details(db, "REQ-1", acceptance_criterion="Never fails"), ["entered after the approval"], []),
    ],
)
def test_a_row_of_a_dvpr_has_what_its_verdict_judged_and_its_approver_signed(kwon, change, shown, gone):
    s.revise_campaign(kwon, "DV-1", build="Rev A", reason="stated")
    approve(kwon, accepted(kwon).id)
    change(kwon)
    assert lacks(read(kwon, "PUMP", "xlsx"), *shown, *gone) == gone


def test_a_report_says_where_the_test_departs_from_its_protocol(kwon):
    s.revise_plan(kwon, "PLAN-1", standard="ISO 1", reason="agreed")
    s.revise_campaign(kwon, "DV-1", plan="PLAN-1", reason="agreed")
    s.set_details(kwon, accepted(kwon).id, standard="ISO 9")
    assert not lacks(pages(kwon, "V-1")[0], "ISO 9", "departs from the standard in PLAN-1: 'ISO 1'")


def test_a_signed_dvpr_is_a_draft_again_once_anything_in_it_changes(kwon):
    signed = approve(kwon, "PUMP")
    assert not lacks(read(kwon, "PUMP", "xlsx"), "revision 1, DOCUMENT APPROVED", "Approved by: Quality lead")
    accepted(kwon)
    assert not lacks(read(kwon, "PUMP", "xlsx"), "revision 2, DRAFT")
    assert not lacks(
        read(s.as_of(kwon, signed.entry), "PUMP", "xlsx"), "revision 1, DOCUMENT APPROVED", "No verdict yet"
    )


def test_an_analysis_has_a_report(full):
    s.sign_off(acting(full, "boss"), "A-1", password=PASSWORD)
    assert not lacks(read(full, "A-1"), "AR-0001", "Weibull shape 2.073", "Weibull probability plot", "Quality lead")


@pytest.mark.parametrize("corpus", ["4", "5"])
def test_no_report_has_a_command_a_code_name_or_an_unrounded_figure(backend, corpus):
    write("old.db", gzip.decompress((ROOT / f"tests/replay/corpus_{corpus}.sqlite.gz").read_bytes()))
    s.upgrade_database("old.db")
    of_a_terminal = re.compile(
        rf"--[a-z]|`|\d\.\d{{10}}|\b(?:{'|'.join(set(METHODS) - {'cut-set'})})\b|\bNone\b(?! |\.)"
    )
    with s.open_database("old.db") as db:
        records = [each.id for each in (*s.list_verdicts(db).items, *s.list_analyses(db).items)]
        for record in records + [f"plan:{each.key}" for each in s.list_plans(db).items]:
            text = Page(Path(reports.write_report(db, record, output="out.html").path).read_text(encoding="utf-8")).text
            assert not of_a_terminal.findall(text.partition("@media print")[2]), record
    assert len(records) > 20


def test_advice_goes_and_what_is_the_matter_stays(backend):
    assert without_advice("It was stopped early. If it was not, give --protocol.") == "It was stopped early."
    assert without_advice("P is stale; use `rdt plan revise P`.") == "P is stale."
    assert without_advice("B was voided (lab: it ran in --fast mode).") == "B was voided (lab: it ran in --fast mode)."


def test_no_row_stands_alone_on_a_page(backend):
    for rows in range(44, 58):
        table = Table(["Serial"], [[f"U{each}"] for each in range(rows)])
        document = Document(title="T", subtitle="", answer="A", sections=[Section("S", [table]), Section("S", [table])])
        for page in PdfReader(io.BytesIO(as_pdf(document)[0])).pages:
            assert 1 not in [len(re.findall(r"U\d+", part)) for part in page.extract_text().split("Serial")], rows


def test_a_pdf_says_first_what_it_would_disclose_and_then_verifies_and_replays_alone(kwon, rdt):
    sheet = "key,product,life,reliability,confidence,owner\nREQ-1,PUMP,1000,0.95,0.9,Lab\nSECRET,PUMP,9,0.9,0.9,\n"
    s.import_requirements(kwon, write("both.csv", sheet))
    s.add_product(kwon, "UNRELATED")
    s.revise_evidence(kwon, "FIELD", requirements=["REQ-1"], reason="named")
    approve(kwon, accepted(kwon).id)
    approve(kwon, "PUMP")
    with pytest.raises(RefusedError, match=r"F-1 \(both.csv\).*1 requirement: SECRET") as refusal:
        reports.write_report(kwon, "V-1", output="out.pdf", with_export=True)
    assert "UNRELATED" not in str(refusal.value)
    assert not Path("out.pdf").exists()
    pages(kwon, "V-1", with_export=True, disclose=True)
    assert "pdfaid:part>3<" in PdfReader("out.pdf").root_object["/Metadata"].get_data().decode()
    assert [rdt(f"audit {each} --db out.pdf").code for each in ("verify", "replay")] == [0, 0]
    with s.open_database("out.pdf") as carried:
        assert s.get_verdict(carried, "V-1") == s.get_verdict(kwon, "V-1")
        assert [each.key for each in s.list_products(carried).items] == ["PUMP"]


def test_a_pdf_whose_pages_were_changed_does_not_verify(kwon, rdt):
    s.add_result(kwon, "DV-1", time=611, status="failed")
    pages(kwon, s.decide_verdict(kwon, "DV-1").id, with_export=True, disclose=True)
    saved_again, covered, rewritten = (PdfWriter(clone_from="out.pdf") for _ in range(3))
    covered.add_annotation(0, FreeText(text="ACCEPT", rect=(50, 650, 300, 700)))
    rewritten.pages[0].replace_contents(rewritten.pages[1].get_contents())
    pages(kwon, "PLAN-1")
    (another := PdfWriter(clone_from="out.pdf")).add_attachment("rdt-export.zip", export_in(saved(saved_again)))
    assert rdt(f"audit verify --db {write('same.pdf', saved(saved_again))}").code == 0
    for each in (covered, rewritten, another):
        assert "Its pages are not those that were signed" in rdt(f"audit verify --db {write('x.pdf', saved(each))}").out
        assert rdt("audit replay --db x.pdf").code == 1
    for content, message in ((Path("out.pdf").read_bytes(), "carries no export"), (b"%PDF-1.7 cut", "is damaged")):
        with pytest.raises(StorageError, match=message):
            s.open_database(write("y.pdf", content))


def saved(writer):
    writer.write(file := io.BytesIO())
    return file.getvalue()


def test_an_export_can_have_the_reports(kwon, rdt, location):
    accepted(kwon)
    assert rdt(f"audit export all.zip --with-reports --db {location}").code == 0
    with zipfile.ZipFile("all.zip") as export:
        names = [each for each in export.namelist() if each.startswith("reports/")]
        assert "ACCEPT" in PdfReader(io.BytesIO(export.read(names[-1]))).pages[0].extract_text()
    assert names == ["reports/product PUMP.pdf", "reports/plan PLAN-1.pdf", "reports/verdict V-1.pdf"]
    assert rdt("audit verify --db all.zip").code == 0


def test_the_samples_can_be_written_again(backend, monkeypatch):
    samples = ROOT / "examples" / "reports"
    monkeypatch.setattr(sys, "argv", ["write.py", "."])
    runpy.run_path(str(samples / "write.py"), run_name="__main__")
    assert {each.name for each in Path().glob("*.*")} == {
        e.name for e in samples.glob("*.*") if e.suffix not in (".py", ".md")
    }
