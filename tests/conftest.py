"""Fixtures: a real SQLite file and a real PostgreSQL for each test that stores anything."""

import gc
import itertools
import json
import math
import shlex
import shutil
import threading
from collections import defaultdict
from contextlib import ExitStack, closing
from dataclasses import dataclass
from types import SimpleNamespace

import argon2
import psycopg
import pytest
from hypothesis import settings

from benchmarks import postgres as postgres_server
from rdt import services
from rdt.cli.app import run
from rdt.domain.choices import ROLES
from tests import engines
from tests.helpers import PASSWORD, THOROUGH, write
from tests.stages import RESULTS, STAGES

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

CASES_ON_POSTGRESQL = 4
_names = (f"test_{number}" for number in itertools.count())


def _left_out_on_postgresql(items):
    """All but an even spread of each file's cases. Storage, replay and the server keep all of theirs."""
    of_file = defaultdict(list)
    for item in items:
        is_sampled = not item.nodeid.startswith(("tests/db", "tests/replay", "tests/web"))
        if is_sampled and getattr(item, "callspec", None) and item.callspec.params.get("backend") == "postgresql":
            of_file[item.path].append(item)
    kept = {item for own in of_file.values() for item in own[:: math.ceil(len(own) / CASES_ON_POSTGRESQL)]}
    return {item for own in of_file.values() for item in own} - kept


def pytest_collection_modifyitems(config, items):
    """A thorough run takes each case on both databases, and a quick one only some of them on PostgreSQL."""
    left_out = set() if THOROUGH else _left_out_on_postgresql(items)
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [each for each in items if each not in left_out]
    # Those that need a server stand together, so that one process starts it.
    items.sort(key=lambda item: not item.nodeid.startswith(("tests/browser", "tests/web")))
    gc.freeze()  # the collector need not walk through every module again and again
    gc.set_threshold(20_000)


def pytest_sessionfinish():
    gc.freeze()  # pytest ends with five full collections


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RDT_DB", raising=False)
    monkeypatch.setenv("RDT_USER", "tester")
    monkeypatch.setenv("RDT_KEY", str(tmp_path / "keys" / "key.pem"))


@pytest.fixture(autouse=True)
def _quick_engines(monkeypatch, request):
    """A thorough run takes none of these short cuts."""
    if THOROUGH or "real_engines" in request.fixturenames:
        return
    monkeypatch.setattr("rdt.db.sqlite.create_engine", engines.create_engine)
    monkeypatch.setattr("rdt.db.postgresql.create_engine", engines.create_engine)
    if not request.node.nodeid.startswith(("tests/db", "tests/replay")):
        monkeypatch.setattr("rdt.db.formats.migrate", engines.migrate)


@pytest.fixture
def real_engines():
    """Leaves the engines as users have them."""


@pytest.fixture(autouse=True)
def _cheap_hashes(monkeypatch, request):
    """Real Argon2, but with the least work, so that hundreds of accounts can be made."""
    if "real_hashes" not in request.fixturenames:
        monkeypatch.setattr("rdt.services.accounts.passwords._hasher", lambda: argon2.PasswordHasher(1, 8, 1))


@pytest.fixture
def real_hashes():
    """Leaves the cost of Argon2 as users have it."""


@pytest.fixture(scope="session")
def postgres():
    """No test cuts the power, so the server does not wait for the disk."""
    if not postgres_server.programs():
        pytest.skip("no PostgreSQL was found, so only SQLite was tested")
    with (
        postgres_server.running(fsync="off", full_page_writes="off") as server,
        closing(psycopg.connect(server.url(), autocommit=True)) as admin,
    ):
        yield server, admin


@pytest.fixture(scope="session")
def templates(tmp_path_factory):
    """Where the databases that tests start from are kept, and the names of those that have been built."""
    return tmp_path_factory.mktemp("templates"), {}


@pytest.fixture(params=["sqlite", "postgresql"])
def backend(request):
    return request.param


@pytest.fixture
def new_location(backend, request, tmp_path, templates):
    """Makes the location of a database on the backend under test: not initialised, or a copy of one of `STAGES`."""
    (shelf, built), made = templates, []
    server, admin = request.getfixturevalue("postgres") if backend == "postgresql" else (None, None)

    def create(name, folder, template):
        if server:
            admin.execute(f'CREATE DATABASE "{name}" TEMPLATE "{template or "template0"}" STRATEGY FILE_COPY')
            return server.url(name)
        if template:
            shutil.copy(shelf / f"{template}.db", folder / f"{name}.db")
        return str(folder / f"{name}.db")

    def make(*, initialised=True, stage="empty"):
        if initialised and (backend, stage) not in built:
            services.init_database(template := create(name := next(_names), shelf, None))
            with services.open_database(template) as db:
                STAGES[stage](db)
            built[backend, stage] = name
        made.append(next(_names))
        return create(made[-1], tmp_path, initialised and built[backend, stage])

    yield make
    for name in made if server else ():
        admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def location(new_location, request):
    return new_location(stage=next((each for each in STAGES if each in request.fixturenames), "empty"))


@pytest.fixture
def db(location):
    with services.open_database(location) as opened:
        yield opened


@pytest.fixture
def kwon(db):
    """Kwon's example as far as the campaign DV-1, whose plan is 30 x 932.3 hours."""
    return db


@pytest.fixture
def full(kwon):
    """A database with a row in every table, beside the file that its results came from."""
    write("results.csv", RESULTS)
    return kwon


@pytest.fixture(scope="session")
def workers():
    from rdt.web.workers import Workers

    with closing(Workers(2, "rdt.web.app" if THOROUGH else "tests.quick_worker")) as shared:
        yield shared


@pytest.fixture
def serve(location, workers, monkeypatch):
    """Starts a real server on loopback. The servers share their workers, which take seconds to start."""
    from rdt.web import server

    monkeypatch.setattr(server, "Workers", lambda *_: SimpleNamespace(call=workers.call, warm=int, close=int))

    def stop(running, thread):
        running.uvicorn.should_exit = running.uvicorn.force_exit = True
        thread.join()

    def start(**limits):
        running = stack.enter_context(server.listening(location, "127.0.0.1", 0, server.Limits(**limits)))
        (thread := threading.Thread(target=running.run)).start()
        stack.callback(stop, running, thread)
        return running

    with ExitStack() as stack:
        yield start


@pytest.fixture
def team(kwon):
    """An account and a token for each role, named after it. Gives the tokens."""
    for role in ROLES:
        services.add_user(kwon, role, password=PASSWORD, role=role, name=f"The {role}")
    return {role: services.add_token(kwon, role, account=role, role=role).token for role in ROLES}


@dataclass
class Output:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def rdt(capsys):
    """Runs a command line in this process."""

    def call(line):
        capsys.readouterr()
        code = run(shlex.split(line) if isinstance(line, str) else line)
        return Output(code, *capsys.readouterr())

    return call
