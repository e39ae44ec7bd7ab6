"""What has happened since a verdict was decided."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import ran_on, results, revisions
from rdt.db.rows import VerdictRow
from rdt.db.systems import last_change_as_a_whole
from rdt.db.tables import campaigns, plans, requirements
from rdt.domain.display import listed
from rdt.domain.judging.caveat_words import HEADLINES
from rdt.services.catalog.system_parts import last_change, products_in
from rdt.services.planning.staleness import Staleness, staleness
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.outlooks import Outlook, caveats_of, lacks_the_caveat, outlook_of

OutlookOf = Callable[[str, str], Outlook]
"""From a campaign and a requirement to what deciding again would give."""


def worked_out(connection: Connection) -> OutlookOf:
    """Outlooks from the records themselves."""

    def outlook(campaign: str, requirement: str) -> Outlook:
        state = CampaignState(connection, campaign)
        return outlook_of(state, state.plan_for(requirement))

    return cache(outlook)


def decided_again(row: VerdictRow, outlook: Outlook) -> str | None:
    """How deciding again would be worse than this accept, if it would."""
    if outlook.asks:
        return "DECIDING AGAIN WOULD ASK A QUESTION, and give no accept until that is answered"
    if outlook.outcome != "accept":
        return f"DECIDING AGAIN WOULD GIVE {outlook.outcome.replace('_', ' ').upper()}"
    if added := [HEADLINES[code] for code in outlook.caveats if code not in caveats_of(row)]:
        return f"DECIDING AGAIN WOULD ADD A CAVEAT ({'; '.join(added)})"
    return None


def system_decided_again(connection: Connection, row: VerdictRow) -> str | None:
    """The same for a system whose components are unchanged. An upgrade, or a test of the whole, can still undo it."""
    product = row["product"]
    is_current = (row["rule_version"] or 1) > 1 and last_change_as_a_whole(connection, product) < row["entry"]
    if is_current and not (
        lacks_the_caveat(row) and ran_on.under_products(connection, products_in(connection, product))
    ):
        return None
    from rdt.services.systems.stored import outlook_of_system  # loads NumPy and SciPy

    return decided_again(row, outlook_of_system(connection, row["requirement"]))


class _Since:
    """The changes under some verdicts, each looked up once."""

    def __init__(self, connection: Connection, outlook: OutlookOf) -> None:
        self._connection, self._outlook = connection, outlook
        self._rejected = cache(lambda requirement: campaign_store.rejected_on(connection, requirement))
        self._revised = cache(lambda table, key: revisions.find(connection, table, key)["entry"])
        self._results_changed = cache(lambda campaign: results.last_entry(connection, campaign))
        self._system_changed = cache(lambda product: last_change(connection, product))
        self._plan: Callable[[str, int], Staleness] = cache(
            lambda key, revision: staleness(connection, revisions.find(connection, plans, key, revision))
        )

    def _rejects(self, row: VerdictRow) -> Iterator[str]:
        key, standing = row["campaign"], self._rejected(row["requirement"])
        if row["outcome"] != "reject" and key in standing:
            yield f"{key} NOW STANDS REJECTED"
        rivals = [each for each, entry in standing.items() if each != key and entry > row["entry"]]
        if rivals and row["outcome"] == "accept":
            yield f"{listed(rivals)}, on the same requirement, WAS REJECTED SINCE"

    def of_a_system(self, row: VerdictRow) -> tuple[list[str], bool]:
        """Why a verdict is stale, and whether it is an overturned accept. A system's is whenever it is stale."""
        reasons = list(self._rejects(row))
        if self._revised(requirements, row["requirement"]) > row["entry"]:
            reasons.append(f"requirement {row['requirement']} was revised")
        if self._system_changed(row["product"]) > row["entry"]:
            reasons.append(f"{row['product']} or its components' data have changed")
        if not reasons and row["outcome"] == "accept" and not row["superseded_by"]:
            reasons += filter(None, [system_decided_again(self._connection, row)])
        if (
            not reasons
            and row["outcome"] == "reject"
            and last_change_as_a_whole(self._connection, row["product"]) > row["entry"]
        ):
            reasons.append(f"the tests of {row['product']} as a whole have changed")
        return reasons, bool(reasons) and row["outcome"] == "accept"

    def of_a_campaign(self, row: VerdictRow) -> tuple[list[str], bool]:
        """The same for a verdict on a campaign."""
        key, plan = row["campaign"] or "", self._plan(row["plan"] or "", row["plan_revision"] or 0)
        reasons, is_overturned = list(self._rejects(row)), False
        if row["outcome"] == "accept":
            outlook = self._outlook(key, row["requirement"])
            worse = decided_again(row, outlook)
            is_overturned = bool(worse or plan.blocking or outlook.plan_is_stale)
            if worse and key not in self._rejected(row["requirement"]):
                reasons.append(worse)
        reasons += plan.reasons
        if self._results_changed(key) > row["entry"]:
            reasons.append(f"the results of {key} have changed")
        if self._revised(campaigns, key) > row["entry"]:
            reasons.append(f"campaign {key} was revised or closed")
        if not reasons and row["outcome"] != "accept" and not row["superseded_by"]:
            outcome = self._outlook(key, row["requirement"]).outcome
            if outcome != row["outcome"]:  # through another campaign, or a later rule
                reasons.append(f"deciding again would give {outcome.replace('_', ' ')}")
        return reasons, is_overturned


def summaries(
    connection: Connection, rows: Sequence[VerdictRow], outlook: OutlookOf | None = None
) -> list[dict[str, Any]]:
    """The fields of a `VerdictSummary` for each row."""
    since, found = _Since(connection, outlook or worked_out(connection)), []
    for row in rows:
        reasons, is_overturned = since.of_a_campaign(row) if row["campaign"] else since.of_a_system(row)
        ids = {name: row[name] and f"V-{row[name]}" for name in ("id", "supersedes", "superseded_by")}
        today = {"stale": bool(reasons), "stale_reasons": reasons, "overturned": is_overturned}
        found.append({**row, **ids, **today, "caveats": caveats_of(row)})
    return found
