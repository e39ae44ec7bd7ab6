"""A campaign's results as a spreadsheet, in the form that an import reads."""

import json
import os
import pickle
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import IO, Any

from rdt.domain.display import plural
from rdt.domain.file_reading import Written
from rdt.domain.numbers import Number
from rdt.errors import RefusedError
from rdt.files.export import Sheet, kind_of, write_sheet
from rdt.files.workbook_rows import Cell
from rdt.services.results.listing import result_rows
from rdt.services.storage.database import Database

_BATCH = 2000


def cells_of(
    result: Mapping[str, Any], unit: str | None, others: Mapping[str, str], *, is_history: bool
) -> dict[str, Cell]:
    """A result's row, by heading. `others` are the columns that were kept from its file."""
    unit = f" ({unit})" if unit else ""
    own: dict[str, Cell] = {
        "result no": result["number"],
        **({"change": result["change"], "reason": result["reason"]} if is_history else {}),
        "serial": result["serial"],
        f"time{unit}": result["time"],
        "status": result["status"],
        "count": result["count"],
        f"last good{unit}": result["last_good"],
        "af": result["af"],
        "date": result["date"],
        "not relevant because": result["not_relevant"],
        "unrelated removal": result["unrelated_removal"],
        "note": result["note"],
        "exported from campaign": result["campaign"],
    }
    if result["value"] is not None:
        timed = (f"time{unit}", f"last good{unit}", "af", "unrelated removal")
        own = {name: cell for name, cell in own.items() if name not in timed} | {f"value{unit}": result["value"]}
    labels = {name: result[name] for name in ("mode", "lot") if result[name]}
    kept = {f"{name} (kept)" if name in own else name: c for name, c in others.items() if name.casefold() not in labels}
    return {**own, **labels, **kept, "recorded at": result["recorded_at"], "recorded by": result["recorded_by"]}


def _set_down(rows: Iterator[Mapping[str, Cell]], spool: IO[bytes]) -> tuple[list[str], int]:
    """The headings, and the number of rows."""
    headings: dict[str, None] = {}
    count = 0
    while batch := list(islice(rows, _BATCH)):
        for names in dict.fromkeys(map(tuple, batch)):
            headings |= dict.fromkeys(names)
        pickle.dump(batch, spool)
        count += len(batch)
    spool.seek(0)
    return list(headings), count


def _taken_up(spool: IO[bytes], headings: Sequence[str], last: Sequence[Cell]) -> Iterator[list[Cell]]:
    with suppress(EOFError):
        while True:
            yield from ([*map(row.get, headings), *last] for row in pickle.load(spool))


def write_rows(rows: Iterable[Mapping[str, Cell]], scope: Sequence[str], output: str | os.PathLike[str]) -> Written:
    """Write rows that are given by heading. Each has the `scope` in its last cell, which outlasts a sort or a filter.

    The headings are known only after the last row, so the rows wait in a temporary file.
    """
    kind_of(output, ("csv", "xlsx"))
    try:
        with tempfile.TemporaryFile() as spool:
            headings, count = _set_down(iter(rows), spool)
            limit = [" ".join(scope)] if scope else []
            if count:
                sheet = Sheet("List", [*headings, *(["scope"] if scope else [])], _taken_up(spool, headings, limit))
            else:
                sheet = Sheet("List", ["nothing on record", *limit], [])
            write_sheet(output, sheet, replace=True)
    except OSError as error:
        raise RefusedError(f"A temporary file cannot be written: {error.strerror}. Free some space.") from None
    return Written(path=os.fspath(output), summary=plural(count, "row"))


def export_results(
    db: Database,
    campaign: str,
    *,
    output: str | os.PathLike[str],
    history: bool = False,
    after: Number | None = None,
    limit: Number | None = None,
) -> Written:
    """Write a campaign's results as a .csv or .xlsx file, in the same memory however many they are.

    `output` is the file's path. `history`, `after` and `limit` are those of `list_results`.

    >>> export_results(db, "DV-1", output="DV-1.csv").summary
    '1 row'
    """
    found = result_rows(db, campaign, history=history, after=after, limit=limit)
    parsed = lru_cache(maxsize=_BATCH)(json.loads)
    rows = (cells_of(row, found.unit, parsed(row["other_columns"] or "{}"), is_history=history) for row in found)
    return write_rows(rows, db.scope, output)
