"""What deciding a campaign again would give."""

import json

from rdt.db import campaigns as campaign_store
from rdt.db import evidence as evidence_store
from rdt.db import results, revisions, verdicts
from rdt.db.revisions import Row
from rdt.db.rows import PlanRow
from rdt.db.tables import campaigns
from rdt.domain.kinds.registry import kind_of
from rdt.domain.model import Model
from rdt.domain.verdicts import Caveat, Outcome
from rdt.services.planning.staleness import staleness
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.cases import judged_in_full


class Outlook(Model):
    """A verdict in brief. With `plan_is_stale`, an accept would be refused."""

    outcome: Outcome
    asks: bool
    caveats: tuple[Caveat, ...]
    plan_is_stale: bool


def current_verdict(bench: CampaignState, plan: PlanRow) -> Row | None:
    """The campaign's latest verdict, if the current rule gave it and nothing that the rule reads has changed since."""
    connection = bench.connection
    number = verdicts.last_number(connection, campaign=bench.key, requirement=plan["requirement"])
    row = verdicts.get(connection, number) if number else None
    if row is None or row["rule_version"] != kind_of(plan["kind"]).rule[1]:
        return None
    if evidence_store.last_change(connection, plan["product"]) > row["entry"]:
        return None
    for key in campaign_store.serving(connection, plan["requirement"]):
        revised = bench.row if key == bench.key else revisions.find(connection, campaigns, key)
        if max(revised["entry"], results.last_entry(connection, key)) > row["entry"]:
            return None
    return row


def outlook_of(bench: CampaignState, plan: PlanRow) -> Outlook:
    """For one of the campaign's plans."""
    if row := current_verdict(bench, plan):
        decision = json.loads(row["decision"])
    else:
        decision = dict(judged_in_full(bench, plan, bench.readings()))
    return Outlook(
        outcome=decision["outcome"],
        asks=decision["decided_by"] == "needs_information",
        caveats=decision["caveats"],
        plan_is_stale=bool(staleness(bench.connection, plan).blocking),
    )
