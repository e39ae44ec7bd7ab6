"""Bounding a system, and comparing the methods, for one from a file or from the record."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rdt.domain import text
from rdt.domain.display import listed, number
from rdt.domain.goal import Goal
from rdt.domain.numbers import Number
from rdt.domain.options import choice, several
from rdt.domain.systems.answers import (
    Comparison,
    ComponentShare,
    MethodBound,
    SystemBound,
    SystemDecision,
)
from rdt.domain.systems.assembly import Assembly
from rdt.errors import RefusedError
from rdt.stats.gamma import complement
from rdt.stats.systems import methods
from rdt.stats.systems.circuit import Array
from rdt.stats.systems.cut_sets import MOST_CUTS, charged_whole
from rdt.stats.systems.methods import AUTO, METHODS
from rdt.stats.systems.system import CERTAIN_FAILURE, Bound, System


def method_name(given: str | None, *, to_decide: bool = False) -> str:
    """A method's usual name; `auto` by default."""
    allowed = [AUTO, *(key for key, each in METHODS.items() if not (to_decide and each.caveat))]
    name = choice("method", given or AUTO, [AUTO, *METHODS])
    if name not in allowed:
        raise RefusedError(f"{name} cannot decide a verdict: {METHODS[name].caveat}. Give one of {', '.join(allowed)}.")
    return name


def asked_for(system: System, given: str | None, confidence: float) -> str:
    """The method that a user asks to see. One that does not fit the data is refused, naming those that do."""
    name = method_name(given)
    if name != AUTO and name not in (fitting := methods.applicable(system)):
        raise RefusedError(
            f"{name} does not fit these data. It is for {METHODS[name].scope.words}. These fit: {', '.join(fitting)}."
        )
    return methods.chosen(system, name, confidence) if name == AUTO else name


def bound_by(system: System, name: str, confidence: float) -> tuple[MethodBound, Bound]:
    """The bound by a method that fits."""
    bound = methods.bound_by(system, name, confidence)
    figures = {"reliability_bound": bound.reliability, "numerical_error": min(bound.error, bound.reliability)}
    return MethodBound(method=name, caveat=methods.caveat(system, name, confidence), **figures), bound


def deciding_bound(system: System, name: str, confidence: float) -> tuple[MethodBound, Bound]:
    """The bound that a verdict uses: by the requirement's method, or by `auto` if that does not serve."""
    return bound_by(system, methods.chosen(system, name, confidence), confidence)


def system_bound(assembly: Assembly, name: str, subject: Mapping[str, Any]) -> SystemBound:
    """The bound, with the components that limit it. `subject` has the fields of `Subject`."""
    found, bound = bound_by(assembly.system, name, subject["confidence"])
    return SystemBound(
        **{**subject, "warnings": [*subject["warnings"], *cautions(assembly, name, found.caveat)]},
        **dict(found),
        life_bound=life_bound(subject.get("goal"), bound),
        point_estimate=estimate(assembly.system),
        components=tuple(components(assembly, subject["confidence"], found)),
    )


def compare(assembly: Assembly, subject: Mapping[str, Any]) -> Comparison:
    """Each method that fits."""
    system, items, warnings = assembly.system, [], [*subject["warnings"], *cautions(assembly, "cut-set")]
    for name in methods.applicable(system):
        try:
            items.append(bound_by(system, name, subject["confidence"])[0])
        except RefusedError as error:
            warnings.append(f"{name} is left out. {error}")
    return Comparison(
        **{**subject, "warnings": warnings},
        auto=methods.chosen(system, AUTO, subject["confidence"]),
        items=tuple(items),
    )


def life_bound(goal: Goal | None, bound: Bound) -> float | None:
    """The lower bound on the mean life, for a requirement that is stated so."""
    if goal is None or goal.reliability is not None:
        return None
    return (goal.life or 0) / max(bound.hazard, 1e-200)


def estimate(system: System) -> float | None:
    """The point estimate; None while a component has no data."""
    return None if any(each.amount == 0 == each.failures for each in system.data) else system.estimate()


def _with_one_charge(system: System, own_bounds: Array, unreliability: float) -> Array:
    """Each type's part under the cut-set bound: that of its failures, and its part of the rest, for want of testing."""
    observed = np.minimum(
        [(each.failures + each.stated) / max(each.amount, 1e-300) for each in system.data], own_bounds
    )
    (from_failures,), slopes = system.circuit.gradient(observed[:, None])
    for_failures = slopes[:, 0] * observed
    for_the_rest = system.circuit.gradient(own_bounds[:, None])[1][:, 0] * (own_bounds - observed)
    return np.asarray(
        from_failures * for_failures / (for_failures.sum() or 1)
        + max(0.0, unreliability - from_failures) * for_the_rest / (for_the_rest.sum() or 1)
    )


def components(assembly: Assembly, confidence: float, bound: MethodBound | SystemDecision) -> list[ComponentShare]:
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
    if bound.method == "cut-set" and 0 < bound.reliability_bound < 1:
        parts = _with_one_charge(system, capped, 1 - bound.reliability_bound)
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


def cautions(assembly: Assembly, method: str | None = None, caveat: str | None = None) -> list[str]:
    """What a reader of any figure on this system must know."""
    blank = [
        each.component.key
        for each, data in zip(assembly.types, assembly.system.data, strict=True)
        if data.shows_nothing
    ]
    found = (
        [f"With no time on test, or no trial that passed, and so counted as failed: {listed(blank)}."] if blank else []
    )
    if long := {each.component.key: each.longest_share for each in assembly.types if each.longest_share > 10}:
        shares = listed([f"{key} ({number(share)} times the mission)" for key, share in long.items()])
        found.append(f"A duty is more than the whole mission: {shares}. For a share of it, write 0.5 or 50%.")
    if method == "cut-set" and (kinds := charged_whole(assembly.system)):
        found.append(
            f"The block of {listed([assembly.types[kind].component.key for kind in kinds])} can fail in over "
            f"{MOST_CUTS} ways, too many to take in turn. Each of its components is charged a failure, so the bound is "
            "lower than it need be."
        )
    if caveat:
        found.append(f"{method} is for comparison, and cannot decide a verdict: {caveat}.")
    return found


def by_component(assembly: Assembly, name: str, given: Mapping[str, Number] | Sequence[str]) -> dict[int, Number]:
    """Values given as KEY=VALUE or as a mapping, by type."""
    kinds = {text.lookup(each.component.key): kind for kind, each in enumerate(assembly.types)}
    pairs = given.items() if isinstance(given, Mapping) else [str(e).partition("=")[::2] for e in several(given)]
    found: dict[int, Number] = {}
    for key, value in pairs:
        kind = kinds.get(text.lookup(key))
        if kind is None or kind in found or value == "":
            keys = listed([each.component.key for each in assembly.types])
            raise RefusedError(f"Give --{name} as KEY=VALUE, at most once for each of {keys}; not for {key!r}.")
        found[kind] = value
    return found
