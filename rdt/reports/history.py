"""Where things stand, and how they came to, in words."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING

from rdt.domain.display import number, plural, share_run
from rdt.reports.layout import listing, moment, table

if TYPE_CHECKING:
    from rdt.services import Difference, FieldChange, Listing, Standing

_LONGEST = 70


def value(given: object) -> str:
    """A stored value in a cell."""
    if isinstance(given, list) and all(isinstance(each, str) for each in given):
        given = "; ".join(given)
    text = (
        number(given)
        if isinstance(given, float)
        else given
        if isinstance(given, str)
        else json.dumps(given, ensure_ascii=False)
    )
    return "-" if given is None else text if len(text) <= _LONGEST else f"{text[: _LONGEST - 3]}..."


def history(found: Listing[FieldChange]) -> list[str]:
    """A record's changes. Who, when and why stand once for each revision."""
    rows: list[tuple[object, ...]] = []
    last = None
    for each in found.items:
        stamp = (
            (each.revision, moment(each.recorded_at), each.recorded_by, each.reason)
            if each.entry != last
            else [None] * 4
        )
        rows.append((*stamp[:3], each.field.replace("_", " "), value(each.old), value(each.new), stamp[3]))
        last = each.entry
    headings = ["Revision", "When (UTC)", "Who", "What", "Old", "New", "Why"]
    return [f"{plural(found.items[-1].revision, 'revision')}.", *table(headings, rows)]


def differences(found: Listing[Difference]) -> list[str]:
    """What differs between two verdicts."""
    rows = [(each.field, value(each.old), value(each.new)) for each in found.items]
    return listing("difference", ["What", "In the first", "In the second"], rows)


def progress(standing: Standing) -> str | None:
    """How far its campaign has got."""
    if standing.campaign is None:
        return None
    units = (
        f"{standing.units_on_record} of {standing.units} units"
        if standing.units
        else plural(standing.units_on_record or 0, "unit")
    )
    share = "" if standing.progress is None else f", {share_run(standing.progress)} run"
    return f"{units}, {plural(standing.failures or 0, 'failure')}{share}{', rejected' * standing.rejected}"


def latest_verdict(standing: Standing) -> str | None:
    """Its id and outcome, with whatever qualifies that."""
    if (verdict := standing.verdict) is None:
        return None
    elsewhere = f"on {verdict.campaign}" * (verdict.campaign not in (None, standing.campaign))
    notes = ", ".join(filter(None, [verdict.caveat, elsewhere, "stale" * verdict.stale]))
    return f"{verdict.id} {verdict.outcome.replace('_', ' ').upper()}{f' ({notes})' * bool(notes)}"


def status(found: Listing[Standing]) -> list[str]:
    """Every requirement."""
    met = [v for each in found.items if (v := each.verdict) and v.outcome == "accept" and not v.stale]
    qualified = sum(bool(each.caveat) for each in met)
    caveats = f", {qualified} of them with a caveat" * bool(qualified)
    rows = [
        (
            e.product,
            e.requirement,
            ": ".join(filter(None, [e.plan, e.test])),
            e.campaign,
            progress(e),
            latest_verdict(e),
            e.next_step,
        )
        for e in found.items
    ]
    headings = ["Product", "Requirement", "Plan", "Campaign", "Progress", "Verdict", "Next"]
    return [f"{len(met)} of {plural(len(rows), 'requirement')} accepted{caveats}.", *table(headings, rows)]
