"""Plans in words."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from rdt.domain.display import duration, listed, number, percent, plural, round_up, rounded, shortened
from rdt.domain.kinds.registry import in_brief, kind_of, size_in_words
from rdt.domain.planning.wording import instruction
from rdt.domain.units import split
from rdt.reports.blocks import PLAN, REQUIREMENT, Fact, Label, Part
from rdt.reports.layout import facts, listing, printable, stale, table
from rdt.reports.records import history, title

if TYPE_CHECKING:
    from rdt.domain.planning.design import Chance
    from rdt.services import Listing, Plan, PlanDesign

_LIKELY = 0.8


def _shown(time: float | None, size: float) -> float | None:
    return None if time is None else round_up(time * size)


def _unit_of_times(design: PlanDesign) -> tuple[str | None, float]:
    """That in which the test time was given, and how many of it make one of the life's."""
    if design.time_as_given and design.displayed_time:
        amount, unit = split(design.time_as_given)
        return unit, float(amount) / design.displayed_time
    return design.basis.unit, 1.0


def answer(design: PlanDesign) -> str:
    """What to test, and what a pass shows."""
    basis = design.basis
    if design.prior_only:
        return f"NO TEST: the prior evidence alone shows that {basis.claim()}."
    if design.meets_confidence:
        return f"{instruction(design)}, to show that {basis.claim()}."
    given = percent(design.confidence_achieved, basis.goal.confidence)
    return f"{instruction(design)}. A pass shows that {basis.goal.statement(basis.unit)}, at only {given} confidence."


def beside_classical(design: PlanDesign) -> list[Part]:
    """What the prior evidence, or stopping early, saves."""
    classical, saving, unit = design.classical, design.saving, design.basis.unit
    if classical is not None and classical.kind != design.kind and kind_of(design.kind).has_fixed_size:
        return [
            f"A pass/fail test, which assumes no distribution, needs {size_in_words(classical, unit)} with no failure."
        ]
    if classical is not None and not kind_of(design.kind).has_fixed_size:
        return [f"The fixed-length plan with the same risks is {size_in_words(classical, unit)}."]
    if classical is None or saving is None or not design.basis.evidence or not saving.fraction:
        return []
    words = f"The classical plan, without the prior evidence, is {size_in_words(classical, unit)}"
    if design.prior_only:
        return [f"{words}."]
    time = saving.total_time or saving.test_time
    noun = "trial" if design.basis.is_pass_fail else "unit"
    amount = duration(float(rounded(abs(time))), unit) if time else plural(abs(saving.units or 0), noun)
    return [
        f"{words}: the evidence {'saves' if saving.fraction > 0 else 'adds'} {amount} "
        f"({percent(abs(saving.fraction))})."
    ]


def _length(design: PlanDesign, chance: Chance) -> str | None:
    unit = "trials" if design.basis.is_pass_fail else design.basis.unit
    return None if chance.expected_length is None else duration(float(rounded(chance.expected_length)), unit)


def figures(design: PlanDesign) -> Iterator[Fact]:
    """What the plan assumes, and its risks."""
    basis, unit = design.basis, design.basis.unit
    worst = f"; the worst is {number(design.worst_shape or 0)}" if design.worst_shape else ""
    kind, family = kind_of(design.kind), basis.life_model.family
    if family.takes_values:
        yield "Distribution", basis.goal.limits.distribution
    else:
        yield "Life model", basis.life_model.describe(unit) + worst
    yield "MTBF required", duration(float(rounded(basis.goal.life or 0)), unit) if basis.goal.failure_rate else None
    yield "Acceleration", listed([each.describe() for each in design.request.stresses]) or None
    yield "Dictated by", design.request.contract
    if design.cost and design.cost.total:
        yield "Cost", f"{rounded(design.cost.total)}, taking {duration(round_up(design.cost.duration), unit)}"
    elif design.cost and design.request.costs:
        batches = plural(design.request.costs.batches(design.units or 0), "batch", "batches")
        yield "It takes", f"{duration(round_up(design.cost.duration), unit)}, in {batches}"
    if not kind.is_planned:
        yield "Consumer's risk", f"at most {percent(design.consumer_risk)}, if the test's size was fixed beforehand"
        return
    prior = f"{listed([each.key for each in basis.evidence])}: {percent(design.prior_share)} of the exposure"
    yield "Prior evidence", prior if basis.evidence else "none counted: this is a classical plan"
    yield "Confidence on a pass", percent(design.confidence_achieved, basis.goal.confidence)
    if basis.evidence:
        yield (
            "Posterior risk",
            f"{percent(design.posterior_risk)} that the product falls short after the narrowest pass, "
            "given the evidence",
        )
    yield "Consumer's risk", f"{percent(design.consumer_risk)} that a product just at the requirement passes"
    others: Sequence[Chance] = design.chances
    if design.producer_risk is not None:
        lasting = ""
        if design.request.good:
            good, *others = design.chances
            lasting = f"; its test lasts {_length(design, good)} on average" if good.expected_length else ""
        yield (
            "Producer's risk",
            f"{percent(design.producer_risk)} that a product with "
            f"{kind.expected_in_words(design)} is rejected{lasting}",
        )
    elif not others:
        others = [each for each in design.operating_characteristic if each.chance_of_passing >= _LIKELY][:1]
    for each in others:
        yield "Chance of passing", f"{percent(each.chance_of_passing)} for a product with {each.describe(unit)}"
    if design.assurance is not None:
        yield "Assurance", f"{percent(design.assurance)} chance of passing, averaged over the prior evidence"


