"""A delimited text file as rows of cells."""

import csv
import hashlib
import io
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass

from rdt.errors import RefusedError
from rdt.files.text import read_text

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


def open_table(path: str | os.PathLike[str]) -> TextTable:
    """Read a file, and find its delimiter."""
    name, content, encoding, text = read_text(path, _SAVE_AS)
    header = next(iter(text[:100_000].lstrip().splitlines()), "")
    delimiter = max(",;\t", key=header.count)
    plain = text.casefold().replace(delimiter, "|").translate({ord(each): None for each in ' "\xa0'})
    lines = re.sub(r"(?:(?<!\|)\|++)?[\r\n][|\r\n]*", "\n", f"\n{plain}\n")
    return TextTable(name, content, encoding, delimiter, hashlib.sha256(lines.encode()).hexdigest())
