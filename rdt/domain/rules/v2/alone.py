"""What one campaign's results say against its plan, on each way of reading a record that leaves room for doubt."""

from collections.abc import Sequence
from enum import Enum

from rdt.domain.readings import Reading
from rdt.domain.rules.v1 import fixed_length
from rdt.domain.rules.v2 import totals
from rdt.domain.rules.v2.case import Tested
from rdt.domain.rules.v2.counting import Walk
from rdt.domain.verdicts import Decision


class View(Enum):
    """One way to read the record."""

    HARSH = "each failure as early as it can have come, and only the hours that are on record"
    LOGGED = "each failure as late as it can have come, and only the hours that are on record"
    KIND = "each failure as late as it can have come, and the other units' hours filled in"


def readings_in(test: Tested, view: View) -> Sequence[Reading]:
    """The results, with each failure where that view takes it."""
    return test.placed.harsh if view is View.HARSH or is_sequential_by_inspection(test) else test.placed.kind


def is_sequential_by_inspection(test: Tested) -> bool:
    """Such a test needs no question. It accepts on the earlier times, and rejects on the times logged."""
    is_timed = test.plan.schedule.kind == "sequential" and not test.plan.basis.is_pass_fail
    return is_timed and test.campaign.monitoring == "inspection"


def leaves_doubt(test: Tested) -> bool:
    """Whether the views can differ."""
    counts_hours = test.plan.schedule.kind != "life" and not test.plan.basis.is_pass_fail
    return test.placed.harsh is not test.placed.kind or (counts_hours and test.failures > 0)


def _no_failure(number: int) -> float:
    raise IndexError(number)


def decisive_walk(test: Tested, view: View) -> Walk:
    """How a test of a total time or of trials is walked through in one view."""
    if not test.failures:
        return Walk(test, _no_failure, _no_failure)
    readings = readings_in(test, view)
    recorded = totals.at_least(test, readings)
    if test.plan.basis.is_pass_fail:
        return Walk(test, recorded, recorded)
    if is_sequential_by_inspection(test):
        as_logged = [each._replace(last_good=each.time) if each.is_failure else each for each in test.readings]
        return Walk(test, recorded, totals.at_most(test, as_logged))
    if test.campaign.side_by_side:
        filled_in = totals.at_most(test, readings)
        return Walk(test, filled_in if view is View.KIND else recorded, filled_in)
    by_dates = Walk(test, recorded, recorded)
    if view is View.KIND and by_dates.rejects():  # a reject needs the kind reading too
        filled_in = totals.at_most(test, readings)
        return Walk(test, filled_in, filled_in)
    return by_dates


def judge(test: Tested, view: View, *, to_describe: bool = False) -> Decision:
    """The decision as if the campaign were open and had never been rejected.

    With `to_describe` only the figures mean anything, and they are those of all the data.
    """
    # Version 1 describes all the data of a campaign that stands rejected.
    campaign = test.campaign.model_copy(update={"closed": False, "rejected_at": 0 if to_describe else None})
    if test.plan.schedule.kind == "life":
        return fixed_length.decide(test.plan, campaign, readings_in(test, view))
    return decisive_walk(test, view).decide(campaign, readings_in(test, view))
