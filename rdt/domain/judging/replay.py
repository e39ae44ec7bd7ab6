"""Recomputing a verdict from its inputs alone."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from rdt.domain.planning.performance import Performance
from rdt.domain.readings import Reading
from rdt.domain.rules.campaigns import RULES
from rdt.domain.rules.v2.case import Case, Tested
from rdt.domain.verdict_inputs import Past, Sister, VerdictInputs
from rdt.domain.verdicts import PlanInput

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


def case_of(inputs: VerdictInputs, fetch: Callable[[PlanInput, str, int], Sequence[Reading]]) -> Case:
    """What a verdict judged. `fetch` gives the results that it holds only by digest, as of a ledger entry."""

    def tested(sealed: VerdictInputs | Sister, past: Past) -> Tested:
        readings: Sequence[Reading] | None = sealed.results.readings()
        if readings is None:
            readings = fetch(sealed.plan, sealed.campaign.key, sealed.results.through_entry)
        return Tested(sealed.plan, sealed.campaign, readings, past)

    if (context := inputs.context) is None:
        return Case(tested(inputs, Past()))
    sisters = [tested(each, each.past) for each in context.sisters]
    return Case(tested(inputs, context.past), sisters, context.start, context.evidence)


def matches(inputs: VerdictInputs, case: Case) -> bool:
    """Whether each campaign's results are those that the verdict sealed."""
    sealed = [inputs.results, *(each.results for each in (inputs.context.sisters if inputs.context else ()))]
    return all(results.matches(test.readings) for results, test in zip(sealed, (case.own, *case.sisters), strict=True))


def replay(inputs: VerdictInputs, case: Case, stored: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    """The faults found in recomputing the plan and the decision, of which `stored` are the copies."""
    rule = RULES.get((inputs.rule, inputs.rule_version))
    if rule is None:
        yield f"This rdt has no rule {inputs.rule!r} version {inputs.rule_version}. Upgrade rdt."
        return
    if not matches(inputs, case):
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
    decision = rule(case).model_dump(mode="json")
    yield from (fault for copy in stored for fault in differences(copy, decision))
