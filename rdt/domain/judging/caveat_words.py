"""An accept's caveats in words: a few for its headline, and a sentence on what it leans on. They are stored with it."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from rdt.domain.display import listed, listed_as, number, percent, plural, stated_percent
from rdt.domain.judging.findings import unexplained_removals
from rdt.domain.kinds.registry import size_in_words
from rdt.domain.measured import wording as values
from rdt.domain.model import Stamp
from rdt.domain.monitoring import FIELDS, in_words
from rdt.domain.readings import Reading
from rdt.domain.result_columns import having
from rdt.domain.rules.v2 import otherwise
from rdt.domain.rules.v2.case import Case, builds_differ
from rdt.domain.rules.v3 import caveats, measured
from rdt.domain.rules.v3.counted import counted_test
from rdt.domain.rules.v3.outcome import is_measured
from rdt.domain.verdict_inputs import Amendment, Circumstances
from rdt.domain.verdicts import Caveat, Decision

HEADLINES: dict[Caveat, str] = {
    "retest": "on a retest",
    "later_failures": "despite later failures",
    "failures_set_aside": "with failures set aside",
    "unexplained_removal": "with units taken off early",
    "changed_after_start": "on terms changed after the start",
    "evidence_left_out": "with failures in the evidence left out",
    "no_plan_on_record": "with no plan on record before the test",
    "unit_outside_limit": "with a unit outside the limits",
    "distribution_in_doubt": "with the distribution in doubt",
    "lots_differ": "with lots that differ",
    "prior_only": "on prior evidence alone",
    "under_contract": "under contract",
    "confidence_not_guaranteed": "confidence not guaranteed",
}
"""The first release stored only these words for the last three, so those must stay as they are."""


def headline(codes: Iterable[Caveat], *, of_values: bool = False) -> str | None:
    """What must stand beside the word accept, wherever it is shown. A measured value that was mended is no failure."""
    words = {**HEADLINES, "failures_set_aside": "with values changed or set aside"} if of_values else HEADLINES
    return "; ".join(words[code] for code in codes) or None


def signed(stamp: Stamp) -> str:
    """Who made a change, on which day, and why."""
    return f"({stamp.recorded_by}, {stamp.recorded_at[:10]}{f': {stamp.reason}' if stamp.reason else ''})"


def change_in_words(each: Amendment) -> str:
    """Such as `SN07, failed at 611, was voided (who, when: why)`."""
    change = "voided" if each.after is None else f"corrected to {each.after}"
    where = f" in the evidence {each.in_evidence}" if each.in_evidence else ""
    return f"{each.result}{where}, {each.before}, was {change} {signed(each)}"


def marked_in_a_file(case: Case, told: Circumstances) -> list[str]:
    """The failures that were not relevant as they were entered. The others have their corrections."""
    corrected = {each.result for each in told.amendments}
    marked = [
        f"the failure of {each.label} is marked not relevant ({each.not_relevant})"
        for each in having(case.own.readings, "not_relevant")
        if each.label not in corrected
    ]
    touched = {each.result for each in told.amendments if each.touches_failure}
    ran_on = [
        f"{each.label}, {each.describe()}, was set aside, and a later reading stands in its place"
        for each in map(Reading.of, case.own.past.first_entered)
        if each.number in case.own.past.displaced and each.status == "failed" and each.label not in touched
    ]
    return [*marked, *ran_on]


def _retest(case: Case, _: Decision, __: Circumstances) -> str:
    tries = []
    for sister in caveats.earlier_tries(case):
        entered = otherwise.as_first_entered(sister)
        failures = plural(counted_test(entered).failures, "failure")
        if is_measured(entered):
            failures = plural(len(measured.values_of(entered)), "value")
        fate = "was rejected" if sister.campaign.rejected_at or sister.past.lifted_reject else "did not pass"
        tries.append(f"{sister.campaign.key} {fate}, with {failures}")
    tries += [
        f"{each.campaign} was rejected on the same claim, as {each.requirement}"
        for each in caveats.rejects_of_the_same_claim(case)
        if each.campaign != case.own.campaign.key
    ]
    own = case.own.campaign
    mend = "record each campaign's --build, and this one's --design-change"
    earlier = caveats.earlier_tries(case)
    if earlier and not own.design_change and all(builds_differ(own.build, each.campaign.build) for each in earlier):
        mend = f"say how with `rdt campaign revise {own.key} --design-change TEXT --reason TEXT`"
    return (
        f"This is not the only try at the requirement: {listed(tries)}. A product that falls short passes one of "
        f"several tries more often than the confidence allows. If the design has changed, {mend}."
    )


def _later_failures(case: Case, accept: Decision, _: Circumstances) -> str:
    failures, confidence = caveats.later_failures(case.own, accept) or (0, 0.0)
    required = case.own.plan.basis.goal.confidence
    return (
        f"The test was passed, but units failed afterwards at times that bear on the requirement. With "
        f"{plural(failures, 'failure')} counted, the confidence is {percent(confidence, required)}, and not the "
        f"{stated_percent(required)} required."
    )


def _failures_set_aside(case: Case, _: Decision, told: Circumstances) -> str:
    changes = [change_in_words(each) for each in told.amendments if each.touches_failure]
    changes += marked_in_a_file(case, told)
    changes += [
        f"failures of {sister.campaign.key} were voided, corrected or marked not relevant"
        for sister in case.sisters
        if otherwise.as_first_entered(sister) is not sister
    ]
    left_out = told.left_out_of_files if any("number" not in each for each in case.own.past.first_entered) else ()
    stood = f" {case.own.campaign.key} stood rejected until then." if case.own.past.lifted_reject else ""
    if is_measured(case.own):
        lost, first_entered = "The accept is lost, or qualified,", "the values stand as first entered"
    else:
        lost, first_entered = "The accept is lost", "the failures stand as they were first entered"
    if not changes:
        return " ".join([f"{lost} if what the import left out is counted.", *left_out]) + stood
    return " ".join([f"{lost} if {first_entered}: {listed(changes)}.", *left_out]) + stood


def _unexplained_removal(case: Case, _: Decision, __: Circumstances) -> str:
    removed = unexplained_removals(case.own)
    named = listed_as(lambda each: f"{each.label} ({each.describe()})", removed)
    voided = " A unit that was voided must be entered again for that." if case.own.past.withdrawn else ""
    return (
        f"The accept is lost if what came off before the planned time would have failed: {named}. If the cause had "
        "nothing to do with a unit's condition, record it with "
        f"`rdt result correct {case.own.campaign.key} --number N --unrelated-removal TEXT --reason TEXT`.{voided}"
    )


def _terms_at_the_start(case: Case) -> list[str]:
    own, start, terms = case.own, case.start, []
    unit = own.plan.basis.unit
    if start and start.plan_added_later and own.plan.request.as_run:
        terms.append(
            "the same claim was judged on another shape, model or confidence, and these results did not show it"
        )
    elif start and start.plan_added_later:
        terms.append("the campaign did not test this requirement, and took it on when it had results")
    if start and start.carried_on_after:
        terms.append(f"the test had ended, and ran on only after {start.carried_on_after} did not accept it")
    terms += [
        f"the same claim was made as {each.requirement}, and these results rejected it"
        for each in caveats.rejects_of_the_same_claim(case)
        if each.campaign == own.campaign.key
    ]
    if start and (plan := start.plan):
        terms.append(
            f"the plan was {plan.key} revision {plan.revision}, {size_in_words(plan.schedule, unit)} at acceleration "
            f"factor {number(plan.schedule.af)} ({plan.basis.life_model.describe(unit)}), to show that "
            f"{plan.basis.claim()}"
        )
    if start and (start.units or 0) > (own.campaign.units or 0):
        terms.append(f"{plural(start.units or 0, 'unit')} were started")
    if start and start.values_planned:
        terms.append(f"{plural(start.values_planned, 'unit')} were planned, and more came once some results were known")
    if start and any(getattr(start, name) != getattr(own.campaign, name) for name in FIELDS):
        terms.append(
            f"failures were said to be found {in_words(dict(start), unit) or 'with the units not side by side'}"
        )
    if faster := otherwise.at_a_higher_factor(case):
        terms.append(f"the acceleration factor was lower than that given for {listed([r.label for r in faster])}")
    if first := otherwise.with_first_builds(case):
        terms += [
            f"{then.campaign.key} was of the build {then.campaign.build!r}"
            for then, now in zip((first.own, *first.sisters), (own, *case.sisters), strict=True)
            if then is not now
        ]
    return terms


def _changed_after_start(case: Case, _: Decision, __: Circumstances) -> str:
    return f"The accept is lost on the terms that were first recorded: {'; '.join(_terms_at_the_start(case))}."


def _evidence_left_out(case: Case, accept: Decision, _: Circumstances) -> str:
    evidence, required = case.evidence, case.own.plan.basis.goal.confidence
    failures = {each.key: each.failures for each in evidence.whole}
    named = listed([f"{key}, with {plural(failures[key], 'failure')}" for key in evidence.left_out])
    confidence = percent(caveats.confidence_with(case.own, accept, evidence.whole), required)
    return (
        f"The plan does not count in full the evidence {named}. With all of the evidence at full weight, the "
        f"confidence is {confidence}. Evidence on another design is exempt, "
        "if it and the campaign each have a --build. "
        "So is evidence that names only other requirements."
    )


def before_the_plan(case: Case) -> str:
    """That no plan fixed the test's size beforehand, and the mend."""
    own = case.own
    if caveats.outgrew_its_size(own):
        return (
            f"The test was to have {plural(own.campaign.units or 0, 'unit')} and has {own.units_on_record}, so units "
            "could have been added until the results looked good. If that size was mistyped, mend it with "
            f"`rdt campaign revise {own.campaign.key} --units N --reason TEXT`."
        )
    why = "The test is judged as it was run, so it could have been stopped when the results looked good"
    if case.start and not own.plan.request.as_run:
        why = (
            f"The test is dated from {case.start.tested_before_plan}, and its plan was settled on "
            f"{case.start.plan_day}, so the plan could have been chosen to suit the results"
        )
    return (
        f"{why}. If a protocol fixed the test's size beforehand, name it "
        f"with `rdt campaign revise {own.campaign.key} --protocol TEXT --reason TEXT`."
    )


