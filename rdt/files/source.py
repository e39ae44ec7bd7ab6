"""A user's file as bytes."""

import io
import os
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from rdt.errors import RefusedError

MOST_BYTES = 512 * 2**20

File = str | os.PathLike[str] | BinaryIO
"""A path, "-" for standard input, or a file that is open for reading bytes."""


@dataclass(frozen=True)
class Source:
    """A file's name, without its folder, and its bytes."""

    name: str
    content: bytes = field(repr=False)


def _printable(name: str) -> str:
    return Path(name.replace("\0", "")).name.encode(errors="replace").decode()[:255]


def _read(name: str, stream: BinaryIO, size: int = 0) -> Source:
    content = b"" if size > MOST_BYTES else stream.read(size + 1)
    if len(content) > size:  # a pipe, or a file that is still growing
        content += b"".join(stream.read(2**20) for _ in range(MOST_BYTES // 2**20))
    if max(size, len(content)) > MOST_BYTES:
        raise RefusedError(f"{name} is larger than {MOST_BYTES // 2**20} MB. Split it.")
    if not content:
        raise RefusedError(f"{name} is empty. Check that it was saved.")
    return Source(name, content)


def read_source(file: File | Source) -> Source:
    """Read all of it. One that is empty or too large is refused."""
    if isinstance(file, Source):
        return file
    if file == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise RefusedError("The file - is standard input, but nothing is piped in. Give the file's path.")
        return _read("standard input", sys.stdin.buffer)
    if not isinstance(file, str | os.PathLike):
        if isinstance(file, io.TextIOBase) or not hasattr(file, "read"):
            raise RefusedError(
                f"A {type(file).__name__} is no file to read. Give a path, or a binary stream such as io.BytesIO."
            )
        return _read(_printable(str(getattr(file, "name", ""))) or "the file", file)
    try:
        with Path(file).open("rb") as stream:
            return _read(_printable(os.fspath(file)), stream, os.fstat(stream.fileno()).st_size)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise RefusedError(f"The file {os.fspath(file)!r} cannot be read: {cause}. Check its path.") from None
