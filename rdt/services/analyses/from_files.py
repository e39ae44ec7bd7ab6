"""What the life data in a file show."""

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np

from rdt.domain import units
from rdt.domain.file_reading import FileOptions
from rdt.domain.lifedata.answers import KnownShapeBound, WeibullFit
from rdt.domain.lifedata.bound import bound, in_unit
from rdt.domain.lifedata.fit import fit
from rdt.domain.lifedata.requests import BoundOptions, FitOptions, parse_bound, parse_fit
from rdt.domain.numbers import Number
from rdt.domain.options import pick
from rdt.domain.readings import as_block
from rdt.domain.units import Clock
from rdt.files.results import ResultsFile
from rdt.files.source import File
from rdt.stats.lifedata.sample import Sample


class _BoundOfFile(BoundOptions, FileOptions, total=False):
    pass


class _FitOfFile(FitOptions, FileOptions, total=False):
    pass


def _sample(source: ResultsFile) -> Sample:
    columns: Mapping[str, Any] = source.columns
    if source.repeated_serials:
        columns = as_block(source.in_force(repairable=False))

    def floats(name: str, otherwise: Any) -> Any:
        values = np.array(columns.get(name, np.nan), dtype=float)  # a blank becomes NaN
        return np.where(np.isnan(values), otherwise, values)

    time, factor = floats("time", 0), floats("af", 1)
    failed = np.array(columns["status"], dtype=object) == "failed"
    if "not_relevant" in columns:
        failed &= np.array([not each for each in columns["not_relevant"]])
    return Sample.of(
        floats("last_good", time) * factor, np.where(failed, time * factor, np.inf), floats("units", np.ones_like(time))
    )


def _read(
    file: File, unit: str | None, life: Number | None, options: Mapping[str, Any]
) -> tuple[Sample, Clock, dict[str, Any]]:
    """The data, their clock, and the fields of the answer that tell of the file."""
    assumed = None if life is None else units.split(life)[1]
    source = ResultsFile(
        file, Clock(units.life_unit(unit)) if unit else None, options, to_calculate=True, assumed_unit=assumed
    )
    warnings = source.warnings + (
        ["Each time was multiplied by its acceleration factor."] if any(source.column("af")) else []
    )
    return _sample(source), source.clock, {"unit": source.clock.unit, "read": source.read, "warnings": warnings}


def _told(answer: Any, about: dict[str, Any]) -> Any:
    return answer.model_copy(update={**about, "warnings": (*about["warnings"], *answer.warnings)})


def calc_bound(file: File, *, unit: str | None = None, **options: Unpack[_BoundOfFile]) -> KnownShapeBound:
    """What a file of results (`FileOptions`) shows at a known shape (`BoundOptions`), with or without failures.

    The answer is in `unit`; by default the file's, or else the life's.

    >>> round(calc_bound("lives.csv", life=200, shape=2).reliability_bound, 3)
    0.921
    """
    asked, reading = pick(options, BoundOptions, FileOptions)
    sample, clock, about = _read(file, unit, asked.get("life"), reading)
    return in_unit(_told(bound(sample, parse_bound(clock, None, **asked)), about), clock.unit)


def calc_fit(file: File, *, unit: str | None = None, **options: Unpack[_FitOfFile]) -> WeibullFit:
    """Fit a Weibull to a file of results (`FileOptions`), with estimates and bounds (`FitOptions`).

    The answer is in `unit`, as for `calc_bound`.

    >>> round(calc_fit("lives.csv").shape, 2)
    2.54
    """
    asked, reading = pick(options, FitOptions, FileOptions)
    sample, clock, about = _read(file, unit, asked.get("life"), reading)
    answer: WeibullFit = _told(fit(sample, parse_fit(clock, **asked), "rdt calc bound FILE"), about)
    return answer
