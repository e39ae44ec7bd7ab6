"""The confidence in each level before and after a test, and a sequential test's path."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rdt.domain.basis import Basis
from rdt.domain.curves.plans import Curve, hazards_across, level_at, value_of
from rdt.domain.kinds.registry import kind_of
from rdt.domain.planning.design import PlanDesign
from rdt.domain.readings import Reading
from rdt.domain.rules.v1.timeline import timeline
from rdt.domain.rules.v2 import alone, totals
from rdt.domain.rules.v2.case import Tested
from rdt.domain.verdict_records import Verdict
from rdt.stats.beta import Beta
from rdt.stats.censored_count import CensoredCount
from rdt.stats.gamma import Gamma

_Update = Callable[[Gamma | Beta], Gamma | Beta | CensoredCount]


class Beliefs(NamedTuple):
    """The confidence that the product is at least at each level. A curve with nothing behind it is empty."""

    prior: Curve
    test_alone: Curve
    posterior: Curve


def _beliefs(basis: Basis, shape: float, failures: int, update: _Update | None) -> Beliefs:
    test = basis.trials() if basis.is_pass_fail else basis.demonstration(1.0, shape)
    prior, blank = test.prior, type(test.prior)()
    known = (
        prior if prior.is_proper else None,
        update(blank) if update and basis.evidence else None,
        update(prior) if update else None,
    )
    rising = [each.chance_below for each in (known[2] or known[0],) if each]
    hazards = hazards_across(test.hazard, rising, 1 + 1 / math.sqrt(failures + 1))
    levels = [value_of(level_at(basis, shape, each)) for each in hazards]
    return Beliefs(*(list(zip(levels, map(k.chance_below, hazards), strict=True)) if k else [] for k in known))


def on_a_pass(design: PlanDesign, shape: float) -> Beliefs:
    """Before the test, and after a pass with all of the allowed failures."""
    basis, failures, units = design.basis, design.allowed_failures, design.units or 0

    def update(prior: Gamma | Beta) -> Gamma | Beta | CensoredCount:
        if not kind_of(design.kind).times_each_unit or isinstance(prior, Beta):
            return prior.after(failures, basis.counting(design.af).exposure(design.length))
        each = basis.demonstration(design.af, shape).exposure(design.test_time or 0)
        return CensoredCount(prior, units, failures, each) if failures else prior.after(0, units * each)

    return _beliefs(basis, shape, failures, None if design.prior_only else update)


def _tested(verdict: Verdict, readings: Sequence[Reading]) -> Tested:
    return Tested(verdict.inputs.plan, verdict.inputs.campaign, readings)


def _view_of(verdict: Verdict) -> alone.View:
    return alone.View.HARSH if verdict.outcome == "accept" else alone.View.KIND


def on_the_results(verdict: Verdict, readings: Sequence[Reading], shape: float) -> Beliefs:
    """Before the test, and after all of its results."""
    basis, plan, failures = verdict.inputs.plan.basis, verdict.inputs.plan.schedule, verdict.failures
    if verdict.total is not None:
        exposure = basis.counting(plan.af).exposure(verdict.total)
    else:
        if verdict.inputs.rule_version > 1:
            readings = alone.readings_in(_tested(verdict, readings), _view_of(verdict))
        runs = timeline(plan, readings).runs
        exposure = basis.demonstration(plan.af, shape).total_exposure((run.time, run.units) for run in runs)
    return _beliefs(basis, shape, failures, (lambda prior: prior.after(failures, exposure)) if exposure else None)


def path(verdict: Verdict, readings: Sequence[Reading]) -> Curve:
    """The corners of a sequential test's path as far as its decision, each failure where the rule took it."""
    test, failures = _tested(verdict, readings), verdict.failures_when_decided or 0
    total_at = totals.by_dates(test, readings)
    if verdict.inputs.rule_version > 1 and failures:
        walk = alone.decisive_walk(test, _view_of(verdict))
        total_at = walk.to_reject if verdict.outcome == "reject" else walk.to_accept
    failed_at = [total_at(number + 1) for number in range(failures)]
    corners = [(at, float(count + jump)) for count, at in enumerate(failed_at) for jump in (0, 1)]
    return [(0.0, 0.0), *corners, (max(verdict.total_when_decided or 0.0, *failed_at, 0.0), failures)]
