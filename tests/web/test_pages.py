"""The pages, over HTTP."""

import html
import re

import pytest

from rdt import services as s
from tests.helpers import PASSWORD, acting, everything, survive
from tests.http import Browser, text

pytestmark = pytest.mark.parametrize("backend", ["sqlite"])
MARKUP = "<img src=x>\"'{{ 7*7 }}"


@pytest.fixture
def server(team, serve):
    return serve()


@pytest.fixture
def browser(server):
    with Browser(server, "admin") as signed_in:
        yield signed_in


def test_every_link_leads_somewhere_and_markup_stays_text(full, browser):
    s.add_product(full, "A/#1", unit="h", shape=1, name=MARKUP, reason=MARKUP)
    s.revise_campaign(full, "DV-1", conditions=MARKUP, reason=MARKUP)
    s.add_result(full, "DV-1", serial=MARKUP, note=MARKUP, time=1, status="running")
    s.decide_system(full, "S")
    seen, waiting, marked = set(), ["/"], 0
    while waiting:
        path = waiting.pop()
        # One page of each kind is enough of those that take long to draw.
        kind = re.sub(
            r"^(/plans/|/products/.*/dvpr|/api/v1/(reports|plans|campaigns|audit/export)|/audit/replay|/requirements/.*/planner).*",
            r"\2|\1",
            path,
        )
        if kind not in seen:
            seen.add(kind)
            page = browser.get(path)
            assert page.status_code == 200, path
            if page.headers["content-type"].startswith("text/html"):
                assert not re.search(
                    r"<img src=x|style=|(src|href)=\"(https?:)?//|\bNone\b(?! (yet|is|of))", page.text
                ), path
                marked += MARKUP in html.unescape(page.text)
                waiting += map(html.unescape, re.findall(r'<a [^>]*href="(/[^"]*)"', page.text))
    assert len(seen) > 90
    assert marked > 5
    assert "/products/A%2F%231/revise" in seen


def test_the_overview_names_no_approver_beside_a_verdict_that_no_longer_stands(kwon, browser):
    survive(kwon)
    s.sign_off(acting(kwon, "approver"), s.decide_verdict(kwon, "DV-1").id, password=PASSWORD)
    assert "Approved by The approver" in text(browser.get("/"))
    s.correct_result(kwon, "DV-1", number=1, time=100, reason="misread")
    assert "pproved" not in text(browser.get("/")).partition("V-1")[2]


def test_a_reject_leads_to_a_retest_that_asks_what_changed(kwon, browser):
    s.add_result(kwon, "DV-1", time=100, status="failed", last_good=100)
    s.decide_verdict(kwon, "DV-1")
    for path in ("/verdicts/V-1", "/campaigns/DV-1"):
        assert '"/new/campaign?plan=PLAN-1">Test a new build' in browser.get(path).text
    form = browser.get("/new/campaign?plan=PLAN-1").text
    assert "rejected in DV-1 (build" in form
    assert form.index('name="design_change"') < form.index("<summary>More")


def test_a_form_keeps_what_was_typed_and_names_its_own_fields(kwon, browser, location):
    before = everything(location)
    page = browser.send_form("/new/product", key="FAN", name=MARKUP, unit="hours", model="lognormal", rates="2 km/h")
    assert page.status_code == 422
    assert "\u201cSpread\u201d" in text(page)
    assert everything(location) == before
    assert browser.send_form("/new/product", page, spread="2").headers["location"] == "/products/FAN"
    assert (s.get_product(kwon, "FAN").name, len(s.get_product(kwon, "FAN").rates)) == (MARKUP, 1)


def test_a_second_click_stores_nothing_more(kwon, browser):
    page = browser.get("/campaigns/DV-1/add")
    for _ in "ab":
        assert browser.send_form("/campaigns/DV-1/add", page, time="611", status="failed").status_code == 303
    assert s.get_campaign(kwon, "DV-1").units_on_record == 1
    assert ["The results now reject" in text(browser.get("/campaigns/DV-1")) for _ in "ab"] == [True, False]


def test_two_people_revising_one_record_get_a_conflict(kwon, browser):
    page = browser.get("/requirements/REQ-1/revise")
    s.revise_requirement(kwon, "REQ-1", life=2000, reason="theirs")
    clash = browser.send_form("/requirements/REQ-1/revise", page, reliability="90%", reason="mine")
    assert clash.status_code == 409
    assert "revision 2, by tester" in text(clash)
    assert 'value="mine"' in clash.text
    assert browser.send_form("/requirements/REQ-1/revise", reliability="90%", reason="mine").status_code == 303
    assert s.get_requirement(kwon, "REQ-1").history[-1].summary.endswith(": reliability 0.95 -> 0.9")


