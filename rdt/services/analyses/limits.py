"""What the measured values in a file show, with no database."""

from typing import Unpack

from rdt.domain import options
from rdt.domain.display import plural
from rdt.domain.file_reading import FileOptions
from rdt.domain.goal import parse_goal, unit_implied
from rdt.domain.kinds.measured import MOST_VALUES
from rdt.domain.lifedata import mixtures
from rdt.domain.lives.model import LifeModel, parse_clock
from rdt.domain.lives.registry import MEASURED
from rdt.domain.measured import wording
from rdt.domain.measured.answers import ToleranceLimits
from rdt.domain.measured.findings import Value, find, why_unusable
from rdt.domain.numbers import Number
from rdt.errors import RefusedError
from rdt.files.source import File
from rdt.files.values import ValuesFile


def calc_limits(
    file: File,
    *,
    reliability: Number,
    confidence: Number,
    lower: Number | None = None,
    upper: Number | None = None,
    distribution: str | None = None,
    unit: str | None = None,
    **reading: Unpack[FileOptions],
) -> ToleranceLimits:
    """Whether a file's values (`FileOptions`) show a share `reliability` within the limits, at a `confidence`.

    Give a `lower` limit, an `upper` one or both. `distribution` is "normal" or "lognormal". `unit` is that of the
    values; by default the file's.

    >>> calc_limits("forces.csv", reliability=0.9, confidence=0.9, lower=15).meets
    True
    """
    limits = {"lower": lower, "upper": upper}
    clock = parse_clock(unit or unit_implied(limits), (), MEASURED.name)
    model, (how,) = LifeModel(model=MEASURED.name), options.pick(reading, FileOptions)
    goal = parse_goal(
        clock, model, confidence, reliability=reliability, lower=lower, upper=upper, distribution=distribution
    )
    source = ValuesFile(file, clock, how, needs_time=False, to_calculate=True)
    readings, unit = source.in_force(repairable=False), source.clock.unit
    if sum(each.units for each in readings) > MOST_VALUES:
        raise RefusedError(f"{source.name} has more than {MOST_VALUES} values. Take fewer.")
    if broken := [
        each for each in readings if each.is_failure and (each.value is None or goal.limits.hold(each.value))
    ]:
        raise RefusedError(
            f"{source.name} has {plural(len(broken), 'failed unit')} with no value outside the limits, and a "
            "tolerance limit says nothing of such a failure. Judge the units as pass/fail or, to "
            "see the values alone, give --ignore-column for the status."
        )
    values = [Value(each.value, each.lot) for each in readings if each.value is not None for _ in range(each.units)]
    if why := why_unusable([each.value for each in values], goal.limits):
        raise RefusedError(f"{source.name} cannot be judged as measured values. {why}")
    found = find(values, goal)
    caveats = found.caveats if found.figures.meets else ()
    reasons = tuple(wording.caveat(code, found.figures, goal.limits, unit) for code in found.caveats)
    lots = source.read.columns.get("lot")  # `find` compares those
    others = {each.heading: set(each) for each in source.describing(mixtures.MOST_VALUES) if each.label != lots}
    return ToleranceLimits(
        **dict(found.figures),
        goal=goal,
        unit=unit,
        confidence_achieved=found.confidence,
        reliability_bound=found.reliability_bound,
        caveats=caveats,
        caveat_reasons=reasons if caveats else (),
        data=tuple(each.value for each in values),
        read=source.read,
        warnings=(*reasons, *mixtures.kinds_of_value(others, len(values)), *goal.cautions(), *source.warnings),
    )
