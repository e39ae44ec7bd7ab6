"""A tolerance stack in words."""

import math
from decimal import Decimal

from rdt.domain import display
from rdt.domain.tolerance import ToleranceStack
from rdt.reports.blocks import Part
from rdt.reports.layout import facts, table


def _chance(chance: float) -> str:
    """Four significant digits of its distance from 0 or 1."""
    if chance < 1e-6:
        return f"{chance:.4g}"
    shown = Decimal(f"{min(chance, 1 - chance):.4g}")
    return f"{((shown if chance <= 0.5 else 1 - shown) * 100).normalize():f}%"


def _limit(answer: ToleranceStack, limit: float) -> str:
    """With enough digits to show the spread, and to tell it from the worst case."""
    room = min(answer.sd, answer.highest - limit, limit - answer.lowest)
    return display.number(round(limit, 3 - math.floor(math.log10(room))) + 0.0 if room > 0 else limit)


def _sentence(answer: ToleranceStack) -> str:
    subject = f"stack of {display.plural(answer.parts, 'part')}"
    if answer.limit is not None:
        limit, chance = _limit(answer, answer.limit), display.stated_percent(answer.probability)
        return f"The {subject} is above {limit} with a chance of {chance} ({answer.method})."
    sides = (("below", answer.below), ("above", answer.above))
    where = " or ".join(f"{side} {display.number(limit)}" for side, limit in sides if limit is not None)
    return f"The chance that the {subject} is {where} is {_chance(answer.probability)} ({answer.method})."


def stack(answer: ToleranceStack) -> list[Part]:
    """The answer, the stack, and what every method gives."""
    is_chance = answer.limit is None
    rows = [
        (name, _chance(value) if is_chance else _limit(answer, value), answer.notes.get(name))
        for name, value in answer.by_method.items()
    ]
    return [
        _sentence(answer),
        *facts(
            [
                ("Mean", answer.mean),
                ("Standard deviation", display.rounded(answer.sd)),
                ("Worst case", f"{display.number(answer.lowest)} to {display.number(answer.highest)}"),
                ("Convolution's error", f"{answer.numerical_error:.1g}"),
            ]
        ),
        *table(["Method", "Chance" if is_chance else "Limit", "Note"], rows),
    ]
