"""One change across all of a product's requirements: all of it is stored, or none."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Unpack

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import results, revisions
from rdt.db.rows import PlanRow, RequirementRow
from rdt.db.tables import plans, products
from rdt.domain import options, text
from rdt.domain.display import plural
from rdt.domain.file_reading import FileOptions
from rdt.domain.kinds.registry import in_brief
from rdt.domain.numbers import Number
from rdt.domain.planning.protocol import TAKEN_BY_A_CAMPAIGN
from rdt.domain.rules.v2.case import builds_differ
from rdt.domain.workflows import Batch, Step
from rdt.errors import RefusedError
from rdt.files.shares import shares_of
from rdt.files.sizes import read_sizes
from rdt.files.source import File, Source, read_source
from rdt.services.catalog.relevance import own_requirements
from rdt.services.planning.plans import create_plan
from rdt.services.results.campaigns import CampaignOptions, start_campaign
from rdt.services.results.importing import Import, take_file
from rdt.services.results.layouts import layout_name, saved_layout
from rdt.services.storage.conversions import design_of, is_judged_by_components, terms_of
from rdt.services.storage.database import Database, all_or_nothing, reading, writing
from rdt.services.storage.revising import NothingChangedError
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.deciding import decide_verdict
from rdt.services.workflows.keys import new_key

_OF_TIMED_TESTS = ("monitoring", "inspected_every", "side_by_side")


class _Work:
    """What a batch has done so far. A requirement that is refused does not stop the others from being checked."""

    def __init__(self, db: Database, connection: Connection, product: str, reason: str | None) -> None:
        self.db, self.connection, self.reason = db, connection, reason
        self.product = revisions.find(connection, products, product)
        self.requirements = sorted(
            own_requirements(connection, self.product["key"]), key=lambda row: text.natural(row["key"])
        )
        if not self.requirements:
            raise RefusedError(f"{self.product['key']} has no requirement. Add them with `rdt requirement import`.")
        self.steps: list[Step] = []
        self.passed_over: dict[str, str] = {}
        self.warnings: list[str] = []
        self._faults: list[str] = []

    @contextmanager
    def attempt(self, requirement: str) -> Iterator[None]:
        """One requirement's part."""
        try:
            with self.connection.begin_nested():
                yield
        except RefusedError as error:
            self._faults.append(f"  {requirement}: {error}".replace("\n", "\n    "))

    def only(self, keys: Sequence[str]) -> list[RequirementRow]:
        """Those of its requirements that are named; all, if none is."""
        own = {row["lookup"]: row for row in self.requirements}
        if strangers := [key for key in keys if text.lookup(key) not in own]:
            raise RefusedError(f"{self.product['key']} has no requirement {strangers[0]!r}. See `rdt status`.")
        wanted = {*map(text.lookup, keys)} or own
        return [row for row in self.requirements if row["lookup"] in wanted]

    def did(self, step: Step, warnings: tuple[str, ...]) -> None:
        """Note a step."""
        self.steps.append(step)
        self.warnings += [f"{step.requirement}: {each}" for each in warnings]

    def is_tested_whole(self, row: RequirementRow) -> bool:
        """A system's is not, unless it has a plan."""
        return not is_judged_by_components(self.product, row) or bool(self.plans_of(row))

    def plans_of(self, row: RequirementRow) -> list[PlanRow]:
        """Its plans."""
        return revisions.current(self.connection, plans, requirement=row["key"])

    def campaigns_of(self, row: RequirementRow) -> list[CampaignState]:
        """Its campaigns, oldest first."""
        return [CampaignState(self.connection, key) for key in campaign_store.serving(self.connection, row["key"])]

    def answer(self, *, dry_run: bool) -> Batch:
        """What was done, unless anything was refused."""
        if self._faults:
            count = plural(len(self._faults), "requirement")
            raise RefusedError(
                "\n".join(
                    [f"{count} of {self.product['key']} could not be done, so nothing was stored:", *self._faults]
                )
            )
        return Batch(
            product=self.product["key"],
            items=tuple(self.steps),
            passed_over=self.passed_over,
            warnings=tuple(self.warnings),
            dry_run=dry_run,
        )


@contextmanager
def _working(db: Database, product: str, reason: str | None, dry_run: bool) -> Iterator[_Work]:
    with all_or_nothing(db, dry_run=dry_run) as inner, reading(inner) as connection:
        yield _Work(inner, connection, product, text.optional("reason", reason))


def _design(
    work: _Work, row: RequirementRow, sizes: Mapping[str, Mapping[str, Any]], units: Number | None
) -> dict[str, Any]:
    """The sheet's size; else the `units`, for a test that needs some; else, for a life, one design life each."""
    design, family = dict(sizes.get(row["key"], {})), terms_of(work.product, row).model.family
    if options.present(design, ["units", "time", "total_time", "expected"]) or not (
        family.wears_out or family.takes_values
    ):
        return design
    if units is not None:
        return {**design, "units": units}
    if family.takes_values:
        raise RefusedError("Say how many to measure: give --units, or a sample size in the sheet of --sizes.")
    return design if "af" in design else {**design, "time": row["life_as_given"] or row["life"]}


