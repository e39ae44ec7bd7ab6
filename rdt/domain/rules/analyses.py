"""An analysis that is kept: its data by value, and its replay."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from rdt.domain.judging.replay import differences
from rdt.domain.lifedata.answers import AnalysisInputs, BoundRequest, FitRequest, KnownShapeBound, LifeData, WeibullFit
from rdt.domain.lifedata.bound import bound
from rdt.domain.lifedata.fit import fit
from rdt.stats.lifedata.sample import Sample

_WORDING = {"id", "product", "unit", "fit_bound", "data", "read", "notes", "warnings"}


def _version_1(sample: Sample, request: BoundRequest | FitRequest, bound_command: str) -> KnownShapeBound | WeibullFit:
    return bound(sample, request) if isinstance(request, BoundRequest) else fit(sample, request, bound_command)


VERSIONS = {1: _version_1}
"""Every version that a kept analysis can name. A change to what one computes is a new version, and the old stays."""

VERSION = max(VERSIONS)
"""The one for new analyses."""


def analyse(sample: Sample, request: BoundRequest | FitRequest, bound_command: str) -> KnownShapeBound | WeibullFit:
    """The answer to either request, by the current version."""
    return VERSIONS[VERSION](sample, request, bound_command)


def by_value(sample: Sample) -> LifeData:
    """The sample as it is stored."""
    good_until, failed_by, count = sample.rows()
    ends = [None if end == np.inf else end for end in failed_by.tolist()]
    return LifeData(good_until=good_until.tolist(), failed_by=ends, count=count.tolist())


def sample_of(data: LifeData) -> Sample:
    """The reverse."""
    return Sample.of(data.good_until, [np.inf if end is None else end for end in data.failed_by], data.count)


def replay(inputs: AnalysisInputs, data: LifeData, stored: Mapping[str, Any]) -> Iterator[str]:
    """The stored figures that do not recompute."""
    if inputs.version not in VERSIONS:
        yield f"This rdt has no version {inputs.version} of the analysis. Upgrade rdt."
        return
    # The bounds are named, so that a better default in a later release changes nothing here.
    request = inputs.request.model_copy(update={"bounds": stored["bounds"]} if "bounds" in stored else {})
    again = VERSIONS[inputs.version](sample_of(data), request, "").model_dump(mode="json")
    figures = {name: value for name, value in stored.items() if name not in _WORDING}
    yield from differences(figures, again, relative=1e-6)
