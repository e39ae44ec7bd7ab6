"""A period's verdicts and changes in words."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING

from rdt.domain.display import listed, plural
from rdt.reports import verdicts
from rdt.reports.accounts import signer
from rdt.reports.blocks import PRODUCT, REQUIREMENT, VERDICT, Label, Part, Table, Tone
from rdt.reports.layout import moment, table, who

if TYPE_CHECKING:
    from rdt.domain.auditing import SignedVerdict
    from rdt.services import Period


def _kind(verdict: SignedVerdict) -> str:
    if verdict.outcome == "accept":
        return "accepted with a caveat" if verdict.caveats else "accepted"
    return {"reject": "rejected", "not_shown": "not shown", "continue": "still open"}[verdict.outcome]


def _tone(verdict: SignedVerdict) -> Tone | None:
    if verdict.outcome == "reject":
        return "bad"
    return "open" if verdict.caveats else None


def _approvals(verdict: SignedVerdict) -> list[str]:
    return [
        f"{signer(each)}, {each.recorded_at[:10]}{f': {each.reason}' if each.reason else ''}"
        for each in verdict.signatures
        if each.meaning == "approved"
    ]


def unapproved(period: Period) -> list[SignedVerdict]:
    """The accepts that stand, and that nobody has approved."""
    return [e for e in period.items if e.outcome == "accept" and not e.superseded_by and not _approvals(e)]


def summary(period: Period) -> str:
    """The counts."""
    counts = [f"{count} {kind}" for kind, count in Counter(map(_kind, period.items)).most_common()]
    words = f"From {period.since} to {period.until}: {plural(len(period.items), 'verdict')}"
    words += f" on {period.product}" if period.product else ""
    words += f", of which {listed(counts)}." if counts else "."
    if waiting := len(unapproved(period)):
        words += f" Accepts with no approval: {waiting}."
    return f"{words} Changes made after results were in: {len(period.changes)}."


def decided(period: Period) -> list[Part]:
    """The table of verdicts."""
    headings: list[Label] = [VERDICT, PRODUCT, REQUIREMENT, "Outcome", "Decided (UTC)", "Approved by", "Today"]
    rows = [
        (
            each.id,
            each.product,
            each.requirement,
            verdicts.outcome(each),
            f"{each.recorded_at[:10]} by {who(each)}",
            "; ".join(_approvals(each)) or "not approved",
            verdicts.state(each) or "stands",
        )
        for each in period.items
    ]
    tones = [_tone(each) for each in period.items]
    return [replace(each, tones=tones, marked=3) for each in table(headings, rows) if isinstance(each, Table)]


def changed(period: Period) -> list[Part]:
    """The table of changes."""
    rows = [
        (each.entry, moment(each.recorded_at), who(each), listed(each.campaigns), each.summary, each.reason)
        for each in period.changes
    ]
    return table(["Entry", "When (UTC)", "Who", "After results in", "What", "Why"], rows)


def period(found: Period) -> list[Part]:
    """All of it."""
    return [summary(found), *decided(found), *changed(found)]
