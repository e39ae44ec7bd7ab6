"""Rows that sum up or average the others, and so are no units. They are known by their name or by their numbers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from math import isclose
from statistics import fmean

from rdt.domain import numbers, units
from rdt.errors import RefusedError
from rdt.files.columns import Columns
from rdt.files.grid import Column
from rdt.files.lots import fraction_in
from rdt.files.numerals import Numerals, has_words
from rdt.files.statuses import fate_of
from rdt.files.topics import topic
from rdt.files.words import form_of

_NAME = re.compile(
    r"((?:sub|grand )?totals?|sum|summary|overall|all units|mean|average|avg|median|std\.? ?dev\w*|minimum|maximum"
    r"|summe|gesamt|mittelwert|합계|평균|合計|合计|小計|总计|平均|somme|moyenne|suma|promedio):?",
    re.IGNORECASE,
)
_NAME_IN_PACK = re.compile(rf"\0(?=\D\D\D)(?i:{_NAME.pattern})\0")  # the look ahead passes over serials quickly
_NAME_IF_ALONE = re.compile(
    r"(total|overall|all|cumulative) (lots|batches|units|samples|parts|rigs|results?|time|hours|cycles|qty)"
    r"|(lot|test|final) result|cumulative|gesamt(laufzeit|zeit|ergebnis)|\(?(example|beispiel)\)?( row)?:?",
    re.IGNORECASE,
)
_SO_MANY = re.compile(r"\d+ (lots|batches|units|samples|parts|rigs)", re.IGNORECASE)
_A_CODE = re.compile(r"(?!.*[^\W\d_]{3}).*\d.*")  # such as X-7 or 2403-B
_ONE_LETTER = re.compile(r"(?<![^\W\d_])[^\W\d_](?![^\W\d_])")
_MOST_ROWS = 20_000  # a longer file comes from a program, and not from a sheet with totals
_FEWEST_UNNAMED = 3


def names_a_summary(cell: str) -> bool:
    """Whether it is such as `Total` or `Mean`."""
    return bool(_NAME.fullmatch(cell))


def refuse_by_name(columns: Columns) -> None:
    """Note each row that is called so."""
    table = columns.table
    lots = [each for each in columns.others if topic(each.heading) == "lot"]
    for column in {
        each.place: each for each in (table.columns[0], columns.roles.get("serial"), *lots) if each
    }.values():
        if any(_NAME_IN_PACK.search(f"\0{pack}\0") for pack in column.packs if has_words(pack)):
            for line, cell in zip(table.lines, column, strict=True):
                if _NAME.fullmatch(cell):
                    table.refuse(line, f"{cell!r} looks like a summary of the other rows, and no unit.")
    names = _names(columns) if 1 < len(table.lines) <= _MOST_ROWS else None
    found = [row for row, name in enumerate(names or ()) if _NAME_IF_ALONE.fullmatch(name)]
    if names and len(found) == 1:
        table.refuse(table.lines[found[0]], f"{names[found[0]]!r} looks like no unit's name. If it is one, change it.")


def number_in(cell: str, numerals: Numerals) -> Decimal | None:
    """A cell's number, if it has one, with the digits that it was written with."""
    try:
        found = numbers.decimal("cell", units.split(numerals.plain(cell))[0])
    except (RefusedError, ArithmeticError):
        return None
    return found if found.is_finite() and abs(found.adjusted()) < 100 else None


def numbers_in(column: Column, numerals: Numerals) -> list[Decimal | None]:
    """The same for each cell."""
    return list(map({cell: number_in(cell, numerals) for cell in set(column)}.__getitem__, column))


def _sizes_in(column: Column, numerals: Numerals) -> list[Decimal | None]:
    """The same, where a cell such as 0/77 stands for its 77."""
    pairs = map(fraction_in, column)
    return [Decimal(max(pair)) if pair else own for pair, own in zip(pairs, numbers_in(column, numerals), strict=True)]


def _naming_column(columns: Columns) -> Column | None:
    first = columns.table.columns[0]
    column = columns.roles.get("serial") or (first if first in columns.others else None)
    return column if column and not column.is_blank else None


def _names(columns: Columns) -> list[str] | None:
    """What each row is called, if the file names them."""
    column = _naming_column(columns)
    return list(column) if column else None


def _form(name: str) -> str:
    return form_of(_ONE_LETTER.sub("@", name.casefold()))


def _named_unlike_the_rest(names: Sequence[str]) -> list[int]:
    """The rows whose name is blank or has a form of its own, as `3 lots` has among `A`, `B` and `C`."""
    forms = [*map(_form, names)]
    usual = forms[0] if forms.count(forms[0]) > 1 or len(forms) < 2 else forms[1]
    if forms.count(usual) == 1:  # such as North, South, East and Whole fleet
        return [len(forms) - 1] if len(forms) > _FEWEST_UNNAMED else []
    rows_with = Counter(forms)
    stem = usual[: usual.find("#") + 1]  # Lot 2B goes with Lot 1
    unlike = (row for row, form in enumerate(forms) if form != usual and not (len(stem) > 1 and form.startswith(stem)))
    return [row for row in unlike if 3 * rows_with[forms[row]] <= len(forms)]


