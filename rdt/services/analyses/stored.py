"""What a product's stored data show, and the analyses that were kept."""

import json
from collections.abc import Sequence
from typing import Any, Unpack, cast

from sqlalchemy import Connection

from rdt.db import analyses as store
from rdt.db import revisions
from rdt.db.rows import AnalysisRow, ProductRow
from rdt.db.tables import products
from rdt.domain.lifedata.answers import (
    Analysis,
    AnalysisSummary,
    KnownShapeBound,
    LifeFit,
    Selection,
    WeibullFit,
)
from rdt.domain.lifedata.mixtures import mixtures, stresses_in_a_bound
from rdt.domain.lifedata.requests import BoundOptions, FitOptions, parse_bound, parse_fit
from rdt.domain.model import Listing
from rdt.domain.rules import analyses as kept
from rdt.services.analyses.keeping import Choice, Gathered, analyse
from rdt.services.analyses.pooling import pooled
from rdt.services.analyses.sources import find_analysis, stale_reasons, terms_taken
from rdt.services.storage.database import Database, reading


def bound_product(
    db: Database,
    product: str,
    *,
    campaigns: Sequence[str] = (),
    evidence: Sequence[str] = (),
    build: str | None = None,
    requirement: str | None = None,
    keep: bool = False,
    reason: str | None = None,
    **options: Unpack[BoundOptions],
) -> KnownShapeBound:
    """What a product's data show at a known shape (`BoundOptions`), by default its own. It is no verdict.

    It takes all of the campaigns and the evidence in force, or those named, or those of one `build`. With `keep`
    it is stored with its inputs, and gets an `id`.
    `campaigns` and `evidence` are lists of keys. By default the data are those of the product's own model; with a
    `requirement` they are that one's, by its model and its modes.

    >>> round(bound_product(db, "PUMP", life=1000).reliability_bound, 3)
    0.894
    """

    def gather(connection: Connection, owner: ProductRow, selection: Selection) -> Gathered:
        pool = pooled(connection, owner, selection)
        clock, model = pool.terms
        request = parse_bound(clock, model if model.family.is_weibull else None, **options)
        request = request.model_copy(update={"stopped": request.stopped or pool.stopped})
        cautions = stresses_in_a_bound({name: cells for name, (cells, _) in pool.columns().items()})
        return Gathered(kept.by_value(pool.observed(None)), request, clock.unit, pool.data, [*cautions, *pool.warnings])

    chosen = Choice(campaigns, evidence, build, requirement)
    return cast(KnownShapeBound, analyse(db, product, chosen, gather, keep, reason))


def fit_product(
    db: Database,
    product: str,
    *,
    campaigns: Sequence[str] = (),
    evidence: Sequence[str] = (),
    build: str | None = None,
    requirement: str | None = None,
    keep: bool = False,
    reason: str | None = None,
    **options: Unpack[FitOptions],
) -> LifeFit:
    """Fit a life to a product's data (`FitOptions`). They are chosen, and it is kept, as by `bound_product`.

    That is, by `campaigns`, `evidence`, `build` and `keep`. A column is one that was imported with the results or the
    evidence, a stress that they or their campaign record, or else `mode`, `lot` or `build`. With `stresses`, times are
    taken as they were run, with no acceleration factor.

    >>> round(fit_product(db, "FAN").shape, 2)
    2.07
    """

    def gather(connection: Connection, owner: ProductRow, selection: Selection) -> Gathered:
        clock = terms_taken(connection, owner, selection).clock
        request = parse_fit(clock, **options)
        pool = pooled(connection, owner, selection, as_run=bool(request.stresses))
        across, cautions = mixtures(request, pool.columns(), pool.units())
        data, warnings = kept.by_value(pool.observed(request)), [*cautions, *pool.warnings]
        return Gathered(data, request, clock.unit, pool.data, warnings, {"pooled_across": across})

    chosen = Choice(campaigns, evidence, build, requirement, across_stresses=bool(options.get("stresses")))
    return cast(LifeFit, analyse(db, product, chosen, gather, keep, reason))


def _summary(connection: Connection, row: AnalysisRow) -> dict[str, Any]:
    changed, added = stale_reasons(connection, row)
    return {**row, "id": f"A-{row['id']}", "stale": bool(changed or added), "stale_reasons": changed + added}


def _result(stored: dict[str, Any]) -> KnownShapeBound | LifeFit:
    if stored["kind"] != "fit":
        return KnownShapeBound.model_validate(stored)
    is_a_weibull = stored.get("model", "weibull") == "weibull" and all(
        stored[name] for name in ("shape", "scale", "log_likelihood")
    )
    return (WeibullFit if is_a_weibull else LifeFit).model_validate(stored)


def get_analysis(db: Database, analysis: str) -> Analysis:
    """A kept analysis, such as "A-1", with its inputs and its data.

    >>> get_analysis(db, "A-1").product
    'FAN'
    """
    with reading(db) as connection:
        row = find_analysis(connection, analysis)
        fields = _summary(connection, row) | {name: json.loads(row[name]) for name in ("inputs", "data", "versions")}
        result = _result({**json.loads(row["result"]), "id": fields["id"]})
        return Analysis.model_validate({**fields, "result": result, "warnings": result.warnings})


def list_analyses(db: Database, *, product: str | None = None) -> Listing[AnalysisSummary]:
    """The kept analyses, or one product's, oldest first.

    >>> [each.id for each in list_analyses(db).items]
    ['A-1']
    """
    with reading(db) as connection:
        rows = store.search(connection, revisions.key_of(connection, products, product))
        return Listing[AnalysisSummary](
            items=tuple(AnalysisSummary.model_validate(_summary(connection, row)) for row in rows)
        )
