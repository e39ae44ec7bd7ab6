"""Recomputing a verdict from its inputs alone."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rdt.domain.judging.rules import RULES
from rdt.domain.planning.performance import Performance
from rdt.domain.readings import Reading
from rdt.domain.verdicts import VerdictInputs, digest

_SMALLEST = 1e-15  # for chances that are 1 less a number near 1


def differences(
    stored: Mapping[str, Any],
    recomputed: Mapping[str, Any],
    path: str = "",
    *,
    relative: float = 1e-9,
    absolute: float = 0.0,
) -> Iterator[str]:
    """Each stored value that is not the recomputed one. Words and counts must be equal."""
    for name, old in stored.items():
        new = recomputed.get(name)
        if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
            old, new = ({str(place): item for place, item in enumerate(each)} for each in (old, new))
        if isinstance(old, dict) and isinstance(new, dict):
            yield from differences(old, new, f"{path}{name}.", relative=relative, absolute=absolute)
        elif old != new and not (
            isinstance(old, float)
            and isinstance(new, float)
            and math.isclose(old, new, rel_tol=relative, abs_tol=absolute + _SMALLEST)
        ):
            yield f"{path}{name} is stored as {old!r}, but recomputes as {new!r}."


def replay(inputs: VerdictInputs, readings: Sequence[Reading], stored: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    """The faults found in recomputing the plan and the decision, of which `stored` are the copies."""
    rule = RULES.get((inputs.rule, inputs.rule_version))
    if rule is None:
        yield f"This rdt has no rule {inputs.rule!r} version {inputs.rule_version}. Upgrade rdt."
        return
    if digest(readings) != inputs.results.sha256:
        yield "Its results do not match the digest that it holds."
        return
    plan = inputs.plan
    # The frozen test is assessed again and not designed again, so a better search in a later release breaks nothing.
    performance = Performance(plan.basis, plan.schedule)
    assessed = {
        "confidence_achieved": performance.narrowest_pass()[0].confidence,
        "consumer_risk": performance.consumer_risk(),
    }
    yield from differences(plan.model_dump(include=set(assessed)), assessed, "plan.")
    decision = rule(plan, inputs.campaign, readings).model_dump(mode="json")
    yield from (fault for copy in stored for fault in differences(copy, decision))
