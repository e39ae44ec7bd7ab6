"""Recording a reject as soon as a campaign's own results give one. It stands until a failure is corrected or voided."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from rdt.db import campaigns as store
from rdt.db import results
from rdt.db.ledger import BLOCK, Change
from rdt.db.rows import PlanRow
from rdt.domain.kinds.registry import kind_of
from rdt.domain.planning.design import PlanDesign
from rdt.domain.readings import Reading
from rdt.domain.rules import campaigns as rules
from rdt.domain.rules.v2.case import Case
from rdt.domain.rules.v2.placing import FINAL_CHECK
from rdt.domain.verdicts import Decision
from rdt.services.storage.conversions import design_of
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.cases import sisters_of
from rdt.services.verdicts.past import is_proved


def _rejected_by_its_first_failures(state: CampaignState, plan: PlanRow, allowed: int) -> Decision | None:
    """No other result undoes failures within the planned time, nor undated ones, which come first of all."""
    first, tally = results.first_failures(state.connection, state.key, allowed + 1), state.tally()
    test = state.tested(plan, first, None)
    # The units that are not read count as started, so that they have the benefit of the doubt.
    started = test.campaign.model_copy(update={"units": max(tally.units, test.campaign.units or 0)})
    decision = rules.decide(Case(replace(test, campaign=started)))
    are_first = tally.at_plan_af >= tally.units and not any(r.date or r.last_good or r.previous_time for r in first)
    if decision.decided_by == "failure_within_test" or (decision.decided_by == "too_many_failures" and are_first):
        return decision
    return None


def _failed_only_after_the_test(state: CampaignState, design: PlanDesign) -> bool:
    """Whether the planned units completed a life test, and the failures too many came later than can matter."""
    goal, tally, interval = design.basis.goal, state.tally(), state.row["inspected_every"]
    if not (kind_of(design.kind).times_each_unit and design.displayed_time and goal.reliability and goal.life):
        return False
    if tally.at_plan_af < tally.units or (state.row["monitoring"] == "inspection" and not interval):
        return False
    late = max(design.displayed_time * (1 + FINAL_CHECK), goal.life / design.af) + (interval or 0)
    early, past = results.against_time(state.connection, state.key, late * (1 + 1e-9))
    return early <= design.allowed_failures and past >= (design.units or 0)


def _reject(state: CampaignState, plan: PlanRow, everything: Callable[[], Sequence[Reading]]) -> Decision | None:
    """The reject that the results give, if any. A large campaign is read whole only if it must be."""
    design, tally = design_of(plan), state.tally()
    allowed = 0 if not kind_of(design.kind).has_fixed_size or design.prior_only else design.allowed_failures
    if tally.failures <= allowed and kind_of(design.kind).rejects_only_on_failures:
        return None
    if (
        tally.units > BLOCK
        and kind_of(design.kind).has_fixed_size
        and not (state.modes_count or state.family.takes_values)
    ):
        if found := _rejected_by_its_first_failures(state, plan, allowed):
            return found
        if _failed_only_after_the_test(state, design):
            return None
    test = state.tested(plan, everything(), None)
    decision = rules.decide(Case(test))
    if decision.decided_by == "results_contradict":  # which the rule says of a build's campaigns together
        decision = rules.decide(Case(test, sisters_of(state, plan)))
    return decision if decision.outcome == "reject" else None


def _caution(state: CampaignState, plan: PlanRow, reject: Decision | None) -> str:
    subject = f"{state.key} on {plan['requirement']}"
    if reject is None:
        return f"The results no longer reject {subject}. Its verdicts will show that they did."
    what = "value" if state.family.takes_values else "failure"
    words = f"The results now reject {subject}. That stands until a {what} is corrected or voided."
    if reject.failures_at_final_inspection:
        words += (
            " A failure that was logged no more than 5% after the planned time is taken as found at the final "
            "inspection, and so as within that time. If it came later, give its --last-good time with "
            "`rdt result correct`."
        )
    if state.row["units"] is None and state.family.repairable:
        words += (
            f" If other units were running too, say how many there are: `rdt campaign revise {state.key} --units N`."
        )
    if reject.order_was_assumed:
        words += (
            " The failures are taken before the other results of the same or no date. If they came later, give each "
            "its --date with `rdt result correct`."
        )
    return words


def rests_on_a_guess(state: CampaignState, plan: PlanRow) -> bool:
    """Whether it stands rejected by version 1 of the rule, on a record that does not prove it."""
    if state.rejected_at(plan) is None:
        return False
    return not is_proved(state, store.rejects(state.connection, state.key, plan["requirement"])[-1])


def update_rejections(
    change: Change, state: CampaignState, *, failure_amended: bool = False, monitoring_stated: bool = False
) -> list[str]:
    """Record each reject that the results now give or no longer give, and return a caution for each."""
    cautions = []
    standing, everything = state.rejected_on(), cache(state.to_judge)
    for plan in state.plans:
        stands = plan["requirement"] in standing
        if stands and not (failure_amended or (monitoring_stated and rests_on_a_guess(state, plan))):
            continue
        reject = _reject(state, plan, everything)
        if (reject is not None) != stands:
            store.set_rejected(change, state.row, plan, reject is not None)
            cautions.append(_caution(state, plan, reject))
    return cautions
