"""The outcome of measured values: accept if the tolerance limits lie within the requirement's, and otherwise reject."""

from dataclasses import replace
from typing import Any

from rdt.domain.measured.findings import Finding, Value, count_meets, find, why_unusable
from rdt.domain.rules.v2.case import Case, Tested
from rdt.domain.rules.v3.by_count import unless_contradicted
from rdt.domain.verdicts import Decision, Figures, Ground, Outcome, ToFinish


def values_of(test: Tested) -> list[Value]:
    """One for each unit that has a value."""
    return [Value(r.value, r.lot) for r in test.readings if r.value is not None for _ in range(r.units)]


def unusable(test: Tested) -> str | None:
    """Why its values give no tolerance limit, if they do not."""
    return why_unusable([each.value for each in values_of(test)], test.plan.basis.goal.limits)


def finding(test: Tested) -> Finding | None:
    """What its values show, if anything."""
    return None if unusable(test) else find(values_of(test), test.plan.basis.goal)


def as_trials(test: Tested) -> Tested:
    """Each unit as a pass or a failure. One failure is allowed, since a single value outside is a caveat."""
    limits = test.plan.basis.goal.limits
    readings = [
        each if each.value is None or limits.hold(each.value) else each._replace(status="failed", not_relevant=None)
        for each in test.readings
        if each.value is not None or each.is_failure
    ]
    plan = test.plan.model_copy(update={"schedule": replace(test.plan.schedule, allowed_failures=1)})
    return replace(test, plan=plan, readings=readings)


def _failed_otherwise(test: Tested) -> int:
    """The units that failed with no value, or with one inside the limits. The values say nothing of those."""
    limits = test.plan.basis.goal.limits
    return sum(r.units for r in test.readings if r.is_failure and (r.value is None or limits.hold(r.value)))


def _conclusion(test: Tested, found: Finding | None, awaited: int, trials: Tested) -> tuple[Outcome, Ground]:
    if _failed_otherwise(test) and not count_meets(
        test.plan.basis.goal, trials.units_on_record + awaited, trials.failures
    ):
        return "reject", "unit_failed"
    if awaited:
        return "continue", "test_incomplete"
    if found is None:
        return "continue", "values_unusable"
    return ("accept", "limits_met") if found.figures.meets else ("reject", "limits_missed")


def alone(test: Tested) -> Decision:
    """What the campaign's own values say."""
    found, trials = finding(test), as_trials(test)
    awaited = max(0, (test.plan.schedule.units or 0) - trials.units_on_record, test.units_without_result)
    outcome, ground = _conclusion(test, found, awaited, trials)
    shown = Figures(
        confidence_achieved=found.confidence if found else 0.0,
        reliability_bound=found.reliability_bound if found else 0.0,
    )
    figures: dict[str, Any] = dict(found.figures) if found else {"values": len(values_of(test))}
    return Decision(
        **dict(shown),
        **figures,
        outcome=outcome,
        decided_by=ground,
        figures_are="decision" if ground in ("limits_met", "limits_missed") else "description",
        failures=trials.failures,
        units_on_record=test.units_on_record,
        units_awaited=awaited,
        all_data=shown,
        prior_share=0.0,
        confidence_without_prior=shown.confidence_achieved,
        confidence_without_acceleration=shown.confidence_achieved,
        prior_agreement=None,
        to_finish=ToFinish(extra_units=awaited) if outcome == "continue" else None,
    )


def decide(case: Case) -> Decision:
    """The same, but too many units outside the limits reject it, with those of the build's other campaigns."""
    decision = alone(case.own)
    if decision.outcome != "accept":
        return decision
    return unless_contradicted(decision, Case(as_trials(case.own), [*map(as_trials, case.sisters)]))


def was_heading_for_a_reject(test: Tested) -> bool:
    """Whether a campaign has a unit outside the limits, or values that fall short of its plan's factor."""
    found, limits = finding(test), test.plan.basis.goal.limits
    if as_trials(test).failures:
        return True
    if found is None or found.figures.mean is None or not found.figures.sd:
        return False
    return min(limits.room(found.figures.mean, found.figures.sd)) < (test.plan.schedule.k_factor or 0)
