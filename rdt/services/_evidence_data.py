"""The three ways to give the units of a piece of evidence: in summary, in a file, or as a campaign."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field

from sqlalchemy import Connection

from rdt.db import results, revisions
from rdt.db.revisions import Row
from rdt.db.tables import campaigns
from rdt.domain import numbers, text, units
from rdt.domain.display import number, plural
from rdt.domain.numbers import Number
from rdt.domain.readings import Reading
from rdt.domain.timeline import timeline
from rdt.errors import RefusedError
from rdt.files.results import ResultsFile
from rdt.services._judging import judge, plan_input, plan_of
from rdt.services._revising import product_of


@dataclass(frozen=True)
class EvidenceData:
    """The units, and where they came from."""

    readings: list[Reading]
    warnings: list[str] = field(default_factory=list)
    file: ResultsFile | None = None
    campaign: Row | None = None


def from_summary(
    unit: str, count: Number | None, time: Number | None, failed_at: Sequence[Number], failures: Number | None
) -> EvidenceData:
    """`count` units in all; those not named by `failed_at` reached `time`."""
    if count is None:
        raise RefusedError("Give the evidence as --units with --time, or as --file, or as --from-campaign.")
    total = numbers.count("units", count)
    named = [Reading(units.time("failed-at", each, unit, may_be_zero=True), "failed") for each in failed_at]
    failed = len(named) if failures is None else numbers.count("failures", failures, 0)
    if failed < len(named):
        raise RefusedError(f"--failures is {failed}, but --failed-at names {len(named)}. Make them agree.")
    if failed > total:
        raise RefusedError(f"{failed} failures are more than --units {total}, which counts the failed too.")
    if total == len(named):
        return EvidenceData(named)
    if time is None:
        raise RefusedError("Give the --time that the units not named by --failed-at reached.")
    reached = units.time("time", time, unit)
    warnings = []
    if untimed := failed - len(named):
        warnings.append(
            f"With no --failed-at, {plural(untimed, 'failure')} must be taken at {number(reached)}, which "
            "overstates the exposure if they came earlier. Give their times if you know them."
        )
    if any(each.time > reached for each in named):
        warnings.append(f"A failure is later than the {number(reached)} that the other units reached.")
    rest = [Reading(reached, "failed", untimed), Reading(reached, "survived", total - failed)]
    return EvidenceData(named + [each for each in rest if each.units], warnings)


def revised_summary(
    unit: str,
    old: Sequence[Reading],
    count: Number | None,
    time: Number | None,
    failed_at: Sequence[Number] | None,
    failures: Number | None,
) -> EvidenceData:
    """The summary that gave `old`, with the parts that are not None replaced."""
    reached = next((each.time for each in reversed(old) if not each.is_failure), old[-1].time)
    if failed_at is None:
        cleared = failures is not None and numbers.count("failures", failures, 0) == 0
        failed_at = [] if cleared else [each.time for each in old if each.is_failure and each.time != reached]
        failures = sum(each.units for each in old if each.is_failure) if failures is None else failures
    count = sum(each.units for each in old) if count is None else count
    return from_summary(unit, count, reached if time is None else time, failed_at, failures)


def from_file(unit: str, path: str | os.PathLike[str]) -> EvidenceData:
    """A file in the form of a results file, with one row for each serial."""
    file = ResultsFile(path, unit)
    readings = []
    lines: dict[str, int | None] = {}
    for row in file:
        serial = row.reading.serial
        if serial and (first := lines.setdefault(text.lookup(serial), row.line)) != row.line:
            file.refuse(row.line, RefusedError(f"serial {serial!r} is also on line {first}. Keep one row."))
        readings.append(row.reading)
    file.finish()
    return EvidenceData(readings, file.warnings, file=file)


def from_campaign(connection: Connection, unit: str, key: str) -> EvidenceData:
    """A finished campaign's results, each failure at the time that its verdict takes it."""
    campaign = revisions.find(connection, campaigns, key)
    key = campaign["key"]
    if judge(connection, campaign, results.rejected_at(connection, key)).outcome == "continue":
        raise RefusedError(f"{key} is not finished. Finish it, or use `rdt campaign close {key} --reason TEXT`.")
    readings = results.readings(connection, key)
    if not readings:
        raise RefusedError(f"{key} has no results, so it is no evidence. Name another campaign.")
    scale = float(units.factor(f"The campaign {key}", product_of(connection, campaign)["unit"], unit))
    plan = plan_input(plan_of(connection, campaign))
    return EvidenceData(
        [
            each._replace(time=run.clock * scale, last_good=None, af=each.af or plan.request.af)
            for each, run in zip(readings, timeline(plan, readings).runs, strict=True)
        ],
        campaign=campaign,
    )
