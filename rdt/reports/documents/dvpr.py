"""A product's design verification plan and report (DVP&R): one row for each test, with its plan beside its result."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from rdt import services
from rdt.domain.display import plural, rounded
from rdt.domain.kinds.registry import in_brief
from rdt.domain.lives.registry import family_of
from rdt.domain.text import natural
from rdt.reports import history, verdicts
from rdt.reports.blocks import EVIDENCE, PRODUCT, Table, Tone
from rdt.reports.documents import parts
from rdt.reports.documents.model import Document, Identity, Section
from rdt.services import (
    Campaign,
    Database,
    Plan,
    Product,
    Requirement,
    Signature,
    Standing,
    SystemVerdict,
    Verdict,
    VerdictSummary,
)
from rdt.services.output.reporting import details_after, dvpr_issue, first_id, when_tested
from rdt.services.storage.database import is_partial

_HEADINGS = ["No.", "Description", "Method", "Acceptance criterion", "Sample size", "Owner", "Planned", "Actual"]
_HEADINGS += ["Build", "Result", "Caveat", "Approver"]
_BLANK = "\u2013"
_TERMS = (
    "Each row is one test of one requirement. ACCEPT means that the test showed the figure in the last line of the "
    "acceptance criterion, and REJECT that it failed. A QUALIFIED ACCEPT leans on something that its caveat names. A "
    "STALE ACCEPT would not be given as it is today. CONTINUE is a test that has not decided yet, and NOT SHOWN one "
    "that was ended before it did. Each verdict, such as V-1, has a report of its own."
)


@dataclass(frozen=True)
class _Test:
    """A row. A requirement that is not planned, or is shown by its components, has one with no plan.

    With a verdict, the row has the revision of the requirement, the plan and the build that it `judged`.
    """

    asked: Requirement
    judged: Requirement
    standing: Standing
    plan: Plan | None = None
    campaign: Campaign | None = None
    verdict: Verdict | SystemVerdict | None = None
    is_rejected: bool = False
    overtaken: str | None = None
    """The last verdict, if the results have come to reject the test since."""

    @property
    def build(self) -> str | None:
        if isinstance(self.verdict, Verdict):
            return self.verdict.inputs.campaign.build
        return self.campaign.build if self.campaign else None


def _with_its_verdict(db: Database, test: _Test, last: VerdictSummary | None) -> _Test:
    if last is None or (test.is_rejected and last.outcome != "reject"):
        return replace(test, overtaken=last.id if last else None)
    verdict = services.get_verdict(db, last.id)
    if not verdict.stale:
        return replace(test, verdict=verdict)
    if isinstance(verdict, Verdict):
        test = replace(test, plan=services.get_plan(db, verdict.inputs.plan.key, revision=verdict.inputs.plan.revision))
    judged = services.get_requirement(db, test.asked.key, revision=verdict.inputs.requirement.revision)
    return replace(test, verdict=verdict, judged=judged)


def _tests(db: Database, asked: Requirement, standing: Standing) -> Iterator[_Test]:
    latest = {each.campaign: each for each in services.list_verdicts(db, requirement=asked.key).items}
    unstarted = {each.key: each for each in services.list_plans(db, requirement=asked.key).items}
    campaigns, bare = services.list_campaigns(db, requirement=asked.key).items, _Test(asked, asked, standing)
    if None in latest or not (campaigns or unstarted):
        yield _with_its_verdict(db, bare, latest.get(None))
    for campaign in sorted(campaigns, key=lambda each: first_id(db, "campaign", each.key)):
        served = next(each for each in campaign.plans if each.requirement == asked.key)
        plan = unstarted.pop(served.plan, None)
        if plan is None or plan.revision != served.plan_revision:
            plan = services.get_plan(db, served.plan, revision=served.plan_revision)
        test = replace(bare, plan=plan, campaign=campaign, is_rejected=served.rejected)
        yield _with_its_verdict(db, test, latest.get(campaign.key))
    for plan in unstarted.values():
        yield replace(bare, plan=plan)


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


def _counts(asked: Requirement, units: int, failures: int) -> str:
    if family_of(asked.model).takes_values:
        return plural(units, "value") + (f", {plural(failures, 'failure')}" if failures else "")
    return f"{plural(units, 'unit')}, {plural(failures, 'failure')} counted"


def _result(test: _Test) -> tuple[str, Tone | None]:
    verdict, campaign = test.verdict, test.campaign
    so_far = campaign and _counts(test.asked, campaign.units_on_record, campaign.failures)
    if verdict is None and test.is_rejected:
        return _lines("REJECT", so_far, "no verdict on it yet"), "bad"
    if verdict is None and campaign:
        return _lines("No verdict yet", so_far), None
    if verdict is None:
        return "Not started" if test.plan or test.asked.by_components else "Not planned", None
    tone: Tone = "bad" if verdict.outcome == "reject" else "open"
    if verdict.outcome == "accept" and not (verdict.caveats or verdict.stale) and test.standing.state == "accepted":
        tone = "good"
    outcome = "STALE ACCEPT" if verdict.overturned else verdicts.outcome(verdict).partition(" (")[0]
    judged = isinstance(verdict, Verdict) and _counts(test.asked, verdict.units_on_record, verdict.failures)
    return _lines(outcome, judged, verdict.id), tone


def _caveats(db: Database, test: _Test, approved: Sequence[Signature]) -> Iterator[str | None]:
    """What qualifies the result, what has changed since, and how another test settles the requirement."""
    standing, verdict, campaign = test.standing, test.verdict, test.campaign
    if test.overtaken:
        yield f"The verdict {test.overtaken} no longer stands"
    if verdict:
        yield verdict.caveat
        yield from (f"Since the verdict, {each}" for each in verdict.stale_reasons)
        if test.judged.claim() != test.asked.claim():
            yield f"The requirement is now that {test.asked.claim()}"
        if campaign and test.build != campaign.build:
            yield f"The build is now given as {campaign.build or 'none'}"
        later = details_after(db, {"requirement": test.asked.key}, approved[-1].entry) if approved else []
        if any(each.name == "acceptance_criterion" for each, _ in later):
            yield "The criterion's words were entered after the approval"
    elif test.plan and test.plan.stale:
        yield "The plan is stale"
    if standing.state_from not in (None, campaign and campaign.key) and (verdict or campaign):
        yield f"The requirement stands as {standing.state.replace('_', ' ')}, after the test {standing.state_from}"
    elif standing.state == "needs_information":
        yield "It has an open question"


def _row(db: Database, product: Product, test: _Test, *, is_one_of_several: bool) -> tuple[list[str], Tone | None]:
    asked, campaign, plan, (result, tone) = test.asked, test.campaign, test.plan, _result(test)
    told, run, claim = asked.details, campaign.details if campaign else {}, test.judged.claim()
    signed = services.list_signatures(db, record=f"verdict:{test.verdict.id}").items if test.verdict else ()
    approved = [each for each in signed if each.meaning == "approved"]
    approvers = [f"{each.signer_name or each.signer}, {each.recorded_at[:10]}" for each in approved]
    return [
        _lines(asked.key, is_one_of_several and (campaign or plan) and f"({(campaign or plan or asked).key})"),
        _lines(
            test.judged.description,
            asked.product != product.key and f"On {asked.product}",
            "stage" in told and f"Stage {told['stage']}",
        ),
        _lines(told.get("test_method"), run.get("standard") or (plan and plan.standard)),
        _lines(told.get("acceptance_criterion"), claim[0].upper() + claim[1:]),
        _sample(test),
        _lines(told.get("owner")),
        parts.period(told.get("planned_start"), told.get("planned_end")) or _BLANK,
        _lines(campaign and parts.dates(when_tested(db, campaign.key))),
        _lines(test.build),
        result,
        _lines(*_caveats(db, test, approved)),
        _lines(*approvers) if approvers or not test.verdict else "Not approved",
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
    of_parts = [each.state for each in standings.values() if each.product != product.key]
    states = {each.state for each in standings.values()}
    tone: Tone = "bad" if "rejected" in states else "open"
    records = [f"{each.kind}:{each.key}" for each in shown if each.kind != "verdict"]
    table = Table(_HEADINGS, [row for row, _ in rows], [each for _, each in rows], _HEADINGS.index("Result"))
    return Document(
        title="Design verification plan and report (DVP&R)",
        subtitle=f"{parts.named(product)}, as it stood at ledger entry {issue.entry}.",
        answer=_answer(db, product, own) + (f" Of its parts: {history.by_state(of_parts)}" if of_parts else ""),
        tone="good" if own and states == {"accepted"} and not db.scope else tone,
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
