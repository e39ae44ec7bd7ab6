"""Products, requirements, systems, evidence, analyses and files."""

from dataclasses import replace

from rdt import services as s
from rdt.domain import display
from rdt.domain.lives.registry import family_of
from rdt.domain.text import natural
from rdt.reports import analyses, files, history, plans, plots, records, systems
from rdt.reports.documents.analysis import analysis_report
from rdt.reports.documents.dvpr import dvpr
from rdt.reports.documents.model import Section
from rdt.services.output.reporting import dvpr_issue
from rdt.services.verdicts.desk import Desk, desk
from rdt.web.pages.blocks import Content, Link, address_of, content, from_parts, listed, told
from rdt.web.pages.forms import blocks
from rdt.web.pages.forms.screen import Sent
from rdt.web.pages.views.overview import board
from rdt.web.pages.views.signed import signing_of
from rdt.web.pages.views.standings import row_of
from rdt.web.pages.views.view import change, files_of, latest_verdicts, of_any, reports, view
from rdt.web.rendering import url
from rdt.web.site import API


@view("/products", "products")
def _products(db: s.Database, _: Sent) -> Content:
    actions = [
        change("New product", "/new/product"),
        change("New system", "/new/system"),
        change("Import products", "/new/products"),
        change("Import details for reports", "/new/details"),
        Link("Download (xlsx)", f"{API}/lists/products"),
    ]
    found = s.list_products(db)
    in_order = found.model_copy(update={"items": tuple(sorted(found.items, key=lambda each: natural(each.key)))})
    return content(told("Products", [], listed("", records.products(in_order))), actions=actions)


def _steps_for_all(key: str, found: Desk) -> tuple[list[Link], list[Link]]:
    """What can be done to all of a product's requirements now: the links, and the buttons that act at once."""
    waiting = {each.standing.next_action for each in found.entries}
    links = [change("New requirement", "/new/requirement", {"product": key}, main=not found.entries)]
    links.append(change("Import requirements", "/new/requirements", {"product": key}))
    if waiting & {"plan", "start"}:
        links.insert(0, change("Plan and start every test", "/products/{key}/start-all", key=key, main=True))
    if "results" in waiting:
        links.insert(0, change("Import the results", "/products/{key}/import-all", key=key, main=True))
    is_due = bool(waiting & {"decide", "decide_system"})
    return links, [change("Decide all", "/decide", {"product": key}, main=True)] if is_due else []


@view("/products/{key}", "products")
def _product(db: s.Database, sent: Sent, key: str) -> Content:
    product = s.get_product(db, key)
    key, own, family = product.key, {"product": product.key}, family_of(product.model)
    found = desk(db, sent.caller, product=key)
    sections = [
        listed("Evidence", records.evidence_list(s.list_evidence(db, product=key)), ""),
        listed("Analyses", analyses.analyses(s.list_analyses(db, product=key)), ""),
        files_of(db, "product", key),
    ]
    links, buttons = _steps_for_all(key, found)
    on_its_data = (("Fit a life", "fit"), ("What the data show", "bound"), ("Degradation", "degradation"))
    more = [
        change("Judge a finished test", "/judge", own),
        change("Add evidence", "/new/evidence", own),
        change("Add evidence from a file", "/new/evidence/from-a-file", own),
        *(
            Link(words, url(f"/products/{{key}}/{path}", key=key))
            for words, path in on_its_data
            if not family.counts_trials
        ),
        change("Revise", "/products/{key}/revise", key=key),
        *of_any("product", key),
    ]
    top = blocks.from_text(product.structure) if product.structure else None
    if top:
        links.append(change("Change its blocks", "/products/{key}/structure", key=key))
    title = f"{product.name} ({key})" if product.name else f"Product {key}"
    lines = records.product(product)
    if found.entries:
        own_model = lines[:1] if family.is_stated else []
        lines = [history.by_state(each.state for each in found.entries), *own_model, *lines[1:]]
    return content(
        told(title, lines, *sections, warnings=product.warnings),
        template="product.html",
        actions=[*links, Link("DVP&R", url("/products/{key}/dvpr", key=key))],
        buttons=buttons,
        more=more,
        diagram=top and blocks.described(top, lambda _: False),
        board=board(found, sent, address_of("product", key), {}),
    )


