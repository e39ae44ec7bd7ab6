"""A product's design verification plan and report (DVP&R): one row for each test, with its plan beside its result."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rdt import services
from rdt.domain.display import plural, rounded
from rdt.domain.kinds.registry import in_brief
from rdt.domain.text import natural
from rdt.reports import history, verdicts
from rdt.reports.blocks import EVIDENCE, PRODUCT, Table, Tone
from rdt.reports.documents import parts
from rdt.reports.documents.model import Document, Identity, Section
from rdt.services import Campaign, Database, Plan, Product, Requirement, Standing, VerdictSummary
from rdt.services.output.reporting import dvpr_issue, first_id, when_tested
from rdt.services.storage.database import is_partial

_HEADINGS = ["No.", "Description", "Method", "Acceptance criterion", "Sample size", "Owner", "Planned", "Actual"]
_HEADINGS += ["Build", "Result", "Caveat", "Approver"]
_BLANK = "\u2013"
_TERMS = (
    "Each row is one test of one requirement. ACCEPT means that the test met the acceptance criterion at the stated "
    "confidence, and REJECT that it did not. A QUALIFIED ACCEPT leans on something that its caveat names. CONTINUE is "
    "a test that has not decided yet, and NOT SHOWN one that was ended before it did. A verdict is stale once its "
    "results or its inputs have changed. Each verdict has a report of its own, under the number beside it."
)


@dataclass(frozen=True)
class _Test:
    """A row. A requirement that is not planned, or is shown by its components, has one with no plan."""

    asked: Requirement
    standing: Standing
    plan: Plan | None = None
    campaign: Campaign | None = None
    verdict: VerdictSummary | None = None

    @property
    def is_rejected(self) -> bool:
        served = self.campaign.plans if self.campaign else ()
        return any(each.rejected for each in served if each.requirement == self.asked.key)


def _tests(db: Database, asked: Requirement, standing: Standing) -> Iterator[_Test]:
    latest = {each.campaign: each for each in services.list_verdicts(db, requirement=asked.key).items}
    unstarted = {each.key: each for each in services.list_plans(db, requirement=asked.key).items}
    campaigns = services.list_campaigns(db, requirement=asked.key).items
    if None in latest or not (campaigns or unstarted):
        yield _Test(asked, standing, verdict=latest.get(None))
    for campaign in sorted(campaigns, key=lambda each: first_id(db, "campaign", each.key)):
        served = next(each for each in campaign.plans if each.requirement == asked.key)
        plan = unstarted.pop(served.plan, None)
        if plan is None or plan.revision != served.plan_revision:
            plan = services.get_plan(db, served.plan, revision=served.plan_revision)
        yield _Test(asked, standing, plan, campaign, latest.get(campaign.key))
    for plan in unstarted.values():
        yield _Test(asked, standing, plan)


def _lines(*lines: object) -> str:
    return "\n".join(str(each) for each in dict.fromkeys(lines) if each) or _BLANK


def _sample(test: _Test) -> str:
    if test.plan is None:
        return "From its components" if test.asked.by_components else _BLANK
    design = test.plan.design
    size = in_brief(design)
    if design.request.as_run and test.campaign:
        size = f"{plural(test.campaign.units_on_record, 'unit')}, as run"
    return _lines(size, design.af != 1 and f"acceleration factor {rounded(design.af)}")


def _result(test: _Test) -> tuple[str, Tone | None]:
    verdict, campaign = test.verdict, test.campaign
    failures = verdict.failures if verdict and not verdict.stale else campaign and campaign.failures
    so_far = campaign and f"{plural(campaign.units_on_record, 'unit')}, {plural(failures or 0, 'failure')}"
    if test.is_rejected and not (verdict and verdict.outcome == "reject"):
        return _lines("REJECT", so_far, "no verdict on it yet"), "bad"
    if verdict is None and campaign:
        return _lines("No verdict yet", so_far), None
    if verdict is None:
        return "Not started" if test.plan or test.asked.by_components else "Not planned", None
    tone: Tone = "bad" if verdict.outcome == "reject" else "open"
    if verdict.outcome == "accept" and not (verdict.caveats or verdict.stale) and test.standing.state == "accepted":
        tone = "good"
    return _lines(verdicts.outcome(verdict).partition(" (")[0], so_far, verdict.id), tone


def _caveats(test: _Test) -> str:
    """What qualifies the result, and where the requirement stands if another test has settled that."""
    standing, verdict = test.standing, test.verdict
    own = test.campaign.key if test.campaign else None
    elsewhere = None
    if standing.state_from not in (None, own) and (verdict or own):
        elsewhere = f"The requirement is {standing.state.replace('_', ' ')}, by the test {standing.state_from}"
    is_stale_plan = bool(test.plan and test.plan.stale and not verdict)
    return _lines(
        verdict and verdict.caveat,
        verdict and verdicts.state(verdict),
        is_stale_plan and "The plan is stale",
        standing.state == "needs_information" and not elsewhere and "It has an open question",
        elsewhere,
    )


def _approvers(db: Database, verdict: VerdictSummary | None) -> str:
    if verdict is None:
        return _BLANK
    signed = services.list_signatures(db, record=f"verdict:{verdict.id}").items
    approved = [f"{e.signer_name or e.signer}, {e.recorded_at[:10]}" for e in signed if e.meaning == "approved"]
    return "\n".join(approved) or "Not approved"


def _row(db: Database, product: Product, test: _Test, *, is_one_of_several: bool) -> tuple[list[str], Tone | None]:
    asked, campaign, plan, (result, tone) = test.asked, test.campaign, test.plan, _result(test)
    told, run = asked.details, campaign.details if campaign else {}
    claim = asked.claim()
    return [
        _lines(asked.key, is_one_of_several and (campaign or plan) and f"({(campaign or plan or asked).key})"),
        _lines(
            asked.description,
            asked.product != product.key and f"On {asked.product}",
            "stage" in told and f"Stage {told['stage']}",
        ),
        _lines(told.get("test_method"), run.get("standard") or (plan and plan.standard)),
        _lines(told.get("acceptance_criterion"), claim[0].upper() + claim[1:]),
        _sample(test),
        _lines(told.get("owner")),
        parts.period(told.get("planned_start"), told.get("planned_end")) or _BLANK,
        _lines(campaign and parts.dates(when_tested(db, campaign.key))),
        _lines(campaign and campaign.build),
        result,
        _caveats(test),
        _approvers(db, test.verdict),
    ], tone


def _evidence(db: Database, product: str) -> Iterator[tuple[object, ...]]:
    for each in services.list_evidence(db, product=product).items:
        data = f"{plural(each.units, 'unit')} with {plural(each.failures, 'failure')}"
        stated = each.stated.describe(each.unit) if each.stated else data
        yield each.key, product, stated, each.weight, each.state.replace("_", " "), each.source


def _answer(db: Database, product: Product, standings: Sequence[Standing]) -> str:
    if is_partial(db):
        return (
            f"This does not show where {product.key} stands, since other requirements may be missing. Of those that "
            f"the export holds: {history.by_state(each.state for each in standings)}"
        )
    if not standings:
        return f"{product.key} has no requirement on record."
    return history.by_state(each.state for each in standings)


def dvpr(db: Database, key: str) -> Document:
    """Each test of each requirement; for a system, its components' too."""
    product = services.get_product(db, key)
    issue, shown = dvpr_issue(db, product.key)
    rows: list[tuple[list[str], Tone | None]] = []
    evidence: list[tuple[object, ...]] = []
    standings: dict[str, Standing] = {}
    others = sorted({each.key for each in shown if each.kind == "product"} - {product.key}, key=natural)
    for part in [product.key, *others]:
        standings |= {each.requirement: each for each in services.status(db, product=part).items}
        evidence += _evidence(db, part)
        for asked in sorted(services.list_requirements(db, product=part).items, key=lambda each: natural(each.key)):
            tests = list(_tests(db, asked, standings[asked.key]))
            rows += [_row(db, product, each, is_one_of_several=len(tests) > 1) for each in tests]
    own = [each for each in standings.values() if each.product == product.key]
    states = {each.state for each in own}
    tone: Tone = "bad" if "rejected" in states else "open"
    records = [f"{each.kind}:{each.key}" for each in shown if each.kind != "verdict"]
    table = Table(_HEADINGS, [row for row, _ in rows], [each for _, each in rows], _HEADINGS.index("Result"))
    return Document(
        title="Design verification plan and report (DVP&R)",
        subtitle=f"{parts.named(product)}, as it stood at ledger entry {issue.entry}.",
        answer=_answer(db, product, own),
        tone="good" if states == {"accepted"} and not db.scope else tone,
        landscape=True,
        identity=Identity(
            type="DVPR",
            number=str(first_id(db, "product", product.key)),
            key=product.key,
            revision=str(issue.revision),
            signed_on=f"product:{product.key}",
            hash=parts.entry(db, issue.entry).hash,
            described_by={"product": product.key},
        ),
        sections=[
            Section("Tests", [table], sheet="DVP&R"),
            Section("How to read this", [_TERMS], is_annex=True),
            Section(
                "Prior evidence",
                [Table([EVIDENCE, PRODUCT, "Data", "Weight", "State", "Source"], evidence)],
                is_annex=True,
            ),
            *parts.annex(db, records, issue.entry),
        ],
    )
