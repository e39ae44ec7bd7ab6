"""From a finished test's file to a stored verdict, in one step."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, Unpack

from sqlalchemy import Connection

from rdt.db import revisions
from rdt.db.tables import products, requirements
from rdt.domain import options, text
from rdt.domain.acceleration import AccelerationOptions
from rdt.domain.display import plural
from rdt.domain.file_reading import FileOptions
from rdt.domain.goal import OTHER_FORMS, unit_implied
from rdt.domain.layout import Layout
from rdt.domain.numbers import Number
from rdt.domain.workflows import Judged
from rdt.files.results import ResultsFile
from rdt.files.source import File, Source, read_source
from rdt.files.values import ValuesFile
from rdt.services.catalog.requirements import RequirementOptions
from rdt.services.results.campaigns import CampaignOptions, close_campaign
from rdt.services.results.importing import Import, take_file
from rdt.services.results.layouts import layout_name, saved_layout
from rdt.services.storage.database import Database, all_or_nothing, reading, writing
from rdt.services.verdicts.deciding import decide_verdict
from rdt.services.workflows.finding import Finding
from rdt.services.workflows.finished_test import ENDED, FinishedTest
from rdt.services.workflows.keys import product_called

_REASON = "Judged from its file"


class _Profile(TypedDict, total=False):
    profile: str | os.PathLike[str] | Mapping[str, Sequence[Number]] | None


class _Stresses(AccelerationOptions, _Profile, total=False):
    pass


class JudgeOptions(RequirementOptions, CampaignOptions, _Stresses, FileOptions, total=False):
    """The `RequirementOptions`, `CampaignOptions`, `AccelerationOptions` with a `profile`, and `FileOptions`."""


def _with_the_files_unit(
    connection: Connection,
    product: str,
    terms: dict[str, Any],
    original: Source,
    how: Mapping[str, Any],
    saved: Layout | None,
) -> dict[str, Any]:
    """Limits with no unit are in that of the file's values. So is a life in its times', if its product has none."""
    if options.present(terms, ["lower", "upper"]) and not (terms.get("unit") or unit_implied(terms)):
        unit = ValuesFile(original, None, how, needs_time=False, saved=saved).clock.unit
        return {**terms, "unit": unit} if unit else terms
    owner = revisions.latest(connection, products, product_called(connection, product)[0])
    is_bare = options.present(terms, ["life", *OTHER_FORMS]) and not (terms.get("unit") or unit_implied(terms))
    if not is_bare or (owner and owner["unit"]):
        return terms
    has_times = "pass" not in str(terms.get("model")).casefold()
    unit = ResultsFile(original, None, how, needs_time=has_times, repairable=True, saved=saved).clock.unit
    return {**terms, "unit": unit} if unit else terms


def judge(
    db: Database,
    file: File,
    *,
    product: str,
    requirement: str | None = None,
    confidence: Number | None = None,
    description: str | None = None,
    more_units: bool = False,
    layout: str | None = None,
    save_layout: str | None = None,
    dry_run: bool = False,
    reason: str | None = None,
    **given: Unpack[JudgeOptions],
) -> Judged:
    """Store a finished test's file and its verdict, with whichever of its records are missing.

    Name the requirement, or give the `confidence`, any `description` and the terms of `add_requirement`: one on record
    with those terms is used. A plan of its that has not been run decides. Otherwise the test is judged as it was run,
    and an accept has a caveat unless a `protocol` fixed its size. The same file again is not stored twice, but takes
    any new `CampaignOptions`, and one with the serials of a campaign on the requirement is added to that, unless
    `more_units` says that it is of other units. A new `product` may be given by its name, such as "Wiper motor".
    `layout` and `save_layout` are those of `import_results`.

    >>> terms = {"life": "100h", "reliability": 0.9, "confidence": 0.9, "shape": 2}
    >>> judge(db, "lives.csv", product="SEAL", monitoring="continuous", **terms).outcome
    'accept'
    """
    terms, told, stresses, how = options.pick(given, RequirementOptions, CampaignOptions, _Stresses, FileOptions)
    original, why = read_source(file), text.optional("reason", reason) or _REASON
    with all_or_nothing(db, dry_run=dry_run) as inner, reading(inner) as connection:
        saved = saved_layout(connection, layout)
        taking = Import(more_units, saved, layout_name(save_layout), is_for_its_requirement=True, reason=why)
        if not (requirement and revisions.latest(connection, requirements, requirement)):
            terms = _with_the_files_unit(connection, product, terms, original, how, saved)
        found = Finding(inner, connection, why)
        asked = found.requirement(found.product(product, terms), requirement, confidence, description, terms)
        test = FinishedTest(inner, connection, asked, found, why)
        source = test.read(original, how, saved)

        def take(campaign: str) -> None:
            with writing(inner) as change:
                taken = take_file(change, campaign, original, how, taking)
            found.warnings += [each for each in taken.warnings if not each.startswith("The results now reject")]

        if not more_units and (holder := test.holder(source)):
            campaign = test.again(holder, source, stresses, told)
        elif not more_units and (carried_on := test.carried_on(source, take, stresses, told)):
            campaign = carried_on
        else:
            campaign, is_as_run = test.start(source, stresses, told)
            take(campaign)
            if is_as_run:
                close_campaign(inner, campaign, reason=ENDED)
                if running := sum(each.status == "running" for each in source.in_force(repairable=True)):
                    found.warnings.append(
                        f"{plural(running, 'unit')} still running counted only as far as its last reading."
                    )
        verdict = decide_verdict(inner, campaign, requirement=asked["key"])
    warnings = tuple(dict.fromkeys([*verdict.warnings, *found.warnings]))
    return Judged(
        **{**dict(verdict), "warnings": warnings},
        created=tuple(found.created),
        read=source.read,
        dry_run=dry_run,
        notes=tuple(dict.fromkeys(found.warnings)),
    )
