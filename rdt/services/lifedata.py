"""What the life data in a file show."""

import math
import os
from typing import Unpack

from rdt.domain import units
from rdt.domain.lifedata.answers import KnownShapeBound, WeibullFit
from rdt.domain.lifedata.bound import bound
from rdt.domain.lifedata.fit import fit
from rdt.domain.lifedata.requests import BoundOptions, FitOptions, parse_bound, parse_fit
from rdt.domain.numbers import Number
from rdt.domain.units import Clock
from rdt.files.results import ResultsFile
from rdt.stats.lifedata.sample import Sample


def _read(file: str | os.PathLike[str], unit: str | None, life: Number | None) -> tuple[Sample, Clock]:
    clock = Clock(units.unit_name(unit) if unit else None if life is None else units.split(life)[1])
    source = ResultsFile(file, clock, needs_time=True)
    rows = [(r.good_until, r.time if r.is_failure else math.inf, r.units) for r, _, _ in source]
    source.finish()
    return Sample.of(*zip(*rows, strict=True)), clock


def calc_bound(
    file: str | os.PathLike[str], *, unit: str | None = None, **options: Unpack[BoundOptions]
) -> KnownShapeBound:
    """What a file of results shows at a known shape (`BoundOptions`), with or without failures."""
    sample, clock = _read(file, unit, options.get("life"))
    return bound(sample, parse_bound(clock, None, **options)).model_copy(update={"unit": clock.unit})


def calc_fit(file: str | os.PathLike[str], *, unit: str | None = None, **options: Unpack[FitOptions]) -> WeibullFit:
    """Fit a Weibull to a file of results, with estimates and bounds (`FitOptions`)."""
    sample, clock = _read(file, unit, options.get("life"))
    return fit(sample, parse_fit(clock, **options), "rdt calc bound FILE").model_copy(update={"unit": clock.unit})
