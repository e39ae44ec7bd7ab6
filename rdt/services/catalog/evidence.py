"""Prior evidence."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, Unpack, get_args

from sqlalchemy import Connection

from rdt.db import evidence as store
from rdt.db import files, revisions
from rdt.db.evidence import Units
from rdt.db.ledger import Change
from rdt.db.rows import EvidenceRow, ProductRow
from rdt.db.tables import evidence, products, requirements
from rdt.domain import numbers, options, text
from rdt.domain.acceleration import AccelerationOptions, Stress, parse_acceleration
from rdt.domain.display import listed, number, plural, rounded
from rdt.domain.file_reading import FileOptions
from rdt.domain.lifedata.stresses import as_stored
from rdt.domain.model import Listing
from rdt.domain.numbers import Number
from rdt.domain.options import choice
from rdt.domain.priors import PriorOptions, StatedPrior, parse_prior
from rdt.domain.readings import Stopped
from rdt.domain.records import Evidence
from rdt.errors import RefusedError
from rdt.files.source import File
from rdt.services.catalog import evidence_data as sources
from rdt.services.catalog.counting_once import refuse_recounted_evidence
from rdt.services.catalog.evidence_data import EvidenceData
from rdt.services.catalog.evidence_scope import Scope, scope_for, scope_of
from rdt.services.catalog.relevance import (
    Relevance,
    evidence_in_force,
    how_to_assign,
    named_by,
    own_requirements,
    unit_of_evidence,
)
from rdt.services.planning.staleness import lags_its_source, plans_made_stale
from rdt.services.storage.conversions import Terms, dumped, is_on_products_model, life_model_of, loaded, product_of
from rdt.services.storage.database import Database, reading, writing
from rdt.services.storage.revising import differences, record_revision, texts
from rdt.services.verdicts.campaign_state import CampaignState


class _Summary(TypedDict, total=False):
    units: Number | None
    time: Number | None
    failed_at: Sequence[Number] | None
    failures: Number | None


class _Settings(TypedDict, total=False):
    file: File | None
    weight: Number | None
    stopped: str | None
    build: str | None
    requirements: Sequence[str] | None
    stress_levels: Mapping[str, Number] | Sequence[str] | None


class EvidenceOptions(_Summary, _Settings, FileOptions, PriorOptions, AccelerationOptions, total=False):
    """The data of a piece of evidence, and how they count.

    The data are `units` in all, which reached `time` unless named in `failed_at`, with `failures` in all; or a
    results `file` (`FileOptions`); or a stated prior (`PriorOptions`). `weight` is the share that counts.
    `stopped` ("time" or "failure"), `build` and the `AccelerationOptions` describe that test.
    `requirements` are those that it speaks to. With none it serves those on the product's own model, unless the
    product is pass/fail and has several. `stress_levels`, each "NAME=VALUE", are for a fit across stresses.
    """


def _evidence(connection: Connection, row: EvidenceRow, **more: Any) -> Evidence:
    groups, file = store.grouped(store.units(connection, row)), store.file_of(connection, row)
    derived = {
        "unit": unit_of_evidence(product_of(connection, row), row),
        "requirements": named_by(row),
        "groups": groups,
        "units": sum(group.count for group in groups if not group.repaired),
        "failures": sum(group.count for group in groups if group.failed),
        "file": file["name"] if file else None,
        "stresses": loaded(tuple[Stress, ...], row["stresses"]) or (),
        "stated": loaded(StatedPrior, row["stated"]),
        "stress_levels": json.loads(row["stress_levels"] or "{}"),
    }
    return Evidence.model_validate({**row, **derived, **more})


def _who_counts_it(connection: Connection, row: EvidenceRow) -> list[str]:
    """A caution if no plan would, or not all that the user may think."""
    if named := named_by(row):
        classical = [key for key in named if not Relevance(connection, key).takes_evidence]
        return [f"Plans for {listed(classical)} are classical, and will not count this."] if classical else []
    model = life_model_of(product_of(connection, row))
    if not model.takes_priors:
        return [f"Plans for the life model of {row['product']} are classical, and will not count this."]
    if model.family.counts_trials and row["state"] != "void" and len(own_requirements(connection, row["product"])) > 1:
        return [how_to_assign(row)]
    return []


def _in_full(connection: Connection, key: str, revision: int | None, warnings: list[str], **more: Any) -> Evidence:
    row = revisions.find(connection, evidence, key, revision)
    if row["state"] != "void" and lags_its_source(connection, row):
        warnings = [*warnings, f"{row['campaign'] or 'The system'} has changed since this was taken from it."]
    warnings = [*warnings, *_who_counts_it(connection, row)]
    history = revisions.history(connection, evidence, row["key"])
    return _evidence(connection, row, history=history, warnings=warnings, **more)


class _Given:
    """The options of one call, sorted by what they are for."""

    def __init__(self, terms: Terms, given: Mapping[str, Any], from_campaign: str | None) -> None:
        kinds = (_Summary, _Settings, PriorOptions, AccelerationOptions, FileOptions)
        summary, self._settings, prior, self._acceleration, self.reading = options.pick(given, *kinds)
        self.summary = {name: summary[name] for name in options.present(summary, summary)}
        self.file = self._settings.get("file")
        if self.file is None:
            options.refuse_with(self.reading, self.reading, "No --file is given")
        self.stated = parse_prior(terms.clock, terms.model, prior)
        self._family = terms.model.family
        if sum(each is not None for each in (self.summary or None, self.file, from_campaign, self.stated)) > 1:
            raise RefusedError(
                "Give the evidence one way only: --units with --time, --file, --from-campaign or a --prior."
            )

    def columns(self, data: EvidenceData) -> dict[str, Any]:
        """The columns that the options set outright."""
        settings, values = self._settings, dict[str, Any](texts(build=self._settings.get("build")))
        if data.campaign or data.stated or self._family.counts_trials:
            what = "A campaign brings its own" if data.campaign else "Such evidence has no"
            options.refuse_with(self._acceleration, self._acceleration, f"{what} acceleration factor")
        if self._acceleration:
            values["af"], stresses = parse_acceleration(self._acceleration)
            values["stresses"] = dumped(tuple[Stress, ...], stresses)
        if "stress_levels" in settings:
            values["stress_levels"] = as_stored(settings["stress_levels"])
        if "weight" in settings:
            values["weight"] = numbers.weight(settings["weight"])
        if "stopped" in settings:
            values["stopped"] = choice("stopped", settings["stopped"], get_args(Stopped))
            if values["stopped"] == "failure" and not store.failures(data.units):
                raise RefusedError("A test with no failure cannot have stopped at one. Give --stopped time.")
        return values


def _origin(change: Change, key: str, scope: Scope, data: EvidenceData) -> dict[str, Any]:
    """Check that new data count once, and return the columns that say where they came from."""
    refuse_recounted_evidence(change.connection, key, scope, data)
    file = data.file
    return {
        "file": file and files.keep(change, file.name, file.table.source.content, file.read, file.marks),
        "campaign": data.campaign and data.campaign["key"],
        "campaign_revision": data.campaign and data.campaign["revision"],
        "stated": dumped(StatedPrior, data.stated),
        "from_components": data.from_components,
        "stopped": None
        if data.stated
        else "time"
        if any(each.status == "survived" for each in data.units)
        else "failure",
    }


def _in_brief(data: EvidenceData, unit: str | None) -> str:
    if data.stated:
        return data.stated.describe(unit)
    counted: list[Units] = [each for each in data.units if each.status != "repaired"]
    total, factors = (
        sum(each.units * (each.time or 0) for each in counted),
        {each.af or 1.0 for each in counted} - {1.0},
    )
    return (
        f"{plural(sum(each.units for each in counted), 'unit')}, {plural(store.failures(data.units), 'failure')}"
        + (f", total time {number(total)}" if total else "")
        + (f", acceleration factor {listed([rounded(each) for each in sorted(factors)])}" if factors else "")
    )


def _from_components(connection: Connection, product: ProductRow, requirement: str) -> EvidenceData:
    from rdt.services.systems.gathering import prior_from_components  # loads NumPy and SciPy

    return prior_from_components(connection, product, requirement)


def _refuse_another_models_test(connection: Connection, scope: Scope, campaign: str) -> None:
    """A test of a requirement with its own model is no evidence on the product as such."""
    state = CampaignState(connection, campaign)
    if scope.keys or state.row["product"] != scope.product["key"]:
        return
    tested = [revisions.find(connection, requirements, plan["requirement"]) for plan in state.plans]
    if not any(is_on_products_model(scope.product, row) for row in tested):
        raise RefusedError(
            f"{state.key} tested {listed([row['key'] for row in tested])}, by another model than "
            f"{scope.product['key']}'s. Name the --requirement that its results speak to."
        )


def add_evidence(
    db: Database,
    key: str,
    *,
    product: str,
    source: str,
    from_campaign: str | None = None,
    from_components: str | None = None,
    dry_run: bool = False,
    reason: str | None = None,
    **details: Unpack[EvidenceOptions],
) -> Evidence:
    """Record an earlier test or a stated prior (`EvidenceOptions`), or take a finished campaign's results.

    Another product's campaign needs a `weight` and a `reason`. For a system, `from_components` names one of its
    requirements, and states what the components show of that as the prior for a test of the whole.
    A `dry_run` gives the same answer and stores nothing.
    `product` is what it is evidence on, and `source` says where an auditor can find it. `from_campaign` is a finished
    campaign's key.

    >>> add_evidence(db, "BENCH", product="PUMP", units=10, time=1200, source="Bench test 7").key
    'BENCH'
    """
    reason = text.optional("reason", reason)
    with writing(db, dry_run=dry_run) as change:
        connection = change.connection
        owner = revisions.find(connection, products, product)
        key = revisions.unused_key(connection, evidence, key)
        options.at_most_one(
            {"from_campaign": from_campaign, "from_components": from_components}, ["from_campaign", "from_components"]
        )
        scope = scope_for(connection, owner, details.get("requirements") or ())
        terms = scope.terms
        given = _Given(terms, details, from_campaign or from_components)
        if from_components is not None:
            data = _from_components(connection, owner, from_components)
        elif from_campaign is not None:
            _refuse_another_models_test(connection, scope, from_campaign)
            data = sources.from_campaign(connection, terms, from_campaign)
        elif given.file is not None:
            data = sources.from_file(terms, given.file, given.reading)
        else:
            data = EvidenceData(stated=given.stated) if given.stated else sources.from_summary(terms, given.summary)
        values = given.columns(data)
        if data.campaign and data.campaign["product"] != owner["key"] and not ("weight" in values and reason):
            raise RefusedError(
                f"{data.campaign['key']} tested {data.campaign['product']}, not {owner['key']}. "
                "Say how far it applies with --weight, and why with --reason."
            )
        defaults = {"state": "in_force", "weight": 1.0, "af": 1.0, "build": data.campaign and data.campaign["build"]}
        defaults["stress_levels"] = data.campaign and data.campaign["stress_levels"]
        values |= {"source": text.required("source", source), **revisions.reference("product", owner), **scope.columns}
        row = revisions.add(change, evidence, key, defaults | _origin(change, key, scope, data) | values)
        store.write_units(change, row, data.units)
        change.record("evidence.add", key, f"Added evidence {key}: {_in_brief(data, terms.clock.unit)}", reason)
        twins = [
            other["key"]
            for other in evidence_in_force(connection, owner["key"])
            if other["key"] != key and data.units and store.units(connection, other) == data.units
            if scope.overlaps(connection, other)
        ]
        caution = f"Its data are just those of {listed(twins)}. If they are the same test, void one: both count."
        warnings = data.warnings + ([caution] if twins else [])
        return _in_full(connection, key, None, warnings, read=data.file and data.file.read, dry_run=dry_run)


def _in_force(connection: Connection, key: str) -> EvidenceRow:
    row = revisions.find(connection, evidence, key)
    if row["state"] == "void":
        raise RefusedError(f"The evidence {row['key']} is void. To use its data, add them under a new key.")
    return row


def _revised_data(
    connection: Connection, scope: Scope, old: EvidenceRow, before: EvidenceData, given: _Given
) -> EvidenceData:
    if origin := old["campaign"] or old["from_components"]:
        if given.summary or given.file or given.stated:
            raise RefusedError(f"{old['key']} was taken from {origin}. Correct the results there.")
        if old["from_components"]:
            return _from_components(connection, scope.product, origin)
        return sources.from_campaign(connection, scope.terms, origin)
    if given.summary and (old["file"] or old["stated"]):
        raise RefusedError(f"{old['key']} was not given by its --units. Give its whole --file or --prior again.")
    if given.file is not None:
        return sources.from_file(scope.terms, given.file, given.reading)
    if given.stated:
        return EvidenceData(stated=given.stated)
    return sources.revised_summary(scope.terms, before.units, given.summary) if given.summary else before


def revise_evidence(
    db: Database, key: str, *, reason: str, source: str | None = None, **details: Unpack[EvidenceOptions]
) -> Evidence:
    """Write a new revision with the values given. Evidence from a campaign or from components is taken afresh.

    `source` and the `EvidenceOptions` are those of `add_evidence`.

    >>> revise_evidence(db, "FIELD", weight=0.5, reason="An older build").weight
    0.5
    """
    with writing(db) as change:
        connection = change.connection
        old = _in_force(connection, key)
        owner = product_of(connection, old)
        scope = scope_of(connection, owner, old, details.get("requirements"))
        given, unit = _Given(scope.terms, details, None), scope.terms.clock.unit
        before = EvidenceData(store.units(connection, old), stated=loaded(StatedPrior, old["stated"]))
        after = _revised_data(connection, scope, old, before, given)
        values = given.columns(after) | ({} if source is None else {"source": text.required("source", source)})
        changes = differences(old, values)
        if list(scope.keys) != named_by(old):
            refuse_recounted_evidence(connection, old["key"], scope, after)
            changes.append(f"requirements {listed(named_by(old)) or 'none'} -> {listed(scope.keys) or 'none'}")
            values |= scope.columns
        if (Counter(after.units), after.stated) != (Counter(before.units), before.stated) or lags_its_source(
            connection, old
        ):
            values = _origin(change, old["key"], scope, after) | values
            changes.append(f"data ({_in_brief(before, unit)}) -> ({_in_brief(after, unit)})")
        row = revisions.revise(change, evidence, old, values | revisions.reference("product", owner))
        store.write_units(change, row, after.units)
        record_revision(change, evidence, old, changes, reason)
        warnings = after.warnings + plans_made_stale(connection, product=owner["key"])
        return _in_full(connection, key, None, warnings, read=after.file and after.file.read)


def void_evidence(db: Database, key: str, *, reason: str) -> Evidence:
    """Withdraw evidence. It stays on record, and the plans that rest on it give no new accept.

    >>> void_evidence(db, "FIELD", reason="Another design").state
    'void'
    """
    with writing(db) as change:
        connection = change.connection
        old = _in_force(connection, key)
        data = EvidenceData(store.units(connection, old), stated=loaded(StatedPrior, old["stated"]))
        store.write_units(change, revisions.revise(change, evidence, old, {"state": "void"}), data.units)
        summary = f"Voided evidence {old['key']}: {_in_brief(data, unit_of_evidence(product_of(connection, old), old))}"
        change.record("evidence.void", old["key"], summary, text.required("reason", reason))
        return _in_full(connection, key, None, plans_made_stale(connection, product=old["product"]))


def get_evidence(db: Database, key: str, *, revision: int | None = None) -> Evidence:
    """The latest revision of a piece of evidence, or the one named.

    >>> get_evidence(db, "FIELD").source
    'Kwon 2014'
    """
    with reading(db) as connection:
        return _in_full(connection, key, revision, [])


def list_evidence(db: Database, *, product: str | None = None) -> Listing[Evidence]:
    """All evidence, or one product's, by key. Void evidence is listed too.

    >>> [each.key for each in list_evidence(db, product="PUMP").items]
    ['FIELD']
    """
    with reading(db) as connection:
        rows = revisions.current(connection, evidence, product=revisions.key_of(connection, products, product))
        return Listing[Evidence](items=tuple(_evidence(connection, row) for row in rows))
