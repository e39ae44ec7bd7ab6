"""The hash-chained ledger. docs/audit.md gives its format; changing that would break stored databases."""

import hashlib
import json
import secrets
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

from sqlalchemy import ColumnElement, Connection, Double, Table, bindparam, func, select

from rdt.db.inserting import in_lots, insert
from rdt.db.postgresql import prepared
from rdt.db.restores import last_number
from rdt.db.tables import ledger
from rdt.domain.model import Event
from rdt.domain.text import lookup, timestamp

BLOCK = 1000
"""The most rows that one block of an entry seals."""

_BY_VALUE = 2000  # a column whose text is longer is sealed by its digest
_HEAD = prepared(select(ledger.c.entry, ledger.c.hash, ledger.c.recorded_at).order_by(ledger.c.entry.desc()).limit(1))
_APPEND = prepared(ledger.insert())
_CLOCKS_DIFFER = timedelta(minutes=1)


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


_CANONICAL = json.JSONEncoder(
    sort_keys=True, separators=(",", ":"), allow_nan=False, default=lambda other: {"sha256": _sha256(other)}
)


def canonical(value: Any) -> str:
    """JSON with sorted keys, no spaces and only ASCII; bytes stand as their digest."""
    return _CANONICAL.encode(value)


def entry_hash(entry: Mapping[Any, Any]) -> str:
    """The hash of every column that is not empty, except the hash itself."""
    columns = {str(name): value for name, value in entry.items() if name != "hash" and value is not None}
    return _sha256(canonical(columns).encode())


def seal(values: Sequence[Any]) -> Sequence[Any] | str:
    """One column of a block as the ledger holds it: its values, or the digest of their text."""
    first = values[0]
    is_alike = type(first) is str and values.count(first) == len(values)  # most of a large block's columns
    text = f"[{','.join([canonical(first)] * len(values))}]" if is_alike else canonical(values)
    return values if len(text) <= _BY_VALUE else _sha256(text.encode())


def time_ran_backwards(entry: int, before: str | None, own: str) -> str | None:
    """A caution if an entry is dated before the one that it follows, by more than two good clocks differ."""
    if before is None or own >= before:
        return None
    try:
        if datetime.fromisoformat(before) - datetime.fromisoformat(own) <= _CLOCKS_DIFFER:
            return None
    except (ValueError, TypeError):  # it was altered, which its hash shows
        return None
    return (
        f"Time ran backwards: ledger entry {entry} is dated {own[:10]} {own[11:16]} UTC, and the one before it "
        f"{before[:10]} {before[11:16]}. The order of the entries holds, but one of those dates is wrong. "
        "Check the clock of each computer that writes to this database."
    )


def _sealed(columns: Mapping[str, Sequence[Any]]) -> dict[str, Sequence[Any] | str]:
    return {name: seal(values) for name, values in columns.items()}


def writes_to(connection: Connection, table: Table) -> int:
    """A count that rises whenever this connection writes to a table. What a transaction read of it holds till then."""
    return int(connection.info.get(table, 0))


class Change:
    """The rows of one transaction, and the ledger entry that seals them. It needs the write lock."""

    def __init__(self, connection: Connection, user: str, authenticated_by: str | None = None) -> None:
        self.connection = connection
        self._user, self._authenticated_by = user, authenticated_by
        head = connection.execute(_HEAD).first()
        self.entry: int = head.entry + 1 if head else 1
        # A chain starts from a random value, which is the database's identity.
        self._previous_hash: str = head.hash if head else secrets.token_hex(32)
        self._previous_time: str | None = head.recorded_at if head else None
        self._blocks: dict[str, list[dict[str, Any]]] = {}
        self.written: set[str] = set()
        """The names of the tables that it has written to."""
        self.clock_warning: str | None = None
        """Set by `record` if its entry is dated before the last."""

    @property
    def has_unsealed_rows(self) -> bool:
        """Whether rows were written that no entry covers yet."""
        return bool(self._blocks)

    @cached_property
    def _helper(self) -> ThreadPoolExecutor:
        """A thread that seals a full block while the database writes it. It ends with this object."""
        return ThreadPoolExecutor(1)

    def insert(self, table: Table, row: Mapping[str, Any]) -> int:
        """Write one row, and return its id."""
        return self.insert_many(table, {name: [value] for name, value in row.items()})

    def insert_many(self, table: Table, columns: Mapping[str, Sequence[Any]]) -> int:
        """Write rows given column by column, and return the first id."""
        if blocks := self._blocks.get(table.name):
            first: int = blocks[-1]["first"] + blocks[-1]["rows"]
        else:
            first = last_number(self.connection, table) + 1
        for start in range(0, len(next(iter(columns.values()))), BLOCK):
            block = {name: values[start : start + BLOCK] for name, values in columns.items()}
            self._write(table, first + start, block)
        return first

    def _write(self, table: Table, first: int, block: Mapping[str, Sequence[Any]]) -> None:
        size = len(next(iter(block.values())))
        columns = {name: values for name, values in block.items() if values[0] is not None or values.count(None) < size}
        for name, values in columns.items():
            if isinstance(table.c[name].type, Double):  # sealed as they read back: no int and no -0.0
                columns[name] = [None if value is None else value + 0.0 for value in values]
        sealing = self._helper.submit(_sealed, columns) if size == BLOCK else None
        insert(self.connection, table, {"id": range(first, first + size), "entry": [self.entry] * size, **columns})
        sealed = sealing.result() if sealing else _sealed(columns)
        self.written.add(table.name)
        self.connection.info[table] = writes_to(self.connection, table) + 1
        self._blocks.setdefault(table.name, []).append({"first": first, "rows": size, "columns": sealed})

    def record(self, action: str, subject: str, summary: str, reason: str | None = None) -> None:
        """Append the entry that seals the rows written."""
        now = timestamp(datetime.now(UTC))
        self.clock_warning = time_ran_backwards(self.entry, self._previous_time, now)
        entry = {
            "entry": self.entry,
            "recorded_at": now,
            "recorded_by": self._user,
            "authenticated_by": self._authenticated_by,
            "action": action,
            "subject": subject,
            "summary": summary,
            "reason": reason,
            "content": canonical(self._blocks),
            "previous_hash": self._previous_hash,
        }
        self.connection.execute(_APPEND, {**entry, "hash": entry_hash(entry)})
        self._blocks = {}


