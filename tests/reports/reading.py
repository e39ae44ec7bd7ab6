"""Reading a report back from its file."""

from html.parser import HTMLParser
from pathlib import Path

import openpyxl
from pypdf import PdfReader

from rdt import reports, services
from tests.helpers import write

BLANK = b'<svg xmlns="http://www.w3.org/2000/svg" width="99" height="9"/>'


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += f"{data} "


def squeezed(text):
    return "".join(text.split())


def read(db, record, kind="pdf"):
    """A report's text, without white space, since a line may break anywhere."""
    path = reports.write_report(db, record, output=f"out.{kind}").path
    if kind == "html":
        return squeezed(Page(Path(path).read_text(encoding="utf-8")).text)
    if kind == "xlsx":
        cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
        assert "f" not in {cell.data_type for cell in cells}
        return squeezed(" ".join(str(cell.value) for cell in cells if cell.value is not None))
    return squeezed("".join(page.extract_text() for page in PdfReader(path).pages))


def lacks(text, *phrases):
    return [each for each in phrases if squeezed(each) not in text]


def accepted(db):
    rows = "serial,time,status\n" + "".join(f"SN{n:02},940,survived\n" for n in range(30))
    services.import_results(db, "DV-1", write("results.csv", rows))
    return services.decide_verdict(db, "DV-1")
