"""A restore says what it undoes, and gives back no number and no access."""

import json
import stat
import zipfile
from pathlib import Path

import pytest

from rdt import services as s
from rdt.errors import NotSignedInError, RefusedError, StorageError
from rdt.services.accounts import sessions
from tests.helpers import PASSWORD, said, survive, tamper, write

on_sqlite = pytest.mark.parametrize("backend", ["sqlite"])
OTHER = "another made-up phrase"


def mode(path):
    return stat.S_IMODE(Path(path).stat().st_mode)


@pytest.fixture
def overtaken(kwon, team):
    """Backed up, and then given a reject, a checkpoint and changes to its accounts. Gives the tokens."""
    s.decide_verdict(kwon, "DV-1")
    s.backup_database(kwon, "backup.db")
    s.import_results(kwon, "DV-1", write("r.csv", "time,status\n611,failed\n"))
    s.decide_verdict(kwon, "DV-1")
    s.revoke_token(kwon, "engineer", reason="leaked")
    s.revise_user(kwon, "viewer", active=False, reason="left")
    s.revise_user(kwon, "approver", role="engineer", password=OTHER, reason="moved")
    s.audit_checkpoint(kwon, "head.json")
    return team


@on_sqlite
def test_in_place_of_a_sound_database(kwon, overtaken, location):
    done = s.restore_database("backup.db", location, replace=True, user="operator")
    (entry,) = s.audit_log(kwon, limit=1).items
    assert (entry.action, entry.recorded_by, entry.hash) == ("database.restore", "operator", done.head)
    for words in ("undid 5 later ledger entries", "V-2 (reject on REQ-1)", "are revoked: engineer"):
        assert words in entry.summary
        assert said(done, words)
    roles = {name: (found := sessions.token_holder(kwon, token)) and found.role for name, token in overtaken.items()}
    assert roles == {"viewer": None, "engineer": None, "approver": "engineer", "admin": "admin"}
    assert sessions.sign_in(kwon, "approver", OTHER, "here")
    with pytest.raises(NotSignedInError):
        sessions.sign_in(kwon, "approver", PASSWORD, "here")
    s.import_results(kwon, "DV-1", write("r.csv", "time,status,count\n940,survived,30\n"))
    assert (s.decide_verdict(kwon, "DV-1").id, s.list_files(kwon).items[0].id) == ("V-3", "F-2")
    assert (s.audit_verify(kwon).ok, s.audit_replay(kwon).checked) == (True, 2)
    assert f"entry {entry.entry} records a restore" in s.audit_verify(kwon, checkpoint="head.json").faults[0].message


def test_where_what_was_lost_is_not_known(kwon, overtaken, new_location):
    done = s.restore_database("backup.db", target := new_location(initialised=False))
    assert said(done, "Whatever was recorded after the backup is undone")
    assert said(done, "Disable any that was closed since")
    with s.open_database(target) as db:
        assert [sessions.token_holder(db, each) for each in overtaken.values()] == [None] * 4
        survive(db)
        assert s.decide_verdict(db, "DV-1").id == "V-1001"
        assert [each.id for each in s.list_verdicts(db, since="2020-01-01").items] == ["V-1", "V-1001"]
        assert s.audit_verify(db).ok


@on_sqlite
def test_an_altered_database_is_not_believed_about_its_accounts(kwon, overtaken, location):
    tamper(location, "tokens", "UPDATE tokens SET state = 'active'")
    assert said(s.restore_database("backup.db", location, replace=True), "no sound database")
    assert sessions.token_holder(kwon, overtaken["engineer"]) is None


@on_sqlite
def test_restoring_the_same_backup_twice_uses_no_number_twice(kwon, overtaken, location):
    numbers = []
    for hours in (940, 950):
        s.restore_database("backup.db", location, replace=True)
        survive(kwon, time=hours)
        numbers.append(s.decide_verdict(kwon, "DV-1").id)
    assert numbers == ["V-3", "V-4"]


def test_a_backup_is_its_owners_alone_and_a_restore_keeps_the_files_permissions(kwon):
    s.backup_database(kwon, "backup.db")
    s.restore_database("backup.db", "live.db")
    assert (mode("backup.db"), mode("live.db")) == (0o600, 0o600)
    Path("live.db").chmod(0o660)
    s.restore_database("backup.db", "live.db", replace=True)
    assert mode("live.db") == 0o660


def test_an_export_with_a_bad_signature_is_neither_restored_nor_copied_nor_read(kwon, new_location):
    s.audit_export(kwon, "all.zip", key="a stranger's.pem")
    with zipfile.ZipFile("all.zip") as sound, zipfile.ZipFile("forged.zip", "w") as forged:
        for name in sound.namelist():
            changed = json.dumps({**json.loads(sound.read(name)), "signed_by": "x"}) if name == "manifest.json" else ""
            forged.writestr(name, changed or sound.read(name))
    with s.open_database("forged.zip") as export:
        target = new_location(initialised=False)
        for call in (
            lambda: s.restore_database("forged.zip", target),
            lambda: s.copy_database(export, target),
            lambda: s.status(export),
        ):
            with pytest.raises(StorageError, match="was altered"):
                call()
        assert len(s.audit_verify(export).faults) == 1
    assert said(s.restore_database("all.zip", target), "anyone could have made")


def test_the_past_is_not_copied_or_signed_for_as_if_it_were_whole(kwon):
    for write_out in (s.backup_database, s.copy_database, s.audit_export, s.audit_checkpoint):
        with pytest.raises(RefusedError, match="no whole database"):
            write_out(s.as_of(kwon, 2), "out")
    assert not Path("out").exists()
