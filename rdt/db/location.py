"""Where a database is: a SQLite file, or a PostgreSQL URL whose password is never shown."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from rdt.errors import RefusedError

_SCHEME = re.compile(r"[A-Za-z][\w+]+:|.*://")
_FORMS = "Give a file's path, or a URL such as postgresql://USER@HOST/DATABASE."


@dataclass(frozen=True)
class Location:
    """`path` for SQLite or `url` for PostgreSQL; `shown` is safe to print."""

    shown: str
    path: Path | None = None
    url: URL | None = field(default=None, repr=False)


def _from_url(given: str) -> Location:
    # None of these messages repeats the URL: one that cannot be parsed cannot be masked.
    try:
        url = make_url(given)
    except (ArgumentError, ValueError):
        raise RefusedError(f"The database URL cannot be read. {_FORMS}") from None
    backend = url.get_backend_name()
    if backend == "sqlite" and url.database and url.database != ":memory:":
        return Location(url.database, path=Path(url.database))
    if backend not in ("postgresql", "postgres"):
        raise RefusedError(f"rdt keeps its records in a SQLite file or in PostgreSQL. {_FORMS}")
    if given.count("@") > 1 or "@" in f"{url.host}{url.database}":
        raise RefusedError("The database URL has an @ out of place. Write an @ in a password as %40.")
    bare = url.set(drivername="postgresql", query={k: v for k, v in url.query.items() if k in ("host", "port")})
    return Location(bare.render_as_string(hide_password=True), url=url.set(drivername="postgresql+psycopg"))


def locate(given: str | os.PathLike[str] | None) -> Location:
    """The database that was named, else RDT_DB, else rdt.db here."""
    name = (os.environ.get("RDT_DB") or "rdt.db") if given is None else os.fspath(given)
    if not isinstance(given, os.PathLike) and _SCHEME.match(name.strip()):
        return _from_url(name.strip())
    if not name.strip() or name == ":memory:" or "\0" in name or "password=" in name.lower():
        raise RefusedError(f"That is not the location of a database. {_FORMS}")
    return Location(name, path=Path(os.path.expanduser(name)))  # noqa: PTH111 - leaves an unknown ~name alone
