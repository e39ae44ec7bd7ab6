"""Running an analysis on a product's data, and keeping it with its inputs."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection

from rdt.db import analyses as store
from rdt.db import revisions
from rdt.db.ledger import Change, canonical
from rdt.db.rows import AnalysisRow, ProductRow
from rdt.db.tables import analyses, products
from rdt.domain import text
from rdt.domain.display import bound_percent, duration, listed, round_down, rounded, stated_percent
from rdt.domain.lifedata.answers import (
    AnalysisInputs,
    BoundRequest,
    FitRequest,
    KnownShapeBound,
    LifeData,
    LifeFit,
    Selection,
)
from rdt.domain.lifedata.bound import in_unit
from rdt.domain.model import Reference
from rdt.domain.options import several
from rdt.domain.rules import analyses as kept
from rdt.errors import RefusedError
from rdt.services.analyses.sources import select_data, sources
from rdt.services.storage.conversions import software_versions
from rdt.services.storage.database import Database, reading, writing

Result = KnownShapeBound | LifeFit


class Choice(NamedTuple):
    """A `Selection` as the user gave it."""

    campaigns: Sequence[str]
    evidence: Sequence[str]
    build: str | None
    requirement: str | None
    file: str | None = None
    across_stresses: bool = False


class Gathered(NamedTuple):
    """The data and the question. `sources` has where they came from in words, and `fields` any more of the answer."""

    data: LifeData
    request: BoundRequest | FitRequest
    unit: str | None
    sources: Sequence[str]
    warnings: Sequence[str] = ()
    fields: Mapping[str, Any] = {}


def _fit_in_brief(fit: LifeFit) -> str:
    if fit.modes:
        return f"{fit.model}, by the modes {listed(list(fit.modes))}"
    words = f"shape {rounded(fit.shape)}" if fit.shape else f"{fit.model}, sigma {rounded(fit.sigma or 0)}"
    if fit.scale:
        words += f", scale {duration(float(rounded(fit.scale)), fit.unit)}"
    if fit.stresses:
        words += f", across {listed([each.column for each in fit.stresses])}"
    return f"{words}, from degradation" if fit.degradation else words


def _in_brief(result: Result) -> str:
    if isinstance(result, LifeFit):
        return _fit_in_brief(result)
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

    def is_the_same(row: AnalysisRow) -> bool:
        return AnalysisInputs.model_validate_json(row["inputs"]) == inputs

    if same := next((row for row in store.search(change.connection, product) if is_the_same(row)), None):
        return int(same["id"])
    kind = result.kind
    documents = {"result": result.model_dump(mode="json"), "versions": software_versions(), "data": dict(data)}
    row = {"kind": kind, "inputs": frozen, **{name: canonical(each) for name, each in documents.items()}}
    number = change.insert(analyses, row | revisions.reference("product", dict(inputs.product)))
    change.record(
        "analysis.keep", f"A-{number}", f"Kept the {kind} A-{number} of {product}: {_in_brief(result)}", reason
    )
    return number


def analyse(
    db: Database,
    product: str,
    chosen: Choice,
    gather: Callable[[Connection, ProductRow, Selection], Gathered],
    keep: bool,
    reason: str | None,
) -> Result:
    """The answer on the chosen data. With `keep` it is stored."""
    if reason is not None and not keep:
        raise RefusedError("Only an analysis that is kept has a reason. Give --keep, or drop --reason.")

    def compute(connection: Connection) -> tuple[AnalysisInputs, LifeData, Result]:
        row = revisions.find(connection, products, product)
        selection = select_data(
            connection, row, several(chosen.campaigns), several(chosen.evidence), chosen.build, chosen.requirement
        )
        selection = selection.model_copy(update={"file": chosen.file, "across_stresses": chosen.across_stresses})
        found = gather(connection, row, selection)
        inputs = AnalysisInputs(
            version=kept.VERSION,
            product=Reference.model_validate(dict(row)),
            request=found.request,
            selection=selection,
            sources=sources(connection, row["key"], selection),
        )
        result = kept.analyse(found.data, found.request, f"rdt analysis bound {row['key']}")
        if isinstance(result, KnownShapeBound):
            result = in_unit(result, found.unit)
        about = {"product": row["key"], "unit": found.unit, "data": tuple(found.sources), **found.fields}
        return inputs, found.data, result.model_copy(update={**about, "warnings": (*result.warnings, *found.warnings)})

    if not keep:
        with reading(db) as connection:
            return compute(connection)[2]
    with writing(db) as change:
        inputs, data, result = compute(change.connection)
        number = _keep(change, inputs, data, result, text.optional("reason", reason))
        return result.model_copy(update={"id": f"A-{number}"})
