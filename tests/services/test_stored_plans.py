"""Every kind of plan stored, run, judged and replayed, on both databases."""

import math

import pytest
from scipy import stats

from rdt import services as s
from rdt.errors import RefusedError
from tests.helpers import said, write

LIFE = {"life": 1000, "reliability": 0.9}
WEIBULL, EXPONENTIAL, PASS_FAIL = (
    {"unit": "h", "shape": 2},
    {"unit": "h", "model": "exponential"},
    {"model": "pass-fail"},
)


def define(db, product, goal):
    s.add_product(db, "P", **product)
    s.add_requirement(db, "R", product="P", confidence=0.9, **goal)


def start(db, **design):
    plan = s.create_plan(db, "L", requirement="R", **design)
    s.start_campaign(db, "C", plan="L")
    return plan.design


def decide(db, **more):
    verdict = s.decide_verdict(db, "C", **more)
    assert (s.audit_replay(db).faults, s.audit_verify(db).faults) == ((), ())
    return verdict


@pytest.mark.parametrize(
    ("product", "goal", "evidence", "design"),
    [
        (
            WEIBULL,
            {"b_life": "10:1000"},
            {"prior_gamma": "2.5:1e7"},
            {"units": 9, "failures": 2, "arrhenius": "0.7:55:85"},
        ),
        (WEIBULL, {"scale": 3000}, {"prior_scales": ["2000:0.9", "9000:0.1"]}, {"unit_cost": 90, "rig_cost": 1}),
        (
            {"unit": "h", "shape_range": "1:4"},
            {"mttf": 3000},
            {"units": 3, "time": 900, "failed_at": [70]},
            {"time": 2500},
        ),
        ({"unit": "h", "model": "lognormal", "spread": 0.5}, LIFE, None, {"units": 9, "failures": 1}),
        ({"unit": "h", "model": "normal", "spread": "9 days"}, {"mttf": 900}, None, {"units": 4}),
        ({"unit": "h", "model": "loglogistic", "spread": 0.5}, LIFE, None, {"time": 2000}),
        (EXPONENTIAL, {"mtbf": 1000}, {"units": 2, "time": 900, "failures": 3}, {"failures": 1}),
        (EXPONENTIAL, {"mtbf": 1000}, None, {"good_mtbf": 3000, "producer_risk": 0.1, "units": 3}),
        (
            EXPONENTIAL,
            LIFE,
            {"prior_quantiles": ["0.8:0.9", "0.97:0.1"], "prior_life": 900},
            {"good_reliability": 0.98, "sequential": True},
        ),
        (PASS_FAIL, {"reliability": 0.9}, {"prior_expert": "0.6:0.9:0.99"}, {"failures": 1}),
        (PASS_FAIL, {"reliability": 0.9}, {"units": 20, "failures": 1}, {}),
        (
            PASS_FAIL,
            {"reliability": 0.9},
            {"prior_subsystems": ["20:0", "9:1"]},
            {"good_reliability": 0.98, "sequential": True},
        ),
    ],
)
def test_a_stored_plan_continues_accepts_and_replays(db, product, goal, evidence, design):
    define(db, product, goal)
    if evidence:
        s.add_evidence(db, "E", product="P", source="made up", **evidence)
    plan = start(db, **design)
    assert s.get_plan(db, "L").design == plan
    assert decide(db).outcome == "continue"
    time = None if product == PASS_FAIL else plan.displayed_time or plan.displayed_total_time
    s.add_result(db, "C", status="survived", time=time, count=plan.units or 1)
    assert decide(db).outcome == "accept"
    s.add_result(db, "C", status="failed", time=time and 1, count=plan.allowed_failures + 1, more_units=True)
    assert decide(db).outcome == "reject"


