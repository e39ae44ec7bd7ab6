"""Queries that span a system's components."""

from collections.abc import Collection

from sqlalchemy import Connection, and_, func, select

from rdt.db.tables import allocations, campaigns, evidence, plans, products, requirements, results

_ALLOCATED = select(plans.c.requirement).join(allocations, allocations.c.plan == plans.c.key)


def allocated_requirements(connection: Connection, product: str) -> dict[str, str | None]:
    """Those that allocations stored on a component, each with the one of its own requirements that it stands for."""
    query = _ALLOCATED.add_columns(allocations.c.stands_for).where(plans.c.product == product)
    return {row.requirement: row.stands_for for row in connection.execute(query)}


def last_change(
    connection: Connection, systems: Collection[str], components: Collection[str], of_trials: Collection[str]
) -> int:
    """The latest ledger entry that touched these products, or the components' evidence, campaigns or results."""
    theirs = select(campaigns.c.key).where(campaigns.c.product.in_(components))
    queries = [
        select(func.max(products.c.entry)).where(products.c.key.in_([*systems, *components])),
        select(func.max(evidence.c.entry)).where(evidence.c.product.in_(components)),
        select(func.max(campaigns.c.entry)).where(campaigns.c.product.in_(components)),
        select(func.max(results.c.entry + 0)).where(results.c.campaign.in_(theirs)),
    ]
    if of_trials:  # each of their requirements is a part in series
        is_own = requirements.c.key.not_in(_ALLOCATED)
        queries.append(select(func.max(requirements.c.entry)).where(requirements.c.product.in_(of_trials), is_own))
    return max(connection.scalar(query) or 0 for query in queries)


def last_change_as_a_whole(connection: Connection, system: str) -> int:
    """The latest that touched a system's own evidence, campaigns or results."""
    return last_change(connection, (), [system], ())


def first_data(connection: Connection, components: Collection[str]) -> dict[str, int]:
    """For each that has any, the ledger entry of its first campaign or piece of evidence."""
    found: dict[str, int] = {}
    for table in (campaigns, evidence):
        query = select(table.c.product, func.min(table.c.entry)).where(table.c.product.in_(components))
        for key, entry in connection.execute(query.group_by(table.c.product)):
            found[key] = min(entry, found.get(key, entry))
    return found


def first_failure(connection: Connection, campaign: str) -> int | None:
    """The ledger entry in which a failure first entered a campaign."""
    is_failure = and_(results.c.campaign == campaign, results.c.status == "failed")
    entry: int | None = connection.scalar(select(func.min(results.c.entry + 0)).where(is_failure))
    return entry


def allocated_plans(connection: Connection, requirement: str) -> set[str]:
    """The plans that allocations for a system's requirement have stored."""
    return set(connection.scalars(select(allocations.c.plan).where(allocations.c.requirement == requirement)))
