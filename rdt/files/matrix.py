"""A readout matrix: a row for each unit or lot, and a column for each time at which they were checked."""

from collections.abc import Iterator, Mapping, Sequence

from rdt.domain.layout import Layout
from rdt.errors import RefusedError
from rdt.files import lots
from rdt.files.columns import Columns
from rdt.files.header import NUMERIC
from rdt.files.lots import Count, Group
from rdt.files.statuses import plain, says_nothing

_NOT_CHECKED = {"removed", "withdrawn", "suspended", "suspension", "censored"}  # the unit was gone by then
_FAILED = ("failed", "left", "interval")

Readout = tuple[float | None, str]
"""A checkpoint's time, and a row's cell under it."""


def _of_a_lot(columns: Columns, layout: Layout, row: int, size: int, cells: Sequence[Readout]) -> list[Group]:
    counts = []
    for time, cell in cells:
        pair = (lots.whole(cell), size) if lots.is_count(cell) and size > 1 else lots.fraction_in(cell)
        if pair is None:
            raise RefusedError(f"{cell!r} is no result such as 1/77. Write it so, or leave it blank.")
        counts.append(lots.checked(Count(row, time, *lots.failed_and_tested(pair, layout.fraction or ""))))
    return list(lots.read_again_and_again(columns, counts, layout.rows_are))


def _of_a_unit(group: Group, cells: Sequence[Readout], fates: Mapping[str, str]) -> Group:
    """`group` has the status that the row states apart from its checkpoints, or none."""
    passed = seen = None
    for time, cell in cells:
        if fates.get(cell) in _FAILED:
            return group._replace(status="failed", last_good=(passed or 0.0) if time else None, time=time)
        if cell not in fates and not NUMERIC.fullmatch(cell):
            raise RefusedError(f"{cell!r} is not known. Give it as a --failed-code or a --survived-code.")
        if cell not in fates and not group.status:
            raise RefusedError(
                f"{cell!r} is a measured value, and nothing says whether the unit passed. Name the column of the "
                "result with --status-column or, if every unit passed, give --status survived."
            )
        if plain(cell) not in _NOT_CHECKED:
            seen = time
            passed = time if cell in fates else passed
    if group.status in _FAILED:  # no cell says which value was out of its limits
        return group._replace(status="failed", last_good=(passed or 0.0) if seen and passed != seen else 0.0, time=seen)
    return group._replace(status=group.status or "survived", time=seen)


def groups(
    columns: Columns, layout: Layout, times: Sequence[float | None], stated: Sequence[str | None], sizes: Sequence[int]
) -> Iterator[Group]:
    """Each row's results. `times` are the checkpoints', and `stated` is what the rest of each row says of its fate."""
    table, fates = columns.table, {each.code: each.means for each in layout.codes}
    reached = max((n for n, (column, _) in enumerate(columns.checkpoints) if not column.is_blank), default=0)
    is_under_way = reached < len(times) - 1 and "serial" in columns.roles
    for row, cells in enumerate(zip(*(column for column, _ in columns.checkpoints), strict=True)):
        read = [
            (time, cell)
            for time, cell in zip(times, cells, strict=True)
            if cell in fates or lots.is_count(cell) or not says_nothing(cell)
        ]
        try:
            if not any(plain(cell) not in _NOT_CHECKED for _, cell in read):
                raise RefusedError("no checkpoint has a result for it. Fill one in.")
            if layout.fraction:
                yield from _of_a_lot(columns, layout, row, sizes[row], read)
                continue
            group = _of_a_unit(Group(row, stated[row] or "", sizes[row], None, None), read, fates)
            is_still_on = is_under_way and not stated[row] and group.status == "survived" and cells[reached] in fates
            yield group._replace(status="running") if is_still_on and group.time == times[reached] else group
        except RefusedError as error:
            table.refuse(table.lines[row], error)
