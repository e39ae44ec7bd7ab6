"""Nothing counts twice: checks that a file, a serial or a campaign enters a calculation once."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import evidence as evidence_store
from rdt.db import result_files, results, revisions
from rdt.db.files import marks_of
from rdt.db.ledger import BLOCK
from rdt.db.rows import EvidenceRow, PlanRow
from rdt.db.tables import campaigns
from rdt.domain import text
from rdt.errors import RefusedError
from rdt.files.results import ResultsFile
from rdt.services.catalog.evidence_data import EvidenceData
from rdt.services.catalog.evidence_scope import Scope
from rdt.services.catalog.relevance import evidence_in_force


def _batches(serials: Iterable[str | None]) -> Iterator[list[str]]:
    filled = filter(None, serials)
    return iter(lambda: text.lookups(list(islice(filled, BLOCK))), [])


def refuse_shared_serials(
    connection: Connection, evidence: Sequence[EvidenceRow], serials: Sequence[str | None]
) -> None:
    """Refuse the serial of a unit that this evidence already counts."""
    for row in evidence if any(serials) else ():
        held = evidence_store.serials(connection, row, next(_batches(serials)) if len(serials) <= BLOCK else None)
        for lookups in _batches(serials) if held else ():
            if serial := next(filter(None, map(held.get, lookups)), None):
                raise RefusedError(
                    f"serial {serial!r} is already counted in the evidence {row['key']}, and cannot count "
                    "twice. Leave that unit out or, if it is another unit, give it a serial of its own."
                )


def refuse_shared_files(connection: Connection, evidence: Sequence[EvidenceRow], fingerprints: Collection[str]) -> None:
    """Refuse a file that this evidence already counts, itself or through its campaign."""
    for row in evidence if fingerprints else ():
        files = (
            result_files.files_of(connection, row["campaign"])
            if row["campaign"]
            else [evidence_store.file_of(connection, row)]
        )
        for file in filter(None, files):
            if not marks_of(file).isdisjoint(fingerprints):
                raise RefusedError(
                    f"The rows of {file['name']} are already counted in the evidence {row['key']}, and cannot count "
                    "twice. If these are other units, give them serials."
                )


def holders_of(connection: Connection, file: ResultsFile) -> dict[str, str]:
    """The product of each campaign that counts this file's results, or from which the file was exported."""
    named = filter(None, (revisions.latest(connection, campaigns, key) for key in sorted(file.exported_from)[:BLOCK]))
    sources = {row["key"]: row["product"] for row in named if results.last_number(connection, row["key"])}
    return result_files.campaigns_with_file(connection, file.all_marks) | sources


def refuse_recounted_evidence(connection: Connection, key: str, scope: Scope, data: EvidenceData) -> None:
    """Refuse evidence whose data the product already has, as other evidence or as results."""
    product = scope.product["key"]
    others = [
        row for row in evidence_in_force(connection, product) if row["key"] != key and scope.overlaps(connection, row)
    ]
    serials = [each.serial for each in data.units]
    if data.stated and (twin := next((row for row in others if row["stated"]), None)):
        raise RefusedError(
            f"{product} already has the stated prior {twin['key']}, and can have one. Revise or void it."
        )
    if data.campaign:
        campaign = data.campaign["key"]
        if twin := next((row for row in others if row["campaign"] == campaign), None):
            raise RefusedError(
                f"{campaign} is already the evidence {twin['key']}, and cannot count twice. "
                f"Use `rdt evidence revise {twin['key']}`."
            )
        refuse_shared_files(connection, others, result_files.fingerprints(connection, campaign))
    if data.file:
        refuse_shared_files(connection, others, data.file.marks)
    refuse_shared_serials(connection, others, serials)
    if data.file:
        holders, batches = holders_of(connection, data.file), list(_batches(serials))
        for row in revisions.current(connection, campaigns, product=product):
            tested = {plan["requirement"] for plan in campaign_store.plans_of(connection, row)}
            # The same units can go through another trial, and count for that too.
            shares_units = scope.includes(connection, tested) and any(
                results.by_serial(connection, row["key"], each) for each in batches
            )
            if row["key"] in holders or shares_units:
                raise RefusedError(
                    f"This file, or a serial in it, is already among the results of {row['key']}, and cannot "
                    f"count twice. To use those results as evidence, give --from-campaign {row['key']}."
                )


def refuse_overlap(connection: Connection, plan: PlanRow, campaign: str) -> None:
    """Refuse to judge a campaign by a plan whose evidence holds the campaign's own data."""
    evidence = evidence_store.of_plan(connection, plan)
    if own := next((row for row in evidence if row["campaign"] == campaign), None):
        raise RefusedError(
            f"The plan {plan['key']} rests on the evidence {own['key']}, which holds the results of {campaign}: they "
            f"would count twice. Revise the plan that {campaign} runs, which leaves them out, or void {own['key']}."
        )
    if evidence:
        refuse_shared_files(connection, evidence, result_files.fingerprints(connection, campaign))
        refuse_shared_serials(connection, evidence, [each.serial for each in results.readings(connection, campaign)])
