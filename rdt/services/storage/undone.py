"""What a restore undoes, and the ledger entry that says so."""

from bisect import bisect_left
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from sqlalchemy import Connection

from rdt.db import formats, ledger, past, restores, revisions, unsealed, verdicts
from rdt.db import tables as db_tables
from rdt.db.engine import Store
from rdt.db.ledger import Change
from rdt.db.location import locate
from rdt.db.rows import UserRow
from rdt.db.tables import NUMBERED, tokens, users
from rdt.domain.choices import ROLES
from rdt.domain.display import listed, plural
from rdt.errors import StorageError
from rdt.services.storage.copies import verified

_STEP = 1000


@dataclass
class Undone:
    """What the replaced database had beyond the backup. `entries` is None where that cannot be known."""

    entries: int | None = None
    head: str | None = None
    verdicts: list[str] = field(default_factory=list)
    last_numbers: dict[str, int] = field(default_factory=dict)
    """By the letter of each numbered table."""
    tokens_in_force: set[str] = field(default_factory=set)
    """Their seals."""
    accounts: dict[str, tuple[UserRow, str | None]] = field(default_factory=dict)
    """Each as it last was, with its password's hash."""


def _hash_of(connection: Connection, entry: int) -> str | None:
    link = ledger.link(connection, entry)
    return str(link["hash"]) if link else None


def _read(found: Undone, replaced: Connection, backup: Connection) -> None:
    if _hash_of(replaced, 1) != _hash_of(backup, 1):
        return
    found.last_numbers = {letter: restores.last_number(replaced, table) for letter, table in NUMBERED.items()}
    if not verified(replaced).ok:
        return
    last = past.last_entry(replaced)
    shared = bisect_left(range(1, last + 1), True, key=lambda n: _hash_of(replaced, n) != _hash_of(backup, n))
    later = verdicts.search(replaced, [db_tables.verdicts.c.entry > shared], through=None, before=None, limit=None)
    found.verdicts = [f"V-{row['id']} ({row['outcome'].replace('_', ' ')} on {row['requirement']})" for row in later]
    found.tokens_in_force = {row["seal"] for row in revisions.current(replaced, tokens, state="active")}
    for row in revisions.current(replaced, users):
        found.accounts[row["key"]] = row, unsealed.secret(replaced, row["seal"])
    found.entries, found.head = last - shared, _hash_of(replaced, last)


def undone_by(backup: Connection, replaced: Path | None) -> Undone:
    """As much as the replaced file tells. One that is damaged, or another database, may tell nothing."""
    found = Undone()
    if replaced is not None:
        with suppress(StorageError), closing(Store(locate(replaced))) as store, store.snapshot() as connection:
            if formats.format_of(connection, replaced.name) == formats.FORMAT:
                _read(found, connection, backup)
    return found


def _last_numbers(connection: Connection, undone: Undone) -> dict[str, int]:
    """Where the lost numbers are not known, a long run of them is passed over, up to a round one."""
    found = {}
    for letter, table in NUMBERED.items():
        last = max(restores.last_number(connection, table), undone.last_numbers.get(letter, 0))
        if undone.entries is None:
            last = (last + max(last, _STEP // 2)) // _STEP * _STEP + _STEP
        found[letter] = last
    return found


def _revoke_tokens(change: Change, undone: Undone) -> list[str]:
    """Those that are not known to have been in force still."""
    connection, revoked = change.connection, []
    for row in revisions.current(connection, tokens, state="active"):
        if row["seal"] not in undone.tokens_in_force or not unsealed.secret(connection, row["seal"]):
            unsealed.drop(connection, db_tables.secrets, id=row["seal"])
            revisions.revise(change, tokens, row, {"state": "revoked"})
            revoked.append(row["key"])
    return revoked


def _keep_accounts_closed(change: Change, undone: Undone) -> list[str]:
    """A restore gives back no access that was taken away: no account, no role and no old password."""
    connection, kept = change.connection, []
    for row in revisions.current(connection, users):
        later, hashed = undone.accounts.get(row["key"], (row, None))
        values = {
            "role": min(row["role"], later["role"], key=ROLES.index),
            "state": "disabled" if later["state"] == "disabled" else row["state"],
            "seal": later["seal"],
        }
        if hashed and not unsealed.secret(connection, later["seal"]):
            unsealed.keep_secret(connection, hashed)
        if later["seal"] != row["seal"]:
            unsealed.drop(connection, db_tables.secrets, id=row["seal"])
        if not values.items() <= dict(row).items():
            revisions.revise(change, users, row, values)
            kept.append(row["key"])
    return kept


def _in_words(undone: Undone) -> str:
    if undone.entries is None:
        return "Whatever was recorded after the backup is undone, and there was no sound database to say what that was"
    if not undone.entries:
        return "The database that it replaced had nothing more"
    among = f", among them the verdicts {listed(undone.verdicts, 20)}" if undone.verdicts else ""
    return f"That undid {plural(undone.entries, 'later ledger entry', 'later ledger entries')}{among}"


def record_restore(change: Change, backup: str, undone: Undone) -> list[str]:
    """Append the entry, and return what the user must be told."""
    connection = change.connection
    last = next(iter(ledger.entries(connection, by=None, limit=1, before=None)), None)
    numbers = _last_numbers(connection, undone)
    row = {"backup": backup, "undone_entries": undone.entries, "undone_head": undone.head}
    change.insert(db_tables.restores, row | {f"last_of_{NUMBERED[each].name}": numbers[each] for each in numbers})
    told = [_in_words(undone), f"So that no number is used twice, the next verdict is V-{numbers['V'] + 1}"]
    if revoked := _revoke_tokens(change, undone):
        why = "may have been revoked since" if undone.entries is None else "were no longer in force"
        told.append(f"These tokens {why}, and are revoked: {listed(revoked, 50)}")
    if kept := _keep_accounts_closed(change, undone):
        told.append(f"These accounts keep their later password, lower role or closure: {listed(kept, 50)}")
    ending = f", which ends at entry {last['entry']} of {last['recorded_at'][:10]}" if last else ""
    change.record("database.restore", "database", ". ".join([f"Restored from {backup}{ending}", *told]))
    if undone.entries is None and revisions.current(connection, users):
        told.append("Each account is as it was in the backup. Disable any that was closed since; see `rdt user list`")
    return [f"{each}." for each in told]
