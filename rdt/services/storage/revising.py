"""What the services of keyed records share."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Table

from rdt.db import revisions
from rdt.db.ledger import Change
from rdt.db.revisions import Row
from rdt.domain import display, text
from rdt.errors import RefusedError


class NothingChangedError(RefusedError):
    """It is on record already. A use case that only wanted it so can go on."""


def _shown(value: Any) -> str:
    if value is None:
        return "none"
    return display.number(value) if isinstance(value, float) else repr(value)


def differences(old: Row, values: Mapping[str, Any]) -> list[str]:
    """Such as `shape 1.5 -> 2`, for each value that is new."""
    return [
        f"{name.replace('_', ' ')} {_shown(old[name])} -> {_shown(value)}"
        for name, value in values.items()
        if value != old[name]
    ]


def texts(**given: str | None) -> dict[str, str | None]:
    """The free texts that were given; a blank one clears the old."""
    return {name: text.optional(name, value) for name, value in given.items() if value is not None}


def record_revision(change: Change, table: Table, old: Row, changes: list[str], reason: str) -> None:
    """Append the ledger entry of a revision, which must have a reason and change something."""
    kind = revisions.noun(table)
    if not changes:
        raise NothingChangedError(f"That changes nothing in {old['key']}. See `rdt {kind} revise --help`.")
    summary = f"Revised {kind} {old['key']}: {'; '.join(changes)}"
    change.record(f"{kind}.revise", old["key"], summary, text.required("reason", reason))
