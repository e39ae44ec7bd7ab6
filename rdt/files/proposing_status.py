"""Which columns of a results file tell how its units fared, and what their cells mean."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from rdt.domain.display import listed
from rdt.domain.layout import Certainty, CodeMeaning
from rdt.files import lots, statuses
from rdt.files.columns import STATUSES, Columns, all_cells
from rdt.files.grid import Column
from rdt.files.header import NUMERIC
from rdt.files.headings import Heading
from rdt.files.statuses import fate_of, is_plain_word, plain, says_nothing
from rdt.files.times import is_open
from rdt.files.topics import HARMLESS, topic

_FLAG_WORDS = {"event", "flag", "indicator", "is", "has"}
_AFTERWARDS = {"post", "posttest", "after"}  # a check that finds a failure, and does not time it
_TALLY_WORDS = {"count", "counts", "freq", "frequency", "n", "state", "events"}


def _units_by_cell(columns: Columns, column: Column) -> Counter[str]:
    if (counts := columns.roles.get("count")) is None:
        return column.tally()
    units: Counter[str] = Counter()
    for (cell, count), rows in Counter(zip(column, counts, strict=True)).items():
        units[cell] += rows * (lots.whole(count) if lots.is_count(count) else 1)
    return units


def _counts_failures(columns: Columns, column: Column, count: Column) -> bool:
    """Whether a 1 under `Failed` is one unit of the row's count, and not a yes for all of them."""
    rows = [
        (lots.whole(a), lots.whole(b))
        for a, b in zip(column, count, strict=True)
        if lots.is_count(a) and lots.is_count(b)
    ]
    if not rows or not all_cells(column, lots.is_count) or _FLAG_WORDS & {*columns.heading(column).words.split()}:
        return False
    if any(failed > 1 for failed, _ in rows):
        return all(failed <= size for failed, size in rows)
    if columns.heading(count).role == "tested":
        return True
    sizes = [size for failed, size in rows if failed]
    is_lot_sized = bool(sizes) and min(sizes) >= max(3, max(size for _, size in rows) / 2)
    has_lots = any(topic(each.heading) == "lot" for each in columns.free())
    if is_lot_sized and not has_lots and _TALLY_WORDS.isdisjoint(columns.heading(count).words.split()):
        raise columns.refusal(
            f"has a 1 under {column.label} beside {sizes[0]} under {count.label}. If it counts failures, give "
            f"--failed-count-column {column.argument}, for {len(sizes)} failed. If it says that all of the row's units "
            f"failed, give --status-column {column.argument}, for {sum(sizes)} failed."
        )
    return is_lot_sized and has_lots


def _take_lots(columns: Columns, options: Mapping[str, Any]) -> None:
    roles = columns.roles
    if "status_column" not in options and "status" not in options and "failed_codes" not in options:
        failed = columns.free("failed_count", "failure_times", "failure_counts")
        failed = [each for each in failed if all_cells(each, lots.is_count) or each.is_blank]
        passed = [each for each in columns.free("passed_count", "unfailed") if all_cells(each, lots.is_count)]
        sizes = [roles["count"]] if "count" in roles else columns.free("tested") or columns.free("count")
        flags = columns.free("failed")
        if len(sizes) == 1:
            failed += [each for each in flags if _counts_failures(columns, each, sizes[0])]
        elif passed and any(lots.whole(cell) > 1 for cell in passed[0].sample()):
            failed += [each for each in flags if all_cells(each, lots.is_count)]
        columns.take("failed_count", failed if sizes or passed else [])
    if "failed_count" in roles:
        columns.take("count", columns.free("tested") or columns.free("count"))
        columns.take(
            "passed_count", [c for c in columns.free("passed_count", "unfailed") if all_cells(c, lots.is_count)]
        )
        if (
            "count" not in roles
            and "passed_count" not in roles
            and "serial" not in roles
            and not columns.free("serial")
        ):
            raise columns.refusal(
                "has a count of failures, but none of the units tested. Name it with --count-column. "
                + lots.OF_A_REPAIRED_UNIT
            )


def _has_counts_at_checkpoints(columns: Columns) -> bool:
    sizes = [*filter(None, [columns.roles.get("count")]), *columns.free("tested", "count")]
    has_lots = any(lots.is_count(cell) and lots.whole(cell) > 1 for column in sizes for cell in column.sample())
    return has_lots and any(lots.is_count(cell) for column, _ in columns.checkpoints for cell in column.sample())


