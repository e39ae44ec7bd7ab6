"""The confidence that an accept's data give beside other evidence than its plan's."""

import math
from collections.abc import Sequence
from dataclasses import replace

from rdt.domain.basis import EvidenceGroup, EvidenceSet, Shapes
from rdt.domain.rules.v1.timeline import timeline
from rdt.domain.rules.v2.case import Case, Tested
from rdt.domain.verdicts import Decision
from rdt.stats.demonstration import Demonstration
from rdt.stats.gamma import Gamma


def _prior_of_known_spread(test: Demonstration, evidence: Sequence[EvidenceSet]) -> Gamma:
    """Plans for these lives count no evidence, so the basis has no prior to give."""
    times = [
        ((g.af or e.af) * g.time / test.af, g.count) for e in evidence for g in e.groups if g.time and not g.repaired
    ]
    return Gamma().after(sum(each.failures for each in evidence), test.total_exposure(times))


def confidence_with(test: Tested, accept: Decision, evidence: Sequence[EvidenceSet]) -> float:
    """From the same results as the accept's own figures."""
    plan, basis = test.plan.schedule, replace(test.plan.basis, evidence=tuple(evidence))
    if plan.kind != "life":
        total, failures = accept.total_when_decided or 0.0, accept.failures_when_decided or 0
        return basis.counting(plan.af).shown_by_total(total, failures).confidence
    runs = timeline(plan, test.placed.harsh).runs
    until, counted = math.inf, accept.failures
    if accept.decided_by == "exposure_reached":
        until, counted = accept.deciding_failure_time or math.inf, min(counted, plan.allowed_failures)

    def confidence(life: Demonstration) -> float:
        if not basis.life_model.takes_priors:
            life = replace(life, prior=_prior_of_known_spread(life, evidence))
        if accept.decided_by == "plan_completed":
            early = sum(run.units for run in runs if run.fate == "early")
            completed = accept.units_on_record - accept.units_pulled_early
            return life.shown_by_count(completed, plan.test_time or 0.0, early).confidence
        exposure = life.total_exposure((min(run.time, until), run.units) for run in runs)
        return life.prior.after(counted, exposure).chance_below(life.hazard)

    return Shapes(basis, plan.af).least(confidence)


def with_failures_set_aside(case: Case) -> list[EvidenceSet]:
    """The plan's evidence, with the failures that were set aside in the campaigns that it was taken from."""
    more, found = dict(case.evidence.set_aside), []
    for each in case.own.plan.basis.evidence:
        restored = EvidenceGroup(time=None, count=more.get(each.key, 0), failed=True, repaired=True)
        found.append(replace(each, groups=(*each.groups, restored)) if restored.count else each)
    return found
