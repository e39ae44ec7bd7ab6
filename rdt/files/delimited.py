"""Text as rows of cells, by each delimiter that it may have."""

import csv
import hashlib
import io
import re
from collections.abc import Iterator
from functools import cache, partial
from itertools import accumulate, chain, islice

from rdt.errors import RefusedError
from rdt.files.grid import CHUNK, Chunk, EvenRows, Grid, refuse_too_many_rows

ALIGNED, SPACES = "  ", " "
_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", ALIGNED: "spaces", SPACES: "spaces"}
_DECLARED = re.compile(r'\s*"?sep=([^\r\n])"?[^\w\r\n]*(?=[\r\n])', re.IGNORECASE)
_BREAK = re.compile(r"\r\n?|\n")
_GAPS = {ALIGNED: re.compile(r"[ \xa0]*\t\s*|[ \xa0]{2,}"), SPACES: re.compile(r"\s+(?![\s(\[])")}
_QUOTED = re.compile(r'"[^"]*"')
_PADDED_QUOTE = re.compile(r'(?<=[^"\s,;|])" +(?=[,;\t|\r\n]|$)')
_PIECE = 2**18
_LONGEST_LINE = 1_000_000
_BY_NAME = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "bar": "|", "space": SPACES}


def _pieces(text: str, size: int, start: int = 0) -> Iterator[str]:
    """Whole lines, about so many characters at a time."""
    while start < len(text):
        end = match.end() if (match := _BREAK.search(text, start + size - 1)) else len(text)
        yield text[start:end]
        start = end


def _lines(text: str, start: int = 0) -> Iterator[str]:
    return chain.from_iterable(io.StringIO(piece, newline="") for piece in _pieces(text, _PIECE, start))


def _spaced(line: str, gaps: re.Pattern[str]) -> list[str]:
    if '"' not in line:
        return gaps.split(line.strip())
    joined = _QUOTED.sub(lambda match: match[0][1:-1].replace(" ", "\0"), line.strip())
    return [cell.replace("\0", " ") for cell in gaps.split(joined)]


@cache
def _all_bytes_but(letters: str) -> bytes:
    return bytes(range(256)).translate(None, letters.encode())


