"""How a plan's test is to be run, in the team's own words."""

from collections.abc import Iterator, Mapping
from typing import Any, TypedDict

TAKEN_BY_A_CAMPAIGN = {"conditions": "conditions", "failure_definition": "definition of failure"}


class ProtocolOptions(TypedDict, total=False):
    """What a plan's protocol says. `inspection` is how and when the units are inspected."""

    standard: str | None
    equipment: str | None
    conditions: str | None
    failure_definition: str | None
    inspection: str | None


def departures(plan: str, planned: Mapping[str, Any], run: Mapping[str, Any]) -> Iterator[str]:
    """Where a campaign is not run as its plan says. `run` has its details too."""
    for name, words in (TAKEN_BY_A_CAMPAIGN | {"standard": "standard", "equipment": "equipment"}).items():
        if planned[name] and run.get(name) and planned[name] not in run[name]:
            yield f"The test departs from the {words} in {plan}: {planned[name]!r}."
