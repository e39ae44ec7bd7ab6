"""What a verdict must not hide, beside its caveats. These become its warnings, and are stored with it.

Nothing is said twice, and nothing that cannot bear on the outcome. The verdict's inputs keep all of it.
"""

from collections.abc import Iterator

from rdt.domain import modes
from rdt.domain.display import listed, number, percent, plural
from rdt.domain.judging import caveat_words
from rdt.domain.judging.caveat_words import change_in_words, signed
from rdt.domain.judging.findings import unexplained_removals
from rdt.domain.judging.shape_check import contradictions
from rdt.domain.judging.tallies import by_mode
from rdt.domain.kinds.registry import kind_of
from rdt.domain.measured import wording as values
from rdt.domain.measured.findings import SIGNIFICANT
from rdt.domain.result_columns import distinct, having
from rdt.domain.rules.v1.timeline import timeline
from rdt.domain.rules.v2.case import Case, Tested
from rdt.domain.rules.v3 import caveats
from rdt.domain.rules.v3.counted import counted_test
from rdt.domain.text import latest_day
from rdt.domain.verdict_inputs import Amendment, Circumstances
from rdt.domain.verdicts import Decision

_CONFLICT = 0.05


def _were_few(test: Tested, decision: Decision) -> bool:
    """Whether the prior evidence expected more failures than came."""
    basis, plan = test.plan.basis, test.plan.schedule
    if decision.total is None:
        life = basis.demonstration(plan.af, decision.worst_shape or basis.life_model.shapes[0])
        exposure = life.total_exposure([(run.time, run.units) for run in timeline(plan, test.placed.kind).runs])
        return life.prior.chance_of_at_least(decision.failures, exposure) > 0.5
    counting = basis.counting(plan.af)
    return counting.prior.chance_of_at_least(decision.failures, counting.exposure(decision.total)) > 0.5


def _about_failures(case: Case, decision: Decision) -> Iterator[str]:
    own, is_accept = counted_test(case.own), decision.outcome == "accept"
    if decision.failures_at_final_inspection and not is_accept:
        yield (
            f"Taken as found at the final inspection: {plural(decision.failures_at_final_inspection, 'failure')}. If "
            f"you know when a unit last worked, give it with `rdt result correct {own.campaign.key} ... --last-good "
            "TIME`."
        )
    if (
        decision.decided_by == "limits_missed"
        and decision.normality_p is not None
        and decision.normality_p < SIGNIFICANT
    ):
        yield values.about_the_distribution(decision, own.plan.basis.goal.limits)
    if decision.order_was_assumed:
        yield (
            "The dates do not show whether the unfailed results came before the failures, so the failures were taken "
            "first. If you know, correct the dates, with the time of day where they share a day."
        )
    required, overall = own.plan.basis.goal.confidence, decision.all_data.confidence_achieved
    is_settled = decision.open_points or decision.contradiction or decision.decided_by == "unit_failed"
    if not is_accept and overall >= required and not is_settled:
        yield (
            f"All the data tell another story: together they give {percent(overall, required)} confidence. "
            "That is no pass, because the confidence holds only for the test that was planned."
        )
    if decision.prior_agreement is not None and decision.prior_agreement < _CONFLICT:
        how, many = ("better", "few") if _were_few(own, decision) else ("worse", "many")
        if how == "worse" or not is_accept:
            yield (
                f"The results contradict the prior evidence, and are {how} than it: by that evidence, the chance of "
                f"as {many} as {plural(decision.failures, 'failure')} is {percent(decision.prior_agreement)}. "
                "Check that it applies to this design."
            )
    yield from contradictions(own.plan.basis.life_model, own.plan.schedule.af, own.readings)


def _about_modes(test: Tested) -> Iterator[str]:
    wanted, found = test.plan.basis.goal.modes, by_mode(test) if test.plan.basis.goal.modes else []
    if others := [f"{each.mode} ({each.failures})" for each in found if not each.counted]:
        yield f"Failures of other modes are not counted here, and need a requirement of their own: {listed(others)}."
    for each in found:
        if not each.counted or any(modes.is_same(each.mode or "", name) for name in wanted):
            continue
        counted = f"{plural(each.failures, 'failure')} {'was' if each.failures == 1 else 'were'} counted"
        if modes.is_known(each.mode):
            yield f"{counted} whose mode, {each.mode!r}, may be {listed(wanted)}. If it is another, correct its --mode."
        else:
            yield f"{counted} because no mode is known for it. If you know, correct its --mode."


