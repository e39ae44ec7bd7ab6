"""What every change to a campaign's results must check and record."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from rdt.db.ledger import Change
from rdt.db.results import Tally
from rdt.domain import units
from rdt.domain.display import number, plural
from rdt.domain.kinds.measured import MOST_VALUES
from rdt.domain.readings import Reading
from rdt.domain.records import ResultsChanged
from rdt.errors import RefusedError
from rdt.services.results.questions import has_open_question
from rdt.services.storage.conversions import design_of
from rdt.services.verdicts.campaign_state import CampaignState

_FAR_APART = 5


def refuse_a_misfit(state: CampaignState, reading: Reading) -> None:
    """Refuse a result that is not of the kind that the campaign records."""
    family = state.family
    if reading.af and family.counts_trials:  # a trial counts once, however hard it was
        raise RefusedError("A pass/fail trial has no acceleration factor. Drop it.")
    if reading.value is not None and not family.takes_values:
        raise RefusedError(f"{state.key} records {family.results_are}, and takes no --value. Give the --status.")
    if not family.takes_values:
        return
    if reading.time is not None or reading.status == "running" or reading.unrelated_removal:
        raise RefusedError(f"{state.key} records measured values. Give each unit's --value, with no time.")
    if reading.value is None and reading.status != "failed":
        raise RefusedError("Give the unit's --value or, if it broke before it could be measured, --status failed.")
    if reading.units > MOST_VALUES:
        raise RefusedError(f"A tolerance limit takes at most {MOST_VALUES} values. Check the --count.")


def refuse_the_wrong_unit(state: CampaignState, bare_time: Callable[[], float], mend: str) -> None:
    """Under a plan for 2700 hours of a life in years, a bare 2700 would be 2700 years."""
    for design in map(design_of, state.plans):
        as_given, planned = (
            design.time_as_given or design.total_as_given,
            design.displayed_time if design.time_as_given else design.total_time,
        )
        if as_given and planned:
            amount, unit = units.split(as_given)
            if float(amount) > _FAR_APART * planned and (time := bare_time()) > math.sqrt(float(amount) * planned):
                raise RefusedError(
                    f"A time of {number(time)} with no unit would be read as {state.clock.unit}, and the test was "
                    f"planned in {unit} ({as_given}). {mend}."
                )


def refuse_further_units(change: Change, state: CampaignState, before: Tally, after: Tally) -> None:
    """Testing more after a reject, or after what may be one, would raise the chance of a wrong accept."""
    lots = [
        size for plan in state.plans if state.family.counts_trials and (size := design_of(plan).basis.goal.lot_size)
    ]
    if lots and after.units > min(lots):
        raise RefusedError(
            f"That would put {after.units} units in {state.key}, and the lot has only {min(lots)}. Check them."
        )
    size = state.planned_size(after)
    if size is None or after.units <= max(size, before.units):
        return
    if len(state.rejected_on()) == len(state.plans):
        raise RefusedError(
            f"{state.key} is rejected, and takes no more than its {plural(size, 'unit')}: more testing "
            "cannot undo a reject. A retest is a new campaign. A wrong failure can be corrected or voided."
        )
    if has_open_question(state, change.entry - 1):
        raise RefusedError(
            f"{state.key} has an open question, and until that is answered it takes no more than its "
            f"{plural(size, 'unit')}. `rdt verdict decide {state.key}` asks it."
        )


def record(
    change: Change,
    state: CampaignState,
    action: str,
    summary: str,
    reason: str | None,
    warnings: Sequence[str],
    **counts: Any,
) -> ResultsChanged:
    """Append the ledger entry, and say where the campaign stands."""
    change.record(f"result.{action}", state.key, summary, reason)
    tally = state.tally()
    return ResultsChanged(
        campaign=state.key,
        entry=change.entry,
        summary=summary,
        units_on_record=tally.units,
        failures=tally.failures,
        rejected=bool(state.rejected_on()),
        warnings=tuple(warnings),
        **counts,
    )
