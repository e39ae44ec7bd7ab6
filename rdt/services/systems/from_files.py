"""Calculations on a system that a file describes. They need no database."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypedDict, Unpack

from rdt.domain import numbers, options
from rdt.domain.numbers import Number
from rdt.domain.systems import analysis
from rdt.domain.systems.answers import Comparison, Coverage, SystemBound
from rdt.domain.systems.assembly import Assembly
from rdt.domain.systems.study import run_study
from rdt.files.system import read_system

SystemFile = str | os.PathLike[str] | Mapping[str, Any]


class CoverageOptions(TypedDict, total=False):
    """A coverage study: the `true` reliability of components by key, the `methods`, the `runs` and their `seed`.

    `workers` is the number of processes, by default all cores once the work proves long; a script that may start
    them needs the usual `if __name__ == "__main__"` guard. With `stop_one_early`, the component whose first failure
    comes last stops there. `progress` is called with the runs done and their total.
    """

    true: Mapping[str, Number] | Sequence[str]
    methods: Sequence[str]
    runs: Number
    seed: Number
    workers: Number | None
    stop_one_early: bool
    progress: Callable[[int, int], None] | None


def _read(file: SystemFile, confidence: Number) -> tuple[Assembly, dict[str, Any]]:
    level = numbers.probability("confidence", confidence)
    basis, warnings = read_system(file)
    return Assembly(basis), {"confidence": level, "mission": basis.mission, "unit": basis.unit, "warnings": warnings}


def calc_system(file: SystemFile, *, confidence: Number, method: str | None = None) -> SystemBound:
    """A lower bound on the reliability of the system in a TOML or JSON file, or in a mapping of the same form.

    `confidence` is that of the bound, and `method` is one that `calc_compare` lists; by default the best that applies.

    >>> round(calc_system("pump_skid.toml", confidence=0.9).reliability_bound, 2)
    0.84
    """
    assembly, subject = _read(file, confidence)
    name = analysis.asked_for(assembly.system, method, subject["confidence"])
    return analysis.system_bound(assembly, name, subject)


def calc_compare(file: SystemFile, *, confidence: Number) -> Comparison:
    """The same system by every method that applies.

    `confidence` is that of the bounds.

    >>> calc_compare("pump_skid.toml", confidence=0.9).auto
    'cut-set'
    """
    return analysis.compare(*_read(file, confidence))


def calc_coverage(file: SystemFile, *, confidence: Number, **study: Unpack[CoverageOptions]) -> Coverage:
    """Simulate the file's tests (`CoverageOptions`), and report how often each method's bound is true.

    `confidence` is that of the bounds.

    >>> calc_coverage("pair.toml", confidence=0.9, runs=100, workers=1).runs
    100
    """
    return run_study(*_read(file, confidence), options.pick(study, CoverageOptions)[0])
