"""Bounds at a known shape. Kept analyses replay through this code."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from rdt.domain.display import number, plural, round_down
from rdt.domain.failure_rates import in_fit
from rdt.domain.lifedata.answers import BoundRequest, CurvePoint, KnownShapeBound, PughEstimates
from rdt.domain.lifedata.common import counts, extrapolation, outlasts_its_failures
from rdt.domain.readings import Stopped
from rdt.errors import RefusedError
from rdt.stats.gamma import cumulative_hazard
from rdt.stats.lifedata.known_shape import Lives, Relation, bounded_exp
from rdt.stats.lifedata.sample import Sample
from rdt.stats.search import largest

_CURVE = (*(step / 100 for step in range(1, 100)), 0.995, 0.999)


class _Question:
    def __init__(self, sample: Sample, request: BoundRequest) -> None:
        self.sample, self.request, self.lives = sample, request, Lives(sample)
        self.stopped: Stopped = request.stopped or ("time" if sample.survivors.units else "failure")
        failures = self.lives.failed.units
        if self.stopped == "failure" and not failures:
            raise RefusedError("A test with no failure cannot have stopped at one. Give --stopped time.")
        is_whole = not any(np.any(each.counts % 1) for each in (self.lives.failed, self.lives.survived))
        self.rank = request.rank or int(failures) if is_whole and failures else None
        if request.method == "order" and not (self.rank and self.rank <= failures):
            lack = f"have {plural(int(failures), 'failure')}" if is_whole else "are weighted"
            mend = "Give a lower --rank" if self.rank else "Use --method sufficient"
            raise RefusedError(
                f"The order relation needs failure number {request.rank or 1}, but the data {lack}. {mend}."
            )

    def relation(self, life: float, shape: float) -> Relation:
        if self.request.method == "binomial":
            return self.lives.binomial(life)
        if self.request.method == "order":
            return self.lives.order(life, shape, self.rank or 0)
        return self.lives.sufficient(life, shape, stopped_at_failure=self.stopped == "failure")

    def worst_shape(self, life: float) -> float:
        """The shape that gives the least exposure. For the binomial relation that matters only to the estimates."""
        shapes = self.request.shapes or (1.0, 1.0)
        if self.request.method == "binomial":
            return largest(lambda shape: -self.lives.log_exposure(life, shape), *shapes)[1]
        return largest(lambda shape: -self.relation(life, shape).log_exposure, *shapes)[1]

    def life_bound(self, hazard: float) -> float:
        """The life at which the bound on -ln R is `hazard`, at the worst shape."""
        confidence, longest = self.request.confidence, self.lives.longest
        if self.request.method == "binomial" or not longest:
            return self.lives.binomial_life(hazard, confidence)

        def log_shortfall(shape: float) -> float:
            return (self.relation(longest, shape).log_hazard_bound(confidence) - math.log(hazard)) / shape

        return longest * bounded_exp(-largest(log_shortfall, *(self.request.shapes or (1.0, 1.0)))[0])

    def cautions(self, life: float | None) -> Iterator[str]:
        method, lives = self.request.method, self.lives
        if intervals := self.sample.intervals.units:
            yield f"Failures within an interval ({number(intervals)}) are taken at its start, the cautious reading."
        if method == "sufficient" and self.stopped == "failure" and outlasts_its_failures(self.sample):
            yield (
                "Units ran on past the last failure, so the test seems to have stopped at a time. If it did, this "
                "bound is too high: give --stopped time."
            )
        if method == "order" and self.request.rank is None:
            yield "The last failure was used. The confidence holds only for a --rank that was chosen before the test."
        until = life or 0 if method == "binomial" else lives.failure_time(self.rank or 0) if method == "order" else 0
        if removed := lives.removed_before(until):
            yield (
                f"Units that left unfailed before {number(until)} ({number(removed)}) count for nothing in this "
                "relation. --method sufficient uses their time."
            )
        if method != "binomial":
            yield from extrapolation(self.sample, life)


def _reliability(relation: Relation, confidence: float) -> float:
    return math.exp(-bounded_exp(relation.log_hazard_bound(confidence)))


def _estimates(question: _Question, life: float, shape: float) -> tuple[PughEstimates, list[str]]:
    if not question.lives.failed.units:
        return PughEstimates(), ["With no failure there is no point estimate: only a bound can be given."]
    if question.request.shapes is None:
        return PughEstimates(), ["The point estimates need a --shape."]
    notes = ["The estimate from one failure's time does not apply to weighted data."] * (question.rank is None)
    if question.stopped == "time":
        notes.append("The estimate called unbiased is exactly so only for a test that stopped at a failure.")
    return PughEstimates(**vars(question.lives.estimates(life, shape, question.rank))), notes


def _scales(question: _Question) -> dict[str, Any]:
    """The characteristic life, at which the cumulative hazard is 1, and at shape 1 the MTBF."""
    shapes, lives = question.request.shapes, question.lives
    if shapes is None or question.request.method == "binomial":
        return {}
    scale = None
    if lives.failed.units and lives.longest and shapes[0] == shapes[1]:
        log_ratio = lives.log_exposure(lives.longest, shapes[0]) - math.log(lives.failed.units)
        scale = lives.longest * bounded_exp(log_ratio / shapes[0])
    found = {"scale": scale, "scale_bound": question.life_bound(1.0)}
    return found | {"mtbf": scale, "mtbf_bound": found["scale_bound"]} if shapes == (1, 1) else found


def _of_the_scale_alone(question: _Question) -> KnownShapeBound:
    request, scales = question.request, _scales(question)
    assert request.shapes is not None
    low, high = request.shapes
    return KnownShapeBound(
        **counts(question.sample),
        **request.model_dump(include={"confidence", "reliability", "method", "life"}),
        **scales,
        stopped=question.stopped,
        rank=question.rank,
        shape=low if low == high else round(question.worst_shape(scales["scale_bound"] or 1.0), 3),
        shape_range=request.shapes if low < high else None,
        reliability_bound=None,
        confidence_achieved=None,
        life_bound=None,
        estimates=PughEstimates(),
        curve=(),
        warnings=tuple(question.cautions(None if high == 1 else scales["scale_bound"])),
    )


def in_unit(shown: KnownShapeBound, unit: str | None) -> KnownShapeBound:
    """The same, once the unit of its times is known."""
    return shown.model_copy(update={"unit": unit, "fit_bound": in_fit(shown.mtbf_bound, unit)})


def bound(sample: Sample, request: BoundRequest) -> KnownShapeBound:
    """What the data show. With no life given, it is the one shown at the reliability, if that is given."""
    question = _Question(sample, request)
    if request.life is None and request.reliability is None:
        return _of_the_scale_alone(question)
    hazard = None if request.reliability is None else cumulative_hazard(request.reliability)
    life_bound = None if hazard is None else question.life_bound(hazard)
    # The binomial relation holds until just before the failure that ends it.
    life = request.life or round_down((life_bound or 0.0) * (1 - 1e-9 * (request.method == "binomial")))
    if not life:
        raise RefusedError("These data show that reliability at no life. Give a --life, to see what they show there.")
    shapes, shape = request.shapes, question.worst_shape(life)
    relation = question.relation(life, shape)
    estimates, notes = _estimates(question, life, shape)
    return KnownShapeBound(
        **counts(sample),
        **request.model_dump(include={"confidence", "reliability", "method"}),
        stopped=question.stopped,
        rank=question.rank,
        shape=shapes and (shape if shape in shapes else round(shape, 3)),
        shape_range=shapes if shapes and shapes[0] < shapes[1] else None,
        life=life,
        reliability_bound=_reliability(relation, request.confidence),
        confidence_achieved=None if hazard is None else relation.confidence(hazard),
        life_bound=life_bound,
        estimates=estimates,
        curve=tuple(CurvePoint(confidence=each, reliability_bound=_reliability(relation, each)) for each in _CURVE),
        **_scales(question),
        notes=tuple(notes),
        warnings=tuple(question.cautions(life)),
    )
