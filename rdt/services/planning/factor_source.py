"""An acceleration factor that is taken from a kept fit across stresses, at its lower bound."""

import json
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from sqlalchemy import Connection

from rdt.domain import numbers
from rdt.domain.acceleration import Stress
from rdt.domain.basis import Basis
from rdt.domain.display import listed, percent, round_down, rounded, stated_percent
from rdt.domain.lifedata import stresses
from rdt.domain.lifedata.across_stresses import Factors, cautions
from rdt.domain.lifedata.answers import AnalysisInputs, FitRequest, LifeData, LifeFit
from rdt.domain.lifedata.curves import curves_of, regressed
from rdt.domain.lifedata.observed import Observed
from rdt.domain.rules.analyses import observed_in
from rdt.errors import RefusedError
from rdt.services.analyses.sources import changes_to_a_fit, find_analysis


class FromAFit(NamedTuple):
    """The factor, the number of its analysis, and what a reader of the plan must know."""

    stress: Stress
    analysis: int
    cautions: tuple[str, ...]


def _test_levels(fit: LifeFit, request: FitRequest, data: Observed, given: Mapping[str, Any]) -> tuple[float, ...]:
    if given.get("test_stresses"):
        return stresses.parse_levels("--test-stress", request.stresses, given["test_stresses"])
    tested = [
        (levels, shown) for (levels, _), shown in zip(data.by_level(), fit.levels, strict=False) if shown.failures
    ]
    if not tested:
        raise RefusedError("That fit has too many levels to choose one. Give the --test-stress.")
    return max(tested, key=lambda pair: pair[1].factor or 0)[0]


def _cautions(fit: LifeFit, request: FitRequest, data: Observed, levels: tuple[float, ...], basis: Basis) -> list[str]:
    found = list(cautions(request, dict(fit)))
    for term, level, tested in zip(request.stresses, levels, data.lives.levels.T, strict=True):
        if not tested.min() <= level <= tested.max():
            found.append(
                f"The test's {term.column} is outside the levels that were fitted, where units may fail otherwise."
            )
    (low, high), (least, most) = fit.shape_interval, basis.life_model.shapes
    if basis.life_model.family.is_weibull and low and high and (most < low or high < least):
        found.append(
            f"That fit's shape is from {rounded(low)} to {rounded(high)}, which is not the one that the plan assumes."
        )
    if fit.pooled_across:
        found.append(f"That fit pools its units across {listed(fit.pooled_across)}.")
    return found


def factor_from(connection: Connection, given: Mapping[str, Any], basis: Basis) -> FromAFit:
    """That of `af_from`, at the `test_stresses` or else its harshest level with failures, at the goal's confidence."""
    row = find_analysis(connection, given["af_from"])
    name, result = f"A-{row['id']}", json.loads(row["result"])
    if not result.get("use") or result["modes"] or result["groups"]:
        raise RefusedError(
            f"{name} gives no one acceleration factor. Keep a fit that has --stress and --use, and neither --modes nor "
            "--by; for one mode, give it the --requirement that counts that."
        )
    if changed := changes_to_a_fit(connection, row):
        raise RefusedError(
            f"{name} is stale: {listed(changed)}. Fit again with `rdt analysis "
            "fit --keep`, and name that with --af-from."
        )
    fit, request = LifeFit.model_validate(result), AnalysisInputs.model_validate_json(row["inputs"]).request
    assert isinstance(request, FitRequest)
    request, data = (
        request.model_copy(update={"model": fit.model}),
        observed_in(LifeData.model_validate_json(row["data"])),
    )
    levels, confidence = _test_levels(fit, request, data, given), basis.goal.confidence
    estimate, bound = Factors(data, request, regressed(data, request)).at(levels, confidence)
    test, use = (
        stresses.in_words(fit.stresses, map(stresses.as_shown, fit.stresses, levels)),
        stresses.in_words(fit.stresses, fit.use),
    )
    if not estimate or not bound or bound < 1:
        raise RefusedError(
            f"{name} does not show, at {stated_percent(confidence)} confidence, "
            f"that {test} accelerates a life at {use}. "
            "Fit more failures, or give a harsher --test-stress."
        )
    factor = numbers.acceleration_factor(round_down(bound))
    words = (
        f"the fit {name} of {row['product']}, for a test at {test} and use at {use} (the {stated_percent(confidence)} "
        f"lower bound; its estimate is {rounded(estimate)})"
    )
    found = _cautions(fit, request, data, levels, basis)
    goal, in_use = basis.goal, curves_of(data, request)(request.use)
    if (
        fit.unit == basis.unit
        and goal.reliability
        and (estimate := math.exp(-(in_use.hazard(goal.life or 0) or 0))) < goal.reliability
    ):
        found.append(
            f"By {name} itself, an estimated {percent(estimate)} survive that life "
            "in use, which falls short of the requirement."
        )
    if not given.get("test_stresses"):
        found.insert(
            0, f"The test must be run at {test}, the harshest level of {name}. For another, give --test-stress."
        )
    return FromAFit(
        Stress(
            model="fit",
            inputs=dict(zip((each.column for each in fit.stresses), levels, strict=True)),
            factor=factor,
            words=words,
            level=test,
        ),
        row["id"],
        tuple(found),
    )
