"""Verdicts: the search, one verdict, and two compared."""

from dataclasses import replace
from typing import get_args

from rdt import services as s
from rdt.domain.accounts import reaches
from rdt.domain.judging.caveat_words import HEADLINES
from rdt.domain.verdict_records import STATES
from rdt.domain.verdicts import Outcome
from rdt.reports import audit, comparisons, verdicts
from rdt.reports.documents.model import Cautions, Document, Points, Section
from rdt.reports.documents.verdict import verdict_report
from rdt.reports.figures import in_a_text
from rdt.services.audit.exports import disclosed_by
from rdt.web.operations import BY_SERVICE
from rdt.web.pages.advice import for_a_page
from rdt.web.pages.blocks import Content, Link, address_of, content, listed, told
from rdt.web.pages.forms.fields import Choice, Field, Typed
from rdt.web.pages.forms.running import embedded
from rdt.web.pages.forms.screen import Sent
from rdt.web.pages.screens.deciding import Answer
from rdt.web.pages.views.signed import signing_of
from rdt.web.pages.views.standings import retest
from rdt.web.pages.views.view import PAGE, change, cursor_of, filtered, of_any, reports, view
from rdt.web.paging import page_of
from rdt.web.rendering import url
from rdt.web.site import API


def _one_of(name: str, label: str, values: tuple[str, ...]) -> Field:
    return Field(name, label, "", "select", [Choice(each, each.replace("_", " ").capitalize()) for each in values])


_CAVEATS = [Choice("any", "With one"), Choice("none", "With none")]
_CAVEATS += [Choice(code, words.capitalize()) for code, words in HEADLINES.items()]
_FILTERS = (
    Field("product", "Product"),
    Field("requirement", "Requirement"),
    _one_of("outcome", "Outcome", get_args(Outcome)),
    _one_of("state", "State", STATES),
    Field("by", "Decided by"),
    Field("approver", "Approved by"),
    Field("caveat", "Caveat", "", "select", _CAVEATS),
    Field("evidence", "Rests on evidence"),
    Field("method", "Method"),
    Field("since", "From", control="date"),
    Field("until", "Until", control="date"),
    Field("as_of", "As of", control="date"),
)


@view("/verdicts", "verdicts", filters=_FILTERS)
def _verdicts(db: s.Database, sent: Sent) -> Content:
    given = filtered(sent, _FILTERS)
    found, following = page_of(db, BY_SERVICE["list_verdicts"], given, PAGE, cursor_of(sent))
    return content(
        told("Verdicts", [], listed("", verdicts.verdicts(found), "No verdict matches."), warnings=found.warnings),
        actions=[Link("Download all (xlsx)", f"{API}/lists/verdicts")],
        following=following and Link("Older verdicts", url("/verdicts", {**given, "cursor": following})),
    )


def _next_steps(db: s.Database, verdict: s.Verdict | s.SystemVerdict) -> tuple[list[Link], list[Link]]:
    """The links, and the buttons that act at once."""
    if later := verdict.superseded_by:
        return [Link(f"Go to {later}", address_of("verdict", later), main=True)], []
    links, again = [], {"requirement": verdict.requirement, "campaign": verdict.campaign}
    if verdict.outcome == "continue" and not verdict.campaign:
        links.append(Link("Further tests", url("/systems/{key}/allocate", key=verdict.requirement)))
        links += (
            [Link(f"Go to {e.key}", address_of("campaign", e.key)) for e in verdict.inputs.campaigns if e.pending]
            if isinstance(verdict, s.SystemVerdict)
            else []
        )
    elif verdict.outcome == "continue":
        links.append(change("Enter results", "/campaigns/{key}", key=verdict.campaign, main=not verdict.questions))
    elif verdict.outcome == "reject" and isinstance(verdict, s.Verdict):
        links.append(retest(db, verdict.inputs.plan.key))
    if "no_plan_on_record" in verdict.caveats and verdict.campaign:
        links.append(change("Name its protocol", "/verdicts/{key}/answer", key=verdict.id))
    return links, [change("Decide again", "/decide", again, main=True)] if verdict.stale else []


@view("/verdicts/{key}", "verdicts", lane="drawing")
def _verdict(db: s.Database, sent: Sent, key: str) -> Content:
    verdict = s.get_verdict(db, key)
    key, earlier, report = verdict.id, verdict.supersedes, verdict_report(db, key)
    links, buttons = _next_steps(db, verdict)
    more = [
        *reports(f"verdict:{key}", "Report", "html"),
        *([Link(f"Compare with {earlier}", f"/verdicts/{earlier}/diff/{key}")] if earlier else []),
        Link("Replay", url("/audit/replay", {"verdict": key})),
        Link("With its record, for a customer or an auditor", url("/verdicts/{key}/export", key=key)),
        *of_any("verdict", key),
    ]
    asks = bool(verdict.questions) and not verdict.superseded_by and reaches(sent.caller.role, "engineer")
    forms = embedded(db, [Answer] if asks else [], replace(sent, keys={"verdict": key}, query=Typed()))
    forms = [each for each in forms if each["button"]]
    shown_above = [verdict.caveat_reasons, *([verdict.questions] if forms else [])]
    below = [each for each in report.front if all(each.blocks != [Cautions(said)] for said in shown_above)]
    return content(
        replace(report, title=f"Verdict {key} on {verdict.requirement}", front=below),
        leans_on=[in_a_text(for_a_page(each)) for each in verdict.caveat_reasons],
        actions=[*links, *reports(f"verdict:{key}", "Report", "pdf", main=verdict.outcome != "continue")],
        buttons=buttons,
        more=more,
        forms=forms,
        tone="qualified" if verdict.caveats else report.tone,
        **(signing_of(db, sent, report) if verdict.outcome != "continue" else {}),
    )


@view("/verdicts/{key}/export", "reports", lane="drawing")
def _with_its_record(db: s.Database, _: Sent, key: str) -> Content:
    key = s.get_verdict(db, key).id
    others = audit.disclosure(disclosed_by(db, key))
    answer = f"Its reader can verify {key} and compute it again. It holds its product, requirement, plan and campaign"
    answer += ", and also discloses:" if others else ", and no other record."
    actions = [
        Link(
            "The PDF, with the record inside",
            url(f"{API}/reports/{key}", {"with_export": "true", "disclose": "true"}),
            main=True,
        ),
        Link("The record and its reports (ZIP)", url(f"{API}/audit/export", {"verdict": key, "with_reports": "true"})),
        Link(f"Back to {key}", address_of("verdict", key)),
    ]
    return content(told(f"{key} with its record", [answer]), leans_on=others, actions=actions)


@view("/verdicts/{first}/diff/{second}", "verdicts")
def _compared(db: s.Database, _: Sent, first: str, second: str) -> Content:
    found, (one, other) = s.diff_verdicts(db, first, second), (s.get_verdict(db, each) for each in (first, second))
    sections = [Section(heading, [Points(lines)]) for heading, lines in comparisons.in_sentences(found.items)]
    sections += [Section(f"Why {each.id} came out so", each.explanation) for each in (one, other)]
    answer = f"{one.id} is {verdicts.outcome(one)}, and {other.id} is {verdicts.outcome(other)}."
    document = Document(title=f"{one.id} compared with {other.id}", subtitle="", answer=answer, sections=sections)
    return content(
        document, actions=[Link(f"Go to {each.id}", address_of("verdict", each.id)) for each in (one, other)]
    )
