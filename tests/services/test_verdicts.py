"""Stored verdicts: what they hold, what they disclose, and what cannot turn a reject into an accept."""

from importlib.metadata import version

import pytest

from rdt import services as s
from rdt.errors import RefusedError
from tests.helpers import said, survive, write


def fail(db, time=611, **more):
    return s.add_result(db, "DV-1", time=time, status="failed", serial="F", **more)


def decide(db, campaign="DV-1"):
    verdict = s.decide_verdict(db, campaign)
    assert s.audit_replay(db).ok
    assert s.audit_verify(db).ok
    return verdict


def test_a_verdict_carries_its_inputs(kwon):
    survive(kwon)
    verdict = decide(kwon)
    assert verdict.id == "V-1"
    assert verdict.outcome == "accept"
    assert verdict.warnings == ()
    assert not verdict.stale
    assert verdict.confidence_achieved == pytest.approx(1 - 0.95 ** (25 * 0.8**1.5 + 30 * 0.94**1.5))
    assert verdict.inputs.results.values == ({"number": 1, "time": 940, "status": "survived", "units": 30},)
    assert verdict.inputs.plan.basis.evidence[0].source == "Kwon 2014"
    assert verdict.versions["scipy"] == version("scipy")
    assert verdict.hash == s.audit_log(kwon, limit=1).items[0].hash
    assert s.get_verdict(kwon, "v-1") == verdict


def test_unchanged_inputs_give_the_same_verdict_and_changed_ones_supersede_it(kwon):
    survive(kwon, 15)
    first = decide(kwon)
    entries = len(s.audit_log(kwon).items)
    assert decide(kwon) == first
    assert len(s.audit_log(kwon).items) == entries
    survive(kwon, 15)
    assert decide(kwon).supersedes == "V-1"
    old = s.get_verdict(kwon, "V-1")
    assert old.outcome == "continue"
    assert old.superseded_by == "V-2"
    assert old.stale
    assert old.inputs == first.inputs


def test_many_results_are_held_by_digest_and_replay_as_they_were(kwon):
    rows = "".join(f"S{n},{940 + n},running\n" for n in range(1200))
    s.import_results(kwon, "DV-1", write("many.csv", f"serial,time,status\n{rows}"))
    assert decide(kwon).inputs.results.values is None
    s.correct_result(kwon, "DV-1", serial="S7", time=5, status="failed", reason="wrong row")
    assert decide(kwon).outcome == "reject"


@pytest.mark.parametrize(
    ("change", "why"),
    [
        (lambda db: s.void_evidence(db, "FIELD", reason="x"), "evidence FIELD was voided"),
        (lambda db: s.revise_evidence(db, "FIELD", weight=0.5, reason="x"), "evidence FIELD was revised"),
        (lambda db: s.revise_requirement(db, "REQ-1", life=1100, reason="x"), "requirement REQ-1 was revised"),
        (lambda db: s.revise_product(db, "PUMP", shape=2, reason="x"), "the life model of PUMP was revised"),
    ],
)
def test_a_stale_plan_gives_no_new_accept_until_the_campaign_moves(kwon, change, why):
    survive(kwon, time=2000)
    before = decide(kwon)
    change(kwon)
    after = s.get_verdict(kwon, "V-1")
    assert (after.stale_reasons, after.inputs) == ((why,), before.inputs)
    for attempt in (lambda: decide(kwon), lambda: s.start_campaign(kwon, "DV-2", plan="PLAN-1")):
        with pytest.raises(RefusedError, match=why):
            attempt()
    s.revise_plan(kwon, "PLAN-1", reason="update")
    s.revise_campaign(kwon, "DV-1", plan="PLAN-1", reason="follow the plan")
    moved = decide(kwon)
    assert moved.outcome == "accept"
    assert not moved.stale
    assert said(moved, "follow the plan")
    assert said(moved, "30 units already on record")


