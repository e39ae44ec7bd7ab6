"""A database of each released format opens whole, verifies, replays, and takes new records."""

import gzip

import pytest

from rdt import services as s
from rdt.errors import RefusedError
from tests.helpers import ROOT, raw, tamper, write

STORED = sorted((ROOT / "tests" / "formats").glob("*.sqlite.gz"))
OUTCOMES = [
    "continue",
    "reject",
    "accept",
    "accept",
    "not_shown",
    "accept",
    "accept",
    "accept",
    "continue",
    "accept",
    "accept",
]


def test_an_upgrade_backs_up_first_changes_no_row_and_still_knows_the_files():
    content = gzip.decompress(STORED[0].read_bytes())
    state = s.upgrade_database(write("rdt.db", content))
    assert (state.backup, state.faults) == ("rdt.db.format-2.backup", ())
    with raw(write("old.db", content)) as old, raw(state.backup) as backup, raw("rdt.db") as new:
        assert list(old.iterdump()) == list(backup.iterdump())
        for (table,) in old.execute(
            "SELECT name FROM sqlite_master WHERE type = 'table' AND name != 'alembic_version'"
        ):
            rows = old.execute(f"SELECT * FROM {table}").fetchall()
            kept = new.execute(f"SELECT * FROM {table}").fetchall()[: len(rows)]
            assert [row[: len(rows[0])] for row in kept] == rows
    with s.open_database() as db, pytest.raises(RefusedError, match="already imported"):
        s.import_results(db, "C2", write("again.csv", "TIME;STATUS\r\n" + "6000;survived\r\n" * 1001))


@pytest.mark.parametrize(
    ("campaign", "text"),
    [
        ("C2", "status,time\n" + "passed,6000.0\n" * 1001),
        ("C1", "rig,status,time,count,last_good,serial\n,survived,900,10,,\nr2,failed,200,1,,b\n,failed,100,1,,a\n"),
    ],
    ids=["many", "mixed"],
)
def test_a_stored_file_is_known_by_its_rows_in_another_form(campaign, text):
    s.restore_database(write("old.db", gzip.decompress(STORED[1].read_bytes())), "rdt.db")
    with s.open_database() as db, pytest.raises(RefusedError, match="already imported"):
        s.import_results(db, campaign, write("again.csv", text))


def test_an_upgrade_reports_what_was_altered_before_it(rdt):
    tamper(
        write("rdt.db", gzip.decompress(STORED[0].read_bytes())), "results", "UPDATE results SET time = 1 WHERE id = 1"
    )
    output = rdt("db upgrade")
    assert output.code == 1
    assert "results row 1" in output.out
    assert rdt("product list").code == 0


@pytest.mark.parametrize("path", sorted(STORED[0].parent.glob("export_*.zip")), ids=lambda path: path.name)
def test_a_stored_export(path):
    with s.open_database(path) as db:
        assert s.audit_verify(db).faults == ()
        assert s.audit_replay(db).faults == ()
        assert bool(s.list_verdicts(db).items)


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_a_stored_database(path, new_location):
    s.restore_database(write("old.db", gzip.decompress(path.read_bytes())), location := new_location(initialised=False))
    with s.open_database(location) as db:
        assert [s.get_verdict(db, each.id).outcome for each in s.list_verdicts(db).items] == OUTCOMES
        assert s.get_product(db, "pump").name == "Kühlpumpe 펌프"
        for listing in (s.list_requirements, s.list_evidence, s.list_plans, s.list_campaigns):
            assert listing(db).items
        s.add_result(db, "C5", status="failed", serial="late")
        assert s.decide_verdict(db, "C5").outcome == "reject"
        assert (s.audit_verify(db).faults, s.audit_replay(db).faults) == ((), ())
