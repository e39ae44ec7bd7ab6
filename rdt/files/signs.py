"""Which cells of a column that is not used could mean that a unit failed."""

import re
from collections import Counter

from rdt.files import words
from rdt.files.grid import Column
from rdt.files.header import NUMERIC
from rdt.files.headings import words_of
from rdt.files.lots import fraction_in
from rdt.files.statuses import fate_of, is_code, is_mark, is_plain_word, plain, says_nothing
from rdt.files.topics import HARMLESS, topic

_SURNAME = re.compile(r"\b(Ng|Ko|Nio|Falla)\b")
_COMMON = 20  # a remark that so many rows have describes the test, and not what befell a unit
_DATE = re.compile(r"\d+[-/.]\w+[-/.]\d+.*")
_ATTEMPT = re.compile(r"(test )?(attempts?|try|tries)( (no|nr|number))?")
_RETEST = re.compile(r"((no|number) of )?re ?(tests?|tested|try|tries|runs?)( (no|count))?")


def _is_a_pass(cell: str) -> bool:
    return fate_of(cell) in ("survived", "running")


def is_sign_of_failure(cell: str) -> bool:
    """Whether it is anything but a blank, a no, a pass or a routine remark."""
    if _is_a_pass(cell) or (says_nothing(cell) and not fate_of(cell)):
        return False
    if fate_of(cell) or len(cell) == 1:
        return True
    return not words.is_routine(cell) or not any(map(str.isalpha, cell)) or bool(_DATE.fullmatch(cell))


def _is_worded_as_a_failure(cell: str) -> bool:
    return (len(cell) > 1 and fate_of(cell) == "failed") or words.tells_of_failure(cell)


def is_yes_or_no(column: Column) -> bool:
    """Whether it has only such answers, under a heading that does not say which of them is the good one."""
    is_settled = topic(column.heading) == "failure" or words.tells_of_failure(column.heading)
    return not is_settled and all(map(is_code, filter(None, set(column)))) and not column.is_blank


def _is_a_check(cells: Counter[str]) -> bool:
    """Whether some of its cells say that a unit passed."""
    letters = {plain(cell) for cell in cells if cell}
    has_letters = not letters.isdisjoint("ps") and letters <= {*"psfx"}
    return has_letters or any(_is_a_pass(cell) and is_plain_word(cell) for cell in cells)


def _in_an_unknown_column(column: Column, cells: Counter[str]) -> set[str]:
    """Those that stand out from the others."""
    odd = {cell for cell in cells if is_sign_of_failure(cell)}
    filled = Counter({cell: rows for cell, rows in cells.items() if not says_nothing(cell)})
    if _is_a_check(cells):
        return odd
    if all(is_code(cell) or is_mark(cell) for cell in filled):  # a yes may be the good answer, or the bad one
        if words.tells_of_failure(column.heading):
            return set(filled)
        if len(cells) == 1 or list(column) == ["0", "1"]:  # the latter are rows that are numbered from 0
            return set()
        return set(filled) if "" in cells else set(cells)
    if "yield" in column.heading.casefold():
        return {cell for cell in filled if plain(cell.removesuffix("%")) not in ("100", "1")}
    if pairs := {cell: pair for cell in odd if (pair := fraction_in(cell))}:
        return {cell for cell, (first, second) in pairs.items() if first not in (0, second) and second}
    usual = sum(rows for cell, rows in cells.items() if cell not in odd)
    return odd if 2 * usual >= cells.total() else set()


def _under_a_failure_heading(cells: Counter[str]) -> set[str]:
    return {cell for cell in cells if not says_nothing(cell) and not _is_a_pass(cell)}


def _later_attempts(column: Column) -> set[str]:
    """The cells that say that a unit was tested again. Trials that are merely numbered do not."""
    heading = words_of(column.heading)
    if not _ATTEMPT.fullmatch(heading) and not _RETEST.fullmatch(heading):
        return set()
    cells, first = column.tally(), ("1", "1st", "first") if _ATTEMPT.fullmatch(heading) else ()
    later = {cell for cell in cells if not says_nothing(cell) and plain(cell) not in first}
    are_few = 2 * sum(map(cells.__getitem__, later)) <= cells.total()
    return later if cells.total() > 2 and (are_few or len(later) == 1 < len(cells)) else set()


def signs_of_failure(column: Column, *, is_wary: bool) -> set[str]:
    """Those worded as one and, if `is_wary`, those that are not known to be harmless."""
    if later := _later_attempts(column):
        return later
    about = topic(column.heading)
    if about in HARMLESS and not any(map(_has_letters_or_marks, column.packs)):
        return set()
    cells = column.tally()
    is_constant = len(cells) == 1 and cells.total() > 1
    if about in HARMLESS or about == "test":
        if is_wary and any(_is_a_pass(cell) and is_plain_word(cell) for cell in cells):
            return {cell for cell in cells if is_sign_of_failure(cell)}
        return set() if is_constant else {c for c in cells if _is_worded_as_a_failure(_SURNAME.sub("", c).strip())}
    if about == "failure":
        return _under_a_failure_heading(cells)
    worded = {cell for cell in cells if not NUMERIC.fullmatch(cell) and _is_worded_as_a_failure(cell)}
    if not is_wary:
        return worded
    if about == "remark":
        unsure = {cell for cell in cells if is_sign_of_failure(cell) and cells[cell] < _COMMON and not is_constant}
        return worded | {cell for cell in unsure if any(map(str.isalpha, cell))}
    return worded | _in_an_unknown_column(column, cells)


def failing_cells(column: Column, value: str | None) -> set[str]:
    """Those that --failed-if takes for failures: the ones with its value or, without one, any sign."""
    cells = column.tally()
    if value is not None:
        return {cell for cell in cells if plain(cell) == plain(value)}
    if later := _later_attempts(column):
        return later
    if topic(column.heading) == "failure":
        return _under_a_failure_heading(cells)
    return {cell for cell in cells if is_sign_of_failure(cell)}


def _has_letters_or_marks(pack: str) -> bool:
    return not pack.isascii() or bool(pack.encode().translate(None, b"0123456789.,:-/ \0"))
