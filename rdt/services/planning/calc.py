"""Calculations that need no database."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

from rdt.domain import display, numbers, options, units
from rdt.domain.basis import Basis, EvidenceGroup, EvidenceSet, completes, takes_evidence
from rdt.domain.goal import LIMITS, OTHER_FORMS, GoalOptions, implied_model, parse_goal, unit_implied
from rdt.domain.lives.model import model_name, parse_clock, parse_life_model
from rdt.domain.lives.registry import EXPONENTIAL, WEIBULL
from rdt.domain.numbers import Number, Parts
from rdt.domain.planning.design import PlanDesign
from rdt.domain.planning.planner import design_plan
from rdt.domain.planning.request import DesignOptions, fixes_size, parse_request
from rdt.domain.priors import PriorOptions, parse_prior
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.services.planning.profiles import with_profile_read

_TIMES = ("time", "total_time", "deadline", "good_mtbf")


class CalcOptions(GoalOptions, PriorOptions, DesignOptions, total=False):
    """The options of a requirement, a stated prior and a design, together."""


def _unit(unit: str | None, goal: Mapping[str, Any], others: Sequence[Number | None]) -> tuple[str | None, list[str]]:
    """The unit of the answer, and a caution if it had to be assumed."""
    if unit is not None:
        return unit, []
    if own := unit_implied(goal):
        is_odd = not (units.is_known(own) or options.present(goal, LIMITS))
        return own, [f"{own!r} was taken as the unit of life, though rdt does not know it."] if is_odd else []
    life = next((numbers.parts(name, goal[name])[-1] for name in options.present(goal, ["life", *OTHER_FORMS])), None)
    # Beside `2 days` a bare life is probably in hours, so only a unit that life is counted in is assumed.
    named = {units.split(each)[1] for each in others if each is not None} - {None}
    if len(named) == 1 and ((only := named.pop()) in ("hours", "cycles", "km", "miles") or life is None):
        return only, [f"The life {life} has no unit, and was read as {only}."] if life is not None else []
    return None, []


def _prior_test(basis: Basis, clock: Clock, given: Parts) -> EvidenceSet:
    parts = numbers.parts("prior-test", given)
    if len(parts) != 2 and not basis.is_pass_fail:
        raise RefusedError(
            f"prior-test {given!r} must have the form UNITS:TIME. For a test with failures, use `rdt evidence add`."
        )
    time = clock.observed("prior-test time", parts[1], may_be_zero=False) if len(parts) == 2 else None
    if basis.is_pass_fail and len(parts) > 1 and not (time and basis.goal.life and completes(time, basis.goal.life)):
        raise RefusedError(
            f"prior-test {given} is not a number of passes. For pass/fail give the passes alone, or for a test with "
            "failures, --prior-subsystem TRIALS:FAILURES."
        )
    group = EvidenceGroup(count=numbers.count("prior-test units", parts[0]), time=time)
    return EvidenceSet(key=":".join(map(str, parts)), groups=(group,))


def _solved(design: PlanDesign, unknown: str) -> PlanDesign:
    """Design again, with the part of the goal that was left open set to what a pass shows, rounded down."""
    goal = design.basis.goal
    if unknown == "confidence":
        goal = replace(goal, confidence=display.round_down_probability(design.confidence_achieved))
    elif goal.reliability is not None:
        goal = replace(goal, reliability=display.round_down_probability(design.reliability_bound))
    elif life := display.round_down(design.life_bound or 0):
        goal = replace(goal, life=life, life_as_given=None)
    again = design_plan(
        replace(design.basis, goal=goal, evidence=design.basis.evidence or design.assurance_evidence), design.request
    )
    return replace(again, solved_for="confidence" if unknown == "confidence" else "reliability")


def calc_plan(
    *,
    confidence: Number | None = None,
    model: str | None = None,
    shape: Number | None = None,
    shape_range: Parts | None = None,
    spread: Number | None = None,
    unit: str | None = None,
    rates: Sequence[str] = (),
    prior_tests: Sequence[Parts] = (),
    **given: Unpack[CalcOptions],
) -> PlanDesign:
    """Design a plan from a requirement (`GoalOptions`), a life model, any prior (`PriorOptions`) and `DesignOptions`.

    `prior_tests` are earlier failure-free tests at use conditions, each (units, time). Where the options fix the
    test's size, the confidence or the reliability may be left out, and the plan gives what a pass shows.
    `confidence` is such as 0.9. `model`, `shape`, `shape_range`, `spread`, `unit` and `rates` are those of
    `add_product`.

    >>> calc_plan(life=1000, reliability=0.95, confidence=0.9, shape=1.5, units=30).displayed_time
    1308.3
    """
    goal, prior, design = options.pick(given, GoalOptions, PriorOptions, DesignOptions)
    design = with_profile_read(design)
    if model is not None:
        model = model_name(model)
    elif design.get("to_failure"):
        model = WEIBULL.name
    elif shape is None and shape_range is None:
        model = EXPONENTIAL.name if "mtbf" in goal else implied_model(goal)
    prior_tests = options.several(prior_tests)
    prior_times = [numbers.parts("prior-test", each)[-1] for each in prior_tests]
    unit, cautions = _unit(unit, goal, [*map(design.get, _TIMES), *prior_times])
    clock = parse_clock(unit, rates, model)
    unit = clock.unit
    life_model = parse_life_model(clock, model=model, shape=shape, shape_range=shape_range, spread=spread)

    unknown = "confidence" if confidence is None else None
    is_fixed = fixes_size(life_model.family, design) and not (
        life_model.family.takes_values or design.get("most_failures")
    )
    if unknown and not is_fixed:
        raise RefusedError(
            "Give the --confidence."
            if life_model.family.takes_values or design.get("most_failures")
            else "Give the --confidence. To have it worked out instead, give both --units and --time."
        )
    if (
        is_fixed
        and not unknown
        and "accept_at" not in design
        and not options.present(goal, ["reliability", *OTHER_FORMS])
    ):
        options.refuse_with(design, ["good_reliability", "good_mtbf", "at"], "The reliability is still to be found")
        unknown = "reliability"
        # Any level will do to start from: what a pass shows does not depend on it.
        has_life = "life" in goal or life_model.family.counts_trials
        mean = "mtbf" if life_model.family.repairable else "mttf"
        goal |= {"reliability": 0.9} if has_life else {mean: design.get("time") or design.get("total_time")}
        if not has_life:
            options.refuse_with(prior, ["prior_quantiles"], "Reliability statements need the --life")

    basis = Basis(
        unit=unit,
        life_model=life_model,
        goal=parse_goal(clock, life_model, 0.5 if confidence is None else confidence, **goal),
    )
    if not takes_evidence(life_model, basis.goal):
        what = "a finite lot" if basis.goal.lot_size else f"the {life_model.model} model"
        given_priors = {"prior_tests": prior_tests, **prior}
        options.refuse_with(given_priors, given_priors, f"Plans for {what} are classical")
    evidence = [_prior_test(basis, clock, each) for each in prior_tests]
    if stated := parse_prior(clock, life_model, prior, basis.goal.life):
        evidence.insert(0, EvidenceSet(key=stated.describe(unit), stated=stated))
    basis = replace(basis, evidence=tuple(evidence))
    plan = design_plan(basis, parse_request(basis, clock, design))
    plan = _solved(plan, unknown) if unknown else plan
    return replace(plan, warnings=(*cautions, *plan.warnings))
