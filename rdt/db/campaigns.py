"""The plans that a campaign serves, and whether its results have rejected them."""

from collections.abc import Sequence
from functools import cache
from typing import Any, cast

from sqlalchemy import Connection, Select, and_, bindparam, exists, func, or_, select

from rdt.db.ledger import STAMP, Change
from rdt.db.postgresql import prepared
from rdt.db.revisions import Row, reference
from rdt.db.rows import CampaignRow, PlanRow
from rdt.db.tables import campaign_plans, campaigns, ledger, plans, rejections
from rdt.domain.model import Event


def _link(campaign: Row, plan: Row) -> dict[str, object]:
    requirement = {name: plan[name] for name in ("requirement", "requirement_revision")}
    return {**reference("campaign", campaign), **reference("plan", plan), **requirement}


def serve(change: Change, campaign: Row, served: Sequence[Row]) -> None:
    """Store the plans of one revision of a campaign."""
    for plan in served:
        change.insert(campaign_plans, _link(campaign, plan))


@cache
def _plans_of() -> Select[Any]:
    link = campaign_plans.c
    return prepared(
        select(plans, *STAMP)
        .join(campaign_plans, and_(link.plan == plans.c.key, link.plan_revision == plans.c.revision))
        .join(ledger, ledger.c.entry == plans.c.entry)
        .where(link.campaign == bindparam("key"), link.campaign_revision == bindparam("revision"))
        .order_by(link.id)
    )


def plans_of(connection: Connection, campaign: CampaignRow) -> list[PlanRow]:
    """The revisions of the plans that one revision of a campaign serves."""
    rows = connection.execute(_plans_of(), {"key": campaign["key"], "revision": campaign["revision"]})
    return cast("list[PlanRow]", list(rows.mappings()))


@cache
def _serving(*, by_plan: bool) -> Select[Any]:
    link = campaign_plans.c
    query = select(link.campaign).where(link.requirement == bindparam("requirement")).order_by(link.id)
    return query.where(link.plan == bindparam("plan")) if by_plan else query


def serving(connection: Connection, requirement: str, plan: str | None = None) -> list[str]:
    """The campaigns that serve a requirement, or that have run one of its plans, oldest first."""
    found = connection.scalars(_serving(by_plan=plan is not None), {"requirement": requirement, "plan": plan})
    return list(dict.fromkeys(found))


def first_served(connection: Connection, campaign: str, requirement: str) -> Row:
    """The link by which a campaign first ran a plan for a requirement."""
    link = campaign_plans.c
    query = select(campaign_plans).where(link.campaign == campaign, link.requirement == requirement)
    return connection.execute(query.order_by(link.id).limit(1)).mappings().one()


def plans_ever_run(connection: Connection, campaign: str) -> set[str]:
    """The plans of every revision of a campaign."""
    return set(connection.scalars(select(campaign_plans.c.plan).where(campaign_plans.c.campaign == campaign)))


def rivals(connection: Connection, product: str, requirement: str) -> list[Row]:
    """The first revision of each campaign on the requirement, and of any on the product that was ever rejected."""
    serves = exists().where(campaign_plans.c.campaign == campaigns.c.key, campaign_plans.c.requirement == requirement)
    ever_rejected = exists().where(rejections.c.campaign == campaigns.c.key)
    query = select(campaigns).where(
        campaigns.c.product == product, campaigns.c.revision == 1, or_(serves, ever_rejected)
    )
    return list(connection.execute(query.order_by(campaigns.c.id)).mappings())


@cache
def _rejections(of: str) -> Select[Any]:
    return prepared(select(rejections).where(rejections.c[of] == bindparam(of)).order_by(rejections.c.id))


def standing(connection: Connection, campaign: str) -> dict[str, int | None]:
    """For each requirement that it was ever rejected on: the entry since which that stands, or None if lifted."""
    rows = connection.execute(_rejections("campaign"), {"campaign": campaign})
    return {row.requirement: row.entry if row.state == "rejected" else None for row in rows}


def rejected_on(connection: Connection, requirement: str) -> dict[str, int]:
    """Each campaign that stands rejected on a requirement, and the entry since which it does."""
    latest = {row.campaign: row for row in connection.execute(_rejections("requirement"), {"requirement": requirement})}
    return {key: row.entry for key, row in latest.items() if row.state == "rejected"}


def ever_rejected(connection: Connection) -> list[str]:
    """The campaigns that results have rejected, whether or not that stands."""
    return sorted(connection.scalars(select(rejections.c.campaign).distinct()))


def rejects(connection: Connection, campaign: str, requirement: str) -> list[Row]:
    """Each time that the results rejected a campaign on a requirement, oldest first."""
    rows = connection.execute(_rejections("campaign"), {"campaign": campaign}).mappings()
    return [row for row in rows if (row["requirement"], row["state"]) == (requirement, "rejected")]


@cache
def _rejects_elsewhere() -> Select[Any]:
    c, on_product = rejections.c, select(campaigns.c.key).where(campaigns.c.product == bindparam("product"))
    elsewhere = c.campaign.in_(on_product), c.requirement != bindparam("requirement")
    return select(rejections).where(*elsewhere, c.entry < bindparam("before")).order_by(c.id)


def rejects_elsewhere(connection: Connection, product: str, requirement: str, before_entry: int) -> list[Row]:
    """The rejects that stood on the product's other requirements, before a ledger entry."""
    values = {"product": product, "requirement": requirement, "before": before_entry}
    rows = connection.execute(_rejects_elsewhere(), values).mappings()
    latest = {(row["campaign"], row["requirement"]): row for row in rows}
    return [row for row in latest.values() if row["state"] == "rejected"]


@cache
def _plans_offered() -> Select[Any]:
    made = plans.c.requirement == bindparam("requirement"), plans.c.entry < bindparam("before")
    return select(func.count(plans.c.key.distinct())).where(*made)


def plans_offered(connection: Connection, requirement: str, before_entry: int) -> int:
    """How many plans a campaign that was started at a ledger entry had to choose from."""
    return int(connection.scalar(_plans_offered(), {"requirement": requirement, "before": before_entry}) or 0)


def set_rejected(change: Change, campaign: Row, plan: Row, is_rejected: bool) -> None:
    """Record that the results reject a plan, or no longer do."""
    change.insert(rejections, {**_link(campaign, plan), "state": "rejected" if is_rejected else "lifted"})


def lifted_rejects(connection: Connection, campaign: str, requirement: str) -> list[Event]:
    """The changes that ended a reject."""
    c = rejections.c
    query = select(ledger.c.entry, ledger.c.summary, *STAMP).join(rejections, c.entry == ledger.c.entry)
    query = query.where(c.campaign == campaign, c.requirement == requirement, c.state == "lifted")
    return [Event(**row) for row in connection.execute(query.order_by(c.id)).mappings()]
