"""Verdicts in words."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

from rdt.domain.display import listed, number, percent, stated_percent
from rdt.reports.layout import facts, listing, moment, signed, stale
from rdt.reports.systems import components

if TYPE_CHECKING:
    from rdt.services import Listing, SystemVerdict, Verdict, VerdictSummary

Fact = tuple[str, object]

_FINDINGS = {
    "accept": "meets",
    "reject": "failed the test of",
    "continue": "is not yet shown to meet",
    "not_shown": "was not shown to meet",
}


def outcome(verdict: VerdictSummary) -> str:
    """The outcome, with what qualifies it."""
    return f"{verdict.outcome.replace('_', ' ').upper()}{f' ({verdict.caveat})' * bool(verdict.caveat)}"


def _on_a_campaign(verdict: Verdict) -> tuple[str, list[Fact]]:
    plan, campaign, product = verdict.inputs.plan, verdict.inputs.campaign, verdict.inputs.product
    basis, finding, claim = plan.basis, _FINDINGS[verdict.outcome], plan.basis.claim()
    if verdict.outcome == "accept" and not plan.meets_confidence:
        finding, required = "passed the dictated test of", basis.goal.confidence
        claim = (
            f"{basis.goal.statement(basis.unit)}, at {percent(plan.confidence_achieved, required)} confidence and not "
            f"the {stated_percent(required)} required"
        )
    return f"{finding} {verdict.requirement}: {claim}", [
        ("Campaign", f"{campaign.key} revision {campaign.revision}"),
        ("Build", campaign.build),
        ("Conditions", campaign.conditions),
        ("A failure is", campaign.failure_definition),
        ("Plan", f"{plan.key} revision {plan.revision}"),
        ("Dictated by", plan.request.contract),
        ("Product", f"{product.key} revision {product.revision}: {basis.life_model.describe(basis.unit)}"),
        *(
            ("Evidence", f"{e.key} revision {e.revision}, weight {number(e.weight)}: {e.source}")
            for e in basis.evidence
        ),
    ]


def _on_a_system(verdict: SystemVerdict) -> tuple[str, list[Fact]]:
    inputs = verdict.inputs
    finding = "does not meet" if verdict.outcome == "reject" else _FINDINGS[verdict.outcome]
    sources = [source.key for each in inputs.basis.components for source in each.sources]
    structure = textwrap.shorten(inputs.basis.structure, 200, placeholder=" ...")
    return f"{finding} {verdict.requirement}: {inputs.goal.claim(inputs.basis.unit)}", [
        ("System", f"{inputs.product.key} revision {inputs.product.revision}: {structure}"),
        ("Data from", listed(sources, 20) or None),
    ]


def finding(verdict: Verdict | SystemVerdict) -> tuple[str, list[Fact]]:
    """The answer in a sentence, and what it rests on."""
    from rdt.domain.verdicts import Verdict

    words, basis = _on_a_campaign(verdict) if isinstance(verdict, Verdict) else _on_a_system(verdict)
    inputs = verdict.inputs
    return f"{verdict.product} {words}.", [
        *basis,
        ("Requirement", f"{inputs.requirement.key} revision {inputs.requirement.revision}"),
        ("Supersedes", verdict.supersedes),
        ("Decided", signed(verdict)),
        ("Rule", f"{inputs.rule} version {inputs.rule_version}, in rdt {verdict.versions['rdt']}"),
    ]


def since(verdict: VerdictSummary) -> list[str]:
    """What has overtaken it."""
    return [
        *[f"SUPERSEDED by {verdict.superseded_by}."] * bool(verdict.superseded_by),
        *stale(verdict.stale_reasons),
    ]


def verdict(verdict: Verdict | SystemVerdict) -> list[str]:
    """The answer first, then why, then what it rests on."""
    from rdt.domain.verdicts import Verdict

    answer, basis = finding(verdict)
    return [
        f"{outcome(verdict)}  {verdict.id}  {answer}",
        *since(verdict),
        *verdict.explanation,
        *([] if isinstance(verdict, Verdict) else components(verdict.components)),
        *facts(basis),
    ]


def state(verdict: VerdictSummary) -> str:
    """Whether it is superseded or stale, in brief."""
    return (
        f"superseded by {verdict.superseded_by}"
        if verdict.superseded_by
        else f"stale: {listed(verdict.stale_reasons, 1)}" * verdict.stale
    )


def verdicts(found: Listing[VerdictSummary]) -> list[str]:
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
    headings = ["Verdict", "Outcome", "Product", "Requirement", "Campaign", "Failures", "When (UTC)", "Who", "State"]
    return listing("verdict", headings, rows)
