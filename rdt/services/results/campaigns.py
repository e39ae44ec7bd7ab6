"""Campaigns: the physical tests that run plans."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, Unpack

from sqlalchemy import Connection

from rdt.db import campaigns as store
from rdt.db import details, results, revisions, verdicts
from rdt.db.rows import PlanRow
from rdt.db.tables import campaigns, plans, products, requirements
from rdt.domain import monitoring as monitoring_options
from rdt.domain import numbers, text
from rdt.domain.display import listed, plural, rounded
from rdt.domain.kinds.registry import in_brief, kind_of
from rdt.domain.lifedata.stresses import as_stored
from rdt.domain.model import Listing
from rdt.domain.numbers import Number
from rdt.domain.options import flag, pick, several
from rdt.domain.planning.protocol import TAKEN_BY_A_CAMPAIGN, departures
from rdt.domain.records import Campaign, ServedPlan
from rdt.errors import RefusedError
from rdt.services.catalog.counting_once import refuse_overlap
from rdt.services.planning.staleness import require_fresh, staleness
from rdt.services.results.questions import has_open_question
from rdt.services.results.rejections import update_rejections
from rdt.services.results.stress_check import refuse_a_milder_stress
from rdt.services.storage.conversions import Terms, design_of, terms_for
from rdt.services.storage.database import Database, reading, writing
from rdt.services.storage.revising import differences, record_revision, texts
from rdt.services.verdicts.campaign_state import CampaignState, missions

Keys = str | Sequence[str]

_TEXTS = ("build", "conditions", "failure_definition", "protocol", "design_change")


class CampaignOptions(TypedDict, total=False):
    """What a campaign says of itself. `start_campaign` explains each."""

    units: Number | None
    build: str | None
    conditions: str | None
    failure_definition: str | None
    monitoring: str | None
    inspected_every: Number | None
    side_by_side: bool | None
    protocol: str | None
    design_change: str | None
    stress_levels: Mapping[str, Number] | Sequence[str] | None
    started_on: text.When | None


def _campaign(state: CampaignState, **more: Any) -> Campaign:
    tally, rejected, served = state.tally(), state.rejected_on(), []
    for plan in state.plans:
        requirement = plan["requirement"]
        latest = verdicts.last_number(state.connection, campaign=state.key, requirement=requirement)
        standing = {"rejected": requirement in rejected, "latest_verdict": latest and f"V-{latest}"}
        served.append(ServedPlan.model_validate({**plan, **revisions.reference("plan", plan), **standing}))
    derived: dict[str, Any] = {
        "plans": served,
        "units_on_record": tally.units,
        "failures": tally.failures,
        "rejected": bool(rejected),
        "details": details.of(state.connection, "campaign", state.key),
    }
    derived |= {"unit": state.clock.unit, "stress_levels": json.loads(state.row["stress_levels"] or "{}")}
    return Campaign.model_validate({**state.row, **derived, **more})


def _in_full(connection: Connection, key: str, revision: int | None, warnings: list[str]) -> Campaign:
    state = CampaignState(connection, revisions.find(connection, campaigns, key, revision))
    history, corrections = (
        revisions.history(connection, campaigns, state.key),
        results.corrections(connection, state.key),
    )
    found, started = _campaign(state, history=history, corrections=corrections), state.row["units"]
    for plan in state.plans:
        planned = 0 if not kind_of(plan["kind"]).has_fixed_size else plan["units"] or 0
        if (
            started
            and kind_of(plan["kind"]).is_planned
            and started != planned
            and (started > planned or kind_of(plan["kind"]).times_each_unit)
        ):
            warnings = [
                *warnings,
                f"With {plural(started, 'unit')} started, {plan['key']} gives no accept before {max(started, planned)} "
                "are on record.",
            ]
        if state.row["state"] == "open" and not state.rejected_at(plan):
            warnings = [*warnings, *monitoring_options.cautions(state.row, plan["key"], design_of(plan))]
        warnings = [*warnings, *departures(plan["key"], plan, {**state.row, **found.details})]
        if reasons := staleness(connection, plan).reasons:
            warnings = [*warnings, f"{plan['key']} is stale: {listed(reasons)}."]
    return found.model_copy(update={"warnings": tuple(warnings)})


def _find_plans(connection: Connection, keys: Keys | None) -> list[PlanRow]:
    return [revisions.find(connection, plans, key) for key in several(keys) or ()]


def _shared_columns(connection: Connection, served: Sequence[PlanRow]) -> dict[str, Any]:
    """Check that one physical test can serve these plans, and return what it takes from them."""
    names = listed([plan["key"] for plan in served])
    if not served:
        raise RefusedError("Give the --plan to run.")
    if len({plan["product"] for plan in served}) > 1:
        raise RefusedError(f"{names} are plans for different products. Start a campaign for each.")
    if len({plan["requirement"] for plan in served}) < len(served):
        raise RefusedError(f"Of {names}, two are for one requirement, which would give it two chances. Choose one.")
    if len(kinds := dict.fromkeys(terms_for(connection, plan["requirement"]).describe() for plan in served)) > 1:
        raise RefusedError(f"{names} need {listed(list(kinds))}, and one test records one. Start a campaign for each.")
    if len({plan["af"] for plan in served}) > 1:
        raise RefusedError(f"{names} have different acceleration factors, and one test has one. Revise them to agree.")
    return {name: served[0][name] for name in ("product", "product_revision", "af")}


def _refuse_a_test_already_run(connection: Connection, plan: PlanRow, campaign: str) -> None:
    """Such a plan has no size, so a second campaign on it could stop whenever its results looked good."""
    others = [key for key in store.serving(connection, plan["requirement"], plan["key"]) if key != campaign]
    if others and design_of(plan).request.as_run:
        raise RefusedError(
            f"{plan['key']} only records how {others[0]} was judged, and plans no test. Make a plan with "
            "`rdt plan create`, or judge another finished test with `rdt judge`."
        )


def _planned_units(served: Sequence[PlanRow]) -> int | None:
    sizes = [plan["units"] for plan in served if plan["units"] is not None and kind_of(plan["kind"]).has_fixed_size]
    return max(sizes, default=None)


def _as_planned(served: Sequence[Mapping[str, Any]]) -> dict[str, str | None]:
    """The conditions and the definition of failure in the plans' protocols."""
    return {name: "\n".join(dict.fromkeys(e[name] for e in served if e[name])) or None for name in TAKEN_BY_A_CAMPAIGN}