def could_be_a_total(columns: Columns, cells: Sequence[str]) -> bool:
    """Whether a line that was left out has no name, or that of a total."""
    column = _naming_column(columns)
    if column is None:
        return len(columns.table.lines) >= _FEWEST_UNNAMED or not all(cells)
    name = cells[column.place].strip() if column.place < len(cells) else ""
    return not name or bool(_NAME_IF_ALONE.fullmatch(name) or _SO_MANY.fullmatch(name))


def _totals(
    values: Sequence[Decimal | None], suspects: Sequence[int], fewest: int, *, by_parts: bool = False
) -> Iterator[int]:
    """The suspects that have the sum of all other rows or, `by_parts`, of those since the last suspect."""
    parts = {row: float(value) for row, value in enumerate(values) if value}
    own = {row: parts.pop(row, 0.0) for row in suspects}
    whole, start = sum(parts.values()), 0
    for row in suspects:
        above = [parts[each] for each in range(start, row) if each in parts]
        is_a_subtotal = by_parts and len(above) >= fewest and isclose(own[row], sum(above), rel_tol=1e-4)
        if is_a_subtotal or (len(parts) >= fewest and isclose(own[row], whole, rel_tol=1e-4)):
            yield row
        start = row + 1


def _may_end_in_a_total(columns: Columns, numerals: Numerals) -> bool:
    """Whether each cell of the last row is blank, or the sum of those above, or the same as all of them."""
    last = len(columns.table.lines) - 1
    for column in columns.table.columns:
        *above, own = column
        if own and set(above) != {own} and last not in _totals(_sizes_in(column, numerals), [last], 1):
            return False
    return True


def _with_no_fate_of_their_own(columns: Columns, suspects: Sequence[int]) -> list[int]:
    """A failure is no total, and nor is the one row of survivors under the failures."""
    fates = [*map(fate_of, columns.roles.get("status", ()))] if suspects else []
    if not fates:
        return list(suspects)
    own = set(suspects)
    has_survivors = any(fate in ("survived", "running") for row, fate in enumerate(fates) if row not in own)
    return [row for row in suspects if fates[row] is None or (fates[row] != "failed" and has_survivors)]


def refuse_totals(columns: Columns, numerals: Numerals, *, is_wary: bool) -> None:
    """Note each row that is named unlike the rest, and whose count or time is their sum.

    A calculation, which is not wary, is stopped only by one with no name.
    """
    table = columns.table
    if len(table.lines) > _MOST_ROWS:
        return
    if names := _names(columns):
        unlike = (row for row in _named_unlike_the_rest(names) if not _A_CODE.fullmatch(names[row]))
        suspects, fewest = [row for row in unlike if is_wary or not names[row]], 2
    elif is_wary and _may_end_in_a_total(columns, numerals):
        has_a_blank = any(column.has_a_blank for column in table.columns)
        suspects, fewest = [len(table.lines) - 1], 2 if has_a_blank else _FEWEST_UNNAMED
    else:
        return
    suspects = _with_no_fate_of_their_own(columns, suspects)
    summed = [*filter(None, map(columns.roles.get, ("count", "time", "passed_count", "fraction")))]
    summed += [column for column, _ in columns.checkpoints if any(map(fraction_in, column.sample()))]
    for column in summed if suspects else ():
        is_a_time = column is columns.roles.get("time")  # one unit often runs as long as the two above it together
        for row in _totals(_sizes_in(column, numerals), suspects, fewest, by_parts=not is_a_time):
            table.refuse(
                table.lines[row],
                f"its {list(column)[row]} under {column.label} is the sum of other rows, so it may be their total. "
                "If it has units of its own, give --rows-are units.",
            )


def is_the_mean(own: Decimal | None, others: Sequence[Decimal | None]) -> bool:
    """Whether it is their mean, as far as its own digits show."""
    values = [float(each) for each in others if each is not None]
    if own is None or not values:
        return False
    half_a_digit = 0.51 * 10.0 ** int(own.as_tuple().exponent)
    return abs(float(own) - fmean(values)) <= half_a_digit + 1e-9 * abs(float(own))


def refuse_means(columns: Columns, numerals: Numerals) -> None:
    """Note the rows with no number in their name under a list of numbered units, if one of them has their mean."""
    table, names = columns.table, _names(columns)
    if names is None or len(names) > _MOST_ROWS:
        return
    first = next((row for row, name in enumerate(names) if "#" not in form_of(name)), len(names))
    if first < _FEWEST_UNNAMED or len(set(names[:first])) < first or any("#" in form_of(e) for e in names[first:]):
        return
    values = numbers_in(columns.roles["value"], numerals)
    if any(is_the_mean(each, values[:first]) for each in values[first:]):
        for line in table.lines[first:]:
            table.refuse(
                line, "it may be a summary of the values above, such as their mean. If it is a unit, give it a number."
            )
