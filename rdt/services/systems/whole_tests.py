"""Tests of a whole system. They are no part of its bound, but no accept may go against them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sqlalchemy import Connection

from rdt.db import evidence as evidence_store
from rdt.db import results, revisions
from rdt.db.rows import CampaignRow, ProductRow, RequirementRow
from rdt.db.tables import campaigns, requirements
from rdt.domain import text
from rdt.domain.basis import Basis, EvidenceSet, Shapes
from rdt.domain.display import plural
from rdt.domain.records import Exclusion
from rdt.domain.rules.v3 import caveats
from rdt.services.catalog.evidence_data import campaign_units
from rdt.services.catalog.relevance import Relevance, are_related, evidence_in_force
from rdt.services.storage.conversions import exclusions_of, goal_of
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.cases import case_for
from rdt.stats.risks import poisson_at_most

_UNLIKELY = 0.1


@dataclass
class WholeTests:
    """`rejected` has the campaigns that reject the requirement. The others say, in words, what an accept leaves out."""

    rejected: list[str] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _contradicts(relevance: Relevance, own: EvidenceSet) -> bool:
    """Whether a system just at the requirement would seldom give so many failures, at every shape."""
    model, goal = relevance.terms.model, goal_of(relevance.row)
    if not relevance.takes_evidence or not model.family.is_stated or not own.failures:
        return False
    if model.family.counts_trials:
        expected = own.trials(goal.life) * (1 - (goal.reliability or 0))
    else:
        shapes = Shapes(Basis(unit=relevance.terms.clock.unit, life_model=model, goal=goal, evidence=(own,)), 1.0)
        expected = shapes.most(lambda test: test.prior.rate * test.hazard)
    return 1 - poisson_at_most(own.failures - 1, expected) < _UNLIKELY


def _of_another_requirement(relevance: Relevance, state: CampaignState) -> bool:
    """The same for a campaign on a related one."""
    served = [revisions.find(state.connection, requirements, plan["requirement"]) for plan in state.plans]
    if not any(are_related(relevance.product, relevance.row, each) for each in served):
        return False
    units = campaign_units(state, state.readings(), relevance.terms.scale_from(state.clock.unit))
    return _contradicts(relevance, EvidenceSet(key=state.key, groups=evidence_store.grouped(units)))


def _exclusion(system: ProductRow, build: str | None) -> Exclusion | None:
    own = (each for each in exclusions_of(system) if each.component == system["key"])
    return next((each for each in own if text.lookup(each.build) == text.lookup(build or "")), None)


def _on_the_requirement(
    found: WholeTests, state: CampaignState, requirement: str, system: ProductRow, *, was_redesigned: bool
) -> None:
    plan, build = state.plan_for(requirement), state.row["build"]
    case = case_for(state, plan, state.readings())
    if not caveats.was_a_try(case.own):
        return
    if exclusion := _exclusion(system, build):
        found.notes.append(f"{state.key} is left out as the superseded build {build!r}: {exclusion.reason}")
        if not was_redesigned:
            found.left_out.append(
                f"{state.key}, a test of the whole, did not pass, and no campaign since records a --design-change"
            )
    elif state.rejected_at(plan):
        found.rejected.append(state.key)
    elif state.tally().failures and not case.own.past.lifted_reject:
        found.left_out.append(f"{state.key}, a test of the whole, has failures and has not passed")
    else:
        found.set_aside.append(f"{state.key}, a test of the whole, does not pass with its failures as first entered")


def whole_tests(
    connection: Connection, requirement: RequirementRow, systems: list[ProductRow], feeding: Sequence[CampaignRow]
) -> WholeTests:
    """Those of the first of these systems, which has the requirement, and of the others, which are within it."""
    found, relevance = WholeTests(), Relevance(connection, requirement)
    seldom = "which a system at the requirement would seldom give"
    for owner in systems:
        own = revisions.current(connection, campaigns, product=owner["key"])
        for row in own:
            state, failures = CampaignState(connection, row), results.tally(connection, row["key"]).failures
            what = f"{state.key}, a test of {owner['key']} as a whole, has {plural(failures, 'failure')}"
            if any(plan["requirement"] == requirement["key"] for plan in state.plans):
                changed = any(each["design_change"] for each in (*own, *feeding) if each is not row)
                _on_the_requirement(found, state, requirement["key"], owner, was_redesigned=changed)
            elif (
                failures
                and owner is systems[0]
                and not _exclusion(owner, row["build"])
                and _of_another_requirement(relevance, state)
            ):
                found.left_out.append(f"{what}, {seldom}")
            if failures and state.key not in found.rejected:
                found.notes.append(f"{what}, which the bound does not count.")
        for prior in evidence_in_force(connection, owner["key"]):
            if failures := evidence_store.failures(evidence_store.units(connection, prior)):
                what = f"{prior['key']}, evidence on {owner['key']} as a whole, has {plural(failures, 'failure')}"
                found.notes.append(f"{what}, which the bound does not count.")
                bears = owner is systems[0] and relevance.is_served_by(prior) and not _exclusion(owner, prior["build"])
                if bears and _contradicts(relevance, replace(relevance.as_set(prior), weight=1.0)):
                    found.left_out.append(f"{what}, {seldom}")
    return found
