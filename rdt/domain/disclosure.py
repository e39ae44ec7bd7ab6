"""What a verdict must not hide. These become its warnings, and are stored with it."""

from collections.abc import Iterator, Sequence

from rdt.domain.display import listed, number, percent, plural
from rdt.domain.model import Stamp
from rdt.domain.readings import Reading
from rdt.domain.verdicts import Circumstances, Decision, VerdictInputs

_CONFLICT = 0.05


def _signed(stamp: Stamp) -> str:
    return f"({stamp.recorded_by}, {stamp.recorded_at[:10]}{f': {stamp.reason}' if stamp.reason else ''})"


def _about_the_prior(inputs: VerdictInputs, decision: Decision) -> Iterator[str]:
    if inputs.plan.test_time is None:
        yield "THE PLAN TESTS NOTHING: the prior evidence alone met the requirement when it was made."
    if decision.prior_agreement is not None and decision.prior_agreement < _CONFLICT:
        yield (
            f"The results contradict the prior evidence: by that evidence, the chance of a result as extreme "
            f"as {plural(decision.failures, 'failure')} is {percent(decision.prior_agreement)}. "
            "Check that it applies to this design."
        )
    for evidence in inputs.circumstances.unused_evidence:
        yield (
            f"Evidence {evidence.key}, with {plural(evidence.failures, 'failure')}, is on record "
            "but is not part of this plan."
        )


def _about_failures(inputs: VerdictInputs, decision: Decision, readings: Sequence[Reading]) -> Iterator[str]:
    mend = f"`rdt result correct {inputs.campaign.key} ... --last-good TIME`"
    if found := decision.failures_at_final_inspection:
        yield (
            f"Taken as found at the final inspection, and so as within the planned time: "
            f"{plural(found, 'failure')} that no unit outlasted and that no last-good time places. "
            f"If you know when a unit last worked, give it with {mend}."
        )
    if late := decision.late_failures_without_last_good:
        yield (
            f"Taken at the time logged, after the planned time: {plural(late, 'failure')} with no last-good "
            f"time. A failure that was only found then may have come earlier; if so, use {mend}."
        )
    required = inputs.plan.basis.confidence
    overall = decision.all_data.confidence_achieved
    if decision.outcome == "accept" and overall < min(required, decision.confidence_achieved):
        yield (
            f"All the data tell another story: counting the {plural(decision.failures, 'failure')} after "
            f"the pass, the confidence is {percent(overall, required)}."
        )
    if decision.outcome != "accept" and overall >= required:
        yield (
            f"All the data tell another story: together they give {percent(overall, required)} confidence. "
            "That is no pass, because the confidence holds only for the test that was planned."
        )
    for reading in readings:
        if reading.not_relevant:
            yield (
                f"The failure of {reading.label} at {number(reading.time)} is marked not relevant, and "
                f"its time counts as a survivor's: {reading.not_relevant}"
            )


def _departures(inputs: VerdictInputs, decision: Decision, readings: Sequence[Reading]) -> Iterator[str]:
    plan, facts = inputs.plan, inputs.circumstances
    tested = max(inputs.campaign.units, decision.units_on_record)
    if tested != plan.units:
        yield f"Departure from the plan: {plural(tested, 'unit')} went on test, where it has {plan.units}."
    if decision.units_pulled_early:
        yield (
            f"Departure from the plan: {plural(decision.units_pulled_early, 'unit')} left the test "
            "unfailed before the planned time."
        )
    if own := [f"{r.label} ({number(r.af)})" for r in readings if r.af and r.af != plan.request.af]:
        yield (
            f"Departure from the plan: an acceleration factor other than its {number(plan.request.af)} "
            f"applies to {listed(own)}, whose time is rescaled to the plan's."
        )
    planned_on = facts.plan_recorded_at[:10]
    if early := [each.label for each in readings if each.date and each.date[:10] < planned_on]:
        yield f"Dated before the plan was made ({planned_on}): {listed(early)}."
    if facts.results_before_plan:
        yield f"The plan was made with {plural(facts.results_before_plan, 'result')} already on record."


def _history(facts: Circumstances) -> Iterator[str]:
    for each in facts.amendments:
        if each.touches_failure:
            change = "voided" if each.after is None else f"corrected to {each.after}"
            yield f"A failure is concerned: {each.result}, {each.before}, was {change} {_signed(each)}."
    by_entry: dict[str, list[str]] = {}
    for each in facts.amendments:
        if not each.touches_failure:
            words = f"{each.result} ({each.before}, now {each.after or 'void'})"
            by_entry.setdefault(_signed(each), []).append(words)
    for signature, results in by_entry.items():
        yield f"Corrected or voided {signature}: {listed(results)}."
    for event in facts.lifted_rejects:
        yield f"The campaign stood rejected until ledger entry {event.entry} {_signed(event)}."
    for event in facts.campaign_changes:
        yield f"{event.summary} {_signed(event)}."
    for other in facts.other_campaigns:
        yield (
            f"Campaign {other.key} on {other.requirement} "
            f"{'was rejected, with' if other.rejected else 'is also on record, with'} "
            f"{plural(other.failures, 'failure')} among {plural(other.units, 'unit')}."
        )
    for reason in facts.stale_reasons:
        yield f"The plan was stale when this was decided: {reason}."


def disclose(inputs: VerdictInputs, decision: Decision, readings: Sequence[Reading]) -> list[str]:
    """Every caution that a reader of this verdict needs."""
    return [
        *_about_the_prior(inputs, decision),
        *_about_failures(inputs, decision, readings),
        *_departures(inputs, decision, readings),
        *_history(inputs.circumstances),
    ]
