"""Questions and caveats on stored records: how they arise, how they are answered, and where they show."""

import random

import pytest
from scipy import stats

from rdt import services as s
from rdt.domain.display import bound_percent
from rdt.errors import RefusedError
from rdt.reports import write_report
from tests.helpers import PASSWORD, acting, everything, said, sampled, survive, write


def decide(db, campaign="DV-1"):
    verdict = s.decide_verdict(db, campaign)
    assert s.audit_replay(db).faults == ()
    assert s.audit_verify(db).faults == ()
    return verdict


def found_late(db):
    survive(db, 29, 2000)
    return s.add_result(db, "DV-1", serial="F", time=1500, status="failed")


def sequential(db, **campaign):
    s.add_product(db, "ECU", unit="hours", model="exponential")
    s.add_requirement(db, "R", product="ECU", mtbf=1000, confidence=0.9)
    s.create_plan(db, "L", requirement="R", good_mtbf=3000, sequential=True)
    return s.start_campaign(db, "C", plan="L", **campaign)


@pytest.mark.parametrize(
    ("answer", "outcome"),
    [
        (lambda db: s.revise_campaign(db, "DV-1", monitoring="Continuous", reason="rig log"), "accept"),
        (lambda db: s.revise_campaign(db, "DV-1", inspected_every="1 week", reason="rig log"), "accept"),
        (lambda db: s.revise_campaign(db, "DV-1", inspected_every=750, reason="rig log"), "reject"),
        (lambda db: s.correct_result(db, "DV-1", serial="F", last_good=1100, reason="rig log"), "accept"),
        (lambda db: s.correct_result(db, "DV-1", serial="F", last_good=900, reason="rig log"), "reject"),
    ],
)
def test_a_closed_campaign_can_be_answered_and_a_first_answer_is_no_caveat(kwon, answer, outcome):
    assert not found_late(kwon).rejected
    s.close_campaign(kwon, "DV-1", reason="done")
    asked = decide(kwon)
    assert asked.outcome == "not_shown"
    assert "When did F (logged at 1500 hours) fail" in asked.questions[0]
    answer(kwon)
    verdict = decide(kwon)
    assert (verdict.outcome, verdict.caveats, verdict.questions) == (outcome, (), ())
    assert sum("rig log" in each for each in verdict.warnings) == 1


def test_an_open_question_bars_further_units_by_any_route(kwon, location):
    found_late(kwon)
    before = everything(location)
    for attempt in [
        lambda: survive(kwon, 1, more_units=True),
        lambda: s.import_results(kwon, "DV-1", write("a.csv", "serial,time,status\nZ,940,survived\n")),
        lambda: s.correct_result(kwon, "DV-1", number=1, count=90, reason="x"),
        lambda: s.revise_campaign(kwon, "DV-1", units=90, reason="x"),
    ]:
        with pytest.raises(RefusedError, match="open question"):
            attempt()
    assert everything(location) == before
    s.revise_campaign(kwon, "DV-1", monitoring="continuous", reason="x")
    assert survive(kwon, 1, more_units=True).units_on_record == 31


def test_a_closed_campaign_takes_the_hours_that_a_question_asks_for_and_no_more(db):
    sequential(db, units=2, monitoring="continuous")
    s.add_result(db, "C", serial="A", time=100, status="failed", date="2099-01-05")
    s.add_result(db, "C", serial="A", time=300, status="failed", date="2099-01-13")
    s.close_campaign(db, "C", reason="too soon")
    assert "How long had the other units of C run" in decide(db, "C").questions[0]
    with pytest.raises(RefusedError, match="closed"):
        s.add_result(db, "C", time=200, status="survived", count=2, date="2099-01-09")
    s.add_result(db, "C", serial="B", time=200, status="survived", date="2099-01-09")
    assert decide(db, "C").decided_by == "between_boundaries"
    with pytest.raises(RefusedError, match="closed"):
        s.add_result(db, "C", serial="B", time=9000, status="survived")


