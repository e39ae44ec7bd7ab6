"""The outcome of a test to failure: by the conditional bound, on the results cut at the planned failure.

An earlier failure can make the fitted shape steeper, and so raise the bound. Where a failure is known only within an
interval, no one reading is therefore the harsh one, and the outcome must hold however the failures are spread.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import NormalDist
from typing import Any, NamedTuple

from rdt.domain.lives.model import LifeModel
from rdt.domain.lives.registry import PASS_FAIL
from rdt.domain.readings import Reading
from rdt.domain.rules.v2.case import Case, Tested
from rdt.domain.rules.v3.by_count import unless_contradicted
from rdt.domain.verdicts import Decision, Figures, OpenPoint, ToFinish
from rdt.stats.search import crossing, reaches

_SAME_END = 0.95  # hour meters differ, so a unit that reached this share of the last failure's time was not pulled
_SPLITS = 8
_MOST_NAMED = 100
_NOTHING = Figures(confidence_achieved=0.0, reliability_bound=0.0)


class _Failure(NamedTuple):
    """One unit's, in use time."""

    earliest: float
    latest: float


def _factor(test: Tested, reading: Reading) -> float:
    return reading.af or test.plan.schedule.af


def _is_timed(test: Tested, failure: Reading) -> bool:
    return failure.last_good is None and test.campaign.monitoring == "continuous"


def _failures(test: Tested) -> list[_Failure]:
    found = []
    for given, harsh in zip(test.readings, test.placed.harsh, strict=True):
        if given.is_failure:
            latest = (given.time or 0.0) * _factor(test, given)
            earliest = latest if _is_timed(test, given) else harsh.good_until * _factor(test, given)
            found += [_Failure(earliest, latest)] * min(given.units, test.plan.schedule.to_failure or 0)
    return sorted(found, key=lambda each: each.latest)


def _end(test: Tested) -> float | None:
    """When the planned failure was logged, in use time."""
    failures, planned = _failures(test), test.plan.schedule.to_failure or 0
    return failures[planned - 1].latest if len(failures) >= planned else None


def _spreads(failures: Sequence[_Failure]) -> Iterator[tuple[float, ...]]:
    """The times, with the first so many failures as early as can be and the rest as late, and the reverse."""
    for split in sorted({round(len(failures) * step / _SPLITS) for step in range(_SPLITS + 1)}):
        for early_first in (True, False):
            yield tuple(e.earliest if (place < split) == early_first else e.latest for place, e in enumerate(failures))


def _shown(test: Tested, times: Sequence[float], scale: float = 1.0, *, in_full: bool) -> Figures:
    """What the results show with the failures at these times. Only `in_full` gives the confidence and the life."""
    from rdt.stats.lifedata import weibull  # loads NumPy
    from rdt.stats.lifedata.bounds import limit
    from rdt.stats.lifedata.quantities import BLife, Reliability
    from rdt.stats.lifedata.sample import Sample

    goal, planned = test.plan.basis.goal, test.plan.schedule.to_failure or 0
    first = sorted(times)[:planned]
    rows = [(time, time, 1) for time in first] + [(first[-1], math.inf, test.failures - planned)]
    rows += [
        (min(r.good_until * _factor(test, r), first[-1]), math.inf, r.units) for r in test.readings if not r.is_failure
    ]
    try:
        found = weibull.fit(Sample.of(*zip(*(row for row in rows if row[2]), strict=True)))
    except weibull.NoEstimateError:
        return _NOTHING

    def bound(risk: float) -> float:
        return limit(found, "conditional", Reliability((goal.life or 0) * scale), risk) or 0.0

    shown = Figures(confidence_achieved=0.0, reliability_bound=bound(1 - goal.confidence))
    if not in_full:
        return shown
    deviate = crossing(lambda z: (goal.reliability or 0) - bound(NormalDist().cdf(6 - z)), 1.0, 11.0, 1e-11) - 6
    life = limit(found, "conditional", BLife(1 - (goal.reliability or 0)), 1 - goal.confidence)
    return shown.model_copy(update={"confidence_achieved": NormalDist().cdf(deviate), "life_bound": life})


