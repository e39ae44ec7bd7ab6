"""A campaign with its product and plans, as the verdict rules see it, and its standing rejects."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import cache, cached_property

from sqlalchemy import Connection

from rdt.db import campaigns as store
from rdt.db import evidence as evidence_store
from rdt.db import results, revisions
from rdt.db.ledger import BLOCK, Change
from rdt.db.results import Tally
from rdt.db.revisions import Row
from rdt.db.tables import campaigns
from rdt.domain.display import listed
from rdt.domain.judging import rules
from rdt.domain.planning.design import Schedule
from rdt.domain.readings import Reading
from rdt.domain.verdicts import CampaignInput, Decision, PlanInput, VerdictInputs
from rdt.services._stored import clock_of, design_of, product_of


def plan_input(plan: Row) -> PlanInput:
    """The plan as the rule takes it."""
    design = design_of(plan)
    schedule = Schedule(**{field.name: getattr(design, field.name) for field in fields(Schedule)})
    return PlanInput.model_validate(
        {**vars(design), "schedule": schedule, "key": plan["key"], "revision": plan["revision"]}
    )


def missions(plans: Sequence[Row]) -> set[float]:
    """The lives that these plans' requirements name. A pass/fail trial without a time is taken to last one."""
    return {life for plan in plans if (life := design_of(plan).basis.goal.life) is not None}


def readings_for(connection: Connection, campaign: str, model: str, through_entry: int) -> list[Reading]:
    """The results in force after a ledger entry. For an exponential life, the dated earlier readings too."""
    current = results.readings(connection, campaign, through_entry)
    return current + (
        results.checkpoints(connection, campaign, current, through_entry) if model == "exponential" else []
    )


def readings_of_verdict(connection: Connection, inputs: VerdictInputs) -> list[Reading]:
    """The results that a verdict took: by value or, where it holds only their digest, as the rows then stood."""
    if (held := inputs.results.readings()) is not None:
        return held
    model = inputs.plan.basis.life_model.model
    return readings_for(connection, inputs.campaign.key, model, inputs.results.through_entry)


class Bench:
    """A campaign within one transaction, given as one of its revisions or by its key for the latest."""

    def __init__(self, connection: Connection, campaign: Row | str) -> None:
        self.connection = connection
        self.row = revisions.find(connection, campaigns, campaign) if isinstance(campaign, str) else campaign
        self.key: str = self.row["key"]
        self.plans = store.plans_of(connection, self.row)
        product = product_of(connection, self.row)
        self.clock = clock_of(product)
        self.model: str = product["model"]
        self._tallied: tuple[int, Tally] | None = None

    @cached_property
    def evidence(self) -> list[Row]:
        """The evidence that its plans rest on."""
        return [row for plan in self.plans for row in evidence_store.of_plan(self.connection, plan)]

    def tally(self) -> Tally:
        """Counts of the units in force."""
        newest = results.last_id(self.connection)
        if self._tallied is None or self._tallied[0] != newest:
            self._tallied = newest, results.tally(self.connection, self.key)
        return self._tallied[1]

    def readings(self) -> list[Reading]:
        """The results that a rule takes."""
        return readings_for(self.connection, self.key, self.model, results.last_entry(self.connection, self.key))

    def rejected_at(self, plan: Row) -> int | None:
        """The ledger entry since which the results stand as rejecting this plan."""
        return store.standing(self.connection, self.key).get(plan["requirement"])

    def rejected_on(self) -> list[str]:
        """The requirements on which it stands rejected."""
        return [requirement for requirement, entry in store.standing(self.connection, self.key).items() if entry]

    def planned_size(self, tally: Tally) -> int | None:
        """The units planned or started, with those that replace failures; None if any number will do."""
        sizes = [units for row in (self.row, *self.plans) if (units := row["units"]) is not None]
        return max(sizes) + tally.failures * (self.model == "exponential") if sizes else None

    def state(self, rejected_at: int | None) -> CampaignInput:
        """The campaign as the rule takes it."""
        closed = self.row["state"] == "closed"
        return CampaignInput.model_validate({**self.row, "closed": closed, "rejected_at": rejected_at})

    def judge(self, plan: Row, readings: Sequence[Reading], rejected_at: int | None) -> Decision:
        """What the rule says of the results."""
        return rules.decide(plan_input(plan), self.state(rejected_at), readings)

    def _decision_on_failures(self, plan: Row, everything: Callable[[], list[Reading]]) -> Decision | None:
        """What the rule says, or None where it cannot reject. A large campaign is read whole only if it must be."""
        design, tally = design_of(plan), self.tally()
        allowed = 0 if design.kind == "sequential" or design.prior_only else design.allowed_failures
        if tally.failures <= allowed:
            return None
        if tally.units > BLOCK and design.kind != "sequential":
            first = results.first_failures(self.connection, self.key, allowed + 1)
            decision = self.judge(plan, first, None)
            # No other result undoes failures within the planned time, nor undated ones, which come first of all.
            is_early = decision.decided_by == "failure_within_test" and not decision.failures_at_final_inspection
            are_first = all(not (each.date or each.last_good or each.previous_time) for each in first)
            if is_early or (decision.decided_by == "too_many_failures" and are_first):
                return decision
            if design.kind == "life" and design.displayed_time and tally.at_plan_af >= tally.units:
                doubtful, past = results.against_time(self.connection, self.key, design.displayed_time * (1 + 1e-9))
                if doubtful <= allowed and past >= (design.units or 0):  # the plan was completed before they failed
                    return None
        return self.judge(plan, everything(), None)

    def update_rejections(self, change: Change, *, failure_amended: bool = False) -> list[str]:
        """Record a reject as soon as the results give one, and return cautions about what has changed.

        A reject stands, whatever is added, until a failure is corrected or voided.
        """
        cautions = []
        standing = self.rejected_on()
        open_plans = [plan for plan in self.plans if failure_amended or plan["requirement"] not in standing]
        everything = cache(self.readings)
        for plan in open_plans:
            decision = self._decision_on_failures(plan, everything)
            is_rejected = decision is not None and decision.outcome == "reject"
            if is_rejected != (plan["requirement"] in standing):
                store.set_rejected(change, self.row, plan, is_rejected)
                cautions += self._cautions(plan, decision if is_rejected else None)
        return cautions

    def _cautions(self, plan: Row, reject: Decision | None) -> list[str]:
        subject = f"{self.key} on {plan['requirement']}"
        if reject is None:
            return [f"The results no longer reject {subject}. Its verdicts will show that they did."]
        assumed = [
            "a failure that no unit outlasted was found at the final inspection, and so came within the planned time "
            "(give it a --last-good time)" * bool(reject.failures_at_final_inspection),
            "the failures came before the other results of the same or no date (give each its --date)"
            * reject.order_was_assumed,
        ]
        advice = f" This assumes that {listed([*filter(None, assumed)])}; if not, use `rdt result correct`." * any(
            assumed
        )
        return [f"The results now reject {subject}. That stands until a failure is corrected or voided.{advice}"]
