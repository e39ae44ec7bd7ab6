"""A sieve for stale verdicts, so that a search need not work out the reasons of every one."""

from sqlalchemy import ColumnElement, Exists, Table, exists, or_

from rdt.db.results import last_entry_of
from rdt.db.tables import campaigns, evidence, plan_evidence, plans, products, rejections, requirements, verdicts


def _revised(table: Table, key: ColumnElement[str], revision: ColumnElement[int]) -> Exists:
    later = table.alias()
    return exists().where(later.c.key == key, later.c.revision > revision).correlate_except(later)


def may_be_stale() -> ColumnElement[bool]:
    """True of every stale verdict and of few others. What it lets through is decided by the services."""
    own, plan, link, used = verdicts.c, plans.c, plan_evidence.c, evidence.c
    return or_(
        own.campaign.is_(None),  # a system's structure is text, which only the services can follow
        exists().where(rejections.c.requirement == own.requirement),
        _revised(campaigns, own.campaign, own.campaign_revision),
        _revised(plans, own.plan, own.plan_revision),
        last_entry_of(own.campaign) > own.entry,
        exists().where(
            plan.key == own.plan,
            plan.revision == own.plan_revision,
            or_(
                _revised(products, plan.product, plan.product_revision),
                _revised(requirements, plan.requirement, plan.requirement_revision),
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
                _revised(evidence, used.key, used.revision),
            ),
        ),
    )
