"""What an engineer asks of a plan, and which of those wishes go together."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rdt.domain import numbers, text
from rdt.domain.acceleration import STRESS_MODELS, AccelerationOptions, Stress, parse_acceleration
from rdt.domain.basis import Basis
from rdt.domain.goal import Level, check_level
from rdt.domain.inputs.input import parsed
from rdt.domain.inputs.plans import DESIGN
from rdt.domain.lives.family import Family
from rdt.domain.measured.limits import parse_value
from rdt.domain.numbers import Number, Parts
from rdt.domain.options import at_most_one, present, refuse_with
from rdt.domain.profiles import ProfilePart, parse_profile, refuse_a_missing_profile
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.stats.gamma import complement

MAX_FAILURES = 10**7
_TABLE_ROWS = 1000
_USUAL_RISK = 0.1
_TO_FAILURE = (3, 500)

_SIZES = ("units", "time", "total_time")
_PRICES = ("unit_cost", "hour_cost", "rig_cost")
_COSTS = (*_PRICES, "stations", "deadline")
_BOUNDARIES = ("accept_at", "reject_at")
_GOOD = ("good_reliability", "good_mtbf")
_ACCELERATION = ("af", *STRESS_MODELS, "profile", "af_from", "test_stresses")


class DesignOptions(AccelerationOptions, total=False):
    """How a plan is designed; docs/plans.md explains each.

    Size: `units`, `time`, `total_time`, `failures` (allowed), or `most_failures` to have those worked out.
    Measured values: `units`, or the `expected` (mean, standard deviation) with a `producer_risk`.
    Acceleration: the `AccelerationOptions`, with a mission `profile` as a file, or as a list for each of its columns.
    A stored plan can instead take it from a kept fit, `af_from`, at its `test_stresses`.
    With no shape: `units`, run `to_failure` of that number, and for its length the `good_shape`.
    Two risks: `good_reliability` or `good_mtbf`, `producer_risk`, `sequential`.
    Dictated: `accept_at`, `reject_at`, `contract`.
    Cheapest: `unit_cost`, `hour_cost`, `rig_cost`. Limits, with or without those: `stations`, `deadline`.
    Tables: `table` (first, last, step), and `at`, the true levels at which to give the chance of passing.
    """

    units: Number | None
    time: Number | None
    total_time: Number | None
    failures: Number | None
    most_failures: bool | None
    expected: Parts | None
    to_failure: Number | None
    good_shape: Number | None
    af_from: str | None
    test_stresses: Sequence[Number] | None
    profile: str | os.PathLike[str] | Mapping[str, Sequence[Number]] | None
    good_reliability: Number | None
    good_mtbf: Number | None
    producer_risk: Number | None
    sequential: bool | None
    accept_at: Parts | None
    reject_at: Parts | None
    contract: str | None
    unit_cost: Number | None
    hour_cost: Number | None
    rig_cost: Number | None
    stations: Number | None
    deadline: Number | None
    table: Parts | None
    at: Sequence[Number] | None


@dataclass(frozen=True, kw_only=True)
class Costs:
    """Prices and limits. Units run in batches of `stations`, one after another."""

    unit_cost: float = 0.0
    hour_cost: float = 0.0
    rig_cost: float = 0.0
    stations: int | None = None
    deadline: float | None = None

    @property
    def is_priced(self) -> bool:
        """Whether it has more than limits."""
        return self.unit_cost > 0

    def batches(self, units: int) -> int:
        """How often the stations are loaded."""
        return -(-units // (self.stations or units))

    def duration(self, units: int, time: float) -> float:
        """From the first batch's start to the last one's end."""
        return self.batches(units) * time

    def total(self, units: int, time: float) -> float:
        """The cost of the test."""
        return units * (self.unit_cost + self.hour_cost * time) + self.rig_cost * self.duration(units, time)


@dataclass(frozen=True, kw_only=True)
class PlanRequest:
    """The checked options. Boundaries are in multiples of the required MTBF, or in trials."""

    units: int | None = None
    time: float | None = None
    total_time: float | None = None
    failures: int = 0
    af: float = 1.0
    stresses: tuple[Stress, ...] = ()
    good: Level | None = None
    producer_risk: float | None = None
    sequential: bool = False
    accept_at: tuple[float, ...] = ()
    reject_at: tuple[float, ...] = ()
    contract: str | None = None
    costs: Costs | None = None
    table: tuple[int, ...] | None = None
    at: tuple[Level, ...] = ()
    most_failures: bool = False
    expected: tuple[float, float] | None = None
    profile: tuple[ProfilePart, ...] = ()
    time_as_given: str | None = None
    total_as_given: str | None = None
    to_failure: int | None = None
    good_shape: float | None = None
    as_run: bool = False
    """Whether the test had been run before this was recorded."""

    @property
    def holds_two_risks(self) -> bool:
        """Whether the plan is sized by its true risks, which no prior can change."""
        return self.producer_risk is not None or self.sequential


def fixes_size(family: Family, given: Mapping[str, Any]) -> bool:
    """Whether the options leave nothing of the test's size to be solved for."""
    sizes = set(present(given, (*_SIZES, "accept_at")))
    return bool(sizes & {"total_time", "accept_at"}) or sizes >= (
        {"units"} if family.counts_trials else {"units", "time"}
    )


