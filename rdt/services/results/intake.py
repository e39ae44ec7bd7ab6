"""Taking new results into a campaign."""

from collections.abc import Callable, Sequence
from itertools import compress

from rdt.db import results
from rdt.db.ledger import BLOCK, Change
from rdt.db.results import Tally
from rdt.domain import text
from rdt.domain.display import listed, plural
from rdt.domain.kinds.registry import kind_of
from rdt.domain.readings import Block, Reading, as_block, merge, repeats, rows_of
from rdt.errors import RefusedError
from rdt.files.results import ResultsFile
from rdt.files.serials import twins
from rdt.services.catalog.counting_once import refuse_shared_serials
from rdt.services.results.changing import refuse_a_misfit, refuse_further_units, refuse_the_wrong_unit
from rdt.services.results.questions import is_asked_for_hours
from rdt.services.results.rejections import update_rejections
from rdt.services.results.stress_check import refuse_a_milder_stress
from rdt.services.storage.revising import NothingChangedError
from rdt.services.verdicts.campaign_state import CampaignState, missions

_IF_ANOTHER = "If it is another unit, give --more-units."
_MOST_BY_HAND = 2000
"""In a campaign of more units, one that is entered by itself is not compared with them all."""


def _may_be_the_same_units(before: Tally, after: Tally, size: int) -> bool:
    """More rows without serials; or the whole test again, once with serials and once without."""
    added_without = after.without_serial - before.without_serial
    added_with = after.units - before.units - added_without
    if added_without and before.without_serial:
        return True
    return 1 < size <= max(min(added_without, before.units), min(added_with, before.without_serial))


def _about_another_spelling(serial: str, twin: str) -> str:
    return f"serial {serial!r} differs from {twin!r}, on record, only by zeros, spaces or marks. Write it as that."


def _refuse_other_spellings(file: ResultsFile, known: set[str], more_units: bool) -> None:
    """A spreadsheet turns 007 into 7, and a person SN01 into SN-01. Either would count as another unit."""
    spellings = dict(twins(set(filter(None, file.column("serial"))), known)) if known else {}
    for line, serial in zip(file.table.lines, file.column("serial"), strict=True) if spellings else ():
        twin = spellings.get(serial)
        if twin and serial.isdigit() and twin.isdigit():
            file.table.refuse(line, _about_another_spelling(serial, twin))
        elif twin and not more_units:
            file.table.refuse(line, f"{_about_another_spelling(serial, twin)} {_IF_ANOTHER}")


