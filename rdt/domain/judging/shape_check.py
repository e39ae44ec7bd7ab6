"""A caution for a campaign whose failures do not fit the assumed shape. It changes no outcome."""

from collections.abc import Iterator, Sequence
from itertools import chain

from rdt.domain import text
from rdt.domain.display import number, percent
from rdt.domain.lives.model import LifeModel
from rdt.domain.readings import Reading

_UNLIKELY = 0.025  # on each side


def _are_last(timed: Sequence[Reading]) -> list[bool]:
    """Whether each is its unit's longest reading."""
    serials = [each.serial for each in timed if each.serial]
    if len(set(text.lookups(serials))) == len(serials):
        return [True] * len(timed)
    last = {text.lookup(each.serial): each for each in sorted(timed, key=lambda each: each.time or 0) if each.serial}
    return [not each.serial or last[text.lookup(each.serial)] is each for each in timed]


def _chances(model: LifeModel, af: float, readings: Sequence[Reading]) -> tuple[float | None, float | None]:
    """The chances of failures as early at the lowest shape, and as late at the highest.

    Each failure has the benefit of any doubt about its time. One that was found at the final inspection can have
    come at any time before, and a time of zero is a unit that was dead on arrival, which no shape describes.
    """
    import numpy as np

    from rdt.stats.lifedata.sample import grouped
    from rdt.stats.lifedata.shape_test import chance_of_later

    timed = [each for each in readings if each.time]
    is_last = np.array(_are_last(timed), dtype=bool)
    figures = ((r.af or af, r.units, r.is_failure, r.time, -1 if r.last_good is None else r.last_good) for r in timed)
    factor, units, failed, logged, seen = np.fromiter(chain.from_iterable(figures), float).reshape(-1, 5).T
    is_failure, latest = failed > 0, logged * factor
    earliest = np.where(seen >= 0, seen * factor, np.where(is_failure & (logged == logged.max()), 0.0, latest))
    # The last failure of a test in which all failed was not found at an inspection of survivors.
    earliest = np.where((seen < 0) & is_failure.all() & (units[logged == logged.max()].sum() == 1), latest, earliest)
    early, late = (
        chance_of_later(grouped(times[is_last], units[is_last]), grouped(times[is_failure], units[is_failure]), shape)
        for times, shape in zip((latest, earliest), model.shapes, strict=True)
    )
    return None if early is None else 1 - early, late


def contradictions(model: LifeModel, af: float, readings: Sequence[Reading]) -> Iterator[str]:
    """A sentence, if the failures came too early or too late for every shape that the model allows."""
    if not model.family.is_weibull or not any(each.is_failure and each.time for each in readings):
        return
    for chance, shape, when, which in zip(
        _chances(model, af, readings), model.shapes, ("early", "late"), ("lower", "higher"), strict=True
    ):
        if chance is not None and chance < _UNLIKELY:
            yield (
                f"The failures contradict the assumed shape: at a shape of {number(shape)}, the chance that they come "
                f"so {when} in the test is {percent(chance)}. The true shape may be {which}, and the figures depend "
                "on it. `rdt analysis fit` estimates it."
            )
