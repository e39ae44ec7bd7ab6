"""Writing a table as CSV or xlsx, in which text stays text, and putting any file in place whole."""

import io
import os
import re
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from rdt._resources import needs_extra
from rdt.domain.display import listed
from rdt.errors import RefusedError

Cell = str | int | float | bool | None
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_XLSX_ROWS, _XLSX_TEXT = 1_048_576, 32_767


@dataclass(frozen=True)
class Sheet:
    """A table, with lines of text above it. `choices` has the values that a column offers in a workbook."""

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    titles: Sequence[str] = ()
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)


def _guarded(cell: Cell) -> Cell:
    """An apostrophe keeps a spreadsheet from running a cell as a formula. The reader takes it off."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def as_csv(sheet: Sheet) -> bytes:
    """UTF-8 with a mark, by which Excel knows it."""
    stream = io.StringIO()
    rows: Iterable[Sequence[Cell]] = [*([each] for each in sheet.titles), sheet.headings, *sheet.rows]
    # Text is quoted, so that a spreadsheet which splits at semicolons finds no new cell within it.
    is_plain = re.compile(r"[^,;\t\r\n\"]*").fullmatch
    for row in rows:
        cells = ("" if each is None else str(_guarded(each)) for each in row)
        stream.write(",".join(c if is_plain(c) else '"' + c.replace('"', '""') + '"' for c in cells) + "\r\n")
    return stream.getvalue().encode("utf-8-sig")


def as_xlsx(sheets: Sequence[Sheet]) -> bytes:
    """A workbook with no formula in it."""
    with needs_extra("Writing xlsx", "report"):
        import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        title, head = (
            book.add_format({"bold": True}),
            book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"}),
        )
        wrapped, top = book.add_format({"text_wrap": True, "valign": "top"}), book.add_format({"valign": "top"})
        for sheet in sheets:
            first = len(sheet.titles) + bool(sheet.titles)
            longest = max((len(cell) for row in sheet.rows for cell in row if isinstance(cell, str)), default=0)
            if first + len(sheet.rows) >= _XLSX_ROWS or longest > _XLSX_TEXT:
                raise RefusedError("That is more rows, or a longer text, than a workbook holds. Write a .csv file.")
            page = book.add_worksheet(sheet.name)
            for row, line in enumerate(sheet.titles):
                page.write_string(row, 0, line, None if row else title)
            for place, name in enumerate(sheet.headings):
                page.write_string(first, place, name, head)
                width = max([len(name), *(len(str(row[place] or "")) for row in sheet.rows[:200])])
                page.set_column(place, place, min(max(width, 10) + 2, 60))
                if name in sheet.choices:
                    rule = {"validate": "list", "source": list(sheet.choices[name])}
                    page.data_validation(first + 1, place, first + len(sheet.rows), place, rule)
            for row, cells in enumerate(sheet.rows, first + 1):
                for place, cell in enumerate(cells):
                    if isinstance(cell, str):
                        page.write_string(row, place, cell, wrapped)
                    elif cell is not None:
                        page.write(row, place, cell, top)
            page.freeze_panes(first + 1, 0)
            page.set_landscape()
            page.fit_to_pages(1, 0)
    return stream.getvalue()


def kind_of(path: str | os.PathLike[str], kinds: Collection[str]) -> str:
    """The ending of the file's name, which must be one of these."""
    kind = Path(path).suffix.casefold().removeprefix(".")
    if kind not in kinds:
        endings = listed([f".{each}" for each in kinds]).replace(" and ", " or ")
        raise RefusedError(f"The name {os.fspath(path)!r} does not say what to write. End it with {endings}.")
    return kind


@contextmanager
def placed(path: str | os.PathLike[str], *, replace: bool) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only once it is complete and on disk."""
    target = Path(path)
    try:
        if not replace and target.exists():
            raise RefusedError(f"{target} exists already, and is left as it is. Give another name.")
        with tempfile.TemporaryDirectory(prefix=".rdt-", dir=target.parent) as folder:
            yield (draft := Path(folder) / "draft")
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            draft.replace(target)
    except (OSError, ValueError) as error:
        if isinstance(error, ValueError) and "\0" not in str(target):
            raise
        cause = getattr(error, "strerror", None) or error
        raise RefusedError(
            f"{str(target)!r} cannot be written: {cause}. Check its folder and the free space, and "
            "close it if it is open."
        ) from None


def write_file(path: str | os.PathLike[str], content: bytes, *, replace: bool) -> None:
    """Write all of it, or nothing."""
    with placed(path, replace=replace) as draft:
        draft.write_bytes(content)


def write_sheet(path: str | os.PathLike[str], sheet: Sheet, *, replace: bool) -> None:
    """Write a table in the form that the name's ending asks for."""
    is_csv = kind_of(path, ("csv", "xlsx")) == "csv"
    write_file(path, as_csv(sheet) if is_csv else as_xlsx([sheet]), replace=replace)
