"""Deciding, showing and finding verdicts."""

from typing import Any, cast, get_args

from sqlalchemy import ColumnElement, Connection

from rdt.db import revisions
from rdt.db import verdicts as store
from rdt.db.rows import PlanRow
from rdt.db.standings import may_be_stale
from rdt.db.tables import campaigns, products, requirements
from rdt.db.tables import evidence as evidence_table
from rdt.domain import numbers, text
from rdt.domain.display import listed
from rdt.domain.judging import caveat_words, replay, tallies
from rdt.domain.judging.disclosure import disclose
from rdt.domain.judging.explanation import explain
from rdt.domain.judging.questions import questions
from rdt.domain.kinds.registry import KINDS, kind_of
from rdt.domain.model import Listing, Reference
from rdt.domain.numbers import Number
from rdt.domain.options import choice
from rdt.domain.rules import campaigns as rules
from rdt.domain.rules.v2.case import Case
from rdt.domain.rules.v3 import measured
from rdt.domain.systems.answers import SystemVerdict
from rdt.domain.verdict_inputs import VerdictInputs
from rdt.domain.verdict_records import STATES, Verdict, VerdictSummary
from rdt.domain.verdicts import Caveat, Outcome
from rdt.errors import RefusedError
from rdt.services.planning.staleness import staleness
from rdt.services.storage.database import Database, reading, writing
from rdt.services.storage.database import as_of as view_of
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.cases import case_for, context_of, sealed
from rdt.services.verdicts.circumstances import circumstances
from rdt.services.verdicts.kept_standings import kept_outlooks
from rdt.services.verdicts.rows import (
    as_system_verdict,
    as_verdict,
    find_verdict,
    store_verdict,
)
from rdt.services.verdicts.staleness import summaries


def _plan_to_judge(state: CampaignState, requirement: str | None) -> PlanRow:
    wanted = revisions.key_of(state.connection, requirements, requirement)
    matching = [plan for plan in state.plans if wanted in (None, plan["requirement"])]
    if len(matching) != 1:
        served = listed([plan["requirement"] for plan in state.plans], len(state.plans))
        raise RefusedError(f"{state.key} tests {served}. Name the one to judge with --requirement.")
    return matching[0]


def _is_unchanged(then: VerdictInputs, now: VerdictInputs, case: Case) -> bool:
    """An upgrade alone does not supersede a verdict, and its signatures, that the current rule would give too."""
    if then.rule_version == now.rule_version or then.rule_version < rules.AGREES_SINCE:
        return then == now
    seal = {"results": {"sha256", "digest_version"}}
    versioned: Any = {"rule_version": True, **seal, "context": {"sisters": {"__all__": seal}}}
    return then.model_dump(exclude=versioned) == now.model_dump(exclude=versioned) and replay.matches(then, case)


def decide_verdict(db: Database, campaign: str, *, requirement: str | None = None) -> Verdict:
    """Judge a campaign, and store the verdict with its inputs. Unchanged inputs return the same verdict.

    An accept lists what it leans on under `caveats`. Where the outcome hangs on something that is not on record, it
    is "continue" with `questions`. `requirement` says which to judge, where the campaign tests several. An accept is
    refused if the plan's requirement, life model or evidence has changed since it was made.

    >>> decide_verdict(db, "DV-1").outcome
    'continue'
    """
    with writing(db) as change:
        connection = change.connection
        state = CampaignState(connection, campaign)
        key, plan = state.key, _plan_to_judge(state, requirement)
        case, told = case_for(state, plan, state.to_judge()), circumstances(state, plan)
        rule, rule_version = kind_of(plan["kind"]).rule
        inputs = VerdictInputs(
            rule=rule,
            rule_version=rule_version,
            product=Reference(key=plan["product"], revision=plan["product_revision"]),
            requirement=Reference(key=plan["requirement"], revision=plan["requirement_revision"]),
            plan=case.own.plan,
            campaign=case.own.campaign,
            results=sealed(connection, case.own),
            circumstances=told,
            context=context_of(connection, case),
        )
        decision = rules.decide(case)
        if decision.outcome == "accept" and (blocking := staleness(connection, plan).blocking):
            raise RefusedError(
                f"{plan['key']} is stale and gives no new accept: {listed(blocking)}. Bring it up to date with "
                f"`rdt plan revise {plan['key']} --reason TEXT`, then move the campaign with "
                f"`rdt campaign revise {key} --plan {plan['key']} --reason TEXT`."
            )
        earlier = store.last_number(connection, campaign=key, requirement=plan["requirement"])
        last = find_verdict(connection, f"V-{earlier}") if earlier else None
        if decision.decided_by == "values_unusable" and not case.own.campaign.closed:
            raise RefusedError(f"{key} cannot be judged as measured values. {measured.unusable(case.own)}")
        if last and _is_unchanged(VerdictInputs.model_validate_json(last["inputs"]), inputs, case):
            return as_verdict(connection, last)
        reasons = caveat_words.reasons(case, decision, told)
        wording = {
            "explanation": explain(case.own, decision),
            "caveat_reasons": reasons,
            "questions": questions(case, decision),
            "failures_by_mode": [dict(each) for each in tallies.by_mode(case.own)],
            "failures_by_lot": [dict(each) for each in tallies.by_lot(case.own)],
            "warnings": [*reasons, *disclose(case, decision, told)],
        }
        return as_verdict(connection, store_verdict(change, inputs, decision, wording, decision.caveats, earlier, key))


