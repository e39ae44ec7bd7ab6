"""The services behind the pages: an audit's period, what waits for a person, and saved layouts."""

import pytest

from rdt import services as s
from rdt.domain.accounts import Caller
from rdt.errors import RefusedError
from rdt.services.verdicts.desk import desk
from tests.helpers import PASSWORD, acting, survive, write

EVER = {"since": "2020-01-01", "until": "2099-12-31"}


def test_a_period_has_the_changes_that_came_after_results_and_no_others(kwon):
    s.revise_campaign(kwon, "DV-1", conditions="85 C", reason="before any result")
    s.add_product(kwon, "FAN", unit="h", shape=2)
    s.add_result(kwon, "DV-1", serial="A", time=611, status="failed")
    s.decide_verdict(kwon, "DV-1")
    s.void_result(kwon, "DV-1", serial="A", reason="a prototype")
    s.revise_requirement(kwon, "REQ-1", reliability=0.9, reason="eased")
    s.revise_product(kwon, "FAN", shape=3, reason="never tested")
    found = s.audit_period(kwon, **EVER)
    assert [(each.reason, each.campaigns) for each in found.changes] == [
        ("a prototype", ("DV-1",)),
        ("eased", ("DV-1",)),
    ]
    assert [each.id for each in found.items] == ["V-1"]
    for nothing in (
        s.audit_period(kwon, **EVER, product="FAN"),
        s.audit_period(kwon, since="2020-01-01", until="2020-12-31"),
    ):
        assert (nothing.items, nothing.changes) == ((), ())


def test_a_period_that_ends_before_it_begins_is_refused(db):
    with pytest.raises(RefusedError, match="ends before it begins"):
        s.audit_period(db, since="2026-02-01", until="2026-01-01")


def test_a_verdict_waits_for_its_author_and_for_an_approver_until_it_is_approved(kwon):
    people = {"tester": "approver", "boss": "approver", "colleague": "engineer"}
    for key, role in people.items():
        s.add_user(kwon, key, password=PASSWORD, role=role, name=f"The {key}")
    survive(kwon)
    s.decide_verdict(kwon, "DV-1")

    def waiting():
        return [desk(kwon, Caller(key, role, "password")).to_sign.get("REQ-1") for key, role in people.items()]

    assert waiting() == ["authored", "approved", None]
    s.sign_off(acting(kwon, "boss"), "V-1", password=PASSWORD)
    assert waiting() == [None, None, None]


def test_a_saved_layout_reads_the_next_sheet_of_requirements(db):
    s.add_product(db, "PEN")
    heading, roles = "Line,Share,Sure,Model\n", ["key=Line", "reliability=Share", "confidence=Sure"]
    s.import_requirements(
        db, write("a.csv", f"{heading}A,95,90,pass/fail\n"), product="PEN", map_columns=roles, save_layout="Ours"
    )
    s.import_requirements(db, write("b.csv", f"{heading}B,99,80,pass/fail\n"), product="PEN", layout="ours")
    assert (s.get_requirement(db, "B").reliability, s.get_requirement(db, "B").confidence) == (0.99, 0.8)
    with pytest.raises(RefusedError, match="is for a sheet of requirements"):
        s.judge(db, write("r.csv", "status\npassed\n"), product="PEN", requirement="B", layout="Ours")
