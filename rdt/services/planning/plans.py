"""Stored plans."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import revisions
from rdt.db.ledger import Change
from rdt.db.revisions import Row
from rdt.db.rows import PlanRow, RequirementRow
from rdt.db.tables import plan_evidence, plans, products, requirements
from rdt.domain import options, text
from rdt.domain.acceleration import STRESS_MODELS
from rdt.domain.basis import Basis, EvidenceSet
from rdt.domain.display import listed, percent, plural, stated_percent
from rdt.domain.kinds.registry import in_brief
from rdt.domain.model import Listing
from rdt.domain.numbers import Number
from rdt.domain.planning import planner
from rdt.domain.planning.design import PlanDesign
from rdt.domain.planning.performance import Performance
from rdt.domain.planning.protocol import ProtocolOptions
from rdt.domain.planning.request import DesignOptions, merged, parse_levels, parse_request
from rdt.domain.records import Plan
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.services.analyses.sources import evidence_fitted
from rdt.services.catalog.relevance import Relevance, how_to_assign
from rdt.services.planning.profiles import with_profile_read
from rdt.services.planning.staleness import require_up_to_date, staleness, unused_evidence
from rdt.services.storage.conversions import clock_of, design_of, dumped, goal_of, own_terms, product_of
from rdt.services.storage.database import Database, reading, writing
from rdt.services.storage.revising import differences, record_revision, texts
from rdt.services.verdicts.campaign_state import CampaignState


class PlanOptions(DesignOptions, ProtocolOptions, total=False):
    """`DesignOptions`, and the protocol's standard, equipment, conditions, failure_definition and inspection."""


def _plan(connection: Connection, row: PlanRow, design: PlanDesign, cautions: Sequence[str] = (), **more: Any) -> Plan:
    reasons = staleness(connection, row).reasons
    derived = {
        "design": design,
        "use_prior": row["prior"] == "evidence",
        "stale": bool(reasons),
        "stale_reasons": reasons,
    }
    return Plan.model_validate({**row, **derived, **more, "warnings": [*design.warnings, *cautions]})


def _in_full(connection: Connection, row: PlanRow, design: PlanDesign, warnings: Sequence[str] = ()) -> Plan:
    relevance = Relevance(connection, row["requirement"])
    named = {each.key for each in design.assurance_evidence}
    named |= {each["key"] for each in relevance.in_force() if relevance.awaits_assignment(each)}
    left_out = [
        f"Evidence {each.key}, with {plural(each.failures, 'failure')}, is not part of this plan."
        for each in unused_evidence(connection, row)
        if each.key not in named
    ]
    history = revisions.history(connection, plans, row["key"])
    return _plan(connection, row, design, [*left_out, *_unassigned(relevance), *warnings], history=history)


def _evidence(connection: Connection, relevance: Relevance, own_campaigns: Collection[str]) -> tuple[EvidenceSet, ...]:
    """All in force that serves the requirement, except what was made from the plan's own campaigns."""
    rows = [row for row in relevance.in_force() if relevance.is_served_by(row) and row["campaign"] not in own_campaigns]
    for row in rows:
        require_up_to_date(connection, row)
    return tuple(map(relevance.as_set, rows))


def _unassigned(relevance: Relevance) -> list[str]:
    """A caution for each piece of evidence that might have served."""
    return [how_to_assign(row) for row in relevance.in_force() if relevance.awaits_assignment(row)]


def _designed(
    connection: Connection, basis: Basis, clock: Clock, given: Mapping[str, Any]
) -> tuple[PlanDesign, int | None]:
    """The plan, and the number of any analysis that gave its acceleration factor."""
    if not given.get("af_from"):
        return planner.design_plan(basis, parse_request(basis, clock, given)), None
    from rdt.services.planning.factor_source import factor_from  # loads NumPy and SciPy

    options.refuse_with(given, ["af", *STRESS_MODELS, "profile"], "--af-from gives the acceleration factor")
    if basis.is_pass_fail:
        raise RefusedError("Only a test of a life is accelerated. Drop --af-from.")
    found = factor_from(connection, given, basis)
    request = parse_request(basis, clock, {**given, "af": found.stress.factor, "af_from": None, "test_stresses": None})
    design = planner.design_plan(basis, replace(request, stresses=(found.stress,)))
    return replace(design, warnings=(*found.cautions, *design.warnings)), found.analysis


