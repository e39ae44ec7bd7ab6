"""The sections that several reports have."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

import rdt
from rdt import services
from rdt.domain.basis import EvidenceSet
from rdt.domain.display import duration, number, plural, rounded
from rdt.domain.kinds.registry import kind_of
from rdt.domain.model import Event, Stamp
from rdt.domain.planning.design import PlanDesign
from rdt.reports import plans
from rdt.reports.accounts import signer
from rdt.reports.blocks import EVIDENCE, PRODUCT, Fact, Facts, Table
from rdt.reports.documents.model import Block, Cautions, Section
from rdt.reports.layout import moment, signed, who
from rdt.services import Database


def named(product: services.Product) -> str:
    """A product's key, with its name if it has one."""
    return f"{product.key} ({product.name})" if product.name else product.key


def requirement(asked: services.Requirement, product: services.Product) -> Section:
    """What must be shown, and of what."""
    rows: list[Fact] = [
        (f"{asked.key}, revision {asked.revision}", f"To show that {asked.claim()}."),
        ("Description", asked.description),
        ("Its own model", asked.describe() if asked.has_own_model else None),
        (PRODUCT, f"{named(product)}, revision {product.revision}"),
        ("Structure", product.structure),
        *(("Leaves out", f"{each.component} build {each.build}: {each.reason}") for each in product.exclusions),
    ]
    return Section("Requirement", [Facts(rows)])


def decision_rule(design: PlanDesign, version: int = 2) -> Iterator[Block]:
    """When the test passes and when it fails, by a version of the rule, and the risks of that."""
    if design.prior_only:
        yield "Accept while the prior evidence and any results together give the required confidence. Otherwise reject."
    else:
        rule = kind_of(design.kind).rule_in_words(design)
        yield rule.sentence
        if design.boundaries:
            yield Table(*plans.sizes(design))
        if rule.lines:
            yield Table(["Line", "If", "Outcome"], [(n, *line) for n, line in enumerate(rule.lines, 1)])
    if version > 1:
        yield (
            "Where the outcome hangs on something that is not on record, such as when a failure happened, there is "
            "none until that is answered. Results that show the product to fall short reject it in any case, taken "
            "together with those of other campaigns on the same build."
        )
    yield (
        "A campaign that is closed before it decides has the outcome NOT SHOWN."
        if kind_of(design.kind).is_planned and not design.prior_only
        else ""
    )
    yield Facts(list(plans.figures(design)))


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


def _files(db: Database, records: Sequence[str], as_of: Stamp | None) -> Section:
    rows: list[Fact] = []
    found = {f.id: f for each in records for f in services.list_files(db, record=each, with_inputs=True).items}
    for each in sorted(found.values(), key=lambda file: file.entry):
        later = " It was added afterwards." if as_of and each.entry > as_of.entry else ""
        about = f"{each.name}, {plural(each.size, 'byte')}, with {each.subject}. Recorded {signed(each)}.{later}"
        lines = filter(None, ["WITHDRAWN" if each.withdrawn else None, about, each.description, each.sha256])
        rows.append((each.id, "\n".join(lines)))
    introduction = "Each is on record byte for byte, with this SHA-256." if rows else "None is on record."
    return Section("Attachments and original files", [introduction, Facts(rows)] if records else [], is_annex=True)


def entry_of(db: Database, stamp: Stamp) -> services.LedgerEntry:
    """The ledger entry that wrote a record."""
    (own,) = services.audit_log(db, limit=1, before=stamp.entry + 1).items
    return own


def _sign_off(db: Database, record: str, own: services.LedgerEntry, *, is_qualified: bool) -> Section:
    found = [each for each in services.list_signatures(db, record=record).items if each.record_hash == own.hash]
    rows = [(e.meaning.capitalize(), signer(e), moment(e.recorded_at), e.entry, e.reason) for e in found]
    words = (
        f"Each was given with the signer's password, and is bound to the hash {own.hash}."
        if rows
        else "It is not signed."
    )
    unjustified = [
        f"{signer(each)} approved this qualified accept with no written justification."
        for each in found
        if is_qualified and each.meaning == "approved" and not each.reason
    ]
    headings = ["Meaning", "Signed by", "When (UTC)", "Entry", "Justification" if is_qualified else "Comment"]
    return Section("Sign-off", [Table(headings, rows), Cautions(unjustified), words])


def closing(
    db: Database, records: Sequence[str], stamp: Stamp | None = None, facts: Sequence[Fact] = ()
) -> list[Section]:
    """The files of the records, such as "plan:P1", and the ledger position. `stamp` is a plan's or a verdict's."""
    (head,) = services.audit_log(db, limit=1).items
    rows, own = list(facts), entry_of(db, stamp) if stamp else None
    if own:
        rows += [("Ledger entry", own.entry), ("Its hash", own.hash)]
    rows += [
        ("Report written", f"{moment(datetime.now(UTC).isoformat())} UTC by rdt {rdt.__version__}"),
        ("Latest entry then", head.entry),
        ("Its hash", head.hash),
    ]
    is_qualified = isinstance(stamp, services.VerdictSummary) and bool(stamp.caveats)
    return [
        *([_sign_off(db, records[0], own, is_qualified=is_qualified)] if own else []),
        _files(db, records, stamp),
        Section("Record", [Facts(rows)], is_annex=True),
    ]
