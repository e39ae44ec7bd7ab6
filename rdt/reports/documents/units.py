"""The units that a verdict judged: their table, their chart, and what the lab wrote beside each failure."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from rdt.domain.display import listed, plural, shortened, unit_as_typed
from rdt.domain.planning.design import PlanDesign
from rdt.domain.readings import Reading
from rdt.domain.text import natural
from rdt.reports.blocks import Table, Tone
from rdt.reports.documents.model import Block
from rdt.reports.layout import moment
from rdt.reports.plots.canvas import Chart
from rdt.reports.plots.units import Unit, of_units
from rdt.services import Database, Verdict
from rdt.services.output.reporting import remarks

_MOST_FAILURES = 200


def _in_force(readings: Sequence[Reading]) -> list[Reading]:
    """Less the earlier readings of a unit, which come after the results themselves."""
    return list(reversed({each.number: each for each in reversed(readings)}.values()))


def _by_serial(readings: Sequence[Reading]) -> list[Reading]:
    return sorted(readings, key=lambda each: (each.serial is None, natural(each.serial or ""), each.number or 0))


def _is_bad(verdict: Verdict, reading: Reading) -> bool:
    limits = verdict.inputs.plan.basis.goal.limits
    return reading.status == "failed" or (reading.value is not None and not limits.hold(reading.value))


def _status(verdict: Verdict, reading: Reading) -> str:
    if reading.value is not None and reading.status != "failed":
        return "outside the limits" if _is_bad(verdict, reading) else "within the limits"
    return "passed" if reading.status == "survived" and verdict.inputs.plan.basis.is_pass_fail else reading.status


def _table(verdict: Verdict, readings: Sequence[Reading]) -> Table:
    unit = verdict.inputs.plan.basis.unit
    time_unit, size = unit_as_typed([each.time for each in readings if each.time], unit)
    has_counts = any(each.units != 1 for each in readings)
    has_factors = any(each.af not in (None, 1) for each in readings)
    headings = ["Serial" if all(each.serial for each in readings) else "Serial, or result", "Status"]
    headings += [f"Time ({time_unit})" if unit else "Time", f"Value ({unit})" if unit else "Value", "Units"]
    headings += ["Last good", "Mode", "Lot", "Acceleration", "Date", "Not relevant because", "Taken off because"]
    rows = [
        (
            each.label,
            _status(verdict, each),
            each.time and shortened(each.time * size),
            each.value,
            each.units if has_counts else None,
            each.last_good and shortened(each.last_good * size),
            each.mode,
            each.lot,
            shortened(each.af) if has_factors and each.af else None,
            f"{moment(each.date)} UTC" if each.date and "T" in each.date else each.date,
            each.not_relevant,
            each.unrelated_removal,
        )
        for each in readings
    ]
    tones: list[Tone | None] = ["bad" if _is_bad(verdict, each) else None for each in readings]
    return Table(headings, rows, tones)


def units(verdict: Verdict, readings: Sequence[Reading]) -> Iterator[Block]:
    """By serial. Of more than a verdict holds by value, the counts and the failures."""
    shown = _by_serial(_in_force(readings)) if verdict.inputs.results.values is not None else _in_force(readings)
    if not shown:
        yield "No result was on record."
        return
    if verdict.inputs.results.values is None:
        fates: Counter[str] = Counter()
        for each in shown:
            fates[each.status] += each.units
        rows, shown = len(shown), [each for each in shown if _is_bad(verdict, each)]
        which = f"The first {_MOST_FAILURES} failures" if len(shown) > _MOST_FAILURES else "The failures"
        counts = listed([f"{count} {status}" for status, count in fates.items()])
        yield f"There are {plural(rows, 'row')}: {counts}." + (f" {which} are listed." if shown else "")
        shown = _by_serial(shown[:_MOST_FAILURES])
    yield _table(verdict, shown)


def chart(verdict: Verdict, design: PlanDesign, readings: Sequence[Reading]) -> list[Chart]:
    """Each unit's time against the plan, if the units have times."""
    if design.basis.life_model.family.takes_values:
        return []
    timed = [Unit(e.label, e.time, e.status, e.units) for e in _by_serial(_in_force(readings)) if e.time is not None]
    return list(of_units(timed, design.displayed_time, verdict.inputs.plan.basis.unit))


def remarks_on_failures(db: Database, verdict: Verdict, readings: Sequence[Reading]) -> Table:
    """What the lab wrote beside each."""
    failed = dict(islice(((e.number, e.label) for e in readings if e.status == "failed" and e.number), _MOST_FAILURES))
    rows = [
        (failed[number], "; ".join(f"{name}: {cell}" for name, cell in cells.items()))
        for number, cells in remarks(db, verdict, failed).items()
        if cells
    ]
    return Table(["Failure", "Remarks"], rows)
