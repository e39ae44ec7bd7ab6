"""Products, requirements, evidence, plans and campaigns, on both databases."""

import math

import pytest

from rdt import services as s
from rdt.errors import NotFoundError, RefusedError
from tests.helpers import said, write


def test_a_revision_keeps_the_old_one_with_who_and_why(kwon, location):
    with s.open_database(location, user="second") as other:
        revised = s.revise_product(other, "pump", shape=2, reason="new fit")
    assert (revised.key, revised.revision, revised.recorded_by, revised.reason) == ("PUMP", 2, "second", "new fit")
    assert "shape 1.5 -> 2" in revised.history[1].summary
    assert said(revised, "PLAN-1")
    assert s.get_product(kwon, "PUMP", revision=1).shape == 1.5
    assert [each.shape for each in s.list_products(kwon).items] == [2]


def test_keys_match_in_any_case_and_a_miss_suggests_the_nearest(db):
    s.add_product(db, "Düse-펌프", unit="h", shape=2)
    assert s.get_product(db, "DÜSE-펌프").unit == "hours"
    with pytest.raises(NotFoundError, match="Did you mean Düse-펌프"):
        s.get_product(db, "Duse-펌프")
    with pytest.raises(RefusedError, match="already exists"):
        s.add_product(db, "düse-펌프", unit="h", shape=2)


def test_lists_filter_by_owner(kwon):
    s.add_product(kwon, "FAN", unit="hours", shape=2)
    s.add_requirement(kwon, "REQ-2", product="FAN", life="2 days", reliability="90%", confidence=90)
    assert [(r.key, r.life) for r in s.list_requirements(kwon, product="fan").items] == [("REQ-2", 48)]
    for listing in (s.list_evidence, s.list_plans, s.list_campaigns):
        assert (len(listing(kwon, product="PUMP").items), len(listing(kwon, product="FAN").items)) == (1, 0)


def test_the_unit_is_fixed_once_times_are_stored_in_it(kwon):
    s.add_product(kwon, "FAN", unit="huors", shape=2)
    assert s.revise_product(kwon, "FAN", unit="hours", reason="typo").unit == "hours"
    with pytest.raises(RefusedError, match="cannot change"):
        s.revise_product(kwon, "PUMP", unit="days", reason="tidier")


def test_a_plan_pools_all_evidence_in_force(kwon):
    s.add_evidence(kwon, "OVEN", product="PUMP", units=5, time=200, failed_at=[50], af=4, weight=0.5, source="lab")
    s.add_evidence(kwon, "WRONG", product="PUMP", units=500, time=900, source="lab")
    s.void_evidence(kwon, "WRONG", reason="another pump")
    plan = s.create_plan(kwon, "PLAN-2", requirement="REQ-1", units=30).design
    x = -math.log(0.95) * (25 * 0.8**1.5 + 0.5 * (4 * 0.8**1.5 + 0.2**1.5) + 30 * (plan.test_time / 1000) ** 1.5)
    assert math.erf(math.sqrt(x)) - 2 * math.sqrt(x / math.pi) * math.exp(-x) == pytest.approx(0.9)  # P(1.5, x)
    assert [each.key for each in plan.basis.evidence] == ["FIELD", "OVEN"]


def test_a_plan_without_the_prior_names_what_it_leaves_out(kwon):
    plan = s.create_plan(kwon, "PLAN-2", requirement="REQ-1", units=30, use_prior=False)
    assert plan.design.displayed_time == 1308.3
    assert said(plan, "FIELD")


def test_failures_without_times_count_at_the_time_with_a_caution(kwon):
    added = s.add_evidence(kwon, "E", product="PUMP", units=10, time=500, failures=3, failed_at=[100], source="x")
    assert [(g.time, g.count, g.failed) for g in added.groups] == [(100, 1, True), (500, 2, True), (500, 7, False)]
    assert said(added, "overstates")


def test_revising_evidence_keeps_what_was_not_given(kwon):
    s.add_evidence(kwon, "E", product="PUMP", units=10, time=500, failed_at=[100], weight=0.5, source="x")
    longer = s.revise_evidence(kwon, "E", time=600, reason="log found")
    assert [(g.time, g.count, g.failed) for g in longer.groups] == [(100, 1, True), (600, 9, False)]
    assert s.revise_evidence(kwon, "E", weight=1, reason="same design").groups == longer.groups
    assert s.revise_evidence(kwon, "E", failures=0, reason="was the rig").failures == 0
    assert s.get_evidence(kwon, "E", revision=1).weight == 0.5


