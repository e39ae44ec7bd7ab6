"""Analyses of life data in words."""

from __future__ import annotations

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
from rdt.reports.blocks import ANALYSIS, PRODUCT, Part
from rdt.reports.files import how_read
from rdt.reports.layout import facts, listing, moment, signed, stale, table

if TYPE_CHECKING:
    from rdt.domain.lifedata.answers import Estimates, Shown
    from rdt.services import Analysis, AnalysisSummary, KnownShapeBound, Listing, WeibullFit

_CURVE = (0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)


def _share(value: float | None) -> str | None:
    """A reliability, to three digits of its distance from 0 or 1, and never rounded up."""
    if value is None:
        return None
    return stated_percent(round_down_probability(value, 3)) if 1e-6 <= value < 1 - 1e-9 else percent(value)


def _figure(value: float | None) -> str | None:
    return None if value is None else rounded(value)


def _rates(values: list[float | None]) -> list[str | None]:
    """A row of hazard rates in one notation, so that they can be compared."""
    is_small = any(each and each < 1e-4 for each in values)
    return [f"{each:.3e}" if each and is_small else _figure(each) for each in values]


def _units(shown: Shown) -> str:
    counted = [(shown.failures, "failure"), (shown.survivors, "survivor")]
    words = " and ".join(f"{number(count)} {noun}{'s' if count != 1 else ''}" for count, noun in counted)
    return words + (
        f" ({number(shown.interval_failures)} failed within an interval)" if shown.interval_failures else ""
    )


def _closing(shown: Shown) -> list[Part]:
    lines = [*shown.notes, *shown.data, *([f"Kept as {shown.id}."] if shown.id else [])]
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
            f"At least {_share(shown.reliability_bound)} survive {life}, at {confidence} confidence (one-sided)."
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
        f"From {_units(shown)}, {_assumption(shown)}.",
        *table(
            ["Confidence", *(stated_percent(each.confidence) for each in curve)],
            [["Reliability at least", *(_share(each.reliability_bound) for each in curve)]] if curve else [],
        ),
        *facts(zip(labels, map(_share, dict(shown.estimates).values()), strict=True)),
        *_closing(shown),
    ]


def _interval(limits: tuple[float | None, float | None]) -> str:
    return f"{rounded(limits[0] or 0)} to {_figure(limits[1]) or 'no limit'}"


def _three(estimates: Estimates) -> tuple[float | None, ...]:
    return estimates.ml, estimates.bayes, estimates.lindley


def fit(shown: WeibullFit) -> list[Part]:
    """A Weibull fit."""
    confidence, rows = stated_percent(shown.confidence), []
    lines = [
        f"Weibull shape {rounded(shown.shape)} and scale {duration(float(rounded(shown.scale)), shown.unit)}, "
        f"from {_units(shown)}."
    ]
    if shown.life and shown.reliability and shown.hazard:
        life, least = duration(shown.life, shown.unit), _share(shown.reliability_bound or 0.0)
        lines.append(f"At least {least} survive {life}, at {confidence} confidence (one-sided).")
        rows.append([f"Reliability at {life}", *map(_share, _three(shown.reliability)), f"at least {least}"])
        *rates, most = _rates([*_three(shown.hazard), shown.hazard_bound and round_up_bound(shown.hazard_bound)])
        rows.append(["Hazard rate there", *rates, most and f"at most {most}"])
    for each in shown.b_lives:
        least = f"at least {number(round_down(each.life_bound or 0))}"
        rows.append([f"B{number(each.percent)} life", *map(_figure, _three(each)), least])
    return [
        *lines,
        f"Kind of bounds: {shown.bounds}.",
        *table(
            ["", "Estimate", f"{confidence} interval, two-sided"],
            [
                ("Shape", rounded(shown.shape), _interval(shown.shape_interval)),
                ("Scale", rounded(shown.scale), _interval(shown.scale_interval)),
            ],
        ),
        *table(["", "Maximum likelihood", "Bayes", "Lindley", f"{confidence} bound, one-sided"], rows),
        *_closing(shown),
    ]


def analysis(kept: Analysis) -> list[Part]:
    """A kept analysis."""
    result = kept.result
    return [
        *(fit(result) if result.kind == "fit" else bound(result)),
        f"Recorded {signed(kept)}{f': {kept.reason}' if kept.reason else '.'}",
        *stale(kept.stale_reasons),
    ]


def analyses(found: Listing[AnalysisSummary]) -> list[Part]:
    """The kept analyses."""
    rows = [
        (
            e.id,
            e.product,
            e.kind,
            e.summary.partition(": ")[2],
            moment(e.recorded_at),
            e.recorded_by,
            "stale" if e.stale else "",
        )
        for e in found.items
    ]
    return listing("analysis", [ANALYSIS, PRODUCT, "Kind", "Result", "When (UTC)", "Who", "Note"], rows, "analyses")
