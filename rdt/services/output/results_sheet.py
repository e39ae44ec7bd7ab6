"""A campaign's results as a spreadsheet, in the form that an import reads."""

import json
import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat
from operator import is_
from typing import Any

from rdt.domain.file_reading import Written
from rdt.domain.numbers import Number
from rdt.domain.readings import Block
from rdt.files.workbook_rows import Cell
from rdt.services.output.lists import Columns, write_list
from rdt.services.results.listing import result_rows
from rdt.services.storage.database import Database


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


def _kinds_of_row(batch: Block, kept: Sequence[Mapping[str, str]]) -> Iterable[list[int]]:
    """The places of the rows that have the same headings."""
    is_filled = (map(bool, batch[name]) for name in ("mode", "lot"))
    places = defaultdict(list)
    for place, kind in enumerate(
        zip(map(is_, batch["value"], repeat(None)), *is_filled, map(tuple, kept), strict=False)
    ):
        places[kind].append(place)
    return places.values()


def _columns_of(batch: Block, unit: str | None, *, is_history: bool) -> Columns:
    """The cells of some results. `cells_of` is given whole columns, once for each kind of row."""
    parsed = {each: json.loads(each or "{}") for each in set(batch["other_columns"])}
    kept = list(map(parsed.__getitem__, batch["other_columns"]))
    names = {name for each in parsed.values() for name in each}
    kept_columns = {name: [each.get(name) for each in kept] for name in names}
    found: defaultdict[str, list[Cell]] = defaultdict(lambda: [None] * len(kept))
    for places in _kinds_of_row(batch, kept):
        first = places[0]
        absent = {name: None for name in ("value", "mode", "lot") if batch[name][first] in (None, "")}
        others: Any = {name: kept_columns[name] for name in kept[first]}
        columns: Any = cells_of({**batch, **absent}, unit, others, is_history=is_history)
        if len(places) == len(kept):
            return dict(columns)
        for heading, column in columns.items():
            cells = found[heading]
            for place in places:
                cells[place] = column[place]
    return dict(found)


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
    return write_list((_columns_of(each, found.unit, is_history=history) for each in found.batches()), db.scope, output)
