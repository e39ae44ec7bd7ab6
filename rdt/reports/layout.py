"""Lines and tables for a terminal, in which text from users stays text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len

from rdt.domain import display
from rdt.reports.blocks import Fact, Facts, Label, Part, Table

if TYPE_CHECKING:
    from rdt.domain.model import Stamp

# Control characters, line separators and the marks that reverse the direction of text.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def as_json(answer: Any) -> dict[str, Any]:
    """A service's answer, as the command line and the API both give it."""
    fields: dict[str, Any] = (
        asdict(answer) if hasattr(answer, "__dataclass_fields__") else answer.model_dump(mode="json")
    )
    return fields


def printable(text: str) -> str:
    """The text with anything that could steer a terminal, or fake a line, spelled out."""
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def as_text(value: object) -> str:
    """A value as a cell or a field shows it."""
    return "" if value is None else display.number(value) if isinstance(value, float) else str(value)


def _cell(value: object) -> str:
    return printable(as_text(value))


def filled_columns(headings: Sequence[Label], rows: Sequence[Sequence[str]]) -> tuple[list[Label], list[list[str]]]:
    """A table without the columns that are empty."""
    kept = [place for place in range(len(headings)) if any(row[place] for row in rows)]
    return [headings[place] for place in kept], [[row[place] for place in kept] for row in rows]


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    return [
        "".join(f"  {cell}{' ' * (width - cell_len(cell))}" for cell, width in zip(row, widths, strict=True)).rstrip()
        for row in rows
    ]


def table(headings: Sequence[Label], rows: Iterable[Sequence[object]]) -> list[Part]:
    """A table without the columns that are empty; nothing if there are no rows."""
    filled, cells = filled_columns(headings, [[*map(_cell, row)] for row in rows])
    return [Table(filled, cells)] if cells else []


def listing(
    noun: str, headings: Sequence[Label], rows: Sequence[Sequence[object]], many: str | None = None
) -> list[Part]:
    """A count and a table."""
    return [f"{display.plural(len(rows), noun, many)}.", *table(headings, rows)]


def facts(pairs: Iterable[Fact]) -> list[Part]:
    """A label beside each value that is not None; nothing if there is none."""
    rows = [(label, _cell(value)) for label, value in pairs if value is not None]
    return [Facts(rows)] if rows else []


def as_lines(parts: Iterable[Part]) -> Iterator[str]:
    """An answer as a terminal shows it. A blank line stands above each table."""
    for part in parts:
        if isinstance(part, str):
            yield part
            continue
        rows = [part.headings, *part.rows] if isinstance(part, Table) else part.rows
        yield ""
        yield from _aligned([[*map(str, row)] for row in rows])


def sentences(parts: Iterable[Part]) -> list[str]:
    """An answer without its tables."""
    return [each for each in parts if isinstance(each, str)]


def moment(timestamp: str) -> str:
    """A stored timestamp, to the second."""
    return f"{timestamp[:10]} {timestamp[11:19]}"


def who(stamp: Stamp) -> str:
    """The name, and whether it was only claimed: given on a command line, with no password or token."""
    return stamp.recorded_by if stamp.authenticated_by else f"{stamp.recorded_by} (claimed)"


def signed(stamp: Stamp) -> str:
    """When, by whom, and in which ledger entry."""
    how = f", authenticated by {stamp.authenticated_by}" if stamp.authenticated_by else ", name only claimed"
    return f"{moment(stamp.recorded_at)} UTC by {stamp.recorded_by} (ledger entry {stamp.entry}{how})"


def stale(reasons: Sequence[str]) -> list[str]:
    """The line that says why a record is stale, if it is."""
    return [f"STALE: {display.listed(reasons)}."] if reasons else []
