"""The seven jobs, each from an empty database and within its count. All of the data are made up."""

import io
from pathlib import Path

import openpyxl
from playwright.sync_api import expect
from pypdf import PdfReader

from rdt import services as s
from rdt.services.accounts import first_start
from tests.browser.tutorial import follow_the_tutorial
from tests.helpers import PASSWORD, ROOT, acting, everything, write
from tests.web.test_server import running

PEN = ROOT / "examples" / "pen"


def words_in(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())


def wiper_workbook():
    book = openpyxl.Workbook()
    rows = [[f"WM-{unit:03}", 2_100_000, "Pass"] for unit in range(1, 13)]
    for row in (
        ["Wiper motor endurance test"],
        [],
        ["Motor S/N", "Cycles", "Result"],
        *rows,
        [],
        ["Tested by:", "Lab 2"],
    ):
        book.active.append(row)
    book.save("wiper.xlsx")
    return "wiper.xlsx"


def test_the_first_start(visitor):
    with running("serve") as server:
        visitor.url = server.url
        visitor.open("/start?code=a-guess")
        visitor.sees("This link is wrong")
        visitor.page.goto(server.first_start)
        visitor.press("Start")
        visitor.inspect("first-start-errors")
        expect(visitor.control("Your full name")).to_be_focused()
        visitor.begin()
        visitor.make_first_admin(server.first_start, "Test Lead")
        assert (visitor.fields, visitor.submissions) == (3, 1)
        visitor.inspect("overview-empty")
        visitor.press("Sign out")
        visitor.inspect("sign-in")
        visitor.sign_in("test.lead")
        visitor.page.goto(server.first_start)
        visitor.sees("no longer works")
    with s.open_database("rdt.db") as db:
        assert [(each.key, each.name, each.role) for each in s.list_users(db).items] == [
            ("test.lead", "Test Lead", "admin")
        ]


def test_a_finished_test(founder, db):
    file = wiper_workbook()
    founder.press("Judge a finished test")
    founder.drop(file)
    founder.sees("Read 12 rows of wiper.xlsx", "0 failed and 12 unfailed", "Tested by")
    founder.type(Product="Wiper motor", Design_life="1.5 million", Reliability="R97", Confidence="C50", Shape="2")
    founder.type(**{"Which document fixed the test's size beforehand?": "DVP 12, issue B"})
    founder.sees("at least 97% survive 1\u202f500\u202f000 cycles, at 50% confidence")
    founder.inspect("judge-full")
    founder.press("Judge it")
    expect(founder.page.locator(".answer.good")).to_contain_text("ACCEPT")
    founder.sees("Draft: not approved")
    founder.inspect("verdict-accept")
    expect(founder.page.get_by_role("radio")).to_have_count(1)
    founder.type(Your_password=PASSWORD)
    founder.press("Sign")
    founder.sees("Authored by Test Lead")
    report = words_in(founder.download("Report (PDF)"))
    assert (founder.pages, founder.fields) == (4, 7)
    assert all(each in report for each in ("Wiper motor", "WM-012", "Test Lead"))
    s.save_file(db, "F-1", output="kept.xlsx")
    assert Path("kept.xlsx").read_bytes() == Path(file).read_bytes()


def test_a_new_test(founder, db):
    founder.press("Plan a test")
    founder.choose("What decides its size?", "The stations on my rig")
    founder.type(Design_life="1.5M cycles", Reliability="R97", Confidence="C50", Shape="2", Stations="12")
    founder.sees("Test 12 units for 2\u202f065\u202f638 cycles", "a lower shape is the cautious one")
    founder.type(Product="Wiper motor")
    founder.press("Save this plan")
    protocol, sheet = founder.download("Protocol (PDF)"), founder.download("The lab's sheet (xlsx)")
    assert founder.pages == 3
    founder.inspect("plan")
    assert "Test 12 units" in words_in(protocol)
    assert [row[0] for row in openpyxl.load_workbook(io.BytesIO(sheet)).active.values][-12:] == list(range(1, 13))
    assert s.get_plan(db, "WIPER-MOTOR-R1-P1").design.units == 12


def test_a_whole_verification_plan(founder, db):
    founder.press("Import requirements")
    founder.type(Product="Injection pen")
    founder.drop(PEN / "requirements.csv")
    founder.sees("New requirements: 15")
    founder.inspect("import-requirements")
    founder.press("Import")
    founder.press("Plan and start every test")
    founder.type(Build="Rev C")
    founder.choose("How are failures found?", "The rig logs each one as it happens")
    founder.inspect("start-all")
    founder.press("Start them")
    founder.press("Import the results")
    founder.drop(PEN / "results.csv")
    founder.sees("This would import results for 15 requirements")
    founder.inspect("import-all")
    founder.press("Import")
    founder.press("Decide all")
    founder.sees("14 accept and 1 reject")
    founder.inspect("product")
    founder.press("Settings")
    founder.press("New account")
    founder.type(Full_name="Quality Manager", First_password=PASSWORD)
    founder.tick("Approver")
    founder.press("Save")
    founder.press("Sign out")
    founder.sign_in("Quality Manager")
    founder.press("To do")
    founder.tick("Tick all")
    founder.inspect("queue")
    founder.type(Your_password=PASSWORD)
    founder.press("Sign those that are ticked")
    founder.sees("Signed 15 records", "Nothing waits for your signature")
    assert founder.submissions == 8
    assert [(each.signer, each.meaning) for each in s.list_signatures(db).items] == [
        ("quality.manager", "approved")
    ] * 15


