"""A list that is written as a workbook is read back as it was, by two other libraries."""

import io
import random
import struct
import zipfile
from math import inf, isfinite
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.escape import unescape
from python_calamine import CalamineWorkbook

from rdt.errors import RefusedError
from rdt.files import workbook_rows
from rdt.files.export import Sheet, write_sheet

PIECES = [*"<>&\"' \t\n\r\x01\x1f=_a1é한😀", "_x0041_", "_x005F", "]]>", "</sheetData>", "<r><t>", "&amp;", "=1+1"]


def odd_rows(count, width):
    pick = random.Random(1)

    def cell():
        number = struct.unpack("d", pick.randbytes(8))[0]
        text = "".join(pick.choices(PIECES, k=pick.randint(1, 5)))
        return pick.choice([text, text, number if isfinite(number) else 0.1, 1, 1.0, True, False, -(2**52), None])

    return [[place, *(cell() for _ in range(width - 1))] for place in range(count)]


def with_types(rows):
    return [[(cell, isinstance(cell, bool)) for cell in row] for row in rows]


def test_every_cell_is_read_back_as_it_was():
    rows, headings = odd_rows(300, 30), [f"column {place}" for place in range(30)]
    write_sheet("list.xlsx", Sheet("List", headings, iter(rows), ["Made up"]), replace=False)

    page = openpyxl.load_workbook("list.xlsx").active
    assert (page["A1"].value, page["AD3"].value, page.freeze_panes) == ("Made up", "column 29", "A4")
    body = list(page.iter_rows(min_row=4))
    assert {cell.data_type for row in body for cell in row} == {"s", "n", "b"}
    assert (body[0][0].alignment.wrap_text, page["A1"].alignment.wrap_text) == (True, None)
    read = [[unescape(cell.value) if cell.data_type == "s" else cell.value for cell in row] for row in body]
    assert with_types(read) == with_types(rows)

    read = CalamineWorkbook.from_path("list.xlsx").get_sheet_by_index(0).to_python()[3:]
    assert read == [["" if cell is None else cell for cell in row] for row in rows]


def test_a_list_with_no_row_is_a_whole_workbook():
    write_sheet("list.xlsx", Sheet("List", ["nothing on record"], []), replace=False)
    assert list(openpyxl.load_workbook("list.xlsx").active.values) == [("nothing on record",)]


def test_a_number_that_a_workbook_has_not_is_written_as_text():
    write_sheet("list.xlsx", Sheet("List", ["life"], [[inf]]), replace=False)
    assert openpyxl.load_workbook("list.xlsx").active["A2"].value == "inf"


def test_what_a_workbook_cannot_hold_is_refused_and_leaves_no_file(tmp_path):
    with pytest.raises(RefusedError, match=r"Write a \.csv file"):
        write_sheet(tmp_path / "long.xlsx", Sheet("List", ["note"], [["x" * 32_768]]), replace=False)
    assert not list(tmp_path.glob("*long*")) + list(tmp_path.glob(".rdt-*"))

    write_sheet("begun.xlsx", Sheet("List", ["note"], []), replace=False)
    with Path("begun.xlsx").open("rb") as begun:
        workbook_rows.append_rows(begun, full := io.BytesIO(), [["last"]], 1_048_576, ["A"])
        assert b'r="A1048576"' in zipfile.ZipFile(full).read("xl/worksheets/sheet1.xml")
        with pytest.raises(RefusedError, match="more rows"):
            workbook_rows.append_rows(begun, io.BytesIO(), [["last"], ["more"]], 1_048_576, ["A"])
