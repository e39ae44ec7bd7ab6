"""Storing a verdict of any kind, and reading it back with what has happened since."""

import json
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection

from rdt.db import revisions
from rdt.db import verdicts as store
from rdt.db.ledger import Change, canonical
from rdt.db.rows import WholeVerdictRow
from rdt.db.tables import verdicts
from rdt.domain import text
from rdt.domain.judging.caveat_words import headline
from rdt.domain.judging.explanation import mtbf_figures
from rdt.domain.model import Model
from rdt.domain.systems.answers import SystemInputs, SystemVerdict
from rdt.domain.verdict_inputs import VerdictInputs
from rdt.domain.verdict_records import Verdict
from rdt.domain.verdicts import Caveat
from rdt.errors import NotFoundError
from rdt.services.storage.conversions import software_versions
from rdt.services.verdicts.staleness import summaries


def find_verdict(connection: Connection, verdict: str) -> WholeVerdictRow:
    """The stored verdict with this id."""
    row = store.get(connection, text.record_number("V", "verdict", verdict))
    if row is None:
        last = store.last_number(connection)
        mend = f"The latest is V-{last}." if last else "Make the first with `rdt verdict decide`."
        raise NotFoundError(f"There is no verdict {verdict}. {mend}")
    return row


def _fields(connection: Connection, row: WholeVerdictRow) -> dict[str, Any]:
    documents = {name: json.loads(row[name]) for name in ("inputs", "versions")}
    return {**summaries(connection, [row])[0], **json.loads(row["decision"]), **json.loads(row["wording"]), **documents}


def as_verdict(connection: Connection, row: WholeVerdictRow) -> Verdict:
    """A verdict on a campaign."""
    verdict = Verdict.model_validate(_fields(connection, row))
    return verdict.model_copy(update=mtbf_figures(verdict.inputs.plan, verdict))


def as_system_verdict(connection: Connection, row: WholeVerdictRow) -> SystemVerdict:
    """A verdict on a system."""
    return SystemVerdict.model_validate(_fields(connection, row))


def store_verdict(
    change: Change,
    inputs: VerdictInputs | SystemInputs,
    decision: Model,
    wording: dict[str, Any],
    caveats: Sequence[Caveat],
    supersedes: int | None,
    subject: str,
) -> WholeVerdictRow:
    """Write the verdict and its ledger entry, and return its row."""
    row = decision.model_dump(include={"outcome", "confidence_achieved", "reliability_bound", "failures"})
    for name in ("product", "requirement", "plan", "campaign"):
        row |= revisions.reference(name, vars(getattr(inputs, name))) if hasattr(inputs, name) else {}
    documents = {
        "inputs": inputs.model_dump(mode="json"),
        "decision": decision.model_dump(mode="json"),
        "wording": wording,
        "versions": software_versions(),
    }
    row |= {name: canonical(each) for name, each in {**documents, "caveats": caveats}.items()}
    caveat = headline(
        caveats, of_values=isinstance(inputs, VerdictInputs) and bool(inputs.plan.basis.goal.distribution)
    )
    row |= {"supersedes": supersedes, "caveat": caveat, "rule_version": inputs.rule_version}
    verdict = f"V-{change.insert(verdicts, row)}"
    summary = f"Decided {verdict} on {subject} for {inputs.requirement.key}: {row['outcome']}"
    if caveats:
        summary += f" ({row['caveat']})"
    change.record("verdict.decide", verdict, summary)
    return find_verdict(change.connection, verdict)
