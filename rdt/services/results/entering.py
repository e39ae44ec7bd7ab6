"""Adding, correcting and voiding the results of a campaign."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection

from rdt.db import results
from rdt.db.ledger import Change
from rdt.db.rows import CampaignRow, ResultRow
from rdt.domain import text
from rdt.domain.display import listed
from rdt.domain.lifedata.stresses import as_stored
from rdt.domain.numbers import Number
from rdt.domain.readings import (
    Block,
    Reading,
    as_block,
    changes_the_failure,
    corrected,
    describe_correction,
    parse_reading,
)
from rdt.domain.records import ResultsChanged
from rdt.domain.units import Clock, split
from rdt.errors import NotFoundError, RefusedError
from rdt.services.catalog.counting_once import refuse_shared_serials
from rdt.services.results.changing import record, refuse_a_misfit, refuse_further_units, refuse_the_wrong_unit
from rdt.services.results.intake import Intake, confirmation
from rdt.services.results.rejections import update_rejections
from rdt.services.storage.database import Database, writing
from rdt.services.verdicts.campaign_state import CampaignState

_NUMBERS = re.compile(r"(\d{1,12})(?:-(\d{1,12}))?", re.ASCII)


def _as_entered(reading: Reading, clock: Clock, time: Number | None) -> str:
    """A result in words, with its time in the unit in which it was given."""
    words = reading.describe(clock.unit)
    if time is None or (as_given := clock.as_given(time)) is None:
        return words
    return re.sub(r" at [^(]*?(?= \(|$)", lambda _: f" at {as_given}", words, count=1)


def add_result(
    db: Database,
    campaign: str,
    *,
    status: str | None = None,
    time: Number | None = None,
    serial: str | None = None,
    count: Number | None = None,
    date: text.When | None = None,
    af: Number | None = None,
    last_good: Number | None = None,
    note: str | None = None,
    unrelated_removal: str | None = None,
    mode: str | None = None,
    lot: str | None = None,
    value: Number | None = None,
    stress_levels: Mapping[str, Number] | Sequence[str] = (),
    more_units: bool = False,
    reason: str | None = None,
) -> ResultsChanged:
    """Record that a unit, or `count` alike, has failed, survived or is running at `time`, which pass/fail can omit.

    A later, longer reading of an unfailed unit replaces its earlier one, by `serial`. `more_units` confirms
    that results without serials, past the planned size, are other units and not the same ones again.
    `unrelated_removal` says why a survivor came off early, if the cause had nothing to do with its condition.
    `status` is "failed", "survived" or "running". `date` is when that happened, `af` the unit's own acceleration
    factor, `last_good` when a failed unit was last seen working, and `note` any remark.
    `mode` is how it failed, and `lot` where it came from. A measured `value` needs no status.
    `stress_levels`, each "NAME=VALUE", are the unit's own, and are kept as a file's other columns are.

    >>> add_result(db, "DV-1", serial="C", time=940, status="survived").added
    1
    """
    with writing(db) as change:
        intake = Intake(change, campaign, more_units)
        state = intake.state
        if status is None and not state.family.takes_values:
            raise RefusedError("Give the --status: failed, survived or running.")
        given = parse_reading(
            state.clock,
            needs_time=intake.needs_time,
            time=time,
            status="survived" if status is None else status,
            count=count,
            serial=serial,
            date=date,
            af=af,
            last_good=last_good,
            note=note,
            unrelated_removal=unrelated_removal,
            mode=mode,
            lot=lot,
            value=value,
        )
        if time is not None and split(time)[1] is None:
            refuse_the_wrong_unit(state, lambda: given.time or 0.0, "Write the --time with its unit")
        reading = intake.take(given, as_stored(stress_levels))
        warnings = intake.finish()
        assert reading is not None
        words = _as_entered(reading, state.clock, time)
        summary = f"Recorded {reading.label} in {state.key}: {words}{confirmation(more_units)}"
        counts = {"numbers": [reading.number], "added": intake.added, "replaced": intake.replaced}
        return record(change, state, "add", summary, text.optional("reason", reason), warnings, **counts)


def select_rows(
    connection: Connection, key: str, serial: str | None, number: int | str | None, *, in_force: bool
) -> list[ResultRow]:
    """Those of the result with this serial, or of those with this number or range of numbers."""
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
            f"{key} has no result{' in force' if in_force else ''} {wanted}. `rdt result list {key}` shows what it has."
        )
    return rows


def _in_force(state: CampaignState, serial: str | None, number: int | str | None) -> list[ResultRow]:
    rows = select_rows(state.connection, state.key, serial, number, in_force=True)
    if serial is not None and len(rows) > 1:
        found = [f"{row['number']} ({results.reading_of(row).describe()})" for row in rows]
        raise RefusedError(f"serial {serial!r} has several results: {listed(found)}. Name one with --number.")
    return rows


def _write(
    change: Change, campaign: CampaignRow, kind: str, rows: Sequence[ResultRow], readings: Sequence[Reading]
) -> None:
    more: Block = {"change": [kind] * len(rows), "other_columns": [row["other_columns"] for row in rows]}
    results.write(change, campaign, {**as_block(readings), **more})


def _check_new_serial(state: CampaignState, new: Sequence[Reading]) -> None:
    serial = new[0].serial
    if serial is None:
        return
    holders = results.by_serial(state.connection, state.key, [text.lookup(serial)]).get(text.lookup(serial), [])
    others = [each for each in holders if each.number != new[0].number]
    if state.family.repairable:  # a repaired unit has several results, which must spell its serial alike
        others = [each for each in others if each.serial != serial]
    elif len(new) > 1:
        raise RefusedError("A serial names one unit. Give --new-serial for one result at a time.")
    if others:
        raise RefusedError(f"serial {others[0].serial!r} belongs to result {others[0].number}. Give another.")
    refuse_shared_serials(state.connection, state.evidence, [serial])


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
    unrelated_removal: str | None = None,
    mode: str | None = None,
    lot: str | None = None,
    value: Number | None = None,
    new_serial: str | None = None,
    relevant: bool | None = None,
) -> ResultsChanged:
    """Correct the result with this `serial`, or this `number` or range of numbers, such as "1-30".

    A blank clears what is optional. `relevant=False` marks a failure as not the
    product's, so that its time counts as a survivor's. The old values stay on record, and verdicts show them.
    `new_serial` is the serial that it should have had. `time`, `status`, `count`, `date`, `af`, `last_good`, `note`,
    `unrelated_removal`, `mode`, `lot` and `value` are those of `add_result`.

    >>> correct_result(db, "DV-1", serial="A", time=945, reason="Misread").failures
    0
    """
    reason = text.required("reason", reason)
    given: dict[str, Any] = {"time": time, "status": status, "count": count, "date": date, "af": af}
    given |= {"last_good": last_good, "note": note, "serial": new_serial, "unrelated_removal": unrelated_removal}
    given |= {"mode": mode, "lot": lot, "value": value}
    with writing(db) as change:
        state = CampaignState(change.connection, campaign)
        rows = _in_force(state, serial, number)
        edits = [
            (row, old := results.reading_of(row), corrected(old, state.clock, given, relevant, reason)) for row in rows
        ]
        edits = [edit for edit in edits if edit[1] != edit[2]]
        if not edits:
            raise RefusedError("That changes nothing. Give the new value; see `rdt result correct --help`.")
        changed, _, after = zip(*edits, strict=True)
        for each in after:
            refuse_a_misfit(state, each)
        if new_serial is not None:
            _check_new_serial(state, after)
        tally = state.tally()
        _write(change, state.row, "corrected", changed, after)
        refuse_further_units(change, state, tally, state.tally())
        dates_count = not state.family.wears_out
        amended = any(
            changes_the_failure(old, new, dates_count=dates_count, modes_count=state.modes_count)
            for _, old, new in edits
        )
        warnings = update_rejections(change, state, failure_amended=amended)
        words = listed([f"{old.label} ({old.describe()} -> {describe_correction(old, new)})" for _, old, new in edits])
        return record(
            change,
            state,
            "correct",
            f"Corrected in {state.key}: {words}",
            reason,
            warnings,
            numbers=[each.number for each in after],
        )


def void_result(
    db: Database, campaign: str, *, reason: str, serial: str | None = None, number: int | str | None = None
) -> ResultsChanged:
    """Withdraw a result, named as in `correct_result`. It stays on record, and verdicts show it.

    That is, by its `serial` or its `number`.

    >>> void_result(db, "DV-1", serial="A", reason="Entered by mistake").units_on_record
    0
    """
    reason = text.required("reason", reason)
    with writing(db) as change:
        state = CampaignState(change.connection, campaign)
        rows = _in_force(state, serial, number)
        voided = [results.reading_of(row) for row in rows]
        _write(change, state.row, "voided", rows, voided)
        warnings = update_rejections(
            change, state, failure_amended=any(each.is_failure or each.value is not None for each in voided)
        )
        summary = f"Voided in {state.key}: {listed([f'{each.label} ({each.describe()})' for each in voided])}"
        return record(change, state, "void", summary, reason, warnings, numbers=[each.number for each in voided])
