"""Which format a database has, and bringing it up to date. Alembic is loaded only to migrate."""

import re

from sqlalchemy import Connection

from rdt._resources import shipped_folder
from rdt.db.postgresql import refuse_a_narrow_encoding
from rdt.errors import StorageError

FORMAT = 6
"""The format that this rdt reads and writes: Alembic revision rdt_0006."""


class TooOldError(StorageError):
    """The database needs an upgrade."""


def table_names(connection: Connection) -> set[str]:
    """The tables that the database holds."""
    if connection.dialect.name == "sqlite":
        query = "SELECT name FROM sqlite_master WHERE type = 'table' AND substr(name, 1, 7) != 'sqlite_'"
    else:
        query = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
    return set(connection.exec_driver_sql(query).scalars())


def format_of(connection: Connection, shown: str) -> int:
    """The database's format, 0 if it is empty. One that is too new or not ours is refused."""
    tables = table_names(connection)
    marks = []
    if "alembic_version" in tables:
        marks = [str(mark) for mark in connection.exec_driver_sql("SELECT * FROM alembic_version").scalars()]
    if not marks and tables <= {"alembic_version"}:
        return 0
    match = re.fullmatch(r"rdt_(\d{4})", " ".join(marks), re.ASCII)
    if match and 1 <= int(match[1]) <= FORMAT:
        return int(match[1])
    if match and int(match[1]) > FORMAT:
        raise StorageError(
            f"The database {shown} is too new: it has format {int(match[1])}, and this rdt reads format "
            f"{FORMAT}. Upgrade the program."
        )
    if {"ledger", "verdicts"} <= tables:
        raise StorageError(
            f"The database {shown} has rdt's tables, but its format mark {' '.join(marks)!r} is unknown. "
            "Either it is too new (upgrade the program), or the mark was altered (restore a backup)."
        )
    raise StorageError(f"{shown} is not an rdt database: it holds another program's tables. Name another with --db.")


def require_current(found: int, shown: str) -> None:
    """Refuse a database that is empty or too old."""
    if found == 0:
        raise StorageError(f"{shown} is empty, and not an rdt database yet. Set it up with `rdt init`.")
    if found < FORMAT:
        raise TooOldError(
            f"The database {shown} is too old: it has format {found}, and this rdt reads format {FORMAT}. "
            "Upgrade the database with `rdt db upgrade` or, to leave a file as it is, make an upgraded copy with "
            "`rdt db restore FILE --db NEW`."
        )


def create(connection: Connection, shown: str) -> None:
    """Make the tables in an empty database."""
    if connection.dialect.name == "postgresql":
        refuse_a_narrow_encoding(connection, shown)
    migrate(connection)


def migrate(connection: Connection, to: int = FORMAT) -> None:
    """Run the migrations inside the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(shipped_folder("migrations")).replace("%", "%%"))
    command.upgrade(config, f"rdt_{to:04}")
