"""Which ledger entries a time means, and the database as it stood after one: its rows up to that entry."""

from sqlalchemy import ColumnElement, Connection, func, select

from rdt.db.tables import SEALED, ledger, standings


def last_entry(connection: Connection, moment: str | None = None) -> int:
    """The last entry of all, or the last before the first that was recorded after a moment."""
    later = moment and connection.scalar(select(func.min(ledger.c.entry + 0)).where(ledger.c.recorded_at > moment))
    return int(later) - 1 if later else connection.scalar(select(func.max(ledger.c.entry))) or 0


def within(moment: ColumnElement[str], since: str | None, until: str | None) -> list[ColumnElement[bool]]:
    """The conditions for a period, which may lack either end."""
    return ([moment >= since] if since else []) + ([moment <= until] if until else [])


def span(connection: Connection, since: str | None, until: str | None) -> tuple[int, int]:
    """Two entries between which lie all that were recorded in a period.

    Its ends suggest them. But a clock can be set back, so every time in it is checked or, if fewer, every later one.
    """
    entry, moment, last = ledger.c.entry + 0, ledger.c.recorded_at, last_entry(connection)
    latest = select(ledger.c.entry).order_by(moment.desc(), ledger.c.entry.desc()).limit(1)
    start = 1 + ((since and connection.scalar(latest.where(moment < since))) or 0)
    end = (connection.scalar(latest.where(moment <= until)) or 0) if until else last
    if end - start < last / 2:
        outside = (entry > end) | (entry < start) if since else entry > end
        strays = select(func.min(entry), func.max(entry)).where(*within(moment, since, until), outside)
        low, high = connection.execute(strays).one()
        return min(start, low or start), max(end, high or end)
    later = until and connection.scalar(select(func.count()).where(moment > until, entry > end))
    return 1, end if later == last - end else last


def hide_later_rows(connection: Connection, entry: int) -> None:
    """Put a temporary view in front of each table, so that every query sees the past. A rollback removes them."""
    schema = "main." if connection.dialect.name == "sqlite" else ""
    for table in (ledger, *SEALED):
        connection.exec_driver_sql(
            f"CREATE TEMPORARY VIEW {table.name} AS SELECT * FROM {schema}{table.name} WHERE entry + 0 <= {entry:d}"
        )
    # The standings are today's, so those of the past must be worked out.
    name = standings.name
    connection.exec_driver_sql(f"CREATE TEMPORARY VIEW {name} AS SELECT * FROM {schema}{name} WHERE 1 = 0")
