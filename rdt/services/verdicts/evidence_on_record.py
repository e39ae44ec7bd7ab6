"""Comparing the evidence that a plan counts with all that is on record for its requirement."""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import Connection

from rdt.db import revisions
from rdt.db.revisions import Row
from rdt.db.rows import EvidenceRow, PlanRow
from rdt.db.tables import campaigns, evidence
from rdt.domain import modes
from rdt.domain.basis import EvidenceSet
from rdt.domain.rules.v2.case import builds_differ
from rdt.domain.verdict_inputs import EvidenceOnRecord
from rdt.services.analyses.sources import evidence_fitted
from rdt.services.catalog.relevance import Relevance
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.past import builds_of, failures_set_aside


def _is_of_another_build(history: Sequence[Row], builds: set[str]) -> bool:
    """A build that was changed afterwards exempts nothing, so every one that either has had must differ."""
    own = {row["build"] for row in history if row["build"]}
    return bool(own and builds) and all(builds_differ(one, other) for one in own for other in builds)


def set_aside_in(connection: Connection, campaign: str, counted: int, wanted: tuple[str, ...]) -> int:
    """How many more failures a campaign had as first entered than the evidence that was taken from it counts."""
    source = CampaignState(connection, campaign)
    readings = source.readings()
    restored, displaced = failures_set_aside(source, readings)
    entered = [*(each for each in readings if each.number not in displaced), *restored]
    return max(
        0, sum(each.units for each in entered if each.status == "failed" and modes.counts(each.mode, wanted)) - counted
    )


def evidence_on_record(state: CampaignState, plan: PlanRow, used: Sequence[EvidenceSet]) -> EvidenceOnRecord:
    """`used` is the evidence of that plan of the campaign."""
    relevance = Relevance(state.connection, plan["requirement"])
    fitted = evidence_fitted(state.connection, f"A-{plan['af_analysis']}" if plan["af_analysis"] else None)
    if relevance.row["lot_size"] or relevance.terms.model.family.lacks_its_shape:
        return EvidenceOnRecord()
    connection, counted = state.connection, {each.key: each for each in used}
    as_counted: list[EvidenceSet] = []
    in_full: list[tuple[EvidenceRow, bool]] = []
    left_out, set_aside = [], []
    started = revisions.find(connection, campaigns, state.key, 1)["entry"]
    for latest in revisions.current(connection, evidence, product=state.row["product"]):
        key, own = latest["key"], counted.get(latest["key"])
        if key in fitted or (own is None and not relevance.is_concerned_by(latest)):
            continue
        if (
            own
            and latest["campaign"]
            and (more := set_aside_in(connection, latest["campaign"], own.failures, relevance.modes))
        ):
            set_aside.append((key, more))
        history = revisions.every(connection, evidence, key) if latest["revision"] > 1 else [latest]
        failures = relevance.failures_by_revision(history)
        is_void = latest["state"] == "void"
        has_nothing_to_say = not failures and (is_void or not (own or relevance.is_served_by(latest)))
        if latest["campaign"] == state.key or has_nothing_to_say:
            continue
        if (latest["stated"] and not failures) or _is_of_another_build(history, builds_of(state)):
            as_counted += filter(None, [own])
            continue
        # Of the revisions with the most failures, the last that could not have been made to suit the results.
        known = [row for row in history if row["entry"] < started] or history[:1]
        worst = max([*reversed(known), *history], key=lambda row: failures.get(row["revision"], 0))
        in_full.append((worst, is_void))
        is_softened = own is not None and (own.revision or 0) > worst["revision"]
        if failures and (own is None or is_softened or own.weight * own.failures < max(failures.values())):
            left_out.append(key)
    if not left_out:
        return EvidenceOnRecord(set_aside=tuple(set_aside))
    sets = [(replace(relevance.as_set(row), weight=1.0, stated=None), is_void) for row, is_void in in_full]
    # What was voided because it had been entered twice counts once.
    in_force = [replace(each, key="", revision=None, source=None) for each, is_void in sets if not is_void]
    whole = [e for e, is_void in sets if not is_void or replace(e, key="", revision=None, source=None) not in in_force]
    return EvidenceOnRecord(
        left_out=tuple(each.key for each in whole if each.key in left_out),
        whole=(*as_counted, *whole),
        set_aside=tuple(set_aside),
    )
