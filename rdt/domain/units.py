"""Units of life, and times converted within their kind or by a rate."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from rdt.domain import display, numbers
from rdt.domain.numbers import Number
from rdt.domain.options import several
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
_RATE = re.compile(r"(.+?)(?:/| per )(.+)")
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


def _size(source: str, target: str) -> Decimal | None:
    """How many `target` make one `source`, if they are of one kind."""
    if source == target:
        return Decimal(1)
    if source in _UNITS and target in _UNITS and _UNITS[source][0] == _UNITS[target][0]:
        return Decimal(_UNITS[source][1]) / Decimal(_UNITS[target][1])
    return None


@dataclass(frozen=True)
class Rate:
    """In use, `amount` of one unit go with each `per` of another kind: 120 cycles per hour."""

    amount: float
    unit: str
    per: str

    def __str__(self) -> str:
        one = self.per.removesuffix("s")
        return f"{display.number(self.amount)} {self.unit}/{one if _NAMES.get(one) == self.per else self.per}"

    def size(self, source: str, target: str) -> Decimal | None:
        """How many `target` make one `source`, if this rate links their kinds."""
        amount = Decimal(repr(self.amount))
        for start, end, ratio in ((self.per, self.unit, amount), (self.unit, self.per, 1 / amount)):
            if (into := _size(source, start)) and (out := _size(end, target)):
                return into * ratio * out
        return None


def parse_rates(given: Sequence[str], unit: str | None) -> tuple[Rate, ...]:
    """Rates such as `120 cycles/hour`, each of which links `unit` to one other kind."""
    rates: list[Rate] = []
    for each in filter(str.strip, map(str, several(given))):
        match = _RATE.fullmatch(each.strip())
        amount, counted = split(match[1]) if match else ("", None)
        if match is None or counted is None:
            raise RefusedError(f"rate {each!r} cannot be read. Write it as in '120 cycles/hour' or '15000 km/year'.")
        rate = Rate(numbers.in_range("rate", amount, SHORTEST, LONGEST), counted, unit_name(match[2]))
        foreign = [name for name in (rate.unit, rate.per) if unit is None or not _size(name, unit)]
        if unit is None or len(foreign) != 1:
            raise RefusedError(f"rate {each!r} must link the unit of life to another kind of unit. Check --unit.")
        if any(other.size(foreign[0], unit) for other in rates):
            raise RefusedError(f"Two rates convert {foreign[0]} to {unit}. Give one.")
        rates.append(rate)
    return tuple(rates)


@dataclass(frozen=True)
class Clock:
    """The unit in which a life is measured, and the rates that convert other kinds to it."""

    unit: str | None
    rates: tuple[Rate, ...] = ()

    def size_of(self, name: str, source: str) -> Decimal:
        """How many of this clock's units make one `source`."""
        if self.unit is None:
            raise RefusedError(
                f"{name} is in {source}, but the life or mission has no unit. Give it one, or a --unit, such as hours."
            )
        sizes = (_size(source, self.unit), *(rate.size(source, self.unit) for rate in self.rates))
        if size := next(filter(None, sizes), None):
            return size
        if source in ("k", "thousand", "million"):
            raise RefusedError(f"{name} is in {source}, which is no unit. Write the number in full, in {self.unit}.")
        raise RefusedError(
            f"{name} is in {source}, but life is measured in {self.unit}, and no rate converts {source} to "
            f"{self.unit}. Give it in {self.unit}, or give the product a --rate such as '10 {source}/{self.unit}'."
        )

    def time(self, name: str, value: Number, *, may_be_zero: bool = False) -> float:
        """A time on this clock, from a bare number or one such as `800h` or `2 days`."""
        if isinstance(value, str) and _ORDINARY.fullmatch(value):  # most cells of a large file
            return float(value)
        text, given = split(value)
        number = numbers.decimal(name, text)
        if given is not None:
            number *= self.size_of(f"{name} {value!r}", given)
        if number == 0 and may_be_zero:
            return 0.0
        if number <= 0:
            mend = "0 or more" if may_be_zero else "more than 0"
            raise RefusedError(f"{name} {value} is {'negative' if number else 'zero'}. Give {mend}.")
        if not SHORTEST <= float(number) <= LONGEST:
            raise RefusedError(f"{name} {value} is out of range. Give from {SHORTEST:g} to {LONGEST:g}.")
        return float(number)