def design_for(
    connection: Connection,
    goal: RequirementRow,
    given: Mapping[str, Any],
    use_prior: bool,
    own_campaigns: Collection[str] = (),
) -> tuple[PlanDesign, dict[str, Any]]:
    """The plan from today's inputs, and its columns."""
    relevance = Relevance(connection, goal)
    product, (clock, model) = relevance.product, own_terms(relevance.product, goal)
    given = with_profile_read(given)
    counts_evidence = use_prior and relevance.takes_evidence and "as_run" not in given
    evidence = _evidence(connection, relevance, own_campaigns) if counts_evidence else ()
    fitted = evidence_fitted(connection, given.get("af_from"))
    evidence = tuple(each for each in evidence if each.key not in fitted)
    basis = Basis(unit=clock.unit, life_model=model, goal=goal_of(goal), evidence=evidence)
    design, analysis = _designed(connection, basis, clock, given)
    if not design.meets_confidence and design.request.contract is None:
        required = basis.goal.confidence
        raise RefusedError(
            f"A pass of that test gives {percent(design.confidence_achieved, required)} confidence, and {goal['key']} "
            f"asks for {stated_percent(required)}. Leave its size to rdt or, if it is dictated, name the --contract."
        )
    return design, {
        **revisions.reference("product", product),
        **revisions.reference("requirement", goal),
        "prior": "evidence" if use_prior else "none",
        **{
            name: getattr(design, name)
            for name in ("kind", "units", "test_time", "total_time", "allowed_failures", "af")
        },
        "options": json.dumps(given, sort_keys=True, default=str),
        "design": dumped(PlanDesign, design),
        "af_analysis": analysis,
    }


def _link_evidence(change: Change, plan: PlanRow, design: PlanDesign) -> None:
    for each in design.basis.evidence:
        link = {"evidence": each.key, "evidence_revision": each.revision}
        change.insert(plan_evidence, {**revisions.reference("plan", plan), **link})


def _comparable(row: Row, design: PlanDesign) -> dict[str, Any]:
    """What a revision's summary compares."""
    evidence = ", ".join(f"{each.key} r{each.revision}" for each in design.basis.evidence + design.assurance_evidence)
    frozen = {name: row[name] for name in ("product_revision", "requirement_revision", "prior", "options")}
    frozen |= {name: row[name] for name in ProtocolOptions.__annotations__}
    return {"test": in_brief(design), "evidence": evidence or None, **frozen}


def store_plan(
    change: Change, key: str, goal: RequirementRow, given: Mapping[str, Any], *, use_prior: bool, **protocol: str
) -> tuple[Row, PlanDesign]:
    """Design a new plan for a requirement, and write its rows."""
    key = revisions.unused_key(change.connection, plans, key)
    made, columns = design_for(change.connection, goal, given, use_prior)
    _link_evidence(change, row := revisions.add(change, plans, key, columns | texts(**protocol)), made)
    return row, made


def preview_plan(
    db: Database, requirement: str, *, use_prior: bool = True, **design: Unpack[DesignOptions]
) -> PlanDesign:
    """The design that `create_plan` would store, from the requirement, product and evidence as they are now.

    `use_prior` is as for that.

    >>> preview_plan(db, "REQ-1", time=1000).units
    28
    """
    with reading(db) as connection:
        goal = revisions.find(connection, requirements, requirement)
        made = design_for(connection, goal, merged({}, options.pick(design, DesignOptions)[0]), use_prior)[0]
        return replace(made, warnings=(*made.warnings, *_unassigned(Relevance(connection, goal))))


