"""What a product's stored data show, and the analyses that were kept."""

import json
from collections.abc import Callable, Sequence
from typing import Any, Unpack, cast

from sqlalchemy import Connection

from rdt.db import analyses as store
from rdt.db import revisions
from rdt.db.ledger import Change, canonical
from rdt.db.rows import AnalysisRow
from rdt.db.tables import analyses, products
from rdt.domain import text
from rdt.domain.display import bound_percent, duration, round_down, rounded, stated_percent
from rdt.domain.lifedata.answers import (
    Analysis,
    AnalysisInputs,
    AnalysisSummary,
    BoundRequest,
    FitRequest,
    KnownShapeBound,
    LifeData,
    WeibullFit,
)
from rdt.domain.lifedata.bound import in_unit
from rdt.domain.lifedata.requests import BoundOptions, FitOptions, parse_bound, parse_fit
from rdt.domain.model import Listing
from rdt.domain.options import several
from rdt.domain.rules import analyses as kept
from rdt.domain.verdicts import Reference
from rdt.errors import RefusedError
from rdt.services.analyses.pooling import Pool, pooled
from rdt.services.analyses.sources import find_analysis, select_data, sources, stale_reasons
from rdt.services.storage.conversions import software_versions
from rdt.services.storage.database import Database, reading, writing
from rdt.stats.lifedata.sample import Sample

Result = KnownShapeBound | WeibullFit


def _in_brief(result: Result) -> str:
    if isinstance(result, WeibullFit):
        return f"shape {rounded(result.shape)}, scale {duration(float(rounded(result.scale)), result.unit)}"
    if result.life is None or result.reliability_bound is None:
        scale = duration(round_down(result.scale_bound or 0), result.unit)
        return f"a scale of at least {scale}, at {stated_percent(result.confidence)} confidence"
    return (
        f"at least {bound_percent(result.reliability_bound)} survive {duration(result.life, result.unit)}, "
        f"at {stated_percent(result.confidence)} confidence"
    )


def _keep(change: Change, inputs: AnalysisInputs, data: LifeData, result: Result, reason: str | None) -> int:
    """Store it, unless one with the same inputs is there already, and return its number."""
    product, frozen = inputs.product.key, canonical(inputs.model_dump(mode="json"))
    if same := next((row for row in store.search(change.connection, product) if row["inputs"] == frozen), None):
        return int(same["id"])
    kind = result.kind
    documents = {"result": result.model_dump(mode="json"), "versions": software_versions(), "data": dict(data)}
    row = {"kind": kind, "inputs": frozen, **{name: canonical(each) for name, each in documents.items()}}
    number = change.insert(analyses, row | revisions.reference("product", dict(inputs.product)))
    change.record(
        "analysis.keep", f"A-{number}", f"Kept the {kind} A-{number} of {product}: {_in_brief(result)}", reason
    )
    return number


def _analyse(
    db: Database,
    product: str,
    chosen: tuple[Sequence[str], Sequence[str], str | None, str | None],
    ask: Callable[[Pool], BoundRequest | FitRequest],
    keep: bool,
    reason: str | None,
) -> Result:
    if reason is not None and not keep:
        raise RefusedError("Only an analysis that is kept has a reason. Give --keep, or drop --reason.")

    def compute(connection: Connection) -> tuple[AnalysisInputs, Sample, Result]:
        row = revisions.find(connection, products, product)
        selection = select_data(connection, row, several(chosen[0]), several(chosen[1]), *chosen[2:])
        pool = pooled(connection, row, selection)
        inputs = AnalysisInputs(
            version=kept.VERSION,
            product=Reference.model_validate(dict(row)),
            request=ask(pool),
            selection=selection,
            sources=sources(connection, row["key"], selection),
        )
        sample = pool.sample()
        result = kept.analyse(sample, inputs.request, f"rdt analysis bound {row['key']}")
        if isinstance(result, KnownShapeBound):
            result = in_unit(result, pool.terms.clock.unit)
        about = {"product": row["key"], "unit": pool.terms.clock.unit, "data": tuple(pool.data)}
        return inputs, sample, result.model_copy(update={**about, "warnings": (*result.warnings, *pool.warnings)})

    if not keep:
        with reading(db) as connection:
            return compute(connection)[2]
    with writing(db) as change:
        inputs, sample, result = compute(change.connection)
        number = _keep(change, inputs, kept.by_value(sample), result, text.optional("reason", reason))
        return result.model_copy(update={"id": f"A-{number}"})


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

    def ask(pool: Pool) -> BoundRequest:
        clock, model = pool.terms
        request = parse_bound(clock, model if model.family.is_weibull else None, **options)
        return request.model_copy(update={"stopped": request.stopped or pool.stopped})

    return cast(KnownShapeBound, _analyse(db, product, (campaigns, evidence, build, requirement), ask, keep, reason))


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
) -> WeibullFit:
    """Fit a Weibull to a product's data (`FitOptions`). They are chosen, and it is kept, as by `bound_product`.

    That is, by `campaigns`, `evidence`, `build` and `keep`.

    >>> round(fit_product(db, "FAN").shape, 2)
    2.07
    """

    def ask(pool: Pool) -> FitRequest:
        return parse_fit(pool.terms.clock, **options)

    return cast(WeibullFit, _analyse(db, product, (campaigns, evidence, build, requirement), ask, keep, reason))


def _summary(connection: Connection, row: AnalysisRow) -> dict[str, Any]:
    changed, added = stale_reasons(connection, row)
    return {**row, "id": f"A-{row['id']}", "stale": bool(changed or added), "stale_reasons": changed + added}


def get_analysis(db: Database, analysis: str) -> Analysis:
    """A kept analysis, such as "A-1", with its inputs and its data.

    >>> get_analysis(db, "A-1").product
    'FAN'
    """
    with reading(db) as connection:
        row = find_analysis(connection, analysis)
        fields = _summary(connection, row) | {name: json.loads(row[name]) for name in ("inputs", "data", "versions")}
        kind = WeibullFit if row["kind"] == "fit" else KnownShapeBound
        result = kind.model_validate({**json.loads(row["result"]), "id": fields["id"]})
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
