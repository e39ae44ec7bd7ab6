"""What makes a report a controlled document: its letterhead, its number and revision, and who has signed it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from rdt import services
from rdt.domain.display import listed
from rdt.reports.accounts import signer
from rdt.reports.blocks import Table
from rdt.reports.documents.model import Control, Document, Identity
from rdt.reports.layout import moment
from rdt.services import Database, Letterhead, Signature
from rdt.services.output.reporting import details_after, letterhead_at, logo_of

_ORDER = ("authored", "reviewed", "approved")
_MEANINGS = {"authored": "Prepared by", "reviewed": "Reviewed by", "approved": "Approved by"}


def _approvals(signatures: Sequence[Signature], *, is_qualified: bool) -> Table:
    rows: list[Sequence[object]] = [
        (_MEANINGS[each.meaning], signer(each), f"{moment(each.recorded_at)} UTC", each.reason)
        for each in sorted(signatures, key=lambda each: _ORDER.index(each.meaning))
    ]
    if all(each.meaning != "approved" for each in signatures):
        rows.append((_MEANINGS["approved"], "Nobody yet. This is a draft.", None, None))
    return Table(["Role", "Signed by", "When", "Justification" if is_qualified else "Comment"], rows)


def _not_covered(db: Database, records: Mapping[str, str], approved: Sequence[Signature]) -> list[str]:
    """A caution, if any of these records' details is not as it was when the last of them approved."""
    changes = [
        f"the {each.name.replace('_', ' ')} ({each.recorded_at[:10]}{f'; it was {was!r}' if was else ''})"
        for each, was in (details_after(db, records, approved[-1].entry) if approved else [])
    ]
    return (
        [f"Entered or changed after the approval, which does not cover it: {listed(changes, 11)}."] if changes else []
    )


def signatures_on(db: Database, identity: Identity) -> tuple[list[Signature], list[Signature]]:
    """All that are on the document, and the approvals among them."""
    found = services.list_signatures(db, record=identity.signed_on).items if identity.signed_on else ()
    own = [each for each in found if each.record_hash == identity.hash]
    return own, [each for each in own if each.meaning == "approved"]


def about_its_approval(db: Database, identity: Identity, approved: Sequence[Signature]) -> list[str]:
    """What a reader must know who sees that a document is approved."""
    unjustified = [signer(each) for each in approved if identity.is_qualified and not each.reason]
    return [
        *(f"{each} approved this qualified accept with no written justification." for each in unjustified),
        *_not_covered(db, identity.described_by, approved),
    ]


def _control(db: Database, identity: Identity, head: Letterhead, details: Mapping[str, str]) -> Control:
    return Control(
        organisation=head.organisation,
        address=head.address,
        logo=logo_of(db, head),
        paper=head.paper,
        number=head.number_of(identity.type, identity.number, identity.key),
        revision=identity.revision,
        customer=details.get("customer"),
        part_number=details.get("part_number"),
    )


def controlled(db: Database, document: Document) -> Document:
    """With its letterhead and its approvals. One that is approved keeps the letterhead that it then had."""
    identity = document.identity
    assert identity is not None
    signatures, approved = signatures_on(db, identity)
    head = letterhead_at(db, approved[0].entry if approved else None)
    product = identity.described_by.get("product")
    control = _control(db, identity, head, services.get_product(db, product).details if product else {})
    if identity.signed_on is None:
        return replace(document, control=replace(control, status=identity.unsigned[0], cautions=identity.unsigned[1:]))
    signed = replace(
        control,
        status="DOCUMENT APPROVED" if approved else "DRAFT",
        approvals=_approvals(signatures, is_qualified=identity.is_qualified),
        cautions=about_its_approval(db, identity, approved),
    )
    return replace(document, control=signed)