def create_plan(
    db: Database,
    key: str,
    *,
    requirement: str,
    use_prior: bool = True,
    reason: str | None = None,
    **design: Unpack[PlanOptions],
) -> Plan:
    """Design a plan from `PlanOptions` and store it, freezing the requirement, the product and its evidence.

    Without `use_prior` the plan is the classical one. A size that falls short of the requirement's confidence
    is refused unless `contract` says what dictates it.

    >>> create_plan(db, "PLAN-2", requirement="REQ-1", units=20).design.displayed_time
    1221.6
    """
    with writing(db) as change:
        connection = change.connection
        goal = revisions.find(connection, requirements, requirement)
        sized, protocol = options.pick(design, DesignOptions, ProtocolOptions)
        row, made = store_plan(change, key, goal, merged({}, sized), use_prior=use_prior, **protocol)
        key = row["key"]
        summary = f"Created plan {key} for {goal['key']}: {in_brief(made)}"
        change.record("plan.create", key, summary, text.optional("reason", reason))
        return _in_full(connection, revisions.find(connection, plans, key), made)


def revise_plan(
    db: Database, key: str, *, reason: str, use_prior: bool | None = None, **design: Unpack[PlanOptions]
) -> Plan:
    """Design the plan again from today's inputs, as a new revision. Its campaigns stay on the old one.

    Options that are not given are kept, unless a given one replaces them, as `time` does `units`.
    `use_prior` is as for `create_plan`.

    >>> revise_plan(db, "PLAN-1", units=40, reason="More stations").revision
    2
    """
    with writing(db) as change:
        connection = change.connection
        old = revisions.find(connection, plans, key)
        own = [
            campaign
            for campaign in campaign_store.serving(connection, old["requirement"], old["key"])
            if any(plan["key"] == old["key"] for plan in CampaignState(connection, campaign).plans)
        ]
        sized, protocol = options.pick(design, DesignOptions, ProtocolOptions)
        given = merged(json.loads(old["options"]), sized)
        goal = revisions.find(connection, requirements, old["requirement"])
        made, columns = design_for(
            connection, goal, given, old["prior"] == "evidence" if use_prior is None else use_prior, own
        )
        _link_evidence(change, new := revisions.revise(change, plans, old, columns | texts(**protocol)), made)
        record_revision(
            change, plans, old, differences(_comparable(old, design_of(old)), _comparable(new, made)), reason
        )
        caution = (
            f"Still on an earlier revision: {listed(own)}. To move a campaign, use "
            f"`rdt campaign revise KEY --plan {old['key']} --reason TEXT`."
        )
        return _in_full(connection, revisions.find(connection, plans, key), made, [caution] if own else [])


def get_plan(db: Database, key: str, *, revision: int | None = None, at: Sequence[Number] = ()) -> Plan:
    """A plan's latest revision, or the one named. `at` adds the chance of passing at those true levels.

    >>> get_plan(db, "PLAN-1").design.displayed_time
    932.3
    """
    with reading(db) as connection:
        row = revisions.find(connection, plans, key, revision)
        design = design_of(row)
        levels = parse_levels(
            design.basis, clock_of(product_of(connection, row)).in_unit(design.basis.unit), options.several(at)
        )
        performance = Performance(design.basis, design)
        shape = design.worst_shape or design.basis.life_model.shapes[0]
        design = replace(
            design,
            chances=design.chances + performance.chances(levels),
            expected_failures=design.expected_failures + performance.expected_failures(levels, shape),
        )
        return _in_full(connection, row, design)


def list_plans(db: Database, *, product: str | None = None, requirement: str | None = None) -> Listing[Plan]:
    """Every plan, or those of one product or requirement, by key.

    >>> [each.key for each in list_plans(db, requirement="REQ-1").items]
    ['PLAN-1']
    """
    with reading(db) as connection:
        rows = revisions.current(
            connection,
            plans,
            product=revisions.key_of(connection, products, product),
            requirement=revisions.key_of(connection, requirements, requirement),
        )
        return Listing[Plan](items=tuple(_plan(connection, row, design_of(row)) for row in rows))
