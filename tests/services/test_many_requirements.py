"""A product with several requirements: their own models, the evidence that serves each, modes, lots and systems."""

import pytest

from rdt import services as s
from rdt.errors import RefusedError
from tests.helpers import everything, said, write
from tests.replay.corpus import restored

TRIAL = {"reliability": 0.9, "confidence": 0.95}
LIFE = {"life": 1000, "reliability": 0.9, "confidence": 0.9}
on_sqlite = pytest.mark.parametrize("backend", ["sqlite"], indirect=True)


@pytest.fixture
def seal(db):
    """A pass/fail product with two requirements."""
    s.add_product(db, "SEAL", model="pass-fail")
    for key in ("LABEL", "LEAK"):
        s.add_requirement(db, key, product="SEAL", **TRIAL)
    return db


@pytest.fixture
def motor(db):
    """A Weibull product, with a life and an ingress trial."""
    s.add_product(db, "MOTOR", unit="hours", shape=2)
    s.add_requirement(db, "WEAR", product="MOTOR", **LIFE)
    s.add_requirement(db, "INGRESS", product="MOTOR", model="pass-fail", **TRIAL)
    return db


def run(db, requirement, *results, key=None, design=None, **campaign):
    key = key or f"T-{requirement}"
    s.create_plan(db, key, requirement=requirement, **(design or {}))
    s.start_campaign(db, key, plan=key, **campaign)
    for each in results:
        s.add_result(db, key, more_units=True, **each)
    return s.decide_verdict(db, key)


def passes(count, **more):
    return {"status": "survived", "count": count, **more}


def test_evidence_serves_only_the_requirement_that_it_names(seal):
    s.add_evidence(seal, "STUDY", product="SEAL", requirements=["label"], units=40, source="made up")
    assert s.preview_plan(seal, "LABEL").prior_only
    leak = s.create_plan(seal, "P", requirement="LEAK")
    assert leak.design.units == 29
    assert leak.warnings == ()


def test_unassigned_evidence_serves_none_of_several_trials_and_the_plan_says_how_to_assign_it(seal):
    assert said(s.add_evidence(seal, "STUDY", product="SEAL", units=40, source="made up"), "--requirement KEY")
    plan = s.create_plan(seal, "P", requirement="LEAK")
    assert plan.design.units == 29
    assert said(plan, "`rdt evidence revise STUDY --requirement KEY")
    s.revise_evidence(seal, "STUDY", requirements=["LABEL"], reason="A label study")
    assert s.preview_plan(seal, "LABEL").prior_only
    assert s.get_plan(seal, "P").warnings == ()


@on_sqlite
def test_evidence_stays_with_the_requirement_whose_plan_uses_it(db):
    s.add_product(db, "SEAL", model="pass-fail")
    s.add_requirement(db, "LABEL", product="SEAL", **TRIAL)
    s.add_evidence(db, "STUDY", product="SEAL", units=10, source="made up")
    s.create_plan(db, "P", requirement="LABEL")
    s.add_requirement(db, "LEAK", product="SEAL", **TRIAL)
    assert [s.preview_plan(db, key).units for key in ("LABEL", "LEAK")] == [19, 29]
    s.revise_evidence(db, "STUDY", requirements=["LABEL"], reason="To say so")
    assert not s.get_plan(db, "P").stale
    assert s.audit_verify(db).faults == ()


@on_sqlite
def test_unassigned_failures_qualify_an_accept_until_they_are_assigned_elsewhere(seal):
    s.add_evidence(seal, "OLD", product="SEAL", units=10, failures=4, source="made up")
    assert run(seal, "LEAK", passes(29)).caveats == ("evidence_left_out",)
    s.revise_evidence(seal, "OLD", requirements=["LABEL"], reason="They were labels")
    verdict = s.decide_verdict(seal, "T-LEAK")
    assert verdict.caveats == ()
    assert verdict.warnings == ()


