"""Whether a verdict rests on a unit that ran on after a failure that was marked not relevant.

One release overlooked such failures. An accept that has no caveat for them is therefore judged again, and not trusted.
"""

from collections.abc import Collection
from typing import Any

from sqlalchemy import Connection, Select, bindparam, exists, select, union

from rdt.db.tables import campaign_plans, campaigns, evidence, results


def _search(tested_in: Select[Any]) -> Select[Any]:
    """Among these campaigns, and those that became evidence on some products."""
    own, later = results.c, results.alias("later").c
    as_evidence = select(evidence.c.campaign).where(evidence.c.product.in_(bindparam("products", expanding=True)))
    is_replaced = exists().where(
        later.campaign == own.campaign, later.number == own.number, later.id > own.id, later.change == "replaced"
    )
    is_marked = own.not_relevant.is_not(None)
    return select(own.number).where(own.campaign.in_(union(tested_in, as_evidence)), is_marked, is_replaced).limit(1)


_FOR_A_REQUIREMENT = _search(
    select(campaign_plans.c.campaign).where(campaign_plans.c.requirement == bindparam("requirement"))
)
_FOR_PRODUCTS = _search(select(campaigns.c.key).where(campaigns.c.product.in_(bindparam("products", expanding=True))))


def under_requirement(connection: Connection, product: str, requirement: str) -> bool:
    """In the requirement's campaigns, or in its product's evidence."""
    return connection.scalar(_FOR_A_REQUIREMENT, {"products": [product], "requirement": requirement}) is not None


def under_products(connection: Connection, products: Collection[str]) -> bool:
    """In any campaign or evidence of these products."""
    return connection.scalar(_FOR_PRODUCTS, {"products": list(products)}) is not None
