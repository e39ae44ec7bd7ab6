"""The sections that several reports have."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime

import rdt
from rdt import services
from rdt.domain.basis import EvidenceSet
from rdt.domain.display import duration, number, plural, rounded
from rdt.domain.kinds.registry import kind_of
from rdt.domain.model import Event
from rdt.domain.planning.design import PlanDesign
from rdt.reports import plans
from rdt.reports.blocks import EVIDENCE, REQUIREMENT, Fact, Facts, Label, Table
from rdt.reports.documents.model import Block, Section
from rdt.reports.layout import moment, who
from rdt.services import Database
from rdt.services.audit.files import files_behind
from rdt.services.output.reporting import Tested

_TO_SHOW = "To show"
_ROOM_IN_FRONT = 1300
"""The characters that a first page has for its facts."""


def named(product: services.Product) -> str:
    """A product's name, with its key."""
    return f"{product.name} ({product.key})" if product.name else product.key


def period(first: str | None, last: str | None) -> str | None:
    """From one day to another, either of which may be unknown."""
    if first and last:
        return first if first == last else f"{first} to {last}"
    return (first and f"from {first}") or (last and f"until {last}")


def dates(tested: Tested) -> str | None:
    """When a test was run or, if its results have no dates, when the last were entered."""
    if tested.last or not tested.entered:
        return period(tested.first, tested.last)
    entered = f"results entered {tested.entered[-1].recorded_at[:10]}"
    return f"from {tested.first}; {entered}" if tested.first else entered


def required(asked: services.Requirement, product: services.Product) -> list[Fact]:
    """What must be shown, and of what."""
    stage = f", stage {asked.details['stage']}" if "stage" in asked.details else ""
    return [
        (REQUIREMENT, f"{asked.key}, revision {asked.revision}{stage}"),
        ("Description", asked.description),
        (_TO_SHOW, f"That {asked.claim()}."),
        ("Acceptance criterion", asked.details.get("acceptance_criterion")),
        ("Structure", product.structure and " ".join(product.structure.split())),
        *(("Leaves out", f"{each.component} build {each.build}: {each.reason}") for each in product.exclusions),
    ]


def in_short(*lists: Sequence[Fact]) -> tuple[list[list[Fact]], Section]:
    """Facts for a first page, and a section that has in full those which are too long for it."""

    lengths = [len(str(value or "")) for facts in lists for _, value in facts]
    most = next((most for most in (320, 210) if sum(min(each, most) for each in lengths) <= _ROOM_IN_FRONT), 110)

    def short(label: Label, value: object) -> object:
        if label == _TO_SHOW or not isinstance(value, str) or (len(value) <= most and value.count("\n") < 4):
            return value
        return f"{' '.join(value.split())[: most - 20]}\u2026 (see \u201cIn full\u201d)"

    cut = [(label, value) for facts in lists for label, value in facts if short(label, value) != value]
    return [[(label, short(label, value)) for label, value in facts] for facts in lists], Section(
        "In full", [Facts(cut)]
    )


def acceptance(design: PlanDesign) -> Iterator[Block]:
    """The rule in one sentence, with any boundaries."""
    if design.prior_only:
        yield "Accept while the prior evidence and any results together give the required confidence."
        return
    yield f"Accept if {kind_of(design.kind).rule_in_words(design).accept_if}."
    if design.boundaries:
        yield Table(*plans.sizes(design))


EVIDENCE_HEADINGS = ("Data", "Weight", "Acceleration", "Source")


def evidence_cells(each: EvidenceSet, unit: str | None) -> tuple[object, ...]:
    """A piece of evidence, under `EVIDENCE_HEADINGS`."""
    times = sorted({group.time for group in each.groups if group.time is not None})
    span = f", {f'{number(times[0])} to ' if len(times) > 1 else ''}{duration(times[-1], unit)}" if times else ""
    units = sum(group.count for group in each.groups if not group.repaired)
    data = f"{plural(units, 'unit')} with {plural(each.failures, 'failure')}{span}"
    factors = sorted({group.af or each.af for group in each.groups} or {each.af})
    factor = None if factors == [1] else " to ".join(dict.fromkeys(map(rounded, (factors[0], factors[-1]))))
    return each.stated.describe(unit) if each.stated else data, each.weight, factor, each.source


def evidence(design: PlanDesign) -> Iterator[Block]:
    """The prior evidence that a plan froze, and its sources."""
    basis = design.basis
    if not basis.evidence:
        yield "No prior evidence counts towards the verdict."
    if design.assurance_evidence:
        yield "This evidence gives only the plan's assurance:"
    sets = basis.evidence or design.assurance_evidence
    rows = [(each.key, each.revision, *evidence_cells(each, basis.unit)) for each in sets]
    yield Table([EVIDENCE, "Revision", *EVIDENCE_HEADINGS], rows)


def changes(events: Sequence[Event]) -> Table:
    """Who changed what, when and why."""
    rows = [(each.entry, moment(each.recorded_at), who(each), each.summary, each.reason) for each in events]
    return Table(["Entry", "When (UTC)", "Who", "What", "Why"], rows)


def _files(db: Database, records: Sequence[str], own_entry: int | None) -> Section:
    rows: list[Fact] = []
    for each in files_behind(db, records):
        later = " It was added afterwards." if own_entry and each.entry > own_entry else ""
        about = f"{each.name}, {plural(each.size, 'byte')}, entered {each.recorded_at[:10]} by {who(each)}.{later}"
        lines = filter(None, ["WITHDRAWN" if each.withdrawn else None, about, each.description, each.sha256])
        rows.append((each.id, "\n".join(lines)))
    blocks: list[Block] = ["Each is on record byte for byte, with this SHA-256.", Facts(rows)] if rows else []
    return Section("Attachments and original files", blocks, is_annex=True)


def entry(db: Database, number: int) -> services.LedgerEntry:
    """One of the ledger's."""
    (own,) = services.audit_log(db, limit=1, before=number + 1).items
    return own


def versions(of_the_software: Mapping[str, str]) -> Fact:
    """Those that computed an answer."""
    return "Computed by", ", ".join(f"{name} {version}" for name, version in of_the_software.items())


def annex(
    db: Database, records: Sequence[str], own_entry: int | None = None, facts: Sequence[Fact] = ()
) -> list[Section]:
    """The files of the records, such as "plan:P1", and where the report stands in the ledger."""
    (head,) = services.audit_log(db, limit=1).items
    rows = list(facts)
    about = "The ledger is the record's list of every change. Each entry has a hash that depends on all before it."
    about += " A name that is only claimed was given with no password or token."
    if own_entry:
        rows.append((f"Ledger entry {own_entry}", entry(db, own_entry).hash))
        about += f" A signature is given with its signer's password, and is bound to the hash of entry {own_entry}."
    written = f"{moment(datetime.now(UTC).isoformat())} UTC by rdt {rdt.__version__}, after ledger entry {head.entry}"
    rows.append(("Report written", f"{written}\n{head.hash}"))
    return [_files(db, records, own_entry), Section("Record", [about, Facts(rows)], is_annex=True)]
