"""Which of a product's data an analysis takes, and whether they have changed since it was kept."""

import json
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection

from rdt.db import analyses, results, revisions
from rdt.db import campaigns as campaign_store
from rdt.db import evidence as evidence_store
from rdt.db.rows import AnalysisRow, ProductRow, WholeAnalysisRow
from rdt.db.tables import Record, Revised, campaigns, evidence, products, requirements
from rdt.domain import text
from rdt.domain.lifedata.answers import AnalysisInputs, DataSource, Selection
from rdt.errors import NotFoundError, RefusedError
from rdt.services.catalog.relevance import Relevance, named_by
from rdt.services.planning.staleness import lags_its_source
from rdt.services.storage.conversions import Terms, is_on_products_model, own_life_model, products_terms, terms_for


def select_data(
    connection: Connection,
    product: ProductRow,
    tests: Sequence[str],
    others: Sequence[str],
    build: str | None,
    requirement: str | None,
) -> Selection:
    """A checked selection, with the keys as they are stored."""

    def keys(table: Revised[Any], given: Sequence[str]) -> tuple[str, ...]:
        rows = [revisions.find(connection, table, key) for key in ([given] if isinstance(given, str) else given)]
        for row in rows:
            if row["product"] != product["key"] or row["state"] == "void":
                cause = "is void" if row["state"] == "void" else f"belongs to {row['product']}"
                raise RefusedError(f"{row['key']} {cause}. Name a {revisions.noun(table)} of {product['key']}.")
        return tuple(sorted({row["key"] for row in rows}))

    named = None if requirement is None else revisions.find(connection, requirements, requirement)
    if named and named["product"] != product["key"]:
        raise RefusedError(f"{named['key']} belongs to {named['product']}. Name a requirement of {product['key']}.")
    return Selection(
        requirement=named["key"] if named else None,
        campaigns=keys(campaigns, tests),
        evidence=keys(evidence, others),
        build=text.optional("build", build),
    )


def requirements_taken(connection: Connection, product: str, selection: Selection) -> set[str]:
    """The one that it names, or else those on the product's own model."""
    if selection.requirement:
        return {selection.requirement}
    owner, rows = (
        revisions.find(connection, products, product),
        revisions.current(connection, requirements, product=product),
    )
    return {row["key"] for row in rows if is_on_products_model(owner, row)}


def terms_taken(connection: Connection, product: ProductRow, selection: Selection) -> Terms:
    """Those in which the analysis is stated."""
    if selection.requirement:
        return terms_for(connection, selection.requirement)
    if not product["structure"]:
        own_life_model(product, "Name the --requirement whose data to take")
    return products_terms(product)


def chosen(connection: Connection, table: Revised[Record], product: str, selection: Selection) -> list[Record]:
    """The campaigns, or the evidence in force, that a selection takes."""
    if selection.file:
        return []
    named = selection.campaigns if table is campaigns else selection.evidence
    fitting = requirements_taken(connection, product, selection)

    def is_of_the_model(row: Any) -> bool:
        if table is campaigns:
            served = campaign_store.plans_of(connection, row)
            rests_on_a_fit = selection.across_stresses and any(plan["af_analysis"] for plan in served)
            return any(plan["requirement"] in fitting for plan in served) and not rests_on_a_fit
        if selection.requirement:
            return Relevance(connection, selection.requirement).is_served_by(row)
        return not row["requirements"] or not fitting.isdisjoint(named_by(row))

    return [
        row
        for row in revisions.current(connection, table, product=product)
        if row.get("state") != "void"
        and (row["key"] in named if selection.campaigns or selection.evidence else is_of_the_model(row))
        and (selection.build is None or text.lookup(str(row.get("build") or "")) == text.lookup(selection.build))
    ]


def sources(connection: Connection, product: str, selection: Selection) -> tuple[DataSource, ...]:
    """Each source that has data, as it stands now."""
    tests = (
        DataSource(key=row["key"], revision=row["revision"], kind="campaign", through_entry=entry)
        for row in chosen(connection, campaigns, product, selection)
        if (entry := results.last_entry(connection, row["key"]))
    )
    others = (
        DataSource(key=row["key"], revision=row["revision"], kind="evidence", through_entry=row["entry"])
        for row in chosen(connection, evidence, product, selection)
        if not row["stated"]
    )
    return (*tests, *others)


def _has_changed(connection: Connection, source: DataSource) -> bool:
    if source.kind == "evidence":
        row = revisions.find(connection, evidence, source.key)
        return row["revision"] != source.revision or lags_its_source(connection, row)
    then, now = (revisions.find(connection, campaigns, source.key, each) for each in (source.revision, None))
    is_revised = any(then[name] != now[name] for name in ("af", "build", "stress_levels"))
    return is_revised or results.last_entry(connection, source.key) != source.through_entry


def stale_reasons(connection: Connection, analysis: AnalysisRow) -> tuple[list[str], list[str]]:
    """What has changed in a kept analysis's data, and what data have come since."""
    inputs = AnalysisInputs.model_validate_json(analysis["inputs"])
    known = {(each.kind, each.key) for each in inputs.sources}
    return (
        [f"{each.kind} {each.key} has changed" for each in inputs.sources if _has_changed(connection, each)],
        [
            f"{each.kind} {each.key} has come since"
            for each in sources(connection, inputs.product.key, inputs.selection)
            if (each.kind, each.key) not in known
        ],
    )


def _names_recorded(connection: Connection, source: DataSource) -> set[str]:
    """Those of its stresses and other columns, in lookup form."""
    if source.kind == "campaign":
        own = {
            revisions.find(connection, campaigns, source.key)["stress_levels"],
            *results.labels(connection, source.key).values(),
        }
    else:
        row = revisions.find(connection, evidence, source.key)
        own = {row["stress_levels"], *(each.labels for each in evidence_store.units(connection, row))}
    return {text.lookup(name) for each in own for name in json.loads(each or "{}")}


def changes_to_a_fit(connection: Connection, analysis: AnalysisRow) -> list[str]:
    """Those to the data of a fit across stresses, and any data since that record one of its stresses."""
    inputs = AnalysisInputs.model_validate_json(analysis["inputs"])
    known = {(each.kind, each.key) for each in inputs.sources}
    names = {text.lookup(each.column) for each in getattr(inputs.request, "stresses", ())}
    return stale_reasons(connection, analysis)[0] + [
        f"{each.kind} {each.key} has come since"
        for each in sources(connection, inputs.product.key, inputs.selection)
        if (each.kind, each.key) not in known and names & _names_recorded(connection, each)
    ]


def evidence_fitted(connection: Connection, analysis: str | None) -> set[str]:
    """That behind a fit that gives a plan its factor. Its times are not those of use, so it is no prior as well."""
    if not analysis:
        return set()
    inputs = AnalysisInputs.model_validate_json(find_analysis(connection, analysis)["inputs"])
    return {each.key for each in inputs.sources if each.kind == "evidence"}


def find_analysis(connection: Connection, analysis: str) -> WholeAnalysisRow:
    """The kept analysis with this id."""
    row = analyses.get(connection, text.record_number("A", "analysis", analysis))
    if row is None:
        raise NotFoundError(f"There is no analysis {analysis}. `rdt analysis list` shows those that were kept.")
    return row
