"""How a page shows who has signed its record, and offers to sign it."""

from dataclasses import replace
from typing import Any

from rdt import services
from rdt.domain.accounts import reaches
from rdt.reports.accounts import signer
from rdt.reports.documents.control import about_its_approval, signatures_on
from rdt.reports.documents.model import Document
from rdt.web.pages.forms.fields import Typed
from rdt.web.pages.forms.running import embedded
from rdt.web.pages.forms.screen import Sent
from rdt.web.pages.screens.signing import SignOne


def _line(signed: services.Signature) -> str:
    comment = f" (\u201c{signed.reason}\u201d)" if signed.reason else ""
    return f"{signed.meaning.capitalize()} by {signer(signed)} on {signed.recorded_at[:10]}{comment}"


def signing_of(db: services.Database, sent: Sent, report: Document) -> dict[str, Any]:
    """The signatures on a report's record, and the form if this person can add theirs."""
    assert report.identity is not None
    kind, _, key = (report.identity.signed_on or "").partition(":")
    given, approved = signatures_on(db, report.identity)
    screens = [SignOne] if reaches(sent.caller.role, "engineer") else []
    forms = embedded(db, screens, replace(sent, keys={"kind": kind, "key": key}, query=Typed()))
    return {
        "signatures": {
            "is_approved": bool(approved),
            "cautions": about_its_approval(db, report.identity, approved),
            "lines": [*map(_line, given)],
        },
        "signing": next((each for each in forms if each["button"]), None),
    }
