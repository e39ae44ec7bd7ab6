"""Keys, free text and dates as users give them."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any

from rdt.errors import RefusedError

KEY = re.compile(r"\w[\w.+/#-]{0,63}")
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_DAY = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d.*", re.ASCII)

When = str | date
"""An ISO date or time as text, or a `date` or `datetime`."""


def lookup(key: str) -> str:
    """The form in which keys and serials are compared: any letter case matches."""
    return (key if key.isascii() else unicodedata.normalize("NFKC", key)).strip().casefold()


def lookups(serials: Sequence[Any]) -> list[Any]:
    """The same for a column, which may have None for a blank."""
    if None not in serials and "".join(serials).isascii():
        return list(map(str.casefold, map(str.strip, serials)))
    return [serial and lookup(serial) for serial in serials]


def natural(key: str) -> list[tuple[int, str]]:
    """An order in which DI-2 comes before DI-10."""
    return [
        (len(part.lstrip("0")) if part.isdigit() else 0, part.lstrip("0"))
        for part in re.split(r"([0-9]+)", lookup(key))
    ]


def new_key(kind: str, value: str) -> str:
    """A key that a user chose."""
    key = unicodedata.normalize("NFC", value.strip())
    if not KEY.fullmatch(key):
        raise RefusedError(
            f"The {kind} key {value!r} cannot be used. Give 1 to 64 letters, digits or any of _ - . + / #, "
            "with no spaces, starting with a letter or a digit."
        )
    return key


def record_number(letter: str, noun: str, given: str) -> int:
    """The 7 of V-7."""
    match = re.fullmatch(rf"(?:{letter}-?)?(\d{{1,18}})", str(given).strip(), re.ASCII | re.IGNORECASE)
    if match is None:
        raise RefusedError(f"{given!r} is no {noun}'s number. Write one such as {letter}-1; see `rdt {noun} list`.")
    return int(match[1])


def optional(name: str, value: str | None, longest: int = 10_000) -> str | None:
    """Free text; None if blank."""
    text = "" if value is None else str(value).strip()
    if _UNSTORABLE.search(text):
        raise RefusedError(f"{name} holds a NUL or a byte that is not text. Type it again without it.")
    if len(text) > longest:
        raise RefusedError(f"{name} has {len(text)} characters. Shorten it to {longest}.")
    return text or None


def required(name: str, value: str | None, longest: int = 10_000) -> str:
    """Free text that may not be blank."""
    text = optional(name, value, longest)
    if text is None:
        raise RefusedError(f"The {name} is blank. Give it with --{name}.")
    return text


def timestamp(moment: datetime) -> str:
    """A moment in UTC as fixed-width text, which sorts in time order on every database."""
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds") + "Z"


def _moment(name: str, value: When) -> tuple[datetime, bool]:
    """The moment, in UTC if no zone is given, and whether only a day was given."""
    text = str(value).strip()
    try:
        if _DAY.fullmatch(text) or _MOMENT.fullmatch(text):
            moment = datetime.fromisoformat(text)
            if 1900 <= moment.year <= 9000:
                return moment.replace(tzinfo=moment.tzinfo or UTC), bool(_DAY.fullmatch(text))
    except ValueError:
        pass
    raise RefusedError(f"{name} {text!r} is not a date. Write the year first, as in 2026-03-31 or 2026-03-31T14:30.")


def result_date(value: When) -> str:
    """The day of a result, or its moment in UTC."""
    moment, is_day = _moment("date", value)
    return moment.date().isoformat() if is_day else timestamp(moment)


def latest_day() -> str:
    """The last day that can have begun in any time zone. A result's date after it is in the future."""
    return (datetime.now(UTC) + timedelta(days=1)).date().isoformat()


def period_start(name: str, value: When) -> str:
    """The first timestamp of a day, or the moment itself."""
    return timestamp(_moment(name, value)[0])


def period_end(name: str, value: When) -> str:
    """The last timestamp of a day, or the moment itself."""
    moment, is_day = _moment(name, value)
    return timestamp(moment + timedelta(days=1, microseconds=-1) if is_day else moment)