@on_sqlite
def test_to_assign_a_requirements_own_failures_elsewhere_does_not_hide_them(seal):
    s.add_evidence(seal, "OLD", product="SEAL", requirements=["LEAK"], units=10, failures=4, source="made up")
    s.revise_evidence(seal, "OLD", requirements=["LABEL"], reason="Out of the way")
    assert run(seal, "LEAK", passes(29)).caveats == ("evidence_left_out",)


@on_sqlite
def test_cautions_do_not_cross_between_unrelated_requirements(motor):
    s.add_evidence(motor, "FIELD", product="MOTOR", units=9, time=900, failed_at=[100, 200], source="made up")
    assert run(motor, "WEAR", {"status": "failed", "time": 10}, design={"units": 5}).outcome == "reject"
    verdict = run(motor, "INGRESS", passes(29))
    assert verdict.outcome == "accept"
    assert verdict.warnings == ()
    s.revise_product(motor, "MOTOR", shape=3, reason="Refitted")
    assert not s.get_verdict(motor, verdict.id).stale


@on_sqlite
def test_a_rejected_life_test_is_disclosed_on_another_life_of_the_same_model(motor):
    s.add_requirement(motor, "SHORTER", product="MOTOR", life=500, reliability=0.9, confidence=0.9)
    run(motor, "WEAR", {"status": "failed", "time": 10}, design={"units": 5})
    assert said(run(motor, "SHORTER", passes(5, time=2000), design={"units": 5}), "T-WEAR on WEAR was rejected")


@on_sqlite
def test_the_same_units_are_evidence_for_two_different_trials(seal):
    for key in ("LABEL", "LEAK"):
        file = write(f"{key}.csv", f"serial,status,operator\nA,pass,{key[:2]}\nB,pass,{key[:2]}\n")
        s.add_evidence(seal, key, product="SEAL", requirements=[key], file=file, source="made up")
    assert s.preview_plan(seal, "LEAK").units == 27


@on_sqlite
def test_evidence_is_converted_to_a_requirements_own_unit(motor):
    s.add_requirement(motor, "IN-DAYS", product="MOTOR", unit="days", **{**LIFE, "life": "1000h"})
    s.add_evidence(motor, "FIELD", product="MOTOR", units=9, time=900, source="made up")
    s.add_evidence(motor, "BELIEF", product="MOTOR", prior_gamma="1:2000000", source="made up")
    in_hours, in_days = (s.preview_plan(motor, key, units=5).test_time for key in ("WEAR", "IN-DAYS"))
    assert 24 * in_days == pytest.approx(in_hours)
    assert s.get_requirement(motor, "IN-DAYS").claim().startswith("at least 90% survive 1000 hours")


@on_sqlite
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            lambda db: s.add_evidence(db, "E", product="MOTOR", requirements=["WEAR", "INGRESS"], units=3, source="x"),
            "cannot serve both",
        ),
        (lambda db: s.revise_evidence(db, "FIELD", requirements=["INGRESS"], reason="x"), "holds lives in hours"),
        (lambda db: s.revise_requirement(db, "INGRESS", shape=2, model="weibull", life=9, reason="x"), "cannot become"),
        (lambda db: s.revise_campaign(db, "T-INGRESS", add_plan="P", reason="x"), "one test records one"),
        (
            lambda db: s.add_evidence(db, "E", product="MOTOR", from_campaign="T-INGRESS", source="x"),
            "Name the --requirement",
        ),
        (lambda db: s.add_requirement(db, "R", product="BARE", **LIFE), "needs its own"),
        (lambda db: s.add_evidence(db, "E", product="BARE", units=3, source="x"), "Name the --requirement"),
        (lambda db: s.add_result(db, "T-INGRESS", status="survived", mode="seal"), "Only a failure has a mode"),
        (lambda db: s.add_result(db, "T-INGRESS", status="survived", value=3), "takes no --value"),
    ],
)
def test_data_of_another_kind_are_refused(motor, location, change, cause):
    s.add_product(motor, "BARE")
    s.add_evidence(motor, "FIELD", product="MOTOR", units=9, time=900, source="made up")
    s.create_plan(motor, "P", requirement="WEAR", units=5)
    run(motor, "INGRESS", passes(29))
    before = everything(location)
    with pytest.raises(RefusedError, match=cause):
        change(motor)
    assert everything(location) == before


