"""Where a requirement stands, the table that keeps that, and what an upgrade says of version 1's verdicts."""

import random

import pytest

from rdt import services as s
from rdt.errors import RefusedError
from tests.helpers import THOROUGH, raw, said, survive, write
from tests.replay.corpus import restored, unpacked


def standing(db):
    """From the table, which must give just what the records do."""
    found = s.status(db)
    assert found == s.status(s.as_of(db, s.audit_log(db, limit=1).items[0].entry))
    return found.items[0]


def fail(db, campaign="DV-1", time=200, **more):
    return s.add_result(db, campaign, time=time, status="failed", **more)


def test_an_accept_counts_once_it_is_decided_and_a_reject_at_once(kwon):
    survive(kwon)
    assert (standing(kwon).state, standing(kwon).next_step) == ("open", "Decide DV-1")
    s.decide_verdict(kwon, "DV-1")
    assert (standing(kwon).state, standing(kwon).next_step) == ("accepted", None)
    s.start_campaign(kwon, "DV-2", plan="PLAN-1", build="B")
    assert (standing(kwon).state, standing(kwon).state_from, standing(kwon).campaign) == ("accepted", "DV-1", "DV-2")
    fail(kwon, "DV-2")
    assert (standing(kwon).state, standing(kwon).build, standing(kwon).verdict) == ("rejected", "B", None)


def test_it_does_not_depend_on_which_verdict_was_asked_for_last(kwon):
    s.revise_campaign(kwon, "DV-1", build="A", reason="x")
    fail(kwon)
    s.start_campaign(kwon, "DV-2", plan="PLAN-1", build="B", design_change="a thicker seal")
    survive(kwon, campaign="DV-2")
    assert standing(kwon).state == "rejected"
    for campaign in ("DV-2", "DV-1"):
        s.decide_verdict(kwon, campaign)
        assert (standing(kwon).state, standing(kwon).verdict.id) == ("accepted", "V-1")


def test_a_question_and_a_closed_campaign(kwon):
    fail(kwon, time=3000, count=30)
    assert (standing(kwon).state, standing(kwon).next_step) == ("needs_information", "Decide DV-1, to see its question")
    s.decide_verdict(kwon, "DV-1")
    assert standing(kwon).next_step == "Answer the question of V-1"
    s.close_campaign(kwon, "DV-1", reason="x")
    assert standing(kwon).state == "not_shown"


def a_failure_in_a_sister(db):
    s.create_plan(db, "ONE", requirement="REQ-1", units=30, failures=1)
    s.start_campaign(db, "DV-2", plan="ONE")
    fail(db, "DV-2")


@pytest.mark.parametrize(
    ("change", "state"),
    [
        (lambda db: s.close_campaign(db, "DV-1", reason="x"), "accepted"),
        (lambda db: s.revise_product(db, "PUMP", name="Feed pump", reason="x"), "accepted"),
        (lambda db: s.add_evidence(db, "E", product="PUMP", units=300, time=900, failures=1, source="x"), "accepted"),
        (lambda db: s.add_evidence(db, "E", product="PUMP", units=30, time=900, failures=9, source="x"), "stale"),
        (lambda db: s.revise_requirement(db, "REQ-1", life=1100, reason="x"), "stale"),
        (lambda db: s.correct_result(db, "DV-1", number=1, time=900, reason="x"), "stale"),
        (lambda db: fail(db, time=1200, serial="F"), "stale"),
        (lambda db: fail(db, serial="F"), "rejected"),
        (a_failure_in_a_sister, "stale"),
    ],
)
def test_an_accept_is_overturned_just_when_deciding_again_would_lose_it_or_add_a_caveat(kwon, change, state):
    survive(kwon)
    s.decide_verdict(kwon, "DV-1")
    change(kwon)
    verdict = s.get_verdict(kwon, "V-1")
    assert standing(kwon).state == state
    try:
        again = s.decide_verdict(kwon, "DV-1")
        holds = again.outcome == "accept" and not again.caveats
    except RefusedError:
        holds = False
    assert verdict.overturned != holds
    assert verdict.stale or holds


def test_a_reject_that_rests_on_a_sister_goes_stale_with_it(kwon):
    s.revise_campaign(kwon, "DV-1", build="A", reason="x")
    fail(kwon, count=30)
    s.start_campaign(kwon, "DV-2", plan="PLAN-1", build="A")
    survive(kwon, campaign="DV-2")
    assert s.decide_verdict(kwon, "DV-2").outcome == "reject"
    s.revise_campaign(kwon, "DV-1", build="Z", reason="x")
    assert s.get_verdict(kwon, "V-1").stale_reasons == ("deciding again would give accept",)


def test_a_campaign_that_is_another_products_evidence_outdates_that_too(kwon):
    survive(kwon)
    s.add_product(kwon, "A-PUMP", unit="hours", shape=1.5)
    s.add_requirement(kwon, "R", product="A-PUMP", life=1000, reliability=0.95, confidence=0.9)
    s.add_evidence(kwon, "E", product="A-PUMP", from_campaign="DV-1", weight=0.5, source="x", reason="x")
    s.create_plan(kwon, "P", requirement="R", units=30)
    survive(kwon, time=2000, campaign=s.start_campaign(kwon, "C", plan="P").key)
    s.decide_verdict(kwon, "C")
    s.correct_result(kwon, "DV-1", number=1, time=941, reason="x")
    assert standing(kwon).state == "stale"