def test_a_repaired_unit_keeps_each_failure_and_its_time_counts_once(db):
    define(db, EXPONENTIAL, {"mtbf": 1000})
    start(db, failures=3)
    rows = "serial,time,status\nA,500,running\nA,900,failed\na,2000,failed\nA,7000,running\n"
    s.import_results(db, "C", write("1.csv", rows))
    assert s.import_results(db, "C", write("2.csv", rows.replace("A,500,running\n", "") + "A,3000,failed\n")).added == 1
    verdict = decide(db)
    assert (verdict.outcome, verdict.total, verdict.failures, verdict.units_on_record) == ("accept", 7000, 3, 1)
    with pytest.raises(RefusedError, match="--number"):
        s.void_result(db, "C", serial="A", reason="which?")
    with pytest.raises(RefusedError, match="must be longer"):
        s.add_result(db, "C", serial="A", time=6000, status="running")
    taken = s.add_evidence(db, "E", product="P", from_campaign="C", source="own test")
    assert (taken.units, taken.failures) == (1, 3)
    total = s.create_plan(db, "NEXT", requirement="R", failures=1).design.total_time
    assert total == pytest.approx(500 * stats.chi2.ppf(0.9, 10) - 7000)


def test_a_replaced_dated_reading_still_shows_that_the_plan_was_met_first(db):
    define(db, EXPONENTIAL, {"mtbf": 1000})
    start(db)
    s.add_result(db, "C", serial="A", time=2400, status="running", date="2027-01-01")
    s.add_result(db, "C", serial="A", time=3000, status="running", date="2027-01-09")
    s.add_result(db, "C", serial="B", time=10, status="failed", last_good=10, date="2027-01-05")
    verdict = decide(db)
    assert (verdict.outcome, verdict.confidence_achieved) == ("accept", pytest.approx(1 - math.exp(-2.41)))
    s.correct_result(db, "C", serial="A", time=300, reason="the meter read ten times too high")
    assert decide(db).outcome == "reject"


def test_pass_fail_results_need_no_time(db):
    define(db, PASS_FAIL, {"reliability": 0.9})
    start(db)
    s.add_result(db, "C", serial="A", status="running")
    s.import_results(db, "C", write("a.csv", "status,count,serial\npassed,21,\npassed,,A\n"))
    assert decide(db).reliability_bound == pytest.approx(0.1 ** (1 / 22))
    for more, cause in [({"serial": "A"}, "one outcome"), ({"serial": "B", "af": 2}, "no acceleration factor")]:
        with pytest.raises(RefusedError, match=cause):
            s.add_result(db, "C", status="failed", **more)


def test_a_dictated_plan_that_falls_short_needs_its_contract_and_its_accept_says_so(db, rdt, location):
    define(db, EXPONENTIAL, {"mtbf": 1000})
    with pytest.raises(RefusedError, match=r"89\.4% confidence.*--contract"):
        start(db, total_time=18800, failures=13)
    start(db, total_time=18800, failures=13, contract="Order 17, annex B")
    s.add_result(db, "C", time=18800, status="survived")
    assert said(decide(db), "Order 17")
    answer = rdt(["verdict", "show", "V-1", "--db", location]).out.splitlines()[0]
    assert s.list_verdicts(db).items[0].caveat == "under contract"
    assert s.audit_log(db).items[-1].summary.endswith("accept (under contract)")
    assert answer.startswith("QUALIFIED ACCEPT (under contract)")
    assert "89.4% confidence and not the 90% required" in answer


def test_a_sequential_reject_stands_and_undated_results_get_a_caution(db):
    define(db, PASS_FAIL, {"reliability": 0.9})
    start(db, accept_at="25:40:50", reject_at="10:50", contract="x")
    assert said(s.add_result(db, "C", status="passed"), "date order")
    s.add_result(db, "C", status="failed", count=2, date="2026-03-02")
    s.add_result(db, "C", status="passed", count=30, date="2026-03-01")
    assert decide(db).decided_by == "standing_reject"