def _sizes(work: _Work, file: File | None) -> dict[str, dict[str, Any]]:
    return {} if file is None else read_sizes(file, [row["key"] for row in work.requirements], work.product["key"])


def _new_plan(work: _Work, row: RequirementRow, design: Mapping[str, Any]) -> tuple[str, str, tuple[str, ...]]:
    key = new_key(work.connection, row["key"], "P")
    made = create_plan(work.db, key, requirement=row["key"], reason=work.reason, **design)
    return key, in_brief(made.design), made.warnings


def create_plans(
    db: Database,
    *,
    product: str,
    sizes: File | None = None,
    units: Number | None = None,
    dry_run: bool = False,
    reason: str | None = None,
) -> Batch:
    """Give each of a product's requirements that has no plan one, all or none.

    `sizes` is a sheet with a row for each requirement, such as its own, and any of the columns sample size, test time,
    total time, failures allowed, expected, producer risk and af. `units` is the sample for the life tests and measured
    values that it gives none. Otherwise each unit of a life test runs for one design life.

    >>> _ = add_requirement(db, "LEAK", product="PUMP", model="pass-fail", reliability=0.9, confidence=0.9)
    >>> [(each.record, each.summary) for each in create_plans(db, product="PUMP").items]
    [('LEAK-P1', '22 trials')]
    """
    with _working(db, product, reason, dry_run) as work:
        given = _sizes(work, sizes)
        for row in work.requirements:
            if made := work.plans_of(row):
                work.passed_over[row["key"]] = f"it has the plan {made[-1]['key']}"
            elif not work.is_tested_whole(row):
                work.passed_over[row["key"]] = "it is shown by the components"
            else:
                with work.attempt(row["key"]):
                    key, summary, warnings = _new_plan(work, row, _design(work, row, given, units))
                    work.did(Step(requirement=row["key"], record=key, summary=summary), warnings)
        return work.answer(dry_run=dry_run)


def _start(work: _Work, row: RequirementRow, sizes: Mapping[str, Any], told: Mapping[str, Any]) -> None:
    made, told = work.plans_of(row), dict(told)
    units = told.pop("units", None)
    if len(made) > 1:
        raise RefusedError("It has several plans. Choose one with `rdt campaign start`.")
    protocol = {name: told[name] for name in TAKEN_BY_A_CAMPAIGN if name in told}
    plan, summary, warnings = (
        (made[0]["key"], in_brief(design_of(made[0])), ())
        if made
        else _new_plan(work, row, _design(work, row, sizes, units) | protocol)
    )
    if terms_of(work.product, row).model.family.counts_trials:
        told = {name: value for name, value in told.items() if name not in _OF_TIMED_TESTS}
    started = start_campaign(work.db, new_key(work.connection, row["key"], "T"), plan=plan, reason=work.reason, **told)
    own = tuple(each for each in started.warnings if not each.startswith("An auditor will ask"))
    work.did(Step(requirement=row["key"], record=started.key, summary=f"{plan}: {summary}"), (*warnings, *own))


def start_campaigns(
    db: Database,
    *,
    product: str,
    sizes: File | None = None,
    dry_run: bool = False,
    reason: str | None = None,
    **campaign: Unpack[CampaignOptions],
) -> Batch:
    """Start a campaign (`CampaignOptions`) for each of a product's requirements that has none, all or none.

    One that has no plan gets one, from `sizes` and `units` as in `create_plans`. The monitoring is for the timed tests.
    A campaign on another `build` does not count, so a new build is tested afresh.

    >>> start_campaigns(db, product="PUMP").passed_over
    {'REQ-1': 'it has the campaign DV-1'}
    """
    (told,) = options.pick(campaign, CampaignOptions)
    with _working(db, product, reason, dry_run) as work:
        given = _sizes(work, sizes)
        for row in work.requirements:
            if started := [c for c in work.campaigns_of(row) if not builds_differ(c.row["build"], told.get("build"))]:
                work.passed_over[row["key"]] = f"it has the campaign {started[-1].key}"
            elif not work.is_tested_whole(row):
                work.passed_over[row["key"]] = "it is shown by the components"
            else:
                with work.attempt(row["key"]):
                    _start(work, row, given, told)
        if work.steps and not told.get("build"):
            work.warnings.append(
                "An auditor will ask what was tested. Give the --build, here or to `rdt campaign revise`."
            )
        return work.answer(dry_run=dry_run)


