"""Gathering what a verdict must disclose beside its results."""

import json
from collections.abc import Callable, Iterator
from itertools import pairwise

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import evidence as evidence_store
from rdt.db import result_files, results, revisions
from rdt.db.rows import EvidenceRow, PlanRow
from rdt.db.tables import campaigns, evidence, requirements
from rdt.domain.model import Event
from rdt.domain.readings import describe_correction, only_fills_blanks
from rdt.domain.verdict_inputs import Amendment, Circumstances, OtherCampaign
from rdt.services.catalog.relevance import Relevance, are_related
from rdt.services.planning.staleness import staleness, unused_evidence
from rdt.services.storage.conversions import product_of
from rdt.services.verdicts.campaign_state import CampaignState

_OF_ANY_REVISION = {"id", "entry", "revision", "product_revision"}


def amendments(connection: Connection, campaign: str, in_evidence: str | None = None) -> Iterator[Amendment]:
    """A campaign's corrections and voids; for one that became evidence, those that concern a failure."""
    for earlier, row in pairwise(results.amended(connection, campaign)):
        old, new = results.reading_of(earlier), results.reading_of(row)
        touches_failure = old.can_tell_against or new.can_tell_against
        if row["change"] in ("corrected", "voided") and (touches_failure or not in_evidence):
            after = describe_correction(old, new) if row["change"] == "corrected" else None
            change = {"result": old.label, "before": old.describe(), "after": after, "in_evidence": in_evidence}
            is_filling = row["change"] == "corrected" and only_fills_blanks(old, new)
            kind = {"touches_failure": touches_failure, "fills_a_blank": is_filling}
            yield Amendment.model_validate({**row, **change, **kind})


def evidence_changes(connection: Connection, product: str, bears: Callable[[EvidenceRow], bool]) -> Iterator[Event]:
    """The revisions and voids after which the evidence that `bears` on the matter counted fewer failures."""
    for latest in revisions.current(connection, evidence, product=product):
        if latest["revision"] > 1 and bears(latest):
            rows = revisions.every(connection, evidence, latest["key"])
            failures = evidence_store.failures_by_revision(connection, latest["key"])
            counted = [
                0 if row["state"] == "void" else row["weight"] * failures.get(row["revision"], 0) for row in rows
            ]
            events = revisions.history(connection, evidence, latest["key"])[1:]
            yield from (
                event for event, (before, after) in zip(events, pairwise(counted), strict=True) if after < before
            )


def _other_campaigns(state: CampaignState, requirement: str) -> Iterator[OtherCampaign]:
    """Those on the requirement that came earlier or have results, and any on a related one that failed."""
    connection = state.connection
    started = revisions.find(connection, campaigns, state.key, 1)["entry"]
    product, own = product_of(connection, state.row), revisions.find(connection, requirements, requirement)
    for row in campaign_store.rivals(connection, state.row["product"], requirement):
        if row["key"] == state.key:
            continue
        tally = results.tally(connection, row["key"])
        if tally.units or row["entry"] < started:
            standing = {
                name: entry
                for name, entry in campaign_store.standing(connection, row["key"]).items()
                if are_related(product, own, revisions.find(connection, requirements, name))
            }
            if not standing and row["key"] in campaign_store.serving(connection, requirement):
                standing = {requirement: 0}
            for name, entry in standing.items():
                counts = {"units": tally.units, "failures": tally.failures}
                yield OtherCampaign(
                    key=row["key"], requirement=name, rejected=bool(entry), once_rejected=entry != 0, **counts
                )


def _routine_changes(connection: Connection, campaign: str) -> Iterator[int]:
    """The entries that only closed a campaign, or filled in its description."""
    for old, new in pairwise(revisions.every(connection, campaigns, campaign)):
        changed = {name for name in set(campaigns.c.keys()) - _OF_ANY_REVISION if old.get(name) != new.get(name)}
        filled = {name for name in ("conditions", "failure_definition") if old.get(name) is None}
        plans = [[plan["id"] for plan in campaign_store.plans_of(connection, each)] for each in (old, new)]
        if changed <= {"state", *filled} and plans[0] == plans[1]:
            yield new["entry"]


def circumstances(state: CampaignState, plan: PlanRow) -> Circumstances:
    """Everything about the campaign that the rule does not use."""
    connection, key, requirement = state.connection, state.key, plan["requirement"]
    amended = list(amendments(connection, key))
    for row in evidence_store.of_plan(connection, plan):
        amended += amendments(connection, row["campaign"], row["key"]) if row["campaign"] else ()
    files = result_files.files_of(connection, key)
    unused = (name for file in files for name in json.loads(file["unused_columns"] or "[]"))
    left_out = (each for file in files for each in json.loads(file["reading"] or "{}").get("left_out", ()))
    rejected = state.rejected_on()
    return Circumstances(
        plan_recorded_at=plan["recorded_at"],
        units_before_plan=results.units_before(connection, key, plan["entry"]),
        shared_with=tuple(
            each["requirement"] + (" (which they reject)" if each["requirement"] in rejected else "")
            for each in state.plans
            if each["requirement"] != requirement
        ),
        entries_without_serials=results.entries_without_serials(connection, key) if state.family.repairable else 0,
        unused_columns=tuple(dict.fromkeys(unused)),
        left_out_of_files=tuple(left_out),
        evidence_changes=tuple(
            evidence_changes(connection, plan["product"], Relevance(connection, requirement).is_concerned_by)
        ),
        amendments=tuple(amended),
        campaign_changes=tuple(revisions.history(connection, campaigns, key)[1:]),
        routine_changes=tuple(_routine_changes(connection, key)),
        lifted_rejects=tuple(campaign_store.lifted_rejects(connection, key, requirement)),
        other_campaigns=tuple(_other_campaigns(state, requirement)),
        unused_evidence=tuple(unused_evidence(connection, plan, key)),
        stale_reasons=staleness(connection, plan).reasons,
    )
