"""Crashes, full disks, damage, locks and lost servers lose nothing; and backups and copies bring everything back.

RDT_TEST_KILLS sets how often the writer is killed.
"""

import os
import random
import subprocess
import sys
import time
from pathlib import Path

import pytest

from rdt import services as s
from rdt.db import engine, postgresql
from rdt.errors import RefusedError, StorageError
from tests.helpers import THOROUGH, everything, is_postgres, raw, tamper, write

pytestmark = pytest.mark.usefixtures("real_engines")

KILLS = int(os.environ.get("RDT_TEST_KILLS", "6" if THOROUGH else "4"))
WRITER = """
import io, itertools, sys
from rdt import services as s
with s.open_database(sys.argv[1]) as db:
    for step in itertools.count():
        name = f"{sys.argv[2]}-{step}"
        rows = "".join(f"{name}/{n},940,S\\n" for n in range((1, 1500, 40)[step % 3]))
        s.import_results(db, "DV-1", io.BytesIO(f"serial,time,status\\n{rows}".encode()))
        print(name, flush=True)
"""


def test_a_writer_that_is_killed_loses_nothing_acknowledged_and_leaves_no_half(kwon, location):
    pick, acknowledged = random.Random(1), set()
    for run in range(KILLS):
        with subprocess.Popen(
            [sys.executable, "-c", WRITER, location, str(run)], stdout=subprocess.PIPE, text=True
        ) as writer:
            acknowledged.add(writer.stdout.readline().strip())
            time.sleep(pick.uniform(0, 0.25))
            writer.kill()
            acknowledged.update(writer.stdout.read().split())
        assert s.audit_verify(kwon).faults == ()
    with raw(location) as connection:
        stored = connection.execute("SELECT min(serial), count(*) FROM results GROUP BY entry").fetchall()
    sizes = {serial.partition("/")[0]: count for serial, count in stored}
    assert acknowledged <= sizes.keys()
    assert sizes == {name: (1, 1500, 40)[int(name.partition("-")[2]) % 3] for name in sizes}
    assert len(s.list_files(kwon).items) == len(sizes) <= len(acknowledged) + KILLS


SMALL_DISK = """
import resource, sys
from rdt.cli.app import run
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[1]),) * 2)
sys.exit(run(sys.argv[2:]))
"""


@pytest.mark.parametrize("backend", ["sqlite"])
@pytest.mark.parametrize(
    ("line", "room"), [("result import DV-1 many.csv", 1.1), ("db backup b.db", 0.5), ("audit export e.zip", 0.003)]
)
def test_a_full_disk(kwon, location, line, room):
    write("many.csv", "time,status\n" + "940,S\n" * 20_000)
    s.audit_checkpoint(kwon, "head.json")
    before, files, limit = everything(location), set(Path().iterdir()), int(Path(location).stat().st_size * room)
    command = [sys.executable, "-B", "-c", SMALL_DISK, str(limit), *line.split(), "--db", location]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode in (1, 2)
    assert "space" in done.stderr
    assert "Traceback" not in done.stderr
    assert everything(location) == before
    assert s.audit_verify(kwon).ok
    assert set(Path().iterdir()) == files


def overwrite(location, offset, content):
    with Path(location).open("r+b") as file:
        file.seek(offset)
        file.write(content)


def test_a_read_only_database_can_be_read_and_says_why_it_cannot_be_written(kwon, location, rdt):
    if is_postgres(location):
        with raw(location) as connection:
            connection.execute(f"ALTER DATABASE {connection.info.dbname} SET default_transaction_read_only = on")
    else:
        Path(location).chmod(0o444)
        if os.access(location, os.W_OK):  # root may write to any file, but not to one of a later write version
            Path(location).chmod(0o644)
            overwrite(location, 18, b"\3")
    output = rdt(["product", "add", "X", "--unit", "h", "--shape", "1", "--db", location])
    assert output.code == 1
    assert "Nothing was stored" in output.err
    assert "write" in output.err.split("stored")[1]
    assert rdt(["audit", "verify", "--db", location]).code == 0