def test_a_stale_plan_still_rejects_and_a_new_name_blocks_nothing(kwon):
    survive(kwon)
    s.revise_product(kwon, "PUMP", name="Coolant pump", reason="named")
    assert decide(kwon).outcome == "accept"
    s.void_evidence(kwon, "FIELD", reason="x")
    fail(kwon)
    assert decide(kwon).outcome == "reject"


def test_a_rejected_campaign_takes_no_more_units_by_any_route_though_nobody_asked(kwon):
    assert said(fail(kwon), "now reject")
    survive(kwon, 29)
    s.create_plan(kwon, "SHORT", requirement="REQ-1", time=500)
    for attempt in [
        lambda: survive(kwon, 1, more_units=True),
        lambda: s.import_results(kwon, "DV-1", write("a.csv", "serial,time,status\nZ,940,survived\n")),
        lambda: s.correct_result(kwon, "DV-1", number=2, count=90, reason="x"),
        lambda: s.revise_campaign(kwon, "DV-1", units=90, reason="x"),
        lambda: s.revise_campaign(kwon, "DV-1", plan="SHORT", reason="x"),
    ]:
        with pytest.raises(RefusedError, match="rejected"):
            attempt()


def test_a_reject_stands_when_later_results_would_undo_it(kwon):
    survive(kwon, 24, 1000)
    survive(kwon, 5, 10, unrelated_removal="a flood")
    assert said(fail(kwon, 1000, last_good=990), "now reject")
    s.correct_result(kwon, "DV-1", number=2, time=1000, unrelated_removal="", reason="ran on")
    standing = decide(kwon)
    assert (standing.outcome, standing.decided_by) == ("reject", "standing_reject")
    s.correct_result(kwon, "DV-1", serial="F", last_good=995, reason="rig log")
    lifted = decide(kwon)
    assert (lifted.outcome, lifted.caveats) == ("accept", ("later_failures", "failures_set_aside"))
    assert said(lifted, "stood rejected")
    assert said(lifted, "rig log")


def test_a_correction_that_leaves_the_failure_early_lifts_nothing(kwon):
    fail(kwon)
    assert s.correct_result(kwon, "DV-1", serial="F", time=700, reason="typo").rejected


def test_running_on_to_failure_does_not_undo_a_pass(kwon):
    survive(kwon, 29, 932.3)
    s.add_result(kwon, "DV-1", serial="F", time=932.3, status="running")
    fail(kwon, 1300)
    verdict = decide(kwon)
    assert (verdict.outcome, verdict.warnings) == ("accept", ())


def test_a_move_cannot_credit_old_results_with_a_higher_factor(kwon):
    survive(kwon, time=240)
    s.create_plan(kwon, "FAST", requirement="REQ-1", units=30, af=4)
    with pytest.raises(RefusedError, match="add credit"):
        s.revise_campaign(kwon, "DV-1", plan="FAST", reason="oven")
    s.correct_result(kwon, "DV-1", number=1, af=1, reason="ran at use conditions")
    s.revise_campaign(kwon, "DV-1", plan="FAST", reason="oven")
    assert decide(kwon).outcome == "continue"


def test_a_move_to_a_longer_plan_can_reject(kwon):
    survive(kwon, 29, 1500)
    fail(kwon, 1000)
    s.create_plan(kwon, "CLASSICAL", requirement="REQ-1", units=30, use_prior=False)
    assert s.revise_campaign(kwon, "DV-1", plan="CLASSICAL", reason="customer").rejected


def test_a_voided_failure_is_disclosed(kwon):
    fail(kwon)
    s.void_result(kwon, "DV-1", serial="F", reason="a prototype")
    survive(kwon)
    verdict = decide(kwon)
    assert verdict.outcome == "accept"
    assert said(verdict, "F, failed at 611, was voided")
    assert said(verdict, "a prototype")


