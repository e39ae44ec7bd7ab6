"""The requirements that a piece of evidence names, and so the terms in which its data are read."""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection

from rdt.db import revisions
from rdt.db.rows import EvidenceRow, ProductRow
from rdt.db.tables import requirements
from rdt.domain.options import several
from rdt.errors import RefusedError
from rdt.services.catalog.relevance import Relevance, named_by, unit_of_evidence
from rdt.services.storage.conversions import Terms, clock_of, is_on_products_model, own_life_model, own_terms, terms_of


@dataclass(frozen=True)
class Scope:
    """With no `keys`, it serves the requirements on its product's own model."""

    product: ProductRow
    keys: tuple[str, ...]
    terms: Terms

    @property
    def columns(self) -> dict[str, Any]:
        """As the evidence stores it."""
        unit = self.terms.clock.unit
        has_own_unit = bool(self.keys) or unit != self.product["unit"]
        return {"requirements": json.dumps(self.keys) if self.keys else None, "unit": unit if has_own_unit else None}

    def overlaps(self, connection: Connection, other: EvidenceRow) -> bool:
        """Whether one requirement could count both this and the other evidence."""
        if self.keys:
            return any(Relevance(connection, key).is_served_by(other) for key in self.keys)
        return not other["requirements"] or self.includes(connection, named_by(other))

    def includes(self, connection: Connection, keys: Collection[str]) -> bool:
        """Whether it may speak to any of these requirements."""
        if self.keys:
            return not set(self.keys).isdisjoint(keys)
        return any(is_on_products_model(self.product, revisions.find(connection, requirements, key)) for key in keys)


def scope_for(connection: Connection, product: ProductRow, given: Sequence[str]) -> Scope:
    """The scope that the user names."""
    rows = [revisions.find(connection, requirements, key) for key in several(given) if str(key).strip()]
    if not rows:
        mend = "Name the --requirement that the evidence speaks to"
        return Scope(product, (), Terms(clock_of(product), own_life_model(product, mend)))
    first = own_terms(product, rows[0])
    for row in rows:
        if row["product"] != product["key"]:
            raise RefusedError(f"{row['key']} is a requirement on {row['product']}. Name one on {product['key']}.")
        terms = own_terms(product, row)
        if terms.model.family.takes_values:
            raise RefusedError(
                f"{row['key']} is judged on its own measured values, and counts no prior evidence. To judge values "
                "that you have, use `rdt judge`."
            )
        if not terms.can_read(first):
            raise RefusedError(
                f"{rows[0]['key']} is tested by {first.describe()}, and {row['key']} "
                f"by {terms.describe()}, so the same "
                "data cannot serve both. Add evidence for each."
            )
    return Scope(product, tuple(sorted({row["key"] for row in rows})), first)


def scope_of(connection: Connection, product: ProductRow, row: EvidenceRow, given: Sequence[str] | None) -> Scope:
    """That of evidence on record, with the requirements that a revision gives it, if any. Its unit stays."""
    named = named_by(row)
    model = (
        terms_of(product, revisions.find(connection, requirements, named[0])).model
        if named
        else own_life_model(product)
    )
    terms = Terms(clock_of(product).in_unit(unit_of_evidence(product, row)), model)
    if given is None:
        return Scope(product, tuple(named), terms)
    new = scope_for(connection, product, given)
    if not new.terms.can_read(terms):
        raise RefusedError(
            f"{row['key']} holds {terms.describe()}, and cannot serve what is tested by {new.terms.describe()}. Void "
            "it, and add it again for that."
        )
    return Scope(product, new.keys, Terms(terms.clock, new.terms.model))
