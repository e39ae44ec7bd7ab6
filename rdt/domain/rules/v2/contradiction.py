"""No accept against the data: the results of a build's campaigns together, with no prior."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from rdt.domain.basis import Basis, Shapes
from rdt.domain.rules.v1.order import _own_progress
from rdt.domain.rules.v2.alone import View, readings_in
from rdt.domain.rules.v2.case import Case, Tested, builds_differ
from rdt.domain.rules.v2.placing import is_within
from rdt.domain.verdicts import Contradiction, Decision, OpenPoint, PlanInput
from rdt.stats.risks import binomial_at_most, poisson_at_most
from rdt.stats.search import reaches

_UNLIKELY = 0.1


@dataclass
class Data:
    """Failures, with the trials or else the units by their time in use."""

    failures: int = 0
    trials: float = 0.0
    times: Counter[float] = field(default_factory=Counter)


def _cut_at(basis: Basis, test: Tested) -> float:
    """The time in use after which wear-out says nothing against the requirement. A mean life has none."""
    if basis.goal.form not in ("reliability", "b_life"):
        return math.inf
    return max(basis.goal.life or 0.0, (test.plan.schedule.displayed_time or 0.0) * test.plan.schedule.af)


def data_of(basis: Basis, test: Tested, view: View) -> Data:
    """A campaign's results as they bear on the requirement."""
    if basis.is_pass_fail:
        return Data(test.failures, sum(each.units * _own_progress(basis, each) for each in test.readings))
    plan, cut, data = test.plan.schedule, _cut_at(basis, test), Data()
    longest: dict[str, float] = {}
    for each in readings_in(test, view):
        is_early = each.is_failure and is_within(plan, each)
        time = (each.time or 0.0) if each.is_failure and not is_early else each.good_until
        time *= each.af or plan.af
        if is_early or (each.is_failure and reaches(cut, time)):
            data.failures += each.units
        if each.serial:
            longest[each.serial] = max(longest.get(each.serial, 0.0), min(time, cut))
        else:
            data.times[min(time, cut)] += each.units
    data.times.update(longest.values())
    return data


def _hoped_for(basis: Basis, test: Tested) -> Data:
    """What the started units with no result would add, had they run their planned time."""
    plan, units = test.plan.schedule, test.units_without_result
    if basis.is_pass_fail or not units:
        return Data(trials=units)
    planned = plan.test_time or plan.length / (test.campaign.units or 1)
    time = planned * plan.af or basis.goal.life or 0.0  # a plan that the prior alone meets has no time
    return Data(times=Counter({min(time, _cut_at(basis, test)): units}))


def allowed_by(plan: PlanInput, accept: Decision) -> int:
    """The failures that a plan allows: none if it has no test, and for a sequential one those at its boundary."""
    if plan.schedule.prior_only:
        return 0
    if plan.schedule.kind == "sequential":
        return accept.failures_when_decided or 0
    return plan.schedule.allowed_failures


def _contradiction(basis: Basis, allowed: int, tests: Sequence[Tested], parts: Sequence[Data]) -> Contradiction | None:
    failures = sum(each.failures for each in parts)
    if failures <= allowed:
        return None
    if basis.is_pass_fail:
        trials, hazard = sum(each.trials for each in parts), basis.trials().hazard
        expected, chance = -trials * math.expm1(-hazard), 1 - binomial_at_most(failures - 1, trials, hazard)
    else:
        times = [group for each in parts for group in each.times.items()]
        # An accept must hold at every shape in a range, so the shape that expects the fewest failures decides.
        expected = Shapes(basis.classical(), 1.0).least(lambda test: test.hazard * test.total_exposure(times))
        chance = 1 - poisson_at_most(failures - 1, expected)
    if reaches(chance, _UNLIKELY):
        return None
    keys = tuple(each.campaign.key for each in tests)
    return Contradiction(campaigns=keys, failures=failures, expected=expected, chance=chance)


def on_the_build(case: Case) -> list[Tested]:
    """The campaign, and those of its sisters that are not known to have tested another build."""
    return [case.own, *(s for s in case.sisters if not builds_differ(case.own.campaign.build, s.campaign.build))]


def _unrecorded_builds(tests: Sequence[Tested]) -> Iterator[OpenPoint]:
    return (OpenPoint(about="build", campaign=each.campaign.key) for each in tests if not each.campaign.build)


def check(case: Case, view: View, accept: Decision) -> tuple[Contradiction | None, tuple[OpenPoint, ...]]:
    """How the results contradict an accept, if they do, and what must be answered before that can be said."""
    basis, allowed, tests = case.own.plan.basis, allowed_by(case.own.plan, accept), on_the_build(case)
    if sum(each.failures for each in tests) <= allowed:
        return None, ()
    parts = [data_of(basis, each, view) for each in tests]
    found = _contradiction(basis, allowed, tests, parts)
    points: list[OpenPoint] = []
    sure = [0, *(n for n, each in enumerate(tests) if n and each.campaign.build and case.own.campaign.build)]
    if len(sure) < len(tests):
        without = _contradiction(basis, allowed, [tests[n] for n in sure], [parts[n] for n in sure])
        if (without is None) != (found is None):
            points += _unrecorded_builds(tests)
    if found and not _contradiction(basis, allowed, tests, [*parts, *(_hoped_for(basis, each) for each in tests)]):
        points += [
            OpenPoint(about="started_units", campaign=each.campaign.key, units=each.units_without_result)
            for each in tests
            if each.units_without_result
        ]
    return found, tuple(points)
