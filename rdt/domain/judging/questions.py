"""The questions that a verdict asks, each with the ways to answer it."""

from collections.abc import Callable
from itertools import islice

from rdt.domain.display import duration, listed, number, plural
from rdt.domain.readings import Reading
from rdt.domain.result_columns import failures_among
from rdt.domain.rules.v2.case import Case, Tested
from rdt.domain.verdicts import Decision, OpenPoint

_MOST_NAMED = 4


def _failures(test: Tested, point: OpenPoint) -> list[Reading]:
    wanted = set(point.results)
    return list(islice((each for each in failures_among(test.readings) if each.number in wanted), len(wanted)))


def _named(test: Tested, point: OpenPoint) -> str:
    """Such as `SN07 (logged at 1502 hours) and 3 more`."""
    shown, names = _failures(test, point)[:_MOST_NAMED], []
    for each in shown:
        logged = f"logged at {duration(each.time or 0, test.plan.basis.unit)}"
        label = f"unit {each.label}" if each.label.isdigit() else each.label
        names.append(f"{label} ({logged})" if each.units == 1 else f"{label} ({each.units} units, {logged})")
    if more := point.units - sum(each.units for each in shown):
        names.append(f"{more} more")
    return listed(names, len(names))


def _failure_times(test: Tested, point: OpenPoint) -> str:
    campaign, first = test.campaign, _failures(test, point)[:1]
    which = "--number N"
    if point.units == 1 and first:
        which = f"--number {first[0].number}"
    by_unit = f"`rdt result correct {campaign.key} {which} --last-good TIME --reason TEXT`"
    asked = f"When did {_named(test, point)} fail in {campaign.key}?"
    if test.plan.schedule.to_failure and (
        campaign.inspected_every or not test.placed.in_doubt() or campaign.monitoring == "continuous"
    ):
        return (
            f"{asked} As recorded, their times do not settle the shape, and so the outcome. Narrow each down with the "
            f"time at which it was last seen working, {by_unit}, or correct its --time."
        )
    if campaign.monitoring == "continuous":
        return (
            f"{asked} Unfailed units came off at about that time, so a final check may have found a failure that came "
            f"earlier. Give the time at which each was last seen working, which is the time logged if the rig caught "
            f"it: {by_unit}."
        )
    revise = f"`rdt campaign revise {campaign.key} {{}} --reason TEXT`"
    ways = f"if they were found at inspections, {revise.format('--inspected-every TIME')}"
    if campaign.monitoring is None:
        ways = f"if the rig logs each failure as it happens, {revise.format('--monitoring continuous')}; {ways}"
    return (
        f"{asked} A failure is logged when it is found, and may have come earlier. Give the time at which each unit "
        f"was last seen working: {by_unit}. Or say how failures were found: {ways}."
    )


def _hours_at_failure(test: Tested, point: OpenPoint) -> str:
    campaign = test.campaign
    asked = f"How long had the other units of {campaign.key} run when {_named(test, point)} failed?"
    add = f"`rdt result add {campaign.key} --serial S --time TIME --status running"
    over = "If they are all on record and the test is over, close the campaign."
    if campaign.closed:
        over = "It takes them although it is closed."
    if campaign.side_by_side:
        return f"{asked} Enter each unit's latest reading: {add}`. {over}"
    ways = []
    if campaign.side_by_side is None:
        flags = "--side-by-side" if campaign.monitoring else "--side-by-side --monitoring continuous|inspection"
        revise = f"`rdt campaign revise {campaign.key} {flags} --reason TEXT`"
        ways.append(f"If the units run together on one clock, say so: {revise}.")
    ways.append(
        f"{'Otherwise enter' if ways else 'Enter'} each one's reading from just before the failure, with an earlier "
        f"date than the failure's: {add} --date DATE`."
    )
    if any(each.date is None for each in test.readings):
        ways.append(
            f"Each result needs its date: `rdt result correct {campaign.key} --number N --date DATE --reason TEXT`."
        )
    return " ".join([asked, *ways, over])


def _started_units(test: Tested, point: OpenPoint) -> str:
    key, why = test.campaign.key, "Without them the results reject the product, and if they ran as planned they do not."
    if test.plan.request.as_run:
        why = "A test that is judged as it was run must count every unit."
    return (
        f"What became of the {plural(point.units, 'unit')} that {key} started and that "
        f"{'has' if point.units == 1 else 'have'} no result? {why} "
        f"Enter their results with `rdt result add {key}` or, if fewer than "
        f"{number(test.campaign.units or 0)} were started, say so: `rdt campaign revise {key} --units N --reason TEXT`."
    )


def _build(test: Tested, _: OpenPoint) -> str:
    key = test.campaign.key
    return (
        f"Which build did {key} test? Campaigns on one build are taken together, and here that decides whether the "
        f"results reject the product. Give it with `rdt campaign revise {key} --build TEXT --reason TEXT`."
    )


_QUESTIONS: dict[str, Callable[[Tested, OpenPoint], str]] = {
    "failure_times": _failure_times,
    "hours_at_failure": _hours_at_failure,
    "started_units": _started_units,
    "build": _build,
}


def questions(case: Case, decision: Decision) -> list[str]:
    """One for each of the decision's open points."""
    tests = {each.campaign.key: each for each in (*case.sisters, case.own)}
    return [_QUESTIONS[point.about](tests[point.campaign], point) for point in decision.open_points]