def get_verdict(db: Database, verdict: str) -> Verdict | SystemVerdict:
    """A stored verdict, such as "V-1", on a campaign or on a system.

    >>> get_verdict(db, "V-1").outcome
    'reject'
    """
    with reading(db) as connection:
        row = find_verdict(connection, verdict)
        return as_verdict(connection, row) if row["campaign"] else as_system_verdict(connection, row)


def _by_method(connection: Connection, given: str) -> ColumnElement[bool]:
    names = [*dict.fromkeys(name for name, _ in rules.RULES), "system"]
    if given not in names:
        from rdt.stats.systems.methods import METHODS  # loads NumPy and SciPy

        names += METHODS
    name = choice("method", given, names)
    if kinds := [kind.name for kind in KINDS if kind.rule[0] == name]:
        return store.by_rule(connection, name, kinds)
    return store.on_systems(None if name == "system" else name)


def list_verdicts(
    db: Database,
    *,
    product: str | None = None,
    requirement: str | None = None,
    campaign: str | None = None,
    outcome: str | None = None,
    method: str | None = None,
    evidence: str | None = None,
    state: str | None = None,
    by: str | None = None,
    approver: str | None = None,
    caveat: str | None = None,
    since: text.When | None = None,
    until: text.When | None = None,
    as_of: text.When | int | None = None,
    limit: Number | None = None,
    before: str | None = None,
) -> Listing[VerdictSummary]:
    """The verdicts that match, oldest first. Days are in UTC, and count whole.

    `method` is a rule, or a system's method. `evidence` finds those that rest on it. `state` is "superseded" or, among
    the others, "stale" or "current".
    `as_of`, a time or a ledger entry, leaves out later verdicts, also from `superseded_by`; `stale` is always today's.
    `limit` keeps the latest so many, and `before` (such as "V-51") pages back from there.
    `outcome` is such as "accept", `by` is who decided, and `since` and `until` are the first and last day.
    `approver` is an account or its full name. `caveat` is a caveat's code, "any" or "none".

    >>> [each.id for each in list_verdicts(db, campaign="DV-1").items]
    ['V-1', 'V-2']
    """
    state = None if state is None else choice("state", state, STATES)
    if outcome is not None:
        outcome = choice("outcome", outcome, get_args(Outcome))
    start = None if since is None else text.period_start("since", since)
    end = None if until is None else text.period_end("until", until)
    view = None if as_of is None else view_of(db, as_of)
    through = view.through_entry if view else None
    warnings: list[str] = [*view.scope] if view else []
    if start and end and end < start:
        warnings.append(f"The period ends before it begins: {since} to {until}.")
    with reading(db) as connection:
        equal = {
            "product": revisions.key_of(connection, products, product),
            "requirement": revisions.key_of(connection, requirements, requirement),
            "campaign": revisions.key_of(connection, campaigns, campaign),
            "outcome": outcome,
        }
        where = store.matching(equal) + store.during(connection, start, end, through)
        where += [] if method is None else [_by_method(connection, method)]
        where += [store.resting_on(key)] if (key := revisions.key_of(connection, evidence_table, evidence)) else []
        where += (
            []
            if state is None
            else [store.superseded(through) if state == "superseded" else ~store.superseded(through)]
        )
        if approver is not None:
            where.append(store.approved_by(connection, approver, through))
        if caveat is not None:
            code = choice("caveat", caveat, ("any", "none", *get_args(Caveat)))
            where.append(store.with_caveat(code, caveat_words.HEADLINES.get(cast(Caveat, code))))
        if state == "stale" and through is None:  # the sieve knows only of those that are not superseded today
            where.append(may_be_stale(connection))
        most = None if limit is None else numbers.count("limit", limit)
        below, found = None if before is None else text.record_number("V", "verdict", before), list[dict[str, Any]]()
        outlooks = kept_outlooks(connection)
        # The query only narrows the search for stale verdicts, so a page of those may take several tries.
        while rows := store.search(
            connection, where, by=text.optional("by", by), through=through, before=below, limit=most
        ):
            found[:0] = [
                e
                for e in summaries(connection, rows, outlooks)
                if state in (None, "superseded") or e["stale"] == (state == "stale")
            ]
            below = rows[0]["id"]
            if most is None or len(found) >= most or len(rows) < most:
                break
    items = tuple(map(VerdictSummary.model_validate, found[-(most or 0) :]))
    if through is not None and any(each.stale for each in items):
        warnings.append("What is marked stale is stale today. For how it stood then, use `rdt verdict show --as-of`.")
    return Listing[VerdictSummary](items=items).model_copy(update={"warnings": tuple(warnings)})  # keeps a Scope
