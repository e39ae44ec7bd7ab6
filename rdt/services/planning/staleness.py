"""What has changed since a plan froze its inputs."""

from dataclasses import dataclass

from sqlalchemy import Connection

from rdt.db import evidence as evidence_store
from rdt.db import results, revisions
from rdt.db.revisions import Row
from rdt.db.rows import EvidenceRow, PlanRow
from rdt.db.tables import campaigns, evidence, plans, products, requirements
from rdt.domain.display import listed
from rdt.domain.verdict_inputs import UnusedEvidence
from rdt.errors import RefusedError
from rdt.services.catalog.relevance import Relevance
from rdt.services.catalog.system_parts import last_change
from rdt.services.storage.conversions import life_model_of


@dataclass(frozen=True)
class Staleness:
    """Each change in words. A `blocking` one bars a new accept."""

    blocking: tuple[str, ...]
    harmless: tuple[str, ...]

    @property
    def reasons(self) -> tuple[str, ...]:
        return self.blocking + self.harmless


def lags_its_source(connection: Connection, row: Row) -> bool:
    """Whether evidence was taken from a campaign, or from a system's components, that have changed since."""
    if row["from_components"]:
        stated_for = revisions.find(connection, requirements, row["from_components"])
        return bool(max(stated_for["entry"], last_change(connection, row["product"])) > row["entry"])
    if not row["campaign"]:
        return False
    then, now = (
        revisions.find(connection, campaigns, row["campaign"], each) for each in (row["campaign_revision"], None)
    )
    is_revised = any(then[name] != now[name] for name in ("af", "monitoring", "inspected_every"))
    return is_revised or results.last_entry(connection, row["campaign"]) > row["entry"]


def require_up_to_date(connection: Connection, row: Row) -> None:
    """Refuse evidence that lags its source."""
    if lags_its_source(connection, row):
        raise RefusedError(
            f"The evidence {row['key']} is out of date. "
            f"Take it afresh with `rdt evidence revise {row['key']} --reason TEXT`."
        )


def _only_serves_others_too(connection: Connection, used: EvidenceRow, latest: EvidenceRow, requirement: str) -> bool:
    """Whether the revisions since changed only which requirements it names, and it still serves this one."""
    stored = set(evidence.c.keys()) - {"id", "entry", "revision", "product_revision", "requirements", "unit"}
    return (
        all(used.get(name) == latest.get(name) for name in stored)
        and evidence_store.units(connection, used) == evidence_store.units(connection, latest)
        and Relevance(connection, requirement).is_served_by(latest)
    )


def _changes_to_its_fit(connection: Connection, analysis: str) -> list[str]:
    from rdt.services.analyses.sources import changes_to_a_fit, find_analysis  # which itself asks about evidence here

    changes = changes_to_a_fit(connection, find_analysis(connection, analysis))
    return [f"its factor is from the fit {analysis}, and {each}" for each in changes]


def staleness(connection: Connection, plan: PlanRow) -> Staleness:
    """Compare a plan's frozen inputs with today's."""
    blocking, harmless = [], []
    requirement = revisions.find(connection, requirements, plan["requirement"])
    if requirement["revision"] != plan["requirement_revision"]:
        blocking.append(f"requirement {plan['requirement']} was revised")
    product = revisions.find(connection, products, plan["product"])
    if product["revision"] != plan["product_revision"] and not requirement["model"]:
        frozen = revisions.find(connection, products, plan["product"], plan["product_revision"])
        if life_model_of(product) != life_model_of(frozen):
            blocking.append(f"the life model of {plan['product']} was revised")
        else:
            harmless.append(f"product {plan['product']} was revised, though not its life model")
    for used in evidence_store.of_plan(connection, plan):
        latest = revisions.find(connection, evidence, used["key"])
        if latest["revision"] != used["revision"] and not _only_serves_others_too(
            connection, used, latest, plan["requirement"]
        ):
            blocking.append(f"evidence {used['key']} was {'voided' if latest['state'] == 'void' else 'revised'}")
        elif lags_its_source(connection, used):
            blocking.append(f"{used['campaign'] or 'the system'} changed after it became the evidence {used['key']}")
    if plan["af_analysis"]:
        blocking += _changes_to_its_fit(connection, f"A-{plan['af_analysis']}")
    if revisions.find(connection, plans, plan["key"])["revision"] != plan["revision"]:
        harmless.append(f"{plan['key']} has a later revision")
    return Staleness(tuple(blocking), tuple(harmless))


def require_fresh(connection: Connection, plan: PlanRow) -> None:
    """Refuse a plan that could never give an accept."""
    if blocking := staleness(connection, plan).blocking:
        raise RefusedError(
            f"The plan {plan['key']} is stale: {listed(blocking)}. "
            f"Bring it up to date with `rdt plan revise {plan['key']} --reason TEXT`."
        )


def unused_evidence(connection: Connection, plan: PlanRow, campaign: str | None = None) -> list[UnusedEvidence]:
    """Evidence in force on its requirement that the plan leaves out, other than what was made from `campaign`."""
    used = {row["key"] for row in evidence_store.of_plan(connection, plan)}
    relevance = Relevance(connection, plan["requirement"])
    return [
        UnusedEvidence(
            key=row["key"],
            revision=row["revision"],
            failures=evidence_store.failures(relevance.units(row)),
        )
        for row in relevance.in_force()
        if row["key"] not in used and (campaign is None or row["campaign"] != campaign)
        if relevance.is_served_by(row) or relevance.awaits_assignment(row)
    ]


def plans_made_stale(connection: Connection, **equal: str) -> list[str]:
    """A caution that names the plans, among those selected, that give no new accept."""
    rows = revisions.current(connection, plans, **equal)
    stale = [row["key"] for row in rows if staleness(connection, row).blocking]
    return [f"Now stale, and giving no new accept until revised: plan {listed(stale)}."] if stale else []
