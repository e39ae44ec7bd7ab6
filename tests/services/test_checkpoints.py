"""What each kind of tampering is caught by, and the signed export."""

import base64
import hashlib
import json
import stat
import zipfile
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from rdt import services as s
from rdt.errors import RefusedError, StorageError
from tests.helpers import raw, said, tamper, write


def canonical(value):
    return json.dumps(value, sort_keys=True, separators=(",", ":")).encode()


def documented_hash(entry):
    return hashlib.sha256(canonical({n: v for n, v in entry.items() if v is not None and n != "hash"})).hexdigest()


def rehash(location, first=1, identity=None):
    """Make the chain whole again from an entry on, as someone who has read the manual could."""
    with raw(location) as connection:
        cursor = connection.execute(f"SELECT * FROM ledger WHERE entry >= {first} ORDER BY entry")
        entries = [dict(zip([d[0] for d in cursor.description], row, strict=True)) for row in cursor.fetchall()]
    previous = identity or entries[0]["previous_hash"]
    for entry in entries:
        values = [previous, previous := documented_hash({**entry, "previous_hash": previous}), entry["entry"]]
        tamper(location, "ledger", "UPDATE ledger SET previous_hash = ?, hash = ? WHERE entry = ?", values)


def edit(location):
    tamper(location, "results", "UPDATE results SET status = 'survived'")


def delete(location):
    tamper(location, "results", "DELETE FROM results WHERE id = 1")
    tamper(location, "ledger", "DELETE FROM ledger WHERE entry = 7")


def insert(location):
    columns = "campaign, campaign_revision, change, time, status, count"
    tamper(
        location,
        "results",
        f"INSERT INTO results (id, entry, number, {columns}) SELECT 3, 8, 3, {columns} FROM results WHERE id = 2",
    )


def reorder(location):
    for old, new in ((7, 99), (8, 7), (99, 8)):
        tamper(location, "ledger", f"UPDATE ledger SET entry = {new} WHERE entry = {old}")


def truncate(location):
    for table in ("rejections", "results", "ledger"):
        tamper(location, table, f"DELETE FROM {table} WHERE entry >= 8")
    s.upgrade_database(location)  # which works the standings out again, so that they do not give it away


def truncate_and_go_on(location):
    truncate(location)
    with s.open_database(location) as db:
        s.add_result(db, "DV-1", serial="B", time=940, status="survived")


def edit_and_rehash(location):
    tamper(location, "results", "UPDATE results SET time = 999 WHERE id = 1")
    tamper(location, "ledger", "UPDATE ledger SET content = replace(content, '940.0', '999.0') WHERE entry = 7")
    rehash(location, 7)


def rewrite(location):
    rehash(location, identity="0" * 64)


@pytest.mark.parametrize(
    ("attack", "by_chain", "words"),
    [
        (edit, True, "status is 'survived'"),
        (delete, True, "Entry 7 should stand here"),
        (insert, True, "No sound ledger entry"),
        (reorder, True, "does not link"),
        (truncate, False, "tail was cut off"),
        (truncate_and_go_on, False, "ended in another hash"),
        (edit_and_rehash, False, "rewritten"),
        (rewrite, False, "another database"),
    ],
)
def test_each_tampering_is_caught_by_the_chain_or_by_a_checkpoint(kwon, location, attack, by_chain, words):
    s.add_result(kwon, "DV-1", serial="A", time=940, status="survived")
    s.add_result(kwon, "DV-1", serial="B", time=611, status="failed")
    s.audit_checkpoint(kwon, "head.json")
    attack(location)
    assert s.audit_verify(kwon).ok != by_chain
    assert any(words in fault.message for fault in s.audit_verify(kwon, checkpoint="head.json").faults)
    kept = Path("head.json").read_bytes()
    with pytest.raises(StorageError):
        s.audit_checkpoint(kwon, "head.json")
    assert Path("head.json").read_bytes() == kept


def test_a_checkpoint_holds_as_the_ledger_grows_and_not_for_an_older_copy(kwon, new_location):
    s.backup_database(kwon, "older.db")
    s.add_result(kwon, "DV-1", time=611, status="failed")
    first = s.audit_checkpoint(kwon, "head.json")
    s.decide_verdict(kwon, "DV-1")
    check = s.audit_verify(kwon, checkpoint="head.json", public_key=first.public_key)
    assert check.ok
    assert check.warnings == ()
    assert said(first, "new signing key")
    assert stat.S_IMODE(Path("keys/key.pem").stat().st_mode) == 0o600
    with s.open_database(s.restore_database("older.db", "restored.db").location) as older:
        assert "older copy was restored" in s.audit_verify(older, checkpoint="head.json").faults[0].message
    assert s.audit_checkpoint(kwon, "head.json").entries == first.entries + 1


