"""From a finished test's file to a stored verdict, in one step."""

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, Unpack

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import results, revisions
from rdt.db.rows import PlanRow, RequirementRow
from rdt.db.tables import campaigns, plans, products
from rdt.domain import options, text
from rdt.domain.acceleration import AccelerationOptions
from rdt.domain.display import listed, plural, rounded
from rdt.domain.file_reading import FileOptions
from rdt.domain.goal import OTHER_FORMS, unit_implied
from rdt.domain.kinds.registry import in_brief
from rdt.domain.measured.findings import why_unusable
from rdt.domain.numbers import Number
from rdt.domain.workflows import Judged
from rdt.errors import RefusedError
from rdt.files.results import ResultsFile
from rdt.files.source import File, Source, read_source
from rdt.services.catalog.requirements import RequirementOptions
from rdt.services.planning.plans import design_for, store_plan
from rdt.services.results.campaigns import CampaignOptions, close_campaign, revise_campaign, start_campaign
from rdt.services.results.importing import Import, reader_for, take_file
from rdt.services.storage.conversions import design_of, goal_of, own_terms, product_of
from rdt.services.storage.database import Database, all_or_nothing, reading, writing
from rdt.services.storage.revising import NothingChangedError
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.deciding import decide_verdict
from rdt.services.workflows.finding import Finding
from rdt.services.workflows.keys import new_key

_MOST_LIVES = 20
_REASON = "Judged from its file"


class _Profile(TypedDict, total=False):
    profile: str | os.PathLike[str] | Mapping[str, Sequence[Number]] | None


class _Stresses(AccelerationOptions, _Profile, total=False):
    pass


class JudgeOptions(RequirementOptions, CampaignOptions, _Stresses, FileOptions, total=False):
    """The `RequirementOptions`, `CampaignOptions`, `AccelerationOptions` with a `profile`, and `FileOptions`."""


def _with_the_files_unit(
    connection: Connection, product: str, terms: dict[str, Any], original: Source, how: Mapping[str, Any]
) -> dict[str, Any]:
    """A life with no unit, on a product with none, is in that of the file's times."""
    owner = revisions.latest(connection, products, product)
    is_bare = options.present(terms, ["life", *OTHER_FORMS]) and not (terms.get("unit") or unit_implied(terms))
    if not is_bare or (owner and owner["unit"]):
        return terms
    has_times = "pass" not in str(terms.get("model")).casefold()
    unit = ResultsFile(original, None, how, needs_time=has_times, repairable=True).clock.unit
    return {**terms, "unit": unit} if unit else terms


class _Test:
    """The plan and the campaign for one file on one requirement."""

    def __init__(
        self, db: Database, connection: Connection, requirement: RequirementRow, found: Finding, reason: str
    ) -> None:
        self._db, self._connection, self._requirement = db, connection, requirement
        self._found, self._reason = found, reason
        self._terms = own_terms(product_of(connection, requirement), requirement)

    def read(self, original: Source, how: Mapping[str, Any]) -> ResultsFile:
        """The file, as this requirement takes it."""
        family = self._terms.model.family
        file = reader_for(self._terms)(
            original, self._terms.clock, how, needs_time=not family.counts_trials, repairable=family.repairable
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
        same_text, same_rows = (results.campaigns_with_file(self._connection, [mark]) for mark in file.marks)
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
                f"change that, use `rdt plan revise {plan['key']}`."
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
        run = plan["key"] if plan else self._new_plan(file, stresses)
        made = start_campaign(self._db, new_key(connection, key, "T"), plan=run, reason=self._reason, **told)
        self._found.created.append(f"campaign {made.key}")
        return made.key, plan is None


def judge(
    db: Database,
    file: File,
    *,
    product: str,
    requirement: str | None = None,
    confidence: Number | None = None,
    description: str | None = None,
    more_units: bool = False,
    dry_run: bool = False,
    reason: str | None = None,
    **given: Unpack[JudgeOptions],
) -> Judged:
    """Store a finished test's file and its verdict, with whichever of its records are missing.

    Name the requirement, or give the `confidence`, any `description` and the terms of `add_requirement`: one on record
    with those terms is used. A plan of its that has not been run decides. Otherwise the test is judged as it was run,
    and an accept has a caveat unless a `protocol` fixed its size. The same file again is not stored twice, but takes
    any new `CampaignOptions`, unless `more_units` says that it is of other units.

    >>> terms = {"life": "100h", "reliability": 0.9, "confidence": 0.9, "shape": 2}
    >>> judge(db, "lives.csv", product="SEAL", monitoring="continuous", **terms).outcome
    'accept'
    """
    terms, told, stresses, how = options.pick(given, RequirementOptions, CampaignOptions, _Stresses, FileOptions)
    original, why = read_source(file), text.optional("reason", reason) or _REASON
    with all_or_nothing(db, dry_run=dry_run) as inner, reading(inner) as connection:
        terms, found = _with_the_files_unit(connection, product, terms, original, how), Finding(inner, connection, why)
        asked = found.requirement(found.product(product, terms), requirement, confidence, description, terms)
        test = _Test(inner, connection, asked, found, why)
        source = test.read(original, how)
        if not more_units and (holder := test.holder(source)):
            campaign = test.again(holder, source, stresses, told)
        else:
            campaign, is_as_run = test.start(source, stresses, told)
            with writing(inner) as change:
                taken = take_file(
                    change, campaign, original, how, Import(more_units, is_for_its_requirement=True, reason=why)
                )
            found.warnings += [each for each in taken.warnings if not each.startswith("The results now reject")]
            if is_as_run:
                close_campaign(inner, campaign, reason="The test had ended when it was judged")
                if running := sum(each.status == "running" for each in source.in_force(repairable=True)):
                    found.warnings.append(
                        f"{plural(running, 'unit')} still running counted only as far as its last reading."
                    )
        verdict = decide_verdict(inner, campaign, requirement=asked["key"])
    warnings = tuple(dict.fromkeys([*verdict.warnings, *found.warnings]))
    return Judged(
        **{**dict(verdict), "warnings": warnings}, created=tuple(found.created), read=source.read, dry_run=dry_run
    )
