"""Taking new results into a campaign, one at a time or from a file."""

import os
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from itertools import islice

from sqlalchemy import Connection

from rdt.db import evidence as evidence_store
from rdt.db import results, revisions
from rdt.db.ledger import BLOCK, Change
from rdt.db.revisions import Row
from rdt.db.tables import campaigns
from rdt.domain import text
from rdt.domain.display import listed, plural
from rdt.domain.numbers import Number
from rdt.domain.readings import Reading, parse_reading, repeats, replace_reading
from rdt.domain.records import ResultsChanged
from rdt.errors import RefusedError
from rdt.files.results import FileRow, ResultsFile
from rdt.services._changing_results import planned_size, record, refuse_units_after_reject
from rdt.services._counting import refuse_shared_file, refuse_shared_serials
from rdt.services._judging import plan_of, update_rejection
from rdt.services._revising import product_of
from rdt.services.database import Database, writing


class _Intake:
    """New results on their way into one campaign, a block at a time so that memory stays flat."""

    def __init__(self, change: Change, key: str) -> None:
        self._change, self._connection = change, change.connection
        self.campaign = revisions.find(self._connection, campaigns, key)
        self.key: str = self.campaign["key"]
        if self.campaign["state"] == "closed":
            raise RefusedError(f"{self.key} is closed, and takes no more results. Start a new campaign.")
        self.unit: str = product_of(self._connection, self.campaign)["unit"]
        self.evidence = evidence_store.of_plan(self._connection, plan_of(self._connection, self.campaign))
        self._before = results.tally(self._connection, self.key)
        self._last_number = results.last_number(self._connection, self.key)
        self.latest: Reading | None = None
        self.added = self.replaced = self.unchanged = self.failed = self.unfailed = 0
        self._latest_date = ""

    def take(self, rows: Iterable[FileRow], file: ResultsFile | None = None) -> None:
        file_id = evidence_store.keep_file(self._change, file.name, file.content) if file else None
        stream = iter(rows)
        while block := list(islice(stream, BLOCK)):
            self._take_block(block, file, file_id)

    def _take_block(self, block: Sequence[FileRow], file: ResultsFile | None, file_id: int | None) -> None:
        refuse_shared_serials(self._connection, self.evidence, (row.reading for row in block))
        lookups = [row.reading.serial and text.lookup(row.reading.serial) for row in block]
        known = results.by_serial(self._connection, self.key, set(filter(None, lookups)))
        taken = []
        for (reading, line, others), lookup in zip(block, lookups, strict=True):
            earlier = known.get(lookup) if lookup else None
            if earlier is None:
                self._last_number += 1
                self.added += 1
                reading = reading._replace(number=self._last_number)
            elif repeats(earlier, reading):
                self.unchanged += 1
                continue
            else:
                try:
                    reading = replace_reading(earlier, reading)
                except RefusedError as error:
                    if file is None:
                        raise
                    file.refuse(line, error)
                    continue
                self.replaced += 1
            if lookup:
                known[lookup] = reading
            self._count(reading)
            taken.append((reading, "replaced" if earlier else "added", file_id, line, others))
        if taken:
            readings, *columns = zip(*taken, strict=True)
            more = dict(zip(("change", "file", "line", "other_columns"), columns, strict=True))
            results.write(self._change, self.campaign, readings, more)

    def _count(self, reading: Reading) -> None:
        self.latest = reading
        if reading.status == "failed":
            self.failed += reading.units
        else:
            self.unfailed += reading.units
        if reading.date:
            self._latest_date = max(self._latest_date, reading.date)

    def finish(self, more_units: bool) -> list[str]:
        """Apply the rules that concern the campaign as a whole, and return its cautions."""
        if not self.added + self.replaced:
            raise RefusedError(f"That is already on record in {self.key}, so there is nothing to add.")
        before, after = self._before, results.tally(self._connection, self.key)
        refuse_units_after_reject(self._connection, self.campaign, before, after)
        size, warnings = planned_size(self._connection, self.campaign), []
        if after.units > max(size, before.units):
            if 0 < before.without_serial < after.without_serial and not more_units:
                raise RefusedError(
                    f"That would put {after.units} units in {self.key}, which is planned for {size}, and with "
                    "no serials rdt cannot tell whether they are the same units again. If they are other "
                    "units, give --more-units. If they ran longer, use `rdt result correct --number`."
                )
            warnings.append(f"{self.key} now has {plural(after.units, 'unit')}, and is planned for {size}.")
        if self._latest_date[:10] > (datetime.now(UTC) + timedelta(days=1)).date().isoformat():
            warnings.append(f"A result is dated {self._latest_date[:10]}, which is in the future.")
        return warnings + update_rejection(self._change, self.campaign)


