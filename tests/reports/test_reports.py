"""Reports, read back from their files. All data are made up."""

import gzip
import hashlib
import re
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from pypdf import PdfReader

from rdt import reports, services
from rdt.errors import RefusedError, StorageError
from rdt.reports import fonts
from rdt.reports.documents import formats
from rdt.reports.documents.model import Document, Section
from tests.helpers import ROOT, said, tamper, write
from tests.reports.reading import BLANK, Page, accepted, lacks, read, squeezed

MARKUP = "=1+1 <script>x</script> &amp; #panic(\"x\") *b* _i_ $x^2$ @r \\ // -- 'q' {{ 7*7 }} </style>"


@pytest.fixture
def backend():
    return "sqlite"


@pytest.fixture
def every_kind():
    """The oldest kept database that has a plan and a verdict of every kind."""
    write("old.db", gzip.decompress((ROOT / "tests/formats/format_3.sqlite.gz").read_bytes()))
    services.upgrade_database("old.db")
    with services.open_database("old.db") as db:
        yield db


def test_a_report_has_what_the_lab_wrote_beside_a_failure_as_it_then_stood(kwon):
    rows = "serial,time,status,failure mode,note\nA,611,failed,gear tooth,loud\nB,940,survived,,quiet\n"
    services.import_results(kwon, "DV-1", write("results.csv", rows))
    services.decide_verdict(kwon, "DV-1")
    services.correct_result(kwon, "DV-1", serial="A", note="silent", reason="misheard")
    text = read(kwon, "V-1", "html")
    assert lacks(text, "loud; failure mode: gear tooth", "quiet", "silent") == ["quiet", "silent"]


def test_a_verdicts_report_leads_with_the_answer_and_is_pdf_a(kwon):
    verdict = accepted(kwon)
    text, pdf = read(kwon, "v-1"), PdfReader("out.pdf")
    assert squeezed("ACCEPT PUMP meets REQ-1: at least 95% survive 1000 hours, at 90% confidence.") in text[:250]
    digest = hashlib.sha256(Path("results.csv").read_bytes()).hexdigest()
    versions = [f"{name} {version}" for name, version in verdict.versions.items()]
    assert not lacks(text, *verdict.explanation[:2], "Consumer's risk", "Kwon 2014", "SN29", "results.csv", digest)
    assert not lacks(text, f"Ledger entry {verdict.entry} {verdict.hash}", *versions)
    for number, page in enumerate(pdf.pages, 1):
        assert f"Page {number} of {len(pdf.pages)}" in page.extract_text()
    metadata = pdf.root_object["/Metadata"].get_data().decode()
    assert re.search(r"pdfaid:part>2<.*pdfaid:conformance>B<", metadata, re.DOTALL)
    assert pdf.metadata.title == "Test report: verdict V-1 on REQ-1"
    assert "/OutputIntents" in pdf.root_object


def test_the_html_stands_alone(rdt, kwon, location):
    assert rdt(f"report PLAN-1 --output p.html --db {location}").out == "Wrote p.html: Test protocol PLAN-1.\n"
    page = Page(source := Path("p.html").read_text(encoding="utf-8"))
    assert [link[:26] for link in page.links] == ["data:image/svg+xml;base64,"] * 4
    assert not page.tags & {"script", "link", "iframe", "object"}
    assert not re.search(r"url\(|@import|https?:", source)
    assert '"Page " counter(page) " of " counter(pages)' in source
    assert "Test 30 units for 932.3 hours with no failure" in page.text


def test_every_kind_of_plan_and_verdict_renders(every_kind, monkeypatch):
    def draw_but_do_not_save(charts, *_, **__):
        charts[0].draw(Figure().add_subplot())
        return BLANK, frozenset()

    monkeypatch.setattr(formats, "render", draw_but_do_not_save)
    plans = [f"plan:{each.key}" for each in services.list_plans(every_kind).items]
    verdicts = services.list_verdicts(every_kind).items
    assert {each.outcome for each in verdicts} == {"accept", "reject", "continue", "not_shown"}
    for record in [*plans, *(each.id for each in verdicts), "S1", "PAIR"]:
        assert read(every_kind, record)


def test_a_plan_that_tests_nothing_renders(kwon):
    services.add_evidence(kwon, "MORE", product="PUMP", units=500, time=1000, source="made up")
    services.create_plan(kwon, "NONE", requirement="REQ-1", units=3)
    services.start_campaign(kwon, "DV-2", plan="NONE")
    services.decide_verdict(kwon, "DV-2")
    assert not lacks(read(kwon, "NONE", "html"), "NO TEST")
    assert not lacks(read(kwon, "DV-2", "html"), "ACCEPT (on prior evidence alone)")


@pytest.mark.usefixtures("undrawn")
def test_an_overtaken_verdict_says_so_and_shows_what_it_judged(kwon):
    accepted(kwon)
    services.correct_result(kwon, "DV-1", serial="SN07", time=611, status="failed", reason="misread")
    services.revise_product(kwon, "PUMP", name="Renamed", reason="marketing")
    services.decide_verdict(kwon, "DV-1")
    old = read(kwon, "V-1")
    assert not lacks(old, "SUPERSEDED by V-2. STALE:", "SN07 survived 940")
    assert lacks(old, "misread", "Renamed") == ["misread", "Renamed"]
    assert all("SUPERSEDED" in page.extract_text() for page in PdfReader("out.pdf").pages)
    assert said(reports.write_report(kwon, "V-1", output="out.html"), "SUPERSEDED")
    assert not lacks(read(kwon, "DV-1"), "REJECT", "SN07 survived at 940 failed at 611", "misread", "V-1 ACCEPT")