def _asking(test: Tested, failures: Sequence[Reading]) -> dict[str, Any]:
    numbers = tuple(sorted(each.number for each in failures if each.number is not None)[:_MOST_NAMED])
    point = OpenPoint(
        about="failure_times", campaign=test.campaign.key, units=sum(e.units for e in failures), results=numbers
    )
    return {"outcome": "continue", "decided_by": "needs_information", "open_points": (point,)}


def _judged(test: Tested) -> tuple[dict[str, Any], Figures, float]:
    """The conclusion of a complete test, its figures, and its confidence without acceleration."""
    if in_doubt := [kind for _, kind in test.placed.in_doubt() if test.campaign.monitoring != "continuous"]:
        return _asking(test, in_doubt), _NOTHING, 0.0
    bounds = {
        times: _shown(test, times, in_full=False).reliability_bound
        for times in dict.fromkeys(_spreads(_failures(test)))
    }
    meeting = [reaches(each, test.plan.basis.goal.reliability or 0) for each in bounds.values()]
    has_no_spread = all(0 < min(times) == sorted(times)[(test.plan.schedule.to_failure or 0) - 1] for times in bounds)
    if has_no_spread or any(meeting) != all(meeting):
        return _asking(test, [each for each in test.readings if each.is_failure]), _NOTHING, 0.0
    times = (min if all(meeting) else max)(bounds, key=bounds.__getitem__)
    shown = _shown(test, times, in_full=True)
    plain = shown if test.plan.schedule.af == 1 else _shown(test, times, test.plan.schedule.af, in_full=True)
    outcome, ground = ("accept", "bound_meets") if all(meeting) else ("reject", "bound_missed")
    return {"outcome": outcome, "decided_by": ground}, shown, plain.confidence_achieved


def alone(test: Tested) -> Decision:
    """What the campaign's own results say."""
    end, awaited = _end(test), max(0, (test.plan.schedule.units or 0) - test.units_on_record, test.units_without_result)
    running = [each for each in test.readings if each.status == "running"]
    short = sum(each.units for each in running if end and each.good_until * _factor(test, each) < _SAME_END * end)
    conclusion, shown, without = {"outcome": "continue", "decided_by": "test_incomplete"}, _NOTHING, 0.0
    if end is not None and not awaited and not short:
        conclusion, shown, without = _judged(test)
    return Decision.model_validate(
        {
            **dict(shown),
            **conclusion,
            "figures_are": "description" if conclusion["outcome"] == "continue" else "decision",
            "failures": test.failures,
            "units_on_record": test.units_on_record,
            "units_awaited": awaited,
            "units_running_short": short,
            "all_data": shown,
            "prior_share": 0.0,
            "confidence_without_prior": shown.confidence_achieved,
            "confidence_without_acceleration": without,
            "prior_agreement": None,
            "to_finish": ToFinish() if conclusion["outcome"] == "continue" else None,
        }
    )


def as_trials(test: Tested) -> Tested:
    """Each unit as one that failed within the design life, or outlived it, which needs no shape."""
    basis, readings = test.plan.basis, []
    for each in test.readings:
        if reaches((each.time or 0.0) * _factor(test, each), basis.goal.life or 0):
            readings.append(each._replace(status="survived", time=None, last_good=None, previous_time=None, af=None))
        elif each.is_failure:
            readings.append(each._replace(time=None, last_good=None, previous_time=None, af=None))
    plan = test.plan.model_copy(update={"basis": replace(basis, life_model=LifeModel(model=PASS_FAIL.name))})
    return replace(test, plan=plan, readings=readings, campaign=test.campaign.model_copy(update={"units": None}))


def decide(case: Case) -> Decision:
    """The same, but too many failures within the design life reject it, with those of the build's other campaigns."""
    decision = alone(case.own)
    if decision.outcome != "accept":
        return decision
    return unless_contradicted(decision, Case(as_trials(case.own), [*map(as_trials, case.sisters)]))


def pulled_early(test: Tested) -> list[Reading]:
    """The units that came off unfailed before the planned failure, for no unrelated cause."""
    off = [*(each for each in test.readings if each.status == "survived"), *map(Reading.of, test.past.withdrawn)]
    end = _end(test) or 0.0
    return [
        each for each in off if not each.unrelated_removal and each.good_until * _factor(test, each) < _SAME_END * end
    ]
