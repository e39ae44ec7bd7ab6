"""Calculations that need no database."""

from collections.abc import Sequence
from dataclasses import replace

from rdt.domain import numbers, planning
from rdt.domain import units as unit_rules
from rdt.domain.basis import Basis, EvidenceGroup, EvidenceSet
from rdt.domain.life_model import parse_life_model
from rdt.domain.numbers import Number, Parts
from rdt.domain.planning import PlanDesign


def _unit(unit: str | None, life: Number, others: Sequence[Number | None]) -> tuple[str | None, list[str]]:
    """The unit of the answer, and a caution if it had to be assumed."""
    if unit is not None:
        return unit_rules.unit_name(unit), []
    if own := unit_rules.split(life)[1]:
        return own, []
    # Beside `2 days` a bare life is probably in hours, so only a unit that life is counted in is assumed.
    named = {unit_rules.split(each)[1] for each in others if each is not None} - {None}
    if len(named) == 1 and (only := named.pop()) in ("hours", "cycles", "km", "miles"):
        return only, [f"The life {life} has no unit, and was read as {only}."]
    return None, []


def calc_plan(
    *,
    life: Number,
    reliability: Number,
    confidence: Number,
    shape: Number | None = None,
    model: str | None = None,
    units: Number | None = None,
    time: Number | None = None,
    af: Number | None = None,
    prior_tests: Sequence[Parts] = (),
    unit: str | None = None,
    table: Parts | None = None,
) -> PlanDesign:
    """A zero-failure Weibull plan: the time for `units`, or the units for `time`.

    `prior_tests` are earlier failure-free tests at use conditions, each (units, time). `af` is the new
    test's acceleration factor. `table` is (first, last, step) for the table of units against time.
    """
    tests = [numbers.parts("prior-test", each, "UNITS:TIME") for each in prior_tests]
    unit, cautions = _unit(unit, life, [time, *(each for _, each in tests)])
    evidence = []
    for count, each in tests:
        group = EvidenceGroup(
            count=numbers.count("prior-test units", count), time=unit_rules.time("prior-test time", each, unit)
        )
        evidence.append(EvidenceSet(key=f"{count}:{each}", groups=(group,)))
    basis = Basis(
        unit=unit,
        **parse_life_model(model, shape),
        life=unit_rules.time("life", life, unit),
        reliability=numbers.probability("reliability", reliability),
        confidence=numbers.probability("confidence", confidence),
        evidence=tuple(evidence),
    )
    request = planning.parse_request(unit, units_on_test=units, time=time, af=af)
    design = planning.design_plan(basis, request, planning.parse_table(table))
    return replace(design, warnings=(*cautions, *design.warnings))
