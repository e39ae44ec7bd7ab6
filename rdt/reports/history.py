"""Where things stand, and how they came to, in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from rdt.domain.display import in_words, number, plural, share_run
from rdt.reports import verdicts
from rdt.reports.blocks import CAMPAIGN, PLAN, PRODUCT, REQUIREMENT, VERDICT, Label, Part
from rdt.reports.layout import listing, moment, table

if TYPE_CHECKING:
    from rdt.domain.auditing import State
    from rdt.services import Difference, FieldChange, Listing, Standing

_LONGEST = 70


def value(given: object) -> str:
    """A stored value in a cell."""
    text = number(given) if isinstance(given, float) else str(in_words(given))
    return "-" if given is None else text if len(text) <= _LONGEST else f"{text[: _LONGEST - 3]}..."


def history(found: Listing[FieldChange]) -> list[Part]:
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


def differences(found: Listing[Difference]) -> list[Part]:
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
    so_far = f"{units}, {plural(standing.failures or 0, 'failure')}"
    if standing.rejected:
        return f"{so_far}, rejected"
    return so_far if standing.progress is None else f"{so_far}, {share_run(standing.progress)} run"


def latest_verdict(standing: Standing) -> str | None:
    """Its id and outcome, with whatever qualifies that."""
    if (verdict := standing.verdict) is None:
        return None
    words = f"{verdict.id} {verdicts.outcome(verdict)}"
    if verdict.campaign not in (None, standing.campaign):
        words += f" on {verdict.campaign}"
    return f"{words}, stale" if verdict.stale and not verdicts.still_holds(verdict) else words


def state(standing: Standing) -> str:
    """Its state, with the build that it is of."""
    words = standing.state.replace("_", " ")
    return f"{words} (build {standing.build})" if standing.build else words


_BESIDE_ACCEPTED: dict[State, str] = {
    "qualified": "Accepted with a caveat",
    "rejected": "Rejected",
    "not_shown": "Not shown",
    "needs_information": "Waiting for an answer",
    "stale": "Accepted, but now stale",
    "open": "Still open",
}


def by_state(states: Iterable[str]) -> str:
    """How many requirements are in each state. A qualified accept is never counted with the plain ones."""
    counts = Counter(states)
    sentences = [f"{counts['accepted']} of {plural(counts.total(), 'requirement')} accepted"]
    if counts["qualified"]:
        sentences[0] += " with no caveat"
    sentences += [f"{words}: {counts[name]}" for name, words in _BESIDE_ACCEPTED.items() if counts[name]]
    return f"{'. '.join(sentences)}."


def status(found: Listing[Standing]) -> list[Part]:
    """Every requirement."""
    rows = [
        (
            e.product,
            e.requirement,
            state(e),
            ": ".join(filter(None, [e.plan, e.test])),
            e.campaign,
            progress(e),
            latest_verdict(e),
            e.next_step,
        )
        for e in found.items
    ]
    headings: list[Label] = [PRODUCT, REQUIREMENT, "State", PLAN, CAMPAIGN, "Progress", VERDICT, "Next"]
    return [by_state(each.state for each in found.items), *table(headings, rows)]
