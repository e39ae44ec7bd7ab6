"""A campaign's results as NumPy arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rdt.domain.readings import Reading
from rdt.domain.result_columns import ResultColumns, distinct, values_of
from rdt.stats.lifedata.sample import Array

Mask = NDArray[np.bool_]
_CODES = {"survived": 0, "running": 1, "failed": 2}


def filled(values: Array, otherwise: Array | float) -> Array:
    """The values, with another in place of each that is missing."""
    return np.where(np.isnan(values), otherwise, values)


@dataclass(frozen=True)
class Arrays:
    """The fields of `Reading`, with NaN where one has no value. Each result of a life test has a time."""

    time: Array
    units: NDArray[np.int64]
    af: Array
    last_good: Array
    previous_time: Array
    is_failure: Mask
    is_running: Mask
    is_survivor: Mask

    def good_until(self) -> Array:
        """A failure's last-good time where it has one, and otherwise the time."""
        return filled(self.last_good, self.time)


def _numbers(readings: Sequence[Reading], field: str, kind: type[np.generic]) -> NDArray[Any]:
    if not isinstance(readings, ResultColumns):
        return np.array(list(values_of(readings, field)), dtype=kind)
    if field in readings.block:
        return np.asarray(readings.block[field], dtype=kind)
    return np.broadcast_to(np.array(Reading._field_defaults.get(field), dtype=kind), len(readings))


def _made_from(readings: Sequence[Reading]) -> Arrays:
    status = np.frombuffer(bytes(map(_CODES.__getitem__, values_of(readings, "status"))), np.uint8)
    is_failure = status == _CODES["failed"]
    if any(each is not None for each in distinct(readings, "not_relevant")):
        is_failure &= np.array([each is None for each in values_of(readings, "not_relevant")])
    times = {name: _numbers(readings, name, np.float64) for name in ("time", "af", "last_good", "previous_time")}
    return Arrays(
        **times,
        units=_numbers(readings, "units", np.int64),
        is_failure=is_failure,
        is_running=status == _CODES["running"],
        is_survivor=status == _CODES["survived"],
    )


def arrays_of(readings: Sequence[Reading]) -> Arrays:
    """Those of a large campaign are made once."""
    if not isinstance(readings, ResultColumns):
        return _made_from(readings)
    if readings.arrays is None:
        readings.arrays = _made_from(readings)
    return readings.arrays
