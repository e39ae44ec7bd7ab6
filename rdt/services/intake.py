"""Taking new results into a campaign, one at a time or from a file."""

import os
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from itertools import islice

from rdt.db import evidence as evidence_store
from rdt.db import results
from rdt.db.ledger import BLOCK, Change
from rdt.db.results import Tally
from rdt.domain import text
from rdt.domain.display import listed, plural
from rdt.domain.numbers import Number
from rdt.domain.readings import Reading, merge, parse_reading
from rdt.domain.records import ResultsChanged
from rdt.errors import RefusedError
from rdt.files.results import FileRow, ResultsFile
from rdt.services._changing_results import record, refuse_pass_fail_factor, refuse_units_after_reject
from rdt.services._counting import refuse_shared_files, refuse_shared_serials
from rdt.services._judging import Bench, missions
from rdt.services.database import Database, writing


def _may_be_the_same_units(before: Tally, after: Tally, size: int) -> bool:
    """More rows without serials; or the whole test again, once with serials and once without."""
    added_without = after.without_serial - before.without_serial
    added_with = after.units - before.units - added_without
    if added_without and before.without_serial:
        return True
    return 1 < size <= max(min(added_without, before.units), min(added_with, before.without_serial))


class _Intake:
    """New results on their way into one campaign, written a block at a time."""

    def __init__(self, change: Change, key: str) -> None:
        self._change = change
        self.bench = Bench(change.connection, key)
        if self.bench.row["state"] == "closed":
            raise RefusedError(f"{self.bench.key} is closed, and takes no more results. Start a new campaign.")
        self.needs_time = self.bench.model != "pass-fail" or len(missions(self.bench.plans)) > 1
        self._before = self.bench.tally()
        self._last_number = results.last_number(change.connection, self.bench.key)
        self.latest: Reading | None = None
        self.added = self.replaced = self.unchanged = self.failed = self.unfailed = 0
        self._latest_date, self._has_undated = "", False

    def take(self, rows: Iterable[FileRow], file: ResultsFile | None = None) -> None:
        kept = None
        if file is not None:
            kept = evidence_store.keep_file(
                self._change, file.name, file.content, file.fingerprint, file.unused_columns
            )
        stream = iter(rows)
        while block := list(islice(stream, BLOCK)):
            self._take_block(block, file, kept)

    def _take_block(self, block: Sequence[FileRow], file: ResultsFile | None, file_id: int | None) -> None:
        bench = self.bench
        refuse_shared_serials(bench.connection, bench.evidence, (row.reading.serial for row in block))
        lookups = [row.reading.serial and text.lookup(row.reading.serial) for row in block]
        known = results.by_serial(bench.connection, bench.key, set(filter(None, lookups)))
        taken = []
        for (given, line, others), lookup in zip(block, lookups, strict=True):
            own = known.setdefault(lookup, []) if lookup else []
            try:
                refuse_pass_fail_factor(bench, given.af)
                reading = merge(own, given, repairable=bench.model == "exponential")
            except RefusedError as error:
                if file is None:
                    raise
                file.refuse(line, error)
                continue
            if reading is None:
                self.unchanged += 1
                continue
            kind = "added" if reading.number is None else "replaced"
            reading = self._counted(reading)
            own[:] = [*(each for each in own if each.number != reading.number), reading]
            taken.append((reading, kind, file_id, line, others))
        if taken:
            readings, *columns = zip(*taken, strict=True)
            more = dict(zip(("change", "file", "line", "other_columns"), columns, strict=True))
            results.write(self._change, bench.row, readings, more)

    def _counted(self, reading: Reading) -> Reading:
        if reading.number is None:
            self.added, self._last_number = self.added + 1, self._last_number + 1
            reading = reading._replace(number=self._last_number)
        else:
            self.replaced += 1
        if reading.status == "failed":
            self.failed += reading.units
        else:
            self.unfailed += reading.units
        if reading.date:
            self._latest_date = max(self._latest_date, reading.date)
        else:
            self._has_undated = True
        self.latest = reading
        return reading

    def finish(self, more_units: bool) -> list[str]:
        """Apply the rules that concern the campaign as a whole, and return its cautions."""
        bench, key = self.bench, self.bench.key
        if not self.added + self.replaced:
            raise RefusedError(f"That is already on record in {key}, so there is nothing to add.")
        before, after = self._before, bench.tally()
        refuse_units_after_reject(bench, before, after)
        size, warnings = bench.planned_size(after), []
        if size is not None and after.units > max(size, before.units):
            if _may_be_the_same_units(before, after, size) and not more_units:
                raise RefusedError(
                    f"That would put {after.units} units in {key}, which is planned for {size}, and without serials "
                    "rdt cannot tell whether they are the same units again. If they are other units, give "
                    "--more-units. If they ran longer, use `rdt result correct --number N --time T`. If one of a "
                    "group has failed, first lower the group's --count in that way."
                )
            warnings.append(f"{key} now has {plural(after.units, 'unit')}, and is planned for {size}.")
        if bench.model == "exponential" and 0 < before.without_serial < after.without_serial:
            warnings.append(
                f"Without serials, these count as other units than the {before.without_serial} already entered so. "
                "If they are the same units at a later time, or after a repair, void this and use serials."
            )
        if self._latest_date[:10] > (datetime.now(UTC) + timedelta(days=1)).date().isoformat():
            warnings.append(f"A result is dated {self._latest_date[:10]}, which is in the future.")
        if self._has_undated and any(plan["kind"] == "sequential" for plan in bench.plans):
            warnings.append(
                "A sequential test is judged in date order. Without a date, failures are taken first of all."
            )
        return warnings + bench.update_rejections(self._change)


