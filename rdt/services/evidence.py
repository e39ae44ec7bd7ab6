"""Prior evidence."""

import os
from collections import Counter
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection

from rdt.db import evidence as store
from rdt.db import results, revisions
from rdt.db.ledger import Change
from rdt.db.revisions import Row
from rdt.db.tables import evidence, products
from rdt.domain import numbers, text
from rdt.domain.display import number, plural
from rdt.domain.model import Listing
from rdt.domain.numbers import Number
from rdt.domain.readings import Reading
from rdt.domain.records import Evidence
from rdt.errors import RefusedError
from rdt.services import _evidence_data as sources
from rdt.services._counting import refuse_recounted_evidence
from rdt.services._evidence_data import EvidenceData
from rdt.services._revising import differences, product_of, record_revision, texts
from rdt.services._staleness import lags_its_campaign, plans_made_stale
from rdt.services.database import Database, reading, writing


def _evidence(connection: Connection, row: Row, **more: Any) -> Evidence:
    groups, file = store.groups(connection, row), store.file_of(connection, row)
    derived = {
        "unit": product_of(connection, row)["unit"],
        "groups": groups,
        "units": sum(group.count for group in groups),
        "failures": sum(group.count for group in groups if group.failed),
        "file": file["name"] if file else None,
    }
    return Evidence.model_validate({**row, **derived, **more})


def _in_full(connection: Connection, key: str, revision: int | None, warnings: list[str]) -> Evidence:
    row = revisions.find(connection, evidence, key, revision)
    if lags_its_campaign(connection, row):
        warnings = [*warnings, f"The results of {row['campaign']} have changed since this was taken from them."]
    return _evidence(connection, row, history=revisions.history(connection, evidence, row["key"]), warnings=warnings)


def _settings(weight: Number | None, af: Number | None, stopped: str | None) -> dict[str, Any]:
    values: dict[str, Any] = {}
    if weight is not None:
        values["weight"] = numbers.weight(weight)
    if af is not None:
        values["af"] = numbers.acceleration_factor(af)
    if stopped is not None:
        values["stopped"] = stopped.strip().casefold()
        if values["stopped"] not in ("time", "failure"):
            raise RefusedError(f"stopped {stopped!r} is not known. Write time or failure.")
    return values


def _origin(change: Change, key: str, product: str, data: EvidenceData) -> dict[str, Any]:
    """Check that new data count once, and return the columns that say where they came from."""
    campaign = data.campaign["key"] if data.campaign else None
    sha256 = store.file_digest(data.file.content) if data.file else None
    refuse_recounted_evidence(change.connection, key, product, data.readings, sha256, campaign)
    return {
        "file": store.keep_file(change, data.file.name, data.file.content) if data.file else None,
        "campaign": campaign,
        "campaign_entry": campaign and results.last_entry(change.connection, campaign),
        "stopped": "failure" if all(each.is_failure for each in data.readings) else "time",
    }


def _write_units(change: Change, row: Row, readings: Sequence[Reading]) -> None:
    if row["campaign"] and row["af"] != 1:
        raise RefusedError("A campaign's results bring their own acceleration factors. Drop --af.")
    if row["stopped"] == "failure" and not any(each.is_failure for each in readings):
        raise RefusedError("A test with no failure cannot have stopped at one. Give --stopped time.")
    store.write_units(change, row, readings)


def _in_brief(readings: Sequence[Reading]) -> str:
    failures = sum(each.units for each in readings if each.is_failure)
    return (
        f"{plural(sum(each.units for each in readings), 'unit')}, {plural(failures, 'failure')}, "
        f"total time {number(sum(each.units * each.good_until for each in readings))}"
    )


def _content(readings: Sequence[Reading]) -> Counter[tuple[Any, ...]]:
    return Counter((each.good_until, each.is_failure, each.units, each.af, each.serial) for each in readings)


def _one_way(summary: bool, file: object, from_campaign: str | None) -> None:
    if summary + (file is not None) + (from_campaign is not None) > 1:
        raise RefusedError("Give the evidence one way only: --units with --time, --file, or --from-campaign.")