def _even_rows(lines: str, delimiter: str) -> EvenRows | None:
    """The cells of these lines, if none is quoted, and every line has as many and is ended."""
    text = lines.replace("\r\n", "\n") if "\r" in lines else lines
    if '"' in text or "\r" in text or not text.endswith("\n") or not delimiter.isascii():
        return None
    separators = text.encode(errors="ignore").translate(None, _all_bytes_but(f"{delimiter}\n"))
    width = separators.index(b"\n") + 1
    if separators != separators[:width] * (len(separators) // width):
        return None
    cells = text[:-1].replace("\n", delimiter).split(delimiter)
    return EvenRows([cells[place::width] for place in range(width)])


def _split(name: str, text: str, delimiter: str, joined: list[str], whole: bool) -> Iterator[Chunk]:
    lines, first = _lines(text), 1
    if delimiter in _GAPS:
        while rows := [_spaced(line, _GAPS[delimiter]) for line in islice(lines, CHUNK if whole else 200)]:
            yield range(first, first + len(rows)), rows
            first += len(rows)
        return
    done = 0
    for piece in _pieces(text, sum(map(len, islice(lines, CHUNK)))) if whole else ():
        if not (even := _even_rows(piece, delimiter)):
            break
        yield range(first, first + len(even.columns[0])), even
        first, done = first + len(even.columns[0]), done + len(piece)
    reader, start = csv.reader(_lines(text, done), delimiter=delimiter, strict=whole, skipinitialspace=True), first
    try:
        while rows := list(islice(reader, CHUNK if whole else 200)):
            if start + reader.line_num - first == len(rows):
                yield range(first, first + len(rows)), rows
            else:
                spans = [1 + len(_BREAK.findall("\0".join(row))) for row in rows]
                starts = list(accumulate(spans, initial=first))[:-1]
                joined += [
                    f"{at} to {at + span - 1}" for at, span in zip(starts, spans, strict=True) if span > 1 and whole
                ]
                yield starts, rows
            first = start + reader.line_num
    except csv.Error as error:
        if whole:
            raise RefusedError(
                f"{name} is not valid CSV at line {start + reader.line_num - 1} or before ({error}). "
                "Check its quotation marks."
            ) from None


def _chunks(name: str, text: str, delimiter: str, warnings: list[str], whole: bool) -> Iterator[Chunk]:
    joined: list[str] = []
    yield from _split(name, text, delimiter, joined, whole)
    if joined:
        more = f" and {len(joined) - 8} more" if len(joined) > 8 else ""
        warnings.append(
            f"Quotation marks join lines {', '.join(joined[:8])}{more} into one row. Check that they hide no result."
        )


def _stated(given: str) -> str:
    found = _BY_NAME.get(given.strip().casefold().removesuffix("s") if len(given) > 1 else "", given)
    if len(found) != 1 or found.isalnum() or found in '"\r\n':
        raise RefusedError(f"delimiter {given!r} cannot be used. Give one character, or {', '.join(_BY_NAME)}.")
    return found


def _refuse_endless_lines(name: str, text: str) -> None:
    for start in range(0, len(text) - _LONGEST_LINE + 1, _LONGEST_LINE):
        if text.find("\n", start, start + _LONGEST_LINE) < 0 and text.find("\r", start, start + _LONGEST_LINE) < 0:
            line = text.count("\n", 0, start) + 1
            raise RefusedError(
                f"{name} has over {_LONGEST_LINE} characters on line {line}, and is no table. Give each unit a line."
            )


def grids(name: str, text: str, encoding: str, delimiter: str | None = None) -> list[Grid]:
    """The ways to split the text, the likeliest first; or the one that the user states."""
    _refuse_endless_lines(name, text)
    refuse_too_many_rows(name, max((text.count(end) for end in "\n\r" if end in text), default=0))
    if text.lstrip()[:1] in ("<", "{", "[") and re.match(r'\s*(<[!?a-zA-Z]|[{\[]\s*["{\[])', text):
        raise RefusedError(f"{name} is HTML, XML or JSON, and no table that rdt can read. Save it as CSV or xlsx.")
    delimiters = [each for each in _NAMES if each in (",", ALIGNED, SPACES) or each in text[:_PIECE]]
    if declared := _DECLARED.match(text):
        delimiters, text = [declared[1]], "\n" * declared[0].count("\n") + text[declared.end() :]
    if delimiter is not None:
        delimiters = [_stated(delimiter)]
    if '"' in text and '" ' in text:  # one letter is quicker
        text = _PADDED_QUOTE.sub('"', text)
    found = []
    for each in delimiters:
        warnings: list[str] = []
        form = f"{encoding} text, separated by {_NAMES.get(each, repr(each))}"
        found.append(Grid(form, partial(_chunks, name, text, each, warnings), each, warnings=warnings))
    return found


def text_fingerprint(text: str) -> str:
    """A digest that survives saving a file again with other line ends, marks, case or padding.

    Format 2 knew a file by this alone, so it must not change.
    """
    header = next(iter(text[:100_000].lstrip().splitlines()), "")
    delimiter = max(",;\t", key=header.count)
    plain = text.casefold().replace(delimiter, "|").replace(" ", "").replace('"', "").replace("\xa0", "")
    plain = "\n" + plain.replace("\r\n", "\n").rstrip("\n") + "\n"
    if any(each in plain for each in ("|\n", "\n|", "\n\n", "\r")):
        plain = re.sub(r"(?:(?<!\|)\|++)?[\r\n][|\r\n]*", "\n", plain)
    return hashlib.sha256(plain.encode()).hexdigest()
