"""One test result, and the rules by which a later reading replaces an earlier one."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat
from typing import Any, Literal, NamedTuple

from rdt.domain import display, numbers, text
from rdt.domain.measured.limits import parse_value
from rdt.domain.numbers import Number
from rdt.domain.units import Clock
from rdt.errors import RefusedError

Status = Literal["failed", "survived", "running"]
Stopped = Literal["time", "failure"]
"""What ended a test."""

_STATUSES: dict[str, Status] = {
    "failed": "failed",
    "survived": "survived",
    "passed": "survived",
    "running": "running",
}


_OPTIONAL = ("serial", "date", "af", "last_good", "note", "unrelated_removal", "mode", "lot", "value")


class Reading(NamedTuple):
    """What is known of one unit, or of `units` alike. A tuple, because imports make millions."""

    time: float | None
    status: Status
    units: int = 1
    af: float | None = None
    last_good: float | None = None
    previous_time: float | None = None
    """The unit's previous reading, at which it had not failed."""
    not_relevant: str | None = None
    """Why a failure does not count against the product."""
    date: str | None = None
    serial: str | None = None
    number: int | None = None
    note: str | None = None
    unrelated_removal: str | None = None
    """Why a survivor came off early, if the cause had nothing to do with its condition."""
    mode: str | None = None
    """How it failed."""
    lot: str | None = None
    value: float | None = None
    """What was measured."""

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Reading":
        """From the fields that have a value; a pass/fail result has no time."""
        fields: dict[str, Any] = {"time": None, **given}
        return cls(**fields)

    @property
    def is_failure(self) -> bool:
        """Whether it counts as a failure."""
        return self.status == "failed" and self.not_relevant is None

    @property
    def can_tell_against(self) -> bool:
        """Whether to change or void it could favour an accept, as it could for a failure or a measured value."""
        return self.status == "failed" or self.value is not None

    @property
    def good_until(self) -> float:
        """The time at which it is taken: a failure's last-good time, where it has one."""
        return (self.time or 0.0) if self.last_good is None else self.last_good

    @property
    def label(self) -> str:
        """Its name in a sentence."""
        return self.serial or f"result {self.number}"

    def describe(self, unit: str | None = None) -> str:
        """Such as `failed at 611 (last good at 600)`. Given the `unit`, a converted time goes back to its own."""

        def shown(time: float) -> str:
            typed_in = display.unit_as_typed([time], unit)[0]
            return display.number(display.shortened(time)) if typed_in == unit else display.duration(time, unit)

        details = [
            f"last good at {shown(self.last_good)}" if self.last_good is not None else "",
            f"acceleration factor {display.number(self.af)}" if self.af is not None else "",
            "not relevant" if self.not_relevant else "",
            "taken off for an unrelated cause" if self.unrelated_removal else "",
            f"mode {self.mode}" if self.mode else "",
            f"lot {self.lot}" if self.lot else "",
            f"dated {self.date}" if self.date else "",
        ]
        words = self.status if self.time is None else f"{self.status} at {shown(self.time)}"
        if self.value is not None:
            words = f"measured {display.number(self.value)}{' and failed' if self.status == 'failed' else ''}"
        if self.units > 1:
            words = f"{self.units} units {words}"
        return f"{words} ({', '.join(filter(None, details))})" if any(details) else words


Block = dict[str, Sequence[Any]]
"""Rows of results, column by column: fields of `Reading`, of which those left out have their defaults, and others."""


def as_block(readings: Sequence[Reading]) -> Block:
    """The readings, column by column."""
    return dict(zip(Reading._fields, zip(*readings, strict=True), strict=True))


def rows_of(block: Mapping[str, Sequence[Any]]) -> Iterator[Reading]:
    """The reverse."""
    columns = (block.get(name, repeat(Reading._field_defaults.get(name))) for name in Reading._fields)
    return map(Reading._make, zip(*columns, strict=False))


def parse_status(value: str) -> Status:
    """failed, survived (or passed) or running, in any letter case."""
    status = _STATUSES.get(value.strip().casefold())
    if status is None:
        raise RefusedError(f"status {value!r} is not known. Write failed, survived or running.")
    return status


