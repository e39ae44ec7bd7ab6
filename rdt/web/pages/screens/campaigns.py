"""Starting, revising and closing campaigns, and entering one result."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from rdt import services
from rdt.domain.display import listed
from rdt.domain.lives.family import Family
from rdt.domain.lives.registry import family_of
from rdt.domain.planning.protocol import TAKEN_BY_A_CAMPAIGN
from rdt.reports import records, workflows
from rdt.reports.blocks import Part
from rdt.services.output.files import Source
from rdt.services.output.looking import sheet_of_sizes
from rdt.services.workflows.keys import proposed_key
from rdt.web.pages.blocks import Content, answered, content, told
from rdt.web.pages.forms.asking import ask
from rdt.web.pages.forms.fields import Field, Group, Item
from rdt.web.pages.forms.screen import Given
from rdt.web.pages.forms.service_form import ServiceForm

_TESTED = "build conditions failure_definition monitoring inspected_every side_by_side"
_ITS_PAST = "started_on protocol design_change stress_levels"
_OF_A_CAMPAIGN: Mapping[str, Mapping[str, Any]] = {
    "monitoring": {"hint": "A failure that is found late may have come early"},
    "inspected_every": {"when": "monitoring=inspection"},
    "units": {"label": "Units put on test", "hint": "As the plan has, if blank"},
    "plan": {"repeats": False},
}


def family_tested(db: services.Database, campaign: str) -> tuple[Family, bool]:
    """That of a campaign's requirements, and whether its results have a time."""
    asked = [services.get_requirement(db, each.requirement) for each in services.get_campaign(db, campaign).plans]
    family = family_of(asked[0].model)
    return family, not family.counts_trials or any(each.life for each in asked)


def _not_for(family: Family) -> list[str]:
    if family.counts_trials:
        return ["monitoring", "inspected_every", "side_by_side"]
    return [] if family.repairable else ["side_by_side"]


class StartCampaign(ServiceForm):
    path = "/new/campaign"
    heading = "Start a test"
    help = "campaigns"
    lead = "A campaign is one physical test of a plan. Say now what is tested and how, before any result is known."
    button = "Start it"
    service = "start_campaign"
    names = f"plan {_TESTED}"
    more = f"units {_ITS_PAST} reason"
    otherwise = _OF_A_CAMPAIGN
    then = "/campaigns/{key}"

    def current(self) -> Mapping[str, Any]:
        plan = self.sent.query.text("plan")
        return services.get_plan(self.db, plan).model_dump(include=set(TAKEN_BY_A_CAMPAIGN)) if plan else {}

    def unused(self) -> Sequence[str]:
        if plan := self.sent.query.text("plan"):
            return _not_for(services.get_plan(self.db, plan).design.basis.life_model.family)
        return ()

    @cached_property
    def _rejected(self) -> list[services.Campaign]:
        """The campaigns that this one would be a retest of."""
        if not (plan := self.sent.query.text("plan")):
            return []
        earlier = services.list_campaigns(self.db, requirement=services.get_plan(self.db, plan).requirement)
        return [each for each in earlier.items if each.rejected]

    def about(self) -> Content | None:
        if not self._rejected:
            return None
        named = listed([f"{each.key} (build {each.build or 'not recorded'})" for each in self._rejected])
        words = (
            f"This requirement was rejected in {named}. An accept will be qualified as a retest, unless both builds "
            "are on record, they differ, and you say what changed in the design."
        )
        return content(told("", [words]))

    def fields(self) -> list[Item]:
        if not self._rejected:
            return super().fields()
        more = self.asked(self.more.replace("design_change", ""))
        return [*self.asked(self.names.replace("build", "build design_change")), Group("More", more, folded=True)]

    def arguments(self, given: Given) -> Given:
        return {**given, "key": proposed_key(self.db, services.get_plan(self.db, given["plan"]).requirement, "T")}


class ReviseCampaign(ServiceForm):
    path = "/campaigns/{key}/revise"
    heading = "Revise {key}"
    help = "campaigns"
    service = "revise_campaign"
    names = f"{_TESTED} units reason"
    more = f"{_ITS_PAST} plan add_plan"
    otherwise = {**_OF_A_CAMPAIGN, "plan": {"label": "Move it to the latest revision of the plan"}}  # noqa: RUF012
    then = "/campaigns/{key}"

    def unused(self) -> Sequence[str]:
        return _not_for(family_tested(self.db, self.keys["key"])[0])

    def current(self) -> Mapping[str, Any]:
        campaign = services.get_campaign(self.db, self.keys["key"])
        return {**dict(campaign), "version": campaign.revision, "reason": None}


