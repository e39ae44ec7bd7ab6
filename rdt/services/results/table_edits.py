"""Several changes to a campaign's results at once, as they come from a table that was edited. It is not public."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rdt.domain.records import Result, ResultsChanged
from rdt.errors import ConflictError, RefusedError
from rdt.services.results.entering import add_result, correct_result, void_result
from rdt.services.results.listing import get_result
from rdt.services.storage.database import Database, one_transaction, reading


@dataclass(frozen=True)
class Edit:
    """The cells of one row that changed. A new row has no `number`; `entry` is that at which an old one was seen."""

    cells: Mapping[str, str]
    number: int | None = None
    entry: int | None = None
    voids: bool = False


class BadRowsError(RefusedError):
    """`faults` has the cause for each edit that was refused, by its place in the list."""

    faults: Mapping[int, str]


def _is_a_later_reading(old: Result, cells: Mapping[str, str]) -> bool:
    return old.status == "running" and "serial" not in cells and not {"time", "status"}.isdisjoint(cells)


def _apply(db: Database, campaign: str, edit: Edit, reason: str | None, more_units: bool) -> ResultsChanged:
    cells: dict[str, Any] = dict(edit.cells)
    if edit.number is None:
        return add_result(db, campaign, **cells, more_units=more_units, reason=reason)
    old = get_result(db, campaign, number=edit.number).items[-1]
    if old.entry != edit.entry:
        raise ConflictError(f"{old.recorded_by} has changed this result since you saw it. Open the campaign again.")
    if not edit.voids and _is_a_later_reading(old, cells):
        try:
            with reading(db) as connection, connection.begin_nested():
                later = {"serial": old.serial, "time": old.time, "status": old.status, **cells}
                return add_result(
                    db, campaign, **{name: each for name, each in later.items() if each != ""}, reason=reason
                )
        except RefusedError:
            if not reason:  # with one, it is a correction, such as of a time that was too long
                raise
    if not reason:
        raise RefusedError("That changes a result on record. Say why, with --reason.")
    if edit.voids:
        return void_result(db, campaign, number=edit.number, reason=reason)
    if "serial" in cells:
        cells["new_serial"] = cells.pop("serial")
    return correct_result(db, campaign, number=edit.number, reason=reason, **cells)


def apply_edits(
    db: Database, campaign: str, edits: Sequence[Edit], *, reason: str | None, more_units: bool
) -> list[ResultsChanged]:
    """Store all of them, or none. A running unit's new time is a later reading, and any other change a correction.

    New failures go last, so that the other units' times are on record when they are judged.
    """
    done, faults = [], {}
    with one_transaction(db) as inner, reading(inner) as connection:
        for place, edit in sorted(enumerate(edits), key=lambda pair: pair[1].cells.get("status") == "failed"):
            try:
                with connection.begin_nested():
                    done.append(_apply(inner, campaign, edit, reason, more_units))
            except RefusedError as refusal:
                faults[place] = str(refusal)
        if faults:
            error = BadRowsError("Some rows cannot be taken, so none was stored.")
            error.faults = faults
            raise error
    return done
