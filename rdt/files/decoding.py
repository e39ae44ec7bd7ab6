"""Bytes as text: by their mark, as UTF-8, or else in a legacy code page, which has to be guessed."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from rdt.errors import RefusedError
from rdt.files.source import Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "big5", "cp850"]
_BINARY = re.compile("[\x00-\x08\x0e-\x19]")
_SAMPLE = 2**16


@dataclass(frozen=True)
class Text:
    """A file's text, and the encoding in which it was read."""

    text: str = field(repr=False)
    encoding: str
    is_guess: bool = False


def _marked(content: bytes) -> str | None:
    if found := next((name for mark, name in _MARKS if content.startswith(mark)), None):
        return found
    even, odd = (content[start:_SAMPLE:2] for start in (0, 1))
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 50:
            return name
    return None


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _code_page(content: bytes) -> str:
    """The likeliest, judged by the lines that are not ASCII."""
    from charset_normalizer import from_bytes

    start = re.search(b"[\x80-\xff]", content)
    first = content.rfind(b"\n", 0, start.start() if start else 0) + 1
    lines = content[first : content.find(b"\n", first + _SAMPLE) + 1 or None].splitlines()
    sample = b"\n".join(line for line in lines if not line.isascii())
    runs = re.findall(b"[\x80-\xff]+", sample)
    # Western words have a few accented letters among plain ones, which is too little for a detector to go by.
    if sum(map(len, runs)) < 1.6 * len(runs) and _decodes(content, "cp1252"):
        return "cp1252"
    if re.fullmatch(b"(?:[\x00-\x7f]|[\xa1-\xa3\xb0-\xc8][\xa1-\xfe])*", sample) and _decodes(content, "cp949"):
        return "cp949"  # the rows that hold Hangul and signs, to which no other script keeps
    if re.fullmatch(b"[\x00-\x7f\xa8\xb8\xc0-\xff]*", sample):
        return "cp1251"  # whole words from the places of its letters
    found = (each.encoding for each in from_bytes(sample, cp_isolation=_CODE_PAGES))
    return next((name for name in (*found, "cp1252") if _decodes(content, name)), "cp850")


def other_readings(source: Source, guessed: Text) -> Iterator[Text]:
    """The start of the file in each other code page that it is valid in."""
    for name in (each for each in (*_CODE_PAGES, "cp949") if each != guessed.encoding):
        if _decodes(source.content, name):
            yield Text(source.content[:_SAMPLE].decode(name, errors="ignore"), name, is_guess=True)


def decode(source: Source, encoding: str | None = None) -> Text:
    """The text. A binary file is refused."""
    name, content = source.name, source.content
    known = encoding or _marked(content)
    if _BINARY.search(content[:_SAMPLE].decode("latin-1")) and not known:
        raise RefusedError(f"{name} is a binary file, which rdt cannot read. Save it as text, or a table as xlsx.")
    is_guess = not known and not content.isascii() and not _decodes(content, "utf-8")
    if is_guess:  # where most of it is UTF-8, a few bytes are damaged, and the line is named below
        start = content[: 16 * _SAMPLE].decode(errors="replace")
        is_guess = 3 * start.count("\ufffd") >= len(start) - len(start.encode("ascii", "ignore"))
    used = _code_page(content) if is_guess else known or "utf-8"
    try:
        text = content.decode(used)
    except (LookupError, ValueError) as error:
        if isinstance(error, UnicodeDecodeError):
            line = content.count(b"\n", 0, error.start) + 1
            raise RefusedError(
                f"{name} is not {used} text (see line {line}). Mend that line, or give its --encoding."
            ) from None
        raise RefusedError(f"The encoding {encoding!r} is not known. Give one such as utf-8 or cp1252.") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise RefusedError(f"{name} is binary, or damaged, from line {line} on. Save it again as CSV or xlsx.")
    return Text(text.lstrip("\ufeff").rstrip("\x1a"), used.removesuffix("-sig"), is_guess)
