"""What the life data in a file show."""

from collections.abc import Iterable, Mapping
from itertools import compress
from typing import Any, Unpack

import numpy as np

from rdt.domain import units
from rdt.domain.file_reading import FileOptions, FileReading
from rdt.domain.lifedata.answers import FitRequest, KnownShapeBound, LifeFit
from rdt.domain.lifedata.bound import bound, in_unit
from rdt.domain.lifedata.mixtures import MOST_VALUES, is_a_stress, mixtures, stresses_in_a_bound
from rdt.domain.lifedata.observed import Observed, observed
from rdt.domain.lifedata.requests import BoundOptions, FitOptions, parse_bound, parse_fit
from rdt.domain.lifedata.several import fit_any
from rdt.domain.numbers import Number
from rdt.domain.options import pick
from rdt.domain.readings import as_block
from rdt.domain.result_arrays import filled
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.files.fields import failure_flags
from rdt.files.results import ResultsFile
from rdt.files.source import File
from rdt.stats.lifedata.regression import Lives


class _BoundOfFile(BoundOptions, FileOptions, total=False):
    pass


class _FitOfFile(FitOptions, FileOptions, total=False):
    pass


def _lives(source: ResultsFile) -> tuple[Lives, list[int] | None]:
    """The results in force and, unless that is each in turn, their rows."""
    columns: Mapping[str, Any] = source.columns
    has_failed, rows = source.has_failed, None
    if source.repeated_serials:
        readings = source.numbered(repairable=False)
        columns, rows = as_block(readings), [each.number or 0 for each in readings]
        has_failed = failure_flags(columns)
    size = len(has_failed)

    def floats(name: str, otherwise: Any) -> Any:
        if name not in columns:
            return otherwise
        return filled(np.fromiter(columns[name], float, size), otherwise)  # a blank has become NaN

    failed = np.frombuffer(has_failed, bool)
    if "not_relevant" in columns:
        failed = failed & np.array([not each for each in columns["not_relevant"]])
    time = floats("time", 0)
    good_until, failed_by = floats("last_good", time), np.where(failed, time, np.inf)
    if "af" in columns:
        factor = floats("af", 1)
        good_until, failed_by = good_until * factor, failed_by * factor
    return Lives(good_until, failed_by, floats("units", np.ones(size)), np.empty((size, 0))), rows


def _read(
    file: File, unit: str | None, life: Number | None, options: Mapping[str, Any]
) -> tuple[ResultsFile, dict[str, Any]]:
    """The file, and the fields of the answer that tell of it."""
    assumed = None if life is None else units.split(life)[1]
    source = ResultsFile(
        file, Clock(units.life_unit(unit)) if unit else None, options, to_calculate=True, assumed_unit=assumed
    )
    warnings = source.warnings + (
        ["Each time was multiplied by its acceleration factor."] if any(source.columns.get("af", ())) else []
    )
    return source, {"unit": source.clock.unit, "read": source.read, "warnings": warnings}


def _observed(source: ResultsFile, request: FitRequest) -> tuple[Observed, FileReading, tuple[str, ...], list[str]]:
    """The data, how they were read, the modes or stresses that they are pooled across, and the cautions for those."""
    lives, rows = _lives(source)
    used, has_factors = [], any(source.columns.get("af", ()))
    if request.stresses and has_factors:
        raise RefusedError(
            f"{source.name} has acceleration factors, which a fit across stresses finds. Give --ignore-column for them."
        )

    def in_force(cells: Iterable[str]) -> Iterable[str]:
        return cells if rows is None else map(list(cells).__getitem__, rows)

    def cells_of(flag: str, name: str) -> list[str]:
        used.append(column := source.table.named(flag, name))
        return list(in_force(source.as_numbers(column) if flag == "--stress" else column))

    data, failed = observed(lives, request, cells_of), np.isfinite(lives.failed_by).tobytes()
    unused = {
        each.heading: (set(each), set(compress(in_force(each), failed)))
        for each in source.describing(MOST_VALUES)
        if each not in used and not (has_factors and is_a_stress(each.heading))
    }
    kept = tuple(name for name in source.read.kept_columns if all(each.heading != name for each in used))
    return (
        data,
        source.read.model_copy(update={"kept_columns": kept}),
        *mixtures(request, unused, float(lives.counts.sum())),
    )


def _told(answer: Any, about: dict[str, Any]) -> Any:
    return answer.model_copy(update={**about, "warnings": (*about["warnings"], *answer.warnings)})


def calc_bound(file: File, *, unit: str | None = None, **options: Unpack[_BoundOfFile]) -> KnownShapeBound:
    """What a file of results (`FileOptions`) shows at a known shape (`BoundOptions`), with or without failures.

    The answer is in `unit`; by default the file's, or else the life's.

    >>> round(calc_bound("lives.csv", life=200, shape=2).reliability_bound, 3)
    0.921
    """
    asked, reading = pick(options, BoundOptions, FileOptions)
    source, about = _read(file, unit, asked.get("life"), reading)
    if not any(source.column("af")):
        cells = {each.heading: set(each) for each in source.describing(MOST_VALUES)}
        about["warnings"] = [*stresses_in_a_bound(cells), *about["warnings"]]
    answer = bound(_lives(source)[0].sample(), parse_bound(source.clock, None, **asked))
    return in_unit(_told(answer, about), source.clock.unit)


def calc_fit(file: File, *, unit: str | None = None, **options: Unpack[_FitOfFile]) -> LifeFit:
    """Fit a life, by default a Weibull, to a file of results (`FileOptions`), with estimates and bounds (`FitOptions`).

    The answer is in `unit`, as for `calc_bound`.

    >>> round(calc_fit("lives.csv").shape, 2)
    2.54
    """
    asked, reading = pick(options, FitOptions, FileOptions)
    source, about = _read(file, unit, asked.get("life"), reading)
    request = parse_fit(source.clock, **asked)
    data, read, across, cautions = _observed(source, request)
    about |= {"pooled_across": across, "warnings": [*cautions, *about["warnings"]]}
    about["read"] = read
    answer: LifeFit = _told(fit_any(data, request, "rdt calc bound FILE"), about)
    return answer
