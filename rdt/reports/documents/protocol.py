"""A plan's test protocol."""

from collections.abc import Iterator

from rdt import services
from rdt.domain import monitoring
from rdt.domain.kinds.registry import kind_of
from rdt.domain.planning.design import PlanDesign
from rdt.reports import plans, plots
from rdt.reports.blocks import CAMPAIGN, Fact, Facts, Table
from rdt.reports.documents import parts
from rdt.reports.documents.model import Block, Cautions, Document, Identity, Section
from rdt.reports.layout import stale, who
from rdt.services.output.reporting import first_id

_TO_RECORD = (
    "Before the test, record the build, and how failures will be found: "
    "by the rig as they happen, or at inspections. For each unit, record its serial number, the date, whether it "
    "failed and, for a life test, its time. For a failure that was found later than it happened, also record when the "
    "unit was last seen working. For any failure record its mode, and for a unit that comes "
    "off early, why. Record every departure from this protocol."
)
_VALUES_TO_RECORD = (
    "Before the test, record the build, the conditions and the gauge. For each unit, record its serial number, its lot "
    "and its value, to all the digits that the gauge gives. Record every "
    "value, and every unit that broke before it could "
    "be measured. Record every departure from this protocol."
)


def _rule_in_full(design: PlanDesign) -> Iterator[Block]:
    kind = kind_of(design.kind)
    if not design.prior_only:
        rule = kind.rule_in_words(design)
        yield rule.sentence
        yield Table(["Line", "If", "Outcome"], [(number, *line) for number, line in enumerate(rule.lines, 1)])
    closed = " A test that is ended before it decides has the outcome NOT SHOWN." if kind.is_planned else ""
    yield (
        "Where the outcome hangs on something that is not on record, such as when a failure happened, there is "
        "none until that is answered. Results that show the product to fall short reject it in any case, taken "
        f"together with those of other tests on the same build.{closed}"
    )


def _runs(db: services.Database, plan: services.Plan) -> Table:
    """Its campaigns, with what they say beyond the plan."""
    rows = [
        (
            each.key,
            served.plan_revision,
            each.build,
            each.details.get("lab"),
            monitoring.in_words(dict(each), each.unit),
            *(own if own != planned else None for own, planned in _stated(each, plan)),
        )
        for each in services.list_campaigns(db, requirement=plan.requirement).items
        for served in each.plans
        if served.plan == plan.key
    ]
    headings = ["Plan revision", "Build", "Lab", "Failures are found", "Standard", "Equipment", "Conditions"]
    return Table([CAMPAIGN, *headings, "A failure is"], rows)


def _stated(campaign: services.Campaign, plan: services.Plan) -> list[tuple[str | None, str | None]]:
    return [
        (campaign.details.get("standard"), plan.standard),
        (campaign.details.get("equipment"), plan.equipment),
        (campaign.conditions, plan.conditions),
        (campaign.failure_definition, plan.failure_definition),
    ]


def protocol(db: services.Database, key: str) -> Document:
    """The latest revision of a plan, with the inputs that it froze."""
    plan = services.get_plan(db, key)
    design, product = plan.design, services.get_product(db, plan.product, revision=plan.product_revision)
    asked = services.get_requirement(db, plan.requirement, revision=plan.requirement_revision)
    told = asked.details
    how: list[Fact] = [
        ("Method", told.get("test_method")),
        *((label, value or "Not stated") for label, value in plans.how_it_is_run(plan)),
        ("Owner", told.get("owner")),
        ("Planned", parts.period(told.get("planned_start"), told.get("planned_end"))),
    ]
    (required, how), in_full = parts.in_short(parts.required(asked, product), [] if design.prior_only else how)
    sentence, *boundaries = parts.acceptance(design)
    to_record = _VALUES_TO_RECORD if design.basis.life_model.family.takes_values else _TO_RECORD
    return Document(
        title=f"Test protocol {plan.key}",
        subtitle=f"{parts.named(product)}. Written on {plan.recorded_at[:10]} by {who(plan)}.",
        answer=plans.answer(design),
        alerts=stale(plan.stale_reasons),
        flag="STALE" if plan.stale else "",
        identity=Identity(
            type="TP",
            number=str(first_id(db, "plan", plan.key)),
            key=plan.key,
            revision=str(plan.revision),
            signed_on=f"plan:{plan.key}",
            hash=parts.entry(db, plan.entry).hash,
            described_by={"product": product.key, "requirement": asked.key},
        ),
        front=[
            Section("", [Cautions(design.warnings)]),
            Section("What is required", [Facts(required)]),
            Section("How the test is run", [Facts(how)]),
            Section("Acceptance rule", [sentence]),
        ],
        sections=[
            Section("Boundaries", boundaries),
            in_full,
            Section("Why this sample", [design.rationale, Facts(list(plans.figures(design)))]),
            Section("Mission profile", plans.profile(design)),
            Section("Prior evidence", [*parts.evidence(design), *plans.beside_classical(design)]),
            Section("What to record", [] if design.prior_only else [to_record]),
            Section("The rule in full", [*_rule_in_full(design)]),
            Section("Tests on this plan", [_runs(db, plan)]),
            Section("Chance of passing", [Table(*plans.chances(design))]),
            Section("When to expect failures", plans.expected_failures(design)),
            Section("Revisions", [parts.changes(plan.history)] if plan.revision > 1 else []),
            Section("Plots", plots.charts_of(plan)),
            *parts.annex(db, [f"plan:{plan.key}"], plan.entry),
        ],
    )
