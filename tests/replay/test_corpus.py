"""What each release stored verifies and replays in this one, and together it holds every way to decide."""

import json
from typing import get_args

import pytest

from rdt import services as s
from rdt.db.formats import FORMAT
from rdt.domain.kinds.registry import KINDS
from rdt.domain.lifedata.requests import RELATIONS
from rdt.domain.rules import analyses as kept
from rdt.domain.rules import systems as system_rule
from rdt.domain.rules.campaigns import RULES
from rdt.domain.systems.answers import SystemGround
from rdt.domain.verdicts import Caveat, Ground, OpenPoint
from rdt.stats.lifedata.bounds import BOUNDS
from rdt.stats.systems import methods
from tests.helpers import raw
from tests.replay.corpus import HERE, RELEASED, restored, restored_at, unpacked


def stored(table, *columns):
    """The JSON in these columns, for each row of each corpus, read without rdt."""
    found = []
    for number in RELEASED:
        with raw(unpacked(number, f"raw-{number}.db")) as connection:
            rows = connection.execute(f"SELECT {', '.join(columns)} FROM {table}")
            found += [[json.loads(each) for each in row] for row in rows]
    return found


def test_the_current_format_has_a_corpus():
    assert FORMAT in RELEASED


def test_the_corpus_holds_every_rule_and_ground():
    verdicts = stored("verdicts", "inputs", "decision")
    assert {(inputs["rule"], inputs["rule_version"]) for inputs, _ in verdicts} == {*RULES, *system_rule.RULES}
    assert {decision["decided_by"] for _, decision in verdicts} == {*get_args(Ground), *get_args(SystemGround)}


def test_the_corpus_holds_every_caveat_and_every_kind_of_question():
    decisions = [decision for (decision,) in stored("verdicts", "decision")]
    assert {code for each in decisions for code in each.get("caveats", ())} >= set(get_args(Caveat)) - {
        "confidence_not_guaranteed"  # a system's, which is not part of its decision
    }
    asked = {point["about"] for each in decisions for point in each.get("open_points", ())}
    assert asked == set(get_args(OpenPoint.model_fields["about"].annotation))


def test_the_corpus_holds_every_method_that_may_decide_and_every_choice_of_auto():
    systems = [(i["method"], d["method"]) for i, d in stored("verdicts", "inputs", "decision") if "method" in i]
    deciding = {name for name, method in methods.METHODS.items() if not method.caveat}
    assert {used for asked, used in systems if asked == used} == deciding
    assert {used for asked, used in systems if asked == "auto"} == set().union(*methods.PREFERENCES.values())


def test_the_corpus_holds_every_ground_of_the_current_rules():
    current = [
        d
        for i, d in stored("verdicts", "inputs", "decision")
        if (i["rule"], i["rule_version"]) in {k.rule for k in KINDS}
    ]
    assert {decision["decided_by"] for decision in current} == set(get_args(Ground))


def test_the_corpus_holds_a_verdict_by_digest_for_each_version():
    by_digest = [i for (i,) in stored("verdicts", "inputs") if "results" in i and i["results"]["values"] is None]
    assert {inputs["rule_version"] for inputs in by_digest} == {version for _, version in RULES}


def test_the_corpus_holds_every_kind_of_analysis():
    analyses = stored("analyses", "inputs", "result")
    assert {inputs["version"] for inputs, _ in analyses} == set(kept.VERSIONS)
    assert {result.get("bounds") or result["method"] for _, result in analyses} == {
        *BOUNDS,
        *RELATIONS,
        "chi-square",
        "combined",
        "none",
    }


@pytest.mark.parametrize("number", RELEASED)
def test_a_released_database_verifies_against_its_checkpoint_and_replays(number, new_location):
    with restored_at(number, new_location(initialised=False)) as db:
        assert s.audit_verify(db, checkpoint=HERE / f"checkpoint_{number}.json").faults == ()
        replayed = s.audit_replay(db)
        assert replayed.faults == ()
        assert replayed.checked == len(s.list_verdicts(db).items) + len(s.list_analyses(db).items)


@pytest.mark.parametrize("report", sorted(HERE.glob("report_*.pdf")), ids=lambda path: path.name)
def test_a_released_pdf_verifies_and_replays(report):
    with s.open_database(report) as db:
        assert (s.audit_verify(db).faults, s.audit_replay(db).faults) == ((), ())


def test_the_standings_that_this_format_stored_still_verify():
    """If this fails, raise `standings.VERSION`, so that the rows in users' databases are passed over."""
    with s.open_database(unpacked(FORMAT)) as db:
        assert s.audit_verify(db).faults == ()


@pytest.mark.parametrize("number", RELEASED)
def test_a_released_export_verifies_and_replays(number):
    with s.open_database(HERE / f"export_{number}.zip") as db:
        assert s.audit_verify(db).faults == ()
        assert s.audit_replay(db).faults == ()


@pytest.mark.parametrize("number", RELEASED)
def test_a_released_verdict_reads_as_it_was_stored(number):
    with restored(number) as db, raw("rdt.db") as connection:
        for key, caveat, decision, wording in connection.execute("SELECT id, caveat, decision, wording FROM verdicts"):
            shown = s.get_verdict(db, f"V-{key}").model_dump(mode="json")
            then = {"caveat": caveat, **json.loads(decision), **json.loads(wording)}
            assert {name: shown[name] for name in then} == then


def test_another_order_of_the_system_methods_does_not_go_unnoticed(monkeypatch):
    with restored(3) as db:
        monkeypatch.setitem(methods.PREFERENCES, 1, methods.PREFERENCES[1][1:])
        assert "method is stored as 'buehler'" in s.audit_replay(db).faults[0].message
