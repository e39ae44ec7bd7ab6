"""A change that a server makes: once however often it is sent, and not over another's. It is not public."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from sqlalchemy import Connection

from rdt.db import results, revisions, unsealed
from rdt.db.tables import REVISED, replies, users
from rdt.domain.accounts import Caller
from rdt.errors import ConflictError
from rdt.services.audit.records import resolve
from rdt.services.storage.database import Database, one_transaction, reading

KEPT = timedelta(days=7)


@dataclass(frozen=True)
class Seen:
    """The state of a record that the caller had before them: its revision or, for a result, its ledger entry."""

    kind: str
    key: str
    version: int


@dataclass(frozen=True)
class Once:
    """A key for a request, which is one token's own, and a digest of what it asks."""

    caller: Caller
    key: str
    request: str

    @property
    def id(self) -> str:
        """That under which its reply is kept. Nobody else can guess it."""
        return unsealed.digest(self.caller.key, self.caller.authenticated_by, self.key)


def _refuse_conflict(connection: Connection, seen: Seen) -> None:
    if seen.kind == "result":
        campaign, _, number = resolve(connection, f"result:{seen.key}").key.partition(":#")
        row = results.rows(connection, campaign, numbers=(int(number), int(number)), in_force=False)[-1]
        version, name = row["entry"], f"Result {number} of {campaign}"
    else:
        row = revisions.find(connection, {**REVISED, "user": users}[seen.kind], seen.key)
        version, name = row["revision"], row["key"]
    if version != seen.version:
        what = "ledger entry" if seen.kind == "result" else "revision"
        raise ConflictError(
            f"{name} is at {what} {version}, by {row['recorded_by']}, and not at {seen.version} as you saw it. "
            "This request changed nothing. Look at the record again and, if it still needs your change, make it there."
        )


def guarded(db: Database, work: Callable[[Database], Any], once: Once | None, seen: Seen | None) -> tuple[Any, bool]:
    """The JSON reply of `work`, and whether that is an earlier one again. It is kept with the change."""
    if once is None and seen is None:
        return work(db), False
    with one_transaction(db) as inner, reading(inner) as connection:
        if once and (earlier := unsealed.get(connection, replies, once.id)):
            if earlier["request"] != once.request:
                raise ConflictError("That Idempotency-Key was used for another request. Give each change its own.")
            return json.loads(earlier["reply"]), True
        if seen:
            _refuse_conflict(connection, seen)
        reply = work(inner)
        if once:
            row = {"id": once.id, "request": once.request, "reply": json.dumps(reply)}
            unsealed.put(connection, replies, row, KEPT)
        return reply, False


def reply_with(db: Database, given_id: str) -> Any:
    """The reply that is kept under an id, if one is."""
    with reading(db) as connection:
        row = unsealed.get(connection, replies, given_id) if given_id.isalnum() and given_id.isascii() else None
    return row and json.loads(row["reply"])
