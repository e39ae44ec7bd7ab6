"""Moving rows between databases, or out of one, exactly as they are."""

import sqlite3
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Table, select
from sqlalchemy.exc import DBAPIError

from rdt.db.inserting import in_lots, insert
from rdt.db.tables import BULKY, metadata, sessions, standings, uploads

_BATCH = 1000


def batches(
    connection: Connection, table: Table, entries: Collection[int] | None = None, through_entry: int | None = None
) -> Iterator[list[Mapping[Any, Any]]]:
    """A table's rows in order, some at a time: all, those of some entries, or those up to one."""
    (key,), size = table.primary_key, 1 if table in BULKY else _BATCH
    query = select(table).order_by(key).limit(size)
    query = query if through_entry is None else query.where(table.c.entry + 0 <= through_entry)
    parts = [query.where(table.c.entry.in_(some)) for some in in_lots(sorted(entries or ()))]
    for part in [query] if entries is None else parts:
        rows = connection.execute(part).mappings().all()
        while rows:
            yield list(rows)
            rows = connection.execute(part.where(key > rows[-1][key.name])).mappings().all()


def load(connection: Connection, table: Table, rows: Iterable[Mapping[Any, Any]]) -> None:
    """Write rows as they are. A column that a row lacks is null."""
    stream = iter(rows)
    while batch := list(islice(stream, 1 if table in BULKY else _BATCH)):
        if unknown := {name for row in batch for name in row}.difference(table.c.keys()):
            raise ValueError(f"{table.name} has no column {min(unknown)}")
        columns = {column.name: [row.get(column.name) for row in batch] for column in table.c}
        insert(connection, table, {name: each for name, each in columns.items() if each.count(None) < len(batch)})


def copy_rows(source: Connection, target: Connection) -> None:
    """Every row of one database into another, which has the tables and no rows."""
    for table in metadata.sorted_tables:
        if table in (sessions, uploads, standings):  # a restored copy signs nobody in, and works out its own standings
            continue
        load(target, table, (row for rows in batches(source, table) for row in rows))
        if target.dialect.name == "postgresql":  # or else its first queries are planned for empty tables
            target.exec_driver_sql(f"ANALYZE {table.name}")


def copy_file(source: Connection, path: Path) -> None:
    """A SQLite database page by page, whatever its format, as the connection's snapshot has it."""
    driver: Any = source.connection.driver_connection
    try:
        with closing(sqlite3.connect(path)) as target:
            driver.backup(target)
    except sqlite3.Error as error:
        raise DBAPIError(None, None, error) from None
