"""The report of a verdict, from its stored inputs and the revisions that they name."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from rdt import services
from rdt.domain.display import listed, plural, shortened, unit_as_typed
from rdt.domain.kinds.registry import in_brief
from rdt.domain.readings import Reading
from rdt.domain.verdict_inputs import Circumstances
from rdt.reports import plans, plots, verdicts
from rdt.reports.blocks import CAMPAIGN, PLAN, VERDICT, Facts, Table
from rdt.reports.documents import parts, system
from rdt.reports.documents.model import Block, Cautions, Document, Section, Tone
from rdt.reports.layout import moment, signed, who
from rdt.reports.plots.plans import of_verdict
from rdt.reports.records import what_was_tested
from rdt.services import Database, SystemVerdict, Verdict
from rdt.services.output.reporting import remarks

_TONES: dict[str, Tone] = {"accept": "good", "reject": "bad"}
_MOST_FAILURES = 200


def _when(date: str | None) -> str | None:
    return f"{moment(date)} UTC" if date and "T" in date else date


def _results(verdict: Verdict, readings: Sequence[Reading]) -> Iterator[Block]:
    sealed, unit = verdict.inputs.results, verdict.inputs.plan.basis.unit
    if not readings:
        yield "No result was on record."
        return
    if sealed.values is None:
        fates: Counter[str] = Counter()
        for each in {each.number: each for each in reversed(readings)}.values():  # less any earlier readings
            fates[each.status] += each.units
        limits = verdict.inputs.plan.basis.goal.limits
        readings = [e for e in readings if e.status == "failed" or (e.value is not None and not limits.hold(e.value))]
        shown = f"The first {_MOST_FAILURES} failures" if len(readings) > _MOST_FAILURES else "The failures"
        yield (
            f"The verdict holds its {plural(sealed.rows, 'row')} by their digest, which the rows on record match: "
            f"{listed([f'{count} {status}' for status, count in fates.items()])}."
            + (f" {shown} are listed." if readings else "")
        )
        readings = readings[:_MOST_FAILURES]
    if len({each.number for each in readings}) < len(readings):
        yield "A number that comes again is an earlier reading of that unit, which tells the order of the results."
    time_unit, size = unit_as_typed([each.time for each in readings if each.time], unit)
    headings = [
        "No.",
        "Serial",
        "Status",
        f"Time ({time_unit})" if unit else "Time",
        f"Value ({unit})" if unit else "Value",
    ]
    headings += ["Units", "Last good", "Mode", "Lot", "Acceleration"]
    rows = [
        (
            r.number,
            r.serial,
            r.status if r.value is None or r.status == "failed" else "measured",
            r.time and shortened(r.time * size),
            r.value,
            r.units,
            r.last_good and shortened(r.last_good * size),
            r.mode,
            r.lot,
            r.af,
            _when(r.date),
            r.not_relevant,
            r.unrelated_removal,
        )
        for r in readings
    ]
    yield Table([*headings, "Date", "Not relevant because", "Taken off because"], rows)
    yield Facts([("As of ledger entry", sealed.through_entry), ("SHA-256 of the results", sealed.sha256)])


def _failures(db: Database, verdict: Verdict, readings: Sequence[Reading]) -> Table:
    """What the lab wrote beside each failure."""
    failed = dict(islice(((e.number, e.label) for e in readings if e.status == "failed" and e.number), _MOST_FAILURES))
    rows = [
        (failed[number], "; ".join(f"{name}: {cell}" for name, cell in cells.items()))
        for number, cells in remarks(db, verdict, failed).items()
        if cells
    ]
    return Table(["Failure", "Remarks"], rows)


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


def _on_a_campaign(db: Database, verdict: Verdict) -> list[Section]:
    inputs, readings = verdict.inputs, plots.results_of(verdict, db) or ()
    design = services.get_plan(db, inputs.plan.key, revision=inputs.plan.revision).design
    return [
        Section(
            "Decision rule and risks",
            [f"The plan is {in_brief(design)}.", *parts.decision_rule(design, inputs.rule_version)],
        ),
        Section("Mission profile", plans.profile(design)),
        Section("Prior evidence", [*parts.evidence(design)]),
        Section("Plots", [*of_verdict(verdict, readings)]),
        Section("Results", [*verdicts.tallies(verdict), *_results(verdict, readings)]),
        Section("Remarks on the failures", [_failures(db, verdict, readings)]),
        Section("Corrections and changes", _corrections(inputs.circumstances)),
    ]


def _superseded(db: Database, verdict: Verdict | SystemVerdict) -> Section:
    earlier = services.list_verdicts(db, requirement=verdict.requirement, campaign=verdict.campaign, before=verdict.id)
    rows = [
        (each.id, verdicts.outcome(each), each.failures, signed(each))
        for each in reversed(earlier.items)
        if each.campaign == verdict.campaign
    ]
    return Section("Verdicts that this supersedes", [Table([VERDICT, "Outcome", "Failures", "Decided"], rows)])


def _flag(verdict: Verdict | SystemVerdict) -> str:
    """What stands on every page."""
    if verdict.superseded_by:
        return f"SUPERSEDED by {verdict.superseded_by}"
    if verdict.stale:
        return "STALE"
    return "QUALIFIED ACCEPT" if verdict.caveats else ""


def verdict_report(db: Database, key: str) -> Document:
    """Things as they were when it was decided, under a notice of what has overtaken it."""
    verdict = services.get_verdict(db, key)
    inputs, (answer, basis), alerts = verdict.inputs, verdicts.finding(verdict), verdicts.since(verdict)
    product = services.get_product(db, inputs.product.key, revision=inputs.product.revision)
    asked = services.get_requirement(db, inputs.requirement.key, revision=inputs.requirement.revision)
    if isinstance(verdict, Verdict):
        body = _on_a_campaign(db, verdict)
    else:
        body = [system.decision_rule(verdict), *system.components(verdict.inputs, verdict.components)]
    tested = [each for each in basis if each[0] is CAMPAIGN]
    if isinstance(verdict, Verdict):
        tested += what_was_tested(verdict.inputs.campaign, asked.unit)
    tested += [each for each in basis if each[0] is PLAN]
    record = verdicts.how_decided(verdict)
    versions = ", ".join(f"{name} {version}" for name, version in verdict.versions.items())
    cautions = [each for each in verdict.warnings if each not in (*verdict.caveat_reasons, *db.scope)]
    disclosed = Cautions(cautions) if cautions else f"The record showed {'no others' if verdict.caveats else 'none'}."
    is_qualified = verdict.outcome == "accept" and bool(alerts or verdict.caveats)
    return Document(
        title=f"Verdict {verdict.id} on {verdict.requirement}",
        subtitle=f"{parts.named(product)}. Decided {signed(verdict)}.",
        label=verdicts.outcome(verdict),
        answer=answer,
        tone="open" if is_qualified else _TONES.get(verdict.outcome, "open"),
        alerts=[f"{' '.join(alerts)} This report shows things as they were when it was decided."] if alerts else [],
        flag=_flag(verdict),
        sections=[
            Section("What the accept leans on", [Cautions(verdict.caveat_reasons)]),
            Section("Open questions", [Cautions(verdict.questions)]),
            Section("Why", verdict.explanation),
            Section("Departures and cautions", [disclosed]),
            parts.requirement(asked, product),
            Section("What was tested", [Facts(tested)]),
            *body,
            _superseded(db, verdict),
            *parts.closing(db, [f"verdict:{verdict.id}"], verdict, [*record, ("Versions", versions)]),
        ],
    )
