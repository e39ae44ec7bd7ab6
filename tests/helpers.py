"""Access to a database behind rdt's back, and other small aids."""

import os
import sqlite3
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import psycopg

from rdt import services
from rdt.db.tables import RECORDS

ROOT = Path(__file__).resolve().parent.parent


THOROUGH = bool(os.environ.get("RDT_TEST_THOROUGH"))
"""Whether to run the long simulations, and every case on both databases and at both widths."""

PASSWORD = "a made-up pass phrase"


def acting(db, user):
    """The same database, with another name claimed."""
    return replace(db, _user=user)


def is_postgres(location):
    return location.startswith("postgresql://")


@contextmanager
def raw(location):
    """A connection of the plain driver, which commits each statement."""
    if is_postgres(location):
        connection = psycopg.connect(location, autocommit=True)
    else:
        connection = sqlite3.connect(location, isolation_level=None)
    with closing(connection):
        yield connection


def tamper(location, table, statement, values=()):
    """Run a statement with the table's triggers off, and put them back as they were."""
    with raw(location) as connection:
        if is_postgres(location):
            connection.execute(f"ALTER TABLE {table} DISABLE TRIGGER ALL")
            try:
                connection.execute(statement.replace("?", "%s"), values or None)
            finally:
                connection.execute(f"ALTER TABLE {table} ENABLE TRIGGER ALL")
                connection.execute(f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER {table}_no_change")
            return
        connection.execute("PRAGMA synchronous = OFF")
        query = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?"
        triggers = connection.execute(query, [table]).fetchall()
        for name, _ in triggers:
            connection.execute(f"DROP TRIGGER {name}")
        try:
            connection.execute(statement, values)
        finally:
            for _, sql in triggers:
                connection.execute(sql)


def everything(location):
    """Every stored row, to show that a refusal stored nothing."""
    with raw(location) as connection:
        return {t.name: connection.execute(f"SELECT * FROM {t.name} ORDER BY 1").fetchall() for t in RECORDS}


def write(name, text):
    Path(name).write_bytes(text.encode() if isinstance(text, str) else text)
    return name


def said(answer, words):
    """Whether one of an answer's warnings has these words."""
    return any(words in warning for warning in answer.warnings)


def survive(db, count=30, time=940, campaign="DV-1", **more):
    return services.add_result(db, campaign, time=time, status="survived", count=count, **more)


def sampled(cases, *, every):
    """All of a long sweep's cases in a thorough run, and otherwise every so many."""
    return list(cases) if THOROUGH else list(cases)[::every]
