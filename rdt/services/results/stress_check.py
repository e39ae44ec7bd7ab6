"""A factor from a fit holds only at the stress that it was taken for."""

import json
import math
from collections.abc import Mapping

from rdt.db import results
from rdt.db.rows import PlanRow
from rdt.domain import text
from rdt.domain.display import listed
from rdt.domain.lifedata import stresses
from rdt.domain.lifedata.answers import StressTerm
from rdt.errors import RefusedError
from rdt.services.analyses.sources import find_analysis
from rdt.services.storage.conversions import design_of
from rdt.services.verdicts.campaign_state import CampaignState

_MILDER = math.log(1.1)  # an oven wanders, so a level is milder only if it gives a life that is 10% longer


def _by_lookup(levels: str | None) -> dict[str, str]:
    return {text.lookup(name): cell for name, cell in json.loads(levels or "{}").items() if cell}


def _refuse_if_milder(state: CampaignState, plan: PlanRow, recorded: list[Mapping[str, str]]) -> None:
    fit = json.loads(find_analysis(state.connection, f"A-{plan['af_analysis']}")["result"])
    (planned,), terms = design_of(plan).request.stresses, [StressTerm(**each) for each in fit["stresses"]]
    for cells in recorded:
        own = {term: cells[text.lookup(term.column)] for term in terms if text.lookup(term.column) in cells}
        gain = sum(
            fit["coefficients"][term.column]
            * (
                stresses.linear_in(term, stresses.parse_level(term, cell))
                - stresses.linear_in(term, planned.inputs[term.column])
            )
            for term, cell in own.items()
        )
        if gain > _MILDER:
            levels = listed([f"{term.column} {cell}" for term, cell in own.items()])
            raise RefusedError(
                f"{state.key} would have units at {levels}, which is milder than "
                f"the {planned.level} that the factor of "
                f"{plan['key']} is for. Plan for that level with --test-stress, or give those results their own --af."
            )


def refuse_a_milder_stress(state: CampaignState) -> None:
    """Where the campaign, or a result with no factor of its own, records one."""
    if not (fitted := [plan for plan in state.plans if plan["af_analysis"]]):
        return
    shared, labels = _by_lookup(state.row["stress_levels"]), results.labels(state.connection, state.key)
    own = {labels.get(each.number) for each in state.readings() if not each.af} if state.tally().units else {None}
    for plan in fitted:
        _refuse_if_milder(state, plan, [shared | _by_lookup(each) for each in own])