def test_one_test_serves_two_requirements(kwon):
    s.add_requirement(kwon, "REQ-2", product="PUMP", life=2000, reliability=0.9, confidence=0.9)
    s.create_plan(kwon, "PLAN-2", requirement="REQ-2", units=30)
    s.start_campaign(kwon, "C", plan=["PLAN-1", "PLAN-2"])
    s.add_result(kwon, "C", time=1500, status="survived", count=29)
    assert said(s.add_result(kwon, "C", time=1100, status="failed", last_good=1100), "reject C on REQ-2")
    with pytest.raises(RefusedError, match="--requirement"):
        decide(kwon)
    first, second = decide(kwon, requirement="req-1"), decide(kwon, requirement="REQ-2")
    assert (first.outcome, second.outcome, second.supersedes) == ("accept", "reject", None)
    assert said(first, "also serve REQ-2 (which they reject)")
    assert decide(kwon, requirement="REQ-1") == first
    assert [each.key for each in s.list_campaigns(kwon, requirement="REQ-2").items] == ["C"]
    assert s.add_evidence(kwon, "E", product="PUMP", from_campaign="C", source="x").units == 30


def test_plans_share_a_test_only_if_they_can(kwon):
    s.add_requirement(kwon, "REQ-2", product="PUMP", life=900, reliability=0.95, confidence=0.9)
    s.add_result(kwon, "DV-1", time=940, status="survived", count=30)
    for key, requirement, af in [("TWIN", "REQ-1", 1), ("HOT", "REQ-2", 2), ("OTHER", "REQ-2", 1)]:
        s.create_plan(kwon, key, requirement=requirement, units=30, af=af)
    for change, cause in [
        ({"add_plan": "TWIN"}, "two chances"),
        ({"add_plan": "HOT"}, "factors"),
        ({"plan": "OTHER"}, "--add-plan"),
    ]:
        with pytest.raises(RefusedError, match=cause):
            s.revise_campaign(kwon, "DV-1", reason="x", **change)
    s.revise_campaign(kwon, "DV-1", add_plan="OTHER", reason="same test")
    assert s.decide_verdict(kwon, "DV-1", requirement="REQ-2").caveats == ("changed_after_start",)


def test_a_product_has_one_stated_prior_and_a_weight_scales_it(db):
    define(db, WEIBULL, LIFE)
    s.add_evidence(db, "G", product="P", prior_gamma=(3, 2e7), weight=0.5, source="handbook")
    with pytest.raises(RefusedError, match="already has the stated prior G"):
        s.add_evidence(db, "H", product="P", prior_gamma=(2, 1e7), source="x")
    halved = s.calc_plan(**LIFE, confidence=0.9, shape=2, units=9, prior_gamma=(2, 1e7))
    assert start(db, units=9).test_time == pytest.approx(halved.test_time)
    s.revise_product(db, "P", shape=3, reason="refit")
    with pytest.raises(RefusedError, match="one shape"):
        s.revise_plan(db, "L", reason="new shape")
    s.revise_evidence(db, "G", prior_gamma=(3, 2e10), reason="restated")
    assert s.revise_plan(db, "L", reason="new shape").revision == 2


def test_pass_fail_results_that_contradict_the_prior_are_disclosed(db):
    define(db, PASS_FAIL, {"reliability": 0.99})
    s.add_evidence(db, "B", product="P", prior_beta="150:1", source="x")
    start(db)
    s.add_result(db, "C", status="passed", count=7)
    s.add_result(db, "C", status="failed", count=3)
    verdict = decide(db)
    assert verdict.prior_agreement == pytest.approx(stats.betabinom.sf(2, 10, 1, 150), abs=1e-6)
    assert said(verdict, "contradict the prior evidence, and are worse than it")


