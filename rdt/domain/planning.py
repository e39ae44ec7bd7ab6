"""Designing a zero-failure plan from its basis."""

from dataclasses import dataclass, replace
from typing import Literal

from rdt.domain import display, numbers, units
from rdt.domain.basis import Basis, doubts
from rdt.domain.numbers import MAX_UNITS, Number, Parts
from rdt.errors import RefusedError
from rdt.stats.demonstration import Demonstration

_TABLE_MULTIPLES = (1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2, 3)
_TABLE_ROWS = 1000


@dataclass(frozen=True, kw_only=True)
class PlanRequest:
    """What the engineer fixed: the units or the time, and the acceleration factor."""

    units: int | None = None
    time: float | None = None
    af: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Size:
    """A test's size. Either part is None where it would pass rdt's limits."""

    units: int | None
    test_time: float | None


@dataclass(frozen=True, kw_only=True)
class Saving:
    """The classical plan less this one; negative where the evidence makes the test larger."""

    units: int
    test_time: float
    fraction: float


@dataclass(frozen=True, kw_only=True)
class TableRow:
    """The time for another number of units."""

    units: int
    test_time: float | None
    classical_test_time: float | None


@dataclass(frozen=True, kw_only=True)
class PlanDesign:
    """A plan's figures, with the inputs that they came from."""

    units: int
    test_time: float | None
    displayed_time: float | None
    allowed_failures: int
    confidence_achieved: float
    consumer_risk: float
    posterior_risk: float
    prior_only: bool
    prior_share: float
    solved_for: Literal["units", "time"]
    classical: Size
    saving: Saving | None
    table: tuple[TableRow, ...]
    basis: Basis
    request: PlanRequest
    warnings: tuple[str, ...] = ()

    def in_brief(self) -> str:
        """Such as `30 x 932.3 hours`."""
        if self.displayed_time is None:
            return "no test"
        return f"{self.units} x {display.duration(self.displayed_time, self.basis.unit)}"


def parse_request(
    unit: str | None, *, units_on_test: Number | None, time: Number | None, af: Number | None
) -> PlanRequest:
    """A checked request."""
    if (units_on_test is None) == (time is None):
        raise RefusedError("Give either --units, to get the test time, or --time, to get the units.")
    return PlanRequest(
        units=None if units_on_test is None else numbers.count("units", units_on_test),
        time=None if time is None else units.time("time", time, unit),
        af=1.0 if af is None else numbers.acceleration_factor(af),
    )


def parse_table(table: Parts | None) -> list[int] | None:
    """The unit counts of a table given as FIRST:LAST:STEP."""
    if table is None:
        return None
    parts = numbers.parts("table", table, "FIRST:LAST:STEP")
    first, last, step = (numbers.count("Each part of the table", part) for part in parts)
    counts = range(first, last + 1, step)
    if not 1 <= len(counts) <= _TABLE_ROWS:
        raise RefusedError(f"table {table!r} has {len(counts)} rows. Ask for 1 to {_TABLE_ROWS}.")
    return list(counts)


def _time_for(test: Demonstration, count: int) -> float | None:
    time = test.time_for(count)
    return time if units.SHORTEST <= time <= units.LONGEST else None


def _size(test: Demonstration, request: PlanRequest) -> Size:
    if request.time is not None:
        return Size(units=test.units_for(request.time, MAX_UNITS), test_time=request.time)
    assert request.units is not None
    return Size(units=request.units, test_time=_time_for(test, request.units))


def _saving(count: int, time: float, classical: Size) -> Saving | None:
    if classical.units is None or classical.test_time is None:
        return None
    return Saving(
        units=classical.units - count,
        test_time=classical.test_time - time,
        fraction=1 - count * time / (classical.units * classical.test_time),
    )


def _cautions(basis: Basis, use_time: float | None) -> list[str]:
    cautions = doubts(basis.reliability, basis.confidence)
    if use_time is None:
        cautions.append(
            "THE PRIOR EVIDENCE ALONE MEETS THE REQUIREMENT: this plan tests nothing, and an accept "
            "rests wholly on that evidence. Check that it applies to this design and these conditions."
        )
    elif not 1 / 3 <= use_time / basis.life <= 3:
        cautions.append(
            f"Each unit runs for {display.rounded(use_time / basis.life)} design lives, so the plan "
            f"leans heavily on the assumed shape of {display.number(basis.shape)}."
        )
    return cautions


def design_plan(basis: Basis, request: PlanRequest, table: list[int] | None = None) -> PlanDesign:
    """Kwon's zero-failure plan, with the classical plan beside it."""
    test = basis.demonstration(request.af)
    classical_test = replace(basis, evidence=()).demonstration(request.af)
    prior_only = test.is_met(0.0)
    size = Size(units=0, test_time=None) if prior_only else _size(test, request)
    if size.units is None:
        raise RefusedError(
            f"A test of that time would need more than {MAX_UNITS} units. "
            "Give a longer --time, or give --units to get the time."
        )
    if size.test_time is None and not prior_only:
        raise RefusedError(
            f"The test time would fall outside {units.SHORTEST:g} to {units.LONGEST:g}. "
            "Check the shape, or change --units or --af."
        )
    time = size.test_time or 0.0
    exposure = size.units * test.exposure(time)
    confidence = test.confidence_after(exposure)
    classical = _size(classical_test, request)
    if table is None:
        table = sorted({min(MAX_UNITS, max(1, round(size.units * each))) for each in _TABLE_MULTIPLES})
    return PlanDesign(
        units=size.units,
        test_time=size.test_time,
        displayed_time=None if prior_only else request.time or display.round_up(time),
        allowed_failures=0,
        confidence_achieved=confidence,
        consumer_risk=test.chance_of_passing(size.units, time),
        posterior_risk=1 - confidence,
        prior_only=prior_only,
        prior_share=test.prior.rate / (test.prior.rate + exposure),
        solved_for="time" if request.time is None else "units",
        classical=classical,
        saving=_saving(size.units, time, classical),
        table=tuple(
            TableRow(
                units=count,
                test_time=_time_for(test, count),
                classical_test_time=_time_for(classical_test, count),
            )
            for count in ([] if prior_only else table)
        ),
        basis=basis,
        request=request,
        warnings=tuple(_cautions(basis, None if prior_only else time * request.af)),
    )
