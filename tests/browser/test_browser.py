"""The whole job in Chromium: the system's, or the one that RDT_TEST_CHROMIUM names."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from rdt import services as s
from tests.helpers import PASSWORD, write

CHROMIUM = os.environ.get("RDT_TEST_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = [
    pytest.mark.parametrize("backend", ["sqlite"]),
    pytest.mark.skipif(not CHROMIUM, reason="no Chromium was found, so the pages were not tested in a browser"),
]


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])
        expect.set_options(timeout=30_000)
        yield browser.new_page()
        browser.close()


def sign_in(page, user):
    expect(page.get_by_label("Name")).to_be_focused()
    for keys in (user, "\t", PASSWORD, "\n"):
        page.keyboard.press({"\t": "Tab", "\n": "Enter"}[keys]) if len(keys) == 1 else page.keyboard.type(keys)
    expect(page.get_by_role("heading", name="Requirements")).to_be_visible()


def test_from_sign_in_through_plan_upload_and_verdict_to_sign_off(kwon, team, serve, page):
    server, complaints, asked = serve(), [], []
    page.on("console", lambda message: complaints.append(message.text) if "422" not in message.text else None)
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("request", lambda request: asked.append(request.url))
    page.goto(server.url)
    sign_in(page, "engineer")

    page.get_by_role("link", name="REQ-1").click()
    page.get_by_role("link", name="Plan a test").click()
    result = page.locator("#result")
    expect(result).to_contain_text("Test 30 units for 932.3 hours")
    picture = result.get_by_role("img").first.get_attribute("src")
    page.get_by_label("Or the time").fill("1308.2")
    expect(result).to_contain_text("Test 19 units")
    assert result.get_by_role("img").first.get_attribute("src") != picture
    assert result.get_by_role("img").first.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
    page.get_by_label("Key, to store it").fill("P-19")
    page.get_by_role("button", name="Store this plan").click()

    page.get_by_role("link", name="Start a campaign").click()
    page.get_by_label("Key").fill("DV-1")
    page.get_by_label("Build").fill("Rev C")
    page.get_by_role("button", name="Start").click()
    expect(page.get_by_role("alert")).to_contain_text("already exists")
    page.get_by_label("Key").fill("DV-2")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Rev C")).to_be_visible()

    page.get_by_label("File", exact=True).set_input_files(
        write("rig.csv", "Rig 4\nHours;Result;Qty\n1.310,5;Pass;19\n")
    )
    page.get_by_role("button", name="Preview").click()
    expect(result).to_contain_text("with decimal commas")
    assert s.get_campaign(kwon, "DV-2").units_on_record == 0
    page.get_by_role("button", name="Import").click()
    page.get_by_role("button", name="Decide on REQ-1").click()
    expect(page.locator(".answer")).to_contain_text("ACCEPT")
    with page.expect_download() as download:
        page.get_by_role("link", name="Report (PDF)").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")

    page.get_by_role("button", name="Sign out").click()
    sign_in(page, "approver")
    page.get_by_role("link", name=re.compile("V-1 ACCEPT")).click()
    page.get_by_role("link", name="Sign", exact=True).click()
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_role("row", name=re.compile("Approved.*The approver"))).to_be_visible()

    (signed,) = s.list_signatures(kwon).items
    verdict = s.get_verdict(kwon, "V-1")
    assert (signed.record_hash, verdict.recorded_by, verdict.authenticated_by) == (verdict.hash, "engineer", "password")
    assert (complaints, [each for each in asked if not each.startswith((server.url, "data:"))]) == ([], [])


def test_a_question_is_answered_and_a_qualified_accept_is_approved_only_with_a_justification(kwon, team, serve, page):
    s.add_result(kwon, "DV-1", time=2000, status="survived", count=29, date="2020-01-01")
    s.add_result(kwon, "DV-1", serial="F", time=1500, status="failed")
    s.decide_verdict(kwon, "DV-1")
    page.goto(serve().url)
    sign_in(page, "approver")
    expect(page.get_by_role("cell", name="needs information")).to_be_visible()
    page.get_by_role("link", name="V-1 CONTINUE").click()
    expect(page.get_by_text("When did F (logged at 1500 hours) fail")).not_to_contain_text("--")
    page.get_by_role("link", name="Say how DV-1 was run").click()
    page.get_by_label("How are failures found?").select_option("continuous")
    page.get_by_label("Reason").fill("The rig logs each trip")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("as they happen")).to_be_visible()

    s.decide_verdict(kwon, "DV-1")
    page.get_by_role("link", name="Requirements").click()
    page.get_by_role("link", name="V-2 QUALIFIED ACCEPT").click()
    expect(page.locator(".answer.open")).to_contain_text("with no plan on record before the test")
    page.get_by_role("link", name="Sign", exact=True).click()
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("why it can be relied on")
    assert s.list_signatures(kwon).items == ()
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_label("Comment or justification").fill("The protocol is on paper")
    page.keyboard.press("Enter")
    expect(page.get_by_role("row", name=re.compile("Approved.*The protocol is on paper"))).to_be_visible()


def test_what_was_typed_outlives_the_session_and_a_file_that_is_too_large(kwon, team, serve, page):
    page.goto(serve(upload_mb=0.01).url)
    sign_in(page, "engineer")
    page.get_by_role("link", name="DV-1").click()
    page.get_by_label("File", exact=True).set_input_files(write("large.csv", "1" * 20_000))
    assert "limit of 0.01 MB" in page.get_by_label("File", exact=True).evaluate("input => input.validationMessage")
    page.get_by_label("Time on test").fill("940")
    page.get_by_label("Status", exact=True).select_option("survived")
    page.context.clear_cookies()
    page.get_by_role("button", name="Add the result").click()
    expect(page.get_by_role("alert")).to_contain_text("that was not stored")
    page.get_by_label("Name").fill("engineer")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_label("Time on test")).to_have_value("940")
    page.get_by_role("button", name="Add the result").click()
    expect(page.get_by_role("status")).to_contain_text("survived at 940")
