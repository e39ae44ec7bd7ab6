"""A record's report."""

import os
from dataclasses import replace

from rdt import services
from rdt._resources import needs_extra
from rdt.domain.display import listed
from rdt.domain.text import When
from rdt.errors import RefusedError
from rdt.reports.audit import disclosure
from rdt.services import Database, Written
from rdt.services.audit.exports import disclosed_by, write_export
from rdt.services.output.files import kind_to_write, write_file
from rdt.services.output.reporting import export_to_carry

with needs_extra("A report", "report"):
    from rdt.reports.documents.analysis import analysis_report
    from rdt.reports.documents.control import controlled
    from rdt.reports.documents.dvpr import dvpr
    from rdt.reports.documents.formats import FORMATS, Rendered, as_pdf
    from rdt.reports.documents.model import Document, Section
    from rdt.reports.documents.period import period_report
    from rdt.reports.documents.protocol import protocol
    from rdt.reports.documents.system import system_report
    from rdt.reports.documents.verdict import verdict_report

Where = str | os.PathLike[str]
_CARRIES = (
    "This file has an attachment: a signed export of the verdict with all that it rests on, which also vouches for "
    "these pages. With rdt, and this file in place of a database, anyone can verify both and compute the verdict again."
)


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
    "analysis": analysis_report,
}


def _finished(db: Database, document: Document) -> Document:
    """With its letterhead and approvals. One of the past, or from part of the record, says so on every page."""
    flags = [each.partition(": ")[0] for each in db.scope]
    flag = ". ".join(filter(None, [*flags, document.flag]))
    return controlled(db, replace(document, alerts=[*db.scope, *document.alerts], flag=flag))


def _document(db: Database, record: str, kind: str) -> Document:
    name = services.find_record(db, record)
    if name.kind not in _REPORTS:
        raise RefusedError(
            f"The {name.kind} {name.key} has no report. Name a plan, a verdict, a campaign, a requirement, a product "
            "or an analysis."
        )
    if kind == "xlsx" and name.kind != "product":
        raise RefusedError("Only a product's DVP&R comes as a workbook. End the name with .pdf or .html.")
    return _finished(db, _REPORTS[name.kind](db, name.key))


def _written(document: Document, rendered: Rendered, output: Where, more: str = "") -> Written:
    content, warnings = rendered
    write_file(output, content, replace=True)
    return Written(path=os.fspath(output), summary=document.title + more, warnings=(*document.alerts, *warnings))


def _with_its_export(db: Database, document: Document, output: Where, key: Where | None, *, disclose: bool) -> Written:
    kind, _, verdict = ((document.identity and document.identity.signed_on) or "").partition(":")
    if kind != "verdict" or kind_to_write(output, tuple(FORMATS)) != "pdf":
        raise RefusedError("Only the PDF of a verdict carries an export. Name one, or drop --with-export.")
    others = disclosure(disclosed_by(db, verdict))
    if others and not disclose:
        raise RefusedError(
            f"Beside {verdict} and its own product, requirement, plan and campaign, the export would disclose "
            f"{'; '.join(others)}. If its reader may have those, give --disclose."
        )
    exports: list[Written] = []

    def export_for(pdf: bytes) -> bytes:
        content, written = export_to_carry(db, verdict, key, pdf)
        exports.append(written)
        return content

    note = Section("The record inside this file", [_CARRIES], is_annex=True)
    content, warnings = as_pdf(replace(document, sections=[*document.sections, note]), export_for)
    return _written(document, (content, (*warnings, *exports[0].warnings)), output, f", carrying {exports[-1].summary}")


def write_report(
    db: Database,
    record: str,
    *,
    output: Where,
    with_export: bool = False,
    disclose: bool = False,
    key: Where | None = None,
) -> Written:
    """Write a plan's protocol, the report of a verdict, a system or an analysis, or a product's DVP&R.

    `output` ends in .pdf or .html or, for a DVP&R, .xlsx. `record` is a key or an id, or such as "plan:KEY" where keys
    clash. `with_export` puts a verdict's export, signed with `key`, inside its PDF. If that would disclose other
    records it is refused, and names them, unless `disclose` is given.
    """
    kind = kind_to_write(output, tuple(FORMATS))
    document = _document(db, record, kind)
    if with_export:
        return _with_its_export(db, document, output, key, disclose=disclose)
    return _written(document, FORMATS[kind](document), output)


def write_period_report(
    db: Database, *, since: When, until: When, product: str | None = None, output: Where
) -> Written:
    """Write the audit report of a period (see `audit_period`), as .pdf, .html or .xlsx."""
    kind = kind_to_write(output, tuple(FORMATS))
    document = _finished(db, period_report(db, services.audit_period(db, since=since, until=until, product=product)))
    return _written(document, FORMATS[kind](document), output)


def _to_report(db: Database, verdict: str | None) -> list[str]:
    if verdict is not None:
        one = services.get_verdict(db, verdict)
        return [f"verdict:{one.id}", *([f"plan:{one.plan}"] if one.plan else [])]
    return [
        *(f"product:{each.key}" for each in services.list_products(db).items),
        *(f"plan:{each.key}" for each in services.list_plans(db).items if not each.design.request.as_run),
        *(f"verdict:{each.id}" for each in services.list_verdicts(db).items if not each.superseded_by),
        *(f"analysis:{each.id}" for each in services.list_analyses(db).items),
    ]


def export_with_reports(db: Database, file: Where, *, verdict: str | None = None, key: Where | None = None) -> Written:
    """`audit_export`, with the PDF of each DVP&R, protocol, standing verdict and analysis, or of the one verdict."""
    records = _to_report(db, verdict)
    pdfs = ((f"{each.replace(':', ' ')}.pdf", as_pdf(_document(db, each, "pdf"))[0]) for each in records)
    return write_export(db, file, verdict, key, pdfs)
