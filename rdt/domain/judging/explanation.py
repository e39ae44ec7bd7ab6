"""Why a verdict came out as it did, in words. They are stored with it, so they never change."""

from collections.abc import Iterable, Sequence

from rdt.domain.basis import EvidenceSet
from rdt.domain.display import (
    bound_percent,
    duration,
    listed,
    number,
    percent,
    plural,
    round_down,
    round_up,
    rounded,
    shortened,
    unit_as_typed,
)
from rdt.domain.failure_rates import in_fit, rate_in_words
from rdt.domain.judging.findings import first_failure, leaves_a_time_in_doubt
from rdt.domain.kinds.kind import time_in_words
from rdt.domain.kinds.registry import kind_of, size_in_words
from rdt.domain.measured import wording as values
from rdt.domain.readings import Reading
from rdt.domain.result_columns import distinct, failures_among
from rdt.domain.rules.v2.case import Tested
from rdt.domain.rules.v3 import measured
from rdt.domain.rules.v3.counted import counted_test
from rdt.domain.verdicts import Decision, PlanInput


def _progress(plan: PlanInput, amount: float | None) -> str:
    if plan.basis.is_pass_fail:
        return plural(round(amount or 0), "trial")
    unit, size = unit_as_typed([amount or 0], plan.basis.unit)
    return duration(float(f"{(amount or 0) * size:.10g}"), unit)


def _what_happened(test: Tested, decision: Decision) -> str:
    plan, readings = test.plan, test.readings
    unit, parts = plan.basis.unit, []
    asked = f" ({plan.key} asked for {size_in_words(plan.schedule, unit)})." if not plan.request.as_run else "."
    if plan.basis.life_model.family.takes_values:
        return values.sample(decision, plan.basis.goal.limits, unit) + asked
    if decision.total is not None and readings:
        ran = "" if plan.basis.is_pass_fail else f"{plural(decision.units_on_record, 'unit')} ran "
        if ran and decision.outcome == "accept" and leaves_a_time_in_doubt(test):
            ran += "at least "
        parts.append(f"{ran}{_progress(plan, decision.total)} in all, with {plural(decision.failures, 'failure')}")
    if decision.shortest_time is not None and decision.longest_time is not None:
        span = duration(decision.longest_time, unit)
        if decision.shortest_time != decision.longest_time:
            shown_in, size = unit_as_typed([decision.shortest_time, decision.longest_time], unit)
            low, high = (shortened(each * size) for each in (decision.shortest_time, decision.longest_time))
            span = f"{number(low)} to {duration(high, shown_in)}"
        parts.append(f"{plural(decision.units_on_record - decision.failures, 'unit')} ran {span} with no failure")
    if decision.failures and decision.total is None:
        first = first_failure(readings)
        taken = "" if first.last_good is None else f" (taken at its last-good time, {number(first.last_good)})"
        when = " at" if decision.failures == 1 else ", the first at"
        parts.append(f"{plural(decision.failures, 'unit')} failed{when} {duration(first.time or 0, unit)}{taken}")
    return (listed(parts) or "No result is on record") + asked


def _figures(plan: PlanInput, decision: Decision) -> str:
    goal = plan.basis.goal
    confidence = percent(decision.confidence_achieved, goal.confidence)
    if goal.life_name and decision.life_bound is not None:
        bound = f"the {goal.life_name}", duration(round_down(decision.life_bound), plan.basis.unit)
    else:
        name = "the share within the limits" if goal.distribution else "reliability"
        bound = name, bound_percent(decision.reliability_bound, goal.reliability)
    at_shape = f" at the worst shape, {number(decision.worst_shape)}" if decision.worst_shape else ""
    if decision.figures_are == "decision":
        return f"Confidence reached{at_shape}: {confidence}. Lower bound on {bound[0]}: {bound[1]}."
    data = "the data up to the boundary" if decision.outcome == "accept" else "all the data"
    return (
        f"As a description of {data}{at_shape}, not the decision: confidence {confidence}, lower bound on "
        f"{' '.join(bound)}."
    )


def _exposures(decision: Decision) -> tuple[str, str]:
    credited, required = decision.credited_exposure or 0, decision.required_exposure or 0
    if rounded(credited) == rounded(required) and decision.outcome != "accept":
        return f"{credited:.10g}", f"{required:.10g}"
    return rounded(credited), rounded(required)


