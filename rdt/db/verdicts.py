"""Finding stored verdicts."""

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import Any, cast

from sqlalchemy import ColumnElement, Connection, Select, and_, bindparam, case, false, func, or_, select

from rdt.db.ledger import STAMP, canonical, made_by
from rdt.db.past import span, within
from rdt.db.rows import VerdictRow, WholeVerdictRow
from rdt.db.tables import Whole, ledger, plan_evidence, plans, signatures, verdicts
from rdt.domain.text import lookup

_DOCUMENTS = ("inputs", "decision", "wording", "versions")
_FEW_PLANS = 200


@lru_cache(maxsize=8)  # building a query takes longer than running it
def _successor(through: int | None) -> Select[Any]:
    """The verdict that took another's place, by a ledger entry or by now."""
    later = verdicts.alias("later")
    in_time = [] if through is None else [later.c.entry + 0 <= through]
    return select(later.c.id).where(later.c.supersedes == verdicts.c.id, *in_time)


@lru_cache(maxsize=8)
def _select(*, whole: bool, through: int | None = None) -> Select[Any]:
    columns = [column for column in verdicts.c if whole or column.name not in _DOCUMENTS]
    query = select(*columns, *STAMP, ledger.c.hash, _successor(through).scalar_subquery().label("superseded_by"))
    return query.join(ledger, ledger.c.entry == verdicts.c.entry)


@cache
def _last_number(*names: str) -> Select[Any]:
    return select(func.max(verdicts.c.id)).where(*(verdicts.c[name] == bindparam(name) for name in names))


def last_number(connection: Connection, **equal: str | None) -> int | None:
    """The number of the latest verdict whose columns have these values."""
    query = _last_number(*(name for name, value in equal.items() if value is not None))
    if blanks := [verdicts.c[name].is_(None) for name, value in equal.items() if value is None]:
        query = query.where(*blanks)
    number: int | None = connection.scalar(query, equal)
    return number


def last_outcome(connection: Connection, campaign: str, requirement: str, before_entry: int) -> str | None:
    """That of a campaign's last verdict on a requirement, before a ledger entry."""
    c = verdicts.c
    query = select(c.outcome).where(c.campaign == campaign, c.requirement == requirement, c.entry + 0 < before_entry)
    outcome: str | None = connection.scalar(query.order_by(c.id.desc()).limit(1))
    return outcome


@cache
def _latest() -> Select[Any]:
    query = _select(whole=False).where(verdicts.c.requirement == bindparam("requirement"), ~superseded(None))
    return query.order_by(verdicts.c.id)


def latest(connection: Connection, requirement: str) -> list[VerdictRow]:
    """The verdicts on a requirement that are not superseded, oldest first and without their documents."""
    return cast("list[VerdictRow]", list(connection.execute(_latest(), {"requirement": requirement}).mappings()))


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


def first_conclusion(connection: Connection, campaign: str) -> int:
    """The ledger entry of a campaign's first verdict that was not "continue", or 0."""
    where = verdicts.c.campaign == campaign, verdicts.c.outcome != "continue"
    return connection.scalar(select(func.min(verdicts.c.entry + 0)).where(*where)) or 0


@cache
def _by_number() -> Select[Any]:
    return _select(whole=True).where(verdicts.c.id == bindparam("number"))


def get(connection: Connection, number: int) -> WholeVerdictRow | None:
    """One verdict, whole."""
    return cast(
        "WholeVerdictRow | None",
        connection.execute(_by_number(), {"number": number}).mappings().first(),
    )


def _says(column: ColumnElement[str], **fields: str) -> ColumnElement[bool]:
    """Whether a document has these neighbouring fields. Its text is canonical, and a quote in a string is escaped."""
    # PostgreSQL takes a bare LIKE to be rarely true, and would read every verdict to find the latest few.
    return func.coalesce(column.contains(canonical(fields)[1:-1], autoescape=True), false())


def on_systems(method: str | None = None) -> ColumnElement[bool]:
    """Verdicts on a system, by one method or by any."""
    return and_(verdicts.c.campaign.is_(None), *([_says(verdicts.c.decision, method=method)] if method else []))


def by_rule(connection: Connection, name: str, kinds: Sequence[str]) -> ColumnElement[bool]:
    """Verdicts by a rule, which judges these kinds of plan. A rare rule's are reached through its plans."""
    served = connection.scalars(select(plans.c.requirement).where(plans.c.kind.in_(kinds)).limit(_FEW_PLANS)).all()
    says = _says(verdicts.c.inputs, rule=name)
    return and_(verdicts.c.requirement.in_(served), says) if len(served) < _FEW_PLANS else says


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


def approved_by(connection: Connection, person: str, through: int | None) -> ColumnElement[bool]:
    """Verdicts that someone approved, named by their account or their full name."""
    c = signatures.c
    approvals = [c.kind == "verdict", c.meaning == "approved", *([] if through is None else [c.entry <= through])]
    signers = connection.execute(select(c.signer, c.signer_name).where(*approvals).distinct())
    own = {key for key, name in signers if lookup(person) in (lookup(key), lookup(name or key))}
    number = func.substr(c.record, len("V-") + 1).cast(Whole)
    return verdicts.c.id.in_(select(case((c.kind == "verdict", number))).where(*approvals, c.signer.in_(own)))


def with_caveat(code: str, words: str | None) -> ColumnElement[bool]:
    """Verdicts with a caveat: "any", "none", or one by its code. Those from before the codes have only its words."""
    if code in ("any", "none"):
        return verdicts.c.caveat.is_(None) if code == "none" else verdicts.c.caveat.is_not(None)
    in_words = and_(verdicts.c.caveats.is_(None), verdicts.c.caveat.contains(words or code, autoescape=True))
    return or_(verdicts.c.caveats.contains(f'"{code}"', autoescape=True), in_words)


def superseded(through: int | None) -> ColumnElement[bool]:
    """Verdicts that a later one has taken the place of."""
    return _successor(through).exists()


def matching(equal: Mapping[str, str | None]) -> list[ColumnElement[bool]]:
    """The conditions on a verdict's columns. One that is None matches all."""
    return [verdicts.c[name] == value for name, value in equal.items() if value is not None]


def during(
    connection: Connection, since: str | None, until: str | None, through: int | None
) -> list[ColumnElement[bool]]:
    """Verdicts that were recorded in a period, which may lack either end, and by a ledger entry."""
    if since is None and until is None and through is None:
        return []
    first, last = span(connection, since, until)
    last = last if through is None else min(last, through)
    latest = select(verdicts.c.id).order_by(verdicts.c.entry.desc()).limit(1)
    below, top = (connection.scalar(latest.where(verdicts.c.entry <= each)) or 0 for each in (first - 1, last))
    moment = ledger.c.recorded_at + ""  # keeps the planner from its index, since the numbers are the way in
    return [verdicts.c.id.between(below + 1, top), ledger.c.entry.between(first, last), *within(moment, since, until)]


def search(
    connection: Connection,
    where: Sequence[ColumnElement[bool]],
    *,
    by: str | None = None,
    through: int | None,
    before: int | None,
    limit: int | None,
) -> list[VerdictRow]:
    """The latest verdicts that match, oldest first."""
    query = _select(whole=False, through=through).where(*where, *([] if before is None else [verdicts.c.id < before]))
    if by is not None:  # entries rise with the numbers, and the person's index has that order
        query = query.where(made_by(connection, by)).order_by(ledger.c.entry.desc())
    return cast(
        "list[VerdictRow]",
        list(reversed(connection.execute(query.order_by(verdicts.c.id.desc()).limit(limit)).mappings().all())),
    )
