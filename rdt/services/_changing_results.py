"""What every change to a campaign's results must check and record."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection

from rdt.db import results
from rdt.db.ledger import Change
from rdt.db.results import Tally
from rdt.db.revisions import Row
from rdt.domain.display import plural
from rdt.domain.records import ResultsChanged
from rdt.errors import RefusedError
from rdt.services._judging import plan_of


def planned_size(connection: Connection, campaign: Row) -> int:
    """The plan's units, or those that were started if they are more."""
    return int(max(plan_of(connection, campaign)["units"], campaign["units"]))


def refuse_units_after_reject(connection: Connection, campaign: Row, before: Tally, after: Tally) -> None:
    """Testing more after a reject would raise the chance of a wrong accept above the stated risk."""
    size = planned_size(connection, campaign)
    if after.units > max(size, before.units) and results.rejected_at(connection, campaign["key"]) is not None:
        raise RefusedError(
            f"{campaign['key']} is rejected, and takes no more than its {plural(size, 'unit')}: more testing "
            "cannot undo a reject. A retest is a new campaign. A wrong failure can be corrected or voided."
        )


def record(
    change: Change,
    campaign: Row,
    action: str,
    summary: str,
    reason: str | None,
    warnings: Sequence[str],
    **counts: Any,
) -> ResultsChanged:
    """Append the ledger entry, and say where the campaign stands."""
    connection, key = change.connection, campaign["key"]
    change.record(f"result.{action}", key, summary, reason)
    tally = results.tally(connection, key)
    return ResultsChanged(
        campaign=key,
        entry=change.entry,
        summary=summary,
        units_on_record=tally.units,
        failures=tally.failures,
        rejected=results.rejected_at(connection, key) is not None,
        warnings=tuple(warnings),
        **counts,
    )