def short_of_the_confidence(case: Case) -> str:
    """What a dictated plan gives."""
    plan = case.own.plan
    return (
        "THE PLAN FALLS SHORT OF THE REQUIRED CONFIDENCE: a pass is sure to give only "
        f"{percent(plan.confidence_achieved, plan.basis.goal.confidence)}. It is dictated by {plan.request.contract}."
    )


def _of_the_values(code: Caveat, case: Case, accept: Decision, _: Circumstances) -> str:
    basis = case.own.plan.basis
    return values.caveat(code, accept, basis.goal.limits, basis.unit)


_REASONS: dict[Caveat, Callable[[Case, Decision, Circumstances], str]] = {
    "retest": _retest,
    "later_failures": _later_failures,
    "failures_set_aside": _failures_set_aside,
    "unexplained_removal": _unexplained_removal,
    "changed_after_start": _changed_after_start,
    "evidence_left_out": _evidence_left_out,
    "no_plan_on_record": lambda case, *_: before_the_plan(case),
    "unit_outside_limit": partial(_of_the_values, "unit_outside_limit"),
    "distribution_in_doubt": partial(_of_the_values, "distribution_in_doubt"),
    "lots_differ": partial(_of_the_values, "lots_differ"),
    "prior_only": lambda *_: "THE PLAN TESTS NOTHING: the prior evidence alone met the requirement when it was made.",
    "under_contract": lambda case, *_: short_of_the_confidence(case),
}


def reasons(case: Case, decision: Decision, told: Circumstances) -> Sequence[str]:
    """For each of a campaign's caveats, what the accept leans on."""
    return [_REASONS[code](case, decision, told) for code in decision.caveats]
