"""The limits on a measured value, and the values as people type them."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from rdt.domain import numbers, text
from rdt.domain.display import number
from rdt.domain.numbers import Number
from rdt.errors import RefusedError

Distribution = Literal["normal", "lognormal"]

_LARGEST = 1e18
_WITH_UNIT = re.compile(r"([+-]?[\d.,]+(?:[eE][+-]?\d+)?)\s*([^\d\s.,+-].*)")


def measuring_unit(given: str) -> str:
    """It is kept as it is typed, since mN is not MN, and is never converted."""
    unit = text.required("unit", given, 40)
    if unit[0].isdigit() and "/" not in unit:
        raise RefusedError(f"unit {given!r} is not the name of a unit. Give one such as N, mm or kPa.")
    return unit


def unit_on(value: Number) -> str | None:
    """The N of `15 N`."""
    found = _WITH_UNIT.fullmatch(str(value).strip())
    return found[2] if found and not re.fullmatch(r"[eE][+-]?\d+", found[2]) else None


def parse_value(name: str, value: Number, unit: str | None) -> float:
    """A number, which may be negative, and may carry its requirement's unit."""
    typed = str(value).strip()
    if typed[:1] in ("<", ">", "\u2264", "\u2265"):
        raise RefusedError(
            f"{name} {typed!r} is a bound, and a tolerance limit needs the value. Measure it on a gauge that reaches "
            "it, or judge the units as pass/fail."
        )
    if own := unit_on(typed):
        if own != unit:
            wanted = f"Give it in {unit}" if unit else "Give the bare number, or the --unit"
            raise RefusedError(f"{name} {typed!r} is in {own!r}, and rdt does not convert measured values. {wanted}.")
        typed = typed.removesuffix(own)
    return numbers.in_range(name, typed, -_LARGEST, _LARGEST) + 0.0


@dataclass(frozen=True)
class Limits:
    """One limit or two. A value that equals a limit is within it."""

    lower: float | None
    upper: float | None
    distribution: Distribution

    @property
    def are_two(self) -> bool:
        """Whether the values must lie between them."""
        return self.lower is not None and self.upper is not None

    @property
    def is_lognormal(self) -> bool:
        """Whether it is the values' logarithms that are taken as normal."""
        return self.distribution == "lognormal"

    def hold(self, value: float) -> bool:
        """Whether a value is within them."""
        return (self.lower is None or value >= self.lower) and (self.upper is None or value <= self.upper)

    def to_normal(self, value: float) -> float:
        """A value on the scale on which it is taken as normal."""
        return math.log(value) if self.is_lognormal else value

    def from_normal(self, value: float) -> float:
        """The reverse."""
        return math.exp(min(value, 700.0)) if self.is_lognormal else value

    def room(self, mean: float, sd: float) -> tuple[float, float]:
        """How many standard deviations a mean on that scale lies above the lower limit, and below the upper."""
        below = math.inf if self.lower is None else (mean - self.to_normal(self.lower)) / sd
        above = math.inf if self.upper is None else (self.to_normal(self.upper) - mean) / sd
        return below, above

    def describe(self, unit: str | None) -> str:
        """Such as `15 N or more`."""
        if self.lower is not None and self.upper is not None:
            return f"from {number(self.lower)} to {with_unit(self.upper, unit)}"
        if self.lower is not None:
            return f"{with_unit(self.lower, unit)} or more"
        return f"{with_unit(self.upper or 0.0, unit)} or less"

    def check(self) -> None:
        """Refuse limits that no value could be judged by."""
        if self.lower is None and self.upper is None:
            raise RefusedError("A measured value needs a limit. Give --lower, --upper or both.")
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise RefusedError(f"--lower {number(self.lower)} is not below --upper {number(self.upper)}. Check both.")
        if self.is_lognormal and any(each is not None and each <= 0 for each in (self.lower, self.upper)):
            raise RefusedError("A lognormal value is always above 0, so its limits must be. Drop a --lower of 0.")


def with_unit(value: float, unit: str | None) -> str:
    """Such as `15 N`."""
    return f"{number(value)} {unit}" if unit else number(value)
