"""Verdicts in words."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

from rdt.domain.display import listed, number, percent, stated_percent
from rdt.reports import measured
from rdt.reports.blocks import (
    CAMPAIGN,
    EVIDENCE,
    PLAN,
    PRODUCT,
    REQUIREMENT,
    SUPERSEDES,
    SYSTEM,
    VERDICT,
    Fact,
    Label,
    Part,
)
from rdt.reports.layout import facts, listing, moment, signed, stale, table
from rdt.reports.records import what_was_tested
from rdt.reports.systems import components, method

if TYPE_CHECKING:
    from rdt.services import Listing, SystemVerdict, Verdict, VerdictSummary


_FINDINGS = {
    "accept": "meets",
    "reject": "failed the test of",
    "continue": "is not yet shown to meet",
    "not_shown": "was not shown to meet",
}


def outcome(verdict: VerdictSummary) -> str:
    """The outcome, with what qualifies it."""
    if verdict.caveat:
        return f"QUALIFIED ACCEPT ({verdict.caveat})"
    return verdict.outcome.replace("_", " ").upper()


def _on_a_campaign(verdict: Verdict) -> tuple[str, list[Fact]]:
    plan, campaign, product = verdict.inputs.plan, verdict.inputs.campaign, verdict.inputs.product
    basis, finding, claim = plan.basis, _FINDINGS[verdict.outcome], plan.basis.claim()
    subject = verdict.requirement
    if verdict.questions:
        finding, subject = "cannot be judged on", f"{subject} until a question is answered"
    elif verdict.decided_by == "results_contradict":
        finding = "is shown by its results not to meet"
    elif verdict.outcome == "accept" and not plan.meets_confidence:
        finding, required = "passed the dictated test of", basis.goal.confidence
        claim = (
            f"{basis.goal.statement(basis.unit)}, at {percent(plan.confidence_achieved, required)} confidence and not "
            f"the {stated_percent(required)} required"
        )
    return f"{finding} {subject}: {claim}", [
        (CAMPAIGN, f"{campaign.key} revision {campaign.revision}"),
        *what_was_tested(campaign, basis.unit),
        (PLAN, f"{plan.key} revision {plan.revision}"),
        ("Dictated by", plan.request.contract),
        (PRODUCT, f"{product.key} revision {product.revision}"),
        ("Model", basis.life_model.describe(basis.unit)),
        *((EVIDENCE, f"{e.key} revision {e.revision}, weight {number(e.weight)}: {e.source}") for e in basis.evidence),
    ]


def _on_a_system(verdict: SystemVerdict) -> tuple[str, list[Fact]]:
    inputs = verdict.inputs
    finding = "does not meet" if verdict.outcome == "reject" else _FINDINGS[verdict.outcome]
    sources = [source.key for each in inputs.basis.components for source in each.sources]
    structure = textwrap.shorten(inputs.basis.structure, 200, placeholder=" ...")
    return f"{finding} {verdict.requirement}: {inputs.goal.claim(inputs.basis.unit)}", [
        (SYSTEM, f"{inputs.product.key} revision {inputs.product.revision}: {structure}"),
        ("Data from", listed(sources, 20) or None),
        *method(verdict),
    ]


def finding(verdict: Verdict | SystemVerdict) -> tuple[str, list[Fact]]:
    """The answer in a sentence, and what it rests on."""
    from rdt.domain.verdict_records import Verdict

    words, basis = _on_a_campaign(verdict) if isinstance(verdict, Verdict) else _on_a_system(verdict)
    inputs = verdict.inputs
    return f"{verdict.product} {words}.", [
        *basis,
        (REQUIREMENT, f"{inputs.requirement.key} revision {inputs.requirement.revision}"),
        *how_decided(verdict),
    ]


def how_decided(verdict: Verdict | SystemVerdict) -> list[Fact]:
    """When, by whom and by which rule."""
    inputs = verdict.inputs
    return [
        (SUPERSEDES, verdict.supersedes),
        ("Decided", signed(verdict)),
        ("Rule", f"{inputs.rule} version {inputs.rule_version}, in rdt {verdict.versions['rdt']}"),
    ]


def still_holds(verdict: VerdictSummary) -> list[str]:
    """That what made an accept stale does not matter to it, if so."""
    if verdict.stale and verdict.outcome == "accept" and not verdict.overturned:
        return ["The accept still holds: deciding again would neither lose it nor add a caveat."]
    return []


def since(verdict: VerdictSummary) -> list[str]:
    """What has overtaken it."""
    return [
        *([f"SUPERSEDED by {verdict.superseded_by}."] if verdict.superseded_by else []),
        *stale(verdict.stale_reasons),
        *still_holds(verdict),
    ]


def tallies(verdict: Verdict) -> list[Part]:
    """The failures by mode and by lot, where the results have those."""
    has_own_modes = bool(verdict.inputs.plan.basis.goal.modes)
    by_mode = [
        (each.mode or "none given", each.failures, ("yes" if each.counted else "no") if has_own_modes else None)
        for each in verdict.failures_by_mode
    ]
    by_lot = [(each.lot or "none given", each.units, each.failures) for each in verdict.failures_by_lot]
    lots = table(["Lot", "Units", "Failures"], by_lot)
    if verdict.lots:
        lots = measured.lots(verdict, verdict.inputs.plan.basis.goal.limits) + (lots if verdict.failures else [])
    return [*table(["Mode", "Failures", "Counted"], by_mode), *lots]


def verdict(verdict: Verdict | SystemVerdict) -> list[Part]:
    """The answer first, then why, then what it rests on."""
    from rdt.domain.verdict_records import Verdict

    answer, basis = finding(verdict)
    return [
        f"{outcome(verdict)}  {verdict.id}  {answer}",
        *since(verdict),
        *(f"Caveat: {each}" for each in verdict.caveat_reasons),
        *(f"Question: {each}" for each in verdict.questions),
        *verdict.explanation,
        *(tallies(verdict) if isinstance(verdict, Verdict) else components(verdict.components)),
        *facts(basis),
    ]


def state(verdict: VerdictSummary) -> str:
    """Whether it is superseded or stale, in brief."""
    if verdict.superseded_by:
        return f"superseded by {verdict.superseded_by}"
    if not verdict.stale:
        return ""
    return f"stale{', though it holds' if still_holds(verdict) else ''}: {listed(verdict.stale_reasons, 1)}"


def verdicts(found: Listing[VerdictSummary]) -> list[Part]:
    """A list of verdicts."""
    rows = [
        (
            v.id,
            outcome(v),
            v.product,
            v.requirement,
            v.campaign,
            v.failures,
            moment(v.recorded_at),
            v.recorded_by,
            state(v),
        )
        for v in found.items
    ]
    headings: list[Label] = [
        VERDICT,
        "Outcome",
        PRODUCT,
        REQUIREMENT,
        CAMPAIGN,
        "Failures",
        "When (UTC)",
        "Who",
        "State",
    ]
    return listing("verdict", headings, rows)
