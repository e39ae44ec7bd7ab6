"""Bounding, comparing, allocating and simulating, for a system from a file or from the record."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rdt.domain import numbers, text
from rdt.domain.display import listed, round_down_probability, stated_percent
from rdt.domain.goal import Goal
from rdt.domain.numbers import Number
from rdt.domain.systems.answers import (
    Comparison,
    ComponentShare,
    Coverage,
    FurtherTest,
    MethodBound,
    MethodCoverage,
    SystemBound,
)
from rdt.domain.systems.assembly import Assembly
from rdt.errors import RefusedError
from rdt.stats.gamma import complement, cumulative_hazard
from rdt.stats.systems import allocation, coverage, methods
from rdt.stats.systems.circuit import Array
from rdt.stats.systems.methods import AUTO, METHODS
from rdt.stats.systems.system import CERTAIN_FAILURE, Bound, System

_MOST_RUNS = 10**6


def method_name(given: str | None, *, to_decide: bool = False) -> str:
    """A method's usual name; `auto` by default."""
    name = AUTO if not given else given.strip().casefold().replace("_", "-")
    allowed = [AUTO, *(key for key, each in METHODS.items() if not (to_decide and each.caveat))]
    if name in METHODS and name not in allowed:
        raise RefusedError(f"{name} cannot decide a verdict: {METHODS[name].caveat}. Give one of {', '.join(allowed)}.")
    if name not in allowed:
        raise RefusedError(f"The method {given!r} is not known. Give one of {', '.join(allowed)}.")
    return name


def require_fit(system: System, name: str) -> None:
    """Refuse a method that does not fit the data, and name those that do."""
    if name != AUTO and name not in (fitting := methods.applicable(system)):
        raise RefusedError(f"{name} applies only to {METHODS[name].scope.words}. These fit: {', '.join(fitting)}.")


def bound_by(system: System, name: str, confidence: float) -> tuple[MethodBound, Bound]:
    """The bound by a method, or by `auto` if it does not fit."""
    method, bound = methods.chosen(system, name), methods.bound(system, name, confidence)
    figures = {"reliability_bound": bound.reliability, "numerical_error": min(bound.error, bound.reliability)}
    return MethodBound(method=method, caveat=METHODS[method].caveat, **figures), bound


def system_bound(assembly: Assembly, name: str, subject: Mapping[str, Any]) -> SystemBound:
    """The bound, with the components that limit it. `subject` has the fields of `Subject`."""
    found, bound = bound_by(assembly.system, name, subject["confidence"])
    return SystemBound(
        **{**subject, "warnings": [*subject["warnings"], *cautions(assembly, found)]},
        **dict(found),
        life_bound=life_bound(subject.get("goal"), bound),
        point_estimate=estimate(assembly.system),
        components=tuple(components(assembly, subject["confidence"])),
    )


def compare(assembly: Assembly, subject: Mapping[str, Any]) -> Comparison:
    """Each method that fits."""
    system, items, warnings = assembly.system, [], [*subject["warnings"], *cautions(assembly)]
    for name in methods.applicable(system):
        try:
            items.append(bound_by(system, name, subject["confidence"])[0])
        except RefusedError as error:
            warnings.append(f"{name} is left out. {error}")
    return Comparison(**{**subject, "warnings": warnings}, auto=methods.chosen(system, AUTO), items=tuple(items))


def life_bound(goal: Goal | None, bound: Bound) -> float | None:
    """The lower bound on the mean life, for a requirement that is stated so."""
    if goal is None or goal.reliability is not None:
        return None
    return (goal.life or 0) / max(bound.hazard, 1e-200)


def estimate(system: System) -> float | None:
    """The point estimate; None while a component has no data."""
    return None if any(each.amount == 0 == each.failures for each in system.data) else system.estimate()


def components(assembly: Assembly, confidence: float) -> list[ComponentShare]:
    """Each type's data and own bound, those that limit the system first."""
    system, sides = assembly.system, (np.array([confidence]), np.array([complement(confidence)]))
    hazards = np.array(
        [
            CERTAIN_FAILURE if data.shows_nothing else each.hazard_at(*sides)[0]
            for data, each in zip(system.data, system.posteriors, strict=True)
        ]
    )
    capped = np.minimum(hazards, 2.0)  # a certain failure has no slope, and would seem to limit nothing
    parts = system.circuit.gradient(capped[:, None])[1][:, 0] * capped
    found = [
        ComponentShare(
            key=each.component.key,
            units=each.units,
            kind=data.kind,
            mission=each.mission,
            unit=each.component.clock.unit,
            amount=data.amount,
            failures=data.failures,
            stated=data.stated,
            has_data=bool(data.amount or data.failures),
            reliability_bound=math.exp(-hazard),
            share=part / (parts.sum() or 1),
        )
        for each, data, hazard, part in zip(assembly.types, system.data, hazards, parts, strict=True)
    ]
    return sorted(found, key=lambda each: -round(each.share, 9))


