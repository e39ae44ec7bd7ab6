"""A campaign with its product and plans, as the verdict rules see it."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import cached_property
from typing import TypeVar, cast

from sqlalchemy import Connection, Table

from rdt.db import campaigns as store
from rdt.db import evidence as evidence_store
from rdt.db import result_columns, results, revisions, tables
from rdt.db.ledger import writes_to
from rdt.db.results import Tally
from rdt.db.rows import CampaignRow, EvidenceRow, PlanRow, ResultRow
from rdt.domain.lives.family import Family
from rdt.domain.planning.design import Schedule
from rdt.domain.readings import Reading
from rdt.domain.rules import campaigns as rules
from rdt.domain.rules.v2.case import Case, Tested
from rdt.domain.verdicts import CampaignInput, Decision, PlanInput
from rdt.services.storage.conversions import design_of, terms_for

Answer = TypeVar("Answer")

BY_COLUMNS_ABOVE = 20_000
"""The results of a life test with more rows than this are held column by column."""


def plan_input(plan: PlanRow) -> PlanInput:
    """The plan as the rule takes it."""
    design = design_of(plan)
    schedule = Schedule(**{field.name: getattr(design, field.name) for field in fields(Schedule)})
    return PlanInput.model_validate(
        {**vars(design), "schedule": schedule, "key": plan["key"], "revision": plan["revision"]}
    )


def missions(plans: Sequence[PlanRow]) -> set[float]:
    """The lives that these plans' requirements name. A pass/fail trial without a time is taken to last one."""
    return {life for plan in plans if (life := design_of(plan).basis.goal.life) is not None}


def readings_for(connection: Connection, campaign: str, family: Family, through_entry: int) -> list[Reading]:
    """The results in force after a ledger entry. For an exponential life, the dated earlier readings too."""
    current = results.readings(connection, campaign, through_entry)
    return current + (results.checkpoints(connection, campaign, current, through_entry) if family.repairable else [])


class CampaignState:
    """A campaign within one transaction, given as one of its revisions or by its key for the latest."""

    def __init__(self, connection: Connection, campaign: CampaignRow | str) -> None:
        self.connection = connection
        self.row = revisions.find(connection, tables.campaigns, campaign) if isinstance(campaign, str) else campaign
        self.key: str = self.row["key"]
        self.plans = store.plans_of(connection, self.row)
        self.terms = terms_for(connection, self.plans[0]["requirement"])
        self.clock, self.family = self.terms.clock, self.terms.model.family
        self._answers: dict[object, object] = {}

    @cached_property
    def evidence(self) -> list[EvidenceRow]:
        """The evidence that its plans rest on."""
        return [row for plan in self.plans for row in evidence_store.of_plan(self.connection, plan)]

    @cached_property
    def modes_count(self) -> bool:
        """Whether any of its requirements counts only some failure modes."""
        return any(design_of(plan).basis.goal.modes for plan in self.plans)

    def _asked(self, query: Callable[[Connection, str], Answer], table: Table) -> Answer:
        """A query's answer for this campaign, which is kept until the transaction writes to the table that it reads."""
        if (key := (query, writes_to(self.connection, table))) not in self._answers:
            self._answers[key] = query(self.connection, self.key)
        return cast(Answer, self._answers[key])

    def tally(self) -> Tally:
        """Counts of the units in force."""
        return self._asked(results.tally, tables.results)

    def amended(self) -> list[ResultRow]:
        """Every row of each result that was ever amended."""
        return self._asked(results.amended, tables.results)

    def _standing(self) -> dict[str, int | None]:
        return self._asked(store.standing, tables.rejections)

    def readings(self) -> list[Reading]:
        """The results that a rule takes."""
        return readings_for(self.connection, self.key, self.family, results.last_entry(self.connection, self.key))

    def to_judge(self) -> Sequence[Reading]:
        """The same, but column by column where that is the quicker way to a verdict."""
        suit = all(rules.suits_columns(design, design.basis) for design in map(design_of, self.plans))
        if suit and results.has_more_rows(self.connection, self.key, BY_COLUMNS_ABOVE):
            return result_columns.to_judge(self.connection, self.key)
        return self.readings()

    def plan_for(self, requirement: str) -> PlanRow:
        """The plan that it runs for one of its requirements."""
        return next(each for each in self.plans if each["requirement"] == requirement)

    def rejected_at(self, plan: PlanRow) -> int | None:
        """The ledger entry since which the results stand as rejecting this plan."""
        return self._standing().get(plan["requirement"])

    def rejected_on(self) -> list[str]:
        """The requirements on which it stands rejected."""
        return [requirement for requirement, entry in self._standing().items() if entry]

    def planned_size(self, tally: Tally) -> int | None:
        """The units planned or started, with those that replace failures; None if any number will do."""
        sizes: list[int] = [units for row in (self.row, *self.plans) if (units := row["units"]) is not None]
        if not sizes:
            return None
        return max(sizes) + tally.failures if self.family.repairable else max(sizes)

    def as_input(self, rejected_at: int | None) -> CampaignInput:
        """The campaign as the rule takes it."""
        closed = self.row["state"] == "closed"
        return CampaignInput.model_validate({**self.row, "closed": closed, "rejected_at": rejected_at})

    def tested(self, plan: PlanRow, readings: Sequence[Reading], rejected_at: int | None) -> Tested:
        """The campaign with one of its plans and these results."""
        return Tested(plan_input(plan), self.as_input(rejected_at), readings)

    def judge(self, plan: PlanRow, readings: Sequence[Reading], rejected_at: int | None) -> Decision:
        """What the rule says of these results by themselves, without the rest of the record."""
        return rules.decide(Case(self.tested(plan, readings, rejected_at)))