def parse_reading(
    clock: Clock,
    *,
    status: str,
    needs_time: bool = True,
    time: Number | None = None,
    count: Number | None = None,
    serial: str | None = None,
    date: text.When | None = None,
    af: Number | None = None,
    last_good: Number | None = None,
    note: str | None = None,
    unrelated_removal: str | None = None,
    mode: str | None = None,
    lot: str | None = None,
    value: Number | None = None,
) -> Reading:
    """A checked reading, with its times on the clock. Only a trial or a measured value can do without one."""
    reading = Reading(
        time=None if time is None else clock.observed("time", time),
        status=parse_status(status),
        units=1 if count is None else numbers.count("count", count),
        af=None if af is None else numbers.acceleration_factor(af),
        last_good=None if last_good is None else clock.observed("last-good", last_good),
        date=None if date is None else text.result_date(date),
        serial=text.optional("serial", serial, 200) if serial else None,
        note=text.optional("note", note) if note else None,
        unrelated_removal=text.optional("unrelated-removal", unrelated_removal),
        mode=text.optional("mode", mode, 200),
        lot=text.optional("lot", lot, 200),
        value=None if value is None else parse_value("value", value, clock.unit),
    )
    check_reading(reading, needs_time)
    return reading


def check_reading(reading: Reading, needs_time: bool) -> None:
    """Refuse a reading whose parts do not agree."""
    if reading.time is None and (needs_time or reading.last_good is not None):
        raise RefusedError("The time is missing. Give the unit's time on test.")
    if reading.not_relevant and reading.status != "failed":
        raise RefusedError(f"Only a failure can be not relevant, and this unit is {reading.status}. Drop the reason.")
    if reading.unrelated_removal and reading.status != "survived":
        raise RefusedError(
            f"Only a unit that came off unfailed has an unrelated removal, and this one is {reading.status}. "
            "Drop it, or give the status survived."
        )
    if reading.mode and reading.status != "failed":
        raise RefusedError(f"Only a failure has a mode, and this unit is {reading.status}. Drop it, or make it a note.")
    if reading.serial is None and reading.status == "running":
        raise RefusedError(
            "A running result needs a serial, so that a later reading can replace it. "
            "Give the serial, or the status survived if the unit is off test."
        )
    if reading.serial is not None and reading.units > 1:
        raise RefusedError(
            f"serial {reading.serial!r} names one unit, but the count is {reading.units}. "
            "Drop the serial, or give each unit its own result."
        )
    if reading.last_good is not None and reading.status != "failed":
        raise RefusedError(f"Only a failure has a last-good time, and this unit is {reading.status}. Drop it.")
    if reading.good_until > (reading.time or 0):
        raise RefusedError(
            f"last-good {display.number(reading.good_until)} is after the failure at "
            f"{display.number(reading.time or 0)}. Give the last time before it at which the unit worked."
        )


def _differ(one: str | None, other: str | None) -> bool:
    return bool(one and other and text.lookup(one) != text.lookup(other))


def _is_the_same(one: object, other: object) -> bool:
    """A spreadsheet keeps 15 digits of a number, such as 7 minutes in hours."""
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-14)
    return one == other


def repeats(earlier: Reading, later: Reading) -> bool:
    """Whether `later` says nothing that `earlier` does not."""
    if not _is_the_same(earlier.time, later.time):  # first, since it settles nearly every row of a rig's log
        return False
    if _differ(earlier.mode, later.mode) or _differ(earlier.lot, later.lot):
        return False
    told = [name for name in ("af", "last_good", "date", "unrelated_removal") if getattr(later, name) is not None]
    return all(_is_the_same(getattr(earlier, name), getattr(later, name)) for name in ("status", "value", *told))


def _contradiction(earlier: Reading, later: Reading) -> str | None:
    taken_off = (earlier.status, later.status) == ("running", "survived")
    if _differ(earlier.lot, later.lot):
        return "a unit has one lot"
    if earlier.value is not None:
        return "a unit has one value"
    if earlier.is_failure:
        return "a failed unit takes no later reading"
    if later.time is None or earlier.time is None:
        if earlier.status != "running" or later.status == "running":
            return "a trial has one outcome"
    elif later.time < earlier.time or (later.time == earlier.time and not taken_off):
        return "a later reading must be longer"
    elif later.good_until < earlier.good_until:
        return "it was seen working after that last-good time"
    if later.af not in (None, earlier.af):
        return "a unit has one acceleration factor"
    if later.date and earlier.date and later.date[:10] < earlier.date[:10]:
        return "a longer reading cannot have an earlier date"
    return None


def _refuse(earlier: Reading, later: Reading, why: str | None) -> None:
    if why:
        raise RefusedError(
            f"serial {earlier.serial!r} is on record as {earlier.describe()}, which contradicts "
            f"{later.describe()}: {why}. Mend the one that is wrong: in its file or, if it is stored, with "
            "`rdt result correct`."
        )


