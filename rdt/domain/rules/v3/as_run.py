"""The outcome of a test that is judged as it was run, by the bound from all of its data and with no prior."""

import math
from collections.abc import Sequence
from dataclasses import replace

from rdt.domain.basis import EvidenceSet, Shapes
from rdt.domain.kinds.lot import shown_of_a_lot
from rdt.domain.readings import Reading
from rdt.domain.rules.v1.common import figures
from rdt.domain.rules.v1.order import _own_progress
from rdt.domain.rules.v2 import contradiction
from rdt.domain.rules.v2.alone import View, readings_in
from rdt.domain.rules.v2.case import Case, Tested
from rdt.domain.rules.v2.placing import scale_of
from rdt.domain.verdicts import Decision, OpenPoint, ToFinish
from rdt.stats.demonstration import Shown
from rdt.stats.gamma import complement
from rdt.stats.search import reaches

_SAME_END, _EARLY = 0.95, 0.8
_MOST_NAMED = 100


def _longest(readings: Sequence[Reading]) -> list[Reading]:
    """Each unit's longest reading, so that a repaired unit's time counts once."""
    in_order = sorted(enumerate(readings), key=lambda pair: pair[1].good_until)
    return list({each.serial or index: each for index, each in in_order}.values())


def shown_with(
    test: Tested, view: View, evidence: Sequence[EvidenceSet] = (), *, accelerated: bool = True
) -> tuple[Shown, float | None]:
    """What its data show, and under a shape range the worst shape."""
    basis, plan = replace(test.plan.basis, evidence=tuple(evidence)), test.plan.schedule
    readings = readings_in(test, view)
    if basis.is_pass_fail:
        trials = round(sum(each.units * _own_progress(basis, each) for each in readings))
        if basis.goal.lot_size:
            return shown_of_a_lot(basis.goal, trials, test.failures), None
        return basis.trials().shown_by_total(trials, test.failures), None
    times = [(r.good_until * ((r.af or plan.af) if accelerated else 1), r.units) for r in _longest(readings)]
    shown, shape = Shapes(basis, 1.0).worst_shown(lambda life: life.shown_by(times, test.failures))
    return shown, shape if basis.life_model.shape_range else None


def alone(test: Tested, view: View) -> Decision:
    """What the campaign's own results say, on one reading of them."""
    basis, plan, readings = test.plan.basis, test.plan.schedule, readings_in(test, view)
    shown, shape = shown_with(test, view)
    meets = reaches(complement(basis.goal.confidence) + 1e-15, 1 - shown.confidence)
    total, unfailed = None, []
    if basis.is_pass_fail:
        total = math.fsum(each.units * _own_progress(basis, each) for each in readings)
    elif basis.life_model.family.repairable:
        total = math.fsum(each.units * each.good_until * scale_of(plan, each) for each in _longest(readings))
    else:
        unfailed = [each.good_until * scale_of(plan, each) for each in readings if not each.is_failure]
    return Decision(
        **dict(figures(shown)),
        outcome="accept" if meets else "continue",
        decided_by="bound_meets" if meets else "bound_falls_short",
        figures_are="decision",
        failures=test.failures,
        units_on_record=test.units_on_record,
        units_awaited=test.units_without_result,
        all_data=figures(shown),
        prior_share=0.0,
        confidence_without_prior=shown.confidence,
        confidence_without_acceleration=shown_with(test, view, accelerated=False)[0].confidence,
        prior_agreement=None,
        to_finish=None,
        shortest_time=min(unfailed, default=None),
        longest_time=max(unfailed, default=None),
        worst_shape=shape,
        total=total,
    )


def _times_in_doubt(tests: Sequence[Tested]) -> list[OpenPoint]:
    points = []
    for test in tests:
        if failures := [kind for _, kind in test.placed.in_doubt()]:
            numbers = sorted(each.number for each in failures if each.number is not None)[:_MOST_NAMED]
            units = sum(each.units for each in failures)
            points.append(
                OpenPoint(about="failure_times", campaign=test.campaign.key, units=units, results=tuple(numbers))
            )
    return points


def decide(case: Case) -> Decision:
    """Accept only on the harsh reading, and reject only on the kind one. If only the kind one accepts, ask."""
    own = case.own
    harsh = alone(own, View.HARSH)
    kind = harsh if own.placed.harsh is own.placed.kind else alone(own, View.KIND)
    against, points = contradiction.check(case, View.KIND, kind)
    described = {"figures_are": "description", "contradiction": against}
    if against and not points:
        return kind.model_copy(update={**described, "outcome": "reject", "decided_by": "results_contradict"})
    if kind.outcome != "accept":
        return kind
    asked = list(points)
    if harsh.outcome != "accept":
        asked += _times_in_doubt([own])
    elif not points and any(contradiction.check(case, View.HARSH, harsh)):
        asked += _times_in_doubt(contradiction.on_the_build(case))
    if own.units_without_result:
        asked.append(OpenPoint(about="started_units", campaign=own.campaign.key, units=own.units_without_result))
    if not asked:
        return harsh
    question = {"decided_by": "needs_information", "open_points": tuple(dict.fromkeys(asked)), "to_finish": ToFinish()}
    return kind.model_copy(update={**described, **question, "outcome": "continue"})


def pulled_early(test: Tested) -> list[Reading]:
    """With no planned time, these are the units that came off well before an end that most of the others shared."""
    if not test.plan.basis.life_model.family.wears_out:
        return []
    off = [each for each in test.readings if each.status != "failed" and not each.unrelated_removal]
    off += [each for each in map(Reading.of, test.past.withdrawn) if not each.unrelated_removal]
    times = [each.good_until * scale_of(test.plan.schedule, each) for each in off]
    end = max(times, default=0.0)
    at_the_end = sum(each.units for each, time in zip(off, times, strict=True) if time >= _SAME_END * end)
    if 2 * at_the_end <= sum(each.units for each in off):
        return []
    return [each for each, time in zip(off, times, strict=True) if time < _EARLY * end]
