"""Chromium: the system's, or the one that RDT_TEST_CHROMIUM names."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from rdt.services.accounts import first_start
from tests.browser.visitor import Visitor

_INSTALLED = filter(None, map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser")))
CHROMIUM = os.environ.get("RDT_TEST_CHROMIUM") or next(_INSTALLED, None)


@pytest.fixture
def backend():
    return "sqlite"


@pytest.fixture(scope="package")
def chromium():
    if not CHROMIUM:
        pytest.skip("no Chromium was found, so the pages were not tested in a browser")
    with sync_playwright() as playwright:
        expect.set_options(timeout=30_000)
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])


@pytest.fixture
def visitor(chromium):
    """At the end, nothing may have gone wrong in the console, and nothing may have come from another host."""
    with chromium.new_context(viewport={"width": 1366, "height": 768}) as context:
        yield (found := Visitor(context.new_page()))
    assert found.complaints == []


@pytest.fixture
def founder(db, serve, visitor):
    """The first admin, on the overview of an empty database, with every count at its start."""
    visitor.url = serve().url
    visitor.make_first_admin(f"{visitor.url}/start?code={first_start.new_code(db)}", "Test Lead")
    visitor.begin()
    return visitor