def test_a_managers_morning(founder, db):
    lab, rows = acting(db, "lab"), [f"DI-{n},Device {n % 20},Leak test {n},R90,C90,pass/fail\n" for n in range(1, 301)]
    sheet = write("all.csv", "Req ID,Product,Description,Reliability,Confidence,Model\n" + "".join(rows))
    s.import_requirements(lab, sheet, add_product=True)
    for key, failures, protocol in (("DI-1", 0, "P-1"), ("DI-21", 0, None), ("DI-41", 9, "P-1")):
        failed = f"failed,{failures}\n" if failures else ""
        trials = write("t.csv", f"status,count\npassed,{30 + len(key) + failures}\n{failed}")
        s.judge(lab, trials, product="DEVICE-1", requirement=key, protocol=protocol)
    s.add_requirement(lab, "LIFE", product="DEVICE-2", life="1000h", reliability=0.95, confidence=0.9, shape=2)
    s.create_plan(lab, "P", requirement="LIFE", units=30)
    s.judge(
        lab,
        write("l.csv", "time,status,count\n2000,survived,29\n1500,failed,1\n"),
        product="DEVICE-2",
        requirement="LIFE",
    )
    founder.open("/")
    founder.begin()
    founder.sees(
        "All 301", "Rejected 1", "Qualified accept 1", "Waiting for an answer 1", "my signature 3", "Page 1 of 7"
    )
    founder.inspect("overview")
    keys = founder.page.locator("td.what > a")
    assert keys.all_inner_texts()[:6] == ["DI-20", "DI-40", "DI-60", "DI-80", "DI-100", "DI-120"]
    founder.press("Rejected")
    expect(keys).to_have_text(["DI-41"])
    founder.sees("Leak test 41")
    founder.press("Waiting for my signature")
    expect(keys).to_have_text(["DI-1", "DI-21", "DI-41"])
    founder.type(Search="leak 21")
    founder.press("Show")
    expect(keys).to_have_text(["DI-21"])
    assert (founder.pages, founder.submissions) == (4, 0)

    founder.tick("Select DI-21")
    founder.press("Sign the selected")
    founder.type(Your_password=PASSWORD)
    founder.press("Sign those that are ticked")
    founder.sees("write why it can be relied on")
    founder.inspect("sign-selected-error")
    assert s.list_signatures(db).items == ()
    founder.type(**{"Why can V-2 be relied on?": "The protocol is on paper", "Your password": PASSWORD})
    founder.press("Sign those that are ticked")
    founder.press("Answer")
    founder.inspect("verdict-question")
    founder.tick("The rig logs each one as it happens")
    founder.type(**{"How do you know?": "The rig's log"})
    founder.press("Answer, and decide again")
    founder.sees("V-5 takes the place of V-4")
    founder.press("Compare with V-4")
    founder.sees("How failures are found was not given, and is now continuous")
    founder.inspect("comparison")


def test_an_audit(founder, db):
    lab, trials = (
        acting(db, "lab"),
        write("t.csv", "serial,status\nF,failed\n" + "".join(f"U{n},passed\n" for n in range(22))),
    )
    terms = {"model": "pass-fail", "reliability": 0.9, "confidence": 0.9, "protocol": "P-1"}
    campaign = s.judge(lab, trials, product="Valve", **terms).campaign
    s.correct_result(lab, campaign, serial="F", relevant=False, reason="The rig leaked")
    s.decide_verdict(lab, campaign)
    s.sign_off(acting(db, "test.lead"), "V-2", password=PASSWORD, reason="The rig's fault is documented")
    founder.press("Audit")
    facts = ("QUALIFIED ACCEPT", "Test Lead", "The rig's fault is documented", "The rig leaked", "superseded by V-2")
    founder.sees("Changes made after results were in: 1", *facts)
    report = words_in(founder.download("Report (PDF)"))
    assert founder.pages == 2
    assert all(each in report for each in facts)
    founder.inspect("audit")
    founder.press("Last quarter")
    founder.sees("0 verdicts")


def test_what_do_these_data_show(founder, db, location):
    before = everything(location)
    founder.press("Analyse data")
    founder.inspect("analyse-empty")
    lives = "".join(f"{hours},F,{'AB'[n % 2]}\n" for n, hours in enumerate((410, 620, 700, 880, 950, 1100, 1240, 1500)))
    founder.drop(write("lives.csv", f"Hours,Status,Lot\n{lives}1600,S,A\n"))
    founder.sees("shape", "Weibull")
    assert (
        founder.page.locator("figure img").first.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
    )
    assert (founder.pages, founder.fields, everything(location)) == (2, 0, before)
    founder.inspect("analyse")
    founder.choose("Role of the column Lot", "Group to compare")
    founder.sees("lives of A and B")
    founder.press("Nothing is stored. Keep it on record?")
    founder.type(Product="Fan", Where_the_data_come_from="Rig 4")
    founder.press("Keep it on record")
    founder.sees("Kept as A-1")
    founder.inspect("analysis")
    assert s.get_analysis(db, "A-1").result.groups.keys() == {"A", "B"}


def test_the_tutorial(db, serve, visitor):
    link = f"{serve().url}/start?code={first_start.new_code(db)}"
    assert len(list(follow_the_tutorial(visitor, link))) == 6
    assert [(each.outcome, each.caveats) for each in s.list_verdicts(db, approver="Quality Manager").items] == [
        ("accept", ())
    ]