def _contradiction(decision: Decision) -> str:
    if (found := decision.contradiction) is None:
        return ""
    whose = "These results" if len(found.campaigns) == 1 else f"Taken together, {listed(found.campaigns)}"
    return (
        f"{whose} have {plural(found.failures, 'failure')} bearing on the requirement. A product that just meets it "
        f"would give {rounded(found.expected)} on average, and so many with a chance of {percent(found.chance)}."
    )


def _between_boundaries(test: Tested, decision: Decision) -> str:
    if decision.failures > test.plan.schedule.allowed_failures:
        return (
            "The test ended with neither boundary crossed: too many failures may have come before its end to accept, "
            "and too few were found by then to reject."
        )
    return "The test has crossed neither boundary."


def _ground(test: Tested, decision: Decision) -> str:
    plan, allowed = test.plan, test.plan.schedule.allowed_failures
    credited, required = _exposures(decision)
    so_far = (
        f"{_progress(plan, decision.total_when_decided)} with {plural(decision.failures_when_decided or 0, 'failure')}"
    )
    gaps = [
        f"{plural(decision.units_awaited, 'unit')} without a result" if decision.units_awaited else "",
        f"{plural(decision.units_running_short, 'unit')} running short of the planned time"
        if decision.units_running_short
        else "",
    ]
    incomplete = f"test is incomplete, with {listed(list(filter(None, gaps)))}."
    times_each_unit = kind_of(plan.schedule.kind).times_each_unit
    too_many = f"more than the {allowed} allowed" if allowed else "a unit"
    return {
        "failure_within_test": f"Rule line 1 decided: {too_many} failed within the planned time"
        + ("." if allowed else ", and the plan allows none."),
        "test_incomplete": f"Rule line 2 decided: the {incomplete}" if times_each_unit else f"The {incomplete}",
        "exposure_reached": f"Rule line 3 decided: the credited exposure, {credited} design lives, reaches the "
        f"{required} required.",
        "plan_completed": "Rule line 4 decided: the planned number of units each reached the planned time or failed, "
        "with no more failures than allowed. The figures rest on that count alone, and not on the times.",
        "extension_failed": f"Rule line 5 decided: {too_many} failed when the credited exposure was {credited} "
        f"design lives, short of the {required} required.",
        "exposure_short": f"Rule line 6 decided: the credited exposure, {credited} design lives, is short of "
        f"the {required} required.",
        "total_reached": f"The planned total was reached within the failures allowed: {so_far}.",
        "too_many_failures": f"The plan allows {plural(allowed, 'failure')}, and more came before its total "
        "was shown to be reached.",
        "total_short": "The planned total has not been reached.",
        "accept_boundary": f"The test crossed the accept boundary at {so_far}. A product just at the "
        f"requirement does so with a chance of {percent(plan.consumer_risk)}.",
        "reject_boundary": f"The test crossed the reject boundary at {so_far}.",
        "between_boundaries": _between_boundaries(test, decision),
        "prior_only": "The plan has no test: the prior evidence and any results together "
        f"{'still meet' if decision.outcome == 'accept' else 'no longer meet'} the requirement.",
        "standing_reject": "The results rejected this campaign at ledger entry "
        f"{test.campaign.rejected_at}. It stays "
        f"rejected, whatever is added, until a {'value' if plan.basis.goal.distribution else 'failure'} "
        "is corrected or voided with a reason.",
        "results_contradict": ("The" if plan.request.as_run else "The plan's own rule was met, but the")
        + f" results show that the product falls short. {_contradiction(decision)}",
        "limits_met": "The margin is enough.",
        "limits_missed": "The margin is too small."
        + (
            ""
            if decision.units_outside
            else " Every value is within the limits, but their spread leaves too much of the product outside."
        ),
        "unit_failed": "A unit failed in a way that its value does not show, and "
        "the units are too few to pass by count.",
        "values_unusable": measured.unusable(test) or "" if decision.decided_by == "values_unusable" else "",
        "bound_meets": "The bound from all of the data meets the requirement.",
        "bound_falls_short": "The bound from all of the data falls short of the requirement. That does not prove the "
        "product bad: a larger test may yet show it.",
        "needs_information": "The outcome hangs on something that is not on record. " + _contradiction(decision),
    }[decision.decided_by].strip()