class CloseCampaign(ServiceForm):
    path = "/campaigns/{key}/close"
    heading = "Close {key}"
    help = "campaigns"
    lead = "It then takes no more results. If it fell short of its plan, its verdict is Not shown."
    button = "Close it"
    service = "close_campaign"
    names = "reason"
    then = "/campaigns/{key}"


class StartEveryTest(ServiceForm):
    path = "/products/{product}/start-all"
    heading = "Plan and start every test of {product}"
    help = "requirements"
    lead = "Each requirement that has no plan gets one, and each that has no campaign is started."
    button = "Start them"
    preview_button = "Check"
    live = "change"
    previews_at_once = True
    preview_lane = storing_lane = "storing"
    service = "start_campaigns"
    otherwise = _OF_A_CAMPAIGN
    then = "/products/{product}"

    @cached_property
    def _sheet(self) -> Source | None:
        return sheet_of_sizes(self.db, self.keys["product"])

    def current(self) -> Mapping[str, Any]:
        return {"same_sheet": True}

    def fields(self) -> list[Item]:
        same = (
            [Field("same_sheet", f"Take the sample sizes from {self._sheet.name}", control="check")]
            if self._sheet
            else []
        )
        sizes = ask(
            "sizes",
            hint="A row for each requirement, with its sample size, test time or failures allowed",
            when="same_sheet=,no",
        )
        units = ask("units", label="Sample size", hint="For each life test and measured value that is given none")
        more = self.asked("conditions failure_definition side_by_side protocol started_on reason")
        return [*same, sizes, units, *self.asked("build monitoring inspected_every"), Group("More", more, folded=True)]

    def arguments(self, given: Given) -> Given:
        own = {name: value for name, value in given.items() if name != "same_sheet"}
        return {**own, **self.keys, **({"sizes": self._sheet} if given.get("same_sheet") else {})}

    def preview(self, given: Given) -> Content:
        found = services.start_campaigns(self.db, **self.arguments(given), dry_run=True)
        return answered(workflows.campaigns(found), found.warnings)

    def words(self, answer: services.Batch) -> Sequence[Part]:
        return workflows.campaigns(answer)


class _OfAResult(ServiceForm):
    help = "campaigns"
    then = "/campaigns/{campaign}"

    def unused(self) -> Sequence[str]:
        family, is_timed = family_tested(self.db, self.keys["campaign"])
        unused = [] if is_timed else ["time", "last_good"]
        unused += ["unrelated_removal", "mode"] if family.takes_values else ["value"]
        return [*unused, "af"] if family.counts_trials else unused

    def current(self) -> Mapping[str, Any]:
        if "number" not in self.keys:
            return {}
        last = services.get_result(self.db, self.keys["campaign"], number=self.keys["number"]).items[-1]
        relevant = not last.not_relevant if last.status == "failed" else None
        return {**dict(last), "version": last.entry, "new_serial": last.serial, "relevant": relevant, "reason": None}

    def words(self, answer: services.ResultsChanged) -> Sequence[Part]:
        return records.results_changed(answer)


_BY_STATUS: Mapping[str, Mapping[str, Any]] = {
    **{name: {"when": "status=failed"} for name in ("last_good", "mode", "relevant")},
    "unrelated_removal": {"when": "status=survived"},
    "time": {"hint": "In all, such as 940 h"},
}


class AddResult(_OfAResult):
    path = "/campaigns/{campaign}/add"
    heading = "Enter a result for {campaign}"
    button = "Add the result"
    service = "add_result"
    names = "serial time value status count last_good mode"
    more = "lot date unrelated_removal af note stress_levels more_units reason"
    otherwise = _BY_STATUS


class CorrectResult(_OfAResult):
    path = "/campaigns/{campaign}/results/{number}/correct"
    heading = "Correct result {number} of {campaign}"
    lead = "The old values stay on record, and verdicts show them."
    service = "correct_result"
    names = "new_serial time value status count last_good mode relevant reason"
    more = "lot date unrelated_removal af note"
    otherwise = _BY_STATUS

    def arguments(self, given: Given) -> Given:
        found = super().arguments(given)
        return {name: value for name, value in found.items() if (name, value) != ("relevant", "")}


class VoidResult(_OfAResult):
    path = "/campaigns/{campaign}/results/{number}/void"
    heading = "Void result {number} of {campaign}"
    lead = "It stays on record and no longer counts. Verdicts show that it was voided."
    button = "Void it"
    service = "void_result"
    names = "reason"
