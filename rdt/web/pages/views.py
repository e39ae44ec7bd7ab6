"""The pages that show records. Each takes the database, its path's parameters and its query, and gives its content."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rdt import services as s
from rdt.domain.choices import Role
from rdt.domain.lives.registry import family_of
from rdt.reports import accounts, files, history, plans, plots, records, systems, verdicts
from rdt.reports import analyses as kept_analyses
from rdt.reports.documents.model import Block, Cautions, Document, Section
from rdt.reports.documents.protocol import protocol
from rdt.reports.documents.verdict import verdict_report
from rdt.services.verdicts.overview import campaign_progress
from rdt.web.operations import BY_SERVICE
from rdt.web.pages.advice import for_a_page
from rdt.web.pages.blocks import Link, content, from_parts, listed, told
from rdt.web.paging import page_of
from rdt.web.rendering import url
from rdt.web.site import API
from rdt.web.workers import Lane

Query = Mapping[str, str]
Content = dict[str, Any]
Filter = tuple[str, str, tuple[str, ...]]
"""The name, label and options of a field by which a page is searched."""
PAGE = 50


@dataclass(frozen=True)
class View:
    """One that draws plots has a `lane`."""

    show: Callable[..., Content]
    role: Role
    lane: Lane | None
    filters: Sequence[Filter]


VIEWS: dict[str, View] = {}


def view(
    path: str, role: Role = "viewer", *, lane: Lane | None = None, filters: Sequence[Filter] = ()
) -> Callable[[Callable[..., Content]], None]:
    """Register a page."""
    return lambda show: VIEWS.__setitem__(path, View(show, role, lane, filters))


def cursor_of(query: Query) -> int | None:
    """Where in a long list a page begins."""
    cursor = query.get("cursor", "")
    return int(cursor) if cursor.isascii() and cursor.isdigit() and len(cursor) < 11 else None


def _change(label: str, template: str, query: Query | None = None, /, **keys: Any) -> Link:
    return Link(label, url(template, query, **keys), "engineer")


def _reports(record: str, label: str, *formats: str) -> list[Link]:
    names = {"pdf": "PDF", "html": "HTML", "xlsx": "xlsx"}
    return [
        Link(f"{label} ({names[each]})", url(API + "/reports/{key}", {"format": each}, key=record)) for each in formats
    ]


def _of_any(kind: str, key: str) -> list[Link]:
    changes = (
        [Link("Every change", url("/history/{record}", record=f"{kind}:{key}"))]
        if kind not in ("verdict", "analysis")
        else []
    )
    return [_change("Attach a file", "/attach/{kind}/{key}", kind=kind, key=key), *changes]


def _files(db: s.Database, kind: str, key: str) -> Section:
    return listed("Files", files.files(s.list_files(db, record=f"{kind}:{key}")), "")


def _signatures_first(report: Document) -> Document:
    return replace(report, sections=sorted(report.sections, key=lambda each: each.heading != "Sign-off"))


def _latest_verdicts(db: s.Database, **which: str) -> Section:
    found, _ = page_of(db, BY_SERVICE["list_verdicts"], which, 10, None)
    return listed("Latest verdicts", verdicts.verdicts(found))


@view("/", filters=[("as_of", "As they stood on", ())])
def _board(db: s.Database, query: Query) -> Content:
    moment = query.get("as_of", "").strip()
    found = s.status(s.as_of(db, moment) if moment else db)
    rows = [
        {
            **dict(each),
            "so_far": history.progress(each),
            "latest": history.latest_verdict(each),
            "state_in_words": history.state(each),
        }
        for each in found.items
    ]
    actions = [_change("New requirement", "/new/requirement"), _change("Import requirements", "/new/requirements")]
    actions.append(Link("Download (xlsx)", f"{API}/lists/status"))
    subtitle = (f"As they stood at {moment}: " if moment else "") + history.by_state(found.items)
    return {
        "template": "board.html",
        "title": "Requirements",
        "subtitle": subtitle,
        "rows": rows,
        "actions": actions[: 0 if moment else None],
    }


@view("/products")
def _products(db: s.Database, _: Query) -> Content:
    actions = [
        _change("New product", "/new/product"),
        _change("Import products", "/new/products"),
        Link("Download (xlsx)", f"{API}/lists/products"),
    ]
    return content(told("Products", [], listed("", records.products(s.list_products(db)))), actions=actions)


@view("/products/{key}")
def _product(db: s.Database, _: Query, key: str) -> Content:
    product = s.get_product(db, key)
    key, own = product.key, {"product": product.key}
    sections = [
        listed("Requirements", records.requirements(s.list_requirements(db, product=key))),
        listed("Evidence", records.evidence_list(s.list_evidence(db, product=key))),
        listed("Campaigns", records.campaigns(s.list_campaigns(db, product=key)), ""),
        listed("Analyses", kept_analyses.analyses(s.list_analyses(db, product=key)), ""),
        _files(db, "product", key),
    ]
    family = family_of(product.model)
    analyses = [
        Link(words, url(f"/products/{{key}}/{path}", key=key))
        for words, path in (("Fit a life", "fit"), ("Degradation", "degradation"), ("What the data show", "bound"))
    ]
    actions = [
        _change("New requirement", "/new/requirement", own),
        _change("Judge a finished test", "/products/{key}/judge", key=key),
        _change("Start every test", "/products/{key}/start-all", key=key),
        _change("Upload a workbook", "/products/{key}/import-all", key=key),
        _change("Decide all", "/products/{key}/decide-all", key=key),
        _change("New evidence", "/new/evidence", own),
        _change("Evidence from a file", "/new/evidence-file", own),
        _change("Revise", "/products/{key}/revise", key=key),
        *([] if not family.is_stated or family.counts_trials else analyses),
        *_reports(f"product:{key}", "DVP&R", "pdf", "xlsx"),
        *_of_any("product", key),
    ]
    return content(
        told(f"Product {key}", records.product(product), *sections, warnings=product.warnings), actions=actions
    )


@view("/requirements/{key}")
def _requirement(db: s.Database, _: Query, key: str) -> Content:
    asked = s.get_requirement(db, key)
    key, product = asked.key, s.get_product(db, asked.product)
    sections = [
        listed("Plans", plans.plans(s.list_plans(db, requirement=key)), "" if asked.by_components else "None yet."),
        listed("Campaigns", records.campaigns(s.list_campaigns(db, requirement=key)), ""),
        _latest_verdicts(db, requirement=key),
        _files(db, "requirement", key),
    ]
    actions = [
        *([Link("The system as it stands", url("/systems/{key}", key=key))] if asked.by_components else []),
        *(
            [Link("Plan a test", url("/requirements/{key}/planner", key=key))]
            if family_of(asked.model).is_stated
            else []
        ),
        Link(f"Product {product.key}", url("/products/{key}", key=product.key)),
        _change("Revise", "/requirements/{key}/revise", key=key),
        *_of_any("requirement", key),
    ]
    return content(
        told(f"Requirement {key}", records.requirement(asked), *sections, warnings=asked.warnings), actions=actions
    )


@view("/systems/{key}", lane="calculating")
def _system(db: s.Database, query: Query, key: str) -> Content:
    bound = s.system_bound(db, key)
    key, sections = bound.requirement or key, [Section("", plots.charts_of(bound, db))]
    if "compare" in query:
        sections.insert(0, Section("By every method", [*from_parts(systems.comparison(s.compare_system(db, key)))]))
    actions = [
        Link("Further tests", url("/systems/{key}/allocate", key=key)),
        Link("Compare the methods", url("/systems/{key}", {"compare": "1"}, key=key)),
        *_reports(f"requirement:{key}", "Report", "pdf"),
    ]
    sections.append(_latest_verdicts(db, requirement=key))
    document = told(
        f"System {bound.product} on {key}",
        systems.bound(bound),
        *sections,
        warnings=bound.warnings,
        subtitle="As it stands. This is no verdict.",
    )
    return content(document, actions=actions, buttons=[("/systems/{requirement}/decide", {"requirement": key})])


@view("/evidence/{key}")
def _evidence(db: s.Database, _: Query, key: str) -> Content:
    found = s.get_evidence(db, key)
    key = found.key
    changes = [_change("Revise", "/evidence/{key}/revise", key=key), _change("Void", "/evidence/{key}/void", key=key)]
    actions = [
        *([] if found.state == "void" else changes),
        Link("Verdicts that rest on it", url("/verdicts", {"evidence": key})),
        *_of_any("evidence", key),
    ]
    return content(
        told(f"Evidence {key}", records.evidence(found), _files(db, "evidence", key), warnings=found.warnings),
        actions=actions,
    )


@view("/plans/{key}", lane="drawing")
def _plan(db: s.Database, _: Query, key: str) -> Content:
    key = s.find_record(db, f"plan:{key}").key
    actions = [
        _change("Start a campaign", "/new/campaign", {"plan": key}),
        _change("Sign", "/sign/plan/{key}", key=key),
        _change("Revise", "/plans/{key}/revise", key=key),
        *_reports(f"plan:{key}", "Protocol", "pdf"),
        Link("Blank results sheet", url(API + "/plans/{key}/sheet", key=key)),
        *_of_any("plan", key),
    ]
    return content(_signatures_first(protocol(db, key)), actions=actions)


@view("/campaigns")
def _campaigns(db: s.Database, _: Query) -> Content:
    sections = listed("", records.campaigns(s.list_campaigns(db))), listed("Plans", plans.plans(s.list_plans(db)))
    return content(told("Campaigns", [], *sections), actions=[_change("Start a campaign", "/new/campaign")])


@view("/campaigns/{key}")
def _campaign(db: s.Database, query: Query, key: str) -> Content:
    campaign = s.get_campaign(db, key)
    key, is_open = campaign.key, campaign.state == "open"
    found, following = page_of(db, BY_SERVICE["list_results"], {"campaign": key}, PAGE, cursor_of(query))
    sections = (
        listed("Results", records.results(found)),
        _latest_verdicts(db, campaign=key),
        _files(db, "campaign", key),
    )
    document = told(f"Campaign {key}", records.campaign(campaign), *sections, warnings=campaign.warnings)
    actions = [
        _change("Revise", "/campaigns/{key}/revise", key=key),
        *([_change("Close", "/campaigns/{key}/close", key=key)] if is_open else []),
        Link("Download the results", url(API + "/campaigns/{key}/sheet", key=key)),
        *_of_any("campaign", key),
    ]
    return content(
        replace(document, tone="bad" if campaign.rejected else "plain"),
        {"result": url("/campaigns/{key}/results/", key=key) + "{key}"},
        actions=actions,
        bars=campaign_progress(db, key),
        buttons=[
            ("/campaigns/{campaign}/decide/{requirement}", {"campaign": key, "requirement": p.requirement})
            for p in campaign.plans
        ],
        forms=[(f"/campaigns/{{campaign}}/{each}", {"campaign": key}) for each in ("add", "import") if is_open],
        following=following and Link("More results", url("/campaigns/{key}", {"cursor": following}, key=key)),
    )


@view("/campaigns/{campaign}/results/{number}")
def _result(db: s.Database, _: Query, campaign: str, number: str) -> Content:
    found = s.get_result(db, campaign, number=number)
    last, here = found.items[-1], "/campaigns/{campaign}/results/{number}"
    keys, record = {"campaign": last.campaign, "number": last.number}, f"{last.campaign}:#{last.number}"
    changes = [_change("Correct", f"{here}/correct", **keys), _change("Void", f"{here}/void", **keys)]
    actions = [
        *([] if last.change == "voided" else changes),
        *_of_any("result", record),
        Link(last.campaign, url("/campaigns/{campaign}", **keys)),
    ]
    title = f"Result {last.number} of {last.campaign}"
    return content(
        told(title, [], listed("", records.result_history(found)), _files(db, "result", record)), actions=actions
    )


def _ways_to_answer(verdict: s.Verdict) -> list[Link]:
    links = []
    for point in verdict.open_points:
        key = point.campaign
        if point.about != "started_units":
            words = f"Give the build of {key}" if point.about == "build" else f"Say how {key} was run"
            links.append(_change(words, "/campaigns/{key}/revise", key=key))
        if point.about == "failure_times" and len(point.results) == 1:
            correct = "/campaigns/{key}/results/{number}/correct"
            links.append(_change("Give its last-good time", correct, key=key, number=point.results[0]))
        elif point.about != "build":
            links.append(_change(f"Go to the results of {key}", "/campaigns/{key}", key=key))
    return list(dict.fromkeys(links))


def _in_the_pages_terms(report: Document) -> Document:
    """A stored question or caveat names the commands that answer it, and a page has fields for those."""

    def put(block: Block) -> Block:
        return Cautions([*map(for_a_page, block.items)]) if isinstance(block, Cautions) else block

    return replace(report, sections=[replace(each, blocks=[*map(put, each.blocks)]) for each in report.sections])


@view("/verdicts/{key}", lane="drawing")
def _verdict(db: s.Database, _: Query, key: str) -> Content:
    verdict = s.get_verdict(db, key)
    key, earlier = verdict.id, verdict.supersedes
    actions = [
        Link(f"Go to {later}", f"/verdicts/{later}")
        if (later := verdict.superseded_by)
        else _change("Sign", f"/sign/verdict/{key}"),
        *_reports(f"verdict:{key}", "Report", "pdf", "html"),
        Link("Replay", url("/audit/replay", {"verdict": key})),
        *([Link(f"Compare with {earlier}", f"/verdicts/{earlier}/diff/{key}")] if earlier else []),
        Link("Its inputs (JSON)", f"{API}/verdicts/{key}"),
        Link("Export for audit", url(f"{API}/audit/export", {"verdict": key})),
        *_of_any("verdict", key),
    ]
    report = _signatures_first(verdict_report(db, key))
    if isinstance(verdict, s.Verdict) and not later:
        actions[:0] = _ways_to_answer(verdict)
    return content(_in_the_pages_terms(report), actions=actions)


@view("/analyses/{key}", lane="drawing")
def _analysis(db: s.Database, _: Query, key: str) -> Content:
    kept = s.get_analysis(db, key)
    sections = Section("", plots.charts_of(kept)), _files(db, "analysis", kept.id)
    document = told(
        f"Analysis {kept.id} of {kept.product}", kept_analyses.analysis(kept), *sections, warnings=kept.warnings
    )
    return content(
        document, actions=[Link("Replay", url("/audit/replay", {"verdict": kept.id})), *_of_any("analysis", kept.id)]
    )


@view("/files/{key}")
def _file(db: s.Database, _: Query, key: str) -> Content:
    file = s.get_file(db, key)
    withdraw = [_change("Withdraw", f"/files/{file.id}/withdraw")] if file.attached and not file.withdrawn else []
    return content(
        told(f"File {file.id}", files.file(file)),
        actions=[Link("Download", f"{API}/files/{file.id}/content"), *withdraw],
    )


@view("/users", "admin")
def _users(db: s.Database, _: Query) -> Content:
    sections = listed("", accounts.users(s.list_users(db))), listed("Tokens", accounts.tokens(s.list_tokens(db)))
    return content(
        told("Accounts", [], *sections), actions=[Link("New user", "/new/user"), Link("New token", "/new/token")]
    )


@view("/users/{key}", "admin")
def _user(db: s.Database, _: Query, key: str) -> Content:
    user = s.get_user(db, key)
    return content(
        told(f"User {user.key}", accounts.user(user)),
        actions=[Link("Change", url("/users/{key}/revise", key=user.key))],
    )


@view("/tokens/{key}", "admin")
def _token(db: s.Database, _: Query, key: str) -> Content:
    token = s.get_token(db, key)
    revoke = [Link("Revoke", url("/tokens/{key}/revoke", key=token.key))] if token.state == "active" else []
    return content(told(f"Token {token.key}", accounts.token(token)), actions=revoke)
