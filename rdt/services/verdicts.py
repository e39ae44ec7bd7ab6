"""Deciding, showing and finding verdicts."""

import json
import platform
import re
from functools import cache
from importlib.metadata import version
from typing import Any, get_args

from sqlalchemy import Connection

import rdt
from rdt.db import campaigns as campaign_store
from rdt.db import results, revisions
from rdt.db import verdicts as store
from rdt.db.ledger import Change, canonical
from rdt.db.revisions import Row
from rdt.db.tables import campaigns, plans, products, requirements, verdicts
from rdt.domain import numbers, text
from rdt.domain.display import listed
from rdt.domain.judging import rules
from rdt.domain.judging.disclosure import caveat, disclose
from rdt.domain.judging.explanation import explain
from rdt.domain.model import Listing
from rdt.domain.numbers import Number
from rdt.domain.readings import Reading
from rdt.domain.verdicts import Decision, Outcome, Reference, ResultsInput, Verdict, VerdictInputs, VerdictSummary
from rdt.errors import NotFoundError, RefusedError
from rdt.services._circumstances import circumstances
from rdt.services._judging import Bench, plan_input
from rdt.services._staleness import staleness
from rdt.services.database import Database, reading, writing

_ID = re.compile(r"(?:v-?)?(\d{1,18})", re.ASCII | re.IGNORECASE)


def _number(verdict: str) -> int:
    match = _ID.fullmatch(str(verdict).strip())
    if match is None:
        raise RefusedError(f"{verdict!r} is not a verdict's number. Write one such as V-1; see `rdt verdict list`.")
    return int(match[1])


def find_verdict(connection: Connection, verdict: str) -> Row:
    """The stored verdict with this id."""
    row = store.get(connection, _number(verdict))
    if row is None:
        last = store.last_number(connection)
        mend = f"The latest is V-{last}." if last else "Make the first with `rdt verdict decide`."
        raise NotFoundError(f"There is no verdict {verdict}. {mend}")
    return row


def _summaries(connection: Connection, rows: list[Row]) -> list[dict[str, Any]]:
    """The rows, with what has happened since each was decided."""

    @cache
    def plan_reasons(key: str, revision: int) -> tuple[str, ...]:
        return staleness(connection, revisions.find(connection, plans, key, revision)).reasons

    @cache
    def last_changes(key: str) -> tuple[int, int]:
        return results.last_entry(connection, key), revisions.find(connection, campaigns, key)["entry"]

    standing = cache(lambda key: campaign_store.standing(connection, key))
    summaries = []
    for row in rows:
        key, reasons = row["campaign"], list(plan_reasons(row["plan"], row["plan_revision"]))
        changes = (f"the results of {key} have changed", f"campaign {key} was revised or closed")
        reasons += [words for words, entry in zip(changes, last_changes(key), strict=True) if entry > row["entry"]]
        if row["outcome"] != "reject" and standing(key).get(row["requirement"]):
            reasons.insert(0, f"{key} NOW STANDS REJECTED")
        ids = {name: row[name] and f"V-{row[name]}" for name in ("id", "supersedes", "superseded_by")}
        summaries.append({**row, **ids, "stale": bool(reasons), "stale_reasons": reasons})
    return summaries


def _verdict(connection: Connection, row: Row) -> Verdict:
    documents = {name: json.loads(row[name]) for name in ("inputs", "versions")}
    stored = {**json.loads(row["decision"]), **json.loads(row["wording"])}
    return Verdict.model_validate({**_summaries(connection, [row])[0], **stored, **documents})


def _store(
    change: Change, inputs: VerdictInputs, decision: Decision, readings: list[Reading], earlier: int | None
) -> int:
    row: dict[str, Any] = decision.model_dump(
        include={"outcome", "confidence_achieved", "reliability_bound", "failures"}
    )
    for name in ("product", "requirement", "plan", "campaign"):
        row |= revisions.reference(name, vars(getattr(inputs, name)))
    wording = {"explanation": explain(inputs, decision, readings), "warnings": disclose(inputs, decision, readings)}
    versions = {"rdt": rdt.__version__, "python": platform.python_version()}
    documents = {
        "inputs": inputs.model_dump(mode="json"),
        "decision": decision.model_dump(mode="json"),
        "wording": wording,
        "versions": versions | {name: version(name) for name in ("numpy", "scipy")},
    }
    return change.insert(
        verdicts,
        {
            **row,
            "supersedes": earlier,
            "caveat": caveat(inputs, decision),
            **{k: canonical(v) for k, v in documents.items()},
        },
    )


