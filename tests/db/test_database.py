"""Opening, creating and upgrading databases."""

import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from rdt import services as s
from rdt.db import formats
from rdt.db.engine import Store
from rdt.db.location import locate
from rdt.db.tables import metadata
from rdt.errors import StorageError
from tests.helpers import ROOT, is_postgres, raw, write


def test_tables_and_migrations_agree(location):
    with closing(Store(locate(location))) as store, store.snapshot() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_the_format_is_the_head_revision_and_revisions_stand_alone():
    scripts = ScriptDirectory(str(ROOT / "migrations"))
    assert scripts.get_heads() == [f"rdt_{formats.FORMAT:04}"]
    for script in scripts.walk_revisions():
        assert not any(words in Path(script.path).read_text() for words in ("from rdt", "import rdt"))


def test_alembic_upgrade_head_works_in_the_checkout(new_location):
    location = new_location(initialised=False)
    command = [sys.executable, "-m", "alembic", "upgrade", "head"]
    subprocess.run(command, cwd=ROOT, env={**os.environ, "RDT_DB": location}, check=True)
    with s.open_database(location) as db:
        s.add_product(db, "PUMP", unit="hours", shape=2)
        assert s.audit_verify(db).ok


def test_init_twice_changes_nothing(new_location):
    location = new_location(initialised=False)
    assert [s.init_database(location).changed, s.init_database(location).changed] == [True, False]
    assert not s.upgrade_database(location).changed


def test_an_old_database_says_so_and_upgrades(new_location):
    location = new_location(initialised=False)
    with closing(Store(locate(location), create=True)) as store, store.change() as connection:
        formats.migrate(connection, to=1)
    for attempt in (s.open_database, s.init_database):
        with pytest.raises(StorageError, match=r"too old.*rdt db upgrade"):
            attempt(location)
    state = s.upgrade_database(location)
    assert state.changed
    assert state.faults == ()
    assert (state.backup is None) == is_postgres(location)
    with s.open_database(location) as db:
        assert s.audit_verify(db).ok
        assert s.audit_log(db).items[-1].action == "database.upgrade"


@pytest.mark.parametrize("mark", ["rdt_0999", "3f2a9c"])
def test_a_newer_database_says_to_upgrade_the_program(location, mark):
    with raw(location) as connection:
        connection.execute(f"UPDATE alembic_version SET version_num = '{mark}'")
    for attempt in (s.open_database, s.init_database, s.upgrade_database):
        with pytest.raises(StorageError, match=r"too new.*[Uu]pgrade the program"):
            attempt(location)


def test_another_programs_database_is_left_alone(new_location):
    location = new_location(initialised=False)
    with raw(location) as connection:
        connection.execute("CREATE TABLE invoices (id integer)")
    for attempt in (s.open_database, s.init_database, s.upgrade_database):
        with pytest.raises(StorageError, match="not an rdt database"):
            attempt(location)


@pytest.mark.parametrize("line", ["product list", "audit verify", "db upgrade", "product add P --unit h --shape 1"])
def test_only_init_creates_a_database(rdt, line):
    output = rdt(line)
    assert output.code == 1
    assert "rdt init" in output.err
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("line", ["init", "product list"])
def test_a_file_that_is_no_database_is_left_alone(rdt, line):
    write("rdt.db", "time,status\n" * 100)
    output = rdt(line)
    assert output.code == 1
    assert "not an rdt database" in output.err
    assert Path("rdt.db").read_text() == "time,status\n" * 100


def test_any_file_name_works_and_the_rollback_journal_is_kept():
    name = "50% ?#Prüf 시험.db"
    s.init_database(name)
    assert [path.name for path in Path().iterdir()] == [name]
    with raw(name) as connection:
        assert connection.execute("PRAGMA journal_mode").fetchone() == ("delete",)


@pytest.mark.parametrize("backend", ["postgresql"])
def test_a_password_is_never_printed(new_location, rdt):
    plain = new_location(initialised=False)
    good = plain.replace("postgres:@", "postgres:s3cret%25@")
    assert good != plain
    urls = [
        good,
        f"{plain}&password=s3cret",
        good.replace("/test_", "/absent_"),
        good.replace("s3cret", "x@s3cret"),
        good.replace("postgresql://", "postgresql:/"),
        good.replace("postgresql://", "mysql://"),
        good.replace("@", "@:s3cret"),
        "dbname=rdt password=s3cret",
    ]
    outputs = [rdt(["init", "--db", url]) for url in urls] + [rdt(["init", good]), rdt([good])]
    assert [each.code for each in outputs] == [0, 0, 1, 2, 2, 2, 2, 2, 2, 2]
    assert not any("s3cret" in each.out + each.err for each in outputs)
