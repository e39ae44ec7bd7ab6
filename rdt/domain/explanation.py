"""Why a verdict came out as it did, in words. They are stored with it, so they never change."""

from collections.abc import Sequence

from rdt.domain.display import duration, listed, number, percent, plural, round_up, rounded
from rdt.domain.readings import Reading
from rdt.domain.verdicts import Decision, VerdictInputs


def _what_happened(inputs: VerdictInputs, decision: Decision, readings: Sequence[Reading]) -> str:
    plan, unit = inputs.plan, inputs.plan.basis.unit
    asked = f"{plan.units} x {number(plan.displayed_time)}" if plan.displayed_time else "no test"
    unfailed = decision.units_on_record - decision.failures
    parts = []
    if decision.shortest_time is not None and decision.longest_time is not None:
        span = duration(decision.longest_time, unit)
        if decision.shortest_time != decision.longest_time:
            span = f"{number(decision.shortest_time)} to {span}"
        parts.append(f"{plural(unfailed, 'unit')} ran {span} with no failure")
    if decision.failures:
        first = duration(min(each.time for each in readings if each.is_failure), unit)
        when = "at" if decision.failures == 1 else "from"
        parts.append(f"{plural(decision.failures, 'unit')} failed {when} {first}")
    return f"{listed(parts) or 'No result is on record'} ({plan.key} asked for {asked})."


def _figures(inputs: VerdictInputs, decision: Decision) -> str:
    basis = inputs.plan.basis
    confidence = percent(decision.confidence_achieved, basis.confidence)
    bound = percent(decision.reliability_bound, basis.reliability)
    if decision.figures_are == "decision":
        return f"Confidence reached: {confidence}. Lower bound on reliability: {bound}."
    return (
        f"As a description of all the data, not the decision: confidence {confidence}, "
        f"lower bound on reliability {bound}."
    )


def _exposures(decision: Decision) -> tuple[str, str]:
    credited, required = rounded(decision.credited_exposure), rounded(decision.required_exposure)
    if credited == required and decision.outcome != "accept":
        return f"{decision.credited_exposure:.10g}", f"{decision.required_exposure:.10g}"
    return credited, required


def _ground(inputs: VerdictInputs, decision: Decision) -> str:
    credited, required = _exposures(decision)
    match decision.decided_by:
        case "failure_within_test":
            return "Rule line 1 decided: a unit failed within the planned time, and the plan allows none."
        case "test_incomplete":
            gaps = [
                f"{plural(decision.units_awaited, 'unit')} without a result" * bool(decision.units_awaited),
                f"{plural(decision.units_running_short, 'unit')} running short of the planned time"
                * bool(decision.units_running_short),
            ]
            return f"Rule line 2 decided: the test is incomplete, with {listed(list(filter(None, gaps)))}."
        case "exposure_reached":
            return (
                f"Rule line 3 decided: the credited exposure, {credited} design lives, reaches the {required} required."
            )
        case "plan_completed":
            return "Rule line 4 decided: the planned number of units completed the planned time."
        case "extension_failed":
            return (
                f"Rule line 5 decided: a unit failed when the credited exposure was {credited} design "
                f"lives, short of the {required} required."
            )
        case "exposure_short":
            return (
                f"Rule line 6 decided: the credited exposure, {credited} design lives, "
                f"is short of the {required} required."
            )
        case "prior_only":
            still = "still meet" if decision.outcome == "accept" else "no longer meet"
            return f"The plan has no test: the prior evidence and any results together {still} the requirement."
        case "standing_reject":
            return (
                f"The results rejected this campaign at ledger entry {inputs.campaign.rejected_at}. It stays "
                "rejected, whatever is added, until a failure is corrected or voided with a reason."
            )


def _contributions(inputs: VerdictInputs, decision: Decision, readings: Sequence[Reading]) -> list[str]:
    basis, af = inputs.plan.basis, inputs.plan.request.af
    lines = []
    if basis.evidence:
        failures = sum(evidence.failures for evidence in basis.evidence)
        lines.append(
            f"Prior evidence {listed([evidence.key for evidence in basis.evidence])} supplied "
            f"{percent(decision.prior_share)} of the exposure"
            + f" and {plural(failures, 'failure')}"
            * bool(failures)
            + f"; without it the confidence would be "
            f"{percent(decision.confidence_without_prior, basis.confidence)}."
        )
    if factors := sorted({reading.af or af for reading in readings} - {1.0}):
        lines.append(
            f"Test time was multiplied by an acceleration factor of {listed([number(f) for f in factors])}; "
            f"without it the confidence would be "
            f"{percent(decision.confidence_without_acceleration, basis.confidence)}."
        )
    return lines


def _ways_to_finish(inputs: VerdictInputs, decision: Decision) -> list[str]:
    if decision.outcome == "not_shown":
        return ["The campaign was closed before the requirement was shown."]
    finish, plan = decision.to_finish, inputs.plan
    if finish is None or plan.displayed_time is None:
        return []
    planned = duration(plan.displayed_time, plan.basis.unit)
    if decision.units_on_record == 0:
        return [f"To finish, run {plural(decision.units_awaited, 'unit')} for {planned} with no failure."]
    ways = []
    if finish.test_time is not None:
        time = planned if finish.test_time == plan.test_time else None
        time = time or duration(round_up(finish.test_time), plan.basis.unit)
        ways.append(f"take {plural(finish.units_to_extend, 'unit')} to {time} in all")
    # Fresh units are no other way while the units that are awaited would be just those.
    if finish.extra_units and (finish.test_time is None or finish.extra_units > decision.units_awaited):
        stop = "record the running units as survived and " * bool(decision.units_running_short)
        ways.append(f"{stop}run {plural(finish.extra_units, 'more unit')} for {planned}")
    if not ways:
        return ["No extension within rdt's limits can finish this test. Make a new plan."]
    return [f"To finish, {', or '.join(ways)}, with no further failure."]


def explain(inputs: VerdictInputs, decision: Decision, readings: Sequence[Reading]) -> list[str]:
    """What was run, what it shows, what contributed, which line decided, and how to finish."""
    return [
        _what_happened(inputs, decision, readings),
        _figures(inputs, decision),
        *_contributions(inputs, decision, readings),
        _ground(inputs, decision),
        *_ways_to_finish(inputs, decision),
    ]