@pytest.mark.parametrize("backend", ["sqlite"])
def test_only_the_trusted_key_can_sign(kwon):
    own = s.audit_checkpoint(kwon, "own.json").public_key
    s.audit_checkpoint(kwon, "forged.json", key="other.pem")
    assert said(s.audit_verify(kwon, checkpoint="forged.json"), "anyone could have made")
    check = s.audit_verify(kwon, checkpoint="forged.json", public_key=write("trusted.txt", f"{own}\r\n"))
    assert "not by the one that you trust" in check.faults[0].message
    write("edited.json", json.dumps({**json.loads(Path("own.json").read_text()), "entries": 5}))
    assert "does not match its signature" in s.audit_verify(kwon, checkpoint="edited.json").faults[0].message
    for call, cause in [
        (lambda: s.audit_verify(kwon, checkpoint="trusted.txt"), "no checkpoint"),
        (lambda: s.audit_verify(kwon, checkpoint="own.json", public_key="other.pem"), "no public key"),
        (lambda: s.audit_verify(kwon, public_key=own), "--checkpoint"),
        (lambda: s.audit_checkpoint(kwon, "trusted.txt"), "no checkpoint"),
        (lambda: s.audit_checkpoint(kwon, "forged.json"), "with another key, and is left as it is"),
        (lambda: s.audit_checkpoint(kwon, "own.json", key="new.pem"), "with another key"),
        (lambda: s.audit_checkpoint(kwon, "new.json", key="own.json"), "no Ed25519 key"),
    ]:
        with pytest.raises(RefusedError, match=cause):
            call()


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_an_export_verifies_replays_and_reads_with_no_database(full, rdt, monkeypatch):
    s.decide_system(full, "S")
    trusted = s.audit_checkpoint(full, "head.json").public_key
    s.audit_export(full, "all.zip")
    monkeypatch.setenv("RDT_KEY", "another machine's")
    with s.open_database("all.zip") as export:
        check = s.audit_verify(export, checkpoint="head.json", public_key=trusted)
        assert check.ok
        assert check.head == s.audit_verify(full).head
        assert len(check.signed) == 2
        assert s.audit_replay(export).checked == 4
        assert s.audit_replay(export).ok
        assert (s.get_verdict(export, "V-1"), s.status(export)) == (s.get_verdict(full, "V-1"), s.status(full))
    output = rdt("product add X --unit h --shape 1 --db all.zip")
    assert output.code == 2
    assert "cannot be changed" in output.err
    with s.open_database(s.restore_database("all.zip", "again.db").location) as again:
        assert s.audit_log(again, limit=1).items[0].previous_hash == check.head


@pytest.mark.parametrize("backend", ["sqlite"])
def test_an_export_can_be_checked_from_the_manual_alone(full):
    s.audit_export(full, "all.zip")
    found = members("all.zip")
    manifest = json.loads(found.pop("manifest.json"))
    signature = base64.b64decode(manifest.pop("signature"))
    Ed25519PublicKey.from_public_bytes(bytes.fromhex(manifest["public_key"])).verify(signature, canonical(manifest))
    assert {name: hashlib.sha256(content).hexdigest() for name, content in found.items()} == manifest["members"]
    entries = [json.loads(line) for line in found["tables/ledger.jsonl"].splitlines()]
    assert [manifest["database"], *map(documented_hash, entries)] == [
        *(e["previous_hash"] for e in entries),
        manifest["head"],
    ]
    assert found["files/F-1/results.csv"] == Path("results.csv").read_bytes()


def test_an_export_of_one_verdict_has_its_inputs_and_no_other_product(full):
    s.import_results(full, "DV-1", write("../many.csv", "time,status\n" + "940,S\n" * 1001))
    s.decide_verdict(full, "DV-1")
    s.audit_export(full, "one.zip", verdict="v3")
    s.decide_system(full, "S")
    s.add_evidence(full, "LATE", product="FAN", units=1, failed_at=[1], source="made up")
    s.audit_export(full, "system.zip", verdict="V-4")
    assert s.get_verdict(full, "V-4").stale
    assert b"FAN" not in b"".join(members("one.zip").values())
    for name, verdict, records, files in (("one.zip", "V-3", 3, 3), ("system.zip", "V-4", 2, 0)):
        with s.open_database(name) as export:
            replayed = s.audit_replay(export)
            assert (s.audit_verify(export).faults, replayed.faults, replayed.checked) == ((), (), records)
            assert (s.get_verdict(export, verdict), len(s.list_files(export).items)) == (
                s.get_verdict(full, verdict),
                files,
            )
    with pytest.raises(RefusedError, match="no whole database"):
        s.restore_database("one.zip", "part.db")


@pytest.mark.parametrize("backend", ["sqlite"])
@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("tables/results.jsonl", lambda old: old.replace(b"611.0", b"999.0"), "time is 999.0"),
        ("files/F-1/results.csv", lambda old: old + b" ", "files row 1"),
        ("files/F-2/seal.jpg", lambda old: None, "It is missing"),
        ("extra.txt", lambda old: b"x", "It was added"),
        ("manifest.json", lambda old: old.replace(b"tester", b"another"), "does not match its signature"),
        ("tables/results.jsonl", lambda old: old + old, "damaged or altered"),
        ("tables/plans.jsonl", lambda old: b'{"id": [1]}', "damaged or altered"),
        ("tables/plans.jsonl", lambda old: b"[", "damaged or altered"),
        ("manifest.json", lambda old: old.replace(b'"version": 1', b'"version": 2'), "Upgrade the program"),
    ],
)
def test_an_altered_export_is_caught(full, rdt, name, change, words):
    s.audit_export(full, "all.zip")
    found = members("all.zip")
    with zipfile.ZipFile("altered.zip", "w") as archive:
        for each, content in (found | {name: change(found.get(name))}).items():
            if content is not None:
                archive.writestr(each, content)
    output = rdt("audit verify --db altered.zip")
    assert output.code == 1
    assert words in output.out + output.err
    assert rdt("verdict show V-1 --db altered.zip").code == 1
