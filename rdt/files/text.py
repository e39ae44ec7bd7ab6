"""Reading a user's file as text."""

import codecs
import os
from pathlib import Path

from rdt.errors import RefusedError

_MOST_BYTES = 256 * 2**20
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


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


def read_text(path: str | os.PathLike[str], mend: str) -> tuple[str, bytes, str, str]:
    """The name, bytes, encoding and text of a file of UTF-8, or of UTF-16 with a byte-order mark."""
    content = _read_bytes(Path(path))
    name = Path(path).name.encode(errors="replace").decode()
    if content.startswith(_WORKBOOK_MARKS):
        raise RefusedError(f"{name} is a workbook, not a text file. {mend}")
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise RefusedError(f"{name} is not UTF-8 text (see line {line}). {mend}") from None
    if "\0" in text:
        raise RefusedError(f"{name} is binary, or UTF-16 without a byte-order mark. {mend}")
    return name, content, encoding, text