def acceleration_in_words(evidence: EvidenceSet) -> str | None:
    """The factors at which its times count, if any is not 1."""
    if factors := sorted({group.af or evidence.af for group in evidence.groups} - {1.0}):
        return f"The times of {evidence.key} count at an acceleration factor of {listed([*map(rounded, factors)])}."
    return None


def before_weights(evidence: Iterable[EvidenceSet]) -> str:
    """What must follow a count of failures, if some of them count for less."""
    return " (before weighting)" if any(each.failures and each.weight != 1 for each in evidence) else ""


def _contributions(plan: PlanInput, decision: Decision, readings: Sequence[Reading]) -> list[str]:
    basis, required = plan.basis, plan.basis.goal.confidence
    lines = []
    if basis.evidence:
        failures = sum(evidence.failures for evidence in basis.evidence)
        lines.append(
            f"Prior evidence {listed([evidence.key for evidence in basis.evidence])} supplied "
            f"{percent(decision.prior_share)} of the exposure"
            + (f" and {plural(failures, 'failure')}{before_weights(basis.evidence)}" if failures else "")
            + f"; without it the confidence would be {percent(decision.confidence_without_prior, required)}."
        )
    lines += filter(None, map(acceleration_in_words, basis.evidence))
    if factors := sorted({af or plan.schedule.af for af in distinct(readings, "af")} - {1.0}):
        origin = (
            f", from {listed([each.describe() for each in plan.request.stresses])}" if plan.request.stresses else ""
        )
        lines.append(
            f"Test time was multiplied by an acceleration factor of {listed([*map(rounded, factors)])}{origin}; "
            f"without it the confidence would be {percent(decision.confidence_without_acceleration, required)}."
        )
    return lines


def _how_failures_are_taken(test: Tested, decision: Decision) -> list[str]:
    campaign, lines = test.campaign, []
    has_unplaced = any(each.last_good is None for each in failures_among(test.readings))
    if not has_unplaced or test.plan.basis.is_pass_fail:
        return []
    if campaign.inspected_every:
        interval = duration(campaign.inspected_every, test.plan.basis.unit)
        lines.append(
            f"The units were inspected every {interval}, so a failure is taken that long before it was logged, or at "
            "its last unfailed reading if that is later."
        )
    elif campaign.monitoring == "inspection":
        lines.append("Failures were found at inspections, so each is taken at its unit's last unfailed reading.")
    elif campaign.monitoring == "continuous" and not decision.failures_at_final_inspection:
        lines.append("The rig logs each failure as it happens, so one with no last-good time is taken when logged.")
    if decision.failures_at_final_inspection:
        lines.append(
            "A failure that is logged up to 5% after the planned time counts as within it, however the rig is "
            "monitored, since the final check may have found it."
        )
    if decision.outcome == "accept" and leaves_a_time_in_doubt(test):
        lines.append(
            "Where the record does not show when a failure happened, the accept and its figures take it as early as "
            "it can have come."
        )
    return lines


def _ways_to_finish(test: Tested, decision: Decision) -> list[str]:
    plan = test.plan
    if decision.outcome == "not_shown" and plan.request.as_run:
        return []
    if decision.outcome == "not_shown" and test.campaign.closed:
        closed = "The campaign was closed before the requirement was shown."
        return [f"{closed} It can still be answered." if decision.open_points else closed]
    if decision.open_points:
        return []
    finish, schedule, unit = decision.to_finish, plan.schedule, plan.basis.unit
    if finish is None:
        return []
    planned = time_in_words(schedule, unit)
    if plan.basis.life_model.family.takes_values:
        return [f"To finish, measure {plural(finish.extra_units, 'more unit')}."] if finish.extra_units else []
    if plan.basis.is_pass_fail:
        ways = [f"record {plural(finish.extra_units or 0, 'more trial')}"]
    elif finish.extra_total_time == 0:
        ways = ["record a result for each unit that was started"]
    elif finish.extra_total_time is not None:
        ways = [f"add {duration(round_up(finish.extra_total_time), unit)} of test time, on any units"]
    elif decision.units_on_record == 0:
        ways = [f"run {plural(decision.units_awaited, 'unit')} for {planned}"]
    else:
        ways = []
        if finish.test_time is not None:
            time = planned if finish.test_time == schedule.test_time else duration(round_up(finish.test_time), unit)
            ways.append(f"take {plural(finish.units_to_extend, 'unit')} to {time} in all")
        # Fresh units are no other way while the units that are awaited would be just those.
        if finish.extra_units and (finish.test_time is None or finish.extra_units > decision.units_awaited):
            stop = "record the running units as survived and " if decision.units_running_short else ""
            ways.append(f"{stop}run {plural(finish.extra_units, 'more unit')} for {planned}")
    spare = 0 if not kind_of(schedule.kind).has_fixed_size else schedule.allowed_failures - decision.failures
    limit = f"at most {plural(spare, 'further failure')}" if spare > 0 else "no further failure"
    return [f"To finish, {', or '.join(ways)}, with {limit}."] if ways else []


