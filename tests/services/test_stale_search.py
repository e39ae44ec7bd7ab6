"""The search for stale verdicts finds one whatever made it stale, although it examines only some."""

import pytest
from sqlalchemy import select

from rdt import services as s
from rdt.db.standings import may_be_stale
from rdt.db.tables import verdicts
from rdt.services.storage.database import reading
from tests.helpers import raw, survive


def stale(db):
    """What the search finds, which must be what a list of every verdict marks."""
    found = s.list_verdicts(db, state="stale").items
    assert found == tuple(each for each in s.list_verdicts(db).items if each.stale and not each.superseded_by)
    return {each.id: each.stale_reasons for each in found}


def reject_a_rival(db):
    s.start_campaign(db, "DV-2", plan="PLAN-1")
    s.add_result(db, "DV-2", time=5, status="failed")


CAUSES = {
    "the results of DV-1 have changed": lambda db: s.add_result(
        db, "DV-1", time=999, status="survived", more_units=True
    ),
    "campaign DV-1 was revised or closed": lambda db: s.close_campaign(db, "DV-1", reason="x"),
    "DV-2, on the same requirement, WAS REJECTED SINCE": reject_a_rival,
    "DECIDING AGAIN WOULD ADD A CAVEAT (with failures in the evidence left out)": lambda db: s.add_evidence(
        db, "RETURNS", product="PUMP", units=200, time=1000, failures=60, source="x"
    ),
    "PLAN-1 has a later revision": lambda db: s.revise_plan(db, "PLAN-1", units=40, reason="x"),
    "requirement REQ-1 was revised": lambda db: s.revise_requirement(db, "REQ-1", life=1100, reason="x"),
    "the life model of PUMP was revised": lambda db: s.revise_product(db, "PUMP", shape=2, reason="x"),
    "evidence FIELD was voided": lambda db: s.void_evidence(db, "FIELD", reason="x"),
}


@pytest.mark.parametrize("why", CAUSES)
def test_each_cause_alone(kwon, why):
    survive(kwon, time=2000)
    s.decide_verdict(kwon, "DV-1")
    with reading(kwon) as connection:
        assert connection.scalars(select(verdicts.c.id).where(may_be_stale(connection))).all() == []
    CAUSES[why](kwon)
    assert stale(kwon)["V-1"][0] == why


def test_a_verdict_that_was_stale_when_it_was_given(kwon):
    survive(kwon, time=2000)
    s.revise_product(kwon, "PUMP", name="Feed pump", reason="x")
    s.decide_verdict(kwon, "DV-1")
    assert stale(kwon) == {"V-1": ("product PUMP was revised, though not its life model",)}


def test_evidence_whose_campaign_has_changed(kwon):
    survive(kwon, time=2000)
    s.add_evidence(kwon, "E", product="PUMP", from_campaign="DV-1", source="x")
    s.add_requirement(kwon, "REQ-2", product="PUMP", life=9000, reliability=0.95, confidence=0.9)
    s.create_plan(kwon, "PLAN-2", requirement="REQ-2", units=30)
    s.decide_verdict(kwon, s.start_campaign(kwon, "DV-2", plan="PLAN-2").key)
    assert stale(kwon) == {}
    s.add_result(kwon, "DV-1", time=1, status="survived", more_units=True)
    assert stale(kwon) == {"V-1": ("DV-1 changed after it became the evidence E",)}


def test_a_system_and_a_test_of_it_whose_components_have_changed(db):
    s.add_product(db, "VALVE", model="pass-fail")
    s.add_product(db, "SKID", model="pass-fail", structure="VALVE")
    s.add_requirement(db, "R", product="SKID", reliability=0.99, confidence=0.9)
    s.add_evidence(db, "BENCH", product="VALVE", units=60, source="x")
    s.add_evidence(db, "PARTS", product="SKID", from_components="R", source="x")
    s.create_plan(db, "WHOLE", requirement="R")
    s.decide_verdict(db, s.start_campaign(db, "C", plan="WHOLE").key)
    s.decide_system(db, "R")
    assert stale(db) == {}
    s.add_evidence(db, "MORE", product="VALVE", units=5, source="x")
    assert stale(db) == {
        "V-1": ("the system changed after it became the evidence PARTS",),
        "V-2": ("SKID or its components' data have changed",),
    }


@pytest.mark.parametrize("few", [0, 200])
def test_a_requirement_with_no_kept_standing_is_searched_too(kwon, location, monkeypatch, few):
    monkeypatch.setattr("rdt.db.standings._FEW", few)
    survive(kwon, time=2000)
    s.decide_verdict(kwon, "DV-1")
    s.close_campaign(kwon, "DV-1", reason="done")
    with raw(location) as connection:
        connection.execute("DELETE FROM standings")
    assert list(stale(kwon)) == ["V-1"]
