"""One test result, and the rules by which a later reading replaces an earlier one."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from rdt.domain import display, numbers, text, units
from rdt.domain.numbers import Number
from rdt.errors import RefusedError

Status = Literal["failed", "survived", "running"]

_STATUSES: dict[str, Status] = {
    "failed": "failed",
    "survived": "survived",
    "passed": "survived",
    "running": "running",
}


class Reading(NamedTuple):
    """What is known of one unit, or of `units` alike. A tuple, because imports make millions."""

    time: float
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

    @property
    def is_failure(self) -> bool:
        """Whether it counts as a failure."""
        return self.status == "failed" and self.not_relevant is None

    @property
    def good_until(self) -> float:
        """The time at which it is taken: a failure's last-good time, where it has one."""
        return self.time if self.last_good is None else self.last_good

    @property
    def label(self) -> str:
        """Its name in a sentence."""
        return self.serial or f"result {self.number}"

    def describe(self) -> str:
        """Such as `failed at 611 (last good at 600)`."""
        details = [
            f"last good at {display.number(self.last_good)}" if self.last_good is not None else "",
            f"acceleration factor {display.number(self.af)}" if self.af is not None else "",
            "not relevant" if self.not_relevant else "",
            f"dated {self.date}" if self.date else "",
        ]
        words = f"{self.status} at {display.number(self.time)}"
        if self.units > 1:
            words = f"{self.units} units {words}"
        return f"{words} ({', '.join(filter(None, details))})" if any(details) else words


def parse_status(value: str) -> Status:
    """failed, survived (or passed) or running, in any letter case."""
    status = _STATUSES.get(value.strip().casefold())
    if status is None:
        raise RefusedError(f"status {value!r} is not known. Write failed, survived or running.")
    return status


def parse_reading(
    unit: str,
    *,
    time: Number,
    status: str,
    count: Number | None = None,
    serial: str | None = None,
    date: text.When | None = None,
    af: Number | None = None,
    last_good: Number | None = None,
    note: str | None = None,
) -> Reading:
    """A checked reading, with its times in `unit`."""
    reading = Reading(
        time=units.time("time", time, unit, may_be_zero=True),
        status=parse_status(status),
        units=1 if count is None else numbers.count("count", count),
        af=None if af is None else numbers.acceleration_factor(af),
        last_good=None if last_good is None else units.time("last-good", last_good, unit, may_be_zero=True),
        date=None if date is None else text.result_date(date),
        serial=text.optional("serial", serial, 200) if serial else None,
        note=text.optional("note", note) if note else None,
    )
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
    if reading.good_until > reading.time:
        raise RefusedError(
            f"last-good {last_good} is after the failure at {time}. "
            "Give the last time before it at which the unit worked."
        )
    return reading


def repeats(earlier: Reading, later: Reading) -> bool:
    """Whether `later` says nothing that `earlier` does not."""
    return (later.time, later.status) == (earlier.time, earlier.status) and all(
        getattr(later, field) in (None, getattr(earlier, field)) for field in ("af", "last_good", "date")
    )


def _contradiction(earlier: Reading, later: Reading) -> str | None:
    taken_off = (earlier.status, later.status) == ("running", "survived")
    if earlier.is_failure:
        return "a failed unit takes no later reading"
    if later.time < earlier.time or (later.time == earlier.time and not taken_off):
        return "a later reading must be longer"
    if later.good_until < earlier.good_until:
        return "it was seen working after that last-good time"
    if later.af not in (None, earlier.af):
        return "a unit has one acceleration factor"
    if later.date and earlier.date and later.date[:10] < earlier.date[:10]:
        return "a longer reading cannot have an earlier date"
    return None


def replace_reading(earlier: Reading, later: Reading) -> Reading:
    """The unit's state after a later reading, which must not contradict the earlier one."""
    if why := _contradiction(earlier, later):
        raise RefusedError(
            f"serial {earlier.serial!r} is on record as {earlier.describe()}, which contradicts "
            f"{later.describe()}: {why}. If the record is wrong, use `rdt result correct`."
        )
    return later._replace(serial=earlier.serial, number=earlier.number, af=earlier.af, previous_time=earlier.good_until)


def corrected(old: Reading, unit: str, given: Mapping[str, Any], relevant: bool | None, reason: str) -> Reading:
    """`old` with each value of `given` that is not None. A blank one clears what is optional."""
    values: dict[str, Any] = {"time": old.time, "status": old.status, "count": old.units}
    values |= {name: getattr(old, name) for name in ("serial", "date", "af", "last_good", "note")}
    if given["status"] is not None and parse_status(given["status"]) != "failed":
        values["last_good"] = None
    for name, value in given.items():
        if value is not None:
            values[name] = None if value == "" and name not in ("time", "status", "count") else value
    new = parse_reading(unit, **values)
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
