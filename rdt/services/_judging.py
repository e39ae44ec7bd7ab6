"""A campaign as the verdict rule sees it, and keeping its standing reject up to date."""

from functools import cache
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import Connection

from rdt.db import results, revisions
from rdt.db.ledger import Change
from rdt.db.revisions import Row
from rdt.db.tables import plans, rejections
from rdt.domain import rules
from rdt.domain.planning import PlanDesign
from rdt.domain.verdicts import CampaignInput, Decision, PlanInput


@cache
def design_json() -> TypeAdapter[PlanDesign]:
    """Reads and writes a stored plan's figures."""
    return TypeAdapter(PlanDesign)


def design_of(plan: Row) -> PlanDesign:
    """A stored plan's figures."""
    return design_json().validate_json(plan["design"])


def plan_of(connection: Connection, campaign: Row) -> Row:
    """The revision of the plan that a campaign runs under."""
    return revisions.find(connection, plans, campaign["plan"], campaign["plan_revision"])


def plan_input(plan: Row) -> PlanInput:
    """The plan as the rule takes it."""
    fields: dict[str, Any] = {**vars(design_of(plan)), "key": plan["key"], "revision": plan["revision"]}
    return PlanInput.model_validate(fields)


def campaign_input(campaign: Row, rejected_at: int | None) -> CampaignInput:
    """The campaign as the rule takes it."""
    closed = campaign["state"] == "closed"
    return CampaignInput.model_validate({**campaign, "closed": closed, "rejected_at": rejected_at})


def judge(connection: Connection, campaign: Row, rejected_at: int | None) -> Decision:
    """What the rule says of the results in force."""
    return rules.RULES[rules.CURRENT](
        plan_input(plan_of(connection, campaign)),
        campaign_input(campaign, rejected_at),
        results.readings(connection, campaign["key"]),
    )


def update_rejection(change: Change, campaign: Row, *, failure_amended: bool = False) -> list[str]:
    """Record a reject as soon as the results give one, and return a caution if that is now.

    A reject stands, whatever is added, until a failure is corrected or voided.
    """
    connection, key = change.connection, campaign["key"]
    was_rejected = results.rejected_at(connection, key) is not None
    if was_rejected and not failure_amended:
        return []
    decision = judge(connection, campaign, None) if results.tally(connection, key).failures else None
    is_rejected = decision is not None and decision.outcome == "reject"
    if is_rejected != was_rejected:
        row = {"plan": campaign["plan"], "plan_revision": campaign["plan_revision"]}
        row |= revisions.reference("campaign", campaign)
        change.insert(rejections, {**row, "state": "rejected" if is_rejected else "lifted"})
    if decision is None or was_rejected or not is_rejected:
        return []
    cautions = [f"The results now reject {key}. It stays rejected until a failure is corrected or voided."]
    if decision.failures_at_final_inspection:
        cautions.append(
            "A failure that no unit outlasted is taken as found at the final inspection, and so as within "
            f"the planned time. If the unit worked past that, use `rdt result correct {key} ... --last-good TIME`."
        )
    return cautions
