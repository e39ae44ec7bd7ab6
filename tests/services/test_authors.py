"""Whoever wrote anything that a verdict rests on is its author, and cannot approve it."""

from pathlib import Path

import pytest

from rdt import reports
from rdt import services as s
from rdt.errors import ForbiddenError
from tests.helpers import PASSWORD, acting, survive, write
from tests.http import api


def approve(db, user, record="V-1", **options):
    return s.sign_off(acting(db, user), record, password=PASSWORD, reason="Checked", **options)


def void_a_failure(db, other):
    s.add_result(other, "DV-1", serial="F", time=5, status="failed")
    s.void_result(db, "DV-1", serial="F", reason="A prototype")


def void_unused_evidence(db, other):
    s.add_evidence(other, "BAD", product="PUMP", units=3, time=100, failed_at=[5], source="made up")
    s.void_evidence(db, "BAD", reason="Another design")


def run_a_sister(db, other):
    s.start_campaign(other, "DV-0", plan="PLAN-1")
    survive(db, 1, campaign="DV-0")


def revise_the_plan(db, other):
    s.revise_plan(db, "PLAN-1", units=31, reason="One more")
    s.revise_campaign(other, "DV-1", plan="PLAN-1", units=31, reason="Moved")


@pytest.mark.parametrize(
    "work",
    [
        void_a_failure,
        void_unused_evidence,
        run_a_sister,
        revise_the_plan,
        lambda db, _: s.revise_campaign(db, "DV-1", build="Rev C", reason="Known now"),
        lambda db, _: s.add_result(db, "DV-1", serial="A", time=940, status="survived"),
        lambda db, _: s.revise_requirement(db, "REQ-1", description="Life", reason="Named"),
    ],
)
def test_it_does_not_matter_who_pressed_decide(kwon, team, work):
    work(acting(kwon, "approver"), kwon)
    s.decide_verdict(acting(kwon, "engineer"), "DV-1")
    with pytest.raises(ForbiddenError, match=r"approver is an author of V-1.*ledger entry \d+ by approver"):
        approve(kwon, "approver")
    assert approve(kwon, "approver", meaning="authored").meaning == "authored"
    assert approve(kwon, "admin").meaning == "approved"


def test_the_author_of_a_components_evidence_is_one_of_the_systems_verdict(full):
    s.add_user(full, "other", password=PASSWORD, role="approver")
    s.add_evidence(acting(full, "other"), "MORE", product="FAN", units=5, time=90, source="made up")
    with pytest.raises(ForbiddenError, match="an author"):
        approve(full, "other", s.decide_system(full, "S").id)


def test_other_work_and_later_work_make_no_author(kwon, team):
    approver = acting(kwon, "approver")
    s.add_product(approver, "FAN", unit="h", shape=2)
    s.attach_file(approver, "DV-1", write("witnessed.txt", "made up"))
    s.decide_verdict(kwon, "DV-1")
    s.revise_campaign(approver, "DV-1", conditions="Rated load", reason="Known now")
    assert approve(kwon, "approver").meaning == "approved"


def test_an_account_with_the_same_full_name_is_the_same_author(kwon, team):
    s.add_user(kwon, "second", password=PASSWORD, role="approver", name="ENGINÉER,  the")
    s.decide_verdict(acting(kwon, "engineer"), "DV-1")
    with pytest.raises(ForbiddenError, match="by engineer, who has the same name"):
        approve(kwon, "second")


def test_a_token_signs_no_higher_than_its_own_role(kwon, team, serve):
    s.decide_verdict(kwon, "DV-1")
    server, asked = serve(), {"record": "V-1", "password": PASSWORD}
    with api(server, s.add_token(kwon, "rig", account="approver").token) as rig, api(server, team["approver"]) as own:
        assert [each.post("/signatures", json=asked).status_code for each in (rig, own)] == [403, 201]


@pytest.mark.parametrize("backend", ["sqlite"])
def test_a_report_says_when_a_name_was_only_claimed(full):
    for record, words in (
        ("V-2", "only claimed was given with no password"),
        ("V-2", "by tester (claimed)"),
        ("PUMP", "tester (claimed)"),
    ):
        reports.write_report(full, record, output="r.html")
        assert words in Path("r.html").read_text("utf-8")
