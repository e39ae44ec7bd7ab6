"""Verdicts in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rdt.domain.display import listed, number, percent, stated_percent
from rdt.reports.layout import facts, moment, signed
from rdt.reports.records import listing

if TYPE_CHECKING:
    from rdt.services import Listing, Verdict, VerdictSummary

_FINDINGS = {
    "accept": "meets",
    "reject": "failed the test of",
    "continue": "is not yet shown to meet",
    "not_shown": "was not shown to meet",
}


def _outcome(verdict: VerdictSummary) -> str:
    return f"{verdict.outcome.replace('_', ' ')} {verdict.caveat or ''}".strip()


def _answer(verdict: Verdict) -> str:
    plan, outcome = verdict.inputs.plan, _outcome(verdict).upper()
    basis, finding = plan.basis, _FINDINGS[verdict.outcome]
    claim = basis.claim()
    if verdict.outcome == "accept" and not plan.meets_confidence:
        finding = "passed the dictated test of"
        given = percent(plan.confidence_achieved, basis.goal.confidence)
        claim = (
            f"{basis.goal.statement(basis.unit)}, at {given} confidence and not the "
            f"{stated_percent(basis.goal.confidence)} required"
        )
    return f"{outcome}  {verdict.id}  {verdict.product} {finding} {verdict.requirement}: {claim}."


def verdict(verdict: Verdict) -> list[str]:
    """The answer first, then why, then what it rests on."""
    inputs = verdict.inputs
    basis, campaign = inputs.plan.basis, inputs.campaign
    return [
        _answer(verdict),
        *[f"SUPERSEDED by {verdict.superseded_by}."] * bool(verdict.superseded_by),
        *[f"STALE: {listed(verdict.stale_reasons)}."] * verdict.stale,
        *verdict.explanation,
        *facts(
            [
                ("Campaign", f"{campaign.key} revision {campaign.revision}"),
                ("Build", campaign.build),
                ("Conditions", campaign.conditions),
                ("A failure is", campaign.failure_definition),
                ("Plan", f"{inputs.plan.key} revision {inputs.plan.revision}"),
                ("Dictated by", inputs.plan.request.contract),
                ("Requirement", f"{inputs.requirement.key} revision {inputs.requirement.revision}"),
                (
                    "Product",
                    f"{inputs.product.key} revision {inputs.product.revision}: {basis.life_model.describe(basis.unit)}",
                ),
                *(
                    ("Evidence", f"{e.key} revision {e.revision}, weight {number(e.weight)}: {e.source}")
                    for e in basis.evidence
                ),
                ("Supersedes", verdict.supersedes),
                ("Decided", signed(verdict)),
                ("Rule", f"{inputs.rule} version {inputs.rule_version}, in rdt {verdict.versions['rdt']}"),
            ]
        ),
    ]


def _state(verdict: VerdictSummary) -> str:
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
            _outcome(v),
            v.product,
            v.requirement,
            v.campaign,
            v.failures,
            moment(v.recorded_at),
            v.recorded_by,
            _state(v),
        )
        for v in found.items
    ]
    headings = ["Verdict", "Outcome", "Product", "Requirement", "Campaign", "Failures", "When (UTC)", "Who", "State"]
    return listing("verdict", headings, rows)
