"""Reading and writing a campaign's results.

A result keeps its number through later readings, corrections and a void; its latest row is in force.
"""

import json
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, repeat
from operator import itemgetter
from typing import Any, cast

from sqlalchemy import (
    BindParameter,
    ColumnElement,
    Connection,
    Select,
    and_,
    bindparam,
    case,
    false,
    func,
    or_,
    select,
)

from rdt.db.inserting import in_lots
from rdt.db.ledger import STAMP, Change
from rdt.db.revisions import Row
from rdt.db.rows import ResultRow
from rdt.db.tables import files, ledger, results
from rdt.domain import text
from rdt.domain.model import Event
from rdt.domain.readings import Block, Reading
from rdt.domain.result_columns import distinct

COLUMN_OF = {field: "count" if field == "units" else field for field in Reading._fields}
_READING = [results.c[name] for name in COLUMN_OF.values()]
OFTEN_ALIKE = ("status", "date", "mode", "lot")
"""A million rows hold one copy of each text in these fields."""
_LATER = results.alias("later")
_CHANGES = ("added", "replaced", "corrected", "voided")  # from the lightest to the gravest
_IS_FAILURE = and_(results.c.status == "failed", results.c.not_relevant.is_(None))
_LAST_NUMBER = select(func.max(results.c.number)).where(results.c.campaign == bindparam("campaign"))
_ROWS = select(func.count()).where(results.c.campaign == bindparam("campaign"))
_ROW_AFTER = _ROWS.with_only_columns(results.c.number).offset(bindparam("count")).limit(1)
_ROWS_AND_NUMBERS = select(_ROWS.scalar_subquery(), _LAST_NUMBER.scalar_subquery())


def is_in_force(through_entry: int | BindParameter[int] | None = None) -> ColumnElement[bool]:
    """Whether a row is its result's latest and no void, now or after a ledger entry."""
    newer = select(_LATER.c.id).where(
        _LATER.c.campaign == results.c.campaign, _LATER.c.number == results.c.number, _LATER.c.id > results.c.id
    )
    # The next row is looked up in the index. A join would compare all of a unit's readings with each other.
    following = newer.order_by(_LATER.c.id).limit(1)
    if through_entry is None:
        return and_(results.c.change != "voided", following.scalar_subquery().is_(None))
    next_entry = following.with_only_columns(_LATER.c.entry).scalar_subquery()
    is_latest = func.coalesce(next_entry, through_entry + 1) > through_entry
    return and_(results.c.change != "voided", is_latest, results.c.entry <= through_entry)


def _is_untouched(connection: Connection, campaign: str) -> bool:
    """Whether each result has just one row, as it was added. The index alone tells."""
    rows, numbers = connection.execute(_ROWS_AND_NUMBERS, {"campaign": campaign}).one()
    return bool(rows == (numbers or 0))


def are_in_force(connection: Connection, campaign: str) -> ColumnElement[bool]:
    """A campaign's rows in force, with no search for later ones where there are none."""
    own = results.c.campaign == campaign
    return own if _is_untouched(connection, campaign) else and_(own, is_in_force())


def reading_of(row: Row) -> Reading:
    """The reading in a row of `rows`."""
    return Reading._make(row[name] for name in COLUMN_OF.values())


@cache
def _readings(*, as_of: bool) -> "Select[*tuple[Any, ...]]":
    in_force = is_in_force(bindparam("entry", type_=results.c.entry.type) if as_of else None)
    return select(*_READING).where(results.c.campaign == bindparam("campaign"), in_force).order_by(results.c.number)


def readings(connection: Connection, campaign: str, through_entry: int | None = None) -> list[Reading]:
    """The results in force, now or after a ledger entry, by number."""
    query = _readings(as_of=through_entry is not None)
    found: list[Reading] = []
    shared: dict[str | None, str | None] = {}
    for rows in connection.execute(query, {"campaign": campaign, "entry": through_entry}).partitions(5000):
        columns: dict[str, Iterable[Any]] = dict(zip(Reading._fields, zip(*rows, strict=True), strict=True))
        for name in OFTEN_ALIKE:
            columns[name] = list(map(shared.setdefault, columns[name], columns[name]))
        found += map(tuple.__new__, repeat(Reading), zip(*columns.values(), strict=True))
    return found


