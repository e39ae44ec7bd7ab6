"""A system verdict in words. They are stored with it, so they never change."""

import math
import re
from collections.abc import Iterator, Sequence

from rdt.domain.display import bound_percent, duration, listed, percent, plural, round_down
from rdt.domain.judging.explanation import before_weights
from rdt.domain.systems.answers import ComponentShare, FurtherTest, SystemDecision, SystemInputs, unfinished
from rdt.domain.systems.limiting import what_limits
from rdt.stats.systems.methods import METHODS, title_of

_LOST = {
    "failures_set_aside": "The accept is lost if the failures stand as they were first entered",
    "changed_after_start": "The accept is lost on the terms that were first recorded",
    "evidence_left_out": "The accept is lost if all of the failures on record count in full",
}


def _test(test: FurtherTest) -> str:
    if test.test_time is None:
        return f"{plural(test.units, 'trial')} of {test.component}"
    return f"{test.units} x {duration(test.test_time, test.unit)} of {test.component}"


def _awaiting(inputs: SystemInputs) -> list[str]:
    return [each.key for each in inputs.campaigns if each.units_awaited]


def _why_pending(inputs: SystemInputs) -> str:
    if pending := unfinished(inputs):
        return (
            f"A system is not judged while a campaign that feeds it is unfinished. Finish or close {listed(pending)}."
        )
    return (
        f"The failure rates so far are too high, but units that were started in {listed(_awaiting(inputs))} have no "
        "result. Enter their results or, if fewer were started, say so with `rdt campaign revise --units`."
    )


def explain(
    inputs: SystemInputs, decision: SystemDecision, shares: Sequence[ComponentShare], further: Sequence[FurtherTest]
) -> list[str]:
    """What the components show, what decided, what limits the system, and how to finish."""
    goal = inputs.goal
    required = goal.reliability or math.exp(-1)
    shown = f"reliability is {bound_percent(decision.reliability_bound, required)}"
    if decision.life_bound is not None:
        shown = f"the {goal.life_name} is {duration(round_down(decision.life_bound), inputs.basis.unit)}"
    estimate = "" if decision.point_estimate is None else f", {percent(decision.point_estimate, required)},"
    weighted = before_weights(source for each in inputs.basis.components for source in each.sources)
    rejected = listed([each.key for each in inputs.campaigns if each.allocated and each.rejected])
    ground = {
        "system_test_rejected": f"The whole system failed its own test, {listed(inputs.rejected_as_a_whole)}, whatever "
        "its components show. If that design is superseded, leave its build out with "
        f'`rdt product revise {inputs.product.key} --exclude-build "{inputs.product.key}:BUILD" --reason TEXT`.',
        "allocated_test_rejected": f"A test that an allocation called for was rejected: {rejected}.",
        "campaign_pending": _why_pending(inputs),
        "needs_information": "The outcome hangs on something that is not on record.",
        "estimate_below": f"The reliability at the observed failure rates{estimate} is below the requirement.",
        "bound_reached": "That meets the requirement.",
        "bound_short": "That is short of the requirement.",
    }[decision.decided_by]
    lines = [
        f"From {plural(len(inputs.basis.components), 'component')} with {plural(decision.failures, 'failure')} in all"
        f"{weighted}, the lower bound on {shown}.",
        ground,
        f"Confidence reached: {percent(decision.confidence_achieved, goal.confidence)}.",
        *what_limits(shares),
    ]
    if decision.decided_by.endswith("test_rejected"):  # which the bound does not decide
        lines[:2] = reversed(lines[:2])
    if further:
        tests = listed([*map(_test, further)])
        lines.append(f"To finish, run {tests}, with no failure. `rdt system allocate` weighs the costs.")
    return lines


def questions(inputs: SystemInputs, decision: SystemDecision) -> list[str]:
    """One for each campaign that must say more."""
    if decision.decided_by != "needs_information":
        return []
    asking = [each for each in inputs.campaigns if each.pending] or [e for e in inputs.campaigns if e.times_in_doubt]
    return [
        f"When did the failures in {each.key} happen? Say how it was run, with `rdt campaign revise {each.key} "
        "--monitoring continuous --reason TEXT` or --inspected-every, or give each the time at which it last worked, "
        f"with `rdt result correct {each.key} --number N --last-good TIME --reason TEXT`."
        if each.times_in_doubt
        else f"{each.key} has a question of its own. `rdt verdict decide {each.key}` shows it."
        for each in asking
    ]


def _sizes_not_fixed(inputs: SystemInputs, decision: SystemDecision) -> str | None:
    causes = []
    if closed := [each.key for each in inputs.campaigns if each.closed_early]:
        causes.append(f"Closed early: {listed(closed)}.")
    if inputs.added_after_failure:
        failed = [f"{s.key} on {each.key}" for each in inputs.basis.components for s in each.sources if s.failures]
        where = f" (failures are in {listed(failed)})" if failed else ""
        causes.append(
            f"Started, enlarged, run on or added when a failure of some component was already on record{where}: "
            f"{listed(inputs.added_after_failure)}."
        )
    if _awaiting(inputs) and decision.outcome == "accept":
        causes.append(f"Units that were started have no result in {listed(_awaiting(inputs))}.")
    risk = "The stated confidence holds only for test sizes that were fixed beforehand."
    return " ".join([*causes, risk]) if causes else None


def caveat_reasons(inputs: SystemInputs, decision: SystemDecision) -> list[str]:
    """For each caveat, what the accept leans on."""
    causes: dict[str, str] = {each.views[0]: "; ".join(each.causes[:10]) for each in inputs.otherwise if each.causes}
    return [
        f"{_LOST[code]}: {causes[code]}." if code in _LOST else _sizes_not_fixed(inputs, decision) or ""
        for code in decision.caveats
    ]


def disclose(inputs: SystemInputs, decision: SystemDecision, earlier: Sequence[str]) -> Iterator[str]:
    """Every caution that a reader of this verdict needs, beside those that hold for any figure on the system."""
    if "confidence_not_guaranteed" not in decision.caveats:
        yield from filter(None, [_sizes_not_fixed(inputs, decision)])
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


def with_titles(words: str) -> str:
    """Each method by its title, in place of the name that the commands take."""
    names = "|".join(sorted(METHODS, key=len, reverse=True))
    titled = re.sub(rf"(?<![\w-])({names})(?![\w-])(?! bound)", lambda name: title_of(name[1]), words)
    return titled.replace("so auto chose", "so the bound is")
