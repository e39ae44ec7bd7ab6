"""The report of a system as it stands, and the sections that a verdict on a system shares with it."""

from collections.abc import Sequence

from rdt import services
from rdt.domain.display import listed, percent, stated_percent
from rdt.domain.systems.answers import ComponentShare, SystemBound, SystemInputs, SystemVerdict
from rdt.domain.systems.wording import with_titles
from rdt.reports import systems, verdicts
from rdt.reports.blocks import COMPONENT, VERDICT, Fact, Facts, Table
from rdt.reports.documents import parts
from rdt.reports.documents.model import Cautions, Document, Identity, Section
from rdt.reports.layout import who
from rdt.reports.plots.systems import of_system
from rdt.services.output.reporting import first_id, system_today

_RULE = (
    "Reject if {tests} was rejected. Otherwise continue while a campaign on a "
    "component is unfinished. Then reject if there are failures and the point estimate is below the requirement; "
    "accept if the lower bound, less its numerical error, meets it; and otherwise continue."
)
_LEAST_ERROR = 1e-5
ASSUMED = (
    "Units are taken to fail independently, and those of one component to share one reliability, by the life model "
    "that is stated for it."
)
_SINCE_VERSION_2 = (
    "A failure counts from the earliest time that the record allows, and if that changes the outcome the verdict asks. "
    "There is no reject on the estimate while a started unit has no result."
)


def _how_found(found: SystemBound | SystemVerdict) -> list[Fact]:
    error = percent(found.numerical_error) if found.numerical_error >= _LEAST_ERROR else None
    return [("Method", with_titles(found.method)), ("Numerical error", error)]


def what_was_done(inputs: SystemInputs) -> list[Fact]:
    """Where the data came from."""
    sources = [
        f"{source.kind} {source.key} on {each.key}" for each in inputs.basis.components for source in each.sources
    ]
    return [
        ("Method", "The system's reliability is bounded from its components' own tests."),
        ("Data from", listed(sources, 12) or "No test is on record."),
    ]


def decision_rule(verdict: SystemVerdict) -> Section:
    """How a system is judged, and the risk of that."""
    goal = verdict.inputs.goal
    risk = f"{percent(1 - goal.confidence)}, as far as the method and the components' life models hold"
    rows = [
        *_how_found(verdict),
        ("Confidence required", stated_percent(goal.confidence)),
        ("Risk of too high a bound", risk if verdict.is_guaranteed else f"not guaranteed; nominally {risk}"),
    ]
    rule = _RULE.format(tests="a test that was allocated for the system")
    if verdict.inputs.rule_version > 1:
        rule = (
            f"{_RULE.format(tests='a test of the whole system, or one that was allocated for it,')} {_SINCE_VERSION_2}"
        )
    return Section("Acceptance rule and risks", [rule, Facts(rows)])


def components(inputs: SystemInputs, shares: Sequence[ComponentShare]) -> list[Section]:
    """The diagram, each component's bound, and where its data came from."""
    basis = inputs.basis
    models = {each.key: each.life_model.describe(each.clock.unit) for each in basis.components}
    headings, rows = systems.shares(shares)
    table = Table([*headings, "Life model"], [(*row, models.get(str(row[0]))) for row in rows])
    sources = [
        (each.key, f"{source.kind} {source.key}", source.revision, *parts.evidence_cells(source, each.clock.unit))
        for each in basis.components
        for source in each.sources
    ]
    within = Facts([(f"Subsystem {key.upper()}", structure) for key, structure in basis.subsystems.items()])
    return [
        Section("Components", [*of_system(basis, shares), table, within]),
        Section("Evidence and results", [Table([COMPONENT, "From", "Revision", *parts.EVIDENCE_HEADINGS], sources)]),
    ]


def system_report(db: services.Database, asked: services.Requirement, product: services.Product) -> Document:
    """Today's bound on a system. It is no verdict."""
    bound, inputs = services.system_bound(db, asked.key), system_today(db, asked.key)
    sentences, (estimate, *_) = systems.finding(bound)
    (required, done), in_full = parts.in_short(
        parts.required(asked, product), [*what_was_done(inputs)[1:], estimate, *_how_found(bound)]
    )
    sources = [f"{source.kind}:{source.key}" for each in inputs.basis.components for source in each.sources]
    decided = [
        (each.id, verdicts.outcome(each), f"{each.recorded_at[:10]} by {who(each)}", verdicts.state(each))
        for each in reversed(services.list_verdicts(db, requirement=asked.key).items)
    ]
    return Document(
        title=f"System report on {asked.key}",
        subtitle=f"{parts.named(product)}, as it stands. This is not a verdict.",
        answer=" ".join(sentences),
        identity=Identity(
            type="SR",
            number=str(first_id(db, "requirement", asked.key)),
            key=asked.key,
            revision=f"at ledger entry {services.audit_log(db, limit=1).items[0].entry}",
            described_by={"product": product.key, "requirement": asked.key},
            unsigned=("DRAFT", "This is a draft. It is the report of a verdict on the system that is approved."),
        ),
        front=[
            Section("", [Cautions([with_titles(each) for each in bound.warnings if each not in db.scope])]),
            Section("What is required", [Facts(required)]),
            Section("The bound", [Facts(done), ASSUMED]),
        ],
        sections=[
            in_full,
            *components(inputs, bound.components),
            Section("Verdicts", [Table([VERDICT, "Outcome", "Decided", "State"], decided) if decided else "None."]),
            *parts.annex(db, [f"requirement:{asked.key}", *sources]),
        ],
    )