def _check_measured(given: Mapping[str, Any]) -> None:
    fitting = ("units", "expected", "good_reliability", "producer_risk", "at", "as_run")
    refuse_with(given, [name for name in given if name not in fitting], "Measured values have only a sample size")
    good = at_most_one(given, ["expected", "good_reliability"])
    if "units" in given:
        refuse_with(given, ["producer_risk"], "That size fixes both risks, and --expected alone shows the producer's")
    elif good is None:
        raise RefusedError(
            "Give the --units to measure or, to have them worked out, the --expected MEAN:SD of a good product."
        )


def _check_to_failure(given: Mapping[str, Any]) -> None:
    if "as_run" in given:
        raise RefusedError(
            "A test is judged as it was run only at a known --shape. If it ran "
            "to a planned failure, first store that plan "
            "with `rdt plan create --to-failure R`."
        )
    if not {"units", "to_failure"} <= given.keys():
        raise RefusedError(
            "Give the Weibull --shape or a --shape-range; or, to do without one, --units with --to-failure."
        )
    fitting = ("units", "to_failure", "good_reliability", "good_shape", "at", *_ACCELERATION)
    refuse_with(
        given,
        [name for name in given if name not in fitting],
        "A test to failure has only its units and its last failure",
    )
    (least, most), units = _TO_FAILURE, numbers.count("units", given["units"])
    if not least <= numbers.count("to-failure", given["to_failure"]) <= min(most, units):
        raise RefusedError(f"Give --to-failure from {least} to {most}, and no more than the --units.")


def _check_most_failures(family: Family, given: Mapping[str, Any]) -> None:
    refuse_with(
        given, ["failures", "producer_risk", "sequential", *_BOUNDARIES], "--most-failures decides the failures"
    )
    if not fixes_size(family, given):
        size = "--units" if family.counts_trials else "--units with --time"
        raise RefusedError(
            "--most-failures needs the test's whole size. Give "
            f"{size}{', or --total-time' if family.repairable else ''}."
        )


