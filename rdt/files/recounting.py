"""Signs that rows without serials are readings of the same units at several times, and not other units."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from rdt.domain.display import listed, number
from rdt.files.columns import Columns
from rdt.files.fields import Fields
from rdt.files.grid import Column
from rdt.files.topics import topic

_MOST_TIMES = 1000  # a file with more is no record of read points


def _lot_column(columns: Columns) -> Column | None:
    found = (each for each in columns.free() if topic(each.heading) == "lot" or columns.heading(each).role == "id")
    return next(found, None)


def lot_of_each_row(columns: Columns) -> list[str]:
    """Its lot's name, or a blank. A blank cell continues the lot above."""
    names = [""] * len(columns.table.lines)
    for row, cell in enumerate(_lot_column(columns) or ()):
        names[row] = cell or names[row - 1]
    return names


def _look_like_read_points(tested: Counter[float], failed: Counter[float], *, is_one_lot: bool, fewest: int) -> bool:
    """Whether each time has the units that the one before had, less those that failed and a few that were pulled."""
    times = sorted(time for time in tested if tested[time] > failed[time])
    if len(times) < fewest or times[0] > 0.95 * times[-1] or tested[times[0]] < 2:
        return False
    share_kept = 0.5 if is_one_lot else 0.85
    for one, other in pairwise(times):
        followed = sum(units for time, units in tested.items() if one < time <= other)
        if not share_kept * (tested[one] - failed[one]) <= followed <= tested[one]:
            return False
    return True


def _has_lots(columns: Columns) -> bool:
    return "failed_count" in columns.roles or "fraction" in columns.roles


def _ask_about_lots(columns: Columns, found: Fields) -> None:
    is_of_lots = _has_lots(columns)
    tested: defaultdict[str, Counter[float]] = defaultdict(Counter)
    failed: defaultdict[str, Counter[float]] = defaultdict(Counter)
    sizes = found.get("units") or [1] * len(found["time"])
    rows = Counter(zip(lot_of_each_row(columns), found["time"], found["status"], sizes, strict=True))
    for (lot, time, fate, size), count in rows.items():
        tested[lot][time] += size * count
        failed[lot][time] += size * count if fate == "failed" else 0
    for lot in tested:
        is_plain = (
            is_of_lots or bool(lot) or ("units" in found and len(tested[lot]) == 2 and min(tested[lot].values()) >= 10)
        )
        if _look_like_read_points(tested[lot], failed[lot], is_one_lot=bool(lot), fewest=2 if is_plain else 3):
            once = sum(max(own.values()) for own in tested.values())
            raise columns.refusal(
                f"has about as many units at each of the times {listed([*map(number, sorted(tested[lot]))])}. If they "
                f"are the same units read again, give --rows-are readings, for {once} units. If they are other units, "
                f"give --rows-are units, for {sum(sizes)}."
            )


def _are_readings(times: Sequence[float], fates: Sequence[str]) -> bool:
    """Whether one unit could have given them: in order of time, either way, and unfailed until the last."""
    is_ordered = all(one < other for one, other in pairwise(times)) or all(
        one > other for one, other in pairwise(times)
    )
    return is_ordered and all(fate != "failed" or time == max(times) for time, fate in zip(times, fates, strict=True))


def _ask_about_places(columns: Columns, found: Fields) -> None:
    times, fates, dates = found["time"], found["status"], found.get("date")
    for column in columns.free(None, "row", "own_serial"):
        if topic(column.heading) not in ("place", "unknown", "test") or len(set(column)) == len(times):
            continue
        rows: defaultdict[str, list[int]] = defaultdict(list)
        for row, cell in enumerate(column):
            rows[cell].append(row)
        read_again = [own for own in rows.values() if len(own) > 1]
        if not all(_are_readings([times[n] for n in own], [fates[n] for n in own]) for own in read_again):
            continue
        firsts = [min(times[n] for n in own) for own in read_again]
        lasts = [max(times[n] for n in own) for own in read_again]
        is_dated = bool(dates) and all(len({found["date"][n] for n in own}) == len(own) for own in read_again)
        if len(rows) > 1 and (is_dated or min(lasts) > 1.05 * max(firsts)):
            raise columns.refusal(
                f"has several rows for each value under {column.label}, at longer and longer times. If they are "
                f"readings of the same units, give --serial-column {column.argument}, "
                f"for {len(rows)} units. If they are "
                f"other units, give --rows-are units, for {len(times)}."
            )


def _ask_about_names(columns: Columns) -> None:
    """A first column of codes, most of which stand once, names the units whatever its heading."""
    column, size = columns.table.columns[0], len(columns.table.lines)
    if column not in columns.free(None) or topic(column.heading) != "unknown":
        return
    names = set(column)
    are_codes = all(re.fullmatch(r"[^\W\d]{1,4}[-_ ]?\d+", name) for name in names)
    if are_codes and size / 2 <= len(names) < size:
        raise columns.refusal(
            f"repeats values in the column {column.label}. If those name the units, give --serial-column "
            f"{column.argument}, for {len(names)}. If not, give --rows-are units, for {size}."
        )


def _ask_about_one_unit(columns: Columns, found: Fields) -> None:
    times = found["time"]
    if len(times) < 3 or "failed" in found["status"] or not _are_readings(times, found["status"]):
        return
    if 2 * min(times) <= max(times):
        raise columns.refusal(
            f"has no serials, and its times run steadily from {number(times[0])} to {number(times[-1])}. If they are "
            f"readings of one unit, give --rows-are readings. If they are {len(times)} units, give --rows-are units."
        )
    columns.table.warnings.append(
        "Each row was counted as a unit of its own. If they are readings of one unit, give --rows-are readings."
    )


def ask_about_recounts(columns: Columns, found: Fields, *, is_wary: bool) -> None:
    """Refuse what could count one unit as several."""
    times = found.get("time")
    if not (is_wary or _has_lots(columns)) or "exported_from" in columns.roles:
        return
    if not times or None in times or any(found.get("serial", ())):
        return
    if columns.checkpoints or "start" in columns.roles:
        return
    is_one_each = set(found.get("units", [1])) == {1}
    if is_wary and is_one_each:
        _ask_about_places(columns, found)
        _ask_about_names(columns)
    if len(set(times[: _MOST_TIMES * 5])) <= _MOST_TIMES:
        _ask_about_lots(columns, found)
    if is_wary and is_one_each:
        _ask_about_one_unit(columns, found)
