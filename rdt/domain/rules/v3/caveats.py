"""What an accept leans on. Most caveats apply only if the accept is lost without the choice that favoured it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import get_args

from rdt.domain.basis import EvidenceSet
from rdt.domain.readings import Reading
from rdt.domain.rules.v2 import caveats as version_2
from rdt.domain.rules.v2 import confidence, otherwise
from rdt.domain.rules.v2.alone import View
from rdt.domain.rules.v2.case import Case, Tested, builds_differ
from rdt.domain.rules.v3 import as_run, measured, outcome, to_failure
from rdt.domain.rules.v3.counted import counted_test
from rdt.domain.rules.v3.outcome import is_as_run, is_measured
from rdt.domain.verdict_inputs import EarlierReject
from rdt.domain.verdicts import Caveat, Decision
from rdt.stats.search import reaches


def unexplained_removals(test: Tested) -> list[Reading]:
    """The units that came off unfailed before their time, for no unrelated cause."""
    if test.plan.schedule.to_failure:
        return to_failure.pulled_early(test)
    if is_as_run(test) and not test.plan.basis.is_pass_fail:
        return as_run.pulled_early(test)
    return otherwise.unexplained_removals(test)


def _with_removals_failed(case: Case) -> Case | None:
    removed = unexplained_removals(case.own)
    if not removed:
        return None
    replaced = set(removed)
    readings = [each for each in case.own.readings if each not in replaced]
    readings += [each._replace(status="failed", last_good=each.time) for each in removed]
    return replace(case, own=replace(case.own, readings=readings))


def _as_started(case: Case) -> Case | None:
    """Where more units were added once some results were known, only those first planned count."""
    then = otherwise.as_started(case)
    if case.start is None or (size := case.start.values_planned) is None:
        return then
    own, first, room = (then or case).own, [], size
    for each in sorted(own.readings, key=lambda each: each.number or 0):
        if room > 0:
            first.append(each._replace(units=min(each.units, room)))
            room -= each.units
    return replace(
        then or case, own=replace(own, readings=first, campaign=own.campaign.model_copy(update={"units": size}))
    )


_WITHOUT: dict[Caveat, Callable[[Case], Case | None]] = {
    "failures_set_aside": otherwise.with_failures_restored,
    "unexplained_removal": _with_removals_failed,
    "changed_after_start": _as_started,
}


def was_a_try(sister: Tested) -> bool:
    """Whether it was rejected, or stopped or stands unfinished with a failure."""
    if sister.campaign.rejected_at is not None or sister.past.lifted_reject:
        return True
    entered = otherwise.as_first_entered(sister)
    has_failed = measured.was_heading_for_a_reject(entered) if is_measured(entered) else counted_test(entered).failures
    return bool(has_failed) and outcome.decide(Case(entered)).outcome != "accept"


def earlier_tries(case: Case) -> list[Tested]:
    """The sisters that make this campaign a retest: those that did not pass, unless the design has changed."""
    own = case.own.campaign
    return [
        sister
        for sister in case.sisters
        if not (own.design_change and builds_differ(own.build, sister.campaign.build)) and was_a_try(sister)
    ]


def rejects_of_the_same_claim(case: Case) -> list[EarlierReject]:
    """Those under another requirement's key, unless the design has changed since."""
    own = case.own.campaign
    return [
        each
        for each in (case.start.earlier_rejects if case.start else ())
        if not (own.design_change and each.campaign != own.key and builds_differ(own.build, each.build or "?"))
    ]


def later_failures(test: Tested, accept: Decision) -> tuple[int, float] | None:
    """As in version 2. An accept that counts all of its data has no later ones."""
    if is_measured(test) or is_as_run(test) or test.plan.schedule.to_failure:
        return None
    return version_2.later_failures(counted_test(test), accept)


def outgrew_its_size(test: Tested) -> bool:
    """Whether it is judged as it was run, and has results of more units than it states."""
    stated = test.campaign.units
    return test.plan.request.as_run and stated is not None and test.units_on_record > stated


def has_no_plan_on_record(case: Case) -> bool:
    """Whether it is judged as it was run, or is dated before its plan, and no protocol fixed the size that it has."""
    if outgrew_its_size(case.own):
        return True
    return version_2.has_no_plan_on_record(case) or (case.own.plan.request.as_run and not case.own.campaign.protocol)


def confidence_with(test: Tested, accept: Decision, evidence: Sequence[EvidenceSet]) -> float:
    """That of the accept's data, beside other evidence than its plan's."""
    test = counted_test(test)
    if is_as_run(test):
        return as_run.shown_with(test, View.HARSH, evidence)[0].confidence
    return confidence.confidence_with(test, accept, evidence)


def _falls_short_with(test: Tested, accept: Decision, evidence: Sequence[EvidenceSet]) -> bool:
    bar = min(test.plan.basis.goal.confidence, accept.confidence_achieved)
    return not reaches(confidence_with(test, accept, evidence), bar)


def _is_lost(case: Case) -> bool:
    return outcome.decide(case).outcome != "accept"


def _choices_leaned_on(case: Case) -> set[Caveat]:
    without = {code: other for code, undo in _WITHOUT.items() if (other := undo(case))}
    needed = {code for code, other in without.items() if _is_lost(other)}
    if len(without) > 1 and not needed:  # two choices can each make up for the other
        for code in without:
            case = _WITHOUT[code](case) or case
        if _is_lost(case):
            return set(without)
    return needed


def _of_the_values(case: Case) -> set[Caveat]:
    """Those of the values themselves. A change that only took such a caveat away is one too."""

    def own_caveats(other: Case) -> set[Caveat]:
        found = measured.finding(other.own)
        return set(found.caveats) if found else set()

    found = own_caveats(case)
    changed = {code for code, undo in _WITHOUT.items() if (other := undo(case)) and own_caveats(other) - found}
    return found | changed


def caveats_of(case: Case, accept: Decision) -> tuple[Caveat, ...]:
    """The caveats of an accept."""
    own, start, evidence = case.own, case.start, case.evidence
    found = _choices_leaned_on(case)
    if is_measured(own):
        found |= _of_the_values(case)
    if earlier_tries(case):
        found.add("retest")
    elif (first_builds := otherwise.with_first_builds(case)) and earlier_tries(first_builds):
        found.add("changed_after_start")
    for each in rejects_of_the_same_claim(case):
        found.add("changed_after_start" if each.campaign == own.campaign.key else "retest")
    applies: dict[Caveat, object] = {
        "later_failures": later_failures(own, accept),
        "failures_set_aside": own.past.lifted_reject
        or (evidence.set_aside and _falls_short_with(own, accept, confidence.with_failures_set_aside(case))),
        "changed_after_start": start and (start.plan_added_later or start.carried_on_after),
        "evidence_left_out": evidence.left_out and _falls_short_with(own, accept, evidence.whole),
        "no_plan_on_record": has_no_plan_on_record(case),
        "prior_only": own.plan.schedule.prior_only,
        "under_contract": not own.plan.schedule.prior_only and not own.plan.meets_confidence,
    }
    return tuple(code for code in get_args(Caveat) if code in found or applies.get(code))
