"""The table of standings, and which of its rows a change can have outdated."""

import operator
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import Any

from sqlalchemy import (
    BindParameter,
    ColumnElement,
    CompoundSelect,
    Connection,
    Delete,
    Select,
    bindparam,
    exists,
    func,
    select,
    union,
)

from rdt.db.postgresql import prepared
from rdt.db.revisions import Row
from rdt.db.tables import (
    campaign_plans,
    evidence,
    files,
    ledger,
    plans,
    products,
    requirements,
    results,
    standings,
    verdicts,
)

VERSION = 5
"""Rows of another version are passed over. Raise it with any change to what a row holds, wording included."""

_FEW = 200
_ADD, _REMOVE = standings.insert(), standings.delete().where(standings.c.requirement == bindparam("key"))
_IS_USABLE = standings.c.version == VERSION


def get(connection: Connection, requirement: str) -> Row | None:
    """A requirement's row, if it has one."""
    query = select(standings).where(standings.c.requirement == requirement, _IS_USABLE)
    return connection.execute(query).mappings().first()


def of_requirements(connection: Connection, product: str | None) -> Sequence[Any]:
    """Each requirement's key, product and description, with its product's name and its row if it has one."""
    later, later_product = requirements.alias(), products.alias()
    own, owner, kept = requirements.c, products.c, standings.c
    query = (
        select(own.key, own.product, own.description, owner.name, kept.state, kept.document, kept.to_sign)
        .join_from(requirements, products, owner.key == own.product)
        .outerjoin(standings, (kept.requirement == own.key) & _IS_USABLE)
        .where(
            ~exists().where(later.c.key == own.key, later.c.revision > own.revision),
            ~exists().where(later_product.c.key == owner.key, later_product.c.revision > owner.revision),
        )
    )
    return connection.execute(query if product is None else query.where(own.product == product)).all()


def rows_after(connection: Connection, requirement: str, limit: int) -> list[Row]:
    """The next rows, in the database's own order of keys."""
    query = select(standings).where(standings.c.requirement > requirement, _IS_USABLE)
    return list(connection.execute(query.order_by(standings.c.requirement).limit(limit)).mappings())


def put(connection: Connection, requirement: str, row: Mapping[str, Any] | None, entry: int) -> None:
    """Replace a requirement's row, as it is after a ledger entry, or, given None, leave it without one."""
    connection.execute(_REMOVE, {"key": requirement})
    if row is not None:
        connection.execute(_ADD, {**row, "requirement": requirement, "version": VERSION, "entry": entry})


def clear(connection: Connection) -> None:
    """Remove every row."""
    connection.execute(standings.delete())


def may_be_stale(connection: Connection) -> ColumnElement[bool]:
    """True of a verdict unless its requirement's row says that none of its latest verdicts is stale.

    The usual case is that few requirements have no such row, and their verdicts are then reached by an index.
    """
    is_fresh = _IS_USABLE & (standings.c.stale_verdicts == 0)
    every, fresh = (
        select(requirements.c.key).where(requirements.c.revision == 1),
        select(standings.c.requirement).where(is_fresh),
    )
    counts = (select(func.count()).select_from(each.subquery()).scalar_subquery() for each in (every, fresh))
    in_doubt = operator.sub(*connection.execute(select(*counts)).one())
    if in_doubt > _FEW:
        return ~exists().where(standings.c.requirement == verdicts.c.requirement, is_fresh)
    return verdicts.c.requirement.in_(connection.scalars(every.except_(fresh)).all() if in_doubt else ())


def _on_products(keys: Select[Any]) -> Select[Any]:
    return select(requirements.c.key).where(requirements.c.product.in_(keys))


def _resting_on_campaigns(keys: Select[Any]) -> list[Select[Any]]:
    """The requirements that they test, and those of any product that has taken them as evidence."""
    link = campaign_plans.alias()
    return [
        select(link.c.requirement).where(link.c.campaign.in_(keys)),
        _on_products(select(evidence.c.product).where(evidence.c.campaign.in_(keys))),
    ]


@cache
def _affected(written: frozenset[str]) -> "CompoundSelect[Any] | None":
    entry: BindParameter[int] = bindparam("entry")
    queries: list[Select[Any]] = []
    for column in (requirements.c.key, plans.c.requirement, verdicts.c.requirement):
        if column.table.name in written:
            queries.append(select(column).where(column.table.c.entry == entry))
    if requirements.name in written:  # one more can leave evidence that names no requirement serving none
        owners = select(requirements.c.product).where(requirements.c.entry == entry)
        queries.append(_on_products(select(evidence.c.product).where(evidence.c.product.in_(owners))))
    for column in (products.c.key, evidence.c.product):
        if column.table.name in written:
            queries.append(_on_products(select(column).where(column.table.c.entry == entry)))
    for column in (campaign_plans.c.campaign, results.c.campaign):  # each revision of a campaign writes its plans
        if column.table.name in written:
            queries += _resting_on_campaigns(select(column).where(column.table.c.entry == entry))
    if {evidence.name, campaign_plans.name, results.name} & set(written):  # the fit behind a factor may have changed
        queries.append(select(plans.c.requirement).where(plans.c.af_analysis > 0))
    if files.name in written:  # it may bring the lines that an earlier import of the same file skipped
        again = files.alias()
        earlier = select(files.c.entry).join(again, again.c.sha256 == files.c.sha256).where(again.c.entry == entry)
        campaigns = select(ledger.c.subject).where(ledger.c.entry.in_(earlier))
        queries.append(select(campaign_plans.c.requirement).where(campaign_plans.c.campaign.in_(campaigns)))
    return union(*queries) if queries else None


def affected(connection: Connection, entry: int, written: Collection[str]) -> set[str]:
    """The requirements whose standing can depend on what a ledger entry wrote to these tables. Systems have no row."""
    query = _affected(frozenset(written))
    return set() if query is None else set(connection.scalars(query, {"entry": entry}))


@cache
def _forgetting(written: frozenset[str]) -> Delete | None:
    query = _affected(written)
    return None if query is None else prepared(standings.delete().where(standings.c.requirement.in_(query)))


def forget_affected(connection: Connection, entry: int, written: Collection[str]) -> None:
    """Leave those requirements without a row."""
    if (statement := _forgetting(frozenset(written))) is not None:
        connection.execute(statement, {"entry": entry})