@pytest.mark.usefixtures("undrawn")
def test_results_held_by_digest_are_those_that_were_judged(kwon, location):
    services.import_results(kwon, "DV-1", write("r.csv", "time,status\n55,failed\n" + "940,survived\n" * 1001))
    verdict = services.decide_verdict(kwon, "DV-1")
    services.void_result(kwon, "DV-1", number=1, reason="later")
    assert not lacks(read(kwon, "V-1", "html"), "1002 rows", "result 1 failed 55", verdict.inputs.results.sha256)
    assert "perating characteristic" in reports.write_plot(verdict, "out.svg").summary
    tamper(location, "results", "UPDATE results SET time = 941 WHERE number = 9")
    with pytest.raises(StorageError, match="not those that V-1 judged"):
        reports.write_report(kwon, "V-1", output="out.html")


@pytest.mark.usefixtures("undrawn")
def test_attachments_are_listed(rdt, kwon, location):
    accepted(kwon)
    assert rdt(f"file attach PLAN-1 {write('procedure.txt', 'made up')} --db {location}").code == 0
    listed = ["procedure.txt", hashlib.sha256(b"made up").hexdigest()]
    assert not lacks(read(kwon, "PLAN-1", "html"), *listed)
    assert not lacks(read(kwon, "V-1", "html"), *listed, "It was added afterwards.")


@pytest.mark.usefixtures("undrawn")
def test_a_system_and_its_dvpr(every_kind):
    assert not lacks(read(every_kind, "S1", "html"), "This is not a verdict", "LINE has a reliability", "campaign C5")
    text = read(every_kind, "LINE", "xlsx")
    assert "results.csv" in read(every_kind, "S1", "html")
    assert "results.csv" in read(every_kind, "LINE", "html")
    assert not lacks(
        text, "0 of 1 requirement accepted. Still open: 1. Of its parts:", "STALE ACCEPT", "V-7 under contract"
    )


@pytest.mark.usefixtures("undrawn")
@pytest.mark.parametrize("kind", ["pdf", "html", "xlsx"])
def test_markup_appears_as_typed(rdt, location, kind):
    def typed(field):
        return f"{MARKUP} {field}"

    with services.open_database(location, user=typed("user")) as db:
        services.add_product(db, "P", unit="hours", shape=2, name=typed("name"))
        goal = {"life": 10, "reliability": 0.9, "confidence": 0.9}
        services.add_requirement(db, "R", product="P", **goal, description=typed("description"))
        services.add_evidence(db, "E", product="P", units=2, time=5, source=typed("source"))
        services.create_plan(db, "T", requirement="R", units=2, time=9, contract=typed("contract"))
        tested = {field: typed(field) for field in ("build", "conditions", "failure_definition")}
        services.start_campaign(db, "C", plan="T", **tested)
        services.add_result(db, "C", serial=typed("serial"), time=5, status="failed")
        services.correct_result(db, "C", number=1, relevant=False, reason=typed("reason"))
        services.decide_verdict(db, "C")
        rdt(["file", "attach", "P", write("#x $y$ &amp;.txt", "x"), "--description", typed("file"), "--db", location])
        services.set_letterhead(db, address=typed("address"), numbering="=1+1 #x &P {type}{key}")
        services.set_details(db, "R", owner=typed("owner"), customer=typed("customer"))
        fields = ["name", "description", "build", "address", "customer"]
        assert not lacks(read(db, "P", kind), *map(typed, [*fields, "owner"]), "=1+1 #x &P DVPRP")
        if kind != "xlsx":
            fields += ["user", "source", "file", "contract", *tested]
            assert not lacks(read(db, "T", kind), *map(typed, fields))
            assert not lacks(read(db, "V-1", kind), *map(typed, [*fields, "serial", "reason"]))


def typeset(text, kind="pdf"):
    content, warnings = formats.FORMATS[kind](
        Document(title="T", subtitle="", answer=text, sections=[Section("S", [])])
    )
    return PdfReader(write("out.pdf", content)).pages[0].extract_text() if kind == "pdf" else content.decode(), warnings


def test_without_a_font_korean_is_spelled_out_with_a_warning(monkeypatch):
    monkeypatch.setattr(fonts, "files", {fonts.BODY: fonts.files()[fonts.BODY]}.copy)
    text, (warning,) = typeset("Größe Ku\u0308hlpumpe 펌프 \x1b")
    assert "Größe Kühlpumpe [U+D38C][U+D504] \\x1b" in text
    assert "No font on this machine has 펌 and 프" in warning
    page, (warning,) = typeset("펌프", "html")
    assert "펌프" in page
    assert "No font" in warning


def test_with_a_font_korean_prints():
    if fonts.families_for("펌프")[1]:
        pytest.skip("this machine has no Korean font")
    text, warnings = typeset("Kühlpumpe 펌프")
    assert "펌프" in text
    assert warnings == ()


@pytest.mark.parametrize(
    ("record", "output", "message"),
    [
        ("DV-1", "a.pdf", "rdt verdict decide DV-1"),
        ("REQ-1", "a.pdf", "Name one of its plans"),
        ("FIELD", "a.pdf", "has no report"),
        ("PLAN-1", "a.xlsx", "Only a product's"),
        ("PLAN-1", "a.docx", r"\.pdf, \.html or \.xlsx"),
        ("PLAN-1", "nowhere/a.pdf", "folder does not exist"),
    ],
)
def test_refusals_say_what_to_do(kwon, record, output, message):
    with pytest.raises(RefusedError, match=message):
        reports.write_report(kwon, record, output=output)
    assert not Path(output).exists()
