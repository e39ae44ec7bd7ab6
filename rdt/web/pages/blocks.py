"""A page's content. It is made of the same sentences and tables as the terminal's and the reports'."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rdt.domain.choices import Role
from rdt.domain.text import KEY
from rdt.reports.documents.model import Block, Cautions, Document, Facts, Section, Table, as_data
from rdt.reports.layout import Tabular
from rdt.reports.plots import as_data_url
from rdt.web.rendering import url

_LINKS = {
    "Product": "/products/{key}",
    "Component": "/products/{key}",
    "System": "/products/{key}",
    "Requirement": "/requirements/{key}",
    "Evidence": "/evidence/{key}",
    "Plan": "/plans/{key}",
    "Campaign": "/campaigns/{key}",
    "Verdict": "/verdicts/{key}",
    "Latest verdict": "/verdicts/{key}",
    "Supersedes": "/verdicts/{key}",
    "Analysis": "/analyses/{key}",
    "File": "/files/{key}",
    "User": "/users/{key}",
    "Token": "/tokens/{key}",
}
_KEY = re.compile(rf"({KEY.pattern})(?:$|,? revision| \()")


@dataclass(frozen=True)
class Link:
    """Something to do, shown to those who have the role."""

    label: str
    url: str
    role: Role = "viewer"


def from_lines(lines: Iterable[str], warnings: Sequence[str] = ()) -> Iterator[Block]:
    """What a command would print, with its tables as tables."""
    yield Cautions(warnings)
    for line in lines:
        if not isinstance(line, Tabular):
            yield line.strip()
        elif line.rows:
            yield Table(line.headings, line.rows) if line.headings else Facts([(row[0], row[1]) for row in line.rows])


def _linked(block: dict[str, Any], links: Mapping[str, str]) -> dict[str, Any]:
    """Each cell with the address of the record that it names, if it names one."""

    def cell(heading: str, text: str) -> tuple[str, str | None]:
        match = _KEY.match(text) if heading in links and (heading != "File" or text.startswith("F-")) else None
        return text, url(links[heading], key=match[1]) if match else None

    if block["kind"] == "table":
        return {**block, "rows": [[*map(cell, block["headings"], row)] for row in block["rows"]]}
    if block["kind"] == "facts":
        return {**block, "rows": [(label, cell(label, text)) for label, text in block["rows"]]}
    return block


def content(document: Document, links: Mapping[str, str] | None = None, **more: Any) -> dict[str, Any]:
    """A document as the templates take it. `links` has addresses for further headings."""
    data = as_data(document, as_data_url)
    for section in data["sections"]:
        section["blocks"] = [_linked(block, {**_LINKS, **(links or {})}) for block in section["blocks"]]
    return data | more


def told(
    title: str, lines: Sequence[str], *sections: Section, warnings: Sequence[str] = (), subtitle: str = ""
) -> Document:
    """A command's answer, led by its first sentence, and then further sections."""
    first = Section("", [*from_lines(lines[1:], warnings)])
    return Document(title=title, subtitle=subtitle, answer=lines[0] if lines else "", sections=[first, *sections])


def listed(heading: str, lines: Sequence[str], otherwise: str = "None yet.") -> Section:
    """A list without its count."""
    return Section(heading, [*from_lines(lines[1:])] if lines[1:] else [otherwise])
