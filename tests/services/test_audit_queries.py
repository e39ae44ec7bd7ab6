"""The past, a record's history, the difference between verdicts, the status, and attachments."""

import hashlib
import random
from pathlib import Path

import pytest

from rdt import services as s
from rdt.errors import NotFoundError, RefusedError
from tests.helpers import everything, tamper, write


def ids(db, **filters):
    return [each.id for each in s.list_verdicts(db, **filters).items]


def seen(db):
    lists = (s.list_products, s.list_evidence, s.list_plans, s.list_campaigns, s.list_verdicts, s.status, s.audit_log)
    return [each(db) for each in lists] + [s.list_results(db, "DV-1", history=True), s.list_files(db)]


def test_the_past_answers_as_the_database_did_then(kwon, location):
    steps = [
        lambda: s.import_results(kwon, "DV-1", write("r.csv", "serial,time,status\nA,611,failed\n")),
        lambda: s.decide_verdict(kwon, "DV-1"),
        lambda: s.correct_result(kwon, "DV-1", serial="A", relevant=False, reason="rig"),
        lambda: s.decide_verdict(kwon, "DV-1"),
        lambda: s.void_evidence(kwon, "FIELD", reason="another design"),
    ]
    states = [seen(kwon)] + [step() and seen(kwon) for step in steps]
    for entry, state in zip(s.audit_log(kwon, limit=6).items, states, strict=True):
        assert seen(s.as_of(kwon, entry.entry)) == seen(s.as_of(kwon, entry.recorded_at)) == state
    assert (seen(kwon), s.list_products(s.as_of(kwon, "2001-01-01")).items) == (states[-1], ())
    before = everything(location)
    with pytest.raises(RefusedError, match="past cannot be changed"):
        s.add_product(s.as_of(kwon, 3), "X", unit="h", shape=1)
    with pytest.raises(RefusedError, match="no ledger entry 20260331"):
        s.as_of(kwon, "20260331")
    assert everything(location) == before


def test_verdicts_by_method_evidence_and_state(full):
    s.decide_system(full, "S")
    s.add_evidence(full, "R_G", product="PUMP", units=1, time=1, source='"key":"RIG","kind":"evidence"')
    assert (ids(full, method="fixed-length"), ids(full, method="System")) == (["V-1", "V-2"], ["V-3"])
    assert (ids(full, method=s.get_verdict(full, "V-3").method), ids(full, method="kraemer")) == (["V-3"], [])
    assert [ids(full, evidence=key) for key in ("field", "RIG", "R_G")] == [["V-1", "V-2"], ["V-3"], []]
    assert [ids(full, state=each) for each in ("superseded", "stale", "current")] == [["V-1"], [], ["V-2", "V-3"]]
    s.add_result(full, "DV-1", time=1, status="survived")
    assert [ids(full, state=each, limit=1) for each in ("stale", "current")] == [["V-2"], ["V-3"]]
    with pytest.raises(RefusedError, match="fixed-length"):
        ids(full, method="best")


def test_a_rule_is_found_whether_few_plans_have_it_or_many(kwon, monkeypatch):
    s.add_product(kwon, "VALVE", model="pass-fail")
    s.add_requirement(kwon, "SHOT", product="VALVE", reliability=0.9, confidence=0.9)
    for key, options in (("FIXED", {}), ("STEPS", {"sequential": True, "good_reliability": 0.99})):
        s.create_plan(kwon, key, requirement="SHOT", **options)
        s.decide_verdict(kwon, s.start_campaign(kwon, f"C-{key}", plan=key).key)
    s.decide_verdict(kwon, "DV-1")
    for few in (200, 1):
        monkeypatch.setattr("rdt.db.verdicts._FEW_PLANS", few)
        found = [ids(kwon, method=each) for each in ("fixed-total", "sequential", "fixed-length", "system")]
        assert found == [["V-1"], ["V-2"], ["V-3"], []]


def test_a_period_finds_every_verdict_in_it_however_the_clock_was_set(kwon, location):
    for _ in range(12):
        s.add_result(kwon, "DV-1", time=940, status="survived")
        s.decide_verdict(kwon, "DV-1")
    pick, entries = random.Random(1), [each.entry for each in s.audit_log(kwon).items]
    days = [None, *(f"2020-01-{day:02}" for day in range(1, 32))]
    for wrong in (0, 1, 3, len(entries)):
        times = {entry: f"{days[2 + entry * 28 // len(entries)]}T12:00:00.000000Z" for entry in entries}
        times |= {entry: f"{pick.choice(days[1:])}T06:00:00.000000Z" for entry in pick.sample(entries, wrong)}
        cases = " ".join(f"WHEN {entry} THEN '{time}'" for entry, time in times.items())
        tamper(location, "ledger", f"UPDATE ledger SET recorded_at = CASE entry {cases} END")
        every = s.list_verdicts(kwon).items
        for since, until in [(None, day) for day in days[::3]] + [pick.choices(days, k=2) for _ in range(15)]:
            expected = [each.id for each in every if (since or "") <= each.recorded_at[:10] <= (until or "3")]
            assert ids(kwon, since=since, until=until) == expected