def _take_a_pair_of_marks(columns: Columns) -> None:
    """Each row has an x under `Pass` or under `Fail`."""
    marked = {fate_of(c.heading): c for c in columns.free() if all(map(statuses.is_mark, c.sample())) and c.heading}
    passed, failed = marked.get("survived"), marked.get("failed")
    if passed and failed and "status" not in columns.roles and not columns.free("status"):
        if not all(bool(one) != bool(other) for one, other in zip(passed, failed, strict=True)):
            raise columns.refusal(f"needs a mark under either {passed.label} or {failed.label} in every row. Mend it.")
        columns.roles |= {"passed_mark": passed, "status": failed}


def _take_fractions(columns: Columns, stated: str | None) -> str | None:
    """What cells such as 1/77 say, if the status or the checkpoints have them."""
    holders = [each for each, _ in columns.checkpoints if any(map(lots.fraction_in, each.sample()))]
    if not holders and _has_counts_at_checkpoints(columns):
        if stated not in ("failed/tested", "passed/tested"):
            raise columns.refusal(
                f"has lots of units with bare numbers under {columns.checkpoints[0][0].label}. If they count the "
                "failures, give --fraction failed/tested. If the units that passed, give --fraction passed/tested."
            )
        columns.take("count", columns.free("tested") or columns.free("count"))
        return stated
    if not holders:
        named = [columns.roles["status"]] if "status" in columns.roles else []
        about = [each for each in columns.free() if topic(each.heading) == "failure" or each in columns.free(*STATUSES)]
        holders = [each for each in named or about if all_cells(each, lots.fraction_in)]
        if holders and named:
            del columns.roles["status"]
        columns.take("fraction", holders)
    if stated and not holders:
        raise columns.refusal("has no result such as 1/77. Name its column with --status-column, or drop --fraction.")
    return (stated or lots.meaning_of_fractions(columns, holders)) if holders else None


def _reads_as_a_status(column: Column) -> bool:
    """Whether a column under an unknown heading tells how each unit fared."""
    cells = Counter(column.sample())
    if topic(column.heading) in HARMLESS or not cells:
        return False
    if all(map(fate_of, cells)):
        return not column.heading or any(is_plain_word(cell) or fate_of(cell) == "failed" for cell in cells)
    return (
        topic(column.heading) != "remark" and 2 * sum(n for c, n in cells.items() if is_plain_word(c)) > cells.total()
    )


def _guess_status(columns: Columns) -> None:
    found = [each for each in columns.free(None) if _reads_as_a_status(each) and topic(each.heading) != "before"]
    if len(found) > 1:
        failing = [
            f"{each.label} ({sum(fate_of(cell) not in ('survived', 'running') for cell in each)} not passed)"
            for each in found
        ]
        raise columns.refusal(
            f"has two columns or more for the status: {listed(failing)}. If a unit must pass them all, give "
            "--failed-if with each of them. If only one counts, name it with --status-column."
        )
    columns.take("status", found, is_guess=True)


def take_status(columns: Columns, options: Mapping[str, Any], fraction: str | None) -> str | None:
    """Give a role to the columns of the status and the counts. Returns what any cell such as 1/77 says."""
    roles = columns.roles
    if fraction := _take_fractions(columns, fraction):
        return fraction
    if not columns.checkpoints:
        _take_a_pair_of_marks(columns)
        _take_lots(columns, options)
    if "failed_count" not in roles:
        columns.take("status", columns.free(*STATUSES))
    columns.take("count", columns.free("count") or (columns.free("tested") if columns.checkpoints else []))
    if columns.checkpoints or columns.failed_if or "failure_time" in roles or "failed_count" in roles:
        return None
    if "status" not in roles:
        _guess_status(columns)
    if "status" not in options:
        # A bare `Mode` that every unit has may be how it was run, unless some are such as `Suspended`.
        is_of_failures = "time" in roles and columns.heading(roles["time"]).is_of_failure
        modes = [
            c for c in columns.free("mode") if columns.heading(c).words != "mode" or is_of_failures or _has_survivors(c)
        ]
        columns.take("status", [each for each in modes if not each.is_blank][:1])
    return None


def _has_survivors(modes: Column) -> bool:
    return any(not cell or cell.casefold().startswith(("suspen", "censor", "surviv")) for cell in set(modes))


