"""What a verdict must not hide. These become its warnings, and are stored with it."""

from collections.abc import Iterator, Sequence

from rdt.domain.display import listed, number, percent, plural
from rdt.domain.judging.shape_check import contradictions
from rdt.domain.judging.timeline import timeline
from rdt.domain.model import Stamp
from rdt.domain.readings import Reading
from rdt.domain.text import latest_day
from rdt.domain.verdicts import Amendment, Circumstances, Decision, PlanInput, VerdictInputs

_CONFLICT = 0.05


def signed(stamp: Stamp) -> str:
    """Who made a change, on which day, and why."""
    return f"({stamp.recorded_by}, {stamp.recorded_at[:10]}{f': {stamp.reason}' if stamp.reason else ''})"


def _were_few(plan: PlanInput, decision: Decision, readings: Sequence[Reading]) -> bool:
    """Whether the prior evidence expected more failures than came."""
    basis, af = plan.basis, plan.schedule.af
    if decision.total is None:
        life = basis.demonstration(af, decision.worst_shape or basis.life_model.shapes[0])
        exposure = life.total_exposure([(run.time, run.units) for run in timeline(plan.schedule, readings).runs])
        return life.prior.chance_of_at_least(decision.failures, exposure) > 0.5
    test = basis.counting(af)
    return test.prior.chance_of_at_least(decision.failures, test.exposure(decision.total)) > 0.5


def _about_the_plan(inputs: VerdictInputs, decision: Decision, readings: Sequence[Reading]) -> Iterator[str]:
    plan = inputs.plan
    if not plan.meets_confidence:
        yield (
            f"THE PLAN FALLS SHORT OF THE REQUIRED CONFIDENCE: a pass is sure to give only "
            f"{percent(plan.confidence_achieved, plan.basis.goal.confidence)}. It is dictated by "
            f"{plan.request.contract}."
        )
    if plan.schedule.prior_only:
        yield "THE PLAN TESTS NOTHING: the prior evidence alone met the requirement when it was made."
    if decision.prior_agreement is not None and decision.prior_agreement < _CONFLICT:
        how, many = ("better", "few") if _were_few(plan, decision, readings) else ("worse", "many")
        yield (
            f"The results contradict the prior evidence, and are {how} than it: by that evidence, the chance of as "
            f"{many} as {plural(decision.failures, 'failure')} is {percent(decision.prior_agreement)}. "
            "Check that it applies to this design."
        )
    if plan.basis.is_pass_fail and plan.basis.goal.life:
        for each in plan.basis.evidence:
            if any(group.time is None and not group.failed for group in each.groups):
                yield f"The trials of {each.key} have no times, and are each taken to have lasted the required life."
    for evidence in inputs.circumstances.unused_evidence:
        yield (
            f"Evidence {evidence.key}, with {plural(evidence.failures, 'failure')}, is on record "
            "but is not part of this plan."
        )
    for event in inputs.circumstances.evidence_changes:
        yield f"Failures in the evidence count for less than they did. {event.summary} {signed(event)}."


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
    if decision.order_was_assumed:
        yield (
            "The dates do not show whether the unfailed results came before the failures, so the failures were taken "
            "first. If you know, correct the dates, with the time of day where they share a day."
        )
    required = inputs.plan.basis.goal.confidence
    overall = decision.all_data.confidence_achieved
    if decision.outcome == "accept" and decision.failures and overall < min(required, decision.confidence_achieved):
        yield (
            f"All the data tell another story: counting every failure, {decision.failures} in all, "
            f"the confidence is {percent(overall, required)}."
        )
    if decision.outcome != "accept" and overall >= required:
        yield (
            f"All the data tell another story: together they give {percent(overall, required)} confidence. "
            "That is no pass, because the confidence holds only for the test that was planned."
        )
    for reading in readings:
        if reading.not_relevant:
            yield (
                f"The failure of {reading.label} is marked not relevant, and counts only for the time that "
                f"it ran: {reading.not_relevant}"
            )


