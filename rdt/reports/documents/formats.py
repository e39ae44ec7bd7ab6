"""A document as PDF/A, as one HTML file or as a workbook, each with its warnings."""

import base64
import json
import struct
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import jinja2
import typst

from rdt.mends import without_advice
from rdt.reports import fonts
from rdt.reports.blocks import Table
from rdt.reports.documents.model import Document, as_data, cell
from rdt.reports.plots import as_data_url
from rdt.reports.plots.canvas import Chart, render
from rdt.services.output.files import ATTACHED_AS, Look, Sheet, as_xlsx

Rendered = tuple[bytes, tuple[str, ...]]
_ATTACH = (
    f'#pdf.attach("{ATTACHED_AS}", relationship: "source", mime-type: "application/zip", '
    'description: "The signed record behind this report")'
).encode()


def _template(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _as_data(document: Document, draw: Callable[[Chart], str], logo: str) -> dict[str, Any]:
    """`logo` is the source of that picture, if there is one."""
    data, png = as_data(document, draw, without_advice), document.control.logo
    data["control"] |= {"logo": png and logo, "logo_size": png and struct.unpack(">II", png[16:24])}
    return data


def _compiled(inputs: Mapping[str, bytes], standard: Any) -> bytes:
    """Typst takes only text from memory, so its files go into a folder."""
    with TemporaryDirectory(prefix="rdt-", ignore_cleanup_errors=True) as folder:
        for name, content in inputs.items():
            Path(folder, name).write_bytes(content)
        now, main = datetime.now(UTC).replace(microsecond=0), str(Path(folder, "main.typ"))
        return typst.compile(main, font_paths=fonts.library(), pdf_standards=[standard], timestamp=now)


def as_pdf(document: Document, export_for: Callable[[bytes], bytes] | None = None) -> Rendered:
    """PDF/A-2b. With `export_for`, which gives the export that vouches for a PDF's pages, PDF/A-3b with that inside."""
    sources = {"main.typ": _template("report.typ").encode(), "logo.png": document.control.logo or b""}
    unprinted: set[str] = set()

    def draw(chart: Chart) -> str:
        name = f"figure-{len(sources)}.svg"
        sources[name], missing = render([chart], "svg", with_titles=False)
        unprinted.update(missing)
        return name

    # The template reads the text from JSON, so Typst never parses any of it.
    text = fonts.composed(json.dumps(_as_data(document, draw, "logo.png"), ensure_ascii=False))

    def typeset(families: list[str], missing: frozenset[str]) -> Rendered:
        inputs = sources | {
            "document.json": fonts.spelled(text, missing).encode(),
            "fonts.json": json.dumps(families).encode(),
        }
        standard = "a-3b" if export_for else "a-2b"
        pdf = _compiled(inputs, standard)
        if export_for:
            pdf = _compiled(inputs | {"main.typ": inputs["main.typ"] + _ATTACH, ATTACHED_AS: export_for(pdf)}, standard)
        return pdf, fonts.warning(missing | unprinted)

    try:
        return typeset(*fonts.families_for(text))
    except typst.TypstError:  # a font that PDF/A may not embed, or that has a character but cannot draw it
        return typeset([fonts.BODY], frozenset(each for each in text if each > "\u024f"))


def _html(document: Document) -> Rendered:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters["css"] = lambda text: "".join(f"\\{ord(each):06x}" for each in text)
    logo = f"data:image/png;base64,{base64.b64encode(document.control.logo or b'').decode()}"
    page = environment.from_string(_template("report.html")).render(_as_data(document, as_data_url, logo))
    missing = fonts.families_for(fonts.composed(page))[1]
    return page.encode(), fonts.warning(
        missing, "a plot gives each as its Unicode number, and a browser here may show a box"
    )


def _titles(document: Document) -> list[str]:
    """What stands above the table of a workbook."""
    control = document.control
    whose = [("Customer", control.customer), ("Part number", control.part_number)]
    signed = (
        [": ".join(map(str, row[:2])) + "".join(f", {e}" for e in row[2:] if e) for row in control.approvals.rows]
        if control.approvals
        else []
    )
    lines = [
        f"{document.title}: {control.number}, revision {control.revision}, {control.status}",
        ", ".join(filter(None, [control.organisation, *(control.address or "").splitlines()])),
        document.subtitle,
        "; ".join(f"{label}: {value}" for label, value in whose if value),
        *document.alerts,
        document.answer,
        *signed,
        *control.cautions,
    ]
    return [cell(each) for each in lines if each]


def _xlsx(document: Document) -> Rendered:
    control, sheets = document.control, list[Sheet]()
    for section in (each for each in document.sections if each.sheet):
        table = next((each for each in section.blocks if isinstance(each, Table)), Table(["There was none."], []))
        rows = [[each if isinstance(each, int | None) else cell(each) for each in row] for row in table.rows]
        look = Look(f"{control.number}  {control.status}  {document.flag}", control.paper, table.tones, table.marked)
        sheets.append(Sheet(section.sheet or "", [*map(str, table.headings)], rows, _titles(document), look=look))
    return as_xlsx(sheets), ()


FORMATS: dict[str, Callable[[Document], Rendered]] = {"pdf": as_pdf, "html": _html, "xlsx": _xlsx}