class Intake:
    """New results on their way into one campaign, written a block at a time."""

    def __init__(self, change: Change, key: str, more_units: bool) -> None:
        self._change, self._more_units = change, more_units
        self.state = CampaignState(change.connection, key)
        if self.state.row["state"] == "closed" and not is_asked_for_hours(self.state):
            raise RefusedError(f"{self.state.key} is closed, and takes no more results. Start a new campaign.")
        self.needs_time = not self.state.family.counts_trials or len(missions(self.state.plans)) > 1
        self._before = self.state.tally()
        self._last_number = self._before.last_number
        self._known: dict[str, list[Reading]] = {}
        self._past: dict[tuple[str, float | None], list[tuple[Reading, str]]] = {}
        self._amended: dict[str, list[str]] = {}
        self.added = self.replaced = self.unchanged = self.failed = self.unfailed = 0
        self._latest_date, self._has_undated = "", False

    def take(self, given: Reading, other_columns: str | None) -> Reading | None:
        """Store one result, and return it with its number; None if it says nothing new."""
        refuse_a_misfit(self.state, given)
        watched = set()
        if given.serial:
            refuse_shared_serials(self.state.connection, self.state.evidence, [given.serial])
            watched.add(text.lookup(given.serial))
            if self._before.units <= _MOST_BY_HAND and not self._more_units:
                known = results.serials(self.state.connection, self.state.key)
                if pair := next(twins([given.serial], known), None):
                    raise RefusedError(f"The {_about_another_spelling(*pair)} {_IF_ANOTHER}")
        block = self._take_block({**as_block([given]), "line": [None], "other_columns": [other_columns]}, watched, None)
        return next(rows_of(block)) if block else None

    def take_file(self, file: ResultsFile, file_id: int, progress: Callable[[int, int], None] | None) -> None:
        """Store a file's rows, or refuse it with every one that conflicts."""
        refuse_the_wrong_unit(self.state, lambda: file.longest_bare_time, "Give the file's --time-unit")
        refuse_shared_serials(self.state.connection, self.state.evidence, file.columns.get("serial", ()))
        known = results.serials(self.state.connection, self.state.key)
        _refuse_other_spellings(file, known, self._more_units)
        if self.state.family.counts_trials and (lives := missions(self.state.plans)):
            file.refuse_shorter_trials(max(lives))
        watched = file.repeated_serials | known
        for done, block in enumerate(file.blocks(BLOCK)):
            self._take_block(block, watched, (file, file_id))
            if progress:
                progress(done * BLOCK, len(file.table.lines))
        file.table.finish()
        for change, words in (
            ("corrected", "were corrected after an earlier import, and the correction stands"),
            ("voided", "were voided after an earlier import, and count again now"),
        ):
            if serials := self._amended.get(change):
                file.warnings.append(f"These rows of {file.name} {words}: serial {listed(serials)}.")

    def _merged(self, given: Reading, own: list[Reading], past: Sequence[tuple[Reading, str]]) -> Reading | None:
        """A row that an earlier file brought is no news, even if its result has been replaced or corrected since."""
        refuse_a_misfit(self.state, given)
        since = (
            None if any(repeats(each, given) for each in own) else next((c for r, c in past if repeats(r, given)), None)
        )
        if since:
            self._amended.setdefault(since, []).append(given.serial or "")
        return merge(own, given, repairable=self.state.family.repairable) if since in (None, "voided") else None

    def _row_by_row(self, block: Block, seen: set[str], file: ResultsFile | None) -> Block:
        """The rows that are news, each with its number."""
        state, taken = self.state, []
        known, fresh = self._known, seen - self._known.keys()  # a rig's log has the same serials in every block
        known |= {each: [] for each in fresh} | results.by_serial(state.connection, state.key, fresh)
        for lookup, earlier in results.superseded(state.connection, state.key, fresh if file else ()).items():
            for each in earlier:
                self._past.setdefault((lookup, each[0].time), []).append(each)
        for given, lookup, line, others in zip(
            rows_of(block), block["serial_lookup"], block["line"], block["other_columns"], strict=True
        ):
            own = known.get(lookup, [])
            try:
                reading = self._merged(given, own, self._past.get((lookup, given.time), ()))
            except RefusedError as error:
                if file is None:
                    raise
                file.table.refuse(line, error)
                continue
            if reading is None:
                self.unchanged += 1
                continue
            change = "replaced" if reading.number else "added"
            self._last_number += change == "added"
            reading = reading._replace(number=reading.number or self._last_number)
            own[:] = [*(each for each in own if each.number != reading.number), reading]
            taken.append((reading, change, line, others))
        if not taken:
            return {}
        readings, *more = zip(*taken, strict=True)
        return as_block(readings) | dict(zip(("change", "line", "other_columns"), more, strict=True))

    def _take_block(self, block: Block, watched: set[str], source: tuple[ResultsFile, int] | None) -> Block:
        """Store the rows, and return them. They need a look one by one only for a `watched` serial, or a factor."""
        state, size = self.state, len(block["status"])
        block["serial_lookup"] = text.lookups(block["serial"]) if "serial" in block else [None] * size
        if (seen := watched.intersection(block["serial_lookup"])) or any(block.get("af", ())):
            block = self._row_by_row(block, seen, source[0] if source else None)
        else:
            first, self._last_number = self._last_number + 1, self._last_number + size
            block |= {"number": list(range(first, first + size)), "change": ["added"] * size}
        if block:
            results.write(self._change, state.row, block | {"file": [source and source[1]] * len(block["status"])})
            self._count(block)
        return block

    def _count(self, block: Block) -> None:
        self.added += block["change"].count("added")
        self.replaced += block["change"].count("replaced")
        failed = sum(compress(block["units"], map("failed".__eq__, block["status"])))
        self.failed, self.unfailed = self.failed + failed, self.unfailed + sum(block["units"]) - failed
        dates = set(block.get("date", [None]))
        self._latest_date = max([self._latest_date, *filter(None, dates)])
        self._has_undated |= None in dates

    def finish(self) -> list[str]:
        """Apply the rules that concern the campaign as a whole, and return its cautions."""
        state, key = self.state, self.state.key
        if not self.added + self.replaced:
            raise NothingChangedError(f"That is already on record in {key}, so there is nothing to add.")
        refuse_a_milder_stress(state)
        before, after = self._before, state.tally()
        refuse_further_units(self._change, state, before, after)
        if state.row["state"] == "closed" and after.units > max(before.units, state.row["units"] or 0):
            raise RefusedError(f"{key} is closed, and takes results only for the units that it started.")
        size, warnings = state.planned_size(after), []
        if size is not None and after.units > max(size, before.units):
            if _may_be_the_same_units(before, after, size) and not self._more_units:
                raise RefusedError(
                    f"That would put {after.units} units in {key}, which is planned for {size}, and without serials "
                    "rdt cannot tell whether they are the same units again. If they are other units, give "
                    "--more-units. If they ran longer, use `rdt result correct --number N --time T`. If one of a "
                    "group has failed, first lower the group's --count in that way."
                )
            warnings.append(f"{key} now has {plural(after.units, 'unit')}, and is planned for {size}.")
        if state.family.repairable and 0 < before.without_serial < after.without_serial:
            warnings.append(
                f"Without serials, these count as other units than the {before.without_serial} already entered so. "
                "If they are the same units at a later time, or after a repair, void this and use serials."
            )
        if self._latest_date[:10] > text.latest_day():
            warnings.append(f"A result is dated {self._latest_date[:10]}, which is in the future.")
        is_sequential = any(kind_of(plan["kind"]).stops_when_clear for plan in state.plans)
        if self._has_undated and is_sequential and state.row["side_by_side"] != "yes":
            warnings.append(
                "A sequential test is judged in date order. Without a date, failures are taken first of all."
            )
        return warnings + update_rejections(self._change, state)


def confirmation(more_units: bool) -> str:
    """The words for the ledger."""
    return ", confirmed as other units" if more_units else ""
