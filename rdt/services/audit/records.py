"""Naming a record of any kind, and finding all that it rests on."""

import re
from collections.abc import Iterator
from typing import get_args

from sqlalchemy import Connection

from rdt.db import analyses, results, revisions, verdicts
from rdt.db import campaigns as campaign_store
from rdt.db import evidence as evidence_store
from rdt.db.tables import REVISED
from rdt.domain import text
from rdt.domain.auditing import Kind, RecordName
from rdt.domain.display import listed
from rdt.domain.lifedata.answers import AnalysisInputs
from rdt.domain.systems.answers import SystemInputs
from rdt.errors import NotFoundError, RefusedError
from rdt.services.analyses.sources import find_analysis
from rdt.services.catalog.relevance import named_by
from rdt.services.catalog.system_parts import parts_of
from rdt.services.verdicts.rows import find_verdict

_NUMBERED = re.compile(r"([va])-?(\d{1,18})", re.ASCII | re.IGNORECASE)


def _result(connection: Connection, given: str) -> str:
    campaign, _, unit = given.partition(":")
    key = revisions.find(connection, REVISED["campaign"], campaign)["key"]
    digits = re.fullmatch(r"#?(\d{1,12})", unit, re.ASCII)
    numbered = {int(digits[1])} if digits and 0 < int(digits[1]) <= results.last_number(connection, key) else set()
    serial = {row["number"] for row in results.rows(connection, key, serial=unit, in_force=False)}
    # #7 is how result 7 is stored, so no serial can stand in for it.
    numbers = (numbered or serial) if unit.startswith("#") else (serial or numbered)
    if len(numbers) != 1:
        choice = f"It has the results {listed([f'{key}:#{n}' for n in sorted(numbers)])}: name one." if numbers else ""
        raise NotFoundError(f"{key} has no single result {unit!r}. {choice or f'See `rdt result list {key}`.'}")
    return f"{key}:#{numbers.pop()}"


def _key(connection: Connection, kind: str, given: str) -> str:
    if kind == "result":
        return _result(connection, given)
    if kind == "verdict":
        return f"V-{find_verdict(connection, given)['id']}"
    if kind == "analysis":
        return f"A-{find_analysis(connection, given)['id']}"
    return str(revisions.find(connection, REVISED[kind], given)["key"])


def named(kind: str, key: str) -> RecordName:
    """A record whose key is known to be as it is stored."""
    return RecordName.model_validate({"kind": kind, "key": key})


def resolve(connection: Connection, record: str) -> RecordName:
    """The record that KEY names; or KIND:KEY, where two kinds share a key; or CAMPAIGN:SERIAL, for a result."""
    given = text.optional("The record", record, 300) or ""
    prefix, colon, rest = given.partition(":")
    if colon:
        kind, rest = (prefix.casefold(), rest) if prefix.casefold() in get_args(Kind) else ("result", given)
        return named(kind, _key(connection, kind, rest))
    kinds = [kind for kind, table in REVISED.items() if revisions.latest(connection, table, given)]
    if match := _NUMBERED.fullmatch(given):
        kind, get = ("verdict", verdicts.get) if match[1] in "vV" else ("analysis", analyses.get)
        if not kinds or get(connection, int(match[2])) is not None:
            kinds.append(kind)
    if len(kinds) > 1:
        raise RefusedError(f"{given} names several records. Write one of {listed([f'{k}:{given}' for k in kinds])}.")
    if not kinds:
        near = revisions.nearest(connection, list(REVISED.values()), given)
        raise NotFoundError(f"There is no record {given!r}. {f'Did you mean {near}?' if near else 'See `rdt status`.'}")
    return named(kinds[0], _key(connection, kinds[0], given))


def data_of_a_system(connection: Connection, product: str) -> Iterator[tuple[str, str]]:
    """The kind and key of its components' evidence and campaigns."""
    structure = revisions.find(connection, REVISED["product"], product)["structure"]
    for row in parts_of(connection, product, structure).components if structure else ():
        for kind in ("evidence", "campaign"):
            yield from (
                (kind, each["key"]) for each in revisions.current(connection, REVISED[kind], product=row["key"])
            )


def _direct_inputs(connection: Connection, record: RecordName) -> Iterator[tuple[str, str | None]]:
    kind, key = record.kind, record.key
    if kind == "result":
        yield "campaign", key.partition(":")[0]
    elif kind == "analysis":
        inputs = AnalysisInputs.model_validate_json(find_analysis(connection, key)["inputs"])
        yield from [("product", inputs.product.key), *((each.kind, each.key) for each in inputs.sources)]
    elif kind == "verdict":
        row = find_verdict(connection, key)
        yield from ((name, row[name]) for name in ("product", "requirement", "plan", "campaign"))
        for part in () if row["campaign"] else SystemInputs.model_validate_json(row["inputs"]).basis.components:
            yield from [("product", part.product), *((each.kind, each.key) for each in part.sources)]
    for row in revisions.every(connection, REVISED[kind], key) if kind in REVISED else ():
        yield from ((name, row.get(name)) for name in ("product", "requirement", "campaign"))
        if kind == "plan":
            yield from (("evidence", each["key"]) for each in evidence_store.of_plan(connection, row))
            yield "analysis", f"A-{row['af_analysis']}" if row["af_analysis"] else None
        elif kind == "campaign":
            yield from (("plan", each["key"]) for each in campaign_store.plans_of(connection, row))
        elif kind == "evidence":
            yield from (("requirement", each) for each in named_by(row))
            if row["from_components"]:
                yield from [("requirement", row["from_components"]), *data_of_a_system(connection, row["product"])]
        elif kind == "product":
            source = analyses.shape_source(connection, row)
            yield "analysis", f"A-{source}" if source else None
    if kind == "product" and (structure := revisions.find(connection, REVISED[kind], key)["structure"]):
        parts = parts_of(connection, key, structure)
        yield from (("product", each["key"]) for each in (*parts.components, *parts.subsystems))


def with_inputs(connection: Connection, *records: RecordName) -> set[RecordName]:
    """The records, and every one that they rest on or have rested on."""
    found, waiting = set(records), list(records)
    while waiting:
        new = {named(kind, key) for kind, key in _direct_inputs(connection, waiting.pop()) if key} - found
        found |= new
        waiting += new
    return found
