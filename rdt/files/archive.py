"""The ZIP file of an audit export. docs/audit.md gives its format, which must stay readable."""

import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rdt.errors import StorageError
from rdt.files.source import MOST_BYTES, read_source

MANIFEST = "manifest.json"
ATTACHED_AS = "rdt-export.zip"
"""The name of an export inside a PDF."""
_PDF = b"%PDF"
_README = """\
This is an audit export from rdt, a tool for reliability demonstration tests.

manifest.json   What was exported, the SHA-256 of every other file here, and an Ed25519 signature.
tables/         The records, as JSON: one row on each line. ledger.jsonl says who changed what, when and why.
files/          The original files and the attachments, byte for byte.
reports/        If they were asked for: the protocols and reports, as PDF.

With rdt installed, and no database:

    rdt audit verify --db THIS-FILE.zip
    rdt audit replay --db THIS-FILE.zip
    rdt verdict list --db THIS-FILE.zip

rdt's manual gives the format in full, in docs/audit.md.
"""


def _safe(name: str) -> str:
    return re.sub(r"[^\w.() +-]", "_", name).strip(". ")[-100:] or "file"


class Writer:
    """Writes members, and remembers their digests."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.members: dict[str, str] = {}
        self.add("README.txt", [_README.encode()])

    def add(self, name: str, pieces: Iterable[bytes]) -> None:
        """One member."""
        digest = hashlib.sha256()
        with self._archive.open(name, "w", force_zip64=True) as member:
            for piece in pieces:
                digest.update(piece)
                member.write(piece)
        self.members[name] = digest.hexdigest()

    def add_file(self, number: int, name: str, content: bytes) -> str:
        """An original file, under a name that any system can unpack. Returns that path."""
        self.add(path := f"files/F-{number}/{_safe(name)}", [content])
        return path

    def add_report(self, name: str, content: bytes) -> str:
        """A report, likewise."""
        path = f"reports/{_safe(name)}"
        while path.casefold() in map(str.casefold, self.members):  # two keys can have one safe form
            path = path.replace("/", "/_")
        self.add(path, [content])
        return path

    def add_table(self, table: str, batches: Iterable[Iterable[Mapping[str, Any]]]) -> None:
        """A table's rows, without their nulls."""
        encode = json.JSONEncoder(separators=(",", ":")).encode
        lines = ((encode({n: v for n, v in row.items() if v is not None}) + "\n" for row in rows) for rows in batches)
        self.add(f"tables/{table}.jsonl", ("".join(each).encode() for each in lines))

    def finish(self, manifest: Mapping[str, Any]) -> None:
        """The manifest, which lists the `members`."""
        self._archive.writestr(MANIFEST, json.dumps(manifest, indent=2) + "\n")


@contextmanager
def writer(path: Path) -> Iterator[Writer]:
    """A new archive."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        yield Writer(archive)


def is_archive(path: Path | None) -> bool:
    """Whether the file begins as a ZIP file does, or as a PDF, which can carry one."""
    with suppress(OSError, ValueError):
        if path is not None and path.is_file():
            with path.open("rb") as file:
                return file.read(4) in (b"PK\x03\x04", _PDF)
    return False


class Reader:
    """An archive's manifest and rows."""

    def __init__(self, archive: zipfile.ZipFile, pages_sha256: str | None) -> None:
        self._archive, self.pages_sha256 = archive, pages_sha256
        """That of the PDF which carried it, if one did."""
        self.manifest: dict[str, Any] = json.loads(self._whole(MANIFEST))

    def _whole(self, name: str) -> bytes:
        if self._archive.getinfo(name).file_size > MOST_BYTES:
            raise ValueError(f"{name} is too large")
        return self._archive.read(name)

    def altered(self) -> Iterator[tuple[str, str]]:
        """Each member that is not as the manifest has it, and how."""
        if self.pages_sha256 not in (None, self.manifest.get("pages_sha256")):
            yield "the PDF", "Its pages are not those that were signed with the export inside it. Ask for it again."
        listed, names = self.manifest["members"], [each for each in self._archive.namelist() if not each.endswith("/")]
        for name in sorted({*listed, *names} - {MANIFEST}):
            if name not in names:
                yield name, "It is missing."
            elif name not in listed or names.count(name) > 1:
                yield name, "It was added."
            else:
                with self._archive.open(name) as member:
                    assert isinstance(member, zipfile.ZipExtFile)
                    if hashlib.file_digest(member, "sha256").hexdigest() != listed[name]:
                        yield name, "It does not match its digest in the manifest."

    def rows(self, table: str) -> Iterator[dict[str, Any]]:
        """A table's rows, with each file's bytes in place of its path."""
        names = set(self._archive.namelist())
        if (name := f"tables/{table}.jsonl") in names:
            with io.TextIOWrapper(self._archive.open(name), "utf-8") as stream:
                for row in map(json.loads, iter(lambda: stream.readline(MOST_BYTES), "")):
                    if table == "files":
                        row["content"] = self._whole(row["content"]) if row["content"] in names else b""
                    yield row


def _opened(path: Path) -> tuple[Path | io.BytesIO, str | None]:
    """The ZIP file, and the digest of the pages of any PDF that carries it."""
    with path.open("rb") as file:
        if file.read(4) != _PDF:
            return path, None
    from pypdf.errors import DependencyError, PyPdfError

    from rdt.files import carrier

    try:
        carried = carrier.export_in(pdf := read_source(path).content)
        if carried is None:
            raise StorageError(f"{path} carries no export. Ask its sender for one from `rdt report --with-export`.")
        return io.BytesIO(carried), carrier.pages_digest(pdf)
    except (PyPdfError, DependencyError, AssertionError, NotImplementedError):
        raise ValueError from None


@contextmanager
def reader(path: Path) -> Iterator[Reader]:
    """An archive that is there. Whatever cannot be read from it is put into words."""
    try:
        source, pages_sha256 = _opened(path)
        with zipfile.ZipFile(source) as archive:
            yield Reader(archive, pages_sha256)
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        OSError,
        RuntimeError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        OverflowError,
    ):
        raise StorageError(f"{path} is no rdt export, or is damaged or altered. Ask for it again.") from None
