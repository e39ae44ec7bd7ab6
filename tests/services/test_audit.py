"""The ledger: what the triggers refuse, what verification and replay catch, and racing writers."""

import hashlib
import json
import sqlite3
import subprocess
import sys

import psycopg
import pytest
from sqlalchemy import Double, LargeBinary, Text

from rdt import services as s
from rdt.db.tables import RECORDS, metadata
from rdt.errors import StorageError
from rdt.services.storage.database import writing
from rdt.services.storage.undone import Undone, record_restore
from tests.helpers import THOROUGH, is_postgres, raw, tamper, write

DRIVER_ERRORS = (sqlite3.Error, psycopg.Error)


def faults(db):
    return [f"{fault.where}: {fault.message}" for fault in s.audit_verify(db).faults]


@pytest.fixture
def every_table(full):
    """With a row even in the tables that few databases use."""
    with writing(full) as change:
        record_restore(change, "backup.db", Undone(entries=1, head="0" * 64))
    s.set_details(full, "PUMP", customer="Cars")


def test_the_triggers_refuse_every_change(full, every_table, location):
    for table in (each.name for each in RECORDS):
        statements = [f"UPDATE {table} SET entry = entry", f"DELETE FROM {table}"]
        if is_postgres(location):
            statements += [f"TRUNCATE {table} CASCADE", f"SET session_replication_role = replica; DELETE FROM {table}"]
        else:
            statements.append(f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}")
        for statement in statements:
            with raw(location) as connection, pytest.raises(DRIVER_ERRORS, match="never changed"):
                connection.execute(statement)
    assert faults(full) == []


@pytest.mark.parametrize("backend", ["sqlite"])
def test_a_replace_by_key_is_refused_too(kwon, location):
    with raw(location) as connection, pytest.raises(sqlite3.Error, match="never changed"):
        connection.execute("REPLACE INTO products (id, entry, key, lookup, revision) VALUES (9, 2, 'X', 'pump', 1)")


def other_value(column, value):
    if isinstance(column.type, LargeBinary):
        return value + b" "
    if isinstance(column.type, Text):
        return (value or "") + " "
    return (value or 1) * (1 + 2**-52) if isinstance(column.type, Double) else (value or 0) + 1000


@pytest.mark.parametrize("name", [table.name for table in RECORDS])
def test_changing_any_one_cell_is_caught(full, every_table, location, name):
    table = metadata.tables[name]
    with raw(location) as connection:
        cursor = connection.execute(f"SELECT * FROM {name} ORDER BY 1")
        rows = [dict(zip([d[0] for d in cursor.description], row, strict=True)) for row in cursor.fetchall()]
    identity = table.c[0].name
    assert rows
    for row in rows[:1] + rows[1:][-1:]:
        for column in table.c:
            old = row[column.name]
            for new in [other_value(column, old), *[None] * (column.nullable and old is not None)]:
                statement = f'UPDATE {name} SET "{column.name}" = ? WHERE {identity} = ?'
                tamper(location, name, statement, [new, row[identity]])
                assert any(name in fault for fault in faults(full)), (column.name, new)
                tamper(location, name, statement, [old, new if column.name == identity else row[identity]])
    assert faults(full) == []


@pytest.mark.parametrize(
    ("table", "statement", "fault"),
    [
        (
            "results",
            "UPDATE results SET time = 999 WHERE id = 2",
            "results row 2 (DV-1 B): time is 999.0, but entry 7 has 611.0.",
        ),
        ("results", "DELETE FROM results WHERE id = 2", "results row 2: Entry 7 wrote it, but it is gone."),
        ("ledger", "DELETE FROM ledger WHERE entry = 3", "ledger entry 4: Entry 3 should stand here."),
        ("ledger", "DELETE FROM ledger WHERE entry = 10", "verdicts row 2: No sound ledger entry covers 1 row here."),
        (
            "products",
            "INSERT INTO products (id, entry, key, lookup, revision) VALUES (-4, 2, 'PUMP', 'pump', 2)",
            "products row -4: No sound ledger entry covers 1 row here.",
        ),
    ],
)
def test_a_fault_is_named(full, location, rdt, table, statement, fault):
    tamper(location, table, statement)
    assert fault in faults(full)
    output = rdt(["audit", "verify", "--db", location, "--json"])
    assert output.code == 1
    assert not output.json["ok"]


@pytest.mark.parametrize("backend", ["sqlite"])
@pytest.mark.parametrize("value", ["'soon'", "x'00ff'", "9e999", "CAST(x'ff' AS TEXT)"])
@pytest.mark.parametrize(("table", "column"), [("results", "time"), ("ledger", "content"), ("files", "content")])
def test_a_cell_of_the_wrong_type_is_a_fault_and_no_crash(full, location, rdt, table, column, value):
    tamper(location, table, f"UPDATE {table} SET {column} = {value}")
    output = rdt(["audit", "verify", "--db", location])
    assert output.code == 1
    assert table in output.out


def test_a_change_in_a_large_import_is_placed_within_its_block(kwon, location):
    rows = "".join(f"{1000 + n / 7},survived\n" for n in range(2500))
    s.import_results(kwon, "DV-1", write("many.csv", f"time,status\n{rows}"))
    tamper(location, "results", "UPDATE results SET time = 1 WHERE id = 1500")
    assert faults(kwon) == ["results rows 1001 to 2000: time does not match its digest in entry 7."]


