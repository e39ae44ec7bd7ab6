"""Products, requirements, evidence, campaigns and results in words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rdt.domain import monitoring
from rdt.domain.display import listed, plural, rounded, shortened, unit_as_typed
from rdt.domain.inputs.details import DETAIL, LETTERHEAD
from rdt.domain.lives.registry import family_of
from rdt.reports.blocks import (
    CAMPAIGN,
    EVIDENCE,
    LATEST_VERDICT,
    NUMBER,
    PLAN,
    PRODUCT,
    REQUIREMENT,
    VERDICT,
    Fact,
    Label,
    Part,
)
from rdt.reports.files import dry_run, how_read
from rdt.reports.layout import facts, listing, moment, signed, table

if TYPE_CHECKING:
    from rdt.domain.records import Detailed, Record
    from rdt.domain.verdicts import CampaignInput
    from rdt.services import (
        Campaign,
        DetailsChanged,
        Evidence,
        Letterhead,
        Listing,
        Product,
        Requirement,
        Result,
        ResultsChanged,
    )

_MOST_GROUPS = 20


def history(record: Record) -> list[Part]:
    """Who made each revision, when and why."""
    if len(record.history) == 1:
        return ["", f"Recorded {signed(record)}{f': {record.reason}' if record.reason else '.'}"]
    rows = [
        (revision, moment(each.recorded_at), each.recorded_by, each.summary, each.reason)
        for revision, each in enumerate(record.history, 1)
    ]
    return table(["Revision", "When (UTC)", "Who", "What", "Why"], rows)


def details(record: Detailed) -> list[Fact]:
    """Those that are filled in."""
    return [(each.label, record.details.get(name)) for name, each in DETAIL.items()]


def details_changed(answer: DetailsChanged) -> list[Part]:
    """The details that were set."""
    rows = [(each.key, DETAIL[each.name].label, each.value or "cleared") for each in answer.items]
    return [
        *dry_run(answer.dry_run),
        f"{plural(len(rows), 'detail')} set.",
        *table(["Record", "Detail", "Value"], rows),
    ]


def letterhead(found: Letterhead) -> list[Part]:
    """What heads every report."""
    number = found.number_of("TR", "7", "REQ-1")
    rows = [(each.label, getattr(found, name)) for name, each in LETTERHEAD.items() if name != "organisation"]
    return [f"Reports are headed {found.organisation or 'with no name'}, and numbered as in {number}.", *facts(rows)]


def title(record: Record) -> str:
    """The key, and the revision if there are several."""
    return record.key if len(record.history) == 1 else f"{record.key} (revision {record.revision})"


def _life_model(product: Product) -> str:
    rates = f" ({listed([*map(str, product.rates)])})" if product.rates else ""
    return product.describe() + (f", in {product.unit}{rates}" if product.unit else "")


def product(product: Product) -> list[Part]:
    """A product."""
    family, kind = family_of(product.model), f"has the life model: {_life_model(product)}"
    if not family.is_stated:
        kind = "is a system" if family.is_of_components else "has no model of its own: each requirement brings one"
    name = f" ({product.name})" if product.name else ""
    return [
        f"{title(product)}{name} {kind}.",
        *facts(
            [
                *details(product),
                ("Shape range from", product.shape_source and f"the fit {product.shape_source}"),
                ("Structure", product.structure and " ".join(product.structure.split())),
                *(("Leaves out", f"{e.component} build {e.build}: {e.reason}") for e in product.exclusions),
            ]
        ),
        *history(product),
    ]


def products(found: Listing[Product]) -> list[Part]:
    """A list of products."""
    rows = [(each.key, each.revision, _life_model(each), each.name) for each in found.items]
    return listing("product", [PRODUCT, "Revision", "Model", "Name"], rows)


def requirement(requirement: Requirement) -> list[Part]:
    """A requirement."""
    answer = f"{title(requirement)} requires of {requirement.product} that {requirement.claim()}."
    if requirement.has_own_model:
        answer += f" It has its own model: {requirement.describe()}."
    if requirement.method:
        answer += f" Its verdicts use the method {requirement.method}."
    return [answer, *filter(None, [requirement.description]), *facts(details(requirement)), *history(requirement)]


def requirements(found: Listing[Requirement]) -> list[Part]:
    """A list of requirements."""
    rows = [
        (
            each.key,
            each.revision,
            each.product,
            each.claim(),
            each.describe() if each.has_own_model else None,
            each.description,
        )
        for each in found.items
    ]
    return listing("requirement", [REQUIREMENT, "Revision", PRODUCT, "To show", "Own model", "Description"], rows)


def evidence(evidence: Evidence) -> list[Part]:
    """A piece of evidence."""
    groups = [
        (
            g.count,
            "failed, repaired" if g.repaired else "failed" if g.failed else "survived",
            g.time,
            g.af and rounded(g.af),
        )
        for g in evidence.groups
    ]
    data = f"{plural(evidence.units, 'unit')} with {plural(evidence.failures, 'failure')}"
    factor = listed([each.describe() for each in evidence.stresses]) or rounded(evidence.af)
    cut = [f"  and {len(groups) - _MOST_GROUPS} more rows; --json has them all"] if len(groups) > _MOST_GROUPS else []
    return [
        *dry_run(evidence.dry_run),
        f"{title(evidence)} is {'VOID ' if evidence.state == 'void' else ''}evidence on {evidence.product}: "
        f"{evidence.stated.describe(evidence.unit) if evidence.stated else data}.",
        *facts(
            [
                ("Speaks to", listed(evidence.requirements, 30) or None),
                ("Source", evidence.source),
                ("Weight", evidence.weight),
                ("Acceleration factor", None if evidence.af == 1 else factor),
                ("Stress", _levels(evidence.stress_levels)),
                ("Stopped", evidence.stopped and f"at a {evidence.stopped}"),
                ("Build", evidence.build),
                ("File", evidence.file),
                (CAMPAIGN, evidence.campaign),
                ("Components, for", evidence.from_components),
            ]
        ),
        *table(["Count", "Status", f"Time ({evidence.unit})", "AF"], groups[:_MOST_GROUPS]),
        *cut,
        *how_read(evidence.read),
        *([] if evidence.dry_run else history(evidence)),
    ]


def evidence_list(found: Listing[Evidence]) -> list[Part]:
    """A list of evidence."""
    rows = [
        (
            e.key,
            e.revision,
            e.product,
            listed(e.requirements),
            *((f"{e.stated.kind} prior", None) if e.stated else (e.units, e.failures)),
            e.weight,
            e.state.replace("_", " "),
            e.source,
        )
        for e in found.items
    ]
    headings: list[Label] = [
        EVIDENCE,
        "Revision",
        PRODUCT,
        "Speaks to",
        "Units",
        "Failures",
        "Weight",
        "State",
        "Source",
    ]
    return listing("piece of evidence", headings, rows, "pieces of evidence")


def _levels(levels: dict[str, str]) -> str | None:
    return ", ".join(f"{name} {level}" for name, level in levels.items()) or None


def _state(campaign: Campaign) -> str:
    return campaign.state + (" and rejected" if campaign.rejected else "")


def what_was_tested(campaign: Campaign | CampaignInput, unit: str | None) -> list[Fact]:
    """What a campaign says of itself."""
    return [
        ("Build", campaign.build),
        ("Design change", campaign.design_change),
        ("Conditions", campaign.conditions),
        ("A failure is", campaign.failure_definition),
        ("Failures are found", monitoring.in_words(dict(campaign), unit)),
        ("Protocol", campaign.protocol),
    ]


def campaign(campaign: Campaign) -> list[Part]:
    """A campaign."""
    started = f" (of the {campaign.units} started)" if campaign.units else ""
    served = [
        (p.requirement, p.plan, p.plan_revision, "rejected" if p.rejected else "", p.latest_verdict)
        for p in campaign.plans
    ]
    corrections = [(moment(e.recorded_at), e.recorded_by, e.summary, e.reason) for e in campaign.corrections]
    return [
        f"{title(campaign)} on {campaign.product} is {_state(campaign)}: {plural(campaign.units_on_record, 'unit')}"
        f" on record{started}, with {plural(campaign.failures, 'failure')}.",
        *table([REQUIREMENT, PLAN, "Revision", "State", LATEST_VERDICT], served),
        *facts(
            [
                *what_was_tested(campaign, campaign.unit),
                ("Stress", _levels(campaign.stress_levels)),
                *details(campaign),
                ("Test began", campaign.started_on),
            ]
        ),
        *history(campaign),
        *table(["When (UTC)", "Who", "Change to the results", "Why"], corrections),
    ]


def campaigns(found: Listing[Campaign]) -> list[Part]:
    """A list of campaigns."""
    rows = [
        (
            c.key,
            p.requirement,
            p.plan,
            c.state + (" and rejected" if p.rejected else ""),
            c.units,
            c.units_on_record,
            c.failures,
            p.latest_verdict,
        )
        for c in found.items
        for p in c.plans
    ]
    headings: list[Label] = [CAMPAIGN, REQUIREMENT, PLAN, "State", "Started", "On record", "Failures", VERDICT]
    return [f"{plural(len(found.items), 'campaign')}.", *table(headings, rows)]


def results_changed(change: ResultsChanged) -> list[Part]:
    """What a change to the results did."""
    has, stands = ("would have", "would stand") if change.dry_run else ("has", "stands")
    return [
        *dry_run(change.dry_run),
        f"{change.summary.replace('Imported', 'This would import', change.dry_run)}.",
        f"{change.campaign} {has} {plural(change.units_on_record, 'unit')} on record, with "
        f"{plural(change.failures, 'failure')}{f', and {stands} rejected' if change.rejected else ''}.",
        *how_read(change.read, with_layout=change.dry_run),
    ]


def _status(result: Result) -> str:
    if result.value is not None and result.status != "failed":
        return "measured"
    return result.status + (", not relevant" if result.not_relevant else "")


def _result_table(found: Listing[Result], more_headings: Sequence[str], more: Sequence[Sequence[object]]) -> list[Part]:
    unit = found.items[0].unit if found.items else None
    time_unit, size = unit_as_typed([r.time for r in found.items if r.time], unit)
    rows = [
        (
            *(r.number, r.serial, _status(r), r.time and shortened(r.time * size), r.value, r.count),
            *(
                r.last_good and shortened(r.last_good * size),
                r.mode,
                r.lot,
                r.af,
                r.date,
                r.not_relevant,
                r.unrelated_removal,
                r.note,
                "; ".join(f"{k}: {v}" for k, v in r.other_columns.items() if v not in (r.mode, r.lot)),
            ),
            *extra,
        )
        for r, extra in zip(found.items, more, strict=True)
    ]
    headings: list[Label] = [NUMBER, "Serial", "Status", f"Time ({time_unit})", f"Value ({unit})" if unit else "Value"]
    headings += ["Count", "Last good", "Mode", "Lot", "AF", "Date"]
    headings += ["Not relevant because", "Taken off because"]
    return listing("row", [*headings, "Note", "Other", *more_headings], rows)


def results(found: Listing[Result]) -> list[Part]:
    """The results in force."""
    return _result_table(found, [], [()] * len(found.items))


def result_history(found: Listing[Result]) -> list[Part]:
    """Results with every change to them."""
    more = [
        (r.change, r.file and f"{r.file} line {r.line}", moment(r.recorded_at), r.recorded_by, r.reason)
        for r in found.items
    ]
    return _result_table(found, ["Change", "From", "When (UTC)", "Who", "Why"], more)
