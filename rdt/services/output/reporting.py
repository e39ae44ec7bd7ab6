"""What reports, plots and forms read beside the public answers."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from rdt.db import results, revisions
from rdt.db.tables import plans
from rdt.domain.readings import Reading
from rdt.domain.systems.answers import SystemInputs
from rdt.domain.verdict_records import Verdict
from rdt.errors import StorageError
from rdt.services.storage.database import Database, reading
from rdt.services.systems.gathering import system_inputs
from rdt.services.verdicts.cases import case_of_verdict


def judged_results(db: Database, verdict: Verdict) -> Sequence[Reading]:
    """The results of a verdict that holds only their digest, once they have been checked against it."""
    inputs = verdict.inputs
    with reading(db) as connection:
        found = case_of_verdict(connection, inputs).own.readings
    if not inputs.results.matches(found):
        raise StorageError(f"The results on record are not those that {verdict.id} judged. Run `rdt audit verify`.")
    return found


def remarks(db: Database, verdict: Verdict, numbers: Iterable[int]) -> dict[int, dict[str, str]]:
    """The note and the other cells beside these results, such as a failure mode, as the verdict found them."""
    found, inputs = {}, verdict.inputs
    with reading(db) as connection:
        for number in numbers:
            for row in results.rows(connection, inputs.campaign.key, in_force=False, numbers=(number, number)):
                if row["entry"] <= inputs.results.through_entry:
                    note = {"Note": row["note"]} if row["note"] else {}
                    found[number] = note | json.loads(row["other_columns"] or "{}")
    return found


def system_today(db: Database, requirement: str) -> SystemInputs:
    """A system's structure and data as they stand."""
    with reading(db) as connection:
        return system_inputs(connection, requirement)


def plan_options(db: Database, key: str, revision: int) -> dict[str, Any]:
    """The `DesignOptions` of a plan, as they were given."""
    with reading(db) as connection:
        return dict(json.loads(revisions.find(connection, plans, key, revision)["options"]))