def test_a_large_campaign_has_no_row_and_is_worked_out(kwon, location):
    s.import_results(kwon, "DV-1", write("many.csv", "time,status\n" + "940,survived\n" * 1001))
    s.decide_verdict(kwon, "DV-1")
    with raw(location) as connection:
        assert connection.execute("SELECT count(*) FROM standings").fetchone() == (0,)
    assert standing(kwon).state == "accepted"
    fail(kwon, time=1200, serial="F")
    assert [each.id for each in s.list_verdicts(kwon, state="stale").items] == ["V-1"]


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE standings SET state = 'accepted'",
        "UPDATE standings SET document = replace(document, 'rejected\",', 'accepted\",')",
        "UPDATE standings SET document = '{}'",
        "UPDATE standings SET document = 'none'",
        "UPDATE standings SET stale_verdicts = 7",
        "UPDATE standings SET requirement = 'req-1'",
    ],
)
def test_verify_checks_the_table_and_an_upgrade_works_it_out_again(kwon, location, statement):
    fail(kwon)
    with raw(location) as connection:
        connection.execute(statement)
    assert [each.where.casefold() for each in s.audit_verify(kwon).faults] == ["standings row req-1"]
    assert not s.upgrade_database(location).changed
    assert s.audit_verify(kwon).ok


@pytest.mark.parametrize("backend", ["sqlite"])
@pytest.mark.parametrize("seed", range(3 if THOROUGH else 1))
def test_the_table_follows_any_run_of_changes(kwon, seed):
    pick, tests = random.Random(seed), ["DV-1"]
    s.add_requirement(kwon, "REQ-2", product="PUMP", life=900, reliability=0.9, confidence=0.9)
    s.create_plan(kwon, "PLAN-2", requirement="REQ-2", units=30, failures=1)

    def start(step):
        plans = pick.sample(["PLAN-1", "PLAN-2"], pick.randint(1, 2))
        tests.append(s.start_campaign(kwon, f"C{step}", plan=plans, build=pick.choice("AB")).key)

    changes = [
        start,
        lambda _: survive(kwon, pick.choice([1, 30]), pick.choice([500, 2000]), pick.choice(tests), more_units=True),
        lambda _: fail(kwon, pick.choice(tests), pick.choice([200, 1500]), more_units=True),
        lambda _: s.void_result(kwon, pick.choice(tests), number=pick.randint(1, 2), reason="x"),
        lambda _: s.decide_verdict(kwon, pick.choice(tests), requirement=pick.choice(["REQ-1", "REQ-2"])),
        lambda _: s.decide_verdict(kwon, pick.choice(tests), requirement="REQ-1"),
        lambda _: s.revise_campaign(kwon, pick.choice(tests), monitoring="continuous", reason="x"),
        lambda step: s.add_evidence(kwon, f"E{step}", product="PUMP", units=9, time=900, failures=step % 2, source="x"),
        lambda _: s.revise_plan(kwon, "PLAN-1", units=pick.randint(20, 40), reason="x"),
    ]
    for step in range(45):
        try:
            pick.choice(changes)(step)
        except RefusedError:
            continue
        standing(kwon)
    assert s.audit_verify(kwon).faults == ()
    assert s.audit_replay(kwon).faults == ()


def test_an_upgrade_lists_the_accepts_that_version_2_would_not_give_plainly(rdt):
    unpacked(3)
    upgraded = rdt("db upgrade --json").json
    why = {each["campaign"]: each["stale_reasons"][0] for each in upgraded["items"]}
    assert why["UNEVEN"] == "DECIDING AGAIN WOULD GIVE REJECT"
    assert why["VOIDED"] == "DECIDING AGAIN WOULD ADD A CAVEAT (with failures set aside)"
    assert why["FOUND"].startswith("DECIDING AGAIN WOULD ASK A QUESTION")
    assert why.keys().isdisjoint({"SHOTS", "PAPER", "CONTRACT", "MANY", "BOLTS"})
    states = {each["requirement"]: each["state"] for each in rdt("status --json").json["items"]}
    assert [states[key] for key in ("METERS", "OUTLIERS", "INSPECTED")] == ["rejected", "stale", "stale"]
    assert [states[key] for key in ("SHOT", "OLD", "DEAL")] == ["accepted", "qualified", "qualified"]
    assert rdt("verdict show V-11 --json").json["caveats"] == ["prior_only"]


def test_a_reject_that_version_1_gave_on_a_guess_is_judged_afresh_once_the_lab_answers():
    assert said(s.upgrade_database(unpacked(3, "first.db")), "RUN-OUT")
    with restored(3) as db:
        assert s.decide_verdict(db, "RUN-OUT").decided_by == "standing_reject"
        assert not s.revise_campaign(db, "RUN-OUT", monitoring="continuous", reason="the rig logs each").rejected
        verdict = s.decide_verdict(db, "RUN-OUT")
        assert (verdict.outcome, verdict.caveats) == ("accept", ())
        assert s.revise_campaign(db, "EARLY", monitoring="continuous", reason="the rig logs each").rejected
