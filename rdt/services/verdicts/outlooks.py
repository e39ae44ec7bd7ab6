"""What deciding a campaign again would give."""

import json

from rdt.db import campaigns as campaign_store
from rdt.db import evidence as evidence_store
from rdt.db import ran_on, results, revisions, verdicts
from rdt.db.rows import PlanRow, VerdictRow, WholeVerdictRow
from rdt.db.tables import campaigns
from rdt.domain.judging.caveat_words import HEADLINES
from rdt.domain.model import Model
from rdt.domain.rules.campaigns import AGREES_SINCE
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


def caveats_of(row: VerdictRow) -> tuple[Caveat, ...]:
    """A stored verdict's caveats. Format 3 stored only their words."""
    if row["caveats"] is not None:
        return tuple(json.loads(row["caveats"]))
    return tuple(code for code, words in HEADLINES.items() if words == row["caveat"])


def lacks_the_caveat(row: VerdictRow) -> bool:
    """Whether it is an accept that tells of no failures set aside."""
    return row["outcome"] == "accept" and "failures_set_aside" not in caveats_of(row)


def current_verdict(state: CampaignState, plan: PlanRow) -> WholeVerdictRow | None:
    """The campaign's latest verdict, if the current rule would give it and nothing that it reads has changed."""
    connection = state.connection
    number = verdicts.last_number(connection, campaign=state.key, requirement=plan["requirement"])
    row = verdicts.get(connection, number) if number else None
    if row is None or (row["rule_version"] or 1) < AGREES_SINCE:
        return None
    if evidence_store.last_change(connection, plan["product"]) > row["entry"]:
        return None
    for key in campaign_store.serving(connection, plan["requirement"]):
        revised = state.row if key == state.key else revisions.find(connection, campaigns, key)
        if max(revised["entry"], results.last_entry(connection, key)) > row["entry"]:
            return None
    if lacks_the_caveat(row) and ran_on.under_requirement(connection, plan["product"], plan["requirement"]):
        return None
    return row


def outlook_of(state: CampaignState, plan: PlanRow) -> Outlook:
    """For one of the campaign's plans."""
    if row := current_verdict(state, plan):
        decision = json.loads(row["decision"])
    else:
        decision = dict(judged_in_full(state, plan, state.to_judge()))
    return Outlook(
        outcome=decision["outcome"],
        asks=decision["decided_by"] == "needs_information",
        caveats=decision["caveats"],
        plan_is_stale=bool(staleness(state.connection, plan).blocking),
    )