def checkpoints(connection: Connection, campaign: str, current: Sequence[Reading], through_entry: int) -> list[Reading]:
    """The dated readings that later ones replaced. They tell how far a unit had run by a given day."""
    own = (results.c.campaign == campaign, results.c.entry + 0 <= through_entry)
    read_again = select(results.c.number).where(*own, results.c.change == "replaced")
    query = select(results.c.id, results.c.number, results.c.time, results.c.date, results.c.change)
    query = query.where(*own, results.c.number.in_(read_again)).order_by(results.c.number, results.c.id)
    units = {each.number: each for each in current if each.serial}
    found = [
        (row, Reading(time, "running", af=unit.af, date=date, serial=unit.serial, number=number))
        for (row, number, time, date, _), (_, next_number, _, _, change) in pairwise(connection.execute(query))
        if date and (next_number, change) == (number, "replaced")
        if (unit := units.get(number)) and time <= unit.good_until
    ]
    return [reading for _, reading in sorted(found, key=itemgetter(0))]


def by_serial(connection: Connection, campaign: str, lookups: Collection[str]) -> dict[str, list[Reading]]:
    """The results in force that have these serials, given in lookup form."""
    query = select(results.c.serial_lookup, *_READING).where(results.c.campaign == campaign, is_in_force())
    found: dict[str, list[Reading]] = {}
    for some in in_lots(lookups):
        for row in connection.execute(query.where(results.c.serial_lookup.in_(some)).order_by(results.c.number)):
            found.setdefault(row[0], []).append(Reading._make(row[1:]))
    return found


def dates(connection: Connection, campaign: str, through_entry: int | None = None) -> tuple[str | None, str | None]:
    """The first and the last date among the results in force, and the readings that those carry on."""
    own = results.c.campaign == campaign, results.c.entry <= (through_entry or 2**62)
    span = select(func.min(results.c.date), func.max(results.c.date))
    first, last = connection.execute(span.where(*own, is_in_force(through_entry))).one()
    amended = select(results.c.number).where(*own, results.c.change.in_(("corrected", "voided")))
    earliest = connection.scalar(select(func.min(results.c.date)).where(*own, results.c.number.not_in(amended)))
    return min(filter(None, (first, earliest)), default=None), last


def entries(connection: Connection, campaign: str) -> set[int]:
    """The ledger entries that entered its results, which corrections and voids did not."""
    query = select(results.c.entry).where(results.c.campaign == campaign, results.c.change.in_(("added", "replaced")))
    return set(connection.scalars(query.distinct()))


def serials(connection: Connection, campaign: str) -> set[str]:
    """Every serial that was ever on record, in lookup form."""
    lookup = results.c.serial_lookup
    return set(connection.scalars(select(lookup).where(results.c.campaign == campaign, lookup.is_not(None))))


def superseded(connection: Connection, campaign: str, lookups: Collection[str]) -> dict[str, list[tuple[Reading, str]]]:
    """The imported readings of these serials that are no longer in force, and the gravest change since."""
    return {
        lookup: earlier for some in in_lots(lookups) for lookup, earlier in _superseded(connection, campaign, {*some})
    }


def _superseded(
    connection: Connection, campaign: str, lookups: Collection[str]
) -> Iterable[tuple[str, list[tuple[Reading, str]]]]:
    own = results.c.campaign == campaign
    numbers = select(results.c.number).where(own, results.c.serial_lookup.in_(lookups))
    query = select(results.c.serial_lookup, results.c.change, results.c.file, *_READING)
    query = query.where(own, results.c.number.in_(numbers)).order_by(results.c.id.desc())
    found: dict[str, list[tuple[Reading, str]]] = {}
    since: dict[int | None, str] = {}
    for lookup, change, file, *values in connection.execute(query):
        reading = Reading._make(values)
        gravest = since.get(reading.number)
        if gravest and file is not None and lookup in lookups:
            found.setdefault(lookup, []).append((reading, gravest))
        since[reading.number] = max(gravest or change, change, key=_CHANGES.index)
    return found.items()


def against_time(connection: Connection, campaign: str, time: float) -> tuple[int, int]:
    """The failures that were logged, or last seen working, by a time; and the units that ran past it."""
    until, count = func.coalesce(results.c.last_good, results.c.time), results.c["count"]
    early, past = (func.sum(case((part, count))) for part in (and_(_IS_FAILURE, until <= time), until > time))
    found = connection.execute(select(early, past).where(are_in_force(connection, campaign))).one()
    return int(found[0] or 0), int(found[1] or 0)


def first_failures(connection: Connection, campaign: str, count: int) -> list[Reading]:
    """So many of the failures in force, from the shortest time up."""
    query = select(*_READING).where(_IS_FAILURE, are_in_force(connection, campaign))
    query = query.order_by(func.coalesce(results.c.last_good, results.c.time), results.c.number).limit(count)
    return list(map(Reading._make, connection.execute(query)))


