"""Which imported files a campaign's results came from."""

import json
from collections import Counter
from collections.abc import Collection
from functools import cache
from typing import Any, cast

from sqlalchemy import (
    Connection,
    ScalarSelect,
    Select,
    bindparam,
    func,
    or_,
    select,
)

from rdt.db.files import MARKS, marks_of
from rdt.db.results import first_entry, has_more_rows, is_in_force
from rdt.db.revisions import Row
from rdt.db.tables import campaigns, files, results

_MANY_ROWS = 100_000
_LATER = results.alias("later")


def imported_without_serials(connection: Connection, campaign: str) -> dict[tuple[int, str], Counter[tuple[Any, ...]]]:
    """For each file's id and name, the time, status, count, date and value of its rows in force that have no serial."""
    alike = (
        files.c.id,
        files.c.name,
        results.c.time,
        results.c.status,
        results.c["count"],
        results.c.date,
        results.c.value,
    )
    query = select(func.count(), *alike).join_from(results, files, files.c.id == results.c.file)
    query = query.where(results.c.campaign == campaign, results.c.serial.is_(None), is_in_force()).group_by(*alike)
    found: dict[tuple[int, str], Counter[tuple[Any, ...]]] = {}
    for count, number, name, *row in connection.execute(query):
        found.setdefault((number, name), Counter())[tuple(row)] = count
    return found


def lines_taken(connection: Connection, sha256: str) -> set[tuple[str | None, int]]:
    """The sheet and the line of each result that any campaign has taken from a file, in any import of it."""
    found: set[tuple[str | None, int]] = set()
    imports = select(files.c.id, files.c.entry, files.c.reading).where(files.c.sha256 == sha256)
    for file in connection.execute(imports).all():
        sheet = sheet_read(file.reading)
        lines = select(results.c.line).where(results.c.entry == file.entry, results.c.file == file.id)
        found.update((sheet, line) for line in connection.scalars(lines))
    return found


def sheet_read(reading: str | None) -> str | None:
    """The sheet that a stored file's results came from, if it is a workbook."""
    layout = json.loads(reading or "{}").get("layout") or {}
    return cast("str | None", layout.get("sheet"))


def _counting_campaign() -> ScalarSelect[str]:
    """For a row of `files`, the campaign that counts results which came from it, or replaced ones that did."""
    # Asked as a range, so that PostgreSQL reads the result's own index backwards, and not the whole table.
    own = select(_LATER.c.change).where(_LATER.c.campaign == results.c.campaign, _LATER.c.number <= results.c.number)
    counts = own.order_by(_LATER.c.number.desc(), _LATER.c.id.desc()).limit(1).scalar_subquery() != "voided"
    origin = select(results.c.campaign).where(results.c.entry == files.c.entry, results.c.file == files.c.id, counts)
    return origin.limit(1).correlate(files).scalar_subquery()


def campaigns_with_file(connection: Connection, marks: Collection[str]) -> dict[str, str]:
    """The product of each campaign that counts results from a file with one of these marks."""
    holders = select(_counting_campaign()).select_from(files).where(or_(*(each.in_(marks) for each in MARKS)))
    query = select(campaigns.c.key, campaigns.c.product).where(campaigns.c.key.in_(holders), campaigns.c.revision == 1)
    return dict(sorted((row.key, row.product) for row in connection.execute(query)))


def fingerprints(connection: Connection, campaign: str) -> set[str]:
    """The marks of the files whose results a campaign counts."""
    return {mark for file in files_of(connection, campaign) for mark in marks_of(file)}


@cache
def _files_of(*, is_large: bool) -> "Select[*tuple[Any, ...]]":
    own, campaign = results.alias("own"), bindparam("campaign", type_=results.c.campaign.type)
    query = select(files.c.id, files.c.name, *MARKS, files.c.sha256, files.c.unused_columns, files.c.reading)
    if is_large:  # there are then fewer files since its first to look through
        query = query.where(files.c.entry >= bindparam("first"), _counting_campaign() == campaign)
    else:
        its_own = files.c.id.in_(select(own.c.file).where(own.c.campaign == campaign))
        query = query.where(its_own, _counting_campaign().is_not(None))
    return query.order_by(files.c.id)


def files_of(connection: Connection, campaign: str) -> list[Row]:
    """The name, marks, unused columns and reading of each file whose results a campaign counts."""
    is_large = has_more_rows(connection, campaign, _MANY_ROWS)
    values = {"campaign": campaign, "first": first_entry(connection, campaign) if is_large else None}
    return list(connection.execute(_files_of(is_large=is_large), values).mappings())
