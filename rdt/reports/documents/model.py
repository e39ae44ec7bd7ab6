"""A report, whatever it is written as. Every text in it is plain text, and never markup."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from rdt.reports.blocks import Facts, Label, Naming, Part, Table
from rdt.reports.layout import as_text, filled_columns, printable
from rdt.reports.plots.canvas import Chart

Tone = Literal["good", "bad", "open", "plain"]


@dataclass(frozen=True)
class Cautions:
    """What a reader must not miss."""

    items: Sequence[str]


Block = Part | Cautions | Chart


@dataclass(frozen=True)
class Section:
    """It is left out if its blocks are all empty."""

    heading: str
    blocks: Sequence[Block]


@dataclass(frozen=True, kw_only=True)
class Document:
    """`label` stands above the answer, and `alerts` above both. An alert's `flag` is on every page."""

    title: str
    subtitle: str
    label: str = ""
    answer: str
    tone: Tone = "plain"
    alerts: Sequence[str] = ()
    flag: str = ""
    sections: Sequence[Section]
    landscape: bool = False


def cell(value: object) -> str:
    """A value as text. Line breaks stay, and other control characters are spelled out."""
    return "\n".join(map(printable, re.split(r"\r?\n", as_text(value))))


def _kinds(labels: Iterable[Label]) -> list[str | None]:
    """That of the record which each one's values name, if they name any."""
    return [each.kind if isinstance(each, Naming) else None for each in labels]


def _block(block: Block, draw: Callable[[Chart], str]) -> dict[str, Any] | None:
    if isinstance(block, Chart):
        return {"kind": "figure", "title": block.title, "caption": block.caption, "source": draw(block)}
    if isinstance(block, Table):
        headings, rows = filled_columns(block.headings, [[*map(cell, row)] for row in block.rows])
        found = {"kind": "table", "headings": [*map(cell, headings)], "rows": rows, "names": _kinds(headings)}
        return found if headings else None
    if isinstance(block, Facts):
        rows = [[cell(label), cell(value)] for label, value in block.rows if value is not None]
        names = _kinds(label for label, value in block.rows if value is not None)
        return {"kind": "facts", "rows": rows, "names": names} if rows else None
    if isinstance(block, Cautions):
        return {"kind": "cautions", "lines": [*map(cell, block.items)]} if block.items else None
    return {"kind": "paragraph", "text": cell(block)} if block else None


def _sections(sections: Iterable[Section], draw: Callable[[Chart], str]) -> list[dict[str, Any]]:
    filled = ((each.heading, [*filter(None, (_block(block, draw) for block in each.blocks))]) for each in sections)
    return [{"heading": cell(heading), "blocks": blocks} for heading, blocks in filled if blocks]


def as_data(document: Document, draw: Callable[[Chart], str]) -> dict[str, Any]:
    """The document as the templates take it. `draw` gives the source of a chart's picture."""
    return {
        **{name: cell(getattr(document, name)) for name in ("title", "subtitle", "label", "answer", "tone", "flag")},
        "alerts": [*map(cell, document.alerts)],
        "landscape": document.landscape,
        "sections": _sections(document.sections, draw),
    }
