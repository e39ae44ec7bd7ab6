"""The report of a system as it stands, and the sections that a verdict on a system shares with it."""

from collections.abc import Sequence

from rdt import services
from rdt.domain.display import percent, stated_percent
from rdt.domain.systems.answers import ComponentShare, SystemInputs, SystemVerdict
from rdt.reports import systems, verdicts
from rdt.reports.blocks import COMPONENT, VERDICT, Facts, Table
from rdt.reports.documents import parts
from rdt.reports.documents.model import Cautions, Document, Section
from rdt.reports.layout import signed
from rdt.reports.plots.systems import of_system
from rdt.services.output.reporting import system_today

_RULE = (
    "Reject if {tests} was rejected. Otherwise continue while a campaign on a "
    "component is unfinished. Then reject if there are failures and the point estimate is below the requirement; "
    "accept if the lower bound, less its numerical error, meets it; and otherwise continue. Units are taken to fail "
    "independently, and those of one component to share one reliability."
)
_SINCE_VERSION_2 = (
    "A failure counts from the earliest time that the record allows, and if that changes the outcome the verdict asks. "
    "There is no reject on the estimate while a started unit has no result."
)


def decision_rule(verdict: SystemVerdict) -> Section:
    """How a system is judged, and the risk of that."""
    goal = verdict.inputs.goal
    risk = f"{percent(1 - goal.confidence)}, as far as the method and the components' life models hold"
    rows = [
        *systems.method(verdict),
        ("Confidence required", stated_percent(goal.confidence)),
        ("Risk of too high a bound", risk if verdict.is_guaranteed else f"not guaranteed; nominally {risk}"),
        ("Seed", verdict.inputs.seed),
    ]
    rule = _RULE.format(tests="a test that was allocated for the system")
    if verdict.inputs.rule_version > 1:
        rule = (
            f"{_RULE.format(tests='a test of the whole system, or one that was allocated for it,')} {_SINCE_VERSION_2}"
        )
    return Section("Decision rule and risks", [rule, Facts(rows)])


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
    sentences, how = systems.finding(bound)
    sources = [f"{source.kind}:{source.key}" for each in inputs.basis.components for source in each.sources]
    decided = [
        (each.id, verdicts.outcome(each), signed(each), verdicts.state(each))
        for each in reversed(services.list_verdicts(db, requirement=asked.key).items)
    ]
    return Document(
        title=f"System report on {asked.key}",
        subtitle=f"{parts.named(product)}, as it stands. This is not a verdict.",
        answer=" ".join(sentences),
        sections=[
            Section("Cautions", [Cautions([each for each in bound.warnings if each not in db.scope])]),
            parts.requirement(asked, product),
            Section("The bound", [Facts(how)]),
            *components(inputs, bound.components),
            Section("Verdicts", [Table([VERDICT, "Outcome", "Decided", "State"], decided) if decided else "None."]),
            *parts.closing(db, [f"requirement:{asked.key}", *sources]),
        ],
    )
