"""A reader waits for no writer, one person's work shuts nobody out, and a form stores once.

Each test holds a lock or a place for as long as it needs, so none depends on how fast anything is.
"""

import os
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import timedelta
from pathlib import Path

import pytest

from rdt import services as s
from rdt.db import engine, postgresql, results, unsealed
from rdt.domain.accounts import Caller
from rdt.errors import BusyError, RefusedError, StorageError
from rdt.services.storage.database import reading, store_of
from rdt.web import workers
from rdt.web.site import _on_its_own
from tests.helpers import PASSWORD, is_postgres, raw, survive
from tests.http import Browser, api, text

on_sqlite = pytest.mark.parametrize("backend", ["sqlite"])


@contextmanager
def another_writer(location):
    with raw(location) as other:
        other.execute(
            f"SELECT pg_advisory_lock({postgresql.RECORDS_LOCK})" if is_postgres(location) else "BEGIN IMMEDIATE"
        )
        yield


def wait_until(is_so):
    deadline = time.monotonic() + 60
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_long_read_keeps_no_writer_out_and_keeps_its_snapshot(kwon, location, monkeypatch):
    monkeypatch.setattr(engine, "_LOCK_SECONDS", 10)
    survive(kwon, 5)
    for db in (kwon, s.as_of(kwon, 7)):
        with reading(db) as connection, s.open_database(location) as other:
            before = results.tally(connection, "DV-1").units
            survive(other, 2, more_units=True)
            assert results.tally(connection, "DV-1").units == before == 5
    assert s.get_campaign(kwon, "DV-1").units_on_record == 9


@on_sqlite
def test_a_change_of_ten_megabytes_keeps_no_reader_out_before_it_commits(kwon, location, monkeypatch):
    monkeypatch.setattr(engine, "_LOCK_SECONDS", 1)
    with s.open_database(location) as other, store_of(kwon).change() as connection:
        connection.exec_driver_sql("CREATE TABLE bulk AS SELECT zeroblob(10000000)")
        assert s.get_product(other, "PUMP").key == "PUMP"


def test_pages_are_read_while_sixty_writers_wait(kwon, team, serve, location, monkeypatch):
    server, now = serve(), unsealed.from_now
    places = store_of(server.site.db)._of_records._places
    with Browser(server, "viewer") as browser, api(server, team["engineer"]) as rig, ThreadPoolExecutor(60) as pool:
        monkeypatch.setattr(unsealed, "from_now", lambda span=timedelta(): now(span + timedelta(minutes=5)))
        with another_writer(location):
            result = {"time": 940, "status": "survived"}
            sent = [
                pool.submit(rig.post, "/campaigns/DV-1/results", json={**result, "serial": f"U{n}"}) for n in range(60)
            ]
            wait_until(lambda: places._value == engine.MOST_WAITING - 59)
            assert [browser.get(each).status_code for each in ("/healthz", "/", "/plans/PLAN-1")] == [200] * 3
            assert not any(each.done() for each in sent)
        assert [each.result().status_code for each in sent] == [201] * 60
    assert s.status(kwon).items[0].units_on_record == 60
    assert s.audit_verify(kwon).ok


def test_a_form_that_stored_says_so_though_the_database_is_then_held(kwon, team, serve, location):
    with Browser(serve(), "engineer") as browser:
        answer = browser.send_form("/campaigns/DV-1/add", time="940", status="survived", count="7")
        with another_writer(location):
            assert "Recorded result 1 in DV-1" in text(browser.get(answer.headers["location"]))


def test_a_form_that_is_sent_again_stores_once_even_after_an_error(kwon, team, serve):
    passes = {"time": "940", "status": "survived", "count": "7", "more_units": "yes"}
    with Browser(serve(), "admin") as browser:
        page = browser.get("/campaigns/DV-1/add")
        assert browser.send_form("/campaigns/DV-1/add", page, **passes).status_code == 303
        after_an_error = browser.send_form("/campaigns/DV-1/add", page, **passes | {"time": "?"})
        assert browser.send_form("/campaigns/DV-1/add", after_an_error, **passes).status_code == 303
        assert s.get_campaign(kwon, "DV-1").units_on_record == 7
        for path, fields in [
            ("/users/viewer/revise", {"name": "A visitor", "reason": "Renamed"}),
            ("/sign/plan/PLAN-1", {"password": PASSWORD}),
        ]:
            page, before = browser.get(path), s.audit_log(kwon, limit=1).items[0].entry
            assert [browser.send_form(path, page, **fields).status_code for _ in range(2)] == [303, 303]
            assert s.audit_log(kwon, limit=1).items[0].entry == before + 1


def hold(started, until):
    """A job that goes on until a file is there."""
    Path(started).touch()
    while not Path(until).exists():
        time.sleep(0.01)


@on_sqlite
def test_one_persons_calculations_leave_room_for_pages_and_for_others(kwon, team, serve, monkeypatch):
    monkeypatch.setattr(workers, "_WAIT", 0.2)
    s.decide_verdict(kwon, "DV-1")
    server, here = serve(), Path.cwd()
    call = server.site.workers.call
    with ThreadPoolExecutor() as pool, Browser(server, "engineer") as browser:
        try:
            job = {"seconds": 60, "lane": "calculating"}
            pool.submit(call, hold, here / "first", here / "end", person="viewer", **job)
            wait_until((here / "first").exists)
            with pytest.raises(BusyError, match="your own earlier request"):
                call(os.getpid, person="viewer", **job)
            assert call(os.getpid, person="engineer", **job)
            pool.submit(call, hold, here / "second", here / "end", person="admin", **job)
            wait_until((here / "second").exists)
            assert browser.get("/verdicts/V-1").status_code == 200
        finally:
            (here / "end").touch()


def leave_a_folder():
    tempfile.mkdtemp()
    threading.Event().wait()


def store_and_linger(db):
    survive(db, 1, serial="slow")
    time.sleep(6)
    return "stored"


def store_and_die(db):
    survive(db, 1, serial="last")
    os._exit(1)


@on_sqlite
def test_a_job_that_is_stopped_leaves_no_folder_and_none_denies_its_commit(kwon, location, monkeypatch):
    (folder := Path.cwd() / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    job, caller = {"lane": "storing", "person": "a"}, Caller("a", "engineer", "password")
    with closing(workers.Workers(1, __name__)) as pool:
        assert pool.call(_on_its_own, location, caller, store_and_linger, seconds=5, **job) == "stored"
        with pytest.raises(RefusedError, match="was stopped"):
            pool.call(leave_a_folder, seconds=0.2, **job)
        assert list(folder.iterdir()) == []
        with pytest.raises(StorageError, match="may have been"):
            pool.call(_on_its_own, location, caller, store_and_die, seconds=60, **job)


@on_sqlite
def test_a_download_leaves_no_folder(kwon, team, serve, monkeypatch):
    survive(kwon)
    server = serve()
    with api(server, team["viewer"]) as client:
        assert client.get("/campaigns/DV-1/sheet").status_code == 200  # so that a worker has started
        (folder := Path.cwd() / "temporary").mkdir()
        monkeypatch.setattr(tempfile, "tempdir", str(folder))
        assert "survived" in client.get("/campaigns/DV-1/sheet?format=csv").text
        assert client.get("/campaigns/NONE/sheet").status_code == 404
    wait_until(lambda: not list(folder.iterdir()))