def test_stress_inputs_are_stored_and_a_rate_converts_every_time(db):
    define(db, {**WEIBULL, "rates": ["120 cycles/hour"]}, {"life": "120000 cycles", "reliability": 0.9})
    evidence = s.add_evidence(db, "E", product="P", units=2, time="12 kilocycles", inverse_power="3:1:2", source="x")
    assert (evidence.af, evidence.groups[0].time, evidence.stresses[0].inputs["test_stress"]) == (
        pytest.approx(8),
        100,
        2,
    )
    assert start(db, units=9, coffin_manson="2:40:80").basis.goal.life == 1000
    s.import_results(db, "C", write("a.csv", "time (cycles),status,count\n60000,survived,9\n"))
    assert any("Coffin-Manson 4 (exponent 2" in line for line in decide(db).explanation)
    with pytest.raises(RefusedError, match="rate of P cannot change"):
        s.revise_product(db, "P", rates=["60 cycles/hour"], reason="new duty")
    assert len(s.revise_product(db, "P", rates=["120 cycles/hour", "9 km/h"], reason="and distance").rates) == 2


def test_a_plan_revision_keeps_its_options_unless_they_are_replaced(db):
    define(db, EXPONENTIAL, {"mtbf": 1000})
    start(db, failures=2, af=2, good_mtbf=3000, units=4)

    def revised(**design):
        plan = s.revise_plan(db, "L", reason="x", **design).design
        return plan.kind, plan.units, plan.allowed_failures, plan.af

    assert revised(producer_risk=0.1) == ("total_time", 4, 5, 2)
    assert revised(sequential=True, inverse_power="2:1:2") == ("sequential", None, 7, 4)
    assert revised(sequential=False, producer_risk="", inverse_power="") == ("total_time", None, 0, 1)
    assert s.get_plan(db, "L", at=[2000]).design.chances[-1].chance_of_passing == pytest.approx(0.1**0.5)


def test_a_requirement_can_change_its_form_and_a_model_only_where_records_allow(db):
    define(db, EXPONENTIAL, {"b_life": "0.1:500"})
    assert s.revise_requirement(db, "R", confidence=0.8, reason="x").claim().startswith("the B0.1 life is at least 500")
    assert s.revise_requirement(db, "R", mtbf=9000, reason="x").reliability is None
    with pytest.raises(RefusedError, match="--life with --reliability"):
        s.revise_requirement(db, "R", life=100, reason="x")
    assert s.revise_product(db, "P", model="weibull", shape_range="1:2", reason="x").shape_range == (1, 2)
    assert s.revise_product(db, "P", shape=1.5, shape_range="", reason="x").shape_range is None
    start(db, units=3)
    with pytest.raises(RefusedError, match="Add another product"):
        s.revise_product(db, "P", model="exponential", reason="x")


def test_an_untimed_trial_counts_only_for_the_mission_that_it_ran(db):
    define(db, {**PASS_FAIL, "unit": "h"}, {"reliability": 0.9, "life": 100})
    start(db)
    s.add_result(db, "C", status="passed", count=22)
    s.add_evidence(db, "E", product="P", from_campaign="C", source="x")
    s.add_requirement(db, "LONG", product="P", reliability=0.9, confidence=0.9, life=5000)
    assert s.create_plan(db, "L2", requirement="LONG").design.units == 22
    s.create_plan(db, "L3", requirement="LONG", use_prior=False)
    with pytest.raises(RefusedError, match="shorter life"):
        s.revise_campaign(db, "C", add_plan="L3", reason="x")
    s.correct_result(db, "C", number=1, time=100, reason="x")
    s.revise_campaign(db, "C", add_plan="L3", reason="x")
    assert decide(db, requirement="LONG").outcome == "continue"
    with pytest.raises(RefusedError, match="time is missing"):
        s.add_result(db, "C", status="passed", serial="A")


def test_a_total_made_of_several_entries_without_serials_says_so(db):
    define(db, EXPONENTIAL, {"mtbf": 1000})
    start(db)
    s.add_result(db, "C", time=1200, status="survived")
    assert said(s.add_result(db, "C", time=1200, status="survived"), "count as other units")
    assert said(decide(db), "2 separate entries")
