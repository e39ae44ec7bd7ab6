"""Correcting, voiding and reading the results of a campaign."""

import json
import re
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection

from rdt.db import evidence as evidence_store
from rdt.db import results, revisions
from rdt.db.ledger import Change
from rdt.db.revisions import Row
from rdt.db.tables import campaigns
from rdt.domain import text
from rdt.domain.display import listed
from rdt.domain.model import Listing
from rdt.domain.numbers import Number
from rdt.domain.readings import Reading, corrected
from rdt.domain.records import Result, ResultsChanged
from rdt.errors import NotFoundError, RefusedError
from rdt.services._changing_results import record, refuse_units_after_reject
from rdt.services._counting import refuse_shared_serials
from rdt.services._judging import plan_of, update_rejection
from rdt.services._revising import product_of
from rdt.services.database import Database, reading, writing

_NUMBERS = re.compile(r"(\d{1,12})(?:-(\d{1,12}))?", re.ASCII)


def _select(
    connection: Connection, key: str, serial: str | None, number: int | str | None, *, in_force: bool
) -> list[Row]:
    if (serial is None) == (number is None):
        raise RefusedError(f"Name the result with either --serial or --number. `rdt result list {key}` shows both.")
    if serial is not None:
        wanted = f"with the serial {serial!r}"
        rows = results.rows(connection, key, serial=text.required("serial", serial), in_force=in_force)
    else:
        wanted = f"numbered {number}"
        match = _NUMBERS.fullmatch(str(number).strip())
        if match is None:
            raise RefusedError(f"number {number!r} is not a result's number. Write one such as 7, or 1-30.")
        rows = results.rows(connection, key, numbers=(int(match[1]), int(match[2] or match[1])), in_force=in_force)
    if not rows:
        raise NotFoundError(
            f"{key} has no result{' in force' * in_force} {wanted}. `rdt result list {key}` shows what it has."
        )
    return rows


def _write(change: Change, campaign: Row, kind: str, rows: Sequence[Row], readings: Sequence[Reading]) -> None:
    more = {"change": [kind] * len(rows), "other_columns": [row["other_columns"] for row in rows]}
    results.write(change, campaign, readings, more)


def _check_new_serial(connection: Connection, campaign: Row, old: Sequence[Reading], new: Sequence[Reading]) -> None:
    if len(old) > 1:
        raise RefusedError("A serial names one unit. Give --new-serial for one result at a time.")
    serial = new[0].serial
    for holder in results.by_serial(connection, campaign["key"], [text.lookup(serial)] if serial else []).values():
        if holder.number != old[0].number:
            raise RefusedError(f"serial {serial!r} belongs to result {holder.number}. Give another.")
    refuse_shared_serials(connection, evidence_store.of_plan(connection, plan_of(connection, campaign)), new)


def correct_result(
    db: Database,
    campaign: str,
    *,
    reason: str,
    serial: str | None = None,
    number: int | str | None = None,
    time: Number | None = None,
    status: str | None = None,
    count: Number | None = None,
    date: text.When | None = None,
    af: Number | None = None,
    last_good: Number | None = None,
    note: str | None = None,
    new_serial: str | None = None,
    relevant: bool | None = None,
) -> ResultsChanged:
    """Correct the result with this `serial`, or this `number` or range of numbers, such as "1-30".

    A blank date, af, last_good or note clears it. `relevant=False` marks a failure as not the product's,
    so that its time counts as a survivor's. The old values stay on record, and verdicts show them.
    """
    reason = text.required("reason", reason)
    given: dict[str, Any] = {"time": time, "status": status, "count": count, "date": date, "af": af}
    given |= {"last_good": last_good, "note": note, "serial": new_serial}
    with writing(db) as change:
        connection = change.connection
        owner = revisions.find(connection, campaigns, campaign)
        key, unit = owner["key"], product_of(connection, owner)["unit"]
        rows = _select(connection, key, serial, number, in_force=True)
        pairs = [(row, old := results.reading_of(row), corrected(old, unit, given, relevant, reason)) for row in rows]
        pairs = [pair for pair in pairs if pair[1] != pair[2]]
        if not pairs:
            raise RefusedError("That changes nothing. Give the new value; see `rdt result correct --help`.")
        changed, before, after = zip(*pairs, strict=True)
        if new_serial is not None:
            _check_new_serial(connection, owner, before, after)
        tally = results.tally(connection, key)
        _write(change, owner, "corrected", changed, after)
        refuse_units_after_reject(connection, owner, tally, results.tally(connection, key))
        warnings = update_rejection(change, owner, failure_amended=any(each.is_failure for each in before))
        words = listed([f"{old.label} ({old.describe()} -> {new.describe()})" for _, old, new in pairs])
        numbers = [each.number for each in after]
        return record(change, owner, "correct", f"Corrected in {key}: {words}", reason, warnings, numbers=numbers)


def void_result(
    db: Database, campaign: str, *, reason: str, serial: str | None = None, number: int | str | None = None
) -> ResultsChanged:
    """Withdraw a result, named as in `correct_result`. It stays on record, and verdicts show it."""
    reason = text.required("reason", reason)
    with writing(db) as change:
        owner = revisions.find(change.connection, campaigns, campaign)
        rows = _select(change.connection, owner["key"], serial, number, in_force=True)
        voided = [results.reading_of(row) for row in rows]
        _write(change, owner, "voided", rows, voided)
        warnings = update_rejection(change, owner, failure_amended=any(each.is_failure for each in voided))
        summary = f"Voided in {owner['key']}: {listed([f'{each.label} ({each.describe()})' for each in voided])}"
        return record(change, owner, "void", summary, reason, warnings, numbers=[each.number for each in voided])


def _listing(connection: Connection, campaign: Row, rows: Sequence[Row]) -> Listing[Result]:
    unit = product_of(connection, campaign)["unit"]
    return Listing[Result](
        items=tuple(
            Result.model_validate(
                {
                    **row,
                    "unit": unit,
                    "file": row["file_name"],
                    "other_columns": json.loads(row["other_columns"] or "{}"),
                }
            )
            for row in rows
        )
    )


def get_result(
    db: Database, campaign: str, *, serial: str | None = None, number: int | str | None = None
) -> Listing[Result]:
    """Every reading, correction and void of one result, oldest first."""
    with reading(db) as connection:
        owner = revisions.find(connection, campaigns, campaign)
        return _listing(connection, owner, _select(connection, owner["key"], serial, number, in_force=False))


def list_results(db: Database, campaign: str, *, history: bool = False) -> Listing[Result]:
    """The results in force, by number; with `history`, the replaced, corrected and voided too."""
    with reading(db) as connection:
        owner = revisions.find(connection, campaigns, campaign)
        return _listing(connection, owner, results.rows(connection, owner["key"], in_force=not history))
