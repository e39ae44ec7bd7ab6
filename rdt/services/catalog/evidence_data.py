"""The ways to give the data of a piece of evidence: in summary, in a file, as a campaign, or as a stated prior."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from sqlalchemy import Connection

from rdt.db import results
from rdt.db.evidence import Units, failures
from rdt.db.rows import CampaignRow
from rdt.domain import numbers, text
from rdt.domain.display import number, plural
from rdt.domain.kinds.registry import kind_of
from rdt.domain.lifedata.mixtures import MOST_VALUES
from rdt.domain.lives.registry import family_of
from rdt.domain.priors import StatedPrior
from rdt.domain.readings import Reading
from rdt.domain.rules.v1.timeline import timeline
from rdt.domain.rules.v2.case import Tested
from rdt.errors import RefusedError
from rdt.files.results import ResultsFile
from rdt.files.source import File
from rdt.services.storage.conversions import Terms
from rdt.services.verdicts.campaign_state import CampaignState, missions
from rdt.stats.search import reaches

_NO_LABELS: Mapping[int | None, str] = {}


@dataclass(frozen=True)
class EvidenceData:
    """The units or the stated prior, and where they came from."""

    units: list[Units] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    file: ResultsFile | None = None
    campaign: CampaignRow | None = None
    stated: StatedPrior | None = None
    from_components: str | None = None


def from_summary(terms: Terms, given: Mapping[str, Any]) -> EvidenceData:
    """`units` in all; those not named by `failed_at` reached `time`."""
    if "units" not in given:
        raise RefusedError("Give the evidence as --units with --time, as --file, as --from-campaign or as a --prior.")
    clock, model = terms.clock, terms.model.model
    total = numbers.count("units", given["units"])
    named = [Units(clock.observed("failed-at", each), "failed") for each in given.get("failed_at", ())]
    failed = numbers.count("failures", given.get("failures", len(named)), 0)
    untimed, repaired = failed - len(named), family_of(model).repairable
    if untimed < 0:
        raise RefusedError(f"--failures is {failed}, but --failed-at names {len(named)}. Make them agree.")
    unfailed = total - (len(named) if repaired else failed)
    if unfailed < 0:
        raise RefusedError(f"{failed} failures are more than --units {total}, which counts the failed too.")
    if "time" not in given and total > len(named) and not family_of(model).counts_trials:
        raise RefusedError("Give the --time that the units not named by --failed-at reached.")
    reached = clock.observed("time", given["time"], may_be_zero=False) if "time" in given else None
    warnings = []
    if untimed and family_of(model).wears_out:
        warnings.append(
            f"With no --failed-at, {plural(untimed, 'failure')} must be taken at {number(reached or 0)}, which "
            "overstates the exposure if they came earlier. Give their times if you know them."
        )
    if reached and unfailed and any((each.time or 0) > reached for each in named):
        warnings.append(f"A failure is later than the {number(reached)} that the other units reached.")
    rest = [
        Units(None, "repaired", untimed) if repaired else Units(reached, "failed_by", untimed),
        Units(reached, "survived", unfailed),
    ]
    return EvidenceData(named + [each for each in rest if each.units], warnings)


def revised_summary(terms: Terms, old: Sequence[Units], given: Mapping[str, Any]) -> EvidenceData:
    """The summary that gave `old`, with the parts given replaced. Only `failures` lowers their number."""
    timed = [each for each in old if each.status != "repaired"]
    reached = next((each.time for each in timed if each.status != "failed"), None)
    before = {
        "units": sum(each.units for each in timed),
        "time": reached,
        "failed_at": [each.time for each in timed if each.status == "failed"],
        "failures": max(failures(old), len(given.get("failed_at", ()))),
    }
    if "failures" in given and numbers.count("failures", given["failures"], 0) == 0:
        before["failed_at"] = []
    return from_summary(terms, {name: value for name, value in {**before, **given}.items() if value is not None})


def as_units(readings: Sequence[Reading], model: str, labels: Mapping[int | None, str] = _NO_LABELS) -> list[Units]:
    """Each serial's time counts once, at its longest reading; its earlier failures were repaired.

    `labels` are by the readings' numbers.
    """
    last = {
        text.lookup(r.serial): r for r in sorted(readings, key=lambda r: (r.good_until, not r.is_failure)) if r.serial
    }
    found = []
    for each in readings:
        is_last = not each.serial or last[text.lookup(each.serial)] is each
        time = None if each.time is None else each.good_until
        own = labels.get(each.number)
        if each.is_failure:
            found_at = None if reaches(time or 0, each.time or 0) else each.time
            found.append(
                Units(
                    time,
                    "failed" if is_last else "repaired",
                    each.units,
                    each.af,
                    each.serial,
                    found_at,
                    each.mode,
                    own,
                )
            )
        elif is_last and (not family_of(model).counts_trials or each.status == "survived"):
            found.append(Units(time, "survived", each.units, each.af, each.serial, labels=own))
    return found


def _labels(file: ResultsFile) -> dict[int | None, str]:
    """Each row's cells in the columns that may be of stresses or groups."""
    columns = file.describing(MOST_VALUES)
    as_json = cache(
        lambda cells: json.dumps(dict(zip((each.heading for each in columns), cells, strict=True)), sort_keys=True)
    )
    return dict(enumerate(map(as_json, zip(*columns, strict=True))))


