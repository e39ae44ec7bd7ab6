"""Reading the results of a campaign."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import cast

from rdt.db import past, result_columns, results
from rdt.db.rows import ResultRow
from rdt.domain import numbers
from rdt.domain.model import Listing
from rdt.domain.numbers import Number
from rdt.domain.readings import Block
from rdt.domain.records import Result
from rdt.services.results.entering import select_rows
from rdt.services.storage.database import Database, reading
from rdt.services.verdicts.campaign_state import CampaignState

_BATCH = 2000


@dataclass(frozen=True)
class ResultRows:
    """Some of a campaign's rows, as they stood at one ledger entry. Each batch is read in a short transaction."""

    db: Database
    campaign: str
    unit: str | None
    numbers: range
    entry: int
    with_history: bool

    def batches(self) -> Iterator[Block]:
        """Some thousands of rows at a time, column by column."""
        for first in self.numbers[::_BATCH]:
            span = first, min(first + _BATCH, self.numbers.stop) - 1
            with reading(self.db) as connection:
                batch = result_columns.as_of(
                    connection, self.campaign, span, self.entry, in_force=not self.with_history
                )
            if batch:
                yield batch | {"campaign": [self.campaign] * len(batch["number"])}

    def __iter__(self) -> Iterator[ResultRow]:
        for batch in self.batches():
            yield from (
                cast(ResultRow, dict(zip(batch, row, strict=True))) for row in zip(*batch.values(), strict=True)
            )


def result_rows(
    db: Database, campaign: str, *, history: bool = False, after: Number | None = None, limit: Number | None = None
) -> ResultRows:
    """Those that `list_results` gives."""
    first = 1 if after is None else numbers.count("after", after, 0) + 1
    size = None if limit is None else numbers.count("limit", limit)
    with reading(db) as connection:
        state = CampaignState(connection, campaign)
        last = results.last_of_page(connection, state.key, first, size, in_force=not history)
        return ResultRows(db, state.key, state.clock.unit, range(first, last + 1), past.last_entry(connection), history)


def _listing(rows: Iterable[ResultRow], unit: str | None) -> Listing[Result]:
    def result(row: ResultRow) -> Result:
        derived = {"unit": unit, "file": row["file_name"], "other_columns": json.loads(row["other_columns"] or "{}")}
        return Result.model_validate({**row, **derived})

    return Listing[Result](items=tuple(map(result, rows)))


def get_result(
    db: Database, campaign: str, *, serial: str | None = None, number: int | str | None = None
) -> Listing[Result]:
    """Every reading, correction and void of one result, oldest first.

    It is named by its `serial` or its `number`.

    >>> [each.change for each in get_result(db, "DV-1", serial="B").items]
    ['added', 'voided']
    """
    with reading(db) as connection:
        state = CampaignState(connection, campaign)
        return _listing(select_rows(connection, state.key, serial, number, in_force=False), state.clock.unit)


def list_results(
    db: Database, campaign: str, *, history: bool = False, after: Number | None = None, limit: Number | None = None
) -> Listing[Result]:
    """The results in force, by number; with `history`, the replaced, corrected and voided too.

    `after` and `limit` page through them: so many results, with numbers above that one.

    >>> [each.serial for each in list_results(db, "DV-1").items]
    ['A']
    """
    rows = result_rows(db, campaign, history=history, after=after, limit=limit)
    return _listing(rows, rows.unit)
