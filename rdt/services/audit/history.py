"""How a record has changed, and how two verdicts differ."""

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, cast

from sqlalchemy import Connection

from rdt.db import analyses, details, results, revisions
from rdt.db import campaigns as campaign_store
from rdt.db import evidence as evidence_store
from rdt.db.revisions import Row
from rdt.db.rows import CampaignRow, PlanRow, RevisionRow
from rdt.db.tables import REVISED
from rdt.domain.auditing import Difference, FieldChange, RecordName
from rdt.domain.display import plural
from rdt.domain.model import Listing
from rdt.domain.verdict_inputs import VerdictInputs
from rdt.errors import RefusedError
from rdt.services.audit.records import resolve
from rdt.services.storage.database import Database, reading
from rdt.services.verdicts.cases import case_of_verdict
from rdt.services.verdicts.rows import find_verdict

_BOOKKEEPING = {
    "id",
    "entry",
    "key",
    "lookup",
    "revision",
    "recorded_at",
    "recorded_by",
    "authenticated_by",
    "reason",
    "design",
}
_OF_A_RESULT = {
    "campaign",
    "campaign_revision",
    "number",
    "serial_lookup",
    "previous_time",
    "file",
    "line",
    "file_name",
}
_DOCUMENTS = {"rates", "exclusions", "stresses", "stated", "options", "other_columns", "stress_levels"}
_MOST_GROUPS = 50
_MOST_DIFFERENCES = 1000


def find_record(db: Database, record: str) -> RecordName:
    """The record that a key, or an id such as "V-1", names.

    Write "plan:KEY" where two kinds share a key, and "DV-1:SN07" or "DV-1:#7" for a result.

    >>> find_record(db, "DV-1:A").key
    'DV-1:#1'
    """
    with reading(db) as connection:
        return resolve(connection, record)