def _confirmation(more_units: bool) -> str:
    return ", confirmed as other units" if more_units else ""


def add_result(
    db: Database,
    campaign: str,
    *,
    status: str,
    time: Number | None = None,
    serial: str | None = None,
    count: Number | None = None,
    date: text.When | None = None,
    af: Number | None = None,
    last_good: Number | None = None,
    note: str | None = None,
    more_units: bool = False,
    reason: str | None = None,
) -> ResultsChanged:
    """Record that a unit, or `count` alike, has failed, survived or is running at `time`, which pass/fail can omit.

    A later, longer reading of an unfailed unit replaces its earlier one, by `serial`. `more_units` confirms
    that results without serials, past the planned size, are other units and not the same ones again.
    """
    with writing(db) as change:
        intake = _Intake(change, campaign)
        bench = intake.bench
        given = parse_reading(
            bench.clock,
            needs_time=intake.needs_time,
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
        summary = f"Recorded {reading.label} in {bench.key}: {reading.describe()}{_confirmation(more_units)}"
        counts = {"numbers": [reading.number], "added": intake.added, "replaced": intake.replaced}
        return record(change, bench, "add", summary, text.optional("reason", reason), warnings, **counts)


def _check_file_is_new(bench: Bench, file: ResultsFile, more_units: bool) -> list[str]:
    refuse_shared_files(bench.connection, bench.evidence, [file.fingerprint])
    holders = results.campaigns_with_file(bench.connection, file.fingerprint)
    if bench.key in holders:
        raise RefusedError(
            f"{file.name}, or a file with the same rows, was already imported into {bench.key}, and cannot count "
            "twice. If these are other units, give them serials or dates."
        )
    if not more_units and (twins := [key for key, product in holders.items() if product == bench.row["product"]]):
        raise RefusedError(
            f"{file.name} was already imported into {listed(twins)}, on the same product. If these are other units "
            "with just the same results, give --more-units. If one test serves two plans, use `rdt campaign revise "
            "--add-plan`."
        )
    return [f"The same file was also imported into {listed(list(holders))}."] if holders else []


def import_results(
    db: Database, campaign: str, file: str | os.PathLike[str], *, more_units: bool = False, reason: str | None = None
) -> ResultsChanged:
    """Record every row of a CSV file, or none, as one ledger entry that keeps the original bytes."""
    with writing(db) as change:
        intake = _Intake(change, campaign)
        bench = intake.bench
        source = ResultsFile(file, bench.clock, needs_time=intake.needs_time)
        warnings = _check_file_is_new(bench, source, more_units)
        intake.take(source, source)
        source.finish()
        warnings += source.warnings + intake.finish(more_units)
        counts = {"added": intake.added, "replaced": intake.replaced, "unchanged": intake.unchanged}
        summary = (
            f"Imported {source.name} into {bench.key}: {intake.failed} failed and {intake.unfailed} unfailed "
            f"(rows: {', '.join(f'{n} {what}' for what, n in counts.items() if n)}){_confirmation(more_units)}"
        )
        return record(change, bench, "import", summary, text.optional("reason", reason), warnings, **counts)
