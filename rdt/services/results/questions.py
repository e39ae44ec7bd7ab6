"""What a campaign may take while a question on it is open."""

from collections.abc import Iterator

from rdt.domain.verdicts import OpenPoint
from rdt.services.verdicts.campaign_state import CampaignState, readings_for
from rdt.services.verdicts.cases import judged_in_full, other_campaigns


def has_open_question(state: CampaignState, through_entry: int) -> bool:
    """Whether a verdict would ask one, on the campaign's results as they stood after a ledger entry."""
    if not state.tally().failures and not any(any(other_campaigns(state, plan)) for plan in state.plans):
        return False
    readings = readings_for(state.connection, state.key, state.family, through_entry)
    return any(judged_in_full(state, plan, readings).open_points for plan in state.plans)


def _open_points(state: CampaignState) -> Iterator[OpenPoint]:
    for plan in state.plans:
        for each, its_plan in [(state, plan), *other_campaigns(state, plan)]:
            yield from judged_in_full(each, its_plan, each.readings()).open_points


def is_asked_for_hours(state: CampaignState) -> bool:
    """Whether its verdict, or a sister's, asks for results of the units that it started."""
    return any(
        point.campaign == state.key and point.about in ("hours_at_failure", "started_units")
        for point in _open_points(state)
    )
