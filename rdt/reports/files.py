"""Files that were read, kept or written, in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rdt.domain.display import listed
from rdt.reports.blocks import FILE, Part
from rdt.reports.layout import facts, listing, moment, signed, table

if TYPE_CHECKING:
    from rdt.services import FileReading, Imported, Layout, Listing, StoredFile, Written

DRY_RUN = "DRY RUN: nothing was stored."
_CERTAINTIES = {"certain": "certain", "guess": "a guess", "given": "as you said"}


def _layout(layout: Layout) -> list[Part]:
    rows = []
    for column in layout.columns:
        role = " ".join(
            filter(None, [column.role.replace("_", " "), column.value, column.unit and f"in {column.unit}"])
        )
        rows.append((f"Column {column.number}", column.heading, role, _CERTAINTIES[column.certainty]))
    rows += [("Code", repr(each.code), each.means, _CERTAINTIES[each.certainty]) for each in layout.codes[:20]]
    for lines in layout.passed_over:
        rows.append(("Lines", listed([*map(str, lines.lines)]), lines.why, _CERTAINTIES[lines.certainty]))
    header = f"on line {listed([*map(str, layout.header_lines)])}" if layout.header_lines else "missing"
    return [
        "",
        f"The layout, with the header {header}:",
        *table(("Part", "In the file", "Read as", "How sure"), rows),
    ]


def how_read(read: FileReading | None, *, with_layout: bool = False) -> list[Part]:
    """A blank line and how a file was read, if one was."""
    if read is None:
        return []
    return ["", *read.describe(), *(_layout(read.layout) if with_layout and read.layout else [])]


def layouts(found: Listing[StoredFile]) -> list[Part]:
    """The saved layouts."""
    rows = [(e.layout_name, f"{e.id} ({e.name})", moment(e.recorded_at), e.recorded_by) for e in found.items]
    return listing("saved layout", ("Layout", "Saved with", "When", "By"), rows)


def dry_run(is_dry: bool) -> list[Part]:
    """The line that stands above the answer of a dry run."""
    return [DRY_RUN] if is_dry else []


def imported(answer: Imported) -> list[Part]:
    """The records that a sheet added."""
    same = f" On record already: {listed(answer.unchanged)}." if answer.unchanged else ""
    if answer.details:
        same += f" Details for reports: {answer.details}."
    return [
        *dry_run(answer.dry_run),
        f"{'This would add' if answer.dry_run else 'Added'} {listed(answer.added, 20) or 'no record'}.{same}",
        *how_read(answer.read),
    ]


def written(answer: Written) -> list[Part]:
    """A file that was written."""
    return [f"Wrote {answer.path}: {answer.summary}."]


def file(stored: StoredFile) -> list[Part]:
    """A file on record."""
    details = [
        ("Description", stored.description),
        ("Layout saved as", stored.layout_name),
        ("Bytes", stored.size),
        ("SHA-256", stored.sha256),
        ("Recorded", signed(stored)),
        ("Why", stored.reason),
    ]
    return [
        f"{stored.id} is {stored.name}{', and is WITHDRAWN' if stored.withdrawn else ''}. {stored.summary}.",
        *facts(details),
        *how_read(stored.read, with_layout=True),
    ]


def files(found: Listing[StoredFile]) -> list[Part]:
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
            "withdrawn" if e.withdrawn else "",
        )
        for e in found.items
    ]
    return listing("file", [FILE, "Name", "Bytes", "Record", "Description", "When (UTC)", "Who", "State"], rows)
