"""Which of a product's data speak to which of its requirements."""

import json
from collections.abc import Sequence
from functools import cached_property

from sqlalchemy import Connection

from rdt.db import evidence as evidence_store
from rdt.db import revisions, systems
from rdt.db.evidence import Units
from rdt.db.rows import EvidenceRow, ProductRow, RequirementRow
from rdt.db.tables import evidence, requirements
from rdt.domain import modes
from rdt.domain.basis import EvidenceSet, takes_evidence
from rdt.domain.priors import StatedPrior
from rdt.services.storage.conversions import (
    Terms,
    goal_of,
    is_on_products_model,
    loaded,
    product_of,
    terms_of,
)


def evidence_in_force(connection: Connection, product: str) -> list[EvidenceRow]:
    """The latest revision of each piece of a product's evidence that is not void."""
    return revisions.current(connection, evidence, product=product, state="in_force")


def named_by(row: EvidenceRow) -> list[str]:
    """The requirements that a piece of evidence says it speaks to."""
    return list(json.loads(row["requirements"] or "[]"))


def how_to_assign(row: EvidenceRow) -> str:
    """For evidence that names no requirement, on a pass/fail product with several."""
    return (
        f"Evidence {row['key']} does not say which requirement of {row['product']} it speaks to, so no new plan counts "
        f"it. Assign it with `rdt evidence revise {row['key']} --requirement KEY --reason TEXT`."
    )


def unit_of_evidence(product: ProductRow, row: EvidenceRow) -> str | None:
    """That of its times."""
    return row["unit"] or (None if row["requirements"] else product["unit"])


def own_requirements(connection: Connection, product: str) -> list[RequirementRow]:
    """A product's requirements, less those that an allocation stored."""
    allocated = systems.allocated_requirements(connection, product)
    return [row for row in revisions.current(connection, requirements, product=product) if row["key"] not in allocated]


def as_counted(units: Sequence[Units], wanted: tuple[str, ...], scale: float) -> list[Units]:
    """On another clock, and with the failures of other modes as survivors."""
    found = []
    for each in units:
        if each.status == "survived" or modes.counts(each.mode, wanted):
            found.append(each)
        elif each.status != "repaired":
            found.append(each._replace(status="survived", found_at=None))
    return found if scale == 1 else [each.scaled(scale) for each in found]


def are_related(product: ProductRow, one: RequirementRow, other: RequirementRow) -> bool:
    """Whether a test of one says something of the other, as for two lives by one model.

    Two trials may be of anything.
    """
    if one["key"] == other["key"]:
        return True
    (clock, model), its = terms_of(product, one), terms_of(product, other)
    if model.family.counts_trials or its.model.family.counts_trials or not clock.converts(its.clock.unit):
        return False
    goal, its_goal = goal_of(one), goal_of(other)
    shares_a_mode = not its_goal.modes or any(modes.counts(each, goal.modes) for each in its_goal.modes)
    return shares_a_mode and (model == its.model or goal.life == its_goal.life)


class Relevance:
    """A product's evidence, as one of its requirements sees it."""

    def __init__(self, connection: Connection, requirement: RequirementRow | str) -> None:
        self._connection = connection
        self.row = (
            revisions.find(connection, requirements, requirement) if isinstance(requirement, str) else requirement
        )
        self.product = product_of(connection, self.row)
        self.terms: Terms = terms_of(self.product, self.row)
        self._goal = goal_of(self.row)
        self.modes = self._goal.modes

    @cached_property
    def _is_on_products_model(self) -> bool:
        return is_on_products_model(self.product, self.row)

    @cached_property
    def _is_one_of_several_trials(self) -> bool:
        """Passes in one trial say nothing of another, and nothing else tells which these were."""
        if not self.terms.model.family.counts_trials:
            return False
        return len(own_requirements(self._connection, self.product["key"])) > 1

    @cached_property
    def _used(self) -> set[str]:
        return evidence_store.used_for(self._connection, self.row["key"])

    def is_served_by(self, row: EvidenceRow) -> bool:
        """Evidence that names no requirement stays with those whose plans have used it."""
        if row["requirements"]:
            return self.row["key"] in named_by(row)
        return self._is_on_products_model and (not self._is_one_of_several_trials or row["key"] in self._used)

    def awaits_assignment(self, row: EvidenceRow) -> bool:
        """Whether it may speak to this requirement, and does not say."""
        return not row["requirements"] and self._is_on_products_model and not self.is_served_by(row)

    def is_concerned_by(self, latest: EvidenceRow) -> bool:
        """Whether its failures bear on an accept. To assign it elsewhere afterwards does not hide them."""
        if self.is_served_by(latest) or self.awaits_assignment(latest):
            return True
        if latest["revision"] == 1:
            return False
        history = revisions.every(self._connection, evidence, latest["key"])
        return latest["key"] in self._used or any(self.row["key"] in named_by(row) for row in history)

    @property
    def takes_evidence(self) -> bool:
        """Whether its plans can count any."""
        return takes_evidence(self.terms.model, self._goal)

    def in_force(self) -> list[EvidenceRow]:
        """All of the product's evidence that is."""
        return evidence_in_force(self._connection, self.product["key"])

    def _scale(self, row: EvidenceRow) -> float:
        return self.terms.scale_from(unit_of_evidence(self.product, row))

    def units(self, row: EvidenceRow) -> list[Units]:
        """Those of one revision, on the requirement's clock and as it counts their modes."""
        return as_counted(evidence_store.units(self._connection, row), self.modes, self._scale(row))

    def failures_by_revision(self, history: Sequence[EvidenceRow]) -> dict[int, int]:
        """For each revision that has any."""
        if not self.modes:
            return evidence_store.failures_by_revision(self._connection, history[0]["key"])
        return {row["revision"]: count for row in history if (count := evidence_store.failures(self.units(row)))}

    def as_set(self, row: EvidenceRow) -> EvidenceSet:
        """One revision, as a plan freezes it."""
        stated = loaded(StatedPrior, row["stated"])
        return EvidenceSet(
            key=row["key"],
            revision=row["revision"],
            source=row["source"],
            weight=row["weight"],
            af=row["af"],
            groups=evidence_store.grouped(self.units(row)),
            stated=stated and stated.scaled(self._scale(row)),
        )