def _rows(connection: Connection, campaign: str, *where: ColumnElement[bool]) -> list[ResultRow]:
    query = (
        select(results, *STAMP, files.c.name.label("file_name"))
        .join(ledger, ledger.c.entry == results.c.entry)
        .outerjoin(files, files.c.id == results.c.file)
        .where(results.c.campaign == campaign, *where)
    )
    found = connection.execute(query.order_by(results.c.number, results.c.id))
    return cast("list[ResultRow]", found.mappings().all())


def rows(
    connection: Connection,
    campaign: str,
    *,
    in_force: bool,
    serial: str | None = None,
    numbers: tuple[int, int] | None = None,
) -> list[ResultRow]:
    """Whole rows with their stamps, by number and then by age."""
    where = [is_in_force()] if in_force else []
    if numbers is not None:
        where.append(results.c.number.between(*numbers))
    if serial is not None:
        # A result's history includes the rows from before its serial was corrected.
        holder = results if in_force else results.alias("holder")
        has_serial = and_(holder.c.campaign == campaign, holder.c.serial_lookup == text.lookup(serial))
        where.append(has_serial if in_force else results.c.number.in_(select(holder.c.number).where(has_serial)))
    return _rows(connection, campaign, *where)


def last_of_page(connection: Connection, campaign: str, first: int, size: int | None, *, in_force: bool) -> int:
    """The number at which so many results, from the number `first` on, end."""
    where = (
        results.c.campaign == campaign,
        results.c.number >= first,
        is_in_force() if in_force else results.c.change == "added",
    )
    query = select(results.c.number).where(*where).order_by(results.c.number)
    return (size and connection.scalar(query.offset(size - 1).limit(1))) or last_number(connection, campaign)


def amended(connection: Connection, campaign: str) -> list[ResultRow]:
    """Every row of each result that was ever corrected, voided or marked not relevant.

    There are none while each result has just one row, which shows its own mark.
    """
    if _is_untouched(connection, campaign):
        return []
    is_amended = or_(_LATER.c.change.in_(["corrected", "voided"]), _LATER.c.not_relevant.is_not(None))
    numbers = select(_LATER.c.number).where(_LATER.c.campaign == campaign, is_amended)
    return _rows(connection, campaign, results.c.number.in_(numbers))


def corrections(connection: Connection, campaign: str) -> list[Event]:
    """The changes that corrected or voided a campaign's results, oldest first."""
    own = select(results.c.entry).where(results.c.campaign == campaign, results.c.change.in_(["corrected", "voided"]))
    query = select(ledger.c.entry, ledger.c.summary, *STAMP).where(ledger.c.entry.in_(own)).order_by(ledger.c.entry)
    return [Event(**row) for row in connection.execute(query).mappings()]


def first_day_before(connection: Connection, campaign: str, day: str, in_force: Sequence[Reading]) -> str | None:
    """The first day of any reading that is dated before this one, unless it was voided or given another date."""
    if _is_untouched(connection, campaign):
        return min((date[:10] for date in distinct(in_force, "date") if date and date < day), default=None)
    later = select(_LATER.c.id).where(
        _LATER.c.campaign == campaign, _LATER.c.number == results.c.number, _LATER.c.id > results.c.id
    )
    following = later.with_only_columns(and_(_LATER.c.change == "corrected", _LATER.c.date.is_not(None)))
    is_redated = func.coalesce(following.order_by(_LATER.c.id).limit(1).scalar_subquery(), false())
    void = results.alias("void")
    is_void = results.c.number.in_(select(void.c.number).where(void.c.campaign == campaign, void.c.change == "voided"))
    where = results.c.campaign == campaign, results.c.date < day, ~is_void, ~is_redated
    first: str | None = connection.scalar(select(results.c.date).where(*where).order_by(results.c.date).limit(1))
    return first and first[:10]


def has_more_rows(connection: Connection, campaign: str, count: int) -> bool:
    """Whether more than so many rows were ever written for a campaign."""
    return connection.scalar(_ROW_AFTER, {"campaign": campaign, "count": count}) is not None


def first_entry(connection: Connection, campaign: str) -> int:
    """The ledger entry of its first result, or 0."""
    query = select(results.c.entry).where(results.c.campaign == campaign, results.c.number == 1)
    return connection.scalar(query.order_by(results.c.id).limit(1)) or 0


