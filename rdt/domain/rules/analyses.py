"""An analysis that is kept: its data by value, and its replay."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from rdt.domain.judging.replay import differences
from rdt.domain.lifedata.answers import AnalysisInputs, BoundRequest, FitRequest, KnownShapeBound, LifeData, LifeFit
from rdt.domain.lifedata.bound import bound
from rdt.domain.lifedata.degradation import Measurement, fit_paths
from rdt.domain.lifedata.observed import Observed
from rdt.domain.lifedata.several import fit_any
from rdt.stats.lifedata.regression import Lives

_WORDING = {"id", "product", "unit", "fit_bound", "data", "read", "notes", "warnings", "pooled_across"}
_CHOSEN_BOUNDS = ("conditional", "likelihood")


def observed_in(data: LifeData) -> Observed:
    """Lives that were stored."""
    ends = [np.inf if end is None else end for end in data.failed_by]
    levels = np.array(data.levels) if data.levels else np.empty((len(ends), 0))
    lives = Lives(np.array(data.good_until), np.array(ends), np.array(data.count), levels)
    return Observed(lives, np.array(data.labels, np.str_))


def _version_1(data: LifeData, request: BoundRequest | FitRequest, bound_command: str) -> KnownShapeBound | LifeFit:
    if isinstance(request, FitRequest) and request.degradation:
        return fit_paths(list(map(Measurement, data.labels, data.good_until, data.values)), request)
    if isinstance(request, BoundRequest):
        return bound(observed_in(data).lives.sample(), request)
    return fit_any(observed_in(data), request, bound_command)


VERSIONS = {1: _version_1}
"""Every version that a kept analysis can name. A change to what one computes is a new version, and the old stays."""

VERSION = max(VERSIONS)
"""The one for new analyses."""


def analyse(data: LifeData, request: BoundRequest | FitRequest, bound_command: str) -> KnownShapeBound | LifeFit:
    """The answer to either request, by the current version."""
    return VERSIONS[VERSION](data, request, bound_command)


def by_value(data: Observed) -> LifeData:
    """Lives as they are stored. Where the rows have nothing else, those alike are counted together."""
    lives = data.lives if data.labels.size or data.lives.levels.size else Lives.of(data.lives.sample())
    return LifeData(
        good_until=lives.good_until.tolist(),
        failed_by=[None if end == np.inf else end for end in lives.failed_by.tolist()],
        count=lives.counts.tolist(),
        levels=lives.levels.tolist() if lives.levels.size else [],
        labels=data.labels.tolist(),
    )


def readings_by_value(readings: Sequence[Measurement]) -> LifeData:
    """The same for degradation."""
    serials, times, values = map(list, zip(*readings, strict=True))
    return LifeData(
        good_until=times, failed_by=[None] * len(times), count=[1] * len(times), labels=serials, values=values
    )


def again(inputs: AnalysisInputs, data: LifeData, stored: Mapping[str, Any]) -> KnownShapeBound | LifeFit:
    """A kept analysis, worked out afresh."""
    request, is_of_one = inputs.request, not any(stored.get(name) for name in ("modes", "groups", "comparison"))
    if (
        is_of_one and stored.get("bounds") in _CHOSEN_BOUNDS
    ):  # so that a better default in a later release changes nothing
        request = request.model_copy(update={"bounds": stored["bounds"]})
    return VERSIONS[inputs.version](data, request, "")


def _figures(stored: Mapping[str, Any]) -> dict[str, Any]:
    found = {name: value for name, value in stored.items() if name not in _WORDING}
    for name in {"modes", "groups"} & found.keys():
        found[name] = {label: _figures(each) for label, each in found[name].items()}
    return found


def replay(inputs: AnalysisInputs, data: LifeData, stored: Mapping[str, Any]) -> Iterator[str]:
    """The stored figures that do not recompute."""
    if inputs.version not in VERSIONS:
        yield f"This rdt has no version {inputs.version} of the analysis. Upgrade rdt."
        return
    yield from differences(_figures(stored), again(inputs, data, stored).model_dump(mode="json"), relative=1e-6)
