"""Reading and writing the units of a piece of evidence, and the files that data came from."""

import hashlib
from collections import Counter
from collections.abc import Collection, Sequence

from sqlalchemy import Connection, and_, select

from rdt.db.ledger import Change
from rdt.db.revisions import Row
from rdt.db.tables import evidence, evidence_units, files, plan_evidence
from rdt.domain import text
from rdt.domain.basis import EvidenceGroup
from rdt.domain.readings import Reading


def write_units(change: Change, row: Row, readings: Sequence[Reading]) -> None:
    """Store the units of one revision, each at the time and with the fate that count."""
    change.insert_many(
        evidence_units,
        {
            "evidence": [row["key"]] * len(readings),
            "evidence_revision": [row["revision"]] * len(readings),
            "serial": [each.serial for each in readings],
            "serial_lookup": [each.serial and text.lookup(each.serial) for each in readings],
            "time": [each.good_until for each in readings],
            "status": ["failed" if each.is_failure else "survived" for each in readings],
            "count": [each.units for each in readings],
            "af": [each.af for each in readings],
        },
    )


def units(connection: Connection, row: Row) -> list[Reading]:
    """The units of one revision."""
    c = evidence_units.c
    query = select(c.time, c.status, c["count"], c.af, c.serial)
    query = query.where(c.evidence == row["key"], c.evidence_revision == row["revision"]).order_by(c.id)
    return [Reading(*found[:4], serial=found[4]) for found in connection.execute(query)]


def groups(connection: Connection, row: Row) -> tuple[EvidenceGroup, ...]:
    """The units of one revision, those alike counted together."""
    counts: Counter[tuple[float, bool, float | None]] = Counter()
    for each in units(connection, row):
        counts[each.time, each.is_failure, each.af] += each.units
    return tuple(EvidenceGroup(time=t, failed=f, af=af, count=n) for (t, f, af), n in counts.items())


def shared_serial(connection: Connection, row: Row, lookups: Collection[str]) -> str | None:
    """One of these serials, given in lookup form, that the revision also has."""
    c = evidence_units.c
    query = select(c.serial).where(
        c.evidence == row["key"], c.serial_lookup.in_(lookups), c.evidence_revision + 0 == row["revision"]
    )
    return connection.scalar(query.limit(1)) if lookups else None


def of_plan(connection: Connection, plan: Row) -> list[Row]:
    """The revisions of evidence that a plan froze."""
    link = plan_evidence.c
    query = select(evidence).join(
        plan_evidence, and_(link.evidence == evidence.c.key, link.evidence_revision == evidence.c.revision)
    )
    query = query.where(link.plan == plan["key"], link.plan_revision == plan["revision"]).order_by(link.id)
    return list(connection.execute(query).mappings())


def file_digest(content: bytes) -> str:
    """What identifies a file, whatever it is called."""
    return hashlib.sha256(content).hexdigest()


def keep_file(change: Change, name: str, content: bytes) -> int:
    """Store a file's original bytes, and return its id."""
    return change.insert(files, {"name": name, "sha256": file_digest(content), "content": content})


def file_of(connection: Connection, row: Row) -> Row | None:
    """The name and digest of the file that a revision was read from."""
    query = select(files.c.name, files.c.sha256).where(files.c.id == row["file"])
    return connection.execute(query).mappings().first() if row["file"] else None
