"""Queries that span a system's components."""

from collections.abc import Collection

from sqlalchemy import Connection, and_, func, select

from rdt.db.tables import allocations, campaigns, evidence, products, results


def last_change(connection: Connection, systems: Collection[str], components: Collection[str]) -> int:
    """The latest ledger entry that touched these products, or the components' evidence, campaigns or results."""
    theirs = select(campaigns.c.key).where(campaigns.c.product.in_(components))
    queries = [
        select(func.max(products.c.entry)).where(products.c.key.in_([*systems, *components])),
        select(func.max(evidence.c.entry)).where(evidence.c.product.in_(components)),
        select(func.max(campaigns.c.entry)).where(campaigns.c.product.in_(components)),
        select(func.max(results.c.entry + 0)).where(results.c.campaign.in_(theirs)),
    ]
    return max(connection.scalar(query) or 0 for query in queries)


def first_failure(connection: Connection, campaign: str) -> int | None:
    """The ledger entry in which a failure first entered a campaign."""
    is_failure = and_(results.c.campaign == campaign, results.c.status == "failed")
    entry: int | None = connection.scalar(select(func.min(results.c.entry + 0)).where(is_failure))
    return entry


def allocated_plans(connection: Connection, requirement: str) -> set[str]:
    """The plans that allocations for a system's requirement have stored."""
    return set(connection.scalars(select(allocations.c.plan).where(allocations.c.requirement == requirement)))
