"""Sizing a fixed-length test: one function for each kind."""

import math
from collections.abc import Callable

from rdt.domain.basis import Basis, Shapes
from rdt.domain.display import duration, round_up
from rdt.domain.numbers import MAX_UNITS
from rdt.domain.planning.design import Schedule
from rdt.domain.planning.request import MAX_FAILURES, Costs, PlanRequest
from rdt.domain.units import LONGEST, SHORTEST
from rdt.errors import RefusedError
from rdt.stats import risks
from rdt.stats.gamma import complement
from rdt.stats.search import cheapest_count, reaches, smallest_count

_TOO_CLOSE = "No plan within rdt's limits tells those two levels apart. Give a better good level, or larger risks."


def good_hazard(basis: Basis, request: PlanRequest, shape: float = 1.0) -> float:
    """The good product's cumulative hazard at the design life."""
    assert request.good is not None
    return request.good.hazard_at(basis.goal.life, basis.life_model.life(shape))


def _in_limits(time: float) -> float:
    if not SHORTEST <= time <= LONGEST:
        raise RefusedError(
            f"The test time would fall outside {SHORTEST:g} to {LONGEST:g}. Check the life model, or change --units."
        )
    return time


def _countable(units: int | None, mend: str) -> int:
    if units is None or units > MAX_UNITS:
        raise RefusedError(f"The test would need more than {MAX_UNITS} units. {mend}")
    return units


def _cheapest(costs: Costs, time_for: Callable[[int], float], fewest: int, unit: str | None) -> int:
    """Priced at the time as it is displayed, which is the time that will be run."""

    def displayed(units: int) -> float:
        return round_up(min(max(time_for(units), SHORTEST), LONGEST))

    def cost(units: int, time: float) -> float:
        is_late = costs.deadline is not None and not reaches(costs.deadline, costs.duration(units, time))
        return math.inf if is_late else costs.total(units, time)

    units = cheapest_count(displayed, cost, fewest, MAX_UNITS)
    if units is None:
        soonest = cheapest_count(displayed, costs.duration, fewest, MAX_UNITS) or fewest
        raise RefusedError(
            f"No plan ends by the deadline: the quickest takes "
            f"{duration(round_up(costs.duration(soonest, displayed(soonest))), unit)}. "
            "Give a later --deadline, more --stations or an acceleration factor."
        )
    return units


def _two_risk_life(basis: Basis, request: PlanRequest, producer_risk: float) -> tuple[int, int]:
    """The units and allowed failures."""
    shape = basis.life_model.shapes[0]
    test, good = basis.demonstration(request.af, shape), good_hazard(basis, request, shape)
    if request.time is not None:
        bad, better = (test.hazard_by(request.time, hazard) for hazard in (test.hazard, good))
        if size := risks.two_risk_binomial(bad, better, test.confidence, producer_risk, MAX_UNITS):
            return size
        raise RefusedError(_TOO_CLOSE)
    units = request.units or 0

    def spares_good(failures: int) -> bool:
        hazard = test.hazard_by(test.time_for(units, failures), good)
        return reaches(risks.binomial_at_most(failures, units, hazard), complement(producer_risk))

    # A test that runs until nearly every unit has failed tells less again, so the search ends at four in five.
    failures = smallest_count(spares_good, min(MAX_FAILURES, units * 4 // 5))
    if failures is None:
        raise RefusedError(f"{units} units cannot hold both risks. Give more --units, or give --time to get them.")
    return units, failures


def life_test(basis: Basis, request: PlanRequest) -> Schedule:
    """Units that each run for one time, and are not replaced."""
    shapes, units, time, failures = Shapes(basis, request.af), request.units, request.time, request.failures
    if request.producer_risk is not None:
        units, failures = _two_risk_life(basis, request, request.producer_risk)

    def time_for(count: int) -> float:
        return shapes.most(lambda test: test.time_for(count, failures))

    def enough(count: int) -> bool:
        return reaches(shapes.least(lambda test: test.count_coverage(count, time or 0.0, failures)), 1)

    if (units is None or time is None) and reaches(shapes.least(lambda test: test.coverage(0, failures)), 1):
        return Schedule(kind="life", units=0, allowed_failures=failures, af=request.af, prior_only=True)
    if request.costs is not None:
        units = _cheapest(request.costs, time_for, failures + 1, basis.unit)
    if units is None:
        units = _countable(smallest_count(enough, MAX_UNITS, failures + 1), "Give a longer --time, or give --units.")
    time = time or _in_limits(time_for(units))
    displayed = request.time or round_up(time)
    return Schedule(
        kind="life", units=units, test_time=time, displayed_time=displayed, allowed_failures=failures, af=request.af
    )


def two_risk_failures(basis: Basis, request: PlanRequest, producer_risk: float) -> int:
    """The failures that the smallest exponential or pass/fail plan with both risks allows."""
    bad, good, confidence = basis.counting(request.af).hazard, good_hazard(basis, request), basis.goal.confidence
    if basis.is_pass_fail:
        size = risks.two_risk_binomial(bad, good, confidence, producer_risk, MAX_UNITS)
        failures = size[1] if size else None
    else:
        failures = risks.two_risk_poisson(bad / good, confidence, producer_risk, MAX_FAILURES)
    if failures is None:
        raise RefusedError(_TOO_CLOSE)
    return failures


def _allowed(basis: Basis, request: PlanRequest) -> int:
    return (
        request.failures if request.producer_risk is None else two_risk_failures(basis, request, request.producer_risk)
    )


def total_time_test(basis: Basis, request: PlanRequest) -> Schedule:
    """A total time on test, over any number of units, which are repaired or replaced."""
    test, failures = basis.demonstration(request.af), _allowed(basis, request)
    units, time = request.units, request.time
    fixed = request.total_time or (units * time if units and time else None)
    if fixed is None and test.is_met(0, failures):
        return Schedule(kind="total_time", units=0, allowed_failures=failures, af=request.af, prior_only=True)
    total = _in_limits(fixed or test.time_at(test.exposure_needed(failures)))
    if request.costs is not None:
        units = _cheapest(request.costs, lambda count: total / count, 1, basis.unit)
    if units is None and time is not None:
        units = _countable(
            smallest_count(lambda count: reaches(count * time, total), MAX_UNITS), "Give a longer --time."
        )
    each = time or (_in_limits(total / units) if units else None)
    return Schedule(
        kind="total_time",
        units=units,
        test_time=each,
        displayed_time=time or (each and round_up(each)),
        total_time=total,
        displayed_total_time=fixed or round_up(total),
        allowed_failures=failures,
        af=request.af,
    )


def trials_test(basis: Basis, request: PlanRequest) -> Schedule:
    """A number of pass/fail trials."""
    test, failures = basis.trials(), _allowed(basis, request)
    if request.units is None and test.is_met(failures, failures):
        return Schedule(kind="trials", units=0, allowed_failures=failures, prior_only=True)
    units = request.units or smallest_count(lambda count: test.is_met(count, failures), MAX_UNITS, failures + 1)
    return Schedule(kind="trials", units=_countable(units, "Ask for a lower reliability."), allowed_failures=failures)
