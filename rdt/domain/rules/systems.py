"""The verdict on a system, version 1; docs/systems.md states it in words.

Stored verdicts replay through this code. A change to what it decides is a new version, beside this one.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from rdt.domain.judging.replay import differences
from rdt.domain.systems import analysis
from rdt.domain.systems.answers import SystemDecision, SystemGround, SystemInputs
from rdt.domain.systems.assembly import Assembly
from rdt.domain.verdicts import Outcome
from rdt.stats.search import reaches
from rdt.stats.systems import methods, sampling

RULE = ("system", 1)
SEED = sampling.SEED

_SEARCHED = 1e-6  # how closely a figure that a search or a convolution gives must replay


def decide(inputs: SystemInputs, assembly: Assembly) -> SystemDecision:
    """Judge the components' data against the system's requirement."""
    system, goal = assembly.system, inputs.goal
    required = assembly.required_hazard(goal)
    found, bound = analysis.deciding_bound(system, inputs.method, goal.confidence)
    failures = sum(source.failures for each in inputs.basis.components for source in each.sources)
    outcome: Outcome
    ground: SystemGround
    if any(each.allocated and each.rejected for each in inputs.campaigns):
        outcome, ground = "reject", "allocated_test_rejected"
    elif any(each.pending for each in inputs.campaigns):
        outcome, ground = "continue", "campaign_pending"
    elif failures and not reaches(system.estimate(), math.exp(-required)):
        outcome, ground = "reject", "estimate_below"
    elif bound.meets(required):
        outcome, ground = "accept", "bound_reached"
    else:
        outcome, ground = "continue", "bound_short"
    return SystemDecision(
        outcome=outcome,
        decided_by=ground,
        method=found.method,
        reliability_bound=found.reliability_bound,
        numerical_error=found.numerical_error,
        life_bound=analysis.life_bound(goal, bound),
        confidence_achieved=methods.confidence_in(system, found.method, required),
        point_estimate=analysis.estimate(system),
        failures=failures,
        is_guaranteed=not inputs.added_after_failure and not any(each.closed_early for each in inputs.campaigns),
    )


RULES = {("system", 1): decide}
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