def test_evidence_from_a_file_takes_failures_at_their_last_good_time(kwon):
    write("old.csv", "serial,time,status,last_good\nA,500,failed,400\nB,700,survived,\n")
    added = s.add_evidence(kwon, "OLD", product="PUMP", file="old.csv", source="archive")
    assert (added.file, [(g.time, g.failed) for g in added.groups]) == ("old.csv", [(400, True), (700, False)])


def test_a_finished_campaign_becomes_evidence_at_its_acceleration_factor(kwon):
    s.create_plan(kwon, "FAST", requirement="REQ-1", units=5, af=4)
    s.start_campaign(kwon, "DV-2", plan="FAST", build="B")
    s.add_result(kwon, "DV-2", time=100, status="survived", count=5)
    with pytest.raises(RefusedError, match="not finished"):
        s.add_evidence(kwon, "E", product="PUMP", from_campaign="DV-2", source="x")
    s.close_campaign(kwon, "DV-2", reason="rig needed")
    added = s.add_evidence(kwon, "E", product="PUMP", from_campaign="dv-2", source="x")
    assert (added.build, [(g.time, g.count, g.af) for g in added.groups]) == ("B", [(100, 5, 4)])


def test_a_predecessors_campaign_needs_a_weight_and_a_reason_and_converts(kwon):
    s.add_result(kwon, "DV-1", time=960, status="survived", count=30)
    s.add_product(kwon, "PUMP-2", unit="days", shape=1.5)
    with pytest.raises(RefusedError, match="--weight"):
        s.add_evidence(kwon, "E", product="PUMP-2", from_campaign="DV-1", source="x")
    added = s.add_evidence(
        kwon, "E", product="PUMP-2", from_campaign="DV-1", source="x", weight=0.5, reason="same seal"
    )
    assert added.groups[0].time == pytest.approx(40)


def test_evidence_that_lags_its_campaign_must_be_taken_afresh(kwon):
    s.add_result(kwon, "DV-1", time=960, status="survived", count=30)
    s.add_evidence(kwon, "E", product="PUMP", from_campaign="DV-1", source="x")
    s.create_plan(kwon, "PLAN-2", requirement="REQ-1", units=30)
    s.add_result(kwon, "DV-1", time=10, status="failed", serial="X")
    assert s.get_plan(kwon, "PLAN-2").stale
    with pytest.raises(RefusedError, match="evidence revise E"):
        s.create_plan(kwon, "PLAN-3", requirement="REQ-1", units=30)
    assert s.revise_evidence(kwon, "E", reason="late failure").failures == 1


def test_a_plan_revision_leaves_the_old_one_and_its_campaigns(kwon):
    revised = s.revise_plan(kwon, "PLAN-1", time=1308.2, reason="fewer units")
    assert (revised.revision, revised.design.units) == (2, 19)
    assert said(revised, "DV-1")
    assert s.get_plan(kwon, "PLAN-1", revision=1).design.units == 30
    assert s.get_campaign(kwon, "DV-1").plans[0].plan_revision == 1
    assert s.revise_campaign(kwon, "DV-1", plan="PLAN-1", reason="not begun").units == 19


@pytest.mark.parametrize(
    ("revise", "key"),
    [
        (s.revise_product, "PUMP"),
        (s.revise_requirement, "REQ-1"),
        (s.revise_evidence, "FIELD"),
        (s.revise_plan, "PLAN-1"),
        (s.revise_campaign, "DV-1"),
    ],
)
def test_a_revision_must_change_something(kwon, revise, key):
    with pytest.raises(RefusedError, match="changes nothing"):
        revise(kwon, key, reason="none")


def test_a_new_time_does_not_move_failures_that_were_given_their_own(kwon):
    s.add_evidence(kwon, "E", product="PUMP", units=5, time=800, failed_at=[800, 800], failures=3, source="x")
    groups = s.revise_evidence(kwon, "E", time=3000, reason="ran on").groups
    assert [(g.time, g.count, g.failed) for g in groups] == [(800, 2, True), (3000, 1, True), (3000, 2, False)]


def test_evidence_that_repeats_other_evidence_gets_a_caution(kwon):
    assert said(s.add_evidence(kwon, "AGAIN", product="PUMP", units=25, time=800, source="x"), "just those of FIELD")