def test_a_failure_that_was_the_rigs_keeps_its_time_and_is_disclosed(kwon):
    fail(kwon)
    survive(kwon, 29, 1000)
    s.correct_result(kwon, "DV-1", serial="F", relevant=False, reason="the rig's seal")
    verdict = decide(kwon)
    assert (verdict.outcome, verdict.failures) == ("accept", 0)
    assert verdict.credited_exposure == pytest.approx(29 + 0.611**1.5)
    assert said(verdict, "not relevant")
    assert s.correct_result(kwon, "DV-1", serial="F", relevant=True, reason="it was the pump").rejected


def test_departures_are_disclosed(kwon):
    survive(kwon, 30, 500, af=2, date="2020-01-01")
    s.add_result(kwon, "DV-1", serial="P", time=10, status="survived")
    s.add_evidence(kwon, "RETURNS", product="PUMP", units=9, time=100, failed_at=[5, 6], source="x")
    verdict = decide(kwon)
    for words in [
        "31 units went on test",
        "P (survived at 10",
        "result 1 (2)",
        "from 2020-01-01",
        "RETURNS, with 2 failures",
    ]:
        assert said(verdict, words)


def test_a_retest_names_the_rejected_campaign_even_under_another_requirement(kwon):
    fail(kwon)
    s.add_requirement(kwon, "REQ-2", product="PUMP", life=1000, reliability=0.95, confidence=0.9)
    s.create_plan(kwon, "PLAN-2", requirement="REQ-2", units=30)
    for campaign, plan, words in [("DV-2", "PLAN-1", "DV-1 was"), ("DV-3", "PLAN-2", "DV-1 on REQ-1 was")]:
        s.start_campaign(kwon, campaign, plan=plan)
        survive(kwon, campaign=campaign)
        assert said(decide(kwon, campaign), f"{words} rejected")


def test_results_that_contradict_the_prior_are_disclosed(kwon):
    survive(kwon, 20)
    s.add_result(kwon, "DV-1", time=100, status="failed", count=10)
    assert said(decide(kwon), "contradict the prior")


def test_a_verdict_on_the_prior_alone_says_so(kwon):
    s.add_evidence(kwon, "MORE", product="PUMP", units=100, time=1000, source="x")
    s.create_plan(kwon, "NONE", requirement="REQ-1", units=30)
    s.start_campaign(kwon, "DV-2", plan="NONE")
    verdict = decide(kwon, "DV-2")
    assert verdict.outcome == "accept"
    assert said(verdict, "TESTS NOTHING")


def test_an_auditor_finds_verdicts(kwon, location):
    first = decide(kwon)
    survive(kwon)
    with s.open_database(location, user="Approver") as other:
        second = s.decide_verdict(other, "DV-1")

    def found(**filters):
        return [(each.id, each.superseded_by) for each in s.list_verdicts(kwon, **filters).items]

    both = [("V-1", "V-2"), ("V-2", None)]
    assert found(product="pump", requirement="req-1", campaign="dv-1") == both
    assert found(since=first.recorded_at[:10], until=second.recorded_at[:10]) == both
    assert (
        found(outcome="Accept") == found(by="approver") == found(limit=1) == found(since=second.recorded_at) == both[1:]
    )
    assert found(before="V-2") == found(until=first.recorded_at) == both[:1]
    assert found(as_of=first.recorded_at) == found(as_of=first.entry) == [("V-1", None)]
    assert (found(as_of=first.entry, state="superseded"), found(as_of=first.entry, state="stale")) == (
        [],
        [("V-1", None)],
    )
    assert said(s.list_verdicts(kwon, as_of=first.entry), "is stale today")
    assert said(s.list_verdicts(kwon, since="2026-02-01", until="2026-01-01"), "ends before it begins")


def test_a_result_from_the_future_is_disclosed(kwon):
    s.add_result(kwon, "DV-1", serial="A", time=940, status="survived", date="2999-01-01")
    assert said(s.decide_verdict(kwon, "DV-1"), "Dated in the future when this was decided: A.")


