"""Analyses of stored data: pooling, keeping, replay, and a shape range from a fit."""

import json

import pytest

from rdt import services as s
from rdt.errors import NotFoundError, RefusedError
from tests.helpers import everything, said, tamper, write

FAILED = [210, 380, 455, 610, 790]


def figures(answer):
    return answer.model_dump(exclude={"id", "product", "unit", "data", "warnings", "read"})


@pytest.fixture
def tested(kwon):
    for number, time in enumerate(FAILED):
        s.add_result(kwon, "DV-1", time=time, status="failed", serial=f"F{number}")
    s.add_result(kwon, "DV-1", time=940, status="survived", count=25)
    return kwon


def test_stored_data_give_what_the_same_file_gives(tested):
    rows = "".join(f"{time},failed,1\n" for time in FAILED)
    file = write("all.csv", f"time,status,count\n{rows}940,survived,25\n800,survived,25\n")
    assert figures(s.fit_product(tested, "pump", life=500)) == figures(s.calc_fit(file, life=500))
    stored = s.bound_product(tested, "pump", life=500)
    assert figures(stored) == figures(s.calc_bound(file, life=500, shape=1.5))
    assert stored.data == (
        "Campaign DV-1: 5 failures and 25 survivors.",
        "Evidence FIELD: 0 failures and 25 survivors.",
    )


def test_the_bound_agrees_with_a_verdict_on_weighted_and_accelerated_data(kwon):
    s.revise_evidence(kwon, "FIELD", weight=0.5, af=2, failed_at=[300], reason="as it was")
    s.revise_plan(kwon, "PLAN-1", af=3, reason="hotter")
    s.revise_campaign(kwon, "DV-1", plan="PLAN-1", reason="hotter")
    s.add_result(kwon, "DV-1", time=600, status="survived", count=30)
    verdict, found = s.decide_verdict(kwon, "DV-1"), s.bound_product(kwon, "PUMP", life=1000, reliability=0.95)
    assert (found.reliability_bound, found.confidence_achieved) == pytest.approx(
        (verdict.reliability_bound, verdict.confidence_achieved)
    )
    assert found.failures == 0.5


def test_intervals_are_kept_by_campaigns_and_by_evidence(kwon):
    file = write("i.csv", "last_good,time,status,count\n0,100,failed,1\n100,200,failed,3\n,200,survived,26\n")
    s.import_results(kwon, "DV-1", file)
    s.add_product(kwon, "TWIN", unit="hours", shape=1)
    s.add_evidence(kwon, "E", product="TWIN", file=file, source="made up")
    expected = figures(s.calc_fit(file))
    assert figures(s.fit_product(kwon, "PUMP", campaigns=["dv-1"])) == figures(s.fit_product(kwon, "TWIN")) == expected
    assert expected["interval_failures"] == 4


def test_a_repaired_unit_gives_a_life_for_each_run(db):
    s.add_product(db, "ECU", unit="hours", model="exponential")
    file = write("r.csv", "serial,time,status\nA,100,failed\nA,350,failed\nA,1000,running\nB,1000,survived\n")
    s.add_evidence(db, "E", product="ECU", file=file, source="made up")
    runs = write("runs.csv", "time,status\n100,failed\n250,failed\n650,survived\n1000,survived\n")
    assert figures(s.bound_product(db, "ECU", life=10)) == figures(s.calc_bound(runs, life=10, shape=1, unit="h"))
    assert said(s.fit_product(db, "ECU"), "as good as new")


def test_nothing_counts_twice_and_what_is_left_out_is_named(tested):
    before = s.fit_product(tested, "PUMP")
    s.add_evidence(tested, "AGAIN", product="PUMP", from_campaign="DV-1", source="the same test")
    s.add_evidence(tested, "VIEW", product="PUMP", prior_gamma="2:100000", source="made up")
    after = s.fit_product(tested, "PUMP")
    assert figures(after) == figures(before)
    assert said(after, "VIEW is a stated prior")
    alone = s.bound_product(tested, "PUMP", life=500, evidence=["FIELD"])
    assert alone.failures == 0
    assert said(alone, "not chosen: DV-1")