def test_a_changed_answer_is_a_caveat_and_lifts_no_reject(kwon):
    found_late(kwon)
    s.revise_campaign(kwon, "DV-1", monitoring="inspection", reason="x")
    s.revise_campaign(kwon, "DV-1", monitoring="continuous", reason="second thoughts")
    assert decide(kwon).caveats == ("changed_after_start",)
    assert s.revise_campaign(kwon, "DV-1", inspected_every=750, reason="third thoughts").rejected
    assert said(s.revise_campaign(kwon, "DV-1", monitoring="continuous", reason="fourth"), "stays rejected")
    s.correct_result(kwon, "DV-1", serial="F", last_good=1400, reason="found the log")
    assert decide(kwon).caveats == ("failures_set_aside",)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"monitoring": "daily"}, "continuous and inspection"),
        ({"monitoring": "continuous", "inspected_every": 5}, "contradict"),
        ({"inspected_every": 0}, "more than 0"),
        ({"inspected_every": "5 km"}, "km"),
        ({"started_on": "last week"}, "started-on"),
    ],
)
def test_monitoring_that_makes_no_sense_is_refused(kwon, options, cause):
    with pytest.raises(RefusedError, match=cause):
        s.start_campaign(kwon, "DV-2", plan="PLAN-1", **options)


@pytest.mark.parametrize(
    ("options", "words"), [({"units": 20, "inspected_every": 168}, "too far apart"), ({}, "how many units are on test")]
)
def test_a_sequential_test_is_warned_at_its_start(db, options, words):
    assert said(sequential(db, **options), words)
    assert not said(s.revise_campaign(db, "C", units=20, inspected_every=24, reason="x"), words)


def test_builds_are_asked_for_and_a_changed_one_is_a_caveat(kwon):
    s.add_result(kwon, "DV-1", time=200, status="failed", count=30)
    s.start_campaign(kwon, "DV-2", plan="PLAN-1", build="A")
    survive(kwon, campaign="DV-2")
    assert "Which build did DV-1 test?" in decide(kwon, "DV-2").questions[0]
    s.revise_campaign(kwon, "DV-1", build="A", reason="x")
    assert decide(kwon, "DV-2").decided_by == "results_contradict"
    s.revise_campaign(kwon, "DV-2", build="B", design_change="a new label", reason="x")
    verdict = decide(kwon, "DV-2")
    assert verdict.caveats == ("changed_after_start",)
    assert "DV-2 was of the build 'A'" in verdict.caveat_reasons[0]


def test_a_sisters_many_results_are_held_by_digest_and_replay_from_an_export(kwon):
    s.import_results(kwon, "DV-1", write("many.csv", "time,status\n" + "940,survived\n" * 1001 + "5,failed\n"))
    s.start_campaign(kwon, "DV-2", plan="PLAN-1")
    survive(kwon, campaign="DV-2")
    assert decide(kwon, "DV-2").inputs.context.sisters[0].results.values is None
    s.void_result(kwon, "DV-1", number=1002, reason="x")
    s.audit_export(kwon, "one.zip", verdict="V-1")
    with s.open_database("one.zip") as export:
        assert s.audit_replay(export).faults == ()


@pytest.mark.parametrize(
    "change",
    [
        {"status": "survived", "time": 940},
        {"time": 1500, "last_good": 1400},
        {"relevant": False},
    ],
)
def test_a_failure_that_is_corrected_away_is_a_caveat_said_once(kwon, change):
    survive(kwon, 29, 1500)
    s.add_result(kwon, "DV-1", serial="F", time=611, status="failed")
    s.correct_result(kwon, "DV-1", serial="F", reason="a second look", **change)
    verdict = decide(kwon)
    assert verdict.caveats == ("failures_set_aside",)
    assert sum("a second look" in each for each in verdict.warnings) == 1


def test_a_file_that_is_voided_and_imported_again_sets_nothing_aside(kwon):
    s.create_plan(kwon, "ONE", requirement="REQ-1", units=30, failures=1)
    s.start_campaign(kwon, "C", plan="ONE")
    s.import_results(kwon, "C", write("a.csv", "time,status,count\n500,failed,1\n200,survived,29\n"))
    s.void_result(kwon, "C", number="1-2", reason="the wrong column")
    s.import_results(kwon, "C", write("b.csv", "time,status,count\n500,failed,1\n2000,survived,29\n"))
    assert decide(kwon, "C").caveats == ()


