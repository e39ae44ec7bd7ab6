"""The whole rule, for every kind of plan."""

from dataclasses import replace

from rdt.domain.rules.v2.case import Case
from rdt.domain.rules.v2.thinning import thinned
from rdt.domain.rules.v3 import outcome
from rdt.domain.rules.v3.caveats import caveats_of
from rdt.domain.rules.v3.counted import counted_test
from rdt.domain.verdicts import Decision


def decide(case: Case) -> Decision:
    """Judge a campaign. A reject stands, and a closed campaign cannot continue."""
    own = thinned(case.own)
    case = replace(case, own=own, sisters=[*map(thinned, case.sisters)])
    decision = outcome.decide(case)
    if own.campaign.rejected_at is not None and decision.outcome != "reject":
        decision = outcome.standing_reject(own)
    elif own.campaign.closed and decision.outcome == "continue":
        decision = decision.model_copy(update={"outcome": "not_shown", "to_finish": None})
    elif decision.outcome == "accept":
        decision = decision.model_copy(update={"caveats": caveats_of(case, decision)})
    return decision.model_copy(update={"failures_at_final_inspection": counted_test(own).placed.at_final_check})
