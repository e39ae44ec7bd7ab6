"""A PostgreSQL database: its connections, and how a transaction begins on it."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from sqlalchemy import URL, Connection, Engine, Executable, create_engine, event

from rdt.db.tables import SEALED, ledger, standings
from rdt.errors import RefusedError, StorageError

Statement = TypeVar("Statement", bound=Executable)

RECORDS_LOCK = 0x726474  # "rdt"
HOUSEKEEPING_LOCK = RECORDS_LOCK + 1

# A role may have a schema of its own, which comes first on its path. rdt's is the one that has its tables.
_IN_OWN_SCHEMA = """
    SELECT set_config('search_path', name, true) FROM (
        SELECT quote_ident(schema) AS name FROM unnest(current_schemas(false)) WITH ORDINALITY AS path(schema, place)
        WHERE to_regclass(quote_ident(schema) || '.ledger') IS NOT NULL
            AND to_regclass(quote_ident(schema) || '.verdicts') IS NOT NULL
        ORDER BY place LIMIT 1
    ) AS own
"""


def prepared(statement: Statement) -> Statement:
    """Have the server plan a statement once for each connection. It must be one that finds a few rows by a key.

    A prepared query soon gets one plan for all values, which would read a whole table for a page of few rows.
    """
    return statement.execution_options(prepared=True)


def _allow_preparing(driver: Any, _: Any) -> None:
    """Not behind a pooler, which gives out a process number of its own, and may change the session at any commit."""
    if driver.execute("SELECT pg_backend_pid()").fetchone()[0] == driver.info.backend_pid:
        driver.prepare_threshold = sys.maxsize  # only on request
    driver.rollback()


def _execute(cursor: Any, statement: str, values: Any, context: Any) -> bool:
    cursor.execute(statement, values, prepare=bool(context and context.execution_options.get("prepared")))
    return True


def engine(url: URL) -> Engine:
    """Its connections."""
    settings = {"connect_timeout": "10", **url.query, "client_encoding": "utf8"}
    try:
        made = create_engine(
            url.set(query=settings),
            isolation_level="READ COMMITTED",
            pool_pre_ping=True,
            connect_args={"prepare_threshold": None},
        )
    except ImportError:
        raise StorageError(
            'PostgreSQL needs the postgres extra. In a checkout of rdt, run: pip install ".[postgres]"'
        ) from None
    event.listen(made, "connect", _allow_preparing)
    event.listen(made, "do_execute", _execute)
    return made


def refuse_a_narrow_encoding(connection: Connection, shown: str) -> None:
    """A new database must be able to hold any name. SQL_ASCII keeps whatever bytes it is sent, and so can."""
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar_one()
    if encoding not in ("UTF8", "SQL_ASCII"):
        raise RefusedError(
            f"{shown} has the encoding {encoding}, which cannot hold every name or symbol. "
            "Use a database that was made with CREATE DATABASE name ENCODING 'UTF8' TEMPLATE template0."
        )


def _settings(seconds: float) -> str:
    return f"SET LOCAL extra_float_digits = 3; SET LOCAL lock_timeout = '{seconds}s'"


def begin_writing(connection: Connection, seconds: float, lock: int) -> None:
    """Wait so many seconds for a lock, which is held until the transaction ends."""
    connection.exec_driver_sql(f"{_settings(seconds)}; SELECT pg_advisory_xact_lock({lock}); {_IN_OWN_SCHEMA}")


def _in_the_past(statement: str, entry: int) -> str:
    """A query, with each of its tables replaced by the rows up to a ledger entry. The standings are only today's."""
    words, subqueries = set(re.findall(r"\w+", statement)), []
    for table in (ledger, *SEALED, standings):
        if table.name in words:
            is_shown = "1 = 0" if table is standings else f"entry + 0 <= {entry:d}"
            subqueries.append(f"{table.name} AS NOT MATERIALIZED (SELECT * FROM {table.name} WHERE {is_shown})")
    if not subqueries:
        return statement
    if statement.startswith("WITH"):
        statement = f"SELECT * FROM ({statement}) AS past"
    return f"WITH {', '.join(subqueries)} {statement}"


@contextmanager
def reading(connection: Connection, seconds: float, through_entry: int | None) -> Iterator[None]:
    """One snapshot. It writes nothing, not even a temporary view, so that a read-only role or a standby can serve."""
    connection.exec_driver_sql(
        f"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY; {_settings(seconds)}; {_IN_OWN_SCHEMA}"
    )
    if through_entry is not None:

        @event.listens_for(connection, "before_cursor_execute", retval=True)
        def hide_later_rows(_: Connection, __: Any, statement: str, values: Any, *___: Any) -> tuple[str, Any]:
            return _in_the_past(statement, through_entry), values

    yield
    connection.commit()  # at a rollback, the driver drops what it has prepared