@pytest.mark.parametrize(
    ("requirement", "before", "typed", "after"),
    [
        ("REQ-1", {"units": 30, "time": 1400}, {"time": "1500"}, {"units": 30, "time": 1500}),
        ("REQ-1", {"units": 5, "time": 900, "contract": "C7"}, {"time": "950"}, {"units": 5, "contract": "C7"}),
        ("REQ-1", {"units": 30}, {"wear_size": "time", "time": "1500"}, {"units": None, "time": 1500}),
        ("REQ-1", {"units": 9, "arrhenius": (0.7, 55, 85), "inverse_power": "2:1:2"}, {"units": "8"}, {"units": 8}),
        ("M", {"units": 5, "total_time": 5000}, {"units": "6"}, {"units": 6, "total_time": 5000}),
        ("M", {"sequential": True, "good_mtbf": 3000}, {"good_mtbf": "4000"}, {"sequential": True}),
        ("M", {"sequential": True, "good_mtbf": 3000}, {"count_size": "fewest"}, {"sequential": False}),
        (
            "M",
            {"accept_at": [4, 6], "reject_at": [1, 6]},
            {"contract": "C7"},
            {"accept_at": (4, 6), "reject_at": (1, 6)},
        ),
    ],
)
def test_a_revised_plan_is_the_one_that_its_form_shows(kwon, browser, requirement, before, typed, after):
    s.add_product(kwon, "ECU", unit="hours", model="exponential")
    s.add_requirement(kwon, "M", product="ECU", mtbf=1000, confidence=0.9)
    old = s.create_plan(kwon, "P", requirement=requirement, **before).design.request
    sent = browser.send_form("/plans/P/revise", **typed, reason="changed")
    assert sent.status_code == 303, text(sent)
    new = s.get_plan(kwon, "P").design.request
    assert {name: getattr(new, name) for name in after} == after
    assert new.af == old.af


def test_a_requirement_changes_its_form_when_another_is_chosen(kwon, browser):
    path = "/requirements/REQ-1/revise"
    for typed, form in [
        ({"mttf": "900"}, "mttf"),
        ({"b_percent": "10", "life": "900"}, "b_life"),
        ({"scale": "900"}, "scale"),
        ({"life": "900", "reliability": "0.9"}, "reliability"),
    ]:
        sent = browser.send_form(path, **typed, wear_form=form, reason="restated")
        assert (sent.status_code, s.get_requirement(kwon, "REQ-1").form) == (303, form), text(sent)


def test_a_serial_that_looks_like_a_number_does_not_stand_in_for_that_result(kwon, browser):
    for serial in ("#2", "#1", "#9"):
        s.add_result(kwon, "DV-1", serial=serial, time=100, status="survived")
    assert [s.find_record(kwon, f"DV-1:{each}").key[5:] for each in ("#1", "#2", "#9", "2")] == ["#1", "#2", "#3", "#2"]
    path = "/campaigns/DV-1/results/2/correct"
    page = browser.get(path)
    assert browser.send_form(path, time="150", reason="misread").status_code == 303
    assert browser.send_form(path, page, time="110", reason="late").status_code == 409
    assert [each.time for each in s.list_results(kwon, "DV-1").items] == [100, 150, 100]


def test_an_upload_is_previewed_and_outlives_an_error(kwon, browser):
    path = "/campaigns/DV-1/import"
    asked = browser.send_form(path, files={"file": ("rig.csv", b"hours,censor,qty\n940,1,30\n")})
    assert asked.status_code == 422
    assert "the meaning \u201cFailed\u201d" in text(asked)
    preview = browser.send_form(path, asked, **{"grid.means": "survived_codes"}, do="preview")
    assert "0 failed and 30 unfailed" in text(preview)
    assert s.get_campaign(kwon, "DV-1").units_on_record == 0
    changed = browser.send_form(path, preview, time_unit="weeks")
    assert changed.status_code == 200
    assert "Check how the file is read" in text(changed)
    assert browser.send_form(path, preview).status_code == 303
    assert s.get_campaign(kwon, "DV-1").units_on_record == 30


