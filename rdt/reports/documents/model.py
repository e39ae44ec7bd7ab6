"""A report, whatever it is written as. Every text in it is plain text, and never markup."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rdt.reports.blocks import Facts, Label, Naming, Part, Table
from rdt.reports.blocks import Tone as Tone
from rdt.reports.figures import in_a_cell, in_a_text
from rdt.reports.layout import as_text, filled_columns, printable
from rdt.reports.plots.canvas import Chart


@dataclass(frozen=True)
class Cautions:
    """What a reader must not miss."""

    items: Sequence[str]


@dataclass(frozen=True)
class Points:
    """A list of sentences."""

    items: Sequence[str]


Block = Part | Cautions | Points | Chart


@dataclass(frozen=True)
class Section:
    """It is left out if its blocks are all empty.

    An annex is for whoever checks the record, and a page folds it away.
    """

    heading: str
    blocks: Sequence[Block]
    is_annex: bool = False
    sheet: str | None = None
    """The name of its table in a workbook. A workbook has only those that are named."""


@dataclass(frozen=True, kw_only=True)
class Identity:
    """Which document a report is. `type`, `number` and `key` go into the letterhead's pattern for its number.

    It is signed on the record `signed_on`, at the ledger entry with that `hash`. `described_by` has, by kind, the
    records whose details it prints. One that is not signed has its status, and why, in `unsigned`.
    """

    type: str
    number: str
    key: str
    revision: str = "1"
    signed_on: str | None = None
    hash: str | None = None
    described_by: Mapping[str, str]
    is_qualified: bool = False
    unsigned: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Control:
    """What heads a report, and who has signed it. `status` stands on every page. `logo` is a PNG."""

    organisation: str | None = None
    address: str | None = None
    logo: bytes | None = None
    paper: str = "A4"
    number: str = ""
    revision: str = ""
    customer: str | None = None
    part_number: str | None = None
    status: str = "DRAFT"
    approvals: Table | None = None
    cautions: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Document:
    """`label` stands above the answer, and `alerts` above both. An alert's `flag` is on every page.

    The `front` sections share the first page with the answer and the approvals.
    """

    title: str
    subtitle: str
    label: str = ""
    answer: str
    tone: Tone = "plain"
    alerts: Sequence[str] = ()
    flag: str = ""
    identity: Identity | None = None
    control: Control = Control()
    front: Sequence[Section] = ()
    front_is_a_page: bool = False
    sections: Sequence[Section]
    landscape: bool = False


def cell(value: object) -> str:
    """A value as text. Line breaks stay, and other control characters are spelled out."""
    return "\n".join(map(printable, re.split(r"\r?\n", as_text(value))))


def _kinds(labels: Iterable[Label]) -> list[str | None]:
    """That of the record which each one's values name, if they name any."""
    return [each.kind if isinstance(each, Naming) else None for each in labels]


def _block(block: Block, draw: Callable[[Chart], str], worded: Callable[[str], str]) -> dict[str, Any] | None:
    if isinstance(block, Chart):
        shown = {"title": block.title, "caption": block.caption, "wide": block.wide}
        return {"kind": "figure", **shown, "source": draw(block)}
    if isinstance(block, Table):
        headings, rows = filled_columns(block.headings, [[*map(cell, row)] for row in block.rows])
        tones = [*block.tones] or [None] * len(rows)
        titles = [*map(cell, headings)]
        rows = [[*map(in_a_cell, titles, row)] for row in rows]
        looks = {"names": _kinds(headings), "tones": tones, "marked": block.marked}
        return {"kind": "table", "headings": titles, "rows": rows, **looks} if headings else None
    if isinstance(block, Facts):
        rows = [[cell(label), in_a_text(cell(value))] for label, value in block.rows if value is not None]
        names = _kinds(label for label, value in block.rows if value is not None)
        return {"kind": "facts", "rows": rows, "names": names} if rows else None
    if isinstance(block, Cautions | Points):
        lines = [*filter(None, map(worded, block.items))]
        return {"kind": "cautions" if isinstance(block, Cautions) else "points", "lines": lines} if lines else None
    return {"kind": "paragraph", "text": words} if (words := worded(block)) else None


def as_data(document: Document, draw: Callable[[Chart], str], advise: Callable[[str], str] = str) -> dict[str, Any]:
    """The document as the templates take it.

    `draw` gives the source of a chart's picture, and `advise` words the commands that rdt's own sentences name.
    """

    def worded(sentence: str) -> str:
        return in_a_text(cell(advise(sentence)))

    def filled(sections: Sequence[Section]) -> list[dict[str, Any]]:
        return [
            {"heading": cell(each.heading), "blocks": blocks, "is_annex": each.is_annex}
            for each in sections
            if (blocks := [*filter(None, (_block(block, draw, worded) for block in each.blocks))])
        ]

    control = document.control
    words = [name for name in vars(control) if name not in ("logo", "approvals", "cautions")]
    signed: list[Block] = [control.approvals, Cautions(control.cautions)] if control.approvals else [*control.cautions]
    return {
        **{name: cell(getattr(document, name)) for name in ("title", "subtitle", "label", "tone", "flag")},
        "answer": worded(document.answer),
        "alerts": [*map(worded, document.alerts)],
        "landscape": document.landscape,
        "control": {name: cell(getattr(control, name)) for name in words},
        "front": filled(document.front),
        "front_is_a_page": document.front_is_a_page,
        "approvals": filled([Section("Approvals", signed)]),
        "sections": filled(document.sections),
    }
