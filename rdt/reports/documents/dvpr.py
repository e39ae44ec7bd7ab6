"""A product's design verification plan and report (DVP&R)."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from rdt import services
from rdt.domain.display import percent, plural, rounded
from rdt.domain.systems.layout import Layout
from rdt.reports import verdicts
from rdt.reports.documents import parts
from rdt.reports.documents.model import Document, Section, Table
from rdt.reports.layout import moment
from rdt.services import Database, Product, Requirement, VerdictSummary

_PLAN = ["Requirement", "Product", "To show", "Description", "Plan", "Test", "Consumer's risk", "State"]
_REPORT = ["Requirement", "Plan", "Campaign", "Build", "Units", "Failures", "Verdict", "Outcome", "Confidence"]
_REPORT += ["Decided (UTC)", "State"]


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


def _planned(db: Database, asked: Requirement, is_system: bool) -> Iterator[tuple[object, ...]]:
    first = (asked.key, asked.product, asked.claim(), asked.description)
    plans = services.list_plans(db, requirement=asked.key).items
    for plan in plans:
        design, name = plan.design, f"{plan.key} rev. {plan.revision}"
        test = design.in_brief() + f", at acceleration factor {rounded(design.af)}" * (design.af != 1)
        yield (*first, name, test, percent(design.consumer_risk), "stale" * plan.stale)
    if not plans:
        yield (*first, None, "from its components' tests" if is_system else "not planned", None, None)


def _decided(verdict: VerdictSummary | None, asked: Requirement, notes: Sequence[str]) -> tuple[object, ...]:
    if verdict is None:
        return None, "no verdict", None, None, "; ".join(notes)
    state = "; ".join(filter(None, [*notes, verdicts.state(verdict)]))
    reached = percent(verdict.confidence_achieved, asked.confidence) if verdict.outcome == "accept" else None
    when = f"{moment(verdict.recorded_at)[:10]} by {verdict.recorded_by}"
    return verdict.id, verdicts.outcome(verdict), reached, when, state


def _tested(db: Database, asked: Requirement, decided: Sequence[VerdictSummary]) -> Iterator[tuple[object, ...]]:
    latest = {each.campaign: each for each in decided}
    campaigns = services.list_campaigns(db, requirement=asked.key).items
    for each in campaigns:
        for served in (plan for plan in each.plans if plan.requirement == asked.key):
            notes = [f"campaign {each.state}" + " and rejected" * served.rejected]
            test = (f"{served.plan} rev. {served.plan_revision}", each.key, each.build, each.units_on_record)
            yield (asked.key, *test, each.failures, *_decided(latest.get(each.key), asked, notes))
    if (on_system := latest.get(None)) or not campaigns:
        yield (asked.key, None, None, None, None, on_system and on_system.failures, *_decided(on_system, asked, []))


def _answer(product: Product, latest: Sequence[VerdictSummary | None]) -> tuple[str, bool]:
    """How its own requirements stand, and whether each has a current accept that nothing qualifies."""
    if not latest:
        return f"{product.key} has no requirement on record.", False
    accepted = [each for each in latest if each and each.outcome == "accept"]
    current = [each for each in accepted if not each.stale]
    others = {
        "Accepted with a caveat, among those": sum(bool(each.caveat) for each in current),
        "Accepted, but now stale": len(accepted) - len(current),
        "Rejected": sum(each.outcome == "reject" for each in latest if each),
        "Not shown": sum(each.outcome == "not_shown" for each in latest if each),
        "Still open": sum(each is None or each.outcome == "continue" for each in latest),
    }
    words = f"{product.key} has a current accept for {len(current)} of {plural(len(latest), 'requirement')}."
    return words + "".join(f" {name}: {count}." for name, count in others.items() if count), not any(others.values())


def dvpr(db: Database, key: str) -> Document:
    """Each requirement with its plans, campaigns and latest verdicts; for a system, its components' too."""
    product = services.get_product(db, key)
    planned: list[tuple[object, ...]] = []
    tested: list[tuple[object, ...]] = []
    evidence, latest, records = [], [], []
    for part in _with_its_parts(db, product):
        records += _records(db, part)
        for asked in services.list_requirements(db, product=part.key).items:
            decided = services.list_verdicts(db, requirement=asked.key).items
            planned += _planned(db, asked, bool(part.structure))
            tested += _tested(db, asked, decided)
            latest += [decided[-1] if decided else None] * (part is product)
        for e in services.list_evidence(db, product=part.key).items:
            data = f"{plural(e.units, 'unit')} with {plural(e.failures, 'failure')}"
            state = e.state.replace("_", " ")
            evidence.append(
                (e.key, part.key, e.stated.describe(e.unit) if e.stated else data, e.weight, state, e.source)
            )
    answer, is_complete = _answer(product, latest)
    return Document(
        title=f"Verification plan and report (DVP&R) for {product.key}",
        subtitle=f"{parts.named(product)}, revision {product.revision}: {product.describe()}.",
        answer=answer,
        tone="good" if is_complete else "open",
        landscape=True,
        sections=[
            Section("Plan", [Table(_PLAN, planned)]),
            Section("Report", [Table(_REPORT, tested)]),
            Section("Evidence", [Table(["Evidence", "Product", "Data", "Weight", "State", "Source"], evidence)]),
            *parts.closing(db, [f"product:{product.key}", *records]),
        ],
    )