def add_evidence(
    db: Database,
    key: str,
    *,
    product: str,
    source: str,
    units: Number | None = None,
    time: Number | None = None,
    failed_at: Sequence[Number] = (),
    failures: Number | None = None,
    file: str | os.PathLike[str] | None = None,
    from_campaign: str | None = None,
    weight: Number | None = None,
    af: Number | None = None,
    stopped: str | None = None,
    build: str | None = None,
    reason: str | None = None,
) -> Evidence:
    """Record an earlier test: `units` in all, which reached `time` unless named in `failed_at`.

    A `file` of results or a finished campaign can stand in their place. `weight` is the share that counts,
    and `af` that test's own acceleration factor. Another product's campaign needs a weight and a reason.
    """
    _one_way(bool(failed_at) or (units, time, failures) != (None, None, None), file, from_campaign)
    given = {**_settings(weight, af, stopped), **texts(build=build), "source": text.required("source", source)}
    reason = text.optional("reason", reason)
    with writing(db) as change:
        connection = change.connection
        owner = revisions.find(connection, products, product)
        key = revisions.unused_key(connection, evidence, key)
        if from_campaign is not None:
            data = sources.from_campaign(connection, owner["unit"], from_campaign)
        elif file is not None:
            data = sources.from_file(owner["unit"], file)
        else:
            data = sources.from_summary(owner["unit"], units, time, failed_at, failures)
        if data.campaign and data.campaign["product"] != owner["key"] and (weight is None or reason is None):
            raise RefusedError(
                f"{data.campaign['key']} tested {data.campaign['product']}, not {owner['key']}. "
                "Say how far it applies with --weight, and why with --reason."
            )
        defaults = {"state": "in_force", "weight": 1.0, "af": 1.0, "build": data.campaign and data.campaign["build"]}
        values = defaults | _origin(change, key, owner["key"], data) | given | revisions.reference("product", owner)
        _write_units(change, revisions.add(change, evidence, key, values), data.readings)
        change.record("evidence.add", key, f"Added evidence {key}: {_in_brief(data.readings)}", reason)
        return _in_full(connection, key, None, data.warnings)


def _in_force(connection: Connection, key: str) -> Row:
    row = revisions.find(connection, evidence, key)
    if row["state"] == "void":
        raise RefusedError(f"The evidence {row['key']} is void. To use its data, add them under a new key.")
    return row


def revise_evidence(
    db: Database,
    key: str,
    *,
    reason: str,
    source: str | None = None,
    units: Number | None = None,
    time: Number | None = None,
    failed_at: Sequence[Number] | None = None,
    failures: Number | None = None,
    file: str | os.PathLike[str] | None = None,
    weight: Number | None = None,
    af: Number | None = None,
    stopped: str | None = None,
    build: str | None = None,
) -> Evidence:
    """Write a new revision with the values given. Evidence from a campaign takes its results afresh."""
    summary = (units, time, failed_at, failures) != (None, None, None, None)
    _one_way(summary, file, None)
    given = _settings(weight, af, stopped) | texts(build=build)
    if source is not None:
        given["source"] = text.required("source", source)
    with writing(db) as change:
        connection = change.connection
        old = _in_force(connection, key)
        owner, before = product_of(connection, old), store.units(connection, old)
        if old["campaign"] and (summary or file is not None):
            raise RefusedError(f"{old['key']} was taken from {old['campaign']}. Correct the results there.")
        if old["file"] and summary:
            raise RefusedError(f"{old['key']} was read from a file. Give the corrected one with --file.")
        data = None
        if old["campaign"]:
            data = sources.from_campaign(connection, owner["unit"], old["campaign"])
        elif file is not None:
            data = sources.from_file(owner["unit"], file)
        elif summary:
            data = sources.revised_summary(owner["unit"], before, units, time, failed_at, failures)
        changes, origin, after = differences(old, given), {}, data.readings if data else before
        if data and (_content(after) != _content(before) or lags_its_campaign(connection, old)):
            origin = _origin(change, old["key"], owner["key"], data)
            changes.append(f"data ({_in_brief(before)}) -> ({_in_brief(after)})")
        values = origin | given | revisions.reference("product", owner)
        _write_units(change, revisions.revise(change, evidence, old, values), after)
        record_revision(change, evidence, old, changes, reason)
        warnings = (data.warnings if data else []) + plans_made_stale(connection, product=owner["key"])
        return _in_full(connection, key, None, warnings)


def void_evidence(db: Database, key: str, *, reason: str) -> Evidence:
    """Withdraw evidence. It stays on record, and the plans that rest on it give no new accept."""
    with writing(db) as change:
        connection = change.connection
        old = _in_force(connection, key)
        row = revisions.revise(change, evidence, old, {"state": "void"})
        store.write_units(change, row, store.units(connection, old))
        change.record("evidence.void", old["key"], f"Voided evidence {old['key']}", text.required("reason", reason))
        return _in_full(connection, key, None, plans_made_stale(connection, product=old["product"]))


def get_evidence(db: Database, key: str, *, revision: int | None = None) -> Evidence:
    """The latest revision of a piece of evidence, or the one named."""
    with reading(db) as connection:
        return _in_full(connection, key, revision, [])


def list_evidence(db: Database, *, product: str | None = None) -> Listing[Evidence]:
    """All evidence, or one product's, by key. Void evidence is listed too."""
    with reading(db) as connection:
        rows = revisions.current(connection, evidence, product=revisions.key_of(connection, products, product))
        return Listing[Evidence](items=tuple(_evidence(connection, row) for row in rows))
