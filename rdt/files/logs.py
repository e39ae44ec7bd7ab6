"""A rig's log: several readings of each unit, in any order, that go on after it has stopped."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from rdt.domain import text
from rdt.domain.display import number
from rdt.errors import RefusedError
from rdt.files.fields import Fields
from rdt.files.table import Table

_ORDER = {"running": 0, "failed": 1, "survived": 2}
_DETAILS = ("last_good", "date", "af", "not_relevant", "unrelated_removal")


def _sorted(found: Fields, rows: list[int]) -> list[int]:
    """From the shortest time to the longest. Of two that agree, the fuller comes first, so the other repeats it."""
    times = {row: found["time"][row] for row in rows} if "time" in found else dict.fromkeys(rows)
    if len(set(times.values()) - {None}) == len(rows):
        return sorted(rows, key=found["time"].__getitem__)
    details = [found[name] for name in _DETAILS if name in found]

    def rank(row: int) -> tuple[float, int, int, str]:
        own = [each[row] for each in details]
        return times[row] or 0.0, _ORDER[found["status"][row]], own.count(None), str(own)

    return sorted(rows, key=rank)


def _echoes(found: Fields, rows: Sequence[int], repairable: bool) -> Iterator[int]:
    """Those of one unit's rows, in order, that only say again on a later day where it had stopped."""
    times, fates = found["time"], found["status"]
    dates = {row: found["date"][row] for row in rows} if "date" in found else dict.fromkeys(rows)
    kept = rows[0]
    for row in rows[1:]:
        is_stopped = times[row] == times[kept] and (dates[row] or "") != (dates[kept] or "")
        was_seen_before = fates[row] == "survived" and (dates[row] or "9") < (dates[kept] or "")
        stays_failed = fates[row] == fates[kept] == "failed" and not repairable and times[row] != times[kept]
        if stays_failed or (
            is_stopped and (fates[row] == fates[kept] or (fates[kept] == "failed" and was_seen_before))
        ):
            yield row
        else:
            kept = row


def _ask_about_a_restarted_clock(table: Table, found: Fields, rows: Sequence[int]) -> None:
    """A repaired unit that ends sooner than it failed may have had its time counted from each repair."""
    times, fates, last = found["time"], found["status"], rows[-1]
    later = [row for row in rows if fates[row] == "failed" and (times[row] or 0) > (times[last] or 0)]
    if later and fates[last] == "survived" and not any(found.get("date", ())):
        raise RefusedError(
            f"{table.source.name} has {found['serial'][last]!r} ending at {number(times[last] or 0)} on "
            f"{table.where(table.lines[last])}, below its failure at {number(times[later[0]])}. rdt takes each time as "
            "the unit's total since the start. If these are the times since each repair, add them up. If they are "
            "totals, give --rows-are readings."
        )


def put_in_order(
    table: Table, found: Fields, repeated: Collection[str], *, repairable: bool, are_readings: bool
) -> Fields:
    """Let each unit's rows run from its shortest time to its longest, without those that say nothing new.

    If they `are_readings`, the user has said that each time is the unit's total.
    """
    rows_of_unit: defaultdict[str, list[int]] = defaultdict(list)
    for row, serial in enumerate(text.lookups(found["serial"])):
        if serial in repeated:
            rows_of_unit[serial].append(row)
    order = list(range(len(table.lines)))
    echoes: set[int] = set()
    for rows in rows_of_unit.values():
        if repairable and not are_readings and "time" in found:
            _ask_about_a_restarted_clock(table, found, rows)
        ordered = _sorted(found, rows)
        for place, row in zip(rows, ordered, strict=True):
            order[place] = row
        # Two rows alone may be two units that were given one serial.
        if any(found.get("time", ())) and (len(rows) > 2 or len(rows_of_unit) > 1):
            echoes.update(_echoes(found, ordered, repairable))
    table.skip(sorted(table.lines[row] for row in echoes), "a unit that had stopped, logged again")
    order = [row for row in order if row not in echoes]
    if order == list(range(len(table.lines))):
        return found
    table.reorder(order)
    return {name: [values[row] for row in order] for name, values in found.items()}
