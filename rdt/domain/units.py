"""Units of life, and times converted within their kind."""

import re
from decimal import Decimal

from rdt.domain import numbers
from rdt.domain.numbers import Number
from rdt.errors import RefusedError

SHORTEST, LONGEST = 1e-12, 1e18

# name: (kind, size in the kind's base unit, other spellings)
_UNITS = {
    "seconds": ("time", "1", "s sec secs second"),
    "minutes": ("time", "60", "min mins minute"),
    "hours": ("time", "3600", "h hr hrs hour"),
    "days": ("time", "86400", "d day"),
    "weeks": ("time", "604800", "wk wks week"),
    "months": ("time", "2628000", "mo month"),
    "years": ("time", "31536000", "y yr yrs year"),
    "metres": ("distance", "1", "metre meter meters"),
    "km": ("distance", "1000", "kilometre kilometres kilometer kilometers"),
    "miles": ("distance", "1609.344", "mi mile"),
    "cycles": ("cycles", "1", "cycle cyc"),
    "kilocycles": ("cycles", "1000", "kilocycle kcycles"),
    "megacycles": ("cycles", "1000000", "megacycle"),
}
_NAMES = {spelling: name for name, (_, _, others) in _UNITS.items() for spelling in (name, *others.split())}
_WORD = r"[^\W\d_]+(?:[ -][^\W\d_]+)*"
_ORDINARY = re.compile(r"[1-9]\d{0,14}(\.\d+)?", re.ASCII)
_WITH_UNIT = re.compile(rf"([+-]?[\d.,]+(?:[eE][+-]?\d+)?)\s*({_WORD})")


def unit_name(text: str) -> str:
    """The usual name of a unit. A word that is not known, such as `actuations`, is a kind of its own."""
    word = text.strip().casefold()
    if word == "m":
        raise RefusedError("The unit 'm' is ambiguous. Write minutes, months, metres or miles.")
    if len(word) > 40 or not re.fullmatch(_WORD, word):
        raise RefusedError(f"unit {text!r} is not the name of a unit. Give one such as hours, cycles or km.")
    return _NAMES.get(word, word)


def is_known(unit: str) -> bool:
    """Whether rdt can convert this unit to any other."""
    return unit in _UNITS


def split(value: Number) -> tuple[Number, str | None]:
    """A time's number, and the unit that it carries, if any."""
    match = _WITH_UNIT.fullmatch(value.strip()) if isinstance(value, str) else None
    return (match[1], unit_name(match[2])) if match else (value, None)


def factor(name: str, source: str, target: str) -> Decimal:
    """How many `target` make one `source`."""
    if source == target:
        return Decimal(1)
    if source in _UNITS and target in _UNITS and _UNITS[source][0] == _UNITS[target][0]:
        return Decimal(_UNITS[source][1]) / Decimal(_UNITS[target][1])
    raise RefusedError(
        f"{name} is in {source}, but life is measured in {target}, and no rate converts {source} "
        f"to {target}. Give it in {target}."
    )


def time(name: str, value: Number, unit: str | None, *, may_be_zero: bool = False) -> float:
    """A time in `unit`, from a bare number or one such as `800h` or `2 days`."""
    if isinstance(value, str) and _ORDINARY.fullmatch(value):  # most cells of a large file
        return float(value)
    text, given = split(value)
    number = numbers.decimal(name, text)
    if given is not None:
        if unit is None:
            raise RefusedError(
                f"{name} {value!r} has a unit, but the design life has none. Give --unit, such as hours."
            )
        number *= factor(f"{name} {value!r}", given, unit)
    if number == 0 and may_be_zero:
        return 0.0
    if number <= 0:
        mend = "0 or more" if may_be_zero else "more than 0"
        raise RefusedError(f"{name} {value} is {'negative' if number else 'zero'}. Give {mend}.")
    if not SHORTEST <= float(number) <= LONGEST:
        raise RefusedError(f"{name} {value} is out of range. Give from {SHORTEST:g} to {LONGEST:g}.")
    return float(number)