def test_missing_altered_and_foreign_triggers_are_named(kwon, location):
    if is_postgres(location):
        statements = [
            "DROP TRIGGER plans_no_change ON plans",
            "ALTER TABLE results DISABLE TRIGGER results_no_change",
            "CREATE TRIGGER sly AFTER INSERT ON files EXECUTE FUNCTION rdt_refuse_change()",
        ]
    else:
        statements = [
            "DROP TRIGGER plans_no_update",
            "DROP TRIGGER results_no_delete",
            "CREATE TRIGGER results_no_delete BEFORE DELETE ON results BEGIN SELECT 1; END",
            "CREATE TRIGGER sly AFTER INSERT ON files BEGIN SELECT 1; END",
        ]
    with raw(location) as connection:
        for statement in statements:
            connection.execute(statement)
    for fault, words in zip(faults(kwon), ["missing", "altered or disabled", "not made by rdt"], strict=True):
        assert words in fault


def documented_hash(entry):
    columns = {name: value for name, value in entry.items() if value is not None and name != "hash"}
    return hashlib.sha256(json.dumps(columns, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def ledger_rows(location):
    with raw(location) as connection:
        cursor = connection.execute("SELECT * FROM ledger ORDER BY entry")
        return [dict(zip([d[0] for d in cursor.description], row, strict=True)) for row in cursor.fetchall()]


def test_the_hashes_follow_the_documented_recipe(full, location):
    entries = ledger_rows(location)
    assert [documented_hash(entry) for entry in entries] == [entry["hash"] for entry in entries]
    assert [entry["previous_hash"] for entry in entries[1:]] == [entry["hash"] for entry in entries[:-1]]


def test_rehashing_one_entry_breaks_the_next_link(kwon, location):
    forged = {**ledger_rows(location)[2], "recorded_by": "someone"}
    tamper(
        location,
        "ledger",
        "UPDATE ledger SET recorded_by = 'someone', hash = ? WHERE entry = 3",
        [documented_hash(forged)],
    )
    assert faults(kwon) == ["ledger entry 4: It does not link to the hash of the entry before it."]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("outcome = 'accept'", "outcome is stored as 'accept', but recomputes as 'reject'"),
        ("confidence_achieved = confidence_achieved * 1.00000001", "confidence_achieved is stored"),
        ("inputs = replace(inputs, '\"shape\":1.5', '\"shape\":1.6')", "plan.confidence_achieved"),
        ("inputs = replace(inputs, '\"failed\"', '\"survived\"')", "digest"),
        ("inputs = replace(inputs, '\"rule_version\":3', '\"rule_version\":9')", "Upgrade rdt"),
        ("inputs = 'none'", "cannot be read"),
    ],
)
def test_replay_names_a_verdict_that_no_longer_computes(full, location, rdt, change, words):
    tamper(location, "verdicts", f"UPDATE verdicts SET {change} WHERE id = 1")
    output = rdt(["audit", "replay", "--db", location, "--json"])
    assert (output.code, output.json["checked"]) == (1, 3)
    assert any(words in fault["message"] and fault["where"] == "V-1" for fault in output.json["faults"])
    assert s.audit_replay(full, "V-2").ok


def test_replay_needs_nothing_but_the_verdict(full, location):
    for table in ("results", "evidence_units"):
        tamper(location, table, f"DELETE FROM {table}")
    assert s.audit_replay(full).ok


def test_an_unreadable_record_points_to_verify(full, location):
    tamper(location, "verdicts", "UPDATE verdicts SET decision = '{}'")
    with pytest.raises(StorageError, match="audit verify"):
        s.get_verdict(full, "V-1")


def test_the_log_filters_and_pages(full, location):
    with s.open_database(location, user="other") as other:
        s.close_campaign(other, "DV-1", reason="done")
    assert [(e.entry, e.action, e.reason) for e in s.audit_log(full, by="OTHER").items] == [
        (22, "campaign.close", "done")
    ]
    assert [e.entry for e in s.audit_log(full, limit=2, before=6).items] == [4, 5]


WRITER = """
import sys
from rdt import services
add, decide = services.add_result, services.decide_verdict
with services.open_database(sys.argv[1], user=sys.argv[2]) as db:
    print("ready", flush=True)
    sys.stdin.read()
    for n in range(int(sys.argv[3])):
        add(db, "DV-1", serial=f"{sys.argv[2]}-{n}", time=940, status="survived")
        if n % 5 == 4:
            decide(db, "DV-1")
"""


def test_several_processes_writing_at_once_lose_nothing_and_fork_nothing(kwon, location):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    processes, writes = (8, 25) if THOROUGH else (4, 15)
    command = [sys.executable, "-c", WRITER, location]
    writers = [subprocess.Popen([*command, f"w{n}", str(writes)], **pipes) for n in range(processes)]
    for writer in writers:
        writer.stdout.readline()
        writer.stdout.close()
    for writer in writers:
        writer.stdin.close()
    assert [writer.wait() for writer in writers] == [0] * processes
    stored = s.list_results(kwon, "DV-1").items
    assert {each.serial for each in stored} == {f"w{w}-{n}" for w in range(processes) for n in range(writes)}
    assert [each.number for each in stored] == list(range(1, processes * writes + 1))
    verdicts = s.list_verdicts(kwon).items
    assert [each.supersedes for each in verdicts[1:]] == [each.id for each in verdicts[:-1]]
    check = s.audit_verify(kwon)
    assert check.ok
    assert check.checked == 6 + processes * writes + len(verdicts)
    assert s.audit_replay(kwon).ok