def units_before(connection: Connection, campaign: str, entry: int) -> int:
    """How many units were first recorded before a ledger entry."""
    if not 0 < first_entry(connection, campaign) < entry:
        return 0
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
    last_number: int
    """The highest number that was given to a result, which may be void."""


@cache
def _tally(*, in_force: bool) -> "Select[*tuple[Any, ...]]":
    count = results.c["count"]
    parts = (_IS_FAILURE, results.c.serial.is_(None), results.c.af.is_(None), results.c.time.is_(None))
    sums = func.count(results.c.serial_lookup.distinct()), *(func.sum(case((part, count))) for part in parts)
    query = select(func.count(), func.max(results.c.number), *sums).where(results.c.campaign == bindparam("campaign"))
    return query.where(is_in_force()) if in_force else query


def tally(connection: Connection, campaign: str) -> Tally:
    """Count a campaign's units. Where each result has just one row, that needs no search for a later one."""
    rows, numbers, *sums = connection.execute(_tally(in_force=False), {"campaign": campaign}).one()
    if rows != (numbers or 0):
        _, _, *sums = connection.execute(_tally(in_force=True), {"campaign": campaign}).one()
    serials, failures, without_serial, at_plan_af, untimed = (int(each or 0) for each in sums)
    return Tally(serials + without_serial, failures, without_serial, at_plan_af, untimed, numbers or 0)


def entries_without_serials(connection: Connection, campaign: str) -> int:
    """How many separate changes brought the results in force that have no serial."""
    first = results.alias("first")
    query = select(func.count(first.c.entry.distinct())).join_from(
        results,
        first,
        and_(first.c.campaign == campaign, first.c.number == results.c.number, first.c.change == "added"),
    )
    return connection.execute(
        query.where(results.c.campaign == campaign, results.c.serial.is_(None), is_in_force())
    ).scalar_one()


def last_number(connection: Connection, campaign: str, through_entry: int | None = None) -> int:
    """The highest number given so far, or by a ledger entry; 0 if there is none."""
    query = _LAST_NUMBER if through_entry is None else _LAST_NUMBER.where(results.c.entry + 0 <= through_entry)
    return connection.scalar(query, {"campaign": campaign}) or 0


def last_entry(connection: Connection, campaign: str) -> int:
    """The ledger entry that last changed the results, or 0."""
    return connection.scalar(_last_entry(), {"campaign": campaign}) or 0


@cache
def _last_entry() -> Select[int]:
    """The table's newest row answers at once if it is the campaign's. Otherwise the campaign's index is searched."""
    is_own = _LATER.c.campaign == bindparam("campaign")
    of_the_table = select(case((is_own, _LATER.c.id))).order_by(_LATER.c.id.desc()).limit(1)
    of_the_campaign = select(func.max(_LATER.c.id + 0)).where(is_own)  # with + 0, no planner walks the whole table
    newest = func.coalesce(of_the_table.scalar_subquery(), of_the_campaign.scalar_subquery())
    return select(results.c.entry).where(results.c.id == newest)


def write(change: Change, campaign: Row, block: Block) -> None:
    """Store rows, given by the fields of a reading and any other columns."""
    columns, size = {COLUMN_OF.get(name, name): values for name, values in block.items()}, len(block["status"])
    if "serial" in columns and "serial_lookup" not in columns:
        columns["serial_lookup"] = text.lookups(columns["serial"])
    owner = {"campaign": [campaign["key"]] * size, "campaign_revision": [campaign["revision"]] * size}
    change.insert_many(results, columns | owner)


def logged(connection: Connection, campaign: str) -> list[Row]:
    """Every row that has other columns, oldest first, except those of results that are void."""
    c = results.c
    rows = connection.execute(select(results).where(c.campaign == campaign).order_by(c.id)).mappings().all()
    latest = {row["number"]: row["change"] for row in rows}
    return [row for row in rows if row["other_columns"] and latest[row["number"]] != "voided"]


def labels(connection: Connection, campaign: str) -> dict[int | None, str]:
    """Each result's lot and other columns, as a JSON object. A later reading that has none keeps the earlier's."""
    c, found = results.c, dict[int | None, str]()
    query = select(c.number, c.lot, c.other_columns).where(
        c.campaign == campaign, or_(c.lot.is_not(None), c.other_columns.is_not(None))
    )
    for number, lot, others in connection.execute(query.order_by(c.id)):
        own = json.loads(found.get(number, "{}")) | json.loads(others or "{}") | ({"lot": lot} if lot else {})
        found[number] = json.dumps(own, sort_keys=True)
    return found
