"""The testing that was added to a system's components once a failure was known. A bound holds only for fixed sizes."""

import math
from collections.abc import Sequence
from itertools import pairwise

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import evidence as evidence_store
from rdt.db import results, revisions, systems, verdicts
from rdt.db.rows import EvidenceRow
from rdt.db.tables import campaigns
from rdt.domain.kinds.registry import kind_of
from rdt.domain.readings import Reading
from rdt.services.catalog.evidence_data import as_units
from rdt.services.storage.conversions import design_of
from rdt.services.systems.sources import CampaignSource, EvidenceSource
from rdt.services.verdicts.campaign_state import readings_for

_OVERSHOOT = 1.01  # hour meters run a little past the planned time


def _total(readings: Sequence[Reading], model: str) -> float:
    return math.fsum(each.units * (each.time or 0) for each in as_units(readings, model) if each.status != "repaired")


def _ran_on(source: CampaignSource, since: int) -> bool:
    """Whether it has more than it had at a ledger entry, and than its plans then called for."""
    state, now = source.state, source.readings
    connection, family = state.connection, state.family
    if results.last_entry(connection, state.key) <= since:
        return False
    row = [each for each in revisions.every(connection, campaigns, state.key) if each["entry"] <= since][-1]
    designs = [design_of(plan) for plan in campaign_store.plans_of(connection, row)]
    then = readings_for(connection, state.key, family, since)
    if family.repairable:
        planned = max(each.displayed_total_time or 0 for each in designs)
        if each_for := max(each.displayed_time or 0 for each in designs):
            planned = max(planned, each_for * (row["units"] or 0))
        return _total(now, family.name) > _OVERSHOOT * max(planned, _total(then, family.name))
    units = max(row["units"] or 0, sum(each.units for each in then), *(each.units or 0 for each in designs))
    if sum(each.units for each in now) > units:
        return True
    planned, before = max(each.displayed_time or 0 for each in designs), {each.number: each.time for each in then}
    return not family.counts_trials and any(
        (each.time or 0) > _OVERSHOOT * max(planned, before.get(each.number) or 0) for each in now
    )


def _has_no_fixed_size(source: CampaignSource) -> bool:
    """Whether its own failures may have decided how long it ran."""
    state, tally = source.state, source.state.tally()
    if not tally.failures:
        return False
    is_as_run = all(each.plan.request.as_run for each in source.tests) and not source.row["protocol"]
    is_sequential = any(kind_of(plan["kind"]).stops_when_clear for plan in state.plans)
    return is_as_run or is_sequential or tally.units > (state.planned_size(tally) or tally.units)


def _was_enlarged(source: EvidenceSource, since: int) -> bool:
    def sizes(row: EvidenceRow) -> tuple[float, float]:
        units = [each for each in source.units(row) if each.status != "repaired"]
        time = math.fsum(each.units * (each.time or 0) for each in units)
        return row["weight"] * sum(each.units for each in units), row["weight"] * time

    return any(
        new["entry"] > since and any(after > before for before, after in zip(sizes(old), sizes(new), strict=True))
        for old, new in pairwise(source.history)
    )


def added_after_failure(
    connection: Connection, requirement: str, tests: Sequence[CampaignSource], given: Sequence[EvidenceSource]
) -> tuple[str, ...]:
    """What was begun or enlarged once a failure was on record, and evidence added once a verdict had seen one."""
    known = [systems.first_failure(connection, each.state.key) for each in tests if each.state.tally().failures]
    known += [row["entry"] for each in given for row in each.history if evidence_store.failures(each.units(row))]
    first = min(filter(None, known), default=None)
    if first is None:
        return ()
    judged = verdicts.first_entry_with_failures(connection, requirement)
    found = [
        each.state.key
        for each in tests
        if revisions.find(connection, campaigns, each.state.key, 1)["entry"] > first
        or _has_no_fixed_size(each)
        or _ran_on(each, first)
    ]
    found += [
        each.row["key"]
        for each in given
        if (judged and each.history[0]["entry"] > judged) or _was_enlarged(each, first)
    ]
    return tuple(found)
