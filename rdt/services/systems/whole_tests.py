"""Tests of a whole system. They are no part of its bound, but no accept may go against them."""

from dataclasses import dataclass, field, replace

from sqlalchemy import Connection

from rdt.db import evidence as evidence_store
from rdt.db import results, revisions
from rdt.db.rows import EvidenceRow, ProductRow, RequirementRow
from rdt.db.tables import campaigns
from rdt.domain import text
from rdt.domain.basis import Basis, Shapes
from rdt.domain.display import plural
from rdt.domain.rules.v2.case import builds_differ
from rdt.domain.rules.v3 import caveats
from rdt.services.catalog.relevance import Relevance, evidence_in_force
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


def _contradicts(relevance: Relevance, row: EvidenceRow) -> bool:
    """Whether a system just at the requirement would seldom give so many failures, at every shape."""
    model, goal = relevance.terms.model, goal_of(relevance.row)
    if not relevance.takes_evidence or row["stated"] or not relevance.is_served_by(row):
        return False
    own = replace(relevance.as_set(row), weight=1.0)
    if model.family.counts_trials:
        expected = own.trials(goal.life) * (1 - (goal.reliability or 0))
    else:
        shapes = Shapes(Basis(unit=relevance.terms.clock.unit, life_model=model, goal=goal, evidence=(own,)), 1.0)
        expected = shapes.most(lambda test: test.prior.rate * test.hazard)
    return own.failures > 0 and 1 - poisson_at_most(own.failures - 1, expected) < _UNLIKELY


def _on_the_requirement(found: WholeTests, state: CampaignState, requirement: str, system: ProductRow) -> None:
    plan, build = state.plan_for(requirement), state.row["build"]
    case = case_for(state, plan, state.readings())
    if not caveats.was_a_try(case.own):
        return
    excluded = {text.lookup(each.build): each for each in exclusions_of(system) if each.component == system["key"]}
    if exclusion := excluded.get(text.lookup(build or "")):
        found.notes.append(f"{state.key} is left out as the superseded build {build!r}: {exclusion.reason}")
    elif state.rejected_at(plan):
        found.rejected.append(state.key)
    elif state.tally().failures and not case.own.past.lifted_reject:
        found.left_out.append(f"{state.key}, a test of the whole, has failures and has not passed")
    else:
        found.set_aside.append(f"{state.key}, a test of the whole, does not pass with its failures as first entered")


def whole_tests(connection: Connection, requirement: RequirementRow, systems: list[ProductRow]) -> WholeTests:
    """Those of the first of these systems, which has the requirement, and of the others, which are within it."""
    found, relevance = WholeTests(), Relevance(connection, requirement)
    for owner in systems:
        for row in revisions.current(connection, campaigns, product=owner["key"]):
            state = CampaignState(connection, row)
            if any(plan["requirement"] == requirement["key"] for plan in state.plans):
                _on_the_requirement(found, state, requirement["key"], owner)
            if (failures := results.tally(connection, state.key).failures) and state.key not in found.rejected:
                found.notes.append(
                    f"{state.key}, a test of {owner['key']} as a whole, has {plural(failures, 'failure')}, which the "
                    "bound does not count."
                )
        for prior in evidence_in_force(connection, owner["key"]):
            if failures := evidence_store.failures(evidence_store.units(connection, prior)):
                what = f"{prior['key']}, evidence on {owner['key']} as a whole, has {plural(failures, 'failure')}"
                found.notes.append(f"{what}, which the bound does not count.")
                is_superseded = any(
                    each.component == owner["key"] and prior["build"] and not builds_differ(each.build, prior["build"])
                    for each in exclusions_of(owner)
                )
                if owner is systems[0] and not is_superseded and _contradicts(relevance, prior):
                    found.left_out.append(f"{what}, which a system at the requirement would seldom give")
    return found
