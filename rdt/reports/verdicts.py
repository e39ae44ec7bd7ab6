"""Verdicts in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rdt.domain.display import listed, number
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


def verdict(verdict: Verdict) -> list[str]:
    """The answer first, then why, then what it rests on."""
    inputs = verdict.inputs
    basis, campaign = inputs.plan.basis, inputs.campaign
    alone = " ON PRIOR EVIDENCE ALONE" * (verdict.outcome == "accept" and inputs.plan.test_time is None)
    return [
        f"{verdict.outcome.replace('_', ' ').upper()}{alone}  {verdict.id}  {verdict.product} "
        f"{_FINDINGS[verdict.outcome]} {verdict.requirement}: {basis.claim()}.",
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
                ("Requirement", f"{inputs.requirement.key} revision {inputs.requirement.revision}"),
                ("Product", f"{inputs.product.key} revision {inputs.product.revision}, shape {number(basis.shape)}"),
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
    return f"superseded by {verdict.superseded_by}" if verdict.superseded_by else "stale" * verdict.stale


def verdicts(found: Listing[VerdictSummary]) -> list[str]:
    """A list of verdicts."""
    rows = [
        (
            v.id,
            v.outcome,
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
