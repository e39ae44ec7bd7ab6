"""The report of a verdict, from its stored inputs and the revisions that they name. Its first page stands alone."""

import re
from collections.abc import Sequence

from rdt import services
from rdt.domain import monitoring
from rdt.domain.display import listed, percent, rounded
from rdt.domain.kinds.registry import in_brief, kind_of
from rdt.domain.planning.protocol import departures
from rdt.domain.systems.wording import with_titles
from rdt.domain.verdict_inputs import Circumstances
from rdt.reports import plans, plots, verdicts
from rdt.reports.blocks import CAMPAIGN, PLAN, VERDICT, Fact, Facts, Table
from rdt.reports.documents import parts, system, units
from rdt.reports.documents.model import Block, Cautions, Document, Identity, Section, Tone
from rdt.reports.layout import moment, who
from rdt.reports.plots.plans import of_verdict
from rdt.services import Database, Plan, SystemVerdict, Verdict, VerdictSummary
from rdt.services.output.reporting import when_tested

_TONES: dict[str, Tone] = {"accept": "good", "reject": "bad"}
_RULE_LINE = re.compile(r"^Rule line \d+ decided: (.)")


def _what_was_done(db: Database, verdict: Verdict, plan: Plan, method: str | None) -> list[Fact]:
    tested, unit = verdict.inputs.campaign, verdict.inputs.plan.basis.unit
    details = services.get_campaign(db, tested.key).details
    when = when_tested(db, tested.key, verdict.inputs.results.through_entry)
    entered = f"entered by {listed([*map(who, when.entered)], 4)}" if when.entered else None
    lab, request = details.get("lab"), plan.design.request
    planned = in_brief(plan.design) + (f", dictated by {request.contract}" if request.contract else "")
    return [
        ("Build", tested.build),
        ("Design change", tested.design_change),
        ("Method", "; ".join(filter(None, [method, details.get("standard") or plan.standard])) or None),
        ("Plan", "None in rdt: the test is judged as it was run" if request.as_run else planned),
        ("Protocol", tested.protocol),
        ("Conditions", tested.conditions or plan.conditions),
        ("Equipment", details.get("equipment") or plan.equipment),
        ("A failure is", tested.failure_definition or plan.failure_definition),
        ("Failures are found", monitoring.in_words(dict(tested), unit)),
        ("Tested by", "; results ".join(filter(None, [lab or "Lab not stated", entered]))),
        ("When", parts.dates(when)),
    ]


def _assumed(plan: Plan) -> list[str]:
    design = plan.design
    assumed = [kind_of(design.kind).assumption(design)]
    if design.af != 1:
        why = listed([each.describe() for each in design.request.stresses])
        assumed.append(f"Time on test counts {rounded(design.af)} times{f', from {why}' if why else ''}.")
    if evidence := [f"{each.key} ({each.source})" for each in design.basis.evidence]:
        assumed.append(
            f"Prior evidence gives {percent(design.prior_share)} of the planned proof: {listed(evidence, 3)}."
        )
    return assumed


def _corrections(told: Circumstances) -> list[Block]:
    rows = [
        (
            each.result + (f" in {each.in_evidence}" if each.in_evidence else ""),
            each.before,
            each.after or "voided",
            f"{moment(each.recorded_at)} by {who(each)}",
            each.reason,
        )
        for each in told.amendments
    ]
    events = sorted({*told.campaign_changes, *told.evidence_changes, *told.lifted_rejects}, key=lambda e: e.entry)
    none = "No result was corrected or voided." if not rows else ""
    return [none, Table(["Result", "Was", "Became", "When (UTC)", "Why"], rows), parts.changes(events)]


def _on_a_campaign(db: Database, verdict: Verdict, plan: Plan) -> tuple[list[Section], list[Block]]:
    """Its sections, and the plots that end it."""
    design, readings = plan.design, plots.results_of(verdict, db) or ()
    charts: list[Block] = [*of_verdict(verdict, readings)]
    own: list[Block] = [*units.chart(verdict, design, readings)]
    if design.basis.life_model.family.takes_values:
        own, charts = charts[:1], charts[1:]
    return [
        Section("The units", [*own, *verdicts.tallies(verdict), *units.units(verdict, readings)]),
        Section("Remarks on the failures", [units.remarks_on_failures(db, verdict, readings)]),
        Section("Corrections and changes", _corrections(verdict.inputs.circumstances)),
        Section("Acceptance rule and risks", [*parts.acceptance(design), Facts(list(plans.figures(design)))]),
        Section("Mission profile", plans.profile(design)),
        Section("Prior evidence", [*parts.evidence(design)] if design.basis.evidence else []),
    ], charts


def _earlier(db: Database, verdict: Verdict | SystemVerdict) -> list[VerdictSummary]:
    """Those that it supersedes, oldest first. They are earlier revisions of its report."""
    found = services.list_verdicts(db, requirement=verdict.requirement, campaign=verdict.campaign, before=verdict.id)
    return [each for each in found.items if each.campaign == verdict.campaign]


