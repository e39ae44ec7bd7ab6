"""The options of an analysis, checked."""

from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, Unpack, cast, get_args

from rdt.domain import numbers, text
from rdt.domain.inputs.analyses import ESTIMATORS, MODELS, PATHS
from rdt.domain.lifedata import stresses
from rdt.domain.lifedata.answers import BoundRequest, Degradation, FitRequest
from rdt.domain.lives.model import LifeModel, parse_life_model
from rdt.domain.measured.limits import parse_value
from rdt.domain.numbers import Number, Parts
from rdt.domain.options import at_most_one, choice, pick, refuse_with
from rdt.domain.readings import Stopped
from rdt.domain.units import Clock
from rdt.errors import RefusedError

RELATIONS = {
    "sufficient": "the total exposure of all units",
    "order": "the time of one failure",
    "binomial": "the count that outlived the life, with no life model",
}
"""Pugh's confidence relations, and what each rests on."""

_B_LIVES = (1, 10, 50)


class BoundOptions(TypedDict, total=False):
    """What to show at a known `shape` or `shape_range`, and a `confidence` (0.9).

    It gives the scale, and the figures for any `life` or `reliability`.
    `method` is "sufficient", "binomial", or "order" with the `rank` of a failure. `stopped` is "time" or "failure".
    """

    life: Number | None
    reliability: Number | None
    confidence: Number | None
    shape: Number | None
    shape_range: Parts | None
    method: str | None
    rank: Number | None
    stopped: str | None


class FitOptions(TypedDict, total=False):
    """What to give beside a fit: the figures at a `life`, and `b_lives` in percent, at a `confidence` (0.9).

    `bounds` is "conditional", "likelihood", "fisher" or "bayes"; by default the best that the data allow.
    `model` is "weibull", "lognormal", "loglogistic", "normal", "exponential" or "compare". `shape` fixes a Weibull's.
    `estimator` is "ml", "rank-x" (time on rank) or "rank-y". `by` names a column of groups, and `modes` one of failure
    modes. Each of the `stresses` is "COLUMN:arrhenius", "COLUMN:power" or "COLUMN:linear", and `use` has their levels
    in use.
    """

    life: Number | None
    confidence: Number | None
    bounds: str | None
    b_lives: Sequence[Number] | None
    model: str | None
    shape: Number | None
    estimator: str | None
    by: str | None
    modes: str | None
    stresses: Sequence[str] | None
    use: Sequence[Number] | None


class DegradationOptions(TypedDict, total=False):
    """The `limit` at which a unit has failed, and the `path` there: "linear" (the default), "exponential" or "power".

    `life`, `confidence`, `bounds`, `b_lives` and `model` are as in `FitOptions`.
    """

    limit: Number | None
    path: str | None
    life: Number | None
    confidence: Number | None
    bounds: str | None
    b_lives: Sequence[Number] | None
    model: str | None


def _confidence(value: Number | None) -> float:
    confidence = numbers.probability("confidence", 0.9 if value is None else value)
    if not 1e-5 <= confidence <= 1 - 1e-5:
        raise RefusedError(f"confidence {value} is too near 0 or 1 to be computed. Give from 0.001% to 99.999%.")
    return confidence


def parse_bound(clock: Clock, assumed: LifeModel | None, **options: Unpack[BoundOptions]) -> BoundRequest:
    """A checked request. `assumed` gives the shape if the options do not."""
    (given,) = pick(options, BoundOptions)
    method = choice("method", given.get("method", "sufficient"), RELATIONS)
    if "life" not in given and "reliability" not in given and method == "binomial":
        raise RefusedError("Give the --life at which to bound the reliability, the --reliability to show, or both.")
    if "shape" in given or "shape_range" in given:
        shape, span = given.get("shape"), given.get("shape_range")
        assumed = parse_life_model(clock, model=None, shape=shape, shape_range=span, spread=None)
    if assumed is None and method != "binomial":
        raise RefusedError(
            "Give the Weibull --shape, such as 1.5, or 1 for a constant failure rate. To do without one, use "
            "--method binomial, or fit it."
        )
    if "rank" in given and method != "order":
        raise RefusedError("Only the order relation rests on one failure. Give --method order, or drop --rank.")
    return BoundRequest(
        life=clock.time("life", given["life"]) if "life" in given else None,
        reliability=numbers.probability("reliability", given["reliability"]) if "reliability" in given else None,
        confidence=_confidence(given.get("confidence")),
        shapes=assumed.shapes if assumed else None,
        method=method,
        rank=numbers.count("rank", given["rank"]) if "rank" in given else None,
        stopped=cast(Stopped, choice("stopped", given["stopped"], get_args(Stopped))) if "stopped" in given else None,
    )


