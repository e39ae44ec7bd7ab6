"""Importing a file of results into a campaign."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Unpack

from sqlalchemy import select

from rdt.db import files, result_files, revisions
from rdt.db.ledger import Change
from rdt.db.tables import requirements
from rdt.domain import text
from rdt.domain.display import listed, number, plural
from rdt.domain.file_reading import FileOptions
from rdt.domain.layout import Layout
from rdt.domain.records import ResultsChanged
from rdt.errors import RefusedError
from rdt.files.opening import Share
from rdt.files.results import ResultsFile
from rdt.files.source import File, Source, read_source
from rdt.files.values import ValuesFile
from rdt.services.catalog.counting_once import holders_of, refuse_shared_files
from rdt.services.catalog.relevance import are_related
from rdt.services.results.changing import record
from rdt.services.results.intake import Intake, confirmation
from rdt.services.results.layouts import layout_name, saved_layout
from rdt.services.storage.conversions import Terms, product_of
from rdt.services.storage.database import Database, writing
from rdt.services.storage.revising import NothingChangedError
from rdt.services.verdicts.campaign_state import CampaignState, plan_input


def _other_keys(state: CampaignState) -> set[str]:
    """Those of the requirements that the campaign is not for, in lookup form. A number is too likely to be chance."""
    own = {text.lookup(plan["requirement"]) for plan in state.plans}
    keys = state.connection.scalars(select(requirements.c.key).distinct())
    return {text.lookup(key) for key in keys if any(map(str.isalpha, key))} - own


def _is_related(state: CampaignState, campaign: str) -> bool:
    connection, product = state.connection, product_of(state.connection, state.row)
    own, others = (
        [revisions.find(connection, requirements, plan["requirement"]) for plan in each.plans]
        for each in (state, CampaignState(connection, campaign))
    )
    return any(are_related(product, one, other) for one in own for other in others)


def _check_file_is_new(state: CampaignState, file: ResultsFile, more_units: bool, *, is_for_it: bool) -> list[str]:
    """Where the file or the user says which requirement it is for, another trial's like rows are no mistake."""
    refuse_shared_files(state.connection, state.evidence, file.all_marks)
    holders = holders_of(state.connection, file)
    if state.key in file.exported_from and all(file.column("serial")):  # its own list, filled in further
        holders.pop(state.key, None)
    if state.key in holders:
        marks = "serials of their own" if all(file.column("serial")) else "serials or dates"
        raise NothingChangedError(
            f"{file.name}, or a file with the same rows, was already imported into {state.key} or was exported from "
            f"it, and cannot count twice. If these are other units, give them {marks}."
        )
    if is_for_it:
        holders = {
            k: product for k, product in holders.items() if product != state.row["product"] or _is_related(state, k)
        }
    if not more_units and (twins := [key for key, product in holders.items() if product == state.row["product"]]):
        raise RefusedError(
            f"{file.name} was already imported into {listed(twins)}, on the same product, or was exported from there. "
            "If these are other units with just the same results, give --more-units. If one test serves two plans, "
            "use `rdt campaign revise --add-plan`."
        )
    return [f"The same file was also imported into {listed(list(holders))}."] if holders else []


def _check_growth_has_serials(state: CampaignState, file: ResultsFile, more_units: bool) -> list[str]:
    """A file that has grown can be matched only by serials. Without them its old rows would count again."""
    earlier = {} if more_units else result_files.imported_without_serials(state.connection, state.key)
    # Serials that were not known as such when the earlier file was read match nothing on record.
    readings = (r for r in file.readings() if not r.serial or file.has_unusual_serials) if earlier else ()
    own = Counter((r.time, r.status, r.units, r.date, r.value) for r in readings)
    for (_, name), rows in earlier.items():
        if rows <= own:
            cause = (
                f"{file.name} has, without serials, every row that came from {name} ({plural(rows.total(), 'row')})."
            )
            if name == file.name or len(rows) > 1 or any(units > 1 for _, _, units, _, _ in rows):
                raise RefusedError(
                    f"{cause} If it is that file grown, keep only its new rows, or use serials. If these are other "
                    "units, give --more-units."
                )
            return [f"{cause} They count as other units."]
    return []


