"""Numbers and probabilities as people type them."""

import re
from collections.abc import Sequence
from decimal import Decimal

from rdt.errors import RefusedError

Number = float | str
"""A number, or its spelling on a command line."""

Parts = Number | Sequence[Number]
"""Several numbers, or their spelling with colons: (25, 800) or "25:800"."""

MAX_UNITS = 10**10
SHAPES = 0.05, 100.0

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}", re.ASCII)
_DECIMAL_COMMA = re.compile(r"[+-]?(\d+|[1-9]\d{0,2}(\.\d{3})+),\d+([eE][+-]?\d{1,3})?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?", re.ASCII)
_LETTERED = re.compile(r"(R|CL?) ?=? ?([\d.,]+) ?%?", re.ASCII | re.IGNORECASE)


def decimal(name: str, value: Number) -> Decimal:
    """A finite number, with a decimal point or a decimal comma."""
    text = str(value).strip()
    if _PLAIN.fullmatch(text):
        return Decimal(text)
    if _AMBIGUOUS.fullmatch(text):
        whole, fraction = text.replace(",", ""), f"{Decimal(text.replace(',', '.')).normalize():f}"
        raise RefusedError(f"{name} {text!r} is ambiguous: write {whole} or {fraction}, whichever you mean.")
    if _DECIMAL_COMMA.fullmatch(text):
        return Decimal(text.replace(".", "").replace(",", "."))
    if _THOUSANDS.fullmatch(text):
        return Decimal(text.replace(",", ""))
    raise RefusedError(f"{name} {text!r} is not a number. Write one such as 12 or 1.5.")


def in_range(name: str, value: Number, low: float, high: float) -> float:
    """A number from `low` to `high`."""
    number = float(decimal(name, value))
    if not low <= number <= high:
        raise RefusedError(f"{name} {value} is out of range. Give a number from {low:g} to {high:g}.")
    return number


def count(name: str, value: Number, least: int = 1) -> int:
    """A whole number of units or failures."""
    number = decimal(name, value)
    if not least <= number <= MAX_UNITS or number != number.to_integral_value():
        raise RefusedError(f"{name} must be a whole number from {least} to {MAX_UNITS}, not {value}.")
    return int(number)


def _fraction(name: str, value: Number) -> tuple[Decimal, bool]:
    text = str(value).strip()
    is_percent = text.endswith("%")
    text = text.removesuffix("%").strip()
    if _AMBIGUOUS.fullmatch(text):  # no probability reaches a thousand, so the comma is decimal
        text = text.replace(",", ".")
    number = decimal(name, text)
    return (number / 100 if is_percent else number), is_percent


def probability(name: str, value: Number) -> float:
    """0.95, 0,95, 95%, R95 or C95, or a bare number from 50 up to 100; strictly between 0 and 1."""
    if lettered := _LETTERED.fullmatch(str(value).strip()):
        if (lettered[1][0] in "cC") != (name == "confidence"):
            meant = "confidence" if lettered[1][0] in "cC" else "reliability"
            raise RefusedError(f"{name} {value} names a {meant}. Check which is which.")
        value = lettered[2] if re.match("0?[.,]", lettered[2]) else f"{lettered[2]}%"
    number, is_percent = _fraction(name, value)
    if not is_percent and 50 <= number <= 100:
        number /= 100
    if number == 1:
        raise RefusedError(f"{name} {value} means 100%, which no test can show. Give less, such as 0.99 or 99%.")
    if not 1e-12 <= float(number) <= 1 - 1e-15:
        raise RefusedError(
            f"{name} {value} is not a probability above 0 and below 1. Write it as 0.95 or 95%; "
            "a bare number is read as a percentage only from 50 up to 100."
        )
    return float(number)


def risk(name: str, value: Number) -> float:
    """A chance that is usually small, and so may not be a bare percentage: 0.1 or 10%."""
    number = float(_fraction(name, value)[0])
    if not 1e-9 <= number <= 1 - 1e-9:
        raise RefusedError(f"{name} {value} is not a chance above 0 and below 1. Write it as 0.1 or 10%.")
    return number


def weight(value: Number) -> float:
    """The share of a piece of evidence that counts: above 0, up to 1."""
    number = float(_fraction("weight", value)[0])
    if not 0 < number <= 1:
        raise RefusedError(f"weight {value} is out of range. Give more than 0 and at most 1, such as 0.5.")
    return number


def shape(value: Number) -> float:
    """A Weibull shape."""
    return in_range("shape", value, *SHAPES)


def acceleration_factor(value: Number) -> float:
    """Use time for each unit of test time."""
    return in_range("acceleration factor (af)", value, 1e-6, 1e9)


def parts(name: str, value: Parts, form: str | None = None) -> list[Number]:
    """The parts of a value such as `25:800`; `form` is its pattern, such as UNITS:TIME, if their number is fixed."""
    found: list[Number] = list(value) if isinstance(value, tuple | list) else list(str(value).split(":"))
    if not found:
        raise RefusedError(f"{name} is an empty list. Give its values, or leave it out.")
    if form is not None and len(found) != form.count(":") + 1:
        raise RefusedError(f"{name} {value!r} must have the form {form}.")
    return found
