"""The screens beyond the seven jobs, and every screen at both widths. All of the data are made up."""

import re

import pytest
from playwright.sync_api import expect

from rdt import services as s
from rdt.web.pages.forms.screen import SCREENS
from rdt.web.pages.views.view import VIEWS
from tests.helpers import sampled, write


@pytest.fixture
def engineer(kwon, team, serve, visitor):
    visitor.url = serve(upload_mb=0.01).url
    visitor.open("/")
    visitor.sign_in("engineer")
    return visitor


def test_the_planner_shows_what_applies_and_compares_plans(engineer):
    engineer.press("Planner")
    engineer.inspect("planner")
    engineer.press("Keep it, to compare with another")
    engineer.type(Failures_allowed="1")
    expect(engineer.page.locator(".compared")).to_contain_text(re.compile(r"Plan A.*As typed now.*30 x 1308\.3", re.S))
    engineer.choose("Is the test harsher than use?", "Yes: work it out from the stresses")
    engineer.tick("Temperature")
    for label, value in (("Activation energy", "0.7"), ("Temperature in use", "55C"), ("Temperature on test", "125C")):
        engineer.page.get_by_label(label).locator("visible=true").fill(value)
    engineer.sees("Arrhenius 77.6")
    engineer.inspect("planner-compared")
    engineer.press("Use A")
    engineer.press("Plan for a range of shapes")
    engineer.sees("1.1 to 1.9")
    engineer.tick("On a trial")
    engineer.sees("45 trials")
    expect(engineer.page.get_by_label("Design life")).to_be_hidden()
    engineer.type(Reliability="R197", Confidence="high")
    engineer.press("Save this plan")
    expect(engineer.page.locator("[aria-invalid]")).to_have_count(3)
    expect(engineer.control("Reliability")).to_be_focused()
    engineer.inspect("planner-errors")


def test_the_grid_asks_what_a_code_means_and_its_layout_is_saved(engineer, kwon):
    engineer.open("/campaigns/DV-1/import")
    engineer.drop(write("rig.csv", "Tag,Hours,State\nA,940,1\nB,940,1\nC,611,0\nD,5,1\n"))
    expect(engineer.page.get_by_role("alert")).to_be_visible()
    engineer.inspect("grid-question")
    engineer.page.get_by_label("“0” in 1 row").select_option(label="Failed")
    engineer.settle()
    engineer.choose("Role of the column Tag", "Serial")
    engineer.tick("Leave out line 5")
    engineer.sees("1 failed and 2 unfailed", "1 line of rig.csv skipped as asked")
    engineer.press("More about this file")
    engineer.type(Save_its_layout_as="Rig 4")
    engineer.inspect("grid")
    engineer.press("Import")
    engineer.press("Import results")
    engineer.drop(write("next.csv", "Tag,Hours,State\nC,611,0\nA,990,1\n"))
    engineer.choose("Read it by a saved layout", "Rig 4")
    engineer.sees("Later readings: 1")
    assert [(each.serial, each.status) for each in s.list_results(kwon, "DV-1").items] == [
        ("A", "survived"),
        ("B", "survived"),
        ("C", "failed"),
    ]


def test_the_table_of_units(engineer, kwon):
    s.add_result(kwon, "DV-1", serial="A", time=100, status="running")
    s.add_result(kwon, "DV-1", serial="B", time=490, status="survived")
    engineer.open("/campaigns/DV-1")
    cells = {"Time (hours) of result 1": "500", "Time (hours) of result 2": "940"}
    engineer.type(**cells, **{"Serial of new row 1": "C", "Time (hours) of new row 1": "soon"})
    engineer.choose("Status of new row 1", "Failed")
    engineer.press("Decide")
    engineer.sees("The table has changes that are not saved")
    assert not s.list_verdicts(kwon).items
    engineer.press("Save the table")
    engineer.sees("none was stored", "Say why", "'soon'")
    engineer.inspect("units-errors")
    engineer.type(**{"Time (hours) of new row 1": "1200", "Reason": "The digits were swapped"})
    engineer.press("Save the table")
    engineer.sees("Saved 3 rows", "Each unit's time against the plan")
    engineer.inspect("campaign")
    assert [(e.serial, e.time, e.change) for e in s.list_results(kwon, "DV-1").items] == [
        ("A", 500, "replaced"),
        ("B", 940, "corrected"),
        ("C", 1200, "added"),
    ]


