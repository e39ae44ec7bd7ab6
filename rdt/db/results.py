"""Reading and writing a campaign's results, and whether they have rejected it.

A result keeps its number through later readings, corrections and a void; its latest row is in force.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, and_, case, exists, func, or_, select

from rdt.db.ledger import STAMP, Change
from rdt.db.revisions import Row
from rdt.db.tables import campaigns, files, ledger, rejections, results
from rdt.domain import text
from rdt.domain.model import Event
from rdt.domain.readings import Reading

_COLUMN_OF = {field: "count" if field == "units" else field for field in Reading._fields}
_READING = [results.c[name] for name in _COLUMN_OF.values()]
_LATER = results.alias("later")
_IS_FAILURE = and_(results.c.status == "failed", results.c.not_relevant.is_(None))


def _in_force(through_entry: int | None = None) -> ColumnElement[bool]:
    newer = exists().where(
        _LATER.c.campaign == results.c.campaign, _LATER.c.number == results.c.number, _LATER.c.id > results.c.id
    )
    if through_entry is None:
        return and_(results.c.change != "voided", ~newer)
    newer = newer.where(_LATER.c.entry <= through_entry)
    return and_(results.c.change != "voided", ~newer, results.c.entry <= through_entry)


def reading_of(row: Row) -> Reading:
    """The reading in a row of `rows`."""
    return Reading._make(row[name] for name in _COLUMN_OF.values())


def readings(connection: Connection, campaign: str, through_entry: int | None = None) -> list[Reading]:
    """The results in force, now or after a ledger entry, by number."""
    query = select(*_READING).where(results.c.campaign == campaign, _in_force(through_entry))
    return list(map(Reading._make, connection.execute(query.order_by(results.c.number))))


def by_serial(connection: Connection, campaign: str, lookups: Collection[str]) -> dict[str, Reading]:
    """The results in force that have these serials, given in lookup form."""
    if not lookups:
        return {}
    query = select(results.c.serial_lookup, *_READING).where(
        results.c.campaign == campaign, results.c.serial_lookup.in_(lookups), _in_force()
    )
    return {row[0]: Reading._make(row[1:]) for row in connection.execute(query)}


def _rows(connection: Connection, campaign: str, *where: ColumnElement[bool]) -> list[Row]:
    query = (
        select(results, *STAMP, files.c.name.label("file_name"))
        .join(ledger, ledger.c.entry == results.c.entry)
        .outerjoin(files, files.c.id == results.c.file)
        .where(results.c.campaign == campaign, *where)
    )
    return list(connection.execute(query.order_by(results.c.number, results.c.id)).mappings())


def rows(
    connection: Connection,
    campaign: str,
    *,
    in_force: bool,
    serial: str | None = None,
    numbers: tuple[int, int] | None = None,
) -> list[Row]:
    """Whole rows with their stamps, by number and then by age."""
    where = [_in_force()] if in_force else []
    if numbers is not None:
        where.append(results.c.number.between(*numbers))
    if serial is not None:
        # A result's history includes the rows from before its serial was corrected.
        holder = results if in_force else results.alias("holder")
        has_serial = and_(holder.c.campaign == campaign, holder.c.serial_lookup == text.lookup(serial))
        where.append(has_serial if in_force else results.c.number.in_(select(holder.c.number).where(has_serial)))
    return _rows(connection, campaign, *where)


def amended(connection: Connection, campaign: str) -> list[Row]:
    """Every row of each result that was ever corrected or voided."""
    numbers = select(_LATER.c.number).where(_LATER.c.campaign == campaign, _LATER.c.change.in_(["corrected", "voided"]))
    return _rows(connection, campaign, results.c.number.in_(numbers))


def count_before(connection: Connection, campaign: str, entry: int) -> int:
    """How many results were first recorded before a ledger entry."""
    where = (results.c.campaign == campaign, results.c.change == "added", results.c.entry < entry)
    return connection.execute(select(func.count()).where(*where)).scalar_one()


@dataclass(frozen=True)
class Tally:
    """Counts of the units in force."""

    units: int
    failures: int
    without_serial: int
    at_plan_af: int


def tally(connection: Connection, campaign: str) -> Tally:
    """Count a campaign's units."""
    count = results.c["count"]
    parts = (_IS_FAILURE, results.c.serial.is_(None), results.c.af.is_(None))
    query = select(func.sum(count), *(func.sum(case((part, count))) for part in parts))
    sums = connection.execute(query.where(results.c.campaign == campaign, _in_force())).one()
    return Tally(*(int(each or 0) for each in sums))


