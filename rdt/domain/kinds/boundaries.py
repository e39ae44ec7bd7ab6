"""The boundaries of a sequential test: designed for two risks, or dictated by a contract."""

import math
from itertools import pairwise

from rdt.domain.basis import Basis
from rdt.domain.display import number, round_up
from rdt.domain.kinds.sizing import good_hazard, two_risk_failures
from rdt.domain.numbers import MAX_UNITS
from rdt.domain.planning.design import Boundary, Schedule
from rdt.domain.planning.request import PlanRequest
from rdt.domain.units import LONGEST
from rdt.errors import RefusedError
from rdt.stats import sequential
from rdt.stats.sequential import Boundaries, Process

_MOST_FAILURES = 500


def process(basis: Basis, af: float, hazard: float) -> Process:
    """How a product with this cumulative hazard at the design life fails on test."""
    return Process(hazard, True) if basis.is_pass_fail else Process(hazard * af / (basis.goal.life or 1), False)


def lines_of(schedule: Schedule) -> Boundaries:
    """A plan's boundaries, for the mathematics."""
    rows = schedule.boundaries
    return Boundaries(
        tuple(row.accept_at or 0.0 for row in rows[:-1]), tuple(row.reject_at or -1.0 for row in rows[1:])
    )


def _dictated(basis: Basis, request: PlanRequest, bad: Process) -> Boundaries:
    accept, given = request.accept_at, request.reject_at or request.accept_at[-1:]
    if len(accept) > _MOST_FAILURES or len(given) > len(accept):
        raise RefusedError(
            f"Give at most {_MOST_FAILURES} values of --accept-at, for 0, 1, 2... failures, and no more of "
            "--reject-at, whose last is for one failure more than the last of --accept-at."
        )
    reject = (-1.0,) * (len(accept) - len(given)) + given
    if any(later < earlier for line in (accept, reject) for earlier, later in pairwise(line)):
        raise RefusedError(
            "A boundary cannot fall as failures are added. Check the order of --accept-at and --reject-at."
        )
    if reject[-1] < accept[-1]:
        raise RefusedError(
            f"The test could go on for ever. End --reject-at with {number(accept[-1])}, as --accept-at ends."
        )
    for failures, (accept_at, reject_at) in enumerate(zip(accept[1:], reject, strict=False), 1):
        if reject_at >= accept_at or (basis.is_pass_fail and accept_at <= failures):
            raise RefusedError(
                f"With {failures} failed, the test cannot accept at {number(accept_at)}. Check both lists."
            )
    scale = 1.0 if basis.is_pass_fail else 1 / bad.hazard

    def on_test(line: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(float(f"{min(each, accept[-1]) * scale:.10g}") if each > 0 else each for each in line)

    return Boundaries(on_test(accept), on_test(reject))


def _designed(basis: Basis, request: PlanRequest, bad: Process) -> Boundaries:
    assert request.producer_risk is not None
    failures = two_risk_failures(basis, request, request.producer_risk)
    if failures > _MOST_FAILURES:
        raise RefusedError(
            f"Telling those two levels apart takes about {failures} failures, and a sequential plan is limited to "
            f"{_MOST_FAILURES}. Give a better good level, or drop --sequential."
        )
    good = process(basis, request.af, good_hazard(basis, request))
    snap = (lambda trials: float(math.ceil(trials))) if basis.is_pass_fail else round_up
    return sequential.design(bad, good, failures, basis.goal.confidence, request.producer_risk, snap)


def sequential_test(name: str, basis: Basis, request: PlanRequest) -> Schedule:
    """The test that the request asks for, under the name of its kind."""
    bad = process(basis, request.af, basis.counting(request.af).hazard)
    lines = (_dictated if request.accept_at else _designed)(basis, request, bad)
    longest = lines.accept[-1]
    if longest > (MAX_UNITS if basis.is_pass_fail else LONGEST):
        raise RefusedError(f"The test could run to {longest:.3g}, past rdt's limits. Check the requirement.")
    rows = zip((*lines.accept, None), (-1.0, *lines.reject), strict=True)
    return Schedule(
        kind=name,
        units=int(longest) if basis.is_pass_fail else None,
        total_time=None if basis.is_pass_fail else longest,
        displayed_total_time=None if basis.is_pass_fail else longest,
        allowed_failures=len(lines.accept) - 1,
        af=request.af,
        boundaries=tuple(
            Boundary(failures=failures, accept_at=accept, reject_at=reject if reject > 0 else None)
            for failures, (accept, reject) in enumerate(rows)
        ),
    )
