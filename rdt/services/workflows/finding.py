"""The product and the requirement for a finished test: those on record, or else new ones."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

from sqlalchemy import Connection

from rdt.db import revisions
from rdt.db.rows import ProductRow, RequirementRow
from rdt.db.tables import products, requirements
from rdt.domain import text
from rdt.domain.display import listed
from rdt.domain.goal import implied_model, unit_implied
from rdt.domain.numbers import Number
from rdt.domain.options import present
from rdt.errors import RefusedError
from rdt.services.catalog.products import add_product
from rdt.services.catalog.relevance import own_requirements
from rdt.services.catalog.requirements import add_requirement, new_requirement, restated
from rdt.services.storage.conversions import goal_of, terms_of
from rdt.services.storage.database import Database
from rdt.services.workflows.keys import new_key, product_called


def _has_these_terms(product: ProductRow, row: RequirementRow, wanted: RequirementRow) -> bool:
    own, other, goal, its_goal = terms_of(product, row), terms_of(product, wanted), goal_of(row), goal_of(wanted)
    lacks_a_unit = own.model.family.takes_values and not (own.clock.unit and other.clock.unit)
    if own.model != other.model or not (lacks_a_unit or own.can_read(other)):
        return False
    life = its_goal.life and its_goal.life * own.scale_from(other.clock.unit)
    if goal.reliability is not None and its_goal.reliability is not None:  # a B10 life is a reliability of 90%
        its_goal = replace(its_goal, form=goal.form)
    wording: dict[str, Any] = {"life": None, "life_as_given": None, "failure_rate": None, "modes": ()}
    return (
        math.isclose(goal.life or 0, life or 0)
        and replace(goal, **wording) == replace(its_goal, **wording)
        and {*map(text.lookup, goal.modes)} == {*map(text.lookup, its_goal.modes)}
    )


class Finding:
    """It notes each record that it makes in `created`."""

    def __init__(self, db: Database, connection: Connection, reason: str | None) -> None:
        self._db, self._connection, self._reason = db, connection, reason
        self.created: list[str] = []
        self.warnings: list[str] = []

    def product(self, given: str, terms: Mapping[str, Any]) -> ProductRow:
        """A new one takes the Weibull of its first requirement, so that later tests and evidence need not repeat it."""
        key, name = product_called(self._connection, given)
        if revisions.latest(self._connection, products, key) is None:
            if near := revisions.nearest(self._connection, [products], key):
                self.warnings.append(f"The product {key} is new. Check that you did not mean {near}.")
            model = {name: terms[name] for name in present(terms, ["shape", "shape_range"])}
            unit = terms.get("unit") or unit_implied(terms)
            if not unit or terms.get("model") or implied_model(terms):
                model = {}
            made = add_product(self._db, key, name=name, unit=unit if model else None, reason=self._reason, **model)
            self.created.append(f"product {made.key}")
            self.warnings += made.warnings
        return revisions.find(self._connection, products, key)

    def _on_record(
        self, product: ProductRow, row: RequirementRow, confidence: Number | None, terms: Mapping[str, Any]
    ) -> RequirementRow:
        if row["product"] != product["key"]:
            raise RefusedError(f"{row['key']} is a requirement on {row['product']}. Give that as the --product.")
        if (terms or confidence) and not _has_these_terms(product, row, restated(product, row, confidence, terms)):
            raise RefusedError(
                f"{row['key']} is on record with other terms: {goal_of(row).claim(terms_of(product, row).clock.unit)}. "
                "Give only --requirement, or another key."
            )
        return row

    def _matching(self, product: ProductRow, wanted: RequirementRow) -> RequirementRow | None:
        """Two trials can have the same figures, so a description tells them apart where both have one."""
        described = text.lookup(wanted["description"] or "")
        found = [
            row for row in own_requirements(self._connection, product["key"]) if _has_these_terms(product, row, wanted)
        ]
        if described and terms_of(product, wanted).model.family.counts_trials:
            alike = [row for row in found if text.lookup(row["description"] or "") == described]
            found = alike or [row for row in found if not row["description"]]
        if len(found) > 1:
            raise RefusedError(
                f"{listed([row['key'] for row in found])} have those terms. Name one with --requirement."
            )
        return found[0] if found else None

    def requirement(
        self,
        product: ProductRow,
        key: str | None,
        confidence: Number | None,
        description: str | None,
        terms: Mapping[str, Any],
    ) -> RequirementRow:
        """The one with this key; or, with no key, the one with these terms, so that a second try is a retest."""
        connection = self._connection
        if key and ((row := revisions.latest(connection, requirements, key)) or not (terms or confidence)):
            return self._on_record(product, row or revisions.find(connection, requirements, key), confidence, terms)
        if confidence is None:
            raise RefusedError(
                "Say what must be shown: name the --requirement, or give its "
                "terms and --confidence, such as --life 1000h "
                "--reliability 95% --confidence 90% --shape 2."
            )
        wanted = cast(
            RequirementRow,
            {"description": None}
            | new_requirement(connection, product["key"], confidence, None, description, **terms)[0],
        )
        if key is None and (found := self._matching(product, wanted)):
            return found
        made = add_requirement(
            self._db,
            key or new_key(connection, product["key"], "R"),
            product=product["key"],
            confidence=confidence,
            description=description,
            reason=self._reason,
            **terms,
        )
        self.created.append(f"requirement {made.key}")
        self.warnings += made.warnings
        return revisions.find(connection, requirements, made.key)