def test_of_two_like_failures_one_that_is_voided_is_set_aside(kwon):
    s.create_plan(kwon, "TWO", requirement="REQ-1", units=30, failures=2)
    s.start_campaign(kwon, "C", plan="TWO")
    s.import_results(kwon, "C", write("a.csv", "time,status\n500,failed\n500,failed\n"))
    s.void_result(kwon, "C", number=1, reason="a duplicate")
    s.import_results(kwon, "C", write("b.csv", "time,status,count\n900,failed,1\n2500,survived,28\n"))
    assert decide(kwon, "C").caveats == ("failures_set_aside",)


@pytest.mark.parametrize(("serial", "caveats"), [("fresh", ("unexplained_removal",)), ("NOISY", ())])
def test_a_unit_that_is_voided_before_its_time_was_taken_off_unless_it_comes_back(kwon, serial, caveats):
    survive(kwon, 29)
    s.add_result(kwon, "DV-1", serial="noisy", time=500, status="running")
    s.void_result(kwon, "DV-1", serial="noisy", reason="x")
    s.add_result(kwon, "DV-1", serial=serial, time=940, status="survived")
    assert decide(kwon).caveats == caveats


RETURNS = {"product": "PUMP", "units": 200, "time": 1000, "failures": 60, "source": "made up"}


@pytest.mark.parametrize(
    ("evidence", "then", "caveats"),
    [
        (RETURNS, None, ("evidence_left_out",)),
        (RETURNS, lambda db: s.void_evidence(db, "E", reason="x"), ("evidence_left_out",)),
        (RETURNS, lambda db: s.revise_evidence(db, "E", failures=0, reason="x"), ("evidence_left_out",)),
        ({**RETURNS, "build": "A"}, None, ()),
        (
            {**RETURNS, "build": "B"},
            lambda db: s.revise_evidence(db, "E", build="A", reason="x"),
            ("evidence_left_out",),
        ),
        ({**RETURNS, "failures": 1}, None, ()),
        ({**RETURNS, "failures": 0}, None, ()),
    ],
)
def test_evidence_with_failures_is_a_caveat_where_it_would_cost_the_confidence(kwon, evidence, then, caveats):
    s.revise_campaign(kwon, "DV-1", build="B", reason="x")
    s.add_evidence(kwon, "E", **evidence)
    if then:
        then(kwon)
    survive(kwon)
    assert decide(kwon).caveats == caveats


def test_the_confidence_that_is_given_for_evidence_at_full_weight(kwon):
    s.add_evidence(kwon, "E", **{**RETURNS, "units": 20, "failures": 2}, weight=0.1)
    s.create_plan(kwon, "P", requirement="REQ-1", units=30)
    s.start_campaign(kwon, "C", plan="P")
    survive(kwon, time=1100, campaign="C")
    confidence = stats.gamma.cdf(0.0512933 * (25 * 0.8**1.5 + 20 + 30 * 1.1**1.5), 3)
    assert f"the confidence is {confidence:.1%}" in decide(kwon, "C").caveat_reasons[0]


def test_evidence_counts_against_a_life_of_known_spread_too(db):
    s.add_product(db, "PUMP", unit="hours", model="lognormal", spread=0.5)
    s.add_requirement(db, "R", product="PUMP", life=1000, reliability=0.95, confidence=0.9)
    s.add_evidence(db, "E", **RETURNS)
    time = s.create_plan(db, "P", requirement="R", units=30).design.displayed_time
    s.start_campaign(db, "DV-1", plan="P")
    survive(db, time=time)
    assert decide(db).caveats == ("evidence_left_out",)


def test_a_failure_set_aside_in_the_evidence_is_a_caveat(kwon):
    s.add_result(kwon, "DV-1", time=900, status="failed", count=30)
    s.correct_result(kwon, "DV-1", number=1, relevant=False, reason="a power cut")
    s.close_campaign(kwon, "DV-1", reason="done")
    s.add_evidence(kwon, "E", product="PUMP", from_campaign="DV-1", source="x")
    s.add_requirement(kwon, "R", product="PUMP", life=1100, reliability=0.95, confidence=0.9)
    s.create_plan(kwon, "P", requirement="R", units=30)
    s.start_campaign(kwon, "C", plan="P")
    survive(kwon, campaign="C")
    assert decide(kwon, "C").caveats == ("failures_set_aside",)