def test_a_system_is_built_from_blocks(engineer, kwon):
    engineer.open("/new/system")
    engineer.type(Name_of_the_system="Pump skid")

    def fill(control, value):
        field = engineer.page.locator(f'[id="{control}"]')
        field.select_option(value) if control.endswith(("kind", "fails")) else field.fill(value)
        field.blur()
        engineer.settle()

    for control, value in [
        ("b.0.name", "PUMP"),
        ("b.1.name", "Relief valve"),
        ("b.1.fails", "trial"),
        ("b.1.kind", "k_of_n"),
        ("b.1.needed", "2"),
        ("b.1.0.count", "3"),
    ]:
        fill(control, value)
    engineer.page.get_by_label("Remove this block").last.click()
    expect(engineer.page.locator(".diagram .box")).to_have_text(["PUMP", *["Relief valve"] * 3])
    engineer.inspect("builder")
    engineer.press("Save the system")
    engineer.sees("give it a requirement")
    assert (
        s.get_product(kwon, "PUMP-SKID").structure
        == "series(PUMP, k_of_n(2, RELIEF-VALVE, RELIEF-VALVE, RELIEF-VALVE))"
    )
    engineer.press("New requirement")
    engineer.type(Design_life="100", Reliability="R90", Confidence="C80")
    engineer.press("Save")
    engineer.sees("From its components")


def test_what_was_typed_outlives_the_session_and_a_file_that_is_too_large(engineer):
    engineer.open("/campaigns/DV-1/import")
    engineer.drop(write("large.csv", "1" * 20_000))
    engineer.sees("limit of 0.01 MB")
    engineer.open("/campaigns/DV-1/add")
    engineer.type(Time_on_test="940")
    engineer.choose("Status", "Survived, or passed")
    engineer.page.context.clear_cookies()
    engineer.press("Add the result")
    engineer.sees("that was not stored")
    engineer.sign_in("engineer")
    expect(engineer.control("Time on test")).to_have_value("940")
    engineer.press("Add the result")
    engineer.sees("survived at 940")


KEYS = {
    "products": "PUMP", "requirements": "REQ-1", "evidence": "FIELD", "plans": "PLAN-1", "campaigns": "DV-1",
    "verdicts": "V-2", "analyses": "A-1", "files": "F-2", "users": "boss", "tokens": "rig", "systems": "S",
    "history": "DV-1", "help": "ideas", "attach": "plan/PLAN-1",
    "details": "verdict/V-2", "sign": "plan/PLAN-1",
}  # fmt: skip


def address_for(path):
    path = path.replace("{kind}/", "").replace("{number}", "1").replace("{first}", "V-1")
    key = "SYS" if path.endswith("/structure") else "FAN" if path.endswith("/fit") else KEYS.get(path.split("/")[1])
    return re.sub(r"{\w+}", key or "", path)


@pytest.mark.parametrize("share", sampled(range(2), every=2))
def test_every_screen_as_it_opens_and_after_an_error(full, serve, visitor, share):
    visitor.url = serve().url
    visitor.open("/")
    visitor.sign_in("boss")
    for path in sorted({*SCREENS, *VIEWS, "/account"})[share::2]:
        name = re.sub(r"\W+", "-", path).strip("-") or "overview"
        assert visitor.page.goto(visitor.url + address_for(path)).status == 200, path
        assert visitor.page.locator("a[href*='/help/']").count(), path
        visitor.inspect(f"all-{name}", is_routine=path in SCREENS)
        needed = visitor.page.locator("main input[aria-required]:visible")
        if path in SCREENS and SCREENS[path].button and needed.count():
            needed.last.fill("")
            visitor.settle()
            visitor.page.locator("main button[value=store]:not(.unseen)").click()
            expect(visitor.page.locator("[aria-invalid]").first).to_be_focused()
            visitor.inspect(f"error-{name}", is_routine=True)
    assert len(s.list_verdicts(full).items) == 2
