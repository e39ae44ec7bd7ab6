"""Signing off a plan, a verdict, an analysis or a product's DVP&R."""

from dataclasses import replace

from sqlalchemy import Connection

from rdt.db import ledger, revisions
from rdt.db import signatures as store
from rdt.db.revisions import Row
from rdt.db.tables import plans, signatures, users
from rdt.domain import text
from rdt.domain.accounts import Caller, Signature, reaches
from rdt.domain.auditing import RecordName
from rdt.domain.choices import MEANINGS, ROLES, Role
from rdt.domain.display import listed
from rdt.domain.model import Listing
from rdt.domain.options import choice
from rdt.errors import ConflictError, ForbiddenError, RefusedError
from rdt.services.accounts.passwords import authenticate
from rdt.services.analyses.sources import find_analysis
from rdt.services.audit.authors import contributions, own_contribution
from rdt.services.audit.records import resolve
from rdt.services.audit.verification_plans import issue_of
from rdt.services.planning.staleness import Staleness, staleness
from rdt.services.storage.database import Database, acting_as, caller_behind, person_of, reading, writing
from rdt.services.verdicts.rows import find_verdict
from rdt.services.verdicts.staleness import summaries


def _signable(connection: Connection, name: RecordName) -> tuple[Row, list[str]]:
    """The record's row, and any cautions. What no longer stands is refused."""
    row: Row
    if name.kind == "plan":
        row = latest = revisions.find(connection, plans, name.key)
        found = staleness(connection, latest)
        reasons, blocking, mend = found.reasons, found.blocking, f"Revise it with `rdt plan revise {name.key}`"
    elif name.kind == "verdict":
        row = find_verdict(connection, name.key)
        if row["superseded_by"]:
            raise RefusedError(
                f"{name.key} is superseded by V-{row['superseded_by']}, and cannot be signed. Sign the latest."
            )
        reasons, mend = summaries(connection, [row])[0]["stale_reasons"], "Decide again"
        plan = row["plan"] and revisions.find(connection, plans, row["plan"], row["plan_revision"])
        found = staleness(connection, plan) if plan else Staleness((), ())
        if found.blocking:
            mend = f"Revise {row['plan']}, move {row['campaign']} to it, decide again"
        blocking = tuple(each for each in reasons if each not in found.harmless) if row["outcome"] == "accept" else ()
    elif name.kind == "analysis":
        return find_analysis(connection, name.key), []
    elif name.kind == "product":
        issue = issue_of(connection, name.key)
        caution = f"Nobody has approved {listed(issue.unapproved)}. Once someone does, the DVP&R is a new draft."
        return vars(issue), [caution] if issue.unapproved else []
    else:
        raise RefusedError(
            f"Only a plan, a verdict, an analysis or a product's DVP&R is signed, and that is the {name}. Name one."
        )
    if blocking:
        raise RefusedError(f"{name.key} is stale, and cannot be signed: {listed(blocking)}. {mend}, and sign that.")
    return row, [f"{name.key} is stale: {listed(reasons)}."] if reasons else []


def _check_signer(connection: Connection, signer: Caller, meaning: str, name: RecordName, entry: int) -> None:
    if not reaches(signer.role, MEANINGS[meaning]):
        raise ForbiddenError(f"To sign as {meaning} takes the role {MEANINGS[meaning]}. Ask someone who has it.")
    changes = contributions(connection, name, entry)
    own = own_contribution(connection, signer.key, changes)
    if own and meaning != "authored":
        namesake = "" if text.lookup(own.recorded_by) == text.lookup(signer.key) else ", who has the same name"
        raise ForbiddenError(
            f"{signer.key} is an author of {name.key}, and cannot sign it as {meaning}. It rests on ledger entry "
            f"{own.entry} by {own.recorded_by}{namesake}: {own.summary}. Ask another approver."
        )
    if meaning == "authored" and not own:
        authors = listed(sorted(each.recorded_by for each in changes))
        raise ForbiddenError(f"{name.key} was made by {authors}. Only an author signs as authored.")


