"""The restores on record, and the numbers that each one passes over."""

from functools import cache
from typing import Any

from sqlalchemy import Connection, Select, Table, func, select

from rdt.db.postgresql import prepared
from rdt.db.tables import NUMBERED, restores


@cache
def _last_id(table: Table) -> Select[Any]:
    return prepared(select(func.max(table.c.id)))


def last_number(connection: Connection, table: Table) -> int:
    """The last id that a table has given out, or that the records which a restore undid may have had."""
    last = connection.scalar(_last_id(table)) or 0
    if table not in NUMBERED.values():
        return last
    return max(last, connection.scalar(select(func.max(restores.c[f"last_of_{table.name}"]))) or 0)


def entries(connection: Connection) -> list[int]:
    """Their ledger entries, oldest first."""
    return list(connection.scalars(select(restores.c.entry).order_by(restores.c.id)))
