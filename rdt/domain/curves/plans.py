"""A plan's curves: its time against its units and its shape, and its chance of passing."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from rdt.domain.basis import Basis, Shapes
from rdt.domain.goal import Level
from rdt.domain.kinds.registry import kind_of
from rdt.domain.numbers import MAX_UNITS
from rdt.domain.planning.design import Schedule
from rdt.domain.planning.performance import Performance
from rdt.domain.units import LONGEST, SHORTEST

Curve = list[tuple[float, float]]

_POINTS = 41


def _possible(curve: Curve) -> Curve:
    return [(x, time) for x, time in curve if SHORTEST <= time <= LONGEST]


def time_by_units(basis: Basis, plan: Schedule) -> Curve:
    """Each unit's time on test, for numbers of units around the plan's, with the same failures allowed."""
    own, failures, tests = plan.units or 6, plan.allowed_failures, Shapes(basis, plan.af)
    spread = np.geomspace(max(1, own / 3), min(MAX_UNITS, max(3 * own, 6)), 21)
    counts = sorted({own, *map(round, spread.tolist())})
    times = [(count, kind_of(plan.kind).time_for(tests, count, failures)) for count in counts]
    return _possible([(count, time) for count, time in times if time is not None])


def time_by_shape(basis: Basis, plan: Schedule) -> Curve:
    """The time that the plan's units would need if the Weibull shape were another."""
    low, high = basis.life_model.shapes
    if basis.life_model.shape_range is None:
        if any(each.stated and each.stated.shape for each in basis.evidence):
            return []  # such a prior has no meaning at another shape
        low, high = low / 1.6, high * 1.6
    shapes = sorted({*np.linspace(low, high, 21).tolist(), *basis.life_model.shapes})
    units, failures = plan.units or 0, plan.allowed_failures
    return _possible([(each, basis.demonstration(plan.af, each).time_for(units, failures)) for each in shapes])


def value_of(level: Level) -> float:
    """A level as one number: its life, or else its reliability."""
    return (level.reliability if level.form == "reliability" else level.life) or 0.0


def level_at(basis: Basis, shape: float, hazard: float) -> Level:
    """The level, in the requirement's terms, of a product with this cumulative hazard at the design life."""
    goal, life = basis.goal, basis.life_model.life(shape)
    if goal.form == "reliability":
        return Level(life=goal.life, reliability=min(max(math.exp(-hazard), 1e-12), 1 - 1e-15))
    value = life.time_at(goal.hazard(life), goal.life or 0, hazard)
    return Level(form=goal.form, life=min(max(value, SHORTEST), LONGEST), reliability=goal.reliability)


def hazards_across(required: float, rising: Sequence[Callable[[float], float]], step: float) -> list[float]:
    """Hazards, with the required one, across which each function climbs from about 0 to about 1."""
    low, high = required / step, required * step
    while low > required / 300 and any(each(low) > 0.02 for each in rising):
        low /= step
    while high < min(required * 30, 10) and any(each(high) < 0.98 for each in rising):
        high *= step
    # Both spacings, so that the curve is smooth against a reliability and against the logarithm of a life.
    spaced = [*np.geomspace(low, high, _POINTS).tolist(), *np.linspace(low, high, _POINTS // 2)[1:-1].tolist()]
    return sorted({required, *spaced})


def chance_of_passing(basis: Basis, plan: Schedule) -> tuple[Curve, Curve]:
    """The operating characteristic at the kindest shape and at the harshest, which differ only under a range."""
    performance, shape = Performance(basis, plan), basis.life_model.shapes[0]

    def point(hazard: float, highest: bool = True) -> tuple[float, float]:
        level = level_at(basis, shape, hazard)
        return value_of(level), performance.chance_at(level, highest=highest).chance_of_passing

    required = basis.goal.hazard(basis.life_model.life(shape))
    hazards = hazards_across(required, [lambda h: 1 - point(h)[1]], 1 + 0.5 / math.sqrt(plan.allowed_failures + 1))
    highest = [point(each) for each in hazards]
    return highest, [point(each, False) for each in hazards] if basis.life_model.shape_range else highest