@pytest.mark.parametrize(
    ("then", "caveats"),
    [
        (lambda db: s.revise_campaign(db, "DV-1", protocol="TP-7", reason="x"), ()),
        (lambda db: s.correct_result(db, "DV-1", number=1, date="2099-01-01", reason="typo"), ()),
        (lambda db: s.correct_result(db, "DV-1", number=1, date="", reason="x"), ("no_plan_on_record",)),
        (lambda db: s.correct_result(db, "DV-1", number=1, note="n", reason="x"), ("no_plan_on_record",)),
    ],
)
def test_results_from_before_their_plan(kwon, then, caveats):
    survive(kwon, date="2020-01-01")
    assert decide(kwon).caveats == ("no_plan_on_record",)
    then(kwon)
    assert decide(kwon).caveats == caveats


def test_a_campaign_can_say_when_an_undated_test_began(kwon):
    survive(kwon)
    s.revise_campaign(kwon, "DV-1", started_on="2020-01-01", reason="x")
    assert decide(kwon).caveats == ("no_plan_on_record",)


def test_the_cause_of_a_removal_is_sealed_and_survives_a_list(kwon):
    survive(kwon, 29, 1000)
    s.add_result(kwon, "DV-1", serial="P", time=500, status="survived")
    assert decide(kwon).caveats == ("unexplained_removal",)
    s.correct_result(kwon, "DV-1", serial="P", unrelated_removal="the station broke", reason="lab log")
    verdict = decide(kwon)
    assert (verdict.caveats, verdict.inputs.results.values[1]["unrelated_removal"]) == ((), "the station broke")
    s.export_list(s.list_results(kwon, "DV-1"), "list.csv")
    s.start_campaign(kwon, "DV-2", plan="PLAN-1")
    s.import_results(kwon, "DV-2", "list.csv", more_units=True)
    assert s.list_results(kwon, "DV-2").items[1].unrelated_removal == "the station broke"
    with pytest.raises(RefusedError, match="came off unfailed"):
        s.add_result(kwon, "DV-2", serial="Q", time=5, status="failed", unrelated_removal="x")


@pytest.mark.parametrize("backend", ["sqlite"])
def test_a_qualified_accept_shows_as_one_everywhere(kwon, location, rdt, monkeypatch, tmp_path):
    monkeypatch.setenv("RDT_DB", location)
    survive(kwon, 29, 1000)
    survive(kwon, 1, 500)
    assert [rdt(f"verdict decide DV-1 {flags}").code for flags in ("", "--check", "--check --strict")] == [0, 0, 6]
    words = "QUALIFIED ACCEPT (with units taken off early)"
    for line in ("verdict show V-1", "verdict list", "status"):
        assert words in rdt(line).out
    assert rdt("verdict show V-1").out.count("came off before the planned time") == 1
    assert rdt("status").out.startswith("0 of 1 requirement accepted with no caveat. Accepted with a caveat: 1.")
    assert rdt("verdict list --json").json["items"][0]["caveats"] == ["unexplained_removal"]
    for record in ("V-1", "PUMP"):
        write_report(kwon, record, output="report.html")
        report = (tmp_path / "report.html").read_text(encoding="utf-8")
        assert ("QUALIFIED ACCEPT" in report, "with units taken off early" in report) == (True, True)
    s.audit_export(kwon, "one.zip", verdict="V-1")
    assert words in rdt("status --db one.zip").out


