"""A requirement as a row of an overview: its state, its verdict and its next step."""

from typing import Any

from rdt import services
from rdt.reports import history, verdicts
from rdt.reports.figures import in_a_text
from rdt.services.verdicts.desk import Desk
from rdt.services.verdicts.overview import Entry
from rdt.web.pages.blocks import Link, address_of
from rdt.web.pages.views.view import change
from rdt.web.rendering import url

STATES = {
    "rejected": ("Rejected", "bad"),
    "needs_information": ("Waiting for an answer", "open"),
    "qualified": ("Qualified accept", "qualified"),
    "stale": ("Stale accept", "open"),
    "not_shown": ("Not shown", "open"),
    "open": ("Open", "plain"),
    "accepted": ("Accepted", "good"),
}
"""The words and the look of each, the most pressing first."""
_STEPS = {
    "plan": ("Plan a test", "/requirements/{key}/planner"),
    "revise_plan": ("Revise the plan", "/plans/{key}/revise"),
    "results": ("Enter results", "/campaigns/{key}"),
    "answer": ("Answer", "/verdicts/{key}"),
    "test_components": ("Further tests", "/systems/{key}/allocate"),
}


def look_of(verdict: services.VerdictSummary) -> tuple[str, str]:
    """Its outcome in words, and its tone."""
    tones = {"accept": "qualified" if verdict.caveats else "good", "reject": "bad"}
    return verdicts.outcome(verdict), tones.get(verdict.outcome, "open")


def retest(db: services.Database, plan: str) -> Link:
    """The way on from a reject: its plan again or, if the test was judged as it was run, a new file."""
    found = services.get_plan(db, plan)
    if found.design.request.as_run:
        return change("Judge a new build", "/judge", {"requirement": found.requirement})
    return change("Test a new build", "/new/campaign", {"plan": found.key})


def next_step(standing: services.Standing, is_to_sign: bool) -> dict[str, Any] | None:
    """A button. One that `posts` decides at once."""
    action, key = standing.next_action, standing.next_record or ""
    if action in ("decide", "decide_system"):
        query = {"requirement": standing.requirement, "campaign": key if action == "decide" else None}
        return {"label": "Decide", "url": url("/decide", query), "posts": True}
    if action == "start":
        return {"label": "Start the test", "url": url("/new/campaign", {"plan": key})}
    if action:
        label, address = _STEPS[action]
        return {"label": label, "url": url(address, key=key)}
    if is_to_sign and standing.verdict:
        return {"label": "Read and sign", "url": address_of("verdict", standing.verdict.id)}
    if standing.state in ("rejected", "not_shown") and standing.plan:
        return {"label": "Plan a retest", "url": url("/requirements/{key}/planner", key=standing.requirement)}
    return None


def row_of(entry: Entry, desk: Desk) -> dict[str, Any]:
    """As its template takes it."""
    standing = entry.standing
    verdict, (state, tone) = standing.verdict, STATES[standing.state]
    return {
        **{name: value for name, value in standing if name != "verdict"},
        "product_name": entry.product_name,
        "claim": in_a_text(standing.claim),
        "test": in_a_text(standing.test or ""),
        "state_in_words": state,
        "tone": tone,
        "so_far": history.progress(standing),
        "verdict": verdict and verdict.id,
        "caveat": verdict and verdict.caveat,
        "is_stale": bool(verdict and verdict.stale),
        "can_be_approved": bool(verdict and verdict.outcome != "continue" and not verdict.stale),
        "approvers": desk.approvers.get(verdict.id, []) if verdict and not verdict.stale else [],
        "next": next_step(standing, entry.key in desk.to_sign),
    }
