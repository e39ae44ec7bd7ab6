"""How the same claim fared under another requirement's key, before a campaign took its own on."""

import math
from collections.abc import Iterator

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import revisions, verdicts
from rdt.db.rows import PlanRow
from rdt.db.tables import campaigns, plans, requirements
from rdt.domain import text
from rdt.domain.basis import Basis
from rdt.domain.units import Clock
from rdt.domain.verdict_inputs import EarlierReject
from rdt.services.verdicts.campaign_state import CampaignState, plan_input


def _asks_no_less(own: Basis, other: Basis) -> bool:
    """Whether it is the same life or limits, at no lower a reliability. The model and the confidence may differ."""
    goal, its = own.goal, other.goal
    if own.is_pass_fail != other.is_pass_fail or (goal.lower, goal.upper) != (its.lower, its.upper):
        return False
    if {*map(text.lookup, goal.modes)} != {*map(text.lookup, its.modes)}:
        return False
    if goal.distribution and own.unit and other.unit and own.unit != other.unit:
        return False
    if goal.life and its.life:
        clock = Clock(own.unit)
        if not clock.converts(other.unit):
            return False
        if not math.isclose(goal.life, its.life * (float(clock.size_of("A life", other.unit)) if other.unit else 1)):
            return False
    elif goal.life != its.life:
        return False
    if goal.reliability is None or its.reliability is None:
        return goal.form == its.form
    return goal.reliability >= its.reliability


def _description(connection: Connection, plan: PlanRow) -> str:
    row = revisions.find(connection, requirements, plan["requirement"], plan["requirement_revision"])
    return text.lookup(row["description"] or "")


def earlier_rejects(state: CampaignState, plan: PlanRow, before_entry: int) -> Iterator[EarlierReject]:
    """Like figures are one claim if one test served both. Otherwise trials, or other descriptions, are of two."""
    connection = state.connection
    for reject in campaign_store.rejects_elsewhere(connection, plan["product"], plan["requirement"], before_entry):
        lost = revisions.find(connection, plans, reject["plan"], reject["plan_revision"])
        own, other = plan_input(plan).basis, plan_input(lost).basis
        if not _asks_no_less(own, other):
            continue
        descriptions = {_description(connection, plan), _description(connection, lost)}
        if reject["campaign"] == state.key or (not own.is_pass_fail and len(descriptions) == 1):
            build = revisions.find(connection, campaigns, reject["campaign"], reject["campaign_revision"])["build"]
            yield EarlierReject(campaign=reject["campaign"], requirement=reject["requirement"], build=build)


def was_not_shown_before(state: CampaignState, plan: PlanRow, before_entry: int) -> bool:
    """Whether the campaign's last verdict on the same claim, before a ledger entry, was neither accept nor reject."""
    own = plan_input(plan).basis
    return any(
        verdicts.last_outcome(state.connection, state.key, other["requirement"], before_entry)
        in ("not_shown", "continue")
        for other in state.plans
        if other["requirement"] != plan["requirement"] and _asks_no_less(own, plan_input(other).basis)
    )
