"""A new kind of test or life model takes one module and one line in a registry."""

import math
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from rdt import services as s
from rdt.domain.kinds import registry as kinds
from rdt.domain.lives import registry as lives
from rdt.reports import write_report
from tests.domain.toys import Dozens, Gumbel
from tests.helpers import PASSWORD, ROOT, write
from tests.http import Browser, text


@pytest.fixture
def workers():
    """The server's work is done in this process, since only its registries have the toys."""
    return SimpleNamespace(call=lambda function, *arguments, **_: function(*arguments))


@pytest.fixture
def run_through(db, serve):
    """From a requirement on the product P to its plan, and the text of its verdict's report and page."""

    def run(**size):
        s.add_requirement(db, "R", product="P", life=1000, reliability=0.9, confidence=0.9)
        design = s.create_plan(db, "L", requirement="R", **size).design
        s.start_campaign(db, "C", plan="L")
        s.add_result(db, "C", count=design.units, time=design.displayed_time or 1000, status="survived")
        assert s.decide_verdict(db, "C").outcome == "accept"
        assert s.audit_replay(db).faults == ()
        write_report(db, "V-1", output="report.html")
        s.add_user(db, "lead", role="viewer", name="Test lead", password=PASSWORD)
        with Browser(serve(), "lead") as browser:
            return design, Path("report.html").read_text(encoding="utf-8"), text(browser.get("/verdicts/V-1"))

    return run


def test_a_new_kind_of_test(db, run_through, monkeypatch):
    monkeypatch.setattr(kinds, "KINDS", [Dozens(), *kinds.KINDS])
    s.add_product(db, "P", unit="cycles", model="pass-fail")
    design, report, page = run_through()
    assert design.kind == "dozens"
    assert design.consumer_risk == pytest.approx(0.9**24)
    assert "Run 2 dozen trials" in design.rationale
    assert "completes 24 trials with no failure" in report
    assert "L asked for 24 trials" in page


def test_a_new_life_model(db, run_through, monkeypatch):
    monkeypatch.setattr(lives, "FAMILIES", [*lives.FAMILIES, Gumbel()])
    s.add_product(db, "P", unit="hours", model="gumbel", spread=200)
    design, report, page = run_through(units=5)
    assert design.test_time == pytest.approx(1000 + 200 * math.log(math.log(0.1) / (5 * math.log(0.9))))
    assert "gumbel, spread 200 hours" in report
    assert "L asked for 5 x 1295 hours" in page


def test_a_kind_that_lacks_a_part_fails_the_type_check():
    write("lacking.py", "from rdt.domain.kinds.counted import Counted\nclass Lacking(Counted): ...\nLacking()\n")
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", str(Path("lacking.py").absolute())]
    checked = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert 'Cannot instantiate abstract class "Lacking"' in checked.stdout
