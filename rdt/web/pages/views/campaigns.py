"""Plans, campaigns and their results."""

from dataclasses import replace

from rdt import services as s
from rdt.domain.accounts import reaches
from rdt.domain.text import natural
from rdt.reports import plans, records
from rdt.reports.documents.model import Section
from rdt.reports.documents.protocol import protocol
from rdt.reports.figures import in_a_text
from rdt.reports.plots.canvas import Chart
from rdt.reports.plots.units import Unit, of_units
from rdt.services.verdicts.overview import campaign_progress
from rdt.web.operations import BY_SERVICE
from rdt.web.pages.blocks import Content, Link, address_of, content, listed, told
from rdt.web.pages.forms.running import embedded
from rdt.web.pages.forms.screen import Sent
from rdt.web.pages.screens.units import Units
from rdt.web.pages.views.signed import signing_of
from rdt.web.pages.views.standings import retest
from rdt.web.pages.views.view import PAGE, change, cursor_of, files_of, latest_verdicts, of_any, reports, view
from rdt.web.paging import page_of
from rdt.web.rendering import url
from rdt.web.site import API

_MOST_DRAWN = 2000


@view("/plans/{key}", "planning", lane="drawing")
def _plan(db: s.Database, sent: Sent, key: str) -> Content:
    plan = s.get_plan(db, key)
    key = plan.key
    actions = [
        *reports(f"plan:{key}", "Protocol", "pdf", main=True),
        Link("The lab's sheet (xlsx)", url(API + "/plans/{key}/sheet", key=key), main=True),
        change("Start the test", "/new/campaign", {"plan": key}),
        change("Revise", "/plans/{key}/revise", key=key),
    ]
    report = protocol(db, key)
    return content(report, actions=actions, more=of_any("plan", key), **signing_of(db, sent, report))


@view("/campaigns", "campaigns")
def _campaigns(db: s.Database, sent: Sent) -> Content:
    first, found = cursor_of(sent) or 0, s.list_campaigns(db)
    in_order = sorted(found.items, key=lambda each: natural(each.key))
    shown = found.model_copy(update={"items": tuple(in_order[first : first + PAGE])})
    following = len(in_order) > first + PAGE and Link("More campaigns", url("/campaigns", {"cursor": first + PAGE}))
    document = told("Campaigns", [], listed("", records.campaigns(shown)), subtitle="Each is one physical test.")
    return content(
        document, actions=[change("Start a test", "/new/campaign"), Link("Plans", "/plans")], following=following
    )


@view("/plans", "planning")
def _plans(db: s.Database, sent: Sent) -> Content:
    first, found = cursor_of(sent) or 0, s.list_plans(db)
    in_order = sorted(found.items, key=lambda each: natural(each.key))
    shown = found.model_copy(update={"items": tuple(in_order[first : first + PAGE])})
    following = len(in_order) > first + PAGE and Link("More plans", url("/plans", {"cursor": first + PAGE}))
    return content(
        told("Plans", [], listed("", plans.plans(shown))),
        actions=[Link("Plan a test", "/planner")],
        following=following,
    )


def _charts(db: s.Database, campaign: s.Campaign) -> list[Chart]:
    """None for a campaign that is too large to draw at each visit. Its report has the chart."""
    results = s.list_results(db, campaign.key, limit=_MOST_DRAWN + 1).items
    design = s.get_plan(db, campaign.plans[0].plan, revision=campaign.plans[0].plan_revision).design
    if len(results) > _MOST_DRAWN:
        return []
    if values := [each.value for each in results if each.value is not None]:
        from rdt.reports.plots.measured import against_limits  # loads SciPy

        return [against_limits(values, design.basis.goal.limits, campaign.unit)]
    units = [Unit(e.serial or f"No. {e.number}", e.time, e.status, e.count) for e in results if e.time is not None]
    return list(of_units(units, design.displayed_time, campaign.unit))


@view("/campaigns/{key}", "campaigns", lane="drawing")
def _campaign(db: s.Database, sent: Sent, key: str) -> Content:
    campaign = s.get_campaign(db, key)
    key, is_open, may_edit = campaign.key, campaign.state == "open", reaches(sent.caller.role, "engineer")
    found, following = page_of(db, BY_SERVICE["list_results"], {"campaign": key}, PAGE, cursor_of(sent))
    sections = [latest_verdicts(db, campaign=key), files_of(db, "campaign", key)]
    document = told(f"Campaign {key}", records.campaign(campaign), *sections)
    first = [Section("", _charts(db, campaign)), *([] if may_edit else [listed("Units", records.results(found))])]
    actions = [change("Import results", "/campaigns/{key}/import", key=key, main=not found.items)] if is_open else []
    actions += [change("Revise", "/campaigns/{key}/revise", key=key)]
    if campaign.rejected and len(campaign.plans) == 1:
        actions.append(retest(db, campaign.plans[0].plan))
    more = [change("Enter one result in full", "/campaigns/{key}/add", key=key)]
    more += [change("Close", "/campaigns/{key}/close", key=key)] if is_open else []
    more += [Link("Download the results", url(API + "/campaigns/{key}/sheet", key=key)), *of_any("campaign", key)]
    buttons = [
        change(label, "/decide", {"campaign": key, "requirement": each.requirement}, main=bool(found.items))
        for each in campaign.plans
        for label in ["Decide" if len(campaign.plans) == 1 else f"Decide on {each.requirement}"]
    ]
    links = {"result": url("/campaigns/{key}/results/", key=key) + "{key}"}
    return content(
        replace(document, tone="bad" if campaign.rejected else "plain"),
        template="campaign.html",
        first=content(told("", [], *first, warnings=campaign.warnings), links)["sections"],
        actions=actions,
        more=more,
        buttons=buttons,
        bars=[(in_a_text(words), share) for words, share in campaign_progress(db, key)],
        forms=embedded(db, [Units] if may_edit else [], replace(sent, keys={"campaign": key})),
        following=following and Link("More results", url("/campaigns/{key}", {"cursor": following}, key=key)),
    )


@view("/campaigns/{campaign}/results/{number}", "campaigns")
def _result(db: s.Database, _: Sent, campaign: str, number: str) -> Content:
    found = s.get_result(db, campaign, number=number)
    last, here = found.items[-1], "/campaigns/{campaign}/results/{number}"
    keys, record = {"campaign": last.campaign, "number": last.number}, f"{last.campaign}:#{last.number}"
    changes = [Link(verb, url(f"{here}/{verb.lower()}", **keys), "engineer") for verb in ("Correct", "Void")]
    actions = [*([] if last.change == "voided" else changes), *of_any("result", record)]
    actions.append(Link(f"Back to {last.campaign}", address_of("campaign", last.campaign)))
    sections = listed("", records.result_history(found)), files_of(db, "result", record)
    return content(told(f"Result {last.number} of {last.campaign}", [], *sections), actions=actions)