def _how_it_is_run(terms: Terms, given: Mapping[str, Any]) -> dict[str, Any]:
    """The columns that the options set."""
    stated = {name: given.get(name) for name in monitoring_options.FIELDS}
    values = monitoring_options.parse_monitoring(terms.clock, is_pass_fail=terms.model.family.counts_trials, **stated)
    if (day := given.get("started_on")) is not None:
        values["started_on"] = text.period_start("started-on", day)[:10] if day else None
    if (levels := given.get("stress_levels")) is not None:
        values["stress_levels"] = as_stored(levels)
    return values


def start_campaign(
    db: Database,
    key: str,
    *,
    plan: Keys,
    reason: str | None = None,
    **campaign: Unpack[CampaignOptions],
) -> Campaign:
    """Start a test of a plan, or of one plan for each of several requirements, and say what is tested.

    `units` are those put on test; by default the most that a plan has. `monitoring` is "continuous" if the rig logs
    each failure as it happens, or "inspection" if failures are found later, which `inspected_every` implies.
    `side_by_side` says that the units run together on one clock. `stress_levels`, each "NAME=VALUE", are for a fit
    across stresses. `design_change` says how this `build` differs from
    one that failed. For a test that `started_on` a day before its plan was recorded, `protocol` names the document that
    fixed its size.
    `plan` is the plan's key, or a list of them. `conditions` and `failure_definition` say how it is tested, and what
    counts as a failure; by default they are the plan's.

    >>> start_campaign(db, "DV-2", plan="PLAN-1", build="Rev B", monitoring="continuous").units
    30
    """
    (given,) = pick(campaign, CampaignOptions)
    units = given.get("units")
    tested = texts(**{name: given.get(name) for name in _TEXTS})
    with writing(db) as change:
        connection = change.connection
        served = _find_plans(connection, plan)
        key = revisions.unused_key(connection, campaigns, key)
        for each in served:
            require_fresh(connection, each)
            _refuse_a_test_already_run(connection, each, key)
        started = _planned_units(served) if units is None else numbers.count("units", units)
        tested = _as_planned(served) | {name: value for name, value in tested.items() if value}
        values = {**tested, **_shared_columns(connection, served), "state": "open", "units": started}
        terms = terms_for(connection, served[0]["requirement"])
        values |= _how_it_is_run(terms, given)
        store.serve(change, revisions.add(change, campaigns, key, values), served)
        summary = f"Started campaign {key} on {listed([each['key'] for each in served])}"
        if started:
            summary += f" with {plural(started, 'unit')}"
        refuse_a_milder_stress(CampaignState(change.connection, key))
        change.record("campaign.start", key, summary, text.optional("reason", reason))
        blank = [flag(name) for name in ("build", "conditions", "failure_definition") if not tested.get(name)]
        flags = " ".join(f"{each} TEXT" for each in (*blank, "--reason"))
        caution = f"An auditor will ask what was tested. Add that with `rdt campaign revise {key} {flags}`."
        return _in_full(connection, key, None, [caution] if blank else [])


