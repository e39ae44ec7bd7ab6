"""Finding stored verdicts."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, and_, exists, func, or_, select

from rdt.db.ledger import STAMP, canonical, made_by
from rdt.db.revisions import Row
from rdt.db.tables import ledger, plan_evidence, plans, verdicts

_DOCUMENTS = ("inputs", "decision", "wording", "versions")


def _select(*, whole: bool, as_of: str | None = None) -> Select[Any]:
    later, later_entry = verdicts.alias("later"), ledger.alias("later_entry")
    successor = select(later.c.id).where(later.c.supersedes == verdicts.c.id)
    if as_of is not None:
        successor = successor.join(later_entry, later_entry.c.entry == later.c.entry)
        successor = successor.where(later_entry.c.recorded_at <= as_of)
    columns = [column for column in verdicts.c if whole or column.name not in _DOCUMENTS]
    query = select(*columns, *STAMP, ledger.c.hash, successor.scalar_subquery().label("superseded_by"))
    return query.join(ledger, ledger.c.entry == verdicts.c.entry)


def last_number(connection: Connection, **equal: str | None) -> int | None:
    """The number of the latest verdict whose columns have these values."""
    where = [verdicts.c[name] == value for name, value in equal.items()]
    number: int | None = connection.scalar(select(func.max(verdicts.c.id)).where(*where))
    return number


def outcomes(connection: Connection, requirement: str) -> list[tuple[int, str]]:
    """The number and outcome of each verdict on a requirement."""
    query = (
        select(verdicts.c.id, verdicts.c.outcome).where(verdicts.c.requirement == requirement).order_by(verdicts.c.id)
    )
    return [(number, outcome) for number, outcome in connection.execute(query)]


def first_entry_with_failures(connection: Connection, requirement: str) -> int | None:
    """The ledger entry of the first verdict on a requirement that saw a failure."""
    where = verdicts.c.requirement == requirement, verdicts.c.failures > 0
    entry: int | None = connection.scalar(select(func.min(verdicts.c.entry + 0)).where(*where))
    return entry


def get(connection: Connection, number: int) -> Row | None:
    """One verdict, whole."""
    return connection.execute(_select(whole=True).where(verdicts.c.id == number)).mappings().first()


def _says(column: ColumnElement[str], **fields: str) -> ColumnElement[bool]:
    """Whether a document has these neighbouring fields. Its text is canonical, and a quote in a string is escaped."""
    return column.contains(canonical(fields)[1:-1], autoescape=True)


def by_method(name: str) -> ColumnElement[bool]:
    """Verdicts by a rule, or by a system's method."""
    return or_(_says(verdicts.c.inputs, rule=name), _says(verdicts.c.decision, method=name))


def resting_on(evidence: str) -> ColumnElement[bool]:
    """Verdicts whose plan froze a piece of evidence, or whose system counted it."""
    link, own = plan_evidence.c, verdicts.alias("own")
    frozen = (
        select(own.c.id)
        .join_from(plan_evidence, plans, and_(plans.c.key == link.plan, plans.c.revision == link.plan_revision))
        .join(own, own.c.requirement == plans.c.requirement)  # the way in by an index
        .where(link.evidence == evidence, own.c.plan == link.plan, own.c.plan_revision == link.plan_revision)
    )
    counted = select(own.c.id).where(own.c.campaign.is_(None), _says(own.c.inputs, key=evidence, kind="evidence"))
    return verdicts.c.id.in_(frozen.union_all(counted))


def superseded() -> ColumnElement[bool]:
    """Verdicts that a later one has taken the place of."""
    later = verdicts.alias()
    return exists().where(later.c.supersedes == verdicts.c.id)


def matching(equal: Mapping[str, str | None], *, since: str | None, until: Sequence[str]) -> list[ColumnElement[bool]]:
    """The conditions on a verdict's columns and on its entry. One that is None matches all."""
    where = [verdicts.c[name] == value for name, value in equal.items() if value is not None]
    where += [ledger.c.recorded_at <= end for end in until]
    if since is not None:
        where.append(ledger.c.recorded_at >= since)
    return where


def search(
    connection: Connection,
    where: Sequence[ColumnElement[bool]],
    *,
    by: str | None = None,
    as_of: str | None,
    before: int | None,
    limit: int | None,
) -> list[Row]:
    """The latest verdicts that match, oldest first."""
    query = _select(whole=False, as_of=as_of).where(*where, *([] if before is None else [verdicts.c.id < before]))
    if by is not None:  # entries rise with the numbers, and the person's index has that order
        query = query.where(made_by(connection, by)).order_by(ledger.c.entry.desc())
    return list(reversed(connection.execute(query.order_by(verdicts.c.id.desc()).limit(limit)).mappings().all()))