def _plan_to_judge(bench: Bench, requirement: str | None) -> Row:
    wanted = revisions.key_of(bench.connection, requirements, requirement)
    matching = [plan for plan in bench.plans if wanted in (None, plan["requirement"])]
    if len(matching) != 1:
        served = listed([plan["requirement"] for plan in bench.plans], len(bench.plans))
        raise RefusedError(f"{bench.key} tests {served}. Name the one to judge with --requirement.")
    return matching[0]


def decide_verdict(db: Database, campaign: str, *, requirement: str | None = None) -> Verdict:
    """Judge a campaign, and store the verdict with its inputs. Unchanged inputs return the same verdict.

    `requirement` says which to judge, where the campaign tests several. An accept is refused if the plan's
    requirement, life model or evidence has changed since it was made.
    """
    with writing(db) as change:
        connection = change.connection
        bench = Bench(connection, campaign)
        key, plan, readings = bench.key, _plan_to_judge(bench, requirement), bench.readings()
        rule, rule_version = rules.CURRENT[plan["kind"]]
        inputs = VerdictInputs(
            rule=rule,
            rule_version=rule_version,
            product=Reference(key=plan["product"], revision=plan["product_revision"]),
            requirement=Reference(key=plan["requirement"], revision=plan["requirement_revision"]),
            plan=plan_input(plan),
            campaign=bench.state(bench.rejected_at(plan)),
            results=ResultsInput.of(readings, results.last_entry(connection, key)),
            circumstances=circumstances(bench, plan),
        )
        decision = rules.decide(inputs.plan, inputs.campaign, readings)
        if decision.outcome == "accept" and (blocking := staleness(connection, plan).blocking):
            raise RefusedError(
                f"{plan['key']} is stale and gives no new accept: {listed(blocking)}. Bring it up to date with "
                f"`rdt plan revise {plan['key']} --reason TEXT`, then move the campaign with "
                f"`rdt campaign revise {key} --plan {plan['key']} --reason TEXT`."
            )
        earlier = store.last_number(connection, campaign=key, requirement=plan["requirement"])
        if earlier and (same := _verdict(connection, find_verdict(connection, f"V-{earlier}"))).inputs == inputs:
            return same
        verdict = f"V-{_store(change, inputs, decision, readings, earlier)}"
        summary = (
            f"Decided {verdict} on {key} for {plan['requirement']}: {decision.outcome} "
            f"{caveat(inputs, decision) or ''}".strip()
        )
        change.record("verdict.decide", verdict, summary)
        return _verdict(connection, find_verdict(connection, verdict))


def get_verdict(db: Database, verdict: str) -> Verdict:
    """A stored verdict, such as "V-1"."""
    with reading(db) as connection:
        return _verdict(connection, find_verdict(connection, verdict))


def list_verdicts(
    db: Database,
    *,
    product: str | None = None,
    requirement: str | None = None,
    campaign: str | None = None,
    outcome: str | None = None,
    by: str | None = None,
    since: text.When | None = None,
    until: text.When | None = None,
    as_of: text.When | None = None,
    limit: Number | None = None,
    before: str | None = None,
) -> Listing[VerdictSummary]:
    """The verdicts that match, oldest first. Days are in UTC, and count whole.

    `as_of` leaves out later verdicts, also from `superseded_by`; `stale` is always today's.
    `limit` keeps the latest so many, and `before` (such as "V-51") pages back from there.
    """
    if outcome is not None:
        outcome = re.sub("[ -]", "_", outcome.strip().casefold())
        if outcome not in get_args(Outcome):
            raise RefusedError(f"outcome {outcome!r} is not known. Write one of {', '.join(get_args(Outcome))}.")
    with reading(db) as connection:
        equal = {
            "product": revisions.key_of(connection, products, product),
            "requirement": revisions.key_of(connection, requirements, requirement),
            "campaign": revisions.key_of(connection, campaigns, campaign),
            "outcome": outcome,
        }
        rows = store.search(
            connection,
            equal,
            by=text.optional("by", by),
            since=None if since is None else text.period_start("since", since),
            until=None if until is None else text.period_end("until", until),
            as_of=None if as_of is None else text.period_end("as-of", as_of),
            before=None if before is None else _number(before),
            limit=None if limit is None else numbers.count("limit", limit),
        )
        items = map(VerdictSummary.model_validate, _summaries(connection, rows))
        return Listing[VerdictSummary](items=tuple(items))