def _check_combination(basis: Basis, given: Mapping[str, Any]) -> None:
    family = basis.life_model.family
    is_life = family.wears_out
    refuse_with(given, ["to_failure", "good_shape"], "A test to failure is for a Weibull with no shape")
    refuse_with(given, ["expected"], "Only measured values have an expected mean and spread")
    if "most_failures" in given:
        _check_most_failures(family, given)
    if basis.goal.lot_size:
        refuse_with(given, ["sequential", *_BOUNDARIES], "A finite lot has only a plan of fixed size")
    if family.counts_trials:
        refuse_with(given, ["time", "total_time", *_ACCELERATION], "A pass/fail plan counts trials, not time")
        refuse_with(given, [*_COSTS, "table"], "A pass/fail plan has one size, so there is nothing to trade")
    if "as_run" in given:
        others = [name for name in given if name not in ("as_run", *_ACCELERATION)]
        refuse_with(given, others, "A test that is judged as it was run has no size to plan")
        return
    if is_life:
        refuse_with(
            given, ["total_time", "sequential", *_BOUNDARIES], "Only exponential and pass-fail models have such a plan"
        )
    if present(given, ["sequential", *_BOUNDARIES]):
        refuse_with(
            given, [*_SIZES, "failures", *_COSTS, "table"], "The boundaries of a sequential plan decide its size"
        )
    if present(given, _PRICES):
        refuse_with(given, ["units", "time"], "The cheapest plan chooses its own units and time")
    if len(present(given, _SIZES)) == len(_SIZES):
        raise RefusedError("Any two of --units, --time and --total-time fix the third. Drop one.")
    if fixes_size(family, given):
        refuse_with(given, ["producer_risk"], "That size fixes both risks, and a good level alone shows the producer's")
    else:
        refuse_with(given, ["contract", "reject_at"], "A dictated plan needs its whole size, or --accept-at")
        if present(given, ["producer_risk", "sequential"]) and not present(given, _GOOD):
            raise RefusedError("Say how good a product must pass: give --good-reliability or --good-mtbf.")
    if present(given, ["producer_risk"]):
        refuse_with(given, ["failures"], "The two risks decide the allowed failures")
        if is_life and not present(given, ["units", "time"]):
            refuse_with(given, _COSTS, "A two-risk plan for this model needs --units or --time")
        if basis.life_model.shape_range:
            raise RefusedError("A two-risk plan needs one shape. Drop --producer-risk and try --failures values.")
    if is_life and not present(given, ["units", "time", *_COSTS]):
        raise RefusedError(
            "Give either --units, to get the test time, or --time, to get the "
            "units. Or give the --stations, a --deadline "
            "or, for the cheapest, a --unit-cost."
        )


def _costs(given: Mapping[str, Any]) -> Costs | None:
    if not present(given, _COSTS):
        return None
    is_whole = "unit_cost" in given and present(given, ["hour_cost", "rig_cost", "deadline"])
    if present(given, _PRICES) and not is_whole:
        raise RefusedError("The cheapest plan needs --unit-cost, and one of --hour-cost, --rig-cost and --deadline.")
    return Costs(**{name: given[name] for name in _COSTS if name in given})


def _good(basis: Basis, given: Mapping[str, Any]) -> Level | None:
    name = at_most_one(given, _GOOD)
    if name is None:
        return None
    if name == "good_mtbf":
        level = Level(form="mttf" if basis.goal.form == "mttf" else "mtbf", life=given[name])
    else:
        level = Level(life=basis.goal.life, reliability=given[name])
    check_level(level, basis.life_model)
    return level


def _expected(basis: Basis, given: Parts) -> tuple[float, float]:
    mean, sd = (parse_value("expected", each, basis.unit) for each in numbers.parts("expected", given, "MEAN:SD"))
    if sd <= 0 or (basis.goal.limits.is_lognormal and not (mean > 0 and sd > mean * 1e-12)):
        raise RefusedError(f"expected {given} needs a standard deviation above 0 and, if lognormal, such a mean too.")
    return mean, sd


def parse_levels(basis: Basis, clock: Clock, given: Sequence[Number]) -> tuple[Level, ...]:
    """True levels, in the requirement's own terms."""
    goal = basis.goal
    if goal.form == "reliability" or basis.life_model.family.lacks_its_shape:
        return tuple(Level(life=goal.life, reliability=numbers.probability("at", each)) for each in given)
    return tuple(Level(form=goal.form, life=clock.time("at", each), reliability=goal.reliability) for each in given)


def _table(table: Parts) -> tuple[int, ...]:
    parts = numbers.parts("table", table, "FIRST:LAST:STEP")
    first, last, step = (numbers.count("Each part of the table", part) for part in parts)
    counts = range(first, last + 1, step)
    if not 1 <= len(counts) <= _TABLE_ROWS:
        raise RefusedError(f"table {table!r} has {len(counts)} rows. Ask for 1 to {_TABLE_ROWS}.")
    return tuple(counts)


