"""Campaigns: the runs of a plan."""

from typing import Any

from sqlalchemy import Connection

from rdt.db import results, revisions, verdicts
from rdt.db.revisions import Row
from rdt.db.tables import campaigns, plans, products, requirements
from rdt.domain import numbers, text
from rdt.domain.display import listed, number, plural
from rdt.domain.model import Listing
from rdt.domain.numbers import Number
from rdt.domain.records import Campaign
from rdt.errors import RefusedError
from rdt.services._counting import refuse_overlap
from rdt.services._judging import design_of, plan_of, update_rejection
from rdt.services._revising import differences, record_revision, texts
from rdt.services._staleness import require_fresh, staleness
from rdt.services.database import Database, reading, writing


def _campaign(connection: Connection, row: Row, **more: Any) -> Campaign:
    tally, latest = results.tally(connection, row["key"]), verdicts.last_number(connection, row["key"])
    derived = {
        "units_on_record": tally.units,
        "failures": tally.failures,
        "rejected": results.rejected_at(connection, row["key"]) is not None,
        "latest_verdict": latest and f"V-{latest}",
    }
    return Campaign.model_validate({**row, **derived, **more})


def _in_full(connection: Connection, key: str, revision: int | None, warnings: list[str]) -> Campaign:
    row = revisions.find(connection, campaigns, key, revision)
    plan = plan_of(connection, row)
    if row["units"] != plan["units"]:
        warnings = [
            *warnings,
            f"{plural(row['units'], 'unit')} started, where the plan has {plan['units']}. No accept comes "
            f"before {max(row['units'], plan['units'])} are on record.",
        ]
    if reasons := staleness(connection, plan).reasons:
        warnings = [*warnings, f"Its plan is stale: {listed(reasons)}."]
    return _campaign(connection, row, history=revisions.history(connection, campaigns, row["key"]), warnings=warnings)


def _under(plan: Row) -> dict[str, Any]:
    inherited = ("product", "product_revision", "requirement", "requirement_revision")
    return {name: plan[name] for name in inherited} | revisions.reference("plan", plan)


def start_campaign(
    db: Database,
    key: str,
    *,
    plan: str,
    units: Number | None = None,
    build: str | None = None,
    conditions: str | None = None,
    failure_definition: str | None = None,
    reason: str | None = None,
) -> Campaign:
    """Start a run of a plan, with `units` on test (by default the plan's), and say what is tested."""
    tested = texts(build=build, conditions=conditions, failure_definition=failure_definition)
    with writing(db) as change:
        connection = change.connection
        chosen = revisions.find(connection, plans, plan)
        key = revisions.unused_key(connection, campaigns, key)
        require_fresh(connection, chosen)
        started = chosen["units"] if units is None else numbers.count("units", units)
        revisions.add(change, campaigns, key, {**tested, **_under(chosen), "state": "open", "units": started})
        summary = f"Started campaign {key} on {chosen['key']} with {plural(started, 'unit')}"
        change.record("campaign.start", key, summary, text.optional("reason", reason))
        blank = [name for name in ("build", "conditions", "failure_definition") if not tested.get(name)]
        flags = listed([f"--{name.replace('_', '-')}" for name in blank])
        caution = f"An auditor will ask what was tested. Give {flags} with `rdt campaign revise`."
        return _in_full(connection, key, None, [caution] if blank else [])


def _check_move(connection: Connection, campaign: Row, old: Row, new: Row) -> None:
    key = campaign["key"]
    if new["requirement"] != campaign["requirement"]:
        raise RefusedError(
            f"{new['key']} is a plan for {new['requirement']}, but {key} tests {campaign['requirement']}. "
            f"Name a plan for {campaign['requirement']}."
        )
    if results.rejected_at(connection, key) is not None:
        raise RefusedError(f"{key} is rejected, and another plan cannot undo that. A retest is a new campaign.")
    require_fresh(connection, new)
    refuse_overlap(connection, new, key)
    if new["af"] > old["af"] and results.tally(connection, key).at_plan_af:
        raise RefusedError(
            f"{new['key']} has an acceleration factor of {number(new['af'])}, which would add credit to results "
            f"recorded at {number(old['af'])}. First give them their own with `rdt result correct {key} "
            "--number FIRST-LAST --af F --reason TEXT`."
        )


def revise_campaign(
    db: Database,
    key: str,
    *,
    reason: str,
    plan: str | None = None,
    units: Number | None = None,
    build: str | None = None,
    conditions: str | None = None,
    failure_definition: str | None = None,
) -> Campaign:
    """Write a new revision with the values given. `plan` moves it to that plan's latest revision."""
    values: dict[str, Any] = texts(build=build, conditions=conditions, failure_definition=failure_definition)
    with writing(db) as change:
        connection = change.connection
        old = revisions.find(connection, campaigns, key)
        before = plan_of(connection, old)
        after = before if plan is None else revisions.find(connection, plans, plan)
        changes = []
        if after["id"] != before["id"]:
            _check_move(connection, old, before, after)
            named = [f"{p['key']} r{p['revision']} ({design_of(p).in_brief()})" for p in (before, after)]
            changes.append(f"plan {' -> '.join(named)}")
            if not results.last_entry(connection, old["key"]) and old["units"] == before["units"]:
                values["units"] = after["units"]
        if units is not None:
            values["units"] = numbers.count("units", units)
            if values["units"] > old["units"] and results.rejected_at(connection, old["key"]) is not None:
                raise RefusedError(f"{old['key']} is rejected, and takes no more units. A retest is a new campaign.")
        warnings = update_rejection(change, revisions.revise(change, campaigns, old, values | _under(after)))
        record_revision(change, campaigns, old, changes + differences(old, values), reason)
        return _in_full(connection, key, None, warnings)


def close_campaign(db: Database, key: str, *, reason: str) -> Campaign:
    """End a campaign. It takes no more results, and if it fell short its verdict is not_shown."""
    with writing(db) as change:
        old = revisions.find(change.connection, campaigns, key)
        if old["state"] == "closed":
            raise RefusedError(f"{old['key']} is already closed. Get its verdict with `rdt verdict decide`.")
        revisions.revise(change, campaigns, old, {"state": "closed"})
        change.record("campaign.close", old["key"], f"Closed campaign {old['key']}", text.required("reason", reason))
        return _in_full(change.connection, key, None, [])


def get_campaign(db: Database, key: str, *, revision: int | None = None) -> Campaign:
    """A campaign's latest revision, or the one named. The counts are always today's."""
    with reading(db) as connection:
        return _in_full(connection, key, revision, [])


def list_campaigns(db: Database, *, product: str | None = None, requirement: str | None = None) -> Listing[Campaign]:
    """Every campaign, or those of one product or requirement, by key."""
    with reading(db) as connection:
        rows = revisions.current(
            connection,
            campaigns,
            product=revisions.key_of(connection, products, product),
            requirement=revisions.key_of(connection, requirements, requirement),
        )
        return Listing[Campaign](items=tuple(_campaign(connection, row) for row in rows))
