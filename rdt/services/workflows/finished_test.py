"""The plan and the campaign for a finished test's file: those on record, or else new ones."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import result_files, results, revisions
from rdt.db.rows import PlanRow, RequirementRow
from rdt.db.tables import campaigns, plans
from rdt.domain import text
from rdt.domain.display import listed, plural, rounded
from rdt.domain.kinds.registry import in_brief
from rdt.domain.layout import Layout
from rdt.domain.measured.findings import why_unusable
from rdt.domain.rules.v2.case import builds_differ
from rdt.errors import RefusedError
from rdt.files.results import ResultsFile
from rdt.files.serials import twins
from rdt.files.source import Source
from rdt.files.surroundings import units_started
from rdt.services.planning.plans import design_for, store_plan
from rdt.services.results.campaigns import close_campaign, revise_campaign, start_campaign
from rdt.services.results.importing import reader_for
from rdt.services.storage.conversions import design_of, goal_of, own_terms, product_of
from rdt.services.storage.database import Database, reading, writing
from rdt.services.storage.revising import NothingChangedError
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.cases import judged_in_full
from rdt.services.workflows.finding import Finding
from rdt.services.workflows.keys import new_key

_MOST_LIVES = 20
ENDED = "The test had ended when it was judged"


def _refuse_missing_units(file: ResultsFile) -> None:
    """With no plan, only the file's title tells how many units began. Of a part of a file it may not hold."""
    if file.table.chosen_by or file.table.part or (stated := units_started(file.table)) is None:
        return
    line, started = stated
    named = set(text.lookups([*filter(None, file.column("serial"))]))
    found = len(named) + sum(each.units for each in file.readings() if not each.serial)
    if found < started <= 20 * found:  # a far larger one is a part's number
        raise RefusedError(
            f"{file.name} has results for {plural(found, 'unit')}, but its line {line} speaks of {started}. Give each "
            f"a row, with any that failed or came off, or give --units {started}. If only these were in this test, "
            f"give --units {found}."
        )


