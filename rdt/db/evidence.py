"""Reading and writing the units of a piece of evidence, and the files that data came from."""

from collections import Counter
from collections.abc import Collection, Sequence
from functools import cache
from typing import Any, Literal, NamedTuple, cast

from sqlalchemy import Connection, Select, and_, bindparam, func, select

from rdt.db.files import MARKS
from rdt.db.inserting import in_lots
from rdt.db.ledger import Change
from rdt.db.revisions import Row
from rdt.db.rows import EvidenceRow, PlanRow
from rdt.db.tables import evidence, evidence_units, files, plan_evidence, plans
from rdt.domain import text
from rdt.domain.basis import EvidenceGroup
from rdt.domain.display import number

_LAST_CHANGE = select(func.max(evidence.c.entry + 0)).where(evidence.c.product == bindparam("product"))


class Units(NamedTuple):
    """Units alike, at the time that counts.

    `failed_by` is a failure whose own time is unknown, and `repaired` one of a unit that has a later row.
    """

    time: float | None
    status: Literal["failed", "failed_by", "survived", "repaired"]
    units: int = 1
    af: float | None = None
    serial: str | None = None
    found_at: float | None = None
    """When a failure was found, if that is later than the time that counts."""
    mode: str | None = None
    labels: str | None = None
    """What else is on record of them, such as their stress levels, as a JSON object."""

    def scaled(self, factor: float) -> "Units":
        """On another clock."""
        return self._replace(time=self.time and self.time * factor, found_at=self.found_at and self.found_at * factor)


def write_units(change: Change, row: Row, given: Sequence[Units]) -> None:
    """Store the units of one revision."""
    if given:
        columns = dict(
            zip(
                ("time", "status", "count", "af", "serial", "found_at", "mode", "labels"),
                zip(*given, strict=True),
                strict=True,
            )
        )
        owner = {"evidence": [row["key"]] * len(given), "evidence_revision": [row["revision"]] * len(given)}
        lookups = text.lookups(columns["serial"])
        change.insert_many(evidence_units, {**columns, **owner, "serial_lookup": lookups})


def units(connection: Connection, row: Row) -> list[Units]:
    """The units of one revision."""
    c = evidence_units.c
    query = select(c.time, c.status, c["count"], c.af, c.serial, c.found_at, c.mode, c.labels)
    query = query.where(c.evidence == row["key"], c.evidence_revision == row["revision"]).order_by(c.id)
    return list(map(Units._make, connection.execute(query)))


def describe(alike: Units) -> str:
    """Such as `24 survived at 800`."""
    time = "" if alike.time is None else f" at {number(alike.time)}"
    factor = f" (acceleration factor {number(alike.af)})" if alike.af else ""
    return f"{alike.serial or alike.units} {alike.status.replace('_by', '')}{time}{factor}"


def failures(given: Sequence[Units]) -> int:
    """How many failures these are."""
    return sum(each.units for each in given if each.status != "survived")


@cache
def _failures_by_revision() -> "Select[*tuple[Any, ...]]":
    c = evidence_units.c
    failed = c.evidence == bindparam("key"), c.status != "survived"
    return select(c.evidence_revision, func.sum(c["count"])).where(*failed).group_by(c.evidence_revision)


def failures_by_revision(connection: Connection, key: str) -> dict[int, int]:
    """The failures in each revision of a piece of evidence that has any."""
    return {revision: int(count) for revision, count in connection.execute(_failures_by_revision(), {"key": key})}


def last_change(connection: Connection, product: str) -> int:
    """The ledger entry that last added, revised or voided any of a product's evidence, or 0."""
    return connection.scalar(_LAST_CHANGE, {"product": product}) or 0


def grouped(given: Sequence[Units]) -> tuple[EvidenceGroup, ...]:
    """The units, those alike counted together."""
    counts: Counter[tuple[float | None, str, float | None]] = Counter()
    for each in given:
        counts[each.time, each.status, each.af] += each.units
    return tuple(
        EvidenceGroup(time=time, failed=status != "survived", repaired=status == "repaired", af=af, count=count)
        for (time, status, af), count in counts.items()
    )


def serials(connection: Connection, row: Row, among: Collection[str] | None = None) -> dict[str, str]:
    """The serials of a revision, by their lookup form: all, or those `among` some."""
    c = evidence_units.c
    lots = [c.serial_lookup.is_not(None)] if among is None else [c.serial_lookup.in_(some) for some in in_lots(among)]
    # The "+ 0" keeps the query planner on the index of serials.
    own = c.evidence == row["key"], c.evidence_revision + 0 == row["revision"]
    query = select(c.serial_lookup, c.serial).where(*own)
    return {lookup: serial for wanted in lots for lookup, serial in connection.execute(query.where(wanted))}


@cache
def _of_plan() -> Select[Any]:
    link = plan_evidence.c
    query = select(evidence).join(
        plan_evidence, and_(link.evidence == evidence.c.key, link.evidence_revision == evidence.c.revision)
    )
    return query.where(link.plan == bindparam("key"), link.plan_revision == bindparam("revision")).order_by(link.id)


def of_plan(connection: Connection, plan: PlanRow) -> list[EvidenceRow]:
    """The revisions of evidence that a plan froze."""
    rows = connection.execute(_of_plan(), {"key": plan["key"], "revision": plan["revision"]})
    return cast("list[EvidenceRow]", list(rows.mappings()))


def used_for(connection: Connection, requirement: str) -> set[str]:
    """The evidence that any revision of a requirement's plans has frozen."""
    own = select(plans.c.key).where(plans.c.requirement == requirement)
    return set(connection.scalars(select(plan_evidence.c.evidence).where(plan_evidence.c.plan.in_(own))))


def file_of(connection: Connection, row: Row) -> Row | None:
    """The name and marks of the file that a revision was read from."""
    query = select(files.c.name, *MARKS).where(files.c.id == row["file"])
    return connection.execute(query).mappings().first() if row["file"] else None