def mtbf_figures(plan: PlanInput, decision: Decision) -> dict[str, float | None]:
    """The fields of a verdict on a constant failure rate."""
    basis, goal = plan.basis, plan.basis.goal
    if not basis.life_model.family.repairable or decision.total is None:
        return {}
    bound = decision.life_bound and decision.life_bound / goal.hazard(basis.life_model.life(1.0))
    seen = decision.total * plan.schedule.af / decision.failures if decision.failures else None
    return {"mtbf": seen, "mtbf_bound": bound, "fit_bound": in_fit(bound, basis.unit)}


def _what_it_shows(plan: PlanInput, decision: Decision) -> list[str]:
    basis = plan.basis
    if basis.life_model.family.takes_values and decision.k_factor is None:
        return []
    lines = [_figures(plan, decision)]
    if decision.k_factor is not None:
        lines.append(values.comparison(decision, basis.goal.limits, basis.unit))
    if decision.total and (rate := mtbf_figures(plan, decision)):
        lines.append(
            rate_in_words(
                rate["mtbf"], rate["mtbf_bound"], basis.unit, is_bound_said=basis.goal.form in ("mtbf", "mttf")
            )
        )
    return lines


def _next_in_a_test_to_failure(test: Tested, decision: Decision) -> str:
    planned = test.plan.schedule.to_failure or 0
    steps = [f"run until {planned} units have failed"] if decision.failures < planned else []
    if decision.units_awaited:
        steps.append(f"enter a result for {plural(decision.units_awaited, 'more unit')}")
    if decision.units_running_short:
        steps.append(f"read the {plural(decision.units_running_short, 'running unit')} at or after that failure")
    return (
        "The campaign was closed before the test was complete."
        if test.campaign.closed
        else f"To finish, {listed(steps)}."
    )


def _of_a_test_to_failure(test: Tested, decision: Decision) -> list[str]:
    plan, bound = (
        test.plan,
        f"The conditional bound on the results up to failure number {test.plan.schedule.to_failure}",
    )
    lines = [
        f"{plural(decision.units_on_record, 'unit')} on record, of which {decision.failures} failed "
        f"({plan.key} asked for {size_in_words(plan.schedule, None)})."
    ]
    if decision.decided_by not in ("bound_meets", "bound_missed"):
        is_incomplete = decision.decided_by == "test_incomplete"
        return [*lines, _next_in_a_test_to_failure(test, decision) if is_incomplete else _ground(test, decision)]
    lines += [_figures(plan, decision), *_contributions(plan, decision, test.readings)]
    lines.append(
        f"{bound} {'meets' if decision.outcome == 'accept' else 'misses'} the "
        "requirement. It holds for a Weibull of any shape."
    )
    if test.campaign.monitoring != "continuous" or any(r.is_failure and r.good_until != r.time for r in test.readings):
        lines.append("That is so wherever the failures are put within the intervals in which they were found.")
    return lines


def explain(test: Tested, decision: Decision) -> list[str]:
    """What was run, what it shows, what contributed, which line decided, and how to finish."""
    test = counted_test(test)
    if test.plan.schedule.to_failure:
        return _of_a_test_to_failure(test, decision)
    return [
        _what_happened(test, decision),
        *_what_it_shows(test.plan, decision),
        *_contributions(test.plan, decision, test.readings),
        *_how_failures_are_taken(test, decision),
        _ground(test, decision),
        *_ways_to_finish(test, decision),
    ]
