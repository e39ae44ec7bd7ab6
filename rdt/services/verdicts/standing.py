"""Working out where one requirement stands."""

import json
from typing import Any, Literal

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import revisions, verdicts
from rdt.db.revisions import Row
from rdt.db.rows import PlanRow, RequirementRow
from rdt.db.tables import plans
from rdt.domain import text
from rdt.domain.auditing import NextAction, RecordName, Standing, State
from rdt.domain.kinds.registry import in_brief, kind_of
from rdt.domain.model import Model
from rdt.domain.verdict_records import VerdictSummary
from rdt.services.planning.staleness import staleness
from rdt.services.storage.conversions import (
    design_of,
    exclusions_of,
    goal_of,
    is_judged_by_components,
    product_of,
    terms_of,
)
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.outlooks import Outlook, current_verdict, outlook_of
from rdt.services.verdicts.staleness import summaries

_MOST_TO_JUDGE = 10_000


class ToSign(Model):
    """What is ready for signatures: a verdict that concludes and stands or, before any result, the plan."""

    kind: Literal["plan", "verdict"]
    key: str
    revision: int | None
    authors: tuple[str, ...]


class WorkedOut(Model):
    """A requirement's standing, with what deciding its campaigns again would give."""

    standing: Standing
    outlooks: dict[str, Outlook]
    stale_verdicts: int
    to_sign: ToSign | None = None

    def as_document(self) -> str:
        """As it is kept."""
        return self.model_dump_json(exclude={"to_sign"})

    def signing_document(self) -> str | None:
        """Kept apart, since an overview reads it for every requirement."""
        return self.to_sign.model_dump_json() if self.to_sign else None


def _step(action: NextAction, record: str, words: str) -> dict[str, Any]:
    return {"next_action": action, "next_record": record, "next_step": words}


def share_run(state: CampaignState, plan: PlanRow, outlook: Outlook | None) -> float | None:
    """The share of a plan that has been run; None if it has no fixed size, or the campaign is too large to say."""
    design = design_of(plan)
    if outlook and outlook.outcome == "accept":
        return 1.0
    kind = kind_of(design.kind)
    if not kind.has_fixed_size or design.prior_only or state.tally().units > _MOST_TO_JUDGE:
        return None
    share = kind.share_run(design, state.readings(), state.row["units"] or 0)
    return share and min(share, 1.0)


def outlook_unless_large(state: CampaignState, plan: PlanRow) -> Outlook | None:
    """An overview does not wait for a very large campaign to be judged."""
    if state.tally().units > _MOST_TO_JUDGE and not current_verdict(state, plan):
        return None
    return outlook_of(state, plan)


class _Requirement:
    def __init__(self, connection: Connection, row: Row) -> None:
        self._connection, self._key = connection, row["key"]
        self.campaigns = {key: CampaignState(connection, key) for key in campaign_store.serving(connection, self._key)}
        self.outlooks: dict[str, Outlook] = {}
        latest = summaries(connection, verdicts.latest(connection, self._key), self._outlook_for_a_verdict)
        self.verdicts = {each["campaign"]: VerdictSummary.model_validate(each) for each in latest}

    def _outlook_for_a_verdict(self, campaign: str, _: str) -> Outlook:
        if campaign not in self.outlooks:
            state = self.campaigns[campaign]
            self.outlooks[campaign] = outlook_of(state, state.plan_for(self._key))
        return self.outlooks[campaign]

    def _outlook(self, state: CampaignState) -> Outlook | None:
        if state.key not in self.outlooks and (found := outlook_unless_large(state, state.plan_for(self._key))):
            self.outlooks[state.key] = found
        return self.outlooks.get(state.key)

    def _is_rejected(self, state: CampaignState) -> bool:
        if outlook := self._outlook(state):
            return outlook.outcome == "reject"
        return state.rejected_at(state.plan_for(self._key)) is not None

    def _conclusion(self, state: CampaignState) -> State | None:
        """A reject counts as soon as the results give it, and an accept once it has been decided."""
        outlook, verdict = self._outlook(state), self.verdicts.get(state.key)
        if self._is_rejected(state):
            return "rejected"
        if verdict and verdict.outcome == "accept":
            return _state_of_accept(verdict)
        if outlook and outlook.outcome == "not_shown":
            return "not_shown"
        return "needs_information" if outlook and outlook.asks else None

    def _is_superseded(self, state: CampaignState) -> bool:
        """Whether it tested a whole system of a build that the system now leaves out."""
        left_out = exclusions_of(product_of(self._connection, state.row)) if state.row["build"] else ()
        own = (each.build for each in left_out if each.component == state.row["product"])
        return text.lookup(state.row["build"] or "") in map(text.lookup, own)

    def _followed(self) -> tuple[CampaignState, State] | None:
        """The most recently started campaign with a conclusion. One without results counts only if no other does."""
        newest_first = [each for each in reversed(self.campaigns.values()) if not self._is_superseded(each)]
        for state in sorted(newest_first, key=lambda each: each.tally().units == 0):
            if conclusion := self._conclusion(state):
                return state, conclusion
        return None

    def _asks(self, verdict: VerdictSummary) -> bool:
        row = verdicts.get(self._connection, int(verdict.id.removeprefix("V-")))
        return row is not None and json.loads(row["decision"])["decided_by"] == "needs_information"

    def state(self) -> dict[str, Any]:
        """The state, with the campaign and the verdict behind it."""
        followed, on_system = self._followed(), self.verdicts.get(None)
        if on_system and on_system.outcome == "reject" and not (followed and on_system.stale):
            return {"state": "rejected", "verdict": on_system}
        if followed:
            state, conclusion = followed
            behind = {"state_from": state.key, "build": state.row["build"]}
            return {"state": conclusion, "verdict": self.verdicts.get(state.key), **behind}
        if on_system and on_system.outcome == "accept":
            return {"state": _state_of_accept(on_system), "verdict": on_system}
        if on_system and not on_system.stale and self._asks(on_system):
            return {"state": "needs_information", "verdict": on_system}
        asked = [self.verdicts.get(key) for key in (*reversed(self.campaigns), None)]
        return {"state": "open", "verdict": next(filter(None, asked), None)}

    def _next_step(self, state: CampaignState, plan: PlanRow) -> dict[str, Any]:
        key, outlook, verdict = state.key, self._outlook(state), self.verdicts.get(state.key)
        is_stale = outlook.plan_is_stale if outlook else bool(staleness(self._connection, plan).blocking)
        if is_stale and not self._is_rejected(state):
            return _step("revise_plan", plan["key"], f"Revise {plan['key']}, which is stale, and move {key} to it")
        if outlook and outlook.asks:
            if verdict and current_verdict(state, plan):
                return _step("answer", verdict.id, f"Answer the question of {verdict.id}")
            return _step("decide", key, f"Decide {key}, to see its question")
        if outlook and outlook.outcome == "continue":
            return _step("results", key, f"Enter results for {key}")
        if verdict and verdict.stale and verdict.outcome == "accept" and not verdict.overturned:
            return _step("decide", key, f"Decide {key} again, since its record has changed")
        if is_stale and verdict and current_verdict(state, plan):  # deciding again would only repeat its reject
            words = f"Test again or, if the requirement was wrong, revise {plan['key']} and move {key} to it"
            return _step("revise_plan", plan["key"], words)
        return _step("decide", key, f"Decide {key}") if verdict is None or verdict.stale else {}

    def under_way(self, state: CampaignState) -> dict[str, Any]:
        """How far a campaign has got, and what to do next."""
        plan, tally = state.plan_for(self._key), state.tally()
        return {
            "plan": plan["key"],
            "test": in_brief(design_of(plan)),
            "campaign": state.key,
            "units": state.row["units"],
            "units_on_record": tally.units,
            "failures": tally.failures,
            "progress": share_run(state, plan, self._outlook(state)),
            "rejected": self._is_rejected(state),
            **self._next_step(state, plan),
        }


