"""What every change to a campaign's results must check and record."""

from collections.abc import Sequence
from typing import Any

from rdt.db.ledger import Change
from rdt.db.results import Tally
from rdt.domain.display import plural
from rdt.domain.numbers import Number
from rdt.domain.records import ResultsChanged
from rdt.errors import RefusedError
from rdt.services._judging import Bench


def refuse_pass_fail_factor(bench: Bench, af: Number | None) -> None:
    """A trial counts once, however hard it was."""
    if af and bench.model == "pass-fail":
        raise RefusedError("A pass/fail trial has no acceleration factor. Drop it.")


def refuse_units_after_reject(bench: Bench, before: Tally, after: Tally) -> None:
    """Testing more after a reject would raise the chance of a wrong accept above the stated risk."""
    size = bench.planned_size(after)
    if size is not None and after.units > max(size, before.units) and len(bench.rejected_on()) == len(bench.plans):
        raise RefusedError(
            f"{bench.key} is rejected, and takes no more than its {plural(size, 'unit')}: more testing "
            "cannot undo a reject. A retest is a new campaign. A wrong failure can be corrected or voided."
        )


def record(
    change: Change, bench: Bench, action: str, summary: str, reason: str | None, warnings: Sequence[str], **counts: Any
) -> ResultsChanged:
    """Append the ledger entry, and say where the campaign stands."""
    change.record(f"result.{action}", bench.key, summary, reason)
    tally = bench.tally()
    return ResultsChanged(
        campaign=bench.key,
        entry=change.entry,
        summary=summary,
        units_on_record=tally.units,
        failures=tally.failures,
        rejected=bool(bench.rejected_on()),
        warnings=tuple(warnings),
        **counts,
    )