@view("/products/{key}/dvpr", "reports", lane="drawing")
def _dvpr(db: s.Database, sent: Sent, key: str) -> Content:
    document, key = dvpr(db, key), s.get_product(db, key).key
    issue, _ = dvpr_issue(db, key)
    revision, first = issue.revision, f"Approve {display.listed(issue.unapproved)} first: that changes the DVP&R."
    signed = {e.record_revision: e for e in s.list_signatures(db, record=f"product:{key}").items}
    earlier = [
        Link(
            f"Revision {number}, as it was signed",
            url(API + "/reports/{key}", {"as_of": last.entry}, key=f"product:{key}"),
        )
        for number, last in signed.items()
        if number != revision
    ]
    return content(
        replace(document, title=f"The DVP&R of {key}, revision {revision}"),
        leans_on=[first] if issue.unapproved else [],
        actions=[
            *reports(f"product:{key}", "DVP&R", "pdf", "xlsx", main=True),
            Link(f"Back to {key}", address_of("product", key)),
        ],
        more=earlier,
        **signing_of(db, sent, document),
    )


@view("/requirements/{key}", "requirements")
def _requirement(db: s.Database, sent: Sent, key: str) -> Content:
    asked = s.get_requirement(db, key)
    key, found = asked.key, desk(db, sent.caller, product=asked.product)
    sections = [
        listed("Plans", plans.plans(s.list_plans(db, requirement=key)), ""),
        listed("Campaigns", records.campaigns(s.list_campaigns(db, requirement=key)), ""),
        latest_verdicts(db, requirement=key),
        files_of(db, "requirement", key),
    ]
    actions = [Link("The system as it stands", url("/systems/{key}", key=key))] if asked.by_components else []
    if family_of(asked.model).is_stated:
        actions.append(Link("Plan a test", url("/requirements/{key}/planner", key=key)))
        actions.append(change("Judge a finished test", "/judge", {"requirement": key}))
    actions += [change("Revise", "/requirements/{key}/revise", key=key), *of_any("requirement", key)]
    rows = [row_of(each, found) for each in found.entries if each.key == key]
    return content(
        told(f"Requirement {key}", records.requirement(asked), *sections, warnings=asked.warnings),
        template="product.html",
        actions=actions,
        board={"rows": rows, "is_alone": True},
    )


@view("/systems/{key}", "systems", lane="calculating")
def _system(db: s.Database, sent: Sent, key: str) -> Content:
    bound = s.system_bound(db, key)
    key, sections = bound.requirement or key, [Section("", plots.charts_of(bound, db))]
    if "compare" in sent.query:
        sections.insert(0, Section("By every method", [*from_parts(systems.comparison(s.compare_system(db, key)))]))
    actions = [
        Link("Further tests", url("/systems/{key}/allocate", key=key)),
        Link("Compare the methods", url("/systems/{key}", {"compare": "1"}, key=key)),
        Link("Simulate the bound", url("/systems/{key}/coverage", key=key)),
        *reports(f"requirement:{key}", "Report", "pdf"),
    ]
    sections.append(latest_verdicts(db, requirement=key))
    title, subtitle = f"System {bound.product} on {key}", "As it stands. This is no verdict."
    document = told(title, systems.bound(bound), *sections, warnings=bound.warnings, subtitle=subtitle)
    return content(document, actions=actions, buttons=[change("Decide", "/decide", {"requirement": key}, main=True)])


@view("/evidence/{key}", "evidence")
def _evidence(db: s.Database, _: Sent, key: str) -> Content:
    found = s.get_evidence(db, key)
    key = found.key
    changes = [change("Revise", "/evidence/{key}/revise", key=key), change("Void", "/evidence/{key}/void", key=key)]
    actions = [
        *([] if found.state == "void" else changes),
        Link("Verdicts that rest on it", url("/verdicts", {"evidence": key})),
        *of_any("evidence", key),
    ]
    document = told(f"Evidence {key}", records.evidence(found), files_of(db, "evidence", key), warnings=found.warnings)
    return content(document, actions=actions)


@view("/analyses/{key}", "analysing", lane="drawing")
def _analysis(db: s.Database, sent: Sent, key: str) -> Content:
    key = s.get_analysis(db, key).id
    report = analysis_report(db, key)
    return content(
        report,
        actions=reports(f"analysis:{key}", "Report", "pdf", main=True),
        more=[Link("Replay", url("/audit/replay", {"verdict": key})), *of_any("analysis", key)],
        **signing_of(db, sent, report),
    )


@view("/files/{key}", "audit")
def _file(db: s.Database, _: Sent, key: str) -> Content:
    file = s.get_file(db, key)
    withdraw = [change("Withdraw", f"/files/{file.id}/withdraw")] if file.attached and not file.withdrawn else []
    download = Link("Download", f"{API}/files/{file.id}/content")
    return content(told(f"File {file.id}", files.file(file)), actions=[download, *withdraw])
