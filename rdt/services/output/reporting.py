"""What reports, plots and forms read beside the public answers."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rdt.db import details, ledger, results, revisions
from rdt.db.tables import REVISED, plans
from rdt.domain.auditing import RecordName
from rdt.domain.details import DetailChange, Letterhead
from rdt.domain.file_reading import Written
from rdt.domain.model import Event
from rdt.domain.readings import Reading
from rdt.domain.systems.answers import SystemInputs
from rdt.domain.verdict_records import Verdict
from rdt.errors import StorageError
from rdt.files.logo import as_png
from rdt.files.signing import KeyFile
from rdt.files.source import Source
from rdt.services.audit.exports import write_export
from rdt.services.audit.files import original
from rdt.services.audit.verification_plans import Issue, issue_of, records_shown
from rdt.services.storage.database import Database, reading
from rdt.services.systems.gathering import system_inputs
from rdt.services.verdicts.cases import case_of_verdict


def judged_results(db: Database, verdict: Verdict) -> Sequence[Reading]:
    """The results of a verdict that holds only their digest, once they have been checked against it."""
    inputs = verdict.inputs
    with reading(db) as connection:
        found = case_of_verdict(connection, inputs).own.readings
    if not inputs.results.matches(found):
        raise StorageError(f"The results on record are not those that {verdict.id} judged. Run `rdt audit verify`.")
    return found


def remarks(db: Database, verdict: Verdict, numbers: Iterable[int]) -> dict[int, dict[str, str]]:
    """The note and the other cells beside these results, such as a failure mode, as the verdict found them."""
    found, inputs = {}, verdict.inputs
    with reading(db) as connection:
        for number in numbers:
            for row in results.rows(connection, inputs.campaign.key, in_force=False, numbers=(number, number)):
                if row["entry"] <= inputs.results.through_entry:
                    note = {"Note": row["note"]} if row["note"] else {}
                    found[number] = note | json.loads(row["other_columns"] or "{}")
    return found


def system_today(db: Database, requirement: str) -> SystemInputs:
    """A system's structure and data as they stand."""
    with reading(db) as connection:
        return system_inputs(connection, requirement)


def plan_options(db: Database, key: str, revision: int) -> dict[str, Any]:
    """The `DesignOptions` of a plan, as they were given."""
    with reading(db) as connection:
        return dict(json.loads(revisions.find(connection, plans, key, revision)["options"]))


@dataclass(frozen=True)
class Tested:
    """The first and last day of a test, as far as the record has them, and each person's last entry of results."""

    first: str | None
    last: str | None
    entered: Sequence[Event]


def when_tested(db: Database, campaign: str, through_entry: int | None = None) -> Tested:
    """Now, or after a ledger entry."""
    with reading(db) as connection:
        first, last = results.dates(connection, campaign, through_entry)
        began = revisions.find(connection, REVISED["campaign"], campaign)["started_on"]
        entries = [each for each in results.entries(connection, campaign) if each <= (through_entry or each)]
        entered = ledger.last_of_each_person(connection, entries)
    days = [each[:10] for each in (began, first) if each]
    return Tested(min(days, default=None), last and last[:10], entered)


def first_id(db: Database, kind: str, key: str) -> int:
    """A number that is a record's own, and the same in any copy or export: that of its first revision's row."""
    with reading(db) as connection:
        return int(revisions.find(connection, REVISED[kind], key, 1)["id"])


def dvpr_issue(db: Database, product: str) -> tuple[Issue, set[RecordName]]:
    """How a product's DVP&R stands, and the records that it shows."""
    with reading(db) as connection:
        return issue_of(connection, product), records_shown(connection, product)


def details_after(db: Database, records: Mapping[str, str], entry: int) -> list[tuple[DetailChange, str | None]]:
    """Each of these records' details that differs from what it was at a ledger entry, with that earlier value.

    The records are given by kind.
    """
    with reading(db) as connection:
        rows = [row for each in records.items() for row in details.history(connection, *each)]
    then = {row["name"]: row["value"] for row in rows if row["entry"] <= entry}
    now = {row["name"]: DetailChange.model_validate(dict(row)) for row in rows}
    return [(each, then.get(name)) for name, each in now.items() if each.value != then.get(name)]


def letterhead_at(db: Database, entry: int | None) -> Letterhead:
    """As it was at a ledger entry; today's if there was none by then, or no entry is given."""
    with reading(db) as connection:
        rows = details.history(connection, *details.LETTERHEAD)
    values = {row["name"]: row["value"] for row in [e for e in rows if e["entry"] <= (entry or 0)] or rows}
    return Letterhead.model_validate({name: value for name, value in values.items() if value})


def logo_of(db: Database, letterhead: Letterhead) -> bytes | None:
    """As a PNG."""
    return as_png(Source(*original(db, letterhead.logo))) if letterhead.logo else None


def export_to_carry(db: Database, verdict: str, key: KeyFile, pdf: bytes) -> tuple[bytes, Written]:
    """A verdict's export, which also vouches for the pages of this PDF."""
    from rdt.files.carrier import pages_digest  # loads pypdf

    with TemporaryDirectory(prefix="rdt-") as folder:
        written = write_export(db, path := Path(folder, "export.zip"), verdict, key, pages_sha256=pages_digest(pdf))
        return path.read_bytes(), written
