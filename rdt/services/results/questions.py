"""What a campaign may take while a question on it is open."""

from collections.abc import Iterator

from rdt.domain.verdicts import OpenPoint
from rdt.services.verdicts.campaign_state import CampaignState, readings_for
from rdt.services.verdicts.cases import judged_in_full, other_campaigns


def has_open_question(bench: CampaignState, through_entry: int) -> bool:
    """Whether a verdict would ask one, on the campaign's results as they stood after a ledger entry."""
    if not bench.tally().failures and not any(any(other_campaigns(bench, plan)) for plan in bench.plans):
        return False
    readings = readings_for(bench.connection, bench.key, bench.family, through_entry)
    return any(judged_in_full(bench, plan, readings).open_points for plan in bench.plans)


def _open_points(bench: CampaignState) -> Iterator[OpenPoint]:
    for plan in bench.plans:
        for each, its_plan in [(bench, plan), *other_campaigns(bench, plan)]:
            yield from judged_in_full(each, its_plan, each.readings()).open_points


def is_asked_for_hours(bench: CampaignState) -> bool:
    """Whether its verdict, or a sister's, asks for results of the units that it started."""
    return any(
        point.campaign == bench.key and point.about in ("hours_at_failure", "started_units")
        for point in _open_points(bench)
    )
