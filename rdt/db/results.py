"""Reading and writing a campaign's results.

A result keeps its number through later readings, corrections and a void; its latest row is in force.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, and_, case, exists, func, select

from rdt.db.ledger import STAMP, Change
from rdt.db.revisions import Row
from rdt.db.tables import campaigns, files, ledger, results
from rdt.domain import text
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


def checkpoints(connection: Connection, campaign: str, current: Sequence[Reading], through_entry: int) -> list[Reading]:
    """The dated readings that later ones replaced. They tell how far a unit had run by a given day."""
    successor = select(_LATER.c.change).where(
        _LATER.c.campaign == campaign,
        _LATER.c.number == results.c.number,
        _LATER.c.id > results.c.id,
        _LATER.c.entry <= through_entry,
    )
    query = select(results.c.number, results.c.time, results.c.date).where(
        results.c.campaign == campaign,
        results.c.date.is_not(None),
        successor.order_by(_LATER.c.id).limit(1).scalar_subquery() == "replaced",
    )
    units = {each.number: each for each in current if each.serial}
    return [
        Reading(time, "running", af=unit.af, date=date, serial=unit.serial, number=number)
        for number, time, date in connection.execute(query.order_by(results.c.id))
        if (unit := units.get(number)) and time <= unit.good_until
    ]


def by_serial(connection: Connection, campaign: str, lookups: Collection[str]) -> dict[str, list[Reading]]:
    """The results in force that have these serials, given in lookup form."""
    if not lookups:
        return {}
    query = select(results.c.serial_lookup, *_READING).where(
        results.c.campaign == campaign, results.c.serial_lookup.in_(lookups), _in_force()
    )
    found: dict[str, list[Reading]] = {}
    for row in connection.execute(query.order_by(results.c.number)):
        found.setdefault(row[0], []).append(Reading._make(row[1:]))
    return found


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


def units_before(connection: Connection, campaign: str, entry: int) -> int:
    """How many units were first recorded before a ledger entry."""
    where = (results.c.campaign == campaign, results.c.change == "added", results.c.entry < entry)
    return int(connection.scalar(select(func.sum(results.c["count"])).where(*where)) or 0)


@dataclass(frozen=True)
class Tally:
    """Counts of the units in force."""

    units: int
    failures: int
    without_serial: int
    at_plan_af: int
    untimed: int


def tally(connection: Connection, campaign: str) -> Tally:
    """Count a campaign's units."""
    count = results.c["count"]
    parts = (_IS_FAILURE, results.c.serial.is_(None), results.c.af.is_(None), results.c.time.is_(None))
    query = select(func.count(results.c.serial_lookup.distinct()), *(func.sum(case((part, count))) for part in parts))
    sums = connection.execute(query.where(results.c.campaign == campaign, _in_force())).one()
    serials, failures, without_serial, at_plan_af, untimed = (int(each or 0) for each in sums)
    return Tally(serials + without_serial, failures, without_serial, at_plan_af, untimed)


def entries_without_serials(connection: Connection, campaign: str) -> int:
    """How many separate changes brought the results in force that have no serial."""
    first = results.alias("first")
    query = select(func.count(first.c.entry.distinct())).join_from(
        results,
        first,
        and_(first.c.campaign == campaign, first.c.number == results.c.number, first.c.change == "added"),
    )
    return connection.execute(
        query.where(results.c.campaign == campaign, results.c.serial.is_(None), _in_force())
    ).scalar_one()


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


def _from_files(*columns: ColumnElement[Any]) -> Select[Any]:
    """Joins each file to the results in force that came from it, or replaced one that did."""
    origin = results.alias("origin")
    return (
        select(*columns)
        .select_from(files)
        .join(origin, and_(origin.c.entry == files.c.entry, origin.c.file == files.c.id))
        .join(results, and_(results.c.campaign == origin.c.campaign, results.c.number == origin.c.number))
        .where(_in_force())
        .distinct()
    )


def campaigns_with_file(connection: Connection, fingerprint: str) -> dict[str, str]:
    """The product of each campaign that counts results from this file."""
    query = _from_files(campaigns.c.key, campaigns.c.product).where(files.c.fingerprint == fingerprint)
    query = query.join(campaigns, and_(campaigns.c.key == results.c.campaign, campaigns.c.revision == 1))
    return dict(sorted((key, product) for key, product in connection.execute(query)))


def fingerprints(connection: Connection, campaign: str) -> set[str]:
    """Those of the files whose results a campaign counts."""
    return {file["fingerprint"] for file in files_of(connection, campaign)}


def files_of(connection: Connection, campaign: str) -> list[Row]:
    """The name, fingerprint and unused columns of each file whose results a campaign counts."""
    query = _from_files(files.c.id, files.c.name, files.c.fingerprint, files.c.unused_columns)
    return list(connection.execute(query.where(results.c.campaign == campaign).order_by(files.c.id)).mappings())