def _departures(inputs: VerdictInputs, decision: Decision, readings: Sequence[Reading]) -> Iterator[str]:
    plan, facts = inputs.plan, inputs.circumstances
    schedule, started = plan.schedule, inputs.campaign.units or 0
    tested = max(started, decision.units_on_record)
    if schedule.units is not None and tested > schedule.units:
        yield f"Departure from the plan: {plural(tested, 'unit')} went on test, where it has {schedule.units}."
    if facts.entries_without_serials > 1:
        yield (
            f"Results without serials came in {facts.entries_without_serials} separate entries, and count as different "
            "units. If some are the same units at a later time, the total is overstated."
        )
    if facts.shared_with:
        yield f"The same results also serve {listed(facts.shared_with)}."
    if facts.unused_columns:
        yield f"The imported files have columns that were not used: {listed([*map(repr, facts.unused_columns)])}."
    if decision.units_pulled_early:
        yield (
            f"Departure from the plan: {plural(decision.units_pulled_early, 'unit')} left the test "
            "unfailed before the planned time."
        )
    if own := [f"{r.label} ({number(r.af)})" for r in readings if r.af and r.af != schedule.af]:
        yield (
            f"Departure from the plan: an acceleration factor other than its {number(schedule.af)} "
            f"applies to {listed(own)}, whose time is rescaled to the plan's."
        )
    planned_on = facts.plan_recorded_at[:10]
    if early := list({each.label: 0 for each in readings if each.date and each.date[:10] < planned_on}):
        yield f"Dated before the plan was made ({planned_on}): {listed(early)}."
    today = latest_day()
    if ahead := list({each.label: 0 for each in readings if each.date and each.date[:10] > today}):
        yield f"Dated in the future when this was decided: {listed(ahead)}."
    if facts.units_before_plan:
        yield f"The plan was made with {plural(facts.units_before_plan, 'unit')} already on record."


def amendment_in_words(each: Amendment) -> str:
    """A correction or void that concerns a failure."""
    change = "voided" if each.after is None else f"corrected to {each.after}"
    where = f" in the evidence {each.in_evidence}" if each.in_evidence else ""
    return f"The record of a failure{where} was changed: {each.result}, {each.before}, was {change} {signed(each)}."


def _history(facts: Circumstances) -> Iterator[str]:
    yield from (amendment_in_words(each) for each in facts.amendments if each.touches_failure)
    by_entry: dict[str, list[str]] = {}
    for each in facts.amendments:
        if not each.touches_failure:
            words = f"{each.result} ({each.before}, now {each.after or 'void'})"
            by_entry.setdefault(signed(each), []).append(words)
    for signature, results in by_entry.items():
        yield f"Corrected or voided {signature}: {listed(results)}."
    for event in facts.lifted_rejects:
        yield f"The campaign stood rejected until ledger entry {event.entry} {signed(event)}."
    for event in facts.campaign_changes:
        yield f"{event.summary} {signed(event)}."
    for other in facts.other_campaigns:
        standing = "was once rejected, and now stands" if other.once_rejected else "is also on record,"
        yield (
            f"Campaign {other.key} on {other.requirement} {'was rejected,' if other.rejected else standing} with "
            f"{plural(other.failures, 'failure')} among {plural(other.units, 'unit')}."
        )
    for reason in facts.stale_reasons:
        yield f"The plan was stale when this was decided: {reason}."


def disclose(inputs: VerdictInputs, decision: Decision, readings: Sequence[Reading]) -> list[str]:
    """Every caution that a reader of this verdict needs."""
    return [
        *_about_the_plan(inputs, decision, readings),
        *_about_failures(inputs, decision, readings),
        *contradictions(inputs.plan.basis.life_model, inputs.plan.schedule.af, readings),
        *_departures(inputs, decision, readings),
        *_history(inputs.circumstances),
    ]


def caveat(inputs: VerdictInputs, decision: Decision) -> str | None:
    """What must stand beside the word accept, wherever it is shown."""
    if decision.outcome != "accept":
        return None
    if inputs.plan.schedule.prior_only:
        return "on prior evidence alone"
    return None if inputs.plan.meets_confidence else "under contract"
