"""Gathering all that the rule judges a campaign by, and reading it back from a stored verdict."""

from collections.abc import Iterator, Sequence

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import results
from rdt.db.rows import PlanRow
from rdt.domain.judging import replay
from rdt.domain.readings import Reading
from rdt.domain.rules import campaigns as rules
from rdt.domain.rules.v2.case import Case, Tested
from rdt.domain.verdict_inputs import Context, ResultsInput, Sister, VerdictInputs
from rdt.domain.verdicts import Decision, PlanInput
from rdt.services.verdicts.campaign_state import CampaignState, plan_input, readings_for
from rdt.services.verdicts.evidence_on_record import evidence_on_record
from rdt.services.verdicts.past import past_of, start_of


def _tested(state: CampaignState, plan: PlanRow, readings: Sequence[Reading]) -> Tested:
    return Tested(plan_input(plan), state.as_input(state.rejected_at(plan)), readings, past_of(state, plan, readings))


def other_campaigns(state: CampaignState, plan: PlanRow) -> Iterator[tuple[CampaignState, PlanRow]]:
    """Those on the plan's requirement that have had results, each with its own plan, oldest first."""
    for key in campaign_store.serving(state.connection, plan["requirement"]):
        if key != state.key and results.last_number(state.connection, key):
            other = CampaignState(state.connection, key)
            yield other, other.plan_for(plan["requirement"])


def sisters_of(state: CampaignState, plan: PlanRow) -> list[Tested]:
    """The same as the rule takes them."""
    return [_tested(other, its_plan, other.readings()) for other, its_plan in other_campaigns(state, plan)]


def case_for(state: CampaignState, plan: PlanRow, readings: Sequence[Reading]) -> Case:
    """The campaign with these results, on one of its plans."""
    own = _tested(state, plan, readings)
    return Case(
        own,
        sisters_of(state, plan),
        start_of(state, plan, readings),
        evidence_on_record(state, plan, own.plan.basis.evidence),
    )


def judged_in_full(state: CampaignState, plan: PlanRow, readings: Sequence[Reading]) -> Decision:
    """What a verdict would say. The rest of the record is read only if the campaign's own results could pass."""
    alone = state.judge(plan, readings, state.rejected_at(plan))
    if alone.outcome == "accept" or alone.decided_by in ("needs_information", "results_contradict"):
        return rules.decide(case_for(state, plan, readings))
    return alone


def sealed(connection: Connection, test: Tested) -> ResultsInput:
    """A campaign's results as a verdict holds them."""
    return ResultsInput.of(test.readings, results.last_entry(connection, test.campaign.key))


def context_of(connection: Connection, case: Case) -> Context:
    """What a verdict stores of a case, beside the campaign's own plan and results."""
    assert case.start is not None
    sisters = [
        Sister(plan=each.plan, campaign=each.campaign, results=sealed(connection, each), past=each.past)
        for each in case.sisters
    ]
    return Context(past=case.own.past, start=case.start, sisters=tuple(sisters), evidence=case.evidence)


def case_of_verdict(connection: Connection, inputs: VerdictInputs) -> Case:
    """What a verdict judged. Results that it holds only by their digest are read as the rows then stood."""

    def fetch(plan: PlanInput, campaign: str, through_entry: int) -> list[Reading]:
        return readings_for(connection, campaign, plan.basis.life_model.family, through_entry)

    return replay.case_of(inputs, fetch)
