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
            f"{name} is at {what} {version}, by {row['recorded_by']}, and not at {seen.version} as you saw it. Nothing "
            "was stored. Look at it again, and make your change to that."
        )


def guarded(db: Database, work: Callable[[Database], Any], once: Once | None, seen: Seen | None) -> tuple[Any, bool]:
    """The JSON reply of `work`, and whether that is an earlier one again. It is kept with the change."""
    if once is None and seen is None:
        return work(db), False
    with one_transaction(db) as inner, reading(inner) as connection:
        key = once and unsealed.digest(once.caller.key, once.caller.authenticated_by, once.key)
        if key and once and (earlier := unsealed.get(connection, replies, key)):
            if earlier["request"] != once.request:
                raise ConflictError("That Idempotency-Key was used for another request. Give each change its own.")
            return json.loads(earlier["reply"]), True
        if seen:
            _refuse_conflict(connection, seen)
        reply = work(inner)
        if key and once:
            unsealed.put(connection, replies, {"id": key, "request": once.request, "reply": json.dumps(reply)}, KEPT)
        return reply, False
