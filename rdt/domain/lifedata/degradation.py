"""Degradation: each unit's readings give a path to a limit, and the times at which those cross it give a life.

Kept analyses replay through this code.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from rdt.domain import text
from rdt.domain.display import listed, number, plural, rounded
from rdt.domain.lifedata.answers import Behind, Degradation, FitRequest, LifeFit, UnitPath
from rdt.domain.lifedata.observed import Observed
from rdt.domain.lifedata.several import fit_any
from rdt.errors import RefusedError
from rdt.stats.lifedata.regression import Lives
from rdt.stats.lifedata.sample import Array

_FAR = 2.0
_NEVER = 1e6  # a path that takes so many times its last reading is flat but for rounding


class Measurement(NamedTuple):
    """One unit's value at one time; None if it was then found failed."""

    serial: str
    time: float
    value: float | None


def _scaled(path: str, times: Array, values: Array) -> tuple[Array, Array]:
    """The scales on which a path is straight."""
    with np.errstate(all="ignore"):
        return np.log(times) if path == "power" else times, values if path == "linear" else np.log(np.abs(values))


def value_on(path: str, unit: UnitPath, limit: float, times: Array) -> Array:
    """A fitted path's values."""
    straight = (unit.intercept or 0) + (unit.slope or 0) * _scaled(path, times, times)[0]
    return np.asarray(straight if path == "linear" else math.copysign(1, limit) * np.exp(np.minimum(straight, 700)))


def _path(serial: str, own: Sequence[Measurement], asked: Degradation, *, rises: bool) -> UnitPath:
    read = [each for each in own if each.value is not None]
    times, values = np.array([each.time for each in read]), np.array([each.value for each in read], float)
    last, beyond = float(times.max(initial=0)), times[values >= asked.limit if rises else values <= asked.limit]
    known: dict[str, Any] = {
        "serial": serial,
        "readings": len(read),
        "failed_by": next((each.time for each in own if each.value is None), None),
        "last_reading": last,
        "first_beyond": float(beyond.min()) if beyond.size else None,
    }
    # A change from the start is 0 at time 0, which has no logarithm and which no such path needs.
    usable = (times > 0) | ((asked.path != "power") & ((values != 0) | (asked.path == "linear")))
    if asked.path != "linear" and (values[usable] * asked.limit <= 0).any():
        raise RefusedError(
            f"{serial} has a value that is 0, or has not the limit's sign, which the {asked.path} path cannot take. "
            "Give --path linear."
        )
    x, y = _scaled(asked.path, times[usable], values[usable])
    if len(set(x.tolist())) < 2:
        return UnitPath(**known)
    slope = float((x - x.mean()) @ (y - y.mean()) / ((x - x.mean()) @ (x - x.mean())))
    intercept, crossing = float(y.mean() - slope * x.mean()), None
    goes_up = rises if asked.path == "linear" or asked.limit > 0 else not rises
    if slope > 0 if goes_up else slope < 0:
        at = (float(_scaled(asked.path, times, np.array(asked.limit))[1]) - intercept) / slope
        at = math.exp(min(at, 700)) if asked.path == "power" else at
        crossing = at if 0 < at < _NEVER * last else None
    return UnitPath(
        **known, intercept=intercept, slope=slope, crossing=crossing, extrapolation=crossing and crossing / last
    )


def by_unit(readings: Sequence[Measurement]) -> dict[str, list[Measurement]]:
    """Each unit's, in the order of time, under its serial's first spelling."""
    names: dict[str, str] = {}
    found: dict[str, list[Measurement]] = {}
    for each in readings:
        found.setdefault(names.setdefault(text.lookup(each.serial), each.serial), []).append(each)
    return {serial: sorted(found[serial], key=lambda each: each.time) for serial in sorted(found, key=text.natural)}


def _life(unit: UnitPath) -> tuple[float, float]:
    """Good until, and failed by. A reading beyond the limit is a failure, whatever the path."""
    if unit.failed_by is not None and not (unit.crossing and unit.crossing <= unit.failed_by):
        return min(unit.last_reading, unit.failed_by) if unit.first_beyond is None else 0.0, unit.failed_by
    if unit.crossing:
        return unit.crossing, unit.crossing
    return (unit.last_reading, math.inf) if unit.first_beyond is None else (0.0, unit.first_beyond)


def _cautions(paths: Sequence[UnitPath], asked: Degradation) -> Iterator[str]:
    if broken := [each.serial for each in paths if each.failed_by is not None and _life(each)[1] == each.failed_by]:
        yield f"Recorded as failed before the path reached the limit, and counted as failed by then: {listed(broken)}."
    paths = [each for each in paths if each.serial not in broken]
    if far := [each for each in paths if (each.extrapolation or 0) > _FAR]:
        yield (
            f"{plural(len(far), 'path')} of {len(paths)} reach{'es' if len(far) == 1 else ''} "
            "the limit at over twice the "
            f"last reading, and up to {rounded(max(each.extrapolation or 0 for each in far))} times. That rests on the "
            f"path staying {asked.path}: compare another --path."
        )
    if late := [each.serial for each in paths if each.first_beyond and (each.crossing or 0) > 1.2 * each.first_beyond]:
        yield f"Read beyond the limit well before the fitted path crosses it: {listed(late)}. Try another --path."
    if never := [each.serial for each in paths if not each.crossing and each.first_beyond is None]:
        yield f"With no path to the limit, and so a survivor at the last reading: {listed(never)}."
    if unfitted := [each.serial for each in paths if not each.crossing and each.first_beyond is not None]:
        yield f"With no path to the limit, but read beyond it, and so failed by that reading: {listed(unfitted)}."


def fit_paths(readings: Sequence[Measurement], request: FitRequest) -> LifeFit:
    """The side of the limit on which the units start is the good one."""
    asked, units = request.degradation, by_unit(readings)
    assert asked is not None
    first = {serial: next((each for each in own if each.value is not None), own[0]) for serial, own in units.items()}
    starts = {serial: each.value for serial, each in first.items() if each.value is not None}
    if not starts:
        raise RefusedError("No unit has a reading. To fit the failures alone, use `rdt calc fit`.")
    rises = float(np.median(list(starts.values()))) < asked.limit
    if outside := [
        s
        for s, value in starts.items()
        if (value >= asked.limit if rises else value <= asked.limit) and not first[s].time
    ]:
        raise RefusedError(
            f"Already at or past the limit {number(asked.limit)} at time 0: "
            f"{listed(outside)}. Check --limit, or leave those out."
        )
    paths = [_path(serial, own, asked, rises=rises) for serial, own in units.items()]
    good_until, failed_by = (np.array(each) for each in zip(*map(_life, paths), strict=True))
    if np.isinf(failed_by).all():
        raise RefusedError(
            f"No unit's path {'rises' if rises else 'falls'} to the limit {number(asked.limit)}, so no life can be "
            "estimated. Check --limit: it is a value, such as the readings are, and not a change."
        )
    lives = Lives(good_until, failed_by, np.ones(len(paths)), np.empty((len(paths), 0)))
    data = Observed(lives, np.empty(0, np.str_))
    found = fit_any(data, request, "")
    note = "The bounds take each crossing as a known time of failure. They leave out the error of the paths."
    answer = found.model_copy(
        update={
            "degradation": asked,
            "paths": tuple(paths),
            "crossings": {each.serial: each.crossing for each in paths},
            "notes": (note, *found.notes),
            "warnings": (*_cautions(paths, asked), *found.warnings),
        }
    )
    answer._behind = Behind(data, request, readings)
    return answer
