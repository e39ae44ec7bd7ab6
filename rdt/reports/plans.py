"""Plans in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rdt.domain.display import duration, listed, number, percent, plural, round_up, rounded
from rdt.reports.layout import facts, table
from rdt.reports.records import history, listing, title

if TYPE_CHECKING:
    from rdt.services import Listing, Plan, PlanDesign


def _shown(time: float | None) -> float | None:
    return None if time is None else round_up(time)


def _answer(design: PlanDesign) -> str:
    basis = design.basis
    if design.displayed_time is None:
        return f"NO TEST: the prior evidence alone shows that {basis.claim()}."
    factor = f" at acceleration factor {number(design.request.af)}" * (design.request.af != 1)
    return (
        f"Test {plural(design.units, 'unit')} for {duration(design.displayed_time, basis.unit)}{factor} "
        f"with no failure, to show that {basis.claim()}."
    )


def _beside_classical(design: PlanDesign) -> list[str]:
    classical, saving, unit = design.classical, design.saving, design.basis.unit
    if not design.basis.evidence or saving is None or classical.test_time is None:
        return []
    time = design.request.time or round_up(classical.test_time)
    words = f"The classical plan, without the prior evidence, is {classical.units} x {duration(time, unit)}"
    if design.prior_only:
        return [f"{words}."]
    amount = duration(float(rounded(abs(saving.test_time))), unit)
    if design.solved_for == "units":
        amount = plural(abs(saving.units), "unit")
    effect = "saves" if saving.fraction >= 0 else "has failures, and so adds"
    return [f"{words}: the evidence {effect} {amount} ({percent(abs(saving.fraction))})."]


def design(design: PlanDesign) -> list[str]:
    """A plan's answer, its risks, and the table of units against time."""
    basis = design.basis
    prior = f"{listed([each.key for each in basis.evidence])}: {percent(design.prior_share)} of the exposure"
    in_unit = f" ({basis.unit})" if basis.unit else ""
    rows = [
        (row.units, _shown(row.test_time), _shown(row.classical_test_time) if basis.evidence else None)
        for row in design.table
    ]
    return [
        _answer(design),
        *_beside_classical(design),
        *facts(
            [
                ("Life model", f"Weibull, shape {number(basis.shape)}"),
                ("Prior evidence", prior if basis.evidence else "none: this is the classical plan"),
                ("Confidence on a pass", percent(design.confidence_achieved, basis.confidence)),
                (
                    "Posterior risk",
                    f"{percent(design.posterior_risk)} that a product which passed falls short, given the evidence"
                    if basis.evidence
                    else None,
                ),
                ("Consumer's risk", f"{percent(design.consumer_risk)} that a product just at the requirement passes"),
            ]
        ),
        *table(["Units", f"Test time{in_unit}", f"Classical{in_unit}"], rows),
    ]


def plan(plan: Plan) -> list[str]:
    """A stored plan."""
    answer, *rest = design(plan.design)
    stale = [f"STALE: {listed(plan.stale_reasons)}."] * plan.stale
    return [f"{title(plan)} for {plan.requirement}. {answer}", *stale, *rest, *history(plan)]


def plans(found: Listing[Plan]) -> list[str]:
    """A list of plans."""
    rows = [
        (p.key, p.revision, p.requirement, p.design.in_brief(), percent(p.design.consumer_risk), "stale" * p.stale)
        for p in found.items
    ]
    return listing("plan", ["Plan", "Revision", "Requirement", "Test", "Consumer's risk", "State"], rows)