class FinishedTest:
    """The plan and the campaign for one file on one requirement."""

    def __init__(
        self, db: Database, connection: Connection, requirement: RequirementRow, found: Finding, reason: str
    ) -> None:
        self._db, self._connection, self._requirement = db, connection, requirement
        self._found, self._reason = found, reason
        self._terms = own_terms(product_of(connection, requirement), requirement)

    def read(self, original: Source, how: Mapping[str, Any], saved: Layout | None) -> ResultsFile:
        """The file, as this requirement takes it."""
        family = self._terms.model.family
        file = reader_for(self._terms)(
            original,
            self._terms.clock,
            how,
            needs_time=not family.counts_trials,
            repairable=family.repairable,
            saved=saved,
        )
        life = self._requirement["life"]
        if life and (longest := file.longest_bare_time) > _MOST_LIVES * life:
            raise RefusedError(
                f"The times in {file.name} have no unit. In {self._terms.clock.unit}, its {rounded(longest)} would be "
                f"{rounded(longest / life)} times the life. Give its --time-unit."
            )
        if family.takes_values:
            values = [
                r.value for r in file.in_force(repairable=False) if r.value is not None for _ in range(min(r.units, 2))
            ]
            if why := why_unusable(values, goal_of(self._requirement).limits):
                raise RefusedError(f"{file.name} cannot be judged as measured values. {why}")
        return file

    def holder(self, file: ResultsFile) -> CampaignState | None:
        """The campaign that has these very results.

        Another trial's file can have the same rows, but not the same text.
        """
        same_text, same_rows = (result_files.campaigns_with_file(self._connection, [mark]) for mark in file.marks)
        for key in (key for key, product in same_rows.items() if product == self._requirement["product"]):
            state = CampaignState(self._connection, key)
            is_served = any(plan["requirement"] == self._requirement["key"] for plan in state.plans)
            if is_served or (key in same_text and state.terms.describe() == self._terms.describe()):
                return state
        return None

    def _as_run(self, file: ResultsFile, stresses: Mapping[str, Any]) -> dict[str, Any]:
        if not self._terms.model.family.takes_values:
            return {**stresses, "as_run": True}
        return {**stresses, "as_run": True, "units": sum(each.units for each in file.in_force(repairable=False))}

    def _new_plan(self, file: ResultsFile, stresses: Mapping[str, Any]) -> str:
        with writing(self._db) as change:
            key = new_key(change.connection, self._requirement["key"], "P")
            design = store_plan(change, key, self._requirement, self._as_run(file, stresses), use_prior=False)[1]
            summary = f"Recorded {key} for {self._requirement['key']}, to judge a test as it was run"
            change.record("plan.create", key, summary, self._reason)
        self._found.created.append(f"plan {key}")
        self._found.warnings += design.warnings
        return key

    def _refuse_another_factor(self, plan: PlanRow, file: ResultsFile, stresses: Mapping[str, Any]) -> None:
        if not stresses:
            return
        factor = design_for(self._connection, self._requirement, self._as_run(file, stresses), False)[0].af
        if not math.isclose(factor, plan["af"]):
            raise RefusedError(
                f"This test is on record under {plan['key']}, at an acceleration factor of {rounded(plan['af'])}. To "
                f"change that, use `rdt plan revise {plan['key']}`, and move its campaign to the new revision with "
                "`rdt campaign revise --plan`. Results on record keep their factor until `rdt result correct --af`."
            )

    def _waiting_plan(self) -> PlanRow | None:
        """A plan that was made for the requirement and has not been run is the one to judge by."""
        connection, key = self._connection, self._requirement["key"]
        waiting = [
            plan
            for plan in revisions.current(connection, plans, requirement=key)
            if not any(
                results.last_number(connection, each) for each in campaign_store.serving(connection, key, plan["key"])
            )
        ]
        if len(waiting) > 1:
            raise RefusedError(
                f"{key} has the plans {listed([each['key'] for each in waiting])}. Say which was run with "
                "`rdt campaign start`, and enter its results with `rdt result import`."
            )
        return waiting[0] if waiting else None

    def _restate(self, campaign: str, given: Mapping[str, Any]) -> None:
        """What the user now says of a campaign on record, such as the answer to a question."""
        try:
            with reading(self._db) as connection, connection.begin_nested():
                revise_campaign(self._db, campaign, reason=self._reason, **given)
        except NothingChangedError:
            pass

    def again(
        self, state: CampaignState, file: ResultsFile, stresses: Mapping[str, Any], told: Mapping[str, Any]
    ) -> str:
        """The results are on record, and count once. They may serve another requirement too."""
        self._refuse_another_factor(state.plans[0], file, stresses)
        if builds_differ(state.row["build"], told.get("build")):
            raise RefusedError(
                f"These results are on record in {state.key}, as the build {state.row['build']!r}. If that is wrong, "
                f"use `rdt campaign revise {state.key} --build TEXT`. If these are other units, give --more-units."
            )
        self._found.warnings.append(
            f"These results are on record in {state.key}, and were not stored again. If they are other units with just "
            "the same results, give --more-units."
        )
        if all(plan["requirement"] != self._requirement["key"] for plan in state.plans):
            same = stresses or ({"af": state.row["af"]} if state.row["af"] != 1 else {})
            told = {**told, "add_plan": self._new_plan(file, same)}
        if told:
            self._restate(state.key, told)
        return state.key

    def _go_on(self, state: CampaignState, take: Callable[[str], None], told: Mapping[str, Any]) -> None:
        with self._connection.begin_nested():
            if state.row["state"] == "closed":
                with writing(self._db) as change:
                    row = revisions.revise(change, campaigns, state.row, {"state": "open"})
                    campaign_store.serve(change, row, state.plans)
                    summary = f"Opened {state.key} again, since its units ran on"
                    change.record("campaign.revise", state.key, summary, self._reason)
            take(state.key)
            if told:
                self._restate(state.key, told)
            if state.row["state"] == "closed":
                close_campaign(self._db, state.key, reason=ENDED)
        self._found.warnings.append(f"The file has the units of {state.key}, and was added to that campaign.")

    def carried_on(
        self, file: ResultsFile, take: Callable[[str], None], stresses: Mapping[str, Any], told: Mapping[str, Any]
    ) -> str | None:
        """The campaign whose units the file has, once it is taken into that. One under way is never passed over."""
        connection, key = self._connection, self._requirement["key"]
        serials = set(text.lookups([*filter(None, file.column("serial"))]))
        for campaign in reversed(campaign_store.serving(connection, key)):
            state = CampaignState(connection, campaign)
            plan, known = state.plan_for(key), results.serials(connection, campaign)
            if not results.last_number(connection, campaign) or builds_differ(state.row["build"], told.get("build")):
                continue
            is_under_way = state.row["state"] == "open" and not state.rejected_on()
            is_the_same = bool(known & serials or any(twins(serials, known))) and not state.tally().without_serial
            is_in_doubt = not serials or bool(state.tally().without_serial)
            if is_the_same and (is_under_way or design_of(plan).request.as_run):
                try:
                    self._refuse_another_factor(plan, file, stresses)
                    self._go_on(state, take, told)
                except RefusedError:
                    if is_under_way:
                        raise
                    continue  # they are other units, that were given the same names
                return campaign
            if is_under_way and is_in_doubt and judged_in_full(state, plan, state.readings()).outcome == "continue":
                raise RefusedError(
                    f"{campaign} is under way on {key}, and without serials rdt "
                    f"cannot tell whether {file.name} has its "
                    f"units. If so, enter it with `rdt result import {campaign}`. If not, give --more-units."
                )
        return None

    def start(self, file: ResultsFile, stresses: Mapping[str, Any], told: Mapping[str, Any]) -> tuple[str, bool]:
        """A campaign with no results, and whether it is judged as it was run."""
        connection, key = self._connection, self._requirement["key"]
        if plan := self._waiting_plan():
            self._refuse_another_factor(plan, file, stresses)
            self._found.warnings.append(
                f"It is judged by {plan['key']}, which was on record: {in_brief(design_of(plan))}."
            )
            rows = (
                revisions.find(connection, campaigns, each)
                for each in campaign_store.serving(connection, key, plan["key"])
            )
            if started := next((row["key"] for row in rows if row["state"] == "open"), None):
                self._restate(started, told)
                return started, False
        if plan is None and told.get("units") is None:
            _refuse_missing_units(file)
        run = plan["key"] if plan else self._new_plan(file, stresses)
        made = start_campaign(self._db, new_key(connection, key, "T"), plan=run, reason=self._reason, **told)
        self._found.created.append(f"campaign {made.key}")
        return made.key, plan is None