def test_an_approval_with_no_justification_is_warned_of_and_reported(kwon, tmp_path):
    survive(kwon, date="2020-01-01")
    decide(kwon)
    for name in ("first", "second"):
        s.add_user(kwon, name, password=PASSWORD, role="approver")
    assert s.sign_off(acting(kwon, "first"), "V-1", password=PASSWORD, reason="The protocol is on paper").warnings == ()
    assert said(s.sign_off(acting(kwon, "second"), "V-1", password=PASSWORD), "no written justification")
    write_report(kwon, "V-1", output="report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "second approved this qualified accept with no written justification" in report
    assert "first approved" not in report


@pytest.mark.parametrize("backend", ["sqlite"])
@pytest.mark.parametrize("model", sampled([{"model": "exponential"}, {"shape": 1.5}], every=2))
def test_the_order_of_the_rows_in_an_import_never_matters(db, model):
    pick, outcomes = random.Random(4), set()
    s.add_product(db, "P", unit="hours", **model)
    for sheet in range(12):
        rows = []
        for unit in range(4):
            weeks = pick.randint(3, 9)
            rows += [
                f"S{sheet}-{unit},{168 * week},running,2099-01-{week:02}"
                for week in range(1, weeks)
                if pick.random() < 0.7
            ]
            rows.append(
                f"S{sheet}-{unit},{168 * weeks},{pick.choice(['failed', 'survived', 'survived'])},2099-01-{weeks:02}"
            )
        found = []
        for turn in range(3):
            key = f"K{sheet}-{turn}"
            s.add_requirement(db, key, product="P", life=400, reliability=0.7, confidence=0.8)
            s.create_plan(db, key, requirement=key, units=4, failures=sheet % 2)
            s.start_campaign(db, key, plan=key, monitoring=("", "continuous", "inspection")[sheet % 3])
            text = "\n".join(["serial,time,status,date", *pick.sample(rows, len(rows))])
            s.import_results(db, key, write("log.csv", text), more_units=True)
            verdict = s.decide_verdict(db, key)
            found.append((verdict.decided_by, verdict.caveats, round(verdict.confidence_achieved, 12)))
        assert found == found[:1] * 3
        outcomes.add(found[0][0])
    assert len(outcomes) > 2


@pytest.mark.parametrize(
    ("bound", "beside", "words"),
    [
        (0.8909, None, "89.0%"),
        (0.95, 0.95, "95%"),
        (0.94999, 0.95, "94.9%"),
        (0.95003, 0.95, "95.0%"),
        (0.97251, 0.9725, "97.25%"),
        (0.999876, None, "99.98%"),
        (1.0, None, "99.9999%"),
        (0.0, 0.95, "0%"),
    ],
)
def test_a_lower_bound_is_never_rounded_up(bound, beside, words):
    assert bound_percent(bound, beside) == words


def total_time(db, plan_units=None, **campaign):
    s.add_product(db, "ECU", unit="hours", model="exponential")
    s.add_requirement(db, "R", product="ECU", mtbf=1000, confidence=0.9)
    s.create_plan(db, "L", requirement="R", units=plan_units)
    return s.start_campaign(db, "C", plan="L", monitoring="continuous", **campaign)


def test_to_void_the_only_units_on_record_does_not_hide_that_they_were_pulled(kwon):
    s.add_result(kwon, "DV-1", serial="noisy", time=500, status="survived")
    s.void_result(kwon, "DV-1", serial="noisy", reason="replaced")
    survive(kwon)
    assert decide(kwon).caveats == ("unexplained_removal",)


def test_units_left_as_running_came_off_when_the_campaign_closed(db):
    total_time(db, plan_units=5, side_by_side=True)
    for serial in "AB":
        s.add_result(db, "C", serial=serial, time=100, status="running")
    survive(db, 3, 720, "C")
    assert decide(db, "C").caveats == ()
    s.close_campaign(db, "C", reason="done")
    assert decide(db, "C").caveats == ("unexplained_removal",)


def test_to_say_how_many_units_ran_lifts_a_reject_that_took_them_for_one(db):
    assert said(total_time(db, side_by_side=True), "Say how many units")
    assert said(s.add_result(db, "C", serial="A", time=300, status="failed"), "--units N")
    survive(db, 9, 310, "C")
    s.revise_campaign(db, "C", units=10, reason="ten were on test")
    assert decide(db, "C").outcome == "accept"


def test_dates_order_the_results_of_units_that_did_not_run_side_by_side(db):
    total_time(db, units=3, side_by_side=False)
    for serial in "BC":
        s.add_result(db, "C", serial=serial, time=1200, status="survived", date="2026-03-01")
    s.add_result(db, "C", serial="A", time=900, status="failed")
    (question,) = decide(db, "C").questions
    assert "--side-by-side" not in question
    assert "Each result needs its date" in question
    s.correct_result(db, "C", serial="A", date="2026-04-01", reason="rig log")
    assert decide(db, "C").outcome == "accept"


def test_evidence_that_is_softened_after_the_start_still_qualifies_the_accept(db):
    s.add_product(db, "P", unit="hours", shape=1.5)
    s.add_requirement(db, "R", product="P", life=1000, reliability=0.95, confidence=0.9)
    s.add_evidence(db, "E", product="P", units=200, failures=60, time=500, source="field")
    s.create_plan(db, "L", requirement="R", units=30, use_prior=False)
    s.start_campaign(db, "C", plan="L")
    survive(db, 30, 1310, "C")
    s.revise_evidence(db, "E", af=10, reason="harsher than use")
    assert decide(db, "C").caveats == ("evidence_left_out",)


@pytest.mark.parametrize(("last_good", "outcome"), [(3900, "accept"), (1000, "accept"), (999, "reject")])
def test_a_trial_that_lasted_the_life_passed_whatever_came_after(db, last_good, outcome):
    s.add_product(db, "P", unit="cycles", model="pass-fail")
    s.add_requirement(db, "R", product="P", life=1000, reliability=0.9, confidence=0.9)
    s.create_plan(db, "L", requirement="R")
    s.start_campaign(db, "C", plan="L")
    survive(db, 21, 5000, "C")
    s.add_result(db, "C", serial="A", time=4000, last_good=last_good, status="failed")
    assert decide(db, "C").outcome == outcome


def test_an_early_start_is_not_undone_by_revising_it(kwon):
    s.revise_campaign(kwon, "DV-1", started_on="2020-01-01", reason="as run")
    survive(kwon)
    s.revise_campaign(kwon, "DV-1", started_on="", reason="better not")
    assert decide(kwon).caveats == ("no_plan_on_record",)


def ran_on(db):
    survive(db, 29, 2000)
    s.import_results(db, "DV-1", write("f.csv", "serial,time,status,not relevant because\nA,100,failed,the rig\n"))
    s.add_result(db, "DV-1", serial="A", time=2000, status="survived")


def test_a_failure_that_came_in_as_not_relevant_is_set_aside_though_its_unit_ran_on(kwon):
    ran_on(kwon)
    verdict = decide(kwon)
    assert (verdict.outcome, verdict.caveats) == ("accept", ("failures_set_aside",))
    assert verdict.caveat_reasons[0].endswith(
        ": A, failed at 100, was set aside, and a later reading stands in its place."
    )


def test_the_history_says_why_a_failure_was_not_relevant(kwon, location, rdt):
    ran_on(kwon)
    assert "the rig" in rdt(["result", "list", "DV-1", "--history", "--db", location]).out


@pytest.mark.parametrize("of_a_system", [False, True])
def test_a_plain_accept_that_overlooked_such_a_failure_is_stale(kwon, location, monkeypatch, of_a_system):
    s.add_product(kwon, "SKID", unit="h", structure="PUMP")
    s.add_requirement(kwon, "S", product="SKID", life=1000, reliability=0.97, confidence=0.9)
    decided = (lambda: s.decide_system(kwon, "S")) if of_a_system else (lambda: s.decide_verdict(kwon, "DV-1"))
    with monkeypatch.context() as as_released:
        as_released.setattr("rdt.db.results.amended", lambda *_: [])
        as_released.setattr("rdt.db.standings.VERSION", 3)
        ran_on(kwon)
        plain = decided()
        assert (plain.outcome, plain.caveats) == ("accept", ())
    assert s.get_verdict(kwon, plain.id).overturned
    assert {each.requirement: each.state for each in s.status(kwon).items}[plain.requirement] == "stale"
    assert [each.id for each in s.upgrade_database(location).items] == [plain.id]
    assert s.audit_replay(kwon).faults == s.audit_verify(kwon).faults == ()
    again = decided()
    assert (again.caveats, again.stale, again.supersedes) == (("failures_set_aside",), False, plain.id)
