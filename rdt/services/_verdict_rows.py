"""Storing a verdict of any kind, and reading it back with what has happened since."""

import json
from functools import cache
from typing import Any

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import results, revisions
from rdt.db import verdicts as store
from rdt.db.ledger import Change, canonical
from rdt.db.revisions import Row
from rdt.db.tables import campaigns, plans, requirements, verdicts
from rdt.domain import text
from rdt.domain.display import listed
from rdt.domain.model import Model
from rdt.domain.systems.answers import SystemInputs, SystemVerdict
from rdt.domain.verdicts import Verdict, VerdictInputs
from rdt.errors import NotFoundError
from rdt.services._staleness import staleness
from rdt.services._stored import software_versions
from rdt.services._system_parts import last_change


def find_verdict(connection: Connection, verdict: str) -> Row:
    """The stored verdict with this id."""
    row = store.get(connection, text.record_number("V", "verdict", verdict))
    if row is None:
        last = store.last_number(connection)
        mend = f"The latest is V-{last}." if last else "Make the first with `rdt verdict decide`."
        raise NotFoundError(f"There is no verdict {verdict}. {mend}")
    return row


def summaries(connection: Connection, rows: list[Row]) -> list[dict[str, Any]]:
    """The rows, with what has happened since each was decided. `may_be_stale` must know every reason."""

    @cache
    def plan_reasons(key: str, revision: int) -> tuple[str, ...]:
        return staleness(connection, revisions.find(connection, plans, key, revision)).reasons

    @cache
    def last_changes(product: str, requirement: str, campaign: str | None) -> dict[str, int]:
        if campaign is None:
            return {
                f"requirement {requirement} was revised": revisions.find(connection, requirements, requirement)[
                    "entry"
                ],
                f"{product} or its components' data have changed": last_change(connection, product),
            }
        return {
            f"the results of {campaign} have changed": results.last_entry(connection, campaign),
            f"campaign {campaign} was revised or closed": revisions.find(connection, campaigns, campaign)["entry"],
        }

    rejected = cache(lambda requirement: campaign_store.rejected_on(connection, requirement))
    found = []
    for row in rows:
        key = row["campaign"]
        standing = rejected(row["requirement"])
        is_overturned = row["outcome"] != "reject" and key in standing
        rivals = [each for each, entry in standing.items() if each != key and entry > row["entry"]]
        reasons = [
            *[f"{key} NOW STANDS REJECTED"] * is_overturned,
            *[f"{listed(rivals)}, on the same requirement, WAS REJECTED SINCE"]
            * (bool(rivals) and row["outcome"] == "accept"),
            *(plan_reasons(row["plan"], row["plan_revision"]) if key else ()),
            *(
                words
                for words, entry in last_changes(row["product"], row["requirement"], key).items()
                if entry > row["entry"]
            ),
        ]
        ids = {name: row[name] and f"V-{row[name]}" for name in ("id", "supersedes", "superseded_by")}
        found.append({**row, **ids, "stale": bool(reasons), "stale_reasons": reasons})
    return found


def _fields(connection: Connection, row: Row) -> dict[str, Any]:
    documents = {name: json.loads(row[name]) for name in ("inputs", "versions")}
    return {**summaries(connection, [row])[0], **json.loads(row["decision"]), **json.loads(row["wording"]), **documents}


def as_verdict(connection: Connection, row: Row) -> Verdict:
    """A verdict on a campaign."""
    return Verdict.model_validate(_fields(connection, row))


def as_system_verdict(connection: Connection, row: Row) -> SystemVerdict:
    """A verdict on a system."""
    return SystemVerdict.model_validate(_fields(connection, row))


def store_verdict(
    change: Change,
    inputs: VerdictInputs | SystemInputs,
    decision: Model,
    wording: dict[str, Any],
    caveat: str | None,
    supersedes: int | None,
    subject: str,
) -> Row:
    """Write the verdict and its ledger entry, and return its row."""
    row = decision.model_dump(include={"outcome", "confidence_achieved", "reliability_bound", "failures"})
    for name in ("product", "requirement", "plan", "campaign"):
        row |= revisions.reference(name, vars(getattr(inputs, name))) if hasattr(inputs, name) else {}
    documents = {
        "inputs": inputs.model_dump(mode="json"),
        "decision": decision.model_dump(mode="json"),
        "wording": wording,
        "versions": software_versions(),
    }
    row |= {"supersedes": supersedes, "caveat": caveat, **{name: canonical(each) for name, each in documents.items()}}
    verdict = f"V-{change.insert(verdicts, row)}"
    summary = (
        f"Decided {verdict} on {subject} for {inputs.requirement.key}: {row['outcome']}{f' ({caveat})' * bool(caveat)}"
    )
    change.record("verdict.decide", verdict, summary)
    return find_verdict(change.connection, verdict)
