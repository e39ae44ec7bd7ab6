"""Files that were read, kept or written, in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rdt.domain.display import listed
from rdt.reports.layout import facts, listing, moment, signed

if TYPE_CHECKING:
    from rdt.services import FileReading, Imported, Listing, StoredFile, Written

DRY_RUN = "DRY RUN: nothing was stored."


def how_read(read: FileReading | None) -> list[str]:
    """A blank line and how a file was read, if one was."""
    return ["", *read.describe()] if read else []


def dry_run(is_dry: bool) -> list[str]:
    """The line that stands above the answer of a dry run."""
    return [DRY_RUN] * is_dry


def imported(answer: Imported) -> list[str]:
    """The records that a sheet added."""
    same = f" On record already: {listed(answer.unchanged)}." * bool(answer.unchanged)
    return [
        *dry_run(answer.dry_run),
        f"{'This would add' if answer.dry_run else 'Added'} {listed(answer.added, 20)}.{same}",
        *how_read(answer.read),
    ]


def written(answer: Written) -> list[str]:
    """A file that was written."""
    return [f"Wrote {answer.path}: {answer.summary}."]


def file(stored: StoredFile) -> list[str]:
    """A file on record."""
    details = [
        ("Description", stored.description),
        ("Bytes", stored.size),
        ("SHA-256", stored.sha256),
        ("Recorded", signed(stored)),
        ("Why", stored.reason),
    ]
    return [
        f"{stored.id} is {stored.name}{', and is WITHDRAWN' * stored.withdrawn}. {stored.summary}.",
        *facts(details),
        *how_read(stored.read),
    ]


def files(found: Listing[StoredFile]) -> list[str]:
    """The files on record."""
    rows = [
        (
            e.id,
            e.name,
            e.size,
            e.subject,
            e.description,
            moment(e.recorded_at),
            e.recorded_by,
            "withdrawn" * e.withdrawn,
        )
        for e in found.items
    ]
    return listing("file", ["File", "Name", "Bytes", "Record", "Description", "When (UTC)", "Who", "State"], rows)
