"""A plan's test protocol."""

from rdt import services
from rdt.reports import plans, plots
from rdt.reports.blocks import CAMPAIGN, Table
from rdt.reports.documents import parts
from rdt.reports.documents.model import Cautions, Document, Section
from rdt.reports.layout import signed, stale

_TO_RECORD = (
    "Before the test, record the build, the test conditions, what counts as a failure and how failures will be found: "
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


def protocol(db: services.Database, key: str) -> Document:
    """The latest revision of a plan, with the inputs that it froze."""
    plan = services.get_plan(db, key)
    design, product = plan.design, services.get_product(db, plan.product, revision=plan.product_revision)
    asked = services.get_requirement(db, plan.requirement, revision=plan.requirement_revision)
    campaigns = [
        (each.key, served.plan_revision, each.build, each.conditions, each.failure_definition)
        for each in services.list_campaigns(db, requirement=plan.requirement).items
        for served in each.plans
        if served.plan == plan.key
    ]
    running = Table([CAMPAIGN, "Plan revision", "Build", "Conditions", "A failure is"], campaigns)
    to_record = _VALUES_TO_RECORD if design.basis.life_model.family.takes_values else _TO_RECORD
    return Document(
        title=f"Test protocol {plan.key}",
        subtitle=f"{parts.named(product)}, requirement {plan.requirement}. Revision {plan.revision}, {signed(plan)}.",
        answer=plans.answer(design),
        alerts=stale(plan.stale_reasons),
        flag="STALE" if plan.stale else "",
        sections=[
            Section("Cautions", [Cautions(design.warnings)]),
            parts.requirement(asked, product),
            Section("Decision rule and risks", [*parts.decision_rule(design)]),
            Section("Mission profile", plans.profile(design)),
            Section("Rationale", [design.rationale]),
            Section("Prior evidence", [*parts.evidence(design), *plans.beside_classical(design)]),
            Section("Running the test", [] if design.prior_only else [to_record, running]),
            Section("Other sizes of test", [] if design.boundaries else [Table(*plans.sizes(design))]),
            Section("Chance of passing", [Table(*plans.chances(design))]),
            Section("When to expect failures", plans.expected_failures(design)),
            Section("Plots", plots.charts_of(plan)),
            Section("Revisions", [parts.changes(plan.history)]),
            *parts.closing(db, [f"plan:{plan.key}"], plan),
        ],
    )
