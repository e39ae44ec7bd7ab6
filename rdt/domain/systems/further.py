"""Further testing of a system: of its components, or of the whole with a prior from them."""

import math
from collections.abc import Mapping

from rdt.domain import numbers
from rdt.domain.goal import Goal
from rdt.domain.numbers import Number
from rdt.domain.systems.answers import (
    FurtherTest,
)
from rdt.domain.systems.assembly import Assembly
from rdt.errors import RefusedError
from rdt.stats.gamma import cumulative_hazard
from rdt.stats.systems import allocation, methods
from rdt.stats.systems.system import System


def allocate(
    assembly: Assembly, goal: Goal, method: str, costs: Mapping[int, Number], times: Mapping[int, Number]
) -> tuple[list[FurtherTest], System] | None:
    """The cheapest further tests, and the system after them; None if no number of units would do."""
    types = assembly.types
    if trial := next((types[kind] for kind in times if types[kind].is_pass_fail), None):
        raise RefusedError(f"{trial.component.key} is tested in trials. Drop its --time.")
    prices = [numbers.in_range("cost", costs.get(kind, 1), 1e-6, 1e15) for kind in range(len(types))]
    lengths = [
        each.component.clock.time("time", times[kind]) if kind in times else each.mission
        for kind, each in enumerate(types)
    ]
    steps = [
        1.0 if each.is_pass_fail else max(1e-40, min(1e40, each.exposure_of(time or 0)))
        for each, time in zip(types, lengths, strict=True)
    ]
    counts = allocation.cheapest(
        assembly.system, method, goal.confidence, assembly.required_hazard(goal), steps, prices
    )
    if counts is None:
        return None
    tests = [
        FurtherTest(
            component=each.component.key,
            units=count,
            test_time=time,
            unit=each.component.clock.unit,
            cost=count * price,
        )
        for each, count, time, price in zip(types, counts, lengths, prices, strict=True)
        if count
    ]
    return tests, assembly.system.with_more([count * step for count, step in zip(counts, steps, strict=True)])


def as_statements(assembly: Assembly, goal: Goal, method: str) -> list[tuple[float, float]]:
    """Two (reliability, chance) statements that carry the components' evidence over to a test of the whole system."""
    high, low = goal.confidence, goal.confidence / 2
    first, second = (methods.bound(assembly.system, method, chance) for chance in (high, low))
    if not 1e-9 < first.reliability - first.error < 1 - 1e-9:
        raise RefusedError(
            "The components show next to nothing, or near certainty, so they give no prior. See `rdt system bound`."
        )
    hazard = cumulative_hazard(first.reliability - first.error)
    # Never less than "no failure yet" implies, which would let the system's own test be shorter than a classical one.
    other = min(max(second.hazard, hazard * math.log1p(-low) / math.log1p(-high)), 0.99 * hazard)
    return [(math.exp(-hazard), high), (math.exp(-other), low)]