def _share_failed(percent: Number) -> float:
    text = str(percent).strip().removesuffix("%").lstrip("Bb")
    return float(f"{numbers.in_range('b-life (the percent failed)', text, 1e-6, 99.9999) / 100:.12g}")


def _check_fit(request: FitRequest, given: Mapping[str, Any]) -> None:
    at_most_one(given, ["by", "modes"])
    if request.model != "weibull":
        refuse_with(given, ["shape"], "Only a Weibull has a shape to fix")
    if request.model == "compare":
        refuse_with(given, ["by", "modes"], "Models are compared on one population")
    if request.estimator != "ml":
        refuse_with(given, ["bounds", "stresses"], "Rank regression has no bounds and no stresses")
        if request.model == "compare":
            raise RefusedError("Models are compared by their likelihood. Drop --estimator.")
    if request.model == "normal":
        refuse_with(given, ["stresses"], "A stress multiplies a life, which the normal model cannot follow")
    if request.bounds in ("conditional", "bayes") and (request.model != "weibull" or request.shape or request.stresses):
        raise RefusedError(
            f"--bounds {request.bounds} is only for a Weibull's shape and scale, "
            "with no stress. Give likelihood or fisher."
        )
    if request.stresses and request.life and not request.use:
        raise RefusedError("A reliability at a --life needs the stress in use. Give --use.")


def parse_fit(clock: Clock, **options: Unpack[FitOptions]) -> FitRequest:
    """A checked request."""
    from rdt.stats.lifedata.bounds import BOUNDS  # loads NumPy

    (given,) = pick(options, FitOptions)
    terms = stresses.parse_terms(given.get("stresses", ()))
    request = FitRequest(
        model=choice("model", "".join(filter(str.isalpha, given.get("model", "weibull"))), MODELS),
        shape=numbers.shape(given["shape"]) if "shape" in given else None,
        estimator=choice("estimator", given.get("estimator", "ml"), ESTIMATORS),
        by=text.optional("by", given.get("by")),
        modes=text.optional("modes", given.get("modes")),
        stresses=terms,
        use=stresses.parse_levels("--use", terms, given["use"]) if "use" in given else (),
        life=clock.time("life", given["life"]) if "life" in given else None,
        confidence=_confidence(given.get("confidence")),
        bounds=choice("bounds", given["bounds"], BOUNDS) if "bounds" in given else None,
        b_lives=tuple(sorted(set(map(_share_failed, given.get("b_lives") or _B_LIVES)))),
    )
    _check_fit(request, given)
    return request


def parse_degradation(clock: Clock, column: str | None, **options: Unpack[DegradationOptions]) -> FitRequest:
    """A checked request. `column` is that of stored results which has the values."""
    (given,) = pick(options, DegradationOptions)
    if "limit" not in given:
        raise RefusedError("Give the --limit: the value at which a unit has failed.")
    limit, path = (
        parse_value("limit", str(given.pop("limit")).removesuffix("%"), None),
        choice("path", given.pop("path", "linear"), PATHS),
    )
    if limit == 0 and path != "linear":
        raise RefusedError(f"The {path} path never reaches 0. Give another --limit, or --path linear.")
    return parse_fit(clock, **given).model_copy(
        update={"degradation": Degradation(limit=limit, path=path, column=column)}
    )