def test_each_form_does_its_job(kwon, browser):
    def sent(path, **fields):
        answer = browser.send_form(path, **fields)
        if "files" in fields and answer.status_code == 200:
            answer = browser.send_form(path, answer)
        assert answer.status_code in (200, 303), (path, text(answer))
        return text(browser.get(answer.headers["location"]) if answer.is_redirect else answer)

    lives = {"file": ("l.csv", b"time,status\n3,F\n5,F\n8,F\n9,S\n")}
    for path, fields, words in [
        ("/new/products", {"files": {"file": ("p.csv", b"key,unit,shape\nFAN,h,2\n")}}, "Added FAN"),
        ("/new/product", {"name": "Spare fan", "unit": "h", "shape": "2"}, "SPARE-FAN"),
        ("/new/system", {"name": "SYS", "b.0.name": "FAN", "b.1.name": "PUMP"}, "is a system"),
        (
            "/new/requirement?product=SYS",
            {"key": "S", "life": "9", "reliability": "90", "confidence": "90"},
            "90% survive 9",
        ),
        ("/new/requirements", {"files": {"file": ("r.csv", b"key,product,mttf,confidence\nM,FAN,9,0.8\n")}}, "Added M"),
        ("/requirements/M/revise", {"mttf": "10", "reason": "more"}, "10 hours"),
        ("/new/evidence/from-a-file?product=FAN", {"source": "rig", "files": lives}, "4 units with 3 failures"),
        (
            "/new/evidence?product=PUMP",
            {"source": "x", "units": "3", "time": "9", "failed_at": "1\r\n2"},
            "2 failures",
        ),
        ("/evidence/PUMP-E1/revise", {"weight": "0.5", "reason": "older"}, "weight 1 -> 0.5"),
        ("/evidence/PUMP-E1/void", {"reason": "wrong"}, "VOID"),
        ("/products/FAN/fit", {}, "Life data analysis A-1"),
        ("/products/FAN/fit", {"model": "compare", "do": "preview"}, "fits best"),
        ("/products/FAN/revise", {"shape_from": "A-1", "reason": "fitted"}, "the fit A-1"),
        ("/plans/PLAN-1/revise", {"units": "20", "use_prior": "", "move": "", "reason": "fewer"}, "Test 20 units"),
        ("/campaigns/DV-1/revise", {"plan": "PLAN-1", "reason": "moved"}, "of the 20 started"),
        ("/campaigns/DV-1/add", {"serial": "A", "time": "5", "status": "failed"}, "stands rejected"),
        ("/campaigns/DV-1/results/1/correct", {"relevant": "no", "reason": "rig"}, "no longer reject"),
        ("/campaigns/DV-1/results/1/void", {"reason": "wrong"}, "Voided"),
        ("/campaigns/DV-1/close", {"reason": "done"}, "is closed"),
        ("/decide?requirement=S", {}, "V-1"),
        ("/systems/S/allocate", {"costs.0": "FAN", "costs.1": "2", "do": "preview"}, "FAN"),
        ("/attach/verdict/V-1", {"files": {"file": ("n.html", b"<script>")}}, "File F-4"),
        ("/files/F-4/withdraw", {"reason": "wrong"}, "WITHDRAWN"),
        ("/details/campaign/DV-1", {"lab": "Lab 2", "planned_end": "2026-03-01"}, "Lab 2"),
        ("/new/details", {"files": {"file": ("d.csv", b"key,customer\nFAN,Cars\n")}}, "1 detail set"),
        ("/letterhead", {"organisation": "Drives", "paper": "Letter"}, "Reports are headed Drives"),
        ("/sign/product/FAN", {"password": PASSWORD}, "Authored by The admin"),
        ("/audit/verify", {}, "none was altered"),
        ("/new/user", {"name": "New", "role": "viewer", "new_password": PASSWORD}, "role viewer"),
        ("/users/new/revise", {"active": "no", "reason": "left"}, "disabled"),
        ("/new/token", {"key": "T", "account": "viewer"}, "rdt_"),
        ("/tokens/T/revoke", {"reason": "lost"}, "revoked"),
        (
            "/account",
            {"password": PASSWORD, "new": "another long phrase", "again": "another long phrase"},
            "is changed",
        ),
    ]:
        assert words in sent(path, **fields), path
    download = browser.get("/api/v1/files/F-4/content").headers
    assert (download["content-type"], download["content-disposition"][:10]) == (
        "application/octet-stream",
        "attachment",
    )


def test_a_page_says_what_an_approval_does_not_cover(kwon, browser):
    s.set_details(kwon, "REQ-1", acceptance_criterion="No leak")
    assert browser.send_form("/sign/plan/PLAN-1", password=PASSWORD).status_code == 303
    s.set_details(kwon, "REQ-1", acceptance_criterion="Never fails", reason="raised")
    assert re.search(r"not cover it: the acceptance criterion \(.*it was 'No leak'", text(browser.get("/plans/PLAN-1")))


def test_an_analysis_is_kept_on_a_product_whose_requirements_have_the_models(kwon, browser):
    s.add_product(kwon, "PEN")
    s.add_requirement(kwon, "LIFE", product="PEN", life="9h", reliability=0.9, confidence=0.9, shape=2)
    seen = browser.send_form("/analyse", files={"file": ("l.csv", b"hours,status\n3,F\n5,F\n8,F\n")}, do="preview")
    asked = browser.send_form("/analyse", seen, product="PEN", source="Rig 4")
    assert re.search(r'name="requirement"[^>]* aria-invalid', asked.text)
    assert browser.send_form("/analyse", asked, requirement="LIFE").headers["location"] == "/analyses/A-1"
