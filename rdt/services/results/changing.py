"""What every change to a campaign's results must check and record."""

from collections.abc import Sequence
from typing import Any

from rdt.db.ledger import Change
from rdt.db.results import Tally
from rdt.domain.display import plural
from rdt.domain.numbers import Number
from rdt.domain.records import ResultsChanged
from rdt.errors import RefusedError
from rdt.services.results.questions import has_open_question
from rdt.services.verdicts.campaign_state import CampaignState


def refuse_pass_fail_factor(state: CampaignState, af: Number | None) -> None:
    """A trial counts once, however hard it was."""
    if af and state.family.counts_trials:
        raise RefusedError("A pass/fail trial has no acceleration factor. Drop it.")


def refuse_further_units(change: Change, state: CampaignState, before: Tally, after: Tally) -> None:
    """Testing more after a reject, or after what may be one, would raise the chance of a wrong accept."""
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
