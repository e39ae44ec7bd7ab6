"""Which of a component's data count in a system, and for which of its parts.

A pass/fail component with several requirements must meet them all, so each is a part of it, in series.
"""

from dataclasses import dataclass, field

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import evidence as evidence_store
from rdt.db import revisions, systems
from rdt.db.rows import CampaignRow, EvidenceRow, ProductRow
from rdt.db.tables import campaigns, requirements
from rdt.domain.lives.registry import family_of
from rdt.errors import RefusedError
from rdt.services.catalog.relevance import Relevance, evidence_in_force, named_by, own_requirements
from rdt.services.storage.conversions import goal_of, is_on_products_model

UNASSIGNED = "other trials"


@dataclass
class Part:
    """The data for a whole component or, with a `name`, for one of its requirements."""

    name: str | None = None
    modes: tuple[str, ...] = ()
    campaigns: list[CampaignRow] = field(default_factory=list)
    evidence: list[EvidenceRow] = field(default_factory=list)


def _in_series(connection: Connection, product: ProductRow, keys: list[str], whole: Part) -> list[Part]:
    stands_for = systems.allocated_requirements(connection, product["key"])

    def is_for(key: str, tested: set[str]) -> bool:
        """A trial that was allocated to the whole component is one of each part."""
        return key in tested or any(stands_for[each] in (None, key) for each in tested & stands_for.keys())

    tested = {
        row["key"]: {plan["requirement"] for plan in campaign_store.plans_of(connection, row)}
        for row in whole.campaigns
    }
    parts = []
    for key in keys:
        relevance = Relevance(connection, key)
        own = [row for row in whole.evidence if relevance.is_served_by(row) or is_for(key, set(named_by(row)))]
        tests = [row for row in whole.campaigns if is_for(key, tested[row["key"]])]
        parts.append(Part(key, goal_of(relevance.row).modes, tests, own))
    # Evidence that names no requirement earns no part a pass, but its failures were in some trial of this component.
    rest = [row for row in whole.evidence if not any(row in part.evidence for part in parts)]
    if any(evidence_store.failures_by_revision(connection, row["key"]).get(row["revision"]) for row in rest):
        parts.append(Part(UNASSIGNED, evidence=rest))
    return parts


def parts_of_component(
    connection: Connection, product: ProductRow
) -> tuple[list[Part], list[CampaignRow | EvidenceRow]]:
    """Its parts, and the campaigns and evidence that count for none of them."""
    key, family = product["key"], family_of(product["model"])
    if not family.is_stated:
        raise RefusedError(
            f"{key} has no model of its own, and a system counts only the data of that. Give it a --shape or a "
            f"--model with `rdt product revise {key}`."
        )
    rows = revisions.current(connection, requirements, product=key)
    fitting = {row["key"] for row in rows if is_on_products_model(product, row)}
    tests = sorted(revisions.current(connection, campaigns, product=key), key=lambda row: row["id"])
    in_force = evidence_in_force(connection, key)
    whole = Part(
        campaigns=[
            row for row in tests if any(p["requirement"] in fitting for p in campaign_store.plans_of(connection, row))
        ],
        evidence=[row for row in in_force if not row["requirements"] or not fitting.isdisjoint(named_by(row))],
    )
    several = (
        [row["key"] for row in own_requirements(connection, key) if row["key"] in fitting]
        if family.counts_trials
        else []
    )
    parts = _in_series(connection, product, several, whole) if len(several) > 1 else [whole]
    left_out: list[CampaignRow | EvidenceRow] = [
        row for row in tests if not any(row in part.campaigns for part in parts)
    ]
    return parts, left_out + [row for row in in_force if not any(row in part.evidence for part in parts)]