def _confirmation(more_units: bool) -> str:
    return ", confirmed as other units" if more_units else ""


def add_result(
    db: Database,
    campaign: str,
    *,
    time: Number,
    status: str,
    serial: str | None = None,
    count: Number | None = None,
    date: text.When | None = None,
    af: Number | None = None,
    last_good: Number | None = None,
    note: str | None = None,
    more_units: bool = False,
    reason: str | None = None,
) -> ResultsChanged:
    """Record that a unit, or `count` alike, has failed, survived or is running at `time`.

    A later, longer reading of an unfailed unit replaces its earlier one, by `serial`. `more_units` confirms
    that results without serials, past the planned size, are other units and not the same ones again.
    """
    with writing(db) as change:
        intake = _Intake(change, campaign)
        given = parse_reading(
            intake.unit,
            time=time,
            status=status,
            count=count,
            serial=serial,
            date=date,
            af=af,
            last_good=last_good,
            note=note,
        )
        intake.take([FileRow(given)])
        warnings = intake.finish(more_units)
        reading = intake.latest
        assert reading is not None
        summary = f"Recorded {reading.label} in {intake.key}: {reading.describe()}{_confirmation(more_units)}"
        counts = {"numbers": [reading.number], "added": intake.added, "replaced": intake.replaced}
        return record(change, intake.campaign, "add", summary, text.optional("reason", reason), warnings, **counts)


def _check_file_is_new(connection: Connection, campaign: Row, file: ResultsFile, more_units: bool) -> list[str]:
    holders = dict(results.campaigns_with_file(connection, evidence_store.file_digest(file.content)))
    if campaign["key"] in holders:
        raise RefusedError(
            f"{file.name} was already imported into {campaign['key']}, and cannot count twice. "
            "Check that it is the right file."
        )
    if not more_units and (twins := [key for key, product in holders.items() if product == campaign["product"]]):
        raise RefusedError(
            f"{file.name} was already imported into {listed(twins)}, on the same product. "
            "If these are other units with just the same results, give --more-units."
        )
    return [f"The same file was also imported into {listed(list(holders))}."] if holders else []


def import_results(
    db: Database,
    campaign: str,
    file: str | os.PathLike[str],
    *,
    more_units: bool = False,
    reason: str | None = None,
) -> ResultsChanged:
    """Record every row of a CSV file, or none, as one ledger entry that keeps the original bytes."""
    with writing(db) as change:
        intake = _Intake(change, campaign)
        source = ResultsFile(file, intake.unit)
        refuse_shared_file(change.connection, intake.evidence, evidence_store.file_digest(source.content))
        warnings = _check_file_is_new(change.connection, intake.campaign, source, more_units)
        intake.take(source, source)
        source.finish()
        warnings += source.warnings + intake.finish(more_units)
        counts = {"added": intake.added, "replaced": intake.replaced, "unchanged": intake.unchanged}
        summary = (
            f"Imported {source.name} into {intake.key}: {intake.failed} failed and {intake.unfailed} unfailed "
            f"(rows: {', '.join(f'{n} {what}' for what, n in counts.items() if n)}){_confirmation(more_units)}"
        )
        reason = text.optional("reason", reason)
        return record(change, intake.campaign, "import", summary, reason, warnings, **counts)
