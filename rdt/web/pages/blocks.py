"""A page's content. It is made of the same sentences and tables as the terminal's and the reports'."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rdt.domain.choices import Role
from rdt.domain.text import KEY
from rdt.reports import plots
from rdt.reports.blocks import Part
from rdt.reports.documents.model import Block, Cautions, Document, Section, Tone, as_data
from rdt.reports.files import DRY_RUN
from rdt.reports.layout import sentences
from rdt.reports.plots.canvas import Chart
from rdt.web.pages.advice import for_a_page
from rdt.web.rendering import url

Content = dict[str, Any]
"""What a template takes."""

_ADDRESSES = {
    "product": "/products/{key}",
    "requirement": "/requirements/{key}",
    "evidence": "/evidence/{key}",
    "plan": "/plans/{key}",
    "campaign": "/campaigns/{key}",
    "verdict": "/verdicts/{key}",
    "analysis": "/analyses/{key}",
    "file": "/files/{key}",
    "user": "/users/{key}",
    "token": "/tokens/{key}",
}
_KEY = re.compile(rf"({KEY.pattern})(?:$|,? revision| \()")
_INCHES = 5.0  # narrower than on paper, so that its words are legible on a phone


@dataclass(frozen=True)
class Link:
    """Something to do, shown to those who have the role. The `main` one is the next step."""

    label: str
    url: str
    role: Role = "viewer"
    main: bool = False


def address_of(kind: str, key: str) -> str:
    """That of a record's page."""
    return url(_ADDRESSES[kind], key=key)


def from_parts(parts: Iterable[Part], warnings: Sequence[str] = ()) -> Iterator[Block]:
    """An answer's parts, below its warnings."""
    yield Cautions(warnings)
    for part in parts:
        yield part.strip() if isinstance(part, str) else part


def _linked(block: dict[str, Any], addresses: Mapping[str, str]) -> dict[str, Any]:
    """Each cell with the address of the record that it names, if it names one."""

    def cell(kind: str | None, text: str) -> tuple[str, str | None]:
        if kind and kind in addresses and (match := _KEY.match(text)):
            return text, url(addresses[kind], key=match[1])
        return text, None

    if block["kind"] == "table":
        return {**block, "rows": [[*map(cell, block["names"], row)] for row in block["rows"]]}
    if block["kind"] == "facts":
        rows = zip(block["names"], block["rows"], strict=True)
        return {**block, "rows": [(label, cell(kind, text)) for kind, (label, text) in rows]}
    return block


def _drawn(chart: Chart) -> str:
    return plots.as_data_url(chart, None if chart.wide else _INCHES)


def content(document: Document, addresses: Mapping[str, str] | None = None, **more: Any) -> Content:
    """A document as the templates take it. `addresses` are those of further kinds of record."""
    data = as_data(document, _drawn, for_a_page)
    for section in (*data["front"], *data["sections"]):
        section["blocks"] = [_linked(block, {**_ADDRESSES, **(addresses or {})}) for block in section["blocks"]]
    return data | more


def told(
    title: str, lines: Sequence[Part], *sections: Section, warnings: Sequence[str] = (), subtitle: str = ""
) -> Document:
    """A command's answer, led by its first sentence, and then further sections."""
    first = Section("", [*from_parts(lines[1:], warnings)])
    return Document(title=title, subtitle=subtitle, answer=" ".join(sentences(lines[:1])), sections=[first, *sections])


def listed(heading: str, lines: Sequence[Part], otherwise: str = "None yet.") -> Section:
    """A list without its count."""
    return Section(heading, [*from_parts(lines[1:])] if lines[1:] else [otherwise])


def answered(
    lines: Sequence[Part], warnings: Sequence[str] = (), charts: Sequence[Chart] = (), tone: Tone = "plain"
) -> Content:
    """An answer beside a form: its first sentence, its plots, and then the rest."""
    first, *rest = [each for each in lines if each != DRY_RUN]
    sections = [Section("", [Cautions(warnings), *charts, *from_parts(rest)])]
    return content(Document(title="", subtitle="", answer=str(first), tone=tone, sections=sections))
