"""Checking the chain, and every stored row against it, a batch of entries at a time."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection

from rdt.db.formats import table_names
from rdt.db.guards import trigger_faults
from rdt.db.ledger import BLOCK, canonical, entry_hash, seal, time_ran_backwards
from rdt.db.past import last_entry
from rdt.db.tables import BULKY, SEALED, metadata
from rdt.domain.display import plural
from rdt.domain.records import Fault, Verification
from rdt.domain.text import timestamp

_BATCH = 200
_MOST_FAULTS = 1000
_MOST_REVERSALS = 10
_BELOW_ALL = -(2**63)

Row = Mapping[Any, Any]
Snapshot = Callable[[], AbstractContextManager[Connection]]


@dataclass(frozen=True)
class _Block:
    entry: int
    first: int
    rows: int
    columns: dict[str, Any]

    @property
    def end(self) -> int:
        return self.first + self.rows


def _blocks_of(entry: Row) -> dict[str, list[_Block]] | None:
    """What an entry seals, by table; None if it cannot be trusted."""
    try:
        if entry_hash(entry) != entry["hash"]:
            return None
        return {
            table: [
                _Block(entry["entry"], int(b["first"]), min(int(b["rows"]), BLOCK), dict(b["columns"])) for b in blocks
            ]
            for table, blocks in json.loads(entry["content"]).items()
        }
    except (ValueError, TypeError, KeyError, AttributeError):
        return None


def _same(values: Sequence[Any], sealed: Any) -> bool:
    if type(sealed) is list and repr(list(values)) == repr(sealed):  # unlike ==, it tells 1 from 1.0 and 0.0 from -0.0
        return True
    try:
        return canonical(seal(values)) == canonical(sealed)
    except (ValueError, TypeError):  # an infinity, or a type that rdt never stores
        return False


def _short(value: Any) -> str:
    text = "empty" if value is None else repr(value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def _name(table: str, row: Row) -> str:
    label = " ".join(str(row[name]) for name in ("key", "campaign", "serial") if row.get(name))
    return f"{table} row {row['id']}" + (f" ({label})" if label else "")


def _block_faults(
    table: str, block: _Block, names: Sequence[str], found: Mapping[int, Sequence[Any]]
) -> Iterator[Fault]:
    ids = range(block.first, block.end)
    if missing := [each for each in ids if each not in found]:
        for each in missing:
            yield Fault(where=f"{table} row {each}", message=f"Entry {block.entry} wrote it, but it is gone.")
        return
    columns = dict(zip(names, zip(*map(found.__getitem__, ids), strict=True), strict=False))

    def name(place: int) -> str:
        return _name(table, {column: values[place] for column, values in columns.items()})

    for column in sorted((columns.keys() | block.columns.keys() | {"entry"}) - {"id"}):
        values, sealed = columns.get(column, (None,) * block.rows), block.columns.get(column)
        if column == "entry" or sealed is None:
            only = block.entry if column == "entry" else None
            if values.count(only) == len(values):
                continue
            sealed = [only] * len(values)
        elif _same(values, sealed):
            continue
        if isinstance(sealed, list) and len(sealed) == block.rows:
            for place, (value, old) in enumerate(zip(values, sealed, strict=True)):
                if not _same([value], [old]):
                    truth = "wrote it" if column == "entry" else f"has {_short(old)}"
                    yield Fault(
                        where=name(place), message=f"{column} is {_short(value)}, but entry {block.entry} {truth}."
                    )
        else:
            where = name(0) if block.rows == 1 else f"{table} rows {ids[0]} to {ids[-1]}"
            yield Fault(where=where, message=f"{column} does not match its digest in entry {block.entry}.")


def _fetches(blocks: Sequence[_Block], most_rows: int) -> Iterator[list[_Block]]:
    """Runs of neighbouring blocks that are small enough to read at once."""
    run: list[_Block] = []
    for block in blocks:
        if run and (block.first != run[-1].end or block.end - run[0].first > most_rows):
            yield run
            run = []
        run.append(block)
    if run:
        yield run


@contextmanager
def _raw(snapshot: Snapshot) -> Iterator[Connection]:
    """A snapshot in which text that is not UTF-8 shows as changed, and does not stop the check."""
    with snapshot() as connection:
        if connection.dialect.name != "sqlite":
            yield connection
            return
        driver: Any = connection.connection.driver_connection
        driver.text_factory = lambda data: data.decode(errors="surrogateescape")
        try:
            yield connection
        finally:
            driver.text_factory = str


class _Walk:
    """A walk along the chain. Ids follow the entries, so each table is read once, in order."""

    def __init__(self, present: set[str], *, whole: bool) -> None:
        self._whole = whole
        self.entries = self.rows = self.last_entry = 0
        self.head: str | None = None
        self.last_time: str | None = None
        self.reversals: list[str] = []
        self._unchecked_from = {table.name: _BELOW_ALL for table in SEALED if table.name in present}

    def batch(self, connection: Connection, entries: Sequence[Row]) -> Iterator[Fault]:
        pending: dict[str, list[_Block]] = {table: [] for table in self._unchecked_from}
        for entry in entries:
            where = f"ledger entry {entry['entry']}"
            is_next = entry["entry"] == self.last_entry + 1
            if self._whole and not is_next:
                yield Fault(where=where, message=f"Entry {self.last_entry + 1} should stand here.")
            elif is_next and self.entries and entry.get("previous_hash") != self.head:
                yield Fault(where=where, message="It does not link to the hash of the entry before it.")
            blocks = _blocks_of(entry)
            if blocks is None:
                yield Fault(where=where, message="It does not match its hash: it was altered.")
            else:
                if reversal := time_ran_backwards(entry["entry"], self.last_time, str(entry["recorded_at"])):
                    self.reversals.append(reversal)
                self.last_time = str(entry["recorded_at"])
            for table, sealed in (blocks or {}).items():
                pending.get(table, []).extend(sealed)
            self.entries, self.last_entry, self.head = self.entries + 1, entry["entry"], str(entry.get("hash"))
        for table, sealed in pending.items():
            for run in _fetches(sealed, 1 if metadata.tables[table] in BULKY else BLOCK):
                yield from self._run(connection, table, run)

    def _run(self, connection: Connection, table: str, run: list[_Block]) -> Iterator[Fault]:
        first, end = run[0].first, run[-1].end
        if first != self._unchecked_from[table]:
            yield from self._unsealed(connection, table, first)
        self._unchecked_from[table] = max(end, self._unchecked_from[table])
        result = connection.exec_driver_sql(f"SELECT * FROM {table} WHERE id >= {first} AND id < {end}")
        names = list(result.keys())
        place = names.index("id")
        found = {row[place]: row for row in result.all()}
        self.rows += len(found)
        for block in run:
            yield from _block_faults(table, block, names, found)

    def _unsealed(self, connection: Connection, table: str, end: int | None) -> Iterator[Fault]:
        span = f"id >= {self._unchecked_from[table]}" + ("" if end is None else f" AND id < {end}")
        query = f"SELECT count(*), min(id), max(id) FROM {table} WHERE {span}"
        count, low, high = connection.exec_driver_sql(query).one()
        if count:
            where = f"{table} row {low}" if count == 1 else f"{table} rows {low} to {high}"
            yield Fault(where=where, message=f"No sound ledger entry covers {plural(count, 'row')} here.")

    def leftovers(self, connection: Connection) -> Iterator[Fault]:
        for table in self._unchecked_from:
            yield from self._unsealed(connection, table, None)


def _faults(snapshot: Snapshot, walk: _Walk, progress: Callable[[int], None]) -> Iterator[Fault]:
    after = ""
    while True:
        # Records only grow, so each batch has a transaction of its own and writers are not kept waiting.
        with _raw(snapshot) as connection:
            result = connection.exec_driver_sql(f"SELECT * FROM ledger {after} ORDER BY entry LIMIT {_BATCH}")
            names = list(result.keys())
            entries = [dict(zip(names, row, strict=True)) for row in result]
            yield from walk.batch(connection, entries)
            if len(entries) < _BATCH:
                yield from walk.leftovers(connection)
                return
            after = f"WHERE entry > {walk.last_entry}"
        progress(walk.last_entry)


def _damage(connection: Connection) -> Iterator[Fault]:
    """An index that has lost a row would hide it from every query, though the table still matches the ledger."""
    if connection.dialect.name == "sqlite":
        found = connection.exec_driver_sql("PRAGMA integrity_check(20)").scalars()
        yield from (Fault(where="the file", message=f"It is damaged: {each}.") for each in found if each != "ok")


def _of_the_clock(walk: _Walk) -> Iterator[str]:
    yield from walk.reversals[:_MOST_REVERSALS]
    if len(walk.reversals) > _MOST_REVERSALS:
        yield f"Time ran backwards in {plural(len(walk.reversals) - _MOST_REVERSALS, 'more place')}."
    if walk.last_time and time_ran_backwards(walk.last_entry + 1, walk.last_time, timestamp(datetime.now(UTC))):
        yield (
            f"The last ledger entry is dated {walk.last_time[:10]} {walk.last_time[11:16]} UTC, which by this "
            "computer's clock is in the future. Check both clocks."
        )


def verify(
    snapshot: Snapshot, *, whole: bool = True, progress: Callable[[int, int], None] | None = None
) -> Verification:
    """Check the file, the tables, the triggers, the chain and every row. A chain that is not `whole` may have gaps."""
    with _raw(snapshot) as connection:
        present = table_names(connection)
        faults = [Fault(where=f"table {t}", message="It is missing.") for t in metadata.tables if t not in present]
        faults += [*_damage(connection), *trigger_faults(connection)]
        total = last_entry(connection) if progress and "ledger" in present else 0
    walk, unlisted = _Walk(present, whole=whole), 0
    for fault in (
        _faults(snapshot, walk, lambda done: progress(done, total) if progress else None) if "ledger" in present else ()
    ):
        if len(faults) < _MOST_FAULTS:
            faults.append(fault)
        else:
            unlisted += 1
    warnings = [*_of_the_clock(walk)]
    if unlisted:
        warnings.append(f"{plural(unlisted, 'more fault')} not listed.")
    return Verification(
        ok=not faults,
        checked=walk.entries,
        rows=walk.rows,
        head=walk.head,
        faults=tuple(faults),
        warnings=tuple(warnings),
    )
