"""What an accept leans on. Most caveats apply only if the accept is lost without the choice that favoured it."""

from collections.abc import Callable, Sequence
from typing import get_args

from rdt.domain.basis import EvidenceSet, Shapes
from rdt.domain.rules.v2 import contradiction, otherwise, outcome
from rdt.domain.rules.v2.alone import View
from rdt.domain.rules.v2.case import Case, Tested, builds_differ
from rdt.domain.rules.v2.confidence import confidence_with, with_failures_set_aside
from rdt.domain.verdicts import Caveat, Decision
from rdt.stats.search import reaches

_WITHOUT: dict[Caveat, Callable[[Case], Case | None]] = {
    "failures_set_aside": otherwise.with_failures_restored,
    "unexplained_removal": otherwise.with_removals_failed,
    "changed_after_start": otherwise.as_started,
}


def _was_a_try(sister: Tested) -> bool:
    """Whether it was rejected, or stopped or stands unfinished with a failure."""
    if sister.campaign.rejected_at is not None or sister.past.lifted_reject:
        return True
    entered = otherwise.as_first_entered(sister)
    return entered.failures > 0 and outcome.decide(Case(entered)).outcome != "accept"


def earlier_tries(case: Case) -> list[Tested]:
    """The sisters that make this campaign a retest: those that did not pass, unless the design has changed."""
    own = case.own.campaign
    return [
        sister
        for sister in case.sisters
        if not (own.design_change and builds_differ(own.build, sister.campaign.build)) and _was_a_try(sister)
    ]


def later_failures(test: Tested, accept: Decision) -> tuple[int, float] | None:
    """The failures that bear on the requirement and the confidence with them, if they are too many and it is short."""
    basis, allowed = test.plan.basis, contradiction.allowed_by(test.plan, accept)
    if test.failures <= allowed:
        return None
    data = contradiction.data_of(basis, test, View.HARSH)
    if data.failures <= allowed:
        return None
    if basis.is_pass_fail:
        confidence = basis.trials().shown_by_total(data.trials, data.failures).confidence
    else:
        confidence = Shapes(basis, 1.0).least(
            lambda life: life.prior.after(data.failures, life.total_exposure(data.times.items())).chance_below(
                life.hazard
            )
        )
    return None if reaches(confidence, basis.goal.confidence) else (data.failures, confidence)


def has_no_plan_on_record(case: Case) -> bool:
    """Whether the test is dated before its plan, and names no protocol that fixed its size."""
    return bool(case.start and case.start.tested_before_plan and not case.own.campaign.protocol)


def _falls_short_with(test: Tested, accept: Decision, evidence: Sequence[EvidenceSet]) -> bool:
    """A sequential or a dictated plan can accept below the required confidence, so the fall must be from its own."""
    bar = min(test.plan.basis.goal.confidence, accept.confidence_achieved)
    return not reaches(confidence_with(test, accept, evidence), bar)


def _is_lost(case: Case) -> bool:
    return outcome.decide(case).outcome != "accept"


def _choices_leaned_on(case: Case) -> set[Caveat]:
    without = {code: other for code, undo in _WITHOUT.items() if (other := undo(case))}
    needed = {code for code, other in without.items() if _is_lost(other)}
    # Two choices can each make up for the other, such as a voided failure and a pulled unit where one may fail.
    if len(without) > 1 and not needed:
        for code in without:
            case = _WITHOUT[code](case) or case
        if _is_lost(case):
            return set(without)
    return needed


def caveats_of(case: Case, accept: Decision) -> tuple[Caveat, ...]:
    """The caveats of an accept."""
    own, start, evidence = case.own, case.start, case.evidence
    found = _choices_leaned_on(case)
    if earlier_tries(case):
        found.add("retest")
    elif (first_builds := otherwise.with_first_builds(case)) and earlier_tries(first_builds):
        found.add("changed_after_start")
    if later_failures(own, accept):
        found.add("later_failures")
    if own.past.lifted_reject:
        found.add("failures_set_aside")
    if evidence.set_aside and _falls_short_with(own, accept, with_failures_set_aside(case)):
        found.add("failures_set_aside")
    if start and start.plan_added_later:
        found.add("changed_after_start")
    if evidence.left_out and _falls_short_with(own, accept, evidence.whole):
        found.add("evidence_left_out")
    if has_no_plan_on_record(case):
        found.add("no_plan_on_record")
    if own.plan.schedule.prior_only:
        found.add("prior_only")
    elif not own.plan.meets_confidence:
        found.add("under_contract")
    return tuple(code for code in get_args(Caveat) if code in found)
