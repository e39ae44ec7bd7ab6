"""A verdict's failures by mode and by lot."""

from collections import Counter
from collections.abc import Iterable

from rdt.domain import modes, text
from rdt.domain.result_columns import failures_among, having, values_of
from rdt.domain.rules.v2.case import Tested
from rdt.domain.rules.v3 import measured
from rdt.domain.rules.v3.outcome import is_measured
from rdt.domain.verdict_records import LotCount, ModeCount


def by_mode(test: Tested) -> list[ModeCount]:
    """The commonest first. There are none unless a failure has a mode, or the requirement names its own."""
    wanted, names, failures = test.plan.basis.goal.modes, dict[str, str | None](), Counter[str]()
    if not wanted and not any(having(test.readings, "mode")):
        return []
    for each in failures_among(test.readings):
        names.setdefault(lookup := text.lookup(each.mode or ""), each.mode)
        failures[lookup] += each.units
    if not wanted and not any(names):
        return []
    return [
        ModeCount(mode=names[lookup], failures=count, counted=modes.counts(names[lookup], wanted))
        for lookup, count in failures.most_common()
    ]


def by_lot(test: Tested) -> list[LotCount]:
    """In the order in which the lots were entered. Only the failures that the requirement counts are counted."""
    if not any(having(test.readings, "lot")):
        return []
    wanted, readings = test.plan.basis.goal.modes, (measured.as_trials(test) if is_measured(test) else test).readings
    lots: Iterable[str | None] = values_of(readings, "lot")
    counts, lot_of = values_of(readings, "units"), dict[str | None, str]()
    if test.plan.basis.life_model.family.repairable:  # a unit has several results, of which some may name its lot
        lot_of = {each.serial: each.lot for each in readings if each.serial and each.lot}
        first = {each.serial: place for place, each in reversed(list(enumerate(readings)))}
        lots = [each.lot or lot_of.get(each.serial) for each in readings]
        counts = [r.units if not r.serial or first[r.serial] == place else 0 for place, r in enumerate(readings)]
    names, units, failures = dict[str, str | None](), Counter[str](), Counter[str]()
    for (lot, count), results in Counter(zip(lots, counts, strict=True)).items():
        names.setdefault(lookup := text.lookup(lot or ""), lot)
        units[lookup] += count * results
    for each in failures_among(readings):
        if modes.counts(each.mode, wanted):
            failures[text.lookup(each.lot or lot_of.get(each.serial) or "")] += each.units
    return [LotCount(lot=lot, units=units[lookup], failures=failures[lookup]) for lookup, lot in names.items()]