def _other_limits(state: CampaignState, file: ValuesFile) -> list[str]:
    goals = [plan_input(plan).basis.goal for plan in state.plans]
    return [
        f"{file.name} gives the {side} limit as {number(limit)}, which is not the requirement's. Check that it is the "
        "right file."
        for side, limit in file.limits_stated().items()
        if all(getattr(goal, side) != limit for goal in goals)
    ]


class Import(NamedTuple):
    """How a file is taken in, beside how it is read."""

    more_units: bool = False
    saved_layout: Layout | None = None
    save_layout_as: str | None = None
    share: Share | None = None
    is_for_its_requirement: bool = False
    reason: str | None = None
    progress: Callable[[int, int], None] | None = None


def reader_for(terms: Terms) -> type[ResultsFile]:
    """That for the results of such a test."""
    return ValuesFile if terms.model.family.takes_values else ResultsFile


def take_file(
    change: Change, campaign: str, original: Source, options: Mapping[str, Any], how: Import
) -> ResultsChanged:
    """Store a file and its results, with their ledger entry."""
    intake = Intake(change, campaign, how.more_units)
    state = intake.state
    source = reader_for(state.terms)(
        original,
        state.clock,
        options,
        needs_time=intake.needs_time,
        repairable=state.family.repairable,
        saved=how.saved_layout,
        other_keys=_other_keys(state),
        share=how.share,
    )
    read = source.read
    warnings = _check_file_is_new(state, source, how.more_units, is_for_it=how.is_for_its_requirement)
    warnings += _check_growth_has_serials(state, source, how.more_units)
    if isinstance(source, ValuesFile):
        warnings += _other_limits(state, source)
    kept = files.keep(change, read.name, original.content, read, source.marks, how.save_layout_as)
    intake.take_file(source, kept, how.progress)
    warnings += source.warnings
    del source  # the rule may need the memory
    warnings += intake.finish()
    counts = {"added": intake.added, "replaced": intake.replaced, "unchanged": intake.unchanged}
    what = f"{intake.failed} failed and {intake.unfailed} unfailed"
    if state.family.takes_values and not intake.failed:
        what = plural(intake.unfailed, "value")
    summary = (
        f"Imported {read.name} into {state.key}: {what} "
        f"(rows: {', '.join(f'{n} {kind}' for kind, n in counts.items() if n)}){confirmation(how.more_units)}"
    )
    if how.save_layout_as:
        summary += f", and saved its layout as {how.save_layout_as}"
    return record(change, state, "import", summary, how.reason, warnings, read=read, **counts)


def import_results(
    db: Database,
    campaign: str,
    file: File,
    *,
    more_units: bool = False,
    layout: str | None = None,
    save_layout: str | None = None,
    dry_run: bool = False,
    reason: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Unpack[FileOptions],
) -> ResultsChanged:
    """Record every row of a file (`FileOptions`), or none, as one ledger entry that keeps the original bytes.

    Rows that are on record already are matched by serial, and left alone. A `dry_run` gives the same answer and stores
    nothing. `progress` is called with the rows done and their total. `save_layout` gives the file's layout a name, and
    `layout` reads by the one that has that name.
    `more_units` is as for `add_result`.

    >>> import_results(db, "DV-1", "week.csv").added
    2
    """
    original = read_source(file)  # before the lock is taken, since a pipe can be slow
    with writing(db, dry_run=dry_run) as change:
        saved, name = saved_layout(change.connection, layout), layout_name(save_layout)
        taking = Import(more_units, saved, name, reason=text.optional("reason", reason), progress=progress)
        return take_file(change, campaign, original, options, taking).model_copy(update={"dry_run": dry_run})
