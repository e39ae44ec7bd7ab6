"""A PDF that carries an export, and the digest by which that export vouches for the PDF's pages."""

import hashlib
import io
import json
import logging
from collections.abc import Iterator
from typing import Any

from pypdf import PdfReader, generic

from rdt.files.archive import ATTACHED_AS

_NOT_DRAWN = ("/Parent", "/P", "/Length", "/Filter", "/DecodeParms")

logging.getLogger("pypdf").setLevel(logging.CRITICAL)  # a damaged file gets rdt's own message


def _pieces(item: Any) -> Iterator[object]:
    """All that an object holds, whatever the numbers of the objects and however its streams are packed."""
    item = item.get_object()
    if isinstance(item, dict):
        for name in sorted(each for each in item if each not in _NOT_DRAWN):
            yield from (name, "<", *_pieces(item[name]), ">")
        if isinstance(item, generic.StreamObject):
            yield hashlib.sha256(item.get_data()).hexdigest()
    elif isinstance(item, list):
        yield from ("[", *(piece for each in item for piece in _pieces(each)), "]")
    elif isinstance(item, generic.TextStringObject | generic.ByteStringObject):
        yield item.original_bytes.hex()
    elif isinstance(item, generic.BooleanObject):
        yield bool(item.value)
    elif isinstance(item, int | float):
        yield float(item)
    else:
        yield item if isinstance(item, str) else None


def pages_digest(pdf: bytes) -> str:
    """SHA-256 of each page with its fonts, pictures and annotations. Exports hold it, so it must never change."""
    pages = [list(_pieces(page)) for page in PdfReader(io.BytesIO(pdf)).pages]
    return hashlib.sha256(json.dumps(pages).encode()).hexdigest()


def export_in(pdf: bytes) -> bytes | None:
    """The one that it carries, if it carries just one."""
    found = PdfReader(io.BytesIO(pdf)).attachments.get(ATTACHED_AS, [])
    return found[0] if len(found) == 1 else None
