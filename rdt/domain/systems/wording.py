"""A system verdict in words. They are stored with it, so they never change."""

import math
from collections.abc import Iterator, Sequence

from rdt.domain.display import bound_percent, duration, listed, percent, plural, round_down
from rdt.domain.judging.explanation import before_weights
from rdt.domain.systems.answers import FurtherTest, SystemDecision, SystemInputs, unfinished
from rdt.domain.verdicts import Caveat


def caveats(decision: SystemDecision) -> tuple[Caveat, ...]:
    """What qualifies an accept."""
    return ("confidence_not_guaranteed",) if decision.outcome == "accept" and not decision.is_guaranteed else ()


def _test(test: FurtherTest) -> str:
    if test.test_time is None:
        return f"{plural(test.units, 'trial')} of {test.component}"
    return f"{test.units} x {duration(test.test_time, test.unit)} of {test.component}"


def explain(inputs: SystemInputs, decision: SystemDecision, further: Sequence[FurtherTest]) -> list[str]:
    """What the components show, what decided, and how to finish."""
    goal = inputs.goal
    required = goal.reliability or math.exp(-1)
    shown = f"reliability is {bound_percent(decision.reliability_bound, required)}"
    if decision.life_bound is not None:
        shown = f"the {goal.life_name} is {duration(round_down(decision.life_bound), inputs.basis.unit)}"
    error = f", with a numerical error of {decision.numerical_error:.1e}" if decision.numerical_error >= 1e-12 else ""
    estimate = "" if decision.point_estimate is None else f", {percent(decision.point_estimate, required)},"
    weighted = before_weights(source for each in inputs.basis.components for source in each.sources)
    pending = listed(unfinished(inputs))
    rejected = listed([each.key for each in inputs.campaigns if each.allocated and each.rejected])
    ground = {
        "allocated_test_rejected": f"A test that an allocation called for was rejected: {rejected}.",
        "campaign_pending": "A system is not judged while a campaign that feeds it is unfinished. Finish or "
        f"close {pending}.",
        "estimate_below": f"The reliability at the observed failure rates{estimate} is below the requirement.",
        "bound_reached": "The bound, less its numerical error, meets the requirement.",
        "bound_short": "The bound, less its numerical error, is short of the requirement.",
    }[decision.decided_by]
    return [
        f"From {plural(len(inputs.basis.components), 'component')} with {plural(decision.failures, 'failure')} in all"
        f"{weighted}, the lower bound on {shown} by {decision.method}{error}.",
        f"Confidence reached: {percent(decision.confidence_achieved, goal.confidence)}.",
        ground,
        *(
            [
                f"To finish, run {listed([*map(_test, further)])}, with no failure. "
                "`rdt system allocate` weighs the costs."
            ]
            if further
            else []
        ),
    ]


def disclose(inputs: SystemInputs, decision: SystemDecision, earlier: Sequence[str]) -> Iterator[str]:
    """Every caution that a reader of this verdict needs, beside those that hold for any figure on the system."""
    risk = "The stated confidence holds only for test sizes that were fixed beforehand."
    if closed := [each.key for each in inputs.campaigns if each.closed_early]:
        yield f"Closed early: {listed(closed)}. {risk}"
    if inputs.added_after_failure:
        failed = [f"{s.key} on {each.key}" for each in inputs.basis.components for s in each.sources if s.failures]
        where = f" (failures are in {listed(failed)})" if failed else ""
        yield (
            f"Started, enlarged or added when a failure of some component was already on record{where}: "
            f"{listed(inputs.added_after_failure)}. {risk}"
        )
    if rejected := [f"{each.key} on {each.component}" for each in inputs.campaigns if each.rejected]:
        yield f"Rejected on their own plans, and counted here in full: {listed(rejected)}."
    if inputs.method not in ("auto", decision.method):
        yield (
            f"The requirement names {inputs.method}, which does not fit these data at this confidence, so auto "
            f"chose {decision.method}."
        )
    yield from inputs.notes
    if earlier:
        yield f"Earlier verdicts on this requirement: {listed(earlier, len(earlier))}."
