"""Gathering what a verdict must disclose beside its results."""

from collections.abc import Iterator
from itertools import pairwise

from sqlalchemy import Connection

from rdt.db import results, revisions
from rdt.db.revisions import Row
from rdt.db.tables import campaigns
from rdt.domain.verdicts import Amendment, Circumstances, OtherCampaign
from rdt.services._staleness import staleness, unused_evidence


def _amendments(connection: Connection, campaign: str) -> Iterator[Amendment]:
    for earlier, row in pairwise(results.amended(connection, campaign)):
        if row["change"] in ("corrected", "voided"):
            old, new = results.reading_of(earlier), results.reading_of(row)
            after = new.describe() + f", as {new.label}" * (new.label != old.label)
            change = {
                "result": old.label,
                "before": old.describe(),
                "after": after if row["change"] == "corrected" else None,
                "touches_failure": "failed" in (old.status, new.status),
            }
            yield Amendment.model_validate({**row, **change})


def _other_campaigns(connection: Connection, campaign: Row) -> Iterator[OtherCampaign]:
    """Those on the requirement that came earlier or have results, and any on the product that failed."""
    started = revisions.find(connection, campaigns, campaign["key"], 1)["entry"]
    for row in results.rival_campaigns(connection, campaign["product"], campaign["requirement"]):
        tally = results.tally(connection, row["key"])
        if row["key"] != campaign["key"] and (tally.units or row["entry"] < started):
            yield OtherCampaign(
                key=row["key"],
                requirement=row["requirement"],
                units=tally.units,
                failures=tally.failures,
                rejected=results.rejected_at(connection, row["key"]) is not None,
            )


def circumstances(connection: Connection, campaign: Row, plan: Row) -> Circumstances:
    """Everything about the campaign that the rule does not use."""
    key = campaign["key"]
    return Circumstances(
        plan_recorded_at=plan["recorded_at"],
        results_before_plan=results.count_before(connection, key, plan["entry"]),
        amendments=tuple(_amendments(connection, key)),
        campaign_changes=tuple(revisions.history(connection, campaigns, key)[1:]),
        lifted_rejects=tuple(results.lifted_rejects(connection, key)),
        other_campaigns=tuple(_other_campaigns(connection, campaign)),
        unused_evidence=tuple(unused_evidence(connection, plan, key)),
        stale_reasons=staleness(connection, plan).reasons,
    )
