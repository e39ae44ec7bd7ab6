"""Numbers in sentences. They are written as the input accepts them, and never rounded into a pass."""

from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any, TypeVar

from rdt.domain.known_units import sizes_in_its_kind

_TYPED_DIGITS = 7

_Thing = TypeVar("_Thing")


def number(value: float) -> str:
    """A number that a user gave, in full."""
    text = f"{value:.15g}"
    return f"{Decimal(text):f}" if 1e-6 <= abs(value) < 1e15 else text


def rounded(value: float) -> str:
    """A computed number, to four significant digits."""
    return number(float(f"{value:.4g}" if not 1000 <= abs(value) < 1e9 else f"{value:.0f}"))


def round_up(time: float) -> float:
    """A time as it is displayed: up to the next tenth, with four significant digits at least.

    From 100000 it goes up to a whole number. An excess of 1e-14 is rounding error and is dropped.
    """
    exact = Decimal(time) * (1 - Decimal("1e-14"))
    magnitude = exact.adjusted()
    step = max(0, magnitude - 11) if magnitude >= 5 else min(-1, magnitude - 3)
    return float(exact.quantize(Decimal(1).scaleb(step), ROUND_CEILING))


def round_down(value: float) -> float:
    """A bound as it is displayed: down to four significant digits, or to a whole number from 10000."""
    exact = Decimal(value) * (1 + Decimal("1e-12"))
    step = max(0, exact.adjusted() - 11) if exact.adjusted() >= 4 else exact.adjusted() - 3
    return float(exact.quantize(Decimal(1).scaleb(step), ROUND_FLOOR))


def round_up_bound(value: float) -> float:
    """The same for an upper bound."""
    exact = Decimal(value) * (1 - Decimal("1e-12"))
    return float(exact.quantize(Decimal(1).scaleb(exact.adjusted() - 3), ROUND_CEILING))


def round_down_probability(probability: float, digits: int = 4) -> float:
    """A lower bound on a probability, keeping so many significant digits of its distance from 0 or 1."""
    inside = min(max(probability, 1e-12), 1 - 1e-12)
    step = Decimal(min(inside, 1 - inside)).adjusted() + 1 - digits
    return float((Decimal(inside) + Decimal("1e-15")).quantize(Decimal(1).scaleb(step), ROUND_FLOOR))


def _is_converted(time: float) -> bool:
    """Whether it has more digits than anyone types."""
    return float(f"{time:.11g}") != float(f"{time:.15g}") and time < 1e11


def unit_as_typed(times: Sequence[float], unit: str | None) -> tuple[str | None, float]:
    """The unit in which times were probably given, before they were converted, and its number in one `unit`."""
    if any(map(_is_converted, times)):
        for other, size in sizes_in_its_kind(unit).items():
            converted = [time * float(size) for time in times]
            if all(abs(float(f"{each:.{_TYPED_DIGITS}g}") - each) <= 1e-13 * each for each in converted):
                return other, float(size)
    return unit, 1.0


def shortened(time: float) -> float:
    """A converted time without its long tail. It goes up, so that to run what is shown is enough."""
    if not _is_converted(time):
        return time
    return float(Context(prec=_TYPED_DIGITS, rounding=ROUND_CEILING).create_decimal(f"{time:.13g}"))


def duration(time: float, unit: str | None) -> str:
    """A time with its unit. One that was converted goes back to a unit in which it is round, if there is one."""
    unit, size = unit_as_typed([time], unit)
    time = shortened(time * size)
    if time == 1 and unit in ("years", "months", "weeks", "days", "hours"):
        unit = unit.removesuffix("s")
    return f"{number(time)} {unit}" if unit else number(time)


def stated_percent(probability: float) -> str:
    """A probability that a user gave, in full."""
    return f"{(Decimal(repr(probability)) * 100).normalize():f}%"


def percent(probability: float, beside: float | None = None) -> str:
    """A computed probability, with enough digits to show on which side of `beside` it lies."""
    if beside is not None and abs(probability - beside) <= 1e-12 * (1 - beside) + 2e-16:
        return stated_percent(beside)
    if probability == 0 or (probability == 1 and beside is None):
        return f"{probability:.0%}"
    most = 13 if beside is not None else 4
    nines = max(4, len(stated_percent(beside or 0.5)) - 3)
    for digits in range(1, most + 1):
        text = f"{probability * 100:.{digits}f}"
        shown = float(Decimal(text) / 100)
        if shown == 1 and digits >= nines:
            return f"over 99.{'9' * digits}%"
        if shown == 0 and digits >= 4:
            return "under 0.0001%"
        wrong_side = beside is not None and (shown >= beside) != (probability >= beside)
        if 0 < shown < 1 and not wrong_side:
            break
    return f"{text}%"


def bound_percent(bound: float, beside: float | None = None) -> str:
    """A lower bound on a probability, rounded down, with enough digits to show that it reaches `beside` if it does."""
    if beside is not None and abs(bound - beside) <= 1e-12 * (1 - beside) + 2e-16:
        return stated_percent(beside)
    exact = (Decimal(min(bound, 1 - 1e-15)) + Decimal("1e-16")) * 100
    for digits in range(1, 14):
        shown = exact.quantize(Decimal(1).scaleb(-digits), ROUND_FLOOR)
        hides_the_nines = 100 - exact < Decimal(1).scaleb(-digits) and digits < 4
        hides_the_pass = beside is not None and bound >= beside > float(shown / 100)
        if not hides_the_nines and not hides_the_pass:
            break
    return f"{shown:f}%" if shown else "0%"


def share_run(share: float) -> str:
    """How much of a test has been run, never rounded up to the whole."""
    return f"{int(100 * share + 1e-9)}%"


def plural(count: int, noun: str, many: str | None = None) -> str:
    """`1 unit`, `30 units`."""
    return f"{count} {noun if count == 1 else many or noun + 's'}"


def listed(words: Sequence[str], most: int = 8) -> str:
    """`A, B and C`, cut short past `most`."""
    return listed_as(str, words, most)


def listed_as(name: Callable[[_Thing], str], things: Sequence[_Thing], most: int = 8) -> str:
    """The same for any things, of which only those that are shown are put into words."""
    words = [name(each) for each in things[:most]]
    if len(things) > most:
        words.append(f"{len(things) - most} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def in_words(value: Any) -> Any:
    """A list or an object as one text, with no brackets. Any other value stays as it is."""
    if isinstance(value, list):
        return "; ".join(number(each) if isinstance(each, float) else str(in_words(each)) for each in value)
    if isinstance(value, dict):
        told = ((name.replace("_", " "), in_words([each])) for name, each in value.items() if each is not None)
        return ", ".join(f"{name}: {cell}" for name, cell in told if cell)
    return value
