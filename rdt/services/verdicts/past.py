"""What a campaign's record said before it was changed: its failures as first entered, and its terms at the start."""

import json
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby, pairwise

from sqlalchemy import select

from rdt.db import campaigns as campaign_store
from rdt.db import result_files, results, revisions
from rdt.db.revisions import Row
from rdt.db.rows import CampaignRow, PlanRow, ResultRow
from rdt.db.tables import campaigns, plans, verdicts
from rdt.domain import text
from rdt.domain.file_reading import SkippedResult
from rdt.domain.readings import Reading, changes_the_failure, with_blanks_filled
from rdt.domain.rules import campaigns as rules
from rdt.domain.rules.v2.case import Case, Tested
from rdt.domain.verdict_inputs import Past, Start, by_value
from rdt.services.storage.conversions import design_of
from rdt.services.verdicts.campaign_state import CampaignState, plan_input, readings_for
from rdt.services.verdicts.earlier_rejects import earlier_rejects, was_not_shown_before


def _histories(state: CampaignState) -> list[list[ResultRow]]:
    """The rows of each result that was ever amended."""
    return [list(history) for _, history in groupby(state.amended(), key=lambda row: row["number"])]


def _first_entered(histories: Sequence[list[ResultRow]], *, modes_count: bool) -> Iterator[tuple[Reading, ResultRow]]:
    """Each failure or value that was voided or changed, as it was first entered, with its latest row."""
    for rows in histories:
        failed = [each for each in map(results.reading_of, rows) if each.can_tell_against]
        if not failed:
            continue
        first, now = failed[0], results.reading_of(rows[-1])
        for later in failed[1:]:
            first = with_blanks_filled(first, later)
        # Whether it is relevant shows on the result in force, and the rule looks there.
        first = first._replace(not_relevant=None, serial=now.serial)
        is_changed = changes_the_failure(
            first, now._replace(not_relevant=None), dates_count=True, modes_count=modes_count
        )
        if is_changed or rows[-1]["change"] == "voided":
            yield first, rows[-1]


def _is_the_same(one: Reading, other: Reading, *, modes_count: bool) -> bool:
    names = ["status", "time", "units", "value", *(["mode"] if modes_count and other.mode else [])]
    return all(getattr(one, name) == getattr(other, name) for name in names)


def _skipped_at_import(state: CampaignState, readings: Sequence[Reading]) -> Iterator[Reading]:
    """The failures and values that an import skipped or ignored, and that have not come in since, here or elsewhere."""
    for file in result_files.files_of(state.connection, state.key):
        skipped = [SkippedResult(**each) for each in json.loads(file["reading"] or "{}").get("skipped_results", ())]
        if not skipped:
            continue
        taken = result_files.lines_taken(state.connection, file["sha256"])
        own_sheet = result_files.sheet_read(file["reading"])
        entered = {text.lookup(each.serial) for each in readings if each.serial and each.can_tell_against}
        explained = {text.lookup(each.serial) for each in readings if each.serial and each.unrelated_removal}
        for each in skipped:
            if each.is_read_as_unfailed and text.lookup(each.serial or "") in explained:
                continue  # such as a remark that the rig broke
            is_taken = (each.sheet or own_sheet, each.line) in taken
            if (is_taken and not each.is_read_as_unfailed) or text.lookup(each.serial or "") in entered:
                continue
            if each.value is not None:
                yield Reading(None, "survived", value=each.value)
            else:  # its time may be why it could not be read, so it is taken at the worst
                yield Reading(None, "failed") if state.family.counts_trials else Reading(0.0, "failed", last_good=0.0)


def failures_set_aside(state: CampaignState, readings: Sequence[Reading]) -> tuple[list[Reading], list[int]]:
    """Those failures, and the numbers of the results in force that stand in their place."""
    restored, displaced, entered_again = [], [], set[int | None]()
    for first, row in _first_entered(_histories(state), modes_count=state.modes_count):
        if row["change"] != "voided":
            restored.append(first)
            displaced.append(row["number"])
            continue
        last_then = results.last_number(state.connection, state.key, row["entry"])
        since = [each for each in readings if (each.number or 0) > last_then and each.number not in entered_again]
        twin = next((r for r in since if _is_the_same(r, first, modes_count=state.modes_count)), None)
        if twin:  # such as a whole file that was voided, mended and imported again
            entered_again.add(twin.number)
            continue
        restored.append(first)
        if first.serial and not state.family.repairable:
            displaced += [r.number or 0 for r in since if r.serial and text.lookup(r.serial) == row["serial_lookup"]]
    return restored, displaced


def _withdrawn(state: CampaignState, readings: Sequence[Reading]) -> Iterator[Reading]:
    """The unfailed units that were voided.

    To void everything is to start the record afresh, unless it is a unit that was entered by hand as having come off.
    """
    voided = [rows for rows in _histories(state) if rows[-1]["change"] == "voided" and rows[-1]["serial"]]
    if not voided:
        return
    serials = {text.lookup(each.serial) for each in readings if each.serial}
    first_in_force = min((each.number or 0 for each in readings), default=0)
    last_number = cache(lambda entry: results.last_number(state.connection, state.key, entry))
    for rows in voided:
        is_back, has_failed = (
            rows[-1]["serial_lookup"] in serials,
            any(results.reading_of(row).can_tell_against for row in rows),
        )
        was_pulled = rows[-1]["status"] == "survived" and all(row["file"] is None for row in rows)
        if not is_back and not has_failed and (was_pulled or first_in_force <= last_number(rows[-1]["entry"])):
            yield results.reading_of(rows[-1])