STAMP = (ledger.c.recorded_at, ledger.c.recorded_by, ledger.c.authenticated_by, ledger.c.reason)
"""The columns that a row takes from its entry."""
_EVENTS = (
    select(ledger.c.entry, ledger.c.summary, *STAMP)
    .where(ledger.c.entry.in_(bindparam("entries", expanding=True)))
    .order_by(ledger.c.entry)
)


def made_by(connection: Connection, person: str) -> ColumnElement[bool]:
    """A person's entries, in any letter case. The spellings are found by stepping through the index, name by name."""
    first = select(func.min(ledger.c.recorded_by).label("name"))
    names = first.cte("names", recursive=True)
    following = first.where(ledger.c.recorded_by > names.c.name).correlate(names).scalar_subquery()
    names = names.union_all(select(following).where(names.c.name.is_not(None)))
    # Compared here, because a database may know the cases of no letters but A to Z.
    spellings = [name for name in connection.scalars(select(names.c.name)) if name and lookup(name) == lookup(person)]
    return ledger.c.recorded_by.in_(spellings)


def entries(
    connection: Connection, *, by: str | None, limit: int | None, before: int | None
) -> list[Mapping[Any, Any]]:
    """The latest entries that match, oldest first, without their content."""
    query = select(*(column for column in ledger.c if column is not ledger.c.content))
    if by is not None:
        query = query.where(made_by(connection, by))
    if before is not None:
        query = query.where(ledger.c.entry < before)
    return list(reversed(connection.execute(query.order_by(ledger.c.entry.desc()).limit(limit)).mappings().all()))


def during(connection: Connection, since: str, until: str, *, other_than: Sequence[str]) -> list[Mapping[Any, Any]]:
    """The entries of a period, oldest first and without their content, less those with some actions."""
    query = select(*(column for column in ledger.c if column is not ledger.c.content))
    query = query.where(ledger.c.recorded_at.between(since, until), ledger.c.action.not_in(other_than))
    return list(connection.execute(query.order_by(ledger.c.entry)).mappings())


def subject_of(connection: Connection, entry: int) -> str:
    """The key of the record that an entry changed."""
    return str(connection.scalar(select(ledger.c.subject).where(ledger.c.entry == entry)))


def last_of_each_person(connection: Connection, among: Iterable[int]) -> list[Event]:
    """Of some entries, the last under each name, oldest first."""
    found = {
        row["recorded_by"]: row
        for some in in_lots(sorted(among))
        for row in connection.execute(_EVENTS, {"entries": some}).mappings().all()
    }
    return sorted((Event(**row) for row in found.values()), key=lambda each: each.entry)


def rows_after(connection: Connection, table: Table, last: int, limit: int) -> list[Mapping[Any, Any]]:
    """The next rows of a sealed table, whether or not their entries are there."""
    return list(connection.execute(select(table).where(table.c.id > last).order_by(table.c.id).limit(limit)).mappings())


def link(connection: Connection, entry: int) -> Mapping[Any, Any] | None:
    """The two hashes of one entry."""
    query = select(ledger.c.previous_hash, ledger.c.hash).where(ledger.c.entry == min(max(entry, 0), 2**62))
    return connection.execute(query).mappings().first()
