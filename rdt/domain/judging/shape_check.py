"""A caution for a campaign whose failures do not fit the assumed shape. It changes no outcome."""

from collections.abc import Iterator, Sequence

from rdt.domain import text
from rdt.domain.display import number, percent
from rdt.domain.lives.model import LifeModel
from rdt.domain.readings import Reading
from rdt.domain.result_columns import failures_among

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

    from rdt.domain.result_arrays import arrays_of, filled
    from rdt.stats.lifedata.sample import Array, grouped
    from rdt.stats.lifedata.shape_test import chance_of_later

    results = arrays_of(readings)
    is_timed = results.time > 0
    is_failure, is_last = results.is_failure & is_timed, is_timed
    if model.family.repairable:
        is_last = is_timed & np.array(_are_last(readings))
    factor, units = filled(results.af, af), results.units.astype(float)
    longest = results.time[is_timed].max()
    came_off_last = ~results.is_failure & (results.time >= 0.99 * longest)  # the stations' meters differ a little
    is_at_the_end = results.time >= results.time[came_off_last].min(initial=longest)

    def chance(logged: Array, shape: float) -> float | None:
        on_test, failures = (grouped(logged[rows] * factor[rows], units[rows]) for rows in (is_last, is_failure))
        return chance_of_later(on_test, failures, shape)

    earliest = results.good_until()
    # The last failure of a test in which all failed was not found at an inspection of survivors.
    if not (is_failure[is_timed].all() and units[is_at_the_end].sum() == 1):
        earliest[is_failure & is_at_the_end & np.isnan(results.last_good)] = 0.0
    early, late = chance(results.time, model.shapes[0]), chance(earliest, model.shapes[1])
    return None if early is None else 1 - early, late


def contradictions(model: LifeModel, af: float, readings: Sequence[Reading]) -> Iterator[str]:
    """A sentence, if the failures came too early or too late for every shape that the model allows."""
    if not model.family.is_weibull or not any(each.time for each in failures_among(readings)):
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
