"""A sieve for stale verdicts, so that a search need not work out the reasons of every one."""

from sqlalchemy import ColumnElement, exists, or_

from rdt.db.results import last_entry_of
from rdt.db.revisions import revised_since
from rdt.db.tables import campaigns, evidence, plan_evidence, plans, products, rejections, requirements, verdicts


def may_be_stale() -> ColumnElement[bool]:
    """True of every stale verdict and of few others. What it lets through is decided by the services."""
    own, plan, link, used = verdicts.c, plans.c, plan_evidence.c, evidence.c
    return or_(
        own.campaign.is_(None),  # a system's structure is text, which only the services can follow
        exists().where(rejections.c.requirement == own.requirement),
        revised_since(campaigns, own.campaign, own.campaign_revision),
        revised_since(plans, own.plan, own.plan_revision),
        last_entry_of(own.campaign) > own.entry,
        exists().where(
            plan.key == own.plan,
            plan.revision == own.plan_revision,
            or_(
                revised_since(products, plan.product, plan.product_revision),
                revised_since(requirements, plan.requirement, plan.requirement_revision),
            ),
        ),
        exists().where(
            link.plan == own.plan,
            link.plan_revision == own.plan_revision,
            used.key == link.evidence,
            used.revision == link.evidence_revision,
            or_(
                used.campaign.is_not(None),
                used.from_components.is_not(None),
                revised_since(evidence, used.key, used.revision),
            ),
        ),
    )
