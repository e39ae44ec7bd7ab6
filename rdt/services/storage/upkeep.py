"""Creating and upgrading a database."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any

from sqlalchemy import Connection

from rdt.db import campaigns, formats, past, verdicts
from rdt.db.engine import Store
from rdt.db.ledger import Change
from rdt.db.location import locate
from rdt.domain.display import listed
from rdt.domain.records import DatabaseState
from rdt.domain.verdict_records import VerdictSummary
from rdt.errors import StorageError
from rdt.services.results.rejections import rests_on_a_guess
from rdt.services.storage.copies import back_up_file, unused_name, verified
from rdt.services.storage.database import Where, open_database, person, reading
from rdt.services.verdicts import kept_standings
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.staleness import decided_again, summaries, system_decided_again


def _overturned_accepts(connection: Connection) -> tuple[VerdictSummary, ...]:
    """The latest accepts that the current rules would lose, or give with a further caveat."""
    accepts = [*verdicts.matching({"outcome": "accept"}), ~verdicts.superseded(None)]
    rows = verdicts.search(connection, accepts, through=None, before=None, limit=None)
    outlook = kept_standings.kept_outlooks(connection)
    worse = [
        row
        for row in rows
        if (
            decided_again(row, outlook(row["campaign"], row["requirement"]))
            if row["campaign"]
            else system_decided_again(connection, row)
        )
    ]
    return tuple(map(VerdictSummary.model_validate, summaries(connection, worse, outlook)))


def _what_now_differs(connection: Connection) -> dict[str, Any]:
    accepts, warnings = _overturned_accepts(connection), []
    if accepts:
        warnings.append(
            f"The current rules would not give these accepts as they stand: {listed([v.id for v in accepts], 50)}. "
            "They stay on record and replay, and show as stale. Decide each again."
        )
    rejected = [CampaignState(connection, key) for key in campaigns.ever_rejected(connection)]
    if guessed := [state.key for state in rejected if any(rests_on_a_guess(state, plan) for plan in state.plans)]:
        warnings.append(
            f"Rejected on a guess at when failures happened: {listed(guessed, 50)}. To have one judged afresh, say how "
            "it was run, with `rdt campaign revise KEY --monitoring continuous|inspection --reason TEXT`."
        )
    return {"items": accepts, "warnings": warnings}


def _migrate(location: Where, user: str | None, *, create: bool) -> DatabaseState:
    name, found_out = person(user), dict[str, Any]()
    with closing(Store(locate(location), create=create)) as store, store.change() as connection:
        shown, path = store.location.shown, store.location.path
        found = formats.format_of(connection, shown)
        if (found == 0) != create:
            formats.require_current(found, shown)
        changed = found < formats.FORMAT
        if changed:
            if path and not create:
                back_up_file(store, backup := unused_name(path, f"format-{found}.backup"))
                found_out["backup"] = str(backup)
            if create:
                formats.create(connection, shown)
            else:
                formats.migrate(connection)
            action, summary = ("init", "Created in") if create else ("upgrade", f"Upgraded from {found} to")
            Change(connection, name).record(f"database.{action}", "database", f"{summary} format {formats.FORMAT}")
            found_out["faults"] = () if create else verified(connection).faults
        if not create and not found_out.get("faults"):
            kept_standings.rebuild(connection)
            found_out |= _what_now_differs(connection)
    return DatabaseState(location=shown, format=formats.FORMAT, changed=changed, **found_out)


def init_database(location: Where = None, *, user: str | None = None) -> DatabaseState:
    """Create the tables in a new file or an empty PostgreSQL database. One of rdt's is left as it is.

    `location` and `user` are those of `open_database`.

    >>> init_database("new.db").changed
    True
    """
    return _migrate(location, user, create=True)


def create_if_absent(location: Where, user: str | None) -> str | None:
    """Create a SQLite file that is not there, and return its name."""
    path = locate(location).path
    return init_database(location, user=user).location if path and not os.path.exists(path) else None  # noqa: PTH110


@contextmanager
def made_if_missing(location: Where, user: str | None) -> Iterator[ExitStack]:
    """Create a SQLite file if there is none, and remove it again if nothing is then stored in it.

    What is put on the stack is closed first, since Windows does not delete a file that is open.
    """
    path = locate(location).path
    is_new = path is not None and not path.exists()
    if is_new:
        init_database(location, user=user)
    try:
        with ExitStack() as stack:
            yield stack
    finally:
        if is_new and path:
            with suppress(StorageError, OSError):  # a failure here must not speak against what was stored
                with open_database(location) as db, reading(db) as connection:
                    is_unused = past.last_entry(connection) == 1
                if is_unused:
                    path.unlink()


def upgrade_database(location: Where = None, *, user: str | None = None) -> DatabaseState:
    """Bring a database of an older format up to date, in one transaction, and verify it.

    A SQLite file is first backed up beside itself. `items` are the accepts that the current rules would not give as
    they stand. They are listed, and the table of standings is made anew, in a database of the current format too.
    `location` and `user` are those of `open_database`.

    >>> _ = backup_database(db, "backup.db")
    >>> upgrade_database("backup.db").faults
    ()
    """
    return _migrate(location, user, create=False)
