"""The rows that are no records: secrets' hashes, sessions, and what a server must remember for a while."""

import hashlib
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Any

from sqlalchemy import Connection, Delete, Select, Table, bindparam, func, select

from rdt.db.postgresql import prepared
from rdt.db.revisions import Row
from rdt.db.tables import secrets
from rdt.domain.text import timestamp


def digest(*parts: str) -> str:
    """SHA-256, for what is too random to guess."""
    return hashlib.sha256("\0".join(parts).encode(errors="surrogatepass")).hexdigest()


def from_now(span: timedelta = timedelta()) -> str:
    """A timestamp."""
    return timestamp(datetime.now(UTC) + span)


@cache
def _making_room(table: Table) -> Delete:
    return table.delete().where((table.c.id == bindparam("key")) | (table.c.expires_at <= bindparam("now")))


@cache
def _unexpired(table: Table) -> Select[Any]:
    return prepared(select(table).where(table.c.id == bindparam("key"), table.c.expires_at > bindparam("now")))


def put(connection: Connection, table: Table, row: Mapping[str, Any], lasting: timedelta) -> None:
    """Store a row in place of any with its id, and drop those whose time is up."""
    connection.execute(_making_room(table), {"key": row["id"], "now": from_now()})
    connection.execute(table.insert(), {**row, "expires_at": from_now(lasting)})


def update(connection: Connection, table: Table, key: str, **values: str | None) -> None:
    """Change a row, if it is there."""
    connection.execute(table.update().where(table.c.id == key).values(**values))


def get(connection: Connection, table: Table, key: str) -> Row | None:
    """A row whose time is not up."""
    return connection.execute(_unexpired(table), {"key": key, "now": from_now()}).mappings().first()


def count(connection: Connection, table: Table, **equal: str) -> int:
    """How many such rows there are whose time is not up."""
    where = [table.c[name] == value for name, value in equal.items()]
    return connection.execute(select(func.count()).where(table.c.expires_at > from_now(), *where)).scalar_one()


def drop(connection: Connection, table: Table, **equal: str) -> None:
    """Remove such rows."""
    connection.execute(table.delete().where(*(table.c[name] == value for name, value in equal.items())))


def keep_secret(connection: Connection, hashed: str) -> str:
    """Store the hash of a password or a token, and return the seal by which a record names it."""
    connection.execute(secrets.insert().values(id=digest(hashed), hash=hashed))
    return digest(hashed)


def secret(connection: Connection, seal: str) -> str | None:
    """The hash that a seal names. One that was swapped for another is as good as gone."""
    hashed: str | None = connection.scalar(select(secrets.c.hash).where(secrets.c.id == seal))
    return hashed if hashed and digest(hashed) == seal else None