@pytest.mark.parametrize(("seen", "came", "words"), [(0, 14, "worse than it"), (20, 1, "better than it")])
def test_a_contradiction_of_the_evidence_says_which_way_it_points(kwon, seen, came, words):
    s.revise_evidence(kwon, "FIELD", failed_at=[700] * seen, weight=0.5, reason="made up")
    s.create_plan(kwon, "P", requirement="REQ-1", units=30)
    time = s.get_plan(kwon, "P").design.displayed_time
    s.start_campaign(kwon, "C", plan="P")
    s.add_result(kwon, "C", time=time, status="survived", count=30 - came)
    s.add_result(kwon, "C", time=time / 100, status="failed", count=came)
    verdict = s.decide_verdict(kwon, "C")
    assert said(verdict, words)
    assert ("(before weighting)" in verdict.explanation[2]) == bool(seen)


def test_a_note_on_a_failure_does_not_lift_a_reject(kwon):
    survive(kwon, 28)
    s.add_result(kwon, "DV-1", serial="A", time=940, status="survived")
    fail(kwon, 940)
    s.add_result(kwon, "DV-1", serial="A", time=941, status="survived")
    change = s.correct_result(
        kwon, "DV-1", serial="F", note="seal", date="2026-01-01", new_serial="G", reason="analysed"
    )
    assert "as G, with the note 'seal'" in change.summary
    assert decide(kwon).outcome == "reject"


def test_an_old_accept_says_that_its_campaign_now_stands_rejected(kwon):
    survive(kwon)
    decide(kwon)
    fail(kwon, 1400, last_good=900)
    assert "NOW STANDS REJECTED" in s.get_verdict(kwon, "V-1").stale_reasons[0]
    assert "taken at its last-good time, 900" in decide(kwon).explanation[0]


def test_failures_taken_out_of_the_evidence_are_disclosed(kwon):
    s.add_evidence(kwon, "BAD", product="PUMP", units=10, time=500, failures=6, source="x")
    s.add_evidence(kwon, "SOME", product="PUMP", units=10, time=500, failures=3, source="x")
    assert s.revise_evidence(kwon, "SOME", failed_at=[400], reason="found one time").failures == 3
    s.void_evidence(kwon, "BAD", reason="disliked")
    s.revise_evidence(kwon, "SOME", failures=0, reason="the rig")
    survive(kwon)
    verdict = decide(kwon)
    assert said(verdict, "disliked")
    assert said(verdict, "the rig")
    assert not said(verdict, "found one time")


def test_a_campaign_used_as_evidence_brings_its_corrected_failures_and_its_factor(kwon):
    s.create_plan(kwon, "FAST", requirement="REQ-1", units=30, af=10)
    s.revise_campaign(kwon, "DV-1", plan="FAST", reason="oven")
    fail(kwon, 50)
    s.correct_result(kwon, "DV-1", serial="F", relevant=False, reason="a power cut")
    survive(kwon, 29, 60)
    s.close_campaign(kwon, "DV-1", reason="done")
    s.add_evidence(kwon, "E", product="PUMP", from_campaign="DV-1", source="x")
    s.create_plan(kwon, "NEXT", requirement="REQ-1", units=15)
    s.start_campaign(kwon, "DV-2", plan="NEXT")
    survive(kwon, 15, 1000, "DV-2")
    verdict = decide(kwon, "DV-2")
    assert verdict.outcome == "accept"
    assert said(verdict, "a power cut")
    assert said(verdict, "DV-1 was rejected")
    assert "The times of E count at an acceleration factor of 10." in verdict.explanation
    slower = s.revise_plan(kwon, "FAST", af=2, reason="the factor was wrong")
    assert [each.key for each in slower.design.basis.evidence] == ["FIELD"]  # not its own campaign
    s.revise_campaign(kwon, "DV-1", plan="FAST", reason="the factor was wrong")
    with pytest.raises(RefusedError, match="DV-1 changed after it became the evidence E"):
        decide(kwon, "DV-2")
    assert s.revise_evidence(kwon, "E", reason="afresh").groups[0].af == 2
