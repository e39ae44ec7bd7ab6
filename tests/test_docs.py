"""The manual's examples run, with the numbers that they show."""

import doctest
import re
import runpy

import pytest

from rdt import services
from rdt.stats.systems.methods import METHODS
from tests.helpers import ROOT, raw, write

DOCS = ROOT / "docs"
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", sorted(page.name for page in DOCS.glob("*.md") if "```console" in page.read_text()))
def test_console_examples(rdt, page):
    for language, name, body in BLOCK.findall((DOCS / page).read_text()):
        if name:
            write(name, body)
        if language == "console":
            for line, expected in re.findall(r"^\$ rdt (.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE):
                output = rdt(line)
                pattern = ".*".join(re.escape(part.strip("\n")) for part in expected.split("..."))
                assert re.fullmatch(pattern, (output.out + output.err).strip("\n"), re.DOTALL), (line, output)
                if "Error:" in expected:
                    assert output.code == 2, (line, output)
                elif "--check" not in line and "--strict" not in line:
                    assert output.code == 0, (line, output)


def test_python_examples():
    outcome = doctest.testfile(str(DOCS / "api.md"), module_relative=False)
    assert outcome.attempted
    assert not outcome.failed


def test_the_auditors_query_runs(kwon, location):
    services.decide_verdict(kwon, "DV-1")
    (query,) = [body for language, _, body in BLOCK.findall((DOCS / "audit.md").read_text()) if language == "sql"]
    with raw(location) as connection:
        assert connection.execute(query).fetchone()[:4] == (1, "continue", "REQ-1", "tester")


def test_the_readmes_verdict_is_the_demos(rdt):
    shown = re.search(r"^    ACCEPT.*\n(?:    .*\n)+", (ROOT / "README.md").read_text(), re.MULTILINE)[0]
    assert re.sub("(?m)^    ", "", shown) in rdt("demo").out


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
