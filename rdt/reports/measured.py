"""Measured values in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rdt.domain.display import bound_percent, percent, rounded
from rdt.reports.blocks import Part
from rdt.reports.files import how_read
from rdt.reports.layout import facts, table

if TYPE_CHECKING:
    from rdt.domain.measured.limits import Limits
    from rdt.domain.verdicts import ValueFigures
    from rdt.services import ToleranceLimits


def lots(found: ValueFigures, limits: Limits) -> list[Part]:
    """Each lot by itself."""
    from rdt.domain.measured.wording import beside_the_spread

    spread = (found.sd or 1.0) * (min((each.mean for each in found.lots), default=1.0) if limits.is_lognormal else 1.0)
    rows = [
        (each.lot or "none given", each.units, beside_the_spread(each.mean, spread), "yes" if each.meets else "no")
        for each in found.lots
    ]
    return table(["Lot", "Values", "Mean", "Would pass alone"], rows)


def limits(found: ToleranceLimits) -> list[Part]:
    """The answer of `calc limits`."""
    from rdt.domain.judging.caveat_words import headline
    from rdt.domain.measured import wording

    goal, claim = found.goal, found.goal.claim(found.unit)
    answer = f"The values show that {claim}." if found.meets else f"The values DO NOT show that {claim}."
    return [
        f"QUALIFIED ({headline(found.caveats)}). {answer}" if found.caveats else answer,
        *(f"Caveat: {each}" for each in found.caveat_reasons),
        f"{wording.sample(found, goal.limits, found.unit)}.",
        wording.comparison(found, goal.limits, found.unit),
        *facts(
            [
                ("Share within the limits", f"at least {bound_percent(found.reliability_bound, goal.reliability)}"),
                ("Confidence reached", percent(found.confidence_achieved, goal.confidence)),
                ("Values outside", found.units_outside),
                ("Anderson-Darling p", None if found.normality_p is None else rounded(found.normality_p)),
            ]
        ),
        *lots(found, goal.limits),
        *how_read(found.read),
    ]