def _state_of_accept(verdict: VerdictSummary) -> State:
    if verdict.overturned:
        return "stale"
    return "qualified" if verdict.caveats else "accepted"


def _before_any_campaign(
    connection: Connection, row: RequirementRow, by_components: bool, verdict: VerdictSummary | None
) -> dict[str, Any]:
    if made := revisions.current(connection, plans, requirement=row["key"]):
        plan = max(made, key=lambda each: each["entry"])
        key, planned = plan["key"], {"plan": plan["key"], "test": in_brief(design_of(plan))}
        if staleness(connection, plan).blocking:
            return planned | _step("revise_plan", key, f"Revise {key}, which is stale")
        return planned | _step("start", key, f"Start a campaign on {key}")
    if not by_components:
        return _step("plan", row["key"], "Create a plan")
    test = {"test": "from its components"}
    if verdict is None or verdict.stale:
        return test | _step("decide_system", row["key"], "Decide the system")
    return test | _step("test_components", row["key"], "Test its components") if verdict.outcome == "continue" else test


def _to_sign(connection: Connection, standing: Standing) -> ToSign | None:
    verdict, revision = standing.verdict, None
    kind: Literal["plan", "verdict"]
    if verdict and verdict.outcome != "continue" and not verdict.stale:
        kind, key, entry = "verdict", verdict.id, verdict.entry
    elif standing.plan and not standing.units_on_record and standing.next_action != "revise_plan":
        plan = revisions.find(connection, plans, standing.plan)
        kind, key, entry, revision = "plan", plan["key"], plan["entry"], plan["revision"]
    else:
        return None
    from rdt.services.audit.authors import contributions  # it rests on services that rest on this

    changes = contributions(connection, RecordName(kind=kind, key=key), entry)
    return ToSign(kind=kind, key=key, revision=revision, authors=tuple(each.recorded_by for each in changes))


def work_out(connection: Connection, row: RequirementRow) -> WorkedOut:
    """From the records of a requirement, given as its latest revision."""
    product, requirement = product_of(connection, row), _Requirement(connection, row)
    found: dict[str, Any] = {"next_step": None, **requirement.state()}
    if requirement.campaigns:
        found |= requirement.under_way(list(requirement.campaigns.values())[-1])
    else:
        found |= _before_any_campaign(connection, row, is_judged_by_components(product, row), found["verdict"])
        if found["state"] == "needs_information":
            found |= _step("answer", found["verdict"].id, f"Answer the question of {found['verdict'].id}")
    claim = goal_of(row).claim(terms_of(product, row).clock.unit)
    standing = Standing(product=row["product"], requirement=row["key"], claim=claim, **found)
    return WorkedOut(
        standing=standing,
        outlooks=requirement.outlooks,
        stale_verdicts=sum(each.stale for each in requirement.verdicts.values()),
        to_sign=_to_sign(connection, standing),
    )
