"""A document as PDF/A, as one HTML file or as a workbook, each with its warnings."""

import json
from collections.abc import Callable
from datetime import UTC, datetime
from importlib.resources import files
from typing import Any

import jinja2
import typst

from rdt.reports import fonts
from rdt.reports.blocks import Facts, Table
from rdt.reports.documents.model import Document, as_data, cell
from rdt.reports.plots import as_data_url
from rdt.reports.plots.canvas import Chart, render
from rdt.services.output.files import Sheet, as_xlsx

Rendered = tuple[bytes, tuple[str, ...]]


def _template(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _pdf(document: Document) -> Rendered:
    sources = {"main.typ": _template("report.typ").encode()}
    unprinted: set[str] = set()

    def draw(chart: Chart) -> str:
        name = f"figure-{len(sources)}.svg"
        sources[name], missing = render([chart], "svg", with_titles=False)
        unprinted.update(missing)
        return name

    # The template reads the text from JSON, so Typst never parses any of it.
    text = fonts.composed(json.dumps(as_data(document, draw), ensure_ascii=False))

    def typeset(families: list[str], missing: frozenset[str]) -> Rendered:
        inputs: Any = sources | {
            "document.json": fonts.spelled(text, missing).encode(),
            "fonts.json": json.dumps(families).encode(),
        }
        now = datetime.now(UTC).replace(microsecond=0)
        pdf = typst.compile(inputs, font_paths=fonts.library(), pdf_standards=["a-2b"], timestamp=now)
        return pdf, fonts.warning(missing | unprinted)

    try:
        return typeset(*fonts.families_for(text))
    except typst.TypstError:  # a font that PDF/A may not embed, or that has a character but cannot draw it
        return typeset([fonts.BODY], frozenset(each for each in text if each > "\u024f"))


def _html(document: Document) -> Rendered:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters["css"] = lambda text: "".join(f"\\{ord(each):06x}" for each in text)
    page = environment.from_string(_template("report.html")).render(as_data(document, as_data_url))
    missing = fonts.families_for(fonts.composed(page))[1]
    return page.encode(), fonts.warning(
        missing, "a plot gives each as its Unicode number, and a browser here may show a box"
    )


def _xlsx(document: Document) -> Rendered:
    titles = [*map(cell, [document.title, document.subtitle, *document.alerts, document.answer])]
    sheets: list[Sheet] = []
    for section in document.sections:
        for block in section.blocks:
            table = Table(["Item", "Value"], block.rows) if isinstance(block, Facts) else block
            if isinstance(table, Table) and table.rows:
                rows = [[each if isinstance(each, int | None) else cell(each) for each in row] for row in table.rows]
                sheets.append(Sheet(section.heading, [*map(str, table.headings)], rows, () if sheets else titles))
    return as_xlsx(sheets), ()


FORMATS: dict[str, Callable[[Document], Rendered]] = {"pdf": _pdf, "html": _html, "xlsx": _xlsx}
"""A workbook has a sheet for each section, so it suits only a document with one table in each."""