def _flat(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Each value of a document under its path. Items that have a key are told apart by it, and not by their place."""
    if isinstance(value, list) and value and all(isinstance(each, dict) and "key" in each for each in value):
        value = {each["key"]: {name: item for name, item in each.items() if name != "key"} for each in value}
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _flat(item, f"{path}.{name}" if path else name)
    elif value not in (None, []):
        yield path, value


def _differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    before, after = dict(_flat(dict(old))), dict(_flat(dict(new)))
    for field in before | after:
        if before.get(field) != after.get(field):
            yield {"field": field, "old": before.get(field), "new": after.get(field)}


def _references(rows: Sequence[RevisionRow]) -> list[str]:
    return [f"{row['key']} revision {row['revision']}" for row in rows]


def _state(connection: Connection, kind: str, row: Row) -> dict[str, Any]:
    hidden = _BOOKKEEPING | (_OF_A_RESULT if kind == "result" else set())
    state = {n: json.loads(v) if v and n in _DOCUMENTS else v for n, v in row.items() if n not in hidden}
    if kind == "campaign":
        state["plans"] = _references(campaign_store.plans_of(connection, cast(CampaignRow, row)))
    elif kind == "plan":
        state["evidence"] = _references(evidence_store.of_plan(connection, cast(PlanRow, row)))
    elif kind == "product":
        state["shape_source"] = (source := analyses.shape_source(connection, row)) and f"A-{source}"
    elif kind == "evidence":
        units = evidence_store.units(connection, row)
        groups = [evidence_store.describe(each) for each in units[:_MOST_GROUPS]]
        state |= {"file": row["file"] and f"F-{row['file']}", "failures": evidence_store.failures(units)}
        state["data"] = groups if len(units) <= _MOST_GROUPS else plural(len(units), "row")
    return state


def _amendments(connection: Connection, campaign: str) -> Iterator[FieldChange]:
    """The corrections and voids of a campaign's results, each under the campaign's revision at the time."""
    for earlier, row in pairwise(results.amended(connection, campaign)):
        if row["change"] not in ("corrected", "voided"):
            continue
        result, stamp = results.reading_of(earlier), {**row, "revision": row["campaign_revision"]}
        if row["change"] == "voided":
            yield FieldChange.model_validate(
                {**stamp, "field": result.label, "old": result.describe(), "new": "voided"}
            )
            continue
        for each in _differences(_state(connection, "result", earlier), _state(connection, "result", row)):
            if each["field"] != "change":
                yield FieldChange.model_validate({**stamp, **each, "field": f"{result.label}: {each['field']}"})


def _of_details(connection: Connection, name: RecordName, rows: Sequence[Row]) -> Iterator[FieldChange]:
    was: dict[str, str | None] = {}
    for each in details.history(connection, name.kind, name.key):
        revision = sum(row["entry"] <= each["entry"] for row in rows)
        change = {"field": each["name"], "old": was.get(each["name"]), "new": each["value"], "revision": revision}
        yield FieldChange.model_validate({**each, **change})
        was[each["name"]] = each["value"]


def audit_history(db: Database, record: str) -> Listing[FieldChange]:
    """Each value that a record (see `find_record`) has had: the old one, the new one, who, when and why.

    A campaign's history has the corrections and voids of its results too.

    >>> audit_history(db, "FAN").items[-1].reason
    'fitted'
    """
    with reading(db) as connection:
        name = resolve(connection, record)
        if name.kind == "result":
            campaign, _, number = name.key.partition(":#")
            rows = results.rows(connection, campaign, numbers=(int(number), int(number)), in_force=False)
        elif name.kind in REVISED:
            rows = revisions.every(connection, REVISED[name.kind], name.key)
        else:
            raise RefusedError(f"The {name} never changes. See it with `rdt {name.kind} show {name.key}`.")
        states = [{}, *(_state(connection, name.kind, row) for row in rows)]
        others = list(_amendments(connection, name.key)) if name.kind == "campaign" else []
        others += _of_details(connection, name, rows)
    items = [
        FieldChange.model_validate({**row, **each, "revision": place + 1})
        for place, row in enumerate(rows)
        for each in _differences(states[place], states[place + 1])
    ]
    return Listing[FieldChange](items=tuple(sorted([*items, *others], key=lambda each: each.entry)))


def _verdict_state(connection: Connection, verdict: str) -> dict[str, Any]:
    row = find_verdict(connection, verdict)
    decision, inputs = json.loads(row["decision"]), dict(json.loads(row["inputs"]))
    shown = ("outcome", "caveat", "confidence_achieved", "reliability_bound", "failures")
    state: dict[str, Any] = {name: dict(row)[name] for name in shown}
    state |= {
        "life_bound": decision["life_bound"],
        "decided_by": decision["decided_by"],
        "method": decision.get("method"),
    }
    if row["campaign"]:
        found: dict[str, list[str]] = {}
        for each in case_of_verdict(connection, VerdictInputs.model_validate(inputs)).own.readings:
            found.setdefault(each.serial or f"#{each.number}", []).append(each.describe())
        inputs["results"] = {label: "; ".join(words) for label, words in found.items()}
        if context := inputs.pop("context", None):
            inputs |= {"at_the_start": context["start"], "evidence_left_out": context["evidence"]["left_out"]}
            inputs["other_campaigns"] = {
                each["campaign"]["key"]: f"revision {each['campaign']['revision']}, with its results as of entry "
                f"{each['results']['through_entry']}"
                for each in context["sisters"]
            }
        amended = inputs["circumstances"].pop("amendments")
        inputs["corrections"] = {
            f"{e['result']}, entry {e['entry']}": f"{e['recorded_by']}: {e['reason']}" for e in amended
        }
        lifted = inputs["circumstances"].pop("lifted_rejects")
        inputs["lifted_rejects"] = {f"entry {e['entry']}": f"{e['recorded_by']}: {e['reason']}" for e in lifted}
    return state | inputs | {"versions": json.loads(row["versions"])}


def diff_verdicts(db: Database, first: str, second: str) -> Listing[Difference]:
    """What differs between two verdicts: their outcomes and figures, and then their inputs.

    `first` and `second` are such as "V-1".

    >>> diff_verdicts(db, "V-1", "V-2").items[0].field
    'outcome'
    """
    with reading(db) as connection:
        found = list(_differences(_verdict_state(connection, first), _verdict_state(connection, second)))
    more = (
        [f"{plural(len(found) - _MOST_DIFFERENCES, 'more difference')} not listed."]
        if len(found) > _MOST_DIFFERENCES
        else []
    )
    return Listing[Difference](
        items=tuple(map(Difference.model_validate, found[:_MOST_DIFFERENCES])), warnings=tuple(more)
    )