def status_of_all(columns: Columns, options: Mapping[str, Any], *, may_assume: bool) -> str | None:
    """That of every row for which no cell gives one. With `may_assume`, times alone are all failures."""
    table, roles = columns.table, columns.roles
    if own := next((roles[each] for each in ("status", "fraction", "failed_count") if each in roles), None):
        if "status" in options:
            raise columns.refusal(f"has the status in its column {own.label}. Drop --status.")
        return None
    missing = f"has no status column among {table.columns_in_words()}."
    if "status" in options:
        if statuses.given_codes(options) and not columns.checkpoints:
            raise columns.refusal(f"{missing} Name it with --status-column.")
        return str(options["status"])
    if columns.checkpoints:
        return None
    if statuses.given_codes(options):
        raise columns.refusal(f"{missing} Name it with --status-column.")
    if columns.failed_if or "failure_time" in roles:
        return "survived"
    if "start" in roles and any(map(is_open, set(roles["time"]))):
        return None  # an interval with no end is a survivor's
    unknown = [
        each
        for each in columns.free(None, "mode", "failed_count")
        if (each.heading or each.place) and not each.is_blank
    ]
    if "count" in roles and (counts := [each for each in unknown if all_cells(each, lots.is_count)]):
        missing += f" If {counts[-1].label} counts the failures, give --failed-count-column {counts[-1].argument}."
    if unknown or not may_assume:
        raise columns.refusal(
            f"{missing} Name the status with --status-column or, if every unit "
            "has the same status, give --status failed or "
            "--status survived."
        )
    table.warnings.append(f"{table.source.name} has no status column, so every unit was taken as failed.")
    return "failed"


def _ask_about_completed(columns: Columns, cells: Counter[str], given: Mapping[str, str]) -> None:
    time = columns.roles.get("time")
    if time and columns.heading(time).is_of_failure and all(map(statuses.says_only_that_it_ended, cells)) and not given:
        word = next(iter(cells))
        raise columns.refusal(
            f"has times under {time.label}, and only {word!r} for a status. If the units were run until they failed, "
            f"give --failed-code {word!r}, for {cells.total()} failed. If none failed, give --survived-code {word!r}."
        )


def _is_one_time(columns: Columns) -> bool:
    return "time" in columns.roles and len(set(columns.roles["time"])) == 1


def codes(columns: Columns, options: Mapping[str, Any]) -> tuple[CodeMeaning, ...]:
    """What each cell of the status column and of the checkpoints means, where that is known."""
    given = {} if columns.table.marks_gave_the_status else statuses.given_codes(options)
    sources: list[tuple[str, Counter[str], Heading]] = []
    if column := columns.roles.get("status"):
        own = Heading("failed", "failed") if "passed_mark" in columns.roles else columns.heading(column)
        sources.append((column.label, _units_by_cell(columns, column), own))
        _ask_about_completed(columns, sources[0][1], given)
    read = Counter(cell for each, _ in columns.checkpoints for cell in each if cell and not lots.fraction_in(cell))
    if not all(map(statuses.is_code, filter(NUMERIC.fullmatch, read))):  # measured values are no codes
        read = Counter({cell: units for cell, units in read.items() if not NUMERIC.fullmatch(cell)})
    read = Counter({cell: n for cell, n in read.items() if statuses.is_code(cell) or not says_nothing(cell)})
    if read and not _has_counts_at_checkpoints(columns):
        sources.append((columns.checkpoints[0][0].label, read, Heading("readout", "status")))
    found: dict[str, CodeMeaning] = {}
    for label, units, heading in sources:
        has_intervals = "last_good" in columns.roles or "start" in columns.roles
        fates, cautions = statuses.meanings(label, units, heading, given, has_intervals=has_intervals)
        columns.table.warnings += cautions if len(sources) == 1 else []
        if (
            heading.role is None
            and _AFTERWARDS & {*heading.words.split()}
            and not has_intervals
            and _is_one_time(columns)
        ):
            fates = {cell: "left" if fate == "failed" else fate for cell, fate in fates.items()}
        for cell, fate in sorted(fates.items()):
            certainty: Certainty = "given" if plain(cell) in given else "certain"
            if certainty == "certain" and heading.role == "mode":
                certainty = "guess"
            found[cell] = CodeMeaning(code=cell, means=fate, certainty=certainty)
    return tuple(found.values())
