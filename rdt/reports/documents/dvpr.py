"""A product's design verification plan and report (DVP&R)."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from rdt import services
from rdt.domain.display import percent, plural, rounded
from rdt.domain.kinds.registry import in_brief
from rdt.domain.systems.layout import Layout
from rdt.domain.text import natural
from rdt.reports import history, verdicts
from rdt.reports.blocks import CAMPAIGN, EVIDENCE, PLAN, PRODUCT, REQUIREMENT, VERDICT, Label, Table
from rdt.reports.documents import parts
from rdt.reports.documents.model import Document, Section
from rdt.reports.layout import moment, who
from rdt.services import Database, Product, Requirement, Standing, VerdictSummary
from rdt.services.storage.database import is_partial

_PLAN: list[Label] = [REQUIREMENT, PRODUCT, "To show", "Description", PLAN, "Test", "Consumer's risk", "State"]
_REPORT: list[Label] = [REQUIREMENT, PLAN, CAMPAIGN, "Build", "Units", "Failures", VERDICT, "Outcome", "Confidence"]
_REPORT += ["Decided (UTC)", "State", "The requirement is"]


def _with_its_parts(db: Database, product: Product) -> list[Product]:
    found = {product.key: product}

    def look_up(key: str) -> str | None:
        part = services.get_product(db, key)
        return found.setdefault(part.key, part).structure

    if product.structure:
        Layout(product.key, product.structure, look_up)
    return list(found.values())


def _records(db: Database, product: Product) -> list[str]:
    """The records on a product, as `find_record` takes them."""
    listings: dict[str, Callable[..., services.Listing[Any]]] = {
        "requirement": services.list_requirements,
        "evidence": services.list_evidence,
        "plan": services.list_plans,
        "campaign": services.list_campaigns,
    }
    return [f"{kind}:{each.key}" for kind, found in listings.items() for each in found(db, product=product.key).items]


def _planned(db: Database, asked: Requirement) -> Iterator[tuple[object, ...]]:
    first = (asked.key, asked.product, asked.claim(), asked.description)
    plans = services.list_plans(db, requirement=asked.key).items
    for plan in plans:
        design, name = plan.design, f"{plan.key} rev. {plan.revision}"
        test = in_brief(design) + (f", at acceleration factor {rounded(design.af)}" if design.af != 1 else "")
        yield (*first, name, test, percent(design.consumer_risk), "stale" if plan.stale else "")
    if not plans:
        yield (*first, None, "from its components' tests" if asked.by_components else "not planned", None, None)


def _decided(verdict: VerdictSummary | None, asked: Requirement, notes: Sequence[str]) -> tuple[object, ...]:
    if verdict is None:
        return None, "no verdict", None, None, "; ".join(notes)
    state = "; ".join(filter(None, [*notes, verdicts.state(verdict)]))
    reached = percent(verdict.confidence_achieved, asked.confidence) if verdict.outcome == "accept" else None
    when = f"{moment(verdict.recorded_at)[:10]} by {who(verdict)}"
    return verdict.id, verdicts.outcome(verdict), reached, when, state


def _tested(
    db: Database, asked: Requirement, decided: Sequence[VerdictSummary], standing: Standing
) -> Iterator[tuple[object, ...]]:
    """A row for each campaign. The requirement's state stands in that of the campaign which it follows."""
    latest, state = {each.campaign: each for each in decided}, standing.state.replace("_", " ")
    campaigns = services.list_campaigns(db, requirement=asked.key).items
    has_own_row = None in latest or not campaigns
    follows = standing.state_from or (None if has_own_row else standing.campaign)
    for each in campaigns:
        for served in (plan for plan in each.plans if plan.requirement == asked.key):
            notes = [f"campaign {each.state} and rejected" if served.rejected else f"campaign {each.state}"]
            test = (f"{served.plan} rev. {served.plan_revision}", each.key, each.build, each.units_on_record)
            verdict = _decided(latest.get(each.key), asked, notes)
            yield (asked.key, *test, each.failures, *verdict, state if each.key == follows else None)
    if has_own_row:
        on_system = latest.get(None)
        verdict = _decided(on_system, asked, [])
        yield (asked.key, *[None] * 4, on_system and on_system.failures, *verdict, None if follows else state)


def _answer(db: Database, product: Product, standings: Sequence[Standing]) -> str:
    if is_partial(db):
        return (
            f"This does not show where {product.key} stands, since other requirements may be missing. Of those that "
            f"the export holds: {history.by_state(each.state for each in standings)}"
        )
    if not standings:
        return f"{product.key} has no requirement on record."
    return f"{product.key}: {history.by_state(each.state for each in standings)}"


def dvpr(db: Database, key: str) -> Document:
    """Each requirement with its plans, campaigns and latest verdicts; for a system, its components' too."""
    product = services.get_product(db, key)
    planned: list[tuple[object, ...]] = []
    tested: list[tuple[object, ...]] = []
    evidence, records = [], []
    standings: dict[str, Standing] = {}
    for part in _with_its_parts(db, product):
        records += _records(db, part)
        standings |= {each.requirement: each for each in services.status(db, product=part.key).items}
        for asked in sorted(services.list_requirements(db, product=part.key).items, key=lambda each: natural(each.key)):
            decided = services.list_verdicts(db, requirement=asked.key).items
            planned += _planned(db, asked)
            tested += _tested(db, asked, decided, standings[asked.key])
        for e in services.list_evidence(db, product=part.key).items:
            data = f"{plural(e.units, 'unit')} with {plural(e.failures, 'failure')}"
            state = e.state.replace("_", " ")
            evidence.append(
                (e.key, part.key, e.stated.describe(e.unit) if e.stated else data, e.weight, state, e.source)
            )
    own = [each for each in standings.values() if each.product == product.key]
    return Document(
        title=f"Verification plan and report (DVP&R) for {product.key}",
        subtitle=f"{parts.named(product)}, revision {product.revision}: {product.describe()}.",
        answer=_answer(db, product, own),
        tone="good" if {each.state for each in own} == {"accepted"} and not db.scope else "open",
        landscape=True,
        sections=[
            Section("Plan", [Table(_PLAN, planned)]),
            Section("Report", [Table(_REPORT, tested)]),
            Section("Evidence", [Table([EVIDENCE, PRODUCT, "Data", "Weight", "State", "Source"], evidence)]),
            *parts.closing(db, [f"product:{product.key}", *records]),
        ],
    )