def cautions(assembly: Assembly, bound: MethodBound | None = None) -> list[str]:
    """What a reader of any figure on this system must know."""
    blank = [
        each.component.key
        for each, data in zip(assembly.types, assembly.system.data, strict=True)
        if data.shows_nothing
    ]
    found = [f"With no exposure or no pass on record, and so counted as failed: {listed(blank)}."] * bool(blank)
    if bound and bound.caveat:
        found.append(f"{bound.method} is for comparison, and cannot decide a verdict: {bound.caveat}.")
    return found


def by_component(assembly: Assembly, name: str, given: Mapping[str, Number] | Sequence[str]) -> dict[int, Number]:
    """Values given as KEY=VALUE or as a mapping, by type."""
    kinds = {text.lookup(each.component.key): kind for kind, each in enumerate(assembly.types)}
    pairs = given.items() if isinstance(given, Mapping) else [each.partition("=")[::2] for each in given]
    found: dict[int, Number] = {}
    for key, value in pairs:
        kind = kinds.get(text.lookup(key))
        if kind is None or kind in found or value == "":
            keys = listed([each.component.key for each in assembly.types])
            raise RefusedError(f"Give --{name} as KEY=VALUE, at most once for each of {keys}; not for {key!r}.")
        found[kind] = value
    return found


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


def _true_hazards(assembly: Assembly, given: Mapping[int, Number]) -> tuple[float, ...]:
    hazards = []
    for kind, (each, data) in enumerate(zip(assembly.types, assembly.system.data, strict=True)):
        if data.stated or data.amount < (1 if each.is_pass_fail else 1e-50):
            raise RefusedError(
                f"{each.component.key} has no test size to simulate. Give it test data, with no stated prior."
            )
        observed = min((data.failures or 0.5) / data.amount, 0.999 if each.is_pass_fail else 1e3)
        default = -math.log1p(-observed) if each.is_pass_fail else observed
        hazards.append(cumulative_hazard(numbers.probability("true", given[kind])) if kind in given else default)
    return tuple(hazards)


def _setting(
    assembly: Assembly, confidence: float, hazards: tuple[float, ...], given: Mapping[str, Any]
) -> coverage.Study:
    system, stop_one_early = assembly.system, bool(given.get("stop_one_early"))
    if stop_one_early and not all(each.stopped_at_failure for each in system.data):
        raise RefusedError("--stop-one-early needs every test to have stopped at a failure. Drop it.")
    # The other methods take a run at a time, so they come only on request.
    usual = [name for name, each in METHODS.items() if each.on_series and system.series_weights is not None]
    names = [method_name(each) for each in given.get("methods", ())] or [AUTO, *(usual or ["buehler", "bayes"])]
    seed = numbers.count("seed", given.get("seed", 1), 0)
    return coverage.Study(system, hazards, confidence, tuple(dict.fromkeys(names)), seed, stop_one_early)


def _summary(name: str, hazards: Array, truth: float) -> MethodCoverage:
    share = float((hazards >= truth * (1 - 1e-12)).mean())
    low, median, high, highest = np.quantile(np.exp(-hazards), [0.25, 0.5, 0.75, 1]).tolist()
    spread = {"median": median, "interquartile_range": high - low, "highest": highest}
    error = math.sqrt(share * (1 - share) / len(hazards))
    return MethodCoverage(method=name, runs=len(hazards), coverage=share, standard_error=error, **spread)


def study(assembly: Assembly, subject: Mapping[str, Any], given: Mapping[str, Any]) -> Coverage:
    """A coverage study. A type's true reliability is by default its observed one."""
    true = by_component(assembly, "true", given.get("true", ()))
    setting = _setting(assembly, subject["confidence"], _true_hazards(assembly, true), given)
    runs = numbers.count("runs", given.get("runs", 1000))
    if runs > _MOST_RUNS:
        raise RefusedError(f"{runs} runs are too many. Give at most {_MOST_RUNS}.")
    workers = numbers.count("workers", given["workers"]) if "workers" in given else None
    items = []
    for name, row in zip(setting.methods, coverage.run(setting, runs, workers, given.get("progress")), strict=True):
        if len(found := row[~np.isnan(row)]):
            items.append(_summary(name, found, setting.true_hazard))
        elif given.get("methods"):
            raise RefusedError(f"{name} fitted no run: it applies only to {METHODS[name].scope.words}. Drop it.")
    assumed = [
        f"{each.component.key} {stated_percent(round_down_probability(math.exp(-hazard), 3))}"
        for kind, (each, hazard) in enumerate(zip(assembly.types, setting.hazards, strict=True))
        if kind not in true
    ]
    caution = (
        f"Taken as truly at the observed rate, or half a failure if there was none: {listed(assumed)}. See --true."
    )
    return Coverage(
        **{**subject, "warnings": [*subject["warnings"], *[caution] * bool(assumed)]},
        true_reliability=math.exp(-setting.true_hazard),
        runs=runs,
        seed=setting.seed,
        items=tuple(items),
    )
