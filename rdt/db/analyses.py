"""Finding kept analyses, and the fit from which a product took its shape."""

from functools import cache
from typing import Any, cast

from sqlalchemy import Connection, Select, bindparam, select

from rdt.db.ledger import STAMP, Change
from rdt.db.revisions import Row, reference
from rdt.db.rows import AnalysisRow, WholeAnalysisRow
from rdt.db.tables import analyses, ledger, shape_sources


def _select(*, whole: bool) -> Select[tuple[object, ...]]:
    columns = [column for column in analyses.c if whole or column.name not in ("data", "result")]
    return select(*columns, *STAMP, ledger.c.summary, ledger.c.hash).join(ledger, ledger.c.entry == analyses.c.entry)


def get(connection: Connection, number: int) -> WholeAnalysisRow | None:
    """One analysis, whole."""
    return cast(
        "WholeAnalysisRow | None",
        connection.execute(_select(whole=True).where(analyses.c.id == number)).mappings().first(),
    )


def search(connection: Connection, product: str | None) -> list[AnalysisRow]:
    """Those of one product, or all, oldest first and without their data or result."""
    query = _select(whole=False).where(*([] if product is None else [analyses.c.product == product]))
    return cast("list[AnalysisRow]", list(connection.execute(query.order_by(analyses.c.id)).mappings()))


@cache
def _shape_source() -> Select[Any]:
    link = shape_sources.c
    return select(link.analysis).where(link.product == bindparam("key"), link.product_revision == bindparam("revision"))


def shape_source(connection: Connection, product: Row) -> int | None:
    """The number of the fit that gave this revision its shape range."""
    number: int | None = connection.scalar(_shape_source(), {"key": product["key"], "revision": product["revision"]})
    return number


def set_shape_source(change: Change, product: Row, number: int) -> None:
    """Record where a new revision's shape range came from."""
    change.insert(shape_sources, {**reference("product", product), "analysis": number})
