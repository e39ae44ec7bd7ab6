"""A record's report."""

import os
from dataclasses import replace

from rdt import services
from rdt._resources import needs_extra
from rdt.domain.display import listed
from rdt.domain.text import When
from rdt.errors import RefusedError
from rdt.services import Database, Written
from rdt.services.output.files import kind_to_write, write_file

with needs_extra("A report", "report"):
    from rdt.reports.documents.dvpr import dvpr
    from rdt.reports.documents.formats import FORMATS
    from rdt.reports.documents.model import Document
    from rdt.reports.documents.period import period_report
    from rdt.reports.documents.protocol import protocol
    from rdt.reports.documents.system import system_report
    from rdt.reports.documents.verdict import verdict_report


def _of_campaign(db: Database, key: str) -> Document:
    decided = [each.latest_verdict for each in services.get_campaign(db, key).plans if each.latest_verdict]
    if not decided:
        raise RefusedError(f"{key} has no verdict to report yet. Make one with `rdt verdict decide {key}`.")
    if len(decided) > 1:
        raise RefusedError(f"{key} has a verdict on each of several requirements: {listed(decided)}. Name one.")
    return verdict_report(db, decided[0])


def _of_requirement(db: Database, key: str) -> Document:
    asked = services.get_requirement(db, key)
    product = services.get_product(db, asked.product)
    if asked.by_components:
        return system_report(db, asked, product)
    if not (decided := services.list_verdicts(db, requirement=key, limit=1).items):
        raise RefusedError(f"{key} has no verdict to report yet. Name one of its plans, or its product {product.key}.")
    return verdict_report(db, decided[0].id)


_REPORTS = {
    "plan": protocol,
    "verdict": verdict_report,
    "campaign": _of_campaign,
    "requirement": _of_requirement,
    "product": dvpr,
}


def _with_its_scope(db: Database, document: Document) -> Document:
    """A report of the past, or from part of the record, says so above its answer and on every page."""
    flags = [each.partition(": ")[0] for each in db.scope]
    return replace(
        document, alerts=[*db.scope, *document.alerts], flag=". ".join(filter(None, [*flags, document.flag]))
    )


def render_report(db: Database, record: str, kind: str) -> tuple[bytes, str, tuple[str, ...]]:
    """A report's bytes, title and warnings. `kind` is one of `FORMATS`."""
    name = services.find_record(db, record)
    if name.kind not in _REPORTS:
        raise RefusedError(
            f"The {name.kind} {name.key} has no report. Name a plan, a verdict, a campaign, a requirement or a product."
        )
    if kind == "xlsx" and name.kind != "product":
        raise RefusedError("Only a product's DVP&R comes as a workbook. End the name with .pdf or .html.")
    document = _with_its_scope(db, _REPORTS[name.kind](db, name.key))
    content, warnings = FORMATS[kind](document)
    return content, document.title, (*document.alerts, *warnings)


def write_report(db: Database, record: str, *, output: str | os.PathLike[str]) -> Written:
    """Write a plan's protocol, a verdict's or a system's report, or a product's DVP&R, as .pdf or .html.

    A DVP&R may also be .xlsx. `record` is a key or a verdict's number, or such as "plan:KEY" where keys clash.
    """
    content, title, warnings = render_report(db, record, kind_to_write(output, tuple(FORMATS)))
    write_file(output, content, replace=True)
    return Written(path=os.fspath(output), summary=title, warnings=warnings)


def write_period_report(
    db: Database, *, since: When, until: When, product: str | None = None, output: str | os.PathLike[str]
) -> Written:
    """Write the audit report of a period (see `audit_period`), as .pdf, .html or .xlsx."""
    kind = kind_to_write(output, tuple(FORMATS))
    period = services.audit_period(db, since=since, until=until, product=product)
    document = _with_its_scope(db, period_report(db, period))
    content, warnings = FORMATS[kind](document)
    write_file(output, content, replace=True)
    return Written(path=os.fspath(output), summary=document.title, warnings=(*document.alerts, *warnings))