@pytest.mark.parametrize("backend", ["sqlite"])
def test_damage_anywhere_in_the_file_is_reported_and_the_file_is_left_alone(kwon, location, rdt):
    sound = Path(location).read_bytes()
    for page in range(0, len(sound), 4096 * 3):
        overwrite(write("damaged.db", sound), page, b"\xaa" * 4096)
        damaged = Path("damaged.db").read_bytes()
        output = rdt("audit verify --db damaged.db")
        assert output.code == 1, page
        assert "damaged" in output.out + output.err, page
        assert Path("damaged.db").read_bytes() == damaged
    assert "damaged" in rdt(["status", "--db", write("cut.db", sound[: len(sound) // 2])]).err


@pytest.mark.parametrize("backend", ["sqlite"])
def test_an_index_that_hides_a_failure_is_caught(kwon, location):
    s.add_result(kwon, "DV-1", time=611, status="failed")
    with raw(location) as connection:
        (page,) = connection.execute("SELECT rootpage FROM sqlite_master WHERE name = 'ix_results_history'").fetchone()
    start = Path(location).read_bytes().index(b"DV-1", (page - 1) * 4096)
    overwrite(location, start, b"DV-2")
    with s.open_database(location) as db:
        assert "missing from index" in s.audit_verify(db).faults[0].message


def test_a_lock_that_is_held_too_long(kwon, location, monkeypatch):
    monkeypatch.setattr(engine, "_LOCK_SECONDS", 0.05)
    with s.open_database(location) as db, raw(location) as other:
        other.execute(
            f"SELECT pg_advisory_lock({postgresql.RECORDS_LOCK})" if is_postgres(location) else "BEGIN IMMEDIATE"
        )
        with pytest.raises(StorageError, match=r"Nothing was stored\. Another program has held it"):
            s.add_result(db, "DV-1", time=940, status="survived")
    assert s.add_result(kwon, "DV-1", time=940, status="survived").units_on_record == 1


@pytest.mark.parametrize("backend", ["postgresql"])
def test_a_postgresql_that_goes_away_in_the_middle_of_an_import(kwon, location, rdt):
    def cut_off(done, total):
        with raw(location) as other:
            other.execute(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
                "WHERE datname = current_database() AND pid != pg_backend_pid()"
            )

    before, file = everything(location), write("many.csv", "time,status\n" + "940,S\n" * 2500)
    with pytest.raises(StorageError, match=r"Nothing was stored\. Check that the server runs"):
        s.import_results(kwon, "DV-1", file, progress=cut_off)
    assert (everything(location), s.import_results(kwon, "DV-1", file).added) == (before, 2500)
    output = rdt(["status", "--db", f"postgresql:///rdt?host={Path.cwd()}"])
    assert output.code == 1
    assert "Check that the server runs" in output.err


def rows(location, through=10**9):
    """Each has its entry first or second."""
    return {
        name: [
            tuple(bytes(c) if isinstance(c, memoryview) else c for c in row)
            for row in found
            if row[name != "ledger"] <= through
        ]
        for name, found in everything(location).items()
    }


@pytest.mark.parametrize("backend", ["postgresql"])
def test_a_copy_to_sqlite_and_back_changes_nothing(full, location, new_location):
    s.add_product(full, "ODD", unit="h", shape=1 / 3, name="Kühler 펌프 \\N\t\n'")
    s.import_results(
        full, "DV-1", write("many.csv", "time,status\n" + "".join(f"{n / 7 + 1000},S\n" for n in range(1100)))
    )
    head = s.audit_verify(full).head
    with s.open_database(s.copy_database(full, "copy.db").location) as copy:
        again = new_location(initialised=False)
        assert s.copy_database(copy, again).head == head
        for taken in (location, "copy.db"):
            with pytest.raises(RefusedError, match="left as it is"):
                s.copy_database(copy, taken)
    assert rows(location) == rows("copy.db") == rows(again)
    with s.open_database(again) as db:
        assert s.decide_verdict(db, "DV-1").id == "V-3"
        assert s.audit_replay(db).ok


def test_a_backup_restores_and_nothing_is_overwritten(full, location, new_location):
    assert s.backup_database(full, "backup.db").ok
    s.restore_database("backup.db", target := new_location(initialised=False))
    last = s.audit_verify(full).checked
    assert rows(target, last) == rows(location)
    write("live.db", "what was here")
    for call in (lambda: s.backup_database(full, "backup.db"), lambda: s.restore_database("backup.db", "live.db")):
        with pytest.raises(RefusedError, match="exists already"):
            call()
    s.restore_database("backup.db", "live.db", replace=True)
    assert (Path("live.db.replaced").read_text(), rows("live.db", last)) == ("what was here", rows(location))


@pytest.mark.parametrize("backend", ["sqlite"])
def test_a_program_that_has_the_file_open_follows_a_restore(kwon, location):
    s.backup_database(kwon, "backup.db")
    s.add_result(kwon, "DV-1", time=940, status="survived")
    s.restore_database("backup.db", location, replace=True)
    assert s.add_result(kwon, "DV-1", time=940, status="survived", count=5).units_on_record == 5


def test_an_altered_backup_is_not_restored(full, new_location):
    s.backup_database(full, "backup.db")
    tamper("backup.db", "results", "UPDATE results SET time = 1")
    with pytest.raises(StorageError, match="was not kept"):
        s.restore_database("backup.db", target := new_location(initialised=False))
    with pytest.raises(StorageError, match=r"no database|is empty"):
        s.open_database(target)
