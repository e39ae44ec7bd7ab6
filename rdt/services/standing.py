"""Where every requirement stands."""

from typing import Any

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import revisions, verdicts
from rdt.db.revisions import Row
from rdt.db.tables import plans, products, requirements
from rdt.domain.auditing import Standing
from rdt.domain.display import share_run
from rdt.domain.model import Listing
from rdt.domain.verdicts import VerdictSummary
from rdt.services._judging import Bench
from rdt.services._staleness import staleness
from rdt.services._stored import design_of, goal_of, product_of
from rdt.services._verdict_rows import find_verdict, summaries
from rdt.services.database import Database, reading

_MOST_TO_JUDGE = 10_000


def _progress(bench: Bench, plan: Row) -> tuple[float | None, bool]:
    """The share of the test that has been run, and whether the rule has anything to conclude."""
    if bench.tally().units > _MOST_TO_JUDGE:
        return None, True
    readings = bench.readings()
    decision, design = bench.judge(plan, readings, bench.rejected_at(plan)), design_of(plan)
    if decision.outcome == "accept" or design.kind == "sequential" or design.prior_only:
        return 1.0 if decision.outcome == "accept" else None, decision.outcome != "continue"
    if design.kind == "life":
        wanted, time = max(design.units or 0, bench.row["units"] or 0), design.test_time or 0
        runs = (r.units * min(1.0, r.good_until * (r.af or design.af) / design.af / time) for r in readings)
        share = sum(runs) / wanted
    else:
        share = (decision.total or 0) / design.length
    return min(share, 1.0), decision.outcome != "continue"


def _of_a_campaign(
    connection: Connection, requirement: str, key: str, verdict: VerdictSummary | None
) -> dict[str, Any]:
    bench = Bench(connection, key)
    plan = next(each for each in bench.plans if each["requirement"] == requirement)
    (progress, is_over), tally = _progress(bench, plan), bench.tally()
    if staleness(connection, plan).blocking and not bench.rejected_at(plan):
        step = f"Revise {plan['key']}, which is stale, and move {key} to it"
    elif not is_over:
        step = f"Enter results for {key}"
    else:
        step = f"Decide {key}" if verdict is None or verdict.campaign != key or verdict.stale else ""
    return {
        "plan": plan["key"],
        "test": design_of(plan).in_brief(),
        "campaign": key,
        "units": bench.row["units"],
        "units_on_record": tally.units,
        "failures": tally.failures,
        "progress": progress,
        "rejected": bool(bench.rejected_at(plan)),
        "next_step": step or None,
    }


def campaign_progress(db: Database, campaign: str) -> list[tuple[str, float]]:
    """How much of each of a campaign's plans has been run, in words and as a share."""
    with reading(db) as connection:
        bench = Bench(connection, campaign)
        shares = [(plan, _progress(bench, plan)[0]) for plan in bench.plans]
    return [
        (f"{share_run(share)} of {plan['key']}: {design_of(plan).in_brief()}", share)
        for plan, share in shares
        if share is not None
    ]


def _standing(connection: Connection, row: Row) -> Standing:
    key, product = row["key"], product_of(connection, row)
    last = verdicts.last_number(connection, requirement=key)
    verdict = (
        VerdictSummary.model_validate(summaries(connection, [find_verdict(connection, f"V-{last}")])[0])
        if last
        else None
    )
    made = sorted(revisions.current(connection, plans, requirement=key), key=lambda plan: plan["entry"])
    if tests := campaign_store.serving(connection, key):
        found = _of_a_campaign(connection, key, tests[-1], verdict)
    elif made:
        step = "Revise {}, which is stale" if staleness(connection, made[-1]).blocking else "Start a campaign on {}"
        found = {
            "plan": made[-1]["key"],
            "test": design_of(made[-1]).in_brief(),
            "next_step": step.format(made[-1]["key"]),
        }
    elif product["structure"]:
        is_open = verdict is None or verdict.stale
        step = (
            "Decide the system" if is_open else "Test its components" * bool(verdict and verdict.outcome == "continue")
        )
        found = {"test": "from its components", "next_step": step or None}
    else:
        found = {"next_step": "Create a plan"}
    return Standing(
        product=row["product"], requirement=key, claim=goal_of(row).claim(product["unit"]), verdict=verdict, **found
    )


def status(db: Database, *, product: str | None = None) -> Listing[Standing]:
    """Each requirement, or each of one product, with its latest campaign or else plan, and its latest verdict."""
    with reading(db) as connection:
        rows = revisions.current(connection, requirements, product=revisions.key_of(connection, products, product))
        rows.sort(key=lambda row: row["product"].casefold())
        return Listing[Standing](items=tuple(_standing(connection, row) for row in rows))