def _revisions(earlier: Sequence[VerdictSummary]) -> Section:
    rows = [
        (revision, each.id, verdicts.outcome(each), each.failures, f"{each.recorded_at[:10]} by {who(each)}")
        for revision, each in enumerate(earlier, 1)
    ]
    return Section(
        "Verdicts that this supersedes", [Table(["Revision", VERDICT, "Outcome", "Failures", "Decided"], rows)]
    )


def _flag(verdict: Verdict | SystemVerdict) -> str:
    """What stands on every page."""
    if verdict.superseded_by:
        return f"SUPERSEDED by {verdict.superseded_by}"
    if verdict.stale:
        return "STALE"
    return "QUALIFIED ACCEPT" if verdict.caveats else ""


def _on_record(verdict: Verdict | SystemVerdict) -> list[Fact]:
    inputs = verdict.inputs
    rows: list[Fact] = [("Rule", f"{inputs.rule.replace('-', ' ')}, version {inputs.rule_version}")]
    if isinstance(verdict, Verdict):
        test = verdict.inputs
        rows[:0] = [
            (label, f"{e.key} revision {e.revision}") for label, e in ((PLAN, test.plan), (CAMPAIGN, test.campaign))
        ]
        rows.append(("SHA-256 of the results", test.results.sha256))
    return [*rows, parts.versions(verdict.versions)]


def verdict_report(db: Database, key: str) -> Document:
    """Things as they were when it was decided, under a notice of what has overtaken it."""
    verdict = services.get_verdict(db, key)
    inputs, alerts, earlier = verdict.inputs, verdicts.since(verdict), _earlier(db, verdict)
    product = services.get_product(db, inputs.product.key, revision=inputs.product.revision)
    asked = services.get_requirement(db, inputs.requirement.key, revision=inputs.requirement.revision)
    happened = [_RULE_LINE.sub(lambda first: first[1].upper(), each) for each in verdict.explanation]
    cautions = [each for each in verdict.warnings if each not in (*verdict.caveat_reasons, *db.scope)]
    described_by = {"product": product.key, "requirement": asked.key}
    if isinstance(verdict, Verdict):
        plan = services.get_plan(db, verdict.inputs.plan.key, revision=verdict.inputs.plan.revision)
        done, assumed = _what_was_done(db, verdict, plan, asked.details.get("test_method")), _assumed(plan)
        run = dict(verdict.inputs.campaign) | services.get_campaign(db, verdict.inputs.campaign.key).details
        cautions += departures(plan.key, dict(plan), run)
        body, charts = _on_a_campaign(db, verdict, plan)
        described_by["campaign"] = verdict.inputs.campaign.key
    else:
        done, assumed, charts = system.what_was_done(verdict.inputs), [system.ASSUMED], []
        cautions = [*map(with_titles, cautions)]
        body = [*system.components(verdict.inputs, verdict.components), system.decision_rule(verdict)]
    (required, done), in_full = parts.in_short(parts.required(asked, product), done)
    is_qualified = verdict.outcome == "accept" and bool(alerts or verdict.caveats)
    return Document(
        title=f"Test report: verdict {verdict.id} on {verdict.requirement}",
        subtitle=f"{parts.named(product)}. Decided on {verdict.recorded_at[:10]} by {who(verdict)}.",
        label=verdicts.outcome(verdict),
        answer=(product.name or product.key) + verdicts.finding(verdict)[0].removeprefix(product.key),
        tone="open" if is_qualified else _TONES.get(verdict.outcome, "open"),
        alerts=[f"{' '.join(alerts)} This report shows things as they were when it was decided."] if alerts else [],
        flag=_flag(verdict),
        identity=Identity(
            type="TR",
            number=(earlier[0] if earlier else verdict).id.removeprefix("V-"),
            key="-".join(filter(None, [verdict.requirement, verdict.campaign])),
            revision=str(len(earlier) + 1),
            signed_on=f"verdict:{verdict.id}",
            hash=verdict.hash,
            described_by=described_by,
            is_qualified=bool(verdict.caveats),
        ),
        front=[
            Section("", [Cautions(verdict.caveat_reasons)]),
            Section("", [Cautions(verdict.questions)]),
            Section("What was required", [Facts(required)]),
            Section("What was done", [Facts(done)]),
            Section("What happened", [" ".join(happened)]),
            Section("Assumptions and cautions", [" ".join(assumed), Cautions(cautions)]),
        ],
        front_is_a_page=True,
        sections=[
            *body,
            in_full,
            _revisions(earlier),
            Section("Plots", charts),
            *parts.annex(db, [f"verdict:{verdict.id}"], verdict.entry, _on_record(verdict)),
        ],
    )
