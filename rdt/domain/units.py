"""Units of life, and times converted within their kind or by a rate."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from rdt.domain import display, numbers
from rdt.domain.known_units import NAMES, sizes_in_its_kind
from rdt.domain.numbers import Number
from rdt.domain.options import several
from rdt.errors import RefusedError

SHORTEST, LONGEST = 1e-12, 1e18

_WORD = r"[^\W\d_]+(?:[ -][^\W\d_]+)*"
_ORDINARY = re.compile(r"[1-9]\d{0,14}(\.\d+)?", re.ASCII)
_RATE = re.compile(r"(.+?)(?:/| per )(.+)")
_WITH_UNIT = re.compile(rf"([+-]?[\d.,]+(?:[eE][+-]?\d+)?)\s*({_WORD})")
_MULTIPLES = {"k": 3, "K": 3, "thousand": 3, "M": 6, "million": 6, "mio": 6, "billion": 9}
_WITH_MULTIPLE = re.compile(r"([+-]?[\d.,]+)\s*([kKM]|(?i:thousand|million|mio|billion))\b\.?\s*(.*)")
_RATE_WORDS = ("fit", "fits", "fpmh", "ppm", "percent")


def unit_name(text: str) -> str:
    """The usual name of a unit. A word that is not known, such as `actuations`, is a kind of its own."""
    word = text.strip().casefold()
    if word == "m":
        raise RefusedError("The unit 'm' is ambiguous. Write minutes, months, metres or miles.")
    if len(word) > 40 or not re.fullmatch(_WORD, word):
        raise RefusedError(f"unit {text!r} is not the name of a unit. Give one such as hours, cycles or km.")
    return NAMES.get(word, word)


def refuse_a_rate(name: str, unit: str) -> None:
    """`10 FIT` must not be taken as a time in a unit called fit."""
    if unit in _RATE_WORDS:
        raise RefusedError(f"{name} is a rate, and no time. State a required rate with --failure-rate, as '10 FIT'.")


def life_unit(text: str) -> str:
    """The same for a unit that something new is to be measured in."""
    name = unit_name(text)
    refuse_a_rate(f"unit {text!r}", name)
    if name in _MULTIPLES:
        raise RefusedError(f"{text!r} is a number, and no unit of life. Give a --unit such as hours, cycles or km.")
    return name


def unit_caution(unit: str | None) -> list[str]:
    """A word that is not known may be a slip."""
    if unit is None or is_known(unit):
        return []
    return [f"rdt does not know the unit {unit!r}, and converts to it only by a --rate."]


def in_full(value: Number) -> Number:
    """`1.5 million cycles` as `1500000 cycles`, and `1.5M` as `1500000`."""
    match = _WITH_MULTIPLE.fullmatch(value.strip()) if isinstance(value, str) else None
    if match is None:
        return value
    power = _MULTIPLES.get(match[2]) or _MULTIPLES[match[2].casefold()]
    return f"{numbers.decimal('The number', match[1]).scaleb(power):f} {match[3]}".strip()


def is_known(unit: str) -> bool:
    """Whether rdt can convert this unit to any other."""
    return NAMES.get(unit) == unit


def split(value: Number) -> tuple[Number, str | None]:
    """A time's number, and the unit that it carries, if any."""
    value = in_full(value)
    match = _WITH_UNIT.fullmatch(value.strip()) if isinstance(value, str) else None
    return (match[1], unit_name(match[2])) if match else (value, None)


def _size(source: str, target: str) -> Decimal | None:
    """How many `target` make one `source`, if they are of one kind."""
    if source == target:
        return Decimal(1)
    return sizes_in_its_kind(source).get(target)


@dataclass(frozen=True)
class Rate:
    """In use, `amount` of one unit go with each `per` of another kind: 120 cycles per hour."""

    amount: float
    unit: str
    per: str

    def __str__(self) -> str:
        one = self.per.removesuffix("s")
        return f"{display.number(self.amount)} {self.unit}/{one if NAMES.get(one) == self.per else self.per}"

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

    def _size(self, source: str) -> Decimal | None:
        if self.unit is None:
            return None
        sizes = (_size(source, self.unit), *(rate.size(source, self.unit) for rate in self.rates))
        return next(filter(None, sizes), None)

    def converts(self, source: str | None) -> bool:
        """Whether times in that unit can be put on this clock."""
        return source == self.unit or (source is not None and self._size(source) is not None)

    def as_given(self, value: Number) -> str | None:
        """A time in its own words, if it was given in another unit than the clock's."""
        amount, unit = split(value)
        return None if unit in (None, self.unit) else display.duration(float(numbers.decimal("time", amount)), unit)

    def size_of(self, name: str, source: str) -> Decimal:
        """How many of this clock's units make one `source`."""
        if source != self.unit:
            refuse_a_rate(name, source)
        if self.unit is None:
            raise RefusedError(
                f"{name} is in {source}, but the life or mission has no unit. Give it one, or a --unit, such as hours."
            )
        if size := self._size(source):
            return size
        if source in _MULTIPLES:
            raise RefusedError(f"{name} is in {source}, which is no unit. Write the number in full, in {self.unit}.")
        raise RefusedError(
            f"{name} is in {source}, but life is measured in {self.unit}, and no rate converts {source} to "
            f"{self.unit}. Give it in {self.unit}, or give the product a --rate such as '10 {source}/{self.unit}'."
        )

    def in_unit(self, unit: str | None) -> "Clock":
        """One with the same rates."""
        return Clock(unit, self.rates)

    def observed(self, name: str, value: Number, *, may_be_zero: bool = True) -> float:
        """A time that a unit ran."""
        return self.time(name, self.written_out(name, value), may_be_zero=may_be_zero)

    def written_out(self, name: str, value: Number) -> Number:
        """Such a time in full. There `30M` could be minutes, months or miles, and must not pass for 30 million."""
        could_be_a_unit = not {"hours", "km"}.isdisjoint(sizes_in_its_kind(self.unit))
        if could_be_a_unit and isinstance(value, str) and re.fullmatch(r"[\d.,]+\s*M", value.strip()):
            raise RefusedError(f"{name} {value!r} is ambiguous. Write million, minutes, months or miles for the M.")
        return in_full(value)

    def time(self, name: str, value: Number, *, may_be_zero: bool = False) -> float:
        """A time on this clock, from a bare number or one such as `800h`, `2 days` or `1.5 million`."""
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
