"""Someone at a browser, whose pages, typed fields and submissions are counted."""

import os
import re
from pathlib import Path

import axe_playwright_python
from playwright.sync_api import expect

from tests.helpers import PASSWORD, THOROUGH

AXE = (Path(axe_playwright_python.__file__).parent / "axe.min.js").read_text(encoding="utf-8")
OF_A_TERMINAL = re.compile(
    r"(?<![\w-])--[a-z]|`|\brdt (?:[a-z]+ )?(?:add|revise|list|show|decide|init)\b|[{\[]\"|\b[A-Z]+:[A-Z]+\b"
)
PICTURES = os.environ.get("RDT_TEST_PICTURES")
"""A folder for a picture of each screen that is inspected, to look at."""


class Visitor:
    def __init__(self, page):
        self.page, self.url, self.complaints = page, "", []
        self.begin()
        page.on("pageerror", self.complaints.append)
        page.on("console", lambda said: None if "status of 4" in said.text else self.complaints.append(said.text))
        page.on("request", self._count)

    def begin(self):
        """The page that is open counts as the first."""
        self.pages, self.fields, self.submissions = 1, 0, 0

    def _count(self, request):
        if not request.url.startswith(("http://127.0.0.1:", "data:")):
            self.complaints.append(request.url)
        if request.is_navigation_request() and not request.redirected_from and "/api/" not in request.url:
            self.pages += 1
            self.submissions += request.method == "POST"

    def open(self, path):
        self.page.goto(self.url + path)

    def settle(self):
        """Wait for any preview."""
        expect(self.page.locator("form[aria-busy]")).to_have_count(0)

    def control(self, label):
        return self.page.get_by_label(label, exact=True).locator("visible=true").first

    def type(self, **values):
        """By label, in which an underscore stands for a space."""
        for label, value in values.items():
            self.control(label.replace("_", " ")).fill(value)
            self.fields += 1
        self.page.keyboard.press("Tab")
        self.settle()

    def choose(self, label, option):
        self.control(label).select_option(label=option)
        self.settle()

    def tick(self, name):
        self.page.get_by_label(re.compile(rf"^\s*{re.escape(name)}")).locator("visible=true").first.check()
        self.settle()

    def drop(self, file, label="File"):
        self.control(label).set_input_files(file)
        self.settle()

    def _pressable(self, name):
        named = re.compile(rf"^\s*{re.escape(name)}\s*\d*\s*$|^\s*{re.escape(name)}(?=[A-Z])")
        return self.page.locator("a, button, summary").filter(has_text=named).locator("visible=true").first

    def press(self, name):
        self._pressable(name).click()
        self.page.wait_for_load_state()

    def download(self, name):
        with self.page.expect_download() as download:
            self._pressable(name).click()
        return download.value.path().read_bytes()

    def sees(self, *texts):
        for each in texts:
            expect(self.page.locator("main")).to_contain_text(each, use_inner_text=True)

    def make_first_admin(self, link, name):
        self.page.goto(link)
        self.type(Your_full_name=name, Password=PASSWORD, The_same_again=PASSWORD)
        self.press("Start")
        self.sees("Nothing is on record yet")

    def sign_in(self, name):
        """By the keyboard alone."""
        expect(self.control("Name")).to_be_focused()
        for words, key in ((name, "Tab"), (PASSWORD, "Enter")):
            self.page.keyboard.type(words)
            self.page.keyboard.press(key)
        expect(self.page.get_by_role("button", name="Sign out")).to_be_visible()

    def inspect(self, name, *, is_routine=False):
        """Nothing overflows at either width, axe-core finds nothing, and nothing is shown that is a terminal's.

        axe-core is slow. A quick run has it look at 390 pixels only, and not at a screen that `is_routine`.
        """
        page = self.page
        for width in (390, 1366):
            page.set_viewport_size({"width": width, "height": 768})
            if PICTURES:
                page.screenshot(path=Path(PICTURES, f"{name}-{width}.png"), full_page=True, caret="initial")
            if page.evaluate("document.documentElement.scrollWidth") > width:
                self.complaints.append(f"{name} overflows at {width} pixels")
            if (width == 1366 or is_routine) and not THOROUGH:
                continue
            page.evaluate(f"window.axe || (() => {{ {AXE} }})()")
            for each in page.evaluate("axe.run({preload: false, resultTypes: ['violations']}).then(e => e.violations)"):
                self.complaints.append(f"{name} at {width} pixels: {each['id']}, {each['nodes'][0]['html'][:150]}")
        if found := OF_A_TERMINAL.search(words := page.locator("body").text_content()):
            self.complaints.append(f"{name} shows {words[max(found.start() - 60, 0) : found.end() + 40]!r}")