def test_a_records_history_has_the_old_value_the_new_one_and_the_reason(full):
    def changes(record):
        return {e.field: (e.old, e.new, e.reason) for e in s.audit_history(full, record).items if e.revision > 1}

    s.revise_requirement(full, "REQ-1", reliability=0.9, reason="relaxed")
    s.revise_evidence(full, "FIELD", failed_at=[700], reason="found one")
    s.correct_result(full, "DV-1", serial="A", time=950, reason="typo")
    assert changes("req-1") == {"reliability": (0.95, 0.9, "relaxed")}
    assert changes("FIELD")["data"] == (["25 survived at 800"], ["1 failed at 700", "24 survived at 800"], "found one")
    assert changes("DV-1:a")["time"] == changes("result:DV-1:#1")["time"] == (940, 950, "typo")
    assert (changes("DV-1:B"), changes("FAN")["shape_source"][1]) == (
        {"change": ("added", "voided", "a prototype")},
        "A-1",
    )
    assert {"units", "evidence"} <= {each.field for each in s.audit_history(full, "PLAN-1").items}


def test_a_key_that_two_kinds_share_must_be_told_apart(full):
    s.add_product(full, "DV-1", unit="h", shape=1)
    with pytest.raises(RefusedError, match="product:DV-1 and campaign:DV-1"):
        s.find_record(full, "DV-1")
    assert [str(s.find_record(full, each)) for each in ("Campaign:dv-1", "v2", "A-1")] == [
        "campaign DV-1",
        "verdict V-2",
        "analysis A-1",
    ]
    for record, cause in (("PLAN-2", "Did you mean PLAN-1"), ("DV-1:Z", "no single result"), ("V-9", "no verdict")):
        with pytest.raises(NotFoundError, match=cause):
            s.find_record(full, record)


def test_the_difference_between_two_verdicts(full):
    found = {each.field: (each.old, each.new) for each in s.diff_verdicts(full, "V-1", "V-2").items}
    assert (found["outcome"], found["results.B"]) == (
        ("reject", "continue"),
        ("failed at 611 (last good at 600)", None),
    )
    assert found["corrections.B, entry 9"] == (None, "tester: a prototype")
    assert "results.A" not in found
    assert s.diff_verdicts(full, "V-2", "V-2").items == ()


def test_the_status_follows_a_requirement_from_plan_to_verdict(kwon):
    def standing():
        (row,) = s.status(kwon, product="pump").items
        return row.progress, row.verdict and row.verdict.outcome, row.next_step

    assert standing() == (0, None, "Enter results for DV-1")
    s.add_result(kwon, "DV-1", time=940, status="survived", count=15)
    assert standing() == (0.5, None, "Enter results for DV-1")
    s.add_result(kwon, "DV-1", time=940, status="survived", count=15)
    assert standing() == (1, None, "Decide DV-1")
    s.decide_verdict(kwon, "DV-1")
    assert standing() == (1, "accept", None)
    s.revise_product(kwon, "PUMP", shape=2, reason="measured")
    assert standing()[2] == "Revise PLAN-1, which is stale, and move DV-1 to it"


def test_attachments_go_with_any_record_and_with_what_rests_on_it(full):
    write("how.pdf", b"%PDF\0")
    for record in ("PUMP", "REQ-1", "FIELD", "PLAN-1", "DV-1", "V-1", "A-1"):
        attached = s.attach_file(full, record, "how.pdf", description="Procedure")
        assert (attached.subject, attached.sha256) == (record, hashlib.sha256(b"%PDF\0").hexdigest())

    def subjects(record, **options):
        return [each.subject for each in s.list_files(full, record=record, **options).items]

    assert subjects("DV-1") == ["DV-1", "DV-1:#2", "DV-1"]
    assert subjects("V-2", with_inputs=True) == ["DV-1", "DV-1:#2", "PUMP", "REQ-1", "FIELD", "PLAN-1", "DV-1"]
    assert s.withdraw_file(full, "F-3", reason="the old issue").withdrawn
    s.save_file(full, "F-3", output="back.pdf")
    assert Path("back.pdf").read_bytes() == b"%PDF\0"
    assert subjects("PUMP") == ["PUMP"]
    assert s.audit_verify(full).ok
    for file in ("F-1", "F-3"):
        with pytest.raises(RefusedError, match="no attachment in force"):
            s.withdraw_file(full, file, reason="again")


def test_the_selftest_passes_and_would_notice_a_wrong_figure(rdt, monkeypatch):
    output = rdt("selftest --output evidence.txt")
    assert (output.code, Path("evidence.txt").read_text()) == (0, output.out)
    assert "27 of 27 reference values agree" in output.out
    monkeypatch.setattr("rdt.stats.gamma.Gamma.unit_quantile", lambda self, chance: 2.31)
    output = rdt("selftest")
    assert output.code == 1
    assert "DIFFERS Classical test time" in output.out