def _boundary(basis: Basis, name: str, given: Mapping[str, Any]) -> tuple[float, ...]:
    flag = name.replace("_", "-")
    parts = numbers.parts(flag, given[name]) if name in given else []
    return tuple(
        float(numbers.count(flag, x)) if basis.is_pass_fail else numbers.in_range(flag, x, 1e-6, 1e6) for x in parts
    )


def parse_request(basis: Basis, clock: Clock, options: Mapping[str, Any]) -> PlanRequest:
    """A checked request."""
    given = {name: options[name] for name in present(options, options)}
    if basis.life_model.family.takes_values:
        _check_measured(given)
        if "units" not in given:
            given.setdefault("producer_risk", _USUAL_RISK)
    elif basis.life_model.family.lacks_its_shape:
        _check_to_failure(given)
    else:
        _check_combination(basis, given)
    refuse_with(given, ["af_from", "test_stresses"], "Only a stored plan takes its factor from a fit, by --af-from")
    given |= parsed(DESIGN, given, clock)
    if "profile" in given:
        af, stresses, profile = parse_profile(given, clock)
    else:
        refuse_a_missing_profile(given)
        (af, stresses), profile = parse_acceleration(given), ()
    producer_risk = given.get("producer_risk")
    if producer_risk is None and "sequential" in given and "accept_at" not in given:
        producer_risk = complement(basis.goal.confidence)
    if producer_risk is not None and producer_risk >= basis.goal.confidence:
        raise RefusedError("The two risks add up to 100% or more, which a coin would meet. Lower --producer-risk.")
    request = PlanRequest(
        **{name: given[name] for name in (*_SIZES, "failures", "to_failure", "good_shape") if name in given},
        af=af,
        stresses=stresses,
        good=_good(basis, given),
        producer_risk=producer_risk,
        sequential=bool(present(given, ["sequential", "accept_at"])),
        accept_at=_boundary(basis, "accept_at", given),
        reject_at=_boundary(basis, "reject_at", given),
        contract=text.optional("contract", given.get("contract")),
        costs=_costs(given),
        table=_table(given["table"]) if "table" in given else None,
        at=parse_levels(basis, clock, given.get("at", ())),
        most_failures="most_failures" in given,
        expected=_expected(basis, given["expected"]) if "expected" in given else None,
        profile=profile,
        time_as_given=clock.as_given(options["time"]) if "time" in given else None,
        total_as_given=clock.as_given(options["total_time"]) if "total_time" in given else None,
        as_run="as_run" in given,
    )
    if request.failures > MAX_FAILURES:
        raise RefusedError(f"{request.failures} failures are too many to allow. Give at most {MAX_FAILURES}.")
    if request.units and request.failures >= request.units and not basis.life_model.family.repairable:
        raise RefusedError(
            f"With {request.units} units and {request.failures} failures allowed, any product would pass. "
            "Give more --units or fewer --failures."
        )
    return request


def merged(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    """The options of a revised plan. A new way to say something replaces the old way, and "" drops an option."""
    given = set(present(new, new))
    dropped: set[str] = set()
    for triggers, replaced in [
        ((*_SIZES, "sequential", "accept_at"), (*_SIZES, "sequential", *_BOUNDARIES, *_COSTS, "contract")),
        (_COSTS, (*_SIZES, "contract")),
        (("sequential", "accept_at"), ("failures", "most_failures", "table")),
        (("producer_risk", "most_failures", "failures"), ("producer_risk", "most_failures", "failures")),
        (("accept_at",), ("producer_risk",)),
        ((*_GOOD, "expected"), (*_GOOD, "expected")),
        (_ACCELERATION, _ACCELERATION),
    ]:
        if given & set(triggers):
            dropped |= set(replaced)
    if any("profile" in str(new[name]).casefold() for name in given & set(STRESS_MODELS)):
        dropped.discard("profile")  # another model over the same profile
    elif given & set(_ACCELERATION) in ({"af_from"}, {"test_stresses"}):
        dropped -= {"af_from", "test_stresses"}
    elif given & set(_ACCELERATION) == {"profile"}:
        dropped -= set(STRESS_MODELS)
    if "expected" in old and "units" in given:
        dropped.add("producer_risk")
    options = {**{name: value for name, value in old.items() if name not in dropped}, **new}
    return {name: options[name] for name in present(options, options)}