def meanings_open_to(db: Database, person: Caller, record: str) -> tuple[list[str], str]:
    """The meanings with which someone could sign a record now and, if there is none, why not."""
    with reading(db) as connection:
        name = resolve(connection, record)
        try:
            row, _ = _signable(connection, name)
        except RefusedError as refusal:
            return [], str(refusal)
        is_author = own_contribution(connection, person.key, contributions(connection, name, row["entry"])) is not None
        own = [each for each in store.search(connection, name) if each["signer"] == person.key]
    given = [each["meaning"] for each in own if each["record_entry"] == row["entry"]]
    if "approved" in given or (is_author and "authored" in given):
        return [], f"You have signed {name.key} as {given[-1]}."
    fitting = ["authored"] if is_author else ["approved", "reviewed"]
    allowed = [each for each in fitting if reaches(person.role, MEANINGS[each]) and each not in given]
    return allowed, "" if allowed else f"To sign {name.key} as {fitting[0]} takes the role {MEANINGS[fitting[0]]}."


def as_signer(db: Database, password: str) -> Database:
    """The handle of a user who has just given their password. Behind a token, it has no more than the token's role."""
    account = authenticate(db, person_of(db), password, f"sign-off by {text.lookup(person_of(db))}")
    roles: list[Role] = [account["role"]]
    if caller := caller_behind(db):
        roles.append(caller.role)
    return acting_as(db, Caller(account["key"], min(roles, key=ROLES.index), "password"))


def sign(
    db: Database, record: str, meaning: str, revision: int | None, reason: str | None, entry: int | None = None
) -> Signature:
    """Sign with a handle from `as_signer`."""
    signer, reason = caller_behind(db), text.optional("reason", reason)
    assert signer is not None
    with writing(db) as change:
        connection = change.connection
        user, name = revisions.find(connection, users, signer.key), resolve(connection, record)
        row, warnings = _signable(connection, name)
        if revision not in (None, row.get("revision")):
            raise ConflictError(f"{name.key} is not at revision {revision}. Read it as it is now before you sign.")
        if entry is not None and entry < row["entry"]:
            raise ConflictError(
                f"{name.key} has changed since ledger entry {entry}. Read it as it is now before you sign."
            )
        role: Role = min(signer.role, user["role"], key=ROLES.index) if user["state"] == "active" else "viewer"
        _check_signer(connection, replace(signer, role=role), meaning, name, row["entry"])
        if meaning == "approved" and row.get("caveat") and not reason:
            warnings.append(
                f"{name.key} is a qualified accept ({row['caveat']}), and was approved with no written justification. "
                "Its report says so. A justification is given with --reason."
            )
        link = ledger.link(connection, row["entry"])
        assert link is not None
        mark = {"record_hash": link["hash"], "signer": user["key"], "meaning": meaning}
        if any(mark.items() <= dict(each).items() for each in store.search(connection, name)):
            raise RefusedError(f"{user['key']} has already signed {name.key} as {meaning}.")
        bound = {
            "kind": name.kind,
            "record": name.key,
            "record_revision": row.get("revision"),
            "record_entry": row["entry"],
        }
        change.insert(signatures, {**mark, **bound, "signer_revision": user["revision"], "signer_name": user["name"]})
        change.record("signature.add", name.key, f"Signed {name} as {meaning}", reason)
        return Signature.model_validate({**store.search(connection, name)[-1], "warnings": warnings})


def sign_off(
    db: Database,
    record: str,
    *,
    password: str,
    meaning: str = "approved",
    revision: int | None = None,
    entry: int | None = None,
    reason: str | None = None,
) -> Signature:
    """Sign a plan, a verdict, an analysis or a product's DVP&R as "authored", "reviewed" or "approved".

    An author, which is whoever wrote it or anything that it rests on, cannot review or approve it.
    `revision` is the plan's revision that the signer has read, and `entry` the ledger entry that a DVP&R names.
    `reason` is a comment; in approving an accept that has a caveat, it is the justification.
    `meaning` is one of those three words, and `password` is the user's.

    >>> sign_off(db, "V-2", password="a made-up pass phrase", meaning="reviewed").meaning
    'reviewed'
    """
    meaning = choice("meaning", meaning, MEANINGS)
    return sign(as_signer(db, password), record, meaning, revision, reason, entry)


def list_signatures(db: Database, *, record: str | None = None) -> Listing[Signature]:
    """Every signature, or those on any revision of one record, oldest first.

    >>> [each.meaning for each in list_signatures(db, record="PLAN-1").items]
    ['approved']
    """
    with reading(db) as connection:
        rows = store.search(connection, None if record is None else resolve(connection, record))
        return Listing[Signature](items=tuple(Signature.model_validate(dict(row)) for row in rows))