def _about_the_plan(case: Case, decision: Decision, told: Circumstances) -> Iterator[str]:
    plan = case.own.plan
    if decision.outcome == "continue" and not plan.meets_confidence:
        yield caveat_words.short_of_the_confidence(case)
    if decision.outcome == "continue" and caveats.has_no_plan_on_record(case):
        yield caveat_words.before_the_plan(case)
    if told.units_before_plan and "changed_after_start" not in decision.caveats:
        yield f"The plan was made with {plural(told.units_before_plan, 'unit')} already on record."
    if plan.basis.is_pass_fail and plan.basis.goal.life:
        for each in plan.basis.evidence:
            if any(group.time is None and not group.failed for group in each.groups):
                yield f"The trials of {each.key} have no times, and are each taken to have lasted the required life."
    if "evidence_left_out" not in decision.caveats:
        for evidence in told.unused_evidence:
            if evidence.failures:
                yield (
                    f"Evidence {evidence.key}, with {plural(evidence.failures, 'failure')}, is on record "
                    "but is not part of this plan."
                )
    for event in told.evidence_changes:
        yield f"Failures in the evidence count for less than they did. {event.summary} {signed(event)}."


def _departures(case: Case, decision: Decision, told: Circumstances) -> Iterator[str]:
    own, plan = case.own, case.own.plan.schedule
    tested = max(own.campaign.units or 0, decision.units_on_record)
    if plan.units and kind_of(plan.kind).has_fixed_size and tested > plan.units:
        yield f"Departure from the plan: {plural(tested, 'unit')} went on test, where it has {plan.units}."
    if "unexplained_removal" not in decision.caveats and (removed := unexplained_removals(own)):
        yield (
            f"Departure from the plan: {plural(sum(each.units for each in removed), 'unit')} left the test "
            "unfailed before the planned time."
        )
    if unrelated := [f"{r.label} ({r.unrelated_removal})" for r in having(own.readings, "unrelated_removal")]:
        yield f"Taken off for a cause that had nothing to do with the unit's condition: {listed(unrelated)}."
    if factors := [f"{r.label} ({number(r.af or 0)})" for r in having(own.readings, "af") if r.af != plan.af]:
        yield (
            f"Departure from the plan: an acceleration factor other than its {number(plan.af)} "
            f"applies to {listed(factors)}, whose time is rescaled to the plan's."
        )
    if told.entries_without_serials > 1:
        yield (
            f"Results without serials came in {told.entries_without_serials} separate entries, and count as different "
            "units. If some are the same units at a later time, the total is overstated."
        )
    yield from told.left_out_of_files
    if told.unused_columns:
        yield f"The imported files have columns that were not used: {listed([*map(repr, told.unused_columns)])}."


def amendment_in_words(each: Amendment) -> str:
    """A correction or void that concerns a failure or a measured value."""
    return (
        f"The record of a {'value' if each.before.startswith('measured') else 'failure'} "
        f"was changed: {change_in_words(each)}."
    )


def _amendments(case: Case, decision: Decision, told: Circumstances) -> Iterator[str]:
    is_a_caveat = "failures_set_aside" in decision.caveats
    together: dict[str, list[str]] = {}
    for each in told.amendments:
        if each.touches_failure and is_a_caveat:
            continue
        if each.fills_a_blank:
            together.setdefault(f"Filled in afterwards {signed(each)}", []).append(f"{each.result}, {each.after}")
        elif each.touches_failure:
            yield amendment_in_words(each)
        else:
            words = f"{each.result} ({each.before}, now {each.after or 'void'})"
            together.setdefault(f"Corrected or voided {signed(each)}", []).append(words)
    for what, results in together.items():
        yield f"{what}: {listed(results)}."
    if not is_a_caveat:
        for words in caveat_words.marked_in_a_file(case, told):
            yield f"It counts only for the time that it ran: {words}."
        for event in told.lifted_rejects:
            yield f"The campaign stood rejected until ledger entry {event.entry} {signed(event)}."


def _history(case: Case, decision: Decision, told: Circumstances) -> Iterator[str]:
    for event in told.campaign_changes:
        if event.entry not in told.routine_changes:
            yield f"{event.summary} {signed(event)}."
    today = latest_day()
    if days := {day for day in distinct(case.own.readings, "date") if day and day[:10] > today}:
        ahead = list(dict.fromkeys(each.label for each in case.own.readings if each.date in days))
        yield f"Dated in the future when this was decided: {listed(ahead)}."
    named = {each.campaign.key for each in caveats.earlier_tries(case)} if "retest" in decision.caveats else set()
    for other in told.other_campaigns:
        if other.key not in named and (other.failures or other.once_rejected):
            standing = "was once rejected, and now stands" if other.once_rejected else "is also on record,"
            yield (
                f"Campaign {other.key} on {other.requirement} {'was rejected,' if other.rejected else standing} with "
                f"{plural(other.failures, 'failure')} among {plural(other.units, 'unit')}."
            )
    if told.shared_with:
        yield f"The same results also serve {listed(told.shared_with)}."


def disclose(case: Case, decision: Decision, told: Circumstances) -> list[str]:
    """The cautions that a reader of this verdict needs, after its caveats."""
    found = [*_about_failures(case, decision), *_about_modes(case.own)]
    if decision.outcome != "reject":  # these could only have favoured an accept
        found += [*_about_the_plan(case, decision, told), *_departures(case, decision, told)]
    return [*found, *_amendments(case, decision, told), *_history(case, decision, told)]
