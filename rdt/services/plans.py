"""Stored plans."""

from typing import Any

from sqlalchemy import Connection

from rdt.db import evidence as evidence_store
from rdt.db import revisions
from rdt.db.ledger import Change
from rdt.db.revisions import Row
from rdt.db.tables import campaigns, plan_evidence, plans, products, requirements
from rdt.domain import planning, text
from rdt.domain.basis import Basis, EvidenceSet
from rdt.domain.display import listed, plural
from rdt.domain.model import Listing
from rdt.domain.numbers import Number, Parts
from rdt.domain.planning import PlanDesign, PlanRequest
from rdt.domain.records import Plan
from rdt.errors import RefusedError
from rdt.services._judging import design_json, design_of
from rdt.services._revising import differences, product_of, record_revision
from rdt.services._staleness import evidence_in_force, lags_its_campaign, staleness, unused_evidence
from rdt.services.database import Database, reading, writing


def _plan(connection: Connection, row: Row, **more: Any) -> Plan:
    design, reasons = design_of(row), staleness(connection, row).reasons
    derived = {
        "design": design,
        "use_prior": row["prior"] == "evidence",
        "stale": bool(reasons),
        "stale_reasons": reasons,
    }
    return Plan.model_validate({**row, **derived, **more, "warnings": [*design.warnings, *more.get("warnings", [])]})


def _in_full(connection: Connection, key: str, revision: int | None, warnings: list[str]) -> Plan:
    row = revisions.find(connection, plans, key, revision)
    left_out = [
        f"Evidence {each.key}, with {plural(each.failures, 'failure')}, is not part of this plan."
        for each in unused_evidence(connection, row)
    ]
    history = revisions.history(connection, plans, row["key"])
    return _plan(connection, row, history=history, warnings=left_out + warnings)


def _basis(connection: Connection, requirement: Row, use_prior: bool) -> Basis:
    product = product_of(connection, requirement)
    evidence = []
    for row in evidence_in_force(connection, product["key"]) if use_prior else []:
        if lags_its_campaign(connection, row):
            raise RefusedError(
                f"The results of {row['campaign']} changed after they became the evidence {row['key']}. "
                f"Take them afresh with `rdt evidence revise {row['key']} --reason TEXT`."
            )
        frozen = {name: row[name] for name in ("key", "revision", "source", "weight", "af")}
        evidence.append(EvidenceSet(**frozen, groups=evidence_store.groups(connection, row)))
    return Basis(
        **{name: product[name] for name in ("unit", "model", "shape")},
        **{name: requirement[name] for name in ("life", "reliability", "confidence")},
        evidence=tuple(evidence),
    )


def _columns(connection: Connection, requirement: Row, design: PlanDesign, use_prior: bool) -> dict[str, Any]:
    return {
        **revisions.reference("product", product_of(connection, requirement)),
        **revisions.reference("requirement", requirement),
        "prior": "evidence" if use_prior else "none",
        "units": design.units,
        "test_time": design.test_time,
        "allowed_failures": design.allowed_failures,
        "af": design.request.af,
    }


def _link_evidence(change: Change, plan: Row, design: PlanDesign) -> None:
    for each in design.basis.evidence:
        link = {"evidence": each.key, "evidence_revision": each.revision}
        change.insert(plan_evidence, {**revisions.reference("plan", plan), **link})


def _frozen_evidence(design: PlanDesign) -> dict[str, str | None]:
    return {"evidence": ", ".join(f"{each.key} r{each.revision}" for each in design.basis.evidence) or None}


def create_plan(
    db: Database,
    key: str,
    *,
    requirement: str,
    units: Number | None = None,
    time: Number | None = None,
    af: Number | None = None,
    use_prior: bool = True,
    table: Parts | None = None,
    reason: str | None = None,
) -> Plan:
    """Design and store a plan, freezing the requirement, the product and all its evidence in force.

    The design arguments are those of `calc_plan`. Without `use_prior` the plan is the classical one.
    """
    with writing(db) as change:
        connection = change.connection
        goal = revisions.find(connection, requirements, requirement)
        key = revisions.unused_key(connection, plans, key)
        basis = _basis(connection, goal, use_prior)
        request = planning.parse_request(basis.unit, units_on_test=units, time=time, af=af)
        design = planning.design_plan(basis, request, planning.parse_table(table))
        values = {**_columns(connection, goal, design, use_prior), "design": design_json().dump_json(design).decode()}
        _link_evidence(change, revisions.add(change, plans, key, values), design)
        summary = f"Created plan {key} for {goal['key']}: {design.in_brief()}"
        change.record("plan.create", key, summary, text.optional("reason", reason))
        return _in_full(connection, key, None, [])


def revise_plan(
    db: Database,
    key: str,
    *,
    reason: str,
    units: Number | None = None,
    time: Number | None = None,
    af: Number | None = None,
    use_prior: bool | None = None,
    table: Parts | None = None,
) -> Plan:
    """Design the plan again from today's inputs, as a new revision. Its campaigns stay on the old one."""
    with writing(db) as change:
        connection = change.connection
        old = revisions.find(connection, plans, key)
        before: PlanDesign = design_of(old)
        asked: PlanRequest = before.request
        if units is None and time is None:
            units, time = asked.units, asked.time
        use_prior = old["prior"] == "evidence" if use_prior is None else use_prior
        goal = revisions.find(connection, requirements, old["requirement"])
        basis = _basis(connection, goal, use_prior)
        af = asked.af if af is None else af
        request = planning.parse_request(basis.unit, units_on_test=units, time=time, af=af)
        design = planning.design_plan(basis, request, planning.parse_table(table))
        values = _columns(connection, goal, design, use_prior)
        changes = differences(old, values) + differences(_frozen_evidence(before), _frozen_evidence(design))
        values["design"] = design_json().dump_json(design).decode()
        _link_evidence(change, revisions.revise(change, plans, old, values), design)
        record_revision(change, plans, old, changes, reason)
        behind = [row["key"] for row in revisions.current(connection, campaigns, plan=old["key"])]
        caution = (
            f"Still on an earlier revision: {listed(behind)}. To move a campaign, use "
            f"`rdt campaign revise KEY --plan {old['key']} --reason TEXT`."
        )
        return _in_full(connection, key, None, [caution] if behind else [])


def get_plan(db: Database, key: str, *, revision: int | None = None) -> Plan:
    """A plan's latest revision, or the one named."""
    with reading(db) as connection:
        return _in_full(connection, key, revision, [])


def list_plans(db: Database, *, product: str | None = None, requirement: str | None = None) -> Listing[Plan]:
    """Every plan, or those of one product or requirement, by key."""
    with reading(db) as connection:
        rows = revisions.current(
            connection,
            plans,
            product=revisions.key_of(connection, products, product),
            requirement=revisions.key_of(connection, requirements, requirement),
        )
        return Listing[Plan](items=tuple(_plan(connection, row) for row in rows))
