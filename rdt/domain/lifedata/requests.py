"""The options of an analysis, checked."""

from collections.abc import Sequence
from typing import TypedDict, Unpack, cast, get_args

from rdt.domain import numbers
from rdt.domain.lifedata.answers import BoundRequest, FitRequest
from rdt.domain.lives.model import LifeModel, parse_life_model
from rdt.domain.numbers import Number, Parts
from rdt.domain.options import choice, pick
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
    """

    life: Number | None
    confidence: Number | None
    bounds: str | None
    b_lives: Sequence[Number] | None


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


def parse_fit(clock: Clock, **options: Unpack[FitOptions]) -> FitRequest:
    """A checked request."""
    from rdt.stats.lifedata.bounds import BOUNDS  # loads NumPy

    (given,) = pick(options, FitOptions)
    return FitRequest(
        life=clock.time("life", given["life"]) if "life" in given else None,
        confidence=_confidence(given.get("confidence")),
        bounds=choice("bounds", given["bounds"], BOUNDS) if "bounds" in given else None,
        b_lives=tuple(sorted(set(map(_share_failed, given.get("b_lives") or _B_LIVES)))),
    )
