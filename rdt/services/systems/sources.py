"""A campaign or a piece of evidence as a system counts it, and as it would without each favourable choice."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from sqlalchemy import Connection

from rdt.db import evidence as evidence_store
from rdt.db import revisions
from rdt.db.evidence import Units
from rdt.db.rows import CampaignRow, EvidenceRow, ProductRow
from rdt.db.tables import evidence
from rdt.domain.priors import StatedPrior
from rdt.domain.readings import Reading
from rdt.domain.rules.v2 import otherwise
from rdt.domain.rules.v2.case import Case, Tested
from rdt.domain.systems.answers import View
from rdt.domain.systems.basis import Source
from rdt.services.catalog.evidence_data import units_at
from rdt.services.catalog.relevance import as_counted, unit_of_evidence
from rdt.services.storage.conversions import loaded, products_terms
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.evidence_on_record import set_aside_in
from rdt.services.verdicts.past import past_of, start_of

Views = frozenset[View]
"""None is the record as it stands."""


class Counted(NamedTuple):
    """A source that has no groups yet, and its units on the component's clock."""

    source: Source
    units: list[Units]


class CampaignSource:
    """A campaign on a component. Each failure is at the earliest time that the record allows."""

    def __init__(self, connection: Connection, row: CampaignRow, product: ProductRow) -> None:
        self.row, self.state = row, CampaignState(connection, row)
        self._scale = products_terms(product).scale_from(self.state.clock.unit)

    @cached_property
    def readings(self) -> list[Reading]:
        """Those in force."""
        return self.state.readings()

    @cached_property
    def tests(self) -> list[Tested]:
        """The campaign on each of its plans."""
        state = self.state
        return [
            replace(
                state.tested(plan, self.readings, state.rejected_at(plan)), past=past_of(state, plan, self.readings)
            )
            for plan in state.plans
        ]

    @cached_property
    def _as_started(self) -> list[Tested]:
        if self.row["revision"] == 1 and not any(each.af for each in self.readings):
            return self.tests
        cases = [
            Case(test, start=start_of(self.state, plan, test.readings))
            for test, plan in zip(self.tests, self.state.plans, strict=True)
        ]
        return [(otherwise.as_started(case) or case).own for case in cases]

    def counted(self, views: Views, modes: tuple[str, ...]) -> Counted:
        """What it brings."""
        tests = self._as_started if "changed_after_start" in views else self.tests
        af = min([self.row["af"], *(each.plan.schedule.af for each in tests if not each.plan.schedule.prior_only)])
        if "failures_set_aside" in views:
            tests = [otherwise.as_first_entered(each) for each in tests]
        readings = min((each.readings for each in tests), key=lambda own: sum(each.af or 0 for each in own))
        placed = [replace(each, readings=readings).placed for each in tests]
        taken = [each.kind if "kind" in views else each.harsh for each in placed]
        times = [min(each.good_until for each in same) for same in zip(readings, *taken, strict=True)]
        units = as_counted(units_at(self.state, readings, times, af), modes, self._scale)
        return Counted(Source(key=self.row["key"], revision=self.row["revision"], kind="campaign"), units)


class EvidenceSource:
    """A piece of evidence on a component, which may be void."""

    def __init__(self, connection: Connection, row: EvidenceRow, product: ProductRow) -> None:
        self.row, self._connection, self._product = row, connection, product
        self._units: dict[int, list[Units]] = {}

    @cached_property
    def history(self) -> Sequence[EvidenceRow]:
        """Its revisions."""
        return [self.row] if self.row["revision"] == 1 else revisions.every(self._connection, evidence, self.row["key"])

    def units(self, row: EvidenceRow) -> list[Units]:
        """Those of one revision."""
        if row["revision"] not in self._units:
            self._units[row["revision"]] = evidence_store.units(self._connection, row)
        return self._units[row["revision"]]

    def at_its_worst(self) -> EvidenceRow:
        """The latest of the revisions with the most failures."""
        return max(reversed(self.history), key=lambda row: evidence_store.failures(self.units(row)))

    def is_softened(self) -> bool:
        """Whether it has had failures that do not now count in full."""
        most = evidence_store.failures(self.units(self.at_its_worst()))
        counted = (
            0 if self.row["state"] == "void" else self.row["weight"] * evidence_store.failures(self.units(self.row))
        )
        return counted < most

    def counted(self, views: Views, modes: tuple[str, ...], *, in_full: bool) -> Counted:
        """What it brings. `in_full` takes it at its worst, and at full weight."""
        row = self.at_its_worst() if in_full else self.row
        scale = products_terms(self._product).scale_from(unit_of_evidence(self._product, row))
        units, stated = as_counted(self.units(row), modes, scale), loaded(StatedPrior, row["stated"])
        if "failures_set_aside" in views and row["campaign"]:
            more = set_aside_in(self._connection, row["campaign"], evidence_store.failures(units), modes)
            units = [*units, Units(None, "repaired", more)] if more else units
        first = self.history[0] if "changed_after_start" in views else row
        source = Source(
            key=row["key"],
            revision=row["revision"],
            source=row["source"],
            weight=1.0 if in_full and not stated else row["weight"],
            af=min(row["af"], first["af"]),
            stated=stated and stated.scaled(scale),
            stopped="failure" if row["stopped"] == first["stopped"] == "failure" else "time",
        )
        return Counted(source, units)