def test_a_revision_keeps_what_it_does_not_name(db):
    s.add_product(db, "PEN")
    s.add_requirement(db, "F", product="PEN", lower="5 N", upper=25, distribution="lognormal", **TRIAL)
    s.add_requirement(db, "W", product="PEN", shape=2, unit="cycles", modes=["gear"], **LIFE)
    s.add_requirement(db, "C", product="PEN", failure_rate="10 FIT", confidence=0.6)
    for key in "FWC":
        before = s.get_requirement(db, key).model_dump(
            exclude={"confidence", "revision", "entry", "recorded_at", "reason", "history"}
        )
        after = s.revise_requirement(db, key, confidence=0.8, reason="Agreed")
        assert after.model_dump(include=set(before)) == before
    assert (
        s.revise_requirement(db, "F", upper="", reason="Dropped").claim().startswith("at least 90% measure 5 N or more")
    )


@on_sqlite
def test_a_list_of_mixed_requirements_reads_back(motor):
    s.add_requirement(motor, "F", product="MOTOR", lower=-5, upper=25, unit="N", **TRIAL)
    s.add_requirement(motor, "C", product="MOTOR", failure_rate="0.5%/1000h", confidence=0.6)
    s.add_requirement(motor, "D", product="MOTOR", unit="days", modes=["a", "b"], **LIFE)
    s.add_requirement(motor, "L", product="MOTOR", lot_size=50, **TRIAL)
    s.add_requirement(motor, "R", product="MOTOR", shape_range="1:3", unit="km", **LIFE)
    s.export_list(s.list_requirements(motor), "all.xlsx")
    with pytest.raises(RefusedError, match="is on record already"):
        s.import_requirements(motor, "all.xlsx")


@pytest.fixture
def bearing(motor):
    s.add_requirement(motor, "BEARING", product="MOTOR", modes=["bearing"], **LIFE)
    s.create_plan(motor, "P", requirement="BEARING", units=10)
    s.start_campaign(motor, "C", plan="P", monitoring="continuous")
    return motor


def test_a_failure_of_another_mode_is_a_survivor_and_is_tabulated(bearing):
    file = "Hours,Status,Failure mode,Batch,Qty\n1600,survived,,L1,5\n1600,survived,,L2,4\n900,failed,seal,L2,1\n"
    s.import_results(bearing, "C", write("r.csv", file))
    verdict = s.decide_verdict(bearing, "C")
    assert (verdict.outcome, verdict.caveats, verdict.failures) == ("accept", (), 0)
    assert verdict.credited_exposure == pytest.approx(9 * 1.6**2 + 0.9**2)
    assert [dict(each) for each in verdict.failures_by_mode] == [{"mode": "seal", "failures": 1, "counted": False}]
    assert [(each.lot, each.units, each.failures) for each in verdict.failures_by_lot] == [("L1", 5, 0), ("L2", 5, 0)]
    assert s.audit_replay(bearing).faults == ()


@on_sqlite
@pytest.mark.parametrize("first", [None, "bearing"])
def test_a_mode_that_is_entered_to_lift_a_reject_is_a_caveat(bearing, first):
    s.add_result(bearing, "C", time=1600, status="survived", count=9)
    assert s.add_result(bearing, "C", serial="F", time=900, status="failed", mode=first).rejected
    s.correct_result(bearing, "C", serial="F", mode="seal", reason="Taken apart")
    assert s.decide_verdict(bearing, "C").caveats == ("failures_set_aside",)