def last_number(connection: Connection, campaign: str) -> int:
    """The highest number given so far, or 0."""
    return connection.scalar(select(func.max(results.c.number)).where(results.c.campaign == campaign)) or 0


def last_entry(connection: Connection, campaign: str) -> int:
    """The ledger entry that last changed the results, or 0."""
    # Taken from the highest id, so that the planner uses the campaign's index and not that on entry.
    newest = select(func.max(_LATER.c.id + 0)).where(_LATER.c.campaign == campaign).scalar_subquery()
    return connection.scalar(select(results.c.entry).where(results.c.id == newest)) or 0


def write(change: Change, campaign: Row, batch: Sequence[Reading], more: Mapping[str, Sequence[Any]]) -> None:
    """Store readings; `more` has the columns that a reading lacks."""
    if not batch:
        return
    columns: dict[str, Sequence[Any]] = dict(zip(_COLUMN_OF.values(), zip(*batch, strict=True), strict=True))
    columns["serial_lookup"] = [serial and text.lookup(serial) for serial in columns["serial"]]
    columns["campaign"] = [campaign["key"]] * len(batch)
    columns["campaign_revision"] = [campaign["revision"]] * len(batch)
    change.insert_many(results, {**columns, **more})


def campaigns_with_file(connection: Connection, sha256: str) -> list[tuple[str, str]]:
    """Each (campaign, product) with a result in force that came from this file, or replaced one that did."""
    origin = results.alias("origin")
    query = (
        select(campaigns.c.key, campaigns.c.product)
        .select_from(files)
        .join(origin, and_(origin.c.entry == files.c.entry, origin.c.file == files.c.id))
        .join(results, and_(results.c.campaign == origin.c.campaign, results.c.number == origin.c.number))
        .join(campaigns, and_(campaigns.c.key == origin.c.campaign, campaigns.c.revision == 1))
        .where(files.c.sha256 == sha256, _in_force())
    )
    return sorted((key, product) for key, product in connection.execute(query.distinct()))


def rejected_at(connection: Connection, campaign: str) -> int | None:
    """The ledger entry since which the campaign stands rejected."""
    query = select(rejections).where(rejections.c.campaign == campaign).order_by(rejections.c.id.desc())
    latest = connection.execute(query.limit(1)).first()
    return latest.entry if latest and latest.state == "rejected" else None


def lifted_rejects(connection: Connection, campaign: str) -> list[Event]:
    """The changes that ended a reject."""
    query = select(ledger.c.entry, ledger.c.summary, *STAMP).join(rejections, rejections.c.entry == ledger.c.entry)
    query = query.where(rejections.c.campaign == campaign, rejections.c.state == "lifted")
    return [Event(**row) for row in connection.execute(query.order_by(rejections.c.id)).mappings()]


def rival_campaigns(connection: Connection, product: str, requirement: str) -> list[Row]:
    """The first revision of each campaign on the requirement, and of any on the product that was ever rejected."""
    ever_rejected = exists().where(rejections.c.campaign == campaigns.c.key)
    query = select(campaigns).where(
        campaigns.c.product == product,
        campaigns.c.revision == 1,
        or_(campaigns.c.requirement == requirement, ever_rejected),
    )
    return list(connection.execute(query.order_by(campaigns.c.id)).mappings())
