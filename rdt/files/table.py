"""A delimited text file as rows of cells."""

import codecs
import csv
import hashlib
import io
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rdt.errors import RefusedError

_MOST_BYTES = 256 * 2**20
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SAVE_AS = 'Save it from the spreadsheet as "CSV UTF-8".'


@dataclass(frozen=True)
class TextTable:
    """A file's name and original bytes, and how they are read."""

    name: str
    content: bytes
    encoding: str
    delimiter: str
    fingerprint: str
    """A digest that survives saving the file again with other line ends, marks, case or padding."""

    def rows(self) -> Iterator[tuple[int, int, list[str]]]:
        """The first line, last line and trimmed cells of each row that is not blank."""
        stream = io.TextIOWrapper(io.BytesIO(self.content), self.encoding, newline="")
        reader = csv.reader(stream, delimiter=self.delimiter, strict=True, skipinitialspace=True)
        line = 1
        try:
            for cells in reader:
                cells = [cell.strip() for cell in cells]
                if any(cells):
                    yield line, reader.line_num, cells
                line = reader.line_num + 1
        except csv.Error as error:
            raise RefusedError(
                f"{self.name}, line {line}, is not valid CSV ({error}). Check its quotation marks."
            ) from None


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise RefusedError(f"The file {str(path)!r} cannot be read: {cause}. Check its path.") from None
    if len(content) > _MOST_BYTES:
        raise RefusedError(f"{path.name} is larger than {_MOST_BYTES // 2**20} MB. Split it.")
    return content


def open_table(path: str | os.PathLike[str]) -> TextTable:
    """Read a file of UTF-8, or of UTF-16 with a byte-order mark."""
    content = _read_bytes(Path(path))
    name = Path(path).name.encode(errors="replace").decode()
    if content.startswith(_WORKBOOK_MARKS):
        raise RefusedError(f"{name} is a workbook, not a CSV file. {_SAVE_AS}")
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise RefusedError(f"{name} is not UTF-8 text (see line {line}). {_SAVE_AS}") from None
    if "\0" in text:
        raise RefusedError(f"{name} is binary, or UTF-16 without a byte-order mark. {_SAVE_AS}")
    header = next(iter(text[:100_000].lstrip().splitlines()), "")
    delimiter = max(",;\t", key=header.count)
    plain = text.casefold().replace(delimiter, "|").translate({ord(each): None for each in ' "\xa0'})
    lines = re.sub(r"(?:(?<!\|)\|++)?[\r\n][|\r\n]*", "\n", f"\n{plain}\n")
    return TextTable(name, content, encoding, delimiter, hashlib.sha256(lines.encode()).hexdigest())
