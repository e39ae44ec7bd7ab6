"""A database of each released format opens whole, verifies, replays, and takes new records."""

import gzip

import pytest

from rdt import services as s
from rdt.db.formats import FORMAT
from tests.helpers import ROOT, write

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


def test_the_current_format_is_kept():
    assert f"format_{FORMAT}.sqlite.gz" in [path.name for path in STORED]


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_a_stored_database(path):
    s.upgrade_database(write("rdt.db", gzip.decompress(path.read_bytes())))
    with s.open_database() as db:
        assert [s.get_verdict(db, each.id).outcome for each in s.list_verdicts(db).items] == OUTCOMES
        assert s.get_product(db, "pump").name == "Kühlpumpe 펌프"
        for listing in (s.list_requirements, s.list_evidence, s.list_plans, s.list_campaigns):
            assert listing(db).items
        s.add_result(db, "C5", status="failed", serial="late")
        assert s.decide_verdict(db, "C5").outcome == "reject"
        assert (s.audit_verify(db).faults, s.audit_replay(db).faults) == ((), ())