@on_sqlite
def test_to_narrow_the_modes_after_the_start_is_a_caveat(bearing):
    s.revise_requirement(bearing, "BEARING", modes=["gear"], reason="Another part")
    s.revise_plan(bearing, "P", reason="Up to date")
    s.revise_campaign(bearing, "C", plan="P", reason="Up to date")
    s.import_results(bearing, "C", write("r.csv", "time,status,mode,count\n1600,survived,,9\n900,failed,bearing,1\n"))
    assert s.decide_verdict(bearing, "C").caveats == ("changed_after_start",)


@on_sqlite
def test_evidence_counts_by_mode_too(bearing):
    file = write("e.csv", "time,status,mode\n1000,failed,seal\n1000,survived,\n")
    s.add_evidence(bearing, "E", product="MOTOR", file=file, source="made up")
    assert [s.preview_plan(bearing, key, units=9).basis.evidence[0].failures for key in ("WEAR", "BEARING")] == [1, 0]


@on_sqlite
def test_a_skipped_failure_qualifies_the_accept_until_that_line_is_imported(bearing):
    file = write("r.csv", "time,status,count\n1600,survived,10\n900,failed,1\n")
    s.import_results(bearing, "C", file, skip_lines=["3"])
    assert s.decide_verdict(bearing, "C").caveats == ("failures_set_aside",)
    s.create_plan(bearing, "OTHER", requirement="WEAR", units=1)
    s.start_campaign(bearing, "OTHER", plan="OTHER")
    s.import_results(bearing, "OTHER", file, skip_lines=["2"])
    assert s.audit_verify(bearing).faults == ()
    assert s.decide_verdict(bearing, "C").caveats == ()


def test_a_finite_lot_is_judged_by_the_hypergeometric(db):
    s.add_product(db, "KIT")
    s.add_requirement(db, "R", product="KIT", reliability=0.9, confidence=0.9, lot_size=50)
    verdict = run(db, "R", passes(18))
    assert verdict.outcome == "accept"
    assert verdict.confidence_achieved == pytest.approx(1 - 201376 / 2118760)  # C(32, 5) / C(50, 5)
    assert verdict.reliability_bound == pytest.approx(46 / 50)
    with pytest.raises(RefusedError, match="the lot has only 50"):
        s.add_result(db, "T-R", more_units=True, **passes(33))
    assert s.audit_replay(db).faults == ()


@on_sqlite
def test_a_verdict_on_a_rate_gives_the_observed_mtbf_and_the_bound_in_fit(db):
    s.add_product(db, "ECU")
    s.add_requirement(db, "R", product="ECU", failure_rate="5000 FIT", confidence=0.6)
    failure = {"status": "failed", "time": 400, "last_good": 400}
    verdict = run(db, "R", passes(49, time=1000), failure, design={"failures": 1, "af": 10, "units": 50})
    assert verdict.mtbf == pytest.approx(494_000)
    assert verdict.fit_bound == pytest.approx(1e9 * 2.022313 / 494_000)  # chi-square(0.6, 4) / 2


@on_sqlite
def test_a_bare_time_in_the_plans_unit_is_not_read_in_the_lifes(db):
    s.add_product(db, "PEN", unit="years", shape=2)
    s.add_requirement(db, "R", product="PEN", life=3, reliability=0.9, confidence=0.9)
    s.create_plan(db, "P", requirement="R", time="2700h", af=10)
    s.start_campaign(db, "C", plan="P")
    with pytest.raises(RefusedError, match="would be read as years"):
        s.add_result(db, "C", time=100, status="survived")
    with pytest.raises(RefusedError, match="--time-unit"):
        s.import_results(db, "C", write("r.csv", "time,status\n2700,survived\n"))
    assert "survived at 2700 hours" in s.add_result(db, "C", time="2700h", status="survived").summary