def _open_campaign(work: _Work, row: RequirementRow, name: str) -> CampaignState:
    """The one that the file names, or else the requirement's only open one."""
    found = [each for each in work.campaigns_of(row) if each.row["state"] == "open" and name in (row["key"], each.key)]
    found = [each for each in found if not each.rejected_on()] or found
    if not found:
        raise RefusedError("It has no open campaign. Start one with `rdt campaign start-all`.")
    if len(found) > 1:
        raise RefusedError(
            f"It has the open campaigns {found[0].key} and {found[1].key}. Name one in the file, in its place."
        )
    return found[0]


def _import(
    work: _Work, row: RequirementRow, name: str, original: Source, how: Mapping[str, Any], taking: Import
) -> None:
    """A workbook grows from week to week, so a part that has not changed is passed over."""
    campaign = _open_campaign(work, row, name).key
    try:
        with work.connection.begin_nested(), writing(work.db) as change:
            taken = take_file(change, campaign, original, how, taking)
    except NothingChangedError:
        work.passed_over[row["key"]] = "its rows are on record already"
        return
    summary = f"{plural(taken.units_on_record, 'unit')} on record, with {plural(taken.failures, 'failure')}"
    if taking.share and taking.share.sheet:
        summary += f", after the sheet {taking.share.sheet!r}"
    work.did(Step(requirement=row["key"], record=campaign, summary=summary, read=taken.read), taken.warnings)


def import_workbook(
    db: Database,
    file: File,
    *,
    product: str,
    requirement_column: str | None = None,
    skip_sheets: Sequence[str] = (),
    layout: str | None = None,
    save_layout: str | None = None,
    more_units: bool = False,
    dry_run: bool = False,
    reason: str | None = None,
    **reading_options: Unpack[FileOptions],
) -> Batch:
    """Record one file's results (`FileOptions`) across a product's open campaigns, all or none.

    Each sheet is named after a requirement or a campaign, or has a column that names one in each row: that headed
    requirement, or the `requirement_column`. Any other sheet that may hold results must be among the `skip_sheets`.
    `more_units`, `layout` and `save_layout` are as for `import_results`.

    >>> import_workbook(db, "workbook.csv", product="PUMP").items[0].record
    'DV-1'
    """
    (how,) = options.pick(reading_options, FileOptions)
    options.refuse_with(how, ["sheet", "where"], "The whole file is shared out among the requirements")
    original = read_source(file)
    with _working(db, product, reason, dry_run) as work:
        owners = {each.key: row for row in work.requirements for each in work.campaigns_of(row)}
        owners |= {row["key"]: row for row in work.requirements}
        saved, name_to_save = saved_layout(work.connection, layout), layout_name(save_layout)
        shares = shares_of(original, list(owners), how, requirement_column, options.several(skip_sheets))
        for name, share in sorted(shares, key=lambda pair: text.natural(owners[pair[0]]["key"])):
            with work.attempt(owners[name]["key"]):
                taking = Import(more_units, saved, name_to_save, share, is_for_its_requirement=True, reason=work.reason)
                _import(work, owners[name], name, original, how, taking)
        named = {owners[name]["key"] for name, _ in shares}
        work.passed_over |= {
            row["key"]: "it has no rows in the file" for row in work.requirements if row["key"] not in named
        }
        return work.answer(dry_run=dry_run)


def _decide(work: _Work, row: RequirementRow, campaign: str | None) -> None:
    from rdt.services.systems.stored import decide_system  # loads NumPy and SciPy

    verdict = (
        decide_verdict(work.db, campaign, requirement=row["key"]) if campaign else decide_system(work.db, row["key"])
    )
    summary = verdict.caveat or ("it has a question" if verdict.questions else "")
    step = Step(
        requirement=row["key"], record=verdict.id, summary=summary, outcome=verdict.outcome, caveats=verdict.caveats
    )
    work.did(step, (*verdict.questions, *verdict.warnings))


def decide_verdicts(db: Database, *, product: str, requirements: Sequence[str] = (), dry_run: bool = False) -> Batch:
    """Decide each of a product's requirements on its latest campaign that has results, all or none.

    A system's requirement that has no campaign is decided from its components. `requirements` names the only ones to
    decide.

    >>> [each.outcome for each in decide_verdicts(db, product="PUMP").items]
    ['continue']
    """
    with _working(db, product, None, dry_run) as work:
        for row in work.only(options.several(requirements)):
            started = work.campaigns_of(row)
            run = [
                each.key
                for each in started
                if results.last_number(work.connection, each.key) or design_of(each.plan_for(row["key"])).prior_only
            ]
            if not run and (started or not is_judged_by_components(work.product, row)):
                work.passed_over[row["key"]] = "it has no results"
                continue
            with work.attempt(row["key"]):
                _decide(work, row, run[-1] if run else None)
        return work.answer(dry_run=dry_run)
