"""Nothing counts twice: checks that a file, a serial or a campaign enters a calculation once."""

from collections.abc import Iterable, Sequence
from itertools import islice

from sqlalchemy import Connection

from rdt.db import evidence as evidence_store
from rdt.db import results, revisions
from rdt.db.ledger import BLOCK
from rdt.db.revisions import Row
from rdt.db.tables import campaigns
from rdt.domain import text
from rdt.domain.readings import Reading
from rdt.errors import RefusedError
from rdt.services._staleness import evidence_in_force


def _serial_batches(readings: Iterable[Reading]) -> list[list[str]]:
    lookups = (text.lookup(each.serial) for each in readings if each.serial)
    return list(iter(lambda: list(islice(lookups, BLOCK)), []))


def refuse_shared_serials(connection: Connection, evidence: Sequence[Row], readings: Iterable[Reading]) -> None:
    """Refuse readings of a unit that this evidence already counts."""
    for lookups in _serial_batches(readings) if evidence else ():
        for row in evidence:
            if serial := evidence_store.shared_serial(connection, row, lookups):
                raise RefusedError(
                    f"serial {serial!r} is already counted in the evidence {row['key']}, and cannot count "
                    "twice. Leave that unit out or, if it is another unit, give it a serial of its own."
                )


def refuse_shared_file(connection: Connection, evidence: Sequence[Row], sha256: str) -> None:
    """Refuse a file that this evidence already counts."""
    for row in evidence:
        file = evidence_store.file_of(connection, row)
        if file and file["sha256"] == sha256:
            raise RefusedError(
                f"This file is already counted as the evidence {row['key']} ({file['name']}), "
                "and cannot count twice. Check that it is the right file."
            )


def refuse_recounted_evidence(
    connection: Connection,
    key: str,
    product: str,
    readings: Sequence[Reading],
    sha256: str | None,
    campaign: str | None,
) -> None:
    """Refuse evidence whose data the product already has, as other evidence or as results."""
    others = [row for row in evidence_in_force(connection, product) if row["key"] != key]
    refuse_shared_serials(connection, others, readings)
    if twin := next((row for row in others if campaign and row["campaign"] == campaign), None):
        raise RefusedError(
            f"{campaign} is already the evidence {twin['key']}, and cannot count twice. "
            f"Use `rdt evidence revise {twin['key']}`."
        )
    if sha256 is None:
        return
    refuse_shared_file(connection, others, sha256)
    holders = [key for key, owner in results.campaigns_with_file(connection, sha256) if owner == product]
    batches = _serial_batches(readings)
    for row in revisions.current(connection, campaigns, product=product):
        if row["key"] in holders or any(results.by_serial(connection, row["key"], each) for each in batches):
            raise RefusedError(
                f"This file, or a serial in it, is already among the results of {row['key']}, and cannot "
                f"count twice. To use those results as evidence, give --from-campaign {row['key']}."
            )


def refuse_overlap(connection: Connection, plan: Row, campaign: str) -> None:
    """Refuse to judge a campaign by a plan whose evidence holds the campaign's own data."""
    evidence = evidence_store.of_plan(connection, plan)
    for row in evidence:
        file = evidence_store.file_of(connection, row)
        holders = dict(results.campaigns_with_file(connection, file["sha256"])) if file else {}
        if row["campaign"] == campaign or campaign in holders:
            raise RefusedError(
                f"The plan {plan['key']} rests on the evidence {row['key']}, which holds the results of "
                f"{campaign}: they would count twice. Use a plan without that evidence."
            )
    if evidence:
        refuse_shared_serials(connection, evidence, results.readings(connection, campaign))
