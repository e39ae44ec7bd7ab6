"""The stresses of a fit: how each is named, how its levels are read, and the scale on which life is linear in it."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence

from rdt.domain import numbers, text
from rdt.domain.acceleration import FREEZING, kelvin
from rdt.domain.display import listed, number
from rdt.domain.lifedata.answers import StressTerm
from rdt.domain.numbers import Number
from rdt.domain.options import choice, several
from rdt.errors import RefusedError

RELATIONS = ("arrhenius", "power", "linear")
_PER_EV = 11604.518  # kelvin, from Boltzmann's constant
_MOST_STRESSES = 5
_WITH_A_UNIT = re.compile(r"(.*?\d\.?)\s*([^\d\s.,][^\s]*(?: \w+)?)?")
_SCALES = {"K": r"kelvin|[ (\[_°]k[)\]]?$", "F": r"fahrenheit|[ (\[_°]f[)\]]?$|deg ?f"}


def parse_terms(given: Sequence[str]) -> tuple[StressTerm, ...]:
    """Each is COLUMN:RELATION."""
    terms = []
    for each in map(str, several(given)):
        column, _, relation = each.rpartition(":")
        if not column.strip():
            raise RefusedError(f"Give --stress as COLUMN:RELATION, such as {each}:arrhenius, power or linear.")
        terms.append(StressTerm(column=column.strip(), relation=choice("The stress's relation", relation, RELATIONS)))
    if len({text.lookup(each.column) for each in terms}) < len(terms) or len(terms) > _MOST_STRESSES:
        raise RefusedError(f"Give each --stress once, and at most {_MOST_STRESSES} of them.")
    return tuple(terms)


def _unit_of(value: Number) -> tuple[str, str | None]:
    found = _WITH_A_UNIT.fullmatch(str(value).strip()[:100])
    return (found[1], found[2]) if found else (str(value), None)


def parse_level(term: StressTerm, value: Number) -> float:
    """A temperature, in kelvin, is in Celsius unless it or its column says otherwise. Any other is as written."""
    digits, unit = _unit_of(value)
    if term.relation == "arrhenius":
        scale = next((name for name, form in _SCALES.items() if re.search(form, term.column, re.IGNORECASE)), "C")
        return kelvin(term.column, value if unit else f"{digits}{scale}")
    level = float(numbers.decimal(term.column, digits))
    if not (1e-30 if term.relation == "power" else -1e30) < level < 1e30:
        raise RefusedError(f"{term.column} {value} is out of range. A power law needs a stress above 0.")
    return level


def refuse_mixed_units(term: StressTerm, values: Iterable[Number]) -> None:
    """Only temperatures are converted."""
    units = sorted({unit for each in values if (unit := _unit_of(each)[1])})
    if len(units) > 1 and term.relation != "arrhenius":
        raise RefusedError(f"{term.column} is given in {listed(units)}. Give every level in one unit.")


def parse_levels(flag: str, terms: Sequence[StressTerm], given: Sequence[Number]) -> tuple[float, ...]:
    """One for each stress, in their order."""
    if len(values := several(given)) != len(terms):
        names = listed([each.column for each in terms])
        raise RefusedError(
            f"Give {flag} once for each stress, in their order: {names}." if terms else f"{flag} needs a --stress."
        )
    for term, value in zip(terms, values, strict=True):
        unit = _unit_of(value)[1]
        if term.relation != "arrhenius" and unit not in (None, "%", *re.findall(r"[^\s()\[\]]+", term.column)):
            raise RefusedError(
                f"{flag} {value} has a unit, and rdt converts only temperatures. Give "
                f"a bare number, in the unit of {term.column}."
            )
    return tuple(map(parse_level, terms, values))


def linear_in(term: StressTerm, level: float) -> float:
    """That on which mu is linear."""
    if term.relation == "arrhenius":
        return _PER_EV / level
    return math.log(level) if term.relation == "power" else level


def as_shown(term: StressTerm, level: float) -> float:
    """A temperature is shown in Celsius."""
    return round(level - FREEZING, 6) if term.relation == "arrhenius" else level


def in_words(terms: Sequence[StressTerm], shown: Iterable[float]) -> str:
    """Such as `85 C and voltage 200`."""
    return listed(
        [
            f"{number(round(level, 2))} C" if term.relation == "arrhenius" else f"{term.column} {number(level)}"
            for term, level in zip(terms, shown, strict=True)
        ]
    )


def as_stored(given: Mapping[str, Number] | Sequence[str]) -> str | None:
    """The levels that a result, a campaign or evidence records, each given as NAME=VALUE, as a JSON object."""
    pairs = given.items() if isinstance(given, Mapping) else [str(e).partition("=")[::2] for e in several(given) if e]
    found = {}
    for name, value in pairs:
        if not str(value).strip():
            raise RefusedError(f"Give --stress as NAME=VALUE, such as temperature=85C; not {name!r}.")
        numbers.decimal(name, _unit_of(value)[0])
        found[text.required("The stress's name", name)] = str(value).strip()
    return json.dumps(found, sort_keys=True) if found else None