def test_an_analysis_is_kept_once_replays_and_goes_stale(tested, location):
    before = everything(location)
    s.fit_product(tested, "PUMP")
    assert everything(location) == before
    fit = s.fit_product(tested, "PUMP", life=500, keep=True, reason="after the reject")
    assert (fit.id, s.fit_product(tested, "PUMP", life=500, keep=True).id) == ("A-1", "A-1")
    assert s.bound_product(tested, "PUMP", life=500, keep=True).id == "A-2"
    kept = s.get_analysis(tested, "a1")
    assert kept.result == fit
    assert not kept.stale
    assert sum(kept.data.count) == 55
    assert kept.reason == "after the reject"

    s.correct_result(tested, "DV-1", serial="F0", time=21, reason="typo")
    assert [each.stale_reasons for each in s.list_analyses(tested).items] == [("campaign DV-1 has changed",)] * 2
    assert s.get_analysis(tested, "A-1").result == fit
    check = s.audit_replay(tested)
    assert check.ok
    assert check.checked == 2
    assert s.audit_verify(tested).ok


def test_replay_and_verify_catch_an_altered_analysis(tested, location):
    result = s.fit_product(tested, "PUMP", keep=True).model_dump(mode="json")
    result["shape_interval"][0] *= 1.001
    tamper(location, "analyses", "UPDATE analyses SET result = ?", [json.dumps(result)])
    assert "shape_interval.0" in s.audit_replay(tested, "A-1").faults[0].message
    assert not s.audit_verify(tested).ok


def test_a_fit_becomes_the_shape_range_and_stays_its_source_until_that_changes(tested):
    fit = s.fit_product(tested, "PUMP", keep=True)
    product = s.revise_product(tested, "PUMP", shape_from="A-1", reason="measured")
    (low, high), (least, most) = product.shape_range, fit.shape_interval
    assert least * 0.99 < low <= least
    assert most <= high < most * 1.01
    assert product.shape_source == "A-1"
    assert said(product, "PLAN-1")
    assert "A-1" in product.history[-1].summary
    assert s.revise_product(tested, "PUMP", name="Pump", reason="named").shape_source == "A-1"

    s.void_result(tested, "DV-1", serial="F0", reason="rig")
    assert said(s.get_product(tested, "PUMP"), "came from the fit A-1, but campaign DV-1 has changed")
    with pytest.raises(RefusedError, match="A-1 is stale"):
        s.revise_product(tested, "PUMP", shape_from="A-1", reason="again")
    assert s.revise_product(tested, "PUMP", shape_range="0.1:9", reason="wider").shape_source is None
    assert s.get_product(tested, "PUMP", revision=2).shape_source == "A-1"


def test_a_verdict_warns_when_the_failures_contradict_the_shape(kwon):
    s.add_result(kwon, "DV-1", time=940, status="survived", count=28)
    s.add_result(kwon, "DV-1", time=600, status="failed", serial="A")
    assert not said(s.decide_verdict(kwon, "DV-1"), "assumed shape")
    s.add_result(kwon, "DV-1", time=2, status="failed", serial="B")
    assert said(s.decide_verdict(kwon, "DV-1"), "contradict the assumed shape")
    s.add_product(kwon, "SKID", unit="hours", structure="series(PUMP)")
    s.add_requirement(kwon, "S", product="SKID", life=10, reliability=0.9, confidence=0.9)
    assert said(s.decide_system(kwon, "S"), "In DV-1: The failures contradict")


def test_refusals_store_nothing(kwon, location):
    s.add_product(kwon, "VALVE", model="pass-fail")
    s.bound_product(kwon, "PUMP", life=100, keep=True)
    before = everything(location)
    for call, cause in [
        (lambda: s.fit_product(kwon, "PUMP", keep=True), "`rdt analysis bound PUMP --life TIME --shape M`"),
        (lambda: s.fit_product(kwon, "VALVE"), "no lives"),
        (lambda: s.fit_product(kwon, "PUMP", build="B"), "no such results"),
        (lambda: s.fit_product(kwon, "PUMP", reason="why"), "--keep"),
        (lambda: s.revise_product(kwon, "PUMP", shape_from="A-1", reason="x"), "assumed its shape"),
    ]:
        with pytest.raises(RefusedError, match=cause):
            call()
    with pytest.raises(NotFoundError, match="no analysis A-9"):
        s.get_analysis(kwon, "A-9")
    assert everything(location) == before


@pytest.mark.parametrize(
    "rows", ["10,survived\n", "10,failed\n10,failed\n", "5,survived\n10,failed\n", "0,failed\n5,failed\n"]
)
def test_a_file_with_no_estimate_exits_2_and_points_to_calc_bound(rdt, rows):
    output = rdt(["calc", "fit", write("d.csv", f"time,status\n{rows}")])
    assert output.code == 2
    assert output.out == ""
    assert "rdt calc bound" in output.err
    assert "--shape" in output.err