def is_proved(state: CampaignState, reject: Row) -> bool:
    """Whether the current rule gives a reject on the record as it then stood. Version 1 gave some on a guess."""
    connection = state.connection
    then = CampaignState(connection, revisions.find(connection, campaigns, state.key, reject["campaign_revision"]))
    plan = revisions.find(connection, plans, reject["plan"], reject["plan_revision"])
    readings = readings_for(connection, state.key, state.family, reject["entry"])
    return rules.decide(Case(Tested(plan_input(plan), then.as_input(None), readings))).outcome == "reject"


def _revisions(state: CampaignState) -> list[CampaignRow]:
    if state.row["revision"] == 1:
        return [state.row]
    return revisions.every(state.connection, campaigns, state.key)


def past_of(state: CampaignState, plan: PlanRow, readings: Sequence[Reading]) -> Past:
    """The campaign's past, as it bears on one of its plans."""
    restored, displaced = failures_set_aside(state, readings)
    rejects = campaign_store.rejects(state.connection, state.key, plan["requirement"])
    standing = state.rejected_at(plan) if rejects else None
    return Past(
        first_entered=tuple(map(by_value, [*restored, *_skipped_at_import(state, readings)])),
        displaced=tuple(displaced),
        withdrawn=tuple(map(by_value, _withdrawn(state, readings))),
        lifted_reject=any(is_proved(state, each) for each in rejects if each["entry"] != standing),
        first_build=next((row["build"] for row in _revisions(state) if row["build"]), None),
    )


def builds_of(state: CampaignState) -> set[str]:
    """Every build that has been recorded for it."""
    return {row["build"] for row in _revisions(state) if row["build"]}


def _values_planned(state: CampaignState, planned: int) -> int | None:
    """The same, if a first entry of values, or of a test to failure, had fewer units, and later ones went past."""
    if not (state.family.takes_values or state.family.lacks_its_shape) or state.tally().units <= planned:
        return None
    first = results.first_entry(state.connection, state.key)
    at_first = results.units_before(state.connection, state.key, first + 1)
    # All of the planned values settle a verdict, but all of the planned units need not have failed yet.
    return planned if at_first < planned or (at_first == planned and state.family.lacks_its_shape) else None


def _carried_on_after(state: CampaignState, plan: PlanRow, rows: Sequence[CampaignRow]) -> str | None:
    """Only `judge` opens a campaign again, and it stores a verdict each time that it closes one."""
    reopened = [new["entry"] for old, new in pairwise(rows) if (old["state"], new["state"]) == ("closed", "open")]
    if not reopened:
        return None
    c = verdicts.c
    query = select(c.id, c.outcome).where(c.campaign == state.key, c.requirement == plan["requirement"])
    before = state.connection.execute(query.where(c.entry < reopened[0]).order_by(c.id.desc())).first()
    return f"V-{before.id}" if before and before.outcome != "accept" else None


def start_of(state: CampaignState, plan: PlanRow, readings: Sequence[Reading]) -> Start:
    """What was in force when the campaign started on a plan's requirement."""
    connection, key, rows = state.connection, state.key, _revisions(state)
    first, is_added_later, since = plan, False, rows[0]["entry"]
    if len(rows) > 1:
        link = campaign_store.first_served(connection, key, plan["requirement"])
        since = link["entry"]
        first = revisions.find(connection, plans, link["plan"], link["plan_revision"])
        is_added_later = link["campaign_revision"] > 1 and results.units_before(connection, key, link["entry"]) > 0
        if is_added_later and design_of(first).request.as_run:  # its plan always comes after its results
            is_added_later = was_not_shown_before(state, first, since)
    # To lower the units before there is any result is no more than to start afresh.
    lowered_from = [
        old["units"] or 0
        for old, new in pairwise(rows)
        if (new["units"] or 0) < (old["units"] or 0) and results.units_before(connection, key, new["entry"])
    ]
    monitoring = next((row["monitoring"] for row in rows if row["monitoring"]), None)
    intervals = [row["inspected_every"] for row in rows if row["inspected_every"] and monitoring == "inspection"]
    plan_day = first["recorded_at"][:10]
    # Where there were several plans to choose from, the choice was made when the campaign was recorded.
    if campaign_store.plans_offered(connection, plan["requirement"], rows[0]["entry"]) > 1:
        plan_day = max(plan_day, rows[0]["recorded_at"][:10])
    days = [results.first_day_before(connection, key, plan_day, readings), rows[-1]["started_on"]]
    days += [
        old["started_on"]
        for old, new in pairwise(rows)
        if old["started_on"] != new["started_on"] and results.units_before(connection, key, new["entry"])
    ]
    return Start(
        plan=None if first["id"] == plan["id"] else plan_input(first),
        plan_added_later=is_added_later,
        units=max(lowered_from, default=None),
        monitoring=monitoring,
        inspected_every=intervals[0] if intervals else None,
        side_by_side=next((row["side_by_side"] == "yes" for row in rows if row["side_by_side"]), None),
        values_planned=_values_planned(state, max(first["units"] or 0, rows[0]["units"] or 0)),
        carried_on_after=_carried_on_after(state, plan, rows),
        earlier_rejects=tuple(earlier_rejects(state, first, since)),
        plan_day=plan_day,
        tested_before_plan=min((day for day in days if day and day < plan_day), default=None),
    )