def merge(known: Sequence[Reading], later: Reading, *, repairable: bool) -> Reading | None:
    """A reading, given those in force for its serial: None if it repeats one, and numbered if it replaces one.

    A repairable unit keeps each failure as a result of its own, at its cumulative time.
    """
    if not known:
        return later
    if any(repeats(each, later) for each in known):
        return None
    earlier = max(known, key=lambda each: (each.time or 0, each.status != "failed"))
    same_unit = later._replace(serial=earlier.serial, af=earlier.af, lot=later.lot or earlier.lot)
    if repairable:
        twin = next(
            (each for each in known if each.status == later.status == "failed" and each.time == later.time), None
        )
        _refuse(twin or earlier, later, twin and "it is the same failure, told differently")
        _refuse(earlier, later, None if later.af in (None, earlier.af) else "a unit has one acceleration factor")
        if later.status == "failed" and (earlier.status == "failed" or later.good_until <= earlier.good_until):
            return same_unit
        if earlier.status == "failed":
            is_longer = later.good_until > (earlier.time or 0)
            _refuse(earlier, later, None if is_longer else "a repaired unit's time is cumulative, so it must be longer")
            return same_unit
    _refuse(earlier, later, _contradiction(earlier, later))
    return same_unit._replace(number=earlier.number, previous_time=earlier.time and earlier.good_until)


def changes_the_failure(old: Reading, new: Reading, *, dates_count: bool, modes_count: bool) -> bool:
    """Whether a correction alters a failure or a value in a way that the rule sees, and not only its note or name."""
    seen = {"note": False, "serial": False, "date": dates_count, "mode": modes_count, "lot": old.value is not None}
    cosmetic: dict[str, Any] = {name: None for name, is_seen in seen.items() if not is_seen}
    return (old.is_failure or old.value is not None) and old._replace(**cosmetic) != new._replace(**cosmetic)


def with_blanks_filled(first: Reading, later: Reading) -> Reading:
    """A result as first entered, with what it lacked and a later state has, such as its last-good time."""
    filled = {
        name: getattr(later, name)
        for name in ("last_good", "date", "af", "mode", "lot")
        if getattr(first, name) is None
    }
    if (filled.get("last_good") or 0) > (first.time or 0):
        del filled["last_good"]
    return first._replace(**filled)


def only_fills_blanks(old: Reading, new: Reading) -> bool:
    """Whether a correction adds what had not been entered, and changes nothing that had."""
    described = {name: getattr(new, name) for name in ("serial", "note", "unrelated_removal") if not getattr(old, name)}
    return with_blanks_filled(old, new)._replace(**described) == new


def corrected(old: Reading, clock: Clock, given: Mapping[str, Any], relevant: bool | None, reason: str) -> Reading:
    """`old` with each value of `given` that is not None. A blank one clears what is optional."""
    values: dict[str, Any] = {"time": old.time, "status": old.status, "count": old.units}
    values |= {name: getattr(old, name) for name in _OPTIONAL}
    status = old.status if given["status"] is None else parse_status(given["status"])
    if status != "failed":
        values["last_good"] = values["mode"] = None
    if status != "survived":
        values["unrelated_removal"] = None
    for name, value in given.items():
        if value is not None:
            values[name] = None if value == "" and name not in ("time", "status", "count") else value
    new = parse_reading(clock, needs_time=old.time is not None, **values)
    if relevant is False and new.status != "failed":
        raise RefusedError(f"Only a failure can be not relevant, and {old.label} is {new.status}. Name a failure.")
    not_relevant = {None: old.not_relevant, True: None, False: old.not_relevant or reason}[relevant]
    # An earlier reading that the correction contradicts no longer vouches for the unit.
    still_earlier = old.previous_time is not None and old.previous_time <= new.good_until
    return new._replace(
        number=old.number,
        previous_time=old.previous_time if still_earlier else None,
        not_relevant=not_relevant if new.status == "failed" else None,
    )


def describe_correction(old: Reading, new: Reading) -> str:
    """The new state in words, with a changed serial or note, which `describe` leaves out."""
    renamed = f", as {new.label}" if new.serial != old.serial else ""
    words = new.describe() + renamed
    if new.note != old.note:
        words += f", with the note {new.note!r}" if new.note else ", with no note"
    if new.unrelated_removal and new.unrelated_removal != old.unrelated_removal:
        words += f", because {new.unrelated_removal!r}"
    return words
