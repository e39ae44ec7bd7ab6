"""A tolerance stack: its parts as people type them, and the answer."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from rdt.domain import numbers
from rdt.domain.numbers import Number, Parts
from rdt.errors import RefusedError

_SMALLEST, _LARGEST = 1e-30, 1e30


@dataclass(frozen=True, kw_only=True)
class ToleranceStack:
    """The chance that a sum of parts is over `above` or under `below`, or the `limit` it exceeds with a given chance.

    `by_method` has the same answer by every method, and `notes` says which of them not to trust.
    `numerical_error` is the estimated absolute error of the convolution's answer.
    """

    probability: float
    limit: float | None
    above: float | None
    below: float | None
    method: str
    numerical_error: float
    parts: int
    mean: float
    sd: float
    lowest: float
    highest: float
    by_method: dict[str, float]
    notes: dict[str, str]
    warnings: tuple[str, ...] = ()


class Part(NamedTuple):
    """A normal size, cut off at its mean plus or minus its tolerance."""

    mean: Fraction
    sd: Fraction
    tolerance: Fraction


def size(name: str, value: Number) -> Fraction:
    """A number exactly as typed, so that a huge mean does not swallow a small tolerance."""
    numbers.in_range(name, value, -_LARGEST, _LARGEST)
    return Fraction(numbers.decimal(name, value))


def _spread(name: str, value: Number) -> Fraction:
    if numbers.decimal(name, value) <= 0:
        raise RefusedError(
            f"{name} must be above 0, not {value}. Give it without a sign; "
            "add a size that never varies to another part's mean."
        )
    numbers.in_range(name, value, _SMALLEST, _LARGEST)
    return size(name, value)


def parse_part(place: int, given: Parts) -> Part:
    """MEAN:SD:TOLERANCE. `place` counts from 1, to name the part in a refusal."""
    mean, sd, tolerance = numbers.parts("part", given, "MEAN:SD:TOLERANCE")
    name = f"part {place}'s"
    return Part(size(f"{name} mean", mean), _spread(f"{name} sd", sd), _spread(f"{name} tolerance", tolerance))


def parse_chance(value: Number) -> float:
    """The chance for which a limit is wanted."""
    try:
        return numbers.probability("chance", value)
    except RefusedError:
        raise RefusedError(
            f"chance {value} is not a probability of at least 1e-12 and below 1. Write it as 0.001 or 0.1%."
        ) from None
