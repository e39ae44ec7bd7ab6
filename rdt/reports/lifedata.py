"""Bounds at a known shape in words, and what fits share with them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rdt.domain.display import (
    duration,
    number,
    percent,
    round_down,
    round_down_probability,
    round_up_bound,
    rounded,
    stated_percent,
)
from rdt.domain.failure_rates import MOST_QUOTED
from rdt.reports.blocks import Part
from rdt.reports.files import how_read
from rdt.reports.layout import facts, table

if TYPE_CHECKING:
    from rdt.domain.lifedata.answers import Shown
    from rdt.services import KnownShapeBound

_CURVE = (0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)


def share(value: float | None) -> str | None:
    """A reliability, to three digits of its distance from 0 or 1, and never rounded up."""
    if value is None:
        return None
    return stated_percent(round_down_probability(value, 3)) if 1e-6 <= value < 1 - 1e-9 else percent(value)


def units(shown: Shown) -> str:
    """Such as `5 failures and 15 survivors`."""
    counted = [(shown.failures, "failure"), (shown.survivors, "survivor")]
    words = " and ".join(f"{number(count)} {noun}{'s' if count != 1 else ''}" for count, noun in counted)
    return words + (
        f" ({number(shown.interval_failures)} failed within an interval)" if shown.interval_failures else ""
    )


def closing(shown: Shown, first: Sequence[str] = ()) -> list[Part]:
    """The notes, and where the data came from."""
    lines = [*first, *shown.notes, *shown.data, *([f"Kept as {shown.id}."] if shown.id else [])]
    return [*([""] if lines else []), *lines, *how_read(shown.read)]


def _assumption(shown: KnownShapeBound) -> str:
    if shown.method == "binomial":
        return "by the binomial relation, which assumes no life model"
    shape = f"shape {number(shown.shape or 0)}"
    if shown.shape_range:
        shape += f", the worst from {number(shown.shape_range[0])} to {number(shown.shape_range[1])}"
    if shown.method == "order":
        return f"by the time of failure number {shown.rank}, at {shape}"
    return f"by their total exposure at {shape}, taking the test as stopped at a {shown.stopped}"


def _scale(shown: KnownShapeBound) -> list[str]:
    """The MTBF, or else the characteristic life."""
    if not shown.scale_bound:
        return []
    name = "MTBF" if shown.mtbf_bound else "characteristic life (the scale)"
    words = f"The {name} is at least {duration(round_down(shown.scale_bound), shown.unit)}"
    if shown.fit_bound and shown.fit_bound < MOST_QUOTED:
        words += f", and so the failure rate at most {number(round_up_bound(shown.fit_bound))} FIT"
    words += f", at {stated_percent(shown.confidence)} confidence."
    return [f"{words} Its estimate is {duration(float(rounded(shown.scale)), shown.unit)}." if shown.scale else words]


def bound(shown: KnownShapeBound) -> list[Part]:
    """Bounds at a known shape."""
    confidence, lines = stated_percent(shown.confidence), []
    if shown.life is not None:
        life = duration(shown.life, shown.unit)
        lines.append(
            f"At least {share(shown.reliability_bound)} survive {life}, at {confidence} confidence (one-sided)."
        )
    if shown.reliability is not None and shown.confidence_achieved is not None:
        stated, reached = stated_percent(shown.reliability), round_down(shown.life_bound or 0)
        lines.append(
            f"The confidence that at least {stated} do is {percent(shown.confidence_achieved, shown.confidence)}. "
            f"At {confidence} confidence, that share is shown "
            + (f"up to {duration(reached, shown.unit)}." if reached else "at no life.")
        )
    lines += _scale(shown)
    labels = ("Unbiased estimate", "Maximum likelihood", "Fiducial mean", f"Fiducial mean, failure {shown.rank}")
    curve = [each for each in shown.curve if each.confidence in _CURVE]
    return [
        *lines,
        f"From {units(shown)}, {_assumption(shown)}.",
        *table(
            ["Confidence", *(stated_percent(each.confidence) for each in curve)],
            [["Reliability at least", *(share(each.reliability_bound) for each in curve)]] if curve else [],
        ),
        *facts(zip(labels, map(share, dict(shown.estimates).values()), strict=True)),
        *closing(shown),
    ]
