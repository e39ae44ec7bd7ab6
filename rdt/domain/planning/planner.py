"""Designing a plan: size the test, then work out all that an engineer needs to choose it."""

import math
from dataclasses import replace

from rdt.domain.basis import Basis, Shapes
from rdt.domain.display import duration, round_up
from rdt.domain.kinds.registry import kind_for, kind_of
from rdt.domain.numbers import MAX_UNITS
from rdt.domain.planning import wording
from rdt.domain.planning.design import PlanDesign, Price, Saving, Schedule, SolvedFor, TableRow
from rdt.domain.planning.performance import Performance, is_better
from rdt.domain.planning.request import MAX_FAILURES, PlanRequest
from rdt.domain.units import LONGEST, SHORTEST
from rdt.errors import RefusedError
from rdt.stats.search import reaches, smallest_count

_TABLE_MULTIPLES = (1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2, 3)
_TABLE_SHAPES = 5


def _schedule(basis: Basis, request: PlanRequest) -> Schedule:
    kind = kind_for(basis, request)
    if request.most_failures:
        request = replace(request, failures=_most_failures(basis, request))
    schedule = kind.size(basis, request)
    if schedule.prior_only:
        return schedule
    return replace(schedule, time_as_given=request.time_as_given, total_as_given=request.total_as_given)


def _most_failures(basis: Basis, request: PlanRequest) -> int:
    """With more than these, a pass of the test would fall short of the confidence."""
    limit = MAX_FAILURES if basis.life_model.family.repairable else min(MAX_FAILURES, request.units or 0)

    def is_too_many(failures: int) -> bool:
        if failures == limit:
            return True
        performance = Performance(basis, kind_for(basis, request).size(basis, replace(request, failures=failures)))
        return not performance.meets(performance.narrowest_pass()[0])

    too_many = smallest_count(is_too_many, limit)
    if not too_many:
        raise RefusedError(
            "That test is too small to give the confidence even with no failure. Drop --most-failures to see what it "
            "gives, or leave its size to rdt."
        )
    return too_many - 1


def _price(basis: Basis, request: PlanRequest, schedule: Schedule) -> Price | None:
    """Its cost and length. A size that was given may not end by the deadline."""
    costs, run = request.costs, (schedule.units or 0, schedule.displayed_time or 0.0)
    if costs is None or not schedule.units:
        return None
    if costs.deadline is not None and not reaches(costs.deadline, costs.duration(*run)):
        raise RefusedError(
            f"That test takes {duration(round_up(costs.duration(*run)), basis.unit)}, which is past the deadline. "
            "Give a later --deadline or more --stations, or leave its size to rdt."
        )
    return Price(total=costs.total(*run), duration=costs.duration(*run))


def _classical(basis: Basis, request: PlanRequest, schedule: Schedule) -> Schedule | None:
    if request.accept_at or request.to_failure or not kind_of(schedule.kind).is_planned:
        return None
    if plainer := kind_of(schedule.kind).without_assumptions(basis):
        return plainer
    if not basis.evidence and not request.sequential:
        return schedule
    if request.costs and schedule.units and not request.time:
        request = replace(request, costs=None, units=schedule.units)
    try:
        return _schedule(basis.classical(), replace(request, sequential=False))
    except RefusedError:  # past rdt's limits, which the plan itself is not
        return None


def _saving(schedule: Schedule, classical: Schedule | None) -> Saving | None:
    kind = kind_of(schedule.kind)
    if classical is None or not kind.has_fixed_size:
        return None
    return Saving(
        units=classical.units and classical.units - (schedule.units or 0),
        test_time=classical.test_time and classical.test_time - (schedule.test_time or 0),
        total_time=classical.total_time and classical.total_time - (schedule.total_time or 0),
        fraction=1 - kind.effort(schedule) / kind.effort(classical),
    )


