"""What the kinds of test share when they are sized."""

import math
from collections.abc import Callable

from rdt.domain.basis import Basis
from rdt.domain.display import duration, round_up
from rdt.domain.numbers import MAX_UNITS
from rdt.domain.planning.request import MAX_FAILURES, Costs, PlanRequest
from rdt.domain.units import LONGEST, SHORTEST
from rdt.errors import RefusedError
from rdt.stats import risks
from rdt.stats.search import cheapest_count, reaches

TOO_CLOSE = "No plan within rdt's limits tells those two levels apart. Give a better good level, or larger risks."


def good_hazard(basis: Basis, request: PlanRequest, shape: float = 1.0) -> float:
    """The good product's cumulative hazard at the design life."""
    assert request.good is not None
    return request.good.hazard_at(basis.goal.life, basis.life_model.life(shape))


def in_limits(time: float) -> float:
    """The same time, if a test can have it."""
    if not SHORTEST <= time <= LONGEST:
        raise RefusedError(
            f"The test time would fall outside {SHORTEST:g} to {LONGEST:g}. Check the life model, or change --units."
        )
    return time


def countable(units: int | None, mend: str) -> int:
    """The same units, if a test can have so many."""
    if units is None or units > MAX_UNITS:
        raise RefusedError(f"The test would need more than {MAX_UNITS} units. {mend}")
    return units


def cheapest(costs: Costs, time_for: Callable[[int], float], fewest: int, unit: str | None) -> int:
    """The units of the cheapest test. It is priced at the time as it is displayed, since that is what is run.

    With no prices, it is the fewest units that end by the deadline or, with no deadline, those that fill the stations.
    """
    if costs.deadline is None and not costs.is_priced:
        stations = costs.stations or 1
        return -(-fewest // stations) * stations

    def displayed(units: int) -> float:
        return round_up(min(max(time_for(units), SHORTEST), LONGEST))

    def cost(units: int, time: float) -> float:
        is_late = costs.deadline is not None and not reaches(costs.deadline, costs.duration(units, time))
        if is_late:
            return math.inf
        return costs.total(units, time) if costs.is_priced else units

    units = cheapest_count(displayed, cost, fewest, MAX_UNITS)
    if units is None:
        soonest = cheapest_count(displayed, costs.duration, fewest, MAX_UNITS) or fewest
        raise RefusedError(
            f"No plan ends by the deadline: the quickest takes "
            f"{duration(round_up(costs.duration(soonest, displayed(soonest))), unit)}. "
            "Give a later --deadline, more --stations or an acceleration factor."
        )
    return units


def two_risk_failures(basis: Basis, request: PlanRequest, producer_risk: float) -> int:
    """The failures that the smallest exponential or pass/fail plan with both risks allows."""
    bad, good, confidence = basis.counting(request.af).hazard, good_hazard(basis, request), basis.goal.confidence
    if basis.is_pass_fail:
        size = risks.two_risk_binomial(bad, good, confidence, producer_risk, MAX_UNITS)
        failures = size[1] if size else None
    else:
        failures = risks.two_risk_poisson(bad / good, confidence, producer_risk, MAX_FAILURES)
    if failures is None:
        raise RefusedError(TOO_CLOSE)
    return failures


def allowed_failures(basis: Basis, request: PlanRequest) -> int:
    """Those that the request allows, or that its two risks call for."""
    return (
        request.failures if request.producer_risk is None else two_risk_failures(basis, request, request.producer_risk)
    )
