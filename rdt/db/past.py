"""The database as it stood after one ledger entry. Rows are never changed, so that is the rows up to that entry."""

from sqlalchemy import Connection, func, select

from rdt.db.tables import SEALED, ledger


def last_entry(connection: Connection, moment: str | None = None) -> int:
    """The last entry of all, or the last before the first that was recorded after a moment."""
    later = moment and connection.scalar(select(func.min(ledger.c.entry + 0)).where(ledger.c.recorded_at > moment))
    return int(later) - 1 if later else connection.scalar(select(func.max(ledger.c.entry))) or 0


def hide_later_rows(connection: Connection, entry: int) -> None:
    """Put a temporary view in front of each table, so that every query sees the past. A rollback removes them."""
    schema = "main." * (connection.dialect.name == "sqlite")
    for table in (ledger, *SEALED):
        connection.exec_driver_sql(
            f"CREATE TEMPORARY VIEW {table.name} AS SELECT * FROM {schema}{table.name} WHERE entry + 0 <= {entry:d}"
        )
