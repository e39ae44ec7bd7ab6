"""Writing a list of any length as a spreadsheet, in the same memory."""

import os
import pickle
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import repeat
from typing import IO

from rdt.domain.display import plural
from rdt.domain.file_reading import Written
from rdt.errors import RefusedError
from rdt.files.export import Sheet, kind_of, write_sheet
from rdt.files.workbook_rows import Cell

Columns = Mapping[str, Sequence[Cell]]
"""One or more rows, as the cells under each heading."""


def as_columns(rows: Sequence[Mapping[str, Cell]]) -> list[Columns]:
    """Rows that are each given by heading, as `write_list` takes them."""
    headings = dict.fromkeys(heading for row in rows for heading in row)
    return [{heading: [row.get(heading) for row in rows] for heading in headings}] if rows else []


def _size(batch: Columns) -> int:
    return len(next(iter(batch.values())))


def _set_down(batches: Iterable[Columns], spool: IO[bytes]) -> tuple[list[str], int]:
    """The headings, and the number of rows."""
    headings: dict[str, None] = {}
    count = 0
    for batch in batches:
        headings |= dict.fromkeys(batch)
        pickle.dump(batch, spool)
        count += _size(batch)
    spool.seek(0)
    return list(headings), count


def _taken_up(spool: IO[bytes], headings: Sequence[str], last: Sequence[Cell]) -> Iterator[Sequence[Cell]]:
    with suppress(EOFError):
        while batch := pickle.load(spool):
            yield from zip(*(batch.get(each, repeat(None)) for each in headings), *map(repeat, last), strict=False)


def write_list(batches: Iterable[Columns], scope: Sequence[str], output: str | os.PathLike[str]) -> Written:
    """Each row has the `scope` in its last cell, which outlasts a sort or a filter.

    The headings are known only after the last row, so the rows wait in a temporary file.
    """
    kind_of(output, ("csv", "xlsx"))
    try:
        with tempfile.TemporaryFile() as spool:
            headings, count = _set_down(batches, spool)
            limit = [" ".join(scope)] if scope else []
            if count:
                sheet = Sheet("List", [*headings, *(["scope"] if scope else [])], _taken_up(spool, headings, limit))
            else:
                sheet = Sheet("List", ["nothing on record", *limit], [])
            write_sheet(output, sheet, replace=True)
    except OSError as error:
        raise RefusedError(f"A temporary file cannot be written: {error.strerror}. Free some space.") from None
    return Written(path=os.fspath(output), summary=plural(count, "row"))
