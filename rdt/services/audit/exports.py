"""Writing an audit export: the record, or one verdict's part of it, for use without a database."""

import os
from collections.abc import Iterable

from sqlalchemy import Connection

from rdt.db import campaigns, copying, details, formats, revisions, verdicts
from rdt.db.record_entries import attachment_entries, own_entries, signature_entries, written_by
from rdt.db.tables import SEALED, evidence, files, ledger
from rdt.domain.display import plural
from rdt.domain.file_reading import Written
from rdt.domain.text import natural
from rdt.files import archive, signing
from rdt.files.placing import placed
from rdt.services.audit.checkpoints import statement
from rdt.services.audit.records import data_of_a_system, named, with_inputs
from rdt.services.storage.database import Database, reading
from rdt.services.storage.unpacking import EXPORT_FORMAT
from rdt.services.verdicts.rows import find_verdict


def _entries_of(connection: Connection, verdict: str) -> tuple[str, set[int]]:
    """The verdict's id, and the entries of all that bears on its requirement, so that it reads as it does here."""
    row = find_verdict(connection, verdict)
    names = [
        *(("verdict", f"V-{number}") for number, _ in verdicts.outcomes(connection, row["requirement"])),
        *(("campaign", key) for key in campaigns.serving(connection, row["requirement"])),
        *(("evidence", each["key"]) for each in revisions.current(connection, evidence, product=row["product"])),
        *(() if row["campaign"] else data_of_a_system(connection, row["product"])),
    ]
    entries = details.entries(connection, *details.LETTERHEAD)
    for each in with_inputs(connection, *(named(*each) for each in names)):
        entries |= own_entries(connection, each) | attachment_entries(connection, each)
        entries |= details.entries(connection, each.kind, each.key)
        if each.kind != "product":  # its signatures are on a DVP&R, which a part of the record cannot show
            entries |= signature_entries(connection, each)
    return f"V-{row['id']}", entries


def disclosed_by(db: Database, verdict: str) -> dict[str, list[str]]:
    """By kind, what a verdict's export holds beside it and its own product, requirement, plan and campaign.

    A ledger entry is exported whole, so a record that was imported with others brings those along.
    """
    with reading(db) as connection:
        row, (verdict, entries) = find_verdict(connection, verdict), _entries_of(connection, verdict)
        held = written_by(connection, entries)
    own = {("verdict", verdict), *((kind, dict(row)[kind]) for kind in ("product", "requirement", "plan", "campaign"))}
    others: dict[str, list[str]] = {}
    for kind, key in sorted(held - own, key=lambda each: (each[0], natural(each[1]))):
        others.setdefault(kind, []).append(key)
    return others


def write_export(
    db: Database,
    file: str | os.PathLike[str],
    verdict: str | None,
    key: signing.KeyFile,
    reports: Iterable[tuple[str, bytes]] = (),
    pages_sha256: str | None = None,
) -> Written:
    """`audit_export`, with any reports by their file names, or with the digest of the PDF that is to carry it."""
    with placed(file, replace=False) as draft, archive.writer(draft) as out:
        with reading(db) as connection:
            verdict, entries = (None, None) if verdict is None else _entries_of(connection, verdict)
        vouched = statement(db)
        private, cautions = signing.private_key(key)
        with reading(db) as connection:
            for table in (ledger, *SEALED):
                rows = copying.batches(connection, table, entries, vouched["entries"])
                if table is files:  # their bytes go first, since a ZIP file takes one member at a time
                    kept = [{**row, "content": out.add_file(row["id"], row["name"], row["content"])} for (row,) in rows]
                out.add_table(table.name, [kept] if table is files else rows)
        written = [out.add_report(name, content) for name, content in reports]
        about = {"format": EXPORT_FORMAT, "version": 1, "database_format": formats.FORMAT, "verdict": verdict}
        if pages_sha256:
            about["pages_sha256"] = pages_sha256
        out.finish(signed := signing.signed({**about, **vouched, "members": out.members}, private))
    what = f"{verdict} with all that it rests on" if verdict else "the whole record"
    sizes = [plural(len(entries) if entries else vouched["entries"], "ledger entry", "ledger entries")]
    sizes += [plural(len(kept), "file"), *([plural(len(written), "report")] if written else [])]
    summary = f"{what} ({', '.join(sizes)}), signed by the key {signed['public_key']}"
    return Written(path=os.fspath(file), summary=summary, warnings=tuple(cautions))


def audit_export(
    db: Database, file: str | os.PathLike[str], *, verdict: str | None = None, key: signing.KeyFile = None
) -> Written:
    """Write everything, or one verdict with all that it rests on, to a new signed ZIP file, with the original files.

    `open_database` opens that file for reading, so that it can be verified and replayed anywhere. `key` is as for
    `audit_checkpoint`.
    `file` is where to write it, and `verdict` is such as "V-1".

    >>> audit_export(db, "V-2.zip", verdict="V-2", key="signing.key").path
    'V-2.zip'
    """
    return write_export(db, file, verdict, key)
