"""PostgreSQL as administrators set it up: roles with schemas, read-only sessions, and other encodings."""

import re
import socket
from contextlib import contextmanager, suppress
from threading import Thread

import pytest
from sqlalchemy import make_url

from rdt import services as s
from rdt.errors import RefusedError, StorageError
from rdt.services.storage.database import reading
from tests.helpers import everything, raw

pytestmark = pytest.mark.parametrize("backend", ["postgresql"])


@contextmanager
def as_a_new_role(location):
    """One that owns nothing."""
    url = make_url(location)
    with raw(location) as admin:
        admin.execute(f"CREATE ROLE {url.database} LOGIN")
        try:
            yield url.set(username=url.database).render_as_string(hide_password=False)
        finally:
            admin.execute(f"DROP OWNED BY {url.database}; DROP ROLE {url.database}")


def test_a_role_with_a_schema_of_its_own_uses_the_tables_that_are_there(kwon, location):
    with raw(location) as connection:
        connection.execute("CREATE SCHEMA AUTHORIZATION CURRENT_USER; CREATE TABLE results (of_another_program int)")
    public = f"{location}&options=-csearch_path%3Dpublic"
    before = everything(public)
    assert not s.init_database(location).changed
    assert everything(public) == before
    with s.open_database(location) as db:
        assert s.add_result(db, "DV-1", time=940, status="survived").units_on_record == 1
        assert s.audit_verify(db).ok


def test_a_new_database_goes_in_the_roles_own_schema_beside_another_programs(new_location):
    with raw(location := new_location(initialised=False)) as connection:
        connection.execute("CREATE TABLE results (of_another_program int); CREATE SCHEMA AUTHORIZATION CURRENT_USER")
    assert s.init_database(location).changed
    with s.open_database(location) as db:
        assert s.audit_verify(db).ok


def test_the_past_is_read_in_a_read_only_session(full, location):
    then = s.as_of(full, 8)
    expected = s.status(then), s.audit_log(then, by="TESTER"), s.get_verdict(then, "V-1")
    with s.open_database(f"{location}&options=-cdefault_transaction_read_only%3Don") as db:
        then = s.as_of(db, 8)
        assert (s.status(then), s.audit_log(then, by="TESTER"), s.get_verdict(then, "V-1")) == expected
        assert [each.entry for each in expected[1].items] == list(range(1, 9))


def test_a_database_that_cannot_hold_every_name_is_refused(kwon, postgres):
    server, admin = postgres
    admin.execute("CREATE DATABASE narrow ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")
    try:
        for call in (s.init_database, lambda target: s.copy_database(kwon, target)):
            with pytest.raises(RefusedError, match=r"LATIN1.*ENCODING 'UTF8'"):
                call(server.url("narrow"))
    finally:
        admin.execute("DROP DATABASE narrow WITH (FORCE)")


def test_a_role_that_may_not_create_tables_is_told_what_to_ask_for(new_location):
    with as_a_new_role(new_location(initialised=False)) as location, pytest.raises(StorageError) as refusal:
        s.init_database(location)
    assert "GRANT CREATE ON SCHEMA public" in str(refusal.value)


def prepared_after_some_writes(location):
    with s.open_database(location) as db:
        for _ in range(3):
            s.add_result(db, "DV-1", time=940, status="survived")
            s.get_campaign(db, "DV-1")
        with reading(db) as connection:
            return connection.exec_driver_sql("SELECT statement FROM pg_prepared_statements").scalars().all()


def relay(source, target, *, hides_the_process):
    """One direction of a connection. A pooler puts a number of its own in the server's BackendKeyData message."""
    with suppress(OSError), source:
        while data := source.recv(65536):
            target.sendall(re.sub(rb"(?s)(?<=K\0\0\0\x0c)....", bytes(4), data) if hides_the_process else data)


def test_lookups_by_key_are_prepared_and_outlast_a_read(kwon, location):
    statements = prepared_after_some_writes(location)
    assert any("campaigns.lookup" in each for each in statements)
    assert not any("WHERE results.campaign" in each for each in statements)


def test_nothing_is_prepared_behind_a_pooler(kwon, location):
    url = make_url(location)

    def pass_on(listener):
        client, server = listener.accept()[0], socket.socket(socket.AF_UNIX)
        server.connect(f"{url.query['host']}/.s.PGSQL.5432")
        Thread(target=relay, args=(client, server), kwargs={"hides_the_process": False}, daemon=True).start()
        relay(server, client, hides_the_process=True)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        Thread(target=pass_on, args=(listener,), daemon=True).start()
        pooler = url.set(host="127.0.0.1", port=listener.getsockname()[1], query={"sslmode": "disable"})
        assert prepared_after_some_writes(pooler.render_as_string(hide_password=False)) == []
