"""From a requirement in words to a stored plan, with whichever records are missing. It is not public."""

from collections.abc import Mapping, Sequence
from typing import Any

from rdt.domain.numbers import Number
from rdt.domain.records import Plan
from rdt.services.catalog.evidence import add_evidence
from rdt.services.planning.plans import create_plan
from rdt.services.storage.database import Database, one_transaction, reading
from rdt.services.workflows.finding import Finding
from rdt.services.workflows.keys import new_key


def plan_from_words(
    db: Database,
    product: str,
    confidence: Number | None,
    description: str | None,
    terms: Mapping[str, Any],
    evidence: Sequence[Mapping[str, Any]],
    design: Mapping[str, Any],
) -> Plan:
    """`product` is a key or a name. Each of the `evidence` has the arguments of `add_evidence`."""
    with one_transaction(db) as inner, reading(inner) as connection:
        found = Finding(inner, connection, None)
        asked = found.requirement(found.product(product, terms), None, confidence, description, terms)
        key = asked["key"]
        for each in evidence:
            add_evidence(inner, new_key(connection, key, "E"), product=asked["product"], requirements=[key], **each)
        plan = create_plan(inner, new_key(connection, key, "P"), requirement=key, use_prior=bool(evidence), **design)
    if len(plan.design.basis.evidence) > len(evidence):
        found.warnings.append(f"{key} had evidence on record already. The plan counts that too, so check its size.")
    return plan.model_copy(update={"warnings": (*found.warnings, *plan.warnings)})