def _named(plan: PlanRow) -> str:
    return f"{plan['key']} r{plan['revision']} ({in_brief(design_of(plan))})"


def _new_plans(
    state: CampaignState, moves: Sequence[PlanRow], added: Sequence[PlanRow]
) -> tuple[list[PlanRow], list[str]]:
    """The plans that the campaign will serve, and the changes in words."""
    served, changes = {plan["requirement"]: plan for plan in state.plans}, []
    for new in moves:
        old = served.get(new["requirement"])
        if old is None:
            raise RefusedError(
                f"{new['key']} is a plan for {new['requirement']}, which {state.key} does not test. To test that as "
                "well, give --add-plan."
            )
        if new["id"] != old["id"]:
            if state.rejected_at(old):
                raise RefusedError(
                    f"{state.key} is rejected, and another plan cannot undo that. A retest is a new campaign."
                )
            changes.append(f"plan {_named(old)} -> {_named(new)}")
            served[new["requirement"]] = new
    plans_after = [*served.values(), *added]
    for new in plans_after:
        if all(new["id"] != old["id"] for old in state.plans):
            require_fresh(state.connection, new)
            _refuse_a_test_already_run(state.connection, new, state.key)
            refuse_overlap(state.connection, new, state.key)
    return plans_after, changes + [f"added plan {_named(each)}" for each in added]


def _refuse_more_units(state: CampaignState, units: int, requirements: int, entry: int) -> None:
    if len(state.rejected_on()) == requirements:
        raise RefusedError(f"{state.key} is rejected, and takes no more units. A retest is a new campaign.")
    if units > state.tally().units and state.row["units"] and has_open_question(state, entry):
        raise RefusedError(
            f"{state.key} has an open question, and takes no more units until that is answered. "
            f"`rdt verdict decide {state.key}` asks it."
        )


