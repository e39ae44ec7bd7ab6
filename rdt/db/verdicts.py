"""Finding stored verdicts."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, Select, func, select

from rdt.db.ledger import STAMP
from rdt.db.revisions import Row
from rdt.db.tables import ledger, verdicts

_DOCUMENTS = ("inputs", "decision", "wording", "versions")


def _select(*, whole: bool, as_of: str | None = None) -> Select[Any]:
    later, later_entry = verdicts.alias("later"), ledger.alias("later_entry")
    successor = select(later.c.id).where(later.c.supersedes == verdicts.c.id)
    if as_of is not None:
        successor = successor.join(later_entry, later_entry.c.entry == later.c.entry)
        successor = successor.where(later_entry.c.recorded_at <= as_of)
    columns = [column for column in verdicts.c if whole or column.name not in _DOCUMENTS]
    query = select(*columns, *STAMP, ledger.c.hash, successor.scalar_subquery().label("superseded_by"))
    return query.join(ledger, ledger.c.entry == verdicts.c.entry)


def last_number(connection: Connection, **equal: str | None) -> int | None:
    """The number of the latest verdict whose columns have these values."""
    where = [verdicts.c[name] == value for name, value in equal.items()]
    number: int | None = connection.scalar(select(func.max(verdicts.c.id)).where(*where))
    return number


def outcomes(connection: Connection, requirement: str) -> list[tuple[int, str]]:
    """The number and outcome of each verdict on a requirement."""
    query = (
        select(verdicts.c.id, verdicts.c.outcome).where(verdicts.c.requirement == requirement).order_by(verdicts.c.id)
    )
    return [(number, outcome) for number, outcome in connection.execute(query)]


def first_entry_with_failures(connection: Connection, requirement: str) -> int | None:
    """The ledger entry of the first verdict on a requirement that saw a failure."""
    where = verdicts.c.requirement == requirement, verdicts.c.failures > 0
    entry: int | None = connection.scalar(select(func.min(verdicts.c.entry + 0)).where(*where))
    return entry


def get(connection: Connection, number: int) -> Row | None:
    """One verdict, whole."""
    return connection.execute(_select(whole=True).where(verdicts.c.id == number)).mappings().first()


def search(
    connection: Connection,
    equal: Mapping[str, str | None],
    *,
    by: str | None,
    since: str | None,
    until: str | None,
    as_of: str | None,
    before: int | None,
    limit: int | None,
) -> list[Row]:
    """The latest verdicts that match, oldest first. A filter that is None matches all."""
    where = [verdicts.c[name] == value for name, value in equal.items() if value is not None]
    where += [ledger.c.recorded_at <= end for end in (until, as_of) if end is not None]
    if since is not None:
        where.append(ledger.c.recorded_at >= since)
    if by is not None:
        where.append(func.lower(ledger.c.recorded_by) == func.lower(by))
    if before is not None:
        where.append(verdicts.c.id < before)
    query = _select(whole=False, as_of=as_of).where(*where).order_by(verdicts.c.id.desc()).limit(limit)
    return list(reversed(connection.execute(query).mappings().all()))
