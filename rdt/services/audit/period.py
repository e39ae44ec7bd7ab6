"""What an auditor asks of a period: its verdicts, who approved them, and what was changed once results were in."""

from functools import cache

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import details, ledger, results, revisions, signatures, verdicts
from rdt.db.revisions import Row
from rdt.db.tables import REVISED, campaigns, products
from rdt.domain import text
from rdt.domain.accounts import Signature
from rdt.domain.auditing import ChangeAfterResults, Period, SignedVerdict
from rdt.errors import RefusedError
from rdt.services.catalog.details import ALTERS
from rdt.services.storage.conversions import design_of
from rdt.services.storage.database import Database, reading
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.deciding import list_verdicts

_NEW_RESULTS = ("result.add", "result.import")
_ADDS_ONLY = ("campaign.start", "plan.create", "requirement.add", "product.add")
_RESTORE = "database.restore"


def _campaigns_behind(connection: Connection, kind: str, key: str) -> tuple[str | None, list[str]]:
    """The product of a record, and the campaigns whose verdicts a change to it can touch."""
    row = revisions.latest(connection, REVISED["campaign" if kind == "result" else kind], key)
    if row is None:  # an entry that imported several
        return None, []
    product = row["key"] if kind == "product" else row["product"]
    if kind in ("result", "campaign"):
        return product, [row["key"]]
    if kind in ("plan", "requirement"):
        return product, list(campaign_store.serving(connection, row.get("requirement") or row["key"]))
    return product, [each["key"] for each in revisions.current(connection, campaigns, product=product)]


def _ends_a_judged_test(connection: Connection, entry: Row) -> bool:
    """A test that is judged as it was run is closed as its file is stored, which changes nothing."""
    if entry["action"] != "campaign.close":
        return False
    return all(design_of(plan).request.as_run for plan in CampaignState(connection, entry["subject"]).plans)


def _changes(connection: Connection, since: str, until: str, product: str | None) -> list[ChangeAfterResults]:
    behind = cache(lambda kind, key: _campaigns_behind(connection, kind, key))
    first_result = cache(lambda campaign: results.first_entry(connection, campaign))
    concluded = cache(lambda campaign: verdicts.first_conclusion(connection, campaign))
    found = []
    for entry in ledger.during(connection, since, until, other_than=_ADDS_ONLY):
        kind = entry["action"].partition(".")[0]
        if entry["action"] == _RESTORE:
            found.append(ChangeAfterResults.model_validate({**entry, "product": None, "campaigns": ()}))
            continue
        if entry["action"] in _NEW_RESULTS and not 0 < concluded(entry["subject"]) < entry["entry"]:
            continue
        touched = details.records_in(connection, entry["entry"]) if entry["action"] == ALTERS else []
        if kind in (*REVISED, "result") and not _ends_a_judged_test(connection, entry):
            touched = [(kind, entry["subject"])]
        owners = {each: owner for record in touched for owner, served in [behind(*record)] for each in served}
        run = [e for e, owner in owners.items() if 0 < first_result(e) < entry["entry"] and product in (None, owner)]
        if run:
            found.append(ChangeAfterResults.model_validate({**entry, "product": owners[run[0]], "campaigns": run}))
    return found


def audit_period(db: Database, *, since: text.When, until: text.When, product: str | None = None) -> Period:
    """The verdicts of a period with their signatures, and each change in it that was made after results were in.

    `since` and `until` are its first and last day, in UTC. Such a change is a correction or a void of a result, a
    result after a verdict that concluded, a revision of a campaign or of what its plan rests on, new evidence, a
    detail that is overwritten, or a restore.

    >>> period = audit_period(db, since="2020-01-01", until="2099-12-31")
    >>> [each.id for each in period.items], period.changes[0].action
    (['V-1', 'V-2'], 'result.void')
    """
    start, end = text.period_start("since", since), text.period_end("until", until)
    if end < start:
        raise RefusedError(f"The period ends before it begins: {since} to {until}. Check --since and --until.")
    decided = list_verdicts(db, since=since, until=until, product=product).items
    with reading(db) as connection:
        product = revisions.key_of(connection, products, product)
        signed: dict[str, list[Signature]] = {}
        for row in signatures.on_verdicts(connection, [each.id for each in decided]):
            signed.setdefault(row["record"], []).append(Signature.model_validate(dict(row)))
        changes = _changes(connection, start, end, product)
    items = [SignedVerdict(**dict(each), signatures=tuple(signed.get(each.id, ()))) for each in decided]
    return Period(since=start[:10], until=end[:10], product=product, items=tuple(items), changes=tuple(changes))
