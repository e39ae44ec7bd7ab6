"""The manual's examples run, with the numbers that they show."""

import doctest
import re
import runpy

import pytest

from rdt import services
from rdt.stats.systems.methods import METHODS
from tests.helpers import ROOT, raw
from tests.manual import BLOCK, DOCS, PAGES, commands_of


def named(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [each for each in PAGES if "```console" in each.read_text("utf-8")], ids=named)
def test_console_examples(rdt, page):
    for line, expected in commands_of(page):
        output = rdt(line)
        pattern = ".*".join(re.escape(part.strip("\n")) for part in expected.split("..."))
        assert re.fullmatch(pattern, (output.out + output.err).strip("\n"), re.DOTALL), (line, output)
        if "Error:" in expected:
            assert output.code == 2, (line, output)
        elif "--check" not in line and "--strict" not in line:
            assert output.code == 0, (line, output)


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.casefold()).replace(" ", "-") for each in headings}


def test_every_link_leads_somewhere_and_every_page_and_picture_is_linked():
    reached, broken = {ROOT / "README.md"}, []
    for page in PAGES:
        for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text("utf-8")):
            path, _, anchor = link.partition("#")
            target = (page.parent / path).resolve() if path else page
            reached |= {target, target / "README.md"}
            if not target.exists() or (anchor and anchor not in anchors_in(target)):
                broken.append(f"{named(page)}: {link}")
    assert broken == []
    of_the_screens = set((DOCS / "help").iterdir())
    assert {*PAGES, *(DOCS / "pictures").iterdir()} - of_the_screens - reached == set()


def test_every_page_that_the_source_names_is_there():
    sources = "".join(each.read_text("utf-8") for each in (ROOT / "rdt").rglob("*.py"))
    assert [each for each in re.findall(r"docs/[\w/]+\.md", sources) if not (ROOT / each).exists()] == []


def test_python_examples():
    outcome = doctest.testfile(str(DOCS / "api.md"), module_relative=False)
    assert outcome.attempted
    assert not outcome.failed


def test_the_auditors_query_runs(kwon, location):
    services.decide_verdict(kwon, "DV-1")
    (query,) = [body for language, _, body in BLOCK.findall((DOCS / "audit.md").read_text()) if language == "sql"]
    with raw(location) as connection:
        assert connection.execute(query).fetchone()[:4] == (1, "continue", "REQ-1", "tester")


def test_the_command_reference_is_current():
    assert runpy.run_path(str(DOCS / "generate_cli.py"))["reference"]() == (DOCS / "cli.md").read_text(), (
        "run make docs"
    )


def test_every_public_name_is_documented():
    page = (DOCS / "api.md").read_text()
    for name in services.__all__:
        assert f"`{name}`" in page
        assert getattr(services, name).__doc__


def test_the_table_of_methods_is_current():
    page = (DOCS / "systems.md").read_text()
    for name, method in METHODS.items():
        assert f"| `{name}` | {method.scope.words} | {method.summary} | {'no' if method.caveat else 'yes'} |" in page