def from_file(terms: Terms, path: File, options: Mapping[str, Any]) -> EvidenceData:
    """A file of results."""
    model = terms.model.model
    file = ResultsFile(
        path,
        terms.clock,
        options,
        needs_time=not family_of(model).counts_trials,
        repairable=family_of(model).repairable,
    )
    set_aside = (
        [f"{file.name} marks failures as not relevant, which count as survivors."]
        if any(file.column("not_relevant"))
        else []
    )
    readings = file.numbered(repairable=family_of(model).repairable)
    return EvidenceData(as_units(readings, model, _labels(file)), file.warnings + set_aside, file=file)


def _times_taken(test: Tested) -> list[float]:
    """By the campaign's monitoring. If it states none, a failure that no unit outlasted counts as within the test."""
    if test.campaign.monitoring:
        return [each.good_until for each in test.placed.harsh]
    times = [each.good_until for each in test.placed.kind]
    if not kind_of(test.plan.schedule.kind).times_each_unit:
        return times
    return list(map(min, times, (run.clock for run in timeline(test.plan.schedule, test.readings).runs)))


def campaign_units(state: CampaignState, readings: Sequence[Reading], scale: float = 1.0) -> list[Units]:
    """A campaign's results, each failure at the earliest time that its verdicts take it. `scale` converts the times."""
    times = [each.good_until for each in readings]
    for plan in state.plans:
        times = list(map(min, times, _times_taken(state.tested(plan, readings, None))))
    return units_at(state, readings, times, state.row["af"], scale, results.labels(state.connection, state.key))


def units_at(
    state: CampaignState,
    readings: Sequence[Reading],
    times: Sequence[float],
    af: float,
    scale: float = 1.0,
    labels: Mapping[int | None, str] = _NO_LABELS,
) -> list[Units]:
    """A campaign's results, each taken at its time, and by default at this acceleration factor."""
    mission = scale * min(lives) if (lives := missions(state.plans)) else None  # what an untimed trial lasted
    taken = [
        each._replace(
            time=mission if each.time is None else each.time * scale,
            last_good=None if each.time is None else time * scale,
            af=each.af or af,
        )
        for each, time in zip(readings, times, strict=True)
    ]
    return as_units(taken, state.family.name, labels)


def from_campaign(connection: Connection, terms: Terms, key: str) -> EvidenceData:
    """A finished campaign's results."""
    state = CampaignState(connection, key)
    readings, key = state.readings(), state.key
    if any(state.judge(plan, readings, state.rejected_at(plan)).outcome == "continue" for plan in state.plans):
        raise RefusedError(f"{key} is not finished. Finish it, or use `rdt campaign close {key} --reason TEXT`.")
    if state.family.results_are != terms.model.family.results_are:
        raise RefusedError(
            f"{key} ran under the {state.family.name} model, not {terms.model.model}. Give its data by --file."
        )
    scale = float(terms.clock.size_of(f"The campaign {key}", state.clock.unit)) if state.clock.unit else 1.0
    if not (units := campaign_units(state, readings, scale)):
        raise RefusedError(f"{key} has no results, so it is no evidence. Name another campaign.")
    return EvidenceData(units, campaign=state.row)
