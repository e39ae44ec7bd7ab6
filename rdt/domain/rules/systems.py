"""The verdict on a system; docs/systems.md states it in words.

Stored verdicts replay through this code. A change to what it decides is a new version, beside these.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, get_args

from rdt.domain.goal import Goal
from rdt.domain.judging.replay import differences
from rdt.domain.systems import analysis
from rdt.domain.systems.answers import Otherwise, SystemDecision, SystemGround, SystemInputs, unfinished
from rdt.domain.systems.assembly import Assembly
from rdt.domain.verdicts import Caveat, Outcome
from rdt.errors import RefusedError
from rdt.stats.search import reaches
from rdt.stats.systems import methods, sampling
from rdt.stats.systems.system import Bound

RULE = ("system", 2)
SEED = sampling.SEED

_SEARCHED = 1e-6  # how closely a figure that a search or a convolution gives must replay


def _decision(
    inputs: SystemInputs, assembly: Assembly, conclude: Callable[[Bound], tuple[Outcome, SystemGround]], version: int
) -> SystemDecision:
    system, goal = assembly.system, inputs.goal
    found, bound = analysis.bound_by(
        system, methods.chosen(system, inputs.method, goal.confidence, version), goal.confidence
    )
    outcome, ground = conclude(bound)
    return SystemDecision(
        outcome=outcome,
        decided_by=ground,
        method=found.method,
        reliability_bound=found.reliability_bound,
        numerical_error=found.numerical_error,
        life_bound=analysis.life_bound(goal, bound),
        confidence_achieved=methods.confidence_in(system, found.method, assembly.required_hazard(goal), version),
        point_estimate=analysis.estimate(system),
        failures=_failures(assembly),
        is_guaranteed=not inputs.added_after_failure and not any(each.closed_early for each in inputs.campaigns),
    )


def _failures(assembly: Assembly) -> int:
    return sum(source.failures for each in assembly.basis.components for source in each.sources)


def _on_the_data(assembly: Assembly, goal: Goal, bound: Bound) -> tuple[Outcome, SystemGround]:
    required = assembly.required_hazard(goal)
    if _failures(assembly) and not reaches(assembly.system.estimate(), math.exp(-required)):
        return "reject", "estimate_below"
    return ("accept", "bound_reached") if bound.meets(required) else ("continue", "bound_short")


def _version_1(inputs: SystemInputs, assembly: Assembly) -> SystemDecision:
    def conclude(bound: Bound) -> tuple[Outcome, SystemGround]:
        if any(each.allocated and each.rejected for each in inputs.campaigns):
            return "reject", "allocated_test_rejected"
        if any(each.pending for each in inputs.campaigns):
            return "continue", "campaign_pending"
        return _on_the_data(assembly, inputs.goal, bound)

    return _decision(inputs, assembly, conclude, 1)


def _outcome_in(other: Otherwise) -> Outcome | None:
    """None for terms that give no bound."""
    if other.is_lost:
        return "reject"
    try:
        assembly = Assembly(other.basis)
        return _on_the_data(
            assembly, other.goal, methods.bound(assembly.system, other.method, other.goal.confidence, 2)
        )[0]
    except RefusedError:
        return None


def _conclusion(inputs: SystemInputs, assembly: Assembly, bound: Bound) -> tuple[Outcome, SystemGround]:
    if inputs.rejected_as_a_whole:
        return "reject", "system_test_rejected"
    if any(each.allocated and each.rejected for each in inputs.campaigns):
        return "reject", "allocated_test_rejected"
    if any(each.pending and not each.only_asks for each in inputs.campaigns):
        return "continue", "campaign_pending"
    outcome, ground = _on_the_data(assembly, inputs.goal, bound)
    kind = next((each for each in inputs.otherwise if each.views == ("kind",)), None)
    if unfinished(inputs) or (kind and outcome != "accept" and _outcome_in(kind) != outcome):
        return "continue", "needs_information"
    if outcome == "reject" and any(each.units_awaited for each in inputs.campaigns):
        return "continue", "campaign_pending"
    return outcome, ground


def _choices_leaned_on(inputs: SystemInputs) -> set[str]:
    """The views in which the accept is lost: singly or, failing that, all together."""
    choices = [each for each in inputs.otherwise if "kind" not in each.views]
    for some in ([each for each in choices if len(each.views) == 1], [each for each in choices if len(each.views) > 1]):
        if lost := {view for each in some if _outcome_in(each) not in ("accept", None) for view in each.views}:
            return {*lost}
    return set()


def decide(inputs: SystemInputs, assembly: Assembly) -> SystemDecision:
    """Version 2: judge the components' data against the system's requirement."""
    decision = _decision(inputs, assembly, partial(_conclusion, inputs, assembly), 2)
    is_guaranteed = decision.is_guaranteed and not any(each.units_awaited for each in inputs.campaigns)
    if decision.outcome != "accept":
        return decision.model_copy(update={"is_guaranteed": is_guaranteed})
    codes = _choices_leaned_on(inputs) | (set() if is_guaranteed else {"confidence_not_guaranteed"})
    found = {
        "is_guaranteed": is_guaranteed,
        "caveats": tuple(code for code in get_args(Caveat) if code in codes),
        # The search for the confidence uses coarser numerics than the bound, which has met the requirement.
        "confidence_achieved": max(decision.confidence_achieved, inputs.goal.confidence),
    }
    return decision.model_copy(update=found)


RULES = {("system", 1): _version_1, ("system", 2): decide}
"""Every version that a stored verdict can name. `RULE` is the one for new verdicts."""


def replay(inputs: SystemInputs, stored: list[Mapping[str, Any]]) -> Iterator[str]:
    """The faults found in recomputing the decision, of which `stored` are the copies."""
    rule = RULES.get((inputs.rule, inputs.rule_version))
    if rule is None or inputs.seed != SEED:
        yield f"This rdt has no rule {inputs.rule!r} version {inputs.rule_version} with that seed. Upgrade rdt."
        return
    decision = rule(inputs, Assembly(inputs.basis)).model_dump(mode="json")
    error = decision["numerical_error"]
    for copy in stored:
        # The error is itself an estimate, and the bound can differ within it from one library's version to the next.
        exact = {name: value for name, value in copy.items() if name not in ("numerical_error", "reliability_bound")}
        yield from differences(exact, decision, relative=_SEARCHED)
        yield from differences({"reliability_bound": copy["reliability_bound"]}, decision, absolute=error)
