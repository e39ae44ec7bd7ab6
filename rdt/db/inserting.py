"""Writing many rows by each database's quickest way."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, TypeVar

from sqlalchemy import Connection, Table
from sqlalchemy.exc import DBAPIError

from rdt.db.sqlite import most_variables

Value = TypeVar("Value")
_FEW = 20


def in_lots(values: Iterable[Value]) -> Iterator[list[Value]]:
    """Values for an IN, few enough at a time for any SQLite."""
    stream = iter(values)
    while lot := list(islice(stream, 900)):
        yield lot


def _copy(connection: Connection, statement: str, rows: Any) -> None:
    import psycopg

    driver: Any = connection.connection.driver_connection
    try:
        with driver.cursor() as cursor, cursor.copy(statement) as copy:
            for row in rows:
                copy.write_row(row)
    except psycopg.Error as error:
        raise DBAPIError(statement, None, error) from None


def _in_one_statement(connection: Connection, table: Table, columns: Mapping[str, Sequence[Any]]) -> None:
    """SQLite spends most of a small insert on the statement and its trigger, and on binding what does not vary."""
    size = len(next(iter(columns.values())))
    varying = [name for name, values in columns.items() if values[0] != values[-1] or values.count(values[0]) < size]
    alike = [name for name in columns if name not in varying]
    names = ", ".join(f'"{name}"' for name in (*alike, *varying))
    rows = ", ".join([f"({', '.join('?' * len(varying))})"] * size)
    connection.exec_driver_sql(
        f"INSERT INTO {table.name} ({names}) SELECT {'?, ' * len(alike)}* FROM (VALUES {rows})",
        (
            *(columns[name][0] for name in alike),
            *chain.from_iterable(zip(*map(columns.__getitem__, varying), strict=True)),
        ),
    )


def insert(connection: Connection, table: Table, columns: Mapping[str, Sequence[Any]]) -> None:
    """Write rows that are given column by column, of which the first is the key."""
    size, is_sqlite = len(next(iter(columns.values()))), connection.dialect.name == "sqlite"
    names, rows = ", ".join(f'"{name}"' for name in columns), zip(*columns.values(), strict=True)
    if size >= _FEW and not is_sqlite:
        _copy(connection, f"COPY {table.name} ({names}) FROM STDIN", rows)
    elif _FEW <= size <= most_variables(connection) // len(columns):
        _in_one_statement(connection, table, columns)
    else:
        marks = ", ".join(["?" if is_sqlite else "%s"] * len(columns))
        connection.exec_driver_sql(f"INSERT INTO {table.name} ({names}) VALUES ({marks})", list(rows))
