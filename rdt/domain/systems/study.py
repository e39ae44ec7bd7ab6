"""A coverage study of a user's own system."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from rdt.domain import numbers
from rdt.domain.display import listed, round_down_probability, stated_percent
from rdt.domain.numbers import Number
from rdt.domain.systems.analysis import by_component, method_name
from rdt.domain.systems.answers import (
    Coverage,
    MethodCoverage,
)
from rdt.domain.systems.assembly import Assembly
from rdt.errors import RefusedError
from rdt.stats.gamma import cumulative_hazard
from rdt.stats.systems import coverage
from rdt.stats.systems.circuit import Array
from rdt.stats.systems.methods import AUTO, METHODS

_MOST_RUNS = 10**6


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
    names = [method_name(each) for each in given.get("methods", ())] or [
        AUTO,
        *(usual or ["buehler", "cut-set", "bayes"]),
    ]
    seed = numbers.count("seed", given.get("seed", 1), 0)
    return coverage.Study(system, hazards, confidence, tuple(dict.fromkeys(names)), seed, stop_one_early)


def _summary(name: str, hazards: Array, truth: float) -> MethodCoverage:
    share = float((hazards >= truth * (1 - 1e-12)).mean())
    low, median, high, highest = np.quantile(np.exp(-hazards), [0.25, 0.5, 0.75, 1]).tolist()
    spread = {"median": median, "interquartile_range": high - low, "highest": highest}
    error = math.sqrt(share * (1 - share) / len(hazards))
    return MethodCoverage(method=name, runs=len(hazards), coverage=share, standard_error=error, **spread)


def run_study(assembly: Assembly, subject: Mapping[str, Any], given: Mapping[str, Any]) -> Coverage:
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
        **{**subject, "warnings": [*subject["warnings"], *([caution] if assumed else [])]},
        true_reliability=math.exp(-setting.true_hazard),
        runs=runs,
        seed=setting.seed,
        items=tuple(items),
    )