def sizes(design: PlanDesign) -> tuple[Sequence[Label], Sequence[Sequence[object]]]:
    """The table of boundaries, or of units against time."""
    basis = design.basis
    in_unit = " (trials)" if basis.is_pass_fail else (f" ({basis.unit})" if basis.unit else "")
    if design.boundaries:
        headings = ["Failures", f"Reject if that failure comes by{in_unit}", f"Accept on reaching{in_unit}"]
        return headings, [(row.failures, row.reject_at, row.accept_at) for row in design.boundaries]
    unit, size = _unit_of_times(design)
    in_unit = f" ({unit})" if unit else ""
    headings = [
        "Units",
        f"Test time{in_unit}",
        f"Classical{in_unit}",
        *(f"Shape {number(s)}" for s in design.table_shapes),
    ]
    rows = [
        (
            row.units,
            *(
                _shown(each, size)
                for each in (row.test_time, row.classical_test_time if basis.evidence else None, *row.by_shape)
            ),
        )
        for row in design.table
    ]
    return headings, rows


def chances(design: PlanDesign) -> tuple[Sequence[Label], Sequence[Sequence[object]]]:
    """The table of the operating characteristic."""
    return ["A product with", "Passes", "Expected length"], [
        (each.describe(design.basis.unit), percent(each.chance_of_passing), _length(design, each))
        for each in design.operating_characteristic
    ]


def profile(design: PlanDesign) -> list[Part]:
    """Each part of the use, with its share of the damage."""
    rows = [
        (
            each.name or place,
            shortened(each.time),
            each.conditions(),
            each.factor and rounded(each.factor),
            percent(each.share_of_use),
            percent(each.share_of_damage),
        )
        for place, each in enumerate(design.request.profile, 1)
    ]
    return table(
        ["Part of the use", "Time", "Conditions", "Its factor", "Share of the use", "Share of the damage"], rows
    )


def expected_failures(design: PlanDesign) -> list[Part]:
    """When each failure comes on test, from the products of the levels that were stated."""
    unit, size = _unit_of_times(design)
    rows = [
        (
            each.describe(design.basis.unit),
            each.number,
            rounded(each.median * size),
            f"{rounded(each.earliest * size)} to {rounded(each.latest * size)}",
            percent(each.chance_within_test),
        )
        for each in design.expected_failures
    ]
    typical = f"Typically at ({unit})" if unit else "Typically at"
    return table(["A product with", "Failure", typical, "Nine times in ten", "Within the test"], rows)


def design(design: PlanDesign, *, details: bool) -> list[Part]:
    """A plan's answer, its risks and its table; with `details`, its operating characteristic and rationale."""
    lines = [answer(design), *beside_classical(design), *facts(figures(design)), *profile(design)]
    lines += [*table(*sizes(design)), *expected_failures(design)]
    if details:
        lines += table(*chances(design))
        lines += ["", *textwrap.wrap(printable(design.rationale), 110, break_on_hyphens=False)]
    return lines


def how_it_is_run(plan: Plan) -> list[Fact]:
    """What its protocol says."""
    return [
        ("Test standard", plan.standard),
        ("Equipment", plan.equipment),
        ("Conditions", plan.conditions),
        ("A failure is", plan.failure_definition),
        ("Inspection", plan.inspection),
    ]


def plan(plan: Plan, *, details: bool) -> list[Part]:
    """A stored plan."""
    first, *rest = design(plan.design, details=details)
    return [
        f"{title(plan)} for {plan.requirement}. {first}",
        *stale(plan.stale_reasons),
        *rest,
        *facts(how_it_is_run(plan)),
        *history(plan),
    ]


def plans(found: Listing[Plan]) -> list[Part]:
    """A list of plans."""
    rows = [
        (
            p.key,
            p.revision,
            p.requirement,
            in_brief(p.design),
            percent(p.design.consumer_risk),
            "stale" if p.stale else "",
        )
        for p in found.items
    ]
    return listing("plan", [PLAN, "Revision", REQUIREMENT, "Test", "Consumer's risk", "State"], rows)
