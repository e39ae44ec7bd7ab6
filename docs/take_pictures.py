"""Make the manual's pictures, by doing what its pages say. Run it as `make pictures`; it needs Chromium."""

import io
import os
import shlex
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stdout
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from rdt.cli.app import run
from tests.browser.conftest import CHROMIUM
from tests.browser.tutorial import follow_the_tutorial
from tests.browser.visitor import Visitor
from tests.manual import DOCS, commands_of
from tests.web.test_server import running

PICTURES = DOCS / "pictures"
SIZES = {"medical": (1300, 900), "semiconductor": (900, 845), "audit": (1300, 830), "interrupted": (900, 1160)}
"""Of the reports that a guide shows, in pixels."""
FIRST_PLOT = {"automotive": 505, "mtbf": 640}
"""The height of the first plot, for a guide that shows only that."""


@contextmanager
def in_a_new_folder() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.environ |= {"RDT_KEY": f"{folder}/key.pem", "RDT_USER": "lab"}
        yield


def keep(name: str, picture: bytes) -> None:
    """With few colours, which keeps the file small."""
    image = Image.open(io.BytesIO(picture)).convert("RGB")
    image = image.crop((0, 0, image.width, FIRST_PLOT.get(name, image.height)))
    image.quantize(128).save(PICTURES / f"{name}.png", optimize=True)


def shoot(page: Page, name: str, height: int, width: int = 1180) -> None:
    page.set_viewport_size({"width": width, "height": height})
    page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
    keep(name, page.screenshot(caret="initial"))


def of_a_page_of_the_manual(manual: Path, page: Page) -> None:
    for line, _ in commands_of(manual):
        with redirect_stdout(io.StringIO()):
            run(shlex.split(line))
    for plot in Path().glob("*.png"):
        keep(plot.stem, plot.read_bytes())
    for report in Path().glob("*.html"):
        page.set_content(report.read_text(encoding="utf-8"))
        shoot(page, report.stem, SIZES[report.stem][1], SIZES[report.stem][0])


def main() -> None:
    shutil.rmtree(PICTURES, ignore_errors=True)
    PICTURES.mkdir()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])
        for manual in (*(DOCS / "guides").glob("*.md"), DOCS / "reports.md"):
            with in_a_new_folder():
                of_a_page_of_the_manual(manual, browser.new_page())
        visitor = Visitor(browser.new_page())
        with in_a_new_folder(), running("serve") as server:
            for name, height in follow_the_tutorial(visitor, server.first_start):
                shoot(visitor.page, f"tutorial-{name}", height)
        with in_a_new_folder(), running("demo", "--serve") as server:
            visitor.page.goto(server.sign_in)
            shoot(visitor.page, "overview", 680)


if __name__ == "__main__":
    main()