def revise_campaign(
    db: Database,
    key: str,
    *,
    reason: str,
    plan: Keys | None = None,
    add_plan: Keys | None = None,
    **campaign: Unpack[CampaignOptions],
) -> Campaign:
    """Write a new revision with the `CampaignOptions` given. A closed one takes them too.

    `plan` moves it to that plan's latest revision, on a requirement that it tests; `add_plan` adds a requirement.

    >>> revise_campaign(db, "DV-1", monitoring="continuous", reason="The rig logs failures").revision
    2
    """
    (given,) = pick(campaign, CampaignOptions)
    units = given.get("units")
    values: dict[str, Any] = texts(**{name: given.get(name) for name in _TEXTS})
    with writing(db) as change:
        connection = change.connection
        state = CampaignState(connection, key)
        old, key = state.row, state.key
        served, changes = _new_plans(state, _find_plans(connection, plan), _find_plans(connection, add_plan))
        shared = _shared_columns(connection, served)
        if shared["af"] > old["af"] and state.tally().at_plan_af:
            raise RefusedError(
                f"An acceleration factor of {rounded(shared['af'])} would add credit to results recorded at "
                f"{rounded(old['af'])}. First give them their own with `rdt result correct {key} --number FIRST-LAST "
                "--af F --reason TEXT`."
            )
        if max(missions(served), default=0) > max(missions(state.plans), default=math.inf) and state.tally().untimed:
            raise RefusedError(
                f"Trials without a time are on record, and ran a shorter life than that plan's. First give them their "
                f"time with `rdt result correct {key} --number FIRST-LAST --time T --reason TEXT`."
            )
        if not results.last_entry(connection, key) and old["units"] == _planned_units(state.plans):
            values["units"] = _planned_units(served)
        # A failure that was entered before the other units' hours can reject a test that never said how many ran.
        are_units_stated = units is not None and old["units"] is None and state.family.repairable
        if units is not None:
            values["units"] = numbers.count("units", units)
            if values["units"] > (old["units"] or 0) and not are_units_stated:
                _refuse_more_units(state, values["units"], len(served), change.entry)
        values |= _how_it_is_run(state.terms, given)
        values["af"] = shared["af"]
        store.serve(change, row := revisions.revise(change, campaigns, old, shared | values), served)
        refuse_a_milder_stress(CampaignState(connection, row))
        is_stated = any(old.get(name) != row.get(name) for name in monitoring_options.FIELDS)
        warnings = update_rejections(
            change, CampaignState(connection, row), failure_amended=are_units_stated, monitoring_stated=is_stated
        )
        if is_stated and state.rejected_on() and not warnings:
            warnings.append(
                f"{key} stays rejected: only a failure that is corrected or voided lifts a reject. If you know when a "
                f"unit last worked, give it with `rdt result correct {key} ... --last-good TIME`."
            )
        record_revision(change, campaigns, old, changes + differences(old, values), reason)
        return _in_full(connection, key, None, warnings)


def close_campaign(db: Database, key: str, *, reason: str) -> Campaign:
    """End a campaign. It takes no more results, and if it fell short its verdict is not_shown.

    >>> close_campaign(db, "DV-1", reason="The rig is needed").state
    'closed'
    """
    with writing(db) as change:
        state = CampaignState(change.connection, key)
        if state.row["state"] == "closed":
            raise RefusedError(f"{state.key} is already closed. Get its verdict with `rdt verdict decide`.")
        store.serve(change, row := revisions.revise(change, campaigns, state.row, {"state": "closed"}), state.plans)
        warnings = update_rejections(change, CampaignState(change.connection, row))
        change.record("campaign.close", state.key, f"Closed campaign {state.key}", text.required("reason", reason))
        return _in_full(change.connection, key, None, warnings)


def get_campaign(db: Database, key: str, *, revision: int | None = None) -> Campaign:
    """A campaign's latest revision, or the one named. The counts are always today's.

    >>> get_campaign(db, "DV-1").units
    30
    """
    with reading(db) as connection:
        return _in_full(connection, key, revision, [])


def list_campaigns(db: Database, *, product: str | None = None, requirement: str | None = None) -> Listing[Campaign]:
    """Every campaign, or those of one product or requirement, by key.

    >>> [each.key for each in list_campaigns(db, product="PUMP").items]
    ['DV-1']
    """
    with reading(db) as connection:
        rows = revisions.current(connection, campaigns, product=revisions.key_of(connection, products, product))
        if requirement := revisions.key_of(connection, requirements, requirement):
            serving = set(store.serving(connection, requirement))
            rows = [row for row in rows if row["key"] in serving]
        return Listing[Campaign](items=tuple(_campaign(CampaignState(connection, row)) for row in rows))