def _table(basis: Basis, request: PlanRequest, schedule: Schedule, shapes: tuple[float, ...]) -> tuple[TableRow, ...]:
    if request.table is None and not schedule.test_time:
        return ()
    kind, failures, own = kind_of(schedule.kind), schedule.allowed_failures, schedule.units or 0
    counts = request.table or sorted({min(MAX_UNITS, max(1, round(own * each))) for each in _TABLE_MULTIPLES})
    with_evidence, without = Shapes(basis, request.af), Shapes(basis.classical(), request.af)

    def time(tests: Shapes, count: int, shape: float | None = None) -> float | None:
        found = kind.time_for(tests, count, failures, shape)
        return found if found is not None and SHORTEST <= found <= LONGEST else None

    return tuple(
        TableRow(
            units=count,
            test_time=time(with_evidence, count),
            classical_test_time=time(without, count),
            by_shape=tuple(time(with_evidence, count, shape) for shape in shapes),
        )
        for count in counts
        if count > failures or not kind.times_each_unit
    )


def _table_shapes(basis: Basis, worst: float) -> tuple[float, ...]:
    if basis.life_model.shape_range is None:
        return ()
    low, high = basis.life_model.shape_range
    inner = (round(low + (high - low) * step / (_TABLE_SHAPES - 1), 6) for step in range(1, _TABLE_SHAPES - 1))
    return tuple(sorted({low, high, worst, *inner}))


def _solved_for(basis: Basis, request: PlanRequest) -> SolvedFor:
    if request.most_failures:
        return "failures"
    family = basis.life_model.family
    is_whole = request.time or (family.counts_trials and not family.takes_values)
    if request.accept_at or request.total_time or (request.units and is_whole):
        return "confidence"
    return "cost" if request.costs and request.costs.is_priced else kind_for(basis, request).solved_for(request)


def design_plan(believed: Basis, request: PlanRequest) -> PlanDesign:
    """The plan that the request asks for. Where two true risks size it, the evidence gives only its assurance."""
    basis = believed.classical() if request.holds_two_risks else believed
    if request.good and not is_better(basis, request.good):
        raise RefusedError(
            f"The good level, {request.good.describe(basis.unit)}, does not beat the requirement. Give a better one."
        )
    schedule = _schedule(basis, request)
    performance = Performance(basis, schedule)
    shown, shape = performance.narrowest_pass()
    solved_for = _solved_for(basis, request)
    if solved_for != "confidence" and not performance.meets(shown):
        raise RefusedError(
            "Those figures are too far apart to plan with precisely. Check the life, and its shape or spread."
        )
    classical, shapes = _classical(basis, request, schedule), _table_shapes(basis, shape)
    good = performance.chance_at(request.good, highest=False) if request.good else None
    chance = good.chance_of_passing if good else kind_of(schedule.kind).chance_as_expected(basis, schedule, request)
    design = PlanDesign(
        **vars(schedule),
        confidence_achieved=shown.confidence,
        reliability_bound=math.exp(-shown.hazard_bound),
        life_bound=shown.life_bound,
        meets_confidence=performance.meets(shown),
        consumer_risk=performance.consumer_risk(),
        producer_risk=None if chance is None else 1 - chance,
        posterior_risk=1 - shown.confidence,
        assurance=performance.assurance(believed, shape),
        prior_share=performance.prior_share(shape),
        worst_shape=shape if shapes else None,
        solved_for=solved_for,
        classical=classical,
        saving=_saving(schedule, classical),
        cost=_price(basis, request, schedule),
        table=_table(basis, request, schedule, shapes),
        table_shapes=shapes,
        operating_characteristic=performance.operating_characteristic(shape),
        chances=tuple(filter(None, [good])) + performance.chances(request.at),
        expected_failures=performance.expected_failures([*filter(None, [request.good]), *request.at], shape),
        basis=basis,
        request=request,
        assurance_evidence=believed.evidence if request.holds_two_risks else (),
    )
    return replace(design, rationale=wording.rationale(design), warnings=tuple(wording.cautions(design)))
