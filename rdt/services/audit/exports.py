"""Writing an audit export: the record, or one verdict's part of it, for use without a database."""

import os

from sqlalchemy import Connection

from rdt.db import campaigns, copying, formats, revisions, verdicts
from rdt.db.record_entries import attachment_entries, own_entries, signature_entries
from rdt.db.tables import SEALED, evidence, files, ledger
from rdt.domain.display import plural
from rdt.domain.file_reading import Written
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
    records = with_inputs(connection, *(named(*each) for each in names))
    finders = (own_entries, attachment_entries, signature_entries)
    entries = {entry for each in records for find in finders for entry in find(connection, each)}
    return f"V-{row['id']}", entries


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
        about = {"format": EXPORT_FORMAT, "version": 1, "database_format": formats.FORMAT, "verdict": verdict}
        out.finish(signed := signing.signed({**about, **vouched, "members": out.members}, private))
    what = f"{verdict} with all that it rests on" if verdict else "the whole record"
    size = plural(len(entries) if entries else vouched["entries"], "ledger entry", "ledger entries")
    summary = f"{what} ({size}, {plural(len(kept), 'file')}), signed by the key {signed['public_key']}"
    return Written(path=os.fspath(file), summary=summary, warnings=tuple(cautions))