@on_sqlite
def test_a_plan_keeps_its_profile_and_is_revised_without_the_file(motor, tmp_path):
    first = s.create_plan(
        motor,
        "P",
        requirement="WEAR",
        units=9,
        arrhenius="0.7:profile:150C",
        profile=write("p.csv", "time,temperature\n800,100\n200,55\n"),
    )
    (tmp_path / "p.csv").unlink()
    assert s.revise_plan(motor, "P", units=12, reason="More").design.request.profile == first.design.request.profile
    assert s.revise_plan(motor, "P", arrhenius="0.7:profile:125C", reason="Cooler").design.af < first.design.af


def in_a_system(db, structure):
    s.add_product(db, "SYS", unit="hours", structure=structure)
    s.add_requirement(db, "S", product="SYS", **LIFE)


@on_sqlite
def test_a_component_counts_only_with_data_of_its_own_model(motor):
    in_a_system(motor, "MOTOR")
    run(motor, "WEAR", passes(10, time=1500), design={"units": 10})
    alone = s.system_bound(motor, "S").reliability_bound
    s.add_requirement(motor, "GEAR", product="MOTOR", shape=4, **LIFE)
    run(motor, "GEAR", passes(10, time=9000), design={"units": 10})
    run(motor, "INGRESS", {"status": "failed"})
    found = s.system_bound(motor, "S")
    assert found.reliability_bound == alone == pytest.approx(0.1 ** (1 / 22.5))
    assert said(found, "T-INGRESS is rejected, but is not by the model of MOTOR")


def test_a_pass_fail_component_with_several_requirements_counts_as_those_in_series(seal):
    in_a_system(seal, "parallel(SEAL, SEAL)")
    run(seal, "LABEL", passes(400))
    assert s.system_bound(seal, "S").reliability_bound == pytest.approx(0, abs=1e-6)
    run(seal, "LEAK", passes(29))
    found = s.decide_system(seal, "S")
    assert found.reliability_bound == pytest.approx(1 - (1 - 0.1 ** (1 / 29)) ** 2)
    assert [each.key for each in found.components] == ["SEAL (LEAK)", "SEAL (LABEL)"]
    s.add_requirement(seal, "PEEL", product="SEAL", **TRIAL)
    assert s.get_verdict(seal, found.id).stale
    assert s.audit_replay(seal).faults == ()


@on_sqlite
def test_an_allocated_requirement_is_not_one_of_the_several(seal):
    in_a_system(seal, "SEAL")
    run(seal, "LABEL", passes(400))
    (test,) = s.allocate_system(seal, "S", store="A").items
    assert (test.component, test.units) == ("SEAL (LEAK)", 22)
    s.start_campaign(seal, "C", plan=test.plan)
    s.add_result(seal, "C", **passes(22))
    found = s.decide_system(seal, "S")
    assert found.outcome == "accept"
    assert {each.key: each.amount for each in found.components} == {"SEAL (LEAK)": 22, "SEAL (LABEL)": 400}


@on_sqlite
def test_an_analysis_takes_one_models_data(motor):
    s.add_requirement(motor, "GEAR", product="MOTOR", shape=4, unit="cycles", **LIFE)
    run(motor, "WEAR", passes(10, time=1500), design={"units": 10})
    run(motor, "GEAR", passes(7, time=9000), design={"units": 7})
    run(motor, "INGRESS", passes(29))
    assert s.bound_product(motor, "MOTOR").survivors == 10
    gear = s.bound_product(motor, "MOTOR", requirement="GEAR", keep=True)
    assert (gear.survivors, gear.shape, gear.unit) == (7, 4, "cycles")
    assert s.audit_replay(motor).faults == ()


def test_an_upgrade_alone_supersedes_no_verdict_that_the_current_rule_gives_too():
    with restored(4) as db:
        current = [each for each in s.list_verdicts(db, state="current").items if each.campaign]
        same = [
            each for each in current if s.decide_verdict(db, each.campaign, requirement=each.requirement).id == each.id
        ]
        assert len(same) > 5
        for each in current:
            assert s.decide_verdict(db, each.campaign, requirement=each.requirement).outcome == each.outcome
