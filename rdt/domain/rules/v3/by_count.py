"""The check of an accept against the bare count of good and bad units, which assumes no distribution."""

from rdt.domain.rules.v2 import contradiction
from rdt.domain.rules.v2.alone import View
from rdt.domain.rules.v2.case import Case
from rdt.domain.verdicts import Decision


def unless_contradicted(decision: Decision, trials: Case) -> Decision:
    """The accept, or what stands in its place. `trials` has the campaigns with each unit as a pass or a failure."""
    against, points = contradiction.check(trials, View.KIND, decision)
    if points:
        conclusion = {"outcome": "continue", "decided_by": "needs_information", "open_points": points}
    elif against:
        conclusion = {"outcome": "reject", "decided_by": "results_contradict"}
    else:
        return decision
    return decision.model_copy(update={**conclusion, "contradiction": against, "figures_are": "description"})
